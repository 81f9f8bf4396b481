//! What a SAFE says beside itself: how many checks it is about, what it assumes, and its warnings.

mod harness;

use harness::Folder;
use serde_json::Value;

fn safe(source: &str) -> Value {
    let folder = Folder::new().with("a.ml", source);
    let report = folder.lqc(&["check", "--format=json", "--timeout=600", "a.ml"]).json();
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
