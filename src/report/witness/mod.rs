//! A counterexample as a program of its own, which fails under the language's real compiler.

mod c;
mod library;
mod ml;

pub use c::c;
pub use ml::ml;

/// A file's name, fit to stand in a line directive.
fn directive_name(name: &str) -> String {
    name.replace(|character: char| character.is_control() || "\"\\".contains(character), "_")
}
