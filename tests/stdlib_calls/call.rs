//! The code of one call of a library function: it draws arguments by their types, and prints them,
//! the result or the exception, and what has become of the arguments that can change.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::library::Value;
use crate::prelude::Prelude;
use crate::types::{Parameter, Type};

/// What a type variable may stand for.
const INSTANCES: [&str; 7] = ["int", "int", "int", "string", "float", "int * char", "int list"];

/// Types whose values have no state that a call could change.
const CONSTANT: &[&str] = &[
    "int",
    "int32",
    "int64",
    "nativeint",
    "float",
    "char",
    "bool",
    "unit",
    "string",
    "list",
    "option",
    "result",
    "Either.t",
    "Seq.t",
    "Uchar.t",
    "Complex.t",
    "exn",
    "out_channel",
];

/// Types whose values do something when they are printed.
const ACTIVE: &[&str] = &["Seq.t", "lazy_t", "Lazy.t", "Format.formatter"];

/// Types for which `==` is `=`, or depends on the compiler.
const UNSHARED: &[&str] =
    &["int", "int32", "int64", "nativeint", "float", "char", "bool", "unit", "Uchar.t", "Seq.t"];

/// Functions that take time or room in proportion to an integer.
const SIZED: &str = "make init create make_matrix init_matrix create_float extend \
    ensure_capacity ensure_extra_capacity set_capacity align";

/// Fails with the name of a type that the prelude cannot draw or show.
pub fn code(
    value: &Value,
    all: &[Value],
    prelude: &Prelude,
    rng: &mut Rng,
) -> Result<String, String> {
    let mut instances = BTreeMap::new();
    let ty = value.ty.substitute(&mut |variable| {
        let choose = || Type::parse(rng.choice(INSTANCES).unwrap());
        instances.entry(variable.to_owned()).or_insert_with(choose).clone()
    });
    let writer = Writer { prelude };
    let call = writer.call(&value.path, &ty)?;
    let (module, last) = value.name.rsplit_once('.').unwrap();
    let checked = format!("{module}.{}", last.trim_start_matches("unsafe_"));
    Ok(match all.iter().find(|other| other.name == checked && other.name != value.name) {
        Some(checked) => {
            format!(
                "if_allowed (fun () -> {}) (fun () -> {call})",
                writer.call(&checked.path, &ty)?
            )
        }
        None if module == "Format" => {
            format!("with_standard_formatters (fun () -> {call})")
        }
        None if SIZED.split(' ').any(|it| it == last) => format!("is_modest := true; {call}"),
        None => call,
    })
}

struct Writer<'p> {
    prelude: &'p Prelude,
}

impl Writer<'_> {
    fn call(&self, path: &str, ty: &Type) -> Result<String, String> {
        let (parameters, result) = match ty {
            Type::Function(parameters, result) => (&parameters[..], &**result),
            constant => (&[][..], constant),
        };
        let (mut before, mut sharing, mut after) = (String::new(), String::new(), String::new());
        for (at, Parameter { ty, .. }) in parameters.iter().enumerate() {
            before += &format!("let a{at} = {} () in ", self.drawer(ty)?);
            let has_functions = ty.has(&|part| matches!(part, Type::Function(..)));
            if !has_functions && !ty.has(&|part| part.is_one_of(ACTIVE)) {
                before += &format!("{} a{at}; ", self.shower(ty)?);
            }
            let can_change =
                |part: &Type| matches!(part, Type::Named(..)) && !part.is_one_of(CONSTANT);
            if !has_functions && ty.has(&can_change) {
                after += &format!("; say \"then\"; {} a{at}", self.shower(ty)?);
            }
            if ty == result && !ty.is_one_of(UNSHARED) {
                let test = self.named("same", ty).unwrap_or("show_sharing".into());
                sharing += &format!("; {test} a{at} it");
            }
        }
        let (arguments, show) = (arguments(parameters), self.shower(result)?);
        let call = format!("let it : {result} = {path}{arguments} in {show} it{sharing}");
        Ok(format!("{before}attempt (fun () -> {call}){after}"))
    }

    /// A function from `()` to a value. A value that is a function logs its arguments, and draws
    /// its result.
    fn drawer(&self, ty: &Type) -> Result<String, String> {
        Ok(match ty {
            Type::Function(parameters, result) => {
                let mut log = String::new();
                for (at, Parameter { ty, .. }) in parameters.iter().enumerate() {
                    // To show a formatter would flush it.
                    let is_formatter = ty.is_one_of(&["Format.formatter"]);
                    let show = if is_formatter { "scribble".into() } else { self.shower(ty)? };
                    log += &format!("{show} a{at}; ");
                }
                let (arguments, draw) = (arguments(parameters), self.drawer(result)?);
                format!("(fun () -> fun{arguments} -> say \"f\"; {log}interfere (); {draw} ())")
            }
            _ => self.combined("draw", ty, Self::drawer)?,
        })
    }

    /// A function that prints a value. A value that is a function is called.
    fn shower(&self, ty: &Type) -> Result<String, String> {
        Ok(match ty {
            Type::Function(parameters, result) => {
                let mut draws = String::new();
                for (at, Parameter { ty, .. }) in parameters.iter().enumerate() {
                    draws += &format!("let a{at} = {} () in ", self.drawer(ty)?);
                }
                let (arguments, show) = (arguments(parameters), self.shower(result)?);
                format!("(fun f -> {draws}{show} (f{arguments}))")
            }
            _ => self.combined("show", ty, Self::shower)?,
        })
    }

    fn combined(
        &self,
        verb: &str,
        ty: &Type,
        of_part: fn(&Self, &Type) -> Result<String, String>,
    ) -> Result<String, String> {
        let parts: Result<Vec<_>, _> = ty.parts().into_iter().map(|it| of_part(self, it)).collect();
        Ok(format!("({} {})", self.named(verb, ty)?, parts?.join(" ")))
    }

    /// The prelude's function for the type: `draw_hashtbl` for `Hashtbl.t`.
    fn named(&self, verb: &str, ty: &Type) -> Result<String, String> {
        let name = match ty {
            Type::Named(name, _) => name.trim_end_matches(".t").replace('.', "_").to_lowercase(),
            _ => format!("tuple{}", ty.parts().len()),
        };
        let name = format!("{verb}_{name}");
        if self.prelude.defines(&name) { Ok(name) } else { Err(name) }
    }
}

/// As a call and a `fun` both write them.
fn arguments(parameters: &[Parameter]) -> String {
    parameters.iter().enumerate().map(|(at, it)| format!(" {}a{at}", it.label)).collect()
}
