//! How a program's top-level definitions depend on one another, and how a signature sees each.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::anf::{DataForm, Group, Program, Role, Step, Type, TypeVar, Var};
use crate::refine::facts::{LARGEST_COPY, ProgramFacts};
use crate::refine::shape::recursive_types;

/// In top-level values that one signature may mention. Each multiplies the candidate formulas.
const MOST_CONSTANTS: usize = 3;
/// A parameter with one of these names would hide a word that its signature may need.
const RESERVED: [&str; 5] = ["v", "len", "fst", "snd", "is"];
const RESERVED_FOR_TREES: [&str; 2] = ["size", "height"];

pub struct Outline<'p> {
    pub(super) program: &'p Program,
    /// These say that every exception can be caught, so that all of them are outcomes.
    pub(super) facts: ProgramFacts,
    /// The exceptions that the program really may catch. `None` stands for all.
    caught: Option<BTreeSet<usize>>,
    /// The position of the top-level step that binds each variable.
    steps: FxHashMap<Var, usize>,
    /// The type variables that a signature may take as `int` without breaking a use.
    only_int: FxHashSet<TypeVar>,
    /// Whether the program has a recursive type other than lists.
    has_trees: bool,
}

pub struct Parameter {
    pub name: String,
    /// Whether the name is the user's.
    pub is_written: bool,
    pub ty: Type,
}

impl<'p> Outline<'p> {
    pub fn of(program: &'p Program) -> Outline<'p> {
        let mut facts = ProgramFacts::of(program, LARGEST_COPY);
        let caught = facts.caught.take();
        let bound = |(position, step): (usize, &Step)| -> Vec<(Var, usize)> {
            match step {
                Step::Let { var, .. } => vec![(*var, position)],
                Step::Functions(group) => {
                    group.functions.iter().map(|f| (f.var, position)).collect()
                }
            }
        };
        let steps = program.top.iter().enumerate().flat_map(bound).collect();
        let mut data = program.data.iter().zip(recursive_types(program));
        let has_trees = data.any(|(own, is_recursive)| is_recursive && own.form != DataForm::List);
        let only_int = FxHashSet::default();
        let mut outline = Outline { program, facts, caught, steps, only_int, has_trees };
        // A use comes after what it uses, so one pass backwards is enough.
        for definition in program.definitions.iter().rev().filter(|it| it.signature.is_none()) {
            let Some(group) = outline.group(definition.var).filter(|it| it.functions.len() == 1)
            else {
                continue;
            };
            for (position, variable) in group.type_parameters.iter().enumerate() {
                let is_int = |ty: &Type| match ty {
                    Type::Parameter(own) => outline.only_int.contains(own),
                    _ => *ty == Type::INT,
                };
                if outline.instances(definition.var).all(|types| is_int(&types[position])) {
                    outline.only_int.insert(*variable);
                }
            }
        }
        outline
    }

    fn group(&self, var: Var) -> Option<&'p Group> {
        match &self.program.top[*self.steps.get(&var)?] {
            Step::Functions(group) => Some(group),
            Step::Let { .. } => None,
        }
    }

    fn instances(&self, function: Var) -> impl Iterator<Item = &Vec<Type>> {
        self.facts.instances.get(&function).into_iter().flatten()
    }

    /// The type variables that become `int` once these of the function's own have.
    pub fn specialised_by(&self, function: Var, variables: &BTreeSet<TypeVar>) -> Vec<TypeVar> {
        let own = self.group(function).map_or(&[][..], |group| &group.type_parameters);
        let pairs = self.instances(function).flat_map(|types| own.iter().zip(types));
        let passed = pairs.filter_map(|(variable, ty)| match ty {
            Type::Parameter(passed) if variables.contains(variable) => Some(*passed),
            _ => None,
        });
        passed.collect()
    }

    /// Nothing is known of a float, or of comparing two, so it stands for any type.
    pub fn type_arguments(&self, definition: Var) -> Vec<(TypeVar, Type)> {
        let variables = self.group(definition).into_iter().flat_map(|it| &it.type_parameters);
        let stand_in = |own| if self.only_int.contains(own) { Type::INT } else { Type::Float };
        variables.map(|own| (*own, stand_in(own))).collect()
    }

    pub(super) fn has_handlers(&self) -> bool {
        self.caught.as_ref().is_none_or(|caught| !caught.is_empty())
    }

