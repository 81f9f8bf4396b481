//! Checks a loop or a recursion turn by turn, if constants decide that it soon ends. It then needs
//! no invariant, however intricate its effect.
//!
//! That it ends is a hope. If it is still going at the limit, the pass is made again with a κ for it.

use super::Generator;
use super::join::Arrival;
use super::loops::Label;
use super::value::{Closure, Value};
use crate::anf::{CallLabel, Group};

/// The most turns of one loop or calls within one another, and the most in a whole pass.
const MOST_TURNS: usize = 33;
const MOST_IN_ALL: usize = 400;

#[derive(Default)]
pub struct Unfolding {
    depth: usize,
    in_all: usize,
}

impl<'p> Generator<'p> {
    pub fn unfolds(&self, group: &Group) -> bool {
        self.policy.unfolds
            && !self.measuring
            && !self.marks.unbounded.contains(&group.functions[0].var)
    }

    /// The ways in which the loop returns, given the jumps to each of its heads.
    pub fn unfold_loop(
        &mut self,
        group: &'p Group,
        mut jumps: Vec<Vec<Arrival<'p>>>,
    ) -> Vec<Arrival<'p>> {
        let (mut exits, mut turns) = (Vec::new(), 0);
        while jumps.iter().any(|to_one| !to_one.is_empty()) && self.may_turn(group, turns) {
            turns += 1;
            self.open_label(group);
            exits.extend(self.enter(group, jumps));
            let Some(Label::Ahead(_, next)) = self.labels.pop() else {
                unreachable!("a body closes the labels that it opens")
            };
            jumps = next;
        }
        exits
    }

    pub fn unfold_call(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        self.may_turn(closure.definition.group, self.unfolding.depth).then_some(())?;
        self.unfolding.depth += 1;
        let result = self.in_frame(closure, label, |this| {
            this.bind_group(&closure.definition, None);
            this.body(closure.function(), arguments)
        });
        self.unfolding.depth -= 1;
        result
    }

    /// If not, the pass is void, so the paths that end here are not lost.
    fn may_turn(&mut self, group: &Group, so_far: usize) -> bool {
        self.unfolding.in_all += 1;
        if !self.is_void && (so_far >= MOST_TURNS || self.unfolding.in_all > MOST_IN_ALL) {
            self.revise(|marks| _ = marks.unbounded.insert(group.functions[0].var));
        }
        !self.is_void
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use crate::anf::CheckSet;
    use crate::budget::Budget;
    use crate::refine::{Policy, generate};

    /// How many checks can fail as the clauses stand, or `None` if an invariant is needed.
    fn failures(text: &str) -> Option<usize> {
        let (program, budget) = (crate::ml::compile_snippet(text), Budget::new(Duration::MAX));
        let policy = Policy { unfolds: true, ..Policy::DEFAULT };
        let constraints = generate(&program, CheckSet::DEFAULT, policy, &budget).unwrap();
        let system = constraints.system();
        system.clauses.iter().all(|it| it.body.is_empty()).then(|| system.queries().count())
    }

    #[test]
    fn every_turn_is_checked_or_else_there_is_an_invariant() {
        let in_a_loop = |last| format!("let main x = for i = 0 to {last} do assert (x <> i) done");
        let in_calls = |depth| {
            format!(
                "let rec f n x = if n > 0 then (f (n - 1) x; assert (x <> n))\nlet main x = f {depth} x"
            )
        };
        assert_eq!([9, 40].map(|last| failures(&in_a_loop(last))), [Some(10), None]);
        assert_eq!([9, 40].map(|depth| failures(&in_calls(depth))), [Some(9), None]);
        assert_eq!(failures("let main n = for i = 0 to n do assert (i < 50) done"), None);
    }
}
