//! A C program with its names resolved, its conversions written out and its control flow as jumps.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use super::Fallible;
use super::library::{Call, Linkage};
use super::types::{Signature, Structs, Type};
use crate::anf::{Arithmetic, Bits, Comparison};
use crate::source::{Span, index};

index!(
    /// A variable or an unnamed object, described by [`Unit::variables`].
    VariableId
);
index!(
    /// A function, described by [`Unit::functions`].
    FunctionId
);
index!(
    /// A target of jumps, described by [`Unit::labels`].
    LabelId
);

#[derive(Debug, Default)]
pub struct Unit {
    pub structs: Structs,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub labels: Vec<Label>,
    /// The first of each pair names the second, in its body or its initialiser.
    pub uses: BTreeSet<(Symbol, Symbol)>,
    pub linkage: Linkage,
    /// That the attributes and pragmas which lqc does not know change nothing.
    pub assumptions: BTreeSet<String>,
    /// The attributes on which a compiler acts without checking them, such as `pure`.
    pub promises: Vec<(String, Span)>,
    /// The assertions that are only comments to a compiler.
    pub annotations: BTreeSet<Span>,
}

/// Something that lasts for the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Function(FunctionId),
    Variable(VariableId),
}

impl Unit {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    /// Whether a place is a constant variable, or a part of one.
    pub fn is_read_only(&self, place: &Place) -> bool {
        place.root().is_some_and(|root| self.variable(root).read_only)
    }

    /// Whether this is `main`, and nothing calls it again.
    pub fn runs_once(&self, id: FunctionId) -> bool {
        self.function(id).name == "main"
            && self.uses.iter().all(|(_, used)| *used != Symbol::Function(id))
    }

    /// What to call the object that a pointer leads to.
    pub fn name_behind(&self, pointer: &Expr) -> String {
        match &pointer.kind {
            ExprKind::Address(place) => self.name_of(place),
            ExprKind::Load(place) => format!("*{}", self.name_of(place)),
            ExprKind::Offset(operands) => self.name_behind(&operands[0]),
            _ => "memory".to_owned(),
        }
    }

    fn name_of(&self, place: &Place) -> String {
        match &place.kind {
            PlaceKind::Variable(id) | PlaceKind::Literal(id, _) => {
                self.variable(*id).name.clone().unwrap_or_default()
            }
            PlaceKind::Member(whole, position) => match whole.ty {
                Type::Struct(id) => {
                    self.structs.members(id)[*position].path_from(&self.name_of(whole))
                }
                _ => self.name_of(whole),
            },
            PlaceKind::Element(array, _) => self.name_of(array),
            PlaceKind::Target(pointer, _) => self.name_behind(pointer),
        }
    }
}

/// A point in the text. Later points are greater.
pub type Moment = u32;

#[derive(Debug)]
pub struct Variable {
    pub name: Option<String>,
    pub ty: Type,
    pub span: Span,
    /// A `const` object or a string literal.
    pub read_only: bool,
    pub duration: Duration,
}

#[derive(Debug)]
pub enum Duration {
    /// `outermost` says that it lasts until its function returns.
    Automatic { alive: Range<Moment>, outermost: bool },
    /// Zero unless it has an initialiser. An error there counts only if the variable is used.
    Static(Fallible<Option<Initializer>>),
    /// Declared `extern`, and not defined.
    Elsewhere,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub signature: Rc<Signature>,
    pub span: Span,
    pub never_returns: bool,
    /// An error in the body counts only if the function can be reached.
    pub body: Option<Fallible<Body>>,
}

impl Function {
    /// Whether a call of it is a failure, whatever its body does.
    pub fn is_error(&self) -> bool {
        matches!(self.name.as_str(), "reach_error" | "__VERIFIER_error")
    }
}

#[derive(Debug)]
pub struct Body {
    pub parameters: Vec<Parameter>,
    pub statements: Vec<Statement>,
    /// The variables of the function, in all its blocks.
    pub locals: Vec<VariableId>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Debug)]
pub struct Parameter {
    pub variable: VariableId,
    /// The `n` of `int a[n]`, which C ignores, but which says what an entry point expects.
    pub declared_length: Option<Expr>,
}

#[derive(Debug)]
pub struct Label {
    pub at: Moment,
    /// For a label that may head a loop: its name and its place.
    pub head: Option<(String, Span)>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// An expression whose value is not used.
    Evaluate(Expr),
    /// Begins a variable's lifetime.
    Declare(VariableId, Option<Initializer>),
    /// Begins the lifetime of a variable that is sure to be initialised before it is read.
    Reserve(VariableId),
    /// The declaration of a variable whose lifetime has begun already.
    Initialise(VariableId, Option<Initializer>),
    /// Ends the lifetimes of a block's variables.
    Leave(Vec<VariableId>),
    Label(LabelId),
    /// Within one block.
    Jump(LabelId),
    /// A jump from this moment, which may leave and enter blocks. The span is that of the `goto`, or
    /// of the label that a `switch` chooses.
    Goto(LabelId, Moment, Span),
    /// To the first label if the condition holds, and else to the second, within one block.
    Branch(Expr, LabelId, LabelId),
    Return(Option<Expr>, Moment, Span),
}