    /// Whether some handler of the program may catch this constructor of `exn`.
    pub fn is_caught(&self, constructor: usize) -> bool {
        self.caught.as_ref().is_none_or(|caught| caught.contains(&constructor))
    }

    /// Whether the top level uses the definition, outside its own body.
    pub fn has_callers(&self, definition: Var) -> bool {
        self.group(definition).is_some_and(|group| group.functions.len() > 1)
            || self.facts.top_uses.iter().any(|uses| uses.contains(&definition))
    }

    /// Whether the first definition needs the second, directly or not.
    pub fn needs(&self, definition: Var, other: Var) -> bool {
        self.steps.get(&other).is_some_and(|step| self.positions_for(definition).contains(step))
    }

    fn positions_for(&self, definition: Var) -> BTreeSet<usize> {
        let (mut positions, mut pending) = (BTreeSet::new(), vec![definition]);
        while let Some(var) = pending.pop() {
            if let Some(position) = self.steps.get(&var).filter(|own| positions.insert(**own)) {
                pending.extend(&self.facts.top_uses[*position]);
            }
        }
        positions
    }

    /// The steps that the definition needs, its own last.
    pub(super) fn steps_for(&self, definition: Var) -> Vec<&'p Step> {
        self.positions_for(definition).into_iter().map(|at| &self.program.top[at]).collect()
    }

    /// The latest values that it needs, of those whose names can mean nothing else.
    pub(super) fn constants_for(&self, definition: Var) -> Vec<(&'p str, Var)> {
        let (positions, all) = (self.positions_for(definition), &self.program.definitions);
        let (parameters, _) = self.shape(definition);
        let constants = all.iter().rev().filter(|own| {
            own.var != definition
                && self.steps.get(&own.var).is_some_and(|step| positions.contains(step))
                && !matches!(self.program.variable(own.var).ty, Type::Arrow(..))
                && self.is_free(&own.name)
                && all.iter().filter(|other| other.name == own.name).count() == 1
                && parameters.iter().all(|parameter| parameter.name != own.name)
        });
        constants.take(MOST_CONSTANTS).map(|own| (own.name.as_str(), own.var)).collect()
    }

    fn is_free(&self, name: &str) -> bool {
        let is_measure = |var: Var| {
            let mut functions = self.group(var).into_iter().flat_map(|group| &group.functions);
            functions.any(|function| function.var == var && function.role == Role::Measure)
        };
        let is_taken = RESERVED.contains(&name)
            || self.has_trees && RESERVED_FOR_TREES.contains(&name)
            || self.program.definitions.iter().any(|own| own.name == name && is_measure(own.var));
        !is_taken && name.chars().all(|own| own.is_alphanumeric() || "_'".contains(own))
    }

    /// A parameter for each arrow of its type, with distinct names, and the result.
    pub fn shape(&self, definition: Var) -> (Vec<Parameter>, Type) {
        let functions = self.group(definition).into_iter().flat_map(|group| &group.functions);
        let vars = functions.filter(|own| own.var == definition).flat_map(|own| &own.parameters);
        let written: Vec<Option<&str>> =
            vars.map(|var| self.program.variable(*var).name.as_deref()).collect();
        let mut parameters: Vec<Parameter> = Vec::new();
        let mut rest = &self.program.variable(definition).ty;
        while let Type::Arrow(from, to) = rest {
            let given = written.get(parameters.len()).copied().flatten();
            let given =
                given.filter(|name| name.starts_with(|it: char| it.is_alphabetic() || it == '_'));
            let mut name = given.unwrap_or(self.usual_name(from)).to_owned();
            name.retain(|own| own.is_alphanumeric() || "_'".contains(own));
            while !self.is_free(&name)
                || parameters.iter().any(|earlier| earlier.name == name)
                || Some(&*name) != given && written.contains(&Some(&name))
            {
                name.push('\'');
            }
            parameters.push(Parameter { name, is_written: given.is_some(), ty: Type::clone(from) });
            rest = to;
        }
        (parameters, rest.clone())
    }

    fn usual_name(&self, ty: &Type) -> &'static str {
        match ty {
            Type::Int(_) => "n",
            Type::Tuple(_) => "p",
            Type::Array(_) => "a",
            Type::String => "s",
            Type::Data(data, _) if self.program.data_type(*data).form == DataForm::List => "xs",
            Type::Data(..) => "t",
            _ => "x",
        }
    }
}
