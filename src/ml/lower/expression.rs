//! Expressions, evaluated in the order that `ocamlc` uses.

use std::sync::Arc;

use super::{Lowerer, atoms, boolean, integer, just, only};
use crate::anf::*;
use crate::ml::intrinsic::Operation;
use crate::ml::typed::{self, Kind, Order, Pattern, Statement};
use crate::ml::types::{Data, Ty};
use crate::source::Span;

impl<'t> Lowerer<'t> {
    pub(super) fn statement(&mut self, statement: &'t Statement) {
        match statement {
            Statement::Functions(group) => self.group(group),
            Statement::Value(pattern, value, place) => {
                self.define(pattern, value, *place);
                pattern.binders().into_iter().for_each(|binder| self.value_signature(binder));
            }
        }
    }

    pub(super) fn atom(&mut self, expr: &'t typed::Expr) -> Atom {
        let value = self.expr(expr);
        self.let_typed(value, expr.ty, expr.span)
    }

    pub(super) fn var(&mut self, expr: &'t typed::Expr) -> Var {
        let (value, ty) = (self.expr(expr), self.ty(expr.ty, expr.span));
        self.let_var(value, ty, expr.span)
    }

    pub(super) fn branch(&mut self, expr: &'t typed::Expr) -> Block {
        self.block(expr.span, |this| this.expr(expr))
    }

    pub(super) fn operands(&mut self, parts: &'t [typed::Expr], order: Order) -> Vec<Atom> {
        if order == Order::LeftToRight {
            return parts.iter().map(|part| self.atom(part)).collect();
        }
        let mut atoms: Vec<_> = parts.iter().rev().map(|part| self.atom(part)).collect();
        atoms.reverse();
        atoms
    }

    pub(super) fn expr(&mut self, expr: &'t typed::Expr) -> Expr {
        let span = expr.span;
        if self.error.is_some() {
            return Expr::Exit;
        }
        match &expr.kind {
            Kind::Literal(literal) => Expr::Atom(Atom::Literal(literal.clone())),
            Kind::Variable(binder, instance) => {
                let instance = instance.iter().map(|ty| self.ty(*ty, span)).collect();
                let ty = self.ty(expr.ty, span);
                self.variable(*binder, instance, ty, span)
            }
            Kind::Intrinsic(intrinsic) if intrinsic.arity == 0 => {
                self.call(expr, &[], Vec::new(), span)
            }
            Kind::Intrinsic(_) | Kind::Function(_) => self.anonymous(expr),
            Kind::Apply(function, arguments) => self.call(function, arguments, Vec::new(), span),
            Kind::Block(statements, last) => Expr::Block(self.block(last.span, |this| {
                statements.iter().for_each(|statement| this.statement(statement));
                this.expr(last)
            })),
            Kind::If(parts) => {
                Expr::If(self.atom(&parts[0]), self.branch(&parts[1]), self.branch(&parts[2]))
            }
            Kind::Match(subject, cases, handlers) if handlers.is_empty() => {
                self.examine(subject, cases)
            }
            Kind::Match(body, cases, handlers) => self.handle(body, cases, handlers),
            Kind::Tuple(parts, order) => Expr::Tuple(self.operands(parts, *order)),
            Kind::Construct(constructor, fields) => {
                let fields = self.operands(fields, Order::RightToLeft);
                let value = Expr::Construct {
                    ty: self.ty(expr.ty, span),
                    constructor: *constructor,
                    fields,
                };
                if self.typed.types.as_data(expr.ty) != Some(Data::EXN) {
                    return value;
                }
                let exception = self.let_typed(value, expr.ty, span);
                self.exceptions.extend(exception.var().map(|var| (var, *constructor)));
                Expr::Atom(exception)
            }
            Kind::List(items) => {
                let ty = self.ty(expr.ty, span);
                let cell =
                    |constructor, fields| Expr::Construct { ty: ty.clone(), constructor, fields };
                items.iter().rfold(cell(0, Vec::new()), |tail, item| {
                    let tail = self.let_atom(tail, ty.clone(), span);
                    cell(1, vec![self.atom(item), tail])
                })
            }
            Kind::Array(items) => {
                let element = self.ty(self.typed.types.arguments(expr.ty)[0], span);
                Expr::Primitive(
                    Primitive::ArrayOf(element),
                    self.operands(items, Order::RightToLeft),
                )
            }
            Kind::Record(base, fields) => self.record(base.as_deref(), fields, expr.ty, span),
            Kind::Field(record, field) => {
                let value = self.atom(record);
                self.read_field(value, record.ty, *field, expr.ty, span)
            }
            Kind::SetField(record, field, value) => {
                let (content, target) = (self.atom(value), self.atom(record));
                let cell = self.cell(target, record.ty, *field, value.ty, span);
                Expr::Primitive(Primitive::RefSet, vec![cell, content])
            }
            Kind::While(parts) => self.while_loop(&parts[0], &parts[1], span),
            Kind::For { counter, upward, parts } => self.for_loop(counter, *upward, parts, span),
            Kind::Assert(test, place) => {
                let check = self.assertion(span, *place);
                match test.kind {
                    Kind::Literal(Literal::Bool(false)) => Expr::Fail(check),
                    _ => Expr::Assert(self.atom(test), check),
                }
            }
        }
    }

