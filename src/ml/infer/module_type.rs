//! Module types. One is kept as its text and its scope, and is read again for each use: either
//! against a module that it must match, or to declare a module of which nothing more is known.

use std::rc::Rc;

use super::module::{Body, Content, Functor, Module};
use super::scope::Scope;
use super::skip::{is_skip, unmodelled};
use super::value_item::refuse_misfits;
use super::{Context, Typer};
use crate::ml::syntax::{self, Constraint, ConstraintKind, ModuleTypeKind, Name};
use crate::ml::types::Scheme;
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

pub struct ModuleType {
    /// With its module path.
    pub name: String,
    /// An abstract module type has none.
    definition: Option<syntax::ModuleType>,
    context: Context,
}

/// Where the values and the types of a signature come from.
#[derive(Clone)]
pub enum Realisation {
    /// From this module. If the match is opaque, a type that the signature leaves abstract is new.
    Matching {
        actual: Module,
        is_opaque: bool,
    },
    Declaring(Provider),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Provider {
    /// A module of the standard library that lqc does not model.
    Library,
    /// Another library.
    Foreign,
    /// Any argument of a functor.
    Argument,
    /// A first-class module, whose values are the variables that a pattern binds.
    Package,
}

/// A `with` constraint, whose right side has been read.
#[derive(Clone)]
pub struct Refinement {
    /// The modules that lead to it, and then its name.
    pub path: Vec<Name>,
    pub substituted: bool,
    pub replacement: Replacement,
}

#[derive(Clone)]
pub enum Replacement {
    Type(Scheme),
    Module(Module),
    ModuleType(Rc<ModuleType>),
}

impl ModuleType {
    pub(super) fn new(name: &Name, definition: Option<&syntax::ModuleType>, at: &Context) -> Self {
        let name = format!("{}{}", at.prefix, name.text);
        ModuleType { name, definition: definition.cloned(), context: at.clone() }
    }
}

impl Typer<'_> {
    /// The module as its clients see it through this type.
    pub(super) fn seal(
        &mut self,
        actual: Module,
        ty: &syntax::ModuleType,
        is_opaque: bool,
    ) -> Outcome<Module> {
        self.realise(ty, &Realisation::Matching { actual, is_opaque }, &[]).and_then(refuse_misfits)
    }

    pub(super) fn realise(
        &mut self,
        ty: &syntax::ModuleType,
        how: &Realisation,
        refinements: &[Refinement],
    ) -> Outcome<Module> {
        let span = ty.span;
        match &*ty.kind {
            ModuleTypeKind::Signature(items) => {
                let scope =
                    self.scoped(|this| this.signature_items(items, how, refinements, span))?;
                let content = Content::Structure(Rc::new(scope));
                Ok(match how {
                    Realisation::Matching { actual, .. } => Module { content, ..*actual },
                    Realisation::Declaring(_) => self.module_of(span, content),
                })
            }
            ModuleTypeKind::Path(path) => {
                match self.lookup("module type", path, |scope| &scope.module_types) {
                    Err(reason) if is_skip(&reason) => Ok(self.of_unknown_type(how, *reason)),
                    named => self.realise_named(&*named?, how, refinements, span),
                }
            }
            ModuleTypeKind::Part(module, name) => {
                let scope = self.module_for_types(module)?.structure(span)?.clone();
                let path = syntax::Path::bare(name.clone());
                let named = syntax::ModuleType { kind: ModuleTypeKind::Path(path).into(), span };
                let context = Context { scope: Scope::clone(&scope), ..self.here.clone() };
                self.within(context, |this| this.realise(&named, how, refinements))
            }
            ModuleTypeKind::Functor(parameter, result) => {
                self.realise_functor(parameter, result, how, span)
            }
            ModuleTypeKind::With(inner, constraints) => {
                let own = constraints.iter().map(|constraint| self.refinement(constraint));
                let own = own.collect::<Outcome<Vec<_>>>()?;
                let module = self.realise(inner, how, &[&own, refinements].concat())?;
                check_refinements_apply(&module, &own, refinements)?;
                Ok(module)
            }
            ModuleTypeKind::TypeOf(model) => {
                let model = self.module_for_types(model)?;
                self.realise_like(&model, how, refinements, span)
            }
            ModuleTypeKind::Alias(_)
                if matches!(how, Realisation::Declaring(Provider::Package)) =>
            {
                Err(unmodelled("module aliases in first-class modules", span))
            }
            ModuleTypeKind::Alias(module) => self.module_for_types(module),
            ModuleTypeKind::Unmodelled(construct) => {
                Ok(self.of_unknown_type(how, *unmodelled(&construct.what, construct.span)))
            }
        }
    }

