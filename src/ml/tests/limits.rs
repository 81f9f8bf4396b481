use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

use super::{compile, run};

/// What the first line of the rejection says, or else how `main 1` ends.
fn outcome(text: String) -> String {
    let work = move || match compile(&text) {
        Ok(program) => run(&program, "main", &[1]),
        Err(errors) => errors.lines().next().unwrap_or_default().to_owned(),
    };
    std::thread::Builder::new().stack_size(1 << 30).spawn(work).unwrap().join().unwrap()
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

#[test]
fn length_is_not_nesting() {
    let chain = numbered(10_000, |n| format!("let x{n}, Some _ = x{} + 1, Some () in ", n - 1));
    let texts = [
        format!("let main x0 = {chain} assert (x10000 = 10001)"),
        format!("let main n = {} assert (n = 1)", "ignore n; ".repeat(10_000)),
        format!("let main n = assert (List.length [{}] = 10000)", "n; ".repeat(10_000)),
        format!(
            "{} let main n = assert (f10000 n = 10001)",
            numbered(10_000, |n| format!("let f{n} x = x + {n}\n"))
        ),
    ];
    assert_eq!(texts.map(outcome), ["finished"; 4]);
}

#[test]
fn nesting_is_read_up_to_the_limit() {
    let shapes = [
        ("(", "n", ")"),
        ("n + ", "n", ""),
        ("", "n", " + n"),
        ("- ", "n", ""),
        ("if n = 0 then 0 else ", "n", ""),
        ("let x = ", "n", " in x"),
        ("match n with 0 -> 0 | _ -> ", "n", ""),
        ("Some (", "n", ")"),
        ("fun _ -> ", "n", ""),
    ];
    for (before, inner, after) in shapes {
        let nest = |depth| {
            outcome(format!(
                "let main n = ignore ({}{inner}{})",
                before.repeat(depth),
                after.repeat(depth)
            ))
        };
        assert_eq!(nest(900), "finished", "{before}{after}");
        assert_eq!(nest(20_000), "limit: this is nested more than 2000 deep", "{before}{after}");
    }
}

#[test]
fn exponential_types_are_refused() {
    let texts = [
        format!(
            "let f0 x = (x, x) {}",
            numbered(40, |n| format!("let f{n} x = f{0} (f{0} x)\n", n - 1))
        ),
        format!("let x0 = 1 {}", numbered(200, |n| format!("let x{n} = (x{0}, x{0})\n", n - 1))),
        format!(
            "type t0 = int {} let f (x : t200) = x",
            numbered(200, |n| format!("type t{n} = t{0} -> t{0}\n", n - 1))
        ),
        format!(
            "(*@ type t0 = int {} val f : t200 -> int *) let f _ = 0",
            numbered(200, |n| format!("type t{n} = t{0} * t{0}\n", n - 1))
        ),
    ];
    assert_eq!(texts.map(outcome), ["limit: this type has more than 10000 parts"; 4]);
}

#[test]
fn exponential_matches_are_refused() {
    let row = |n: usize| {
        let column = |at: usize| if at == n || at == n + 30 { "true" } else { "_" };
        format!("| {} -> {n}\n", (1..=60).map(column).collect::<Vec<_>>().join(", "))
    };
    assert_eq!(
        outcome(format!("let f = function {}", numbered(30, row))),
        "limit: this `match` needs too many tests"
    );
}

#[test]
fn a_guard_that_two_paths_reach_is_lowered_once() {
    let (before, after) = ("(match n, n with (0, _ | _, 1) when ", " -> true | _ -> false)");
    let text = format!("let main n = assert {}true{}", before.repeat(60), after.repeat(60));
    assert_eq!(outcome(text), "finished");
}

#[test]
fn huge_literals_are_refused() {
    assert_eq!(
        outcome(format!("let x = {}", "9".repeat(1_000_000))),
        "syntax: this number does not fit in `int`"
    );
}

#[test]
fn a_damaged_program_is_compiled_or_rejected_with_a_place() {
    let text = "type 'a t = A | B of 'a * 'a t and r = { mutable f : int } exception E of int \
        (*@ measure m *) let rec m = function A -> 0 | B ( _ , t ) -> 1 + m t \
        (*@ val g : x : int t -> ( int -> { v : int | v > 0 } ) -> { v : int | v >= m x } raises E *) \
        let g x h = match x , h 1 with A , ( 1 | 2 ) -> raise ( E 1 ) | B ( y , _ ) , z when y > z -> y | _ -> 0 \
        module M = struct let e = [ ] let k = { f = 1 } end \
        let main a = for i = 0 to 3 do M.k . f <- a .( i ) done ; try g A abs with E n -> n";
    let words: Vec<_> = text.split(' ').collect();
    assert!(compile(text).is_ok());
    let edits = prop::collection::vec((0..words.len(), 0..words.len() + 40), 1..3);
    let config = Config { cases: 400, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRunner::deterministic().new_rng());
    let result = runner.run(&edits, |edits| {
        let mut damaged = words.clone();
        edits.into_iter().for_each(|(at, other)| damaged[at] = words.get(other).unwrap_or(&""));
        prop_assert!(compile(&damaged.join(" ")).err().is_none_or(|errors| errors.contains('«')));
        Ok(())
    });
    result.unwrap();
}
