//! The typed tree: every name is resolved, and every expression and pattern has its type.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::intrinsic::Intrinsic;
use super::types::{Ty, Types, Word};
use crate::anf::{Contract, Literal, Predicate, Reach, Skipped};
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
    /// Statements of the library, each list typed only as far as the program uses it.
    pub slots: Vec<Vec<Statement>>,
    /// The top-level variables of the user's files, in order.
    pub definitions: Vec<Binder>,
    /// Those that can be named after the first file, in the order of their paths.
    pub exports: Vec<Export>,
    /// Whether the first file has an interface, so that its clients may call every export.
    pub has_interface: bool,
    /// What it would export without that interface.
    pub behind_interface: Vec<Export>,
    /// The functors that the first file leaves to its clients, each applied to an arbitrary argument.
    pub functors: Vec<FunctorInstance>,
    /// Those that it applies itself and so does not leave to them, each with its body.
    pub applied_functors: Vec<(String, Span)>,
    /// The values and the modules that it exports, but whose code is not its own.
    pub passed_on: BTreeSet<String>,
    /// Whether the user declares an exception that its clients cannot name.
    pub hides_an_exception: bool,
    /// The names of the top-level variables that the body or an argument of a functor defines.
    pub in_functors: BTreeSet<Span>,
    /// The names of the `external`s that were typed.
    pub externals: BTreeSet<Span>,
    /// Each signature of the user's: the name of its definition, and the comment's text.
    pub signatures: BTreeSet<(Span, Span)>,
    pub skipped: Vec<Skipped>,
    pub missing_modules: BTreeSet<String>,
    /// The exceptions and other extensions that a functor's arbitrary argument declares.
    pub clients_constructors: BTreeSet<String>,
    /// What the core takes some generalised unknowns to be, in place of type parameters. `None` is
    /// an opaque type.
    pub erased: FxHashMap<Ty, Option<Ty>>,
    /// The call of `do_at_exit` that ends a run, if the program has something to do then.
    pub at_exit: Option<Expr>,
    pub qualifiers: Vec<Predicate>,
    /// Whether the first file is part of the standard library, to be checked against its signatures.
    pub is_library: bool,
}

pub struct Export {
    pub path: String,
    pub binder: Binder,
    /// Its type as clients see it, and the variable's type arguments, if a signature restricts it.
    pub view: Option<(Ty, Vec<Ty>)>,
}

pub struct FunctorInstance {
    /// The functor's path.
    pub name: String,
    /// The instance within which the functor is defined.
    pub parent: Option<usize>,
    pub statements: Vec<Statement>,
    pub definitions: Vec<Binder>,
    pub exports: Vec<Export>,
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
    /// The slot that defines it, if it is state of the library.
    pub slot: Option<usize>,
    /// Its place in [`Program::skipped`], if its definition is skipped.
    pub skipped: Option<usize>,
    pub signature: Option<Rc<Signature>>,
    pub totality: Totality,
    /// Whether it is declared `external`.
    pub external: bool,
    pub usage: Usage,
    /// Whether it is at the top level, and is or can reach something mutable.
    pub reaches_state: bool,
    /// Whether its type rests on a skipped definition, and so may be more general than OCaml's.
    pub is_guessed: bool,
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
    /// A `let rec` in which values that are not functions refer to the group.
    Cyclic(Rc<Group>, Vec<(Binder, Expr)>),
    /// What the program uses of an application of one of the library's functors.
    Slot(usize),
    /// A skipped item, by its place in [`Program::skipped`].
    Skipped(usize, Reach),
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
    /// A value of another library, known only by its name and type.
    Foreign(Rc<str>),
    /// A value of a functor's arbitrary argument.
    Input(Rc<str>),
    /// A number that tells one evaluation of a local exception's declaration from the others.
    Fresh,
    /// The body of a case that OCaml's types rule out.
    Unreachable,
    /// Where the language does not say what happens, with the message for a run that may get here.
    Undefined(&'static str),
    /// The same value at another type, such as one that a GADT's equations make equal.
    Cast(Box<Expr>),
    /// The calls that build a format, which have no effect.
    Format(Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Function(Cases),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// The cases for its value, of which a `try` has none, and those for its exceptions.
    Match(Box<Expr>, Cases, Vec<Case>),
    Tuple(Vec<Expr>, Order),
    Construct(Selector, Vec<Expr>),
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

/// Which constructor of its type.
#[derive(Clone)]
pub enum Selector {
    At(usize),
    /// In a pattern for a GADT, with the constructors that the value's type rules out.
    Indexed {
        at: usize,
        impossible: Vec<usize>,
    },
    Tag(Word),
}

/// OCaml evaluates a tuple from the left when it is written as the subject of a `match`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    RightToLeft,
    LeftToRight,
}

pub struct Cases {
    pub cases: Vec<Case>,
    /// What `Match_failure` names. It is empty in a function that the source does not have.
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
    Construct(Selector, Vec<Pattern>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
    /// A function to apply to the value, such as `Lazy.force`, and the pattern for its result.
    View(Box<Expr>, Box<Pattern>),
    /// Matches the integer that this variable holds.
    Equal(Binder),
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
    /// The function of this name that a run starts with. It need not be in the file's interface.
    pub fn entry_point(&self, requested: Option<&str>) -> Option<&Export> {
        let is_idle = |export: &&Export| self.binder(export.binder).usage == Usage::Unused;
        let hidden = self.behind_interface.iter().filter(|it| requested.is_some() || is_idle(it));
        self.exports.iter().chain(hidden).find(|it| it.path == requested.unwrap_or("main"))
    }

    /// Whether the user's files have a `try`, or a case for an exception.
    pub fn has_handler(&self) -> bool {
        let statements = self.top.iter().chain(self.functors.iter().flat_map(|it| &it.statements));
        let mut pending: Vec<&Expr> = statements.flat_map(Statement::values).collect();
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                Kind::Match(_, _, handlers) if !handlers.is_empty() => return true,
                _ => pending.extend(expr.parts()),
            }
        }
        false
    }

    pub fn binder(&self, binder: Binder) -> &BinderInfo {
        &self.binders[binder.index()]
    }
}

impl Statement {
    /// The expressions that it evaluates, or that it defines functions by.
    pub fn values(&self) -> Vec<&Expr> {
        fn values(all: &[(Binder, Expr)]) -> impl Iterator<Item = &Expr> {
            all.iter().map(|(_, value)| value)
        }
        match self {
            Statement::Value(_, value, _) => vec![value],
            Statement::Functions(group) => values(&group.functions).collect(),
            Statement::Cyclic(group, others) => {
                values(&group.functions).chain(values(others)).collect()
            }
            Statement::Slot(_) | Statement::Skipped(..) => Vec::new(),
        }
    }
}

impl Expr {
    /// The same value as one of type `ty`.
    pub fn cast(self, ty: Ty) -> Expr {
        Expr { span: self.span, kind: Kind::Cast(Box::new(self)), ty }
    }

