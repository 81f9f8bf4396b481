//! Combinators that choose by looking ahead. A parser built from them never backtracks, so it takes
//! linear time on any input, and its first failure is the error to report.

use chumsky::DefaultExpected;
use chumsky::extra::{Full, SimpleState};
use chumsky::input::InputRef;
use chumsky::label::LabelError;
use chumsky::prelude::{Boxed, Parser, SimpleSpan, custom};
use chumsky::util::MaybeRef;

use crate::ml::syntax::Name;
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, unsupported};
use crate::source::{Diagnostic, FileId, MAX_NESTING, Span};

pub type Tokens<'s> = &'s [Token<'s>];
pub type Extra = Full<Failure, SimpleState<State>, ()>;
pub type Rule<'s, T> = Boxed<'s, 's, Tokens<'s>, T, Extra>;
pub type Cursor<'s, 'p> = InputRef<'s, 'p, Tokens<'s>, Extra>;

pub struct Failure(pub Box<Diagnostic>);

#[derive(Default)]
pub struct State {
    depth: usize,
    /// The depth of the deepest part of the tree being built.
    deepest: usize,
}

/// A test of the tokens that come next.
#[derive(Clone, Copy)]
pub enum Ahead {
    One(Kind),
    Run(&'static [Kind]),
    Word(&'static str),
    Test(fn(&[Token]) -> bool),
    Anything,
}

impl Ahead {
    pub fn sees(self, tokens: &[Token]) -> bool {
        match self {
            Ahead::One(kind) => kind_at(tokens, 0) == kind,
            Ahead::Run(kinds) => kinds.iter().enumerate().all(|(at, k)| kind_at(tokens, at) == *k),
            Ahead::Word(word) => tokens.first().is_some_and(|token| token.text == word),
            Ahead::Test(test) => test(tokens),
            Ahead::Anything => true,
        }
    }
}

pub fn kind_at(tokens: &[Token], position: usize) -> Kind {
    tokens.get(position).map_or(Kind::Finish, |token| token.kind)
}

pub fn rest<'s>(input: &mut Cursor<'s, '_>) -> Tokens<'s> {
    let here = input.cursor();
    input.slice_from(&here..)
}

fn span_of(tokens: &[Token]) -> Span {
    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => first.span.to(last.span),
        _ => Span::new(FileId(0), 0..0),
    }
}

pub fn next_span(tokens: &[Token]) -> Span {
    span_of(&tokens[..tokens.len().min(1)])
}

/// The next token, if it passes the test.
pub fn take<'s>(ahead: Ahead, wanted: &'static str) -> Rule<'s, &'s Token<'s>> {
    custom(move |input: &mut Cursor<'s, '_>| match rest(input) {
        tokens @ [token, ..] if ahead.sees(tokens) => {
            input.skip();
            Ok(token)
        }
        tokens => Err(expected(wanted, tokens)),
    })
    .boxed()
}

pub fn token<'s>(kind: Kind, wanted: &'static str) -> Rule<'s, &'s Token<'s>> {
    take(Ahead::One(kind), wanted)
}

/// The token that a choice has just seen.
pub fn seen<'s>() -> Rule<'s, &'s Token<'s>> {
    take(Ahead::Anything, "more")
}

pub fn name<'s>(token: Rule<'s, &'s Token<'s>>) -> Rule<'s, Name> {
    token.map(|token| Name::new(token.text, token.span)).boxed()
}

/// The first rule whose test passes.
pub fn select<'s, T: 's>(wanted: &'static str, rules: Vec<(Ahead, Rule<'s, T>)>) -> Rule<'s, T> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let tokens = rest(input);
        match rules.iter().find(|(ahead, _)| ahead.sees(tokens)) {
            Some((_, rule)) => input.parse(rule),
            None => Err(expected(wanted, tokens)),
        }
    })
    .boxed()
}

pub fn when<'s, T: 's>(ahead: Ahead, rule: Rule<'s, T>) -> Rule<'s, Option<T>> {
    custom(move |input: &mut Cursor<'s, '_>| {
        ahead.sees(rest(input)).then(|| input.parse(&rule)).transpose()
    })
    .boxed()
}

/// The rule, if this token comes first.
pub fn after<'s, T: 's>(kind: Kind, rule: Rule<'s, T>) -> Rule<'s, Option<T>> {
    when(Ahead::One(kind), skip(rule))
}

/// The rule, after the token that a choice has just seen.
pub fn skip<'s, T: 's>(rule: Rule<'s, T>) -> Rule<'s, T> {
    seen().ignore_then(rule).boxed()
}

pub fn flag<'s>(ahead: Ahead) -> Rule<'s, bool> {
    when(ahead, seen()).map(|token| token.is_some()).boxed()
}

pub fn many<'s, T: 's>(ahead: Ahead, rule: Rule<'s, T>) -> Rule<'s, Vec<T>> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let mut all = Vec::new();
        while ahead.sees(rest(input)) {
            all.push(input.parse(&rule)?);
        }
        Ok(all)
    })
    .boxed()
}

/// One or more.
pub fn separated<'s, T: 's>(rule: Rule<'s, T>, separator: Kind) -> Rule<'s, Vec<T>> {
    rule.clone()
        .then(many(Ahead::One(separator), skip(rule)))
        .map(|(first, others)| std::iter::once(first).chain(others).collect())
        .boxed()
}

/// Any number, each starting as the test says, with `;` between them and perhaps after the last.
pub fn elements<'s, T: 's>(ahead: Ahead, rule: Rule<'s, T>) -> Rule<'s, Vec<T>> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let mut all = Vec::new();
        while ahead.sees(rest(input)) {
            all.push(input.parse(&rule)?);
            if kind_at(rest(input), 0) != Kind::Semicolon {
                break;
            }
            input.skip();
        }
        Ok(all)
    })
    .boxed()
}

