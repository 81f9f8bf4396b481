//! Exact model checking of a linear program, breadth first. The states of a location, and so the
//! summary of a function, are a union of conjunctions of linear constraints.

use std::collections::VecDeque;

use crate::budget::Stopped;
use crate::horn::unrolling::{Case, Child, Node, Unrolling};
use crate::logic::{Clause, Solution, Symbol, System, Term};
use crate::smt::{Model, Solver};

/// The nodes of an error trace. Calls make it a tree, whose size can be exponential in its height.
const LARGEST_TRACE: usize = 1000;

pub enum Reachability {
    /// No error is reachable, and these are exactly the states that are.
    Closed(Solution),
    /// A derivation of `false`, with one case at each node.
    Error(Unrolling),
}

/// Some states of a location, all of which one clause derives from the same earlier pieces.
struct Piece {
    states: Term,
    clause: usize,
    /// For each premise whose guard holds, the position of a piece of its κ.
    parents: Vec<Option<usize>>,
}

/// Each piece that is found uses up one unit of `fuel`.
pub fn reach(
    system: &System,
    fuel: &mut usize,
    solver: &mut Solver,
) -> Result<Reachability, Stopped> {
    // A head's parameters keep their own numbers, so the clauses' symbols move out of the way.
    let arity = system.kappas.iter().map(|kappa| kappa.parameters.len()).max().unwrap_or(0);
    let moved = |symbol: Symbol| Symbol::new(symbol.index() + arity, symbol.sort).term();
    let mut clauses: Vec<(usize, Clause)> = (system.clauses.iter())
        .map(|one| one.map_terms(|term| term.rewrite(&mut |part| part.as_symbol().map(moved))))
        .enumerate()
        .collect();
    clauses.sort_by_key(|(_, clause)| clause.defined().is_some());

    let mut pieces: Vec<Vec<Piece>> = system.ids().map(|_| Vec::new()).collect();
    let mut before: Option<Vec<usize>> = None;
    loop {
        let now: Vec<usize> = pieces.iter().map(Vec::len).collect();
        if before.as_ref() == Some(&now) {
            return Ok(Reachability::Closed(Solution(
                pieces.iter().map(|own| union(own)).collect(),
            )));
        }
        for (number, clause) in &clauses {
            let old = |kappa: usize| before.as_ref().map_or(0, |before| before[kappa]);
            if before.is_some() && clause.used().all(|at| old(at.index()) == now[at.index()]) {
                continue;
            }
            // With a single premise, the older pieces have nothing more to give.
            let sources: Vec<Source> = (clause.body.iter())
                .map(|premise| {
                    let kappa = premise.application.kappa.index();
                    let first = if clause.body.len() == 1 { old(kappa) } else { 0 };
                    let arguments = &premise.application.arguments;
                    let applied = |at: usize| (at, pieces[kappa][at].states.instantiate(arguments));
                    (first..now[kappa]).map(applied).collect()
                })
                .collect();
            let head = clause.defined().map(|head| head.kappa.index());
            let seen = head.map_or(Term::bool(false), |head| union(&pieces[head]));
            let found = successors(*number, clause, &sources, &seen, fuel, solver)?;
            match (head, found.first()) {
                (Some(head), _) => pieces[head].extend(found),
                (None, Some(error)) => {
                    return trace(system, error, &pieces).map(Reachability::Error);
                }
                (None, None) => {}
            }
        }
        before = Some(now);
    }
}

/// The pieces that a premise may use: the position of each, and its states at the arguments.
type Source = Vec<(usize, Term)>;

fn union(pieces: &[Piece]) -> Term {
    Term::any(pieces.iter().map(|piece| piece.states.clone()))
}

/// Pieces that cover all that the clause derives from the sources, apart from what has been seen.
fn successors(
    number: usize,
    clause: &Clause,
    sources: &[Source],
    seen: &Term,
    fuel: &mut usize,
    solver: &mut Solver,
) -> Result<Vec<Piece>, Stopped> {
    let results = clause.defined().map_or(&[][..], |head| &head.arguments);
    let bind = |(at, result): (usize, &Term)| Symbol::new(at, result.sort()).term().equals(result);
    let step = clause.constraint.and(&Term::all(results.iter().enumerate().map(bind)));
    let premises = clause.body.iter().zip(sources).map(|(premise, source)| {
        premise.guard.implies(&Term::any(source.iter().map(|(_, states)| states.clone())))
    });
    let piece = |model: &mut Model| {
        let (mut path, mut parents) = (step.clone(), Vec::new());
        for (premise, source) in clause.body.iter().zip(sources) {
            let taken = model.holds(&premise.guard)?;
            let parent = source.iter().find(|(_, states)| taken && model.holds(states) == Ok(true));
            path = path.and(&premise.guard.is(taken));
            path = parent.iter().fold(path, |path, (_, states)| path.and(states));
            parents.push(parent.map(|(position, _)| *position));
        }
        let states = match results.len() {
            0 => Term::bool(true),
            arity => model.project(&path, &|symbol| symbol.index() < arity)?,
        };
        Ok(Piece { states, clause: number, parents })
    };
    solver.scope(&Term::all(premises.chain([step.clone(), seen.not()])), |solver| {
        let mut found = Vec::new();
        while let Some(mut model) = solver.model()? {
            *fuel = fuel.checked_sub(1).ok_or(Stopped)?;
            let new: Piece = piece(&mut model)?;
            solver.assert(&new.states.not());
            found.push(new);
        }
        Ok(found)
    })
}

fn trace(system: &System, error: &Piece, pieces: &[Vec<Piece>]) -> Result<Unrolling, Stopped> {
    let mut nodes = Vec::new();
    let mut pending = VecDeque::from([error]);
    while let Some(piece) = pending.pop_front() {
        let clause = &system.clauses[piece.clause];
        let mut children = Vec::new();
        for (kappa, parent) in clause.used().zip(&piece.parents) {
            pending.extend(parent.map(|position| &pieces[kappa.index()][position]));
            children
                .push(parent.map_or(Child::Diverge, |_| Child::Node(nodes.len() + pending.len())));
        }
        let cases = vec![Case { clause: piece.clause, children }];
        nodes.push(Node { kappa: clause.defined().map(|head| head.kappa), tag: Vec::new(), cases });
        if nodes.len() > LARGEST_TRACE {
            return Err(Stopped);
        }
    }
    Ok(Unrolling { nodes })
}
