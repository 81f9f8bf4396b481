//! Expressions, evaluated in the order that `ocamlc` uses.

use super::{Lowerer, atoms, boolean, integer, just, only};
use crate::anf::*;
use crate::ml::intrinsic::Operation;
use crate::ml::typed::{self, Kind, Order, Pattern, Statement};
use crate::ml::types::Ty;
use crate::source::Span;

impl<'t> Lowerer<'t> {
    pub(super) fn statement(&mut self, statement: &'t Statement) {
        match statement {
            Statement::Functions(group) => self.group(group),
            Statement::Value(pattern, value, place) => {
                self.define(pattern, value, *place);
                pattern.binders().into_iter().for_each(|binder| self.value_signature(binder));
            }
            Statement::Cyclic(group, values) => self.cyclic(group, values),
            Statement::Slot(slot) => {
                self.typed.slots[*slot].iter().for_each(|it| self.statement(it))
            }
            Statement::Skipped(skipped, reach) => self.skipped_item(*skipped, *reach),
        }
    }

    /// Each value starts as a placeholder, which is replaced once the value has been built.
    fn cyclic(&mut self, functions: &'t typed::Group, values: &'t [(typed::Binder, typed::Expr)]) {
        let mut holes = Vec::new();
        for (binder, value) in values {
            let ty = self.ty(self.typed.binder(*binder).ty, value.span);
            holes.push(self.primitive(Primitive::Hole(ty.clone()), &[], ty, value.span));
            self.values.extend(holes.last().map(|hole| (*binder, hole.clone())));
        }
        if !functions.functions.is_empty() {
            self.group(functions);
        }
        for ((binder, value), hole) in values.iter().zip(holes) {
            let built = self.atom(value);
            self.bind(*binder, built, value.span);
            let tie = Expr::Primitive(Primitive::Tie, vec![hole, self.values[binder].clone()]);
            self.perform(tie, value.span);
        }
        values.iter().for_each(|(binder, _)| self.value_signature(*binder));
    }

