//! The grammar of types and of their declarations.

use chumsky::prelude::{Parser, recursive};

use super::names::*;
use super::predict::Ahead::{Anything, One, Run, Test, Word};
use super::predict::*;
use crate::ml::syntax::*;
use crate::ml::token::{Kind, Token};
use crate::source::{Diagnostic, Span};

/// A type. Given the rule for predicates, it may have names and refinements.
pub fn ty<'s>(predicate: Option<Rule<'s, Expr>>) -> Rule<'s, Type> {
    recursive(|ty| {
        let ty = ty.boxed();
        let product = build(separated(factor(ty.clone(), predicate), Kind::Star), |parts, span| {
            Ok(match <[Type; 1]>::try_from(parts) {
                Ok([only]) => only,
                Err(parts) => Type { kind: TypeKind::Tuple(parts), span },
            })
        });
        nested(build(product.then(after(Kind::Arrow, ty)), |(from, to), span| {
            Ok(match to {
                Some(to) => Type { kind: TypeKind::Arrow(Box::new(from), Box::new(to)), span },
                None => from,
            })
        }))
    })
    .boxed()
}

fn node<'s>(rule: impl Parser<'s, Tokens<'s>, TypeKind, Extra> + 's) -> Rule<'s, Type> {
    build(rule, |kind, span| Ok(Type { kind, span }))
}

/// A type that binds tighter than `*`.
pub fn factor<'s>(ty: Rule<'s, Type>, predicate: Option<Rule<'s, Expr>>) -> Rule<'s, Type> {
    let one = |rule: Rule<'s, Type>| rule.map(|ty| vec![ty]).boxed();
    let constant = node(path(lower()).map(|path| TypeKind::Named(path, Vec::new())));
    let mut atoms = vec![
        (Run(&[Kind::Quote, Kind::Lower, Kind::Dot]), refuse("explicitly polymorphic types")),
        (Run(&[Kind::Quote, Kind::Lower, Kind::Quote]), refuse("explicitly polymorphic types")),
        (One(Kind::Quote), one(node(variable().map(TypeKind::Variable)))),
        (One(Kind::Underscore), one(node(seen().to(TypeKind::Any)))),
        (Run(&[Kind::LeftParen, Kind::Module]), refuse("first-class modules")),
        (One(Kind::LeftParen), enclosed(separated(ty.clone(), Kind::Comma), ")")),
        (One(Kind::Type), refuse("locally abstract types")),
        (One(Kind::LeftBracket), refuse("polymorphic variants")),
        (Word("<"), refuse("objects and classes")),
        (Test(starts_name), one(constant)),
    ];
    let in_specification = predicate.is_some();
    if let Some(predicate) = predicate {
        let inside = lower()
            .then_ignore(token(Kind::Colon, "`:`"))
            .then(ty)
            .then_ignore(token(Kind::Bar, "`|`"))
            .then(predicate)
            .map(|((name, base), holds)| TypeKind::Refined(name, Box::new(base), Box::new(holds)));
        atoms.push((One(Kind::LeftBrace), one(node(enclosed(inside.boxed(), "}")))));
    }
    let constructors =
        many(Test(if in_specification { continues_signature } else { starts_name }), path(lower()));
    let applied = build(chain(select("a type", atoms), constructors), apply_constructors);
    let labelled = match in_specification {
        true => node(
            lower()
                .then(skip(applied.clone()))
                .map(|(name, ty)| TypeKind::Labelled(name, Box::new(ty))),
        ),
        false => refuse("labelled and optional arguments"),
    };
    select("a type", vec![(Run(&[Kind::Lower, Kind::Colon]), labelled), (Anything, applied)])
}

fn apply_constructors(
    (mut arguments, constructors): (Vec<Type>, Vec<Path>),
    whole: Span,
) -> crate::ml::Outcome<Type> {
    for path in constructors {
        let span = Span { end: path.name.span.end, ..whole };
        arguments = vec![Type { kind: TypeKind::Named(path, arguments), span }];
    }
    <[Type; 1]>::try_from(arguments).map(|[only]| only).map_err(|_| {
        let error = Diagnostic::error("syntax", "expected a type's name after these arguments");
        Box::new(error.label(whole, "a tuple type is written with `*`"))
    })
}

