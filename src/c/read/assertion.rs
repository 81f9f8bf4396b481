//! Gives each `//@ assert` its final form, once the macros in and around it are expanded.

use super::Tokens;
use super::annotation::{ANNOTATION, ASSERT};
use crate::c::{Fallible, unsupported};
use crate::source::Span;

type Word<'t> = (&'t str, Span);

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
/// The operators that bind less tightly than a comparison.
const LOOSER: [&str; 8] = ["&&", "||", "&", "|", "^", "?", ":", ","];

pub fn settle(given: Tokens) -> Fallible<Tokens> {
    if !given.text.contains(ANNOTATION) {
        return Ok(given);
    }
    let words: Vec<Word> = given.iter().collect();
    let is_quoted = |(word, _): &&Word| word.starts_with('"') && word.contains(ANNOTATION);
    if let Some((_, span)) = words.iter().find(is_quoted) {
        return unsupported(*span, "an annotation in an argument that a macro makes a string of");
    }
    let (mut settled, mut rest, mut tokens) = (Vec::new(), &words[..], given.emptied());
    while let Some((first, after)) = rest.split_first() {
        let Some((condition, after)) = annotation(rest) else {
            settled.push(*first);
            rest = after;
            continue;
        };
        // As the body of an `if` or a loop, it must not take the place of the statement that a
        // compiler sees there.
        let (open, close) = match awaits_body(&settled) && has_statement(after) {
            true => (&["if", "(", ASSERT][..], &[",", "0", ")", ";", "else"][..]),
            false => (&[ASSERT][..], &[";"][..]),
        };
        tokens.annotations.insert(first.1);
        let end = rest[rest.len() - after.len() - 1].1;
        settled.extend(open.iter().map(|word| (*word, first.1)));
        settled.push(rest[1]);
        settled.extend(unchained(condition));
        settled.push(rest[condition.len() + 2]);
        settled.extend(close.iter().map(|word| (*word, end)));
        rest = after;
    }
    settled.into_iter().for_each(|(word, span)| tokens.push(word, span));
    Ok(tokens)
}

/// The condition of the annotation with which the words start, and what follows the annotation.
fn annotation<'a, 't>(words: &'a [Word<'t>]) -> Option<(&'a [Word<'t>], &'a [Word<'t>])> {
    let [(ANNOTATION, _), bracketed @ ..] = words else { return None };
    let length = group_length(bracketed)?;
    Some((bracketed.get(1..length - 1)?, bracketed.get(length + 1..)?))
}

fn awaits_body(before: &[Word]) -> bool {
    match before {
        [.., (")" | "else" | "do", _)] => true,
        [earlier @ .., _, (":", _)] => {
            let is_border = |(word, _): &Word| ["case", ";", "{", "}", ":"].contains(word);
            let border = earlier.iter().rposition(is_border).filter(|at| earlier[*at].0 == "case");
            awaits_body(&earlier[..border.unwrap_or(earlier.len())])
        }
        _ => false,
    }
}

fn has_statement(mut after: &[Word]) -> bool {
    while let Some((_, rest)) = annotation(after) {
        after = rest;
    }
    after.first().is_some_and(|(word, _)| *word != "}")
}

/// The length of the first word, or of the brackets that it opens. Nothing if they are not closed.
fn group_length(words: &[Word]) -> Option<usize> {
    let mut depth = 0usize;
    let is_last = |(word, _): &Word| {
        depth += usize::from(matches!(*word, "(" | "[" | "{"));
        depth = depth.saturating_sub(usize::from(matches!(*word, ")" | "]" | "}")));
        depth == 0
    };
    words.iter().position(is_last).map(|last| last + 1)
}

/// In ACSL, `a <= b < c` means `(a <= b && b < c)`.
fn unchained<'t>(condition: &[Word<'t>]) -> Vec<Word<'t>> {
    let mut levels = vec![Level::default()];
    for word in condition {
        let (depth, level) = (levels.len(), levels.len() - 1);
        match word.0 {
            "(" | "[" | "{" => levels.push(Level { done: vec![*word], ..Level::default() }),
            ")" | "]" | "}" if depth > 1 => {
                let inner = levels.pop().unwrap_or_default().finish();
                levels[level - 1].operand.extend(inner.into_iter().chain([*word]));
            }
            _ => levels[level].add(*word),
        }
    }
    levels.into_iter().flat_map(Level::finish).collect()
}

/// What has been read between one pair of brackets.
#[derive(Default)]
struct Level<'t> {
    done: Vec<Word<'t>>,
    /// The current chain, up to its last comparison.
    chain: Vec<Word<'t>>,
    comparisons: usize,
    /// What has come since.
    operand: Vec<Word<'t>>,
}

impl<'t> Level<'t> {
    fn add(&mut self, word: Word<'t>) {
        // With nothing before it, `&` takes an address.
        if LOOSER.contains(&word.0) && !self.operand.is_empty() {
            self.end_chain();
            self.done.push(word);
        } else if COMPARISONS.contains(&word.0) {
            if self.comparisons > 0 {
                self.chain.extend(self.operand.iter().copied().chain([("&&", word.1)]));
            }
            self.chain.extend(self.operand.drain(..).chain([word]));
            self.comparisons += 1;
        } else {
            self.operand.push(word);
        }
    }

    fn end_chain(&mut self) {
        self.chain.append(&mut self.operand);
        if let (2.., [first, .., last]) = (std::mem::take(&mut self.comparisons), &self.chain[..]) {
            let (open, close) = (("(", first.1), (")", last.1));
            self.chain.insert(0, open);
            self.chain.push(close);
        }
        self.done.append(&mut self.chain);
    }

    fn finish(mut self) -> Vec<Word<'t>> {
        self.end_chain();
        self.done
    }
}
