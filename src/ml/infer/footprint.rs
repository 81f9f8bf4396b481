//! What a skipped item may touch. It has no typed form, so this goes by the names in its text.

use super::Typer;
use super::value::Value;
use crate::ml::lexer;
use crate::ml::token::{Kind, Token};
use crate::ml::typed::Binder;
use crate::source::Span;

/// The library's modules that keep state of their own.
const STATEFUL_MODULES: &[&str] =
    &["Arg", "Format", "Printexc", "Scanf", "In_channel", "Out_channel"];
/// Its other values that change its state, or that end a run.
const STATEFUL_VALUES: &[&str] = &[
    "exit",
    "at_exit",
    "close_in",
    "close_in_noerr",
    "close_out",
    "close_out_noerr",
    "randomize",
    "set_temp_dir_name",
];

pub struct Footprint {
    /// The top-level variables that the text may name.
    pub variables: Vec<Binder>,
    /// Whether it may change anything that the rest of a run sees.
    pub touches_state: bool,
}

impl Typer<'_> {
    pub(super) fn footprint(&self, span: Span) -> Footprint {
        let (tokens, _) = lexer::lex(&self.program.sources.file(span.file).text, span);
        let tokens = lexer::significant(&tokens);
        let named = tokens.iter().filter_map(|token| self.defined.get(token.text));
        // An index operator is not written as its name.
        let operators = self.defined.iter().filter(|(name, _)| {
            name.starts_with('.')
                && tokens.iter().any(|it| it.text.len() > 1 && name.starts_with(it.text))
        });
        let variables: Vec<_> =
            named.chain(operators.map(|(_, all)| all)).flatten().copied().collect();
        let reaches_state = |binder: &Binder| self.program.binder(*binder).reaches_state;
        // A class, or a module that is used as a whole, runs code that the text does not name.
        let is_indirect = |(at, token): (usize, &Token)| {
            let is_qualifier = matches!(&tokens[at + 1..], [dot, name, ..] if dot.kind == Kind::Dot && name.kind == Kind::Lower);
            ["new", "inherit"].contains(&token.text)
                || !is_qualifier && self.here.scope.modules.contains_key(token.text)
        };
        let touches_state = variables.iter().any(reaches_state)
            || tokens.iter().any(|token| self.is_outside_state(token.text))
            || tokens.iter().enumerate().any(is_indirect)
                && self.defined.values().flatten().any(reaches_state);
        Footprint { variables, touches_state }
    }

    /// Whether the name may lead to state of the library, or of a file that has not been read yet.
    fn is_outside_state(&self, name: &str) -> bool {
        let is_opened = |module: &&str| match self.here.scope.values.get(name) {
            Some(Value::Deferred(deferred)) => deferred.has_prefix(&format!("{module}.")),
            _ => false,
        };
        let is_sibling = name.starts_with(char::is_uppercase)
            && self.files.iter().any(|file| !file.is_interface() && file.module_name() == name);
        STATEFUL_MODULES.contains(&name)
            || STATEFUL_VALUES.contains(&name)
            || STATEFUL_MODULES.iter().any(is_opened)
            || is_sibling
    }
}
