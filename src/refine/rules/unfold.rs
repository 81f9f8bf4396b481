//! Checks a loop or a recursion turn by turn, if constants decide that it soon ends. It then needs
//! no invariant, however intricate its effect.
//!
//! That it ends is a speculation. If it is still going at the limit, the next pass gives it a κ.

use super::Generator;
use super::join::Edge;
use super::loops::Jumps;
use crate::anf::{CallLabel, Group};
use crate::refine::stop::{Flow, Stop};
use crate::refine::value::{Closure, Value};

/// In turns of one loop, or calls within one another: enough to visit each bit of a 32-bit word,
/// and then leave.
const MOST_TURNS: usize = 33;
/// In turns of a whole pass. Nested loops multiply, and past this an invariant is the easier proof.
const MOST_IN_ALL: usize = 400;

#[derive(Default)]
pub struct Unfolding {
    depth: usize,
    in_all: usize,
}

impl<'p> Generator<'p> {
    pub fn unfolds(&self, group: &Group) -> bool {
        self.policy.unfolds
            && !self.builder.in_equation()
            && !self.speculation.refuted().unbounded.contains(&group.functions[0].var)
    }

    /// T-Unfold for a loop. Gives the ways in which it returns.
    pub fn unfold_loop(&mut self, group: &'p Group, mut jumps: Jumps<'p>) -> Vec<Edge<'p>> {
        let (mut exits, mut turns) = (Vec::new(), 0);
        while jumps.iter().any(|to_one| !to_one.is_empty()) && self.take_turn(group, turns).is_ok()
        {
            turns += 1;
            self.open_join_point(group);
            exits.extend(self.rule_join_point(group, jumps));
            (_, jumps) = self.pop_join_point();
        }
        exits
    }

    /// T-Unfold for a call.
    pub fn unfold_call(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        self.take_turn(closure.closed.group, self.functions.unfolding.depth)?;
        self.functions.unfolding.depth += 1;
        let result = self.in_frame(closure, label, |this| {
            this.bind_group(&closure.closed, None);
            this.body(closure.function(), arguments)
        });
        self.functions.unfolding.depth -= 1;
        result
    }

    /// A pass that has to be made again unfolds no more.
    fn take_turn(&mut self, group: &Group, so_far: usize) -> Flow<()> {
        self.functions.unfolding.in_all += 1;
        if self.speculation.has_failed() {
            Err(Stop::Refuted)
        } else if so_far >= MOST_TURNS || self.functions.unfolding.in_all > MOST_IN_ALL {
            let first = group.functions[0].var;
            Err(self.speculation.refute(|refuted| _ = refuted.unbounded.insert(first)))
        } else {
            Ok(())
        }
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
