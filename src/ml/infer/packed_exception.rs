//! An exception in a first-class module. Which constructor it is shows only at run time, so the
//! package holds two functions in its place: one makes it, and one tests for it.

use std::rc::Rc;

use super::scope::{ConstructorName, Scope};
use super::value::Value;
use super::{Site, Typer};
use crate::anf::Literal;
use crate::ml::Outcome;
use crate::ml::syntax::{self, ExprKind, Fields, FunctionBody, Name, Path, PatternKind as Written};
use crate::ml::typed::*;
use crate::ml::types::{Data, Head, Label, Ty};
use crate::source::Span;

/// What follows the exception's name in the names of the two functions.
const SUFFIXES: [&str; 2] = [" (make)", " (test)"];

pub struct Packed {
    /// `payload -> exn`, where several fields are a tuple and none are `()`.
    make: Binder,
    /// `exn -> payload option`
    test: Binder,
    arity: usize,
}

impl Typer<'_> {
    /// Declares an exception of a module that is being unpacked.
    pub(super) fn unpack_exception(
        &mut self,
        written: &syntax::Extension,
        new: &mut Scope,
    ) -> Outcome<()> {
        let syntax::Extension::New(syntax::Variant {
            name,
            fields: Fields::Tuple(fields),
            result: None,
        }) = written
        else {
            return Err(super::skip::unmodelled(
                "this constructor in a first-class module",
                self.nowhere(),
            ));
        };
        let fields =
            fields.iter().map(|field| self.annotation(field)).collect::<Outcome<Vec<_>>>()?;
        let (types, span) = (self.types(), name.span);
        let payload =
            if let [only] = fields[..] { only } else { types.known(Head::Tuple, &fields, span) };
        let exn = self.base(Head::Data(Data::EXN), span);
        let arrows = [[payload, exn], [exn, self.option(payload, span)]];
        let arrows = arrows.map(|parts| types.known(Head::Arrow(Label::Positional), &parts, span));
        let [make, test] = [0, 1].map(|which| {
            let name = Name::new(&format!("{}{}", name.text, SUFFIXES[which]), span);
            let binder = self.new_binder(&name, arrows[which]);
            new.values.insert(name.text, Value::Variable(binder));
            binder
        });
        let packed = Packed { make, test, arity: fields.len() };
        new.constructors.insert(name.text.clone(), ConstructorName::Packed(Rc::new(packed)));
        Ok(())
    }

    /// The package's field of this path, if it is one of the two functions for an exception of `scope`.
    pub(super) fn pack_exception(
        &mut self,
        field: &str,
        scope: &Scope,
        span: Span,
    ) -> Outcome<Option<Expr>> {
        let mut suffixes = SUFFIXES.iter().enumerate();
        let Some((which, path)) = suffixes.find_map(|(at, it)| Some((at, field.strip_suffix(it)?)))
        else {
            return Ok(None);
        };
        let mut modules: Vec<_> = path.split('.').map(|name| Name::new(name, span)).collect();
        let path = Path { name: modules.pop().unwrap_or_else(|| Name::new(path, span)), modules };
        self.scoped(|this| {
            this.here.scope = this.initial.clone();
            this.here.scope.open(scope);
            let arity = match this.lookup("constructor", &path, |scope| &scope.constructors)? {
                ConstructorName::Packed(packed) => packed.arity,
                _ => this.constructor(&path, this.unknown())?.description.fields.len(),
            };
            this.infer(&function(which == 0, &path, arity)).map(Some)
        })
    }

    pub(super) fn packed_constructor(&mut self, path: &Path) -> Option<Rc<Packed>> {
        match self.lookup("constructor", path, |scope| &scope.constructors) {
            Ok(ConstructorName::Packed(packed)) => Some(packed),
            _ => None,
        }
    }

    fn half(&self, binder: Binder, span: Span) -> (Box<Expr>, Rc<[Ty]>) {
        let ty = self.program.binder(binder).ty;
        (
            Box::new(Expr { kind: Kind::Variable(binder, Vec::new()), ty, span }),
            self.types().arguments(ty),
        )
    }

    pub(super) fn make_packed(
        &mut self,
        packed: &Packed,
        argument: Option<&syntax::Expr>,
        ty: Ty,
        span: Span,
    ) -> Outcome<Kind> {
        let (make, types) = self.half(packed.make, span);
        self.agree(types[1], ty, Site::Expression(span))?;
        let unit = syntax::Expr::new(ExprKind::Literal(Literal::Unit), span);
        Ok(Kind::Apply(make, vec![self.check(argument.unwrap_or(&unit), types[0])?]))
    }

    pub(super) fn test_packed(
        &mut self,
        packed: &Packed,
        payload: impl FnOnce(&mut Self, Ty) -> Outcome<Pattern>,
        ty: Ty,
        span: Span,
    ) -> Outcome<PatternKind> {
        let (test, types) = self.half(packed.test, span);
        self.agree(types[0], ty, Site::Pattern(span))?;
        let payload = payload(self, self.types().arguments(types[1])[0])?;
        let kind = PatternKind::Construct(Selector::At(1), vec![payload]);
        Ok(PatternKind::View(test, Box::new(Pattern { kind, ty: types[1], span })))
    }
}

/// `function (a, b) -> E (a, b)`, or `function E (a, b) -> Some (a, b) | _ -> None`.
fn function(makes: bool, constructor: &Path, arity: usize) -> syntax::Expr {
    let span = Span { end: constructor.span().start, ..constructor.span() };
    let (pattern, expr) =
        (|kind| syntax::Pattern { kind, span }, |kind| syntax::Expr::new(kind, span));
    let names = (0..arity).map(|at| Name::new(&format!("field{at}"), span));
    let (mut patterns, mut values): (Vec<_>, Vec<_>) = names
        .map(|it| (pattern(Written::Variable(it.clone())), syntax::Expr::variable(Path::bare(it))))
        .unzip();
    let (fields, payload) = match arity {
        0 => (pattern(Written::Literal(Literal::Unit)), expr(ExprKind::Literal(Literal::Unit))),
        1 => (patterns.remove(0), values.remove(0)),
        _ => (pattern(Written::Tuple(patterns)), expr(ExprKind::Tuple(values))),
    };
    let case = |pattern, path, argument: Option<syntax::Expr>| syntax::Case {
        pattern,
        guard: None,
        body: expr(ExprKind::Construct(path, argument.map(Box::new))),
    };
    let named = |name| Path::bare(Name::new(name, span));
    let cases = if makes {
        vec![case(fields, constructor.clone(), (arity > 0).then_some(payload))]
    } else {
        let made =
            pattern(Written::Construct(constructor.clone(), (arity > 0).then(|| fields.into())));
        vec![
            case(made, named("Some"), Some(payload)),
            case(pattern(Written::Any), named("None"), None),
        ]
    };
    expr(ExprKind::Function(Box::new(syntax::Function {
        parameters: Vec::new(),
        body: FunctionBody::Cases(cases, span),
    })))
}
