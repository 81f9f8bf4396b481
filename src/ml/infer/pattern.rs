//! The types of patterns.

use super::{Site, Typer, count, distinct};
use crate::anf::Literal;
use crate::ml::syntax::{self, Name, Path, PatternKind as Written};
use crate::ml::typed::{Binder, Pattern, PatternKind};
use crate::ml::types::{Data, Head, Ty};
use crate::ml::{Outcome, error, unsupported};
use crate::source::{Diagnostic, Span};

/// The variables that patterns have bound.
pub type Bound = Vec<(Name, Binder)>;

impl Typer<'_> {
    /// Types a whole pattern, and brings its variables into scope.
    pub(super) fn binding_pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: Ty,
    ) -> Outcome<Pattern> {
        let mut bound = Bound::new();
        distinct("variable", pattern.variables())?;
        let pattern = self.pattern(pattern, ty, &mut bound)?;
        self.bind_all(&bound);
        Ok(pattern)
    }

    pub(super) fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: Ty,
        bound: &mut Bound,
    ) -> Outcome<Pattern> {
        let span = pattern.span;
        let site = Site::Pattern(span);
        let node = |kind, ty| Pattern { kind, ty, span };
        let kind = match &pattern.kind {
            Written::Any => PatternKind::Any,
            Written::Variable(name) => self.alias(node(PatternKind::Any, ty), name, bound)?,
            Written::Alias(inner, name) => {
                let inner = self.pattern(inner, ty, bound)?;
                self.alias(inner, name, bound)?
            }
            Written::Literal(literal) => {
                self.agree(self.literal_type(literal, span), ty, site)?;
                match literal {
                    Literal::Unit => PatternKind::Product(Vec::new()),
                    Literal::Char(code) => PatternKind::Range(*code, *code),
                    _ => PatternKind::Literal(literal.clone()),
                }
            }
            Written::Range(low, high) => {
                self.shaped(Head::Char, 0, ty, site)?;
                PatternKind::Range(*low, *high)
            }
            Written::Tuple(parts) => {
                let types = self.shaped(Head::Tuple, parts.len(), ty, site)?;
                PatternKind::Product(self.patterns(parts.iter().zip(types.iter().copied()), bound)?)
            }
            Written::Construct(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), ty, span, bound)?
            }
            Written::List(items) => {
                let element = self.shaped(Head::Data(Data::LIST), 1, ty, site)?[0];
                let items = self.patterns(items.iter().map(|item| (item, element)), bound)?;
                let cons = |tail, head| PatternKind::Construct(1, vec![head, node(tail, ty)]);
                items.into_iter().rfold(PatternKind::Construct(0, Vec::new()), cons)
            }
            Written::Array(items) => {
                let element = self.shaped(Head::Array, 1, ty, site)?[0];
                PatternKind::Array(self.patterns(items.iter().map(|item| (item, element)), bound)?)
            }
            Written::Record(fields) => {
                let paths: Vec<_> = fields.iter().map(|(path, _)| path).collect();
                let positions = self.record_fields(&paths, false, ty, site)?;
                let types = self.types().field_types(ty, 0, span);
                let mut parts: Vec<_> =
                    types.iter().map(|ty| node(PatternKind::Any, *ty)).collect();
                for ((_, field), at) in fields.iter().zip(positions) {
                    parts[at] = self.pattern(field, types[at], bound)?;
                }
                PatternKind::Product(parts)
            }
            Written::Or(sides) => {
                for side in sides {
                    distinct("variable", side.variables())?;
                    same_variables(&sides[0], side)?;
                    same_variables(side, &sides[0])?;
                }
                PatternKind::Or(self.patterns(sides.iter().map(|side| (side, ty)), bound)?)
            }
            Written::Annotated(inner, written) => {
                let annotated = self.annotation(written)?;
                self.agree(annotated, ty, site)?;
                return self.pattern(inner, annotated, bound);
            }
            Written::Exception(_) => {
                return Err(unsupported(
                    "`exception` patterns other than as a whole case of `match`",
                    span,
                ));
            }
        };
        Ok(node(kind, ty))
    }

    fn patterns<'p>(
        &mut self,
        patterns: impl Iterator<Item = (&'p syntax::Pattern, Ty)>,
        bound: &mut Bound,
    ) -> Outcome<Vec<Pattern>> {
        patterns.map(|(pattern, ty)| self.pattern(pattern, ty, bound)).collect()
    }

    /// The sides of an or-pattern share their binders.
    fn alias(&mut self, inner: Pattern, name: &Name, bound: &mut Bound) -> Outcome<PatternKind> {
        let binder = match bound.iter().find(|(other, _)| other.text == name.text) {
            Some((_, binder)) => {
                self.agree(inner.ty, self.program.binder(*binder).ty, Site::Expression(name.span))?;
                *binder
            }
            None => {
                let binder = self.new_binder(name, inner.ty);
                bound.push((name.clone(), binder));
                binder
            }
        };
        Ok(PatternKind::Alias(Box::new(inner), binder))
    }

    fn constructor_pattern(
        &mut self,
        path: &Path,
        argument: Option<&syntax::Pattern>,
        ty: Ty,
        span: Span,
        bound: &mut Bound,
    ) -> Outcome<PatternKind> {
        let (data, at, types) = self.constructor_fields(path, ty, Site::Pattern(span))?;
        let arguments: Vec<_> = match argument.map(|argument| (argument, &argument.kind)) {
            Some((any, Written::Any)) => vec![any; types.len()],
            Some((_, Written::Tuple(parts))) if types.len() != 1 => parts.iter().collect(),
            _ => argument.into_iter().collect(),
        };
        if arguments.len() != types.len() {
            return Err(wrong_arity(path, types.len(), arguments.len(), span));
        }
        let fields = self.patterns(arguments.into_iter().zip(types), bound)?;
        let is_only = data != Data::EXN && self.types().data(data).constructors.len() == 1;
        Ok(if is_only { PatternKind::Product(fields) } else { PatternKind::Construct(at, fields) })
    }

    /// Requires `ty` to be the constructor's type, and gives the types of its fields.
    pub(super) fn constructor_fields(
        &mut self,
        path: &Path,
        ty: Ty,
        site: Site,
    ) -> Outcome<(Data, usize, Vec<Ty>)> {
        let (data, at) = self.constructor(path, ty)?;
        self.shaped(Head::Data(data), self.types().data(data).parameters.len(), ty, site)?;
        Ok((data, at, self.types().field_types(ty, at, site.span())))
    }
}

pub fn wrong_arity(constructor: &Path, wanted: usize, given: usize, span: Span) -> Box<Diagnostic> {
    let message = format!("the constructor `{constructor}` has {}", count(wanted, "field"));
    error("type", message, span, format!("it is given {given}"))
}

fn same_variables(one: &syntax::Pattern, other: &syntax::Pattern) -> Outcome<()> {
    let others = other.variables();
    match one.variables().into_iter().find(|name| others.iter().all(|own| own.text != name.text)) {
        None => Ok(()),
        Some(name) => {
            let message = format!("`{}` must be bound on each side of `|`", name.text);
            let error = error("type", message, other.span, "it is not bound here");
            Err(Box::new(error.label(name.span, "it is bound here")))
        }
    }
}
