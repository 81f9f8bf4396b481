//! `match`, `try` and the patterns of `let`. An arm that several paths reach becomes a function.

use super::decision::{Row, Tree};
use super::{Lowerer, atoms};
use crate::anf::*;
use crate::ml::typed::{self, Binder, Case, Cases, Kind, Order, Pattern, PatternKind, Selector};
use crate::ml::types::Data;
use crate::source::Span;

/// What happens to a value that no case covers.
#[derive(Clone, Copy)]
enum Fallback {
    /// `Match_failure` at this place, for which no check has been made yet.
    Unmatched(Span),
    Fail(CheckId),
    Reraise(Var),
}

enum Target<'t> {
    Body(&'t typed::Expr),
    Shared(Var, Vec<Binder>),
    /// Gives the values of these variables, as a tuple unless there is one.
    Values(Vec<Binder>),
}

struct Arms<'t> {
    /// The guard and the body of each case.
    targets: Vec<(Option<Target<'t>>, Target<'t>)>,
    fallback: Fallback,
    span: Span,
}

impl<'t> Lowerer<'t> {
    pub(super) fn examine(&mut self, subject: &'t typed::Expr, cases: &'t Cases) -> Expr {
        let is_apart =
            |case: &Case| matches!(case.pattern.kind, PatternKind::Any | PatternKind::Product(_));
        if let Kind::Tuple(parts, order) = &subject.kind
            && cases.cases.iter().all(is_apart)
        {
            // The tuple need not be built.
            let values = self.operands(parts, *order);
            let places: Vec<_> = values
                .into_iter()
                .zip(parts)
                .map(|(value, part)| self.place(value, part.span))
                .collect();
            return self.cases(
                &cases.cases,
                &places,
                Pattern::parts,
                Fallback::Unmatched(cases.place),
                cases.place,
            );
        }
        let subject = self.atom(subject);
        self.select(subject, cases)
    }

    pub(super) fn select(&mut self, subject: Atom, Cases { cases, place }: &'t Cases) -> Expr {
        if let [Case { pattern, guard: None, body }] = &cases[..]
            && pattern.is_plain()
        {
            self.take_apart(pattern, subject, pattern.span);
            return Expr::Block(self.branch(body));
        }
        let subject = self.place(subject, *place);
        self.cases(cases, &[subject], std::slice::from_ref, Fallback::Unmatched(*place), *place)
    }

    pub(super) fn handle(
        &mut self,
        body: &'t typed::Expr,
        cases: &'t Cases,
        handlers: &'t [Case],
    ) -> Expr {
        let span = cases.place;
        let ty = self.ty(body.ty, body.span);
        let (body, result) = (self.branch(body), self.temporary(ty, span));
        let success = self.block(span, |this| match cases.cases.is_empty() {
            true => Expr::Atom(Atom::Var(result)),
            false => this.select(Atom::Var(result), cases),
        });
        let exception = self.exception_variable(span);
        self.unsettled.handlers.extend(self.typed.sources.is_users(span).then_some(exception));
        let fallback = Fallback::Reraise(exception);
        let handler = self.block(span, |this| {
            this.cases(handlers, &[exception], std::slice::from_ref, fallback, span)
        });
        let mut catches = Some(Vec::new());
        handlers.iter().for_each(|case| note_constructors(&case.pattern, &mut catches));
        self.assume_enough_memory(exception, handlers);
        Expr::Try(Box::new(Try { body, result, success, exception, handler, catches }))
    }

    pub(super) fn exception_variable(&mut self, span: Span) -> Var {
        let ty = Type::Data(self.data(Data::EXN, span), Default::default());
        self.temporary(ty, span)
    }

