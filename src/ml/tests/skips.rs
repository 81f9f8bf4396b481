//! What lqc does not model: which definitions are skipped, and which runs meet them.

use std::fmt::Write;

use expect_test::{Expect, expect};

use super::{check_runs, compile, compile_all, run};

/// The name, the reason and the reach of all that each text skips.
fn check_skipped(texts: &[&str], expected: Expect) {
    let mut shown = String::new();
    for text in texts {
        writeln!(shown, "> {text}").unwrap();
        for skipped in compile_all(&[("test.ml", text)], None).unwrap().skipped {
            writeln!(shown, "{}: {} ({:?})", skipped.name, skipped.cause.message, skipped.reach)
                .unwrap();
        }
    }
    expected.assert_eq(&shown);
}

#[test]
fn each_construct_is_named() {
    let texts = [
        "let f () = object method m = 1 end",
        "let f o = o#m",
        "class c = object end",
        "let f x = Obj.magic x",
        "let f e = Effect.perform e",
        "let f g = match g () with x -> x | effect _, k -> 0",
        "let f g = Domain.spawn g",
        "let f () = [%here]",
        "let%test _ = true",
        "module rec A : sig end = struct end",
        "external f : float -> int = \"%identity\"",
        "let f () = Lwt_main.run ()",
    ];
    check_skipped(
        &texts,
        expect![[r#"
        > let f () = object method m = 1 end
        f: lqc does not model objects (ByClients)
        > let f o = o#m
        f: lqc does not model objects (ByClients)
        > class c = object end
        c: lqc does not model classes (ByClients)
        > let f x = Obj.magic x
        f: lqc does not model `Obj.magic` (ByClients)
        > let f e = Effect.perform e
        f: lqc does not model `Effect.perform` (ByClients)
        > let f g = match g () with x -> x | effect _, k -> 0
        f: lqc does not model effect handlers (ByClients)
        > let f g = Domain.spawn g
        f: lqc does not model `Domain.spawn` (ByClients)
        > let f () = [%here]
        f: lqc does not model the extension `%here` (ByClients)
        > let%test _ = true
        _: lqc does not model the extension `%test` (InPassing)
        > module rec A : sig end = struct end
        A: lqc does not model recursive modules (InPassing)
        > external f : float -> int = "%identity"
        f: lqc does not model the primitive `%identity` at this type (ByClients)
        > let f () = Lwt_main.run ()
        f: the module `Lwt_main` was not found (ByClients)
    "#]],
    );
}

#[test]
fn only_the_definition_itself_is_skipped() {
    let texts = [
        "let f o = o#m let g o = f o + 1 let h x = x + 1",
        "type t = { o : < m : int >; at : Far.time } let same t = { t with o = t.o }",
        "module M = struct let f o = o#m let g x = x end",
        "module F (X : sig end) = struct let f o = o#m end module A = F () module B = F ()",
        "let f o = o#m let main () = ()",
    ];
    check_skipped(
        &texts,
        expect![[r#"
        > let f o = o#m let g o = f o + 1 let h x = x + 1
        f: lqc does not model objects (ThroughUses)
        > type t = { o : < m : int >; at : Far.time } let same t = { t with o = t.o }
        > module M = struct let f o = o#m let g x = x end
        M.f: lqc does not model objects (ByClients)
        > module F (X : sig end) = struct let f o = o#m end module A = F () module B = F ()
        F.f: lqc does not model objects (ByClients)
        > let f o = o#m let main () = ()
        f: lqc does not model objects (ThroughUses)
    "#]],
    );
}

#[test]
fn what_rests_on_a_guess_is_skipped_and_not_rejected() {
    let texts = [
        "type a = { x : int } type b = { x : bool } let get (o : < m : a >) = o#m let f o = (get o).x + 1",
        "type t = A [@@deriving show] let f () = show A",
        "open Far let f x = x + 1 let id x = x",
    ];
    check_skipped(
        &texts,
        expect![[r#"
        > type a = { x : int } type b = { x : bool } let get (o : < m : a >) = o#m let f o = (get o).x + 1
        get: lqc does not model objects (ThroughUses)
        f: its type depends on something that lqc does not model (ByClients)
        > type t = A [@@deriving show] let f () = show A
        f: the value `show` is not defined (ByClients)
        > open Far let f x = x + 1 let id x = x
        f: the module `Far` was not found (ByClients)
    "#]],
    );
}

#[test]
fn a_run_gets_past_only_what_cannot_reach_its_state() {
    let passed = "let r = ref 0 let () = Far.log \"start\" let main n = assert (n <> !r)";
    check_runs(
        passed,
        &[("main", &[0])],
        expect![[r#"
        main [0]: assert at «assert (n <> !r)»: this assertion can fail
    "#]],
    );
    let stopped =
        "let r = ref 0 let set n = r := n let () = Far.call set let main n = assert (n <> !r)";
    check_runs(
        stopped,
        &[("main", &[0])],
        expect![[r#"
        main [0]: skipped at «let () = Far.call set»
    "#]],
    );
    let indirect = [
        "class c = object method m = incr r end let () = (new c)#m",
        "let ( .%() ) () n = r := n let () = Far.log (().%(1))",
        "module F () = struct let () = incr r end let () = let module M = F () in Far.log 1",
        "let () = Far.log (Format.fprintf Format.str_formatter \"a\")",
    ];
    for item in indirect {
        let program =
            compile(&format!("let r = ref 0 {item} let main n = assert (!r = n)")).unwrap();
        assert!(run(&program, "main", &[1]).starts_with("skipped"), "{item}");
    }
    let called =
        "let f o = o#m let all = [f] let main n = if n > 0 then List.hd all () else assert (n = 0)";
    check_runs(
        called,
        &[("main", &[1]), ("main", &[0]), ("main", &[-1])],
        expect![[r#"
        main [1]: skipped at «f»
        main [0]: finished
        main [-1]: assert at «assert (n = 0)»: this assertion can fail
    "#]],
    );
}
