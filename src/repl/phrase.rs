//! Adding a phrase or a file to the session: it is typed, run, and shown with its refinement types.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::Session;
use super::evaluate::{Ran, evaluate};
use super::script::{Piece, Script, words};
use crate::analysis::{Rejection, Translation};
use crate::anf::{ONE_APPLICATION, Program, Skipped, Step, Type, Var};
use crate::ml::editing::{ItemKind, Typed, plain_types, value_texts};
use crate::report::{Verdict, text};
use crate::source::{Diagnostic, FileId};
use crate::summary::Inferred;
use crate::worker::load::{self, Language};
use crate::worker::{Answer, Question, Task};

/// The variable that an expression's value is given.
pub const IT: &str = "_it";

impl Session {
    pub fn phrase(&mut self, text: &str) {
        let piece = self.piece(text);
        let is_expression =
            matches!(&piece.items()[..], [only] if only.kind == ItemKind::Expression);
        self.add(if is_expression { piece.bound_to(IT) } else { piece }, false);
    }

    /// Something that the user has typed.
    pub fn piece(&mut self, text: &str) -> Piece {
        self.phrases += 1;
        Piece::new(format!("input {}", self.phrases), text)
    }

    /// A file that is already part of the session is read again, in its place.
    pub fn load(&mut self, path: &Path) {
        let is_it = |own: &Piece| {
            own.file
                .as_ref()
                .is_some_and(|file| same_file::is_same_file(file, path).unwrap_or(false))
        };
        if self.script.pieces.iter().any(is_it) {
            return self.reload();
        }
        self.broken_file = (!self.add_file(path)).then(|| path.to_owned());
    }

    /// Keeps the phrases that still make sense. If a file no longer does, nothing changes.
    pub fn reload(&mut self) {
        let old = std::mem::take(&mut self.script);
        for piece in old.pieces.iter().cloned() {
            let is_added = match &piece.file {
                Some(path) => self.add_file(path),
                None => self.add(piece.clone(), true),
            };
            if !is_added && (piece.file.is_some() || self.console.budget().is_spent()) {
                self.script = old;
                return;
            } else if !is_added {
                self.console.say(&format!("Dropped {}.\n", piece.name));
            }
        }
        match self.broken_file.take() {
            Some(path) => self.load(&path),
            None if old.pieces.iter().any(|piece| piece.file.is_some()) => {}
            None => self.console.say("No file has been loaded.\n"),
        }
    }

    /// A file's statements are its main program, which may read input or fail, so they are not run.
    fn add_file(&mut self, path: &Path) -> bool {
        let refused =
            Diagnostic::error("usage", "the REPL loads OCaml files, whose names end in .ml");
        let read = match Language::of(path) {
            Some(Language::Ml) => load::read(path),
            _ => Err(refused.into()),
        };
        let mut piece = match read {
            Ok((_, text)) => Piece::new(path.to_string_lossy(), text),
            Err(Rejection { sources, diagnostics }) => {
                self.console.say(&text::diagnostics(&diagnostics, &sources));
                return false;
            }
        };
        piece.file = Some(path.to_owned());
        // The statements may be what fixes a type, and may hold an error of their own.
        let whole = self.script.with(piece.clone());
        let Some(program) = self.compile(&whole) else { return false };
        let is_new =
            |it: &&Skipped| it.span.file == FileId(0) && it.span.start >= self.script.end();
        let skipped: Vec<_> = program.skipped.iter().filter(is_new).map(Skipped::warning).collect();
        self.console.say(&whole.explain(&skipped, &program.sources));
        let statements = piece.items().into_iter().filter(|item| match &item.kind {
            ItemKind::Values(names) => names.is_empty(),
            other => *other == ItemKind::Expression,
        });
        piece.hidden = statements.map(|item| item.range).collect();
        let has_statements = !piece.hidden.is_empty();
        let is_added = self.add(piece, false);
        if is_added && has_statements {
            self.console.say("(* The file's statements were not run. `:check` checks them. *)\n");
        }
        if is_added && path.with_extension("mli").is_file() {
            let note = "(* The file's .mli, and any signatures in it, are not loaded. *)\n";
            self.console.say(note);
        }
        is_added
    }

