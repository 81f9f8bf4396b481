//! A library's client as OCaml: its earlier calls, and what it does with the values that it gets.
//!
//! Each move is a function of the prelude's `Lqc`, which takes the same inputs as the run did.

use std::fmt::Write;

use super::path_text;
use super::value::{Values, answer};
use crate::anf::{Supply, Type, Usage};
use crate::certify::EarlierCall;

/// Top-level phrases. The client goes on after any exception.
pub fn earlier_calls(calls: &[EarlierCall], values: &Values) -> Result<String, String> {
    let mut text = String::new();
    for EarlierCall { call, arguments } in calls {
        let mut made = path_text(&call.name);
        for ((label, supply), input) in call.arguments.iter().zip(arguments) {
            let value = match input {
                Some(input) => values.readable(&input.value, &input.ty)?,
                None if *supply.ty() == Type::unit() => String::new(),
                None => supplied(supply),
            };
            _ = write!(made, " {label}({value})");
        }
        let phrase = match &call.result {
            Usage::Nothing => format!("ignore ({made})"),
            usage => using(usage, &made),
        };
        _ = writeln!(text, "let () = try {phrase} with _ -> ()");
    }
    Ok(text)
}

/// An expression that computes the value and uses it.
pub fn using(usage: &Usage, value: &str) -> String {
    format!("{} (Obj.repr ({value}))", user(usage))
}

/// An expression of any type.
pub fn supplied(supply: &Supply) -> String {
    match supply {
        Supply::Input(ty) => format!("Obj.magic ({})", answer(ty)),
        Supply::Function(_, usage, result) => {
            format!("Obj.magic (fun given -> {} given; {})", user(usage), supplied(result))
        }
    }
}

/// A function from `Obj.t` to `unit`.
fn user(usage: &Usage) -> String {
    let maker = |supply: &Supply| format!("(fun () -> {})", supplied(supply));
    let writer = |supply: &Option<Supply>| match supply {
        Some(supply) => format!("(Some {})", maker(supply)),
        None => "None".to_owned(),
    };
    let list = |items: Vec<String>| format!("[{}]", items.join("; "));
    match usage {
        Usage::Nothing => "Lqc.leave".to_owned(),
        Usage::Call(arguments, result) => {
            format!("(Lqc.call {} {})", list(arguments.iter().map(maker).collect()), user(result))
        }
        Usage::Fields(fields) => {
            let field = |(usage, new): &(Usage, _)| format!("{}, {}", user(usage), writer(new));
            format!("(Lqc.fields {})", list(fields.iter().map(field).collect()))
        }
        Usage::Elements(usage, new) => format!("(Lqc.elements {} {})", user(usage), writer(new)),
        Usage::Each(usage) => format!("(Lqc.each {})", user(usage)),
    }
}
