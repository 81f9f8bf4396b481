use std::time::Duration;

use expect_test::{Expect, expect};

use super::*;
use crate::budget::Budget;
use crate::horn::journal::{Journal, Step};
use crate::logic::Clause;
use crate::logic::notation::system;
use crate::smt::Solver;

/// Runs rounds until one gives a checked solution or inputs, and tells its last steps.
fn outcome(clauses: &str, mut round: impl FnMut(&Task) -> Progress) -> String {
    let (system, budget) = (&system(clauses), &Budget::new(Duration::from_secs(600)));
    let known = &Solution::constant(system, true);
    loop {
        let journal = &Journal::recording(None);
        let progress = round(&Task { system, known, budget, journal });
        let holds = |solution: &Solution, clause: &Clause| {
            let violation = solution.violation(clause);
            let violation = violation.instantiate_indices(clause.first_unused_symbol());
            Solver::new(budget).allows(&violation) == Ok(false)
        };
        let solves = |found: &Solution| system.clauses.iter().all(|clause| holds(found, clause));
        let verdict = match progress {
            Progress { suspect: Some(_), .. } => "feasible",
            Progress { invariants: Some(found), .. } if solves(&found) => "solved",
            Progress { exhausted: true, .. } => return "unknown\n".to_owned(),
            _ => continue,
        };
        let mut text = String::new();
        for Step { title, lines } in journal.steps() {
            if title.contains("cells") || title.contains("linear program") {
                text += &format!("{title}\n");
                text.extend(lines.iter().map(|line| format!("  {line}\n")));
            }
        }
        return format!("{text}{verdict}\n");
    }
}

fn check(clauses: &str, expected: Expect) {
    let mut engine = Cells::default();
    expected.assert_eq(&outcome(clauses, |task| engine.round(task)));
}

fn check_stage(stage: Stage, clauses: &str, expected: Expect) {
    let round = |task: &Task| {
        Cells::default().run(stage, &Arrays::new(task.system), task).unwrap_or_default()
    };
    expected.assert_eq(&outcome(clauses, |task| Progress { exhausted: true, ..round(task) }));
}

