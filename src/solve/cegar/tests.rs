//! The examples of the paper, step by step, as the journal tells them.

use std::time::Duration;

use expect_test::expect;

use crate::anf::CheckSet;
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::ml;
use crate::solve::journal::Event;
use crate::solve::{Engine, Options, narrate};
use crate::source::{FileId, Origin, SourceFile};

/// The program of Figure 4.
const TWO_CALLS: &str = "\
let dinc y = y + 1
let inc x = dinc x
let a = inc 2
let b = inc 3
let c = a + b
let () = assert (c > 0)";

/// The search for a proof that begins with [`Policy::PAPER`](crate::refine::Policy::PAPER).
fn search(text: &str) -> (Verdict, Vec<Event>) {
    let file = SourceFile { name: "a.ml".to_owned(), text: text.into(), origin: Origin::User };
    let options = Options {
        checks: CheckSet::DEFAULT,
        engine: Engine::Cegar,
        without: None,
        jobs: 1,
        certificate: false,
    };
    let program =
        stacker::grow(64 << 20, || ml::compile(&[&ml::parse(FileId(0), file)], None).unwrap());
    let (outcome, events) =
        narrate(&program.into(), &options, &Budget::new(Duration::from_secs(600)));
    (outcome.verdict, events)
}

/// Each round, with the steps whose titles start in one of these ways.
fn steps(text: &str, titles: &[&str]) -> String {
    let told = |event: Event| match event {
        Event::Round { engine, .. } => format!("A round of {engine}\n"),
        Event::Step { title, lines } if titles.iter().any(|start| title.starts_with(start)) => {
            format!("  {title}\n")
                + &lines.iter().map(|it| format!("    {it}\n")).collect::<String>()
        }
        Event::Step { .. } => String::new(),
    };
    search(text).1.into_iter().map(told).collect()
}

/// The paper numbers these (1), (3), (2), (4), (5), (6). Its (5) leaves `a` out of the environment.
#[test]
fn example_1_constraints() {
    let (_, events) = search(TWO_CALLS);
    let Event::Round { constraints: Some(legend), .. } = &events[0] else { panic!("{events:?}") };
    let kappas = legend.kappas.iter().map(|kappa| format!("{}: {}\n", kappa.name, kappa.role));
    let clauses = (0..legend.clauses.len()).map(|position| legend.clause(position) + "\n");
    expect![[""]].assert_eq(&kappas.chain(clauses).collect::<String>());
}

/// The paper's (7) to (14), where its tag 01 is 0·1. Each clone of κ1 is used twice there, by
/// `inc`'s result and by `dinc`'s argument. Here the clones form a tree, so that any of them can be
/// a pivot, and the second use has a copy of its own, with a prime.
#[test]
fn example_2_clones() {
    expect![[""]].assert_eq(&steps(TWO_CALLS, &["Unrolled", "Cloned"]));
}

/// The paper binds `a` to ν⟨κ2,1⟩ and `x` to ν⟨κ1,1⟩ by equations. Here such a variable is that
/// value, and the pending substitutions, which the paper can ignore, are equations.
#[test]
fn example_3_trace_formula() {
    expect![[""]].assert_eq(&steps(TWO_CALLS, &["Trace formula"]));
}

/// φ⁻ is the paper's (13). Clones that were pivots earlier show in φ⁺ as their interpolants.
#[test]
fn examples_4_and_5_partition_and_interpolant() {
    expect![[""]].assert_eq(&steps(TWO_CALLS, &["Partition at ⟨κ4,0·1⟩"]));
}

#[test]
fn example_5_qualifiers() {
    expect![[""]].assert_eq(&steps(TWO_CALLS, &["New qualifiers", "Solution"]));
}

/// Figures 1 and 2.
#[test]
fn sum_round_by_round() {
    expect![[""]].assert_eq(&steps(include_str!("../../../examples/sum.ml"), &[""]));
}

#[test]
fn a_bug_shows_at_the_depth_that_reaches_it() {
    let text =
        "let rec up n = if n <= 0 then 0 else 1 + up (n - 1)\nlet main n = assert (up n <> 2)";
    assert!(matches!(search(text).0, Verdict::Unsafe(_)));
    expect![[""]].assert_eq(&steps(text, &["Unrolled", "Inputs"]));
}

/// Each call's arguments are defined by that call alone, whatever came before it.
#[test]
fn calls_in_a_row_have_two_clones_each() {
    let calls: String = (0..12).map(|n| format!("let a{n} = f {n}\n")).collect();
    let clones = steps(&format!("let f x = x + 1\n{calls}let () = assert (a11 > a0)"), &["Cloned"]);
    assert_eq!(clones.matches("from (").count(), 1 + 2 * 12, "{clones}");
}
