//! Chooses what the parser is given: the definitions of the model that a program leads to, and the
//! program without the functions of the system's headers that it never names.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::token::{self, Token};
use super::{Preprocessed, Tokens};
use crate::c::library::{FILES, STREAM_TAG, names};
use crate::source::{Origin, SourceFile, Sources, Span};

/// The words that have brackets after them and name no function.
const TAKE_BRACKETS: [&str; 12] = [
    "__attribute__",
    "__asm__",
    "typeof",
    "__typeof",
    "__typeof__",
    "_Static_assert",
    "_Alignas",
    "_Atomic",
    "void",
    "int",
    "char",
    "*",
];

pub struct Linked {
    pub model: Tokens,
    pub program: Tokens,
    /// The names of what the system's headers declare, but for the functions that are not used.
    pub system: BTreeSet<String>,
    /// The words of the program's functions and initialisers.
    pub words: FxHashSet<String>,
}

/// A definition or a declaration at file scope.
struct Item<'a, 't, T> {
    name: &'t str,
    tokens: &'a [(&'t str, T)],
}

/// Adds the files of the model that are used to `sources`.
pub fn link(given: &Tokens, sources: &mut Sources) -> Linked {
    let all: Vec<(&str, Span)> = given.iter().collect();
    let items = items(&all);
    let is_optional = |item: &Item<Span>| item.is_function() && !sources.is_users(item.tokens[0].1);
    let roots = items.iter().filter(|item| !is_optional(item)).flat_map(Item::words);
    let words = closure(
        roots,
        |name| {
            let named = items.iter().filter(|item| item.name == name && is_optional(item));
            named.flat_map(Item::words).collect()
        },
        items.iter().filter(|item| is_optional(item)).map(|item| item.name).collect(),
    );
    let mut program = given.emptied();
    let mut system = BTreeSet::new();
    let is_kept = |item: &&Item<Span>| !is_optional(item) || words.contains(item.name);
    for item in items.iter().filter(is_kept) {
        system.extend((!sources.is_users(item.tokens[0].1)).then(|| item.name.to_owned()));
        item.tokens.iter().for_each(|(word, span)| program.push(word, *span));
    }

    // A declaration is no use. Every program with stdio.h declares `stdin`.
    let is_code = |item: &&Item<Span>| item.words().any(|word| word == "{" || word == "=");
    let used = items.iter().filter(is_kept).filter(is_code).flat_map(Item::words).collect();
    let (mut model, mut files) = (Tokens::default(), BTreeMap::new());
    for (word, (position, range)) in model_for(&used, &FILES.map(|(_, text)| text), &[]) {
        let file = *files.entry(position).or_insert_with(|| {
            let (name, text) = FILES[position];
            let (name, text) = (format!("<{name}>"), text.into());
            sources.add(SourceFile { name, text, origin: Origin::Library })
        });
        model.push(word, Span::new(file, range));
    }
    Linked { model, program, system, words: used.into_iter().map(str::to_owned).collect() }
}