    /// Says whether all went well. Otherwise the session is as it was.
    pub fn add(&mut self, mut piece: Piece, quiet: bool) -> bool {
        let stateless = self.script.without_state(&piece.text);
        let before = stateless.as_ref().unwrap_or(&self.script).clone();
        let (start, script) = (before.end(), before.with(piece.clone()));
        // What an application of a functor defines has its text in an earlier piece.
        let has_modules = piece.items().iter().any(|item| item.kind == ItemKind::Module);
        let earlier = if has_modules { self.compile(&before) } else { None };
        let known = earlier.as_ref().map(|_| self.names_within(0..u32::MAX));
        let Some(program) = self.compile(&script) else { return false };
        let mut names = self.names_within(0..u32::MAX);
        names.retain(|name| {
            name.span.start >= start || known.as_ref().is_some_and(|known| !known.contains(name))
        });
        let old = earlier.map_or(usize::MAX, |earlier| computed(&earlier).count());
        let steps = computed(&program).enumerate().filter(|(at, it)| *at >= old || it.1 >= start);
        let steps: Vec<Var> = steps.map(|(_, (var, _))| var).collect();
        let is_value = |var: &Var| !matches!(program.variable(*var).ty, Type::Arrow(..));
        let vars = names.iter().filter_map(|name| variable(&program, name));
        let wanted: Vec<Var> = vars.filter(is_value).collect();
        let mut values = Vec::new();
        // Functions need no run, and so nothing before them is run again.
        if !steps.is_empty() || !wanted.is_empty() {
            let shown = (self.settings.options.checks, &wanted[..]);
            match evaluate(&program, (&before, &mut piece), shown, &mut self.console, quiet) {
                Ran::Finished(found) => values = found,
                Ran::Failed(why) => {
                    self.console.say(&script.explain(&[*why], &program.sources));
                    return false;
                }
                Ran::Interrupted => return !self.console.was_interrupted(),
                Ran::Exited => {
                    self.console.leave();
                    return false;
                }
            }
        }
        let is_expression = !piece.preface.is_empty();
        let is_stateful = |var: Var| may_hold_cell(&program, &program.variable(var).ty);
        // A signature may hide the state from `names`.
        let defined = program.definitions.iter().map(|own| own.var);
        piece.has_state =
            !is_expression && defined.filter(|var| steps.contains(var)).any(is_stateful);
        if !quiet {
            let found = names.iter().filter_map(|name| {
                let position = wanted.iter().position(|var| Some(*var) == variable(&program, name));
                Some((name, values.get(position?)?.clone()?))
            });
            let found: Vec<_> = found.collect();
            let texts = value_texts(&Vec::from_iter(&self.analysis.parsed()), &program, &found);
            if piece.file.is_none() && !self.keeps_signatures(&script, &program, &names, start) {
                return false;
            }
            let value = |name: &Typed| {
                let position = found.iter().position(|(own, _)| *own == name);
                // A polymorphic constant, such as `[]`, is not computed.
                let is_constant = is_expression && variable(&program, name).is_none();
                let written =
                    is_constant.then(|| piece.text.trim_end_matches(";;").trim().to_owned());
                position.map_or(written, |position| texts.get(position).cloned())
            };
            self.echo_declarations(&piece, &names);
            let lines = self.describe(&script, &program, &names, &value);
            self.console.say(&lines);
        }
        // With no state to change, an expression leaves nothing behind.
        if !is_expression || stateless.is_none() {
            self.script.pieces.push(piece);
        }
        true
    }

    /// A new signature is checked at once. One that is seen to be broken is refused.
    fn keeps_signatures(
        &mut self,
        script: &Script,
        program: &Program,
        names: &[Typed],
        start: u32,
    ) -> bool {
        let mut signed = program.definitions.iter().filter(|own| own.signature.is_some());
        let is_new = |var: Var| {
            program.variable(var).span.start >= start
                || names.iter().any(|name| variable(program, name) == Some(var))
        };
        if !signed.any(|own| is_new(own.var)) {
            return true;
        }
        let verdict = self.verify_signatures(script);
        if verdict == Some(Verdict::Unknown) {
            self.console.say("(* The signature is not proved. *)\n");
        }
        verdict != Some(Verdict::Unsafe)
    }

    /// A module that has no values to show gets its name alone.
    fn echo_declarations(&mut self, piece: &Piece, names: &[Typed]) {
        let has_values = |module| names.iter().any(|it| it.name.split('.').next() == Some(module));
        for item in &piece.items() {
            let text = &piece.text[item.range.clone()];
            let line = match words(text).take(2).collect::<Vec<_>>()[..] {
                _ if item.kind == ItemKind::Declaration => {
                    text.split_whitespace().collect::<Vec<_>>().join(" ")
                }
                ["module", name] if !has_values(name) => format!("module {name}"),
                _ => continue,
            };
            self.console.say(&text::printable(&(line + "\n")));
        }
    }

