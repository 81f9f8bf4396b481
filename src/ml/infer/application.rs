//! Applications. Labels are resolved here: the typed call has its arguments in the order of the
//! parameters, `None` for an optional one that is left out, and a `fun` around any that is missing.

use super::function::after;
use super::{Site, Typer, count};
use crate::anf::Literal;
use crate::ml::intrinsic::Operation;
use crate::ml::syntax::{self, ExprKind};
use crate::ml::typed::*;
use crate::ml::types::{Data, Head, Label, Ty};
use crate::ml::{Outcome, closest, error};
use crate::source::{Diagnostic, Span};

type Argument<'e> = (&'e syntax::Label, &'e syntax::Expr);

/// What a call gives one parameter.
enum Given<'e> {
    /// Still to be typed. It may be the content of an optional parameter.
    Written {
        value: &'e syntax::Expr,
        is_content: bool,
    },
    Typed(Expr),
    Missing,
}

struct Slot<'e> {
    label: Label,
    ty: Ty,
    /// The function's type once it has this argument.
    rest: Ty,
    given: Given<'e>,
}

impl Typer<'_> {
    pub(super) fn call(
        &mut self,
        function: &syntax::Expr,
        arguments: &[Argument],
        ty: Ty,
        span: Span,
    ) -> Outcome<Expr> {
        if let (ExprKind::Variable(path), [(syntax::Label::Positional, format), rest @ ..]) =
            (&function.kind, arguments)
            && let ExprKind::Literal(Literal::String(text)) = &format.kind
            && let Some(printer) = self.simple_printer(path, text, format.span)
        {
            return self.apply(printer, rest, ty, span);
        }
        let function = self.infer(function)?;
        // As in OCaml, `x |> f` and `f @@ x` are typed as `f x`, which lets `f` have labels.
        if let (Kind::Intrinsic(intrinsic), [left @ (syntax::Label::Positional, _), right]) =
            (&function.kind, arguments)
            && let Some((callee, argument)) = match intrinsic.operation {
                Operation::Pipe => Some((right.1, *left)),
                Operation::Apply => Some((left.1, *right)),
                _ => None,
            }
            && is_inferred(callee)
        {
            return self.call(callee, &[argument], ty, span);
        }
        self.apply(function, arguments, ty, span)
    }

    fn apply(
        &mut self,
        function: Expr,
        arguments: &[Argument],
        ty: Ty,
        span: Span,
    ) -> Outcome<Expr> {
        let mut left: Vec<_> =
            arguments.iter().map(|(label, it)| (self.label(label), *it)).collect();
        let (mut result, mut slots) = (function.ty, Vec::<Slot>::new());
        let ignores_labels = self.is_total_without_labels(function.ty, &left);
        while let Some(&(first, argument)) = left.first() {
            if self.types().head(result).is_none() {
                // A format says how many more arguments there are.
                self.type_arguments(&mut slots)?;
            }
            let own = self.exposed(result);
            if self.types().head(own).is_none() {
                let types = self.shaped(Head::Arrow(first), 2, own, Site::Expression(span))?;
                if first.is_optional() {
                    self.agree(
                        self.option(self.unknown(), span),
                        types[0],
                        Site::Expression(span),
                    )?;
                }
            }
            let Some((label, from, to)) = self.types().as_function(own) else {
                return Err(self.one_too_many(
                    &function,
                    (first, argument),
                    &slots,
                    arguments.len(),
                ));
            };
            let position = match ignores_labels && !label.is_optional() {
                true => Some(0),
                false => left.iter().position(|(own, _)| own.word() == label.word()),
            };
            let given = match position.map(|position| left.remove(position)) {
                Some((own, value)) => {
                    Given::Written { value, is_content: label.is_optional() && !own.is_optional() }
                }
                None if label.is_optional()
                    && left.iter().any(|(own, _)| *own == Label::Positional) =>
                {
                    Given::Typed(none(from, span))
                }
                None => Given::Missing,
            };
            slots.push(Slot { label, ty: from, rest: to, given });
            result = to;
        }
        self.type_arguments(&mut slots)?;
        if slots.is_empty() {
            return self.convert(function, ty, span);
        } else if slots.iter().any(|slot| matches!(slot.given, Given::Missing)) {
            let partial = self.abstract_missing(function, Vec::new(), slots, result, span);
            return self.convert(partial, ty, span);
        }
        self.agree(result, ty, Site::Expression(span))?;
        let arguments: Vec<_> = slots.into_iter().filter_map(Slot::into_value).collect();
        Ok(applied(function, arguments, ty, span))
    }

    /// A call that gives every argument may leave out all the labels.
    fn is_total_without_labels(&self, function: Ty, arguments: &[(Label, &syntax::Expr)]) -> bool {
        if arguments.iter().any(|(label, _)| *label != Label::Positional) {
            return false;
        }
        let (parameters, result) = self.types().uncurry(function);
        let required = parameters.iter().filter(|(label, _)| !label.is_optional());
        self.types().head(result).is_some() && required.count() == arguments.len()
    }

    fn type_arguments(&mut self, slots: &mut [Slot]) -> Outcome<()> {
        for slot in slots {
            let Given::Written { value, is_content } = slot.given else { continue };
            slot.given = Given::Typed(if is_content {
                let content = self.shaped(
                    Head::Data(Data::OPTION),
                    1,
                    slot.ty,
                    Site::Expression(value.span),
                )?;
                let kind =
                    Kind::Construct(Selector::At(1), vec![self.argument(value, content[0])?]);
                Expr { kind, ty: slot.ty, span: value.span }
            } else {
                self.argument(value, slot.ty)?
            });
        }
        Ok(())
    }

    /// Where a plain function is expected, one that starts with optional parameters loses them.
    pub(super) fn argument(&mut self, expr: &syntax::Expr, ty: Ty) -> Outcome<Expr> {
        if self.types().head(ty) != Some(Head::Arrow(Label::Positional)) || !is_inferred(expr) {
            return self.check(expr, ty);
        }
        let (value, span) = (self.infer(expr)?, expr.span);
        let (mut rest, mut defaults) = (value.ty, Vec::new());
        while let Some((Label::Optional(_), from, to)) = self.types().as_function(rest) {
            defaults.push(none(from, span));
            rest = to;
        }
        let Some((from, to)) = self.types().as_arrow(rest).filter(|_| !defaults.is_empty()) else {
            return self.convert(value, ty, span);
        };
        let mut statements = Vec::new();
        let function = self.computed_now(value, &mut statements);
        let (pattern, argument) = self.temporary("argument", from, span);
        defaults.push(argument);
        let function = lambda(pattern, applied(function, defaults, to, span), rest);
        self.convert(after(statements, function), ty, span)
    }

    /// A call with a missing argument is a function of it. All else is computed at once: the call
    /// on the arguments before it, unless they are all optional, and the arguments after it.
    fn abstract_missing(
        &mut self,
        mut function: Expr,
        mut before: Vec<(Label, Expr)>,
        slots: Vec<Slot>,
        result: Ty,
        span: Span,
    ) -> Expr {
        let (mut slots, mut so_far) = (slots.into_iter(), None);
        let missing = loop {
            match slots.next() {
                Some(Slot { label, rest, given: Given::Typed(value), .. }) => {
                    before.push((label, value));
                    so_far = Some(rest);
                }
                Some(missing) => break missing,
                None => {
                    return applied(
                        function,
                        before.into_iter().map(|it| it.1).collect(),
                        result,
                        span,
                    );
                }
            }
        };
        let mut statements = Vec::new();
        let mut later: Vec<_> = slots.collect();
        for slot in later.iter_mut().rev() {
            slot.given = match std::mem::replace(&mut slot.given, Given::Missing) {
                Given::Typed(value) => Given::Typed(self.computed_now(value, &mut statements)),
                other => other,
            };
        }
        if before.iter().all(|(label, _)| label.is_optional()) {
            let reversed = before.into_iter().rev();
            before = reversed
                .map(|(label, it)| (label, self.computed_now(it, &mut statements)))
                .collect();
            before.reverse();
        } else {
            let own = [missing.ty, missing.rest];
            let ty = so_far
                .unwrap_or_else(|| self.types().known(Head::Arrow(missing.label), &own, span));
            function = applied(function, before.drain(..).map(|it| it.1).collect(), ty, span);
        }
        let function = self.computed_now(function, &mut statements);
        let name = missing.label.word().map_or("argument".into(), |it| self.types().spelling(it));
        let (pattern, argument) = self.temporary(&name, missing.ty, span);
        before.push((missing.label, argument));
        let body = self.abstract_missing(function, before, later, result, span);
        let ty = self.types().known(Head::Arrow(missing.label), &[missing.ty, body.ty], span);
        after(statements, lambda(pattern, body, ty))
    }

    /// An expression with no effect that has this one's value, which the statements compute.
    fn computed_now(&mut self, value: Expr, statements: &mut Vec<Statement>) -> Expr {
        if matches!(value.uncast().kind, Kind::Variable(..) | Kind::Literal(_)) {
            return value;
        }
        let (pattern, variable) = self.temporary("argument", value.ty, value.span);
        statements.push(Statement::Value(pattern, value, variable.span));
        variable
    }

    fn one_too_many(
        &self,
        function: &Expr,
        (label, argument): (Label, &syntax::Expr),
        taken: &[Slot],
        given: usize,
    ) -> Box<Diagnostic> {
        let types = self.types();
        let [shown] = types.show([function.ty]);
        let unused = taken.iter().filter(|slot| !matches!(slot.given, Given::Written { .. }));
        let unused: Vec<_> =
            unused.filter_map(|slot| Some(types.spelling(slot.label.word()?))).collect();
        let is_missing =
            |slot: &&Slot| matches!(slot.given, Given::Missing) && !slot.label.is_optional();
        let required = taken.iter().find(is_missing).and_then(|slot| slot.label.word());
        let (message, remark, help) =
            match (label.word().map(|word| types.spelling(word)), required) {
                _ if taken.is_empty() => {
                    ("this is not a function, so it cannot be applied".to_owned(), None, None)
                }
                (Some(label), _) => {
                    let similar = closest(&label, unused.iter().map(|it| &**it));
                    let message = format!("this function has no parameter `~{label}`");
                    (
                        message,
                        Some("it is given here"),
                        Some(similar.map(|it| format!("did you mean `~{it}`?"))),
                    )
                }
                (None, Some(required)) => {
                    let help = format!("write `~{}:` before it", types.spelling(required));
                    let message =
                        "this function takes no more arguments without a label".to_owned();
                    (message, Some("this has none"), Some(Some(help)))
                }
                (None, None) => {
                    let taken = count(
                        taken.iter().filter(|it| !it.label.is_optional()).count(),
                        "argument",
                    );
                    (format!("this function takes {taken}, but is given {given}"), None, None)
                }
            };
        let mut error = error("type", message, function.span, format!("this is `{shown}`"))
            .label(argument.outer, remark.unwrap_or("this argument is one too many"));
        error.help =
            help.unwrap_or(Some("a `;`, an operator or parentheses may be missing".into()));
        Box::new(error)
    }
}

