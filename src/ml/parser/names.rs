//! The grammar of names, paths and literals.

use chumsky::Parser;

use super::predict::Ahead::{Anything, One, Run, Test};
use super::predict::*;
use crate::anf::Literal;
use crate::ml::literal;
use crate::ml::syntax::{Name, Path};
use crate::ml::token::{Kind, Token};

pub fn lower<'s>() -> Rule<'s, Name> {
    name(token(Kind::Lower, "a name"))
}

pub fn upper<'s>() -> Rule<'s, Name> {
    name(token(Kind::Upper, "a capitalised name"))
}

/// `x` or `( + )`.
pub fn value_name<'s>() -> Rule<'s, Name> {
    let operator = build(enclosed(seen(), ")"), |token, span| Ok(Name::new(token.text, span)));
    select("a name", vec![(Test(starts_operator_name), operator), (Anything, lower())])
}

pub fn starts_operator_name(tokens: &[Token]) -> bool {
    use Kind::*;
    kind_at(tokens, 0) == LeftParen
        && matches!(kind_at(tokens, 1), Infix | Prefix | Sign | Star | Equal)
        && kind_at(tokens, 2) == RightParen
}

pub fn starts_value_name(tokens: &[Token]) -> bool {
    kind_at(tokens, 0) == Kind::Lower || starts_operator_name(tokens)
}

/// `A.B.`, or nothing.
pub fn qualifiers<'s>() -> Rule<'s, Vec<Name>> {
    many(Run(&[Kind::Upper, Kind::Dot]), upper().then_ignore(seen()).boxed())
}

/// The tokens after any `A.B.`.
pub fn past_qualifiers<'t, 's>(mut tokens: &'t [Token<'s>]) -> &'t [Token<'s>] {
    while Run(&[Kind::Upper, Kind::Dot]).sees(tokens) {
        tokens = &tokens[2..];
    }
    tokens
}

pub fn path<'s>(last: Rule<'s, Name>) -> Rule<'s, Path> {
    qualifiers().then(last).map(|(modules, name)| Path { modules, name }).boxed()
}

pub fn module_path<'s>() -> Rule<'s, Vec<Name>> {
    separated(upper(), Kind::Dot).then_ignore(refuse_if(One(Kind::LeftParen), "functors")).boxed()
}

pub fn starts_literal(tokens: &[Token]) -> bool {
    use Kind::*;
    let kind = kind_at(tokens, 0);
    matches!(kind, Int | BoxedInt | Float | HexFloat | BadNumber)
        || matches!(kind, Char | String | QuotedString | True | False)
}

pub fn constant<'s>() -> Rule<'s, Literal> {
    build(take(Test(starts_literal), "a constant"), |token, _| literal::value(token))
}