    /// `function arguments later`, where `later` has been evaluated already.
    pub(super) fn call(
        &mut self,
        function: &'t typed::Expr,
        arguments: &'t [typed::Expr],
        later: Vec<Atom>,
        span: Span,
    ) -> Expr {
        if let Kind::Intrinsic(intrinsic) = &function.kind {
            match (&intrinsic.operation, arguments) {
                (Operation::And, [left, right]) => {
                    return Expr::If(
                        self.atom(left),
                        self.branch(right),
                        just(boolean(false), left.span),
                    );
                }
                (Operation::Or, [left, right]) => {
                    return Expr::If(
                        self.atom(left),
                        just(boolean(true), left.span),
                        self.branch(right),
                    );
                }
                (Operation::Pipe, [argument, function])
                | (Operation::Apply, [function, argument]) => {
                    let later = [vec![self.atom(argument)], later].concat();
                    return self.call(function, &[], later, span);
                }
                _ => {}
            }
        }
        let mut all = [self.operands(arguments, Order::RightToLeft), later].concat();
        let callee = match &function.kind {
            Kind::Apply(inner, first) => return self.call(inner, first, all, span),
            Kind::Intrinsic(intrinsic) if intrinsic.arity <= all.len() => {
                let own: Vec<_> = all.drain(..intrinsic.arity).collect();
                let (parameters, result) = self.split_arrows(function.ty, intrinsic.arity);
                let result = self.ty(result, span);
                let value = self.intrinsic(intrinsic, own, &parameters, result.clone(), span);
                if all.is_empty() {
                    return value;
                }
                self.let_var(value, result, span)
            }
            _ => self.var(function),
        };
        self.apply(callee, all, span)
    }

    /// The types of a function's first parameters, and what is left.
    pub(super) fn split_arrows(&self, mut ty: Ty, count: usize) -> (Vec<Ty>, Ty) {
        let mut parameters = Vec::new();
        while let Some((from, to)) =
            self.typed.types.as_arrow(ty).filter(|_| parameters.len() < count)
        {
            parameters.push(from);
            ty = to;
        }
        (parameters, ty)
    }

    fn record(
        &mut self,
        base: Option<&'t typed::Expr>,
        given: &'t [Option<typed::Expr>],
        ty: Ty,
        span: Span,
    ) -> Expr {
        let base = base.map(|base| (self.atom(base), base.ty));
        let types = self.typed.types.field_types(ty, 0, span);
        let mut fields = Vec::new();
        for (at, field) in given.iter().enumerate().rev() {
            let mut value = match (field, &base) {
                (Some(field), _) => self.atom(field),
                (None, Some((base, own))) => {
                    let kept = self.read_field(base.clone(), *own, at, types[at], span);
                    self.let_typed(kept, types[at], span)
                }
                (None, None) => continue,
            };
            if self.is_mutable(ty, at) {
                let cell = Type::Ref(Arc::new(self.type_of(&value)));
                value = self.primitive(Primitive::RefNew, &[value], cell, span);
            }
            fields.push(value);
        }
        fields.reverse();
        match self.ty(ty, span) {
            Type::Ref(_) => Expr::Atom(fields.remove(0)),
            ty => Expr::Construct { ty, constructor: 0, fields },
        }
    }

