//! OCaml's types, read from what the compiler prints.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Variable(String),
    /// Such as `int`, or `Hashtbl.t` with two arguments.
    Named(String, Vec<Type>),
    Tuple(Vec<Type>),
    /// The result is no function.
    Function(Vec<Parameter>, Box<Type>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// As a call writes it: `~f:`, `?random:` or nothing.
    pub label: String,
    /// An option, if the parameter is optional.
    pub ty: Type,
}

impl Type {
    pub fn parse(text: &str) -> Type {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
        let spaced = spaced.replace(':', ": ");
        let mut words: Vec<&str> = spaced.split_whitespace().rev().collect();
        let ty = function(&mut words);
        assert!(words.is_empty(), "cannot read the type {text}");
        ty
    }

    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Variable(_) => Vec::new(),
            Type::Named(_, parts) | Type::Tuple(parts) => parts.iter().collect(),
            Type::Function(parameters, result) => {
                parameters.iter().map(|parameter| &parameter.ty).chain([&**result]).collect()
            }
        }
    }

    pub fn has(&self, wanted: &impl Fn(&Type) -> bool) -> bool {
        wanted(self) || self.parts().into_iter().any(|part| part.has(wanted))
    }

    pub fn is_one_of(&self, names: &[&str]) -> bool {
        matches!(self, Type::Named(name, _) if names.contains(&name.as_str()))
    }

    pub fn substitute(&self, meaning: &mut impl FnMut(&str) -> Type) -> Type {
        let mut all = |parts: &[Type]| parts.iter().map(|part| part.substitute(meaning)).collect();
        match self {
            Type::Variable(name) => meaning(name),
            Type::Named(name, arguments) => Type::Named(name.clone(), all(arguments)),
            Type::Tuple(parts) => Type::Tuple(all(parts)),
            Type::Function(parameters, result) => {
                let parameters = parameters.iter().map(|Parameter { label, ty }| Parameter {
                    label: label.clone(),
                    ty: ty.substitute(meaning),
                });
                Type::Function(parameters.collect(), Box::new(result.substitute(meaning)))
            }
        }
    }
}

/// In these three, `words` holds the next word last.
fn function(words: &mut Vec<&str>) -> Type {
    let mut parameters = Vec::new();
    loop {
        let label = words.pop_if(|word| word.ends_with(':'));
        let mut parts = vec![application(words)];
        while eat(words, "*") {
            parts.push(application(words));
        }
        let ty = if parts.len() == 1 { parts.remove(0) } else { Type::Tuple(parts) };
        if !eat(words, "->") {
            return if parameters.is_empty() { ty } else { Type::Function(parameters, ty.into()) };
        }
        parameters.push(match label {
            None => Parameter { label: String::new(), ty },
            Some(label) if label.starts_with('?') => {
                Parameter { label: label.into(), ty: Type::Named("option".into(), vec![ty]) }
            }
            Some(label) => Parameter { label: format!("~{label}"), ty },
        });
    }
}

fn application(words: &mut Vec<&str>) -> Type {
    let mut arguments = Vec::new();
    if let Some(variable) = words.pop_if(|word| word.starts_with('\'')) {
        arguments.push(Type::Variable(variable.into()));
    } else if eat(words, "(") {
        while !eat(words, ")") {
            arguments.push(function(words));
            eat(words, ",");
        }
    }
    while let Some(name) = words.pop_if(|word| word.starts_with(char::is_alphabetic)) {
        arguments = vec![Type::Named(name.into(), arguments)];
    }
    arguments.remove(0)
}

fn eat(words: &mut Vec<&str>, wanted: &str) -> bool {
    words.pop_if(|word| *word == wanted).is_some()
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<String> = self.parts().iter().map(ToString::to_string).collect();
        match self {
            Type::Variable(name) => write!(out, "{name}"),
            Type::Named(name, _) if parts.is_empty() => write!(out, "{name}"),
            Type::Named(name, _) => write!(out, "({}) {name}", parts.join(", ")),
            Type::Tuple(_) => write!(out, "({})", parts.join(" * ")),
            Type::Function(..) => write!(out, "({})", parts.join(" -> ")),
        }
    }
}
