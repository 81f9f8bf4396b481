//! Random values of a type: small ones, the program's own constants, and now and then extremes.

use std::collections::VecDeque;
use std::mem::take;

use fastrand::Rng;

use crate::anf::interpret::{Bounds, Code, Datum, Request};
use crate::anf::{DataForm, DataId, IntKind, Type};

/// Any fixed number, so that the search repeats.
const SEED: u64 = 0x6c71_6321;
/// The elements of a list, an array or a string. One long value must not use up a round.
const LONGEST: i128 = 1 << 16;
/// Past this depth a value is given up, so that a type with no finite value ends too.
const DEEPEST: usize = 48;
/// The parts of one value in all, since nested lengths multiply.
const MOST_PARTS: usize = 1 << 18;
const NO_BOUNDS: &Bounds = &Bounds { least: None, most: None, parts: Vec::new() };

pub struct Generator<'c> {
    pub random: Rng,
    code: &'c Code<'c>,
    constants: Vec<i128>,
    floats: Vec<f64>,
    seeks_overflow: bool,
    /// The usual size of this run's integers and lengths. At 0, every value is the simplest.
    scale: i128,
    recent: VecDeque<i128>,
    /// The parts of the value under way, and how many it may have before it must start to end.
    parts: usize,
    /// The last part could not be made because its type was erased, so another shape may do.
    met_opaque: bool,
    room: usize,
}

/// How one site answers throughout one run. A loop on an input goes deep only if the input keeps
/// to one answer for long.
#[derive(Clone, Copy)]
pub enum Habit {
    Varied,
    /// Gives the usual value, but for one time in `odds`.
    Steady {
        usual: i128,
        odds: u32,
    },
}

impl<'c> Generator<'c> {
    pub fn new(code: &'c Code<'c>, seeks_overflow: bool) -> Generator<'c> {
        let mut constants: Vec<i128> = code.integers().chain([0, 1]).collect();
        constants.sort_unstable();
        constants.dedup();
        let special = [0.5, -0.5, 1e-9, 1e18, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
        Generator {
            random: Rng::with_seed(SEED),
            code,
            constants,
            floats: code.floats().chain(special).collect(),
            seeks_overflow,
            scale: 0,
            recent: VecDeque::new(),
            parts: 0,
            met_opaque: false,
            room: 0,
        }
    }

    pub fn start(&mut self, experience: u64) {
        self.recent.clear();
        let widest = experience.max(1).ilog2().min(14) + 1;
        let bits = self.random.u32(..=widest).min(self.random.u32(..=widest));
        self.scale = if experience == 0 { 0 } else { 1 << bits };
    }

    pub fn habit(&mut self) -> Habit {
        if self.scale == 0 || self.random.bool() {
            return Habit::Varied;
        }
        let usual = if self.random.bool() { self.random.i128(0..=1) } else { self.integer() };
        Habit::Steady { usual, odds: 4 << self.random.u32(..12) }
    }

    pub fn value(
        &mut self,
        request: &Request,
        habit: &Habit,
        hints: &mut VecDeque<i128>,
    ) -> Option<Datum> {
        if let (&Habit::Steady { usual, odds }, Type::Int(_) | Type::Bool) = (habit, request.ty)
            && hints.is_empty()
        {
            if self.random.u32(..odds) > 0 {
                hints.push_back(usual);
            } else if self.random.bool() {
                hints.push_back((usual == 0).into());
            }
        }
        (self.parts, self.room) = (0, 3 * self.length(NO_BOUNDS) as usize);
        self.datum(request.ty, request.bounds, hints, 0)
    }

    pub fn integer(&mut self) -> i128 {
        let scale = self.scale;
        let near = [0, 0, 1, -1][self.random.usize(..4)];
        let value = match self.random.u8(..32) {
            _ if scale == 0 => 0,
            0..4 => 0,
            4..12 => self.random.i128(0..=scale),
            12..18 => self.random.i128(-scale..=scale),
            18..24 => self.constant() + near,
            24 => -self.constant() + near,
            25 => self.constant() + self.constant() + near,
            _ => match self.random.choice(&self.recent) {
                Some(earlier) => earlier + near,
                None => self.random.i128(1..=scale),
            },
        };
        self.recent.truncate(7);
        self.recent.push_front(value);
        value
    }

