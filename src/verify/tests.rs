//! The examples of the paper on CEGAR, step by step, as the journal tells them.

use std::time::Duration;

use expect_test::expect;

use crate::anf::CheckSet;
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::horn::{EngineKind, Step};
use crate::ml;
use crate::verify::{EngineChoice, Options, Round, narrate};

/// The program of Figure 4.
const TWO_CALLS: &str = "\
let dinc y = y + 1
let inc x = dinc x
let a = inc 2
let b = inc 3
let c = a + b
let () = assert (c > 0)";

/// The search for a proof that begins with [`Policy::PAPER`](crate::refine::Policy::PAPER).
fn search(text: &str) -> (Verdict, Vec<Round>) {
    let options = Options {
        checks: CheckSet::DEFAULT,
        engine: EngineChoice::Only(EngineKind::Cegar),
        without: None,
        policy: None,
        jobs: 1,
        certificate: false,
    };
    let program = ml::compile_snippet(text);
    let (outcome, rounds) =
        narrate(&program.into(), &options, &Budget::new(Duration::from_secs(600)));
    (outcome.verdict, rounds)
}

/// Each round, with the steps whose titles start in one of these ways.
fn steps(text: &str, titles: &[&str]) -> String {
    let step = |Step { title, lines }: &Step| {
        format!("  {title}\n") + &lines.iter().map(|it| format!("    {it}\n")).collect::<String>()
    };
    let is_wanted = |step: &&Step| titles.iter().any(|start| step.title.starts_with(start));
    let told = |Round { engine, steps, .. }: Round| {
        format!("A round of {engine}\n")
            + &steps.iter().filter(is_wanted).map(step).collect::<String>()
    };
    search(text).1.into_iter().map(told).collect()
}