    /// A component of a tuple, or what a record's field holds now.
    pub(super) fn read_field(
        &mut self,
        value: Atom,
        of: Ty,
        field: usize,
        ty: Ty,
        span: Span,
    ) -> Expr {
        match self.is_mutable(of, field) {
            true => Expr::Primitive(Primitive::RefGet, vec![self.cell(value, of, field, ty, span)]),
            false => Expr::Field(value, field),
        }
    }

    /// The reference that a mutable field is.
    fn cell(&mut self, record: Atom, of: Ty, field: usize, content: Ty, span: Span) -> Atom {
        if self.typed.types.as_data(of) == Some(Data::REF) {
            return record;
        }
        let ty = Type::Ref(Arc::new(self.ty(content, span)));
        self.let_atom(Expr::Field(record, field), ty, span)
    }

    /// `let rec loop () = if test then (body; loop ()) in loop ()`
    fn while_loop(&mut self, test: &'t typed::Expr, body: &'t typed::Expr, span: Span) -> Expr {
        let head = Span { end: test.span.end, ..span };
        let parameter = self.temporary(Type::unit(), head);
        self.repeat("while", parameter, Atom::UNIT, head, |this, again| {
            let test = this.atom(test);
            let more = this.block(head, |this| {
                this.atom(body);
                this.apply(again, vec![Atom::UNIT], head)
            });
            Expr::If(test, more, just(Atom::UNIT, head))
        })
    }

    /// `let rec loop i = body; if i < last then loop (i + 1) in if first <= last then loop first`,
    /// in which the counter cannot overflow.
    fn for_loop(
        &mut self,
        counter: &'t Pattern,
        upward: bool,
        [first, last, body]: &'t [typed::Expr; 3],
        span: Span,
    ) -> Expr {
        let head = Span { end: last.span.end, ..span };
        let (start, before, step) = match upward {
            true => (Comparison::LessOrEqual, Comparison::Less, Arithmetic::Add),
            false => (Comparison::GreaterOrEqual, Comparison::Greater, Arithmetic::Subtract),
        };
        let (first, last) = (self.atom(first), self.atom(last));
        let runs = self.compare(start, &first, &last, head);
        let parameter = self.temporary(Type::INT, counter.span);
        let index = Atom::Var(parameter);
        let looped = self.repeat("for", parameter, first, head, |this, again| {
            this.take_apart(counter, index.clone(), counter.span);
            this.atom(body);
            let continues = this.compare(before, &index, &last, head);
            let more = this.block(head, |this| {
                let next = this.arithmetic(step, vec![index, integer(1)], head);
                let next = this.let_var(next, Type::INT, head);
                this.apply(again, atoms(&[next]), head)
            });
            Expr::If(continues, more, just(Atom::UNIT, head))
        });
        Expr::If(runs, self.block(head, |_| looped), only(Expr::Atom(Atom::UNIT), head))
    }

    fn repeat(
        &mut self,
        name: &str,
        parameter: Var,
        first: Atom,
        span: Span,
        body: impl FnOnce(&mut Self, Var) -> Expr,
    ) -> Expr {
        let ty = Type::function([self.type_of(&first)].into_iter(), Type::unit());
        let var = self.program.add_variable(Some(name.to_owned()), ty, span);
        Expr::Block(self.block(span, |this| {
            let body = this.block(span, |this| body(this, var));
            let function = Function {
                var,
                parameters: vec![parameter],
                result: Type::unit(),
                body,
                role: Role::Loop,
                span,
            };
            this.push_group(true, Vec::new(), vec![function]);
            this.apply(var, vec![first], span)
        }))
    }
}
