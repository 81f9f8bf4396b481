//! The environment Γ: the facts that hold on the way to a point in the program.
//!
//! Environments form a tree that shares prefixes, so forking one costs nothing.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::logic::{Premise, Symbol, Term};

#[derive(Clone, Default)]
pub struct Environment(Option<Rc<Link>>);

struct Link {
    fact: Fact,
    before: Environment,
    length: usize,
}

#[derive(Clone)]
pub enum Fact {
    Holds(Term),
    Premise(Premise),
    /// Where the guard holds, the run takes the value at this input site.
    Reads {
        site: u32,
        guard: Term,
        value: Term,
    },
}

/// The start of a function's or a loop's body. A constraint made in the body leaves out the facts
/// from before it, and knows only what the body's template says, so it stays small.
#[derive(Clone, Default)]
pub struct CutPoint {
    /// The number of facts before it.
    pub length: usize,
    /// The symbols from outside that the body sees.
    pub ghosts: Rc<BTreeSet<Symbol>>,
}

impl Environment {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn push(&mut self, fact: Fact) {
        let length = self.len() + 1;
        *self = Environment(Some(Rc::new(Link { fact, before: self.clone(), length })));
    }

    /// The facts after the first `length`, last first.
    pub fn back_to(&self, length: usize) -> impl Iterator<Item = &Fact> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.before.0.as_deref());
        links.take_while(move |link| link.length > length).map(|link| &link.fact)
    }

    pub fn since(&self, length: usize) -> Vec<Fact> {
        let mut facts: Vec<Fact> = self.back_to(length).cloned().collect();
        facts.reverse();
        facts
    }

    pub fn common_prefix(&self, other: &Environment) -> Environment {
        let (mut a, mut b) = (self, other);
        loop {
            match (&a.0, &b.0) {
                (Some(x), Some(y)) if Rc::ptr_eq(x, y) => return a.clone(),
                (Some(x), Some(y)) if x.length >= y.length => a = &x.before,
                (Some(_), Some(y)) => b = &y.before,
                _ => return Environment::default(),
            }
        }
    }
}

/// A long environment is freed link by link, and not by recursion.
impl Drop for Environment {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(mut link) = next.and_then(Rc::into_inner) {
            next = link.before.0.take();
        }
    }
}
