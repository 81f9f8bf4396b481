//! OCaml programs that use other libraries, or what lqc does not model.

mod harness;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use harness::Folder;
use serde_json::{Value, json};

const CLOCK: &str =
    "exception Stopped\nval now : unit -> int\nval every : (unit -> unit) -> unit\n";

fn check(folder: &Folder, flags: &[&str]) -> Value {
    let arguments = [&["check", "a.ml", "--format=json", "--timeout=5"], flags].concat();
    // Only a stand-in for `ocamlfind` that the test has made is to be found.
    let ran: harness::Ran =
        folder.lqc_command(&arguments).env("PATH", folder.path("bin")).output().unwrap().into();
    ran.json()
}

#[test]
fn a_skipped_definition_is_listed_and_the_rest_is_checked() {
    let text = "let describe shape =\n  shape#name\nlet main n = assert (n <> 7)\n";
    let report = check(&Folder::new().with("a.ml", text), &[]);
    assert_eq!(report["verdict"], "unsafe");
    let skipped = json!([{
        "name": "describe", "reason": "lqc does not model objects", "lines": 2,
        "file": "a.ml", "line": 1, "column": 1,
    }]);
    assert_eq!(report["skipped"], skipped);
    assert_eq!(report["diagnostics"][1]["code"], "skipped");
}

#[test]
fn there_is_no_safe_if_a_run_may_reach_what_is_skipped() {
    let verdict = |rest: &str| {
        let text = format!("let cast x = Obj.magic x\n{rest}\n");
        check(&Folder::new().with("a.ml", text), &[])["verdict"].clone()
    };
    assert_eq!(verdict("let main n = if n > 0 && n < 0 then cast n"), "safe");
    assert_eq!(verdict("let main n = if n = 31337 then cast n"), "unknown");
    assert_eq!(verdict("let () = cast 1 let main () = ()"), "unknown");
    assert_eq!(verdict("let () = ignore (object end) let main () = ()"), "unknown");
    assert_eq!(verdict("let for_clients () = ()"), "unknown");
}

#[test]
fn a_module_is_read_from_an_interface_that_is_found() {
    let text = "let main () = let t = Clock.now () in assert (t <= t)\n";
    let folder = Folder::new().with("a.ml", text).with("site/clock/clock.mli", CLOCK);
    let report = check(&folder, &[]);
    assert_eq!(report["verdict"], "unknown");
    assert!(report["diagnostics"].to_string().contains("give the folder of clock.mli with `-I`"));

    let report = check(&folder, &["-I", "site/clock"]);
    assert_eq!(report["verdict"], "safe");
    assert_eq!(report["assumptions"][1], "`Clock.now` does not fail");

    let finder = format!("#!/bin/sh\necho '{}'\n", folder.path("site").display());
    let folder = folder.with("bin/ocamlfind", finder);
    fs::set_permissions(folder.path("bin/ocamlfind"), Permissions::from_mode(0o755)).unwrap();
    // With no `.cmi`, it is a module inside a wrapped library.
    assert_eq!(check(&folder, &[])["verdict"], "unknown");
    assert_eq!(check(&folder.with("site/clock/clock.cmi", ""), &[])["verdict"], "safe");
}

#[test]
fn another_librarys_function_may_do_anything_with_what_it_is_given() {
    let programs = [
        "let main () = assert (Clock.now () >= 0)",
        "let main () = let n = ref 0 in Clock.every (fun () -> incr n); assert (!n = 0)",
        "let main () = Clock.every (fun () -> assert false)",
        "let main () = try ignore (Clock.now ()) with Clock.Stopped -> assert false",
    ];
    for text in programs {
        let folder = Folder::new().with("a.ml", text).with("clock.mli", CLOCK);
        let arguments = ["check", "a.ml", "--format=json", "--timeout=2"];
        assert_eq!(folder.lqc(&arguments).json()["verdict"], "unknown", "{text}");
    }
}

#[test]
fn a_proof_covers_calls_that_follow_other_calls() {
    let library = |test: &str| {
        let text = format!(
            "let slots = Array.make 2 0 let used = ref 0\nlet next () = if {test} then (slots.(!used) <- 1; incr used)\n"
        );
        check(&Folder::new().with("a.ml", text), &[])["verdict"].clone()
    };
    assert_eq!(library("!used < 2"), "safe");
    assert_ne!(library("!used < 3"), "safe");
}

#[test]
fn safe_shows_a_run_that_wraps_around_and_fails() {
    let text = "let main a i = if i >= 0 && i + 2 <= Array.length a then ignore (a.(i) + 0)\n";
    let report = check(&Folder::new().with("a.ml", text), &[]);
    assert_eq!(report["verdict"], "safe");
    assert_eq!(
        report["diagnostics"][0]["message"],
        "if an integer overflows, this index can be out of bounds"
    );
}

#[test]
fn two_exceptions_of_a_clients_module_may_be_one() {
    let text = "module F (X : sig exception A exception B end) = struct
                  let f () = try raise X.A with X.B -> assert false | X.A -> ()
                end";
    let report = check(&Folder::new().with("a.ml", text), &[]);
    assert!(report["assumptions"].to_string().contains("another name for"), "{report:#}");
}

#[test]
fn a_counterexample_may_invent_a_container_of_the_standard_library() {
    let uses = ["Queue.pop x", "Stack.pop x", "Hashtbl.find x 1", "1 / Buffer.length x"];
    for used in uses {
        let report = check(&Folder::new().with("a.ml", format!("let f x = {used} + 1")), &[]);
        assert_eq!(report["verdict"], "unsafe", "{used}");
    }
}
