//! Branches, and the points where they meet again.
//!
//! A join needs no κ: the environment after it is the disjunction of those before it.

use super::Generator;
use super::path::{Fact, Path};
use super::value::{Store, Value};
use crate::logic::{Premise, Sort, Term};

/// One way of getting to a join, and the value that it brings.
#[derive(Clone)]
pub struct Arrival<'p> {
    pub path: Path,
    pub store: Store<'p>,
    pub value: Value<'p>,
}

impl<'p> Generator<'p> {
    pub fn arrival(&self, value: Value<'p>) -> Arrival<'p> {
        Arrival { path: self.builder.path.clone(), store: self.store.clone(), value }
    }

    /// Goes on from an arrival.
    pub fn resume(&mut self, arrival: Arrival<'p>) -> Value<'p> {
        (self.builder.path, self.store) = (arrival.path, arrival.store);
        arrival.value
    }

    /// Checks one branch under a guard, and then comes back to the present environment.
    pub fn branch(
        &mut self,
        guard: &Term,
        check: impl FnOnce(&mut Self) -> Option<Value<'p>>,
    ) -> Option<Arrival<'p>> {
        let before = self.arrival(Value::Absent);
        let value = self.builder.assume(guard).and_then(|()| check(self));
        let arrival = value.map(|value| self.arrival(value));
        self.resume(before);
        arrival
    }

    /// Makes constraints under a guard, for a side condition that the run does not go on from.
    pub fn aside(&mut self, guard: &Term, check: impl FnOnce(&mut Self) -> Option<()>) {
        self.branch(guard, |this| check(this).and(None));
    }

    /// ```text
    /// Γ; c ⊢ e₁ : T₁    Γ; ¬c ⊢ e₂ : T₂
    /// ─────────────────────────────────────
    /// Γ ⊢ if c then e₁ else e₂ : c ? T₁ : T₂
    /// ```
    pub fn both_ways(
        &mut self,
        test: &Term,
        mut check: impl FnMut(&mut Self, bool) -> Option<Value<'p>>,
    ) -> Option<Value<'p>> {
        if let Some(taken) = test.as_bool() {
            return check(self, taken);
        }
        let arrivals =
            [true, false].map(|taken| self.branch(&test.is(taken), |this| check(this, taken)));
        self.join(arrivals.into_iter().flatten().collect())
    }

    /// Checks each of the values that a choice stands for, under its condition.
    pub fn each_choice(
        &mut self,
        value: &Value<'p>,
        check: &mut dyn FnMut(&mut Self, &Value<'p>) -> Option<Value<'p>>,
    ) -> Option<Value<'p>> {
        self.spend()?;
        match value {
            Value::Absent => None,
            Value::Either(choice, _) => self.both_ways(&choice.0, |this, first| {
                super::grow(|| this.each_choice(if first { &choice.1 } else { &choice.2 }, check))
            }),
            _ => check(self, value),
        }
    }

    /// Goes on from all the arrivals at once. Those that parted last are joined first.
    pub fn join(&mut self, arrivals: Vec<Arrival<'p>>) -> Option<Value<'p>> {
        let shared = |a: &Arrival, b: &Arrival| a.path.common_prefix(&b.path).len();
        let mut stack: Vec<Arrival> = Vec::new();
        for arrival in arrivals {
            while let [.., a, b] = &stack[..]
                && shared(a, b) >= shared(b, &arrival)
            {
                let (second, first) = (stack.pop()?, stack.pop()?);
                stack.push(self.join_two(first, second)?);
            }
            stack.push(arrival);
        }
        let mut joined = stack.pop()?;
        while let Some(earlier) = stack.pop() {
            joined = self.join_two(earlier, joined)?;
        }
        Some(self.resume(joined))
    }

    fn join_two(&mut self, first: Arrival<'p>, second: Arrival<'p>) -> Option<Arrival<'p>> {
        let mut path = first.path.common_prefix(&second.path);
        let sides = [&first, &second].map(|arrival| arrival.path.since(path.len()));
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
                        path.push(Fact::Premise(Premise { guard: taken.and(&guard), application }));
                    }
                    Fact::Reads { site, guard, value } => {
                        path.push(Fact::Reads { site, guard: taken.and(&guard), value });
                    }
                }
            }
            cases.push(taken.implies(&Term::all(facts)));
        }
        let joined = Term::all(cases);
        self.afford(joined.size())?;
        if !joined.is_true() {
            path.push(Fact::Holds(joined));
        }
        let mut store = first.store.clone();
        for difference in first.store.diff(&second.store) {
            use imbl::ordmap::DiffItem;
            let (location, content, exists) = match difference {
                DiffItem::Add(location, content) => (location, content, test.not()),
                DiffItem::Remove(location, content) => (location, content, test.clone()),
                DiffItem::Update { old, new } => {
                    store.insert(*old.0, self.choose(&test, old.1, new.1));
                    continue;
                }
            };
            let layout = self.state_subject(*location, "").1;
            store.insert(*location, self.padded(content, &layout, &exists));
        }
        Some(Arrival { path, store, value: self.choose(&test, &first.value, &second.value) })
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

/// Lets two stores be compared, skipping what they share.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
    }
}