    pub(super) fn realise_named(
        &mut self,
        named: &ModuleType,
        how: &Realisation,
        refinements: &[Refinement],
        span: Span,
    ) -> Outcome<Module> {
        let Some(definition) = &named.definition else {
            return Ok(self.of_unknown_type(how, *unmodelled("abstract module types", span)));
        };
        let Context { scope, file, .. } = named.context.clone();
        // One module type may give types to several modules of one application.
        let application = self.module_of(span, Content::Structure(Rc::default())).identity;
        let context = Context { scope, file, application, ..self.here.clone() };
        self.within(context, |this| this.realise(definition, how, refinements))
    }

    /// The module type that this one is only another name for, or else itself.
    pub(super) fn unaliased(&mut self, named: Rc<ModuleType>) -> Outcome<Rc<ModuleType>> {
        let Some(ModuleTypeKind::Path(path)) = named.definition.as_ref().map(|it| &*it.kind) else {
            return Ok(named);
        };
        let lookup = |this: &mut Self| this.lookup("module type", path, |it| &it.module_types);
        let inner = self.within(named.context.clone(), lookup)?;
        self.unaliased(inner)
    }

    /// A module whose type lqc cannot read is taken as it is, or is unread if it is only declared.
    fn of_unknown_type(&mut self, how: &Realisation, why: Diagnostic) -> Module {
        match how {
            Realisation::Matching { actual, .. } => actual.clone(),
            Realisation::Declaring(_) => self.new_module(Scope::unread(why)),
        }
    }

    /// Finds the errors in a module type of the user's, used or not.
    pub(super) fn check_module_type(&mut self, ty: &ModuleType) -> Outcome<()> {
        let Some(definition) = ty.definition.as_ref().filter(|_| self.here.file.is_users) else {
            return Ok(());
        };
        if self.applications.checked.insert(definition.span) {
            let any = Realisation::Declaring(Provider::Foreign);
            self.apart(|this| this.realise_named(ty, &any, &[], definition.span))?;
        }
        Ok(())
    }

    fn realise_functor(
        &mut self,
        parameter: &Option<(Name, syntax::ModuleType)>,
        result: &syntax::ModuleType,
        how: &Realisation,
        span: Span,
    ) -> Outcome<Module> {
        match how {
            Realisation::Declaring(Provider::Package) => {
                return Err(unmodelled("functors in first-class modules", span));
            }
            Realisation::Matching { actual, .. } if actual.is_unread() => return Ok(actual.clone()),
            Realisation::Matching {
                actual: Module { content: Content::Structure(_), .. }, ..
            } => {
                let message = "this signature is a functor's, but the module is a structure";
                return Err(error("type", message, span, "it does not fit this"));
            }
            _ => {}
        }
        let body = Body::Declared(result.clone(), how.clone());
        let functor = Functor { parameter: parameter.clone(), body, context: self.here.clone() };
        let content = Content::Functor(Rc::new(functor));
        Ok(match how {
            Realisation::Matching { actual, .. } => Module { content, ..*actual },
            Realisation::Declaring(_) => self.module_of(span, content),
        })
    }

    fn refinement(&mut self, constraint: &Constraint) -> Outcome<Refinement> {
        let Constraint { path, substituted, kind } = constraint;
        let replacement = match kind {
            ConstraintKind::Type(declaration) => Replacement::Type(self.abbreviation(declaration)?),
            ConstraintKind::Module(module) => Replacement::Module(self.module_for_types(module)?),
            ConstraintKind::ModuleType(ty) => {
                Replacement::ModuleType(Rc::new(ModuleType::new(&path.name, Some(ty), &self.here)))
            }
        };
        let path = path.modules.iter().chain([&path.name]).cloned().collect();
        Ok(Refinement { path, substituted: *substituted, replacement })
    }
}

fn check_refinements_apply(
    module: &Module,
    own: &[Refinement],
    outer: &[Refinement],
) -> Outcome<()> {
    let is_removed = |name: &Name| {
        own.iter().chain(outer).any(|it| it.substituted && it.path[0].text == name.text)
    };
    for Refinement { path, replacement, .. } in own {
        if let ([name], Replacement::Type(_)) = (&path[..], replacement)
            && let Content::Structure(scope) = &module.content
            && scope.unread.is_none()
            && !scope.types.contains_key(&name.text)
            && !is_removed(name)
        {
            let message = format!("the signature has no type `{}`", name.text);
            return Err(error("type", message, name.span, "this constrains it"));
        }
    }
    Ok(())
}
