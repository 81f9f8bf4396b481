//! The grammar of patterns.

use chumsky::prelude::{Parser, recursive};

use super::names::*;
use super::predict::Ahead::{Anything, One, Run, Test};
use super::predict::*;
use crate::anf::Literal;
use crate::ml::syntax::*;
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, literal};
use crate::source::{Diagnostic, Span};

pub fn pattern<'s>(ty: Rule<'s, Type>) -> Rule<'s, Pattern> {
    recursive(|pattern| {
        let simple = simple(pattern.boxed(), ty);
        let operand = recursive(|operand| {
            let argument = nested(operand.boxed());
            let construct = path(upper())
                .then(when(Test(starts_simple), argument.clone()))
                .map(|(path, argument)| PatternKind::Construct(path, argument.map(Box::new)));
            let exception = skip(argument).map(|inner| PatternKind::Exception(Box::new(inner)));
            let rules = vec![
                (Test(starts_constructor), node(construct)),
                (One(Kind::Exception), node(exception)),
                (Anything, simple),
            ];
            select("a pattern", rules)
        })
        .boxed();
        let link = select(
            "a pattern",
            vec![
                (One(Kind::As), skip(value_name()).map(Link::Alias).boxed()),
                (
                    Anything,
                    seen().then(operand.clone()).map(|(by, p)| Link::Join(by.kind, p)).boxed(),
                ),
            ],
        );
        let continues =
            Test(|t| matches!(kind_at(t, 0), Kind::As | Kind::Bar | Kind::Comma | Kind::Cons));
        nested(chain(operand, many(continues, link)).map(associate).boxed())
    })
    .boxed()
}

enum Link {
    Alias(Name),
    Join(Kind, Pattern),
}

/// `as` takes all that is before it. Of the rest, `::` binds tightest, then `,`, then `|`.
fn associate((first, links): (Pattern, Vec<Link>)) -> Pattern {
    let mut parts = (first, Vec::new());
    for link in links {
        match link {
            Link::Join(by, pattern) => parts.1.push((by, pattern)),
            Link::Alias(name) => {
                let inner = join(parts, &[Kind::Bar, Kind::Comma, Kind::Cons]);
                let span = inner.span.to(name.span);
                parts =
                    (Pattern { kind: PatternKind::Alias(Box::new(inner), name), span }, Vec::new());
            }
        }
    }
    join(parts, &[Kind::Bar, Kind::Comma, Kind::Cons])
}

fn join((first, links): (Pattern, Vec<(Kind, Pattern)>), loosest_first: &[Kind]) -> Pattern {
    let [loosest, tighter @ ..] = loosest_first else { return first };
    let (mut parts, mut current) = (Vec::new(), (first, Vec::new()));
    for (by, pattern) in links {
        match by == *loosest {
            true => {
                parts.push(join(std::mem::replace(&mut current, (pattern, Vec::new())), tighter))
            }
            false => current.1.push((by, pattern)),
        }
    }
    let last = join(current, tighter);
    let Some(span) = parts.first().map(|first| first.span.to(last.span)) else { return last };
    if *loosest == Kind::Cons {
        return parts.into_iter().rfold(last, |tail, head| {
            let span = head.span.to(tail.span);
            let pair = Box::new(Pattern { kind: PatternKind::Tuple(vec![head, tail]), span });
            Pattern {
                kind: PatternKind::Construct(Path::bare(Name::new("::", span)), Some(pair)),
                span,
            }
        });
    }
    parts.push(last);
    let kind =
        if *loosest == Kind::Bar { PatternKind::Or(parts) } else { PatternKind::Tuple(parts) };
    Pattern { kind, span }
}

fn node<'s>(rule: impl Parser<'s, Tokens<'s>, PatternKind, Extra> + 's) -> Rule<'s, Pattern> {
    build(rule, |kind, span| Ok(Pattern { kind, span }))
}

fn starts_constructor(tokens: &[Token]) -> bool {
    kind_at(past_qualifiers(tokens), 0) == Kind::Upper
}

