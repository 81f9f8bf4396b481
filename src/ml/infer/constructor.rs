//! Constructors: their declarations, in a variant or added to an extensible type, and their uses.

use std::cell::Cell;
use std::rc::Rc;

use super::abbreviation::refuse_free_variables;
use super::scope::{ConstructorName, Scope};
use super::skip::unmodelled;
use super::{Site, Typer, count, distinct};
use crate::anf::DataForm;
use crate::ml::syntax::{self, Extension, Fields, Name, Parameter, Path, TypeKind, Variant};
use crate::ml::typed::{Binder, Expr, Kind, Pattern, Statement};
use crate::ml::types::*;
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

/// A constructor of an extensible type, as one of its names sees it.
pub struct Added {
    data: Data,
    description: Rc<Constructor>,
    original: Rc<Original>,
}

struct Original {
    description: Rc<Constructor>,
    /// Its place among the type's constructors. One of the library's gets it when it is first used.
    position: Cell<Option<usize>>,
    /// If the declaration can be evaluated many times: the number of this evaluation.
    instance: Option<Binder>,
}

/// The constructor that a name means at one use.
pub struct Chosen {
    pub data: Data,
    pub position: usize,
    pub description: Rc<Constructor>,
    /// A local exception holds this variable's value in a further field.
    pub instance: Option<Binder>,
}

