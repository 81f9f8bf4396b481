//! What a verdict on an OCaml program takes on trust. Each is listed only if a run may depend on it.

use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::anf::*;
use crate::ml::typed::Export;
use crate::source::{FileId, Span};

/// The names that one assumption lists. The rest are counted.
const MOST_NAMES: usize = 3;

/// The piece of code that needs an assumption.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// A step or a function, by its variable, or any use of that variable.
    Variable(Var),
    Input(InputId),
}

impl Lowerer<'_> {
    pub(super) fn assume(&mut self, need: Need, assumption: impl Into<String>) {
        self.assumptions.push((need, assumption.into()));
    }

    /// For the input site that is made next.
    pub(super) fn next_input(&self) -> Need {
        Need::Input(InputId::new(self.program.inputs.len()))
    }

    /// The program must be whole.
    pub(super) fn list_assumptions(&mut self) {
        let has_clients = self.is_library && !self.program.entries.is_empty();
        let constructors: Vec<&str> =
            self.typed.clients_constructors.iter().map(|it| &**it).collect();
        self.program.assumptions.extend(either(&constructors).map(|names| {
            format!("a functor's argument does not give {names} as another name for a constructor")
        }));
        self.program.assumptions.extend(self.assumptions_on_exports());
        if self.assumptions.is_empty() && !has_clients && !self.has_polymorphic_entry {
            return;
        }
        let references = References::of(&self.program);
        let reached = references.reach(self.program.computations(), |_| true);
        let mut needs: FxHashSet<Need> = FxHashSet::default();
        for (var, expr) in &reached.computations {
            needs.extend(var.iter().copied().chain(expr.variables()).map(Need::Variable));
            if let Expr::Input(site, _) = expr {
                needs.insert(Need::Input(*site));
            }
        }
        let needed = self.assumptions.iter().filter(|(need, _)| needs.contains(need));
        let mut listed: indexmap::IndexSet<String> = needed.map(|(_, it)| it.clone()).collect();
        let compares = |(_, expr): &(_, &Expr)| self.compares_type_variable(expr);
        if self.has_polymorphic_entry && reached.computations.iter().any(compares) {
            listed.insert("a type variable that is compared holds no float or function".to_owned());
        }
        if has_clients && !self.typed.has_interface {
            listed.extend(self.assumptions_on_clients(&references, &reached));
        }
        self.program.assumptions.extend(listed);
    }

    fn compares_type_variable(&self, expr: &Expr) -> bool {
        let Expr::Primitive(Primitive::Compare(..) | Primitive::Order(_), operands) = expr else {
            return false;
        };
        let ty = self.type_of(&operands[0]);
        ty.substitute(&|_| Some(Type::INT)) != ty
    }

    /// What clients are offered, but is no entry point.
    fn assumptions_on_exports(&self) -> Vec<String> {
        let (typed, checks) = (self.typed, &self.program.checks);
        let has_check = |body: Span| {
            checks.iter().any(|it| CheckSet::DEFAULT.contains(it.kind) && body.covers(it.span))
        };
        let applied = typed.applied_functors.iter().filter(|(_, body)| has_check(*body));
        let applied: Vec<&str> = applied.map(|(name, _)| &**name).collect();
        let passed_on = typed.passed_on.iter().filter(|_| self.is_library && typed.has_interface);
        let passed_on: Vec<&str> = passed_on.map(String::as_str).collect();
        let applies = either(&applied).map(|names| format!("clients do not apply {names}"));
        let uses = either(&passed_on)
            .map(|names| format!("no client fails in {names}, which this file only passes on"));
        applies.into_iter().chain(uses).collect()
    }

    /// With no interface, a client could use more of the file than its entry points.
    fn assumptions_on_clients(&self, references: &References, reached: &Reached) -> Vec<String> {
        let program = &self.program;
        let is_inner = |export: &&Export| {
            let info = self.typed.binder(export.binder);
            info.span.file == FileId(0) && program.entries.iter().all(|it| it.name != info.name)
        };
        let mut inner: Vec<&Export> = self.typed.exports.iter().filter(is_inner).collect();
        inner.sort_by_key(|export| export.binder);
        let has_state = program.clients.earlier_calls.is_some();
        let (mut functions, mut cells) = (Vec::new(), Vec::new());
        for export in inner {
            let Some(var) = self.values.get(&export.binder).and_then(Atom::var) else { continue };
            let info = self.typed.binder(export.binder);
            match references.function(var) {
                Some(function) if !reached.functions.contains(&function.var) => {}
                Some(function) if info.reaches_state && has_state || self.may_fail_in(function) => {
                    functions.push(&*export.path)
                }
                None if info.reaches_state && has_state => cells.push(&*export.path),
                _ => {}
            }
        }
        let calls = either(&functions).map(|names| format!("clients do not call {names}"));
        let writes = either(&cells).map(|names| format!("clients do not change {names}"));
        calls.into_iter().chain(writes).collect()
    }

    fn may_fail_in(&self, function: &Function) -> bool {
        function.body.computations().into_iter().any(|(_, expr)| match expr {
            Expr::Assert(_, check) | Expr::Fail(check) => {
                CheckSet::DEFAULT.contains(self.program.check(*check).kind)
            }
            _ => false,
        })
    }
}

/// Such as "`a`, `b` or `c`".
fn either(names: &[&str]) -> Option<String> {
    let mut all: Vec<String> = names.iter().take(MOST_NAMES).map(|it| format!("`{it}`")).collect();
    all.extend((names.len() > MOST_NAMES).then(|| format!("{} more", names.len() - MOST_NAMES)));
    let last = all.pop()?;
    Some(if all.is_empty() { last } else { format!("{} or {last}", all.join(", ")) })
}
