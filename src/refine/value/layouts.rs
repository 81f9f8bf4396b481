//! Which layout, and which measures, each type has.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, Part};
use super::measures::{Measure, Measures};
use super::{TypeArguments, Value};
use crate::anf::{DataForm, DataId, Function, IntKind, Notation, Program, Role, Step, Type, Var};
use crate::logic::{Sort, Term};
use crate::refine::builder::Bounds;
use crate::refine::facts::ProgramFacts;
use crate::refine::policy::Contents;
use crate::refine::shape::{children, data_of, is_instance, is_scalar, recursive_types};

/// In elements. It is more than OCaml's `Sys.max_string_length`, and far enough below `max_int`
/// that a sum of a few lengths does not overflow.
const LONGEST: i128 = 1 << 57;

/// Fixed for a whole pass. Each answer is worked out when it is first asked for.
pub struct Layouts<'p> {
    pub program: &'p Program,
    facts: &'p ProgramFacts,
    contents: Contents,
    checks_overflow: bool,
    user_measures: Vec<&'p Function>,
    /// The user's measures that may be below 0.
    negative: FxHashSet<Var>,
    is_recursive: Vec<bool>,
    layouts: RefCell<FxHashMap<Type, Rc<Layout>>>,
    measures: RefCell<IndexMap<Type, Rc<Measures>>>,
}

