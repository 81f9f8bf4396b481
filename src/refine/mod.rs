//! Liquid types: templates with κ-variables, the constraints that a program puts on them, and
//! solutions as types again. Knows no solver, and no source language but for its notation.
//!
//! A proof rests on this module: if its clauses have a solution, no run fails.

mod arithmetic;
mod builder;
mod call;
mod cast;
mod contract;
mod data;
pub mod definition;
mod expression;
mod failure;
mod hints;
mod input;
mod join;
mod layout;

mod loops;
mod measure;
mod memory;
mod path;
mod pin;
mod predicate;
mod primitive;
pub mod print;
mod recursion;
pub mod signature;
mod slice;
mod subtype;
mod survey;
mod template;
#[cfg(test)]
mod tests;
pub mod types;
mod unfold;
mod value;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::anf::{CheckId, CheckSet, Function, Program, Role, Type, Var};
use crate::budget::{Budget, Stopped};
use crate::logic::{Goal, Kappa, KappaId, Sort, Symbol, System, Term};
use crate::source::Span;
use builder::Purpose;
pub use hints::hints;
use survey::Survey;

/// The most steps that one pass over a program may take.
const FUEL: usize = 4_000_000;
const MOST_CONSTRAINTS: usize = 200_000;

/// The size, in steps, past which a first-order function has one template for all its calls. Each
/// is tried until the copies do not outgrow the program.
const LARGEST_COPIES: [usize; 2] = [1_500, 0];

/// Each loop that will not unfold costs a pass, so a large program is not tried.
const MOST_VARIABLES_UNFOLDED: usize = 3_000;

/// A function with more calls than this is taken to be called.
const MOST_CALLS_KEPT: usize = 6;

/// The choices in making constraints. Each is sound, and they differ in what they can prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub copies: Copies,
    /// Whether tail recursion gets an invariant, and not a precondition and a postcondition.
    pub loops: bool,
    /// Whether a loop or a recursion that constants bound is checked turn by turn, with no κ.
    pub unfolds: bool,
    /// Whether an array of scalars is a logical array, and not a type for all its elements.
    pub cells: bool,
    pub contents: Contents,
    /// Whether unsigned arithmetic may wrap. If not, that it does not is one more thing to prove.
    pub wraps: bool,
    /// Whether two calls that one check depends on get a κ for both together.
    pub pairs: bool,
    /// Whether a long path keeps only the facts about values that are looked at later. If not, the
    /// clauses of a long sequence take space that grows as its square.
    pub forgets: bool,
    /// Whether to leave out what no check depends on, and to eliminate the κs that are not recursive.
    pub sliced: bool,
}

/// What a proof may say of the elements of data, and of what arrays and shared references hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Nothing,
    /// How they relate to the values that they are computed from or compared with.
    Related,
    /// How they relate to anything in scope, and what the head of a list is.
    Anything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copies {
    /// One template for each function, as in the paper.
    None,
    /// One for each call site, as far as size allows.
    PerCall,
}

impl Policy {
    /// Whether the program has what this policy treats differently from the default.
    pub fn suits(self, program: &Program) -> bool {
        let has =
            |test: fn(&Type) -> bool| program.variables.iter().any(|variable| test(&variable.ty));
        (!self.unfolds || program.variables.len() <= MOST_VARIABLES_UNFOLDED)
            && (self.wraps || has(|ty| matches!(ty, Type::Int(kind) if !kind.signed)))
            && (self.contents == Contents::Related
                || has(|ty| matches!(ty, Type::Data(..) | Type::Array(_) | Type::Ref(_))))
    }
    pub const DEFAULT: Policy = Policy {
        copies: Copies::PerCall,
        loops: true,
        unfolds: false,
        cells: true,
        contents: Contents::Related,
        wraps: true,
        pairs: false,
        forgets: true,
        sliced: true,
    };
    pub const PAPER: Policy =
        Policy { copies: Copies::None, loops: false, sliced: false, ..Policy::DEFAULT };
}

/// Only [`generate`] makes these, so a solution of their system is a proof about the program.
#[derive(Debug)]
pub struct Constraints {
    system: System,
    obligations: Vec<Obligation>,
    pub binders: Vec<Binder>,
    /// The κs before slicing, and whether each of their parameters was kept.
    pub unsliced: Vec<(Kappa, Vec<bool>)>,
    /// What the user calls each symbol of the clauses.
    pub names: Vec<Option<String>>,
    /// Each function that the user wrote, and a formula that is satisfiable if a run calls it.
    pub calls: Vec<(Var, Term)>,
}

/// A check at one place.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub check: CheckId,
    /// In the user's code, if any of that leads to the check.
    pub span: Span,
    /// The condition that must hold, unless the place must be unreachable.
    pub needed: Option<Term>,
}

