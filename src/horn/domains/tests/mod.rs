//! The engines on small systems: what they print, and in which round they prove the goal.

mod laws;

use std::time::Duration;

use expect_test::{Expect, expect};

use super::*;
use crate::budget::Budget;
use crate::horn::journal::{Journal, Step};
use crate::logic::{System, notation};
use crate::smt::Solver;

fn budget() -> Budget {
    Budget::new(Duration::from_secs(600))
}

/// Runs rounds until the goals are proved, and insists that each round's result is inductive.
/// Gives the number of the last round if they were.
fn solve(mut engine: impl Engine, system: &System, journal: &Journal) -> (Solution, Option<usize>) {
    let (budget, mut known) = (budget(), Solution::constant(system, true));
    let solver = &mut Solver::new(&budget);
    for round in 1.. {
        let progress = engine.round(&Task { system, known: &known, budget: &budget, journal });
        let found = progress.invariants.unwrap();
        system.ids().for_each(|id| known.strengthen(id, found.of(id)));
        let mut broken = system.clauses.clone();
        broken.retain(|clause| solver.allows(&known.violation(clause)).unwrap());
        assert!(broken.iter().all(|clause| clause.defined().is_none()), "{found:?} {broken:?}");
        if broken.is_empty() {
            return (known, Some(round));
        }
        if progress.exhausted {
            break;
        }
    }
    (known, None)
}

fn check(engine: impl Engine, clauses: &str, expected: Expect) {
    let system = notation::system(clauses);
    let (solution, round) = solve(engine, &system, &Journal::default());
    let mut text = round.map_or("not proved\n".to_owned(), |it| format!("proved in round {it}\n"));
    for (kappa, formula) in system.kappas.iter().zip(&solution.0) {
        for part in formula.conjuncts() {
            text += &format!("{}: {}\n", kappa.name, kappa.show(part));
        }
    }
    expected.assert_eq(&text);
}

fn proves(engine: impl Engine, clauses: &str) -> bool {
    solve(engine, &notation::system(clauses), &Journal::default()).1.is_some()
}

const TWO_PHASES: &str = "
    -> loop(0, 0)
    loop(x, y), y >= 0 -> loop(x + 1, if x <= 50 then y + 1 else y - 1)
    loop(x, y), y < 0, x <> 103 || y <> -1 -> false";

