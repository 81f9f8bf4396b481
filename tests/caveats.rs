//! What a SAFE says beside itself: how many checks it is about, what it assumes, and its warnings.

mod harness;

use harness::Folder;
use serde_json::Value;

/// A source that starts with `#include` is C, and one with `---` has an interface after that.
fn safe(source: &str) -> Value {
    let name = if source.starts_with("#include") { "a.c" } else { "a.ml" };
    let folder = match source.split_once("---") {
        Some((code, interface)) => Folder::new().with(name, code).with("a.mli", interface),
        None => Folder::new().with(name, source),
    };
    let report = folder.lqc(&["check", "--format=json", "--timeout=600", name]).json();
    assert_eq!(report["verdict"], "safe", "{report:#}");
    report
}

fn warnings(source: &str) -> Vec<String> {
    let text = |it: &Value| it["code"].as_str().unwrap().to_owned();
    safe(source)["diagnostics"].as_array().unwrap().iter().map(text).collect()
}

fn assumptions(source: &str) -> Vec<String> {
    let all: Vec<String> = serde_json::from_value(safe(source)["assumptions"].take()).unwrap();
    all.into_iter().filter(|it| !it.contains("overflow")).collect()
}

#[test]
fn only_the_users_checks_that_a_run_may_reach_are_counted() {
    let count = |source: &str| {
        let text =
            Folder::new().with("a.ml", source).lqc(&["check", "--timeout=600", "a.ml"]).stdout;
        let (_, rest) = text.split_once("SAFE (").unwrap();
        rest.split(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert_eq!(count("let ratio x y = x / y\nlet main () = ()"), 0);
    assert_eq!(count("let main l = ignore (Array.of_list (List.sort compare (1 :: l)))"), 0);
    assert_eq!(count("let main l = List.hd (1 :: l) / 2"), 1);
    assert_eq!(count("let main n = if n > 0 then assert (10 / n >= 0)"), 2);
}

#[test]
fn only_the_users_loops_get_an_invariant() {
    let report =
        safe("#include <stdio.h>\nint main(void) { char s[8]; return scanf(\"%7s\", s); }");
    assert_eq!(report["types"], serde_json::json!([]));
}

#[test]
fn a_safe_that_says_little_says_so() {
    let endless = "let rec down n = if n = 0 then 0 else down n - 1\n";
    assert_eq!(warnings(&format!("{endless}let () = assert (down 3 = 7)")), ["unreturning"]);
    assert_eq!(
        warnings("let pick x = if x > x then x + 1 else failwith \"pick\""),
        ["unreturning"]
    );
    assert_eq!(warnings("let half n = 100 / n\nlet () = assert (half 2 = 50)"), ["untried"]);
    let wrapping = "let slots = Array.make 7 0\nlet () = slots.((max_int + 3) mod 7) <- 1";
    assert_eq!(warnings(wrapping), ["overflow"]);
}

#[test]
fn a_safe_that_says_all_has_no_warning() {
    for source in [
        "let rec down n = if n <= 0 then 0 else down (n - 1)\nlet main n = assert (down n = 0)",
        "let pick x = if x > 0 then x else failwith \"pick\"",
        "let half n = n / 2\nlet () = assert (half 4 = 2)",
        "let () = while true do print_int (read_int ()) done",
    ] {
        assert_eq!(warnings(source), [""; 0], "{source}");
    }
}

#[test]
fn an_assumption_is_listed_only_where_it_matters() {
    let foreign = "external now : unit -> int = \"now\"\n";
    assert_eq!(assumptions(&format!("{foreign}let main n = assert (n = n + 0)")), [""; 0]);
    assert_eq!(assumptions(&format!("{foreign}let main () = now ()")), ["`now` does not fail"]);
    assert_eq!(
        assumptions("let twice f = f (f 0)"),
        ["a function that is passed in does not fail, and uses only what it is given"]
    );
    assert_eq!(
        assumptions("let ratio a b = a / b\nlet half a = ratio a 2"),
        ["clients do not call `ratio`"]
    );
    assert_eq!(
        assumptions("let main n = try n + 1 with Stack_overflow -> assert false"),
        ["the memory and the stack do not run out"]
    );
}

#[test]
fn a_library_lists_what_its_clients_are_taken_not_to_do() {
    for (source, expected) in [
        (
            "module F (X : sig val n : int end) = struct let share k = k / X.n end
             include F (struct let n = 2 end)",
            "clients do not apply `F`",
        ),
        (
            "include List --- val hd : 'a list -> 'a",
            "no client fails in `hd`, which this file only passes on",
        ),
        (
            "let same x = assert (x = x)",
            "a type variable that is compared holds no float or function",
        ),
        ("let margin () = Format.get_margin ()", "each call finds `Format` as it starts"),
        ("let put channel = output_char channel 'a'", "a channel that is passed in is open"),
    ] {
        let listed = assumptions(source);
        assert!(listed.iter().any(|it| it == expected), "{source}: {listed:?}");
    }
    assert_eq!(assumptions("let same (x : int) = assert (x = x)\nlet id x = x"), [""; 0]);
}

#[test]
fn a_c_program_lists_what_its_compiler_and_its_library_are_taken_not_to_do() {
    for (source, expected) in [
        (
            "int main(void) { int n; scanf(\"%2d\", &n); assert(n < 100); }",
            "`scanf` succeeds where its result is not used",
        ),
        (
            "int main(void) { _Bool b; fread(&b, 1, 1, stdin); }",
            "a byte that is read into a `_Bool` is 0 or 1",
        ),
        (
            "void skip(void); int main(void) { skip(); return feof(stdin); }",
            "`skip` uses no stream that it is not given",
        ),
        (
            "int f(FILE *in) { return feof(in); }",
            "each stream that a caller gives is as if just opened",
        ),
        (
            "static int share(int n) { return 7 / n; } int (*const hook)(int) = share;
             int f(void) { return share(1); }",
            "`share` is called only from this file",
        ),
        (
            "int abs(int n) { return 1; } int main(void) { return abs(0); }",
            "`abs` is not replaced by the compiler's own",
        ),
        (
            "__attribute__((pure)) int f(void) { return 0; } int main(void) { return f(); }",
            "each `pure` attribute is true",
        ),
        (
            "int n; int up(void) { return ++n; } int main(void) { return n - (up(), up()); }",
            "operands are evaluated from left to right",
        ),
    ] {
        let listed = assumptions(&format!("#include <assert.h>\n#include <stdio.h>\n{source}"));
        assert!(listed.iter().any(|it| it.starts_with(expected)), "{source}: {listed:?}");
    }
}
