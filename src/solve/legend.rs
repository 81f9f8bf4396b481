//! What the κs, clauses and tags of a problem stand for in the program, for the journal.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::problem::Problem;
use crate::anf::{Program, Role};
use crate::logic::{Application, Clause, Head, Kappa, Solution, Symbol, System, Term};
use crate::refine::{Binder, Constraints, Contents, Copies, Policy, print};
use crate::source::Span;

/// Its κs and clauses are in the order of the system that the engines see.
#[derive(Debug, PartialEq, Eq)]
pub struct Legend {
    /// How the constraints were made.
    pub manner: String,
    pub kappas: Vec<Meaning>,
    pub clauses: Vec<Wording>,
    /// The call that each tag stands for.
    pub calls: BTreeMap<u32, String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Meaning {
    pub name: String,
    pub parameters: Vec<String>,
    /// Such as "the result of sum".
    pub role: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Wording {
    /// As a subtyping constraint.
    pub text: String,
    /// The positions of the κs on its left, and of the one on its right.
    pub uses: BTreeSet<usize>,
    pub defines: Option<usize>,
    /// A clause that has neither this nor a κ to define is a condition of the policy.
    pub check: Option<Demand>,
    /// What the user calls each symbol.
    pub names: BTreeMap<Symbol, String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Demand {
    pub span: Span,
    pub kind: &'static str,
    /// Such as "assert, line 7".
    pub place: String,
    pub source: String,
    /// What must hold, in the clause's symbols.
    pub needed: Term,
}

impl Legend {
    pub fn new(program: &Program, problem: &Problem, policy: Policy) -> Legend {
        let Problem { constraints, system, .. } = problem;
        let whole = constraints.system();
        let originals: FxHashMap<_, _> =
            whole.clauses.iter().rev().map(|clause| (outline(whole, clause), clause)).collect();
        let wording = |clause| {
            let original = originals.get(&outline(system, clause)).copied();
            Wording::new(program, problem, clause, original)
        };
        let tags = system.clauses.iter().flat_map(Clause::applications).filter_map(|one| one.tag);
        let call = |tag: u32| {
            let span = program.calls[tag as usize];
            (tag, format!("{} ({})", program.sources.excerpt(span), line(program, span)))
        };
        Legend {
            manner: manner(policy),
            kappas: system.kappas.iter().map(|it| Meaning::new(program, constraints, it)).collect(),
            clauses: system.clauses.iter().map(wording).collect(),
            calls: tags.collect::<BTreeSet<_>>().into_iter().map(call).collect(),
        }
    }

    /// With its number, and the place of its check.
    pub fn clause(&self, position: usize) -> String {
        let Wording { text, check, defines, .. } = &self.clauses[position];
        let place = match (check, defines) {
            (Some(check), _) => format!("    [{}]", check.place),
            (None, None) => "    [a side condition]".to_owned(),
            (None, Some(_)) => String::new(),
        };
        format!("({}) {text}{place}", position + 1)
    }
}

/// One line for each κ.
pub fn assignment(system: &System, solution: &Solution) -> Vec<String> {
    let pairs = system.kappas.iter().zip(&solution.0);
    pairs.map(|(kappa, own)| format!("{} := {}", kappa.name, kappa.show(own))).collect()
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

impl Meaning {
    fn new(program: &Program, constraints: &Constraints, kappa: &Kappa) -> Meaning {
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
        Meaning {
            name: kappa.name.clone(),
            parameters: kappa.parameters.iter().map(|it| print::shown(&it.name).into()).collect(),
            role: role.unwrap_or_else(|| inner_role(program, constraints, kappa)),
        }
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

impl Wording {
    /// Simplifying has renumbered the symbols. The original clause says what they were.
    fn new(
        program: &Program,
        Problem { constraints, system, .. }: &Problem,
        clause: &Clause,
        original: Option<&Clause>,
    ) -> Wording {
        let pairs = original.into_iter().flat_map(values).zip(values(clause));
        let renumbered: BTreeMap<Symbol, &Term> =
            pairs.filter_map(|(old, new)| Some((old.as_symbol()?, new))).collect();
        let given = renumbered.iter().filter_map(|(old, new)| {
            Some((new.as_symbol()?, constraints.names.get(old.index())?.clone()?))
        });
        let names = clause.names_beginning_with(given, system);
        let check = match clause.head {
            Head::Kappa(_) => None,
            Head::Fail(goal) => constraints.obligation(goal),
        };
        let check = check.map(|obligation| {
            let needed = obligation.needed.as_ref().and_then(|needed| {
                let symbols = needed.symbols().into_iter();
                let renaming = symbols.map(|old| Some((old, (*renumbered.get(&old)?).clone())));
                Some(needed.substitute(&renaming.collect::<Option<_>>()?))
            });
            let is_denied = |needed: &Term| {
                needed.not().conjuncts().iter().all(|it| clause.constraint.conjuncts().contains(it))
            };
            let (kind, span) = (program.check(obligation.check).kind.code(), obligation.span);
            Demand {
                span,
                kind,
                place: format!("{kind}, {}", line(program, span)),
                source: program.sources.excerpt(span),
                needed: needed.filter(is_denied).unwrap_or(Term::bool(false)),
            }
        });
        let needed = check.as_ref().map(|check| &check.needed);
        Wording {
            text: print::subtyping(system, clause, needed, &|symbol| names[&symbol].clone()),
            uses: clause.used().map(|kappa| kappa.index()).collect(),
            defines: clause.defined().map(|head| head.kappa.index()),
            check,
            names,
        }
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
