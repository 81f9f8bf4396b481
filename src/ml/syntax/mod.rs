//! The syntax tree. Operators are applications, and a chain of `let`s and `;`s is one flat block.
//!
//! Attributes are dropped. What lqc reads but does not model, such as an object, is an
//! [`Unmodelled`] node.

mod query;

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

/// A construct that was parsed, and of which nothing more is kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Unmodelled {
    /// It completes "lqc does not model ...": `objects`, or ``the extension `%test` ``.
    pub what: String,
    pub span: Span,
}

/// An item of a structure or of a signature.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Let(Arc<Definitions>),
    Expression(Expr),
    /// `substituted` is a signature's `type t := ...`.
    Types {
        recursive: bool,
        substituted: bool,
        declarations: Vec<TypeDeclaration>,
    },
    /// `type t += A | B`
    Extension {
        parameters: Vec<Parameter>,
        path: Path,
        constructors: Vec<Extension>,
    },
    Exception(Extension),
    External(Arc<External>),
    /// `module F (X : S) : T = M` has a `Functor` around a `Constrained`. The name may be `_`.
    Module(Name, Module),
    /// Each with its module type. In a structure, each has a body too.
    RecursiveModules(Vec<(Name, ModuleType, Option<Module>)>),
    /// `substituted` is a signature's `module type S := ...`.
    ModuleType {
        name: Name,
        definition: Option<ModuleType>,
        substituted: bool,
    },
    Open(Module),
    Include(Module),
    /// Classes or class types, by their names.
    Classes(Vec<Name>, Unmodelled),
    /// `[%%name ...]`, or an item such as `let%name x = ...`.
    Unmodelled(Unmodelled),
    /// In a signature: `val x : t`.
    Value(Name, Type),
    /// In a signature: `module M : S`, or `module M = N` with a [`ModuleTypeKind::Alias`].
    /// `substituted` is `module M := N`.
    DeclaredModule {
        name: Name,
        ty: ModuleType,
        substituted: bool,
    },
    /// In a signature: `include S`.
    IncludeType(ModuleType),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    pub kind: Arc<ModuleKind>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ModuleKind {
    Structure(Vec<Item>),
    Path(Vec<Name>),
    /// A part of a module that is no plain path, as in the type `Set.Make(String).t`.
    Part(Module, Name),
    /// The parameter is absent in `functor () -> ...`.
    Functor(Option<(Name, ModuleType)>, Module),
    /// The argument is absent in `F ()`.
    Apply(Module, Option<Module>),
    Constrained(Module, ModuleType),
    /// `(val e)`. `(val e : S)` has an annotation in `e`.
    Unpack(Expr),
    Unmodelled(Unmodelled),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ModuleType {
    pub kind: Arc<ModuleTypeKind>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ModuleTypeKind {
    Signature(Vec<Item>),
    Path(Path),
    /// `F(X).S`
    Part(Module, Name),
    /// `S -> T` has the parameter `_`.
    Functor(Option<(Name, ModuleType)>, ModuleType),
    With(ModuleType, Vec<Constraint>),
    TypeOf(Module),
    Alias(Module),
    Unmodelled(Unmodelled),
}

/// One part of `S with ... and ...`.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub path: Path,
    /// Whether it is written with `:=`.
    pub substituted: bool,
    pub kind: ConstraintKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ConstraintKind {
    /// The declaration has a manifest, and the name that ends the path.
    Type(TypeDeclaration),
    Module(Module),
    ModuleType(ModuleType),
}

#[derive(Clone, Debug, PartialEq)]
pub struct External {
    pub name: Name,
    pub ty: Type,
    /// The first string, with its quotes.
    pub primitive: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definitions {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
    /// From `let` to the end of the last binding.
    pub span: Span,
}

/// `let f x = e` has a [`Function`] as its value. `let x : t = e` has an annotated pattern, in
/// which `t` may be [`TypeKind::Polymorphic`].
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
}

/// `type parameters name = manifest = private body constraint ...`
#[derive(Clone, Debug, PartialEq)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub manifest: Option<Type>,
    pub private: bool,
    pub body: TypeBody,
    pub constraints: Vec<(Type, Type)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// Without its quote. `_` has that for its name.
    pub name: Name,
    pub variance: Option<Variance>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Covariant,
    Contravariant,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeBody {
    /// Also the body of an abbreviation.
    Abstract,
    Variants(Vec<Variant>),
    Record(Vec<FieldDeclaration>),
    /// `..`
    Extensible,
}

/// A constructor. Its name may be `[]`, `::`, `()`, `true` or `false`.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub name: Name,
    pub fields: Fields,
    /// Present in the form `C : fields -> result`.
    pub result: Option<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fields {
    Tuple(Vec<Type>),
    Record(Vec<FieldDeclaration>),
}

/// A constructor that is added to `exn` or to another extensible type.
#[derive(Clone, Debug, PartialEq)]
pub enum Extension {
    New(Variant),
    Alias(Name, Path),
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldDeclaration {
    pub name: Name,
    pub mutable: bool,
    pub ty: Type,
}

/// The label of a parameter or of an argument, without its `~`, `?` or `:`.
#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    Positional,
    Named(Name),
    Optional(Name),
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
    /// `arguments F(X).name`
    Part(Module, Name, Vec<Type>),
    Tuple(Vec<Type>),
    /// In a specification, `x:t -> u` has no label but a [`TypeKind::Labelled`] parameter.
    /// `~x:t -> u` and `?x:t -> u` have both.
    Arrow(Label, Box<Type>, Box<Type>),
    /// `t as 'a`
    Alias(Box<Type>, Name),
    Tags(Box<Row>),
    /// `'a 'b. t`, or `type a b. t` if the variables are `abstract`.
    Polymorphic {
        variables: Vec<Name>,
        is_abstract: bool,
        body: Box<Type>,
    },
    /// `(module S with type t = u and ...)`
    Package(Path, Vec<(Path, Type)>),
    /// The type of an object or of a class, or an extension node.
    Unmodelled(Unmodelled),
    /// In a specification: `x:t`.
    Labelled(Name, Box<Type>),
    /// In a specification: `{v:t | p}`.
    Refined(Name, Box<Type>, Box<Expr>),
}

/// The type of a polymorphic variant. A tag's name has no backquote.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub fields: Vec<RowField>,
    pub bound: RowBound,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RowField {
    /// Of a conjunction `t & u`, the first type is kept.
    Tag(Name, Option<Type>),
    Inherited(Type),
}

#[derive(Clone, Debug, PartialEq)]
pub enum RowBound {
    /// `[ ... ]`
    Exact,
    /// `[> ... ]`
    AtLeast,
    /// `[< ... > required ]`
    AtMost { required: Vec<Name> },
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
    NativeInt(i64),
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct(Path, Option<Box<Pattern>>),
    /// `(type a b) p`, as the argument of a constructor.
    Existential(Vec<Name>, Box<Pattern>),
    Tag(Name, Option<Box<Pattern>>),
    /// `#t`
    Tags(Path),
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    Record(Vec<(Path, Pattern)>),
    Or(Vec<Pattern>),
    Alias(Box<Pattern>, Name),
    Annotated(Box<Pattern>, Type),
    Exception(Box<Pattern>),
    Lazy(Box<Pattern>),
    /// `(module M)`. The name may be `_`. `(module M : S)` has an annotation around it.
    Unpack(Name),
    /// `M.(p)`
    Open(Vec<Name>, Box<Pattern>),
    /// An `effect` pattern or an extension node.
    Unmodelled(Unmodelled),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// With the parentheses, or the `begin` and `end`, around it.
    pub outer: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `int32` has 32 bits, and `int64` 64.
    Literal(Literal),
    /// Apart from [`ExprKind::Literal`] because the core has one type for it and `int64`.
    NativeInt(i64),
    Variable(Path),
    Construct(Path, Option<Box<Expr>>),
    Tag(Name, Option<Box<Expr>>),
    /// A user's index operator is applied too: `a.%(i) <- x` is `( .%()<- ) a i x`.
    Apply(Box<Expr>, Vec<(Label, Expr)>),
    Function(Box<Function>),
    Block(Vec<Statement>, Box<Expr>),
    /// `let* p = e and* q = f in body`: each binding with its operator.
    Bind(Vec<(Name, Binding)>, Box<Expr>),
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
    Lazy(Box<Expr>),
    Annotated(Box<Expr>, Type),
    /// `(e :> t)`. `(e : s :> t)` has an annotation in `e`.
    Coerced(Box<Expr>, Type),
    /// `(module M)`. `(module M : S)` has an annotation around it.
    Pack(Module),
    /// The `.` of a case that cannot be reached.
    Refuted,
    /// Anything to do with objects, or an extension node.
    Unmodelled(Unmodelled),
    /// In a specification: `v is Node`.
    Is(Box<Expr>, Path),
    /// In a specification: `Node.1`, counting from 1.
    Projection(Path, usize),
    /// In a qualifier: `_`.
    Wildcard,
}

/// `fun parameters -> e`, `function cases`, or `fun parameters -> function cases`. Nothing is
/// matched or computed until all the arguments are there. A result's type annotates `e`.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub parameters: Vec<FunctionParameter>,
    pub body: FunctionBody,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FunctionParameter {
    /// The span is the whole parameter's, with its label and its parentheses.
    Value { label: Label, pattern: Pattern, default: Option<Box<Expr>>, span: Span },
    /// `(type a)`
    Type(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum FunctionBody {
    Expr(Expr),
    /// The span is the `function`'s.
    Cases(Vec<Case>, Span),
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
    /// `let open`, `let module` or `let exception`, as an `Open`, a `Module` or an `Exception`.
    Item(Box<Item>),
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
