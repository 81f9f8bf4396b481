//! What can be read off the program's text before any constraint is made.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{hides_values, type_parts};
use super::stop::grow;
use crate::anf::*;

/// In expressions, counting those of the functions that it calls. A larger first-order function has
/// one template for all its calls, since copies at each level of calls would multiply.
pub const LARGEST_COPY: usize = 1_500;

/// In expressions: what a call of a function that is not copied counts for. It is far from free,
/// since it adds a premise to Γ, and the clauses of a body grow as the square of its premises.
const SHARED_CALL: usize = 100;

/// In functions. Fewer costly ones cannot make a deep chain of calls.
const MANY_COSTLY_FUNCTIONS: usize = 4;
/// The ratio of the size of all copies to that of the program, past which calls are taken to
/// multiply. A function that is costly only for its own long text stays below it.
const MOST_GROWTH: usize = 20;

/// In magnitude. A program with such a constant reasons about the limits of a 32-bit integer.
const NEAR_A_LIMIT: i128 = (1 << 31) - 2;

#[derive(Default)]
pub struct ProgramFacts {
    /// By the variable of the group's first function.
    groups: FxHashMap<Var, GroupFacts>,
    /// The constructors of `exn` that some handler may catch. `None` stands for all.
    pub caught: Option<BTreeSet<usize>>,
    /// Whether a signature mentions a set.
    pub uses_sets: bool,
    /// Whether the user wrote a loop.
    pub has_loop: bool,
    /// Whether a signature mentions a field of a constructor past the first, such as a list's head.
    pub uses_fields: bool,
    /// Whether a signature mentions a height.
    pub uses_heights: bool,
    /// Whether the program has a constant near the limit of a machine integer.
    pub meets_limits: bool,
    /// Whether the program can build a cyclic value.
    pub has_cycles: bool,
    /// Whether a string can change, because it shares its characters with bytes.
    pub lends_bytes: bool,
    /// Whether an input can hold a value whose type was erased.
    pub takes_erased: bool,
    pub trusted: TrustedCode,
    /// The functions that the user wrote.
    pub written: Vec<Var>,
    /// The variables that each step of the top level uses.
    pub top_uses: Vec<Vec<Var>>,
    /// The type arguments at which each polymorphic function is used.
    pub instances: FxHashMap<Var, Vec<Vec<Type>>>,
    /// For each function, the expressions in a copy of it and of all that it calls.
    sizes: FxHashMap<Var, usize>,
    /// A first-order function whose copy has more expressions than this is not copied for each
    /// call.
    largest_copy: usize,
    /// How often each function is mentioned.
    uses: FxHashMap<Var, usize>,
}

#[derive(Default)]
pub struct GroupFacts {
    /// The variables from outside that the bodies use, in order.
    pub free: Vec<Var>,
    /// Whether a body mentions the group.
    pub recursive: bool,
    /// Whether the bodies only ever call the group in tail position.
    pub iterative: bool,
    /// Whether all calls are in tail position, so that the group is a join point or a loop.
    pub is_join_point: bool,
    /// For a lone recursive function, whether each parameter is passed on unchanged.
    pub unchanged: Vec<bool>,
    /// For each function, whether it is only a contract's wrapper around others of the group.
    pub wrappers: Vec<bool>,
}

impl ProgramFacts {
    /// Where copies of up to `largest_copy` expressions would multiply, only small ones are made.
    pub fn of(program: &Program, largest_copy: usize) -> ProgramFacts {
        let facts = ProgramFacts::copying(program, largest_copy);
        let costly = facts.sizes.keys().filter(|function| facts.is_costly(**function));
        let multiplies = costly.count() >= MANY_COSTLY_FUNCTIONS
            && facts.sizes.values().sum::<usize>() > MOST_GROWTH * program.variables.len();
        match largest_copy > SHARED_CALL && multiplies {
            true => ProgramFacts::copying(program, SHARED_CALL),
            false => facts,
        }
    }

