//! What the κs, clauses and tags of an encoding stand for in the program, for `lqc explain`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::anf::{CheckKind, Program, Role};
use crate::horn::{CheckLabel, ClauseLabel, KappaLabel, Labels};
use crate::logic::{Application, Clause, Head, Kappa, Symbol, System, Term, subtyping};
use crate::refine::{Binder, Constraints, Contents, Copies, Obligation, Policy};
use crate::source::Span;

#[derive(Debug, PartialEq, Eq)]
pub struct Description {
    /// The policy that made the constraints, in words.
    pub manner: String,
    pub labels: Arc<Labels>,
    /// The checks that the queries stand for.
    pub checks: Vec<(Span, CheckKind)>,
}

impl Description {
    /// `system` is the part of the constraints that the engines see.
    pub(super) fn new(
        program: &Program,
        policy: Policy,
        constraints: &Constraints,
        system: &System,
    ) -> Description {
        let whole = constraints.system();
        let originals: FxHashMap<_, _> =
            whole.clauses.iter().rev().map(|clause| (outline(whole, clause), clause)).collect();
        let label = |clause| {
            let original = originals.get(&outline(system, clause)).copied();
            clause_label(program, constraints, system, clause, original)
        };
        let tags = system.clauses.iter().flat_map(Clause::applications).filter_map(|one| one.tag);
        let call = |tag: u32| {
            let span = program.calls[tag as usize];
            (tag, format!("{} ({})", program.sources.excerpt(span), line(program, span)))
        };
        let labels = Labels {
            kappas: system.kappas.iter().map(|it| kappa_label(program, constraints, it)).collect(),
            clauses: system.clauses.iter().map(label).collect(),
            tags: tags.collect::<BTreeSet<_>>().into_iter().map(call).collect(),
        };
        let obligations = system.clauses.iter().filter_map(|it| obligation(constraints, it));
        let checks = obligations.map(|it| (it.span, program.check(it.check).kind)).collect();
        Description { manner: manner(policy), labels: Arc::new(labels), checks }
    }
}

fn obligation<'c>(constraints: &'c Constraints, clause: &Clause) -> Option<&'c Obligation> {
    match clause.head {
        Head::Kappa(_) => None,
        Head::Fail(goal) => constraints.obligation(goal),
    }
}

