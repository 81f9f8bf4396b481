//! From syntax to [`Unit`]: resolves names, works out types and constants, and turns statements
//! into jumps.
//!
//! A fault in a declaration or a function is kept with its name, and reported only if the program
//! uses that name. A system header can therefore declare whatever it likes.

mod attribute;
mod call;
mod declaration;
mod expression;
mod initializer;
mod library;
mod literal;
mod operator;
mod place;
mod specifier;
mod statement;

use std::collections::{BTreeMap, BTreeSet};

use lang_c::ast;
use lang_c::span::Node;
use rustc_hash::FxHashMap;

pub use library::elaborate;
pub use operator::{fold_integers, holds};

use self::statement::FunctionState;
use super::Fallible;
use super::parse::parse;
use super::read::Tokens;
use super::tree::{Duration, FunctionId, Moment, Statement, Symbol, Unit, Variable, VariableId};
use super::types::Type;
use crate::source::{Diagnostic, Span};

struct Elaborator<'a> {
    tokens: &'a Tokens,
    unit: Unit,
    /// The file's scope comes first.
    scopes: Vec<Scope>,
    /// The functions and variables that have linkage.
    linked: BTreeMap<String, Symbol>,
    /// The functions that this file defines, here or further down.
    defined: BTreeSet<String>,
    provided: BTreeMap<String, FunctionId>,
    /// Whose body or initialiser is being read.
    owner: Option<Symbol>,
    /// Whether this is in the parameters of a function type, where lengths mean nothing.
    in_prototype: bool,
    /// Whether this is in an integer constant, such as that of a `case`.
    in_constant: bool,
    /// Where the attributes start that have changed a type.
    heeded: BTreeSet<usize>,
    /// For each `asm("label")`, the first name that has it.
    assembler_names: BTreeMap<String, String>,
    /// The names that an attribute disguises, however they are declared again.
    disguised: BTreeMap<String, Box<Diagnostic>>,
    /// The type names that have an alignment of their own, and whether one has been used.
    realigned: BTreeSet<String>,
    uses_realigned: bool,
    moment: Moment,
    function: FunctionState,
    /// The statements of the current function, or of the current expression.
    statements: Vec<Statement>,
}

#[derive(Default)]
struct Scope {
    names: FxHashMap<String, Binding>,
    tags: FxHashMap<String, Type>,
}

#[derive(Clone)]
enum Binding {
    Symbol(Symbol),
    Constant(i128, Type),
    Typedef(Qualified),
    Faulty(Box<Diagnostic>),
}

/// A type, and whether an object of it is `const`.
#[derive(Clone)]
struct Qualified {
    ty: Type,
    read_only: bool,
}

impl<'a> Elaborator<'a> {
    fn new(tokens: &'a Tokens, unit: Unit, provided: BTreeMap<String, FunctionId>) -> Self {
        let ty = Type::Unsupported("variable argument lists");
        let va_list = Binding::Typedef(Qualified { ty, read_only: false });
        let mut scope = Scope::default();
        scope.names.insert("__builtin_va_list".into(), va_list);
        Elaborator {
            tokens,
            unit,
            scopes: vec![scope],
            linked: BTreeMap::new(),
            defined: BTreeSet::new(),
            provided,
            owner: None,
            in_prototype: false,
            in_constant: false,
            heeded: BTreeSet::new(),
            assembler_names: BTreeMap::new(),
            disguised: BTreeMap::new(),
            realigned: BTreeSet::new(),
            uses_realigned: false,
            moment: 0,
            function: FunctionState::default(),
            statements: Vec::new(),
        }
    }

    fn translation_unit(&mut self) -> Fallible<()> {
        let syntax = parse(self.tokens)?;
        for item in &syntax.0 {
            if let ast::ExternalDeclaration::FunctionDefinition(definition) = &item.node {
                let name = specifier::declared_name(&definition.node.declarator.node);
                self.defined.extend(name.map(|name| name.node.name.clone()));
            }
        }
        let pragmas = self.tokens.unknown_pragmas.iter();
        self.unit.assumptions.extend(pragmas.map(|it| format!("`#pragma {it}` changes nothing")));
        for item in &syntax.0 {
            self.survey_attributes(item)?;
            match &item.node {
                ast::ExternalDeclaration::Declaration(item) => self.file_declaration(item)?,
                ast::ExternalDeclaration::StaticAssert(item) => self.static_assert(item)?,
                ast::ExternalDeclaration::FunctionDefinition(item) => self.definition(item)?,
            }
        }
        self.note_exports(&syntax);
        Ok(())
    }

    fn span<T>(&self, node: &Node<T>) -> Span {
        self.tokens.span(node.span.start, node.span.end)
    }

    fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    /// Runs `work` in a scope of its own.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = work(self);
        self.scopes.pop();
        result
    }

    fn bind(&mut self, name: &str, binding: Binding) {
        self.scope().names.insert(name.to_owned(), binding);
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name))
    }

    fn now(&mut self) -> Moment {
        self.moment += 1;
        self.moment
    }

    fn note_use(&mut self, symbol: Symbol) {
        self.unit.uses.extend(self.owner.map(|owner| (owner, symbol)));
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.unit.variables.push(variable);
        VariableId::new(self.unit.variables.len() - 1)
    }

    /// A variable with no name, which no jump can bring into being.
    fn hidden_variable(&mut self, ty: Type, span: Span) -> VariableId {
        let duration = Duration::Automatic { alive: 0..0, outermost: false };
        self.add_variable(Variable { name: None, ty, span, read_only: false, duration })
    }

    /// Runs `work`, and keeps the statements that it emits apart.
    fn capture<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<(Vec<Statement>, T)> {
        let outer = std::mem::take(&mut self.statements);
        let result = work(self);
        let inner = std::mem::replace(&mut self.statements, outer);
        Ok((inner, result?))
    }

    fn show(&self, ty: &Type) -> String {
        self.unit.structs.show(ty)
    }
}
