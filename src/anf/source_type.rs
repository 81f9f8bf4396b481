//! OCaml's type of a variable, where the core's lacks its labels or sees through its abstract types.

use super::{Program, Var};

/// Why the type of a copy is no signature of the definition.
pub const ONE_APPLICATION: &str = "this is about one application of a functor";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceType {
    /// The parameters, and then the result.
    pub parts: Vec<SourcePart>,
    /// Whether the variable is one of the copies that applications of a functor make.
    pub is_copy: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SourcePart {
    /// `~x`, `?x` or nothing.
    pub label: String,
    /// That of an optional parameter is the type of the value that is given.
    pub text: String,
    /// Whether the core has another type here.
    pub differs: bool,
}

/// `name:{v:ty | holds}`, as a signature has it between two arrows.
struct Part<'t> {
    name: Option<&'t str>,
    ty: &'t str,
    holds: Option<&'t str>,
}

impl Program {
    /// A type or a signature of the variable, with the source's labels and types put back.
    pub fn in_source_terms(&self, var: Var, text: &str) -> String {
        let Some(source) = self.source_types.get(&var) else { return text.to_owned() };
        let Some((parts, raises)) = parts_of(text, source.parts.len()) else {
            return text.to_owned();
        };
        let conditions = conditions(&parts, raises);
        let restated = parts.iter().zip(&source.parts).map(|(part, source)| {
            let name = match (source.label.get(1..), part.name) {
                (None, name) => name,
                // A predicate means the variable, which need not have its label's name.
                (Some(label), name) => name.filter(|name| {
                    *name != label && (mentions(&conditions, name) || mentions(&conditions, label))
                }),
            };
            let names = [&*source.label].into_iter().chain(name).filter(|it| !it.is_empty());
            names.map(|name| format!("{name}:")).collect::<String>() + &part.restated(source)
        });
        restated.collect::<Vec<_>>().join(" -> ") + raises
    }

    /// Why a text from [`Program::in_source_terms`] would not be read back with the same meaning.
    pub fn obstacle_to_signature(&self, var: Var, text: &str) -> Option<&'static str> {
        let source = self.source_types.get(&var)?;
        if source.is_copy {
            return Some(ONE_APPLICATION);
        }
        let (parts, raises) = parts_of(text, source.parts.len())?;
        let conditions = conditions(&parts, raises);
        let is_beyond = |(part, source): (&Part, &SourcePart)| {
            let is_mentioned = part.name.is_some_and(|name| mentions(&conditions, name));
            let is_about_option =
                source.label.starts_with('?') && part.ty == format!("{} option", source.text);
            is_about_option || source.differs && (part.holds.is_some() || is_mentioned)
        };
        let reason = "a signature cannot state such a condition on this type";
        parts.iter().zip(&source.parts).any(is_beyond).then_some(reason)
    }

    /// Whether what the core knows of the variable's result is about another type than OCaml's.
    pub fn result_differs(&self, var: Var) -> bool {
        self.source_types.get(&var).and_then(|it| it.parts.last()).is_some_and(|it| it.differs)
    }
}

impl<'t> Part<'t> {
    fn read(mut text: &'t str) -> Part<'t> {
        let mut name = None;
        while let Some((first, rest)) = text.trim_start_matches(['~', '?']).split_once(':')
            && first.chars().all(is_in_word)
        {
            (name, text) = (Some(first), rest);
        }
        let inside = text.strip_prefix("{v:").and_then(|it| it.strip_suffix('}'));
        match inside.and_then(|it| Some((it, *outermost(it, " | ").first()?))) {
            Some((inside, bar)) => {
                Part { name, ty: &inside[..bar], holds: Some(&inside[bar + " | ".len()..]) }
            }
            None => Part { name, ty: text, holds: None },
        }
    }

    fn restated(&self, source: &SourcePart) -> String {
        // Nothing that is refined further in may be lost.
        let ty = if source.differs && !self.ty.contains('{') { &source.text } else { self.ty };
        if !source.label.starts_with('?') {
            return self.holds.map_or(ty.to_owned(), |holds| format!("{{v:{ty} | {holds}}}"));
        }
        let given = if source.differs { ty } else { ty.strip_suffix(" option").unwrap_or(ty) };
        match self.holds.map(|holds| about_given_value(holds).ok_or(holds)) {
            None => given.to_owned(),
            Some(Ok(holds)) => format!("{{v:{given} | {holds}}}"),
            Some(Err(holds)) => format!("{{v:{given} option | {holds}}}"),
        }
    }
}

/// `v <> 0` for `v is None || Some.1 v <> 0`.
fn about_given_value(holds: &str) -> Option<String> {
    let absent = ["v is None || ", "v is Some ==> ", "not (v is Some) || "];
    let rest = absent.iter().find_map(|start| holds.strip_prefix(start));
    let rest = rest.or(holds.strip_suffix(" || v is None").filter(|it| !it.contains("==>")))?;
    (!mentions(&rest.replace("Some.1 v", ""), "v")).then(|| rest.replace("Some.1 v", "v"))
}

/// So many parts, of which the last has any further arrows, and the `raises` clause.
fn parts_of(text: &str, count: usize) -> Option<(Vec<Part<'_>>, &str)> {
    let end = outermost(text, " raises ").first().copied().unwrap_or(text.len());
    let arrows = outermost(&text[..end], " -> ");
    let (mut parts, mut start) = (Vec::new(), 0);
    for arrow in arrows.get(..count.checked_sub(1)?)? {
        parts.push(Part::read(&text[start..*arrow]));
        start = arrow + " -> ".len();
    }
    parts.push(match &text[start..end] {
        result if arrows.len() < count => Part::read(result),
        function => Part { name: None, ty: function, holds: None },
    });
    Some((parts, &text[end..]))
}

/// All the text in which a parameter can be mentioned.
fn conditions(parts: &[Part], raises: &str) -> String {
    let inner = parts.iter().map(|part| part.ty).filter(|ty| ty.contains('{'));
    let all = parts.iter().filter_map(|part| part.holds).chain(inner).chain([raises]);
    all.collect::<Vec<_>>().join(" ")
}

/// Where the mark occurs outside any brackets.
fn outermost(text: &str, mark: &str) -> Vec<usize> {
    let mut depth = 0;
    let places = text.char_indices().filter(|(at, own)| {
        let is_quoted =
            text[..*at].ends_with('\'') && text[at + own.len_utf8()..].starts_with('\'');
        if !is_quoted {
            depth += i32::from("([{".contains(*own)) - i32::from(")]}".contains(*own));
        }
        depth == 0 && text[*at..].starts_with(mark)
    });
    places.map(|(at, _)| at).collect()
}

fn mentions(text: &str, name: &str) -> bool {
    text.split(|it| !is_in_word(it)).any(|word| word == name)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || "_'".contains(character)
}
