//! First-class modules, as records of their values. A type that the package leaves abstract, and a
//! type variable of one of its values, is opaque in the core.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::module::{Content, Module};
use super::module_type::{ModuleType, Provider, Realisation, Refinement, Replacement};
use super::scope::Scope;
use super::skip::unmodelled;
use super::value::Value;
use super::{Site, Typer};
use crate::anf::DataForm;
use crate::ml::syntax::{self, Name, Path};
use crate::ml::typed::{Expr, Kind, Pattern, PatternKind, Statement};
use crate::ml::types::*;
use crate::ml::{Outcome, error};
use crate::source::Span;

#[derive(Default)]
pub struct Packages {
    /// By the module type and the names of the types that are constrained.
    known: FxHashMap<(*const ModuleType, Vec<String>), Data>,
    types: FxHashMap<Data, Rc<ModuleType>>,
    /// For a module type in a signature, the module's own. Both are kept, as addresses name them.
    originals: FxHashMap<*const ModuleType, [Rc<ModuleType>; 2]>,
}

impl Packages {
    /// Makes the packages of a signature's module type those of the module's.
    pub fn identify(&mut self, declared: &Rc<ModuleType>, own: &Rc<ModuleType>) {
        let own = self.original(own);
        self.originals.insert(Rc::as_ptr(declared), [declared.clone(), own]);
    }

    fn original(&self, ty: &Rc<ModuleType>) -> Rc<ModuleType> {
        self.originals.get(&Rc::as_ptr(ty)).map_or(ty, |[_, own]| own).clone()
    }
}