/// Figure 1 of Armando, Benerecetti and Mantovani's paper.
#[test]
fn one_cell_is_tracked_whatever_the_size() {
    let story = |size: u32| {
        let clauses = format!(
            "-> loop(0, @a[1 := 1])
             loop(i, @a), @a[i] <> 1, i < {size} -> loop(i + 1, @a[i := 2 * i])
             loop(i, @a), @a[i] = 1 || i >= {size}, i > 1 -> false"
        );
        let mut engine = Cells::default();
        outcome(&clauses, |task| engine.round(task))
    };
    expect![[r#"
        Tracked cells
        Error trace of the linear program
          loop → loop → loop → error
        Tracked cells
          loop: a[1]
        solved
    "#]]
    .assert_eq(&story(3));
    assert_eq!(story(3), story(1_000_000));
}

#[test]
fn a_summary_carries_cells_through_two_calls() {
    check(
        "@b = @a[i := @a[j]][j := @a[i]] -> swap(@a, i, j, @b)
         swap(@a, 2, 5, @b), swap(@b, 5, 7, @c), @c[7] <> @a[2] -> false",
        expect![[r#"
            Tracked cells
              swap: a[2], a[5], a[7], b[2], b[5], b[7]
            solved
        "#]],
    );
}

#[test]
fn a_trace_that_arrays_allow_is_reported() {
    check(
        "-> fill(0, @a)
         fill(i, @a), i < 2 -> fill(i + 1, @a[i := 7])
         fill(i, @a), i >= 2, @a[0] = 7, @a[2] <> 7 -> false",
        expect![[r#"
            Tracked cells
            Error trace of the linear program
              fill → fill → fill → error
            feasible
        "#]],
    );
}

const FILL: &str = "
    n > 0 -> fill(0, n, @a)
    fill(i, n, @a), i < n -> fill(i + 1, n, @a[i := 7])
    fill(i, n, @a), i >= n, 0 <= j, j < n, @a[j] <> 7 -> false";

#[test]
fn an_array_of_any_length_is_filled() {
    check(
        FILL,
        expect![[r#"
        Facts about ranges of cells
          fill: (forall i'. i' < 0 || i <= i' || a.(i') = 7)
        solved
    "#]],
    );
}

#[test]
fn the_arithmetic_engines_solve_for_a_symbolic_cell() {
    check_stage(
        Stage::Symbolic(3),
        FILL,
        expect![[r#"
        Tracked cells
          fill: a[i']
        solved
    "#]],
    );
}

#[test]
fn a_fill_that_stops_short_is_not_proved() {
    let short = FILL.replace("i < n", "i < n - 1").replace("i >= n", "i >= n - 1");
    check_stage(
        Stage::Ranges(Vocabulary::Shifted, Degree::Linear),
        &short,
        expect![[r#"
        unknown
    "#]],
    );
    check_stage(
        Stage::Symbolic(1),
        &short,
        expect![[r#"
        unknown
    "#]],
    );
}

#[test]
fn an_element_is_a_polynomial_in_its_index() {
    check(
        "n > 0 -> fill(0, n, @a)
         fill(i, n, @a), i < n -> fill(i + 1, n, @a[i := (i + 1) * (i + 1)])
         fill(i, n, @a), i >= n -> less(0, n, @a)
         less(i, n, @a), i < n -> less(i + 1, n, @a[i := @a[i] - i * i])
         less(i, n, @a), i >= n, 0 <= j, j < n, @a[j] <> 2 * j + 1 -> false",
        expect![[r#"
            Facts about ranges of cells
              fill: (forall i'. i' < 0 || i <= i' || a.(i') = 2 * i' + i' * i' + 1)
              less: (forall i'. i' < 0 || i <= i' || a.(i') = 2 * i' + 1) && (forall i'. i > i' || n <= i' || a.(i') = 2 * i' + i' * i' + 1)
            solved
        "#]],
    );
}

#[test]
fn neighbours_are_in_order() {
    check(
        "n > 0 -> fill(1, n, @a)
         fill(i, n, @a), i < n, step >= 0 -> fill(i + 1, n, @a[i := @a[i - 1] + step])
         fill(i, n, @a), i >= n, 0 < j, j < n, @a[j] < @a[j - 1] -> false",
        expect![[r#"
            Facts about ranges of cells
              fill: (forall i'. i' <= 0 || i <= i' || a.(i' - 1) <= a.(i'))
            solved
        "#]],
    );
}

#[test]
fn a_copy_is_reversed() {
    check(
        "n > 0 -> copy(0, n, @a, @b)
         copy(i, n, @a, @b), i < n -> copy(i + 1, n, @a, @b[i := @a[n - 1 - i]])
         copy(i, n, @a, @b), i >= n, 0 <= j, j < n, @a[j] <> @b[n - 1 - j] -> false",
        expect![[r#"
            Facts about ranges of cells
              copy: (forall i'. i' < 0 || i <= i' || b.(i') = a.(n - i' - 1))
            solved
        "#]],
    );
}

#[test]
fn a_stride_reaches_every_other_element() {
    check_stage(
        Stage::Ranges(Vocabulary::Split, Degree::Linear),
        "n > 0 -> fill(0, n, @a)
         fill(i, n, @a), i < n -> fill(i + 2, n, @a[i := 7])
         fill(i, n, @a), i >= n, 0 <= j, 2 * j < n, @a[2 * j] <> 7 -> false",
        expect![[r#"
            Facts about ranges of cells
              fill: i mod 2 = 0 && (forall i'. i' < 0 || i <= i' || i' mod 2 <> 0 || a.(i') = 7)
            solved
        "#]],
    );
}
