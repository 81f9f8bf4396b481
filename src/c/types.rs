//! C's types on x86-64 Linux, without their qualifiers.

use std::rc::Rc;

use super::tree::VariableId;
use crate::anf::IntKind;
use crate::source::index;

index!(
    /// A struct type, described by [`Structs`].
    StructId
);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Void,
    /// `_Bool`, and the truth of a condition before it is used as a number.
    Bool,
    Int(IntKind),
    Float,
    Double,
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    Struct(StructId),
    Function(Rc<Signature>),
    /// A type that may be declared and pointed to, but has no values. It holds its plural name.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Fixed(u64),
    /// Held by a hidden variable of type `long`.
    Variable(VariableId),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Type>,
    /// Whether a call may pass more: the list ends in `...`, or is not given.
    pub open: bool,
}

pub const INT: IntKind = IntKind { bits: 32, signed: true };
pub const LONG: IntKind = IntKind { bits: 64, signed: true };
pub const SIZE: IntKind = IntKind { bits: 64, signed: false };
pub const CHAR: IntKind = IntKind { bits: 8, signed: true };

impl Type {
    pub const INT: Type = Type::Int(INT);
    pub const LONG: Type = Type::Int(LONG);

    pub fn pointer(self) -> Type {
        Type::Pointer(Rc::new(self))
    }

    pub fn target(&self) -> Option<&Type> {
        match self {
            Type::Pointer(target) => Some(target),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Bool | Type::Int(_))
    }

    /// Whether it is one of the types of `char`.
    pub fn is_byte(&self) -> bool {
        matches!(self, Type::Int(IntKind { bits: 8, .. }))
    }

    pub fn is_floating(&self) -> bool {
        matches!(self, Type::Float | Type::Double)
    }

    pub fn is_arithmetic(&self) -> bool {
        self.is_integer() || self.is_floating()
    }

    /// After the integer promotions.
    pub fn promoted(&self) -> Type {
        match self {
            Type::Bool | Type::Int(IntKind { bits: ..32, .. }) => Type::INT,
            other => other.clone(),
        }
    }

    /// The type that the usual arithmetic conversions give two operands.
    pub fn common(&self, other: &Type) -> Type {
        match (self.promoted(), other.promoted()) {
            (Type::Int(left), Type::Int(right)) => Type::Int(match left.bits.cmp(&right.bits) {
                std::cmp::Ordering::Less => right,
                std::cmp::Ordering::Greater => left,
                std::cmp::Ordering::Equal => {
                    IntKind { signed: left.signed && right.signed, ..left }
                }
            }),
            (Type::Double, _) | (_, Type::Double) => Type::Double,
            _ => Type::Float,
        }
    }

    /// What is left when all the dimensions of an array are taken off.
    pub fn innermost(&self) -> &Type {
        match self {
            Type::Array(element, _) => element.innermost(),
            other => other,
        }
    }

    /// How many innermost elements it has, if that is fixed.
    pub fn fixed_count(&self) -> Option<u64> {
        match self {
            Type::Array(element, Length::Fixed(length)) => {
                Some(element.fixed_count()?.saturating_mul(*length))
            }
            Type::Array(..) => None,
            _ => Some(1),
        }
    }

    pub fn has_variable_length(&self) -> bool {
        matches!(self, Type::Array(element, length) if matches!(length, Length::Variable(_)) || element.has_variable_length())
    }

    /// Without the lengths of arrays. Pointers to types that agree in this may be mixed.
    pub fn shape(&self) -> Type {
        match self {
            Type::Pointer(target) => target.shape().pointer(),
            Type::Array(element, _) => Type::Array(Rc::new(element.shape()), Length::Unknown),
            Type::Function(signature) => Type::Function(Rc::new(Signature {
                result: signature.result.shape(),
                parameters: signature.parameters.iter().map(Type::shape).collect(),
                open: false,
            })),
            other => other.clone(),
        }
    }

    /// How many types this one is written with, counted up to `most`.
    pub fn weight(&self, most: usize) -> usize {
        match self {
            _ if most == 0 => 0,
            Type::Pointer(inner) | Type::Array(inner, _) => 1 + inner.weight(most - 1),
            Type::Function(signature) => (signature.parameters.iter().chain([&signature.result]))
                .fold(1, |sum, part| sum + part.weight(most - sum)),
            _ => 1,
        }
    }
}

#[derive(Debug, Default)]
pub struct Structs(pub Vec<Struct>);

