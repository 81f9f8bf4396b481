//! Rewrites the forms that gcc reads and the parser does not into forms that mean the same.

use super::Tokens;
use crate::c::library::names;

/// Stands for `__int128`: the parser knows it as a type, and no compiler for x86-64 has it.
const WIDE_INTEGER: &str = "_Decimal128x";

const STARTS_DECLARATION: [&str; 15] = [
    "_Bool", "char", "const", "double", "enum", "float", "int", "long", "short", "signed",
    "static", "struct", "typedef", "unsigned", "void",
];

pub fn respell(given: &Tokens) -> Tokens {
    let (words, spans): (Vec<&str>, Vec<_>) = given.iter().unzip();
    let mut tokens = given.emptied();
    let (mut position, mut depth, mut previous) = (0, 0usize, ";");
    while position < words.len() {
        let mut taken = 1;
        let replacement: &[&str] = match words[position..] {
            ["__extension__", ..] => &[],
            ["asm", ..] => &["__asm__"],
            ["__int128" | "__int128_t" | "__uint128_t", ..] => &[WIDE_INTEGER],
            ["<%", ..] => &["{"],
            ["%>", ..] => &["}"],
            ["<:", ..] => &["["],
            [":>", ..] => &["]"],
            ["main", "(", ..] if depth == 0 && matches!(previous, ";" | "}") => &["int", "main"],
            // A witness knows a call of the library by the bracket after its name.
            ["(", name, ")", "(", ..]
                if names::is_spelled_out(name)
                    && !previous
                        .ends_with(|last: char| last.is_alphanumeric() || "_)]".contains(last)) =>
            {
                taken = 3;
                &words[position + 1..position + 2]
            }
            // A label at the end of a block, or before a declaration.
            [":", next, ..] if next == "}" || STARTS_DECLARATION.contains(&next) => &[":", ";"],
            ["__attribute__", "(", "(", name, ")", ")", ..] => {
                match (previous, name.trim_matches('_')) {
                    (_, "fallthrough") | ("struct" | "union", "packed") => {
                        tokens.packs_structs |= name.contains("packed");
                        taken = 6;
                        &[]
                    }
                    _ => &["__attribute__"],
                }
            }
            _ => &words[position..=position],
        };
        for word in replacement {
            tokens.push(word, spans[position]);
            depth = (depth + usize::from(*word == "{")).saturating_sub(usize::from(*word == "}"));
            previous = word;
        }
        position += taken;
    }
    tokens
}