    /// `let pattern = value`. The steps that follow stay in the same block.
    pub(super) fn define(&mut self, pattern: &'t Pattern, value: &'t typed::Expr, place: Span) {
        // OCaml matches each part of a written tuple as soon as it has computed it.
        if let (PatternKind::Product(patterns), Kind::Tuple(parts, Order::RightToLeft)) =
            (&pattern.kind, &value.kind)
            && (!pattern.is_plain() || pattern.reads_state(&self.typed.types))
        {
            let pairs = patterns.iter().zip(parts).rev();
            return pairs.for_each(|(pattern, part)| self.define(pattern, part, place));
        }
        if let (PatternKind::Product(patterns), Kind::Tuple(parts, order), true) =
            (&pattern.kind, &value.kind, pattern.is_plain())
        {
            for ((pattern, atom), part) in
                patterns.iter().zip(self.operands(parts, *order)).zip(parts)
            {
                self.take_apart(pattern, atom, part.span);
            }
            return;
        }
        let subject = self.atom(value);
        if pattern.is_plain() {
            return self.take_apart(pattern, subject, value.span);
        }
        let (binders, span) = (pattern.binders(), pattern.span);
        let types: Vec<_> =
            binders.iter().map(|binder| self.ty(self.typed.binder(*binder).ty, span)).collect();
        let row =
            Row::new(0, false).with(&[self.place(subject, span)], std::slice::from_ref(pattern));
        self.decisions = 0;
        let tree = self.decide(vec![row], 0);
        let mut arms = Arms {
            targets: vec![(None, Target::Values(binders.clone()))],
            fallback: Fallback::Unmatched(place),
            span,
        };
        let values = Expr::Block(self.emit_block(tree, &mut arms));
        if let ([binder], [ty]) = (&binders[..], &types[..]) {
            let value = self.let_atom(values, ty.clone(), span);
            return self.bind(*binder, value, span);
        }
        let values = self.let_atom(values, Type::Tuple(types[..].into()), span);
        for (at, (binder, ty)) in binders.into_iter().zip(types).enumerate() {
            let value = self.let_atom(Expr::Field(values.clone(), at), ty, span);
            self.bind(binder, value, span);
        }
    }

    /// Binds the variables of a pattern that cannot fail.
    pub(super) fn take_apart(&mut self, pattern: &'t Pattern, value: Atom, span: Span) {
        if let PatternKind::Alias(inner, binder) = &pattern.kind {
            self.bind(*binder, value.clone(), span);
            return self.take_apart(inner, value, span);
        }
        if pattern.parts().iter().all(Pattern::is_any) {
            return;
        }
        let ty = self.ty(pattern.ty, span);
        let value = self.cast(value, &ty, span);
        for (at, part) in pattern.parts().iter().enumerate().filter(|(_, part)| !part.is_any()) {
            let field = self.field(value.clone(), at, part.span);
            self.take_apart(part, field, part.span);
        }
    }

    pub(super) fn place(&mut self, value: Atom, span: Span) -> Var {
        let ty = self.type_of(&value);
        self.let_var(Expr::Atom(value), ty, span)
    }

