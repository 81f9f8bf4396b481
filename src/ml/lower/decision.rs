//! From the patterns of a `match` to a decision tree, which tests each part of a value once.

use std::collections::BTreeMap;

use super::{Lowerer, integer};
use crate::anf::*;
use crate::ml::error;
use crate::ml::typed::{Binder, Pattern, PatternKind};
use crate::ml::types::Ty;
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

    fn split(mut self, place: Var, all: &mut Vec<Split<'t>>) {
        let pattern =
            self.tests.iter().position(|(own, _)| *own == place).map(|at| self.tests.remove(at).1);
        match pattern.map(|pattern| &pattern.kind) {
            Some(PatternKind::Or(sides)) => {
                sides.iter().for_each(|side| {
                    Row::restore((self.clone(), Some(side)), place).split(place, all)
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
        let Some(&(place, tested)) = first.tests.first() else {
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
        let mut split = Vec::new();
        rows.into_iter().for_each(|row| row.split(place, &mut split));
        let Some(head) = split[0].1 else {
            return self
                .decide(split.into_iter().map(|row| Row::restore(row, place)).collect(), depth);
        };
        let outer = std::mem::take(&mut self.steps);
        let tree = match &head.kind {
            PatternKind::Product(_) => self.decide_parts(place, head, split, depth),
            PatternKind::Construct(..) => self.switch(place, head.ty, split, depth + 1),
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
            if split
                .iter()
                .all(|(_, pattern)| pattern.is_none_or(|pattern| pattern.parts()[at].is_any()))
            {
                places.push(place);
                continue;
            }
            let value = match head.kind {
                PatternKind::Array(_) => Expr::Primitive(
                    Primitive::ArrayGet,
                    vec![Atom::Var(place), integer(at as i128)],
                ),
                _ => self.read_field(Atom::Var(place), head.ty, at, part.ty, part.span),
            };
            let ty = self.ty(part.ty, part.span);
            places.push(self.let_var(value, ty, part.span));
        }
        let rows = split
            .into_iter()
            .map(|(row, pattern)| row.with(&places, pattern.map_or(&[], Pattern::parts)));
        self.decide(rows.collect(), depth)
    }

    fn switch(&mut self, place: Var, ty: Ty, split: Vec<Split<'t>>, depth: usize) -> Tree {
        // The positions of the rows that name each constructor, and of those that take any.
        let (mut named, mut others) =
            (BTreeMap::<usize, (&Pattern, Vec<usize>)>::new(), Vec::new());
        for (at, (_, pattern)) in split.iter().enumerate() {
            match pattern {
                Some(head @ Pattern { kind: PatternKind::Construct(constructor, _), .. }) => {
                    named.entry(*constructor).or_insert((head, Vec::new())).1.push(at);
                }
                _ => others.push(at),
            }
        }
        let mut arms = Vec::new();
        for (constructor, (head, mut rows)) in named {
            rows.extend(&others);
            rows.sort_unstable();
            let field = |part: &Pattern| {
                let ty = self.ty(part.ty, part.span);
                self.temporary(ty, part.span)
            };
            let fields: Vec<_> = head.parts().iter().map(field).collect();
            let rows = rows.into_iter().map(|at| &split[at]);
            let rows = rows.map(|(row, pattern)| {
                row.clone().with(&fields, pattern.map_or(&[], Pattern::parts))
            });
            let tree = self.decide(rows.collect(), depth);
            arms.push((constructor, fields, tree));
        }
        let types = &self.typed.types;
        let is_complete =
            types.as_data(ty).is_some_and(|data| types.data(data).constructors.len() == arms.len());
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

/// Whether every value that passes the test for `inner` passes that for `outer`.
fn includes(outer: &Pattern, inner: &Pattern) -> bool {
    match (&outer.kind, &inner.kind) {
        (PatternKind::Literal(one), PatternKind::Literal(other)) => one == other,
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
            Tree::Missing => {}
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
