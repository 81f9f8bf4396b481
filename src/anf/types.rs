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
    /// The front end erased the real type, which may be any: a float, a function, a reference.
    /// Only a [`Cast`](super::Primitive::Cast) gets at the value. It is never an input.
    Opaque,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntKind {
    /// At most 64.
    pub bits: u8,
    pub signed: bool,
}

/// How types, values and formulas are written for the user. Its one bearing on meaning is
/// that OCaml's sized integers are boxed, and never overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notation {
    Ml,
    C,
}

/// A variant, a record or `exn`. A recursive use has the same type arguments as the definition.
#[derive(Clone, Debug, PartialEq)]
pub struct DataType {
    pub name: String,
    pub parameters: Vec<TypeVar>,
    /// In the order of their declaration. A record has exactly one.
    pub constructors: Vec<Constructor>,
    pub form: DataForm,
    pub layout: DataLayout,
    /// The constructors that no input is built with, since only the library keeps their invariants.
    pub internal: Vec<usize>,
}

/// How OCaml holds the values of a data type, which its comparisons and hashes reveal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataLayout {
    AsDeclared,
    /// A record whose fields are held by the constructor that it follows.
    Inline,
    /// As its one field.
    Unboxed,
    /// In another way, under which values compare alike.
    Alike,
    /// In another way altogether.
    Foreign,
}

/// How the source writes values of a data type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataForm {
    Variant,
    /// `[]` and then `::`.
    List,
    Record,
    Exception,
    /// A polymorphic variant. Its constructors have their backquote, are sorted by name, and have at
    /// most one field. An open type ends with [`Constructor::OTHER_TAGS`].
    Tags,
    /// OCaml's `bytes`: one constructor, whose one field is an array of characters.
    Bytes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Present in a record. It is empty for the identity of a local exception, which comes last.
    pub name: Option<String>,
    pub ty: Type,
    /// A mutable field is an immutable one whose `ty` is a [`Type::Ref`], and is shown without it.
    pub mutable: bool,
}

impl IntKind {
    /// OCaml's `int`, and the kind of every length.
    pub const WORD: IntKind = IntKind { bits: 63, signed: true };

    /// The suffix of its literals, if it is OCaml's `int32` or `int64`. Those wrap, and are boxed.
    pub fn suffix(self, notation: Notation) -> Option<char> {
        match (notation, self.signed, self.bits) {
            (Notation::Ml, true, 32) => Some('l'),
            (Notation::Ml, true, 64) => Some('L'),
            _ => None,
        }
    }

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

    /// What a function of this type gives for so many arguments.
    pub fn result_after(&self, arguments: usize) -> &Type {
        (0..arguments).fold(self, |ty, _| if let Type::Arrow(_, to) = ty { to } else { ty })
    }

    /// Whether whoever has a value of this very type may be able to call it or to write to it.
    pub fn is_active(&self) -> bool {
        matches!(self, Type::Arrow(..) | Type::Ref(_) | Type::Array(_) | Type::Opaque)
    }

    /// Replaces each type parameter for which `argument` has a type.
    pub fn substitute(&self, argument: &impl Fn(TypeVar) -> Option<Type>) -> Type {
        let one = |ty: &Type| Arc::new(ty.substitute(argument));
        let each = |types: &[Type]| types.iter().map(|ty| ty.substitute(argument)).collect();
        match self {
            Type::Int(_) | Type::Bool | Type::Char | Type::Float | Type::String | Type::Opaque => {
                self.clone()
            }
            Type::Tuple(parts) => Type::Tuple(each(parts)),
            Type::Arrow(from, to) => Type::Arrow(one(from), one(to)),
            Type::Data(data, arguments) => Type::Data(*data, each(arguments)),
            Type::Ref(content) => Type::Ref(one(content)),
            Type::Array(element) => Type::Array(one(element)),
            Type::Parameter(parameter) => argument(*parameter).unwrap_or_else(|| self.clone()),
        }
    }
}

impl Constructor {
    /// The name of the constructor that stands for all the tags that an open type does not list.
    pub const OTHER_TAGS: &str = "_";

    pub fn is_other_tags(&self) -> bool {
        self.name == Constructor::OTHER_TAGS
    }

    /// What OCaml represents a tag by, and orders it by: its name in base 223, as 31 signed bits.
    pub fn tag_number(&self) -> i32 {
        let digits = self.name.trim_start_matches('`').bytes();
        let number =
            digits.fold(0, |sum: i32, digit| sum.wrapping_mul(223).wrapping_add(digit.into()));
        number << 1 >> 1
    }

    /// Whether code outside the program can build a value with it.
    pub fn can_be_input(&self) -> bool {
        !self.is_other_tags() && !self.fields.iter().any(Field::is_hidden)
    }
}

impl Field {
    /// Whether the source has no way to write it.
    pub fn is_hidden(&self) -> bool {
        self.name.as_deref() == Some("")
    }
}

impl DataType {
    /// Whether code outside the program can build a value with this constructor.
    pub fn can_be_input(&self, constructor: usize) -> bool {
        self.constructors.get(constructor).is_some_and(Constructor::can_be_input)
            && !self.internal.contains(&constructor)
    }

    pub fn constructor_named(&self, name: &str) -> Option<usize> {
        self.constructors.iter().position(|own| own.name == name)
    }

    /// The constructor that a tag of another polymorphic variant is in this one.
    pub fn constructor_for_tag(&self, tag: &str) -> Option<usize> {
        self.constructor_named(tag).or_else(|| self.constructor_named(Constructor::OTHER_TAGS))
    }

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
