//! The grammar of `(*@ ... *)` comments.

use chumsky::Parser;

use super::expression::Grammar;
use super::names::*;
use super::predict::Ahead::{Anything, One, Test, Word};
use super::predict::*;
use super::types;
use crate::ml::lexer;
use crate::ml::syntax::*;
use crate::ml::token::{Kind, Token};
use crate::source::{Diagnostic, Span};

/// Parses the specification comments at these places in the text.
pub fn specifications(text: &str, comments: &[Span]) -> (Vec<Specification>, Vec<Diagnostic>) {
    let (mut all, mut errors) = (Vec::new(), Vec::new());
    let lexed: Vec<_> =
        comments.iter().map(|comment| tokens(text, *comment, &mut errors)).collect();
    if errors.is_empty() && !lexed.is_empty() {
        let comment = many(Test(|tokens| kind_at(tokens, 0) != Kind::Finish), specification());
        for tokens in &lexed {
            let (specifications, failures) = super::run(comment.clone(), tokens);
            all.extend(specifications);
            errors.extend(failures);
        }
    }
    errors.truncate(lexer::MAX_ERRORS);
    (all, errors)
}

fn tokens<'s>(text: &'s str, comment: Span, errors: &mut Vec<Diagnostic>) -> Vec<Token<'s>> {
    let inside = Span { start: comment.start + 3, end: comment.end - 2, ..comment };
    let (tokens, failures) = lexer::lex(text, inside);
    errors.extend(failures);
    let mut tokens = lexer::significant(&tokens);
    for token in &mut tokens {
        match token.text {
            "==>" => token.kind = Kind::Implies,
            "is" => token.kind = Kind::Is,
            _ => {}
        }
    }
    // `is` is also a name, unless a constructor follows.
    for at in 0..tokens.len() {
        if tokens[at].kind == Kind::Is && kind_at(&tokens, at + 1) != Kind::Upper {
            tokens[at].kind = Kind::Lower;
        }
    }
    tokens
}

fn specification<'s>() -> Rule<'s, Specification> {
    let predicate = Grammar::new().sequence();
    let ty = types::ty(Some(predicate.clone()));
    let conditional = path(upper()).then(after(Kind::When, predicate.clone())).boxed();
    let exception = vec![
        (One(Kind::LeftParen), enclosed(conditional, ")")),
        (Anything, path(upper()).map(|path| (path, None)).boxed()),
    ];
    let exceptions = vec![
        (Word("nothing"), seen().to(Vec::new()).boxed()),
        (Anything, separated(select("an exception", exception), Kind::Comma)),
    ];
    let signature = flag(Word("assume"))
        .then_ignore(token(Kind::Val, "`val`"))
        .then(path(value_name()))
        .then(token(Kind::Colon, "`:`").map(|colon| colon.span))
        .then(ty.clone())
        .then(when(Word("raises"), skip(select("an exception", exceptions))))
        .map(|((((assumed, path), colon), ty), raises)| {
            SpecificationKind::Value(Signature { assumed, path, colon, ty, raises })
        })
        .boxed();
    let alias = skip(types::parameters())
        .then(lower())
        .then_ignore(token(Kind::Equal, "`=`"))
        .then(ty)
        .map(|((parameters, name), ty)| SpecificationKind::Type(Alias { name, parameters, ty }));
    let rules = vec![
        (One(Kind::Val), signature.clone()),
        (Word("assume"), signature),
        (One(Kind::Type), alias.boxed()),
        (Word("measure"), skip(path(value_name())).map(SpecificationKind::Measure).boxed()),
        (Word("qualif"), skip(predicate).map(SpecificationKind::Qualifier).boxed()),
    ];
    let kind = select("`val`, `assume val`, `type`, `measure` or `qualif`", rules);
    build(kind, |kind, span| Ok(Specification { kind, span }))
}
