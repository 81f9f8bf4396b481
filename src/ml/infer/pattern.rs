//! The types of patterns.

use super::constructor::{Chosen, wrong_arity};
use super::module::Identity;
use super::module::Module;
use super::record::Quantified;
use super::scope::{ConstructorName, Scope};
use super::skip::{if_possible, impossible, unmodelled};
use super::{Site, Typer, distinct};
use crate::anf::{IntKind, Literal};
use crate::ml::syntax::{self, Name, Path, PatternKind as Written};
use crate::ml::typed::{Binder, Pattern, PatternKind, Selector};
use crate::ml::types::*;
use crate::ml::{Outcome, error};
use crate::source::Span;

/// What patterns have bound.
#[derive(Default)]
pub struct Bound {
    pub variables: Vec<(Name, Binder)>,
    modules: Vec<(Name, Module)>,
    types: Vec<(Name, Ty)>,
}

impl Bound {
    /// Adds the modules and the types to a scope.
    pub fn export(&self, scope: &mut Scope) {
        for (name, module) in &self.modules {
            scope.modules.insert(name.text.clone(), module.clone());
        }
        for (name, ty) in &self.types {
            scope.types.insert(name.text.clone(), Scheme { parameters: [].into(), ty: *ty });
        }
    }
}

pub fn native_literal(value: i64) -> Literal {
    Literal::Int(value.into(), IntKind { bits: 64, signed: true })
}