/// The paper numbers these (1), (3), (2), (4), (5), (6). Its (5) leaves `a` out of the environment.
#[test]
fn example_1_constraints() {
    let (_, rounds) = search(TWO_CALLS);
    let labels = &rounds[0].constraints.as_ref().unwrap().labels;
    let kappas = labels.kappas.iter().map(|kappa| format!("{}: {}\n", kappa.name, kappa.role));
    let clauses = (0..labels.clauses.len()).map(|position| labels.clause(position) + "\n");
    expect![[r#"
        κ1: the arguments of inc (line 2)
        κ2: the result of inc (line 2)
        κ3: the arguments of dinc (line 1)
        κ4: the result of dinc (line 1)
        (1) y:κ3 ⊢ {ν = y + 1} <: κ4
        (2) x:κ1 ⊢ {ν = x} <: ⟨κ3,0⟩
        (3) x:κ1; v:[x/y]⟨κ4,0⟩ ⊢ {ν = v} <: κ2
        (4) ∅ ⊢ {ν = 2} <: ⟨κ1,1⟩
        (5) a:[2/x]⟨κ2,1⟩ ⊢ {ν = 3} <: ⟨κ1,2⟩
        (6) a:[2/x]⟨κ2,1⟩; b:[3/x]⟨κ2,2⟩ ⊢ {ν = (a + b > 0)} <: {ν = true}    [assert, line 6]
    "#]]
    .assert_eq(&kappas.chain(clauses).collect::<String>());
}

/// The paper's (7) to (14), where its tag 01 is 0·1. Each clone of κ1 is used twice there, by
/// `inc`'s result and by `dinc`'s argument. Here the clones form a tree, so that any of them can be
/// a pivot, and the second use has a copy of its own, with a prime.
#[test]
fn example_2_clones() {
    expect![[r#"
        A round of cegar
          Unrolled to depth 1
            `assert (c > 0)` [assert, line 6] depends on
            ├─ the call `inc 2` (line 3): ⟨κ2,1⟩
            │  └─ the call `dinc x` (line 2): ⟨κ4,0·1⟩
            └─ the call `inc 3` (line 4): ⟨κ2,2⟩
               └─ the call `dinc x` (line 2): ⟨κ4,0·2⟩
          Cloned constraints
            from (6): a:[2/x]⟨κ2,1⟩; b:[3/x]⟨κ2,2⟩ ⊢ {ν = (a + b > 0)} <: {ν = true}
            from (3): x:⟨κ1,1⟩; v:[x/y]⟨κ4,0·1⟩ ⊢ {ν = v} <: ⟨κ2,1⟩
            from (3): x:⟨κ1,2⟩; v:[x/y]⟨κ4,0·2⟩ ⊢ {ν = v} <: ⟨κ2,2⟩
            from (4): ∅ ⊢ {ν = 2} <: ⟨κ1,1⟩
            from (1): y:⟨κ3,0·1⟩ ⊢ {ν = y + 1} <: ⟨κ4,0·1⟩
            from (5): ∅ ⊢ {ν = 3} <: ⟨κ1,2⟩
            from (1): y:⟨κ3,0·2⟩ ⊢ {ν = y + 1} <: ⟨κ4,0·2⟩
            from (2): x:⟨κ1,1⟩′ ⊢ {ν = x} <: ⟨κ3,0·1⟩
            from (2): x:⟨κ1,2⟩′ ⊢ {ν = x} <: ⟨κ3,0·2⟩
            from (4): ∅ ⊢ {ν = 2} <: ⟨κ1,1⟩′
            from (5): ∅ ⊢ {ν = 3} <: ⟨κ1,2⟩′
    "#]]
    .assert_eq(&steps(TWO_CALLS, &["Unrolled", "Cloned"]));
}

/// The paper binds `a` to ν⟨κ2,1⟩ and `x` to ν⟨κ1,1⟩ by equations. Here such a variable is that
/// value, and the pending substitutions, which the paper can ignore, are equations.
#[test]
fn example_3_trace_formula() {
    expect![[r#"
        A round of cegar
          Trace formula
              (⟨x,1⟩ = 2 && ⟨x,2⟩ = 3 && ν⟨κ2,1⟩ + ν⟨κ2,2⟩ <= 0)
            ∧ (ν⟨κ1,1⟩ = ⟨x,1⟩ && ⟨y,0·1⟩ = ⟨x,1⟩ && ν⟨κ4,0·1⟩ = ν⟨κ2,1⟩)
            ∧ (ν⟨κ1,2⟩ = ⟨x,2⟩ && ⟨y,0·2⟩ = ⟨x,2⟩ && ν⟨κ4,0·2⟩ = ν⟨κ2,2⟩)
            ∧ (ν⟨κ1,1⟩ = 2)
            ∧ (ν⟨κ3,0·1⟩ = ⟨y,0·1⟩ && ν⟨κ4,0·1⟩ = ⟨y,0·1⟩ + 1)
            ∧ (ν⟨κ1,2⟩ = 3)
            ∧ (ν⟨κ3,0·2⟩ = ⟨y,0·2⟩ && ν⟨κ4,0·2⟩ = ⟨y,0·2⟩ + 1)
            ∧ (ν⟨κ1,1⟩′ = ν⟨κ3,0·1⟩)
            ∧ (ν⟨κ1,2⟩′ = ν⟨κ3,0·2⟩)
            ∧ (ν⟨κ1,1⟩′ = 2)
            ∧ (ν⟨κ1,2⟩′ = 3)
            is unsatisfiable: the unrolled program does not fail this check
    "#]]
    .assert_eq(&steps(TWO_CALLS, &["Trace formula"]));
}

/// φ⁻ is the paper's (13). Clones that were pivots earlier show in φ⁺ as their interpolants.
#[test]
fn examples_4_and_5_partition_and_interpolant() {
    expect![[r#"
        A round of cegar
          Partition at ⟨κ4,0·1⟩
            φ⁻: ν⟨κ3,0·1⟩ = ⟨y,0·1⟩ && ν⟨κ4,0·1⟩ = ⟨y,0·1⟩ + 1
            φ⁺: ⟨x,1⟩ = 2 && ⟨x,2⟩ = 3 && ν⟨κ2,1⟩ + ν⟨κ2,2⟩ <= 0 && ν⟨κ1,1⟩ = ⟨x,1⟩ && ⟨y,0·1⟩ = ⟨x,1⟩ && ν⟨κ4,0·1⟩ = ν⟨κ2,1⟩ && ν⟨κ4,0·2⟩ > ⟨y,0·2⟩ && ν⟨κ1,2⟩ = ⟨x,2⟩ && ⟨y,0·2⟩ = ⟨x,2⟩ && ν⟨κ4,0·2⟩ = ν⟨κ2,2⟩ && ν⟨κ1,1⟩ = 2
            interpolant: ν⟨κ4,0·1⟩ > ⟨y,0·1⟩
    "#]].assert_eq(&steps(TWO_CALLS, &["Partition at ⟨κ4,0·1⟩"]));
}

#[test]
fn example_5_qualifiers() {
    expect![[r#"
        A round of cegar
          New qualifiers
            κ2: v > x
            κ4: v > y
          Solution
            κ1 := x >= 2
            κ2 := v >= 3
            κ3 := y >= 2
            κ4 := v > y
    "#]]
    .assert_eq(&steps(TWO_CALLS, &["New qualifiers", "Solution"]));
}

/// Figures 1 and 2.
#[test]
fn sum_round_by_round() {
    expect![[r#"
        A round of cegar
          Qualifiers so far
          Constraint that fails
            (4) v:[a/n]⟨κ2,1⟩ ⊢ {ν = (v >= a)} <: {ν = true}    [assert, line 7]
          Unrolled to depth 1
            `assert (sum a >= a)` [assert, line 7] depends on
            └─ the call `sum a` (line 7): ⟨κ2,1⟩
               └─ the call `sum (n - 1)` (line 3): ⟨κ2,0·1⟩
                  └─ the call `sum (n - 1)` (line 3): diverge
          Cloned constraints
            from (4): v:[a/n]⟨κ2,1⟩ ⊢ {ν = (v >= a)} <: {ν = true}
            from (2): n:⟨κ1,1⟩; n > 0 ⇒ v:[n - 1/n]⟨κ2,0·1⟩; v' = (if n <= 0 then 0 else n + v) ⊢ {ν = v'} <: ⟨κ2,1⟩
            from (3): ∅ ⊢ {ν = a} <: ⟨κ1,1⟩
            from (2): n:⟨κ1,0·1⟩; v' = (if n <= 0 then 0 else n + v); n <= 0 ⊢ {ν = v'} <: ⟨κ2,0·1⟩
            from (1): n:⟨κ1,1⟩′; n > 0 ⊢ {ν = n - 1} <: ⟨κ1,0·1⟩
            from (3): ∅ ⊢ {ν = a} <: ⟨κ1,1⟩′
          Trace formula
              (ν⟨κ2,1⟩ < ⟨n,1⟩)
            ∧ (ν⟨κ1,1⟩ = ⟨n,1⟩ && (⟨n,1⟩ <= 0 || reached⟨κ2,0·1⟩ && ⟨n,0·1⟩ = ⟨n,1⟩ - 1 && ⟨v,1⟩ = ν⟨κ2,0·1⟩) && (if ⟨n,1⟩ <= 0 then 0 else ⟨n,1⟩ + ⟨v,1⟩) = ν⟨κ2,1⟩)
            ∧ (reached⟨κ2,0·1⟩ ==> reached⟨κ1,0·1⟩ && ν⟨κ1,0·1⟩ = ⟨n,0·1⟩ && (if ⟨n,0·1⟩ <= 0 then 0 else ⟨n,0·1⟩ + ⟨v,0·1⟩) = ν⟨κ2,0·1⟩ && ⟨n,0·1⟩ <= 0)
            ∧ (reached⟨κ1,0·1⟩ ==> reached⟨κ1,1⟩′ && ν⟨κ1,1⟩′ > 0 && ν⟨κ1,1⟩′ = ν⟨κ1,0·1⟩ + 1)
            is unsatisfiable: the unrolled program does not fail this check
          Partition at ⟨κ2,0·1⟩
            φ⁻: reached⟨κ1,0·1⟩ && ν⟨κ1,0·1⟩ = ⟨n,0·1⟩ && (if ⟨n,0·1⟩ <= 0 then 0 else ⟨n,0·1⟩ + ⟨v,0·1⟩) = ν⟨κ2,0·1⟩ && ⟨n,0·1⟩ <= 0
            φ⁺: ν⟨κ2,1⟩ < ⟨n,1⟩ && ν⟨κ1,1⟩ = ⟨n,1⟩ && (⟨n,1⟩ <= 0 || reached⟨κ2,0·1⟩ && ⟨n,0·1⟩ = ⟨n,1⟩ - 1 && ⟨v,1⟩ = ν⟨κ2,0·1⟩) && (if ⟨n,1⟩ <= 0 then 0 else ⟨n,1⟩ + ⟨v,1⟩) = ν⟨κ2,1⟩ && reached⟨κ2,0·1⟩
            interpolant: ν⟨κ2,0·1⟩ >= 0
          Partition at ⟨κ2,1⟩
            φ⁻: (not reached⟨κ2,0·1⟩ || ν⟨κ2,0·1⟩ >= 0) && ν⟨κ1,1⟩ = ⟨n,1⟩ && (⟨n,1⟩ <= 0 || reached⟨κ2,0·1⟩ && ⟨n,0·1⟩ = ⟨n,1⟩ - 1 && ⟨v,1⟩ = ν⟨κ2,0·1⟩) && (if ⟨n,1⟩ <= 0 then 0 else ⟨n,1⟩ + ⟨v,1⟩) = ν⟨κ2,1⟩
            φ⁺: ν⟨κ2,1⟩ < ⟨n,1⟩
            interpolant: ν⟨κ2,1⟩ >= ⟨n,1⟩
          Interpolants at the other clones
            ⟨κ1,1⟩′, ⟨κ1,0·1⟩, ⟨κ1,1⟩: true
          New qualifiers
            κ2: v >= n, v >= 0
          More qualifiers, from φ⁻ alone
          Inferred
            κ1 := true
            κ2 := v >= n && v >= 0
          Solution
            κ1 := true
            κ2 := v >= n
    "#]].assert_eq(&steps(include_str!("../../examples/sum.ml"), &[""]));
}

#[test]
fn a_bug_shows_at_the_depth_that_reaches_it() {
    let text =
        "let rec up n = if n <= 0 then 0 else 1 + up (n - 1)\nlet main n = assert (up n <> 2)";
    assert!(matches!(search(text).0, Verdict::Unsafe(_)));
    expect![[r#"
        A round of cegar
          Unrolled to depth 1
            `assert (up n <> 2)` [assert, line 2] depends on
            ├─ the arguments of main (line 2): ⟨κ1,#1⟩
            └─ the call `up n` (line 2): ⟨κ4,1⟩
               └─ the call `up (n - 1)` (line 1): ⟨κ4,0·1⟩
                  └─ the call `up (n - 1)` (line 1): diverge
        A round of cegar
          Unrolled to depth 2
            `assert (up n <> 2)` [assert, line 2] depends on
            ├─ the arguments of main (line 2): ⟨κ1,#1⟩
            └─ the call `up n` (line 2): ⟨κ4,1⟩
               └─ the call `up (n - 1)` (line 1): ⟨κ4,0·1⟩
                  └─ the call `up (n - 1)` (line 1): ⟨κ4,0·0·1⟩
                     └─ the call `up (n - 1)` (line 1): diverge
          Inputs to try
            n = 2
    "#]]
    .assert_eq(&steps(text, &["Unrolled", "Inputs"]));
}

/// Each call's arguments are defined by that call alone, whatever came before it.
#[test]
fn calls_in_a_row_have_two_clones_each() {
    let calls: String = (0..12).map(|n| format!("let a{n} = f {n}\n")).collect();
    let clones = steps(&format!("let f x = x + 1\n{calls}let () = assert (a11 > a0)"), &["Cloned"]);
    assert_eq!(clones.matches("from (").count(), 1 + 2 * 12, "{clones}");
}
