//! What can be read off the program's text before any constraint is made.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::anf::*;

/// What a call of a function that is not copied counts for. It leaves a premise on the path, and
/// the clauses of a path grow as the square of its premises.
const SHARED_CALL: usize = 100;

#[derive(Default)]
pub struct Survey {
    /// By the variable of the group's first function.
    groups: FxHashMap<Var, GroupFacts>,
    /// The constructors of `exn` that some handler may catch. `None` stands for all.
    pub caught: Option<BTreeSet<usize>>,
    pub uses_sets: bool,
    /// Whether the user wrote a loop.
    pub has_loop: bool,
    pub uses_fields: bool,
    pub uses_heights: bool,
    /// Whether the program has a constant near the limit of a machine integer, or converts.
    pub meets_limits: bool,
    /// Whether the program can build a cyclic value.
    pub has_cycles: bool,
    /// Whether an input can hold a value whose type was erased.
    pub takes_erased: bool,
    /// The functions that the user wrote.
    pub written: Vec<Var>,
    /// The variables that each step of the top level uses.
    pub top_uses: Vec<Vec<Var>>,
    /// The type arguments at which each polymorphic function is used.
    pub instances: FxHashMap<Var, Vec<Vec<Type>>>,
    /// For each function, the steps in a copy of it and of all that it calls.
    sizes: FxHashMap<Var, usize>,
    /// A first-order function whose copy takes more steps than this is not copied for each call.
    largest_copy: usize,
    uses: FxHashMap<Var, usize>,
}

#[derive(Default)]
pub struct GroupFacts {
    pub free: Vec<Var>,
    /// Whether a body mentions the group.
    pub recursive: bool,
    /// Whether the bodies only ever call the group in tail position.
    pub iterative: bool,
    /// Whether all calls are in tail position, so that the group is a join point or a loop.
    pub is_label: bool,
    /// For a lone recursive function, whether each parameter is passed on unchanged.
    pub unchanged: Vec<bool>,
    /// For each function, whether it is only a contract's wrapper around others of the group.
    pub wrappers: Vec<bool>,
}

impl Survey {
    /// Many costly functions are a sign that calls multiply at each level, and then only small
    /// functions are copied.
    pub fn of(program: &Program, largest_copy: usize) -> Survey {
        const MANY: usize = 4;
        let survey = Survey::copying(program, largest_copy);
        let costly = survey.sizes.keys().filter(|function| survey.is_costly(**function));
        // One that is large only for its own text multiplies nothing.
        let multiplies = costly.count() >= MANY
            && survey.sizes.values().sum::<usize>() > 20 * program.variables.len();
        match largest_copy > SHARED_CALL && multiplies {
            true => Survey::copying(program, SHARED_CALL),
            false => survey,
        }
    }

    fn copying(program: &Program, largest_copy: usize) -> Survey {
        let survey = Survey { caught: Some(BTreeSet::new()), largest_copy, ..Survey::default() };
        let mut walk = Walk { program, survey, open: FxHashMap::default(), size: 0 };
        let mut rest = Uses::default();
        walk.steps(&program.top, &mut rest, false);
        for entry in &program.entries {
            walk.block(&entry.body);
        }
        walk.survey.takes_erased = takes_erased(program);
        walk.survey.written.sort_by_key(|var| program.variable(*var).span);
        walk.survey
    }

    pub fn group(&self, group: &Group) -> &GroupFacts {
        &self.groups[&group.functions[0].var]
    }

    /// Whether copies of this function would multiply out of hand.
    pub fn is_costly(&self, function: Var) -> bool {
        self.sizes.get(&function).is_some_and(|size| *size > self.largest_copy)
            && self.uses.get(&function).is_some_and(|uses| *uses > 1)
    }
}

