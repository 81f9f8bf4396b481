//! From OCaml's types to the core's. An unknown that was never generalised becomes `int`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::anf::{
    Constructor, DataForm, DataId, DataLayout, DataType, Field, IntKind, Type, TypeVar,
};
use crate::ml::typed::Selector;
use crate::ml::types::{Data, Head, MAX_TYPE_SIZE, Row, Ty, too_large};
use crate::source::Span;

#[derive(Default)]
pub struct Translation {
    /// Each with its size as a tree.
    done: FxHashMap<Ty, (Type, usize)>,
    data: FxHashMap<Data, DataId>,
    /// The polymorphic variants, by their tags and whether each has a payload.
    variants: FxHashMap<Vec<(String, bool)>, DataId>,
    /// The polymorphic variants being translated. One that is met again is opaque there.
    around: Vec<Ty>,
    cycles_cut: usize,
    parameters: usize,
    /// What type parameters stand for outside their own group.
    renaming: FxHashMap<TypeVar, Type>,
}

impl Lowerer<'_> {
    pub(super) fn ty(&mut self, ty: Ty, span: Span) -> Type {
        self.ty_at(ty, &[], &[], span)
    }

    /// The type, with these of its generalised unknowns standing for these types.
    pub(super) fn ty_at(&mut self, ty: Ty, unknowns: &[Ty], types: &[Type], span: Span) -> Type {
        let parameters = self.type_parameters(&unknowns[..types.len()]);
        let ty = self.as_declared(ty, span);
        let renaming = &self.types.renaming;
        if renaming.is_empty() && parameters.is_empty() {
            return ty;
        }
        ty.substitute(&|parameter| match parameters.iter().position(|own| *own == parameter) {
            Some(position) => Some(types[position].clone()),
            None => renaming.get(&parameter).cloned(),
        })
    }

    fn as_declared(&mut self, ty: Ty, span: Span) -> Type {
        self.translate(ty, MAX_TYPE_SIZE, span).map(|(ty, _)| ty).unwrap_or_else(|| {
            self.reject(too_large(span));
            Type::INT
        })
    }

    fn translate(&mut self, ty: Ty, depth: usize, span: Span) -> Option<(Type, usize)> {
        let ty = self.typed.types.root(ty);
        if let Some(done) = self.types.done.get(&ty).filter(|_| self.types.around.is_empty()) {
            return Some(done.clone());
        }
        let cycles_cut = self.types.cycles_cut;
        let translated = self.translate_anew(ty, depth.checked_sub(1)?, span)?;
        if translated.1 > MAX_TYPE_SIZE {
            return None;
        }
        // Where a cycle is cut depends on where the walk began.
        if self.types.around.is_empty() || self.types.cycles_cut == cycles_cut {
            self.types.done.insert(ty, translated.clone());
        }
        Some(translated)
    }

    fn translate_anew(&mut self, ty: Ty, depth: usize, span: Span) -> Option<(Type, usize)> {
        let types = &self.typed.types;
        let boxed = |bits| Type::Int(IntKind { bits, signed: true });
        let Some(head) = types.head(ty) else {
            return match self.typed.erased.get(&ty) {
                Some(Some(only)) => self.translate(*only, depth, span),
                Some(None) => Some((Type::Opaque, 1)),
                None => Some(self.types.done.get(&ty).cloned().unwrap_or((Type::INT, 1))),
            };
        };
        let mut arguments = types.arguments(ty).to_vec();
        match head {
            Head::Tags => return self.translate_variant(ty, &types.row(ty)?, depth, span),
            Head::Data(data) if types.data(data).representation.is_some() => {
                return self.translate(types.represented(ty, span), depth, span);
            }
            Head::Data(data) if types.data(data).is_erased => arguments.clear(),
            Head::Row(_) => arguments.clear(),
            _ => {}
        }
        let (parts, size) = self.translate_each(&arguments, depth, span)?;
        let part = |at: usize| Arc::new(parts[at].clone());
        let translated = match head {
            // A row is no type, but it can be the argument of a polymorphic function.
            Head::Int | Head::Row(_) | Head::Tags => Type::INT,
            Head::Int32 => boxed(32),
            Head::Int64 | Head::NativeInt => boxed(64),
            Head::Bool => Type::Bool,
            Head::Char => Type::Char,
            Head::Float => Type::Float,
            Head::String => Type::String,
            Head::Tuple => Type::Tuple(parts.into()),
            Head::Arrow(_) => Type::Arrow(part(0), part(1)),
            Head::Array => Type::Array(part(0)),
            Head::Data(Data::REF) => Type::Ref(part(0)),
            Head::Data(data) if !types.data(data).constructors.is_empty() => {
                Type::Data(self.data(data, span), parts.into())
            }
            Head::Data(_) | Head::Unmodelled => Type::Opaque,
        };
        Some((translated, size))
    }

    fn translate_each(
        &mut self,
        types: &[Ty],
        depth: usize,
        span: Span,
    ) -> Option<(Vec<Type>, usize)> {
        let (mut parts, mut size) = (Vec::new(), 1);
        for ty in types {
            let (part, own) = self.translate(*ty, depth, span)?;
            parts.push(part);
            size += own;
        }
        Some((parts, size))
    }

    /// A data type with a constructor for each tag, and a parameter for each payload.
    fn translate_variant(
        &mut self,
        ty: Ty,
        row: &Row,
        depth: usize,
        span: Span,
    ) -> Option<(Type, usize)> {
        let types = &self.typed.types;
        if self.types.around.iter().any(|outer| types.are_equal(*outer, ty)) {
            self.types.cycles_cut += 1;
            return Some((Type::Opaque, 1));
        }
        let payloads: Vec<_> = row.tags.iter().filter_map(|tag| types.payload(*tag)).collect();
        self.types.around.push(ty);
        let translated = self.translate_each(&payloads, depth, span);
        self.types.around.pop();
        let (payloads, size) = translated?;
        let tags = row
            .tags
            .iter()
            .map(|tag| (format!("`{}", types.spelling(tag.name)), types.payload(*tag).is_some()));
        let others = row.rest.map(|_| (Constructor::OTHER_TAGS.to_owned(), false));
        let shape: Vec<_> = tags.chain(others).collect();
        if shape.is_empty() {
            return Some((Type::Opaque, 1));
        }
        let data = match self.types.variants.get(&shape) {
            Some(data) => *data,
            None => self.declare_variant(shape),
        };
        Some((Type::Data(data, payloads.into()), size))
    }

    fn declare_variant(&mut self, shape: Vec<(String, bool)>) -> DataId {
        let (mut parameters, mut constructors) = (Vec::new(), Vec::new());
        for (name, has_payload) in &shape {
            let parameter = has_payload.then(|| self.fresh_parameter());
            parameters.extend(parameter);
            let field =
                parameter.map(|it| Field { name: None, ty: Type::Parameter(it), mutable: false });
            constructors
                .push(Constructor { name: name.clone(), fields: field.into_iter().collect() });
        }
        let names: Vec<_> = shape.iter().map(|(name, _)| name.as_str()).collect();
        let (id, name) =
            (DataId::new(self.program.data.len()), format!("[ {} ]", names.join(" | ")));
        let (form, layout, internal) = (DataForm::Tags, DataLayout::AsDeclared, Vec::new());
        self.program.data.push(DataType { name, parameters, constructors, form, layout, internal });
        self.types.variants.insert(shape, id);
        id
    }

    pub(super) fn data(&mut self, data: Data, span: Span) -> DataId {
        if let Some(id) = self.types.data.get(&data) {
            return *id;
        }
        let declaration = self.typed.types.data(data);
        let id = DataId::new(self.program.data.len());
        self.types.data.insert(data, id);
        let kept = if declaration.is_erased { &[][..] } else { &declaration.parameters };
        let parameters = self.type_parameters(kept);
        self.type_parameters(&declaration.parameters);
        let (name, form) = (declaration.name.clone(), declaration.form);
        let (layout, internal) = (self.layout(data), super::layout::internal(declaration));
        let constructors = Vec::new();
        let own =
            DataType { name, parameters: parameters.clone(), constructors, form, layout, internal };
        self.program.data.push(own);
        let around = std::mem::take(&mut self.types.around);
        for constructor in &declaration.constructors {
            let fields = constructor.fields.iter().map(|field| {
                // A local type may mention a parameter of the function around it, too.
                let erase = |it| (!parameters.contains(&it)).then_some(Type::Opaque);
                let ty = self.as_declared(field.ty, span).substitute(&erase);
                let ty = if field.mutable { Type::Ref(Arc::new(ty)) } else { ty };
                Field { name: field.name.clone(), ty, mutable: field.mutable }
            });
            let constructor =
                Constructor { name: constructor.name.clone(), fields: fields.collect() };
            self.program.data[id.index()].constructors.push(constructor);
        }
        self.types.around = around;
        id
    }

    /// Makes these unknowns the parameters of a group or of a data type.
    pub(super) fn type_parameters(&mut self, unknowns: &[Ty]) -> Vec<TypeVar> {
        let parameter = |unknown: &Ty| {
            let root = self.typed.types.root(*unknown);
            if self.typed.erased.contains_key(&root) {
                return self.fresh_parameter();
            } else if let Some((Type::Parameter(parameter), _)) = self.types.done.get(&root) {
                return *parameter;
            }
            let parameter = self.fresh_parameter();
            self.types.done.insert(root, (Type::Parameter(parameter), 1));
            parameter
        };
        unknowns.iter().map(parameter).collect()
    }

    /// The unknown that each type parameter stands for.
    pub(super) fn unknowns_of_parameters(&self) -> FxHashMap<TypeVar, Ty> {
        let all = self.types.done.iter().filter_map(|(ty, (own, _))| match own {
            Type::Parameter(parameter) if self.typed.types.head(*ty).is_none() => {
                Some((*parameter, *ty))
            }
            _ => None,
        });
        all.filter(|(_, ty)| !self.typed.erased.contains_key(ty)).collect()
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

    /// The position of a constructor in a data type of the core, unless it is a tag that this lacks.
    pub(super) fn position(&self, selector: &Selector, ty: &Type) -> Option<usize> {
        match (selector, ty) {
            (Selector::At(at) | Selector::Indexed { at, .. }, Type::Data(..)) => Some(*at),
            (Selector::Tag(tag), Type::Data(data, _)) => {
                let name = format!("`{}", self.typed.types.spelling(*tag));
                self.program.data_type(*data).constructor_named(&name)
            }
            _ => None,
        }
    }

    /// What each field under this constructor holds, and whether it does so in a reference.
    pub(super) fn fields(&self, ty: &Type, constructor: usize) -> Vec<(Type, bool)> {
        match ty {
            Type::Tuple(parts) => parts.iter().map(|part| (part.clone(), false)).collect(),
            Type::Ref(content) => vec![(Type::clone(content), true)],
            Type::Data(data, arguments) => {
                let definition = self.program.data_type(*data);
                let types = definition.field_types(constructor, arguments).into_iter();
                let content = |(field, ty): (&Field, Type)| match ty {
                    Type::Ref(content) if field.mutable => (Type::clone(&content), true),
                    ty => (ty, false),
                };
                definition.constructors[constructor].fields.iter().zip(types).map(content).collect()
            }
            _ => Vec::new(),
        }
    }
}