/// The C text of the definitions that a program leads to, for a witness, and their names. The
/// `others` files come first, and `prefix` is put before each name that is no intrinsic's.
pub fn model_as_text(
    file: &Preprocessed,
    others: &[&'static str],
    roots: &[&str],
    prefix: &str,
) -> (String, BTreeSet<&'static str>) {
    let words = link(&file.tokens, &mut file.sources.clone()).words;
    let texts: Vec<&str> = others.iter().copied().chain(FILES.map(|(_, text)| text)).collect();
    let tokens = model_for(&words.iter().map(String::as_str).collect(), &texts, roots);
    let defined: BTreeSet<&str> = items(&tokens).iter().map(|item| item.name).collect();
    let mut text = String::new();
    for (word, (position, range)) in &tokens {
        let before = &texts[*position][..range.start];
        let gap = &before[before.trim_end().len()..];
        text += match gap.rfind('\n') {
            _ if *word == ";" => "",
            Some(newline) => &gap[newline..],
            None if before.is_empty() => "\n",
            None => gap,
        };
        if defined.contains(word) && !word.starts_with("__lqc_") && *word != STREAM_TAG {
            text += prefix;
        }
        text += word;
    }
    (text + "\n", defined)
}

/// A position among some files, and a range of that file.
type Place = (usize, std::ops::Range<usize>);

/// The tokens of the definitions that a program with these words needs. Every function is declared
/// before any is defined. Of two definitions of one name, the first counts.
fn model_for(
    program: &FxHashSet<&str>,
    texts: &[&'static str],
    roots: &[&str],
) -> Vec<(&'static str, Place)> {
    let mut all = Vec::new();
    for (position, text) in texts.iter().enumerate() {
        let code = token::tokens(text).filter(Token::is_code);
        all.extend(code.map(|token| (token.text, (position, token.range()))));
    }
    let all = with_chosen_blocks(&all, program);
    let (mut items, mut seen) = (items(&all), FxHashSet::default());
    items.retain(|item| seen.insert(item.name));
    let helpers = program.iter().flat_map(|word| names::helpers(word).split_whitespace());
    let command_line =
        takes_command_line(program).then_some(["__start_command_line", "__argument"]);
    let roots = program
        .iter()
        .copied()
        .chain(helpers)
        .chain(command_line.into_iter().flatten())
        .chain(roots.iter().copied());
    let needed = closure(
        roots,
        |name| items.iter().filter(|item| item.name == name).flat_map(Item::words).collect(),
        items.iter().map(|item| item.name).collect(),
    );

    let (functions, others): (Vec<_>, Vec<_>) =
        items.iter().filter(|item| needed.contains(item.name)).partition(|item| item.is_function());
    let mut tokens: Vec<_> = others.iter().flat_map(|item| item.tokens).cloned().collect();
    for item in &functions {
        let head = item.words().take_while(|word| *word != "{").count();
        tokens.extend_from_slice(&item.tokens[..head]);
        tokens.push((";", item.tokens[head].1.clone()));
    }
    tokens.extend(functions.iter().flat_map(|item| item.tokens).cloned());
    tokens
}

/// It may, if `main` is there with some `char`. The test is cheap, and errs towards yes.
fn takes_command_line(program: &FxHashSet<&str>) -> bool {
    program.contains("main") && program.contains("char")
}

/// Resolves each `__lqc_if_named("a b") { ... }`.
fn with_chosen_blocks<'t, T: Clone>(
    mut rest: &[(&'t str, T)],
    program: &FxHashSet<&str>,
) -> Vec<(&'t str, T)> {
    let mut kept = Vec::new();
    loop {
        rest = match rest {
            [("__lqc_if_named", _), _, (names, _), _, block @ ..] => {
                let is_named = names.trim_matches('"').split(' ').any(|it| program.contains(it));
                if is_named { block } else { &block[item_length(block, true)..] }
            }
            [first, after @ ..] => {
                kept.push(first.clone());
                after
            }
            [] => return kept,
        }
    }
}

/// The roots, and the words that they lead to. Only a word of `defined` leads anywhere.
fn closure<'t>(
    roots: impl Iterator<Item = &'t str>,
    next: impl Fn(&str) -> Vec<&'t str>,
    defined: FxHashSet<&str>,
) -> FxHashSet<&'t str> {
    let (mut pending, mut found): (Vec<_>, _) = (roots.collect(), FxHashSet::default());
    while let Some(word) = pending.pop() {
        if found.insert(word) && defined.contains(word) {
            pending.extend(next(word));
        }
    }
    found
}

fn items<'a, 't, T>(mut rest: &'a [(&'t str, T)]) -> Vec<Item<'a, 't, T>> {
    let mut items = Vec::new();
    while !rest.is_empty() {
        let (tokens, after) = rest.split_at(item_length(rest, false));
        let end = tokens.iter().position(|(word, _)| ["(", "[", "{", "=", ";"].contains(word));
        let name = end.and_then(|end| tokens.get(end.checked_sub(1)?)).map_or("", |it| it.0);
        items.push(Item { name, tokens });
        rest = after;
    }
    items
}

/// Up to a `;`, or to the end of a function's body.
fn item_length<T>(tokens: &[(&str, T)], mut is_body: bool) -> usize {
    let (mut depth, mut previous) = (0usize, "");
    for (length, (word, _)) in (1..).zip(tokens) {
        match *word {
            "{" | "(" => {
                is_body |= depth == 0 && *word == "{" && previous == ")";
                depth += 1;
            }
            "}" | ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 && (*word == ";" || (is_body && *word == "}")) {
            return length;
        }
        previous = word;
    }
    tokens.len()
}

impl<'a, 't, T> Item<'a, 't, T> {
    fn words(&self) -> impl Iterator<Item = &'t str> + use<'a, 't, T> {
        self.tokens.iter().map(|(word, _)| *word)
    }

    /// Whether it plainly declares one function and nothing else: `int f(int);`, not `int (*p)();`.
    fn is_function(&self) -> bool {
        let mut words = self.words().skip_while(|word| !["(", "[", "{", "="].contains(word));
        let has_parameters = words.next() == Some("(") && words.next() != Some("*");
        let mut depth = 0;
        let declares_more = self.words().take_while(|word| *word != "{").any(|word| {
            depth += i32::from(word == "(") - i32::from(word == ")");
            word == "typedef" || (word == "," && depth == 0)
        });
        has_parameters && !declares_more && !TAKE_BRACKETS.contains(&self.name)
    }
}
