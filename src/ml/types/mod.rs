//! OCaml's types as a graph under union-find, with levels for generalisation.

mod declaration;
mod row;
mod show;
mod unify;
mod variance;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::declaration::*;
pub use self::row::{Row, Tag};
pub use self::unify::{Clash, Mode};
pub use self::variance::Variance;
use super::{Outcome, error};
use crate::source::{Diagnostic, Span, index};

/// The most parts that a type may have.
pub const MAX_TYPE_SIZE: usize = 10_000;

index!(
    /// A node of [`Types`].
    Ty
);
index!(
    /// A label or a tag, spelt by [`Types::spelling`].
    Word
);

#[derive(Default)]
pub struct Types {
    table: RefCell<InPlaceUnificationTable<Ty>>,
    words: RefCell<IndexSet<Arc<str>>>,
    pub declarations: Vec<Declaration>,
    /// The public names of types that the library's private modules define.
    pub public_names: Vec<(String, Scheme)>,
    /// What the GADT patterns around the place being typed have shown abstract types to be.
    pub equations: Vec<(Data, Ty)>,
    /// How often two types were taken as equal although they are written differently.
    detours: Cell<usize>,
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
    Int32,
    Int64,
    NativeInt,
    Bool,
    Char,
    Float,
    String,
    Tuple,
    /// The parameter under an optional label is an `option`.
    Arrow(Label),
    Array,
    Data(Data),
    /// A polymorphic variant. Its one argument is a [`Row`].
    Tags,
    Row(row::Part),
    /// The type of an object, or one from a module that was not found. It fits every other.
    Unmodelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Positional,
    Named(Word),
    Optional(Word),
}

/// A type for all values of its parameters.
#[derive(Clone)]
pub struct Scheme {
    pub parameters: Rc<[Ty]>,
    pub ty: Ty,
}

impl Label {
    pub fn word(self) -> Option<Word> {
        match self {
            Label::Positional => None,
            Label::Named(word) | Label::Optional(word) => Some(word),
        }
    }

    pub fn is_optional(self) -> bool {
        matches!(self, Label::Optional(_))
    }
}

impl Types {
    pub fn unknown(&self, level: u32) -> Ty {
        self.table.borrow_mut().new_key(Node::Unknown { level })
    }

    pub fn known(&self, head: Head, arguments: &[Ty], origin: Span) -> Ty {
        self.table.borrow_mut().new_key(Node::Known { head, arguments: arguments.into(), origin })
    }

    pub fn word(&self, text: &Arc<str>) -> Word {
        Word::new(self.words.borrow_mut().insert_full(text.clone()).0)
    }

    pub fn spelling(&self, word: Word) -> Arc<str> {
        self.words.borrow()[word.index()].clone()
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

    pub fn as_function(&self, ty: Ty) -> Option<(Label, Ty, Ty)> {
        match self.node(ty) {
            Node::Known { head: Head::Arrow(label), arguments, .. } => {
                Some((label, arguments[0], arguments[1]))
            }
            _ => None,
        }
    }

    pub fn as_arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        self.as_function(ty).map(|(_, from, to)| (from, to))
    }

    /// The parameters of a function, through all its arrows, and what is left.
    pub fn uncurry(&self, mut ty: Ty) -> (Vec<(Label, Ty)>, Ty) {
        let mut parameters = Vec::new();
        while let Some((label, from, to)) = self.as_function(ty) {
            parameters.push((label, from));
            ty = to;
        }
        (parameters, ty)
    }

    /// Stops any `let` deeper than `level` from generalising these.
    pub fn keep_at(&self, level: u32, unknowns: &[Ty]) {
        for unknown in unknowns {
            self.table.borrow_mut().union_value(*unknown, Node::Unknown { level });
        }
    }

    /// The distinct parts of the types from left to right, unless there are too many.
    pub fn parts(&self, types: &[Ty]) -> Option<Vec<Ty>> {
        self.parts_within(types, |_| true)
    }

    /// The same, without looking inside a part whose head fails the test.
    fn parts_within(&self, types: &[Ty], enters: impl Fn(Head) -> bool) -> Option<Vec<Ty>> {
        let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<Ty> = types.iter().rev().copied().collect();
        while let Some(ty) = pending.pop().map(|ty| self.root(ty)) {
            if seen.insert(ty) {
                parts.push(ty);
                if let Node::Known { head, arguments, .. } = self.node(ty)
                    && enters(head)
                {
                    pending.extend(arguments.iter().rev());
                }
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

    /// Whether it is an unknown, or a locally abstract type, that nothing at `level` knows of.
    pub fn is_deeper(&self, ty: Ty, level: u32) -> bool {
        match self.node(ty) {
            Node::Unknown { level: own } => own > level,
            Node::Known { head: Head::Data(data), .. } => {
                matches!(self.data(data).nature, Nature::Local { level: own } if own > level)
            }
            Node::Known { .. } => false,
        }
    }

    /// The unknowns of the types that nothing at `level` or outside it knows of.
    pub fn generalisable(&self, types: &[Ty], level: u32, place: Span) -> Outcome<Vec<Ty>> {
        let mut unknowns = self.unknowns(types).ok_or_else(|| too_large(place))?;
        unknowns.retain(|ty| self.is_deeper(*ty, level));
        Ok(unknowns)
    }

    /// A copy of `ty` with arguments for parameters. Parts from other files now come from `place`.
    pub fn substitute(&self, ty: Ty, parameters: &[Ty], arguments: &[Ty], place: Span) -> Ty {
        self.substitute_each(&[ty], parameters, arguments, place)[0]
    }

    pub fn substitute_each(
        &self,
        types: &[Ty],
        parameters: &[Ty],
        arguments: &[Ty],
        place: Span,
    ) -> Vec<Ty> {
        let roots = parameters.iter().map(|parameter| self.root(*parameter));
        let mut copies = roots.zip(arguments.iter().copied()).collect();
        types.iter().map(|ty| self.copy(*ty, &mut copies, place)).collect()
    }

    fn copy(&self, ty: Ty, copies: &mut FxHashMap<Ty, Ty>, place: Span) -> Ty {
        let ty = self.root(ty);
        if let Some(copy) = copies.get(&ty) {
            return *copy;
        }
        let Node::Known { head, arguments, origin } = self.node(ty) else { return ty };
        // A polymorphic variant may contain itself, so its copy needs a name before it is made.
        let forward = (head == Head::Tags).then(|| self.unknown(u32::MAX));
        copies.extend(forward.map(|forward| (ty, forward)));
        let arguments: Vec<_> = arguments.iter().map(|ty| self.copy(*ty, copies, place)).collect();
        let copy =
            self.known(head, &arguments, if origin.file == place.file { origin } else { place });
        forward.inspect(|forward| self.table.borrow_mut().union(*forward, copy));
        copies.insert(ty, copy);
        copy
    }

    /// Whether `test` holds of a part of `ty`, or of a part of what a declared type in it holds.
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
                    pending.extend(self.data(data).representation);
                }
            }
        }
        false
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
