//! The values that `stdlib/` models, with the types that the installed compiler gives them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::harness::Folder;
use crate::prelude::Prelude;
use crate::types::Type;

const MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib");

pub struct Value {
    /// Such as `Map.Make.add` or `Stdlib.( + )`.
    pub name: String,
    /// How a program writes it. A functor is applied by the prelude, as in `Map_Make.add`.
    pub path: String,
    pub ty: Type,
}

/// Gives nothing without OCaml 5.3. What `is_wanted` refuses is not typed.
pub fn modelled_values(prelude: &Prelude, is_wanted: impl Fn(&str) -> bool) -> Option<Vec<Value>> {
    let ask = |flag| Some(Folder::new().tool("ocamlc", &[flag])?.stdout.trim().to_owned());
    if !ask("-vnum")?.starts_with("5.3.") {
        eprintln!("skipped, because the installed OCaml is not 5.3");
        return None;
    }
    let mut names = modelled_names(&ask("-where")?);
    names.retain(|name| is_wanted(name));
    let path = |name: &str| match name.rsplit_once(".Make") {
        Some((module, rest)) => format!("{}_Make{rest}", module.replace('.', "_")),
        None => name.to_owned(),
    };
    let define = |(at, name): (usize, &String)| format!("let it{at} () = {}\n", path(name));
    let uses: String = names.iter().enumerate().map(define).collect();
    let printed = interface("uses.ml", &(prelude.needed_by(&uses) + &uses));
    // These have the same types as the modules without labels.
    let printed = printed.replace("MoreLabels_", "").replace("MoreLabels.", "");
    let types = printed.split("\nval it").skip(1).map(|text| text.split_once("->").unwrap().1);
    let values = names.into_iter().zip(types);
    Some(values.map(|(name, ty)| Value { path: path(&name), name, ty: Type::parse(ty) }).collect())
}

fn modelled_names(real: &str) -> Vec<String> {
    let (mut interfaces, mut unmodelled) = (String::new(), BTreeSet::new());
    let files = fs::read_dir(MODEL).unwrap().map(|entry| entry.unwrap().file_name());
    for file in files.filter_map(|file| file.into_string().ok()).collect::<BTreeSet<_>>() {
        if file.ends_with(".ml") && !file.starts_with("camlinternal") {
            let module = file[..1].to_uppercase() + &file[1..file.len() - 3];
            let interface = fs::read_to_string(format!("{real}/{file}i")).unwrap();
            // Under its own name, it would hide the real module from those that follow.
            interfaces += &format!("module Real_{module} : sig\n{interface}\nend\n");
            let source = fs::read_to_string(format!("{MODEL}/{file}")).unwrap();
            unmodelled.extend(unmodelled_names(&module, &source));
        }
    }
    let mut names = declared_names(&interface("all.mli", &interfaces));
    names.retain(|name| !unmodelled.contains(name));
    names
}

/// Goes by the indentation with which the compiler prints.
fn declared_names(printed: &str) -> Vec<String> {
    let (mut names, mut modules) = (Vec::new(), Vec::<(usize, String)>::new());
    let mut module_types = BTreeMap::<String, Vec<String>>::new();
    for line in printed.lines() {
        let depth = line.len() - line.trim_start().len();
        modules.retain(|(own, _)| *own < depth);
        let within = modules.last().map_or(String::new(), |(_, path)| format!("{path}."));
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["module", "type", name, ..] => modules.push((depth, format!("type {within}{name}"))),
            ["module", name, ":", ty] if ty != "sig" => {
                let values = module_types.get(&format!("type {within}{ty}")).into_iter().flatten();
                names.extend(values.map(|value| format!("{within}{name}.{value}")));
            }
            ["module", name, ..] => {
                modules.push((depth, within + name.trim_start_matches("Real_")));
            }
            ["val" | "external", "(", operator, ..] => {
                names.push(format!("{within}( {operator} )"))
            }
            ["val" | "external", name, ..] if within.starts_with("type ") => {
                module_types
                    .entry(within[..within.len() - 1].into())
                    .or_default()
                    .push(name.into());
            }
            ["val" | "external", name, ..] => names.push(within + name),
            _ => {}
        }
    }
    names
}

/// Those that a file of the model marks `"%unmodelled"`, or that are in another name for a module
/// which holds such.
fn unmodelled_names(module: &str, source: &str) -> Vec<String> {
    let (mut names, mut inner, mut last) = (Vec::<String>::new(), String::new(), String::new());
    for line in source.lines() {
        let is_inner = line.starts_with(' ');
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["module", "type", ..] => {}
            ["module", name, "=", other] if other != "struct" => {
                let same = names.iter().filter(|own| own.contains(other));
                names.extend(same.map(|own| own.replace(other, name)).collect::<Vec<_>>());
            }
            ["module", name, ..] if is_inner => inner += &format!("{name}."),
            ["module", name, ..] => inner = format!("{name}."),
            ["external", name, ..] => {
                last = format!("{module}.{}{name}", if is_inner { &inner } else { "" });
            }
            _ => {}
        }
        if line.contains("\"%unmodelled\"") {
            names.push(last.clone());
        }
    }
    names
}

fn interface(file: &str, text: &str) -> String {
    let arguments = ["-w", "-a", "-alert", "-all", "-short-paths", "-i", file];
    let ran = Folder::new().with(file, text).tool("ocamlc", &arguments).unwrap();
    assert_eq!(ran.code, Some(0), "{}", ran.stderr);
    ran.stdout
}