impl Typer<'_> {
    /// Types a whole pattern, and brings its variables into scope.
    pub(super) fn binding_pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: Ty,
    ) -> Outcome<Pattern> {
        let mut bound = Bound::default();
        distinct("variable", pattern.variables())?;
        let pattern = self.pattern(pattern, ty, &mut bound)?;
        self.close_rows(&[&pattern], false)?;
        self.bind_all(&bound);
        Ok(pattern)
    }

    pub(super) fn bind_all(&mut self, bound: &Bound) {
        bound.variables.iter().for_each(|(name, binder)| self.bind(name, *binder));
        bound.export(&mut self.here.scope);
    }

    /// The equations that it finds stay in force.
    pub(super) fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: Ty,
        bound: &mut Bound,
    ) -> Outcome<Pattern> {
        let span = pattern.span;
        let site = Site::Pattern(span);
        let node = |kind, ty| Pattern { kind, ty, span };
        let is_tested = !matches!(
            pattern.kind,
            Written::Any
                | Written::Variable(_)
                | Written::Alias(..)
                | Written::Annotated(..)
                | Written::Or(_)
        );
        // Which other tags the value may have is not known.
        if matches!(pattern.kind, Written::Tag(..) | Written::Tags(_))
            && self.types().head(ty) == Some(Head::Unmodelled)
        {
            return Err(unmodelled("the type of this pattern", span));
        }
        let ty = if is_tested { self.exposed(ty) } else { ty };
        let kind = match &pattern.kind {
            Written::Any => PatternKind::Any,
            Written::Variable(name) => self.alias(Pattern::any(ty, span), ty, name, bound)?,
            Written::Alias(written, name) => {
                let inner = self.pattern(written, ty, bound)?;
                let is_annotated = matches!(written.kind, Written::Annotated(..));
                let own = if is_annotated { inner.ty } else { self.matched_type(&inner) };
                self.alias(inner, own, name, bound)?
            }
            Written::Literal(literal) => {
                self.agree(self.literal_type(literal, span), ty, site)?;
                match literal {
                    Literal::Unit => PatternKind::Product(Vec::new()),
                    Literal::Char(code) => PatternKind::Range(*code, *code),
                    _ => PatternKind::Literal(literal.clone()),
                }
            }
            Written::NativeInt(value) => {
                self.shaped(Head::NativeInt, 0, ty, site)?;
                PatternKind::Literal(native_literal(*value))
            }
            Written::Range(one, other) => {
                self.shaped(Head::Char, 0, ty, site)?;
                PatternKind::Range(*one.min(other), *one.max(other))
            }
            Written::Tuple(parts) => {
                let types = self.shaped(Head::Tuple, parts.len(), ty, site)?;
                PatternKind::Product(self.patterns(parts.iter().zip(types.iter().copied()), bound)?)
            }
            Written::Construct(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), ty, span, bound)?
            }
            Written::Tag(name, payload) => {
                let (word, own) =
                    (self.types().word(&name.text), payload.as_ref().map(|_| self.unknown()));
                let tag = self.types().tag(word, self.unknown(), own, span);
                self.agree(self.open_variant(vec![tag], span), ty, site)?;
                let payload = self.patterns(payload.as_deref().zip(own).into_iter(), bound)?;
                PatternKind::Construct(Selector::Tag(word), payload)
            }
            Written::Tags(path) => self.tags_pattern(path, ty)?,
            Written::List(items) if self.is_list_redefined(ty) => {
                return self.pattern(&written_out(items, span), ty, bound);
            }
            Written::List(items) => {
                let element = self.shaped(Head::Data(Data::LIST), 1, ty, site)?[0];
                let items = self.patterns(items.iter().map(|item| (item, element)), bound)?;
                let cons = |tail, head| {
                    PatternKind::Construct(Selector::At(1), vec![head, node(tail, ty)])
                };
                items.into_iter().rfold(PatternKind::Construct(Selector::At(0), Vec::new()), cons)
            }
            Written::Array(items) => {
                let element = self.shaped(Head::Array, 1, ty, site)?[0];
                PatternKind::Array(self.patterns(items.iter().map(|item| (item, element)), bound)?)
            }
            Written::Record(fields) => self.record_pattern(fields, ty, span, bound)?,
            Written::Or(sides) => {
                let (known, mut typed) = (self.types().equations.len(), Vec::new());
                for side in sides {
                    distinct("variable", side.variables())?;
                    same_variables(&sides[0], side)?;
                    same_variables(side, &sides[0])?;
                    typed.extend(if_possible(self.pattern(side, ty, bound))?);
                    self.program.types.equations.truncate(known);
                }
                if typed.is_empty() {
                    return Err(impossible(span));
                }
                PatternKind::Or(typed)
            }
            Written::Annotated(inner, written) => {
                let annotated = self.annotation(written)?;
                self.agree(annotated, ty, site)?;
                return self.pattern(inner, annotated, bound);
            }
            Written::Lazy(inner) => {
                let force = self.library_value("CamlinternalLazy.force", span)?;
                let force = self.use_value(&force, span)?;
                let types = self.types().arguments(force.ty);
                self.agree(types[0], ty, site)?;
                PatternKind::View(Box::new(force), Box::new(self.pattern(inner, types[1], bound)?))
            }
            Written::Unpack(name) => {
                let (kind, module) = self.unpacking(ty, span)?;
                bound.modules.push((name.clone(), module));
                kind
            }
            Written::Open(path, inner) => {
                let (outer, opened) = (self.here.scope.clone(), self.structure_at(path)?);
                self.here.scope.open(&opened);
                let inner = self.pattern(inner, ty, bound);
                self.here.scope = outer;
                return inner;
            }
            Written::Unmodelled(construct) => {
                return Err(unmodelled(&construct.what, construct.span));
            }
            Written::Exception(_) | Written::Existential(..) => {
                return Err(error(
                    "type",
                    "this pattern is not allowed here",
                    span,
                    "in this place",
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
    fn alias(
        &mut self,
        inner: Pattern,
        ty: Ty,
        name: &Name,
        bound: &mut Bound,
    ) -> Outcome<PatternKind> {
        let binder = match bound.variables.iter().find(|(other, _)| other.text == name.text) {
            Some((_, binder)) => {
                self.agree(ty, self.program.binder(*binder).ty, Site::Expression(name.span))?;
                *binder
            }
            None => {
                let binder = self.new_binder(name, ty);
                bound.variables.push((name.clone(), binder));
                binder
            }
        };
        Ok(PatternKind::Alias(Box::new(inner), binder))
    }

    pub(super) fn open_variant(&self, tags: Vec<Tag>, origin: Span) -> Ty {
        self.types().variant(&Row { tags, rest: Some(self.unknown()) }, origin)
    }

    /// Whether `[a; b]` at this type is made of other constructors than a list's.
    pub(super) fn is_list_redefined(&self, expected: Ty) -> bool {
        let has_them = |data: Data| {
            let mut all = self.types().data(data).constructors.iter();
            data != Data::LIST && all.any(|it| matches!(it.name.as_str(), "[]" | "::"))
        };
        match self.types().as_data(expected) {
            Some(data) => has_them(data),
            None => ["[]", "::"].iter().any(|name| {
                matches!(self.here.scope.constructors.get(*name), Some(ConstructorName::Own(data, _)) if has_them(*data))
            }),
        }
    }

    /// `#t`
    fn tags_pattern(&mut self, path: &Path, ty: Ty) -> Outcome<PatternKind> {
        let (span, scheme) = (path.span(), self.named_type(path)?);
        let named = self.apply_scheme(&scheme, &self.unknowns(scheme.parameters.len()), span)?;
        if self.types().head(named) == Some(Head::Unmodelled) {
            return Err(unmodelled(&format!("the type `{path}`"), span));
        }
        let mut tags = self.tags_of(named, span)?;
        tags.iter_mut().for_each(|tag| tag.presence = self.unknown());
        self.agree(self.open_variant(tags.clone(), span), ty, Site::Pattern(span))?;
        let side = |tag: Tag| {
            let payload = self.types().payload(tag).map(|ty| Pattern::any(ty, span));
            let kind =
                PatternKind::Construct(Selector::Tag(tag.name), payload.into_iter().collect());
            Pattern { kind, ty, span }
        };
        Ok(PatternKind::Or(tags.into_iter().map(side).collect()))
    }

    fn record_pattern(
        &mut self,
        fields: &[(Path, syntax::Pattern)],
        ty: Ty,
        span: Span,
        bound: &mut Bound,
    ) -> Outcome<PatternKind> {
        let paths: Vec<_> = fields.iter().map(|(path, _)| path).collect();
        let (own, positions) = self.record_fields(&paths, false, ty, Site::Pattern(span))?;
        let types = self.types().field_types(own, 0, span);
        let mut parts: Vec<_> = types.iter().map(|ty| Pattern::any(*ty, span)).collect();
        for ((_, field), at) in fields.iter().zip(positions) {
            let (ty, parameters) = self.field_type(own, at, Quantified::Instantiated, span);
            parts[at] = self.pattern(field, ty, bound)?;
            if let Some(binder) = parts[at].as_variable().filter(|_| !parameters.is_empty()) {
                self.erase(&parameters);
                self.binder_mut(binder).parameters = parameters.into();
            }
        }
        Ok(PatternKind::Product(parts))
    }

    fn constructor_pattern(
        &mut self,
        path: &Path,
        mut argument: Option<&syntax::Pattern>,
        ty: Ty,
        span: Span,
        bound: &mut Bound,
    ) -> Outcome<PatternKind> {
        if let Some(packed) = self.packed_constructor(path) {
            let payload = |this: &mut Self, ty| match argument {
                Some(argument) => this.pattern(argument, ty, bound),
                None => Ok(Pattern::any(ty, span)),
            };
            return self.test_packed(&packed, payload, ty, span);
        }
        let chosen = self.constructor(path, ty)?;
        let (selector, types) = match &chosen.description.index {
            Some(index) => self.refine(&chosen, index, ty, span)?,
            None => {
                (Selector::At(chosen.position), self.fields_of(&chosen, ty, Site::Pattern(span))?)
            }
        };
        if let Some(Written::Existential(names, inner)) = argument.map(|it| &it.kind) {
            argument = Some(self.name_existentials(names, inner, &types, bound)?);
        }
        let arguments: Vec<_> = match argument.map(|argument| (argument, &argument.kind)) {
            Some((any, Written::Any)) => vec![any; types.len()],
            Some((_, Written::Tuple(parts))) if types.len() != 1 => parts.iter().collect(),
            _ => argument.into_iter().collect(),
        };
        if arguments.len() != types.len() {
            return Err(wrong_arity(path, types.len(), arguments.len(), span));
        }
        let mut fields = self.patterns(arguments.into_iter().zip(types), bound)?;
        let is_instance = |binder| Pattern {
            kind: PatternKind::Equal(binder),
            ty: self.base(Head::Int, span),
            span,
        };
        fields.extend(chosen.instance.map(is_instance));
        let declaration = self.types().data(chosen.data);
        let is_only = !declaration.is_extensible() && declaration.constructors.len() == 1;
        Ok(if is_only {
            PatternKind::Product(fields)
        } else {
            PatternKind::Construct(selector, fields)
        })
    }

    /// `C (type a) (p : t)` gives names to types that `C` hides. Gives `p`.
    fn name_existentials<'p>(
        &mut self,
        names: &[Name],
        inner: &'p syntax::Pattern,
        fields: &[Ty],
        bound: &mut Bound,
    ) -> Outcome<&'p syntax::Pattern> {
        let Written::Annotated(pattern, written) = &inner.kind else {
            return Err(error("type", "these types need an annotation", inner.span, "on this"));
        };
        bound.types.extend(names.iter().cloned().zip(self.unknowns(names.len())));
        let annotated = self.scoped(|this| {
            bound.export(&mut this.here.scope);
            this.annotation(written)
        })?;
        let whole = match fields {
            [only] => *only,
            _ => self.types().known(Head::Tuple, fields, inner.span),
        };
        self.agree(annotated, whole, Site::Pattern(inner.span))?;
        Ok(pattern)
    }

    /// Matches a value of type `ty` with a constructor of a GADT, and takes on what that shows.
    fn refine(
        &mut self,
        chosen: &Chosen,
        index: &Index,
        ty: Ty,
        span: Span,
    ) -> Outcome<(Selector, Vec<Ty>)> {
        let in_result = self.types().unknowns(&[index.result]).unwrap_or_default();
        let mut instance = Vec::new();
        for variable in &index.variables {
            instance.push(match in_result.contains(&self.types().root(*variable)) {
                true => self.unknown(),
                false => self.existential(chosen, span),
            });
        }
        let fields = chosen.description.fields.iter().map(|field| field.ty);
        let all: Vec<_> = fields.chain([index.result]).collect();
        let mut fields = self.types().substitute_each(&all, &index.variables, &instance, span);
        let result = fields.pop().unwrap_or(ty);
        let found = self.types().unify(result, ty, Mode::Refining);
        let found = found.map_err(|clash| match self.here.application == Identity::default() {
            true => self.mismatch(clash, result, ty, Site::Pattern(span)),
            false => impossible(span),
        })?;
        // In `a = 'b * 'c`, nothing more is known of the parts than of the whole.
        let open: Vec<_> = found.iter().map(|(_, ty)| *ty).collect();
        for unknown in self.types().unknowns(&open).unwrap_or_default() {
            let existential = self.existential(chosen, span);
            self.agree(unknown, existential, Site::Pattern(span))?;
        }
        let types = self.types();
        let is_impossible = |(_, other): &(usize, &std::rc::Rc<Constructor>)| {
            other.index.as_ref().is_some_and(|it| types.are_incompatible(it.result, ty, span))
        };
        let all = types.data(chosen.data).constructors.iter().enumerate();
        let impossible = all.filter(is_impossible).map(|(at, _)| at).collect();
        self.program.types.equations.extend(found);
        Ok((Selector::Indexed { at: chosen.position, impossible }, fields))
    }

    fn existential(&mut self, of: &Chosen, span: Span) -> Ty {
        self.abstract_type(&format!("${}", of.description.name), Nature::Unknown, None, span)
    }
}

/// `[a; b]` as `a :: b :: []`.
fn written_out(items: &[syntax::Pattern], span: Span) -> syntax::Pattern {
    let node = |kind| syntax::Pattern { kind, span };
    let construct =
        |name, argument| node(Written::Construct(Path::bare(Name::new(name, span)), argument));
    items.iter().rfold(construct("[]", None), |tail, head| {
        construct("::", Some(Box::new(node(Written::Tuple(vec![head.clone(), tail])))))
    })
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
