//! OCaml's types as a graph under union-find, with levels for generalisation.

use std::cell::RefCell;
use std::rc::Rc;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Outcome, error};
use crate::anf::DataForm;
use crate::source::{Diagnostic, Span, index};

/// The most parts that a type may have.
pub const MAX_TYPE_SIZE: usize = 10_000;

index!(
    /// A node of [`Types`].
    Ty
);
index!(
    /// A declared type, described by [`Types::data`].
    Data
);

impl Data {
    pub const EXN: Data = Data(0);
    pub const LIST: Data = Data(1);
    pub const REF: Data = Data(2);
}

#[derive(Default)]
pub struct Types {
    table: RefCell<InPlaceUnificationTable<Ty>>,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// `level` counts the `let`s around the outermost place that knows of it.
    Unknown { level: u32 },
    /// `origin` is the source text that made it so.
    Known { head: Head, arguments: Rc<[Ty]>, origin: Span },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Int,
    Bool,
    Char,
    Float,
    String,
    Tuple,
    Arrow,
    Array,
    Data(Data),
}

pub struct Declaration {
    pub name: String,
    pub parameters: Vec<Ty>,
    pub form: DataForm,
    pub constructors: Vec<Constructor>,
    /// Whether it is one of the library's abstract types, which OCaml represents in another way.
    pub hidden: bool,
}

pub struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: Option<String>,
    pub ty: Ty,
    pub mutable: bool,
}

pub enum Clash {
    /// The parts of the two types that differ.
    Different(Ty, Ty),
    Cyclic,
    TooLarge,
}

impl Types {
    pub fn unknown(&self, level: u32) -> Ty {
        self.table.borrow_mut().new_key(Node::Unknown { level })
    }

    pub fn known(&self, head: Head, arguments: &[Ty], origin: Span) -> Ty {
        self.table.borrow_mut().new_key(Node::Known { head, arguments: arguments.into(), origin })
    }

    pub fn root(&self, ty: Ty) -> Ty {
        self.table.borrow_mut().find(ty)
    }

    pub fn node(&self, ty: Ty) -> Node {
        self.table.borrow_mut().probe_value(ty)
    }

    pub fn head(&self, ty: Ty) -> Option<Head> {
        match self.node(ty) {
            Node::Known { head, .. } => Some(head),
            Node::Unknown { .. } => None,
        }
    }

    pub fn arguments(&self, ty: Ty) -> Rc<[Ty]> {
        match self.node(ty) {
            Node::Known { arguments, .. } => arguments,
            Node::Unknown { .. } => Rc::default(),
        }
    }

