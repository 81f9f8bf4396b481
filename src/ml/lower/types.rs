//! From OCaml's types to the core's. An unknown that was never generalised becomes `int`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::anf::{Constructor, DataId, DataType, Field, Type, TypeVar};
use crate::ml::types::{Data, Head, MAX_TYPE_SIZE, Ty, too_large};
use crate::source::Span;

#[derive(Default)]
pub struct Translation {
    /// Each with its size as a tree.
    done: FxHashMap<Ty, (Type, usize)>,
    data: FxHashMap<Data, DataId>,
    parameters: usize,
    /// What type parameters stand for outside their own group.
    renaming: FxHashMap<TypeVar, Type>,
}

impl Lowerer<'_> {
    pub(super) fn ty(&mut self, ty: Ty, span: Span) -> Type {
        let Some((ty, _)) = self.translate(ty, MAX_TYPE_SIZE, span) else {
            self.reject(too_large(span));
            return Type::INT;
        };
        let renaming = &self.types.renaming;
        if renaming.is_empty() {
            ty
        } else {
            ty.substitute(&|parameter| renaming.get(&parameter).cloned())
        }
    }

    fn translate(&mut self, ty: Ty, depth: usize, span: Span) -> Option<(Type, usize)> {
        let types = &self.typed.types;
        let ty = types.root(ty);
        if let Some(done) = self.types.done.get(&ty) {
            return Some(done.clone());
        }
        let (mut parts, mut size) = (Vec::new(), 1);
        for argument in types.arguments(ty).iter() {
            let (part, own) = self.translate(*argument, depth.checked_sub(1)?, span)?;
            parts.push(part);
            size += own;
        }
        let part = |at: usize| Arc::new(parts[at].clone());
        let translated = match types.head(ty) {
            _ if size > MAX_TYPE_SIZE => return None,
            None | Some(Head::Int) => Type::INT,
            Some(Head::Bool) => Type::Bool,
            Some(Head::Char) => Type::Char,
            Some(Head::Float) => Type::Float,
            Some(Head::String) => Type::String,
            Some(Head::Tuple) => Type::Tuple(parts.into()),
            Some(Head::Arrow) => Type::Arrow(part(0), part(1)),
            Some(Head::Array) => Type::Array(part(0)),
            Some(Head::Data(Data::REF)) => Type::Ref(part(0)),
            Some(Head::Data(data)) => Type::Data(self.data(data, span), parts.into()),
        };
        self.types.done.insert(ty, (translated.clone(), size));
        Some((translated, size))
    }

    pub(super) fn data(&mut self, data: Data, span: Span) -> DataId {
        if let Some(id) = self.types.data.get(&data) {
            return *id;
        }
        let declaration = self.typed.types.data(data);
        let id = DataId::new(self.program.data.len());
        self.types.data.insert(data, id);
        let parameters = self.type_parameters(&declaration.parameters);
        let (name, form) = (declaration.name.clone(), declaration.form);
        self.program.data.push(DataType { name, parameters, constructors: Vec::new(), form });
        for constructor in &declaration.constructors {
            let fields = constructor.fields.iter().map(|field| {
                let ty = self.ty(field.ty, span);
                let ty = if field.mutable { Type::Ref(Arc::new(ty)) } else { ty };
                Field { name: field.name.clone(), ty, mutable: field.mutable }
            });
            let constructor =
                Constructor { name: constructor.name.clone(), fields: fields.collect() };
            self.program.data[id.index()].constructors.push(constructor);
        }
        id
    }

    /// Makes these unknowns the parameters of a group or of a data type.
    pub(super) fn type_parameters(&mut self, unknowns: &[Ty]) -> Vec<TypeVar> {
        let parameter = |unknown: &Ty| {
            let root = self.typed.types.root(*unknown);
            if let Some((Type::Parameter(parameter), _)) = self.types.done.get(&root) {
                return *parameter;
            }
            let parameter = self.fresh_parameter();
            self.types.done.insert(root, (Type::Parameter(parameter), 1));
            parameter
        };
        unknowns.iter().map(parameter).collect()
    }

    pub(super) fn fresh_parameter(&mut self) -> TypeVar {
        self.types.parameters += 1;
        TypeVar::new(self.types.parameters - 1)
    }

    /// Runs `inside` with these generalised unknowns, and no others, standing for these types.
    pub(super) fn at_types<T>(
        &mut self,
        unknowns: &[Ty],
        types: &[Type],
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let renaming = self.type_parameters(unknowns).into_iter().zip(types.iter().cloned());
        let outer = std::mem::replace(&mut self.types.renaming, renaming.collect());
        let result = inside(self);
        self.types.renaming = outer;
        result
    }

    /// Whether this field of a record type is mutable.
    pub(super) fn is_mutable(&self, record: Ty, field: usize) -> bool {
        let types = &self.typed.types;
        types
            .as_data(record)
            .is_some_and(|data| types.data(data).constructors[0].fields[field].mutable)
    }
}
