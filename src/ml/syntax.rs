//! The syntax tree. Operators are applications, and a chain of `let`s and `;`s is one flat block.

use std::sync::Arc;

use crate::anf::Literal;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub modules: Vec<Name>,
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Let(Arc<Definitions>),
    Expression(Expr),
    Types { recursive: bool, declarations: Vec<TypeDeclaration> },
    Exception(Variant),
    External(Arc<External>),
    Module(Name, Module),
    Open(Module),
    Include(Module),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Module {
    Structure(Vec<Item>, Span),
    Path(Vec<Name>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct External {
    pub name: Name,
    pub ty: Type,
    pub primitive: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definitions {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
    /// From `let` to the end of the last binding.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: TypeBody,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeBody {
    Abstract,
    Abbreviation(Type),
    Variants(Vec<Variant>),
    Record(Vec<FieldDeclaration>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    Any,
    Variable(Name),
    Named(Path, Vec<Type>),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    /// In a specification: `x:t`.
    Labelled(Name, Box<Type>),
    /// In a specification: `{v:t | p}`.
    Refined(Name, Box<Type>, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    Any,
    Variable(Name),
    Literal(Literal),
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct(Path, Option<Box<Pattern>>),
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    Record(Vec<(Path, Pattern)>),
    Or(Vec<Pattern>),
    Alias(Box<Pattern>, Name),
    Annotated(Box<Pattern>, Type),
    Exception(Box<Pattern>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// With the parentheses around it, which is the place that OCaml's exceptions name.
    pub outer: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    Variable(Path),
    Construct(Path, Option<Box<Expr>>),
    Apply(Box<Expr>, Vec<Expr>),
    Function(Vec<Case>),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    Record(Option<Box<Expr>>, Vec<(Path, Expr)>),
    Field(Box<Expr>, Path),
    SetField(Box<Expr>, Path, Box<Expr>),
    /// `a.(i)` or `s.[i]`, by the module whose `get` it calls.
    Index(&'static str, Box<Expr>, Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<For>),
    Assert(Box<Expr>),
    Annotated(Box<Expr>, Type),
    /// In a specification: `v is Node`.
    Is(Box<Expr>, Path),
    /// In a specification: `Node.1`, counting from 1.
    Projection(Path, usize),
    /// In a qualifier: `_`.
    Wildcard,
}

#[derive(Clone, Debug, PartialEq)]
pub struct For {
    pub counter: Pattern,
    pub first: Expr,
    pub upward: bool,
    pub last: Expr,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Let(Definitions),
    Open(Vec<Name>),
    Do(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Specification {
    pub kind: SpecificationKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SpecificationKind {
    Value(Signature),
    Type(Alias),
    Measure(Path),
    Qualifier(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub assumed: bool,
    pub path: Path,
    pub colon: Span,
    pub ty: Type,
    pub raises: Option<Vec<(Path, Option<Expr>)>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alias {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub ty: Type,
}

impl Name {
    pub fn new(text: &str, span: Span) -> Name {
        Name { text: text.into(), span }
    }
}

impl Path {
    pub fn bare(name: Name) -> Path {
        Path { modules: Vec::new(), name }
    }

    pub fn span(&self) -> Span {
        self.modules.first().map_or(self.name.span, |first| first.span.to(self.name.span))
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, outer: span }
    }

    pub fn variable(path: Path) -> Expr {
        let span = path.span();
        Expr::new(ExprKind::Variable(path), span)
    }

    pub fn is_function(&self) -> bool {
        match &self.kind {
            ExprKind::Annotated(inner, _) => inner.is_function(),
            kind => matches!(kind, ExprKind::Function(_)),
        }
    }
}

impl Pattern {
    /// The variable that this pattern is, apart from annotations.
    pub fn as_variable(&self) -> Option<&Name> {
        match &self.kind {
            PatternKind::Variable(name) => Some(name),
            PatternKind::Annotated(inner, _) => inner.as_variable(),
            _ => None,
        }
    }

    pub fn has_constructor(&self) -> bool {
        match &self.kind {
            PatternKind::Construct(..) | PatternKind::List(_) => true,
            PatternKind::Literal(literal) => matches!(literal, Literal::Unit | Literal::Bool(_)),
            PatternKind::Any | PatternKind::Variable(_) | PatternKind::Range(..) => false,
            PatternKind::Tuple(parts) | PatternKind::Array(parts) | PatternKind::Or(parts) => {
                parts.iter().any(Pattern::has_constructor)
            }
            PatternKind::Record(fields) => fields.iter().any(|(_, field)| field.has_constructor()),
            PatternKind::Alias(inner, _)
            | PatternKind::Annotated(inner, _)
            | PatternKind::Exception(inner) => inner.has_constructor(),
        }
    }

    pub fn variables(&self) -> Vec<&Name> {
        match &self.kind {
            PatternKind::Any | PatternKind::Literal(_) | PatternKind::Range(..) => Vec::new(),
            PatternKind::Variable(name) => vec![name],
            PatternKind::Tuple(parts) | PatternKind::List(parts) | PatternKind::Array(parts) => {
                parts.iter().flat_map(Pattern::variables).collect()
            }
            PatternKind::Construct(_, inner) => inner.iter().flat_map(|p| p.variables()).collect(),
            PatternKind::Record(fields) => fields.iter().flat_map(|(_, p)| p.variables()).collect(),
            PatternKind::Or(sides) => sides.iter().take(1).flat_map(Pattern::variables).collect(),
            PatternKind::Alias(inner, name) => [inner.variables(), vec![name]].concat(),
            PatternKind::Annotated(inner, _) | PatternKind::Exception(inner) => inner.variables(),
        }
    }
}

impl Item {
    /// The `struct ... end` in this item: what it adds to a path, its items and its place.
    pub fn structure(&self) -> Option<(String, &[Item], Span)> {
        match &self.kind {
            ItemKind::Module(name, Module::Structure(items, span)) => {
                Some((format!("{}.", name.text), items, *span))
            }
            ItemKind::Open(Module::Structure(items, span))
            | ItemKind::Include(Module::Structure(items, span)) => {
                Some((String::new(), items, *span))
            }
            _ => None,
        }
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.modules.iter().try_for_each(|module| write!(out, "{}.", module.text))?;
        out.write_str(&self.name.text)
    }
}

impl Type {
    pub fn parts(&self) -> Vec<&Type> {
        match &self.kind {
            TypeKind::Any | TypeKind::Variable(_) => Vec::new(),
            TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => parts.iter().collect(),
            TypeKind::Arrow(from, to) => vec![from, to],
            TypeKind::Labelled(_, inner) | TypeKind::Refined(_, inner, _) => vec![inner],
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts().into_iter().map(Type::size).sum::<usize>()
    }

    pub fn is_refined(&self) -> bool {
        self.find(&|kind| matches!(kind, TypeKind::Refined(..))).is_some()
    }

    /// The first of this type and those inside it that passes the test.
    pub fn find(&self, test: &impl Fn(&TypeKind) -> bool) -> Option<&Type> {
        if test(&self.kind) {
            Some(self)
        } else {
            self.parts().into_iter().find_map(|part| part.find(test))
        }
    }
}