    pub(super) fn atom(&mut self, expr: &'t typed::Expr) -> Atom {
        let value = self.expr(expr);
        self.let_typed(value, expr.ty, expr.span)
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
            Kind::Variable(..) | Kind::Cast(_) | Kind::Format(_) => {
                let ((value, from), to) = (self.at_own_type(expr), self.ty(expr.ty, span));
                self.cast_result(value, from, &to, span)
            }
            Kind::Foreign(_) => self.call(expr, &[], Vec::new(), expr.ty, span),
            Kind::Input(name) => {
                let any = typed::Refined::plain(&self.typed.types, expr.ty, span);
                self.stop_unless_inventable(expr.ty, span);
                let (value, _) = self.passed_in(InputKind::Argument, name, (&any, expr.ty), span);
                self.hand_out_cells(std::slice::from_ref(&value), span);
                Expr::Atom(value)
            }
            Kind::Fresh => Expr::Primitive(Primitive::Computed(Computed::Fresh), Vec::new()),
            Kind::Undefined(message) => {
                let check = self.add_check(CheckKind::Undefined, *message, None, span);
                self.unspecified(Type::unit(), span);
                Expr::Fail(check)
            }
            Kind::Unreachable => self.unreachable(span),
            Kind::Intrinsic(intrinsic) if intrinsic.arity == 0 => {
                self.call(expr, &[], Vec::new(), expr.ty, span)
            }
            Kind::Intrinsic(_) | Kind::Function(_) => self.anonymous(expr),
            Kind::Apply(function, arguments) => {
                self.call(function, arguments, Vec::new(), expr.ty, span)
            }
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
            Kind::Construct(selector, fields) => self.construct(selector, fields, expr.ty, span),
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
                let ((value, from), to) =
                    (self.read_field(value, *field, span), self.ty(expr.ty, span));
                self.cast_result(value, from, &to, span)
            }
            Kind::SetField(record, field, value) => {
                let (content, target) = (self.atom(value), self.atom(record));
                self.set_field(target, *field, content, span)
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

    /// The value at the type that the core has for it, which may not be the one at which it is used.
    fn at_own_type(&mut self, expr: &'t typed::Expr) -> (Expr, Type) {
        let span = expr.span;
        match &expr.kind {
            Kind::Cast(inner) | Kind::Format(inner) => self.at_own_type(inner),
            Kind::Variable(binder, instance) => {
                let instance = instance.iter().map(|ty| self.ty(*ty, span)).collect();
                let ty = self.ty(expr.ty, span);
                self.variable(*binder, instance, ty, span)
            }
            _ => (self.expr(expr), self.ty(expr.ty, span)),
        }
    }

    /// Where no run gets, because of what OCaml's types say.
    pub(super) fn unreachable(&mut self, span: Span) -> Expr {
        self.perform(Expr::Assume(boolean(false)), span);
        Expr::Exit
    }

    /// `function arguments later`, where `later` has been evaluated already.
    pub(super) fn call(
        &mut self,
        function: &'t typed::Expr,
        arguments: &'t [typed::Expr],
        later: Vec<Atom>,
        result: Ty,
        span: Span,
    ) -> Expr {
        let wanted = self.ty(result, span);
        // Through a signature's `val`, which is a cast, these are ordinary functions.
        if let Kind::Intrinsic(intrinsic) = &function.kind {
            match (&intrinsic.operation, arguments) {
                (Operation::And, [left, right])
                    if self.are_booleans([left.ty, right.ty, result], span) =>
                {
                    return Expr::If(
                        self.atom(left),
                        self.branch(right),
                        just(boolean(false), left.span),
                    );
                }
                (Operation::Or, [left, right])
                    if self.are_booleans([left.ty, right.ty, result], span) =>
                {
                    return Expr::If(
                        self.atom(left),
                        just(boolean(true), left.span),
                        self.branch(right),
                    );
                }
                (Operation::Pipe, [argument, function, rest @ ..])
                | (Operation::Apply, [function, argument, rest @ ..]) => {
                    let rest = self.operands(rest, Order::RightToLeft);
                    let later = [vec![self.atom(argument)], rest, later].concat();
                    return self.call(function, &[], later, result, span);
                }
                _ => {}
            }
        }
        let mut all = [self.operands(arguments, Order::RightToLeft), later].concat();
        let function = function.uncast();
        let (callee, ty) = match &function.kind {
            Kind::Apply(inner, first) => return self.call(inner, first, all, result, span),
            Kind::Foreign(name) => return self.foreign(name, all, &wanted, span),
            Kind::Intrinsic(intrinsic) if intrinsic.arity <= all.len() => {
                let (parameters, result) = self.split_arrows(function.ty, intrinsic.arity);
                let mut own = Vec::new();
                for (argument, ty) in all.drain(..intrinsic.arity).zip(&parameters) {
                    let ty = self.ty(*ty, span);
                    own.push(self.cast(argument, &ty, span));
                }
                if intrinsic.operation == Operation::External {
                    self.stop_unless_inventable(result, span);
                }
                let ty = self.ty(result, span);
                match self.intrinsic(intrinsic, own, &parameters, ty.clone(), span) {
                    Expr::Atom(value) => (Expr::Atom(self.cast(value, &ty, span)), ty),
                    value => (value, ty),
                }
            }
            _ => self.at_own_type(function),
        };
        if all.is_empty() {
            return self.cast_result(callee, ty, &wanted, span);
        }
        let callee = self.let_var(callee, ty, function.span);
        self.apply_at(callee, all, &wanted, span)
    }

    fn are_booleans(&mut self, types: [Ty; 3], span: Span) -> bool {
        types.into_iter().all(|ty| self.ty(ty, span) == Type::Bool)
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

    /// `let rec loop () = if test then (body; loop ()) in loop ()`
    fn while_loop(&mut self, test: &'t typed::Expr, body: &'t typed::Expr, span: Span) -> Expr {
        let head = Span { end: test.span.end, ..span };
        let parameter = self.temporary(Type::unit(), head);
        self.repeat(Some("while"), parameter, Atom::UNIT, head, |this, again| {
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
        let looped = self.repeat(Some("for"), parameter, first, head, |this, again| {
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

    /// A loop with no name is not shown to the user.
    pub(super) fn repeat(
        &mut self,
        name: Option<&str>,
        parameter: Var,
        first: Atom,
        span: Span,
        body: impl FnOnce(&mut Self, Var) -> Expr,
    ) -> Expr {
        let ty = Type::function([self.type_of(&first)].into_iter(), Type::unit());
        let var = self.program.add_variable(name.map(str::to_owned), ty, span);
        Expr::Block(self.block(span, |this| {
            let body = this.block(span, |this| body(this, var));
            let function = Function {
                var,
                parameters: vec![parameter],
                result: Type::unit(),
                body,
                role: if name.is_some() { Role::Loop } else { Role::Generated },
                span,
            };
            this.push_group(true, Vec::new(), vec![function]);
            this.apply(var, vec![first], span)
        }))
    }
}
