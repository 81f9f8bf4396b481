//! Types as they are written.

use super::skip::{is_skip, unmodelled};
use super::{Site, Typer, count};
use crate::ml::syntax::{self, Name, Path, RowBound, RowField, Type, TypeKind};
use crate::ml::types::{Head, Label, Row, Scheme, Tag, Ty, too_large};
use crate::ml::{Outcome, error};
use crate::source::Span;

impl Typer<'_> {
    /// A written type. A type variable stands for one type throughout its top-level definition.
    pub(super) fn annotation(&mut self, written: &Type) -> Outcome<Ty> {
        let span = written.span;
        if let TypeKind::Tags(row) = &written.kind {
            return self.written_row(row, span);
        }
        let parts = written.parts().into_iter().map(|part| self.annotation(part));
        let parts = parts.collect::<Outcome<Vec<_>>>()?;
        let named = match &written.kind {
            TypeKind::Any => return Ok(self.unknown()),
            TypeKind::Variable(name) => return Ok(self.type_variable(name)),
            TypeKind::Tuple(_) => return Ok(self.types().known(Head::Tuple, &parts, span)),
            TypeKind::Arrow(label, ..) => {
                let label = self.label(label);
                let from = if label.is_optional() { self.option(parts[0], span) } else { parts[0] };
                return Ok(self.types().known(Head::Arrow(label), &[from, parts[1]], span));
            }
            TypeKind::Labelled(..) | TypeKind::Refined(..) | TypeKind::Polymorphic { .. } => {
                return Ok(parts[0]);
            }
            TypeKind::Alias(_, name) => {
                let variable = self.type_variable(name);
                self.agree(parts[0], variable, Site::Expression(span))?;
                return Ok(parts[0]);
            }
            TypeKind::Package(path, constraints) => {
                let names = constraints.iter().map(|(path, _)| path.to_string());
                self.package_type(path, names.zip(parts).collect(), span)
            }
            TypeKind::Named(path, written) => self.named_type(path).and_then(|scheme| {
                // One `_` stands for all the arguments.
                let is_any = matches!(written[..], [Type { kind: TypeKind::Any, .. }]);
                let parts =
                    if is_any { self.unknowns(scheme.parameters.len().max(1)) } else { parts };
                self.applied(&scheme, &path.name, &parts, span)
            }),
            TypeKind::Part(module, name, _) => self.module_for_types(module).and_then(|module| {
                let scope = super::Scope::clone(module.structure(span)?);
                let context = super::Context { scope, ..self.here.clone() };
                let scheme = self.within(context, |it| it.named_type(&Path::bare(name.clone())))?;
                self.applied(&scheme, name, &parts, span)
            }),
            TypeKind::Unmodelled(_) | TypeKind::Tags(_) => Ok(self.unmodelled_scheme(0, span).ty),
        };
        match named {
            Err(error) if is_skip(&error) => Ok(self.unmodelled_scheme(0, span).ty),
            named => named,
        }
    }

    /// A written type for all values of its variables, and those of them that have names.
    pub(super) fn scheme(&mut self, written: &Type) -> Outcome<(Scheme, Vec<Ty>)> {
        let (ty, named) =
            self.deeper(|this| this.with_own_variables(|it| it.annotation(written)))?;
        let parameters = self.types().generalisable(&[ty], self.here.level, written.span)?.into();
        let named = named.into_iter().map(|ty| self.types().root(ty));
        let mut named: Vec<_> = named.filter(|ty| self.types().head(*ty).is_none()).collect();
        named.sort();
        named.dedup();
        Ok((Scheme { parameters, ty }, named))
    }

    /// Runs `inside` with no type variables named yet, and also gives those that it names.
    pub(super) fn with_own_variables<T>(
        &mut self,
        inside: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(T, Vec<Ty>)> {
        let outer = std::mem::take(&mut self.here.type_variables);
        let level = std::mem::replace(&mut self.here.variable_level, self.here.level);
        let result = inside(self);
        self.here.variable_level = level;
        let own = std::mem::replace(&mut self.here.type_variables, outer);
        Ok((result?, own.into_values().collect()))
    }

    /// A written type in which the variables of these names stand for these types.
    pub(super) fn annotation_with(
        &mut self,
        names: &[Name],
        types: &[Ty],
        written: &Type,
    ) -> Outcome<Ty> {
        let variables = &mut self.here.type_variables;
        let pairs = names.iter().zip(types);
        let hidden: Vec<_> = pairs.map(|(it, ty)| variables.insert(it.text.clone(), *ty)).collect();
        let ty = self.annotation(written);
        for (name, hidden) in names.iter().zip(hidden) {
            match hidden {
                Some(ty) => self.here.type_variables.insert(name.text.clone(), ty),
                None => self.here.type_variables.remove(&name.text),
            };
        }
        ty
    }

    pub(super) fn label(&self, written: &syntax::Label) -> Label {
        match written {
            syntax::Label::Positional => Label::Positional,
            syntax::Label::Named(name) => Label::Named(self.types().word(&name.text)),
            syntax::Label::Optional(name) => Label::Optional(self.types().word(&name.text)),
        }
    }

    fn type_variable(&mut self, name: &Name) -> Ty {
        let (types, level) = (&self.program.types, self.here.variable_level);
        *self.here.type_variables.entry(name.text.clone()).or_insert_with(|| types.unknown(level))
    }

    pub(super) fn named_type(&mut self, path: &Path) -> Outcome<Scheme> {
        match self.lookup("type", path, |scope| &scope.types) {
            Err(_) if path.modules.is_empty() && &*path.name.text == "lazy_t" => {
                let name = |text| Name::new(text, path.name.span);
                let path = Path { modules: vec![name("CamlinternalLazy")], name: name("t") };
                self.in_library(|this| this.named_type(&path))
            }
            Err(_)
                if path.modules.is_empty()
                    && ["eff", "continuation"].contains(&&*path.name.text) =>
            {
                Err(unmodelled("effects", path.span()))
            }
            found => found,
        }
    }

    fn applied(
        &mut self,
        scheme: &Scheme,
        name: &Name,
        arguments: &[Ty],
        span: Span,
    ) -> Outcome<Ty> {
        if self.types().head(scheme.ty) == Some(Head::Unmodelled) {
            return Ok(scheme.ty);
        }
        check_arity(name, scheme.parameters.len(), arguments.len())?;
        let ty = self.apply_scheme(scheme, arguments, span)?;
        self.types().parts(&[ty]).ok_or_else(|| too_large(span))?;
        Ok(match self.types().head(ty) {
            None | Some(Head::Tags) => ty,
            Some(head) => self.types().known(head, &self.types().arguments(ty), span),
        })
    }

    /// A named type at these arguments. A `constraint` may have given its parameters a shape.
    pub(super) fn apply_scheme(
        &mut self,
        scheme: &Scheme,
        arguments: &[Ty],
        span: Span,
    ) -> Outcome<Ty> {
        let Scheme { parameters, ty } = scheme;
        let is_being_defined = self.being_defined.contains(ty);
        let is_plain = parameters.iter().all(|parameter| self.types().head(*parameter).is_none());
        if is_plain && !is_being_defined {
            return Ok(self.types().substitute(*ty, parameters, arguments, span));
        }
        let mut all: Vec<_> = parameters.iter().chain([ty]).copied().collect();
        if !is_being_defined {
            let variables = self.types().unknowns(parameters).ok_or_else(|| too_large(span))?;
            let fresh = self.unknowns(variables.len());
            all = self.types().substitute_each(&all, &variables, &fresh, span);
        }
        for (argument, parameter) in arguments.iter().zip(&all) {
            self.agree(*argument, *parameter, Site::Expression(span))?;
        }
        Ok(all[parameters.len()])
    }

    fn written_row(&mut self, written: &syntax::Row, span: Span) -> Outcome<Ty> {
        let mut payloads = Vec::new();
        for field in &written.fields {
            match field {
                RowField::Tag(name, payload) => {
                    let payload = payload.as_ref().map(|ty| self.annotation(ty)).transpose()?;
                    payloads.push((self.types().word(&name.text), payload));
                }
                RowField::Inherited(written) => {
                    let ty = self.annotation(written)?;
                    if self.types().head(ty) == Some(Head::Unmodelled) {
                        return Ok(ty);
                    }
                    let tags = self.tags_of(ty, written.span)?;
                    payloads.extend(tags.iter().map(|tag| (tag.name, self.types().payload(*tag))));
                }
            }
        }
        let types = self.types();
        payloads.sort_by_key(|(name, _)| *name);
        payloads.dedup_by_key(|(name, _)| *name);
        let tags = payloads.into_iter().map(|(name, payload)| {
            let presence = match &written.bound {
                RowBound::AtMost { required }
                    if required.iter().all(|it| types.word(&it.text) != name) =>
                {
                    self.unknown()
                }
                _ => types.presence(true, span),
            };
            types.tag(name, presence, payload, span)
        });
        let rest = (written.bound == RowBound::AtLeast).then(|| self.unknown());
        Ok(types.variant(&Row { tags: tags.collect(), rest }, span))
    }

    pub(super) fn tags_of(&self, ty: Ty, span: Span) -> Outcome<Vec<Tag>> {
        self.types().row(ty).map(|row| row.tags).ok_or_else(|| {
            let [shown] = self.types().show([ty]);
            error(
                "type",
                "a polymorphic variant is expected here",
                span,
                format!("this is `{shown}`"),
            )
        })
    }
}

pub fn check_arity(name: &Name, wanted: usize, given: usize) -> Outcome<()> {
    if wanted == given {
        return Ok(());
    }
    let message = format!("the type `{}` takes {}", name.text, count(wanted, "argument"));
    Err(error("type", message, name.span, format!("it is given {given}")))
}