impl<'p> Layouts<'p> {
    pub fn new(
        program: &'p Program,
        facts: &'p ProgramFacts,
        contents: Contents,
        checks_overflow: bool,
        negative: FxHashSet<Var>,
    ) -> Layouts<'p> {
        let functions = program.top.iter().flat_map(|step| match step {
            Step::Functions(group) => &group.functions[..],
            Step::Let { .. } => &[],
        });
        Layouts {
            program,
            facts,
            contents,
            checks_overflow,
            user_measures: functions.filter(|function| function.role == Role::Measure).collect(),
            negative,
            is_recursive: recursive_types(program),
            layouts: RefCell::default(),
            measures: RefCell::default(),
        }
    }

    pub fn of(&self, ty: &Type) -> Rc<Layout> {
        if let Some(known) = self.layouts.borrow().get(ty) {
            return known.clone();
        }
        let layout = Rc::new(match ty {
            Type::Int(kind) => Layout::Scalar(Sort::Int, self.bounds_of(*kind)),
            Type::Parameter(_) | Type::Opaque => Layout::Scalar(Sort::Int, (None, None)),
            Type::Bool => Layout::Scalar(Sort::Bool, (None, None)),
            Type::Char => Layout::Scalar(Sort::Int, (Some(0), Some(255))),
            Type::Float => Layout::Parts(Vec::new()),
            Type::String => {
                Layout::Parts(vec![self.length("len §"), Part::scalar("", Sort::Int, (None, None))])
            }
            Type::Tuple(types) => self.tuple(types),
            Type::Arrow(..) | Type::Ref(_) => Layout::Deep(ty.clone()),
            Type::Array(_) if self.program.notation == Notation::C => {
                Layout::Measured(vec![self.length("len(§)")], ty.clone())
            }
            Type::Array(_) => Layout::Measured(vec![self.length("len §")], ty.clone()),
            Type::Data(..) if self.is_recursive(ty) => {
                Layout::Measured(self.measure_parts(ty), ty.clone())
            }
            Type::Data(data, arguments) => self.variant(*data, arguments),
        });
        self.layouts.borrow_mut().insert(ty.clone(), layout.clone());
        layout
    }

    /// A signed integer is mathematical, unless overflow is checked, and so does not happen.
    /// OCaml's `int32` and `int64` wrap instead.
    pub fn bounds_of(&self, kind: IntKind) -> Bounds {
        let wraps = kind.suffix(self.program.notation).is_some();
        match kind.signed && kind.bits >= 32 && !wraps && !self.checks_overflow {
            true => (None, None),
            false => (Some(kind.min()), Some(kind.max())),
        }
    }

    pub fn is_recursive(&self, ty: &Type) -> bool {
        matches!(ty, Type::Data(data, _) if self.is_recursive[data.index()])
    }

    /// How many constructors the data type has.
    pub fn constructors(&self, ty: &Type) -> usize {
        self.program.data_type(data_of(ty).0).constructors.len()
    }

    pub fn field_types(&self, ty: &Type, constructor: usize) -> Vec<Type> {
        let (data, arguments) = data_of(ty);
        self.program.data_type(data).field_types(constructor, arguments)
    }

    /// The types of the constructor's fields that are not children.
    pub fn payload_types(&self, ty: &Type, constructor: usize) -> Vec<Type> {
        let fields = children(self.program, ty, constructor).zip(self.field_types(ty, constructor));
        fields.filter(|(is_child, _)| !is_child).map(|(_, ty)| ty).collect()
    }

    /// The number of the constructor that built the value.
    pub fn tag_of(&self, value: &Value, ty: &Type) -> Term {
        match self.constructors(ty) {
            1 => Term::int(0),
            _ if self.is_recursive(ty) => self.measures(ty).tag(value),
            _ => value.part(0).term().clone(),
        }
    }

    /// The measures of a recursive data type. Each is one more parameter of many κs, so a type has
    /// only those that the policy or a signature asks for.
    pub fn measures(&self, ty: &Type) -> Rc<Measures> {
        if let Some(known) = self.measures.borrow().get(ty) {
            return known.clone();
        }
        let counts = self.child_counts(ty);
        let users = self.user_measures.iter().filter(|own| self.measure_types(own, ty).is_some());
        let users: Vec<Measure> = users.map(|function| Measure::User(function.var)).collect();
        let size_tells_tag = counts.len() == 2 && (counts[0] == 0) != (counts[1] == 0);
        let wants_height = self.facts.uses_heights || self.contents == Contents::Anything;
        // Most facts about a list are about all its elements, and its head would only slow them.
        let wants_fields = self.program.data_type(data_of(ty).0).form != DataForm::List
            || self.contents == Contents::Anything
            || self.facts.uses_fields
            || !users.is_empty();
        let mut list = Vec::new();
        list.extend((counts.len() > 1 && !size_tells_tag).then_some(Measure::Tag));
        list.extend(counts.iter().any(|count| *count > 0).then_some(Measure::Size));
        list.extend(
            (wants_height && counts.iter().any(|count| *count > 1)).then_some(Measure::Height),
        );
        for constructor in (0..counts.len()).filter(|_| wants_fields) {
            let types = self.field_types(ty, constructor).into_iter().enumerate();
            let scalars = types.filter(|(_, ty)| is_scalar(ty));
            list.extend(scalars.map(|(field, _)| Measure::Field(constructor, field)));
        }
        list.extend(self.facts.uses_sets.then_some(Measure::Member));
        list.extend(users);
        let branching = usize::from(counts.first() == Some(&0));
        let measures = Rc::new(Measures { list, branching });
        self.measures.borrow_mut().insert(ty.clone(), measures.clone());
        measures
    }

    /// The recursive types that have been asked about, in that order.
    pub fn nth_measured_type(&self, position: usize) -> Option<Type> {
        self.measures.borrow().get_index(position).map(|(ty, _)| ty.clone())
    }

    pub fn user_measures(&self) -> &[&'p Function] {
        &self.user_measures
    }

    /// The type arguments at which the user's measure applies to the type, if it does.
    pub fn measure_types(&self, measure: &Function, ty: &Type) -> Option<TypeArguments> {
        let mut types = FxHashMap::default();
        let parameter = &self.program.variable(measure.parameters[0]).ty;
        is_instance(parameter, ty, &mut types).then(|| Rc::new(types))
    }

    fn child_counts(&self, ty: &Type) -> Vec<usize> {
        let count = |constructor| children(self.program, ty, constructor).filter(|is| *is).count();
        (0..self.constructors(ty)).map(count).collect()
    }

    fn measure_parts(&self, ty: &Type) -> Vec<Part> {
        let (data, measures) = (data_of(ty).0, self.measures(ty));
        let name_of = |var| self.program.variable(var).name.as_deref().unwrap_or_default();
        // A measure of the user's hides a built-in one of the same name.
        let pattern = |word: &str| match measures.users().any(|(_, var)| name_of(var) == word) {
            true => String::new(),
            false => format!("{word} §"),
        };
        let is_list = self.program.data_type(data).form == DataForm::List;
        let size = pattern(if is_list { "len" } else { "size" });
        let forks = self.child_counts(ty).iter().any(|count| *count > 1);
        let part = |measure: &Measure| match *measure {
            Measure::Tag => self.tag(data),
            // A tree that shares its branches can have more nodes than memory holds.
            Measure::Size if forks => Part::scalar(&size, Sort::Int, (Some(0), None)),
            Measure::Size => self.length(&size),
            Measure::Height => self.length(&pattern("height")),
            Measure::Member => Part::scalar("", Sort::Bool, (None, None)),
            Measure::Field(constructor, field) => {
                self.field(data, constructor, field, &self.field_types(ty, constructor)[field])
            }
            Measure::User(var) => {
                let pattern = format!("{} §", name_of(var));
                let least = (!self.negative.contains(&var)).then_some(0);
                let is_test = |own: &&Function| own.var == var && own.result == Type::Bool;
                match self.user_measures.iter().any(is_test) {
                    true => Part::scalar(pattern, Sort::Bool, (None, None)),
                    false => Part::scalar(pattern, Sort::Int, (least, None)),
                }
            }
        };
        measures.list.iter().map(part).collect()
    }

    fn tuple(&self, types: &[Type]) -> Layout {
        let patterns: &[&str] = match (self.program.notation, types) {
            (Notation::Ml, [_, _]) => &["fst §", "snd §"],
            // A pointer into an array.
            (Notation::C, [Type::Array(_), Type::Int(_), ..]) => &["\\base(§)", "\\offset(§)"],
            _ => &[],
        };
        let part = |(at, ty)| Part::new(*patterns.get(at).unwrap_or(&""), self.of(ty));
        Layout::Parts(types.iter().enumerate().map(part).collect())
    }

    fn variant(&self, data: DataId, arguments: &[Type]) -> Layout {
        let definition = self.program.data_type(data);
        let fields = |constructor: usize| {
            let types = definition.field_types(constructor, arguments);
            let part = |(field, ty)| self.field(data, constructor, field, ty);
            Layout::Parts(types.iter().enumerate().map(part).collect())
        };
        if definition.constructors.len() == 1 {
            return fields(0);
        }
        let part = |own| Part { constructor: Some(own), ..Part::new("§", Rc::new(fields(own))) };
        let cases = (0..definition.constructors.len()).map(part);
        Layout::Parts(std::iter::once(self.tag(data)).chain(cases).collect())
    }

    /// The name lists the constructors, so that a formula about the tag can be shown with them.
    fn tag(&self, data: DataId) -> Part {
        let constructors = &self.program.data_type(data).constructors;
        let names: Vec<&str> = constructors.iter().map(|one| one.name.as_str()).collect();
        let last = constructors.len() as i128 - 1;
        Part::scalar(format!("§ is {}", names.join("|")), Sort::Int, (Some(0), Some(last)))
    }

    fn field(&self, data: DataId, constructor: usize, field: usize, ty: &Type) -> Part {
        let definition = self.program.data_type(data);
        let own = &definition.constructors[constructor];
        let pattern = match &own.fields[field].name {
            _ if definition.form == DataForm::Bytes => "§".to_owned(),
            _ if own.fields[field].is_hidden() => String::new(),
            Some(name) => format!("§.{name}"),
            None if definition.form != DataForm::List && is_scalar(ty) => {
                format!("{}.{} §", own.name, field + 1)
            }
            None => String::new(),
        };
        Part::new(pattern, self.of(ty))
    }

    fn length(&self, pattern: &str) -> Part {
        Part::scalar(pattern, Sort::Int, (Some(0), self.checks_overflow.then_some(LONGEST)))
    }
}
