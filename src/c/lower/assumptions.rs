//! What a verdict assumes of the code in other files, listed only where the program could notice.

use std::collections::BTreeSet;

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};

use super::Lowering;
use super::facts::Fact;
use super::foreign::ForeignCalls;
use crate::anf::CheckKind;
use crate::c::library::names;
use crate::c::tree::{Duration, FunctionId, Symbol, VariableId};
use crate::source::Sources;

impl Lowering<'_> {
    pub(super) fn assume(&mut self, assumption: String) {
        if !self.program.assumptions.contains(&assumption) {
            self.program.assumptions.push(assumption);
        }
    }

    /// It needs the program's checks, and so comes last.
    pub(super) fn list_assumptions(&mut self, entries: &[FunctionId], sources: &Sources) {
        let unit = self.unit;
        self.program.assumptions.extend(unit.assumptions.iter().cloned());
        let is_exported = |symbol| unit.linkage.exported.contains(&symbol);
        let name_of = |id: &FunctionId| unit.function(*id).name.as_str();
        let is_main = |id: &FunctionId| name_of(id) == "main";
        let callable: Vec<FunctionId> = (0..unit.functions.len())
            .map(FunctionId::new)
            .filter(|id| {
                unit.function(*id).body.is_some() && sources.is_users(unit.function(*id).span)
            })
            .filter(|id| is_exported(Symbol::Function(*id)) && !unit.function(*id).is_error())
            .collect();
        let globals = self.globals_in_use();

        // Another file changes a `static` variable by calling a function of this one.
        let can_call_back = callable.iter().any(|id| !is_main(id)) || self.knows(Fact::Leaked);
        let can_change_globals = globals.iter().any(|id| {
            let is_written = self.knows(Fact::Written(*id)) || self.knows(Fact::Addressed(*id));
            is_exported(Symbol::Variable(*id)) || (can_call_back && is_written)
        });
        let foreign = std::mem::take(&mut self.library.foreign_calls);
        let those = |test: &dyn Fn(FunctionId, &ForeignCalls) -> bool| -> Vec<&str> {
            let chosen = foreign.iter().filter(|(id, calls)| test(**id, calls));
            chosen
                .map(|(id, _)| name_of(id))
                .filter(|name| !name.starts_with("__VERIFIER_nondet"))
                .collect()
        };
        let returns = |id| !unit.function(id).never_returns;
        self.assume_of(those(&|_, calls| calls.has_arguments), ["does not fail", "do not fail"]);
        self.assume_of(
            those(&|id, calls| returns(id) && calls.has_pointers),
            [
                "keeps no pointer, and stays within the arrays that it is given",
                "keep no pointer, and stay within the arrays that they are given",
            ],
        );
        self.assume_of(
            those(&|id, _| returns(id) && can_change_globals),
            ["changes no global variable", "change no global variable"],
        );
        self.assume_of(
            those(&|id, _| returns(id) && unit.linkage.follows_streams()),
            ["uses no stream that it is not given", "use no stream that they are not given"],
        );
        let is_used = |id: &&FunctionId| self.symbols.contains_key(&Symbol::Function(**id));
        let built_in = callable.iter().filter(is_used).map(name_of);
        self.assume_of(
            built_in.filter(|name| names::is_built_in(name)).collect(),
            ["is not replaced by the compiler's own", "are not replaced by the compiler's own"],
        );
        for (name, _) in unit.promises.iter().filter(|(_, span)| sources.is_users(*span)) {
            self.assume(format!("each `{name}` attribute is true"));
        }

        if callable.iter().any(is_main) {
            return;
        }
        let uses = DiGraphMap::<Symbol, ()>::from_edges(&unit.uses);
        // A pointer to a `static` function may get to another file too.
        let pointed_to = unit.linkage.survey.pointed_to.iter();
        let pointed_to = pointed_to.filter(|id| sources.is_users(unit.function(**id).span));
        let reachable: BTreeSet<&FunctionId> = callable.iter().chain(pointed_to).collect();
        let inner = reachable.into_iter().filter(|id| {
            let symbol = Symbol::Function(**id);
            !entries.contains(id)
                && self.symbols.contains_key(&symbol)
                && Dfs::new(&uses, symbol).iter(&uses).any(|symbol| self.has_checks(symbol))
        });
        self.assume_of(
            inner.map(name_of).collect(),
            ["is called only from this file", "are called only from this file"],
        );
        let shared = globals.iter().filter(|id| {
            is_exported(Symbol::Variable(**id))
                && matches!(unit.variable(**id).duration, Duration::Static(_))
        });
        self.assume_of(
            shared.filter_map(|id| unit.variable(*id).name.as_deref()).collect(),
            ["is changed only by this file", "are changed only by this file"],
        );
    }

    /// The program's own static variables that can be changed, and that checked code names.
    fn globals_in_use(&self) -> BTreeSet<VariableId> {
        let is_model = |symbol| self.unit.linkage.model.values().any(|own| own == symbol);
        let used = self.unit.uses.iter().filter_map(|(user, used)| match used {
            Symbol::Variable(id) if self.symbols.contains_key(user) && !is_model(used) => Some(*id),
            _ => None,
        });
        used.filter(|id| !self.unit.variable(*id).read_only).collect()
    }

    /// Overflow is left out, as almost any function has that.
    fn has_checks(&self, symbol: Symbol) -> bool {
        let Symbol::Function(id) = symbol else { return false };
        let function = self.unit.function(id);
        let Some(Ok(body)) = &function.body else { return false };
        let whole = function.span.to(body.end);
        self.program
            .checks
            .iter()
            .any(|check| check.kind != CheckKind::Overflow && whole.covers(check.span))
    }

    /// The claim is given for one subject, and for several.
    fn assume_of(&mut self, names: Vec<&str>, [singular, plural]: [&str; 2]) {
        let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
        match quoted.split_last() {
            None => {}
            Some((only, [])) => self.assume(format!("{only} {singular}")),
            Some((last, others)) => {
                self.assume(format!("{} and {last} {plural}", others.join(", ")))
            }
        }
    }
}
