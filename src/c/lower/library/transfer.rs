//! `read`, `write`, `fread` and `fwrite`.

use super::bytes::BYTE;
use super::{Habit, long};
use crate::anf::{self, Arithmetic, Comparison, Computed, Contract, InputKind, IntKind};
use crate::c::graph::Operand;
use crate::c::lower::Lowering;
use crate::c::lower::call::between;
use crate::c::lower::place::Resolved;
use crate::c::tree::{Expr, ExprKind};
use crate::c::types::{INT, LONG, SIZE, Type};
use crate::c::{Fallible, invalid, unsupported};

/// The arguments of a call, but for the memory.
struct Transfer<'e> {
    memory: &'e Expr,
    element: Type,
    /// The size of an item, and how many there are. For `read` and `write` an item is a byte.
    size: Operand,
    items: Operand,
    /// How many elements that is.
    count: Operand,
    end: Channel,
}

enum Channel {
    Descriptor,
    Stream(Operand),
}

impl Lowering<'_> {
    pub fn read_bytes(&mut self, arguments: &[Expr]) -> Fallible<Operand> {
        let (transfer, later) = self.transfer(arguments, false)?;
        let Transfer { memory, element, size, count, .. } = &transfer;
        if self.unit.structs.contains_pointer(element) {
            return unsupported(memory.span, "reading bytes into a pointer");
        }
        let name = self.unit.name_behind(memory);
        // A variable that is read into as a whole need not be kept in memory.
        let (whole, many) = match &memory.kind {
            ExprKind::Address(place)
                if place.ty == *element
                    && count.as_int() == Some(1)
                    && !self.unit.is_read_only(place) =>
            {
                (Some(self.resolve_for_writing(place)?), None)
            }
            _ => {
                let pointer = self.value(memory)?;
                (None, Some(self.elements_behind(memory, &pointer, count)?))
            }
        };
        later.iter().try_for_each(|descriptor| self.discard(descriptor))?;
        let taken = self.items_read(&transfer)?;

        // An element that is read in part may then hold anything. A run reads only whole ones.
        let each = long(self.size_of(element));
        let (size, items) = (self.as_length(size)?, self.greater_of(&taken, &long(0))?);
        let bytes = self.product(items, size.clone());
        let mut filled = self.on_positions(Arithmetic::Divide, bytes.clone(), each.clone());
        if size.as_int() != Some(1) || each.as_int() != Some(1) {
            let is_running = self.is_running();
            self.when(is_running.clone(), |this| {
                let covered = this.product(filled.clone(), each.clone());
                let is_whole = this.compare(Comparison::Equal, &covered, &bytes);
                this.assume_true(is_whole);
                Ok(())
            })?;
            filled = self.select(is_running, &filled, count)?;
        }
        if let Some(place) = whole {
            let is_filled = self.less(&long(0), &filled);
            self.when(is_filled, |this| this.read_into(&place, element, &name))?;
        } else if let Some(to) = many {
            self.write_each(&to, &filled, |this, first, position| {
                let place = Resolved::Memory(this.further(first, position));
                this.read_into(&place, element, &name)
            })?;
        }
        Ok(self.convert_integer(taken, if arguments.len() == 3 { LONG } else { SIZE }))
    }

    fn items_read(&mut self, transfer: &Transfer) -> Fallible<Operand> {
        let Channel::Stream(stream) = &transfer.end else {
            return self.bytes_moved("read", &transfer.items);
        };
        let is_at_end = self.call_model("__is_at_end", vec![stream.clone()])?;
        let is_empty = self.compare(Comparison::Equal, &transfer.count, &long(0));
        let wanted = self.select(is_empty, &long(0), &transfer.items)?;
        let taken = self.result_up_to("fread", 0, &wanted);
        let most = self.select(is_at_end, &long(0), &wanted)?;
        self.assume_between(&taken, &long(0), &most);
        let is_short = self.less(&taken, &wanted);
        self.call_model("__has_read", vec![stream.clone(), is_short, Operand::bool(false)])?;
        Ok(taken)
    }

    fn bytes_moved(&mut self, function: &str, most: &Operand) -> Fallible<Operand> {
        let moved = self.result_up_to(function, -1, most);
        self.call_model("__failure", vec![moved])
    }

    fn result_up_to(&mut self, function: &str, least: i128, most: &Operand) -> Operand {
        let range = between(least, most.as_int().unwrap_or(LONG.max()));
        let result = self.input(InputKind::Result, function, &Type::LONG, range, false);
        self.assume_between(&result, &long(least), most);
        result
    }

    /// Takes an input for each scalar and each byte of padding, in the order of their addresses. A
    /// witness can then write them one after another.
    fn read_into(&mut self, place: &Resolved, ty: &Type, name: &str) -> Fallible<()> {
        let take = |this: &mut Self, kind, contract| {
            this.input(InputKind::Read, name, &Type::Int(kind), contract, false)
        };
        let value = match (ty, place) {
            (Type::Struct(id), _) => {
                let mut offset = 0;
                for (position, member) in self.unit.structs.members(*id).iter().enumerate() {
                    self.read_padding(&mut offset, &member.ty);
                    let part = self.member(place, position);
                    self.read_into(&part, &member.ty, &member.path_from(name))?;
                    offset += self.size_of(&member.ty) as u64;
                }
                self.read_padding(&mut offset, ty);
                return Ok(());
            }
            (Type::Array(..), Resolved::Memory(first)) => {
                let count = self.count(ty)?;
                return self.repeat(&count, |this, position| {
                    let element = Resolved::Memory(this.further(first, position));
                    this.read_into(&element, ty.innermost(), name)
                });
            }
            (Type::Int(kind), _) => take(self, *kind, Contract::Any),
            (Type::Float | Type::Double, _) => {
                let kind = IntKind { bits: 8 * self.size_of(ty) as u8, signed: true };
                let bits = take(self, kind, Contract::Any);
                self.computed(Computed::BitsToFloat(kind), vec![bits])
            }
            (Type::Bool, _) => {
                self.assume("a byte that is read into a `_Bool` is 0 or 1".to_owned());
                let byte = take(self, BYTE, between(0, 1));
                self.less(&Operand::int(0, BYTE), &byte)
            }
            _ => return invalid(self.frame.span, "this cannot be read into"),
        };
        self.store(place, value)
    }

    fn read_padding(&mut self, offset: &mut u64, next: &Type) {
        let alignment = self.unit.structs.layout(next).map_or(1, |layout| layout.alignment);
        while !offset.is_multiple_of(alignment) {
            self.input(InputKind::Read, "the padding", &Type::Int(BYTE), between(0, 0), false);
            *offset += 1;
        }
    }

    pub fn write_bytes(&mut self, arguments: &[Expr], is_used: bool) -> Fallible<Operand> {
        if is_used {
            self.note_habit(Habit::ChecksOutput);
        }
        let (transfer, later) = self.transfer(arguments, true)?;
        let Transfer { memory, items, count, .. } = &transfer;
        let pointer = self.value(memory)?;
        let descriptor = match (&transfer.end, later) {
            (Channel::Stream(stream), _) => {
                self.call_model("__descriptor", vec![stream.clone()])?
            }
            (_, later) => {
                later.map_or(Ok(Operand::int(-1, INT)), |descriptor| self.value(descriptor))?
            }
        };
        let from = self.elements_behind(memory, &pointer, count)?;
        if transfer.element.is_byte() {
            self.show_characters(&descriptor, &from.first, count)?;
        }
        let Channel::Stream(stream) = &transfer.end else {
            return if self.checks_output() {
                self.bytes_moved("write", items)
            } else {
                self.may_set_errno().map(|()| items.clone())
            };
        };
        let outcome = self.call_model("__has_written", vec![stream.clone(), long(0)])?;
        let (has_failed, is_empty) = (
            self.less(&outcome, &Operand::int(0, INT)),
            self.compare(Comparison::Equal, count, &long(0)),
        );
        let all = self.select(is_empty, &long(0), items)?;
        let written = self.choose(has_failed, anf::Type::Int(LONG), |this, has_failed| {
            let is_proving = this.is_proving();
            match has_failed {
                true => this.choose(is_proving, anf::Type::Int(LONG), |this, is_proving| {
                    Ok(if is_proving { this.open_between(&long(0), &all) } else { long(0) })
                }),
                false => Ok(all.clone()),
            }
        })?;
        Ok(self.convert_integer(written, SIZE))
    }

    /// Evaluates the arguments that come after the memory. The descriptor comes before it, and is
    /// left for later.
    fn transfer<'e>(
        &mut self,
        arguments: &'e [Expr],
        is_output: bool,
    ) -> Fallible<(Transfer<'e>, Option<&'e Expr>)> {
        let (memory, end, [size, items], later) = match arguments {
            [descriptor, memory, size] => (
                memory,
                Channel::Descriptor,
                [Operand::int(1, SIZE), self.value(size)?],
                Some(descriptor),
            ),
            [memory, size, items, stream] => {
                let stream = self.stream(stream)?;
                let (items, size) = (self.value(items)?, self.value(size)?);
                (
                    memory,
                    Channel::Stream(self.stream_or_standard(stream, is_output)?),
                    [size, items],
                    None,
                )
            }
            _ => return invalid(self.frame.span, "this has the wrong number of arguments"),
        };
        let element = self.element_behind(memory)?;
        let bytes = match [&size, &items].map(Operand::as_int) {
            [Some(1), _] => items.clone(),
            [Some(size), Some(items)] => {
                Operand::int(size.saturating_mul(items).min(SIZE.max()), SIZE)
            }
            _ => self.arithmetic(
                Arithmetic::Multiply,
                vec![size.clone(), items.clone()],
                &Type::Int(SIZE),
            )?,
        };
        let (count, items) = (self.element_count(&bytes, &element)?, self.as_length(&items)?);
        Ok((Transfer { memory, element, size, items, count, end }, later))
    }
}
