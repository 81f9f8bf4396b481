//! Finds where the user wrote each token of a preprocessed line.
//!
//! The preprocessor keeps line numbers but not columns. Runs of tokens that the line has both
//! before and after expansion keep their places; the rest get the place of their macro's use.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::annotation::code_and_assertions;
use super::token::Class;
use crate::source::{FileId, Span};

/// A file as it was written.
pub struct Original {
    file: FileId,
    text: Arc<str>,
    tokens: Vec<(Class, Range<usize>)>,
    line_starts: Vec<usize>,
}

/// The most pairs of tokens to compare in search of one common run.
const MAX_COMPARISONS: usize = 1 << 20;
/// The most tokens of a macro's arguments to look through.
const MAX_ARGUMENT_TOKENS: usize = 1 << 10;

impl Original {
    pub fn new(file: FileId, text: &Arc<str>) -> Original {
        let tokens = code_and_assertions(text);
        let tokens = tokens.iter().map(|token| (token.class, token.range())).collect();
        let line_starts = text.match_indices('\n').map(|(newline, _)| newline + 1);
        let line_starts = [0].into_iter().chain(line_starts).collect();
        Original { file, text: text.clone(), tokens, line_starts }
    }

    /// The place of each of the tokens that `line` expands to.
    pub fn align(&self, line: usize, expanded: &[&str]) -> Vec<Span> {
        let range = self.line_range(line);
        let position = |offset| self.tokens.partition_point(|(_, token)| token.start < offset);
        let (first, mut end) = (position(range.start), position(range.end));
        if (first..end).map(|token| self.spelling(token)).eq(expanded.iter().copied()) {
            return (first..end).map(|token| self.span(token)).collect();
        }
        // The arguments of a macro may go on over further lines.
        end = (first..end).map(|token| self.use_end(token)).fold(end, usize::max);
        let written: Vec<&str> = (first..end).map(|token| self.spelling(token)).collect();
        let matches = common_runs(&written, expanded);
        let mut is_kept = vec![false; written.len()];
        matches.iter().flatten().for_each(|token| is_kept[*token] = true);
        let macros: Vec<usize> = (first..end)
            .filter(|token| !is_kept[token - first] && self.tokens[*token].0 == Class::Word)
            .collect();

        // The brackets around a macro's arguments are never the ones in its expansion.
        let brackets: BTreeMap<usize, Span> = (macros.iter().copied())
            .filter(|name| self.use_end(*name) > name + 1)
            .flat_map(|name| {
                [name + 1, self.use_end(name) - 1].map(|bracket| (bracket, self.use_span(name)))
            })
            .collect();

        let mut spans: Vec<Span> = Vec::with_capacity(expanded.len());
        let mut gap_start = first;
        for run in matches.chunk_by(|left, right| left.is_none() && right.is_none()) {
            if let [Some(token)] = run {
                spans.push(
                    brackets.get(&(first + token)).copied().unwrap_or(self.span(first + token)),
                );
                gap_start = first + token + 1;
                continue;
            }
            let gap_end = matches.get(spans.len() + run.len()).copied().flatten();
            let gap = gap_start..gap_end.map_or(end, |token| first + token);
            let span = self.expansion_span(&macros, gap).or(spans.last().copied());
            let span = span.unwrap_or_else(|| self.line_span(line));
            spans.extend(std::iter::repeat_n(span, run.len()));
        }
        spans
    }

    /// A line, without its indentation.
    pub fn line_span(&self, line: usize) -> Span {
        let range = self.line_range(line);
        let text = &self.text[range.clone()];
        let start = range.start + text.len() - text.trim_start().len();
        Span::new(self.file, start..start + text.trim().len())
    }

    /// The uses of macros that made the tokens which stand where `gap` was written: those that
    /// start in it, or else the one that it is part of.
    fn expansion_span(&self, macros: &[usize], gap: Range<usize>) -> Option<Span> {
        let from = macros.partition_point(|name| *name < gap.start);
        let to = macros.partition_point(|name| *name < gap.end);

        if from < to {
            return Some(self.use_span(macros[from]).to(self.use_span(macros[to - 1])));
        }
        let earlier = macros[..from].iter().rev().take(MAX_ARGUMENT_TOKENS);
        let around = earlier.clone().find(|name| self.use_end(**name) >= gap.start);
        let name = around.or(earlier.clone().next())?;
        Some(self.use_span(*name).to(self.span(gap.start - 1)))
    }

    fn use_span(&self, name: usize) -> Span {
        self.span(name).to(self.span(self.use_end(name) - 1))
    }

    /// The token after a name and its arguments, if it has any.
    fn use_end(&self, name: usize) -> usize {
        let mut depth = 0;
        for token in (name + 1..self.tokens.len()).take(MAX_ARGUMENT_TOKENS) {
            match (self.spelling(token), depth) {
                ("(", _) if self.tokens[name].0 == Class::Word => depth += 1,
                (_, 0) => break,
                (")", 1) => return token + 1,
                (")", _) => depth -= 1,
                _ => {}
            }
        }
        name + 1
    }

    fn line_range(&self, line: usize) -> Range<usize> {
        let start = |index| self.line_starts.get(index).copied().unwrap_or(self.text.len());
        start(line.saturating_sub(1))..start(line)
    }

    fn spelling(&self, token: usize) -> &str {
        &self.text[self.tokens[token].1.clone()]
    }

    fn span(&self, token: usize) -> Span {
        Span::new(self.file, self.tokens[token].1.clone())
    }
}

/// For each expanded token, the written one that it is. The longest common run is matched first,
/// so that a macro's argument stays in one piece.
fn common_runs(written: &[&str], expanded: &[&str]) -> Vec<Option<usize>> {
    let mut matches = vec![None; expanded.len()];
    let mut pending = vec![(0..written.len(), 0..expanded.len())];
    let mut allowance = 4 * MAX_COMPARISONS;
    while let Some((left, right)) = pending.pop() {
        let (these, those) = (&written[left.clone()], &expanded[right.clone()]);
        let cost = these.len().saturating_mul(those.len());
        let (this, that, length) = if cost <= MAX_COMPARISONS.min(allowance) {
            allowance -= cost;
            longest_run(these, those)
        } else {
            longest_end(these, those)
        };
        if length > 0 {
            let (this, that) = (left.start + this, right.start + that);
            (0..length).for_each(|step| matches[that + step] = Some(this + step));
            pending.push((left.start..this, right.start..that));
            pending.push((this + length..left.end, that + length..right.end));
        }
    }
    matches
}

/// Where the longest common run starts on each side, and its length.
fn longest_run(these: &[&str], those: &[&str]) -> (usize, usize, usize) {
    let mut best = (0, 0, 0);
    let mut lengths = vec![0; those.len() + 1];
    for (this, token) in these.iter().enumerate().rev() {
        for that in 0..those.len() {
            lengths[that] = if those[that] == *token { lengths[that + 1] + 1 } else { 0 };
            if lengths[that] > best.2 || (lengths[that] == best.2 && this < best.0) {
                best = (this, that, lengths[that]);
            }
        }
    }
    best
}

/// As [`longest_run`], among the runs at the very start and the very end.
fn longest_end(these: &[&str], those: &[&str]) -> (usize, usize, usize) {
    let same = |(this, that): &(&&str, &&str)| this == that;
    let prefix = these.iter().zip(those).take_while(same).count();
    let suffix = these.iter().rev().zip(those.iter().rev()).take_while(same).count();
    if prefix >= suffix {
        (0, 0, prefix)
    } else {
        (these.len() - suffix, those.len() - suffix, suffix)
    }
}