    fn copying(program: &Program, largest_copy: usize) -> ProgramFacts {
        let facts =
            ProgramFacts { caught: Some(BTreeSet::new()), largest_copy, ..ProgramFacts::default() };
        let (open, running) = Default::default();
        let mut walk = Walk { program, facts, open, size: 0, running };
        let mut rest = Uses::default();
        walk.steps(&program.top, &mut rest, false);
        for entry in &program.entries {
            walk.block(&entry.body);
        }
        walk.facts.takes_erased = takes_erased(program);
        walk.facts.trusted = TrustedCode::of(program);
        walk.facts.written.sort_by_key(|var| program.variable(*var).span);
        walk.facts
    }

    pub fn group(&self, group: &Group) -> &GroupFacts {
        &self.groups[&group.functions[0].var]
    }

    /// `exn`, if the program has a handler.
    pub fn catchable_type(&self, program: &Program) -> Option<Type> {
        let data = program.exceptions?;
        let catches = self.caught.as_ref().is_none_or(|caught| !caught.is_empty());
        catches.then(|| Type::Data(data, Default::default()))
    }

    /// Whether copies of this function would multiply out of hand.
    pub fn is_costly(&self, function: Var) -> bool {
        self.sizes.get(&function).is_some_and(|size| *size > self.largest_copy)
            && self.uses.get(&function).is_some_and(|uses| *uses > 1)
    }
}

fn takes_erased(program: &Program) -> bool {
    // A type parameter may stand for `Opaque`.
    let erased = |site: &InputSite| site.ty.substitute(&|_| Some(Type::Opaque));
    let types: Vec<Type> = program.inputs.iter().map(erased).collect();
    let mut pending: Vec<&Type> = types.iter().collect();
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match ty {
            _ if hides_values(program, ty) => return true,
            Type::Data(data, _) if seen.insert(data) => {
                let constructors = &program.data_type(*data).constructors;
                pending.extend(constructors.iter().flat_map(|own| &own.fields).map(|own| &own.ty));
            }
            _ => {}
        }
        pending.extend(type_parts(ty));
    }
    false
}

/// The free variables of a piece of code.
#[derive(Default)]
struct Uses {
    /// Functions that it calls in tail position, with the number of arguments.
    jumps: BTreeSet<(Var, usize)>,
    others: BTreeSet<Var>,
}

impl Uses {
    fn add(&mut self, mut more: Uses, in_tail_position: bool) {
        if more.others.len() > self.others.len() {
            std::mem::swap(&mut self.others, &mut more.others);
        }
        self.others.extend(more.others);
        match in_tail_position {
            true => self.jumps.extend(more.jumps),
            false => self.others.extend(more.jumps.into_iter().map(|(var, _)| var)),
        }
    }

    fn jumps_to(&self, var: Var) -> impl Iterator<Item = (Var, usize)> + '_ {
        self.jumps.range((var, 0)..=(var, usize::MAX)).copied()
    }

    fn mentions(&self, var: Var) -> bool {
        self.others.contains(&var) || self.jumps_to(var).next().is_some()
    }

    fn only_jumps_to(&self, function: &Function) -> bool {
        !self.others.contains(&function.var)
            && self.jumps_to(function.var).all(|(_, count)| count == function.parameters.len())
    }

    fn bind(&mut self, vars: impl IntoIterator<Item = Var>) {
        for var in vars {
            self.others.remove(&var);
            let jumps: Vec<_> = self.jumps_to(var).collect();
            jumps.iter().for_each(|jump| _ = self.jumps.remove(jump));
        }
    }
}

struct Walk<'p> {
    program: &'p Program,
    facts: ProgramFacts,
    /// The functions whose bodies are being walked: the parameters that no call has changed yet.
    open: FxHashMap<Var, Vec<Option<Var>>>,
    /// The expressions in a copy of the function that is being walked, so far.
    size: usize,
    /// The tests that are true only in a run. A proof copies nothing of what they guard.
    running: FxHashSet<Var>,
}

