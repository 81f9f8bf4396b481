//! How C would write the value of a variable. The core does not tell a pointer from the tuple that
//! holds its parts, or a string from an array of numbers.

use super::interpret::Datum;
use super::{Notation, Program, Var};

#[derive(Clone, Debug, PartialEq)]
pub enum View {
    Number,
    Character,
    /// `has_index` says that the storage of its target is followed by the place in that storage.
    Pointer {
        target: Box<View>,
        is_optional: bool,
        is_tuple: bool,
        has_index: bool,
    },
    Struct(Vec<(String, View)>),
    Array(Box<View>),
    /// An object in memory, of which the variable holds the storage.
    Stored(Box<View>),
    /// Something of which nothing useful can be shown.
    Hidden,
}

const ELIDED: &str = "...";

impl Datum {
    /// The text of this value, as that of this variable.
    pub fn text_as(&self, var: Var, program: &Program) -> String {
        let variable = program.variable(var);
        let key = variable.name.clone().map(|name| (variable.span, name));
        match (key.and_then(|key| program.views.get(&key)), self) {
            (Some(view), _) => view.value(self, program),
            (None, Datum::Ref(content)) if program.notation == Notation::C => content.text(program),
            (None, _) => self.text(program),
        }
    }
}

impl View {
    fn value(&self, datum: &Datum, program: &Program) -> String {
        match (self, datum) {
            (_, Datum::Elided | Datum::Unread | Datum::Function) => datum.text(program),
            (View::Number | View::Character, _) => datum.text(program),
            (View::Struct(members), _) => {
                braces(members, datum, |view, part| view.value(part, program))
            }
            (View::Stored(view), _) => view.stored(datum, 0, program),
            (View::Array(_), _) => self.stored(datum, 0, program),
            (View::Pointer { is_optional: true, .. }, Datum::Data { fields, .. })
                if fields.is_empty() =>
            {
                datum.text(program)
            }
            (View::Pointer { target, is_optional, is_tuple, has_index }, _) => {
                let content = if *is_optional { part(datum, 0) } else { datum };
                let storage = if *is_tuple { part(content, 0) } else { content };
                match (has_index, part(content, 1)) {
                    (false, _) => target.address(storage, 0, program),
                    (true, Datum::Int(index)) => target.address(storage, *index, program),
                    (true, _) => ELIDED.to_owned(),
                }
            }
            (View::Hidden, _) => ELIDED.to_owned(),
        }
    }

    /// A pointer to the object at this index of the storage.
    fn address(&self, storage: &Datum, index: i128, program: &Program) -> String {
        let element = if let View::Array(element) = self { element } else { self };
        match (element, storage, usize::try_from(index)) {
            (_, Datum::Function, _) => storage.text(program),
            (View::Character, Datum::Array(all), Ok(index))
                if let Some(string) = all.get(index..).and_then(string) =>
            {
                string.text(program)
            }
            (_, Datum::Array(all), _) if all.len() != 1 || index != 0 => {
                let array = View::Array(Box::new(element.clone())).stored(storage, 0, program);
                if index == 0 { array } else { format!("{array} + {index}") }
            }
            (.., Ok(index)) => format!("&{}", self.stored(storage, index, program)),
            _ => ELIDED.to_owned(),
        }
    }

    /// The object at this index of the storage. An array is shown only if it is the first.
    fn stored(&self, storage: &Datum, index: usize, program: &Program) -> String {
        match (self, storage) {
            (View::Struct(members), Datum::Tuple(_)) => {
                braces(members, storage, |view, part| view.stored(part, index, program))
            }
            (View::Array(element), Datum::Array(all)) if index == 0 => {
                let is_padding = |it: &Datum| matches!(it, Datum::Int(0) | Datum::Unread);
                let is_text = **element == View::Character
                    && all.iter().skip_while(|it| !is_padding(it)).all(is_padding);
                let each = all.iter().map(|it| element.value(it, program));
                match string(all).filter(|_| is_text) {
                    Some(string) => string.text(program),
                    None => format!("{{{}}}", each.collect::<Vec<_>>().join(", ")),
                }
            }
            (View::Array(_), _) => format!("{{{ELIDED}}}"),
            (_, Datum::Array(_) | Datum::Ref(_)) => self.value(part(storage, index), program),
            _ => ELIDED.to_owned(),
        }
    }
}

fn part(whole: &Datum, position: usize) -> &Datum {
    whole.parts().get(position).unwrap_or(&Datum::Elided)
}

fn braces(
    members: &[(String, View)],
    whole: &Datum,
    show: impl Fn(&View, &Datum) -> String,
) -> String {
    let each = members.iter().enumerate().map(|(position, (name, view))| {
        let text = show(view, part(whole, position));
        if name.is_empty() { text } else { format!(".{name} = {text}") }
    });
    format!("{{{}}}", each.collect::<Vec<_>>().join(", "))
}

/// The characters before the first zero, if there is one and they are all known.
fn string(characters: &[Datum]) -> Option<Datum> {
    let length = characters.iter().position(|it| *it == Datum::Int(0))?;
    let bytes = characters[..length].iter().map(|it| match it {
        Datum::Int(code) => Some(*code as u8),
        _ => None,
    });
    bytes.collect::<Option<_>>().map(Datum::String)
}
