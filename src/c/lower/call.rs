//! Calls: of functions with a body, of those with none, and of the built-in ones.

use super::Lowering;
use super::facts::{Fact, Usage};
use super::place::{Location, Resolved};
use super::storage::Start;
use crate::anf::{
    self, Arithmetic, CheckKind, Comparison, Computed, Contract, InputKind, Literal, Operator,
    Predicate, Primitive,
};
use crate::c::graph::{End, Operand, Operation, Stop};
use crate::c::tree::{Builtin, Expr, ExprKind, FunctionId, Piece, Symbol};
use crate::c::types::{LONG, SIZE, Signature, Type};
use crate::c::{Fallible, invalid, unsupported};

impl Lowering<'_> {
    /// `wanted` is the type in which the caller takes the result: `void` if it does not.
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        wanted: &Type,
    ) -> Fallible<Operand> {
        if let ExprKind::Function(id) = callee.kind {
            return self.direct_call(id, arguments, wanted);
        }
        let Some(target @ Type::Function(signature)) = callee.ty.target() else {
            return Ok(Operand::UNIT);
        };
        let pointer = self.value(callee)?;
        let values = self.right_to_left(arguments)?;
        let code = self.unpack_alive(&pointer, target)?.target.storage;
        Ok(self.apply(code, values, signature))
    }

    pub(super) fn apply(
        &mut self,
        code: Operand,
        mut arguments: Vec<Operand>,
        signature: &Signature,
    ) -> Operand {
        arguments.truncate(signature.parameters.len());
        arguments.resize(arguments.len().max(1), Operand::UNIT);
        arguments.insert(0, code);
        let result = self.value_type(&signature.result);
        self.emit(Operation::Apply, arguments, result)
    }

    /// The call may have been made before the function's type was known, and so is checked here.
    fn direct_call(
        &mut self,
        id: FunctionId,
        arguments: &[Expr],
        wanted: &Type,
    ) -> Fallible<Operand> {
        let function = self.unit.function(id);
        let Signature { result, parameters, .. } = &*function.signature;
        if let Some(Err(fault)) = &function.body {
            return Err(fault.clone());
        }
        let fits = |(argument, parameter): (&Expr, &Type)| match (
            argument.ty.promoted(),
            parameter.promoted(),
        ) {
            (Type::Int(this), Type::Int(that)) => {
                this.bits == that.bits && (*parameter != Type::Bool || argument.ty == Type::Bool)
            }
            (this, that) => {
                this.shape() == that.shape() || (this.is_floating() && that.is_floating())
            }
        };
        let arguments_fit =
            arguments.len() >= parameters.len() && arguments.iter().zip(parameters).all(fits);
        if (*wanted != Type::Void && wanted.shape() != result.shape())
            || (function.body.is_some() && !arguments_fit)
        {
            let message = format!(
                "this call does not fit the type of `{}`: declare it before it is used",
                function.name
            );
            return invalid(self.frame.span, message);
        }
        if function.body.is_none() {
            return self.foreign_call(id, arguments);
        }
        let mut values = self.right_to_left(arguments)?;
        for ((value, argument), parameter) in values.iter_mut().zip(arguments).zip(parameters) {
            if argument.ty != *parameter && parameter.is_arithmetic() {
                *value = self.convert_number(value.clone(), &argument.ty, parameter)?;
            }
        }
        if *wanted != Type::Void {
            self.note(Fact::ResultUsed(id));
        }
        let code = self.symbol(Symbol::Function(id));
        let result = self.apply(code, values, &function.signature);
        Ok(if *wanted == Type::Void { Operand::UNIT } else { result })
    }

    /// A function with no body may write through its pointers, and gives any value.
    fn foreign_call(&mut self, id: FunctionId, arguments: &[Expr]) -> Fallible<Operand> {
        let function = self.unit.function(id);
        let mut exposed = Vec::new();
        for argument in arguments.iter().rev() {
            exposed.extend(
                self.at(argument.span, |this| this.expose(argument))?
                    .map(|exposed| (exposed, argument)),
            );
        }
        if !exposed.is_empty() && self.unit.structs.contains_pointer(&function.signature.result) {
            self.note(Fact::Leaked);
        }
        for (exposed, argument) in exposed.into_iter().rev() {
            self.at(argument.span, |this| this.overwrite(exposed, argument))?;
        }
        if function.never_returns {
            self.end(End::Stop(Stop(None, self.frame.span)));
        }
        match &function.signature.result {
            Type::Void => Ok(Operand::UNIT),
            result => {
                self.first_value(result, &Start::Any(InputKind::Result, function.name.clone()))
            }
        }
    }

    /// Evaluates an argument, and gives what a function with no body can reach through it.
    fn expose(&mut self, argument: &Expr) -> Fallible<Option<Exposed>> {
        let structs = &self.unit.structs;

        let target = argument.ty.target().map(|target| self.class(target));
        let is_writable = target.as_ref().is_some_and(|target| structs.obstacle(target).is_none());
        if !matches!(argument.kind, ExprKind::Null)
            && structs.contains_pointer(target.as_ref().unwrap_or(&argument.ty))
        {
            return unsupported(
                argument.span,
                "giving a function with no body a pointer to a function or to another pointer",
            );
        }
        match &argument.kind {
            ExprKind::Address(place)
                if place.root().is_some_and(|root| self.unit.variable(root).read_only) => {}
            ExprKind::Address(place) if is_writable => {
                return self.resolve(place).map(|place| Some(Exposed::Place(place)));
            }
            ExprKind::Null => return Ok(None),
            _ if is_writable => {
                return self.value(argument).map(|pointer| Some(Exposed::Pointer(pointer)));
            }
            _ => {}
        }
        self.discard(argument).map(|()| None)
    }

    fn overwrite(&mut self, exposed: Exposed, argument: &Expr) -> Fallible<()> {
        let name = self.unit.name_behind(argument);
        match exposed {
            Exposed::Place(Resolved::Slots(slots, ty)) => {
                self.start_slots(&slots, &ty, &Start::Any(InputKind::Uninitialised, name))
            }
            Exposed::Place(Resolved::Memory(location)) => {
                let count = (!location.is_whole).then(|| self.count(&location.ty)).transpose()?;
                self.overwrite_if_writable(&location, count, &name)
            }
            Exposed::Pointer(pointer) => {
                let target = argument.ty.target().unwrap_or(&Type::Void);
                if self.knows(Fact::Leaked) {
                    self.require_known(&pointer, target)?;
                }
                let has_target = self.has_target(&pointer, target);
                self.when(has_target, |this| {
                    let pointer = this.unpack(&pointer, target, None)?;
                    let Some([low, high]) = pointer.window else {
                        return this.overwrite_if_writable(&pointer.target, None, &name);
                    };
                    let count = this.on_positions(Arithmetic::Subtract, high, low.clone());
                    this.overwrite_if_writable(
                        &Location { index: Some(low), ..pointer.target },
                        Some(count),
                        &name,
                    )
                })
            }
        }
    }

    fn overwrite_if_writable(
        &mut self,
        first: &Location,
        count: Option<Operand>,
        name: &str,
    ) -> Fallible<()> {
        self.note_write(first);
        let writable = first.writable.clone().unwrap_or(Operand::bool(true));
        self.when(writable, |this| this.scramble(first, count.as_ref(), name))
    }

    pub(super) fn builtin(
        &mut self,
        builtin: &Builtin,
        arguments: &[Expr],
        ty: &Type,
    ) -> Fallible<Operand> {
        if let Builtin::Print { pieces, to_error } = builtin {
            return self.print(pieces, arguments, *to_error).map(|()| Operand::UNIT);
        }
        let values = self.right_to_left(arguments)?;
        let first = values.first().cloned().unwrap_or(Operand::UNIT);
        match builtin {
            Builtin::Assert => self.effect(
                Operation::Assert(self.check(CheckKind::Assert, Builtin::ASSERTION)),
                values,
            ),
            Builtin::Assume => self.effect(Operation::Assume, values),
            Builtin::Fail(message) => self.end(End::Stop(Stop(
                Some(self.check(CheckKind::Assert, message)),
                self.frame.span,
            ))),
            Builtin::Exit => self.end(End::Stop(Stop(None, self.frame.span))),
            Builtin::Defined(message) => self.require_defined(first, message)?,
            Builtin::Input(name, range) if ty.is_arithmetic() => {
                let contract = range.map_or(Contract::Any, |(least, most)| between(least, most));
                return Ok(self.input(InputKind::Result, name, ty, contract, range.is_none()));
            }
            Builtin::Overwritten(name) => {
                return self.first_value(ty, &Start::Any(InputKind::Uninitialised, name.clone()));
            }
            Builtin::Mathematical(name) => return Ok(self.computed(Computed::Float(name), values)),
            Builtin::ValidLength => {
                let is_valid =
                    self.compare(Comparison::GreaterOrEqual, &first, &Operand::int(0, LONG));
                self.require(
                    CheckKind::Bounds,
                    "the length of this array can be negative",
                    vec![is_valid],
                );
                return Ok(first);
            }
            Builtin::Fill | Builtin::Copy => {
                self.bulk_write(builtin, arguments, &values)?;
                return Ok(first);
            }
            Builtin::Input(..) | Builtin::Print { .. } => {}
        }
        Ok(Operand::UNIT)
    }

    fn bulk_write(
        &mut self,
        builtin: &Builtin,
        arguments: &[Expr],
        values: &[Operand],
    ) -> Fallible<()> {
        let target_of = |position: usize| arguments[position].ty.target().unwrap_or(&Type::Void);
        let element = target_of(0).innermost();
        let each = self.unit.structs.layout(element).map_or(1, |layout| layout.size.into());
        let count = match values[1].as_int() {
            Some(size) if size % each == 0 && LONG.contains(size) => {
                Operand::int(size / each, LONG)
            }
            _ => {
                let operands = vec![values[1].clone(), Operand::int(each, SIZE)];
                let rest =
                    self.arithmetic(Arithmetic::Remainder, operands.clone(), &Type::Int(SIZE))?;
                let is_whole = self.compare(Comparison::Equal, &rest, &Operand::int(0, SIZE));
                self.require_defined(
                    is_whole,
                    "this size may not be that of a whole number of elements",
                )?;
                let count = self.arithmetic(Arithmetic::Divide, operands, &Type::Int(SIZE))?;
                let fits = self.compare(
                    Comparison::LessOrEqual,
                    &count,
                    &Operand::int(LONG.max() / 2, SIZE),
                );
                self.require(
                    CheckKind::Bounds,
                    "this size can be greater than any array",
                    vec![fits],
                );
                self.convert_integer(count, LONG)
            }
        };
        let to = self.elements_behind(&values[0], target_of(0), &count)?;
        self.permit_writing(&to)?;
        if matches!(builtin, Builtin::Fill) {
            return self.repeat(&count, |this, position| {
                let value = this.first_value(
                    element,
                    &values.get(2).cloned().map_or(Start::Zero, Start::Value),
                )?;
                let place = Resolved::Memory(this.further(&to, position));
                this.store(&place, value)
            });
        }
        let from = self.elements_behind(&values[2], target_of(2), &count)?;
        if let (Some(to_index), Some(from_index)) = (to.index.clone(), from.index.clone()) {
            let leaves = [&to, &from].map(|location| self.first_leaf(&location.storage, element).0);
            let (to_end, from_end) = (
                self.sum(to_index.clone(), count.clone()),
                self.sum(from_index.clone(), count.clone()),
            );
            let conditions = vec![
                self.primitive(Primitive::Same, leaves.into(), anf::Type::Bool),
                self.compare(Comparison::Less, &to_index, &from_end),
                self.compare(Comparison::Less, &from_index, &to_end),
            ];
            let overlap = self.all(conditions)?;
            let are_apart = self.not(overlap);
            self.require_defined(are_apart, "the two sides of this copy can overlap")?;
        }
        self.copy(&to, &from, &count)
    }

    /// The first of `count` innermost elements that a pointer has to have room for.
    fn elements_behind(
        &mut self,
        pointer: &Operand,
        target: &Type,
        count: &Operand,
    ) -> Fallible<Location> {
        if count.as_int() != Some(1) {
            self.note_usage(target, Usage::Indexed);
        }
        let pointer = self.unpack_alive(pointer, target)?;
        self.require_room(&pointer, &pointer.target, count.clone());
        Ok(pointer.target)
    }

    /// A conversion that the interpreter does not compute is shown as it was written.
    fn print(&mut self, pieces: &[Piece], arguments: &[Expr], to_error: bool) -> Fallible<()> {
        let mut values = Vec::new();
        for argument in arguments.iter().rev() {
            values.push(match argument.ty.is_arithmetic() {
                true => Some(self.value(argument)?),
                false => self.discard(argument).map(|()| None)?,
            });
        }
        let literal = |text: &[u8]| Operand::literal(Literal::String(text.into()));
        for piece in pieces {
            let text = match piece {
                Piece::Text(text) if text.is_empty() => continue,
                Piece::Text(text) => literal(text),
                Piece::Conversion(conversion) => match values.pop().flatten() {
                    Some(value) if is_computed(conversion, &self.type_of(&value)) => {
                        self.computed(Computed::Format(conversion.clone()), vec![value])
                    }
                    _ => literal(conversion.as_bytes()),
                },
            };
            self.computed(
                if to_error { Computed::PrintError } else { Computed::Print },
                vec![text],
            );
        }
        Ok(())
    }
}

/// What an argument lets a function with no body write.
enum Exposed {
    Place(Resolved),
    Pointer(Operand),
}

pub fn between(least: i128, most: i128) -> Contract {
    let bound = |comparison, value| {
        Box::new(Predicate::Compare(
            comparison,
            Box::new(Predicate::Subject),
            Box::new(Predicate::Int(value)),
        ))
    };
    let both = Predicate::Binary(
        Operator::And,
        bound(Comparison::GreaterOrEqual, least),
        bound(Comparison::LessOrEqual, most),
    );
    Contract::Where(Box::new(Contract::Any), both)
}

fn is_computed(conversion: &str, ty: &anf::Type) -> bool {
    let letters = if *ty == anf::Type::Float { "feEgG" } else { "diuxXoc" };
    let Some(middle) = conversion[1..].strip_suffix(|last| letters.contains(last)) else {
        return false;
    };
    let sizes =
        middle.trim_end_matches(['l', 'z', 'j', 't']).trim_start_matches(['-', '+', ' ', '0']);
    sizes
        .splitn(2, '.')
        .all(|size| size.len() <= 3 && size.bytes().all(|digit| digit.is_ascii_digit()))
}