    fn constant(&mut self) -> i128 {
        self.constants[self.random.usize(..self.constants.len())]
    }

    fn datum(
        &mut self,
        ty: &Type,
        bounds: &Bounds,
        hints: &mut VecDeque<i128>,
        depth: usize,
    ) -> Option<Datum> {
        self.parts += 1;
        if depth > DEEPEST || self.parts > MOST_PARTS {
            return None;
        }
        let part = |position: usize| bounds.parts.get(position).unwrap_or(NO_BOUNDS);
        Some(match ty {
            Type::Int(kind) => Datum::Int(self.bounded(*kind, bounds, hints.pop_front())),
            Type::Bool => Datum::Bool(match hints.pop_front() {
                Some(hint) => hint != 0,
                None => self.scale > 0 && self.random.bool(),
            }),
            Type::Char => Datum::Char(hints.pop_front().map_or_else(|| self.byte(), |c| c as u8)),
            Type::Float if self.scale > 0 && self.random.u8(..3) == 0 => {
                Datum::Float(self.floats[self.random.usize(..self.floats.len())])
            }
            Type::Float => Datum::Float(self.integer() as f64),
            Type::String => Datum::String(self.string(bounds, hints.pop_front())),
            Type::Arrow(..) => Datum::Function,
            Type::Tuple(types) => {
                let parts = types.iter().enumerate();
                let parts = parts.map(|(i, ty)| self.datum(ty, part(i), hints, depth + 1));
                Datum::Tuple(parts.collect::<Option<_>>()?)
            }
            Type::Ref(ty) => Datum::Ref(Box::new(self.datum(ty, part(0), hints, depth + 1)?)),
            Type::Array(ty) => Datum::Array(self.elements(ty, bounds, hints.pop_front(), depth)?),
            Type::Data(data, types) => match (self.code.program.data_type(*data).form, &**types) {
                (DataForm::List, [ty]) => {
                    Datum::List(self.elements(ty, bounds, hints.pop_front(), depth)?)
                }
                (DataForm::Record, _) => self.construction(*data, types, hints, depth)?,
                _ => self.construction(*data, types, &mut VecDeque::new(), depth)?,
            },
            Type::Parameter(_) => return None,
            Type::Opaque => {
                self.met_opaque = true;
                return None;
            }
        })
    }

    fn bounded(&mut self, kind: IntKind, bounds: &Bounds, hint: Option<i128>) -> i128 {
        let least = bounds.least.unwrap_or(i128::MIN).clamp(kind.min(), kind.max());
        let most = bounds.most.unwrap_or(i128::MAX).clamp(least, kind.max());
        let odds = if self.seeks_overflow { 4 } else { 48 };
        let value = match hint {
            Some(hint) => hint,
            None if self.scale > 1 && self.random.u8(..odds) == 0 => {
                let extremes = [least, least + 1, most / 2 + 1, most - 1, most];
                extremes[self.random.usize(..extremes.len())]
            }
            None => self.integer(),
        };
        match value {
            _ if (least..=most).contains(&value) => value,
            _ if self.scale == 0 || self.random.u8(..4) == 0 => value.clamp(least, most),
            _ if value < least => least + value.saturating_abs() % (most - least + 1),
            _ => most - value.saturating_abs() % (most - least + 1),
        }
    }

    fn length(&mut self, bounds: &Bounds) -> i128 {
        let length = match self.random.u8(..16) {
            0 => self.integer().abs().min(16 * self.scale),
            _ => self.random.i128(0..=self.scale.min(8)),
        };
        let least = bounds.least.unwrap_or(0).clamp(0, LONGEST);
        (least + length).min(bounds.most.unwrap_or(LONGEST)).clamp(0, LONGEST)
    }

    fn byte(&mut self) -> u8 {
        match self.random.u8(..4) {
            _ if self.scale == 0 => b'a',
            0 => self.random.u8(..),
            1 => self.constant() as u8,
            _ => b"ab0 1-A"[self.random.usize(..7)],
        }
    }