    pub fn uncast(&self) -> &Expr {
        match &self.kind {
            Kind::Cast(inner) => inner.uncast(),
            _ => self,
        }
    }

    /// The expressions directly inside it.
    pub fn parts(&self) -> Vec<&Expr> {
        fn within(cases: &[Case]) -> impl Iterator<Item = &Expr> {
            cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]))
        }
        use Kind::*;
        match &self.kind {
            Literal(_) | Variable(..) | Intrinsic(_) | Foreign(_) | Input(_) | Fresh
            | Unreachable | Undefined(_) => Vec::new(),
            Cast(inner) | Format(inner) | Field(inner, _) | Assert(inner, _) => vec![inner],
            Apply(function, arguments) => arguments.iter().chain([&**function]).collect(),
            Function(own) => within(&own.cases).collect(),
            Block(statements, last) => {
                statements.iter().flat_map(Statement::values).chain([&**last]).collect()
            }
            If(parts) | For { parts, .. } => parts.iter().collect(),
            While(parts) => parts.iter().collect(),
            Match(subject, own, handlers) => {
                within(&own.cases).chain(within(handlers)).chain([&**subject]).collect()
            }
            Tuple(parts, _) | Construct(_, parts) | List(parts) | Array(parts) => {
                parts.iter().collect()
            }
            Record(base, fields) => fields.iter().flatten().chain(base.as_deref()).collect(),
            SetField(record, _, value) => vec![record, value],
        }
    }
}

impl Pattern {
    pub fn any(ty: Ty, span: Span) -> Pattern {
        Pattern { kind: PatternKind::Any, ty, span }
    }

    pub fn variable(binder: Binder, ty: Ty, span: Span) -> Pattern {
        Pattern { kind: PatternKind::Alias(Box::new(Pattern::any(ty, span)), binder), ty, span }
    }

    /// Whether taking a value apart with it reads a mutable field.
    pub fn reads_state(&self, types: &Types) -> bool {
        self.contains(&|part| {
            let data = types.as_data(part.ty).map(|data| types.data(data));
            matches!(part.kind, PatternKind::Product(_))
                && data.is_some_and(|data| data.fields().any(|field| field.mutable))
        })
    }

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
            PatternKind::Any
            | PatternKind::Literal(_)
            | PatternKind::Range(..)
            | PatternKind::Equal(_) => &[],
            PatternKind::Alias(inner, _) | PatternKind::View(_, inner) => {
                std::slice::from_ref(inner)
            }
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