fn starts_name(tokens: &[Token]) -> bool {
    kind_at(past_qualifiers(tokens), 0) == Kind::Lower
}

fn continues_signature(tokens: &[Token]) -> bool {
    let keywords = ["raises", "assume", "measure", "qualif"];
    starts_name(tokens) && !keywords.into_iter().any(|word| Word(word).sees(tokens))
}

fn variable<'s>() -> Rule<'s, Name> {
    let word = take(Test(|t| matches!(kind_at(t, 0), Kind::Lower | Kind::Upper)), "a name");
    build(token(Kind::Quote, "a type variable").ignore_then(word), |word, span| {
        Ok(Name::new(word.text, span))
    })
}

/// `'a`, `('a, 'b)` or nothing, before the name of a type being declared.
pub fn parameters<'s>() -> Rule<'s, Vec<Name>> {
    let parameter = refuse_if(One(Kind::Sign), "variance annotations")
        .ignore_then(refuse_if(One(Kind::Underscore), "GADTs and anonymous type parameters"))
        .ignore_then(variable())
        .boxed();
    let rules = vec![
        (One(Kind::LeftParen), enclosed(separated(parameter.clone(), Kind::Comma), ")")),
        (One(Kind::Lower), chumsky::primitive::empty().to(Vec::new()).boxed()),
        (
            Test(|t| matches!(kind_at(t, 0), Kind::Quote | Kind::Sign | Kind::Underscore)),
            parameter.map(|name| vec![name]).boxed(),
        ),
    ];
    select("a type's name, in lower case", rules)
}

pub fn variant<'s>(ty: Rule<'s, Type>) -> Rule<'s, Variant> {
    let fields = refuse_if(One(Kind::LeftBrace), "inline records")
        .ignore_then(separated(factor(ty, None), Kind::Star));
    upper()
        .then_ignore(refuse_if(One(Kind::Colon), "GADTs"))
        .then(after(Kind::Of, fields.boxed()))
        .map(|(name, fields)| Variant { name, fields: fields.unwrap_or_default() })
        .boxed()
}

pub fn declaration<'s>(ty: Rule<'s, Type>) -> Rule<'s, TypeDeclaration> {
    let field = flag(One(Kind::Mutable))
        .then(lower())
        .then_ignore(token(Kind::Colon, "`:`"))
        .then(ty.clone())
        .map(|((mutable, name), ty)| FieldDeclaration { name, mutable, ty });
    let starts_field = Test(|t| matches!(kind_at(t, 0), Kind::Lower | Kind::Mutable));
    let fields = select("a field", vec![(starts_field, elements(starts_field, field.boxed()))]);
    let variants = flag(One(Kind::Bar)).ignore_then(separated(variant(ty.clone()), Kind::Bar));
    let abbreviation = ty.then_ignore(refuse_if(One(Kind::Equal), "re-exported type definitions"));
    let starts_variants = |t: &[Token]| {
        kind_at(t, 0) == Kind::Bar || (kind_at(t, 0) == Kind::Upper && kind_at(t, 1) != Kind::Dot)
    };
    let bodies = vec![
        (One(Kind::LeftBrace), enclosed(fields, "}").map(TypeBody::Record).boxed()),
        (Test(starts_variants), variants.map(TypeBody::Variants).boxed()),
        (One(Kind::DotDot), refuse("extensible variants")),
        (Anything, abbreviation.map(TypeBody::Abbreviation).boxed()),
    ];
    parameters()
        .then(lower())
        .then_ignore(refuse_if(Word("+="), "extensible variants"))
        .then(after(Kind::Equal, select("a type", bodies)))
        .map(|((parameters, name), body)| TypeDeclaration {
            name,
            parameters,
            body: body.unwrap_or(TypeBody::Abstract),
        })
        .boxed()
}
