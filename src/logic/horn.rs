//! Constrained Horn clauses over κ-variables: what splitting leaves of the subtyping constraints.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Sort, Substitution, Symbol, Term};
use crate::source::index;

index!(
    /// An unknown refinement, described by [`System::kappas`].
    KappaId
);
index!(
    /// What a clause with no κ at its head rules out. The maker of the system knows its meaning.
    Goal
);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct System {
    pub kappas: Vec<Kappa>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kappa {
    pub name: String,
    pub parameters: Vec<Parameter>,
    /// The parameters from this position on are results; those before are what they may depend on.
    pub first_result: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub name: String,
    pub sort: Sort,
}

/// `constraint ∧ body ⇒ head`, for all values of its symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub constraint: Term,
    /// In the order in which a run meets them.
    pub body: Vec<Premise>,
    pub head: Head,
    /// The inputs that a run takes on this path, in order.
    pub inputs: Vec<Reading>,
}

/// `guard ⇒ application`. A guard lets one clause cover both branches of an `if`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Premise {
    pub guard: Term,
    pub application: Application,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application {
    pub kappa: KappaId,
    pub arguments: Vec<Term>,
    /// The label of the program's application that this use of the κ comes from.
    pub tag: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Kappa(Application),
    /// `false`: the body describes a failure.
    Fail(Goal),
}

/// Where the guard holds, the run takes this value at this input site. It has no logical meaning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reading {
    pub site: u32,
    pub guard: Term,
    pub value: Term,
    /// How many times in a row. It is 1 unless the clause stands for many turns of a loop.
    pub times: Term,
    /// How many premises of the clause come before it.
    pub position: usize,
}

/// For each κ, a formula about its parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution(pub Vec<Term>);

/// κs that depend on one another, and the clauses that define them.
#[derive(Clone, Debug)]
pub struct Component {
    pub kappas: Vec<KappaId>,
    pub clauses: Vec<usize>,
}

impl System {
    pub fn kappa(&self, id: KappaId) -> &Kappa {
        &self.kappas[id.index()]
    }

    pub fn ids(&self) -> impl Iterator<Item = KappaId> + use<> {
        (0..self.kappas.len()).map(KappaId::new)
    }

    /// The clauses whose head is `false`.
    pub fn queries(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().filter(|clause| clause.defined().is_none())
    }

    pub fn query_positions(&self) -> Vec<usize> {
        (0..self.clauses.len()).filter(|at| self.clauses[*at].defined().is_none()).collect()
    }

    /// For each κ, the positions of the clauses that have it at their head.
    pub fn definitions(&self) -> Vec<Vec<usize>> {
        let mut definitions = vec![Vec::new(); self.kappas.len()];
        for (position, clause) in self.clauses.iter().enumerate() {
            if let Some(head) = clause.defined() {
                definitions[head.kappa.index()].push(position);
            }
        }
        definitions
    }

    /// The strongly connected components, each after those that it depends on.
    pub fn components(&self) -> Vec<Component> {
        let mut graph = DiGraph::<(), ()>::new();
        self.ids().for_each(|_| _ = graph.add_node(()));
        for clause in &self.clauses {
            let Some(head) = clause.defined() else { continue };
            for used in clause.used() {
                graph.add_edge(
                    NodeIndex::new(head.kappa.index()),
                    NodeIndex::new(used.index()),
                    (),
                );
            }
        }
        let definitions = self.definitions();
        let component = |mut nodes: Vec<NodeIndex>| {
            nodes.sort();
            let mut clauses: Vec<usize> =
                nodes.iter().flat_map(|node| definitions[node.index()].iter().copied()).collect();
            clauses.sort();
            Component {
                kappas: nodes.iter().map(|node| KappaId::new(node.index())).collect(),
                clauses,
            }
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(component).collect()
    }

    /// A number above that of every symbol in the clauses.
    pub fn first_unused_symbol(&self) -> usize {
        self.clauses.iter().map(Clause::first_unused_symbol).max().unwrap_or(0)
    }
}

impl Kappa {
    pub fn symbol(&self, position: usize) -> Symbol {
        Symbol::new(position, self.parameters[position].sort)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        (0..self.parameters.len()).map(|position| self.symbol(position))
    }

    /// A formula about this κ, in its parameters' names.
    pub fn show(&self, formula: &Term) -> String {
        let name = |symbol: Symbol| match self.parameters[symbol.index()].name.as_str() {
            "" => format!("parameter{}", symbol.number + 1),
            name => name.to_owned(),
        };
        super::readable::formula(formula, super::readable::Style::Ml, &name)
    }
}

impl Parameter {
    /// Its name, or `_` if it has none.
    pub fn shown(&self) -> &str {
        if self.name.is_empty() { "_" } else { &self.name }
    }
}

impl Clause {
    pub fn defined(&self) -> Option<&Application> {
        match &self.head {
            Head::Kappa(application) => Some(application),
            Head::Fail(_) => None,
        }
    }

