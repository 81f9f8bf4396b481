//! The items of a signature: each is matched with a module's own, or declares a new one.

use std::rc::Rc;

use super::declaration::Counterparts;
use super::module::Module;
use super::module_type::{ModuleType, Provider, Realisation, Refinement, Replacement};
use super::scope::Scope;
use super::skip::{is_skip, unmodelled};
use super::value::Value;
use super::value_item::{lacking, refuse_misfits};
use super::{Site, Typer};
use crate::ml::Outcome;
use crate::ml::syntax::{self, Item, ItemKind, Name, Type, TypeDeclaration};
use crate::ml::types::{Data, Head, Mode, Scheme};
use crate::source::Span;

/// One signature, as it is being read.
struct Reading<'r> {
    how: &'r Realisation,
    actual: Option<Rc<Scope>>,
    refinements: &'r [Refinement],
}

impl Reading<'_> {
    /// The constraints on this name that pass the test.
    fn on<'s>(
        &'s self,
        name: &'s Name,
        test: fn(&Replacement) -> bool,
    ) -> impl Iterator<Item = &'s Refinement> {
        let all = self.refinements.iter();
        all.filter(move |it| {
            matches!(&it.path[..], [own] if own.text == name.text) && test(&it.replacement)
        })
    }
}

impl Typer<'_> {
    pub(super) fn signature_items(
        &mut self,
        items: &[Item],
        how: &Realisation,
        refinements: &[Refinement],
        span: Span,
    ) -> Outcome<Scope> {
        let actual = match how {
            Realisation::Matching { actual, .. } => Some(actual.structure(span)?.clone()),
            Realisation::Declaring(_) => None,
        };
        let (reading, mut exports) = (Reading { how, actual, refinements }, Scope::default());
        for item in items {
            let mut new = Scope::default();
            self.signature_item(item, &reading, &mut new)?;
            self.here.scope.open(&new);
            exports.open(&new);
        }
        Ok(exports)
    }

    fn signature_item(&mut self, item: &Item, reading: &Reading, new: &mut Scope) -> Outcome<()> {
        match &item.kind {
            ItemKind::Value(name, ty) => self.signature_value(name, ty, false, reading, new)?,
            ItemKind::External(own) => {
                self.signature_value(&own.name, &own.ty, true, reading, new)?
            }
            ItemKind::Types { substituted: true, declarations, .. } => {
                for declaration in declarations {
                    let scheme = self.abbreviation(declaration)?;
                    self.here.scope.types.insert(declaration.name.text.clone(), scheme);
                }
            }
            ItemKind::Types { recursive, declarations, .. } => {
                self.signature_types(*recursive, declarations, reading, new)?
            }
            ItemKind::Exception(one) => {
                self.signature_extensions(Data::EXN, &[], std::slice::from_ref(one), reading, new)?
            }
            ItemKind::Extension { parameters, path, constructors } => {
                let data = self.extensible(path)?;
                self.signature_extensions(data, parameters, constructors, reading, new)?
            }
            ItemKind::DeclaredModule { name, ty, substituted: true } => {
                let module = self.realise(ty, &Realisation::Declaring(Provider::Foreign), &[])?;
                self.here.scope.modules.insert(name.text.clone(), module);
            }
            ItemKind::DeclaredModule { name, ty, .. } => {
                self.signature_module(name, ty, reading, new)?
            }
            ItemKind::RecursiveModules(all) => {
                for (name, ..) in all {
                    let reason = unmodelled("recursive modules", item.span);
                    new.modules.insert(name.text.clone(), self.new_module(Scope::unread(*reason)));
                }
            }
            ItemKind::ModuleType { name, definition, substituted } => {
                let refinement =
                    reading.on(name, |it| matches!(it, Replacement::ModuleType(_))).next();
                // The module's own is the same, and first-class modules are known by theirs.
                let own = reading.actual.as_ref().and_then(|it| it.module_types.get(&name.text));
                let written = Rc::new(ModuleType::new(name, definition.as_ref(), &self.here));
                let ty = match (refinement, own) {
                    (Some(Refinement { replacement: Replacement::ModuleType(ty), .. }), _) => ty,
                    (_, Some(own)) if definition.is_none() => own,
                    _ => &written,
                };
                own.inspect(|own| self.packages.identify(ty, own));
                let is_kept = !substituted && !refinement.is_some_and(|it| it.substituted);
                let scope = if is_kept { new } else { &mut self.here.scope };
                scope.module_types.insert(name.text.clone(), ty.clone());
            }
            ItemKind::Open(module) => {
                let opened = self.module_for_types(module)?;
                self.here.scope.open(opened.structure(module.span)?);
            }
            ItemKind::IncludeType(ty) => {
                let included = self.realise(ty, reading.how, reading.refinements)?;
                new.open(included.structure(ty.span)?);
            }
            ItemKind::Classes(names, _) => self.declare_classes(names, new),
            _ => {}
        }
        Ok(())
    }

    fn signature_value(
        &mut self,
        name: &Name,
        ty: &Type,
        is_external: bool,
        reading: &Reading,
        new: &mut Scope,
    ) -> Outcome<()> {
        let value = match (&reading.actual, reading.how) {
            (Some(actual), _) => self
                .match_value(name, ty, actual, is_external)
                .unwrap_or_else(|error| Value::Misfit(error.into())),
            (None, Realisation::Declaring(provider)) => self.declare_value(name, ty, *provider)?,
            (None, _) => unreachable!("a match has a module"),
        };
        new.values.insert(name.text.clone(), value);
        Ok(())
    }

    fn signature_types(
        &mut self,
        recursive: bool,
        group: &[TypeDeclaration],
        reading: &Reading,
        new: &mut Scope,
    ) -> Outcome<()> {
        let (mut declared, mut known) = (Vec::new(), Scope::default());
        let mut counterparts = Counterparts::default();
        for declaration in group {
            let name = &declaration.name;
            let refinements: Vec<_> =
                reading.on(name, |it| matches!(it, Replacement::Type(_))).collect();
            let is_kept = refinements.iter().all(|refinement| !refinement.substituted);
            let actual = reading.actual.as_ref().filter(|_| is_kept);
            let own = actual.map(|actual| self.counterpart(declaration, actual)).transpose()?;
            let given = refinements.first().and_then(|refinement| match &refinement.replacement {
                Replacement::Type(scheme) => Some((scheme.clone(), refinement.path[0].span)),
                _ => None,
            });
            if let (Some((given, place)), Some(own)) = (&given, &own) {
                self.same_scheme(given, own, name, *place)?;
            }
            let is_opaque = matches!(reading.how, Realisation::Matching { is_opaque: true, .. });
            let is_shared = |own: &Scheme| {
                !is_opaque && declaration.manifest.is_none()
                    || declaration.body == syntax::TypeBody::Extensible
                    || self.types().head(own.ty) == Some(Head::Unmodelled)
                        && declaration.body != syntax::TypeBody::Abstract
            };
            match given.map(|(scheme, _)| scheme).or(own.clone().filter(is_shared)) {
                Some(scheme) => {
                    self.bring_parts(
                        declaration,
                        scheme.ty,
                        if is_kept { new } else { &mut known },
                    );
                    let scope = if is_kept { &mut *new } else { &mut known };
                    scope.types.insert(name.text.clone(), scheme);
                }
                None => {
                    counterparts.actual.extend(own.map(|own| (name.text.clone(), own)));
                    declared.push(declaration.clone());
                }
            }
        }
        counterparts.provider = match reading.how {
            Realisation::Declaring(provider) => Some(*provider),
            Realisation::Matching { .. } => None,
        };
        if recursive {
            self.here.scope.open(new);
            self.here.scope.open(&known);
        }
        match self.declare_types(recursive, &declared, Some(&counterparts), new) {
            Err(error) if is_skip(&error) => {
                for declaration in &declared {
                    let scheme = self.unmodelled_scheme(0, declaration.name.span);
                    new.types.insert(declaration.name.text.clone(), scheme);
                }
            }
            result => result?,
        }
        self.here.scope.open(&known);
        Ok(())
    }

    /// The module's own type of a declaration's name.
    fn counterpart(&mut self, declaration: &TypeDeclaration, actual: &Scope) -> Outcome<Scheme> {
        let (name, arity) = (&declaration.name, declaration.parameters.len());
        match actual.types.get(&name.text) {
            Some(own) if self.types().head(own.ty) == Some(Head::Unmodelled) => {
                Ok(self.unmodelled_scheme(arity, name.span))
            }
            Some(own) => {
                super::annotation::check_arity(name, own.parameters.len(), arity)?;
                Ok(own.clone())
            }
            None if actual.unread.is_some() => Ok(self.unmodelled_scheme(arity, name.span)),
            None => Err(lacking("type", name)),
        }
    }

    /// Requires a signature's definition of a type to be the module's.
    pub(super) fn same_scheme(
        &mut self,
        said: &Scheme,
        own: &Scheme,
        name: &Name,
        place: Span,
    ) -> Outcome<()> {
        super::annotation::check_arity(name, own.parameters.len(), said.parameters.len())?;
        let arguments: Vec<_> =
            own.parameters.iter().map(|_| self.types().unknown(u32::MAX)).collect();
        let said = self.apply_scheme(said, &arguments, place)?;
        let own = self.apply_scheme(own, &arguments, place)?;
        let outcome = self.types().unify(said, own, Mode::Unsealed);
        outcome.map(drop).map_err(|clash| self.mismatch(clash, said, own, Site::Signature(place)))
    }

    fn signature_extensions(
        &mut self,
        data: Data,
        parameters: &[syntax::Parameter],
        extensions: &[syntax::Extension],
        reading: &Reading,
        new: &mut Scope,
    ) -> Outcome<()> {
        for extension in extensions {
            let name = extension.name();
            match (&reading.actual, reading.how) {
                (Some(actual), _) if let Some(own) = actual.constructors.get(&name.text) => {
                    self.match_extension(own, parameters, extension, new)?
                }
                (Some(actual), _) if actual.unread.is_none() => {
                    return Err(lacking("constructor", name));
                }
                (_, Realisation::Declaring(Provider::Package)) if data == Data::EXN => {
                    self.unpack_exception(extension, new)?
                }
                (_, Realisation::Declaring(Provider::Package)) => {
                    return Err(unmodelled("extensions in first-class modules", name.span));
                }
                // A client could give another name for, say, `Not_found`. A verdict lists that.
                (None, _) if self.here.is_from_client => {
                    self.program.clients_constructors.insert(name.text.to_string());
                    self.extend(data, parameters, extension, new)?
                }
                _ => self.extend(data, parameters, extension, new)?,
            }
        }
        Ok(())
    }

    fn signature_module(
        &mut self,
        name: &Name,
        ty: &syntax::ModuleType,
        reading: &Reading,
        new: &mut Scope,
    ) -> Outcome<()> {
        let given: Vec<_> = reading.on(name, |it| matches!(it, Replacement::Module(_))).collect();
        let module = match (given.first(), reading.how) {
            (Some(Refinement { replacement: Replacement::Module(module), .. }), how) => match how {
                Realisation::Declaring(Provider::Package) => {
                    return Err(unmodelled("`with module` in first-class modules", name.span));
                }
                // The constraint gives its types, but the values are still the module's own.
                Realisation::Matching { actual, .. } if !given[0].substituted => {
                    let actual = self.own_module(actual, name)?;
                    self.realise_like(
                        module,
                        &Realisation::Matching { actual, is_opaque: false },
                        &[],
                        name.span,
                    )?
                }
                Realisation::Declaring(provider) if !given[0].substituted => {
                    self.realise_like(module, &Realisation::Declaring(*provider), &[], name.span)?
                }
                _ => module.clone(),
            },
            (_, how) => {
                let how = match how {
                    _ if matches!(*ty.kind, syntax::ModuleTypeKind::Alias(_)) => how.clone(),
                    Realisation::Matching { actual, is_opaque } => {
                        let actual = self.own_module(actual, name)?;
                        Realisation::Matching { actual, is_opaque: *is_opaque }
                    }
                    declaring => declaring.clone(),
                };
                let inner = inner_refinements(reading.refinements, name);
                self.inside_module(name, |this| this.realise(ty, &how, &inner))
                    .and_then(refuse_misfits)?
            }
        };
        let is_kept = given.iter().all(|refinement| !refinement.substituted);
        let scope = if is_kept { new } else { &mut self.here.scope };
        scope.modules.insert(name.text.clone(), module);
        Ok(())
    }

    fn own_module(&self, actual: &Module, name: &Name) -> Outcome<Module> {
        self.submodule(actual, name).map_err(|_| lacking("module", name))
    }
}

/// The constraints on what is inside the module of this name.
fn inner_refinements(all: &[Refinement], module: &Name) -> Vec<Refinement> {
    let inner = all.iter().filter(|it| it.path.len() > 1 && it.path[0].text == module.text);
    inner.map(|it| Refinement { path: it.path[1..].to_vec(), ..it.clone() }).collect()
}