/// Whether a value of the type may be, or directly hold, one of any type at all.
pub fn hides_values(program: &Program, ty: &Type) -> bool {
    match ty {
        Type::Data(data, _) => {
            program.data_type(*data).constructors.last().is_some_and(Constructor::is_other_tags)
        }
        _ => *ty == Type::Opaque,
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
        pending.extend(super::layout::type_parts(ty));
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
    survey: Survey,
    /// The functions whose bodies are being walked: the parameters that no call has changed yet.
    open: FxHashMap<Var, Vec<Option<Var>>>,
    size: usize,
}

impl Walk<'_> {
    fn block(&mut self, block: &Block) -> Uses {
        let mut uses = Uses::default();
        super::grow(|| {
            let pieces = self.pieces(&block.steps);
            uses = self.expr(&block.tail);
            self.close(&block.steps, pieces, &mut uses, true);
        });
        uses
    }

    fn steps(&mut self, steps: &[Step], rest: &mut Uses, local: bool) {
        let pieces = self.pieces(steps);
        let used =
            |own: &Uses| own.jumps.iter().map(|jump| jump.0).chain(own.others.clone()).collect();
        self.survey.top_uses = pieces.iter().map(used).collect();
        self.close(steps, pieces, rest, local);
    }

    /// Forwards, since the size of a call is that of its callee.
    fn pieces(&mut self, steps: &[Step]) -> Vec<Uses> {
        let piece = |step: &Step| match step {
            Step::Let { value, .. } => self.expr(value),
            Step::Functions(group) => self.group(group),
        };
        steps.iter().map(piece).collect()
    }

    /// Backwards, since whether a group is a label depends on what follows it.
    fn close(&mut self, steps: &[Step], pieces: Vec<Uses>, rest: &mut Uses, local: bool) {
        for (step, piece) in steps.iter().zip(pieces).rev() {
            match step {
                Step::Let { var, .. } => {
                    rest.bind([*var]);
                    rest.add(piece, false);
                }
                Step::Functions(group) => {
                    let is_generated =
                        |f: &Function| matches!(f.role, Role::Generated | Role::Loop);
                    let facts = self.survey.groups.entry(group.functions[0].var).or_default();
                    facts.is_label = local
                        && facts.iterative
                        && group.type_parameters.is_empty()
                        && group.functions.iter().all(|f| is_generated(f) && rest.only_jumps_to(f));
                    rest.bind(group.functions.iter().map(|function| function.var));
                    rest.add(piece, facts.is_label);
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
                self.survey.written.push(function.var);
            }
            self.survey.has_loop |=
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
            self.survey.sizes.extend(group.functions.iter().map(|function| (function.var, size)));
        }
        let unchanged = self.open.remove(&first.var).unwrap_or_default();
        let mut facts = GroupFacts {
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
        facts.free = free.into_iter().collect();
        facts.free.sort();
        self.survey.groups.insert(first.var, facts);
        uses
    }

    /// Notes a use of a variable, applied to these arguments.
    fn meet(&mut self, var: Var, arguments: &[Atom]) {
        if let Some(parameters) = self.open.get_mut(&var) {
            for (position, parameter) in parameters.iter_mut().enumerate() {
                *parameter =
                    parameter.filter(|own| arguments.get(position) == Some(&Atom::Var(*own)));
            }
        } else if let Some(size) = self.survey.sizes.get(&var) {
            self.size += if *size > self.survey.largest_copy { SHARED_CALL } else { *size };
            *self.survey.uses.entry(var).or_default() += 1;
        }
    }

    fn var(&mut self, var: Var, uses: &mut Uses) {
        self.meet(var, &[]);
        uses.others.insert(var);
    }

    fn atoms<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>, uses: &mut Uses) {
        for atom in atoms {
            match atom {
                Atom::Var(var) => self.var(*var, uses),
                Atom::Literal(Literal::Int(value, _)) => {
                    self.survey.meets_limits |= value.abs() >= (1 << 31) - 2
                }
                Atom::Literal(_) => {}
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Uses {
        if let Expr::Instance(function, types) = expr {
            self.survey.instances.entry(*function).or_default().push(types.clone());
        }
        self.survey.has_cycles |= matches!(expr, Expr::Primitive(Primitive::Hole(_), _));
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
                self.meet(*function, arguments);
                self.atoms(arguments, &mut uses);
                uses.jumps.insert((*function, arguments.len()));
            }
            Expr::Block(block) => uses = self.block(block),
            Expr::If(test, then, otherwise) => {
                self.atoms([test], &mut uses);
                uses.add(self.block(then), true);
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
                let caught = self.survey.caught.take().zip(attempt.catches.as_ref());
                self.survey.caught =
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
            Predicate::Elements(_) | Predicate::Set(_) => self.survey.uses_sets = true,
            Predicate::Height(_) => self.survey.uses_heights = true,
            Predicate::Field { constructor: 1.., .. } => self.survey.uses_fields = true,
            _ => {}
        });
    }
}
