//! A call of the `printf` family: which format it has, and where its text goes.

use super::conversions::stores_count;
use super::output::Destination;
use super::{Habit, long, target_of};
use crate::anf::{self, Comparison};
use crate::c::graph::Operand;
use crate::c::library::{Output, format};
use crate::c::lower::Lowering;
use crate::c::lower::facts::Fact;
use crate::c::tree::{Expr, ExprKind, PlaceKind};
use crate::c::types::{INT, LONG};
use crate::c::{Fallible, unsupported};

impl Lowering<'_> {
    pub fn print(
        &mut self,
        output: Output,
        arguments: &[Expr],
        is_used: bool,
    ) -> Fallible<Operand> {
        let position = output.format_position();
        let (fixed, format, rest) =
            (&arguments[..position], &arguments[position], &arguments[position + 1..]);
        let mut formats = Vec::new();
        let is_known = self.list_formats(format, &mut formats).is_some();
        let stores = formats.iter().any(|own| stores_count(&format::printed(own)));
        let mut values = Vec::new();
        for argument in rest.iter().rev() {
            let is_string =
                self.class(target_of(argument)).is_byte() && self.constant_text(argument).is_none();
            let is_needed = argument.ty.is_arithmetic()
                || is_string
                || (stores && target_of(argument).is_integer());
            let value = match is_needed {
                true => Some(self.value(argument)?),
                false => self.discard(argument).map(|()| None)?,
            };
            values.insert(0, (argument, value));
        }
        let chosen = if is_known { self.choose_format(format, 0)? } else { self.value(format)? };

        let is_array = matches!(output, Output::Array | Output::SizedArray);
        if is_used && !is_array {
            self.note_habit(Habit::ChecksOutput);
        }
        let is_watched = self.checks_output() || self.unit.linkage.watches_streams;
        let (destination, stream) = self.destination(output, fixed, is_watched)?;
        let total = self.temporary(anf::Type::Int(LONG));
        self.set(total, long(0));
        for (number, text) in (0..).zip(&formats).filter(|_| is_known) {
            let is_chosen = self.compare(Comparison::Equal, &chosen, &long(number));
            self.when(is_chosen, |this| {
                let parts = this.parts(text, &values, is_used || is_array)?;
                let length = this.put(&destination, &parts)?;
                this.set(total, length);
                Ok(())
            })?;
        }
        if !is_known {
            let parts = self.unknown_parts(format, &chosen, &values, is_used || is_array)?;
            let length = self.put(&destination, &parts)?;
            self.set(total, length);
        }
        self.may_set_errno()?;
        let mut total = Operand::Slot(total);
        if is_used {
            let is_too_long = self.less(&long(INT.max()), &total);
            total = self.select(is_too_long, &long(-1), &total)?;
        }
        let total = self.convert_integer(total, INT);
        match stream.filter(|_| is_watched) {
            Some(stream) => self.call_model("__has_written", vec![stream, total]),
            None => Ok(total),
        }
    }

    /// Succeeds if the expression is a constant, or a choice between such.
    fn list_formats(&self, format: &Expr, formats: &mut Vec<Vec<u8>>) -> Option<()> {
        match &format.kind {
            ExprKind::Choose(parts) => {
                parts[1..].iter().try_for_each(|arm| self.list_formats(arm, formats))
            }
            _ => self.constant_text(format).map(|text| formats.push(text)),
        }
    }

    /// The position of the format in that list, if the expression's own come from `first` on.
    fn choose_format(&mut self, format: &Expr, first: i128) -> Fallible<Operand> {
        let ExprKind::Choose(parts) = &format.kind else { return Ok(long(first)) };
        let (condition, mut earlier) = (self.value(&parts[0])?, Vec::new());
        self.list_formats(&parts[1], &mut earlier);
        self.choose(condition, anf::Type::Int(LONG), |this, truth| match truth {
            true => this.choose_format(&parts[1], first),
            false => this.choose_format(&parts[2], first + earlier.len() as i128),
        })
    }

    /// Also gives the stream, unless it is a standard one that need not be followed.
    fn destination(
        &mut self,
        output: Output,
        fixed: &[Expr],
        is_watched: bool,
    ) -> Fallible<(Destination, Option<Operand>)> {
        let is_standard = |name: &str, given: Option<&Expr>| {
            let id = self.unit.linkage.variable(name);
            let is_named = given.map_or(name == "stdout", |given| {
                matches!(&given.kind, ExprKind::Load(place) if matches!(place.kind, PlaceKind::Variable(own) if Some(own) == id))
            });
            is_named
                && !is_watched
                && id.is_some_and(|id| {
                    !self.knows(Fact::Written(id)) && !self.knows(Fact::Addressed(id))
                })
        };
        let descriptor = |number| Destination::Descriptor(Operand::int(number, INT));
        Ok(match output {
            Output::Standard | Output::Stream if is_standard("stdout", fixed.first()) => {
                (descriptor(1), None)
            }
            Output::Stream if is_standard("stderr", fixed.first()) => (descriptor(2), None),
            Output::Standard | Output::Stream => {
                let given = fixed.first().map(|stream| self.stream(stream)).transpose()?;
                let stream = self.stream_or_standard(given.flatten(), true)?;
                let descriptor = self.call_model("__descriptor", vec![stream.clone()])?;
                (Destination::Descriptor(descriptor), Some(stream))
            }
            Output::Descriptor => {
                let destination = Destination::Descriptor(self.value(&fixed[0])?);
                (destination, is_watched.then(|| self.stream_or_standard(None, true)).transpose()?)
            }
            Output::Array | Output::SizedArray => {
                let (values, target) = (self.right_to_left(fixed)?, target_of(&fixed[0]));
                if !self.class(target).is_byte() {
                    return unsupported(fixed[0].span, "printing into anything but characters");
                }
                let size = values.get(1).map(|size| self.as_length(size)).transpose()?;
                (Destination::Array(values[0].clone(), target.clone(), size), None)
            }
        })
    }
}
