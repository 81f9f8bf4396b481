//! Declared types: variants, records and abstract types. An abbreviation is expanded at once.

use std::rc::Rc;

use super::{Head, Ty, Types, Variance};
use crate::anf::DataForm;
use crate::source::{Span, index};

index!(
    /// A declared type, described by [`Types::data`].
    Data
);

impl Data {
    pub const EXN: Data = Data(0);
    pub const LIST: Data = Data(1);
    pub const REF: Data = Data(2);
    pub const BYTES: Data = Data(3);
    pub const OPTION: Data = Data(4);
}

pub struct Declaration {
    pub name: String,
    pub parameters: Vec<Ty>,
    pub variance: Vec<Variance>,
    pub nature: Nature,
    pub form: DataForm,
    pub constructors: Vec<Rc<Constructor>>,
    pub access: Access,
    /// What its values are at run time, if that is another type. It may mention the parameters.
    pub representation: Option<Ty>,
    /// Whether the core takes each of its parameters as an opaque type. It must, for a GADT and for
    /// a type whose arguments change where it recurs.
    pub is_erased: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Nature {
    /// A type that differs from every other.
    Defined,
    /// A signature's view of its representation.
    Sealed,
    /// The same type as its representation, made again by applying a functor to the same module.
    Repeated,
    /// A locally abstract type, which must not be known outside this level.
    Local { level: u32 },
    /// It could be any type: an existential, or one of a functor's parameter or another library.
    Unknown,
    /// The type of first-class modules, as a record of their values. Each parameter is the
    /// module's type of this name.
    Package(Vec<String>),
}

/// Who may make and take apart the values of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Public,
    /// Only its own module makes them. An abstract type may have a type that it can be coerced to.
    Private(Option<Ty>),
    /// One of the library's abstract types, which OCaml represents in another way.
    Hidden,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
    /// Present in a GADT, whose fields mention these variables and not the type's parameters.
    pub index: Option<Index>,
}

#[derive(Clone)]
pub struct Index {
    pub variables: Vec<Ty>,
    pub result: Ty,
}

#[derive(Clone)]
pub struct Field {
    pub name: Option<String>,
    pub ty: Ty,
    pub mutable: bool,
    /// The `'a` of a polymorphic field, `f : 'a. t`.
    pub quantified: Rc<[Ty]>,
}

impl Field {
    pub fn plain(name: Option<&str>, ty: Ty) -> Field {
        Field { name: name.map(str::to_owned), ty, mutable: false, quantified: Rc::default() }
    }
}

impl Constructor {
    pub fn new(name: &str, fields: Vec<Field>) -> Rc<Constructor> {
        Rc::new(Constructor { name: name.to_owned(), fields, index: None })
    }
}

impl Declaration {
    /// An abstract type, until it is given constructors.
    pub fn new(name: String, parameters: Vec<Ty>, nature: Nature) -> Declaration {
        Declaration {
            name,
            variance: vec![Variance::BOTH; parameters.len()],
            parameters,
            nature,
            form: DataForm::Variant,
            constructors: Vec::new(),
            access: Access::Public,
            representation: None,
            is_erased: false,
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.constructors.iter().flat_map(|constructor| &constructor.fields)
    }

    pub fn field_named(&self, name: &str) -> Option<usize> {
        self.fields().position(|field| field.name.as_deref() == Some(name))
    }

    pub fn is_hidden(&self) -> bool {
        self.access == Access::Hidden
    }

    pub fn is_extensible(&self) -> bool {
        self.form == DataForm::Exception
    }

    pub fn is_indexed(&self) -> bool {
        self.constructors.iter().any(|constructor| constructor.index.is_some())
    }

    /// Whether the core knows what its values are made of.
    pub fn is_transparent(&self) -> bool {
        !self.is_erased && (!self.is_abstract() || self.representation.is_some())
    }

    /// Whether it may turn out to be some other type.
    pub fn is_abstract(&self) -> bool {
        match self.nature {
            Nature::Local { .. } | Nature::Unknown | Nature::Sealed => self.constructors.is_empty(),
            Nature::Defined | Nature::Repeated | Nature::Package(_) => false,
        }
    }
}

impl Types {
    pub fn declare(&mut self, declaration: Declaration) -> Data {
        self.declarations.push(declaration);
        Data::new(self.declarations.len() - 1)
    }

    pub fn data(&self, data: Data) -> &Declaration {
        &self.declarations[data.index()]
    }

    pub fn data_mut(&mut self, data: Data) -> &mut Declaration {
        &mut self.declarations[data.index()]
    }

    pub fn as_data(&self, ty: Ty) -> Option<Data> {
        match self.head(ty)? {
            Head::Data(data) => Some(data),
            _ => None,
        }
    }

    /// A type from within the declaration of `of`, at the arguments that `of` has.
    pub fn at_arguments(&self, inner: Ty, of: Ty, place: Span) -> Ty {
        match self.as_data(of).map(|data| &self.data(data).parameters) {
            Some(parameters) if !parameters.is_empty() => {
                self.substitute(inner, parameters, &self.arguments(of), place)
            }
            _ => inner,
        }
    }

    /// The types of a constructor's fields in a value of type `ty`, which is no GADT.
    pub fn field_types(&self, ty: Ty, constructor: usize, place: Span) -> Vec<Ty> {
        let Some(data) = self.as_data(ty).map(|data| self.data(data)) else { return Vec::new() };
        let fields: Vec<_> = data.constructors[constructor].fields.iter().map(|it| it.ty).collect();
        self.substitute_each(&fields, &data.parameters, &self.arguments(ty), place)
    }

    /// What the type is at run time, as far as its head goes.
    pub fn represented(&self, mut ty: Ty, place: Span) -> Ty {
        while let Some(inner) = self.as_data(ty).and_then(|data| self.data(data).representation) {
            ty = self.at_arguments(inner, ty, place);
        }
        ty
    }
}
