//! From tokens to the syntax tree. After an error it resumes at the next top-level item, so that
//! one run reports several.

mod expression;
mod names;
mod operator;
mod pattern;
mod predict;
mod specification;
mod types;

use std::sync::Arc;

use chumsky::extra::SimpleState;
use chumsky::prelude::{Parser, custom, recursive};

use self::expression::{Grammar, starts_expression};
use self::names::*;
use self::predict::Ahead::{Anything, One, Run, Test, Word};
use self::predict::*;
pub use self::specification::specifications;
use super::lexer::MAX_ERRORS;
use super::syntax::*;
use super::token::{Kind, Token};
use crate::source::Diagnostic;

pub fn items(tokens: &[Token]) -> (Vec<Item>, Vec<Diagnostic>) {
    let item = item();
    let file = custom(move |input: &mut Cursor| {
        let (mut items, mut errors) = (Vec::new(), 0);
        while errors < MAX_ERRORS {
            let starts_phrase = skip_separators(input) || items.is_empty() || errors > 0;
            let start = rest(input);
            if kind_at(start, 0) == Kind::Finish {
                break;
            }
            match phrase(input, &item, starts_phrase) {
                Ok(item) => items.push(item),
                Err(failure) => {
                    errors += if failure.0.code == "limit" { MAX_ERRORS } else { 1 };
                    input.emit(failure);
                    resume(input, start);
                }
            }
        }
        Ok(items)
    });
    run(file.boxed(), tokens)
}

fn run<'s, T: Default>(rule: Rule<'s, T>, tokens: Tokens<'s>) -> (T, Vec<Diagnostic>) {
    let result = rule.lazy().parse_with_state(tokens, &mut SimpleState(State::default()));
    let (output, errors) = result.into_output_errors();
    (output.unwrap_or_default(), errors.into_iter().map(|failure| *failure.0).collect())
}

/// Moves to the next item that is indented no further than the one that failed.
fn resume(input: &mut Cursor, failed: &[Token]) {
    use Kind::*;
    let column = failed.first().and_then(|token| token.indent).unwrap_or_default();
    if rest(input).len() == failed.len() {
        input.skip();
    }
    while let [next, ..] = rest(input) {
        let is_aligned = next.indent.is_some_and(|indent| indent <= column);
        match next.kind {
            Finish => break,
            Let | Type | Exception | External | Module | Open | Include if is_aligned => break,
            _ => input.skip(),
        }
    }
}

fn skip_separators(input: &mut Cursor) -> bool {
    let before = rest(input).len();
    while kind_at(rest(input), 0) == Kind::DoubleSemicolon {
        input.skip();
    }
    rest(input).len() < before
}

/// An item, which may be an expression only at the start or after `;;`.
fn phrase<'s>(
    input: &mut Cursor<'s, '_>,
    item: &Rule<'s, Item>,
    starts_phrase: bool,
) -> Result<Item, Failure> {
    let start = rest(input);
    let item = input.parse(item)?;
    if starts_phrase || !matches!(item.kind, ItemKind::Expression(_)) {
        return Ok(item);
    }
    let error = Diagnostic::error("syntax", "an expression cannot directly follow a definition")
        .label(next_span(start), "the expression starts here")
        .help("put `let () =` or `;;` before it, or end the line before with `;` or `in`");
    Err(Failure(Box::new(error)))
}

fn item<'s>() -> Rule<'s, Item> {
    let grammar = Grammar::new();
    let sequence = grammar.sequence();
    let ty = grammar.ty.clone();
    let definitions = grammar.definitions(sequence.clone()).then(after(Kind::In, sequence.clone()));
    let definitions = build(definitions, |(definitions, body), span| {
        Ok(match body {
            Some(body) => {
                let block = ExprKind::Block(vec![Statement::Let(definitions)], Box::new(body));
                ItemKind::Expression(Expr::new(block, span))
            }
            None => ItemKind::Let(Arc::new(definitions)),
        })
    });
    let types = skip(flag(One(Kind::Nonrec)))
        .then(separated(types::declaration(ty.clone()), Kind::And))
        .map(|(nonrec, declarations)| ItemKind::Types { recursive: !nonrec, declarations });
    let exception = skip(types::variant(ty.clone()))
        .then_ignore(refuse_if(One(Kind::Equal), "exception aliases"))
        .map(ItemKind::Exception);
    let external = enclosed(value_name(), ":")
        .then(ty)
        .then_ignore(token(Kind::Equal, "`=`"))
        .then(name(token(Kind::String, "a string")))
        .then_ignore(many(One(Kind::String), seen()))
        .map(|((name, ty), primitive)| {
            ItemKind::External(Arc::new(External { name, ty, primitive }))
        });
    let expression = sequence.map(ItemKind::Expression).boxed();
    recursive(|item| {
        let module = module(item.boxed());
        let definition = skip(upper())
            .then_ignore(refuse_if(One(Kind::LeftParen), "functors"))
            .then_ignore(refuse_if(One(Kind::Colon), "module types"))
            .then_ignore(token(Kind::Equal, "`=`"))
            .then(module.clone())
            .map(|(name, module)| ItemKind::Module(name, module));
        let rules = vec![
            (Run(&[Kind::Let, Kind::Open]), expression.clone()),
            (One(Kind::Let), definitions),
            (One(Kind::Type), types.boxed()),
            (One(Kind::Exception), exception.boxed()),
            (One(Kind::External), external.boxed()),
            (Run(&[Kind::Module, Kind::Type]), refuse("module types")),
            (Run(&[Kind::Module, Kind::Rec]), refuse("recursive modules")),
            (One(Kind::Module), definition.boxed()),
            (
                One(Kind::Open),
                skip(flag(Word("!"))).ignore_then(module.clone()).map(ItemKind::Open).boxed(),
            ),
            (One(Kind::Include), skip(module).map(ItemKind::Include).boxed()),
            (Test(starts_expression), expression),
        ];
        build(select("a definition", rules), |kind, span| Ok(Item { kind, span }))
    })
    .boxed()
}

fn module<'s>(item: Rule<'s, Item>) -> Rule<'s, Module> {
    let items = custom(move |input: &mut Cursor<'s, '_>| {
        let mut items = Vec::new();
        loop {
            let starts_phrase = skip_separators(input) || items.is_empty();
            if matches!(kind_at(rest(input), 0), Kind::End | Kind::Finish) {
                return Ok(items);
            }
            items.push(phrase(input, &item, starts_phrase)?);
        }
    });
    let structure = build(enclosed(nested(items.boxed()), "end"), |items, span| {
        Ok(Module::Structure(items, span))
    });
    let rules = vec![
        (One(Kind::Struct), structure),
        (One(Kind::LeftParen), refuse("module types and first-class modules")),
        (Anything, module_path().map(Module::Path).boxed()),
    ];
    select("a module", rules)
}