    pub fn used(&self) -> impl Iterator<Item = KappaId> + '_ {
        self.body.iter().map(|premise| premise.application.kappa)
    }

    /// Those of the body, and then the head's.
    pub fn applications(&self) -> impl Iterator<Item = &Application> {
        self.body.iter().map(|premise| &premise.application).chain(self.defined())
    }

    /// Every term that has a logical meaning.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let guards = self.body.iter().map(|premise| &premise.guard);
        let arguments = self.applications().flat_map(|application| &application.arguments);
        std::iter::once(&self.constraint).chain(guards).chain(arguments)
    }

    pub fn symbols(&self) -> BTreeSet<Symbol> {
        let mut symbols = BTreeSet::new();
        self.terms().for_each(|term| term.for_each_symbol(&mut |found| _ = symbols.insert(found)));
        symbols
    }

    pub fn first_unused_symbol(&self) -> usize {
        let mut first = 0;
        let readings = self.inputs.iter().flat_map(Reading::terms);
        for term in self.terms().chain(readings) {
            term.for_each_symbol(&mut |symbol| first = first.max(symbol.index() + 1));
        }
        first
    }

    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }

    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Clause {
        let mut clause = self.clone();
        clause.constraint = map(&clause.constraint);
        for premise in &mut clause.body {
            premise.guard = map(&premise.guard);
            premise.application.arguments.iter_mut().for_each(|term| *term = map(term));
        }
        if let Head::Kappa(head) = &mut clause.head {
            head.arguments.iter_mut().for_each(|term| *term = map(term));
        }
        for reading in &mut clause.inputs {
            reading.guard = map(&reading.guard);
            reading.value = map(&reading.value);
            reading.times = map(&reading.times);
        }
        clause
    }

    /// Keeps the premises that pass the test, and each input in its place among them.
    pub fn retain_premises(&mut self, keep: impl FnMut(&Premise) -> bool) {
        let kept: Vec<bool> = self.body.iter().map(keep).collect();
        if kept.contains(&false) {
            for reading in &mut self.inputs {
                reading.position = kept[..reading.position].iter().filter(|kept| **kept).count();
            }
            let mut kept = kept.into_iter();
            self.body.retain(|_| kept.next() == Some(true));
        }
    }
}

impl Reading {
    pub fn once(site: u32, guard: Term, value: Term, position: usize) -> Reading {
        Reading { site, guard, value, times: Term::int(1), position }
    }

    pub fn terms(&self) -> [&Term; 3] {
        [&self.guard, &self.value, &self.times]
    }
}

impl Application {
    /// A term of the clause as one about the κ, if each of its symbols is an argument.
    pub fn about_parameters(&self, term: &Term) -> Option<Term> {
        let mut renaming = Substitution::default();
        for symbol in term.symbols() {
            let position = self.arguments.iter().position(|one| one.as_symbol() == Some(symbol))?;
            renaming.insert(symbol, Symbol::new(position, symbol.sort).term());
        }
        Some(term.substitute(&renaming))
    }
}

impl Solution {
    /// The same formula, `true` or `false`, for each κ.
    pub fn constant(system: &System, value: bool) -> Solution {
        Solution(vec![Term::bool(value); system.kappas.len()])
    }

    pub fn of(&self, kappa: KappaId) -> &Term {
        &self.0[kappa.index()]
    }

    pub fn strengthen(&mut self, kappa: KappaId, formula: &Term) {
        self.0[kappa.index()] = self.of(kappa).and(formula);
    }

    /// For each κ, the conjunction of its two formulas.
    pub fn and(&self, other: &Solution) -> Solution {
        Solution(self.0.iter().zip(&other.0).map(|(a, b)| a.and(b)).collect())
    }

    /// The conjuncts that a solver for linear arithmetic can use.
    pub fn linear_part(&self) -> Solution {
        let is_linear = |fact: &&Term| !fact.is_quantified() && !fact.is_nonlinear();
        let linear = |own: &Term| Term::all(own.conjuncts().iter().filter(is_linear).cloned());
        Solution(self.0.iter().map(linear).collect())
    }

    pub fn apply(&self, application: &Application) -> Term {
        self.of(application.kappa).instantiate(&application.arguments)
    }

    /// The left side of a clause, with each κ replaced.
    pub fn body(&self, clause: &Clause) -> Term {
        let premise = |premise: &Premise| premise.guard.implies(&self.apply(&premise.application));
        Term::all(clause.body.iter().map(premise).chain([clause.constraint.clone()]))
    }

    /// Satisfiable exactly when this solution breaks the clause.
    pub fn violation(&self, clause: &Clause) -> Term {
        let head = clause.defined().map_or(Term::bool(false), |head| self.apply(head));
        self.body(clause).and(&head.not())
    }

    /// The violation with no quantifier. If it is unsatisfiable, this solution satisfies the clause.
    pub fn ground_violation(&self, clause: &Clause) -> Term {
        let violation = self.violation(clause);
        match violation.is_quantified() {
            true => violation.instantiate_indices(clause.first_unused_symbol()),
            false => violation,
        }
    }
}
