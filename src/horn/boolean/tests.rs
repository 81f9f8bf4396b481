use std::time::Duration;

use expect_test::{Expect, expect};

use super::*;
use crate::budget::Budget;
use crate::horn::journal::{Journal, Step};
use crate::logic::notation::system;
use crate::smt::Solver;

fn with_task<T>(clauses: &str, work: impl FnOnce(&Task) -> T) -> T {
    let system = &system(clauses);
    let (budget, journal) = (&Budget::new(Duration::from_secs(600)), &Journal::recording(None));
    work(&Task { system, known: &Solution::constant(system, true), budget, journal })
}

/// Expects the error traces that were tried, and then a checked solution or `feasible`.
fn check(clauses: &str, expected: Expect) {
    expected.assert_eq(&with_task(clauses, |task| {
        let mut engine = Boolean::default();
        let ends = |progress: &Progress| progress.exhausted || progress.suspect.is_some();
        let last = std::iter::repeat_with(|| engine.round(task)).find(ends).unwrap();
        let mut text = String::new();
        for Step { title, lines } in task.journal.steps() {
            if ["Shortest abstract error trace", "Reachable states"].contains(&title.as_str()) {
                text += &(lines.join("\n") + "\n");
            }
        }
        if last.suspect.is_some() {
            return text + "feasible\n";
        }
        let solution = last.invariants.expect("a solution");
        for clause in &task.system.clauses {
            assert_eq!(Solver::new(task.budget).allows(&solution.violation(clause)), Ok(false));
        }
        text
    }));
}

/// Figure 1 of Ball and Rajamani's report, with a location for each test.
const GET_UNIT: &str = "
    -> line2(units, level, false)
    line2(units, level, ?enter), units = 0 -> line3(units, level, ?enter)
    line2(units, level, ?enter), units <> 0 -> line8(units, level, true)
    line3(units, level, ?enter), level > 10 -> line8(1, level, true)
    line3(units, level, ?enter), level <= 10 -> line8(units, level, ?enter)
    line8(units, level, ?enter), ?enter -> line9(units, level, ?enter)
    line9(units, level, ?enter), units = 0 -> false";

#[test]
fn get_unit_needs_no_predicate_on_level() {
    let text = with_task(GET_UNIT, program);
    assert!(!text.contains("level"));
    expect![[r#"
        location line2
          bool b0;  // units = 0
          bool b1;  // enter
        location line3
          bool b0;  // enter
        location line8
          bool b0;  // units = 0
          bool b1;  // enter
        location line9
          bool b0;  // units = 0
          bool b1;  // enter

        from start:
          assume(!b1');
          goto line2(b0', b1');

        from line2(b0, b1):
          assume(b0);
          assume(b0' || !b1);
          assume(!b0' || b1);
          goto line3(b0');

        from line2(b0, b1):
          assume(!b0');
          assume(!b0);
          assume(b1');
          goto line8(b0', b1');

        from line3(b0):
          assume(!b0');
          assume(b1');
          goto line8(b0', b1');

        from line3(b0):
          assume(!b0 || b1');
          assume(b0 || !b1');
          goto line8(b0', b1');

        from line8(b0, b1):
          assume(b1');
          assume(b1);
          assume(!b0' || b0);
          assume(b0' || !b0);
          goto line9(b0', b1');

        from line9(b0, b1):
          assume(b0);
          goto error;
    "#]]
    .assert_eq(&text);
}

#[test]
fn a_lock_is_held_exactly_when_the_counts_agree() {
    check(
        "-> head(0, old, new)
         head(lock, old, new), lock <> 0 -> false
         head(lock, old, new) -> test(1, new, new)
         head(lock, old, new) -> test(0, new, new + 1)
         test(lock, old, new), old <> new -> head(lock, old, new)
         test(lock, old, new), old = new, lock <> 1 -> false",
        expect![[r#"
            head → error
            head → test → error
            head → test → error
            head → test → head → error
            head: lock >= 0 && lock <= 0
            test: lock <= 1 && lock >= 0 && (lock > 0 || new > old) && (lock <= 0 || new <= old) && (lock <= 0 || new = old)
        "#]],
    );
}

#[test]
fn a_summary_serves_two_calls_and_a_guarded_recursion() {
    check(
        "n > 0 ? flip(n - 1, ?b, ?r), n <= 0 ==> ?r = (not ?b) -> flip(n, ?b, ?r)
         flip(n, ?b, ?c), flip(m, ?c, ?d), ?b <> ?d -> false",
        expect![[r#"
            flip → flip → error
            flip: (b || r) && (not b || not r)
        "#]],
    );
}

#[test]
fn the_feasible_trace_is_a_shortest_one() {
    check(
        "-> loop(0)
         loop(i) -> loop(i + 1)
         loop(i) -> loop(i + 3)
         loop(i), i = 6 -> false",
        expect![[r#"
            loop → error
            loop → loop → error
            loop → loop → error
            loop → loop → loop → error
            loop → loop → loop → error
            feasible
        "#]],
    );
}
