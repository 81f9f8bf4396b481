//! Branches, and the points where they meet again.
//!
//! A join needs no κ: the environment after it is the disjunction of those before it.

use imbl::ordmap::DiffItem;

use super::Generator;
use crate::logic::{Premise, Sort, Term};
use crate::refine::environment::{Environment, Fact};
use crate::refine::stop::{Flow, Stop, grow};
use crate::refine::value::{Store, Value};

/// One edge of the control flow into a join, and the value that it brings.
#[derive(Clone)]
pub struct Edge<'p> {
    pub env: Environment,
    pub store: Store<'p>,
    pub value: Value<'p>,
}

impl<'p> Generator<'p> {
    /// An edge from the point that is being checked.
    pub fn edge(&self, value: Value<'p>) -> Edge<'p> {
        Edge { env: self.builder.env.clone(), store: self.memory.store.clone(), value }
    }

    /// Goes on from the edge.
    pub fn resume(&mut self, edge: Edge<'p>) -> Value<'p> {
        (self.builder.env, self.memory.store) = (edge.env, edge.store);
        edge.value
    }

    /// Checks one branch under a guard, and then comes back to the present environment.
    pub fn branch(
        &mut self,
        guard: &Term,
        check: impl FnOnce(&mut Self) -> Flow<Value<'p>>,
    ) -> Flow<Edge<'p>> {
        let before = self.edge(Value::Absent);
        let value = self.builder.assume(guard).and_then(|()| check(self));
        let edge = value.map(|value| self.edge(value));
        self.resume(before);
        edge
    }

    /// Makes the constraints of a rule's premise, and then forgets what they added to Γ.
    pub fn side_condition<T>(&mut self, check: impl FnOnce(&mut Self) -> T) {
        self.side_condition_if(&Term::bool(true), check);
    }

    pub fn side_condition_if<T>(&mut self, guard: &Term, check: impl FnOnce(&mut Self) -> T) {
        _ = self.branch(guard, |this| {
            check(this);
            Err(Stop::Unreachable)
        });
    }

    /// Makes constraints that hold wherever the program is, in the empty environment.
    pub fn globally<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outside =
            (std::mem::take(&mut self.builder.env), std::mem::take(&mut self.builder.cut));
        let result = check(self);
        (self.builder.env, self.builder.cut) = outside;
        result
    }

