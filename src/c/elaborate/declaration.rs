//! Declarations of variables, functions and type names, and definitions of functions.

use std::rc::Rc;

use lang_c::ast::{self, DerivedDeclarator, StorageClassSpecifier as Storage};
use lang_c::span::Node;

use super::specifier::{
    Specifiers, adjusted, attribute_name, attributes, declared_name, derivations,
};
use super::statement::FunctionState;
use super::{Binding, Elaborator, Qualified, Scope};
use crate::c::tree::*;
use crate::c::types::{Length, Signature, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

/// One name of a declaration.
struct Declared<'s> {
    name: &'s str,
    span: Span,
    qualified: Qualified,
    initializer: Option<&'s Node<ast::Initializer>>,
}

impl Elaborator<'_> {
    /// A fault here is kept with the name that it spoils.
    pub(super) fn file_declaration(&mut self, syntax: &Node<ast::Declaration>) -> Fallible<()> {
        let specifiers = Specifiers::of_declaration(&syntax.node.specifiers);
        let base = self.base_type(&specifiers);
        for item in &syntax.node.declarators {
            let declarator = &item.node.declarator;
            let Some(name) = declared_name(&declarator.node) else { continue };
            let name = &name.node.name;
            if let Err(fault) = self.vet_attributes(syntax, item) {
                self.disguised.insert(name.clone(), fault);
            }
            let declared = match self.disguised.get(name) {
                Some(fault) => Err(fault.clone()),
                None => base.clone().and_then(|base| self.declare(&specifiers, base, &item.node)),
            };
            if let Err(fault) = declared {
                // An earlier declaration may have been used already.
                if self.linked.contains_key(name) {
                    return Err(fault);
                }
                self.bind(name, Binding::Faulty(fault));
            }
        }
        // A declaration that has failed may not have got as far as its attributes.
        let names = syntax.node.declarators.iter().map(|item| &item.node.declarator.node);
        let is_faulty = |name: &Node<ast::Identifier>| {
            matches!(self.binding(&name.node.name), Some(Binding::Faulty(_)))
        };
        if base.is_err() || names.filter_map(declared_name).any(is_faulty) {
            return Ok(());
        }
        self.refuse_unheeded(syntax)
    }

    pub(super) fn block_declaration(&mut self, syntax: &Node<ast::Declaration>) -> Fallible<()> {
        let specifiers = Specifiers::of_declaration(&syntax.node.specifiers);
        if syntax.node.declarators.is_empty() {
            self.declare_tag(&specifiers);
        }
        let base = self.base_type(&specifiers)?;
        syntax.node.declarators.iter().try_for_each(|item| {
            self.vet_attributes(syntax, item)?;
            self.declare(&specifiers, base.clone(), &item.node)
        })
    }

    pub(super) fn static_assert(&mut self, syntax: &Node<ast::StaticAssert>) -> Fallible<()> {
        match self.constant(&syntax.node.expression) {
            Ok(0) => invalid(self.span(&syntax.node.expression), "this static assertion fails"),
            // It has no bearing on any run, so one that lqc cannot work out does no harm.
            _ => Ok(()),
        }
    }

    /// Refuses the attributes that disguise a name, whether they are its own or the declaration's.
    fn vet_attributes(
        &mut self,
        whole: &Node<ast::Declaration>,
        item: &Node<ast::InitDeclarator>,
    ) -> Fallible<()> {
        let Some(name) = declared_name(&item.node.declarator.node) else { return Ok(()) };
        let name = &name.node.name;
        let end = item.node.initializer.as_ref().map_or(item.span.end, |it| it.span.start);
        let mut own =
            self.tokens.attributes(whole.span.start..whole.node.declarators[0].span.start);
        own.extend(self.tokens.attributes(item.span.start..end));
        let steps = derivations(&item.node.declarator.node);
        let storage = Specifiers::of_declaration(&whole.node.specifiers).storage;
        let is_function = steps.last().is_some_and(|step| {
            matches!(step.node, DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_))
        });
        if storage == Some(&Storage::Typedef) && own.iter().any(|it| it.name == "aligned") {
            self.realigned.insert(name.clone());
        }
        let is_defined = match is_function {
            true => self.defined.contains(name),
            false => storage != Some(&Storage::Extern),
        };
        self.refuse_disguises(&own, name, is_defined)
    }

    fn declare(
        &mut self,
        specifiers: &Specifiers,
        base: Qualified,
        item: &ast::InitDeclarator,
    ) -> Fallible<()> {
        let Some(name) = declared_name(&item.declarator.node) else { return Ok(()) };
        let qualified = self.declared_type(base, Some(&item.declarator))?;
        let (span, initializer) = (self.span(name), item.initializer.as_ref());
        let declared = Declared {
            name: &name.node.name,
            span: self.span(&item.declarator),
            qualified,
            initializer,
        };
        match (specifiers.storage, &declared.qualified.ty) {
            (Some(Storage::Typedef), _) => {
                self.bind(declared.name, Binding::Typedef(declared.qualified))
            }
            (_, Type::Function(signature)) => {
                let id = self.declare_function(declared.name, signature.clone(), span)?;
                self.unit.functions[id.index()].never_returns |=
                    never_returns(specifiers, &item.declarator);
            }
            (Some(Storage::Extern), _) => self.declare_linked(declared, false)?,
            _ if self.scopes.len() == 1 => self.declare_linked(declared, true)?,
            (Some(Storage::Static), _) => {
                let id = self.add_declared(&declared, Duration::Static(Ok(None)))?;
                self.initialise_static(id, declared.initializer);
            }
            _ => self.declare_local(declared)?,
        }
        Ok(())
    }

    pub(super) fn declare_function(
        &mut self,
        name: &str,
        signature: Rc<Signature>,
        span: Span,
    ) -> Fallible<FunctionId> {
        self.disguised.get(name).map_or(Ok(()), |fault| Err(fault.clone()))?;
        let provided = self.provided.get(name).filter(|_| !self.defined.contains(name));
        let provided = provided.filter(|id| self.declares_model(**id, &signature));
        let id = match self.linked.get(name).copied().or(provided.copied().map(Symbol::Function)) {
            Some(Symbol::Function(id)) => {
                let function = &mut self.unit.functions[id.index()];
                if function.body.is_none() && !(signature.open && signature.parameters.is_empty()) {
                    function.signature = signature;
                }
                id
            }
            Some(Symbol::Variable(_)) => {
                return invalid(span, format!("`{name}` is a variable already"));
            }
            None => {
                let name = name.to_owned();
                let function = Function { name, signature, span, never_returns: false, body: None };
                self.unit.functions.push(function);
                FunctionId::new(self.unit.functions.len() - 1)
            }
        };
        self.linked.insert(name.to_owned(), Symbol::Function(id));
        self.bind(name, Binding::Symbol(Symbol::Function(id)));
        Ok(id)
    }

    fn declare_linked(&mut self, declared: Declared, defines: bool) -> Fallible<()> {
        let Declared { name, span, .. } = declared;
        self.disguised.get(name).map_or(Ok(()), |fault| Err(fault.clone()))?;
        let id = match self.linked.get(name) {
            None => self.add_declared(&declared, Duration::Elsewhere)?,
            Some(Symbol::Variable(id))
                if self.unit.variable(*id).ty.shape() == declared.qualified.ty.shape() =>
            {
                *id
            }
            Some(_) => return invalid(span, format!("`{name}` was declared with another type")),
        };
        self.linked.insert(name.to_owned(), Symbol::Variable(id));
        self.bind(name, Binding::Symbol(Symbol::Variable(id)));
        let variable = &mut self.unit.variables[id.index()];
        if matches!(variable.ty, Type::Array(_, Length::Unknown)) {
            variable.ty = declared.qualified.ty;
        }
        match (&variable.duration, declared.initializer) {
            (Duration::Static(Ok(Some(_)) | Err(_)), Some(_)) => {
                return invalid(span, format!("`{name}` is defined twice"));
            }
            (Duration::Elsewhere, None) if defines => {
                variable.duration = Duration::Static(Ok(None))
            }
            _ => self.initialise_static(id, declared.initializer),
        }
        Ok(())
    }

    fn add_declared(&mut self, declared: &Declared, duration: Duration) -> Fallible<VariableId> {
        let Declared { name, span, .. } = *declared;
        if self.scopes.len() > 1 && self.scope().names.contains_key(name) {
            return invalid(span, format!("`{name}` is declared twice in this block"));
        }
        let Qualified { ty, read_only } = declared.qualified.clone();
        let id =
            self.add_variable(Variable { name: Some(name.into()), ty, span, read_only, duration });
        self.bind(name, Binding::Symbol(Symbol::Variable(id)));
        Ok(id)
    }

    fn initialise_static(&mut self, id: VariableId, syntax: Option<&Node<ast::Initializer>>) {
        let Some(syntax) = syntax else { return };
        let outer = self.owner.replace(Symbol::Variable(id));
        let initializer = self.capture(|this| this.initialise(id, syntax));
        self.owner = outer;
        self.unit.variables[id.index()].duration =
            Duration::Static(initializer.map(|(_, initializer)| Some(initializer)));
    }

    fn declare_local(&mut self, declared: Declared) -> Fallible<()> {
        if let Some(what) = self.unit.structs.obstacle(&declared.qualified.ty) {
            return unsupported(declared.span, what);
        }
        let duration = Duration::Automatic {
            alive: self.now()..Moment::MAX,
            outermost: self.scopes.len() == 2,
        };
        let id = self.add_declared(&declared, duration)?;
        let initializer =
            declared.initializer.map(|syntax| self.initialise(id, syntax)).transpose()?;
        self.emit_declaration(id, initializer);
        Ok(())
    }

    pub(super) fn definition(&mut self, syntax: &Node<ast::FunctionDefinition>) -> Fallible<()> {
        let declarator = &syntax.node.declarator;
        let specifiers = Specifiers::of_declaration(&syntax.node.specifiers);
        let base = self.base_type(&specifiers)?;
        let declared = self.declared_type(base, Some(declarator))?;
        let (Some(name), Type::Function(signature)) =
            (declared_name(&declarator.node), declared.ty)
        else {
            return invalid(self.span(declarator), "only a function can have a body");
        };
        let (span, name) = (self.span(name), &name.node.name);
        let id = self.declare_function(name, signature.clone(), span)?;
        self.unit.functions[id.index()].never_returns |= never_returns(&specifiers, declarator);
        if self.unit.function(id).body.is_some() {
            return invalid(span, format!("`{name}` is defined twice"));
        }
        self.owner = Some(Symbol::Function(id));
        self.function = FunctionState::new(name, signature.result.clone());
        self.scopes.push(Scope::default());
        let head = self.tokens.attributes(syntax.span.start..syntax.node.statement.span.start);
        let body = (self.refuse_disguises(&head, name, true))
            .and_then(|()| self.body(&syntax.node))
            .and_then(|body| self.refuse_unheeded(syntax).map(|()| body));
        self.scopes.truncate(1);
        self.statements.clear();
        self.owner = None;

        // An old-style definition gives the types of its parameters only now.
        let parameters = body.iter().flat_map(|body| &body.parameters);
        let parameters =
            parameters.map(|own| self.unit.variable(own.variable).ty.clone()).collect();
        let function = &mut self.unit.functions[id.index()];
        function.signature = match body {
            Ok(_) => Rc::new(Signature { parameters, ..Signature::clone(&signature) }),
            Err(_) => signature,
        };
        (function.body, function.span) = (Some(body), span);
        Ok(())
    }

    fn body(&mut self, syntax: &ast::FunctionDefinition) -> Fallible<Body> {
        let mut parameters = Vec::new();
        match derivations(&syntax.declarator.node).last().map(|step| &step.node) {
            Some(DerivedDeclarator::Function(list)) => {
                for parameter in &list.node.parameters {
                    let declarator = parameter.node.declarator.as_ref();
                    let span = self.span(parameter);
                    parameters.extend(self.parameter(
                        &parameter.node.specifiers,
                        declarator,
                        span,
                    )?);
                }
            }
            Some(DerivedDeclarator::KRFunction(names)) => {
                for name in names {
                    parameters.extend(self.old_style_parameter(name, &syntax.declarations)?);
                }
            }
            _ => {}
        }
        let end = self.tokens.span(syntax.statement.span.end - 1, syntax.statement.span.end);
        let mut locals = self.function_block(&syntax.statement)?;
        locals.extend(parameters.iter().map(|parameter| parameter.variable));
        Ok(Body { parameters, statements: std::mem::take(&mut self.statements), locals, end })
    }

    fn old_style_parameter(
        &mut self,
        name: &Node<ast::Identifier>,
        declarations: &[Node<ast::Declaration>],
    ) -> Fallible<Option<Parameter>> {
        let span = self.span(name);
        for declaration in declarations {
            for item in &declaration.node.declarators {
                let declarator = &item.node.declarator;
                if declared_name(&declarator.node).is_some_and(|own| own.node == name.node) {
                    return self.parameter(&declaration.node.specifiers, Some(declarator), span);
                }
            }
        }
        let kind = Node::new(ast::DeclaratorKind::Identifier(name.clone()), name.span);
        let plain = ast::Declarator { kind, derived: vec![], extensions: vec![] };
        self.parameter(&[], Some(&Node::new(plain, name.span)), span)
    }

    /// Nothing for the `void` of an empty list.
    fn parameter(
        &mut self,
        specifiers: &[Node<ast::DeclarationSpecifier>],
        declarator: Option<&Node<ast::Declarator>>,
        span: Span,
    ) -> Fallible<Option<Parameter>> {
        use ast::ArraySize::{StaticExpression, VariableExpression};
        let base = self.base_type(&Specifiers::of_declaration(specifiers))?;
        let mut steps = declarator.map(|own| derivations(&own.node)).unwrap_or_default();
        let outermost = steps.pop_if(|step| matches!(step.node, DerivedDeclarator::Array(_)));
        let mut qualified = self.derive(base, &steps)?;
        let own = declarator.iter().flat_map(|own| attributes(&own.node.extensions));
        qualified.ty = self.with_attributes(qualified.ty, own);
        let mut declared_length = None;
        if let Some(DerivedDeclarator::Array(array)) = outermost.map(|step| &step.node) {
            qualified = Qualified { ty: qualified.ty.pointer(), read_only: false };
            if let VariableExpression(length) | StaticExpression(length) = &array.node.size {
                let length = self.integer(length)?;
                self.statements.push(Statement::Evaluate(length.clone()));
                declared_length = Some(self.convert(length, &Type::LONG)?);
            }
        }
        let qualified = adjusted(qualified);
        if qualified.ty == Type::Void {
            return Ok(None);
        }
        if let Some(what) = self.unit.structs.obstacle(&qualified.ty) {
            return unsupported(span, what);
        }
        let variable = match declarator.and_then(|own| declared_name(&own.node)) {
            Some(name) => {
                let (span, name) = (self.span(name), &name.node.name);
                let duration = Duration::Automatic { alive: 0..Moment::MAX, outermost: true };
                self.add_declared(&Declared { name, span, qualified, initializer: None }, duration)?
            }
            None => self.hidden_variable(qualified.ty, span),
        };
        Ok(Some(Parameter { variable, declared_length }))
    }
}

fn all_attributes<'s>(
    specifiers: &'s Specifiers,
    declarator: &'s Node<ast::Declarator>,
) -> impl Iterator<Item = &'s ast::Attribute> {
    specifiers.attributes.iter().copied().chain(attributes(&declarator.node.extensions))
}

fn never_returns(specifiers: &Specifiers, declarator: &Node<ast::Declarator>) -> bool {
    let mut all = all_attributes(specifiers, declarator);
    specifiers.never_returns || all.any(|own| attribute_name(own) == "noreturn")
}
