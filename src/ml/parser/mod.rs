//! From tokens to the syntax tree, by recursive descent. It never backtracks, so it takes linear
//! time, and its first failure is the error to report. It then resumes at the next top-level item,
//! so that one run reports several.

mod binding;
mod classes;
mod cursor;
mod declarations;
mod expression;
mod extension;
mod gospel;
mod items;
mod modules;
mod names;
mod operator;
mod pattern;
mod simple;
mod specification;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::cursor::Parser;
pub use self::specification::specifications;
use super::lexer::MAX_ERRORS;
use super::syntax::Item;
use super::token::{Kind, Token};
use crate::source::Diagnostic;

/// What parsing a file gives besides its tree.
#[derive(Default)]
pub struct Findings {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The first name of each path to a module.
    pub modules: BTreeSet<Arc<str>>,
}

/// `tokens` must end with [`Kind::Finish`].
pub fn items(tokens: &[Token], is_signature: bool, findings: &mut Findings) -> Vec<Item> {
    let mut parser = Parser::new(tokens);
    let (mut items, mut errors) = (Vec::new(), Vec::new());
    while errors.len() < MAX_ERRORS {
        let starts_phrase = parser.separators() || items.is_empty() || !errors.is_empty();
        let start = parser.position;
        if parser.at(Kind::Finish) {
            break;
        }
        match parser.item(is_signature, starts_phrase) {
            Ok(item) => items.push(item),
            Err(error) => {
                let is_final = error.code == "limit";
                errors.push(*error);
                if is_final {
                    break;
                }
                parser.resume(start, is_signature);
            }
        }
    }
    findings.errors.extend(errors);
    findings.modules.extend(parser.modules);
    items
}

impl Parser<'_> {
    /// Moves to the next item that is indented no further than the one that failed.
    fn resume(&mut self, failed: usize, is_signature: bool) {
        use Kind::*;
        let column = self.tokens[failed].indent.unwrap_or_default();
        if self.position == failed {
            self.advance();
        }
        loop {
            let is_aligned = self.token().indent.is_some_and(|indent| indent <= column);
            match self.kind() {
                Finish => break,
                Type | Exception | External | Module | Open | Include | Class if is_aligned => {
                    break;
                }
                Let if is_aligned && !is_signature => break,
                Val if is_aligned && is_signature => break,
                _ => self.pass_over(),
            }
        }
    }
}
