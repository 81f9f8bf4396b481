//! The shape of the core that C becomes.

use expect_test::{Expect, expect};

use super::{budget, generate, program, read_as};
use crate::c::{Options, preprocess};

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&program(text).text());
}

/// The lines of the core of a `main` with this body, and their deepest indentation.
fn size(body: &str) -> (usize, usize) {
    let core =
        program(&format!("int main(int n) {{ int x = 0, y = 0; {body} return x + y; }}")).text();
    (
        core.lines().count(),
        core.lines().map(|line| line.len() - line.trim_start().len()).max().unwrap(),
    )
}

#[test]
fn a_loop_takes_only_the_live_variables_that_it_changes() {
    check(
        "int main(int n) {
           int sum = 0, step = 2, square, unused = 0;
           for (int i = 0; i < n; i++) { square = i * i; sum += square + step; unused = i; }
           return sum / n;
         }",
        expect![[r#"
            let main (n : int32) : int32 =
              let %3 (sum/3 : int32) : int32 =
                let %4 = n <> 0 in
                let %5 = assert %4 [@division] in
                let %6 = n = -1 in
                let %7 = sum/3 = -2147483648 in
                let %8 =
                  if %6 then %7
                  else false
                in
                let %9 = not %8 in
                let %10 = checks_overflow in
                let %12 =
                  if %10 then
                    let %11 = assert %9 [@overflow] in
                    ()
                  else ()
                in
                let %13 = assert %9 [@division] in
                sum/3 / n
              in
              let rec [@loop] loop (sum : int32) (i : int32) : int32 =
                let %1 = i < n in
                if %1 then
                  let square = i * i in
                  let %2 = square + 2 in
                  let sum/2 = sum + %2 in
                  let i/2 = i + 1 in
                  (loop sum/2 i/2)^0
                else (%3 sum)^1
              in
              (loop 0 0)^2

            entry main =
              let %15 = input "n" : int32 in
              (main %15)^3
        "#]],
    );
}

#[test]
fn a_conditional_is_one_step_and_its_condition_stays_a_truth() {
    check(
        "int main(int a, int b) {
           if (a > b && b) { int t = a; a = b; b = t; }
           if (!a) abort();
           return a - b;
         }",
        expect![[r#"
            let main (a : int32) (b : int32) : int32 =
              let %1 = a > b in
              let %3 =
                if %1 then b <> 0
                else false
              in
              let %4 =
                if %3 then
                  let t = a in
                  let a/2 = b in
                  let b/2 = t in
                  (a/2, b/2)
                else (a, b)
              in
              let a/3 = %4.0 in
              let b/3 = %4.1 in
              let %5 = a/3 = 0 in
              let %6 =
                if %5 then exit
                else ()
              in
              a/3 - b/3

            entry main =
              let %8 = input "a" : int32 in
              let %9 = input "b" : int32 in
              (main %8 %9)^0
        "#]],
    );
}

#[test]
fn an_irreducible_loop_is_one_group() {
    check(
        "int main(int n) { if (n) goto two; one: n--; two: if (n > 5) goto one; return n; }",
        expect![[r#"
            let main (n : int32) : int32 =
              let %1 = n <> 0 in
              let %3 (n/5 : int32) : int32 =
                n/5
              in
              let rec [@loop] two (n/2 : int32) : int32 =
                let %2 = n/2 > 5 in
                if %2 then (one n/2)^0
                else (%3 n/2)^1
              and [@loop] one (n/3 : int32) : int32 =
                let n/4 = n/3 - 1 in
                (two n/4)^2
              in
              if %1 then (two n)^3
              else (one n)^4

            entry main =
              let %4 = input "n" : int32 in
              (main %4)^5
        "#]],
    );
}

#[test]
fn an_uninitialised_variable_is_an_input_only_if_it_may_be_read() {
    check(
        "int main(int c) {
           int set, maybe, *p, a[2];
           struct { int x, y; } s;
           if (c) set = maybe = 1; else set = 2;
           p = a;
           return set + maybe + s.y + *p;
         }",
        expect![[r#"
            let main (c : int32) : int32 =
              let maybe = input "maybe" : int32 in
              let a = Array.make 2 0 in
              let %1 = scramble a in
              let s.y = input "s.y" : int32 in
              let %2 = c <> 0 in
              let %3 =
                if %2 then (1, 1)
                else (2, maybe)
              in
              let set = %3.0 in
              let maybe/2 = %3.1 in
              let p = a in
              let %4 = set + maybe/2 in
              let %5 = %4 + s.y in
              let %6 = len p in
              let %7 = to_int64 %6 in
              let %8 = 0 < %7 in
              let %9 = assert %8 [@bounds] in
              let %10 = Array.get p 0 in
              %5 + %10

            entry main =
              let %12 = input "c" : int32 in
              (main %12)^0
        "#]],
    );
}

#[test]
fn globals_are_references_unless_they_are_never_written() {
    check(
        "int limit = 10, count; int main(void) { static unsigned calls; calls++; return count = limit; }",
        expect![[r#"
            let calls = ref 0
            let count = ref 0
            let main (%3 : unit) : int32 =
              let %4 = !calls in
              let %5 = %4 + 1 [@wraps uint32] in
              let %6 = calls := %5 in
              let %7 = count := 10 in
              10

            entry main =
              (main ())^0
        "#]],
    );
}

#[test]
fn each_index_of_a_nested_array_has_its_own_bound() {
    check(
        "int grid[2][3]; int main(unsigned i, int j) { return grid[i][j]; }",
        expect![[r#"
        let grid = Array.make 6 0
        let main (i : uint32) (j : int32) : int32 =
          let %2 = i < 2 in
          let %3 = assert %2 [@bounds] in
          let %4 = to_int64 i in
          let %5 = %4 * 3 in
          let %6 = j >= 0 in
          let %7 = j < 3 in
          let %8 = assert %6 [@bounds] in
          let %9 = assert %7 [@bounds] in
          let %10 = to_int64 j in
          let %11 = %5 + %10 in
          Array.get grid %11

        entry main =
          let %13 = input "i" : uint32 in
          let %14 = input "j" : int32 in
          (main %13 %14)^0
    "#]],
    );
}

#[test]
fn each_type_of_pointer_has_only_the_parts_that_it_needs() {
    let core = program(
        "struct pair { int a; _Bool b; };
         void f(int *plain, struct pair *both, char *whole, short *moved, long *row, float *optional, void (*code)(void)) {}
         void g(void) {}
         int main(void) {
           int x; struct pair p; char text[2]; short all[2]; long grid[2][2];
           f(&x, &p, text, all + 1, grid[1], 0, g);
         }",
    );
    let f = core.definitions.iter().find(|definition| definition.name == "f").unwrap();
    expect!["int32 ref -> (int32 ref * bool ref) -> int8 array -> (int16 array * int64) -> (int64 array * int64 * int64 * int64) -> float * -> (unit -> unit) -> unit"].assert_eq(&core.type_text(&core.variable(f.var).ty));
}

#[test]
fn the_core_grows_linearly_and_does_not_nest_with_the_length_of_a_function() {
    let statements = [
        "if (n > x) { x++; y += x; } else y--;",
        "if (n == x) return y; x++;",
        "while (x < n) x += 2;",
        "switch (n) { case 1: x++; case 2: y++; }",
        "do { if (x == n) break; y++; if (y == n) continue; x++; } while (0);",
    ];
    for statement in statements {
        let [(short, _), (long, depth), (longer, same_depth)] =
            [200, 400, 800].map(|count| size(&statement.repeat(count)));
        assert!(
            long <= 2 * short + 20 && longer <= 2 * long + 20,
            "{statement}: {short}, {long}, {longer}"
        );
        assert_eq!(depth, same_depth, "{statement}");
    }
    assert_eq!(size(&statements[0].repeat(200)).1, size(statements[0]).1);
}

#[test]
fn generated_programs_are_well_formed() {
    for seed in seeds(10) {
        let text = generate::program(seed, &|value| format!("assert({value} != 9);"));
        assert!(program(&text).inputs.len() >= generate::INPUTS);
    }
}

#[test]
fn a_program_with_a_word_changed_is_rejected_or_well_formed() {
    let texts = [
        include_str!("../../../tests/c/jumps.c"),
        include_str!("../../../tests/c/memory.c"),
        include_str!("../../../tests/c/numbers.c"),
    ];
    let options = Options::default();
    let files = texts.map(|text| preprocess("test.c".as_ref(), text, &options, &budget()).unwrap());
    let mut accepted = 0;
    for seed in seeds(60) {
        let mut random = fastrand::Rng::with_seed(seed);
        let file = &files[random.usize(..files.len())];
        let mut tokens: Vec<&str> = file.tokens.iter().map(|(token, _)| token).collect();
        let is_word = |at: &usize| tokens[*at].starts_with(char::is_alphanumeric);
        let words: Vec<usize> = (0..tokens.len()).filter(is_word).collect();
        let [changed, copied] = [(); 2].map(|()| words[random.usize(..words.len())]);
        let prefix = ["", "", "", "*", "&"][random.usize(..5)];
        let word = format!("{prefix}{}", tokens[copied]);
        tokens[changed] = &word;
        println!(
            "seed {seed}: {}",
            tokens[changed.saturating_sub(8)..]
                .iter()
                .take(16)
                .copied()
                .collect::<Vec<_>>()
                .join(" ")
        );
        accepted += usize::from(read_as("test.i".as_ref(), &tokens.join(" "), &options).is_ok());
    }
    assert!(accepted > 0);
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().unwrap())
}