impl Typer<'_> {
    /// `(module S with type t = ... and ...)`
    pub(super) fn package_type(
        &mut self,
        path: &Path,
        mut constraints: Vec<(String, Ty)>,
        span: Span,
    ) -> Outcome<Ty> {
        let ty = self.lookup("module type", path, |scope| &scope.module_types)?;
        let ty = self.unaliased(ty)?;
        let ty = self.packages.original(&ty);
        constraints.sort();
        let (names, arguments): (Vec<_>, Vec<_>) = constraints.into_iter().unzip();
        let key = (Rc::as_ptr(&ty), names.clone());
        let data = match self.packages.known.get(&key) {
            Some(data) => *data,
            None => {
                let data = self.declare_package(&ty, names, span)?;
                self.packages.known.insert(key, data);
                self.packages.types.insert(data, ty);
                data
            }
        };
        Ok(self.types().known(Head::Data(data), &arguments, span))
    }

    fn declare_package(
        &mut self,
        ty: &ModuleType,
        names: Vec<String>,
        span: Span,
    ) -> Outcome<Data> {
        let parameters = self.unknowns(names.len());
        let refinements = refinements(&names, &parameters, span);
        let any = Realisation::Declaring(Provider::Package);
        let module = self.realise_anew(ty, &any, &refinements, span)?;
        let field = |(path, value): (String, Value)| {
            let info = self.program.binder(value.binder()?);
            Some(Field {
                quantified: info.parameters.clone(),
                ..Field::plain(Some(&path), info.ty)
            })
        };
        let fields = values_of(&module, span)?.into_iter().filter_map(field).collect();
        Ok(self.program.types.declare(Declaration {
            form: DataForm::Record,
            constructors: vec![Constructor::new("", fields)],
            access: Access::Private(None),
            ..Declaration::new(ty.name.clone(), parameters, Nature::Package(names))
        }))
    }

    /// Reads the module type of a package, with the types that `package` gives it.
    fn realise_package(&mut self, package: Ty, how: &Realisation, span: Span) -> Outcome<Module> {
        let data = self.types().as_data(package);
        let known = data.and_then(|data| match &self.types().data(data).nature {
            Nature::Package(names) => Some((self.packages.types[&data].clone(), names.clone())),
            _ => None,
        });
        let Some((ty, names)) = known else {
            let [shown] = self.types().show([package]);
            let message = "the type of this first-class module is not known";
            let error = error("type", message, span, format!("`{shown}` is expected"));
            return Err(Box::new(error.help("name its module type, as in `(module M : S)`")));
        };
        let refinements = refinements(&names, &self.types().arguments(package), span);
        self.realise_anew(&ty, how, &refinements, span)
    }

    /// Each use of a package has types of its own.
    fn realise_anew(
        &mut self,
        ty: &ModuleType,
        how: &Realisation,
        refinements: &[Refinement],
        span: Span,
    ) -> Outcome<Module> {
        let application = self.new_module(Scope::default()).identity;
        let outer = std::mem::replace(&mut self.here.application, application);
        let module = self.realise_named(ty, how, refinements, span);
        self.here.application = outer;
        module
    }

    /// `(module M)`
    pub(super) fn pack(&mut self, module: &syntax::Module, ty: Ty, span: Span) -> Outcome<Kind> {
        let (actual, output) = self.apart(|this| this.module(module))?;
        let matching = Realisation::Matching { actual, is_opaque: false };
        let seen = self.realise_package(ty, &matching, span)?;
        let (mut fields, values) = (Vec::new(), FxHashMap::from_iter(values_of(&seen, span)?));
        let all =
            self.types().as_data(ty).into_iter().flat_map(|it| self.types().data(it).fields());
        for path in all.filter_map(|field| field.name.clone()).collect::<Vec<_>>() {
            let Some(value) = values.get(&path) else {
                fields.push(self.pack_exception(&path, seen.structure(span)?, span)?);
                continue;
            };
            let Value::View(view) = value else {
                return Err(self
                    .instantiate(value, span)
                    .err()
                    .unwrap_or(unmodelled("this module", span)));
            };
            self.uses.extend(value.binder());
            self.erase(&view.scheme.parameters);
            fields.push(Some(view.expr(span)));
        }
        let record = Expr { kind: Kind::Record(None, fields), ty, span };
        Ok(Kind::Block(output.statements, Box::new(record)))
    }

    /// The pattern `(module M)`, which binds a variable for each value, and the module of those.
    pub(super) fn unpacking(&mut self, ty: Ty, span: Span) -> Outcome<(PatternKind, Module)> {
        let module = self.realise_package(ty, &Realisation::Declaring(Provider::Package), span)?;
        let binders = values_of(&module, span)?.into_iter().filter_map(|(_, it)| it.binder());
        let parts = binders.map(|it| Pattern::variable(it, self.program.binder(it).ty, span));
        Ok((PatternKind::Product(parts.collect()), module))
    }

    /// `(val e)`
    pub(super) fn unpack(&mut self, package: &syntax::Expr) -> Outcome<Module> {
        let (start, span) = (self.uses.len(), package.span);
        let value = self.locally(|this| this.infer(package))?;
        self.mark_used(start, &[]);
        let ty = self.exposed(value.ty);
        self.agree(ty, value.ty, Site::Expression(span))?;
        let (kind, module) = self.unpacking(ty, span)?;
        let pattern = Pattern { kind, ty, span };
        for binder in pattern.binders() {
            let info = self.program.binder(binder);
            let name = info.name.rsplit('.').next().unwrap_or_default().into();
            self.binder_mut(binder).reaches_state = self.may_hold_state(info.ty);
            self.defined.entry(name).or_default().push(binder);
        }
        self.output.statements.push(Statement::Value(pattern, value, span));
        Ok(module)
    }
}

fn refinements(names: &[String], types: &[Ty], span: Span) -> Vec<Refinement> {
    let refinement = |(path, ty): (&String, &Ty)| Refinement {
        path: path.split('.').map(|name| Name::new(name, span)).collect(),
        substituted: false,
        replacement: Replacement::Type(Scheme { parameters: Rc::default(), ty: *ty }),
    };
    names.iter().zip(types).map(refinement).collect()
}

/// The values of a module and of those inside it, in the order of the record's fields.
fn values_of(module: &Module, span: Span) -> Outcome<Vec<(String, Value)>> {
    let Content::Structure(scope) = &module.content else {
        return Err(unmodelled("functors in first-class modules", span));
    };
    scope.excuse(span).map_or(Ok(()), Err)?;
    let mut all: Vec<_> =
        scope.values.iter().map(|(name, it)| (name.to_string(), it.clone())).collect();
    for (name, inner) in &scope.modules {
        all.extend(
            values_of(inner, span)?.into_iter().map(|(path, it)| (format!("{name}.{path}"), it)),
        );
    }
    Ok(all)
}
