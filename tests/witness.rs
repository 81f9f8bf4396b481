//! The witness of an OCaml counterexample fails under `ocaml`, and its `lqc run` command replays it.

mod harness;

use harness::Folder;

/// The failure must be an assertion's, so that a witness that fails for another reason is noticed.
fn refute_in(folder: Folder) {
    let checked = folder.lqc(&["check", "--timeout=600", "--jobs=1", "a.ml", "--witness=w.ml"]);
    let told = checked.transcript();
    assert!(checked.code == Some(1) && folder.path("w.ml").exists(), "{told}");
    if let Some(ran) = folder.run_for_real("w.ml") {
        let witness = folder.read("w.ml");
        assert!(ran.stderr.contains("Assert_failure"), "{witness}\n{}", ran.transcript());
    }
    let command = told.split_once("replay it with `lqc ").and_then(|it| it.1.split_once("`\n"));
    let line = format!("\"$0\" {}", command.unwrap().0);
    let replayed = folder.tool("sh", &["-c", &line, env!("CARGO_BIN_EXE_lqc")]).unwrap();
    assert!(replayed.stderr.contains("error[assert]"), "{line}\n{}", replayed.transcript());
}

fn refute(source: &str) {
    refute_in(Folder::new().with("a.ml", source));
}

#[test]
fn arguments_have_their_labels() {
    refute("let f ~low ?(step = 1) ~high:h () = assert (low + step <> h || step = 1)");
    refute("let f ~(g : x:int -> ?y:int -> unit -> int) = assert (g ~x:1 () <> 2)");
    refute("module M = struct let ( +! ) a b = assert (a + b <> 3) end");
}

#[test]
fn inputs_may_be_of_any_kind() {
    refute("let f = function `A (n, `B) -> assert (n <> 1) | _ -> ()");
    refute("let f b = assert (Bytes.length b <> 2)");
    refute("let f a b = assert (a <> -1l || b <> 2L)");
    refute("let f a = assert (Some a <> Some 3n)");
    let inline = "type t = A | B of { x : float; mutable y : float } | C of { n : int; m : int }\n";
    refute(&format!("{inline}let f = function C r -> assert (r.m <> 2) | _ -> ()"));
    refute(&format!(
        "{inline}external get : unit -> t = \"get\"
         let () = match get () with C r -> assert (r.m <> 2) | _ -> ()"
    ));
}

#[test]
fn an_external_keeps_its_labels_and_a_known_one_its_meaning() {
    refute(
        "external pick : low:int -> ?high:int -> [ `A of int -> int ] -> int = \"pick\"
         external to_int : string -> int = \"caml_int_of_string\"
         module M : sig external id : int -> int = \"id\" end =
           struct external id : int -> int = \"id\" end
         let () = assert (pick ~low:1 (`A succ) + M.id 1 <> to_int \"7\")",
    );
}

#[test]
fn an_interface_hides_what_it_hid() {
    refute_in(
        Folder::new()
            .with(
                "a.ml",
                "let limit = 5\nopen B\nlet f ~n = assert (next n + get () <> limit || n <> 2)",
            )
            .with("a.mli", "val f : n:int -> unit")
            .with("b.ml", "let limit = 0\nlet next n = n + 1\nexternal get : unit -> int = \"get\"")
            .with("b.mli", "val next : int -> int\nexternal get : unit -> int = \"get\""),
    );
    refute_in(
        Folder::new()
            .with("a.ml", "let main n = if n = 1 then assert false else if n = 2 then C.D.go ()")
            .with("c.mli", "module D : sig val go : unit -> unit end"),
    );
}

#[test]
fn a_functor_gets_an_argument() {
    refute(
        "module F (O : Set.OrderedType) = struct
           let f ~a b = assert (O.compare a b <> 1)
         end",
    );
    refute(
        "module type S = sig type t exception E val zero : t module N : sig val n : int end end
         module F (X : S) () (Y : sig val ( + ) : X.t -> int end) = struct
           module G (Z : sig val k : int end) = struct
             let f m = assert (X.N.n <> 1 || Y.( + ) X.zero <> 2 || Z.k <> 3 || m <> 4)
           end
         end",
    );
    refute("module F (X : sig val n : int end) = struct let () = assert (X.n <> 4) end");
    refute_in(
        Folder::new()
            .with(
                "a.ml",
                "module F (X : sig val n : int end) = struct let f m = assert (X.n <> m + 1) end",
            )
            .with("a.mli", "module F (Y : sig val n : int end) : sig val f : int -> unit end"),
    );
}

#[test]
fn a_client_makes_several_calls() {
    refute(
        "let total = ref 0
         let add ~amount () = if amount = 2 then total := !total + amount
         let undo () = total := !total - 1; failwith \"undone\"
         let check () = assert (!total <> 3)",
    );
    refute("let cell = ref 0\nlet share () = cell\nlet check () = assert (!cell <> 5)");
}

#[test]
fn a_client_uses_what_it_is_given() {
    refute("let f g = let n = ref 0 in g (fun () -> incr n); assert (!n < 2)\nlet other x = x + 1");
    refute("let f (g : int array list -> unit) = let a = [| 0 |] in g [ a ]; assert (a.(0) <> 4)");
    refute(
        "type t = { mutable n : int; step : int -> unit }
         let make () = let rec it = { n = 0; step = fun k -> assert (it.n + k <> 9 || k <> 1) } in it
         let other x = x + 1",
    );
    refute("let f k = Some (fun g -> g (fun x -> assert (x <> k + 1)))");
}

#[test]
fn a_client_calls_a_partial_application_twice() {
    refute(
        "let start ~from () = let n = ref 0 in fun step -> incr n; assert (!n < 2 || step <> from)",
    );
}

#[test]
fn an_argument_may_be_one_of_the_librarys_containers() {
    refute("let f (t : (int, string) Hashtbl.t) = assert (Hashtbl.find_opt t 1 = None)");
    refute("let f (q : int Queue.t) = assert (Queue.length q < 2)");
    refute("let f (s : int Stack.t) b = assert (Stack.is_empty s || Buffer.length b = 0)");
}

#[test]
fn a_channel_is_read_and_closed_as_in_the_run() {
    refute("let main () = let b = Buffer.create 1 in Buffer.add_channel b stdin 1; assert false");
    refute("let f c = close_in c; try ignore (input_char c) with Sys_error _ -> assert false");
}

#[test]
fn each_view_of_a_value_is_checked() {
    let code = "module A = struct let f x = assert (x = x) end\nmodule B = A";
    let interface =
        "module A : sig val f : float -> unit end\nmodule B : sig val f : int -> unit end";
    refute_in(Folder::new().with("a.ml", code).with("a.mli", interface));
}

#[test]
fn a_skipped_definition_does_not_stop_it_compiling() {
    refute("let make () = object method x = 1 end\nlet main n = assert (n <> 1)");
    refute(
        "let show x =\n  Nowhere.show x
         let both () = show 1 ^ show true
         module M = Nowhere.Make (Int)
         let main n = assert (n <> 1)",
    );
}

#[test]
fn the_lack_of_a_witness_has_a_reason() {
    let folder = Folder::new().with("a.ml", "type t = Nowhere.t\nlet main n = assert (n <> 1)");
    let told = folder.lqc(&["check", "a.ml", "--witness=w.ml"]).transcript();
    assert!(told.contains("a.ml needs the module `Nowhere`"), "{told}");
    assert!(!folder.path("w.ml").exists());
}
