//! The cases of a `match`, a `try` or a `function`, and what their patterns say together.

use std::borrow::Cow;

use super::pattern::Bound;
use super::skip::{if_possible, impossible};
use super::{Site, Typer, distinct};
use crate::ml::syntax::{self, ExprKind, PatternKind as Written};
use crate::ml::typed::*;
use crate::ml::types::{Access, Data, Head, Mode, Row, Ty, Word};
use crate::ml::{Outcome, error};
use crate::source::Span;

impl Typer<'_> {
    pub(super) fn cases(
        &mut self,
        written: &[syntax::Case],
        from: Ty,
        to: Ty,
    ) -> Outcome<Vec<Case>> {
        self.cases_with(written.iter().map(|case| (case, &case.pattern)).collect(), from, to)
    }

    /// All the patterns come first, as they decide together which tags the value may have.
    fn cases_with(
        &mut self,
        written: Vec<(&syntax::Case, &syntax::Pattern)>,
        from: Ty,
        to: Ty,
    ) -> Outcome<Vec<Case>> {
        let mut heads = Vec::new();
        for (case, pattern) in written {
            let (known, mut bound) = (self.types().equations.len(), Bound::default());
            distinct("variable", pattern.variables())?;
            let pattern = if_possible(self.pattern(pattern, from, &mut bound))?;
            let equations = self.program.types.equations.split_off(known);
            heads.extend(pattern.map(|pattern| (pattern, case, bound, equations)));
        }
        self.close_rows(&heads.iter().map(|(pattern, ..)| pattern).collect::<Vec<_>>(), false)?;
        let mut cases = Vec::new();
        for (pattern, case, bound, equations) in heads {
            if case.body.kind == ExprKind::Refuted {
                let body = Expr { kind: Kind::Unreachable, ty: to, span: case.body.span };
                // Where no type can rule the case out, it is a missing case like any other.
                let may_be_empty = self.may_be_empty(from);
                cases.extend(may_be_empty.then_some(Case { pattern, guard: None, body }));
                continue;
            }
            cases.push(self.scoped(|this| {
                this.bind_all(&bound);
                this.program.types.equations.extend(equations);
                let guard = case.guard.as_ref().map(|it| this.check_base(it, Head::Bool));
                Ok(Case { pattern, guard: guard.transpose()?, body: this.check(&case.body, to)? })
            })?);
        }
        Ok(cases)
    }

    fn may_be_empty(&self, ty: Ty) -> bool {
        self.types().mentions(ty, |head| match head {
            Head::Data(data) => {
                let declaration = self.types().data(data);
                declaration.is_indexed()
                    || declaration.constructors.is_empty() && !declaration.is_abstract()
            }
            _ => false,
        })
    }

    pub(super) fn examine(
        &mut self,
        examined: &syntax::Expr,
        written: &[syntax::Case],
        ty: Ty,
        place: Span,
    ) -> Outcome<Kind> {
        let mut examined = self.infer(examined)?;
        let split: Vec<_> = written.iter().map(|case| split_exceptions(&case.pattern)).collect();
        let side = |side: usize| {
            let all = written.iter().zip(&split);
            all.filter_map(|(case, both)| Some((case, both[side].as_deref()?))).collect::<Vec<_>>()
        };
        if side(0).is_empty() {
            let message = "this `match` has no case for a value";
            return Err(error("type", message, place, "use `try` instead"));
        }
        let cases = self.cases_with(side(0), examined.ty, ty)?;
        let exception =
            self.base(Head::Data(Data::EXN), side(1).first().map_or(place, |it| it.0.pattern.span));
        let handlers = self.cases_with(side(1), exception, ty)?;
        if cases.is_empty() && !handlers.is_empty() {
            return Err(impossible(place));
        } else if handlers.is_empty() {
            make_subject(&mut examined);
        }
        Ok(Kind::Match(Box::new(examined), Cases { cases, place }, handlers))
    }

    /// A polymorphic variant that the patterns take apart has only their tags, unless one of them
    /// takes any value there. Then it has at least their tags.
    pub(super) fn close_rows(&self, patterns: &[&Pattern], mut takes_any: bool) -> Outcome<()> {
        let is_tag = |it: &Pattern| matches!(it.kind, PatternKind::Construct(Selector::Tag(_), _));
        if !patterns.iter().any(|pattern| pattern.contains(&is_tag)) {
            return Ok(());
        }
        let (mut pending, mut groups) =
            (patterns.to_vec(), Vec::<(Option<Key>, Vec<&Pattern>)>::new());
        while let Some(pattern) = pending.pop() {
            let key = match &pattern.kind {
                PatternKind::Any => {
                    takes_any = true;
                    continue;
                }
                PatternKind::Alias(..) | PatternKind::Or(_) => {
                    pending.extend(pattern.parts());
                    continue;
                }
                PatternKind::Construct(Selector::Tag(tag), _) => Some(Key::Tag(*tag)),
                PatternKind::Construct(Selector::At(at) | Selector::Indexed { at, .. }, _) => {
                    Some(Key::At(*at))
                }
                PatternKind::Array(parts) => Some(Key::At(parts.len())),
                _ => None,
            };
            match groups.iter_mut().find(|(own, _)| *own == key) {
                Some((_, group)) => group.push(pattern),
                None => groups.push((key, vec![pattern])),
            }
        }
        let tags = groups.iter().filter_map(|(key, group)| match key {
            Some(Key::Tag(tag)) => Some((*tag, group[0])),
            _ => None,
        });
        let (tags, heads): (Vec<_>, Vec<_>) = tags.unzip();
        heads.first().map_or(Ok(()), |head| self.close_row(head, &tags, takes_any))?;
        for (_, group) in &groups {
            for at in 0..group[0].parts().len() {
                let column: Vec<_> = group.iter().filter_map(|it| it.parts().get(at)).collect();
                self.close_rows(&column, takes_any)?;
            }
        }
        Ok(())
    }

    fn close_row(&self, head: &Pattern, matched: &[Word], takes_any: bool) -> Outcome<()> {
        let (types, span) = (self.types(), head.span);
        let Some(row) = types.row(head.ty) else { return Ok(()) };
        let site = Site::Pattern(span);
        match row.rest {
            Some(rest) if !takes_any => self.agree(rest, types.closed(span), site)?,
            None if takes_any => return Ok(()),
            _ => {}
        }
        for tag in row.tags.iter().filter(|tag| types.head(tag.presence).is_none()) {
            if takes_any == matched.contains(&tag.name) {
                self.agree(tag.presence, types.presence(takes_any, span), site)?;
            }
        }
        Ok(())
    }

    /// The type of `x` in `pattern as x`, which is only what the pattern shows of the value. So in
    /// `Error _ as e`, `e` can be used at another type of success.
    pub(super) fn matched_type(&self, pattern: &Pattern) -> Ty {
        let (types, span) = (self.types(), pattern.span);
        let each = || pattern.parts().iter().map(|it| self.matched_type(it)).collect::<Vec<_>>();
        let fits = |one, other| types.unify(one, other, Mode::Plain).is_ok();
        let at = match &pattern.kind {
            PatternKind::Alias(inner, _) => return self.matched_type(inner),
            PatternKind::Or(_) => {
                let all = each();
                let are_one = all.windows(2).all(|pair| fits(pair[0], pair[1]));
                return all.first().copied().filter(|_| are_one).unwrap_or(pattern.ty);
            }
            PatternKind::Product(_) if types.head(pattern.ty) == Some(Head::Tuple) => {
                return types.known(Head::Tuple, &each(), span);
            }
            PatternKind::Construct(Selector::Tag(name), _) => {
                let tag = types.tag(*name, types.presence(true, span), each().pop(), span);
                return types.variant(&Row { tags: vec![tag], rest: Some(self.unknown()) }, span);
            }
            PatternKind::Construct(Selector::At(at), _) => *at,
            PatternKind::Construct(Selector::Indexed { at, .. }, _) => {
                return self.matched_index(pattern, *at, each()).unwrap_or(pattern.ty);
            }
            PatternKind::Product(_) => 0,
            _ => return pattern.ty,
        };
        let Some((data, declaration)) = types.as_data(pattern.ty).map(|it| (it, types.data(it)))
        else {
            return pattern.ty;
        };
        if declaration.parameters.is_empty()
            || declaration.access != Access::Public
            || declaration.is_erased
            || declaration.fields().any(|field| field.mutable || !field.quantified.is_empty())
        {
            return pattern.ty;
        }
        let own = types.known(Head::Data(data), &self.unknowns(declaration.parameters.len()), span);
        let mut fields = types.field_types(own, at, span).into_iter().zip(each());
        if fields.all(|(field, part)| fits(field, part)) { own } else { pattern.ty }
    }

    /// The type that a GADT's constructor gives to fields of these types.
    fn matched_index(&self, pattern: &Pattern, at: usize, parts: Vec<Ty>) -> Option<Ty> {
        let types = self.types();
        let declaration = types.data(types.as_data(pattern.ty)?);
        let constructor =
            declaration.constructors.get(at).filter(|_| !declaration.is_extensible())?;
        let index = constructor.index.as_ref().filter(|_| declaration.access == Access::Public)?;
        let all: Vec<_> = constructor.fields.iter().map(|it| it.ty).chain([index.result]).collect();
        let fresh = self.unknowns(index.variables.len());
        let all = types.substitute_each(&all, &index.variables, &fresh, pattern.span);
        let fits = all
            .iter()
            .zip(parts)
            .all(|(field, part)| types.unify(*field, part, Mode::Plain).is_ok());
        all.last().copied().filter(|_| fits)
    }
}

/// What tells patterns with different parts apart.
#[derive(PartialEq)]
enum Key {
    At(usize),
    Tag(Word),
}

/// What a case's pattern matches of values, and of exceptions.
fn split_exceptions(pattern: &syntax::Pattern) -> [Option<Cow<'_, syntax::Pattern>>; 2] {
    match &pattern.kind {
        Written::Exception(inner) => [None, Some(Cow::Borrowed(inner))],
        Written::Or(sides) if sides.iter().any(|side| split_exceptions(side)[1].is_some()) => {
            [0, 1].map(|which| {
                let own = sides.iter().filter_map(|side| split_exceptions(side)[which].take());
                let own: Vec<_> = own.map(Cow::into_owned).collect();
                let span = pattern.span;
                let is_any = !own.is_empty();
                is_any.then_some(Cow::Owned(syntax::Pattern { kind: Written::Or(own), span }))
            })
        }
        _ => [Some(Cow::Borrowed(pattern)), None],
    }
}

pub fn make_subject(examined: &mut Expr) {
    match &mut examined.kind {
        Kind::Tuple(_, order) => *order = Order::LeftToRight,
        Kind::Cast(inner) => make_subject(inner),
        _ => {}
    }
}
