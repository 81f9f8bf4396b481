//! Expressions: what each one names or computes, and its type.

use lang_c::ast::{self, BinaryOperator, UnaryOperator};
use lang_c::span::Node;

use super::operator::{Operator, choose, not};
use super::{Binding, Elaborator, literal};
use crate::anf::{Arithmetic, Bits, Comparison};
use crate::c::escape::unescape;
use crate::c::tree::*;
use crate::c::types::{Layout, Length, SIZE, Type};
use crate::c::{Fallible, error, invalid, unsupported};
use crate::source::{Diagnostic, Span};

type Syntax = Node<ast::Expression>;

/// An expression before it is used as a value.
pub enum Operand {
    Place(Place),
    Value(Expr),
}

impl Elaborator<'_> {
    pub(super) fn value(&mut self, syntax: &Syntax) -> Fallible<Expr> {
        let operand = self.operand(syntax)?;
        self.use_as_value(operand)
    }

    /// Of type `_Bool`.
    pub(super) fn condition(&mut self, syntax: &Syntax) -> Fallible<Expr> {
        let value = self.value(syntax)?;
        self.convert(value, &Type::Bool)
    }

    pub(super) fn integer(&mut self, syntax: &Syntax) -> Fallible<Expr> {
        let value = self.value(syntax)?;
        self.promote_integer(value)
    }

    pub(super) fn constant(&mut self, syntax: &Syntax) -> Fallible<i128> {
        let outer = std::mem::replace(&mut self.in_constant, true);
        let value = self.integer(syntax);
        self.in_constant = outer;
        let value = value?;
        value.as_int().map_or_else(|| invalid(value.span, "this must be an integer constant"), Ok)
    }

    /// Whether what is being read is worked out by the compiler, and not in a run.
    pub(super) fn needs_constant(&self) -> bool {
        self.in_constant || !matches!(self.owner, Some(Symbol::Function(_)))
    }

    /// The operand of `sizeof` or `typeof`: what evaluates it, and its type. It is evaluated only
    /// if it is an array of variable length.
    pub(super) fn type_of(&mut self, syntax: &Syntax) -> Fallible<(Vec<Statement>, Type)> {
        let outer = self.owner.take();
        let operand = self.operand(syntax);
        self.owner = outer;
        let designates = match &syntax.node {
            ast::Expression::UnaryOperator(own) => {
                own.node.operator.node == UnaryOperator::Indirection
            }
            other => matches!(other, ast::Expression::Identifier(_)),
        };
        Ok(match operand? {
            Operand::Place(place) if place.ty.has_variable_length() && !place.is_variable() => {
                // This time, what it names counts as used.
                let Operand::Place(place) = self.operand(syntax)? else {
                    return Ok((Vec::new(), place.ty));
                };
                let (ty, span) = (place.ty.clone(), place.span);
                (vec![Statement::Evaluate(self.address(place, span)?)], ty)
            }
            Operand::Value(Expr { ty: Type::Pointer(target), .. })
                if designates && matches!(*target, Type::Function(_)) =>
            {
                (Vec::new(), Type::clone(&target))
            }
            Operand::Place(Place { ty, .. }) | Operand::Value(Expr { ty, .. }) => (Vec::new(), ty),
        })
    }

    /// The bytes of an expression that is a string literal.
    pub(super) fn string(&self, syntax: &Syntax) -> Fallible<Option<Vec<u8>>> {
        let ast::Expression::StringLiteral(pieces) = &syntax.node else { return Ok(None) };
        match pieces.node.iter().map(|piece| unescape(piece)).collect::<Option<Vec<_>>>() {
            Some(pieces) => Ok(Some(pieces.concat())),
            None => unsupported(self.span(syntax), "wide strings"),
        }
    }

    pub(super) fn operand(&mut self, syntax: &Syntax) -> Fallible<Operand> {
        use ast::Expression::*;
        let span = self.span(syntax);
        let value = match &syntax.node {
            Identifier(name) => return self.identifier(&name.node.name, span),
            StringLiteral(_) => {
                let text = self.string(syntax)?.unwrap_or_default();
                return Ok(self.string_object(&text, span));
            }
            Member(member) => return self.member(&member.node, span),
            CompoundLiteral(literal) => return self.compound_literal(&literal.node, span),
            UnaryOperator(unary) => return self.unary(&unary.node, span),
            BinaryOperator(binary) => return self.binary(&binary.node, span),
            Constant(constant) => literal::constant(&constant.node, span),
            Call(call) => self.call(&call.node, span),
            Cast(cast) => self.cast(&cast.node, span),
            Conditional(conditional) => self.conditional_expression(&conditional.node, span),
            Comma(parts) => self.comma(parts, span),
            Statement(body) => self.statement_expression(body),
            SizeOfVal(of) => {
                let (effects, ty) = self.type_of(&of.node.0)?;
                Ok(self.size_of(&ty, span)?.after(effects))
            }
            SizeOfTy(of) => {
                let (lengths, named) = self.capture(|this| this.type_name(&of.node.0))?;
                Ok(self.size_of(&named.ty, span)?.after(lengths))
            }
            AlignOf(of) => {
                let ty = self.type_name(&of.node.0)?.ty;
                if self.uses_realigned || self.changes_layout(syntax) {
                    return unsupported(
                        span,
                        "`_Alignof` where a type has an alignment of its own",
                    );
                }
                Ok(Expr::int(self.layout(&ty, span)?.alignment.into(), Type::Int(SIZE), span))
            }
            GenericSelection(_) => unsupported(span, "`_Generic`"),
            OffsetOf(_) => unsupported(span, "`offsetof`"),
            VaArg(_) => unsupported(span, "variable argument lists"),
        };
        value.map(Operand::Value)
    }

    pub(super) fn use_as_value(&self, operand: Operand) -> Fallible<Expr> {
        match operand {
            Operand::Value(value) => Ok(value),
            Operand::Place(place) => match (&place.ty, self.unit.structs.obstacle(&place.ty)) {
                (_, Some(what)) => unsupported(place.span, what),
                (Type::Array(element, _), _) => {
                    let (ty, span) = (Type::Pointer(element.clone()), place.span);
                    Ok(Expr::new(ExprKind::Address(Box::new(place)), ty, span))
                }
                _ => Ok(place.load()),
            },
        }
    }

    fn identifier(&mut self, name: &str, span: Span) -> Fallible<Operand> {
        match self.binding(name).cloned() {
            Some(Binding::Symbol(Symbol::Variable(id))) => {
                if matches!(self.unit.variable(id).duration, Duration::Automatic { .. }) {
                    if matches!(self.owner, Some(Symbol::Variable(_))) {
                        return invalid(span, format!("`{name}` is not a constant"));
                    }
                    self.function.mentioned.extend(self.owner.map(|_| id));
                } else {
                    self.note_use(Symbol::Variable(id));
                }
                Ok(Operand::Place(self.variable_place(id, span)))
            }
            Some(Binding::Symbol(Symbol::Function(id))) => {
                Ok(Operand::Value(self.function_pointer(id, span)))
            }
            Some(Binding::Constant(_, Type::Unsupported(what))) => unsupported(span, what),
            Some(Binding::Constant(value, ty)) => Ok(Operand::Value(Expr::int(value, ty, span))),
            Some(Binding::Faulty(fault)) => {
                Err(Box::new(fault.label(span, format!("`{name}` is used here"))))
            }
            Some(Binding::Typedef(_)) => invalid(span, format!("`{name}` is a type")),
            None if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                Ok(self.string_object(self.function.name.clone().as_bytes(), span))
            }
            None => self.undeclared(name, span),
        }
    }

    fn undeclared<T>(&self, name: &str, span: Span) -> Fallible<T> {
        let known = self.scopes.iter().flat_map(|scope| scope.names.keys());
        let nearest = known.map(|known| (strsim::damerau_levenshtein(name, known), known)).min();
        let help = match (name, nearest) {
            ("true" | "false", _) => Some("add `#include <stdbool.h>`".to_owned()),
            ("NULL", _) => Some("add `#include <stddef.h>`".to_owned()),
            (_, Some((distance, known))) if 3 * distance <= name.len() => {
                Some(format!("did you mean `{known}`?"))
            }
            _ => None,
        };
        error("name", span, format!("`{name}` is not declared"))
            .map_err(|fault| Box::new(Diagnostic { help, ..*fault }))
    }

    pub(super) fn function_pointer(&mut self, id: FunctionId, span: Span) -> Expr {
        self.note_use(Symbol::Function(id));
        let ty = Type::Function(self.unit.function(id).signature.clone()).pointer();
        Expr::new(ExprKind::Function(id), ty, span)
    }

    fn unary(&mut self, syntax: &ast::UnaryOperatorExpression, span: Span) -> Fallible<Operand> {
        let operand = self.operand(&syntax.operand)?;
        let value = match (&syntax.operator.node, operand) {
            (UnaryOperator::Address, Operand::Place(place)) => self.address(place, span)?,
            (
                UnaryOperator::Address,
                Operand::Value(value @ Expr { kind: ExprKind::Function(_), .. }),
            ) => value,
            (UnaryOperator::Address, _) => return invalid(span, "this value has no address"),
            (UnaryOperator::Indirection, operand) => {
                let pointer = self.use_as_value(operand)?;
                if !matches!(pointer.ty.target(), Some(Type::Function(_))) {
                    return self.target(pointer, None, span).map(Operand::Place);
                }
                pointer
            }
            (UnaryOperator::Negate, operand) => {
                let truth = self.convert(self.use_as_value(operand)?, &Type::Bool)?;
                self.convert(not(truth, span), &Type::INT)?
            }
            (UnaryOperator::Complement, operand) => {
                let value = self.promote_integer(self.use_as_value(operand)?)?;
                let ones = self.convert(Expr::int(-1, Type::INT, span), &value.ty)?;
                // All ones minus a value is its complement, and never overflows.
                self.apply(Operator::Arithmetic(Arithmetic::Subtract), ones, value, span)?
            }
            (UnaryOperator::Plus, operand) => self.promote(self.use_as_value(operand)?)?,
            (UnaryOperator::Minus, operand) => self.negate(self.use_as_value(operand)?, span)?,
            (step, operand) => {
                use UnaryOperator::{PostDecrement, PostIncrement, PreIncrement};
                let way = if matches!(step, PreIncrement | PostIncrement) {
                    Arithmetic::Add
                } else {
                    Arithmetic::Subtract
                };
                let gives_old = matches!(step, PostIncrement | PostDecrement);
                let one = Expr::int(1, Type::INT, span);
                self.assignment(operand, Some(Operator::Arithmetic(way)), one, gives_old, span)?
            }
        };
        Ok(Operand::Value(value))
    }

    fn binary(&mut self, syntax: &ast::BinaryOperatorExpression, span: Span) -> Fallible<Operand> {
        let (left, right) = (self.operand(&syntax.lhs)?, self.value(&syntax.rhs)?);
        let (operator, assigns) = operator(&syntax.operator.node);
        if assigns {
            return self.assignment(left, operator, right, false, span).map(Operand::Value);
        }
        let left = self.use_as_value(left)?;
        let value = match (operator, &syntax.operator.node) {
            (Some(operator), _) => self.apply(operator, left, right, span)?,
            (None, BinaryOperator::Index) => {
                let (pointer, index) = if left.ty.is_integer() && !right.ty.is_integer() {
                    (right, left)
                } else {
                    (left, right)
                };
                return self
                    .target(pointer, Some(self.promote_integer(index)?), span)
                    .map(Operand::Place);
            }
            (None, logical) => {
                let (left, right) =
                    (self.convert(left, &Type::Bool)?, self.convert(right, &Type::Bool)?);
                let truth = match logical {
                    BinaryOperator::LogicalAnd => {
                        choose(left, right, Expr::int(0, Type::Bool, span), span)
                    }
                    _ => choose(left, Expr::int(1, Type::Bool, span), right, span),
                };
                self.convert(truth, &Type::INT)?
            }
        };
        Ok(Operand::Value(value))
    }

    fn assignment(
        &mut self,
        target: Operand,
        operator: Option<Operator>,
        mut value: Expr,
        gives_old: bool,
        span: Span,
    ) -> Fallible<Expr> {
        let place = match target {
            Operand::Place(place) if !matches!(place.ty, Type::Array(..)) => place,
            _ => return invalid(span, "the left side of this cannot be assigned to"),
        };
        if let Some(what) = self.unit.structs.obstacle(&place.ty) {
            return unsupported(place.span, what);
        }
        if self.unit.is_read_only(&place) {
            return invalid(place.span, "this is constant, and cannot be assigned to");
        }
        self.refuse_in_constant(span)?;
        let ty = place.ty.clone();
        if let Some(operator) = operator {
            let current = Expr::new(ExprKind::Current, ty.clone(), place.span);
            value = self.apply(operator, current, value, span)?;
        }
        let (place, value) = (Box::new(place), Box::new(self.convert(value, &ty)?));
        Ok(Expr::new(ExprKind::Assign { place, value, gives_old }, ty, span))
    }

    pub(super) fn refuse_in_constant(&self, span: Span) -> Fallible<()> {
        match self.owner {
            Some(Symbol::Variable(_)) => {
                invalid(span, "the initialiser of a static variable must be constant")
            }
            _ => Ok(()),
        }
    }

    fn cast(&mut self, syntax: &ast::CastExpression, span: Span) -> Fallible<Expr> {
        let (lengths, named) = self.capture(|this| this.type_name(&syntax.type_name))?;
        let value = self.value(&syntax.expression)?;
        let own_span = value.span;
        // A call keeps its own place, where a witness puts its result.
        let is_call = matches!(value.kind, ExprKind::Call(..) | ExprKind::Builtin(..));
        let converted =
            self.convert(Expr { span: if is_call { own_span } else { span }, ..value }, &named.ty)?;
        Ok(converted.after(lengths))
    }

    fn conditional_expression(
        &mut self,
        syntax: &ast::ConditionalExpression,
        span: Span,
    ) -> Fallible<Expr> {
        let condition = self.condition(&syntax.condition)?;
        let (yes, no) =
            (self.value(&syntax.then_expression)?, self.value(&syntax.else_expression)?);
        let ty = self.common_type(&yes, &no);
        Ok(choose(condition, self.convert(yes, &ty)?, self.convert(no, &ty)?, span))
    }

    fn comma(&mut self, parts: &[Syntax], span: Span) -> Fallible<Expr> {
        let mut values = parts.iter().map(|part| self.value(part)).collect::<Fallible<Vec<_>>>()?;
        let Some(last) = values.pop() else { return invalid(span, "expected an expression") };
        Ok(last.after(values.into_iter().map(Statement::Evaluate).collect()))
    }

    pub(super) fn layout(&self, ty: &Type, span: Span) -> Fallible<Layout> {
        let what = self.unit.structs.obstacle(ty);
        let unknown = || {
            unsupported(
                span,
                what.unwrap_or("the size of a type that is packed, aligned or incomplete"),
            )
        };
        self.unit.structs.layout(ty).map_or_else(unknown, Ok)
    }

    fn size_of(&self, ty: &Type, span: Span) -> Fallible<Expr> {
        let size = Type::Int(SIZE);
        let (element, length) = match ty {
            Type::Array(element, Length::Fixed(length)) => {
                (element, Expr::int((*length).into(), size, span))
            }
            Type::Array(element, Length::Variable(holder)) => {
                (element, self.variable_place(*holder, span).load())
            }
            _ => return Ok(Expr::int(self.layout(ty, span)?.size.into(), size, span)),
        };
        self.apply(
            Operator::Arithmetic(Arithmetic::Multiply),
            length,
            self.size_of(element, span)?,
            span,
        )
    }
}

