//! The grammar of `(*@ ... *)` comments.

use super::{Findings, Parser, gospel};
use crate::ml::syntax::*;
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, lexer};
use crate::source::{Diagnostic, Span};

/// One comment, read as lqc's.
pub struct Comment<'s> {
    pub span: Span,
    pub tokens: Vec<Token<'s>>,
    /// The text of the first `(*@ ... *)` inside it.
    pub nested: Option<&'s str>,
    pub reading: Result<Vec<Specification>, Vec<Diagnostic>>,
    modules: Vec<std::sync::Arc<str>>,
}

/// Parses the specification comments at these places in the text.
pub fn specifications(text: &str, places: &[Span], findings: &mut Findings) -> Vec<Specification> {
    let comments: Vec<_> = places.iter().map(|place| comment(text, *place)).collect();
    let is_foreign = gospel::recognise(text, &comments);
    let (mut all, mut errors, mut foreign) = (Vec::new(), Vec::new(), Vec::new());
    for (comment, is_foreign) in comments.into_iter().zip(is_foreign) {
        if is_foreign {
            foreign.push(comment.span);
            continue;
        }
        findings.modules.extend(comment.modules);
        match comment.reading {
            Ok(specifications) => all.extend(specifications),
            Err(failures) => errors.extend(failures),
        }
    }
    findings.errors.extend(errors.into_iter().take(lexer::MAX_ERRORS));
    findings.warnings.extend(gospel::warning(&foreign));
    all
}

fn comment(text: &str, span: Span) -> Comment<'_> {
    let (all, errors) = lexer::lex(text, Span { start: span.start + 3, end: span.end - 2, ..span });
    let nested = all.iter().find(|token| token.kind == Kind::Specification).map(|it| it.text);
    let mut tokens = lexer::significant(&all);
    for at in 1..tokens.len() {
        match tokens[at - 1].text {
            "==>" => tokens[at - 1].kind = Kind::Implies,
            // `is` is also a name, unless a constructor follows.
            "is" if tokens[at].kind == Kind::Upper => tokens[at - 1].kind = Kind::Is,
            _ => {}
        }
    }
    let mut parser = Parser::new(&tokens);
    parser.in_specification = true;
    let reading = match errors.is_empty() {
        true => parser.specifications().map_err(|error| vec![*error]),
        false => Err(errors),
    };
    let modules = parser.modules.into_iter().collect();
    Comment { span, tokens, nested, reading, modules }
}

impl Parser<'_> {
    fn specifications(&mut self) -> Outcome<Vec<Specification>> {
        let mut all = Vec::new();
        while !self.at(Kind::Finish) {
            let start = self.span();
            let kind = if self.at(Kind::Val) || self.at_text("assume") {
                SpecificationKind::Value(self.signature()?)
            } else if self.eat(Kind::Type) {
                SpecificationKind::Type(self.alias()?)
            } else if self.eat_text("measure") {
                SpecificationKind::Measure(self.path(Self::value_name)?)
            } else if self.eat_text("qualif") {
                SpecificationKind::Qualifier(self.sequence()?)
            } else {
                return Err(self.expected("`val`, `assume val`, `type`, `measure` or `qualif`"));
            };
            all.push(Specification { kind, span: self.since(start) });
        }
        Ok(all)
    }

    fn signature(&mut self) -> Outcome<Signature> {
        let assumed = self.eat_text("assume");
        self.expect(Kind::Val, "`val`")?;
        let path = self.path(Self::value_name)?;
        let colon = self.expect(Kind::Colon, "`:`")?.span;
        let ty = self.polymorphic_type()?;
        let raises = match self.eat_text("raises") {
            true if self.eat_text("nothing") => Some(Vec::new()),
            true => Some(self.separated(Kind::Comma, Self::raised)?),
            false => None,
        };
        Ok(Signature { assumed, path, colon, ty, raises })
    }

    /// `E` or `(E when p)`.
    fn raised(&mut self) -> Outcome<(Path, Option<Expr>)> {
        if !self.at(Kind::LeftParen) {
            return Ok((self.path(Self::upper)?, None));
        }
        self.enclosed(")", |parser| {
            Ok((parser.path(Self::upper)?, parser.after(Kind::When, Self::sequence)?))
        })
    }

    fn alias(&mut self) -> Outcome<Alias> {
        let parameters = self.type_parameters()?.into_iter().map(|own| own.name).collect();
        let name = self.type_name()?;
        self.expect(Kind::Equal, "`=`")?;
        Ok(Alias { name, parameters, ty: self.ty()? })
    }
}