    /// A line for each name. Without an answer from the prover, it has the plain type.
    pub fn describe(
        &mut self,
        script: &Script,
        program: &Program,
        names: &[Typed],
        value: &dyn Fn(&Typed) -> Option<String>,
    ) -> String {
        let spans = || names.iter().map(|name| name.span);
        let (Some(first), Some(last)) = (spans().min(), spans().max()) else {
            return String::new();
        };
        let inferred = self.infer(script, first.start..last.end);
        let line = |name: &Typed| {
            let var = variable(program, name);
            let ty = var.map(|var| program.type_text(&program.variable(var).ty));
            // A type variable that the core has lost is one that a later phrase may yet fix.
            let is_weak = ty.is_some_and(|ty| !ty.contains('\''))
                && name.ty.contains('\'')
                && var
                    .and_then(|var| program.source_types.get(&var))
                    .is_none_or(|it| it.parts.iter().all(|it| !it.differs));
            let is_its = |own: &&Inferred| own.span == name.span && own.name == name.name;
            let found =
                inferred.iter().filter(is_its).rfind(|own| !own.is_local && !name.is_sealed);
            let (ty, note) = match found {
                _ if is_weak => (name.ty.replace('\'', "'_"), None),
                Some(found) => (
                    found.text.clone(),
                    found.note.as_ref().filter(|note| *note != ONE_APPLICATION),
                ),
                None => (name.ty.clone(), None),
            };
            let subject =
                if name.name == IT { "-".to_owned() } else { format!("val {}", name.name) };
            let value = value(name).map_or(String::new(), |value| format!(" = {value}"));
            let note = note.map_or(String::new(), |note| format!("  (* {note} *)"));
            format!("{subject} : {ty}{value}{note}\n")
        };
        text::printable(&names.iter().map(line).collect::<String>())
    }

    pub fn infer(&mut self, script: &Script, within: Range<u32>) -> Vec<Inferred> {
        let task = Task::TypesWithin(within.start, within.end, self.settings.options);
        let Some(Answer { mut report, types, .. }) = self.ask(script, None, task) else {
            return Vec::new();
        };
        // These bear on a check, and were told when their file was loaded.
        report.diagnostics.retain(|it| !["skipped", "signature"].contains(&&*it.code));
        self.console.say(&script.explain(&report.diagnostics, &report.sources));
        types
    }

    /// `None` after Ctrl-C.
    pub fn ask(&mut self, script: &Script, entry: Option<&str>, task: Task) -> Option<Answer> {
        let question =
            Question { target: script.target(entry), task, timeout: self.settings.timeout };
        let answer = self.worker.ask(&question, &self.console.budget());
        (!self.console.was_interrupted()).then_some(answer)
    }

    /// Tells the user why, if the program is not accepted.
    pub fn compile(&mut self, script: &Script) -> Option<Arc<Program>> {
        match load::load(&mut self.analysis, &script.target(None), &self.console.budget()) {
            Ok(Translation { program, missing_modules, .. }) => {
                // Only a file may have parts that lqc cannot read.
                let skipped = program.skipped.iter().find(|it| script.is_typed(it.span));
                let missing = missing_modules.iter().find_map(|name| {
                    let error =
                        Diagnostic::error("name", format!("the module `{name}` is not defined"));
                    Some(error.label(script.last_typed(name)?, "not found"))
                });
                let unsupported = |it: &Skipped| Diagnostic {
                    code: "unsupported".to_owned(),
                    ..it.cause.clone()
                };
                let Some(error) = skipped.map(unsupported).or(missing) else {
                    return Some(program);
                };
                self.console.say(&script.explain(&[error], &program.sources));
                None
            }
            Err(Rejection { sources, diagnostics }) => {
                self.console.say(&script.explain(&diagnostics, &sources));
                None
            }
        }
    }

    /// What these bytes of the program that was last compiled define.
    pub fn names_within(&self, bytes: Range<u32>) -> Vec<Typed> {
        let mut names = plain_types(&Vec::from_iter(&self.analysis.parsed()));
        names.retain(|name| bytes.contains(&name.span.start));
        names
    }
}

/// A polymorphic constant, such as `[]`, has none.
pub fn variable(program: &Program, name: &Typed) -> Option<Var> {
    let named = program.definitions.iter().filter(|own| own.name == name.name);
    named.map(|own| own.var).rfind(|var| program.variable(*var).span == name.span)
}

/// The variables that the session's top level computes, each with the place of that.
fn computed(program: &Program) -> impl Iterator<Item = (Var, u32)> {
    program.top.iter().filter_map(|step| match step {
        Step::Let { var, span, .. } if span.file == FileId(0) => Some((*var, span.start)),
        _ => None,
    })
}

/// A function may have captured one.
fn may_hold_cell(program: &Program, ty: &Type) -> bool {
    program.has_part(ty, |part| {
        matches!(part, Type::Ref(_) | Type::Array(_) | Type::Arrow(..) | Type::Opaque)
    })
}
