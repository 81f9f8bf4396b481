//! Type abbreviations, and the parameters that every declaration of a type has.

use super::scope::Scope;
use super::skip::unmodelled;
use super::{Site, Typer, distinct};
use crate::ml::syntax::{Name, Parameter, RowField, Type, TypeDeclaration, TypeKind};
use crate::ml::types::{Scheme, Ty};
use crate::ml::{Outcome, error};

impl Typer<'_> {
    /// Parameters belong to no `let`.
    pub(super) fn type_parameters(&self, written: &[Parameter]) -> Outcome<Vec<Ty>> {
        distinct("type parameter", written.iter().map(|parameter| &parameter.name))?;
        Ok(written.iter().map(|_| self.types().unknown(u32::MAX)).collect())
    }

    /// Runs `inside` where the only type variables that have been named are the parameters.
    pub(super) fn with_parameters<T>(
        &mut self,
        written: &[Parameter],
        parameters: &[Ty],
        inside: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let named = self.deeper(|this| {
            this.with_own_variables(|this| {
                let names = written.iter().map(|parameter| parameter.name.text.clone());
                this.here.type_variables.extend(names.zip(parameters.iter().copied()));
                inside(this)
            })
        });
        Ok(named?.0)
    }

    pub(super) fn constrain(&mut self, declaration: &TypeDeclaration) -> Outcome<()> {
        for (left, right) in &declaration.constraints {
            let (one, other) = (self.annotation(left)?, self.annotation(right)?);
            self.agree(one, other, Site::Expression(left.span))?;
        }
        Ok(())
    }

    pub(super) fn abbreviation(&mut self, declaration: &TypeDeclaration) -> Outcome<Scheme> {
        let parameters = self.type_parameters(&declaration.parameters)?;
        let ty = self.manifest(declaration, &parameters)?;
        Ok(Scheme { parameters: parameters.into(), ty })
    }

    pub(super) fn manifest(
        &mut self,
        declaration: &TypeDeclaration,
        parameters: &[Ty],
    ) -> Outcome<Ty> {
        let Some(manifest) = &declaration.manifest else {
            return Err(unmodelled("this declaration", declaration.name.span));
        };
        if declaration.constraints.is_empty() && !declaration.private {
            refuse_free_variables(manifest, &declaration.parameters)?;
        }
        self.with_parameters(&declaration.parameters, parameters, |this| {
            this.constrain(declaration)?;
            this.annotation(manifest)
        })
    }

    /// Defines abbreviations, each after those of the group that it needs.
    pub(super) fn abbreviations(
        &mut self,
        recursive: bool,
        mut waiting: Vec<&TypeDeclaration>,
        new: &mut Scope,
    ) -> Outcome<()> {
        let first = self.being_defined.len();
        let mut forward: Vec<(&Name, Scheme)> = Vec::new();
        while let Some(stuck) = waiting.first() {
            let needs = |declaration: &TypeDeclaration, within_tags| {
                let is_waiting = |name: &Name| waiting.iter().any(|it| it.name.text == name.text);
                let mut manifest = declaration.manifest.iter();
                recursive && manifest.any(|ty| mentions(ty, within_tags, &is_waiting))
            };
            let plain = waiting.iter().position(|it| !needs(it, true));
            let Some(ready) = plain.or_else(|| waiting.iter().position(|it| !needs(it, false)))
            else {
                let message = format!("the abbreviation `{}` is cyclic", stuck.name.text);
                return Err(error("type", message, stuck.name.span, "it expands for ever"));
            };
            // A polymorphic variant may mention itself, so an unknown stands for it meanwhile.
            if plain.is_none() && forward.is_empty() {
                for declaration in &waiting {
                    let parameters = self.type_parameters(&declaration.parameters)?.into();
                    let scheme = Scheme { parameters, ty: self.types().unknown(u32::MAX) };
                    self.being_defined.push(scheme.ty);
                    self.here.scope.types.insert(declaration.name.text.clone(), scheme.clone());
                    forward.push((&declaration.name, scheme));
                }
            }
            let declaration = waiting.remove(ready);
            let name = &declaration.name;
            let scheme = match forward.iter().find(|(own, _)| own.text == name.text) {
                Some((_, scheme)) => {
                    let ty = self.manifest(declaration, &scheme.parameters)?;
                    self.agree(ty, scheme.ty, Site::Expression(name.span))?;
                    scheme.clone()
                }
                None => self.abbreviation(declaration)?,
            };
            if recursive {
                self.here.scope.types.insert(name.text.clone(), scheme.clone());
            }
            self.note_public_name(name, &scheme);
            new.types.insert(name.text.clone(), scheme);
        }
        self.being_defined.truncate(first);
        Ok(())
    }

    /// `IntMap.t` is to be shown so, and not as the tree that the library makes it of.
    fn note_public_name(&mut self, name: &Name, scheme: &Scheme) {
        let is_private = |path: &str| path.starts_with("Camlinternal");
        let defined = self.types().as_data(scheme.ty).map(|data| &self.types().data(data).name);
        if self.here.file.is_library
            && defined.is_some_and(|it| is_private(it))
            && !is_private(&self.here.prefix)
        {
            let path = format!("{}{}", self.here.prefix, name.text);
            self.program.types.public_names.push((path, scheme.clone()));
        }
    }
}

/// Whether the type names one that passes the test. The payloads of tags may be left out.
fn mentions(ty: &Type, within_tags: bool, test: &impl Fn(&Name) -> bool) -> bool {
    match &ty.kind {
        TypeKind::Named(path, _) if path.modules.is_empty() && test(&path.name) => true,
        TypeKind::Tags(row) if !within_tags => row.fields.iter().any(|field| match field {
            RowField::Inherited(ty) => mentions(ty, within_tags, test),
            RowField::Tag(..) => false,
        }),
        _ => ty.parts().into_iter().any(|part| mentions(part, within_tags, test)),
    }
}

/// In a declaration, the only type variables are its parameters and those that the type binds.
pub fn refuse_free_variables(written: &Type, parameters: &[Parameter]) -> Outcome<()> {
    let binds = |name: &Name| {
        written.find(&|kind| match kind {
            TypeKind::Alias(_, own) => own.text == name.text,
            TypeKind::Polymorphic { variables, .. } => {
                variables.iter().any(|it| it.text == name.text)
            }
            _ => false,
        })
    };
    let is_free = |kind: &TypeKind| match kind {
        TypeKind::Variable(name) => {
            parameters.iter().all(|own| own.name.text != name.text) && binds(name).is_none()
        }
        _ => *kind == TypeKind::Any,
    };
    match written.find(&is_free) {
        Some(free) => {
            let message = "this type variable is not a parameter of the declaration";
            Err(error("type", message, free.span, "not declared"))
        }
        None => Ok(()),
    }
}