/// A function or a loop of the user's that has templates.
#[derive(Clone, Debug)]
pub struct Binder {
    pub function: Var,
    pub role: Role,
    pub span: Span,
    pub parameters: Vec<Var>,
    pub result: Type,
    pub arguments: KappaId,
    /// A loop has none.
    pub outcome: Option<KappaId>,
    /// The symbols that the first parameters of those κs stand for.
    pub ghosts: Vec<Symbol>,
    /// The variables from outside that the body uses, with their values.
    pub visible: Vec<(String, Term)>,
}

impl Constraints {
    pub fn system(&self) -> &System {
        &self.system
    }

    /// `None` for a goal that is no check of the program's, but a condition of the policy.
    pub fn obligation(&self, goal: Goal) -> Option<&Obligation> {
        self.obligations.get(goal.index())
    }
}

/// `Cons(∅, program)`, split into Horn clauses. Stops if they would be too large.
pub fn generate(
    program: &Program,
    checks: CheckSet,
    policy: Policy,
    budget: &Budget,
) -> Result<Constraints, Stopped> {
    for largest_copy in LARGEST_COPIES {
        let (survey, mut marks) = (Survey::of(program, largest_copy), Marks::default());
        loop {
            let mut generator = Generator::new(program, &survey, checks, policy, marks, budget);
            if largest_copy > 0 {
                generator.most_templates = 400 + 3 * program.calls.len();
                generator.fuel = 200_000 + 30 * program.variables.len();
            }
            generator.whole_program();
            if generator.fuel == 0 {
                break;
            } else if !generator.is_void {
                return generator.finish();
            }
            marks = generator.marks;
        }
    }
    Err(Stopped)
}

pub fn has_loop(program: &Program) -> bool {
    Survey::of(program, 0).has_loop
}

/// A pass is hopeful. Where a hope proves false, it leaves a mark, and another pass is made.
#[derive(Default)]
struct Marks {
    /// Allocations that cannot be passed along as state.
    escaping: FxHashSet<memory::Site>,
    /// Types of cell that come from outside, where any two may be the same, and in which entry.
    aliased: FxHashSet<(Type, Option<usize>)>,
    /// Function types whose values may run before they have all their arguments.
    arities: FxHashMap<Type, usize>,
    /// Arguments that are not the same location in every call.
    unpinned: FxHashSet<pin::PinSite>,
    /// Recursive groups that do not end within a few turns.
    unbounded: FxHashSet<Var>,
    /// Measures that may be negative.
    negative: FxHashSet<Var>,
}

struct Generator<'p> {
    program: &'p Program,
    survey: &'p Survey,
    checks: CheckSet,
    policy: Policy,
    budget: &'p Budget,
    fuel: usize,
    most_templates: usize,
    marks: Marks,
    is_void: bool,
    /// Present when one definition is taken by itself.
    observer: Option<definition::Observer>,

    // The point that is being checked.
    builder: builder::Builder,
    frame: call::Frame<'p>,
    store: value::Store<'p>,
    handlers: Vec<failure::Handler<'p>>,
    labels: Vec<loops::Label<'p>>,
    /// `None` at the top level.
    entry: Option<usize>,
    may_raise: bool,
    /// In the equation of a measure, where integers are mathematical and nothing fails.
    measuring: bool,
    needed: Option<Term>,
    conforming: Vec<Type>,
    unfolding: unfold::Unfolding,
    /// The types of the cells that an entry's argument could be.
    may_alias: FxHashSet<Type>,

    // What has been made so far.
    /// What every κ is given: the probe, if the program uses sets.
    root_scope: Rc<[Term]>,
    recursive_types: Vec<bool>,
    layouts: FxHashMap<Type, Rc<layout::Layout>>,
    measures: IndexMap<Type, Rc<measure::Measures<'p>>>,
    user_measures: Vec<value::Closure<'p>>,
    templates: Vec<template::Template>,
    shared: FxHashMap<Type, Rc<[template::TemplateId]>>,
    arbitrary: FxHashMap<Type, Rc<[template::TemplateId]>>,
    erased: FxHashMap<Type, Rc<[template::TemplateId]>>,
    /// What the functions whose types were erased may raise.
    erased_exceptions: Option<template::TemplateId>,
    instances: FxHashMap<Var, Vec<recursion::SharedInstance<'p>>>,
    allocations: Vec<memory::Allocation>,
    operations: FxHashMap<(arithmetic::Operation, Term, Term), Term>,
    strings: IndexSet<Arc<[u8]>>,
    /// The checks whose exceptions a handler may see.
    travelling: BTreeSet<CheckId>,
    escapes: Vec<failure::Escape>,
    obligations: Vec<Obligation>,
    binders: Vec<Binder>,
    /// For each function, the paths on which its body was first checked.
    called: FxHashMap<Var, Vec<(path::Path, path::Floor)>>,
}

