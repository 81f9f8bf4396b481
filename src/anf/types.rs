//! The core's unrefined types.

use std::sync::Arc;

use crate::source::index;

index!(
    /// A type parameter of a function group or a data type, unique in its program.
    TypeVar
);
index!(
    /// A data type, described by [`Program::data`](super::Program::data).
    DataId
);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Int(IntKind),
    Bool,
    Char,
    Float,
    String,
    /// The empty tuple is `unit`.
    Tuple(Arc<[Type]>),
    Arrow(Arc<Type>, Arc<Type>),
    Data(DataId, Arc<[Type]>),
    Ref(Arc<Type>),
    Array(Arc<Type>),
    Parameter(TypeVar),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntKind {
    /// At most 64.
    pub bits: u8,
    pub signed: bool,
}

/// A variant, a record or `exn`. A recursive use has the same type arguments as the definition.
#[derive(Clone, Debug, PartialEq)]
pub struct DataType {
    pub name: String,
    pub parameters: Vec<TypeVar>,
    /// In the order of their declaration. A record has exactly one.
    pub constructors: Vec<Constructor>,
    pub form: DataForm,
}

/// How the source writes values of a data type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataForm {
    Variant,
    /// `[]` and then `::`.
    List,
    Record,
    Exception,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Present in a record.
    pub name: Option<String>,
    pub ty: Type,
    /// A mutable field is an immutable one whose `ty` is a [`Type::Ref`], and is shown without it.
    pub mutable: bool,
}

impl IntKind {
    /// OCaml's `int`, and the kind of every length.
    pub const WORD: IntKind = IntKind { bits: 63, signed: true };

    pub fn min(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.min() + (1 << self.bits) - 1
    }

    pub fn contains(self, value: i128) -> bool {
        (self.min()..=self.max()).contains(&value)
    }

    /// The value of this kind that is congruent to `value` modulo 2^bits.
    pub fn wrap(self, value: i128) -> i128 {
        value.wrapping_sub(self.min()).rem_euclid(1 << self.bits) + self.min()
    }
}

impl Type {
    pub const INT: Type = Type::Int(IntKind::WORD);

    pub fn unit() -> Type {
        Type::Tuple(Arc::default())
    }

    /// The curried type of a function.
    pub fn function(parameters: impl DoubleEndedIterator<Item = Type>, result: Type) -> Type {
        parameters.rfold(result, |to, from| Type::Arrow(Arc::new(from), Arc::new(to)))
    }

    /// Replaces each type parameter for which `argument` has a type.
    pub fn substitute(&self, argument: &impl Fn(TypeVar) -> Option<Type>) -> Type {
        let one = |ty: &Type| Arc::new(ty.substitute(argument));
        let each = |types: &[Type]| types.iter().map(|ty| ty.substitute(argument)).collect();
        match self {
            Type::Int(_) | Type::Bool | Type::Char | Type::Float | Type::String => self.clone(),
            Type::Tuple(parts) => Type::Tuple(each(parts)),
            Type::Arrow(from, to) => Type::Arrow(one(from), one(to)),
            Type::Data(data, arguments) => Type::Data(*data, each(arguments)),
            Type::Ref(content) => Type::Ref(one(content)),
            Type::Array(element) => Type::Array(one(element)),
            Type::Parameter(parameter) => argument(*parameter).unwrap_or_else(|| self.clone()),
        }
    }
}

impl DataType {
    /// The types of a constructor's fields, at these type arguments.
    pub fn field_types(&self, constructor: usize, arguments: &[Type]) -> Vec<Type> {
        let argument = |parameter| {
            let position = self.parameters.iter().position(|own| *own == parameter)?;
            arguments.get(position).cloned()
        };
        let fields = &self.constructors[constructor].fields;
        fields.iter().map(|field| field.ty.substitute(&argument)).collect()
    }
}
