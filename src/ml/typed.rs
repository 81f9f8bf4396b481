//! The typed tree: every name is resolved, and every expression and pattern has its type.

use std::rc::Rc;

use super::intrinsic::Intrinsic;
use super::types::{Ty, Types};
use crate::anf::{Contract, Literal, Predicate};
use crate::source::{Sources, Span, index};

index!(
    /// A variable, described by [`Program::binders`].
    Binder
);

#[derive(Default)]
pub struct Program {
    pub sources: Sources,
    pub types: Types,
    pub binders: Vec<BinderInfo>,
    /// The top level of the user's files, in the order in which it runs.
    pub top: Vec<Statement>,
    /// The top-level variables of the user's files, in order.
    pub definitions: Vec<Binder>,
    /// Those that can be named after the first file, by their paths.
    pub exports: Vec<(String, Binder)>,
    pub qualifiers: Vec<Predicate>,
    /// Whether the first file is part of the standard library, to be checked against its signatures.
    pub is_library: bool,
}

pub struct BinderInfo {
    /// With its module path, at the top level.
    pub name: String,
    pub span: Span,
    pub ty: Ty,
    /// The unknowns of `ty` that are generalised.
    pub parameters: Rc<[Ty]>,
    /// Its definition, if it is at the top level and is a function.
    pub group: Option<Rc<Group>>,
    /// Its value, if it is at the top level and is a literal.
    pub constant: Option<Literal>,
    pub signature: Option<Rc<Signature>>,
    pub totality: Totality,
    /// Whether it is declared `external`.
    pub external: bool,
    pub usage: Usage,
}

/// What mentions a top-level variable, apart from its own definition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Unused,
    InGroup,
    Outside,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Totality {
    Unknown,
    /// Shown to be total, because a measure calls it.
    Total,
    Measure,
}

pub enum Statement {
    /// The span is what `Match_failure` names.
    Value(Pattern, Expr, Span),
    Functions(Rc<Group>),
}

pub struct Group {
    pub recursive: bool,
    pub parameters: Rc<[Ty]>,
    /// A value that is not a function is alone in its group. It is pure and polymorphic.
    pub functions: Vec<(Binder, Expr)>,
}

pub struct Expr {
    pub kind: Kind,
    pub ty: Ty,
    pub span: Span,
}

pub enum Kind {
    Literal(Literal),
    /// With a type for each of its parameters, or none within its own group.
    Variable(Binder, Vec<Ty>),
    Intrinsic(Intrinsic),
    Apply(Box<Expr>, Vec<Expr>),
    Function(Cases),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// The cases for its value, of which a `try` has none, and those for its exceptions.
    Match(Box<Expr>, Cases, Vec<Case>),
    Tuple(Vec<Expr>, Order),
    Construct(usize, Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The fields are in the order of their declaration. Those left out are the first record's.
    Record(Option<Box<Expr>>, Vec<Option<Expr>>),
    Field(Box<Expr>, usize),
    SetField(Box<Expr>, usize, Box<Expr>),
    While(Box<[Expr; 2]>),
    /// The first value, the last and the body.
    For {
        counter: Pattern,
        upward: bool,
        parts: Box<[Expr; 3]>,
    },
    /// The span is what `Assert_failure` names.
    Assert(Box<Expr>, Span),
}

/// OCaml evaluates a tuple from the left when it is written as the subject of a `match`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    RightToLeft,
    LeftToRight,
}

pub struct Cases {
    pub cases: Vec<Case>,
    /// What `Match_failure` names.
    pub place: Span,
}

pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Ty,
    pub span: Span,
}

pub enum PatternKind {
    Any,
    /// A variable is an alias of `_`.
    Alias(Box<Pattern>, Binder),
    Literal(Literal),
    Range(u8, u8),
    /// Every component of a tuple, or every field of a type that has one constructor.
    Product(Vec<Pattern>),
    Construct(usize, Vec<Pattern>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
}

pub struct Signature {
    pub assumed: bool,
    pub ty: Refined,
    pub raises: Option<Raises>,
    /// All that follows the colon.
    pub span: Span,
}

/// The constructors of `exn` that may escape, each with the condition under which it may.
pub type Raises = Vec<(usize, Predicate)>;

/// A signature's type. In its predicates, a `Var` holds the index of a [`Binder`].
pub struct Refined {
    pub kind: RefinedKind,
    pub ty: Ty,
    pub span: Span,
}

pub enum RefinedKind {
    Value(Contract),
    Arrow(Option<Binder>, Box<Refined>, Box<Refined>),
}

impl Program {
    pub fn binder(&self, binder: Binder) -> &BinderInfo {
        &self.binders[binder.index()]
    }
}

impl Pattern {
    pub fn as_variable(&self) -> Option<Binder> {
        match &self.kind {
            PatternKind::Alias(inner, binder) if inner.is_any() => Some(*binder),
            _ => None,
        }
    }

    pub fn is_any(&self) -> bool {
        matches!(self.kind, PatternKind::Any)
    }

    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Any | PatternKind::Literal(_) | PatternKind::Range(..) => &[],
            PatternKind::Alias(inner, _) => std::slice::from_ref(inner),
            PatternKind::Product(parts)
            | PatternKind::Construct(_, parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts) => parts,
        }
    }

    /// Whether `test` holds of this pattern or of one inside it.
    pub fn contains(&self, test: &impl Fn(&Pattern) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    /// Whether it only takes a value apart, with no test.
    pub fn is_plain(&self) -> bool {
        use PatternKind::*;
        !self.contains(&|part| !matches!(part.kind, Any | Alias(..) | Product(_)))
    }

    pub fn binders(&self) -> Vec<Binder> {
        match &self.kind {
            PatternKind::Alias(inner, binder) => [inner.binders(), vec![*binder]].concat(),
            PatternKind::Or(sides) => sides.iter().take(1).flat_map(Pattern::binders).collect(),
            _ => self.parts().iter().flat_map(Pattern::binders).collect(),
        }
    }
}

impl Refined {
    /// An OCaml type with no refinement.
    pub fn plain(types: &Types, ty: Ty, span: Span) -> Refined {
        let any = |ty| Refined { kind: RefinedKind::Value(Contract::Any), ty, span };
        let Some((from, to)) = types.as_arrow(ty) else { return any(ty) };
        let kind = RefinedKind::Arrow(
            None,
            Box::new(any(from)),
            Box::new(Refined::plain(types, to, span)),
        );
        Refined { kind, ty, span }
    }

    /// Whether it says no more than its OCaml type.
    pub fn is_trivial(&self) -> bool {
        match &self.kind {
            RefinedKind::Value(contract) => *contract == Contract::Any,
            RefinedKind::Arrow(_, from, to) => from.is_trivial() && to.is_trivial(),
        }
    }

    /// The first `count` parameters, or all that there are, and what is left.
    pub fn split(&self, count: usize) -> (Vec<(Option<Binder>, &Refined)>, &Refined) {
        let (mut parameters, mut rest) = (Vec::new(), self);
        while let RefinedKind::Arrow(name, from, to) = &rest.kind
            && parameters.len() < count
        {
            parameters.push((*name, &**from));
            rest = to;
        }
        (parameters, rest)
    }
}
