//! The parts of OCaml beyond its core, as tables of forms in the notation of `ocaml.rs`.
//!
//! A program uses at most two features, so that it meets each often and stays within a prover's
//! reach. A form that holds the comment [`NEEDS_RECENT`] is left out for an older compiler.

mod functions;
mod library;
mod modules;
mod types;
mod world;

pub const NEEDS_RECENT: &str = "(* 5.3 *)";

pub const FEATURES: &[Feature] = &[
    functions::LABELS,
    functions::LAZY,
    functions::OPERATORS,
    functions::RECURSIVE_VALUES,
    functions::SKIPPED,
    modules::SIGNATURES,
    modules::FUNCTORS,
    modules::PACKAGES,
    types::TAGS,
    types::EXTENSIONS,
    types::POLYMORPHISM,
    types::GADTS,
    library::WORDS,
    library::FORMATS,
    library::COLLECTIONS,
    world::WORLD,
];

pub struct Feature {
    /// Each is included if its word occurs further down.
    pub definitions: &'static [(&'static str, &'static str)],
    pub top_level: &'static [&'static str],
    /// Each gives back the value of the variable `@`, of type `T`, after a trip through the feature.
    pub carriers: &'static [&'static str],
    pub any_type: &'static [&'static str],
    pub integers: &'static [&'static str],
    pub container: Option<Container>,
}

/// A type with one argument, which variables can have in a program that uses the feature.
pub struct Container {
    pub letter: char,
    /// With `@` for its argument.
    pub written: &'static str,
    pub leaves: &'static [&'static str],
    pub forms: &'static [&'static str],
    pub uses: &'static [&'static str],
}

/// Forms whose integer is wrong if a carrier loses track of a cell, an effect or an exception.
pub const PROBES: &[&str] = &[
    "let <=x:i> = <i> in<+x> <^x>",
    "let <=x:ri> = ref <?i> in<+x> <^x> := <i>; ! <x>",
    "let <=x:ri> = ref <?i> in<+x> let <=y:ri> = <^x> in<+y> <x> := <i>; ! <y>",
    "let <=x:ai> = [|<?i>|] in<+x> <^x>.(0) <- <i>; <x>.(0)",
    "let <=x:ki> = <ki> in<+x> <^x>.count <- <i>; <x>.count",
    "let <=x:ri> = ref <?i> in<+x> let <=y:lri> = [<x>] in List.iter incr <^y>; ! <x>",
    "let <=x:li> = <li> in<+x> List.length <^x>",
    "let <=x:pib> = <pib> in match <^x> with <n:i>, true -> <n><.n> | _ -> <i>",
    "let <=g:fii> <n:i> = <!>; <i><.n> in <^g> <i>",
    "let <=x:ri> = ref <?i> in<+x> let <=g:fiu> <n:i> = <x> := <i><.n> in <^g> <i>; ! <x>",
    "let <=g:fii> <n:i> = if <b> then raise (Stop <n>) else <i><.n> in \
     try <^g> <i> with Stop <m:i> -> <!>; <i>",
    "let <=x:ri> = ref <?i> in<+x> let <=g:fifii> <~n> = incr <x>; fun <m:i> -> <n> + <i><.m> in \
     let <=h:fii> = <^g> <?i> in<+h> <h> ! <x>",
    "let <=g:ffiii> <~h> = <h> <?i> + 1 in <^g> (fun <n:i> -> <!>; <i>)",
    "let <=x:ri> = ref <?i> in<+x> let <=g:furi> () = <x> in <^g> () := <i>; ! <x>",
];

pub fn container(letter: char) -> Option<&'static Container> {
    FEATURES.iter().filter_map(|it| it.container.as_ref()).find(|it| it.letter == letter)
}
