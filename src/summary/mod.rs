//! What each definition requires and ensures, whether or not a check needs it, for `lqc types`.
//!
//! An OCaml definition is taken by itself, for arbitrary arguments. A C function or loop is taken
//! as the program uses it. Nothing is shown that `certify` has not checked.

mod cover;
mod failures;
mod invariants;
mod results;

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::anf::{CheckId, CheckSet, Definition, Notation, Program, Role, Step, Var};
use crate::budget::{Budget, Stopped};
use crate::certify;
use crate::logic::{Solution, Term};
use crate::present::signature::Signature;
use crate::refine::definition::Outline;
use crate::refine::{self, Constraints, Copies, Policy};
use crate::smt::{self, Solver};
use crate::source::Span;
use failures::Failures;
use invariants::Invariants;

/// Z3's steps for one query. It is small, since types are asked for as the user types.
const EFFORT: u32 = 200_000;
/// Z3's steps on a definition, past which its invariants are not split into cases. That would take
/// several times as many again.
const MOST_BEFORE_SPLITTING: u64 = 150_000;
/// The comparisons in a condition that is shown. A longer one is hard to read.
const LONGEST_CONDITION: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inferred {
    pub name: String,
    /// The name, or the head of a loop.
    pub span: Span,
    pub text: String,
    /// Whether `(*@ val NAME : TEXT *)` is a signature that holds.
    pub is_pasteable: bool,
    /// A local function or a loop, as the code around it uses it.
    pub is_local: bool,
    /// The text is the user's own signature.
    pub is_given: bool,
    /// What the text does not say.
    pub note: Option<String>,
    /// Each fact of the text, and where it came from.
    pub reasons: Vec<(String, String)>,
}

/// For the definitions whose names lie within these bytes of the user's file. Once the budget is
/// spent, the rest have their plain types.
pub fn types(
    program: &Program,
    checks: CheckSet,
    within: Range<u32>,
    budget: &Budget,
) -> Vec<Inferred> {
    let program = &without_earlier_calls(program);
    let hints = refine::hints(program);
    let solver = Solver::with_effort(budget, EFFORT);
    let mut inference = Inference { program, checks, hints, budget, solver, raised: Vec::new() };
    if program.notation == Notation::C {
        return inference.contracts().unwrap_or_default();
    }
    let outline = Outline::of(program);
    let span = |definition: &Definition| program.variable(definition.var).span;
    let wanted = program.definitions.iter().filter(|own| within.contains(&span(own).start));
    // What a caller may raise bears on the preconditions of what it calls, so callers come first.
    let found: Vec<_> =
        wanted.rev().map(|own| (own, inference.definition(&outline, own))).collect();
    let (mut all, mut as_int) = (Vec::new(), BTreeSet::new());
    for (definition, Found { mut signature, note, locals }) in found.into_iter().rev() {
        signature.ensures.retain(|_| !program.result_differs(definition.var));
        let inferred =
            || signature.text(program, definition, &outline.shape(definition.var), &as_int);
        let text = definition.signature.clone().unwrap_or_else(inferred);
        let obstacle = program.obstacle_to_signature(definition.var, &text);
        let note = note.or(obstacle.filter(|_| definition.signature.is_none()));
        all.push(Inferred {
            text,
            is_pasteable: note.is_none() && definition.signature.is_none(),
            is_given: definition.signature.is_some(),
            note: note.map(str::to_owned),
            reasons: signature.reasons(program),
            ..Inferred::new(definition.name.clone(), span(definition))
        });
        all.extend(locals);
        // A signature that compares the values of a type variable makes it `int` in its callers.
        as_int.extend(outline.specialised_by(definition.var, &(&signature.compared() | &as_int)));
    }
    all
}

/// A type holds in every state anyway, and a client's calls must not count as the file's own.
fn without_earlier_calls(program: &Program) -> Program {
    let mut own = program.clone();
    own.top.retain(
        |step| !matches!(step, Step::Let { var, .. } if program.clients.earlier_steps.contains(var)),
    );
    own
}

struct Inference<'a> {
    program: &'a Program,
    checks: CheckSet,
    hints: Vec<Term>,
    budget: &'a Budget,
    solver: Solver,
    /// The checks that a signature lets fail, as an exception, with the definition that it is for.
    raised: Vec<(Var, CheckId)>,
}

#[derive(Default)]
struct Found {
    signature: Signature,
    /// Why it cannot be pasted.
    note: Option<&'static str>,
    locals: Vec<Inferred>,
}

