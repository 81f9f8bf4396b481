//! Finds bugs that lie many iterations deep, by taking many turns of a loop in one step.
//!
//! Where one path through `κ(x) ∧ φ(x) ⇒ κ(x')` adds a constant `c` to `x`, this adds the leap
//!
//! ```text
//! κ(x) ∧ φ(x) ∧ φ(x + c) ∧ φ(x + (k-1)·c)  ⇒  κ(x + k·c)
//! ```
//!
//! If φ is convex, it holds at the turns in between too. If not, the leap may be no run at all, so
//! a failure that is derived with leaps is only a hunch, for the interpreter to try.

use std::collections::BTreeSet;

use super::engine::{Engine, Progress, Task};
use super::unrolling::{find_failure, unroll};
use crate::budget::Stopped;
use crate::logic::{Clause, IBig, Sort, Symbol, System, Term};
use crate::smt::Solver;

/// Z3's steps for one query while finding leaps. The search for a failure doubles them in each
/// round.
const EFFORT: u32 = 100_000;
/// The leaps for one clause. Its paths can be exponential in its branches.
const MOST_PATHS: usize = 6;
/// In terms. A leap holds three copies of its clause.
const LARGEST_CLAUSE: usize = 2_000;
/// The nodes of one unrolling. With leaps, a deep bug needs few.
const MOST_NODES: usize = 400;
/// For each round, the steps and leaps that a loop may take, and the most turns in one leap.
/// Short runs come first, since they are quicker to replay and to read.
const ROUNDS: [(usize, u32); 6] =
    [(1, 1 << 12), (2, 1 << 12), (2, 1 << 17), (2, 1 << 23), (4, 1 << 12), (5, 1 << 23)];

#[derive(Default)]
pub struct Accelerate {
    leaps: Option<Vec<Leap>>,
    round: usize,
}

struct Leap {
    clause: Clause,
    turns: Term,
}

impl Engine for Accelerate {
    fn round(&mut self, task: &Task) -> Progress {
        let leaps = self.leaps.get_or_insert_with(|| {
            let solver = &mut Solver::with_effort(task.budget, EFFORT);
            task.system.clauses.iter().flat_map(|clause| leaps(clause, solver)).collect()
        });
        let (depth, most_turns) = ROUNDS[self.round];
        self.round += 1;
        let exhausted = leaps.is_empty() || self.round == ROUNDS.len();
        let bounded = leaps.iter().map(|Leap { clause, turns }| Clause {
            constraint: clause.constraint.and(&turns.between(3, most_turns)),
            ..clause.clone()
        });
        let clauses = task.system.clauses.iter().cloned().chain(bounded).collect();
        let system = &System { kappas: task.system.kappas.clone(), clauses };
        let unrolling = unroll(system, &system.query_positions(), depth, MOST_NODES);
        let suspect = unrolling.filter(|_| !leaps.is_empty()).and_then(|unrolling| {
            find_failure(&unrolling, EFFORT << self.round, &Task { system, ..*task }).ok()?
        });
        task.journal.step("Leaps", || {
            let result = if suspect.is_some() { "a check may fail" } else { "no failure is found" };
            vec![format!("with {} leaps of up to {most_turns} turns, {result}", leaps.len())]
        });
        Progress { suspect, exhausted, ..Progress::default() }
    }

    fn is_exact(&self) -> bool {
        false
    }
}

/// One for each path that can be taken twice in a row, with the same effect.
fn leaps(clause: &Clause, solver: &mut Solver) -> Vec<Leap> {
    let Some(turn) = Turn::of(clause) else { return Vec::new() };
    let (before, after) = (turn.before(), turn.after());
    let changes: Vec<Term> =
        before.iter().zip(after).map(|(old, new)| number(new).minus(&number(old))).collect();
    let taken = clause.constraint.and(&clause.body[turn.own].guard);
    let follows = before.iter().zip(after).map(|(old, new)| turn.copy(old, 1).equals(new));
    let is_steady = changes.iter().map(|change| turn.copy(change, 1).equals(change));
    let moves = Term::any(changes.iter().map(|change| change.equals(&Term::int(0)).not()));
    let twice =
        Term::all(follows.chain(is_steady).chain([turn.copy(&taken, 1), taken.clone(), moves]));
    let mut found = Vec::new();
    _ = solver.scope(&twice, |solver| {
        while found.len() < MOST_PATHS
            && let Some(mut model) = solver.model()?
        {
            let step = model.values(&changes)?;
            let adds =
                changes.iter().zip(&step).map(|(own, by)| own.equals(&Term::int(by.clone())));
            let path = Term::all(model.implicant(&taken.and(&Term::all(adds)))?);
            solver.assert(&path.not());
            found.push(turn.leap(&path, &step));
        }
        Ok::<(), Stopped>(())
    });
    found
}

/// A clause that defines a κ from one use of itself.
struct Turn<'a> {
    clause: &'a Clause,
    /// The position of that use.
    own: usize,
    symbols: usize,
    /// The inputs, which are the same in each turn of a leap.
    held: BTreeSet<Symbol>,
}

impl Turn<'_> {
    fn of(clause: &Clause) -> Option<Turn<'_>> {
        let head = clause.defined().filter(|_| clause.size() <= LARGEST_CLAUSE)?.kappa;
        let mut uses = clause.used().enumerate().filter(|(_, kappa)| *kappa == head);
        let (own, _) = uses.next().filter(|_| uses.next().is_none())?;
        let state = &clause.body[own].application.arguments;
        let read = clause.inputs.iter().flat_map(|reading| reading.value.symbols());
        let held = read.filter(|symbol| !state.iter().any(|one| one.mentions(*symbol))).collect();
        Some(Turn { clause, own, symbols: clause.first_unused_symbol(), held })
    }

    fn before(&self) -> &[Term] {
        &self.clause.body[self.own].application.arguments
    }

    fn after(&self) -> &[Term] {
        self.clause.defined().map_or(&[], |head| &head.arguments)
    }

    /// The term as it stands in another turn, which has symbols of its own.
    fn copy(&self, term: &Term, turn: usize) -> Term {
        term.rewrite(&mut |part| {
            let symbol = part.as_symbol().filter(|symbol| !self.held.contains(symbol))?;
            Some(Symbol::new(symbol.index() + turn * self.symbols, symbol.sort).term())
        })
    }

    /// The clause itself is the last turn. An array that changes may hold anything by then.
    fn leap(&self, path: &Term, step: &[IBig]) -> Leap {
        let turns = Symbol::new(3 * self.symbols, Sort::Int).term();
        let mut facts = vec![path.clone(), self.copy(path, 1), self.copy(path, 2)];
        for ((last, after), by) in self.before().iter().zip(self.after()).zip(step) {
            let (first, second) = (self.copy(last, 1), self.copy(last, 2));
            if last.sort() != Sort::Array {
                let first = number(&first);
                facts.push(number(&second).equals(&first.offset(by.clone())));
                facts.push(number(last).equals(&first.plus(&turns.offset(-1).scaled(by.clone()))));
            } else if last == after {
                facts.extend([first.equals(last), second.equals(last)]);
            }
        }
        let mut clause = Clause { constraint: Term::all(facts), ..self.clause.clone() };
        clause.body[self.own].application.arguments =
            self.before().iter().map(|own| self.copy(own, 1)).collect();
        clause.inputs.iter_mut().for_each(|reading| reading.times = turns.clone());
        Leap { clause, turns }
    }
}

fn number(term: &Term) -> Term {
    if term.sort() == Sort::Array { Term::int(0) } else { term.as_number() }
}