#[derive(Debug)]
pub struct Struct {
    pub tag: Option<String>,
    /// Absent until the struct is defined.
    pub members: Option<Vec<Member>>,
    /// Absent where an attribute or a member leaves it unknown.
    pub layout: Option<Layout>,
    /// Why it has no values, as a plural name.
    pub obstacle: Option<&'static str>,
    /// How many scalars and arrays it is made of.
    pub leaves: usize,
}

#[derive(Clone, Debug)]
pub struct Member {
    /// Absent for an anonymous struct.
    pub name: Option<String>,
    pub ty: Type,
}

impl Member {
    /// How C names this member of the object called `whole`.
    pub fn path_from(&self, whole: &str) -> String {
        match (&self.name, whole.strip_prefix('*')) {
            (Some(name), Some(pointer)) => format!("{pointer}->{name}"),
            (Some(name), None) => format!("{whole}.{name}"),
            (None, _) => whole.to_owned(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
}

impl Structs {
    pub fn members(&self, id: StructId) -> &[Member] {
        self.0[id.index()].members.as_deref().unwrap_or_default()
    }

    /// Why no object can have this type, as a plural name.
    pub fn obstacle(&self, ty: &Type) -> Option<&'static str> {
        match ty.innermost() {
            Type::Unsupported(what) => Some(what),
            Type::Void => Some("objects of type `void`"),
            Type::Function(_) => Some("functions as objects"),
            Type::Struct(id) => self.0[id.index()].obstacle,
            _ => None,
        }
    }

    /// Whether an object of this type is, or has a part that is, of a type that passes the test.
    fn contains(&self, ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
        test(ty)
            || match ty {
                Type::Array(element, _) => self.contains(element, test),
                Type::Struct(id) => {
                    self.members(*id).iter().any(|member| self.contains(&member.ty, test))
                }
                _ => false,
            }
    }

    pub fn contains_array(&self, ty: &Type) -> bool {
        self.contains(ty, &|part| matches!(part, Type::Array(..)))
    }

    pub fn contains_pointer(&self, ty: &Type) -> bool {
        self.contains(ty, &|part| matches!(part, Type::Pointer(_) | Type::Function(_)))
    }

    pub fn layout(&self, ty: &Type) -> Option<Layout> {
        let scalar = |size| Some(Layout { size, alignment: size });
        match ty {
            Type::Bool => scalar(1),
            Type::Int(kind) => scalar(u64::from(kind.bits / 8)),
            Type::Float => scalar(4),
            Type::Double | Type::Pointer(_) => scalar(8),
            Type::Array(element, Length::Fixed(length)) => {
                let element = self.layout(element)?;
                Some(Layout { size: element.size.checked_mul(*length)?, ..element })
            }
            Type::Struct(id) => self.0[id.index()].layout,
            _ => None,
        }
    }

    /// The layout of a struct with these members.
    pub fn layout_of(&self, members: &[Member]) -> Option<Layout> {
        let (mut size, mut alignment) = (0u64, 1);
        for member in members {
            let member = self.layout(&member.ty)?;
            size = size.checked_next_multiple_of(member.alignment)?.checked_add(member.size)?;
            alignment = alignment.max(member.alignment);
        }
        Some(Layout { size: size.checked_next_multiple_of(alignment)?, alignment })
    }

    /// The type as a message names it.
    pub fn show(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Bool => "_Bool".into(),
            Type::Int(kind) => {
                let name = ["char", "short", "int", "long"][(kind.bits / 8).ilog2() as usize];
                format!("{}{name}", if kind.signed { "" } else { "unsigned " })
            }
            Type::Float => "float".into(),
            Type::Double => "double".into(),
            Type::Pointer(target) => match **target {
                Type::Pointer(_) => format!("{}*", self.show(target)),
                Type::Array(..) | Type::Function(_) => format!("pointer to {}", self.show(target)),
                _ => format!("{} *", self.show(target)),
            },
            Type::Array(element, _) => format!("{}[]", self.show(element)),
            Type::Struct(id) => {
                format!("struct {}", self.0[id.index()].tag.as_deref().unwrap_or("{...}"))
            }
            Type::Function(signature) => {
                let parameters: Vec<_> =
                    signature.parameters.iter().map(|ty| self.show(ty)).collect();
                format!("{}({})", self.show(&signature.result), parameters.join(", "))
            }
            Type::Unsupported(what) => (*what).into(),
        }
    }
}