    /// Checks with the test true and with it false, and joins the two.
    pub fn both_ways(
        &mut self,
        test: &Term,
        mut check: impl FnMut(&mut Self, bool) -> Flow<Value<'p>>,
    ) -> Flow<Value<'p>> {
        if let Some(taken) = test.as_bool() {
            return check(self, taken);
        }
        let edges =
            [true, false].map(|taken| self.branch(&test.is(taken), |this| check(this, taken)));
        self.join(edges.into_iter().flatten().collect())
    }

    /// Checks each of the values that a choice stands for, under its condition, and joins the
    /// results.
    pub fn each_choice(
        &mut self,
        value: &Value<'p>,
        check: &mut dyn FnMut(&mut Self, &Value<'p>) -> Flow<Value<'p>>,
    ) -> Flow<Value<'p>> {
        self.spend()?;
        match value {
            Value::Absent => Err(Stop::Unreachable),
            Value::Either(choice, _) => self.both_ways(&choice.0, |this, first| {
                grow(|| this.each_choice(if first { &choice.1 } else { &choice.2 }, check))
            }),
            _ => check(self, value),
        }
    }

    /// The same, as a side condition.
    pub fn for_each_choice<T>(
        &mut self,
        value: &Value<'p>,
        mut check: impl FnMut(&mut Self, &Value<'p>) -> T,
    ) {
        self.side_condition(|this| {
            this.each_choice(value, &mut |this, value| {
                check(this, value);
                Err(Stop::Unreachable)
            })
        });
    }

    /// Goes on from all the edges at once. Those that parted last are joined first, so that the
    /// disjunction has the shape of the program's branches.
    pub fn join(&mut self, edges: Vec<Edge<'p>>) -> Flow<Value<'p>> {
        let shared = |a: &Edge, b: &Edge| a.env.common_prefix(&b.env).len();
        let mut stack: Vec<Edge> = Vec::new();
        for edge in edges {
            while let [.., first, second] = &stack[..]
                && shared(first, second) >= shared(second, &edge)
            {
                let joined = self.join_two(first, second)?;
                stack.splice(stack.len() - 2.., [joined]);
            }
            stack.push(edge);
        }
        let Some(mut joined) = stack.pop() else {
            // In a spoilt pass, an edge may be missing for that reason.
            return self.soundness().and(Err(Stop::Unreachable));
        };
        while let Some(earlier) = stack.pop() {
            joined = self.join_two(&earlier, &joined)?;
        }
        Ok(self.resume(joined))
    }

    /// `Γ; A` and `Γ; B` make `Γ; c ⇒ A; ¬c ⇒ B`, where `c` is the test that parted them, or a new
    /// Boolean if there is none.
    fn join_two(&mut self, first: &Edge<'p>, second: &Edge<'p>) -> Flow<Edge<'p>> {
        let mut env = first.env.common_prefix(&second.env);
        let sides = [first, second].map(|edge| edge.env.since(env.len()));
        let (test, skipped) = match (sides[0].first(), sides[1].first()) {
            (Some(Fact::Holds(a)), Some(Fact::Holds(b))) if *b == a.not() => (a.clone(), 1),
            _ => (self.builder.unknown(Sort::Bool), 0),
        };
        let mut cases = Vec::new();
        for (side, taken) in sides.into_iter().zip([test.clone(), test.not()]) {
            let mut facts = Vec::new();
            for fact in side.into_iter().skip(skipped) {
                match fact {
                    Fact::Holds(fact) => facts.push(fact),
                    Fact::Premise(Premise { guard, application }) => {
                        env.push(Fact::Premise(Premise { guard: taken.and(&guard), application }));
                    }
                    Fact::Reads { site, guard, value } => {
                        env.push(Fact::Reads { site, guard: taken.and(&guard), value });
                    }
                }
            }
            cases.push(taken.implies(&Term::all(facts)));
        }
        let joined = Term::all(cases);
        self.fuel.admit_formula(joined.size());
        self.spend()?;
        if !joined.is_true() {
            env.push(Fact::Holds(joined));
        }
        let store = self.join_stores(&test, &first.store, &second.store);
        Ok(Edge { env, store, value: self.choose(&test, &first.value, &second.value) })
    }

    fn join_stores(&mut self, test: &Term, first: &Store<'p>, second: &Store<'p>) -> Store<'p> {
        let mut store = first.clone();
        for difference in first.diff(second) {
            let (location, content, exists) = match difference {
                DiffItem::Add(location, content) => (location, content, test.not()),
                DiffItem::Remove(location, content) => (location, content, test.clone()),
                DiffItem::Update { old, new } => {
                    store.insert(*old.0, self.choose(test, old.1, new.1));
                    continue;
                }
            };
            let (_, layout) = self.memory.binding(*location, "");
            store.insert(*location, layout.padded(content, &exists, &mut self.builder));
        }
        store
    }

    /// The first value if the test holds, and otherwise the second.
    pub fn choose(&mut self, test: &Term, first: &Value<'p>, second: &Value<'p>) -> Value<'p> {
        match (first, second) {
            (_, Value::Absent) => first.clone(),
            (Value::Absent, _) => second.clone(),
            _ if first.is(second) => first.clone(),
            (Value::Scalar(a), Value::Scalar(b)) => {
                let chosen = test.choose(a, b);
                let is_test = chosen.sort() == Sort::Bool || a.as_int().and(b.as_int()).is_some();
                Value::Scalar(if is_test {
                    self.builder.small(chosen)
                } else {
                    self.builder.abbreviate(&chosen)
                })
            }
            (Value::Tuple(a), Value::Tuple(b)) => {
                Value::tuple(a.iter().zip(b.iter()).map(|(a, b)| self.choose(test, a, b)))
            }
            _ => Value::either(test, first.clone(), second.clone()),
        }
    }
}
