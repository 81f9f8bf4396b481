//! The strongest liquid solution of some constraints, with no query to aim at.

use std::collections::BTreeSet;

use super::EFFORT;
use crate::budget::{Budget, Stopped};
use crate::horn::liquid::{Candidates, Mined, Qualifiers, fixpoint, instances, mine, qualifiers};
use crate::horn::{EngineKind, Journal, Progress, Task, inductive_part, open_queries};
use crate::logic::{
    Application, Clause, Goal, Head, Kappa, KappaId, Kind, Premise, Solution, Sort, Substitution,
    Symbol, System, Term,
};
use crate::refine::Constraints;
use crate::refine::definition::{Behaviour, ORIGIN};
use crate::smt::Solver;

/// Of all the κs of one system. Types are asked for as the user types, so a larger one keeps its
/// plain type.
const MOST_PARAMETERS: usize = 400;
/// The parameters of one κ. Its qualifiers grow as their square.
const WIDEST: usize = 24;
/// The terms in all the clauses. Each is read again whenever a κ is weakened.
const LARGEST: usize = 40_000;
/// The conditions that one κ is split on. Each adds copies of all its qualifiers.
const MOST_GUARDS: usize = 6;
/// The parameters of all the κs, for splitting into cases or for other engines. Both cost several
/// times the first fixpoint.
const MOST_SPLIT: usize = 40;

/// The parameters of a κ that gets bounds by a sum of two. Those grow as their cube.
const WIDEST_WITH_SUMS: usize = 4;

pub struct Invariants {
    system: System,
    /// For each κ of that system, its number in the constraints.
    originals: Vec<KappaId>,
    mined: Vec<Mined>,
    solution: Solution,
}

impl Invariants {
    pub fn of_definition(
        behaviour: &Behaviour,
        hints: &[Term],
        budget: &Budget,
    ) -> Result<Invariants, Stopped> {
        let roots = behaviour.places.iter().map(|place| place.kappa).chain([behaviour.raises]);
        let mut invariants = Invariants::new(&behaviour.constraints, roots.collect())?;
        invariants.weaken(budget, |id, kappa, mined| {
            if id == behaviour.raises {
                return Candidates::new(kappa, Qualifiers::default(), false);
            }
            let is_shown = behaviour.places.iter().any(|place| place.kappa == id);
            let mut own = with_hints(kappa, mined, hints);
            let origins = origins(kappa, behaviour);
            if !origins.is_empty() {
                own.add(&Term::any(origins.iter().cloned()));
            }
            let mut candidates = Candidates::new(kappa, own.clone(), true);
            let cases = if is_shown { Vec::new() } else { constructors(kappa) };
            for guard in origins.into_iter().chain(cases) {
                candidates.add_region(guard, own.clone(), true);
            }
            candidates
        })?;
        Ok(invariants)
    }

    pub fn of_program(
        constraints: &Constraints,
        hints: &[Term],
        budget: &Budget,
    ) -> Result<Invariants, Stopped> {
        let binders = constraints.binders.iter();
        let roots = binders.flat_map(|binder| binder.outcome.into_iter().chain([binder.arguments]));
        let defined: BTreeSet<KappaId> = constraints
            .system()
            .clauses
            .iter()
            .filter_map(|it| Some(it.defined()?.kappa))
            .collect();
        let mut invariants =
            Invariants::new(constraints, roots.filter(|root| defined.contains(root)).collect())?;
        invariants.weaken(budget, |_, kappa, mined| {
            Candidates::new(kappa, with_hints(kappa, mined, hints), true)
        })?;
        Ok(invariants)
    }

    fn new(constraints: &Constraints, roots: Vec<KappaId>) -> Result<Invariants, Stopped> {
        let mut whole = constraints.system().clone();
        let root = |kappa| Application { kappa, arguments: Vec::new(), tag: None };
        whole.clauses.push(query(Term::bool(true), roots.into_iter().map(root)));
        let (mut system, originals) = whole.cone(&[whole.clauses.len() - 1]);
        system.clauses.pop();
        let widths = || system.kappas.iter().map(|kappa| kappa.parameters.len());
        if widths().sum::<usize>() > MOST_PARAMETERS
            || widths().any(|width| width > WIDEST)
            || system.clauses.iter().map(Clause::size).sum::<usize>() > LARGEST
        {
            return Err(Stopped);
        }
        system.clauses = system.clauses.iter().map(Clause::simplified).collect();
        let (mined, solution) = (mine(&system), Solution::constant(&system, true));
        Ok(Invariants { system, originals, mined, solution })
    }

