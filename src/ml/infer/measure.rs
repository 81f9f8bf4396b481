//! Shows that a measure is total: it and all that it calls are pure, first-order and structurally
//! recursive. That their matches are exhaustive is seen when those are lowered.

use rustc_hash::FxHashMap;

use super::{Site, Typer};
use crate::anf::{Arithmetic, Literal, Primitive};
use crate::ml::intrinsic::Operation;
use crate::ml::syntax::Name;
use crate::ml::typed::*;
use crate::ml::types::{Head, Ty};
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

/// How a value is related to the parameter that recursion must shrink.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Size {
    Unrelated,
    Same,
    Smaller,
}

/// A walk over one group of functions.
struct Walk<'g> {
    group: &'g [(Binder, &'g Expr)],
    /// The position of the parameter that must shrink.
    position: usize,
    sizes: FxHashMap<Binder, Size>,
    /// The first recursive call that does not shrink it.
    stuck: Option<Span>,
    /// The type variables at which it compares, which could fail if they stood for functions.
    compared: Vec<Ty>,
}

impl Typer<'_> {
    pub(super) fn check_measures(
        &mut self,
        bound: &[(Name, Binder)],
        group: &[(Binder, &Expr)],
    ) -> Outcome<()> {
        for (name, binder) in bound {
            if !self.here.file.specifications.measures.contains(&name.span) {
                continue;
            }
            let ty = self.program.binder(*binder).ty;
            let is_measure = self.types().as_arrow(ty).is_some_and(|(from, to)| {
                self.types().as_data(from).is_some()
                    && matches!(self.types().head(to), Some(Head::Int | Head::Bool))
            });
            if !is_measure || group.len() < bound.len() {
                let [shown] = self.types().show([ty]);
                let message =
                    "a measure takes one list, variant or record, and gives an `int` or a `bool`";
                return Err(error("measure", message, name.span, format!("this is `{shown}`")));
            }
            let why = |error: Box<Diagnostic>| {
                Box::new(error.note(format!("the measure `{}` must be total", name.text)))
            };
            for compared in self.total_group(group).map_err(why)? {
                if self.types().head(compared).is_none() {
                    self.agree(
                        compared,
                        self.base(Head::Int, name.span),
                        Site::Expression(name.span),
                    )?;
                }
            }
            self.binder_mut(*binder).totality = Totality::Measure;
        }
        Ok(())
    }

    /// Marks the group as total, and gives the type variables at which it compares.
    fn total_group(&mut self, group: &[(Binder, &Expr)]) -> Outcome<Vec<Ty>> {
        let mut stuck = None;
        for position in 0.. {
            let mut walk = Walk {
                group,
                position,
                sizes: FxHashMap::default(),
                stuck: None,
                compared: Vec::new(),
            };
            let mut most = 0;
            for (binder, function) in group {
                if !matches!(function.kind, Kind::Function(_)) {
                    return Err(not_total(
                        "this must be a function with its parameters written out",
                        function.span,
                    ));
                }
                most = most.max(self.total_function(function, 0, &mut walk)?);
                let info = self.binder_mut(*binder);
                if info.totality == Totality::Unknown {
                    info.totality = Totality::Total;
                }
            }
            if walk.stuck.is_none() {
                return Ok(walk.compared);
            }
            stuck = stuck.max(walk.stuck);
            if position + 1 >= most {
                break;
            }
        }
        let message = "this call must be on a part of the argument that a pattern took out";
        Err(not_total(message, stuck.unwrap_or(group[0].1.span)))
    }

    /// Gives the number of parameters, of which `taken` came before.
    fn total_function(&mut self, function: &Expr, taken: usize, walk: &mut Walk) -> Outcome<usize> {
        let Kind::Function(Cases { cases, .. }) = &function.kind else {
            return self.total(function, walk).map(|()| taken);
        };
        let mut most = 0;
        for case in cases {
            self.immutable(case.pattern.ty, case.pattern.span)?;
            walk.relate(
                &case.pattern,
                if taken == walk.position { Size::Same } else { Size::Unrelated },
            );
            case.guard.iter().try_for_each(|guard| self.total(guard, walk))?;
            most = most.max(self.total_function(&case.body, taken + 1, walk)?);
        }
        Ok(most)
    }

    fn immutable(&self, ty: Ty, span: Span) -> Outcome<()> {
        let is_unfit = |head| match head {
            Head::Data(data) => {
                let own = self.types().data(data);
                own.is_extensible() || own.is_erased || own.fields().any(|field| field.mutable)
            }
            _ => matches!(head, Head::Arrow(_) | Head::Array | Head::Tags | Head::Unmodelled),
        };
        match self.types().mentions(ty, is_unfit) {
            true => {
                Err(not_total("this can hold a function, an exception or something mutable", span))
            }
            false => Ok(()),
        }
    }

    fn total(&mut self, expr: &Expr, walk: &mut Walk) -> Outcome<()> {
        self.immutable(expr.ty, expr.span)?;
        let parts: Vec<&Expr> = match &expr.kind {
            Kind::Literal(_) => Vec::new(),
            Kind::Variable(binder, _)
                if walk.sizes.contains_key(binder)
                    || self.program.binder(*binder).constant.is_some() =>
            {
                Vec::new()
            }
            Kind::Variable(..) => {
                return Err(not_total("this is neither a parameter nor a literal", expr.span));
            }
            Kind::Apply(function, arguments) => {
                self.total_call(function, arguments, expr.span, walk)?;
                arguments.iter().collect()
            }
            Kind::If(parts) => parts.iter().collect(),
            Kind::Tuple(parts, _) | Kind::Construct(_, parts) | Kind::List(parts) => {
                parts.iter().collect()
            }
            Kind::Record(base, fields) => {
                base.as_deref().into_iter().chain(fields.iter().flatten()).collect()
            }
            Kind::Field(inner, _) | Kind::Cast(inner) => vec![inner],
            Kind::Match(subject, Cases { cases, .. }, handlers) if handlers.is_empty() => {
                self.total(subject, walk)?;
                cases.iter().for_each(|case| walk.examine(&case.pattern, subject));
                cases.iter().flat_map(|case| case.guard.iter().chain([&case.body])).collect()
            }
            Kind::Block(statements, last) => {
                for statement in statements {
                    let Statement::Value(pattern, value, _) = statement else {
                        return Err(not_total(
                            "this has a local function or a polymorphic value",
                            expr.span,
                        ));
                    };
                    self.total(value, walk)?;
                    walk.examine(pattern, value);
                }
                vec![last]
            }
            _ => return Err(not_total("this can fail, loop or have an effect", expr.span)),
        };
        parts.into_iter().try_for_each(|part| self.total(part, walk))
    }

    fn total_call(
        &mut self,
        function: &Expr,
        arguments: &[Expr],
        span: Span,
        walk: &mut Walk,
    ) -> Outcome<()> {
        let mut compared = Vec::new();
        match &function.uncast().kind {
            Kind::Intrinsic(intrinsic) => match (&intrinsic.operation, arguments) {
                (Operation::Compare(_) | Operation::Order, [first, ..]) => compared.push(first.ty),
                (
                    Operation::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder),
                    [_, divisor],
                ) if !matches!(divisor.kind, Kind::Literal(Literal::Int(..=-1 | 1.., _))) => {
                    return Err(not_total("this divisor could be zero", divisor.span));
                }
                (
                    Operation::Arithmetic(_) | Operation::Step(_) | Operation::And | Operation::Or,
                    _,
                ) => {}
                (Operation::Component(_) | Operation::Identity, _) => {}
                (
                    Operation::Total(Primitive::Not | Primitive::Length | Primitive::Convert(_)),
                    _,
                ) => {}
                _ => {
                    return Err(not_total(
                        "this can fail or have an effect, or a proof cannot follow it",
                        span,
                    ));
                }
            },
            Kind::Variable(binder, _) if walk.group.iter().any(|(own, _)| own == binder) => {
                if arguments
                    .get(walk.position)
                    .is_none_or(|argument| walk.size(argument) != Size::Smaller)
                {
                    walk.stuck.get_or_insert(span);
                }
            }
            Kind::Variable(binder, instance)
                if let Some(group) = self.program.binder(*binder).group.clone() =>
            {
                if !self.compares_parameters.contains_key(binder) {
                    let functions: Vec<_> =
                        group.functions.iter().map(|(binder, value)| (*binder, value)).collect();
                    let inner =
                        self.total_group(&functions).map_err(|error| match error.span() {
                            Some(place) if place.file == span.file => error,
                            _ => not_total("this function is not known to be total", function.span),
                        })?;
                    self.compares_parameters.insert(*binder, !inner.is_empty());
                }
                compared.extend(instance.iter().filter(|_| self.compares_parameters[binder]));
            }
            _ => return Err(not_total("this is not a top-level function", function.span)),
        }
        walk.compared.extend(self.types().unknowns(&compared).unwrap_or_default());
        Ok(())
    }
}