pub fn starts_simple(tokens: &[Token]) -> bool {
    use Kind::*;
    let kind = kind_at(tokens, 0);
    starts_literal(tokens)
        || matches!(kind, Lower | Upper | Underscore | Sign | Foreign)
        || matches!(kind, LeftParen | LeftBracket | LeftArray | LeftBrace)
}

/// A pattern that can be a function's parameter.
pub fn simple<'s>(pattern: Rule<'s, Pattern>, ty: Rule<'s, Type>) -> Rule<'s, Pattern> {
    let annotated = pattern.clone().then(after(Kind::Colon, ty)).boxed();
    let parenthesised = build(enclosed(annotated, ")"), |(inner, ty), span| {
        Ok(match ty {
            Some(ty) => Pattern { kind: PatternKind::Annotated(Box::new(inner), ty), span },
            None => Pattern { span, ..inner },
        })
    });
    let field = path(lower()).then(after(Kind::Equal, pattern.clone())).map(|(path, pattern)| {
        let pun =
            || Pattern { kind: PatternKind::Variable(path.name.clone()), span: path.name.span };
        let pattern = pattern.unwrap_or_else(pun);
        (path, pattern)
    });
    let starts_field = Test(|t| matches!(kind_at(t, 0), Kind::Lower | Kind::Upper));
    let fields = select("a field", vec![(starts_field, elements(starts_field, field.boxed()))])
        .then_ignore(after(Kind::Underscore, flag(One(Kind::Semicolon))));
    let items = elements(Test(starts_simple), pattern);
    let list = chain(chumsky::primitive::empty().boxed(), enclosed(items.clone(), "]"));
    let constants =
        when(One(Kind::Sign), seen()).then(constant()).then(after(Kind::DotDot, constant()));
    let rules = vec![
        (Test(starts_value_name), node(value_name().map(PatternKind::Variable))),
        (One(Kind::Underscore), node(seen().to(PatternKind::Any))),
        (
            Test(starts_constructor),
            node(path(upper()).map(|path| PatternKind::Construct(path, None))),
        ),
        (One(Kind::Upper), refuse("local opens in patterns")),
        (
            Run(&[Kind::LeftParen, Kind::RightParen]),
            node(skip(seen()).to(PatternKind::Literal(Literal::Unit))),
        ),
        (Run(&[Kind::LeftParen, Kind::Type]), refuse("locally abstract types")),
        (Run(&[Kind::LeftParen, Kind::Module]), refuse("first-class modules")),
        (One(Kind::LeftParen), parenthesised),
        (One(Kind::LeftBracket), node(list.map(|((), items)| PatternKind::List(items)))),
        (One(Kind::LeftArray), node(enclosed(items, "|]").map(PatternKind::Array))),
        (One(Kind::LeftBrace), node(enclosed(fields.boxed(), "}").map(PatternKind::Record))),
        (
            Test(|t| starts_literal(t) || kind_at(t, 0) == Kind::Sign),
            build(constants, |((sign, first), last), span| {
                constant_pattern(sign, first, last, span)
            }),
        ),
    ];
    select("a pattern", rules)
}

fn constant_pattern(
    sign: Option<&Token>,
    first: Literal,
    last: Option<Literal>,
    span: Span,
) -> Outcome<Pattern> {
    let error =
        |message| Box::new(Diagnostic::error("syntax", message).label(span, "in this pattern"));
    let first = match sign {
        Some(sign) => literal::signed(sign.text, &first)
            .filter(|_| sign.text.len() == 1)
            .ok_or_else(|| error("only a number can have a sign, which is `-` or `+`"))?,
        None => first,
    };
    let kind = match (first, last) {
        (only, None) => PatternKind::Literal(only),
        (Literal::Char(a), Some(Literal::Char(b))) => PatternKind::Range(a.min(b), a.max(b)),
        _ => return Err(error("only characters can form a range")),
    };
    Ok(Pattern { kind, span })
}
