//! Declarations of types and exceptions, and types as they are written.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::scope::{Scheme, Scope};
use super::{Typer, count, distinct};
use crate::anf::DataForm;
use crate::ml::syntax::{Name, Type, TypeBody, TypeDeclaration, TypeKind, Variant};
use crate::ml::types::{Constructor, Data, Declaration, Field, Head, Ty, too_large};
use crate::ml::{Outcome, error, unsupported};
use crate::source::Span;

impl Typer<'_> {
    /// The types that OCaml source cannot declare, or that the core has built in.
    pub(super) fn predefine(&mut self, nowhere: Span) {
        let element = self.unknown();
        let list = self.types().known(Head::Data(Data::LIST), &[element], nowhere);
        let contents = Field { name: Some("contents".to_owned()), ty: element, mutable: true };
        let lists = vec![constructor("[]", &[]), constructor("::", &[element, list])];
        let cell = vec![Constructor { name: String::new(), fields: vec![contents] }];
        let declared = [
            ("exn", vec![], DataForm::Exception, vec![]),
            ("list", vec![element], DataForm::List, lists),
            ("ref", vec![element], DataForm::Record, cell),
        ];
        for (name, parameters, form, constructors) in declared {
            let declaration = Declaration {
                name: name.to_owned(),
                parameters,
                form,
                constructors,
                hidden: false,
            };
            self.program.types.declarations.push(declaration);
        }
        let names = [
            ("int", Head::Int, 0),
            ("bool", Head::Bool, 0),
            ("char", Head::Char, 0),
            ("float", Head::Float, 0),
            ("string", Head::String, 0),
            ("unit", Head::Tuple, 0),
            ("array", Head::Array, 1),
            ("exn", Head::Data(Data::EXN), 0),
            ("list", Head::Data(Data::LIST), 1),
            ("ref", Head::Data(Data::REF), 1),
        ];
        for (name, head, arity) in names {
            let parameters: Rc<[Ty]> = vec![element; arity].into();
            let ty = self.types().known(head, &parameters, nowhere);
            self.initial.types.insert(name.into(), Scheme { parameters, ty });
        }
        self.initial.constructors.insert("::".into(), (Data::LIST, 1));
        self.initial.fields.insert("contents".into(), vec![Data::REF]);
    }

    /// A written type. A type variable stands for one type throughout its top-level definition.
    pub(super) fn annotation(&mut self, written: &Type) -> Outcome<Ty> {
        let parts = written.parts().into_iter().map(|part| self.annotation(part));
        let parts = parts.collect::<Outcome<Vec<_>>>()?;
        Ok(match &written.kind {
            TypeKind::Any => self.unknown(),
            TypeKind::Variable(name) => {
                let types = &self.program.types;
                *self
                    .here
                    .type_variables
                    .entry(name.text.clone())
                    .or_insert_with(|| types.unknown(1))
            }
            TypeKind::Tuple(_) => self.types().known(Head::Tuple, &parts, written.span),
            TypeKind::Arrow(..) => self.types().known(Head::Arrow, &parts, written.span),
            TypeKind::Labelled(..) | TypeKind::Refined(..) => parts[0],
            TypeKind::Named(path, _) => {
                let Scheme { parameters, ty } = self.lookup("type", path, |scope| &scope.types)?;
                check_arity(&path.name, parameters.len(), parts.len())?;
                let ty = self.types().substitute(ty, &parameters, &parts, written.span);
                self.types().parts(&[ty]).ok_or_else(|| too_large(written.span))?;
                match self.types().head(ty) {
                    Some(head) => {
                        self.types().known(head, &self.types().arguments(ty), written.span)
                    }
                    None => ty,
                }
            }
        })
    }

    /// A type in a declaration, where the only variables are the parameters.
    fn closed_type(&mut self, written: &Type, names: &[Name], parameters: &[Ty]) -> Outcome<Ty> {
        let is_free = |kind: &TypeKind| match kind {
            TypeKind::Variable(variable) => names.iter().all(|name| name.text != variable.text),
            _ => *kind == TypeKind::Any,
        };
        if let Some(free) = written.find(&is_free) {
            let message = "this type variable is not a parameter of the declaration";
            return Err(error("type", message, free.span, "not declared"));
        }
        let names = names.iter().map(|name| name.text.clone());
        self.here.type_variables = names.zip(parameters.iter().copied()).collect();
        self.annotation(written)
    }

    pub(super) fn declare_exception(&mut self, variant: &Variant, new: &mut Scope) -> Outcome<()> {
        let fields = variant.fields.iter().map(|field| self.closed_type(field, &[], &[]));
        let fields = fields.collect::<Outcome<Vec<_>>>()?;
        let name = format!("{}{}", self.here.prefix, variant.name.text);
        let all = &mut self.program.types.declarations[Data::EXN.index()].constructors;
        new.constructors.insert(variant.name.text.clone(), (Data::EXN, all.len()));
        all.push(constructor(&name, &fields));
        Ok(())
    }

    pub(super) fn declare_types(
        &mut self,
        recursive: bool,
        group: &[TypeDeclaration],
        new: &mut Scope,
    ) -> Outcome<()> {
        let first = self.types().declarations.len();
        let (mut abbreviations, mut fresh) = (Vec::new(), Vec::new());
        for declaration in group {
            distinct("type parameter", &declaration.parameters)?;
            let parameters: Vec<_> =
                declaration.parameters.iter().map(|_| self.unknown()).collect();
            let form = match &declaration.body {
                TypeBody::Abbreviation(body) => {
                    abbreviations.push((declaration, body, parameters));
                    continue;
                }
                TypeBody::Record(_) => DataForm::Record,
                TypeBody::Variants(_) | TypeBody::Abstract => DataForm::Variant,
            };
            let data = Data::new(self.types().declarations.len());
            let ty = self.types().known(Head::Data(data), &parameters, declaration.name.span);
            new.types.insert(
                declaration.name.text.clone(),
                Scheme { parameters: parameters[..].into(), ty },
            );
            let name = format!("{}{}", self.here.prefix, declaration.name.text);
            let hidden = self.here.is_hidden;
            self.program.types.declarations.push(Declaration {
                name,
                parameters,
                form,
                constructors: Vec::new(),
                hidden,
            });
            fresh.push((declaration, data));
        }
        if recursive {
            self.here.scope.open(new);
        }
        let mut waiting: FxHashSet<_> =
            abbreviations.iter().map(|(own, ..)| own.name.text.clone()).collect();
        while let Some((stuck, ..)) = abbreviations.first() {
            let is_waiting = |kind: &TypeKind| {
                matches!(kind, TypeKind::Named(path, _) if recursive && path.modules.is_empty()
                    && waiting.contains(&path.name.text))
            };
            let ready =
                abbreviations.iter().position(|(_, body, _)| body.find(&is_waiting).is_none());
            let message = format!("the abbreviation `{}` is cyclic", stuck.name.text);
            let ready = ready
                .ok_or_else(|| error("type", message, stuck.name.span, "it expands for ever"))?;
            let (declaration, body, parameters) = abbreviations.remove(ready);
            waiting.remove(&declaration.name.text);
            let ty = self.closed_type(body, &declaration.parameters, &parameters)?;
            let scheme = Scheme { parameters: parameters.into(), ty };
            if recursive {
                self.here.scope.types.insert(declaration.name.text.clone(), scheme.clone());
            }
            new.types.insert(declaration.name.text.clone(), scheme);
        }
        for (declaration, data) in fresh {
            let constructors = self.constructors(declaration, data, new)?;
            self.program.types.declarations[data.index()].constructors = constructors;
            self.refuse_irregular(data, first, declaration.name.span)?;
        }
        Ok(())
    }

    fn constructors(
        &mut self,
        declaration: &TypeDeclaration,
        data: Data,
        new: &mut Scope,
    ) -> Outcome<Vec<Constructor>> {
        let parameters = self.types().data(data).parameters.clone();
        let hidden_state = self.base(Head::Int, declaration.name.span);
        let mut field_type =
            |written| self.closed_type(written, &declaration.parameters, &parameters);
        let mut constructors = Vec::new();
        match &declaration.body {
            TypeBody::Variants(variants) => {
                distinct("constructor", variants.iter().map(|variant| &variant.name))?;
                for (at, Variant { name, fields }) in variants.iter().enumerate() {
                    let fields = fields.iter().map(&mut field_type).collect::<Outcome<Vec<_>>>()?;
                    constructors.push(constructor(&name.text, &fields));
                    new.constructors.entry(name.text.clone()).or_insert((data, at));
                }
            }
            TypeBody::Record(declared) => {
                distinct("field", declared.iter().map(|field| &field.name))?;
                let mut fields = Vec::new();
                for field in declared {
                    let name = Some(field.name.text.to_string());
                    fields.push(Field { name, ty: field_type(&field.ty)?, mutable: field.mutable });
                    new.fields.entry(field.name.text.clone()).or_default().insert(0, data);
                }
                constructors.push(Constructor { name: String::new(), fields });
            }
            // An abstract type has values, which only an `external` can make and tell apart.
            _ => constructors.push(constructor("<abstr>", &[hidden_state])),
        }
        Ok(constructors)
    }

    /// The core needs each use of a type within its own group to pass on the parameters unchanged.
    fn refuse_irregular(&self, data: Data, first_of_group: usize, place: Span) -> Outcome<()> {
        let types = self.types();
        let roots = |all: &[Ty]| all.iter().map(|ty| types.root(*ty)).collect::<Vec<_>>();
        let declaration = types.data(data);
        let mut parts = declaration.fields().flat_map(|field| types.parts(&[field.ty])).flatten();
        let is_irregular = parts.any(|part| {
            let arguments = roots(&types.arguments(part));
            types.as_data(part).is_some_and(|used| used.index() >= first_of_group)
                && !arguments.is_empty()
                && arguments != roots(&declaration.parameters)
        });
        if is_irregular {
            Err(unsupported("recursive types whose arguments change", place))
        } else {
            Ok(())
        }
    }
}

pub fn check_arity(name: &Name, wanted: usize, given: usize) -> Outcome<()> {
    if wanted == given {
        return Ok(());
    }
    let message = format!("the type `{}` takes {}", name.text, count(wanted, "argument"));
    Err(error("type", message, name.span, format!("it is given {given}")))
}

fn constructor(name: &str, fields: &[Ty]) -> Constructor {
    let fields = fields.iter().map(|ty| Field { name: None, ty: *ty, mutable: false });
    Constructor { name: name.to_owned(), fields: fields.collect() }
}