#[derive(Clone, Debug)]
pub enum Initializer {
    Value(Expr),
    /// By index or by the position of a member. The rest is zero.
    Parts(BTreeMap<u64, Initializer>),
}

impl Initializer {
    /// Whether it consists of constants and addresses of variables, and so reads nothing.
    pub fn is_inert(&self) -> bool {
        match self {
            Initializer::Parts(parts) => parts.values().all(Initializer::is_inert),
            Initializer::Value(value) => match &value.kind {
                ExprKind::Address(place) => place.is_variable(),
                ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Null | ExprKind::Function(_) => {
                    true
                }
                _ => false,
            },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

/// The operands of an operator have the type of its result, unless it says otherwise.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Of an integer type or `_Bool`.
    Int(i128),
    Float(f64),
    Null,
    /// A pointer to this function.
    Function(FunctionId),
    Load(Box<Place>),
    /// A pointer to a place, or to the first element of an array.
    Address(Box<Place>),
    /// Between arithmetic types, from a pointer to `_Bool`, to or from `void *`, or to `void`.
    Convert(Box<Expr>),
    Arithmetic(Arithmetic, Vec<Expr>),
    /// The distance of a shift has its own type.
    Bits(Bits, Box<[Expr; 2]>),
    /// Of two numbers or pointers of one type.
    Compare(Comparison, Box<[Expr; 2]>),
    Not(Box<Expr>),
    /// A pointer, moved by a number of elements.
    Offset(Box<[Expr; 2]>),
    /// The number of elements from the second pointer to the first.
    Distance(Box<[Expr; 2]>),
    /// `?:`, `&&` and `||`.
    Choose(Box<[Expr; 3]>),
    /// Stores the value, and gives it, or what the place held before.
    Assign {
        place: Box<Place>,
        value: Box<Expr>,
        gives_old: bool,
    },
    /// What the place of the nearest [`ExprKind::Assign`] holds.
    Current,
    /// Through a pointer to a function.
    Call(Box<Expr>, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    /// The comma operator, or a statement expression.
    Sequence(Vec<Statement>, Option<Box<Expr>>),
}

#[derive(Clone, Debug)]
pub enum Builtin {
    Assert,
    /// Fails, with this message.
    Fail(&'static str),
    Assume,
    Exit,
    /// Any value of the expression's type, or of this range, from the function of this name.
    Input(String, Option<(i128, i128)>),
    /// Stops a proof, with this message, unless the argument holds.
    Defined(&'static str),
    /// Fails unless the argument, the length of an array, is at least zero.
    ValidLength,
    Library(Call),
}

impl Builtin {
    pub const ASSERTION: &str = "this assertion can fail";
}

#[derive(Clone, Debug)]
pub struct Place {
    pub kind: PlaceKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PlaceKind {
    Variable(VariableId),
    Member(Box<Place>, usize),
    /// Of an array.
    Element(Box<Place>, Expr),
    /// `*pointer`, or `pointer[index]`.
    Target(Expr, Option<Box<Expr>>),
    /// A variable that gets its value where it is used: a compound literal, or the struct that an
    /// expression gives.
    Literal(VariableId, Initializer),
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn int(value: i128, ty: Type, span: Span) -> Expr {
        Expr::new(ExprKind::Int(value), ty, span)
    }

    pub fn as_int(&self) -> Option<i128> {
        match self.kind {
            ExprKind::Int(value) => Some(value),
            _ => None,
        }
    }

    /// Evaluates `first` for its effects, and then gives this.
    pub fn after(self, first: Vec<Statement>) -> Expr {
        if first.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty.clone(), self.span);
        Expr::new(ExprKind::Sequence(first, Some(Box::new(self))), ty, span)
    }
}

impl Place {
    pub fn load(self) -> Expr {
        let (ty, span) = (self.ty.clone(), self.span);
        Expr::new(ExprKind::Load(Box::new(self)), ty, span)
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.kind, PlaceKind::Variable(_))
    }

    /// The variable that this is, or is a part of.
    pub fn root(&self) -> Option<VariableId> {
        match &self.kind {
            PlaceKind::Variable(variable) | PlaceKind::Literal(variable, _) => Some(*variable),
            PlaceKind::Member(whole, _) | PlaceKind::Element(whole, _) => whole.root(),
            PlaceKind::Target(..) => None,
        }
    }
}