impl Walk<'_> {
    fn size(&self, expr: &Expr) -> Size {
        match &expr.kind {
            Kind::Variable(binder, _) => self.sizes.get(binder).copied().unwrap_or(Size::Unrelated),
            Kind::Field(record, _) if self.size(record) != Size::Unrelated => Size::Smaller,
            _ => Size::Unrelated,
        }
    }

    fn examine(&mut self, pattern: &Pattern, subject: &Expr) {
        match (&pattern.kind, &subject.kind) {
            (PatternKind::Product(patterns), Kind::Tuple(parts, _)) => {
                patterns.iter().zip(parts).for_each(|(pattern, part)| self.examine(pattern, part));
            }
            _ => self.relate(pattern, self.size(subject)),
        }
    }

    fn relate(&mut self, pattern: &Pattern, size: Size) {
        if let PatternKind::Alias(_, binder) = pattern.kind {
            // Of the sides of an or-pattern, the least favourable counts.
            self.sizes.entry(binder).and_modify(|own| *own = size.min(*own)).or_insert(size);
        }
        let is_whole = matches!(pattern.kind, PatternKind::Alias(..) | PatternKind::Or(_));
        let inner = if is_whole || size == Size::Unrelated { size } else { Size::Smaller };
        pattern.parts().iter().for_each(|part| self.relate(part, inner));
    }
}

fn not_total(label: &str, span: Span) -> Box<Diagnostic> {
    error("measure", "this cannot be part of a measure", span, label)
}
