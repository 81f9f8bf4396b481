//! The checks of an OCaml program, each with the exception that OCaml raises there.

use super::Lowerer;
use crate::anf::*;
use crate::ml::error;
use crate::ml::literal::integer;
use crate::ml::types::Data;
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn add_check(
        &mut self,
        kind: CheckKind,
        message: impl Into<String>,
        exception: Option<Constant>,
        span: Span,
    ) -> CheckId {
        let message = message.into();
        let check =
            Check { kind, span, message, exception, deliberate: false, related: Vec::new() };
        let is_same = |known: &&CheckId| {
            let known = self.program.check(**known);
            (known.kind, &known.message, &known.exception)
                == (kind, &check.message, &check.exception)
                && known.related.is_empty()
        };
        let known = self.checks.entry(span).or_default();
        known.iter().find(is_same).copied().unwrap_or_else(|| {
            known.push(CheckId::new(self.program.checks.len()));
            self.program.add_check(check)
        })
    }

    pub(super) fn first_line(&self, place: Span) -> Span {
        let line = self.typed.sources.text(place).lines().next().unwrap_or_default();
        Span { end: place.start + line.trim_end().len() as u32, ..place }
    }

    pub(super) fn assertion(&mut self, span: Span, place: Span) -> CheckId {
        let exception = self.located("Assert_failure", place);
        self.add_check(CheckKind::Assert, "this assertion can fail", Some(exception), span)
    }

    pub(super) fn missing_case(&mut self, place: Span) -> CheckId {
        let span = self.first_line(place);
        if self.in_measure {
            self.reject(error(
                "measure",
                "this cannot be part of a measure",
                span,
                "a case is missing here",
            ));
        }
        let exception = self.located("Match_failure", place);
        self.add_check(
            CheckKind::Match,
            "a value can reach this that no case matches",
            Some(exception),
            span,
        )
    }

    /// A check whose failure raises `Invalid_argument argument`.
    pub(super) fn invalid_argument(
        &mut self,
        kind: CheckKind,
        message: &str,
        argument: &str,
        span: Span,
    ) -> CheckId {
        let argument = Constant::Literal(Literal::String(argument.as_bytes().into()));
        let exception = Constant::Exception(self.predefined("Invalid_argument"), vec![argument]);
        self.add_check(kind, message, Some(exception), span)
    }

    /// `shown` is the exception as the source would write it, as far as it is known.
    pub(super) fn raise(
        &mut self,
        exception: Atom,
        shown: Option<String>,
        kind: CheckKind,
        span: Span,
    ) -> Expr {
        let deliberate = self.typed.sources.is_users(span);
        let message = match (shown, deliberate) {
            (Some(shown), true) => format!("`{shown}` can be raised here and never caught"),
            (None, true) => "this exception can be raised and never caught".to_owned(),
            (Some(shown), false) if kind == CheckKind::Bounds => {
                format!("an index or a size can be out of bounds, which raises `{shown}`")
            }
            (Some(shown), false) => format!("this call can raise `{shown}`"),
            (None, false) => "this call can raise an exception".to_owned(),
        };
        let check = self.add_check(kind, message, None, span);
        self.program.checks[check.index()].deliberate = deliberate;
        Expr::Raise(exception, check)
    }

    /// One of `Stdlib`'s exceptions, which are declared before any other.
    pub(super) fn predefined(&self, name: &str) -> usize {
        let all = &self.typed.types.data(Data::EXN).constructors;
        all.iter().position(|constructor| constructor.name == name).unwrap_or_default()
    }

    /// An exception that holds a file's name, a line from 1 and a column in bytes from 0.
    fn located(&mut self, name: &str, place: Span) -> Constant {
        let file = self.typed.sources.file(place.file);
        let starts = self.line_starts.entry(place.file).or_insert_with(|| {
            std::iter::once(0)
                .chain(file.text.match_indices('\n').map(|(at, _)| at as u32 + 1))
                .collect()
        });
        let line = starts.partition_point(|start| *start <= place.start);
        let column = place.start - starts[line - 1];
        let parts = [
            Literal::String(file.name.as_bytes().into()),
            integer(line as i128),
            integer(column.into()),
        ];
        Constant::Exception(
            self.predefined(name),
            vec![Constant::Tuple(parts.map(Constant::Literal).into())],
        )
    }
}
