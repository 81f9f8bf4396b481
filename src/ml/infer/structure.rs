//! Files, modules and their items.

use std::rc::Rc;

use super::scope::{Scheme, Scope, Value};
use super::{Context, Typer, distinct, placement};
use crate::ml::editing::SESSION;
use crate::ml::intrinsic::{Intrinsic, Operation};
use crate::ml::syntax::{self, External, Item, ItemKind, Module, Name, TypeKind};
use crate::ml::typed::*;
use crate::ml::types::{Head, Ty};
use crate::ml::{Outcome, Parsed, error, lexer, unsupported};
use crate::source::Origin;

impl Typer<'_> {
    /// Types a file, and gives what it exports.
    pub(super) fn file(&mut self, file: &Parsed, prefix: String) -> Outcome<Scope> {
        self.syntax_errors(file)?;
        let context = Context {
            scope: self.initial.clone(),
            prefix,
            is_library: file.is_library(),
            is_users: file.source.origin == Origin::User,
            is_session: file.source.name.ends_with(SESSION),
            specifications: placement::place(&file.items, &file.specifications)?,
            ..Context::default()
        };
        let outer = std::mem::replace(&mut self.here, context);
        let exports = self.structure(&file.items)?;
        self.qualifiers()?;
        if self.here.is_users {
            if !self.here.is_session {
                self.refuse_weak_types(&exports)?;
            }
            self.program.top.append(&mut self.here.top);
        }
        self.here = outer;
        Ok(exports)
    }

    fn structure(&mut self, items: &[Item]) -> Outcome<Scope> {
        let (mut types, mut exceptions, mut modules) = (Vec::new(), Vec::new(), Vec::new());
        let mut exports = Scope::default();
        for item in items {
            self.here.type_variables.clear();
            let mut new = Scope::default();
            match &item.kind {
                ItemKind::Let(definitions) => self.top_definitions(definitions, &mut new)?,
                ItemKind::Expression(expr) => {
                    let start = self.uses.len();
                    let statement = self.effect(expr)?;
                    self.here.top.push(statement);
                    self.mark_used(start, &[]);
                }
                ItemKind::Types { recursive, declarations } => {
                    types.extend(declarations.iter().map(|declaration| &declaration.name));
                    self.declare_types(*recursive, declarations, &mut new)?;
                }
                ItemKind::Exception(variant) => {
                    exceptions.push(&variant.name);
                    self.declare_exception(variant, &mut new)?;
                }
                ItemKind::External(external) => {
                    new.values.insert(external.name.text.clone(), self.external(external)?);
                }
                ItemKind::Module(name, module) => {
                    modules.push(name);
                    let outer = self.here.prefix.clone();
                    self.here.prefix = format!("{outer}{}.", name.text);
                    new.modules.insert(name.text.clone(), self.module_expression(module)?);
                    self.here.prefix = outer;
                }
                ItemKind::Open(module) => {
                    self.here.is_hidden = self.here.is_library;
                    let module = self.module_expression(module)?;
                    self.here.is_hidden = false;
                    self.here.scope.open(&module);
                }
                ItemKind::Include(module) => new.open(&*self.module_expression(module)?),
            }
            self.here.scope.open(&new);
            exports.open(&new);
        }
        if !self.here.is_session {
            distinct("type", types)?;
            distinct("exception", exceptions)?;
            distinct("module", modules)?;
        }
        Ok(exports)
    }

    fn module_expression(&mut self, module: &Module) -> Outcome<Rc<Scope>> {
        match module {
            Module::Structure(items, _) => self.scoped(|this| this.structure(items)).map(Rc::new),
            Module::Path(path) => self.module(path),
        }
    }

    fn top_definitions(
        &mut self,
        definitions: &syntax::Definitions,
        new: &mut Scope,
    ) -> Outcome<()> {
        let start = self.uses.len();
        let mut statements = Vec::new();
        let bound = self.definitions(definitions, &mut statements)?;
        for statement in &statements {
            match statement {
                Statement::Functions(group) => {
                    for (binder, _) in &group.functions {
                        self.binder_mut(*binder).group = Some(group.clone());
                    }
                }
                Statement::Value(pattern, Expr { kind: Kind::Literal(literal), .. }, _) => {
                    if let Some(binder) = pattern.as_variable() {
                        self.binder_mut(binder).constant = Some(literal.clone());
                    }
                }
                Statement::Value(..) => {}
            }
        }
        self.mark_used(start, &bound);
        for (name, binder) in bound {
            self.define(binder);
            new.values.insert(name.text, Value::Variable(binder));
        }
        self.here.top.append(&mut statements);
        Ok(())
    }

    fn mark_used(&mut self, start: usize, group: &[(Name, Binder)]) {
        for binder in self.uses.split_off(start) {
            let is_own = group.iter().any(|(_, own)| *own == binder);
            self.binder_mut(binder).usage = if is_own { Usage::InGroup } else { Usage::Outside };
        }
    }

    fn define(&mut self, binder: Binder) {
        let prefix = self.here.prefix.clone();
        let name = &mut self.binder_mut(binder).name;
        *name = if lexer::is_identifier(name) {
            format!("{prefix}{name}")
        } else {
            format!("{prefix}( {name} )")
        };
        if self.here.is_users {
            self.program.definitions.push(binder);
        }
    }

    fn external(&mut self, external: &External) -> Outcome<Value> {
        let External { name, ty: written, primitive } = external;
        let (mut arity, mut rest) = (0, written);
        while let TypeKind::Arrow(_, to) = &rest.kind {
            (arity, rest) = (arity + 1, to);
        }
        let text = primitive.text.trim_matches('"');
        let operation = match Operation::named(text) {
            Some(operation) if self.here.is_library => operation,
            _ if text.starts_with('%') => {
                return Err(unsupported("the compiler's `%` primitives", primitive.span));
            }
            _ if arity == 0 => {
                return Err(error(
                    "type",
                    "an `external` must be a function",
                    written.span,
                    "this has no `->`",
                ));
            }
            _ => Operation::Input,
        };
        self.here.level += 1;
        let ty = self.annotation(written)?;
        let intrinsic = Intrinsic {
            operation,
            name: format!("{}{}", self.here.prefix, name.text).into(),
            arity,
        };
        let binder = self.new_binder(name, ty);
        self.attach_signatures(&[(name.clone(), binder)])?;
        self.here.level -= 1;
        let parameters: Rc<[Ty]> = self.types().generalisable(&[ty], 0, name.span)?.into();
        let Some(signature) = self.program.binder(binder).signature.clone() else {
            return Ok(Value::Intrinsic(intrinsic, Scheme { parameters, ty }));
        };
        if !signature.assumed {
            let error = error(
                "signature",
                "an `external` has no body to check",
                signature.span,
                "against this",
            );
            return Err(Box::new(error.help("write `assume val`")));
        }
        let value = Expr { kind: Kind::Intrinsic(intrinsic), ty, span: name.span };
        let group = Rc::new(Group {
            recursive: false,
            parameters: parameters.clone(),
            functions: vec![(binder, value)],
        });
        let info = self.binder_mut(binder);
        (info.parameters, info.external, info.group) = (parameters, true, Some(group.clone()));
        self.define(binder);
        self.here.top.push(Statement::Functions(group));
        Ok(Value::Variable(binder))
    }

    /// `ocamlc` refuses to export a value whose type is still waiting for its first use.
    fn refuse_weak_types(&self, exports: &Scope) -> Outcome<()> {
        let mut exported = Vec::new();
        exports.collect_variables("", &mut exported);
        let exported: rustc_hash::FxHashSet<_> =
            exported.into_iter().map(|(_, binder)| binder).collect();
        for statement in &self.here.top {
            let Statement::Value(pattern, value, _) = statement else { continue };
            for binder in pattern.binders().into_iter().filter(|binder| exported.contains(binder)) {
                let info = self.program.binder(binder);
                if self.is_weak(info.ty) && self.is_expansive(value) {
                    let [ty] = self.types().show([info.ty]);
                    let message = format!("the type of `{}` cannot be generalised", info.name);
                    let error = error("type", message, info.span, format!("this is `{ty}`"));
                    return Err(Box::new(
                        error.help("annotate it, or give a function all its parameters"),
                    ));
                }
            }
        }
        Ok(())
    }

    /// Whether an unknown occurs where values are consumed or stored.
    fn is_weak(&self, ty: Ty) -> bool {
        let types = self.types();
        let stores = |ty| {
            types.mentions(ty, |head| match head {
                Head::Data(data) => types
                    .data(data)
                    .fields()
                    .any(|field| field.mutable && types.has_unknowns(field.ty)),
                _ => head == Head::Array,
            })
        };
        let is_invariant = |head| match head {
            Head::Data(data) => types.data(data).fields().any(|field| {
                let consumes = types.mentions(field.ty, |head| head == Head::Arrow);
                types.has_unknowns(field.ty) && (field.mutable || consumes || stores(field.ty))
            }),
            _ => head == Head::Array,
        };
        types.parts(&[ty]).into_iter().flatten().any(|part| match types.as_arrow(part) {
            Some((from, _)) => types.has_unknowns(from),
            None => types.head(part).is_some_and(is_invariant) && types.has_unknowns(part),
        })
    }
}

/// The variables of top-level items, each with the modules around it.
pub fn top_variables<'i>(items: &'i [Item], prefix: &str, all: &mut Vec<(String, &'i Name)>) {
    for item in items {
        let names = match &item.kind {
            ItemKind::Let(definitions) => definitions
                .bindings
                .iter()
                .flat_map(|binding| binding.pattern.variables())
                .collect(),
            ItemKind::External(external) => vec![&external.name],
            _ => Vec::new(),
        };
        all.extend(names.into_iter().map(|name| (format!("{prefix}{}", name.text), name)));
        if let Some((inner, items, _)) = item.structure() {
            top_variables(items, &format!("{prefix}{inner}"), all);
        }
    }
}