    pub fn as_arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        match self.node(ty) {
            Node::Known { head: Head::Arrow, arguments, .. } => Some((arguments[0], arguments[1])),
            _ => None,
        }
    }

    pub fn as_data(&self, ty: Ty) -> Option<Data> {
        match self.head(ty)? {
            Head::Data(data) => Some(data),
            _ => None,
        }
    }

    pub fn data(&self, data: Data) -> &Declaration {
        &self.declarations[data.index()]
    }

    /// The types of a constructor's fields in a value of type `ty`.
    pub fn field_types(&self, ty: Ty, constructor: usize, place: Span) -> Vec<Ty> {
        let Some(data) = self.as_data(ty).map(|data| self.data(data)) else { return Vec::new() };
        let fields = data.constructors[constructor].fields.iter();
        let arguments = self.arguments(ty);
        fields.map(|field| self.substitute(field.ty, &data.parameters, &arguments, place)).collect()
    }

    pub fn unify(&self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.unify_within(left, right, MAX_TYPE_SIZE)
    }

    fn unify_within(&self, left: Ty, right: Ty, depth: usize) -> Result<(), Clash> {
        let (left, right) = (self.root(left), self.root(right));
        if left == right {
            return Ok(());
        }
        match (self.node(left), self.node(right)) {
            (Node::Unknown { level }, _) => self.prepare_binding(left, level, right)?,
            (_, Node::Unknown { level }) => self.prepare_binding(right, level, left)?,
            (Node::Known { head, arguments, .. }, Node::Known { arguments: others, .. }) => {
                if Some(head) != self.head(right) || arguments.len() != others.len() {
                    return Err(Clash::Different(left, right));
                }
                if arguments.is_empty() {
                    // Left apart, each keeps its own origin.
                    return Ok(());
                }
                let depth = depth.checked_sub(1).ok_or(Clash::TooLarge)?;
                for (one, other) in arguments.iter().zip(others.iter()) {
                    self.unify_within(*one, *other, depth)?;
                }
            }
        }
        self.table.borrow_mut().union(left, right);
        Ok(())
    }

    fn prepare_binding(&self, unknown: Ty, level: u32, ty: Ty) -> Result<(), Clash> {
        let inside = self.unknowns(&[ty]).ok_or(Clash::TooLarge)?;
        if inside.contains(&unknown) {
            return Err(Clash::Cyclic);
        }
        self.keep_at(level, &inside);
        Ok(())
    }

    /// Stops any `let` deeper than `level` from generalising these.
    pub fn keep_at(&self, level: u32, unknowns: &[Ty]) {
        for unknown in unknowns {
            self.table.borrow_mut().union_value(*unknown, Node::Unknown { level });
        }
    }

    /// The distinct parts of the types from left to right, unless there are too many.
    pub fn parts(&self, types: &[Ty]) -> Option<Vec<Ty>> {
        let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<Ty> = types.iter().rev().copied().collect();
        while let Some(ty) = pending.pop().map(|ty| self.root(ty)) {
            if seen.insert(ty) {
                parts.push(ty);
                pending.extend(self.arguments(ty).iter().rev());
            }
            if parts.len() > MAX_TYPE_SIZE * types.len() {
                return None;
            }
        }
        Some(parts)
    }

    pub fn unknowns(&self, types: &[Ty]) -> Option<Vec<Ty>> {
        Some(self.parts(types)?.into_iter().filter(|ty| self.head(*ty).is_none()).collect())
    }

    /// The unknowns of the types that nothing at `level` or outside it knows of.
    pub fn generalisable(&self, types: &[Ty], level: u32, place: Span) -> Outcome<Vec<Ty>> {
        let mut unknowns = self.unknowns(types).ok_or_else(|| too_large(place))?;
        unknowns.retain(|ty| matches!(self.node(*ty), Node::Unknown { level: own } if own > level));
        Ok(unknowns)
    }

    /// A copy of `ty` with arguments for parameters. Parts from other files now come from `place`.
    pub fn substitute(&self, ty: Ty, parameters: &[Ty], arguments: &[Ty], place: Span) -> Ty {
        let roots = parameters.iter().map(|parameter| self.root(*parameter));
        self.copy(ty, &mut roots.zip(arguments.iter().copied()).collect(), place)
    }

    fn copy(&self, ty: Ty, copies: &mut FxHashMap<Ty, Ty>, place: Span) -> Ty {
        let ty = self.root(ty);
        if let Some(copy) = copies.get(&ty) {
            return *copy;
        }
        let Node::Known { head, arguments, origin } = self.node(ty) else { return ty };
        let arguments: Vec<_> = arguments.iter().map(|ty| self.copy(*ty, copies, place)).collect();
        let copy =
            self.known(head, &arguments, if origin.file == place.file { origin } else { place });
        copies.insert(ty, copy);
        copy
    }

    /// Whether `test` holds of a part of `ty`, or of a field of a declared type that it mentions.
    pub fn mentions(&self, ty: Ty, test: impl Fn(Head) -> bool) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            let Some(parts) = self.parts(&[ty]) else { return true };
            for head in parts.into_iter().filter_map(|part| self.head(part)) {
                if test(head) {
                    return true;
                }
                if let Head::Data(data) = head
                    && seen.insert(data)
                {
                    pending.extend(self.data(data).fields().map(|field| field.ty));
                }
            }
        }
        false
    }

    pub fn has_unknowns(&self, ty: Ty) -> bool {
        self.unknowns(&[ty]).is_none_or(|unknowns| !unknowns.is_empty())
    }

    /// The types as OCaml writes them, with one naming of their unknowns.
    pub fn show<const N: usize>(&self, types: [Ty; N]) -> [String; N] {
        let mut names = Vec::new();
        types.map(|ty| self.write(ty, 0, &mut names, &mut 60))
    }

    /// `tightness` is 1 to the left of an arrow, and 2 in a tuple or as an argument.
    fn write(&self, ty: Ty, tightness: u8, names: &mut Vec<Ty>, room: &mut usize) -> String {
        let Some(less) = room.checked_sub(1) else { return "...".to_owned() };
        *room = less;
        let Node::Known { head, arguments, .. } = self.node(ty) else {
            let root = self.root(ty);
            let position = names.iter().position(|name| *name == root).unwrap_or(names.len());
            names.extend((position == names.len()).then_some(root));
            return match u8::try_from(position) {
                Ok(letter @ 0..26) => format!("'{}", (b'a' + letter) as char),
                _ => format!("'t{position}"),
            };
        };
        let mut each = |tightness: &dyn Fn(usize) -> u8, separator: &str| {
            let parts = arguments.iter().take(*room + 1).enumerate();
            let parts = parts.map(|(at, ty)| self.write(*ty, tightness(at), names, room));
            parts.collect::<Vec<_>>().join(separator)
        };
        let group = |text: String, own| if tightness > own { format!("({text})") } else { text };
        let name = match head {
            Head::Arrow => return group(each(&|at| u8::from(at == 0), " -> "), 0),
            Head::Tuple if !arguments.is_empty() => return group(each(&|_| 2, " * "), 1),
            Head::Tuple => "unit",
            Head::Int => "int",
            Head::Bool => "bool",
            Head::Char => "char",
            Head::Float => "float",
            Head::String => "string",
            Head::Array => "array",
            Head::Data(data) => &self.data(data).name,
        };
        match arguments.len() {
            0 => name.to_owned(),
            1 => format!("{} {name}", each(&|_| 2, "")),
            _ => format!("({}) {name}", each(&|_| 0, ", ")),
        }
    }
}

impl Declaration {
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.constructors.iter().flat_map(|constructor| &constructor.fields)
    }

    pub fn field_named(&self, name: &str) -> Option<usize> {
        self.fields().position(|field| field.name.as_deref() == Some(name))
    }
}

pub fn too_large(place: Span) -> Box<Diagnostic> {
    let message = format!("this type has more than {MAX_TYPE_SIZE} parts");
    error("limit", message, place, "lqc's limit is passed here")
}

impl UnifyKey for Ty {
    type Value = Node;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Ty {
        Ty(index)
    }

    fn tag() -> &'static str {
        "Ty"
    }
}

impl UnifyValue for Node {
    type Error = NoError;

    fn unify_values(left: &Node, right: &Node) -> Result<Node, NoError> {
        Ok(match (left, right) {
            (Node::Unknown { level }, Node::Unknown { level: other }) => {
                Node::Unknown { level: *level.min(other) }
            }
            (Node::Unknown { .. }, known) | (known, _) => known.clone(),
        })
    }
}
