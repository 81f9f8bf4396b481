//! Calls of functions with a body, and of the built-in ones.

use super::Lowering;
use super::facts::Fact;
use crate::anf::{CheckKind, Comparison, Contract, InputKind, Operator, Predicate};
use crate::c::graph::{End, Operand, Operation, Stop};
use crate::c::tree::{Builtin, Expr, ExprKind, FunctionId, Symbol};
use crate::c::types::{LONG, Signature, Type};
use crate::c::{Fallible, invalid};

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
            return self.foreign_call(id, arguments, *wanted != Type::Void);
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
        self.after_call(id, &result, *wanted != Type::Void);
        Ok(if *wanted == Type::Void { Operand::UNIT } else { result })
    }

    pub(super) fn builtin(
        &mut self,
        builtin: &Builtin,
        arguments: &[Expr],
        ty: &Type,
    ) -> Fallible<Operand> {
        if let Builtin::Library(call) = builtin {
            return self.library_call(call, arguments, ty, true);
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
            Builtin::Input(..) | Builtin::Library(_) => {}
        }
        Ok(Operand::UNIT)
    }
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