    /// `columns` gives the patterns that a case has for the places.
    fn cases(
        &mut self,
        cases: &'t [Case],
        places: &[Var],
        columns: fn(&'t Pattern) -> &'t [Pattern],
        fallback: Fallback,
        span: Span,
    ) -> Expr {
        let row = |(arm, case): (usize, &'t Case)| {
            Row::new(arm, case.guard.is_some()).with(places, columns(&case.pattern))
        };
        self.decisions = 0;
        let tree = self.decide(cases.iter().enumerate().map(row).collect(), 0);
        let mut uses = vec![0; cases.len()];
        tree.count_arms(&mut uses);
        Expr::Block(self.block(span, |this| {
            let targets = cases.iter().zip(uses).map(|(case, uses)| {
                let guard =
                    case.guard.as_ref().map(|guard| this.target(&case.pattern, guard, uses));
                (guard, this.target(&case.pattern, &case.body, uses))
            });
            let mut arms = Arms { targets: targets.collect(), fallback, span };
            this.emit(tree, &mut arms)
        }))
    }

    /// A guard or a body that this many paths reach.
    fn target(&mut self, pattern: &Pattern, body: &'t typed::Expr, uses: usize) -> Target<'t> {
        if uses <= 1 || matches!(body.kind, Kind::Literal(_) | Kind::Variable(..)) {
            return Target::Body(body);
        }
        let (binders, span) = (pattern.binders(), body.span);
        let mut parameters: Vec<_> = binders.iter().map(|binder| self.named(*binder)).collect();
        self.values.extend(binders.iter().copied().zip(atoms(&parameters)));
        if parameters.is_empty() {
            parameters.push(self.temporary(Type::unit(), span));
        }
        let result = self.ty(body.ty, span);
        let function = self.generated(parameters, result, span, |this, _| this.expr(body));
        Target::Shared(self.push_function(function), binders)
    }

    fn emit_block(&mut self, tree: Tree, arms: &mut Arms<'t>) -> Block {
        self.block(arms.span, |this| this.emit(tree, arms))
    }

    fn emit(&mut self, tree: Tree, arms: &mut Arms<'t>) -> Expr {
        match tree {
            Tree::After(mut steps, tree) => {
                self.steps.append(&mut steps);
                self.emit(*tree, arms)
            }
            Tree::If(test, yes, no) => {
                Expr::If(test, self.emit_block(*yes, arms), self.emit_block(*no, arms))
            }
            Tree::Switch(scrutinee, cases, default) => {
                let arm = |(constructor, fields, tree)| Arm {
                    constructor,
                    fields,
                    body: self.emit_block(tree, arms),
                };
                let cases = cases.into_iter().map(arm).collect();
                Expr::Match {
                    scrutinee,
                    arms: cases,
                    default: default.map(|tree| self.emit_block(*tree, arms)),
                }
            }
            Tree::Impossible => self.unreachable(arms.span),
            Tree::Missing => match arms.fallback {
                Fallback::Unmatched(place) => {
                    arms.fallback = Fallback::Fail(self.missing_case(place));
                    self.emit(Tree::Missing, arms)
                }
                Fallback::Fail(check) => Expr::Fail(check),
                Fallback::Reraise(exception) => Expr::Reraise(exception),
            },
            Tree::Arm { arm, bindings, otherwise } => {
                for (binder, var) in bindings {
                    self.bind(binder, Atom::Var(var), self.typed.binder(binder).span);
                }
                let span = arms.span;
                let (guard, target) = &arms.targets[arm];
                let test = guard.as_ref().map(|guard| match guard {
                    Target::Body(guard) => self.atom(guard),
                    shared => {
                        let call = self.reach(shared, span);
                        self.let_atom(call, Type::Bool, span)
                    }
                });
                let body = self.block(span, |this| this.reach(target, span));
                match test.zip(otherwise) {
                    Some((test, otherwise)) => {
                        Expr::If(test, body, self.emit_block(*otherwise, arms))
                    }
                    None => Expr::Block(body),
                }
            }
        }
    }

    fn reach(&mut self, target: &Target<'t>, span: Span) -> Expr {
        let values = |binders: &[Binder]| {
            binders.iter().filter_map(|binder| self.values.get(binder).cloned()).collect::<Vec<_>>()
        };
        match target {
            Target::Body(body) => Expr::Block(self.branch(body)),
            Target::Shared(function, binders) if binders.is_empty() => {
                self.apply(*function, vec![Atom::UNIT], span)
            }
            Target::Shared(function, binders) => self.apply(*function, values(binders), span),
            Target::Values(binders) => match <[Atom; 1]>::try_from(values(binders)) {
                Ok([value]) => Expr::Atom(value),
                Err(values) if values.is_empty() => Expr::Atom(Atom::UNIT),
                Err(values) => Expr::Tuple(values),
            },
        }
    }
}

/// Adds the exceptions that a pattern may match. `None` stands for all.
fn note_constructors(pattern: &Pattern, catches: &mut Option<Vec<usize>>) {
    match (&pattern.kind, catches.as_mut()) {
        (PatternKind::Construct(Selector::At(constructor), _), Some(all))
            if !all.contains(constructor) =>
        {
            all.push(*constructor)
        }
        (PatternKind::Construct(Selector::At(_), _), _) => {}
        (PatternKind::Alias(..) | PatternKind::Or(_), _) => {
            pattern.parts().iter().for_each(|part| note_constructors(part, catches))
        }
        _ => *catches = None,
    }
}