    fn string(&mut self, bounds: &Bounds, hint: Option<i128>) -> Vec<u8> {
        let length = match (hint, self.random.u8(..4), self.random.choice(self.code.strings())) {
            (Some(length), ..) => length.clamp(0, LONGEST),
            (None, 0, Some(known)) if self.scale > 0 => return known.to_vec(),
            (None, 1, _) if self.scale > 0 => return self.integer().to_string().into_bytes(),
            _ => self.length(bounds),
        };
        (0..length).map(|_| self.byte()).collect()
    }

    fn elements(
        &mut self,
        ty: &Type,
        bounds: &Bounds,
        hint: Option<i128>,
        depth: usize,
    ) -> Option<Vec<Datum>> {
        let length = match hint {
            Some(length) => length.clamp(0, LONGEST),
            None if depth > 1 && self.must_end(depth) => 0,
            None => self.length(bounds),
        };
        let each = bounds.parts.first().unwrap_or(NO_BOUNDS);
        let elements = (0..length).map(|_| self.datum(ty, each, &mut VecDeque::new(), depth + 1));
        let elements: Option<Vec<Datum>> = elements.collect();
        let mut elements = elements.or_else(|| take(&mut self.met_opaque).then(Vec::new))?;
        // Many functions expect their elements in order.
        if self.random.u8(..4) == 0 {
            elements.sort_by_key(|element| if let Datum::Int(key) = element { *key } else { 0 });
        }
        Some(elements)
    }

    fn must_end(&self, depth: usize) -> bool {
        self.parts > self.room || depth > DEEPEST / 2
    }

    fn construction(
        &mut self,
        data: DataId,
        arguments: &[Type],
        hints: &mut VecDeque<i128>,
        depth: usize,
    ) -> Option<Datum> {
        let definition = self.code.program.data_type(data);
        let count = Some(definition.constructors.len()).filter(|count| *count > 0)?;
        let first = if self.scale == 0 { 0 } else { self.random.usize(..count) };
        let nesting = |constructor: &usize| {
            let fields = definition.constructors[*constructor].fields.iter();
            fields.filter(|field| matches!(field.ty, Type::Data(..) | Type::Tuple(_))).count()
        };
        let chosen = match depth > 0 && self.must_end(depth) || self.scale == 0 {
            true => (first..count).chain(0..first).min_by_key(nesting)?,
            false => first,
        };
        let inputs = (chosen..count).chain(0..chosen);
        for constructor in inputs.filter(|own| definition.can_be_input(*own)) {
            let types = definition.field_types(constructor, arguments);
            let fields = types.iter().map(|ty| self.datum(ty, NO_BOUNDS, hints, depth + 1));
            match fields.collect() {
                Some(fields) => return Some(Datum::Data { data, constructor, fields }),
                None => take(&mut self.met_opaque).then_some(())?,
            }
        }
        self.met_opaque = true;
        None
    }

    /// The value with its integers brought into range, if it is of the type at all.
    pub fn fitted(&self, mut value: Datum, ty: &Type) -> Option<Datum> {
        self.fit(&mut value, ty).then_some(value)
    }

    fn fit(&self, value: &mut Datum, ty: &Type) -> bool {
        let each = |parts: &mut [Datum], types: &[Type]| {
            parts.len() == types.len() && parts.iter_mut().zip(types).all(|(p, ty)| self.fit(p, ty))
        };
        match (value, ty) {
            (Datum::Int(integer), Type::Int(kind)) => {
                *integer = kind.wrap(*integer);
                true
            }
            (Datum::Bool(_), Type::Bool)
            | (Datum::Char(_), Type::Char)
            | (Datum::Float(_), Type::Float)
            | (Datum::String(_), Type::String)
            | (Datum::Function, Type::Arrow(..)) => true,
            (Datum::Tuple(parts), Type::Tuple(types)) => each(parts, types),
            (Datum::Ref(content), Type::Ref(ty)) => self.fit(content, ty),
            (Datum::Array(parts), Type::Array(ty)) => parts.iter_mut().all(|p| self.fit(p, ty)),
            (Datum::List(parts), Type::Data(data, types)) => {
                self.code.program.data_type(*data).form == DataForm::List
                    && parts.iter_mut().all(|part| self.fit(part, &types[0]))
            }
            (Datum::Data { data, constructor, fields }, Type::Data(expected, types)) => {
                let definition = self.code.program.data_type(*data);
                data == expected && each(fields, &definition.field_types(*constructor, types))
            }
            _ => false,
        }
    }
}