    fn weaken(
        &mut self,
        budget: &Budget,
        candidates: impl Fn(KappaId, &Kappa, &Mined) -> Candidates,
    ) -> Result<(), Stopped> {
        let kappas = self.originals.iter().zip(&self.system.kappas).zip(&self.mined);
        let candidates = kappas.map(|((id, kappa), mined)| candidates(*id, kappa, mined)).collect();
        let journal = &Journal::default();
        let task = Task { system: &self.system, known: &self.solution, budget, journal };
        self.solution = self.solution.and(&fixpoint(&task, candidates, EFFORT)?);
        Ok(())
    }

    /// Adds facts that hold only where a guard does. Says whether there may be any.
    pub fn split(&mut self, behaviour: &Behaviour, budget: &Budget) -> bool {
        let used: BTreeSet<KappaId> = self.system.clauses.iter().flat_map(Clause::used).collect();
        let width: usize = used.iter().map(|id| self.system.kappa(*id).parameters.len()).sum();
        let used: BTreeSet<KappaId> = used.iter().map(|id| self.originals[id.index()]).collect();
        if used.is_empty() || width > MOST_SPLIT {
            return false;
        }
        let split = self.weaken(budget, |id, kappa, mined| {
            let mut candidates = Candidates::new(kappa, Qualifiers::default(), false);
            let mut origins = origins(kappa, behaviour);
            origins.extend(origins.is_empty().then(|| Term::bool(true)));
            for guard in guards(kappa, mined).iter().filter(|_| used.contains(&id)) {
                for origin in &origins {
                    candidates.add_region(
                        origin.and(guard),
                        qualifiers(kappa, mined, false, false),
                        true,
                    );
                }
            }
            candidates
        });
        split.is_ok()
    }

    /// Gives a few rounds to other engines, to show that no exception satisfies the formula.
    pub fn rule_out(&mut self, behaviour: &Behaviour, doubtful: &Term, budget: &Budget) -> bool {
        let kappa = KappaId::new(self.position(behaviour.raises));
        let arguments = self.system.kappa(kappa).symbols().map(Symbol::term).collect();
        let mut whole = self.system.clone();
        whole.clauses.push(query(doubtful.clone(), [Application { kappa, arguments, tag: None }]));
        let (system, originals) = whole.cone(&[whole.clauses.len() - 1]);
        if system.kappas.iter().map(|own| own.parameters.len()).sum::<usize>() > MOST_SPLIT {
            return false;
        }
        let mut known =
            Solution(originals.iter().map(|id| self.solution.of(*id).clone()).collect());
        let engines = [
            (EngineKind::Unroll, 1),
            (EngineKind::Spacer, 1),
            (EngineKind::Affine, 2),
            (EngineKind::Polyhedra, 1),
        ];
        for (kind, rounds) in engines {
            let mut engine = kind.start(&[]);
            for _ in 0..rounds {
                let task =
                    Task { system: &system, known: &known, budget, journal: &Journal::default() };
                let Progress { invariants, suspect: None, .. } = engine.round(&task) else {
                    return false;
                };
                let Some(Ok(new)) = invariants.map(|own| inductive_part(&task, &own, EFFORT))
                else {
                    continue;
                };
                known = known.and(&new);
                if open_queries(&system, &known, &mut Solver::with_effort(budget, EFFORT))
                    .is_empty()
                {
                    for (id, formula) in originals.iter().zip(known.0) {
                        self.solution.0[id.index()] = formula;
                    }
                    return true;
                }
            }
        }
        false
    }

    /// As a solution of the constraints. A κ that nothing shown depends on is `true`.
    pub fn whole(&self, constraints: &Constraints) -> Solution {
        let mut whole = Solution::constant(constraints.system(), true);
        for (kappa, formula) in self.originals.iter().zip(&self.solution.0) {
            whole.0[kappa.index()] = formula.clone();
        }
        whole
    }

    fn position(&self, original: KappaId) -> usize {
        self.originals.partition_point(|own| *own < original)
    }

    pub fn of(&self, root: KappaId) -> (&Term, &Kappa, &Mined) {
        let position = self.position(root);
        (&self.solution.0[position], &self.system.kappas[position], &self.mined[position])
    }