/// The token just seen, the rule, and the token that must answer the first.
pub fn enclosed<'s, T: 's>(rule: Rule<'s, T>, closing: &'static str) -> Rule<'s, T> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let opening = rest(input);
        input.skip();
        let inner = input.parse(&rule)?;
        close(input, opening, closing)?;
        Ok(inner)
    })
    .boxed()
}

pub fn close(input: &mut Cursor, opening: &[Token], closing: &'static str) -> Result<(), Failure> {
    let tokens = rest(input);
    if Ahead::Word(closing).sees(tokens) {
        input.skip();
        return Ok(());
    }
    let Failure(mut error) = expected(&format!("`{closing}`"), tokens);
    if let Some(opening) = opening.first().filter(|_| error.code == "syntax") {
        *error = error.label(opening.span, format!("this `{}` needs it", opening.text));
    }
    Err(Failure(error))
}

/// Makes a tree of a rule's result and the span that it covered.
pub fn build<'s, T: 's, U: 's>(
    rule: impl Parser<'s, Tokens<'s>, T, Extra> + 's,
    make: impl Fn(T, Span) -> Outcome<U> + 's,
) -> Rule<'s, U> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let start = input.cursor();
        let parts = input.parse(&rule)?;
        make(parts, span_of(input.slice_since(&start..))).map_err(Failure)
    })
    .boxed()
}

/// Rejects, by name, a construct that starts here.
pub fn refuse<'s, T: 's>(what: &'static str) -> Rule<'s, T> {
    custom(move |input: &mut Cursor<'s, '_>| {
        Err(Failure(unsupported(what, next_span(rest(input)))))
    })
    .boxed()
}

pub fn refuse_if<'s>(ahead: Ahead, what: &'static str) -> Rule<'s, Option<()>> {
    when(ahead, refuse(what))
}

/// Counts the rule as one level of nesting.
pub fn nested<'s, T: 's>(rule: Rule<'s, T>) -> Rule<'s, T> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let start = next_span(rest(input));
        let state = input.state();
        if state.depth > MAX_NESTING {
            return Err(too_deep(start));
        }
        state.depth += 1;
        state.deepest = state.deepest.max(state.depth);
        let result = input.parse(&rule);
        input.state().depth -= 1;
        result
    })
    .boxed()
}

/// A head and the links that follow it, each of which will put all before it one level deeper.
pub fn chain<'s, T: 's, U: 's>(
    head: Rule<'s, T>,
    links: Rule<'s, Vec<U>>,
) -> Rule<'s, (T, Vec<U>)> {
    custom(move |input: &mut Cursor<'s, '_>| {
        let start = next_span(rest(input));
        let state = input.state();
        let depth = state.depth;
        let outer = std::mem::replace(&mut state.deepest, depth);
        let (head, links) = (input.parse(&head)?, input.parse(&links)?);
        let state = input.state();
        let deepest = state.deepest + links.len().saturating_sub(1);
        state.deepest = deepest.max(outer);
        if deepest > MAX_NESTING + 1 { Err(too_deep(start)) } else { Ok((head, links)) }
    })
    .boxed()
}

fn too_deep(span: Span) -> Failure {
    let error = Diagnostic::error("limit", format!("this is nested more than {MAX_NESTING} deep"))
        .label(span, "lqc's limit is passed here")
        .help("name some of the parts with `let`");
    Failure(Box::new(error))
}

pub fn expected(wanted: &str, tokens: &[Token]) -> Failure {
    let span = next_span(tokens);
    let text = tokens.first().map_or("", |token| token.text);
    let kind = kind_at(tokens, 0);
    let construct = match (kind, text) {
        (Kind::Foreign, "~" | "?") => "labelled and optional arguments",
        (Kind::Foreign, "`" | "[<" | "[>") => "polymorphic variants",
        (Kind::Foreign, ":>") => "coercions",
        (Kind::Foreign, "[%" | "[%%") => "extension nodes",
        (Kind::Foreign, "#") if tokens[0].indent.is_some() => "toplevel directives",
        (Kind::Foreign, "#" | "{<") => "objects and classes",
        (Kind::Foreign, _) => "binding operators",
        (Kind::Reserved, "functor") => "functors",
        (Kind::Reserved, "lazy") => "lazy values",
        (Kind::Reserved, "private") => "private types",
        (Kind::Reserved, "constraint") => "type constraints",
        (Kind::Reserved, _) => "objects and classes",
        _ => {
            let found = match kind {
                Kind::Finish => "the end of the text".to_owned(),
                Kind::String | Kind::QuotedString => "a string".to_owned(),
                Kind::Attribute => "an attribute that is never closed".to_owned(),
                _ => format!("`{}`", text.chars().take(40).collect::<String>()),
            };
            let error = Diagnostic::error("syntax", format!("expected {wanted}, found {found}"))
                .label(span, format!("expected {wanted} here"));
            return Failure(Box::new(match kind {
                Kind::Else => {
                    error.help("a `;` ends an `if`: put `begin` and `end` around the branch")
                }
                _ => error,
            }));
        }
    };
    Failure(unsupported(construct, span))
}

impl<'s> chumsky::error::Error<'s, Tokens<'s>> for Failure {}

impl<'s> LabelError<'s, Tokens<'s>, DefaultExpected<'s, Token<'s>>> for Failure {
    fn expected_found<E: IntoIterator<Item = DefaultExpected<'s, Token<'s>>>>(
        _: E,
        found: Option<MaybeRef<'s, Token<'s>>>,
        _: SimpleSpan,
    ) -> Failure {
        expected("nothing more", found.map(|token| *token).as_slice())
    }
}
