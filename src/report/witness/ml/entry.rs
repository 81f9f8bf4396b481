//! How an OCaml witness starts the run: the call of the entry point, after any functor around it.

use std::fmt::Write;

use super::client;
use super::files::Edit;
use super::value::Values;
use super::{path_text, split_path};
use crate::anf::{Atom, Entry, Expr, InputId, InputKind, Program, Step, Supply, Type, Usage, Var};
use crate::certify::Input;
use crate::ml::editing::functors_along;
use crate::source::FileId;

pub struct Start<'a> {
    pub program: &'a Program,
    pub values: &'a Values<'a>,
    pub entry: &'a Entry,
    /// The arguments that the run got as far as taking.
    pub inputs: &'a [&'a Input],
}

impl Start<'_> {
    /// The expression that starts the run, and what the first file needs for it.
    pub fn text(&self) -> Result<(String, Vec<Edit>), String> {
        match &self.entry.functor {
            Some(functor) => Ok(("Lqc.apply 0".to_owned(), self.applications(functor)?)),
            None => Ok((self.call(&self.entry.name)?, Vec::new())),
        }
    }

    /// Each argument of the entry point or value of a functor's argument, with its variable.
    fn sites(&self) -> impl Iterator<Item = (Var, InputId)> {
        let all = self.entry.body.steps.iter().filter_map(|step| match step {
            Step::Let { var, value: Expr::Input(site, ..), .. } => Some((*var, *site)),
            _ => None,
        });
        all.filter(|(_, site)| self.program.input(*site).kind == InputKind::Argument)
    }

    fn value(&self, var: Var) -> Result<String, String> {
        if let Some((_, supply @ Supply::Function(..))) = self.program.clients.callbacks.get(&var) {
            return Ok(client::supplied(supply));
        }
        let site = self.sites().find(|(own, _)| *own == var).map(|(_, site)| site);
        match (self.inputs.iter().find(|it| Some(it.site) == site), &self.program.variable(var).ty)
        {
            // The abstract types of a functor's argument are `int` only in the run.
            (Some(Input { value, ty, .. }), _) if self.entry.functor.is_some() => {
                Ok(format!("Obj.magic ({})", self.values.nameless(value, ty)?))
            }
            (Some(Input { value, ty, .. }), _) => self.values.readable(value, ty),
            (None, ty @ Type::Arrow(..)) => Ok(Values::function(ty)),
            (None, ty) if *ty == Type::unit() && self.entry.functor.is_none() => Ok(String::new()),
            (None, _) => Ok("Obj.magic ()".to_owned()),
        }
    }

    fn call(&self, function: &str) -> Result<String, String> {
        let mut text = path_text(function);
        for (label, argument) in &self.entry.arguments {
            let value = argument.var().map(|var| self.value(var)).transpose()?;
            _ = write!(text, " {label}({})", value.unwrap_or_default());
        }
        let position = self.program.entries.iter().position(|it| std::ptr::eq(it, self.entry));
        Ok(match position.and_then(|position| self.program.clients.results.get(&position)) {
            None | Some(Usage::Nothing) => text,
            Some(usage) => client::using(usage, &text),
        })
    }

    /// The values of a functor's argument, each with its name.
    fn given(&self) -> Vec<(Var, &str)> {
        let inputs = self.sites().map(|(var, site)| (var, &*self.program.input(site).name));
        let functions = self.entry.body.steps.iter().filter_map(|step| match step {
            Step::Functions(group) => Some(group.functions[0].var),
            Step::Let { .. } => None,
        });
        let callbacks = &self.program.clients.callbacks;
        let functions = functions.filter_map(|var| Some((var, &*callbacks.get(&var)?.0)));
        let is_argument = |var| self.entry.arguments.iter().any(|(_, own)| *own == Atom::Var(var));
        inputs.chain(functions).filter(|(var, _)| !is_argument(*var)).collect()
    }

    /// A parameter's module type can be named only where its functor is defined. So the code that
    /// applies each functor goes there, and is kept until the top level has run.
    fn applications(&self, path: &str) -> Result<Vec<Edit>, String> {
        let unwritten = || format!("lqc cannot write out an argument for the functor `{path}`");
        let source = self.program.sources.file(FileId(0));
        let functors = functors_along(source, path).ok_or_else(unwritten)?;
        let parameters = functors.iter().flat_map(|it| it.parameters.iter().flatten());
        let names: Vec<&str> = parameters.map(|(name, _)| name.as_str()).collect();
        let mut given = Vec::new();
        for (var, name) in self.given() {
            let (parameter, name) = name.split_once('.').ok_or_else(unwritten)?;
            // An interface may have another name for the parameter.
            let fitting = names.iter().filter(|it| **it == parameter || names.len() == 1);
            let [parameter] = fitting.collect::<Vec<_>>()[..] else { return Err(unwritten()) };
            given.push((*parameter, replacement(name, &self.value(var)?)));
        }
        let last = match self.entry.name.strip_prefix(path).ok_or_else(unwritten)? {
            "" => "()".to_owned(),
            rest => format!("ignore ({})", self.call(&format!("Lqc_result{rest}"))?),
        };
        let edits = functors.iter().enumerate().map(|(depth, functor)| {
            let mut text = format!("\nlet () = Lqc.keep {depth} (fun () ->\n");
            let mut application = functor.name.clone();
            for parameter in &functor.parameters {
                let Some((name, ty)) = parameter else {
                    application += " ()";
                    continue;
                };
                let own = given.iter().filter(|(parameter, _)| *parameter == name.as_str());
                let own: String = own.map(|(_, item)| format!("    {item}\n")).collect();
                let name = if name == "_" { "Lqc_unnamed" } else { name };
                _ = write!(
                    text,
                    "  let module Lqc_type = struct module type S = {ty} end in\n  \
                     let module {name} = struct\n    \
                     include (val Lqc.hollow () : Lqc_type.S)\n{own}  end in\n"
                );
                _ = write!(application, " ({name})");
            }
            let inner = format!("Lqc.apply {}", depth + 1);
            let next = if depth + 1 == functors.len() { &last } else { &inner };
            _ = write!(text, "  let module Lqc_result = {application} in\n  {next})");
            (functor.end..functor.end, text)
        });
        Ok(edits.collect())
    }
}

/// The item that gives a module's value at this path another meaning, and the same type.
fn replacement(path: &str, value: &str) -> String {
    let (modules, name) = split_path(path);
    let name = path_text(name);
    let item = format!("let {name} = if true then {value} else {name}");
    let around = |item, module| format!("module {module} = struct include {module} {item} end");
    modules.split_terminator('.').rev().fold(item, around)
}
