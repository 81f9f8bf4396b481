//! A translation unit as tokens, with room for text before and after each.

use std::fmt::Write;
use std::ops::Range;

use super::super::directive_name;
use crate::c::Preprocessed;
use crate::report::Places;
use crate::source::{Sources, Span};

const TYPE_WORDS: &str = "void char short int long float double signed unsigned _Bool const \
    volatile static extern inline register";
const OTHER_KEYWORDS: &str = "if else while do for switch case return sizeof typeof asm _Alignas \
    _Alignof _Atomic _Generic _Static_assert";

pub struct Unit<'f> {
    tokens: Vec<Token<'f>>,
    sources: &'f Sources,
}

struct Token<'f> {
    word: &'f str,
    span: Span,
    /// The innermost bracket that is open here.
    within: Option<usize>,
    /// The bracket that closes this one.
    close: usize,
    is_in_body: bool,
    before: String,
    renamed: Option<&'static str>,
    after: String,
}

impl<'f> Unit<'f> {
    pub fn new(file: &'f Preprocessed, sources: &'f Sources) -> Unit<'f> {
        let (mut tokens, mut open): (Vec<Token>, Vec<usize>) = Default::default();
        for (at, (word, span)) in file.tokens().enumerate() {
            if matches!(word, ")" | "]" | "}")
                && let Some(opening) = open.pop()
            {
                tokens[opening].close = at;
            }
            let within = open.last().copied();
            let is_in_body =
                within.is_some_and(|it| tokens[it].word == "{" || tokens[it].is_in_body);
            let (before, after) = Default::default();
            tokens.push(Token {
                word,
                span,
                within,
                close: at,
                is_in_body,
                before,
                renamed: None,
                after,
            });
            open.extend(matches!(word, "(" | "[" | "{").then_some(at));
        }
        Unit { tokens, sources }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn word(&self, at: usize) -> &'f str {
        self.tokens.get(at).map_or("", |token| token.word)
    }

    pub fn span(&self, at: usize) -> Span {
        self.tokens[at].span
    }

    pub fn is_in_body(&self, at: usize) -> bool {
        self.tokens[at].is_in_body
    }

    /// The bracket that closes this token, or the token itself if it opens nothing.
    pub fn close(&self, at: usize) -> usize {
        self.tokens.get(at).map_or(at, |token| token.close)
    }

    /// The tokens that were written in this span.
    pub fn written_in(&self, span: Span) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |at| span.covers(self.span(*at)))
    }

    /// The names that have a `(` after them.
    pub fn applications(&self) -> Vec<usize> {
        (0..self.len()).filter(|at| self.is_application(*at)).collect()
    }

    fn is_application(&self, at: usize) -> bool {
        let name = self.word(at);
        self.word(at + 1) == "("
            && name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && !is_among(name, TYPE_WORDS)
            && !is_among(name, OTHER_KEYWORDS)
    }

    pub fn is_call(&self, at: usize) -> bool {
        self.is_application(at) && self.is_in_body(at) && !is_among(self.word(at - 1), TYPE_WORDS)
    }

    /// The names of the functions that have a body, where they get it.
    pub fn definitions(&self) -> impl Iterator<Item = usize> {
        self.applications().into_iter().filter(|at| {
            let next = self.word(self.close(at + 1) + 1);
            // In the old style, the parameters' types stand before the body.
            !self.is_in_body(*at) && (next == "{" || is_among(next, TYPE_WORDS))
        })
    }

    /// Whether the token is in the arguments of a call, and in no statement inside them.
    pub fn is_in_call(&self, at: usize) -> bool {
        let brackets = std::iter::successors(self.tokens[at].within, |it| self.tokens[*it].within);
        let mut brackets = brackets.take_while(|open| self.word(*open) != "{");
        brackets.any(|open| open > 0 && self.is_call(open - 1))
    }

    /// From this token up to the next `,`, `;` or closing bracket at its own level.
    pub fn item(&self, start: usize) -> Range<usize> {
        let mut end = start;
        while !matches!(self.word(end), "," | ";" | ")" | "}" | "") {
            end = self.close(end) + 1;
        }
        start..end
    }

    pub fn words(&self, range: Range<usize>) -> Vec<&'f str> {
        range.map(|at| self.word(at)).collect()
    }

    pub fn rename(&mut self, at: usize, name: &'static str) {
        self.tokens[at].renamed = Some(name);
    }

    /// A later wrapping of the same tokens goes around an earlier one.
    pub fn wrap(&mut self, range: Range<usize>, before: &str, after: &str) {
        self.tokens[range.start].before.insert_str(0, before);
        self.tokens[range.end - 1].after.push_str(after);
    }

    /// Each token on the line where it was written.
    pub fn text(&self) -> String {
        const MOST_BLANK_LINES: usize = 4;
        let (mut text, mut places) = (String::new(), Places::new(self.sources));
        let mut last: Option<(Span, usize)> = None;
        for Token { word, span, before, renamed, after, .. } in &self.tokens {
            let line = places.line(*span);
            let lines_down = last.filter(|(last, _)| last.file == span.file);
            let gap = match lines_down.and_then(|(_, last)| line.checked_sub(last)) {
                Some(0) if last.is_some_and(|(last, _)| last.end == span.start) => None,
                Some(0) => Some(" ".to_owned()),
                Some(down @ ..=MOST_BLANK_LINES) => Some("\n".repeat(down)),
                _ => Some(format!("\n#line {line} \"{}\"\n", directive_name(places.file(*span)))),
            };
            text.extend(gap);
            if text.ends_with('\n') {
                text += &" ".repeat(places.of(*span)[0].column - 1);
            }
            _ = write!(text, "{before}{}{after}", renamed.unwrap_or(word));
            last = Some((*span, line));
        }
        text
    }
}

fn is_among(word: &str, words: &str) -> bool {
    words.split_whitespace().any(|other| other == word)
}
