//! Where two types meet, and the error if they differ.

use super::Typer;
use super::skip::unmodelled;
use crate::ml::Outcome;
use crate::ml::types::{Clash, Head, Label, Mode, Node, Ty, too_large};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub enum Site {
    Expression(Span),
    Pattern(Span),
    /// A refinement signature, or an item of a module type.
    Signature(Span),
}

impl Site {
    pub fn span(self) -> Span {
        let (Site::Expression(span) | Site::Pattern(span) | Site::Signature(span)) = self;
        span
    }
}

impl Typer<'_> {
    /// Unifies the type found at a site with the one expected there.
    pub(super) fn agree(&self, found: Ty, expected: Ty, site: Site) -> Outcome<()> {
        let outcome = self.types().unify(found, expected, Mode::Plain);
        outcome.map(drop).map_err(|clash| self.mismatch(clash, found, expected, site))
    }

    pub(super) fn mismatch(
        &self,
        clash: Clash,
        found: Ty,
        expected: Ty,
        site: Site,
    ) -> Box<Diagnostic> {
        let types = self.types();
        let [has, wanted] = types.show([found, expected]);
        let message = match site {
            Site::Expression(_) => format!("this has type `{has}`, but `{wanted}` is expected"),
            Site::Pattern(_) => {
                format!("this pattern matches `{has}`, but the value is `{wanted}`")
            }
            Site::Signature(_) => {
                format!("this signature says `{has}`, but the definition is `{wanted}`")
            }
        };
        let error =
            Diagnostic::error("type", message).label(site.span(), format!("this is `{has}`"));
        Box::new(match clash {
            Clash::TooLarge => return too_large(site.span()),
            Clash::Conjunction => {
                return unmodelled("a tag whose payload has two types", site.span());
            }
            Clash::Cyclic => error.note("the type would have to contain itself"),
            Clash::Tag(tag) => {
                error.note(format!("only one of them allows the tag `{}", types.spelling(tag)))
            }
            Clash::Escape(local) => {
                let [name] = types.show([local]);
                error.note(format!("the type `{name}` would be known outside its function"))
            }
            Clash::Different(one, other) => {
                let error = self.with_origins(error, [found, expected, one, other], site);
                match self.advice(one, other, site) {
                    Some(advice) => error.help(advice),
                    None => error,
                }
            }
        })
    }

    /// Points to where the two parts that differ, the last of `types`, got their types.
    fn with_origins(&self, mut error: Diagnostic, types: [Ty; 4], site: Site) -> Diagnostic {
        let [_, _, one, other] = self.types().show(types);
        let reasons =
            [(types[2], one, "comes from here"), (types[3], other, "is expected because of this")];
        for (part, shown, reason) in reasons {
            if let Node::Known { origin, .. } = self.types().node(part)
                && origin.file == site.span().file
                && !origin.range().is_empty()
                && error.labels.iter().all(|label| label.span != origin)
            {
                error = error.label(origin, format!("`{shown}` {reason}"));
            }
        }
        error
    }

    fn advice(&self, one: Ty, other: Ty, site: Site) -> Option<String> {
        let types = self.types();
        let is_expression = matches!(site, Site::Expression(_));
        Some(match (types.head(one)?, types.head(other)?) {
            (Head::Int, Head::Float) | (Head::Float, Head::Int) => {
                "floats have their own operators, such as `+.`, and `float_of_int` converts".into()
            }
            (Head::Arrow(_), Head::Arrow(_)) => "the labels differ, or their order does".into(),
            (Head::Arrow(Label::Named(label)), _) if is_expression => {
                format!("the argument `~{}` may be missing", types.spelling(label))
            }
            (Head::Arrow(_), _) if is_expression => "an argument may be missing".into(),
            _ => return None,
        })
    }
}
