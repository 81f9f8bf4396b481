//! The trace formula: satisfiable exactly when the cloned constraints derive `false`.

use super::clone::Clones;
use crate::budget::{Budget, Stopped};
use crate::horn::engine::Inputs;
use crate::logic::{Clause, Reading, Sort, Substitution, Symbol, Term};
use crate::smt::{Model, Solver};

/// The most inputs in a suspect. One leap can stand for millions of readings, and each takes memory.
const MOST_INPUTS: usize = 1 << 18;

pub struct Trace {
    pub nodes: Vec<TraceNode>,
    /// How many symbols it has.
    pub symbols: usize,
}

pub struct TraceNode {
    /// Whether the failing run needs this node.
    pub reached: Term,
    /// The values that the node's κ has in that run.
    pub values: Vec<Term>,
    /// Whether a node above reads the same inputs.
    is_return: bool,
    /// Each defining clause, with symbols of its own, and its formula.
    cases: Vec<(Clause, Term)>,
    /// For each of those, what its clause's symbols have become.
    pub renamings: Vec<Substitution>,
}

impl Trace {
    /// ⟦Γ ⊢ e <: κ⟧ is ⟦Γ⟧ ∧ ν_κ = e, where a binding x : κ' in Γ is x = ν_κ'.
    pub fn new(clones: &Clones) -> Trace {
        let mut trace = Trace { nodes: Vec::new(), symbols: 0 };
        for (number, kappa) in clones.system.kappas.iter().enumerate() {
            let reached = match number {
                0 => Term::bool(true),
                _ => trace.fresh(Sort::Bool),
            };
            let values = kappa.parameters.iter().map(|own| trace.fresh(own.sort)).collect();
            trace.nodes.push(TraceNode {
                reached,
                values,
                is_return: clones.returns.contains(&number),
                cases: vec![],
                renamings: vec![],
            });
        }
        for (node, cases) in clones.cases.iter().enumerate() {
            for &case in cases {
                let case = trace.case(node, &clones.system.clauses[case]);
                trace.nodes[node].cases.push(case);
            }
        }
        trace
    }

    fn fresh(&mut self, sort: Sort) -> Term {
        self.symbols += 1;
        Symbol::new(self.symbols - 1, sort).term()
    }

    fn case(&mut self, node: usize, clause: &Clause) -> (Clause, Term) {
        // A variable that is an argument needs no symbol besides that of the κ's value.
        let mut renaming = Substitution::default();
        let unguarded = clause.body.iter().filter(|premise| premise.guard.is_true());
        for application in clause.defined().into_iter().chain(unguarded.map(|p| &p.application)) {
            let values = &self.nodes[application.kappa.index()].values;
            for (argument, value) in application.arguments.iter().zip(values) {
                if let Some(symbol) = argument.as_symbol() {
                    renaming.entry(symbol).or_insert_with(|| value.clone());
                }
            }
        }
        let clause = clause.map_terms(|term| {
            term.rewrite(&mut |part| {
                let symbol = part.as_symbol()?;
                Some(renaming.entry(symbol).or_insert_with(|| self.fresh(symbol.sort)).clone())
            })
        });
        self.nodes[node].renamings.push(renaming);
        let bind = |node: usize, arguments: &[Term]| {
            Term::all(
                self.nodes[node].values.iter().zip(arguments).map(|(value, e)| value.equals(e)),
            )
        };
        let premises = clause.body.iter().map(|premise| {
            let child = premise.application.kappa.index();
            let used = self.nodes[child].reached.and(&bind(child, &premise.application.arguments));
            premise.guard.implies(&used)
        });
        let head = clause.defined().map(|head| bind(node, &head.arguments));
        let formula = Term::all(premises.chain([clause.constraint.clone()]).chain(head));
        (clause, formula)
    }

    /// What holds of a node's values if it is reached.
    pub fn definition(&self, node: usize) -> Term {
        Term::any(self.nodes[node].cases.iter().map(|(_, formula)| formula.clone()))
    }

    /// The node's conjunct of the trace formula.
    pub fn conjunct(&self, node: usize) -> Term {
        self.nodes[node].reached.implies(&self.definition(node))
    }

    /// The inputs of a run that the formula describes, if it has a model.
    pub fn satisfy(&self, effort: u32, budget: &Budget) -> Result<Option<Inputs>, Stopped> {
        let mut solver = Solver::with_effort(budget, effort);
        // Z3 cannot be interrupted while it takes in a formula, so a long one goes in pieces.
        for node in 0..self.nodes.len() {
            budget.check()?;
            solver.assert(&self.conjunct(node));
        }
        solver.model()?.map(|mut model| self.inputs(&mut model)).transpose()
    }

    fn inputs(&self, model: &mut Model) -> Result<Inputs, Stopped> {
        enum Next<'a> {
            Node(usize),
            Reading(&'a Reading),
        }
        let mut inputs = Vec::new();
        let mut pending = vec![Next::Node(0)];
        while let Some(next) = pending.pop() {
            let node = match next {
                Next::Node(node) if self.nodes[node].is_return => continue,
                Next::Node(node) => node,
                Next::Reading(reading) => {
                    if model.holds(&reading.guard)? {
                        let times = usize::try_from(model.value(&reading.times)?).unwrap_or(0);
                        let room = MOST_INPUTS.saturating_sub(inputs.len());
                        let input = (reading.site, model.value(&reading.value)?);
                        inputs.extend(std::iter::repeat_n(input, times.min(room)));
                    }
                    continue;
                }
            };
            for (clause, formula) in &self.nodes[node].cases {
                if !model.holds(formula)? {
                    continue;
                }
                for position in (0..=clause.body.len()).rev() {
                    if let Some(premise) = clause.body.get(position)
                        && model.holds(&premise.guard)?
                    {
                        pending.push(Next::Node(premise.application.kappa.index()));
                    }
                    let readings = clause.inputs.iter().filter(|one| one.position == position);
                    pending.extend(readings.rev().map(Next::Reading));
                }
                break;
            }
        }
        Ok(inputs)
    }
}
