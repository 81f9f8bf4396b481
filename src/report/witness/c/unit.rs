//! A translation unit as tokens, with room for text before and after each.

use std::fmt::Write;
use std::ops::Range;

use super::super::directive_name;
use crate::c::{Expanded, Landmarks, Preprocessed};
use crate::report::Places;
use crate::source::{Sources, Span};

const TYPE_WORDS: &str = "void char short int long float double signed unsigned _Bool const \
    volatile static extern inline register";
const OTHER_KEYWORDS: &str = "if else while do for switch case return sizeof typeof asm _Alignas \
    _Alignof _Atomic _Generic _Static_assert";

pub struct Unit<'f> {
    tokens: Vec<Token<'f>>,
    sources: &'f Sources,
    pub landmarks: &'f Landmarks,
    wrappings: Vec<Wrapping>,
    /// Declarations to put after the program, and statements to run before it.
    pub appendix: String,
    pub startup: String,
    /// Whether the program has been made to note where its objects lie.
    pub notes_objects: bool,
}

struct Wrapping {
    range: Range<usize>,
    /// Whether it turns an object into a value, and so goes around those that do not.
    is_value: bool,
    before: String,
    after: String,
}

struct Token<'f> {
    word: &'f str,
    /// In the preprocessed text.
    span: Span,
    /// In the user's file.
    written: Span,
    /// The innermost bracket that is open here.
    within: Option<usize>,
    /// The bracket that closes this one.
    close: usize,
    is_in_body: bool,
    /// The bracket that this one closes.
    open: usize,
    renamed: Option<String>,
}

impl<'f> Unit<'f> {
    pub fn new(file: &'f Preprocessed, sources: &'f Sources, expanded: &'f Expanded) -> Unit<'f> {
        let (mut tokens, mut brackets): (Vec<Token>, Vec<usize>) = Default::default();
        let both = file.tokens().zip(expanded.file.tokens());
        for (at, ((word, written), (_, span))) in both.enumerate() {
            let open = brackets.pop_if(|_| matches!(word, ")" | "]" | "}")).unwrap_or(at);
            let within = brackets.last().copied();
            let is_in_body =
                within.is_some_and(|it| tokens[it].word == "{" || tokens[it].is_in_body);
            let (close, renamed) = (at, None);
            tokens.push(Token { word, span, written, within, close, is_in_body, open, renamed });
            tokens[open].close = at;
            brackets.extend(matches!(word, "(" | "[" | "{").then_some(at));
        }
        let (wrappings, appendix, startup, notes_objects) = Default::default();
        let landmarks = &expanded.landmarks;
        Unit { tokens, sources, landmarks, wrappings, appendix, startup, notes_objects }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn word(&self, at: usize) -> &'f str {
        self.tokens.get(at).map_or("", |token| token.word)
    }

    pub fn is_in_body(&self, at: usize) -> bool {
        self.tokens[at].is_in_body
    }

    /// Unlike [`Unit::is_in_body`], this leaves out the braces of a struct or an initialiser.
    pub fn is_in_function(&self, at: usize) -> bool {
        let brackets = std::iter::successors(self.tokens[at].within, |it| self.tokens[*it].within);
        brackets.last().is_some_and(|open| {
            self.word(open) == "{" && open > 0 && matches!(self.word(open - 1), ")" | ";")
        })
    }

    pub fn open(&self, at: usize) -> usize {
        self.tokens[at].open
    }

    /// The bracket that closes this token, or the token itself if it opens nothing.
    pub fn close(&self, at: usize) -> usize {
        self.tokens.get(at).map_or(at, |token| token.close)
    }

    /// The tokens at a span of the expanded program. There are none for the library's code.
    pub fn range(&self, span: Span) -> Range<usize> {
        let position = |offset| self.tokens.partition_point(|token| token.span.start < offset);
        let start = position(span.start);
        match self.tokens.get(start) {
            Some(first) if first.span.file == span.file => start..position(span.end),
            _ => 0..0,
        }
    }

    pub fn inside_brackets(&self, mut range: Range<usize>) -> Range<usize> {
        while self.word(range.start) == "(" && self.close(range.start) + 1 == range.end {
            range = range.start + 1..range.end - 1;
        }
        range
    }

    /// The expression that ends the run with a message about the place of this token.
    pub fn failure(&self, at: usize, message: &str) -> String {
        let (mut places, span) = (Places::new(self.sources), self.tokens[at].written);
        let (line, file) = (places.line(span), directive_name(places.file(span)));
        format!("lqc_fault(\"{file}\", {line}, \"{}\")", directive_name(message))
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
        self.landmarks.definitions.iter().map(|span| self.range(*span).start)
    }

    /// From this token up to the next `,`, `;` or closing bracket at its own level.
    pub fn item(&self, start: usize) -> Range<usize> {
        let mut end = start;
        while !matches!(self.word(end), "," | ";" | ")" | "}" | "") {
            end = self.close(end) + 1;
        }
        start..end
    }

    /// The first token of the declaration that a declarator is in.
    pub fn declaration_start(&self, mut at: usize) -> usize {
        while at > 0 && !matches!(self.word(at - 1), ";" | "{" | "}") {
            at -= 1;
        }
        at
    }

    /// Its `;`.
    pub fn declaration_end(&self, at: usize) -> usize {
        let end = self.item(at).end;
        if self.word(end) == "," { self.declaration_end(end + 1) } else { end }
    }

    /// Where the function around this token defines the label that the token names.
    pub fn label(&self, name: usize) -> Range<usize> {
        let brackets = std::iter::successors(Some(name), |it| self.tokens[*it].within);
        let body = brackets.last().unwrap_or(name);
        let is_label = |at: &usize| {
            [self.word(*at), self.word(at + 1)] == [self.word(name), ":"]
                && matches!(self.word(at - 1), ";" | "{" | "}" | ":" | ")" | "else" | "do")
        };
        (body..self.close(body)).find(is_label).map_or(0..0, |at| at..at + 1)
    }

    /// A token as it will be written.
    pub fn spelling(&self, at: usize) -> &str {
        self.tokens[at].renamed.as_deref().unwrap_or(self.word(at))
    }

    pub fn words(&self, range: Range<usize>) -> Vec<&'f str> {
        range.map(|at| self.word(at)).collect()
    }