fn manner(policy: Policy) -> String {
    let choices = [
        Some(match policy.copies {
            Copies::None => "one template for each function",
            Copies::PerCall => "a copy of a function for each call",
        }),
        policy.loops.then_some("one invariant for each loop"),
        policy.unfolds.then_some("short loops written out in full"),
        (!policy.cells).then_some("one type for all the elements of an array"),
        match policy.contents {
            Contents::Nothing => Some("nothing about what containers hold"),
            Contents::Anything => Some("contents that may depend on anything in scope"),
            Contents::Related => None,
        },
        (!policy.wraps).then_some("a proof that unsigned arithmetic does not wrap"),
        policy.pairs.then_some("κs for pairs of calls"),
        (policy.sliced && !policy.forgets).then_some("every fact of a long path"),
        policy.sliced.then_some("κs only where there is recursion"),
    ];
    choices.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn kappa_label(program: &Program, constraints: &Constraints, kappa: &Kappa) -> KappaLabel {
    let is_this = |id| constraints.system().kappa(id).name == kappa.name;
    let role = |binder: &Binder| {
        let place = line(program, binder.span);
        let name = program.variable(binder.function).name.as_deref();
        let owner = match name.filter(|_| binder.role != Role::Loop) {
            Some(name) => format!("{name} ({place})"),
            None if binder.role == Role::Written => format!("the function at {place}"),
            None => format!("the loop at {place}"),
        };
        let part = match (is_this(binder.arguments), binder.outcome) {
            (true, None) => "the invariant",
            (true, Some(_)) => "the arguments",
            (false, outcome) => outcome.filter(|id| is_this(*id)).map(|_| "the result")?,
        };
        Some(format!("{part} of {owner}"))
    };
    let role = constraints.binders.iter().find_map(role);
    KappaLabel {
        name: kappa.name.clone(),
        parameters: kappa.parameters.iter().map(|it| it.shown().into()).collect(),
        role: role.unwrap_or_else(|| inner_role(program, constraints, kappa)),
    }
}

/// A κ of the library, or of a part of a value, is known by the calls that it serves.
fn inner_role(program: &Program, constraints: &Constraints, kappa: &Kappa) -> String {
    let system = constraints.system();
    let call = |application: &Application| {
        let tag = application.tag.filter(|_| system.kappa(application.kappa).name == kappa.name)?;
        let span = program.calls[tag as usize];
        Some(format!("the call {} ({})", program.sources.excerpt(span), line(program, span)))
    };
    let role = |clause: &Clause| {
        let result = clause.body.iter().find_map(|premise| call(&premise.application));
        let arguments = || Some(format!("the arguments of {}", call(clause.defined()?)?));
        result.map(|call| format!("the result of {call}")).or_else(arguments)
    };
    let role = system.clauses.iter().find_map(role);
    role.unwrap_or("what a container holds, or a loop of the library".to_owned())
}

/// Simplifying has renumbered the symbols. The original clause says what they were.
fn clause_label(
    program: &Program,
    constraints: &Constraints,
    system: &System,
    clause: &Clause,
    original: Option<&Clause>,
) -> ClauseLabel {
    let pairs = original.into_iter().flat_map(values).zip(values(clause));
    let renumbered: BTreeMap<Symbol, &Term> =
        pairs.filter_map(|(old, new)| Some((old.as_symbol()?, new))).collect();
    let given = renumbered.iter().filter_map(|(old, new)| {
        Some((new.as_symbol()?, constraints.names.get(old.index())?.clone()?))
    });
    let names = clause.names_beginning_with(given, system);
    let check = obligation(constraints, clause).map(|obligation| {
        let needed = obligation.needed.as_ref().and_then(|needed| {
            let symbols = needed.symbols().into_iter();
            let renaming = symbols.map(|old| Some((old, (*renumbered.get(&old)?).clone())));
            Some(needed.substitute(&renaming.collect::<Option<_>>()?))
        });
        let is_denied = |needed: &Term| {
            needed.not().conjuncts().iter().all(|it| clause.constraint.conjuncts().contains(it))
        };
        let (kind, span) = (program.check(obligation.check).kind.code(), obligation.span);
        CheckLabel {
            place: format!("{kind}, {}", line(program, span)),
            source: program.sources.excerpt(span),
            needed: needed.filter(is_denied).unwrap_or(Term::bool(false)),
        }
    });
    let needed = check.as_ref().map(|check| &check.needed);
    ClauseLabel {
        text: subtyping(system, clause, needed, &|symbol| names[&symbol].clone()),
        uses: clause.used().map(|kappa| kappa.index()).collect(),
        defines: clause.defined().map(|head| head.kappa.index()),
        check,
        names,
    }
}

/// What simplifying leaves alone: the check, and each κ with its tag.
fn outline<'s>(system: &'s System, clause: &Clause) -> (Option<u32>, Vec<(&'s str, Option<u32>)>) {
    let goal = if let Head::Fail(goal) = clause.head { Some(goal.0) } else { None };
    (goal, clause.applications().map(|it| (system.kappa(it.kappa).name.as_str(), it.tag)).collect())
}

fn values(clause: &Clause) -> impl Iterator<Item = &Term> {
    let arguments = clause.applications().flat_map(|application| &application.arguments);
    arguments.chain(clause.inputs.iter().map(|reading| &reading.value))
}

fn line(program: &Program, span: Span) -> String {
    let (line, _) = program.sources.line_and_column(span);
    match span.file.index() {
        0 => format!("line {line}"),
        _ => format!("{}:{line}", program.sources.file(span.file).name),
    }
}