impl Typer<'_> {
    /// A constructor of `data`. An inline record is a type of its own, which is added to `members`.
    pub(super) fn variant(
        &mut self,
        written: &Variant,
        data: Data,
        names: &[Parameter],
        members: &mut Vec<Data>,
    ) -> Outcome<Constructor> {
        let Variant { name, fields, result } = written;
        let owner = self.types().data(data);
        let (path, access) = (format!("{}.{}", owner.name, name.text), owner.access);
        let (names, mut parameters) = if result.is_some() {
            (&[][..], Vec::new())
        } else {
            (names, owner.parameters.clone())
        };
        let closed = result.is_none().then_some(names);
        let (mut own, result) = self.with_parameters(names, &parameters, |this| {
            let own = match fields {
                Fields::Record(fields) => this.declared_fields(fields, closed)?,
                Fields::Tuple(types) => (types.iter())
                    .map(|ty| this.field_of(ty, closed).map(|it| Field::plain(None, it.0)))
                    .collect::<Outcome<_>>()?,
            };
            Ok((own, result.as_ref().map(|result| this.annotation(result)).transpose()?))
        })?;
        let mut index = None;
        if let Some(result) = result {
            let all: Vec<_> = own.iter().map(|field| field.ty).chain([result]).collect();
            parameters = self.types().generalisable(&all, self.here.level, name.span)?;
            parameters.retain(|it| own.iter().all(|field| !field.quantified.contains(it)));
            self.erase(&parameters);
            index = Some(Index { variables: parameters.clone(), result });
        }
        if let Fields::Record(_) = fields {
            let record = self.program.types.declare(Declaration {
                form: DataForm::Record,
                constructors: vec![Constructor::new("", own)],
                access,
                is_erased: index.is_some(),
                ..Declaration::new(path, parameters.clone(), Nature::Defined)
            });
            members.push(record);
            let ty = self.types().known(Head::Data(record), &parameters, name.span);
            own = vec![Field::plain(None, ty)];
        }
        Ok(Constructor { name: name.text.to_string(), fields: own, index })
    }

    /// `closed` gives the only type variables that they may mention, unless they may mention any.
    pub(super) fn declared_fields(
        &mut self,
        written: &[syntax::FieldDeclaration],
        closed: Option<&[Parameter]>,
    ) -> Outcome<Vec<Field>> {
        distinct("field", written.iter().map(|field| &field.name))?;
        let field = |field: &syntax::FieldDeclaration| {
            let (ty, quantified) = self.field_of(&field.ty, closed)?;
            let name = Some(field.name.text.to_string());
            Ok(Field { name, ty, mutable: field.mutable, quantified: quantified.into() })
        };
        written.iter().map(field).collect()
    }

    /// A field's type, and the variables in which it is polymorphic.
    fn field_of(
        &mut self,
        written: &syntax::Type,
        closed: Option<&[Parameter]>,
    ) -> Outcome<(Ty, Vec<Ty>)> {
        closed.map_or(Ok(()), |parameters| refuse_free_variables(written, parameters))?;
        let TypeKind::Polymorphic { variables, body, .. } = &written.kind else {
            return Ok((self.annotation(written)?, Vec::new()));
        };
        let quantified = self.unknowns(variables.len());
        self.erase(&quantified);
        Ok((self.annotation_with(variables, &quantified, body)?, quantified))
    }

    /// Whether a signature's constructor has the fields of the module's own. `types` are the one
    /// that the signature declares, and the module's at the same parameters.
    pub(super) fn link_constructor(
        &mut self,
        view: &Constructor,
        actual: &Constructor,
        nature: &Nature,
        types: Option<(Data, Ty)>,
    ) -> bool {
        let place = self.nowhere();
        let parameters =
            types.map_or(Vec::new(), |(data, _)| self.types().data(data).parameters.clone());
        let fresh = self.unknowns(parameters.len());
        view.fields.len() == actual.fields.len()
            && view.fields.iter().zip(&actual.fields).all(|(one, other)| {
                let theirs = types
                    .map_or(other.ty, |(_, of)| self.types().at_arguments(other.ty, of, place));
                if let Some((ours, record)) = self.inline_record(one).zip(self.inline_record(other))
                {
                    let own = self.program.types.data_mut(ours);
                    (own.nature, own.representation) = (nature.clone(), Some(theirs));
                    let [one, other] =
                        [ours, record].map(|it| self.types().data(it).constructors[0].clone());
                    let is_indexed = view.index.is_some();
                    return is_indexed
                        || self.link_constructor(&one, &other, nature, Some((ours, theirs)));
                }
                let is_comparable =
                    *nature == Nature::Sealed && view.index.is_none() && one.quantified.is_empty();
                let both =
                    self.types().substitute_each(&[one.ty, theirs], &parameters, &fresh, place);
                (&one.name, one.mutable) == (&other.name, other.mutable)
                    && (!is_comparable
                        || self.types().unify(both[0], both[1], Mode::Unsealed).is_ok())
            })
    }

    fn inline_record(&self, field: &Field) -> Option<Data> {
        let data = self.types().as_data(field.ty).filter(|_| field.name.is_none())?;
        let last = self.types().data(data).name.rsplit('.').next()?;
        last.starts_with(char::is_uppercase)
            .then_some(data)
            .filter(|data| !matches!(self.types().data(*data).nature, Nature::Package(_)))
    }

    pub(super) fn extensible(&mut self, path: &Path) -> Outcome<Data> {
        let ty = self.named_type(path)?.ty;
        if self.types().head(ty) == Some(Head::Unmodelled) {
            return Err(unmodelled(&format!("the type `{path}`"), path.span()));
        }
        let data = self.types().as_data(ty).filter(|data| self.types().data(*data).is_extensible());
        let message = format!("the type `{path}` is not extensible");
        data.ok_or_else(|| error("type", message, path.span(), "it is not declared with `..`"))
    }

    pub(super) fn declare_exception(
        &mut self,
        written: &Extension,
        new: &mut Scope,
    ) -> Outcome<()> {
        if self.here.file.is_users && matches!(written, Extension::New(_)) {
            self.declared_exceptions.push(written.name().text.clone());
        }
        self.extend(Data::EXN, &[], written, new)
    }

    pub(super) fn extend(
        &mut self,
        data: Data,
        parameters: &[Parameter],
        written: &Extension,
        new: &mut Scope,
    ) -> Outcome<()> {
        let variant = match written {
            Extension::New(variant) => variant,
            Extension::Alias(name, path) => {
                let meant = self.lookup("constructor", path, |scope| &scope.constructors)?;
                new.constructors.insert(name.text.clone(), meant);
                return Ok(());
            }
        };
        let mut description = self.variant(variant, data, parameters, &mut Vec::new())?;
        description.name = format!("{}{}", self.here.prefix, description.name);
        let description = Rc::new(description);
        let instance = self.here.is_local.then(|| self.count_evaluation(&variant.name));
        let original =
            Original { description: description.clone(), position: Cell::new(None), instance };
        let added = Added { data, description, original: Rc::new(original) };
        // Each constructor makes every exception larger for the prover.
        if self.here.file.is_users || self.here.prefix.is_empty() {
            self.position(&added);
        }
        new.constructors.insert(variant.name.text.clone(), ConstructorName::Added(Rc::new(added)));
        Ok(())
    }

    fn count_evaluation(&mut self, name: &Name) -> Binder {
        let (ty, span) = (self.base(Head::Int, name.span), name.span);
        let binder = self.new_binder(name, ty);
        let fresh = Expr { kind: Kind::Fresh, ty, span };
        self.output.statements.push(Statement::Value(
            Pattern::variable(binder, ty, span),
            fresh,
            span,
        ));
        binder
    }

    /// The module's own constructor, with the fields that a signature gives it.
    pub(super) fn match_extension(
        &mut self,
        own: &ConstructorName,
        parameters: &[Parameter],
        written: &Extension,
        new: &mut Scope,
    ) -> Outcome<()> {
        let name = written.name();
        let (ConstructorName::Added(own), Extension::New(variant)) = (own, written) else {
            new.constructors.insert(name.text.clone(), own.clone());
            return Ok(());
        };
        let description = Rc::new(self.variant(variant, own.data, parameters, &mut Vec::new())?);
        if !self.link_constructor(&description, &own.description, &Nature::Sealed, None) {
            let message = format!(
                "the signature's `{}` has other fields than the module's",
                variant.name.text
            );
            return Err(error("type", message, variant.name.span, "it is declared here"));
        }
        let added = Added { data: own.data, description, original: own.original.clone() };
        new.constructors.insert(variant.name.text.clone(), ConstructorName::Added(Rc::new(added)));
        Ok(())
    }

    fn position(&mut self, added: &Added) -> usize {
        let Original { description, position, instance } = &*added.original;
        position.get().unwrap_or_else(|| {
            let (mut whole, place) = (Constructor::clone(description), self.nowhere());
            whole
                .fields
                .extend(instance.map(|_| Field::plain(Some(""), self.base(Head::Int, place))));
            let parameters = &self.types().data(added.data).parameters;
            let ty = self.types().known(Head::Data(added.data), parameters, place);
            let owner =
                self.types().as_data(self.types().represented(ty, place)).unwrap_or(added.data);
            let own = self.types().data(added.data).parameters.clone();
            self.erase(&own);
            let all = &mut self.program.types.data_mut(owner).constructors;
            all.push(Rc::new(whole));
            position.set(Some(all.len() - 1));
            all.len() - 1
        })
    }

    /// A constructor. As in OCaml, one of the expected type wins over a later one of its name.
    pub(super) fn constructor(&mut self, path: &Path, expected: Ty) -> Outcome<Chosen> {
        let named = self.lookup("constructor", path, |scope| &scope.constructors);
        let directed = self.types().as_data(expected).and_then(|data| {
            let own = self.types().data(data);
            let is_visible =
                !own.is_extensible() && (!own.is_hidden() || self.here.file.is_library);
            let at = own.constructors.iter().position(|it| it.name == *path.name.text);
            let is_named = path.modules.is_empty() || named.is_ok();
            at.filter(|_| is_visible && is_named).map(|at| ConstructorName::Own(data, at))
        });
        Ok(match directed.map_or(named, Ok)? {
            ConstructorName::Own(data, position) => {
                let description = self.types().data(data).constructors[position].clone();
                Chosen { data, position, description, instance: None }
            }
            ConstructorName::Packed(_) => {
                return Err(unmodelled(
                    "this use of a first-class module's exception",
                    path.span(),
                ));
            }
            ConstructorName::Added(added) => Chosen {
                data: added.data,
                position: self.position(&added),
                description: added.description.clone(),
                instance: added.original.instance,
            },
        })
    }

    /// Requires `ty` to be the constructor's type, and gives the types of its fields.
    pub(super) fn fields_of(&mut self, chosen: &Chosen, ty: Ty, site: Site) -> Outcome<Vec<Ty>> {
        let mut types: Vec<_> = chosen.description.fields.iter().map(|field| field.ty).collect();
        let Some(Index { variables, result }) = &chosen.description.index else {
            let parameters = &self.types().data(chosen.data).parameters;
            let arguments = self.shaped(Head::Data(chosen.data), parameters.len(), ty, site)?;
            return Ok(self.types().substitute_each(&types, parameters, &arguments, site.span()));
        };
        types.push(*result);
        let fresh = self.unknowns(variables.len());
        let mut types = self.types().substitute_each(&types, variables, &fresh, site.span());
        types.pop().map_or(Ok(()), |result| self.agree(result, ty, site))?;
        Ok(types)
    }

    /// The position of the constructor that a specification names, and the types of its fields.
    pub(super) fn constructor_fields(
        &mut self,
        path: &Path,
        ty: Ty,
        site: Site,
    ) -> Outcome<(usize, Vec<Ty>)> {
        let chosen = self.constructor(path, ty)?;
        Ok((chosen.position, self.fields_of(&chosen, ty, site)?))
    }

    pub(super) fn refuse_private(&self, data: Data, span: Span) -> Outcome<()> {
        let declaration = self.types().data(data);
        if !matches!(declaration.access, Access::Private(_)) || declaration.is_extensible() {
            return Ok(());
        }
        let message = format!("the type `{}` is private", declaration.name);
        Err(error("type", message, span, "only its own module can make or change its values"))
    }
}

pub fn wrong_arity(constructor: &Path, wanted: usize, given: usize, span: Span) -> Box<Diagnostic> {
    let message = format!("the constructor `{constructor}` has {}", count(wanted, "field"));
    error("type", message, span, format!("it is given {given}"))
}