    pub fn rename(&mut self, at: usize, name: &str) {
        self.tokens[at].renamed = Some(name.to_owned());
    }

    /// A later wrapping of the same tokens goes around an earlier one.
    pub fn wrap(&mut self, range: Range<usize>, before: &str, after: &str) {
        let (before, after) = (before.to_owned(), after.to_owned());
        self.wrappings.push(Wrapping { range, is_value: true, before, after });
    }

    /// For text that leaves an object an object.
    pub fn wrap_object(&mut self, range: Range<usize>, before: &str, after: &str) {
        let (before, after) = (before.to_owned(), after.to_owned());
        self.wrappings.push(Wrapping { range, is_value: false, before, after });
    }

    /// The text to put before and after each token.
    fn surroundings(&self) -> Vec<[String; 2]> {
        let mut inner_first: Vec<&Wrapping> = self.wrappings.iter().collect();
        inner_first.retain(|wrapping| !wrapping.range.is_empty());
        inner_first.sort_by_key(|wrapping| (wrapping.range.len(), wrapping.is_value));
        let mut texts = vec![<[String; 2]>::default(); self.len()];
        for Wrapping { range, before, after, .. } in inner_first {
            texts[range.start][0].insert_str(0, before);
            texts[range.end - 1][1].push_str(after);
        }
        texts
    }

    /// Each token on the line where it was written.
    pub fn text(&self) -> String {
        const MOST_BLANK_LINES: usize = 4;
        let (mut text, mut places) = (String::new(), Places::new(self.sources));
        let mut last: Option<(Span, usize)> = None;
        for (token, [before, after]) in self.tokens.iter().zip(self.surroundings()) {
            let Token { word, written: span, renamed, .. } = token;
            let line = places.line(*span);
            let lines_down = last.filter(|(last, _)| last.file == span.file);
            let gap = match lines_down.and_then(|(_, last)| line.checked_sub(last)) {
                Some(0)
                    if before.is_empty()
                        && last.is_some_and(|(last, _)| last.end == span.start) =>
                {
                    None
                }
                Some(0) => Some(" ".to_owned()),
                Some(down @ ..=MOST_BLANK_LINES) => Some("\n".repeat(down)),
                _ => Some(format!("\n#line {line} \"{}\"\n", directive_name(places.file(*span)))),
            };
            text.extend(gap);
            if text.ends_with('\n') {
                text += &" ".repeat(places.of(*span)[0].column - 1);
            }
            _ = write!(text, "{before}{}{after}", renamed.as_deref().unwrap_or(word));
            last = Some((*span, line));
        }
        text
    }
}

fn is_among(word: &str, words: &str) -> bool {
    words.split_whitespace().any(|other| other == word)
}
