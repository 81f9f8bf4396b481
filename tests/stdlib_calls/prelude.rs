//! `prelude.ml`, of which each program gets only the paragraphs that it needs.

use std::collections::BTreeSet;

pub struct Prelude {
    /// Each with the names that it defines.
    paragraphs: Vec<(&'static str, Vec<&'static str>)>,
}

impl Prelude {
    pub fn new() -> Prelude {
        let defined = |line: &'static str| {
            let starts = ["let rec ", "let ", "module ", "exception ", "type "];
            words(starts.iter().find_map(|start| line.strip_prefix(start))?).next()
        };
        let paragraphs = include_str!("prelude.ml").split("\n\n");
        let named = paragraphs.map(|text| (text, text.lines().filter_map(defined).collect()));
        Prelude { paragraphs: named.collect() }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.paragraphs.iter().any(|(_, names)| names.contains(&name))
    }

    pub fn needed_by(&self, program: &str) -> String {
        let mut used: BTreeSet<&str> = words(program).collect();
        let mut needed = String::new();
        for (text, names) in self.paragraphs.iter().rev() {
            if names.iter().any(|name| used.contains(name)) {
                used.extend(words(text));
                needed.insert_str(0, &format!("{text}\n"));
            }
        }
        needed
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
