//! Declarations of variants, records and abstract types, in a structure or in a signature.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::module_type::Provider;
use super::scope::{ConstructorName, Scope};
use super::skip::unmodelled;
use super::{Typer, distinct};
use crate::anf::DataForm;
use crate::ml::syntax::{self, RowBound, Type, TypeBody, TypeDeclaration, TypeKind};
use crate::ml::types::*;
use crate::ml::{Outcome, error};
use crate::source::Span;

/// What the types of a signature stand for.
#[derive(Default)]
pub struct Counterparts {
    /// Those of the module that it is matched with.
    pub actual: FxHashMap<Arc<str>, Scheme>,
    /// Where the module comes from, if it is only declared.
    pub provider: Option<Provider>,
}

impl Typer<'_> {
    pub(super) fn declare_types(
        &mut self,
        recursive: bool,
        group: &[TypeDeclaration],
        signature: Option<&Counterparts>,
        new: &mut Scope,
    ) -> Outcome<()> {
        let is_row =
            |it: &&Type| matches!(&it.kind, TypeKind::Tags(row) if row.bound != RowBound::Exact);
        let mut private =
            group.iter().filter(|it| it.private).filter_map(|it| it.manifest.as_ref());
        private
            .find(is_row)
            .map_or(Ok(()), |row| Err(unmodelled("private row types", row.span)))?;
        let is_abbreviation = |it: &&TypeDeclaration| {
            it.manifest.is_some() && !(it.private && it.body == TypeBody::Abstract)
        };
        let (abbreviations, others): (Vec<_>, Vec<_>) = group.iter().partition(is_abbreviation);
        let mut fresh = Vec::new();
        for declaration in others {
            fresh.push((declaration, self.new_type(declaration, signature, new)?));
        }
        if recursive {
            self.here.scope.open(new);
        }
        self.abbreviations(recursive, abbreviations.clone(), new)?;
        for declaration in abbreviations {
            let (name, scheme) = (&declaration.name, new.types[&declaration.name.text].clone());
            self.bring_parts(declaration, scheme.ty, new);
            if let Some(own) = signature.and_then(|it| it.actual.get(&name.text)) {
                let place = declaration.manifest.as_ref().map_or(name.span, |it| it.span);
                self.same_scheme(&scheme, own, name, place)?;
            }
        }
        let mut members: Vec<Data> = fresh.iter().map(|(_, data)| *data).collect();
        // Of two records with a field of one name, the first is meant, and so it is added last.
        for (declaration, data) in fresh.iter().rev() {
            let constructors = self.constructors(declaration, *data, signature, &mut members)?;
            self.program.types.data_mut(*data).constructors = constructors;
            self.bring_parts(declaration, self.base(Head::Data(*data), declaration.name.span), new);
        }
        self.erase_if_irregular(&members);
        let is_inferred = |data: &Data| {
            let own = self.types().data(*data);
            !own.is_indexed() && own.constructors.first().is_some_and(|it| it.name != ABSTRACT)
        };
        let inferred: Vec<_> = members.iter().copied().filter(is_inferred).collect();
        self.program.types.infer_variance(&inferred);
        for (declaration, data) in fresh {
            self.take_variance(declaration, data, !inferred.contains(&data));
            self.link_to_representation(data, declaration.name.span)?;
        }
        Ok(())
    }

    /// Declares the type, without its constructors, and adds its name to `new`.
    fn new_type(
        &mut self,
        written: &TypeDeclaration,
        signature: Option<&Counterparts>,
        new: &mut Scope,
    ) -> Outcome<Data> {
        let (name, span) = (&written.name, written.name.span);
        let parameters = self.type_parameters(&written.parameters)?;
        let (types, key) = (self.types(), (self.here.application, span));
        let own = signature.and_then(|it| it.actual.get(&name.text));
        let is_abstract = written.body == TypeBody::Abstract && !written.private;
        let (nature, representation) = match (self.applications.types.get(&key), own) {
            (Some(first), _) => {
                (Nature::Repeated, Some(types.known(Head::Data(*first), &parameters, span)))
            }
            (_, Some(own)) => {
                (Nature::Sealed, Some(types.substitute(own.ty, &own.parameters, &parameters, span)))
            }
            _ => match signature.and_then(|it| it.provider).filter(|_| is_abstract) {
                // As with a type variable of an entry point.
                Some(Provider::Argument) if parameters.is_empty() => {
                    (Nature::Unknown, Some(self.base(Head::Int, span)))
                }
                Some(_) => (Nature::Unknown, None),
                None => (Nature::Defined, None),
            },
        };
        let path = format!("{}{}", self.here.prefix, name.text);
        let data = self.program.types.declare(Declaration {
            form: match written.body {
                TypeBody::Record(_) => DataForm::Record,
                TypeBody::Extensible => DataForm::Exception,
                _ => DataForm::Variant,
            },
            access: match (self.here.is_hidden, written.private) {
                (true, _) => Access::Hidden,
                (_, true) => Access::Private(None),
                _ => Access::Public,
            },
            representation,
            is_erased: written.body == TypeBody::Extensible,
            ..Declaration::new(path, parameters.clone(), nature)
        });
        self.applications.types.entry(key).or_insert(data);
        // A constraint restricts the arguments that the name can be given, and not the type itself.
        let mut formal = parameters;
        if !written.constraints.is_empty() {
            formal = self.type_parameters(&written.parameters)?;
            self.with_parameters(&written.parameters, &formal, |this| this.constrain(written))?;
        }
        let ty = self.types().known(Head::Data(data), &formal, span);
        new.types.insert(name.text.clone(), Scheme { parameters: formal.into(), ty });
        Ok(data)
    }

    /// Adds the inline records that it declares to `members`.
    fn constructors(
        &mut self,
        written: &TypeDeclaration,
        data: Data,
        signature: Option<&Counterparts>,
        members: &mut Vec<Data>,
    ) -> Outcome<Vec<Rc<Constructor>>> {
        let parameters = self.types().data(data).parameters.clone();
        let constructors = match &written.body {
            TypeBody::Variants(variants) => {
                distinct("constructor", variants.iter().map(|variant| &variant.name))?;
                let each = |it| self.variant(it, data, &written.parameters, members).map(Rc::new);
                variants.iter().map(each).collect()
            }
            TypeBody::Record(fields) => (self)
                .with_parameters(&written.parameters, &parameters, |this| {
                    this.declared_fields(fields, Some(&written.parameters))
                })
                .map(|fields| vec![Constructor::new("", fields)]),
            TypeBody::Abstract if written.private => {
                let manifest = self.manifest(written, &parameters)?;
                let own = self.program.types.data_mut(data);
                own.access = Access::Private(Some(manifest));
                if own.representation.is_none() {
                    (own.nature, own.representation) = (Nature::Sealed, Some(manifest));
                }
                Ok(Vec::new())
            }
            // An abstract type has values, which only an `external` can make and tell apart.
            TypeBody::Abstract if signature.is_none() => {
                let state = Field::plain(None, self.base(Head::Int, written.name.span));
                Ok(vec![Constructor::new(ABSTRACT, vec![state])])
            }
            TypeBody::Abstract | TypeBody::Extensible => Ok(Vec::new()),
        };
        constructors.map_err(|error| match written.constraints.first() {
            Some((first, _)) => {
                unmodelled("a type variable that only a constraint binds", first.span)
            }
            None => error,
        })
    }

    /// Brings the constructors or fields that the declaration lists into a scope, as those of `ty`.
    pub(super) fn bring_parts(&self, written: &TypeDeclaration, ty: Ty, scope: &mut Scope) {
        let Some(data) = self.types().as_data(ty) else { return };
        let declaration = self.types().data(data);
        match &written.body {
            TypeBody::Variants(_) => {
                for (at, constructor) in declaration.constructors.iter().enumerate() {
                    let name = constructor.name.as_str().into();
                    scope.constructors.insert(name, ConstructorName::Own(data, at));
                }
            }
            TypeBody::Record(_) => {
                for name in declaration.fields().filter_map(|field| field.name.as_deref()) {
                    scope.fields.entry(name.into()).or_default().push(data);
                }
            }
            TypeBody::Abstract | TypeBody::Extensible => {}
        }
    }

    /// Annotations say what cannot be inferred. In the library they are trusted in any case.
    fn take_variance(&mut self, written: &TypeDeclaration, data: Data, is_unknown: bool) {
        let is_trusted = is_unknown || self.here.file.is_library;
        let own = &mut self.program.types.data_mut(data).variance;
        for (own, parameter) in own.iter_mut().zip(&written.parameters).filter(|_| is_trusted) {
            match parameter.variance {
                Some(syntax::Variance::Covariant) => *own = Variance::GIVES,
                Some(syntax::Variance::Contravariant) => *own = Variance::TAKES,
                None => {}
            }
        }
    }

    /// The core needs each use of a type within its own group to pass on the parameters unchanged.
    fn erase_if_irregular(&mut self, members: &[Data]) {
        let types = self.types();
        let roots = |all: &[Ty]| all.iter().map(|ty| types.root(*ty)).collect::<Vec<_>>();
        let is_irregular = |declaration: &Declaration| {
            let mut parts = declaration.fields().flat_map(|it| types.parts(&[it.ty])).flatten();
            declaration.is_indexed()
                || parts.any(|part| {
                    let arguments = roots(&types.arguments(part));
                    types.as_data(part).is_some_and(|used| members.contains(&used))
                        && !arguments.is_empty()
                        && arguments != roots(&declaration.parameters)
                })
        };
        if members.iter().any(|data| is_irregular(types.data(*data))) {
            members.iter().for_each(|data| self.program.types.data_mut(*data).is_erased = true);
        }
    }

    /// A type with constructors of its own and a representation must have the same constructors.
    fn link_to_representation(&mut self, data: Data, place: Span) -> Outcome<()> {
        let view = self.types().data(data);
        let Some(actual) = view.representation.filter(|_| !view.constructors.is_empty()) else {
            return Ok(());
        };
        let (nature, ours) = (view.nature.clone(), view.constructors.clone());
        let theirs =
            self.types().as_data(actual).map(|it| self.types().data(it).constructors.clone());
        let theirs = theirs.unwrap_or_default();
        let mut pairs = ours.iter().zip(&theirs);
        if ours.len() == theirs.len()
            && pairs.all(|(one, other)| {
                one.name == other.name
                    && self.link_constructor(one, other, &nature, Some((data, actual)))
            })
        {
            return Ok(());
        }
        let name = &self.types().data(data).name;
        let message =
            format!("the signature's `{name}` has other constructors or fields than the module's");
        Err(error("type", message, place, "it is declared here"))
    }
}

/// The one constructor of a type that a structure declares without a definition.
const ABSTRACT: &str = "<abstr>";