    /// A linear formula that holds, for some values of its other symbols, of all that flows into
    /// the κ. Only the products of its first `kept` parameters are left in it.
    pub fn definition(&self, root: KappaId, kept: usize) -> Term {
        let id = KappaId::new(self.position(root));
        let kappa = self.system.kappa(id);
        let first_other = WIDEST + 1;
        let cases = self.system.clauses.iter().filter_map(|clause| {
            let head = clause.defined().filter(|head| head.kappa == id)?;
            let shifted =
                |own: Symbol| (own, Symbol::new(first_other + own.index(), own.sort).term());
            let mut renaming: Substitution = clause.symbols().into_iter().map(shifted).collect();
            let pairs = || kappa.symbols().map(Symbol::term).zip(&head.arguments);
            for (parameter, argument) in pairs().collect::<Vec<_>>().into_iter().rev() {
                renaming.extend(argument.as_symbol().map(|own| (own, parameter)));
            }
            let bound = pairs().map(|(own, argument)| own.equals(&argument.substitute(&renaming)));
            let case = Term::all(bound).and(&self.solution.body(clause).substitute(&renaming));
            let mut products = indexmap::IndexSet::new();
            let first_product = first_other + clause.first_unused_symbol();
            Some(case.rewrite(&mut |part| {
                let is_foreign = || part.symbols().iter().any(|own| own.index() >= kept);
                (matches!(part.kind(), Kind::Product(..)) && is_foreign()).then(|| {
                    Symbol::new(first_product + products.insert_full(part.clone()).0, Sort::Int)
                        .term()
                })
            }))
        });
        Term::any(cases.collect::<Vec<_>>())
    }
}

fn query(constraint: Term, body: impl IntoIterator<Item = Application>) -> Clause {
    let premise = |application| Premise { guard: Term::bool(true), application };
    let body = body.into_iter().map(premise).collect();
    Clause { constraint, body, head: Head::Fail(Goal(0)), inputs: Vec::new() }
}

fn with_hints(kappa: &Kappa, mined: &Mined, hints: &[Term]) -> Qualifiers {
    let mut own = qualifiers(kappa, mined, false, kappa.parameters.len() <= WIDEST_WITH_SUMS);
    hints.iter().flat_map(|hint| instances(hint, kappa)).for_each(|hint| _ = own.add(&hint));
    own
}

/// If it is the κ of an exception: that this check raised it, for each check.
fn origins(kappa: &Kappa, behaviour: &Behaviour) -> Vec<Term> {
    let Some(position) = kappa.parameters.iter().rposition(|own| own.name == ORIGIN) else {
        return Vec::new();
    };
    behaviour.origins.iter().map(|own| kappa.symbol(position).term().equals(&own.term())).collect()
}

/// That the result was built by this constructor, for each of a few.
fn constructors(kappa: &Kappa) -> Vec<Term> {
    let tags = kappa.symbols().zip(&kappa.parameters).skip(kappa.first_result);
    let cases = tags.flat_map(|(tag, own)| {
        let count = own.name.strip_prefix("v is ").map_or(0, |all| all.split('|').count());
        (0..count).map(move |constructor| tag.term().equals(&Term::int(constructor)))
    });
    cases.take(MOST_GUARDS).collect()
}

/// Of the values that the κ depends on: which is longer, what the program tests, and their signs.
fn guards(kappa: &Kappa, mined: &Mined) -> Vec<Term> {
    let zero = Term::int(0);
    let inputs = if kappa.first_result > 0 { kappa.first_result } else { kappa.parameters.len() };
    let is_about_inputs = |atom: &&Term| atom.symbols().iter().all(|own| own.index() < inputs);
    let tests = mined.atoms.iter().filter(is_about_inputs).flat_map(|atom| match atom.kind() {
        Kind::Zero(difference) => vec![difference.less(&zero), difference.greater(&zero)],
        _ => vec![atom.clone()],
    });
    let integers = kappa.symbols().take(inputs).filter(|own| own.sort == Sort::Int);
    let integers: Vec<Symbol> = integers.collect();
    let is_length = |own: &Symbol| kappa.parameters[own.index()].name.starts_with("len ");
    let (lengths, numbers): (Vec<Symbol>, Vec<Symbol>) = integers.into_iter().partition(is_length);
    let signs = numbers.iter().map(|own| own.term().less(&zero));
    let orders = lengths.iter().flat_map(|a| lengths.iter().map(|b| a.term().less(&b.term())));
    let mut guards = indexmap::IndexSet::new();
    for test in orders.chain(tests).chain(signs).filter(|test| test.as_bool().is_none()) {
        guards.extend([test.not(), test]);
    }
    guards.into_iter().take(2 * MOST_GUARDS).collect()
}