impl<'p> Generator<'p> {
    fn new(
        program: &'p Program,
        survey: &'p Survey,
        checks: CheckSet,
        policy: Policy,
        marks: Marks,
        budget: &'p Budget,
    ) -> Generator<'p> {
        let mut builder = builder::Builder::default();
        let root_scope = survey.uses_sets.then(|| builder.unknown(Sort::Int)).into_iter().collect();
        Generator {
            program,
            survey,
            checks,
            policy,
            budget,
            fuel: FUEL,
            most_templates: usize::MAX,
            marks,
            is_void: false,
            observer: None,
            builder,
            frame: Default::default(),
            store: Default::default(),
            handlers: Vec::new(),
            labels: Vec::new(),
            entry: None,
            may_raise: false,
            measuring: false,
            needed: None,
            conforming: Vec::new(),
            unfolding: Default::default(),
            may_alias: Default::default(),
            root_scope,
            recursive_types: layout::recursive_types(program),
            layouts: Default::default(),
            measures: Default::default(),
            user_measures: Vec::new(),
            templates: Vec::new(),
            shared: Default::default(),
            arbitrary: Default::default(),
            erased: Default::default(),
            erased_exceptions: None,
            instances: Default::default(),
            allocations: Vec::new(),
            operations: Default::default(),
            strings: Default::default(),
            travelling: Default::default(),
            escapes: Vec::new(),
            obligations: Vec::new(),
            binders: Vec::new(),
            called: Default::default(),
        }
    }

    /// A run does the top level, and then any one entry.
    fn whole_program(&mut self) {
        self.define_measures();
        if self.steps(&self.program.top).is_some() {
            let global_cells = self.may_alias.clone();
            for (number, entry) in self.program.entries.iter().enumerate() {
                (self.entry, self.may_alias) = (Some(number), global_cells.clone());
                self.arbitrary.clear();
                self.erased.clear();
                // What was checked where an exception may escape, or without aliases, may not hold here.
                if std::mem::replace(&mut self.may_raise, entry.may_raise) != entry.may_raise
                    || !self.marks.aliased.is_empty()
                {
                    self.instances.clear();
                }
                self.aside(&Term::bool(true), |this| this.block(&entry.body).and(None));
            }
        }
        self.settle_escapes();
        self.confirm_measure_signs();
    }

    fn finish(self) -> Result<Constraints, Stopped> {
        let needed = match self.policy.sliced {
            true => slice::needed(&self.builder, self.policy, self.budget)?,
            false => slice::everything(&self.builder),
        };
        let when_called = |var: &Var| match self.called.get(var).map_or(&[][..], Vec::as_slice) {
            entries if entries.len() > MOST_CALLS_KEPT => Term::bool(true),
            entries => Term::any(
                entries.iter().map(|(path, floor)| slice::conditions(&self.builder, path, floor)),
            ),
        };
        let calls = self.survey.written.iter().map(|var| (*var, when_called(var))).collect();
        let mut system = slice::system(&self.builder, needed.clone(), self.policy, self.budget)?;
        if self.policy.sliced {
            // What the user wrote keeps its κs, so that the proof can be shown as its type.
            let outcomes: FxHashSet<KappaId> =
                self.binders.iter().filter_map(|binder| binder.outcome).collect();
            system = system.eliminate(&|kappa| {
                let (own, purpose) = &self.builder.kappas[kappa.index()];
                let is_entry = matches!(purpose, Purpose::Call | Purpose::Loop { .. })
                    && own.first_result == 0;
                is_entry || outcomes.contains(&kappa)
            });
        }
        Ok(Constraints {
            system: if self.policy.pairs { system.with_pairs() } else { system },
            obligations: self.obligations,
            binders: self.binders,
            unsliced: self.builder.kappas.into_iter().map(|(kappa, _)| kappa).zip(needed).collect(),
            names: self.builder.symbols.into_iter().map(|symbol| symbol.name).collect(),
            calls,
        })
    }

    fn entered(&mut self, function: &Function) {
        let entries = self.called.entry(function.var).or_default();
        if entries.len() <= MOST_CALLS_KEPT {
            entries.push((self.builder.path.clone(), self.builder.floor.clone()));
        }
    }

    /// Leaves a mark, which makes this pass void.
    fn revise(&mut self, mark: impl FnOnce(&mut Marks)) {
        mark(&mut self.marks);
        self.is_void = true;
    }

    /// `None` once the fuel or the time is spent. The pass is then of no use.
    fn spend(&mut self) -> Option<()> {
        self.fuel = self.fuel.saturating_sub(1);
        if self.templates.len() > self.most_templates
            || self.builder.constraints.len() > MOST_CONSTRAINTS
            || self.fuel.is_multiple_of(1024) && self.budget.is_spent()
        {
            self.fuel = 0;
        }
        (self.fuel > 0).then_some(())
    }

    /// Gives up on a formula that no solver could take.
    fn afford(&mut self, size: usize) -> Option<()> {
        if size > FUEL {
            self.fuel = 0;
        }
        self.spend()
    }
}

/// Calls nest as deeply as the program's do.
fn grow<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