impl Slot<'_> {
    fn into_value(self) -> Option<Expr> {
        match self.given {
            Given::Typed(value) => Some(value),
            _ => None,
        }
    }
}

/// Whether OCaml works out the expression's type before it looks at the expected one.
fn is_inferred(expr: &syntax::Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_)
        | ExprKind::Apply(..)
        | ExprKind::Field(..)
        | ExprKind::Index(..)
        | ExprKind::Annotated(..)
        | ExprKind::Coerced(..) => true,
        ExprKind::Block(statements, last) => {
            !statements.iter().any(|it| matches!(it, syntax::Statement::Let(_)))
                && is_inferred(last)
        }
        ExprKind::If(_, yes, Some(no)) => is_inferred(yes) && is_inferred(no),
        _ => false,
    }
}

fn none(ty: Ty, span: Span) -> Expr {
    Expr { kind: Kind::Construct(Selector::At(0), Vec::new()), ty, span }
}

fn applied(function: Expr, arguments: Vec<Expr>, ty: Ty, span: Span) -> Expr {
    match arguments.is_empty() {
        true => function,
        false => Expr { kind: Kind::Apply(Box::new(function), arguments), ty, span },
    }
}

fn lambda(pattern: Pattern, body: Expr, ty: Ty) -> Expr {
    let span = body.span;
    let cases = vec![Case { pattern, guard: None, body }];
    Expr {
        kind: Kind::Function(Cases { cases, place: Span { end: span.start, ..span } }),
        ty,
        span,
    }
}