impl Inference<'_> {
    fn definition(&mut self, outline: &Outline, definition: &Definition) -> Found {
        if definition.signature.is_some() {
            return Found::default();
        }
        self.signature(outline, definition).unwrap_or_else(|Stopped| {
            let is_function = !outline.shape(definition.var).0.is_empty();
            let note = is_function.then_some("it is not known whether this can fail");
            Found { note, ..Found::default() }
        })
    }

    fn signature(&mut self, outline: &Outline, definition: &Definition) -> Result<Found, Stopped> {
        let start = smt::ticks();
        let behaviour = outline.behaviour(definition.var, self.checks, self.budget)?;
        let mut invariants = Invariants::of_definition(&behaviour, &self.hints, self.budget)?;
        let locals = self.locals(&behaviour.constraints, &invariants, definition);
        let mut failures = Failures::find(self, &behaviour, &invariants)?;
        if let Some(doubtful) = failures.doubtful()
            && invariants.rule_out(&behaviour, &doubtful, self.budget)
        {
            failures = Failures::find(self, &behaviour, &invariants).unwrap_or(failures);
        }
        let is_cheap = smt::ticks() - start < MOST_BEFORE_SPLITTING;
        if is_cheap && !failures.are_exact() && invariants.split(&behaviour, self.budget) {
            failures = Failures::find(self, &behaviour, &invariants).unwrap_or(failures);
        }
        let mut signature = Signature { scope: behaviour.scope.clone(), ..Signature::default() };
        let (allowed, note) = failures.describe(self, outline, definition.var, &mut signature)?;
        let requires = Term::all(signature.requires.iter().map(|fact| fact.term()));
        let mut solution = invariants.whole(&behaviour.constraints);
        solution.0[behaviour.raises.index()] = requires.implies(&allowed);
        let is_function = !outline.shape(definition.var).0.is_empty();
        signature.ensures = self.results(&behaviour, &invariants, &requires, is_function)?;
        for (place, refinement) in behaviour.places.iter().zip(&signature.ensures) {
            let ensures = Term::all(refinement.facts.iter().map(|fact| fact.term()));
            solution.0[place.kappa.index()] = requires.implies(&ensures);
        }
        self.confirm(&behaviour.constraints, &solution)?;
        let unknown = "it may call a function that is not known here, which may fail";
        let note = note.or((behaviour.calls_unknown_code && is_function).then_some(unknown));
        Ok(Found { signature, note, locals })
    }

    fn confirm(&self, constraints: &Constraints, solution: &Solution) -> Result<(), Stopped> {
        let system = constraints.system();
        let clauses = system.clauses.iter().filter(|clause| clause.defined().is_some());
        let solver = Solver::with_effort(self.budget, EFFORT * 10);
        certify::satisfies(system, clauses, solution, solver).then_some(()).ok_or(Stopped)
    }

    /// Those that have a single copy, so that one type covers all their calls.
    fn locals(
        &mut self,
        constraints: &Constraints,
        invariants: &Invariants,
        definition: &Definition,
    ) -> Vec<Inferred> {
        let program = self.program;
        let own = program.variable(definition.var).span;
        let starts = program.definitions.iter().map(|other| program.variable(other.var).span.start);
        let end = starts.filter(|start| *start > own.start).min().unwrap_or(u32::MAX);
        let is_local = |span: Span| {
            span.file == own.file
                && (own.end..end).contains(&span.start)
                && constraints.binders.iter().filter(|binder| binder.span == span).count() == 1
        };
        self.binders(constraints, invariants, &is_local)
    }

    fn contracts(&mut self) -> Result<Vec<Inferred>, Stopped> {
        let policy =
            Policy { copies: Copies::None, cells: false, sliced: false, ..Policy::DEFAULT };
        let generate = |policy| {
            let constraints = refine::generate(self.program, self.checks, policy, self.budget)?;
            let invariants = Invariants::of_program(&constraints, &self.hints, self.budget)?;
            Ok((constraints, invariants))
        };
        // A large program has invariants only for what its checks depend on.
        let (constraints, invariants) =
            generate(policy).or_else(|Stopped| generate(Policy { sliced: true, ..policy }))?;
        self.confirm(&constraints, &invariants.whole(&constraints))?;
        Ok(self.binders(&constraints, &invariants, &|_| true))
    }

    fn binders(
        &mut self,
        constraints: &Constraints,
        invariants: &Invariants,
        is_wanted: &dyn Fn(Span) -> bool,
    ) -> Vec<Inferred> {
        let solution = invariants.whole(constraints);
        let mut shorten = |known: &Term, facts| cover::essential(&mut self.solver, known, facts);
        let shown = crate::present::types::plain(
            self.program,
            constraints,
            &solution,
            is_wanted,
            &mut shorten,
        );
        let line = |(name, text, span)| {
            let mut binders = constraints.binders.iter();
            let is_loop = binders.any(|own| own.span == span && own.role != Role::Written);
            let is_local = is_loop || self.program.notation == Notation::Ml;
            Inferred { text, is_local, ..Inferred::new(name, span) }
        };
        shown.into_iter().map(line).collect()
    }
}

impl Inferred {
    fn new(name: String, span: Span) -> Inferred {
        Inferred {
            name,
            span,
            text: String::new(),
            is_pasteable: false,
            is_local: false,
            is_given: false,
            note: None,
            reasons: Vec::new(),
        }
    }
}