impl Walk<'_> {
    fn block(&mut self, block: &Block) -> Uses {
        let mut uses = Uses::default();
        grow(|| {
            let pieces = self.uses_of_each(&block.steps);
            uses = self.expr(&block.tail);
            self.bind_steps(&block.steps, pieces, &mut uses, true);
        });
        uses
    }

    fn steps(&mut self, steps: &[Step], rest: &mut Uses, local: bool) {
        let pieces = self.uses_of_each(steps);
        let used =
            |own: &Uses| own.jumps.iter().map(|jump| jump.0).chain(own.others.clone()).collect();
        self.facts.top_uses = pieces.iter().map(used).collect();
        self.bind_steps(steps, pieces, rest, local);
    }

    /// Forwards, since the size of a call is that of its callee.
    fn uses_of_each(&mut self, steps: &[Step]) -> Vec<Uses> {
        let piece = |step: &Step| match step {
            Step::Let { var, value, .. } => {
                if matches!(value, Expr::Primitive(Primitive::Computed(Computed::IsRunning), _)) {
                    self.running.insert(*var);
                }
                self.expr(value)
            }
            Step::Functions(group) => self.group(group),
        };
        steps.iter().map(piece).collect()
    }

    /// Backwards, since whether a group is a join point depends on what follows it.
    fn bind_steps(&mut self, steps: &[Step], pieces: Vec<Uses>, rest: &mut Uses, local: bool) {
        for (step, piece) in steps.iter().zip(pieces).rev() {
            match step {
                Step::Let { var, .. } => {
                    rest.bind([*var]);
                    rest.add(piece, false);
                }
                Step::Functions(group) => {
                    let is_generated =
                        |f: &Function| matches!(f.role, Role::Generated | Role::Loop);
                    let own = self.facts.groups.entry(group.functions[0].var).or_default();
                    own.is_join_point = local
                        && own.iterative
                        && group.type_parameters.is_empty()
                        && group.functions.iter().all(|f| is_generated(f) && rest.only_jumps_to(f));
                    rest.bind(group.functions.iter().map(|function| function.var));
                    rest.add(piece, own.is_join_point);
                }
            }
        }
    }

    fn group(&mut self, group: &Group) -> Uses {
        let first = &group.functions[0];
        self.open.insert(first.var, first.parameters.iter().copied().map(Some).collect());
        let size_before = std::mem::take(&mut self.size);
        let (mut uses, mut wrappers) = (Uses::default(), Vec::new());
        for function in &group.functions {
            if function.role == Role::Written && self.program.sources.is_users(function.span) {
                self.facts.written.push(function.var);
            }
            self.facts.has_loop |=
                function.role == Role::Loop && self.program.sources.is_users(function.span);
            let mut body = self.block(&function.body);
            body.bind(function.parameters.iter().copied());
            let is_generated = |function: &&Function| function.role == Role::Generated;
            let is_wrapper = is_generated(&function)
                && !group
                    .functions
                    .iter()
                    .filter(is_generated)
                    .any(|other| body.mentions(other.var));
            wrappers.push(is_wrapper);
            uses.add(body, true);
        }
        let size = std::mem::replace(&mut self.size, size_before);
        let is_local_control = group.functions.iter().all(|f| f.role == Role::Loop)
            || first.role == Role::Generated && self.program.notation == Notation::C;
        if is_local_control {
            self.size += size;
        } else {
            self.facts.sizes.extend(group.functions.iter().map(|function| (function.var, size)));
        }
        let unchanged = self.open.remove(&first.var).unwrap_or_default();
        let mut own = GroupFacts {
            recursive: group.functions.iter().any(|function| uses.mentions(function.var)),
            iterative: group.functions.iter().all(|function| uses.only_jumps_to(function)),
            unchanged: unchanged
                .iter()
                .map(|p| p.is_some() && group.functions.len() == 1)
                .collect(),
            wrappers,
            ..GroupFacts::default()
        };
        uses.bind(group.functions.iter().map(|function| function.var));
        let free: FxHashSet<Var> =
            uses.jumps.iter().map(|(var, _)| *var).chain(uses.others.clone()).collect();
        own.free = free.into_iter().collect();
        own.free.sort();
        self.facts.groups.insert(first.var, own);
        uses
    }

    /// Notes a use of a variable, applied to these arguments.
    fn note_use(&mut self, var: Var, arguments: &[Atom]) {
        if let Some(parameters) = self.open.get_mut(&var) {
            for (position, parameter) in parameters.iter_mut().enumerate() {
                *parameter =
                    parameter.filter(|own| arguments.get(position) == Some(&Atom::Var(*own)));
            }
        } else if let Some(size) = self.facts.sizes.get(&var) {
            self.size += if *size > self.facts.largest_copy { SHARED_CALL } else { *size };
            *self.facts.uses.entry(var).or_default() += 1;
        }
    }

    fn var(&mut self, var: Var, uses: &mut Uses) {
        self.note_use(var, &[]);
        uses.others.insert(var);
    }

    fn atoms<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>, uses: &mut Uses) {
        for atom in atoms {
            match atom {
                Atom::Var(var) => self.var(*var, uses),
                Atom::Literal(Literal::Int(value, _)) => {
                    self.facts.meets_limits |= value.abs() >= NEAR_A_LIMIT
                }
                Atom::Literal(_) => {}
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Uses {
        if let Expr::Instance(function, types) = expr {
            self.facts.instances.entry(*function).or_default().push(types.clone());
        }
        self.facts.has_cycles |= matches!(expr, Expr::Primitive(Primitive::Hole(_), _));
        if let Expr::Primitive(Primitive::Computed(Computed::Runtime(name, _)), _) = expr {
            self.facts.lends_bytes |= name == "lend";
        }
        self.size += 1;
        let mut uses = Uses::default();
        match expr {
            Expr::Instance(var, _) | Expr::Reraise(var) | Expr::Scramble(_, var) => {
                self.var(*var, &mut uses)
            }
            Expr::Atom(atom)
            | Expr::Field(atom, _)
            | Expr::Assert(atom, _)
            | Expr::Raise(atom, _)
            | Expr::Assume(atom) => self.atoms([atom], &mut uses),
            Expr::Primitive(_, atoms)
            | Expr::Tuple(atoms)
            | Expr::Construct { fields: atoms, .. } => self.atoms(atoms, &mut uses),
            Expr::Apply { function, arguments, .. } => {
                self.note_use(*function, arguments);
                self.atoms(arguments, &mut uses);
                uses.jumps.insert((*function, arguments.len()));
            }
            Expr::Block(block) => uses = self.block(block),
            Expr::If(test, then, otherwise) => {
                self.atoms([test], &mut uses);
                let size = self.size;
                uses.add(self.block(then), true);
                if test.var().is_some_and(|test| self.running.contains(&test)) {
                    self.size = size;
                }
                uses.add(self.block(otherwise), true);
            }
            Expr::Match { scrutinee, arms, default } => {
                for arm in arms {
                    uses.add(self.block(&arm.body), true);
                    uses.bind(arm.fields.iter().copied());
                }
                default.iter().for_each(|block| uses.add(self.block(block), true));
                self.var(*scrutinee, &mut uses);
            }
            Expr::Try(attempt) => {
                uses.add(self.block(&attempt.body), false);
                uses.add(self.block(&attempt.success), true);
                uses.add(self.block(&attempt.handler), true);
                uses.bind([attempt.result, attempt.exception]);
                let caught = self.facts.caught.take().zip(attempt.catches.as_ref());
                self.facts.caught =
                    caught.map(|(all, own)| all.into_iter().chain(own.clone()).collect());
            }
            Expr::Fail(_) | Expr::Exit => {}
            Expr::Input(_, contract) => self.contract(contract, &mut uses),
            Expr::Conform(atom, contract, _) => {
                self.atoms([atom], &mut uses);
                self.contract(contract, &mut uses);
            }
        }
        uses
    }

    fn contract(&mut self, contract: &Contract, uses: &mut Uses) {
        contract.each_predicate(&mut |predicate| match predicate {
            Predicate::Var(var) => self.var(*var, uses),
            Predicate::Elements(_) | Predicate::Set(_) => self.facts.uses_sets = true,
            Predicate::Height(_) => self.facts.uses_heights = true,
            Predicate::Field { constructor: 1.., .. } => self.facts.uses_fields = true,
            _ => {}
        });
    }
}