#[test]
fn affine_finds_the_equalities_of_thesis_3_2_4() {
    let clauses = "
        -> loop(2, 3, 5)
        loop(x, y, z) -> loop(x + 1, y + 2, z + 3)
        loop(x, y, z), 3 * x - z <> 1 || 3 * y - 2 * z <> -1 -> false";
    check(
        affine(),
        clauses,
        expect![[r#"
        proved in round 1
        loop: y = 2 * x - 1
        loop: z = 3 * x - 1
    "#]],
    );
}

#[test]
fn polyhedra_finds_the_invariant_of_thesis_4_5() {
    let clauses = "
        -> loop(2, z + 5, z)
        loop(x, y, z) -> loop(x + 1, y + 3, z)
        loop(x, y, z), 3 * x - y + z <> 1 || x < 2 -> false";
    check(
        polyhedra(),
        clauses,
        expect![[r#"
        proved in round 1
        loop: 3 * x + z = y + 1
        loop: x >= 2
    "#]],
    );
}

#[test]
fn the_join_of_thesis_table_4_2_is_exact() {
    let clauses = "
        x - 2 * y >= 6, x + 2 * y <= 10, y >= 0 -> both(x, y)
        x - 2 * y >= 2, x + 2 * y <= 10, y >= 1 -> both(x, y)
        both(x, y), x + 2 * y < 6 -> false";
    check(
        polyhedra(),
        clauses,
        expect![[r#"
        proved in round 1
        both: x + 2 * y >= 6
        both: 2 * y <= x - 2
        both: y >= 0
        both: x + 2 * y <= 10
    "#]],
    );
}

#[test]
fn only_a_tree_separates_the_phases_of_thesis_6_1_1() {
    check(
        tree(),
        TWO_PHASES,
        expect![[r#"
            proved in round 1
            loop: x <= 103
            loop: y < 0 || x >= 51 || y = x
            loop: y < 0 || x >= 0
            loop: y < 0 || x <= 50 || x >= 52 || x = 51
            loop: y < 0 || x <= 50 || x >= 52 || y = 51
            loop: y < 0 || x <= 51 || x + y = 102
            loop: y < 0 || x <= 102
            loop: y >= 0 || x >= 51
            loop: y >= 0 || x >= 52
            loop: y >= 0 || x = 103
            loop: y >= 0 || y = -1
        "#]],
    );
    assert!(!proves(affine(), TWO_PHASES));
    let strongest = "0 <= x && x <= 50 && x = y || 51 <= x && x <= 103 && x + y = 102";
    let (found, _) = solve(tree(), &notation::system(TWO_PHASES), &Journal::default());
    let same = found.0[0].equals(&notation::formula(strongest, &["x", "y"]));
    assert_eq!(Solver::new(&budget()).proves(&same), Ok(true));
}

#[test]
fn congruences_survive_wrap_around() {
    let clauses = "
        -> loop(1, 0)
        loop(x, y) -> loop((x + 2) % 4294967296, y + 6)
        loop(x, y) -> loop(x, y - 9)
        loop(x, y), x % 2 = 0 || y = 100 -> false";
    check(
        affine(),
        clauses,
        expect![[r#"
        proved in round 2
        loop: (x + 1) mod 2 = 0
        loop: y mod 3 = 0
    "#]],
    );
}

#[test]
fn a_boolean_result_can_be_a_parity() {
    let clauses = "
        -> even(0, true)
        -> even(1, false)
        n <> 0, n <> 1, even(n - 2, ?v) -> even(n, ?v)
        even(n, ?v), n % 2 = 0, not ?v -> false";
    check(
        affine(),
        clauses,
        expect![[r#"
        proved in round 2
        even: (n + (if v then 1 else 0) + 1) mod 2 = 0
    "#]],
    );
}

#[test]
fn narrowing_recovers_a_bound_that_is_no_threshold() {
    let system =
        notation::system("-> loop(0)\n loop(i), i < 100 -> loop(if i < 7 then i + 1 else i + 7)");
    let journal = Journal::recording(None);
    solve(polyhedra(), &system, &journal);
    let line = |Step { title, lines }| format!("{title}: {}\n", lines.join("; "));
    expect![[r#"
        Join: loop := i = 0
        Join: loop := i >= 0 && i <= 1
        Widen: loop := i >= 0 && i <= 6
        Join: loop := i >= 0 && i <= 7
        Widen: loop := i >= 0 && i <= 99
        Widen: loop := i >= 0
        Narrow: loop := i >= 0 && i <= 106
    "#]]
    .assert_eq(&journal.steps().into_iter().map(line).collect::<String>());
}

#[test]
fn a_tree_summarises_a_function_by_cases() {
    let clauses = "
        n <= 100 ? f(n + 11, t), n <= 100 ? f(t, u) -> f(n, if n > 100 then n - 10 else u)
        f(n, v), n <= 101, v <> 91 -> false";
    assert!(proves(tree(), clauses));
}

#[test]
fn an_unsigned_counter_below_its_bound_does_not_wrap() {
    let clauses = "
        0 <= n, n < 4294967296 -> loop(n, 0, 0)
        loop(n, i, s), i < n -> loop(n, (i + 1) % 4294967296, s + 2)
        loop(n, i, s), i >= n, s <> 2 * n -> false";
    check(
        polyhedra(),
        clauses,
        expect![[r#"
        proved in round 1
        loop: s = 2 * i
        loop: i <= n
        loop: i >= 0
        loop: n <= 4294967295
        loop: i <= 4294967295
    "#]],
    );
}

#[test]
fn products_keep_their_signs_and_arrays_are_ignored() {
    let clauses = "
        -> loop(@a, 1, 1)
        loop(@a, i, p), @a[i] > 0 -> loop(@a[i := p], i + 1, p * i)
        loop(@a, i, p), p < 1 -> false";
    assert!(proves(polyhedra(), clauses));
}

#[test]
fn nested_loops_are_solved_together() {
    let clauses = "
        n >= 0 -> outer(n, 0, 0)
        outer(n, i, k), i < n -> inner(n, i, i, k)
        inner(n, i, j, k), j < n -> inner(n, i, j + 1, k + 1)
        inner(n, i, j, k), j >= n -> outer(n, i + 1, k)
        outer(n, i, k), i >= n, k < n -> false";
    assert!(proves(polyhedra(), clauses));
}

#[test]
fn many_bounded_variables_still_leave_the_relations() {
    let names: Vec<String> = (0..14).map(|at| format!("a{at}")).collect();
    let bounds: String = names.iter().map(|it| format!("0 <= {it}, {it} <= 9, ")).collect();
    let all = names.join(", ");
    let clauses = format!(
        "{bounds} n >= 0 -> loop({all}, n, 0, 0)
         loop({all}, n, i, s), i < n -> loop({all}, n, i + 1, s + a0)
         loop({all}, n, i, s), i > n || s < 0 -> false"
    );
    assert!(proves(polyhedra(), &clauses));
}

#[test]
fn decisions_see_through_quotients_and_wrap_around() {
    let system = notation::system(
        "-> loop(n, 0, 0)
         loop(n, i, s), 0 <= s, s <= 4294967295, 2 * q <= i, i <= 2 * q + 1, i < n, \
           less = (if s < 1 then s + 4294967295 else s - 1) \
           -> loop(n, i + 1, if i = 2 * q then less else s)",
    );
    let decisions = Hints::new(&system).decisions(&system, KappaId::new(0));
    let shown: Vec<String> = decisions.iter().map(|it| system.kappas[0].show(it)).collect();
    expect!["i >= n, i mod 2 = 0, i > n, (i + 1) mod 2 = 0, i <= 0, i >= 0, s <= 0, s >= 0"]
        .assert_eq(&shown.join(", "));
}

#[test]
fn a_coarser_rule_forgets_quotients_and_keeps_definitions() {
    let system = notation::system("3 * q <= x, x <= 3 * q + 2, x > 0, y = 2 * x -> k(x, y)");
    let known = Solution::constant(&system, true);
    let mut rule = rule::Rule::new(&system, &system.clauses[0], &known).unwrap();
    assert_eq!([rule.coarsen(), rule.coarsen()], [true, false]);
    assert_eq!(rule.constraint, notation::formula("x > 0 && y = 2 * x", &["q", "x", "y"]));
}

#[test]
fn nothing_relies_on_a_loop_that_was_given_up() {
    let system = notation::system("-> loop(0)\n loop(i) -> loop(i + 1)\n loop(i) -> after(i, 7)");
    let (known, journal) = (Solution::constant(&system, true), Journal::default());
    let task = Task { system: &system, known: &known, budget: &budget(), journal: &journal };
    let domain = |id, _: &Component| Polyhedra::new(Space::of(system.kappa(id)), &[], 100);
    let found = analyse(&task, Effort { queries: 4, ..LIGHT }, domain);
    assert!(found.0[0].conjuncts().contains(&notation::formula("i >= 0", &["i"])));
    assert_eq!(found.0[1], notation::formula("y = 7", &["x", "y"]));
}

#[test]
fn what_is_known_is_used() {
    let system =
        notation::system("-> loop(0, 0)\n loop(x, y) -> loop(x + 1, if x < 0 then 1 else y)");
    let known = Solution(vec![notation::formula("x >= 0", &["x", "y"])]);
    let task =
        Task { system: &system, known: &known, budget: &budget(), journal: &Journal::default() };
    let found = affine().round(&task).invariants.unwrap();
    assert_eq!(system.kappas[0].show(&found.0[0]), "y = 0");
}

#[test]
fn a_spent_budget_claims_nothing() {
    let (system, budget) = (notation::system(TWO_PHASES), budget());
    let known = Solution::constant(&system, true);
    budget.cancel();
    let task =
        Task { system: &system, known: &known, budget: &budget, journal: &Journal::default() };
    assert_eq!(tree().round(&task).invariants, Some(known.clone()));
}
