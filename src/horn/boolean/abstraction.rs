//! The Boolean program: the predicates of each location, and each clause as a relation on them.
//!
//! The abstraction is the exact one, with every correlation between predicates. Its steps are
//! found on demand, because most valuations of the predicates are never reached.

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddPointer, BddVariable, BddVariableSet};
use rustc_hash::FxHashMap;

use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::logic::{Application, Clause, KappaId, Solution, System, Term};
use crate::smt::{Model, Solver};

/// For one location. A BDD's variables are laid out in advance, 64 for each slot, and one is the
/// guard's.
const MOST_PREDICATES: usize = 63;

/// A slot is a copy of a location's variables. Sets of states, and the head of a clause, use this
/// one; premise `n` uses slot `n + 1`.
pub const HEAD: usize = 0;

pub struct Abstraction {
    /// For each location, formulas about its parameters.
    pub predicates: Vec<Vec<Term>>,
    /// For each clause, the steps that have been found so far.
    pub steps: Vec<Bdd>,
    pub variables: BddVariableSet,
    slots: usize,
}

/// Variables with their values.
pub type Cube = Vec<(BddVariable, bool)>;

/// Variables with the formulas that they stand for.
pub type Meanings = Vec<(BddVariable, Term)>;

impl Abstraction {
    /// No predicates, so only the control flow. `None` if a clause has too many premises.
    pub fn skeleton(system: &System) -> Option<Abstraction> {
        let slots = 1 + system.clauses.iter().map(|clause| clause.body.len()).max().unwrap_or(0);
        let count = i16::try_from(slots * (MOST_PREDICATES + 1)).ok()?;
        let variables = BddVariableSet::new_anonymous(count.unsigned_abs());
        let steps = vec![variables.mk_false(); system.clauses.len()];
        Some(Abstraction { predicates: vec![vec![]; system.kappas.len()], steps, variables, slots })
    }

    /// Whether the predicate is new, and there is room for it.
    pub fn add(&mut self, system: &System, location: KappaId, predicate: &Term) -> bool {
        let own = &mut self.predicates[location.index()];
        if own.len() == MOST_PREDICATES || own.contains(predicate) || own.contains(&predicate.not())
        {
            return false;
        }
        own.push(predicate.clone());
        self.forget_steps(system, |clause| clause.applications().any(|one| one.kappa == location));
        true
    }

    pub fn forget_steps(&mut self, system: &System, is_stale: impl Fn(&Clause) -> bool) {
        for (steps, clause) in self.steps.iter_mut().zip(&system.clauses) {
            if is_stale(clause) {
                *steps = self.variables.mk_false();
            }
        }
    }

    /// Whether the guard of the slot's premise holds.
    pub fn taken(&self, slot: usize) -> BddVariable {
        BddVariable::from_index(slot)
    }

    /// The copies of a predicate are neighbours, which keeps relations between slots small.
    pub fn state(&self, location: KappaId, slot: usize) -> impl Iterator<Item = BddVariable> {
        (1..=self.predicates[location.index()].len())
            .map(move |position| BddVariable::from_index(position * self.slots + slot))
    }

    pub fn slot_of(&self, variable: BddVariable) -> usize {
        variable.to_index() % self.slots
    }

    pub fn meanings(&self, application: &Application, slot: usize) -> Meanings {
        let predicates = self.predicates[application.kappa.index()].iter();
        let applied = predicates.map(|predicate| predicate.instantiate(&application.arguments));
        self.state(application.kappa, slot).zip(applied).collect()
    }

    /// A set of a location's states, in the variables of another slot.
    pub fn moved(&self, set: &Bdd, location: KappaId, slot: usize) -> Bdd {
        let mut same = self.variables.mk_true();
        for (from, to) in self.state(location, HEAD).zip(self.state(location, slot)) {
            same = same.and(&self.variables.mk_var(from).iff(&self.variables.mk_var(to)));
        }
        set.and(&same).exists_trigger(|variable| self.slot_of(variable) == HEAD)
    }

    pub fn set_of(&self, cube: &[(BddVariable, bool)]) -> Bdd {
        self.variables.mk_conjunctive_clause(&BddPartialValuation::from_values(cube))
    }

    /// Cubes, none with a needless literal, that together make up the complement of the set.
    pub fn excluded(&self, set: &Bdd, task: &Task) -> Result<Vec<Cube>, Stopped> {
        let mut cubes = Vec::new();
        let mut rest = set.not();
        while let Some(cube) = rest.most_free_clause() {
            task.budget.check()?;
            let mut cube = cube.to_values();
            for position in (0..cube.len()).rev() {
                let literal = cube.remove(position);
                if !set.restrict(&cube).is_false() {
                    cube.insert(position, literal);
                }
            }
            rest = rest.and_not(&self.set_of(&cube));
            cubes.push(cube);
        }
        cubes.sort_by_key(Vec::len);
        Ok(cubes)
    }

    /// Each location's set of states, as a conjunction of disjunctions of its predicates.
    pub fn invariants(&self, sets: &[Bdd], effort: u32, task: &Task) -> Result<Solution, Stopped> {
        let solver = &mut Solver::with_effort(task.budget, effort);
        let mut solution = Solution::constant(task.system, true);
        for (location, set) in task.system.ids().zip(sets) {
            let predicates = &self.predicates[location.index()];
            let denied = |(variable, value): &(BddVariable, bool)| {
                predicates[variable.to_index() / self.slots - 1].is(!value)
            };
            for cube in self.excluded(set, task)? {
                let fact = Term::any(cube.iter().map(denied));
                if solver.proves(&solution.of(location).implies(&fact)) != Ok(true) {
                    solution.strengthen(location, &fact);
                }
            }
        }
        Ok(solution)
    }
}

/// The formula that a set stands for. The meanings cover its variables.
pub fn concretise(set: &Bdd, meanings: &Meanings) -> Term {
    let meanings: FxHashMap<BddVariable, &Term> =
        meanings.iter().map(|(variable, meaning)| (*variable, meaning)).collect();
    // The nodes of a BDD are the two leaves, and then each node after its children.
    let mut formulas = vec![Term::bool(false), Term::bool(true)];
    for node in set.pointers().skip(2) {
        let below = |child: BddPointer| &formulas[child.to_index()];
        let (high, low) = (below(set.high_link_of(node)), below(set.low_link_of(node)));
        formulas.push(meanings[&set.var_of(node)].choose(high, low));
    }
    formulas.swap_remove(set.root_pointer().to_index())
}

/// The abstract state of a model.
pub fn observe(model: &mut Model, meanings: &Meanings) -> Result<Cube, Stopped> {
    meanings.iter().map(|(variable, meaning)| Ok((*variable, model.holds(meaning)?))).collect()
}

/// What a clause requires, given what is known of its premises.
pub fn condition(clause: &Clause, task: &Task) -> Term {
    task.known.body(clause).instantiate_indices(clause.first_unused_symbol())
}
