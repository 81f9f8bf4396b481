use expect_test::{Expect, expect};

use super::{check_runs, compile, compile_all, parse_all, run};
use crate::anf::CheckKind;

fn check_core(text: &str, expected: Expect) {
    expected.assert_eq(&compile(text).unwrap().text());
}

fn entries(text: &str, requested: Option<&str>) -> Vec<String> {
    let program = compile_all(&[("test.ml", text)], requested).unwrap();
    let shown = program
        .entries
        .iter()
        .map(|entry| format!("{}{}", entry.name, if entry.may_raise { "!" } else { "" }));
    shown.collect()
}

#[test]
fn applications_and_inlined_primitives() {
    check_core(
        "let f x y = x / y let main a = a |> f (fst (a, 1)) |> ignore",
        expect![[r#"
        let f (x : int) (y : int) : int =
          let %1 = y <> 0 in
          let %2 = assert %1 [@division] in
          x / y

        let main (a : int) : unit =
          let %3 = (a, 1) in
          let %4 = %3.0 in
          let %5 = (f %4 a)^0 in
          ()

        entry main =
          let %6 = input "a" : int in
          (main %6)^1
    "#]],
    );
}

#[test]
fn an_arm_that_two_paths_reach_is_shared() {
    check_core(
        "let main a b = match a, b with Some x, true -> x | _ -> read_int ()",
        expect![[r#"
            let main (a : int option) (b : bool) : int =
              let %2 (%1 : unit) : int =
                input "read_int" : int
              in
              match a with
              | Some x ->
                if b then x
                else (%2 ())^0
              | _ -> (%2 ())^1

            entry main =
              let %3 = input "a" : int option in
              let %4 = input "b" : bool in
              (main %3 %4)^2
        "#]],
    );
}

#[test]
fn loops_are_functions_in_their_own_block() {
    check_core(
        "let main n = let r = ref 0 in for i = 1 to n do r := i done; while !r > 0 do decr r done",
        expect![[r#"
            let main (n : int) : unit =
              let r = ref 0 in
              let %1 = 1 <= n in
              let %5 =
                if %1 then
                  let rec [@loop] for (i : int) : unit =
                    let %2 = r := i in
                    let %3 = i < n in
                    if %3 then
                      let %4 = i + 1 in
                      (for %4)^0
                    else ()
                  in
                  (for 1)^1
                else ()
              in
              let rec [@loop] while (%6 : unit) : unit =
                let %7 = !r in
                let %8 = %7 > 0 in
                if %8 then
                  let %9 = !r in
                  let %10 = %9 - 1 in
                  let %11 = r := %10 in
                  (while ())^2
                else ()
              in
              (while ())^3

            entry main =
              let %12 = input "n" : int in
              (main %12)^4
        "#]],
    );
}

#[test]
fn only_functions_are_polymorphic() {
    check_core(
        "let e = [] let p = ([], 0) let id x = x let same = id let main () = same (true :: e, fst p)",
        expect![[r#"
            let p (%1 : unit) : 'b list * int =
              let %2 = [] in
              (%2, 0)

            let id (x : 'd) : 'd =
              x

            let same (%3 : 'e) : 'e =
              let %4 = id['e] in
              (%4 %3)^0

            let main (%5 : unit) : bool list * 'f list =
              let %6 = p['f] in
              let %7 = (%6 ())^1 in
              let %8 = %7.0 in
              let %9 = [] in
              let %10 = true :: %9 in
              let %11 = (%10, %8) in
              let %12 = same[bool list * 'f list] in
              (%12 %11)^2

            entry main =
              let %13 = input "()" : unit in
              let %14 = main[int] in
              (%14 %13)^3
        "#]],
    );
}

#[test]
fn only_a_match_that_is_not_exhaustive_has_a_check() {
    let has_check = |cases: &str| {
        let program = compile(&format!("let f = function {cases}")).unwrap();
        program.checks.iter().any(|check| check.kind == CheckKind::Match)
    };
    let complete = [
        "true, _ | _, true -> 0 | false, false -> 1",
        "[] | [_] -> 0 | _ :: _ :: _ -> 1",
        "() -> 0",
    ];
    let partial =
        ["true, _ | _, true -> 0", "[] | [_] -> 0", "n when n = n -> 0", "[||] -> 0", "Exit -> 0"];
    assert_eq!((complete.map(has_check), partial.map(has_check)), ([false; 3], [true; 5]));
}

#[test]
fn only_the_library_that_is_used_is_read_and_lowered() {
    let program = compile("let main xs = List.hd xs").unwrap();
    let names: Vec<_> =
        program.variables.iter().filter_map(|variable| variable.name.as_deref()).collect();
    assert_eq!(names, ["main", "xs", "List.hd", "xs", "x"]);
}

#[test]
fn entries_are_main_or_what_nothing_uses() {
    let library = "let used x = x let top x = used x let constant = 1 \
        module M = struct let ( +! ) a b = a + b end \
        let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1) \
        let rec outer n = inner n and inner n = inner n";
    assert_eq!(entries(library, None), ["top!", "M.( +! )!", "even!", "odd!", "outer!"]);
    assert_eq!(entries(library, Some("used")), ["used"]);
    assert_eq!(
        entries("(*@ val f : int -> int *) let f x = x let g x = x let main () = f 1", None),
        ["main", "f!"]
    );
    assert!(entries("let f x = x let main = 1", None).is_empty());
}

#[test]
fn failures_are_placed_in_the_users_code() {
    let text = "let main n = match n with
        | 0 -> 1 / n
        | 1 -> [| 1 |].(n)
        | 2 -> List.hd []
        | 3 -> Array.length (Array.sub [||] 0 n)
        | 4 -> Array.length (Array.make (-n) 0)
        | 5 -> failwith \"five\"
        | 6 -> raise Exit
        | 7 -> max_int + n
        | 8 -> compare abs succ
        | 9 -> Random.int 0
        | 10 -> for _ = max_int - 1 to max_int do () done; 0
        | 11 -> 1 lsl 64
        | 12 -> Random.int 3
        | 13 -> assert false";
    let inputs: Vec<_> = (0..15).map(|n| [n, 3]).collect();
    let runs: Vec<_> = inputs.iter().map(|inputs| ("main", &inputs[..])).collect();
    check_runs(
        text,
        &runs,
        expect![[r#"
        main [0, 3]: division at «1 / n»: this can divide by zero
        main [1, 3]: bounds at «[| 1 |].(n)»: this index can be out of bounds
        main [2, 3]: exception at «List.hd []»: this call can raise `Failure "hd"`
        main [3, 3]: bounds at «Array.sub [||] 0 n»: an index or a size can be out of bounds, which raises `Invalid_argument "Array.sub"`
        main [4, 3]: bounds at «Array.make (-n) 0»: this size can be negative
        main [5, 3]: exception at «failwith "five"»: `Failure "five"` can be raised here and never caught
        main [6, 3]: exception at «raise Exit»: `Exit` can be raised here and never caught
        main [7, 3]: overflow at «max_int + n»: this can overflow
        main [8, 3]: open(unspecified)
        main [9, 3]: exception at «Random.int 0»: the bound of `Random.int` can be outside 1 to 2^30 - 1
        main [10, 3]: finished
        main [11, 3]: open(unspecified)
        main [12, 3]: left out
        main [13, 3]: assert at «assert false»: this assertion can fail
        main [14, 3]: match at «match n with»: a value can reach this that no case matches
    "#]],
    );
}

#[test]
fn a_library_may_raise_on_purpose_only() {
    let text = "let f n = if n = 0 then invalid_arg \"f\" else List.nth [1; 2] n";
    check_runs(
        text,
        &[("f", &[0]), ("f", &[1]), ("f", &[2])],
        expect![[r#"
        f [0]: finished
        f [1]: finished
        f [2]: exception at «List.nth [1; 2] n»: this call can raise `Failure "nth"`
    "#]],
    );
}

#[test]
fn siblings_run_first_and_do_not_hide_the_library() {
    let files = [
        (
            "a.ml",
            "let before = !Log.count let main n = assert (before = 1 && List.length B.xs = n)",
        ),
        ("dir/b.ml", "open Log let () = incr count let xs = [1; 2]"),
        ("dir/log.ml", "let count = ref 0"),
        ("dir/list.ml", "not OCaml )"),
    ];
    let parsed = parse_all(&files);
    assert_eq!(parsed[0].modules_used, ["B", "Log"]);
    assert_eq!(parsed[1].modules_used, ["Log"]);
    let program = compile_all(&files, None).unwrap();
    assert_eq!(run(&program, "main", &[2]), "finished");
    assert!(run(&program, "main", &[3]).starts_with("assert"));
}
