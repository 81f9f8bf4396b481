//! From the patterns of a `match` to a decision tree, which tests each part of a value once.

use std::collections::BTreeMap;

use super::{Lowerer, integer};
use crate::anf::*;
use crate::ml::error;
use crate::ml::typed::{Binder, Kind, Pattern, PatternKind, Selector};
use crate::source::MAX_NESTING;

/// The most rows that may be handled for one `match`. Patterns can need exponentially many.
const MAX_DECISIONS: usize = 5_000_000;

pub enum Tree {
    /// `otherwise` is for when the arm's guard is false.
    Arm {
        arm: usize,
        bindings: Vec<(Binder, Var)>,
        otherwise: Option<Box<Tree>>,
    },
    Missing,
    /// The value's type rules this out.
    Impossible,
    After(Vec<Step>, Box<Tree>),
    If(Atom, Box<Tree>, Box<Tree>),
    Switch(Var, Vec<(usize, Vec<Var>, Tree)>, Option<Box<Tree>>),
}

/// One way to reach an arm: what is still to be tested, and what has been bound.
#[derive(Clone)]
pub struct Row<'t> {
    arm: usize,
    is_guarded: bool,
    tests: Vec<(Var, &'t Pattern)>,
    bindings: Vec<(Binder, Var)>,
}

/// A row, and apart from it the pattern that it had for the value being tested.
type Split<'t> = (Row<'t>, Option<&'t Pattern>);

