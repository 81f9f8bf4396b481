//! A whole program: its top level, its entry points, and the tables that its indices refer to.

use super::{
    Atom, Block, CallLabel, Check, CheckId, DataId, DataType, Notation, Predicate, Skipped, Step,
    Type, Var,
};
use crate::source::{Sources, Span, index};

index!(
    /// A place where a run takes an input, described by [`Program::inputs`].
    InputId
);

/// A run does `top`, and then any one of `entries`, if there is one.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub sources: Sources,
    pub notation: Notation,
    pub top: Vec<Step>,
    pub entries: Vec<Entry>,
    pub clients: super::Clients,
    /// The user's top-level definitions, in order.
    pub definitions: Vec<Definition>,
    /// The user's hints, in which [`Predicate::Var`] does not occur.
    pub qualifiers: Vec<Predicate>,
    /// What a verdict takes on trust, such as an `assume val`, each as a short phrase.
    pub assumptions: Vec<String>,
    /// The definitions that use something that lqc does not model.
    pub skipped: Vec<Skipped>,
    /// The data type `exn`, if the program can raise an exception.
    pub exceptions: Option<DataId>,
    pub data: Vec<DataType>,
    pub variables: Vec<Variable>,
    /// For the variables whose types in the source say something else.
    pub source_types: std::collections::BTreeMap<Var, super::SourceType>,
    /// For the variables of C that are not plain numbers, by where they are declared and their names.
    pub views: std::collections::BTreeMap<(Span, String), super::View>,
    pub checks: Vec<Check>,
    pub inputs: Vec<InputSite>,
    /// The place of each application, by its label.
    pub calls: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    /// Takes its arguments as inputs, and calls the function.
    pub body: Block,
    /// Whether an exception that was raised on purpose may escape without failing the run.
    pub may_raise: bool,
    /// In OCaml, the arguments of its call, each after its label, such as `~x:`.
    pub arguments: Vec<(String, Atom)>,
    /// The functor that it first applies to an arbitrary argument.
    pub functor: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// With its module path.
    pub name: String,
    pub var: Var,
    /// The signature that the user gave it, as written after the colon.
    pub signature: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// The name in the source. A temporary has none.
    pub name: Option<String>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InputSite {
    pub kind: InputKind,
    /// The parameter, the variable or the function called.
    pub name: String,
    /// May mention the type parameters of the functions around the site.
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// An argument of an entry point.
    Argument,
    /// Something that a function of the C library reads from outside, shown by the site's name.
    Read,
    /// The result of a function that has no body, such as `read_int`.
    Result,
    /// A variable that was given no value, or that a function with no body wrote.
    Uninitialised,
    /// A move of a library's client, or a value that it makes. The site's name says what it does.
    Client,
}

impl Program {
    pub fn new(notation: Notation) -> Program {
        Program {
            sources: Sources::default(),
            notation,
            top: Vec::new(),
            entries: Vec::new(),
            definitions: Vec::new(),
            qualifiers: Vec::new(),
            assumptions: Vec::new(),
            skipped: Vec::new(),
            clients: Default::default(),
            exceptions: None,
            data: Vec::new(),
            variables: Vec::new(),
            source_types: Default::default(),
            views: Default::default(),
            checks: Vec::new(),
            inputs: Vec::new(),
            calls: Vec::new(),
        }
    }

    pub fn add_variable(&mut self, name: Option<String>, ty: Type, span: Span) -> Var {
        self.variables.push(Variable { name, ty, span });
        Var::new(self.variables.len() - 1)
    }

    pub fn add_check(&mut self, check: Check) -> CheckId {
        self.checks.push(check);
        CheckId::new(self.checks.len() - 1)
    }

    pub fn add_input(&mut self, site: InputSite) -> InputId {
        self.inputs.push(site);
        InputId::new(self.inputs.len() - 1)
    }

    pub fn add_call(&mut self, span: Span) -> CallLabel {
        self.calls.push(span);
        CallLabel::new(self.calls.len() - 1)
    }

    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }

    pub fn check(&self, check: CheckId) -> &Check {
        &self.checks[check.index()]
    }

    pub fn input(&self, input: InputId) -> &InputSite {
        &self.inputs[input.index()]
    }

    /// Whether a value of the type can be, or hold, one whose type passes the test.
    pub fn has_part(&self, ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], std::collections::BTreeSet::new());
        while let Some(ty) = pending.pop() {
            match ty {
                _ if test(ty) => return true,
                Type::Tuple(parts) => pending.extend(&**parts),
                Type::Ref(inner) | Type::Array(inner) => pending.push(inner),
                Type::Data(data, arguments) => {
                    let all = self.data_type(*data).constructors.iter().flat_map(|it| &it.fields);
                    pending.extend(&**arguments);
                    if seen.insert(data) {
                        pending.extend(all.map(|field| &field.ty));
                    }
                }
                _ => {}
            }
        }
        false
    }

    pub fn data_type(&self, data: DataId) -> &DataType {
        &self.data[data.index()]
    }
}