/// What an operator computes, unless it is special, and whether it assigns.
fn operator(syntax: &BinaryOperator) -> (Option<Operator>, bool) {
    use BinaryOperator::*;
    let operator = match syntax {
        Plus | AssignPlus => Some(Operator::Arithmetic(Arithmetic::Add)),
        Minus | AssignMinus => Some(Operator::Arithmetic(Arithmetic::Subtract)),
        Multiply | AssignMultiply => Some(Operator::Arithmetic(Arithmetic::Multiply)),
        Divide | AssignDivide => Some(Operator::Arithmetic(Arithmetic::Divide)),
        Modulo | AssignModulo => Some(Operator::Arithmetic(Arithmetic::Remainder)),
        ShiftLeft | AssignShiftLeft => Some(Operator::Bits(Bits::ShiftLeft)),
        ShiftRight | AssignShiftRight => Some(Operator::Bits(Bits::ShiftRight)),
        BitwiseAnd | AssignBitwiseAnd => Some(Operator::Bits(Bits::And)),
        BitwiseOr | AssignBitwiseOr => Some(Operator::Bits(Bits::Or)),
        BitwiseXor | AssignBitwiseXor => Some(Operator::Bits(Bits::Xor)),
        Equals => Some(Operator::Compare(Comparison::Equal)),
        NotEquals => Some(Operator::Compare(Comparison::NotEqual)),
        Less => Some(Operator::Compare(Comparison::Less)),
        LessOrEqual => Some(Operator::Compare(Comparison::LessOrEqual)),
        Greater => Some(Operator::Compare(Comparison::Greater)),
        GreaterOrEqual => Some(Operator::Compare(Comparison::GreaterOrEqual)),
        Index | LogicalAnd | LogicalOr | Assign => None,
    };
    let assigns = matches!(
        syntax,
        Assign
            | AssignPlus
            | AssignMinus
            | AssignMultiply
            | AssignDivide
            | AssignModulo
            | AssignShiftLeft
            | AssignShiftRight
            | AssignBitwiseAnd
            | AssignBitwiseOr
            | AssignBitwiseXor
    );
    (operator, assigns)
}