impl<'t> Row<'t> {
    pub fn new(arm: usize, is_guarded: bool) -> Row<'t> {
        Row { arm, is_guarded, tests: Vec::new(), bindings: Vec::new() }
    }

    /// Adds tests before the others.
    pub fn with(mut self, places: &[Var], patterns: &'t [Pattern]) -> Row<'t> {
        let mut tests = Vec::new();
        for (place, mut pattern) in places.iter().zip(patterns) {
            while let PatternKind::Alias(inner, binder) = &pattern.kind {
                self.bindings.push((*binder, *place));
                pattern = inner;
            }
            tests.extend((!pattern.is_any()).then_some((*place, pattern)));
        }
        self.tests.splice(..0, tests);
        self
    }

    fn restore((row, pattern): Split<'t>, place: Var) -> Row<'t> {
        row.with(&[place], pattern.map_or(&[], std::slice::from_ref))
    }

    /// The test to make next. What a GADT's constructor shows holds only to the right of it.
    fn next_test(&self, has_gadts: bool) -> Option<(Var, &'t Pattern)> {
        let is_indexed =
            |it: &Pattern| matches!(it.kind, PatternKind::Construct(Selector::Indexed { .. }, _));
        match has_gadts && self.tests.iter().any(|(_, pattern)| pattern.contains(&is_indexed)) {
            true => self.tests.iter().min_by_key(|(_, pattern)| pattern.span.start).copied(),
            false => self.tests.first().copied(),
        }
    }

    /// A pattern that is not `alike` the one being tested stays in the row.
    fn split(
        mut self,
        place: Var,
        alike: &mut impl FnMut(&Pattern) -> bool,
        all: &mut Vec<Split<'t>>,
    ) {
        let position = self.tests.iter().position(|(own, pattern)| *own == place && alike(pattern));
        let pattern = position.map(|at| self.tests.remove(at).1);
        match pattern.map(|pattern| &pattern.kind) {
            Some(PatternKind::Or(sides)) => {
                sides.iter().for_each(|side| {
                    Row::restore((self.clone(), Some(side)), place).split(place, alike, all)
                });
            }
            _ => all.push((self, pattern)),
        }
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn decide(&mut self, mut rows: Vec<Row<'t>>, depth: usize) -> Tree {
        let Some(first) = rows.first().filter(|_| self.error.is_none()) else {
            return Tree::Missing;
        };
        let Some((place, tested)) = first.next_test(self.has_gadts) else {
            let Row { arm, is_guarded, bindings, .. } = rows.remove(0);
            rows.retain(|row| row.arm != arm);
            let otherwise = is_guarded.then(|| Box::new(self.decide(rows, depth + 1)));
            return Tree::Arm { arm, bindings, otherwise };
        };
        self.decisions += rows.len() + 50;
        if self.decisions > MAX_DECISIONS || depth > MAX_NESTING + 1 {
            self.reject(error(
                "limit",
                "this `match` needs too many tests",
                tested.span,
                "lqc's limit is passed here",
            ));
            return Tree::Missing;
        }
        let (ty, mut split) = (self.ty(tested.ty, tested.span), Vec::new());
        let alike = &mut |it: &Pattern| {
            (matches!(it.kind, PatternKind::Or(_)) || view_of(it) == view_of(first_side(tested)))
                && (it.ty == tested.ty || self.ty(it.ty, it.span) == ty)
        };
        rows.into_iter().for_each(|row| row.split(place, alike, &mut split));
        let Some(head) = split[0].1 else {
            return self
                .decide(split.into_iter().map(|row| Row::restore(row, place)).collect(), depth);
        };
        let outer = std::mem::take(&mut self.steps);
        let value = self.cast(Atom::Var(place), &ty, head.span);
        let place = self.place(value, head.span);
        let tree = match &head.kind {
            PatternKind::Product(_) | PatternKind::View(..) => {
                self.decide_parts(place, head, split, depth)
            }
            PatternKind::Construct(selector, _) => self.switch(place, selector, split, depth + 1),
            _ => self.test(place, head, split, depth + 1),
        };
        Tree::After(std::mem::replace(&mut self.steps, outer), Box::new(tree))
    }

    /// Goes on with the parts of a value that is known to have the shape of `head`.
    fn decide_parts(
        &mut self,
        place: Var,
        head: &'t Pattern,
        split: Vec<Split<'t>>,
        depth: usize,
    ) -> Tree {
        let mut places = Vec::new();
        for (at, part) in head.parts().iter().enumerate() {
            let is_ignored = |(_, own): &Split| own.is_none_or(|own| own.parts()[at].is_any());
            let (whole, span) = (Atom::Var(place), part.span);
            let (value, ty) = match (&head.kind, self.type_of(&whole)) {
                (PatternKind::View(force, _), _) => {
                    (self.call(force, &[], vec![whole], part.ty, span), self.ty(part.ty, span))
                }
                _ if split.iter().all(is_ignored) => (Expr::Atom(whole), Type::unit()),
                (PatternKind::Array(_), Type::Array(element)) => {
                    let get =
                        Expr::Primitive(Primitive::ArrayGet, vec![whole, integer(at as i128)]);
                    (get, Type::clone(&element))
                }
                _ => self.read_field(whole, at, span),
            };
            places.push(self.let_var(value, ty, span));
        }
        let rows = split
            .into_iter()
            .map(|(row, pattern)| row.with(&places, pattern.map_or(&[], Pattern::parts)));
        self.decide(rows.collect(), depth)
    }

    /// `first` is the constructor that the first row asks for.
    fn switch(
        &mut self,
        place: Var,
        first: &Selector,
        split: Vec<Split<'t>>,
        depth: usize,
    ) -> Tree {
        let ty = self.type_of(&Atom::Var(place));
        // The positions of the rows that name each constructor, and of those that take any.
        let (mut named, mut others) =
            (BTreeMap::<usize, (&Pattern, Vec<usize>)>::new(), Vec::new());
        for (at, (_, pattern)) in split.iter().enumerate() {
            match pattern {
                Some(head @ Pattern { kind: PatternKind::Construct(selector, _), .. }) => {
                    if let Some(constructor) = self.position(selector, &ty) {
                        named.entry(constructor).or_insert((head, Vec::new())).1.push(at);
                    }
                }
                _ => others.push(at),
            }
        }
        let (mut arms, span) = (Vec::new(), self.program.variable(place).span);
        if let Selector::Indexed { impossible, .. } = first {
            for constructor in impossible.iter().filter(|it| !named.contains_key(it)) {
                let types = self.fields(&ty, *constructor).into_iter();
                let fields = types.map(|(ty, _)| self.temporary(ty, span)).collect();
                arms.push((*constructor, fields, Tree::Impossible));
            }
        }
        for (constructor, (head, mut rows)) in named {
            rows.extend(&others);
            rows.sort_unstable();
            let types = self.fields(&ty, constructor).into_iter().zip(head.parts());
            let fields: Vec<_> =
                types.map(|((ty, _), part)| self.temporary(ty, part.span)).collect();
            let rows = rows.into_iter().map(|at| &split[at]);
            let rows = rows.map(|(row, pattern)| {
                row.clone().with(&fields, pattern.map_or(&[], Pattern::parts))
            });
            let tree = self.decide(rows.collect(), depth);
            arms.push((constructor, fields, tree));
        }
        arms.sort_by_key(|(constructor, ..)| *constructor);
        let Type::Data(data, _) = ty else {
            return self.decide(others.into_iter().map(|at| split[at].0.clone()).collect(), depth);
        };
        let definition = &mut self.program.data[data.index()];
        if definition.form == DataForm::Exception && definition.constructors.len() == arms.len() {
            // Other code may have added constructors of its own.
            let name = Constructor::OTHER_TAGS.to_owned();
            definition.constructors.push(Constructor { name, fields: Vec::new() });
        }
        let is_complete = definition.constructors.len() == arms.len();
        let others = others.into_iter().map(|at| split[at].0.clone());
        Tree::Switch(
            place,
            arms,
            (!is_complete).then(|| Box::new(self.decide(others.collect(), depth))),
        )
    }

    /// Tests for a literal, a range or an array's length.
    fn test(&mut self, place: Var, head: &'t Pattern, split: Vec<Split<'t>>, depth: usize) -> Tree {
        let (value, span) = (Atom::Var(place), head.span);
        let character = |code: &u8| Atom::Literal(Literal::Char(*code));
        let holds = match &head.kind {
            PatternKind::Literal(Literal::Bool(true)) => value,
            PatternKind::Literal(Literal::Bool(false)) => {
                self.primitive(Primitive::Not, &[value], Type::Bool, span)
            }
            PatternKind::Literal(literal) => {
                self.compare(Comparison::Equal, &value, &Atom::Literal(literal.clone()), span)
            }
            PatternKind::Equal(binder) => {
                let other = self.values[binder].clone();
                self.compare(Comparison::Equal, &value, &other, span)
            }
            PatternKind::Range(low, high) if low == high => {
                self.compare(Comparison::Equal, &value, &character(low), span)
            }
            PatternKind::Range(low, high) => self.between(
                &character(low),
                &value,
                Comparison::LessOrEqual,
                &character(high),
                span,
            ),
            _ => {
                let length = self.primitive(Primitive::Length, &[value], Type::INT, span);
                self.compare(Comparison::Equal, &length, &integer(head.parts().len() as i128), span)
            }
        };
        let is_boolean = matches!(head.kind, PatternKind::Literal(Literal::Bool(_)));
        let (mut passed, mut failed) = (Vec::new(), Vec::new());
        for (row, pattern) in split {
            if pattern.is_none_or(|pattern| overlap(head, pattern)) {
                let is_settled =
                    |pattern: &&Pattern| head.parts().is_empty() && includes(pattern, head);
                passed.push((row.clone(), pattern.filter(|pattern| !is_settled(pattern))));
            }
            if pattern.is_none_or(|pattern| !includes(head, pattern)) {
                failed.push(Row::restore((row, pattern.filter(|_| !is_boolean)), place));
            }
        }
        let outer = std::mem::take(&mut self.steps);
        let yes = match head.kind {
            PatternKind::Array(_) => self.decide_parts(place, head, passed, depth),
            _ => {
                self.decide(passed.into_iter().map(|row| Row::restore(row, place)).collect(), depth)
            }
        };
        let yes = Tree::After(std::mem::replace(&mut self.steps, outer), Box::new(yes));
        Tree::If(holds, Box::new(yes), Box::new(self.decide(failed, depth)))
    }
}

/// The function through which the pattern looks at a value, if it has one.
fn view_of(pattern: &Pattern) -> Option<Binder> {
    match &pattern.kind {
        PatternKind::View(function, _)
            if let Kind::Variable(binder, _) = function.uncast().kind =>
        {
            Some(binder)
        }
        _ => None,
    }
}

fn first_side(pattern: &Pattern) -> &Pattern {
    match &pattern.kind {
        PatternKind::Or(_) | PatternKind::Alias(..) => {
            pattern.parts().first().map_or(pattern, first_side)
        }
        _ => pattern,
    }
}

/// Whether every value that passes the test for `inner` passes that for `outer`.
fn includes(outer: &Pattern, inner: &Pattern) -> bool {
    match (&outer.kind, &inner.kind) {
        (PatternKind::Literal(one), PatternKind::Literal(other)) => one == other,
        (PatternKind::Equal(one), PatternKind::Equal(other)) => one == other,
        (PatternKind::Range(low, high), PatternKind::Range(from, to)) => low <= from && to <= high,
        _ => outer.parts().len() == inner.parts().len(),
    }
}

fn overlap(one: &Pattern, other: &Pattern) -> bool {
    match (&one.kind, &other.kind) {
        (PatternKind::Range(low, high), PatternKind::Range(from, to)) => low <= to && from <= high,
        _ => includes(one, other),
    }
}

impl Tree {
    pub fn count_arms(&self, uses: &mut [usize]) {
        match self {
            Tree::Arm { arm, otherwise, .. } => {
                uses[*arm] += 1;
                otherwise.iter().for_each(|tree| tree.count_arms(uses));
            }
            Tree::Missing | Tree::Impossible => {}
            Tree::After(_, tree) => tree.count_arms(uses),
            Tree::If(_, yes, no) => [yes, no].iter().for_each(|tree| tree.count_arms(uses)),
            Tree::Switch(_, arms, default) => {
                arms.iter()
                    .map(|(.., tree)| tree)
                    .chain(default.as_deref())
                    .for_each(|tree| tree.count_arms(uses));
            }
        }
    }
}
