//! Tells Gospel's `(*@ ... *)` comments from lqc's. A comment that could be a slip in lqc's syntax
//! is not Gospel's, so that it stays an error.

use super::specification::Comment;
use crate::ml::token::{Kind, Token};
use crate::source::{Diagnostic, Span};

/// The words that start a clause of a function's contract. `raises` is lqc's too.
const CONTRACT: [&str; 8] =
    ["requires", "ensures", "checks", "modifies", "consumes", "diverges", "equivalent", "pure"];
/// The words that start a clause about a type or a loop.
const INVARIANT: [&str; 5] = ["model", "mutable", "invariant", "ephemeral", "variant"];
const DECLARATION: [&str; 8] =
    ["predicate", "function", "axiom", "lemma", "open", "use", "with", "coercion"];
const OWN: [&str; 5] = ["val", "assume", "type", "measure", "qualif"];

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Lqc,
    /// Such as `type t`: Gospel's if the file has a comment that plainly is.
    Either,
    Gospel,
}

/// Says of each comment whether it is Gospel's.
pub fn recognise(text: &str, comments: &[Comment]) -> Vec<bool> {
    let mut owners: Vec<_> = comments.iter().map(owner).collect();
    for (at, pair) in comments.windows(2).enumerate() {
        if owners[at + 1] == Owner::Gospel && is_ghost_value(text, &pair[0], &pair[1]) {
            owners[at] = Owner::Gospel;
        }
    }
    let has_gospel = owners.contains(&Owner::Gospel);
    owners
        .into_iter()
        .map(|it| it == Owner::Gospel || (it == Owner::Either && has_gospel))
        .collect()
}

pub fn warning(comments: &[Span]) -> Option<Diagnostic> {
    let first = comments.first()?;
    let label = match comments.len() {
        1 => "this is passed over".to_owned(),
        count => format!("this is the first of {count} that are passed over"),
    };
    let warning = Diagnostic::warning("gospel", "lqc does not check Gospel specifications");
    let help = "`lqc book signatures` gives the syntax that it reads";
    Some(warning.label(Span { end: first.start + 3, ..*first }, label).help(help))
}

fn owner(comment: &Comment) -> Owner {
    let tokens = comment.tokens.as_slice();
    let [first, rest @ ..] = tokens else { return Owner::Lqc };
    if has_refinement(tokens) || has_later_signature(rest) {
        return Owner::Lqc;
    }
    let has = |words: &[&str]| tokens.windows(2).any(|pair| starts_clause(pair, words));
    let has_kind = |kind| rest.iter().any(|token| token.kind == kind);
    let is_plain = |test| if test { Owner::Gospel } else { Owner::Either };
    let is_contract = |text: &str| text.split_whitespace().any(|word| CONTRACT.contains(&word));
    match first.text {
        "val" if comment.nested.is_some_and(is_contract) => Owner::Gospel,
        _ if comment.reading.is_ok() => Owner::Lqc,
        "val" if has(&CONTRACT) => Owner::Gospel,
        "type" => is_plain(has(&INVARIANT)),
        "raises" => is_plain(has(&CONTRACT) || has_kind(Kind::Arrow)),
        word if [&CONTRACT[..], &INVARIANT, &DECLARATION].iter().any(|it| it.contains(&word)) => {
            Owner::Gospel
        }
        _ => header_owner(tokens),
    }
}

/// A contract may start with a header that names the result and the arguments: `r = f x`.
fn header_owner(tokens: &[Token]) -> Owner {
    let clause = tokens.windows(2).position(|pair| {
        (pair[0].text == "raises" || CONTRACT.contains(&pair[0].text))
            && pair[1].kind != Kind::Colon
    });
    let header = &tokens[..clause.unwrap_or(tokens.len())];
    let mut depth = 0;
    for token in header {
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket => depth += 1,
            Kind::RightParen | Kind::RightBracket => depth -= 1,
            Kind::Colon | Kind::Arrow if depth == 0 => return Owner::Lqc,
            _ => {}
        }
    }
    let names_result = matches!(header.get(1).map(|it| it.kind), Some(Kind::Equal | Kind::Comma));
    let first = tokens[0].text;
    let is_near = |word: &&str| first.len() < 10 && strsim::osa_distance(word, first) <= 1;
    let is_slip = !names_result && OWN.iter().any(is_near);
    match clause {
        Some(_) if !is_slip => Owner::Gospel,
        None if is_slip => Owner::Lqc,
        _ if is_slip && OWN.contains(&first) => Owner::Lqc,
        _ => Owner::Either,
    }
}

/// Whether the second token is one of the words, after something that can end a type.
fn starts_clause(pair: &[Token], words: &[&str]) -> bool {
    use Kind::*;
    words.contains(&pair[1].text)
        && matches!(pair[0].kind, Lower | Upper | RightParen | RightBracket | RightBrace)
}

/// Whether there is a `{v:t | p}`, which only lqc has.
fn has_refinement(tokens: &[Token]) -> bool {
    let mut is_inside = false;
    tokens.windows(3).any(|run| {
        match [run[0].kind, run[1].kind, run[2].kind] {
            [Kind::LeftBrace, Kind::Lower, Kind::Colon] => is_inside = true,
            [Kind::RightBrace, ..] => is_inside = false,
            _ => {}
        }
        is_inside && run[0].kind == Kind::Bar
    })
}

/// Gospel has one declaration in a comment, so a `val` after the start is lqc's.
fn has_later_signature(rest: &[Token]) -> bool {
    rest.iter().any(|token| token.kind == Kind::Val)
}

/// Whether this is `(*@ val f : t *)` with the contract of `f` directly after it.
fn is_ghost_value(text: &str, value: &Comment, contract: &Comment) -> bool {
    let [keyword, name, rest @ ..] = value.tokens.as_slice() else { return false };
    let function = match contract.tokens.as_slice() {
        [_, joint, ..] if matches!(joint.kind, Kind::Equal | Kind::Comma) => {
            contract.tokens.iter().skip_while(|token| token.kind != Kind::Equal).nth(1)
        }
        tokens => tokens.first(),
    };
    keyword.kind == Kind::Val
        && function.is_some_and(|function| function.text == name.text)
        && !has_refinement(rest)
        && !has_later_signature(rest)
        && text[value.span.end as usize..contract.span.start as usize].trim().is_empty()
}
