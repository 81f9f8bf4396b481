//! Path simulation, the reduction of an infeasible path, and the predicates that rule it out.

use indexmap::IndexSet;

use crate::budget::Stopped;
use crate::horn::cegar::{Analysis, analyse};
use crate::horn::engine::Task;
use crate::horn::unrolling::{Child, Unrolling};
use crate::logic::{Application, KappaId, Kind, Solution, Sort, Symbol, System, Term, readable};
use crate::smt::Solver;

/// The statements in an unsatisfiable core that is minimised, at a query for each. A larger core is
/// used as Z3 gives it.
const LARGEST_CORE_MINIMISED: usize = 40;

/// An error trace, in which node `n` has clause `n` to itself and every guard is decided.
pub struct ErrorPath {
    system: System,
    trace: Unrolling,
    /// For each node, the clause of the program that it runs.
    origins: Vec<usize>,
    /// The part of what is known that an interpolator can use.
    known: Solution,
}

impl ErrorPath {
    pub fn new(trace: &Unrolling, task: &Task) -> ErrorPath {
        let mut system = System { kappas: task.system.kappas.clone(), clauses: Vec::new() };
        let (mut trace, mut origins) = (trace.clone(), Vec::new());
        for case in trace.nodes.iter_mut().flat_map(|node| &mut node.cases) {
            let mut clause = task.system.clauses[case.clause].clone();
            for (premise, child) in clause.body.iter_mut().zip(&case.children) {
                let taken = *child != Child::Diverge;
                clause.constraint = clause.constraint.and(&premise.guard.is(taken));
                premise.guard = Term::bool(taken);
            }
            clause.retain_premises(|premise| premise.guard.is_true());
            case.children.retain(|child| *child != Child::Diverge);
            origins.push(std::mem::replace(&mut case.clause, system.clauses.len()));
            system.clauses.push(clause);
        }
        let ground = |known: &Term| {
            Term::all(known.conjuncts().iter().filter(|fact| !fact.is_quantified()).cloned())
        };
        ErrorPath {
            system,
            trace,
            origins,
            known: Solution(task.known.0.iter().map(ground).collect()),
        }
    }

    /// Keeps only statements that are needed for the path to be infeasible. `None` if it is feasible.
    ///
    /// A statement is kept or dropped in all turns of a loop at once.
    pub fn reduced(mut self, effort: u32, task: &Task) -> Result<Option<ErrorPath>, Stopped> {
        let stride = self.system.first_unused_symbol();
        let at = |node: usize, term: &Term| {
            let own = |symbol: Symbol| Symbol::new(node * stride + symbol.index(), symbol.sort);
            term.rewrite(&mut |part| Some(own(part.as_symbol()?).term()))
        };
        let switch = |number: usize| Symbol::new(self.origins.len() * stride + number, Sort::Bool);
        let solver = &mut Solver::with_effort(task.budget, effort);
        let mut statements = IndexSet::new();
        for (node, clause) in self.system.clauses.iter().enumerate() {
            for statement in clause.constraint.conjuncts() {
                let (number, _) = statements.insert_full((self.origins[node], statement.clone()));
                solver.assert(&switch(number).term().implies(&at(node, statement)));
            }
            for (premise, child) in
                clause.body.iter().zip(&self.trace.nodes[node].cases[0].children)
            {
                let Child::Node(child) = *child else { continue };
                solver.assert(&at(node, &self.known.apply(&premise.application)));
                let given = self.system.clauses[child].defined().ok_or(Stopped)?;
                for (used, given) in premise.application.arguments.iter().zip(&given.arguments) {
                    solver.assert(&at(node, used).equals(&at(child, given)));
                }
            }
        }
        let switches: Vec<Term> = (0..statements.len()).map(|one| switch(one).term()).collect();
        let Some(mut core) = solver.core(&switches)? else { return Ok(None) };
        if core.len() <= LARGEST_CORE_MINIMISED {
            for position in (0..core.len()).rev() {
                let statement = core.remove(position);
                let rest = Term::all(core.iter().map(|one| switches[*one].clone()));
                if solver.allows(&rest) != Ok(false) {
                    core.insert(position, statement);
                }
            }
        }
        let needed: IndexSet<_> = core.into_iter().map(|number| &statements[number]).collect();
        for (clause, origin) in self.system.clauses.iter_mut().zip(&self.origins) {
            let own = clause.constraint.conjuncts().iter().cloned();
            clause.constraint =
                Term::all(own.filter(|one| needed.contains(&(*origin, one.clone()))));
        }
        Ok(Some(self))
    }

    /// The conditions in the path's interpolants, which rule it out, and those in its statements,
    /// which often rule out longer paths too.
    pub fn predicates(&self, effort: u32, task: &Task) -> Result<Vec<(KappaId, Term)>, Stopped> {
        // The journal's labels are for the whole system, and do not fit the path's clauses.
        let journal = &Default::default();
        let task = Task { system: &self.system, known: &self.known, journal, ..*task };
        let Analysis::Spurious(interpolants) = analyse(&self.trace, effort, &task)? else {
            return Err(Stopped);
        };
        let mut predicates = Vec::new();
        for (location, interpolant) in interpolants {
            predicates.extend(conditions(&interpolant).into_iter().map(|one| (location, one)));
        }
        for clause in &self.system.clauses {
            for condition in conditions(&clause.constraint) {
                let located = |at: &Application| Some((at.kappa, at.about_parameters(&condition)?));
                predicates.extend(clause.applications().filter_map(located));
            }
        }
        Ok(predicates)
    }

    /// The clauses of the path, in the order of a run.
    pub fn statements(&self) -> Vec<String> {
        let show = |clause| readable::clause(&self.system, clause, &|s| format!("x{}", s.number));
        self.system.clauses.iter().rev().map(show).collect()
    }
}

/// The largest parts of a formula that are not connectives.
fn conditions(formula: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    match formula.kind() {
        Kind::Bool(_) | Kind::EveryIndex(_) => {}
        Kind::Same(a, _) if a.sort() == Sort::Array => found.push(formula.clone()),
        Kind::Not(_) | Kind::And(_) | Kind::Or(_) | Kind::If(..) | Kind::Same(..) => {
            formula.kind().for_each_child(|child| found.extend(conditions(child)))
        }
        _ => found.push(formula.clone()),
    }
    found
}
