//! `lqc repl`, by transcripts of piped sessions.

mod harness;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use expect_test::{Expect, expect};
use harness::{Folder, OPEN_PROBLEM, Ran, SUM_STRICT};
use rustix::process::{Pid, Signal, kill_process};

const SUM: &str = "let rec sum n =\n  if n <= 0 then 0 else n + sum (n - 1);;\n";

fn check(input: &str, expected: Expect) {
    let folder = Folder::new();
    let mut session = Session::start(&folder, &[]);
    session.send(input);
    expected.assert_eq(&session.finish());
}

struct Session {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Session {
    fn start(folder: &Folder, arguments: &[&str]) -> Session {
        let mut command = folder.lqc_command(&["repl", "--jobs=1", "--timeout=600"]);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        Session { output: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn send(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// All that is printed up to the end of a line that has this text.
    fn until(&mut self, text: &str) -> String {
        let mut read = String::new();
        while !read.contains(text) {
            assert!(self.output.read_line(&mut read).unwrap() > 0, "{read}");
        }
        read
    }

    fn finish(mut self) -> String {
        let mut read = String::new();
        drop(self.child.stdin.take());
        self.output.read_to_string(&mut read).unwrap();
        assert!(self.child.wait().unwrap().success(), "{read}");
        read
    }
}

#[test]
fn a_definition_has_a_type_and_an_expression_a_value_too() {
    let rest = r#"sum 10;; let x = 3 + 4;;
(* a comment ;;
   that goes on *)
let div x y = x / y;;
type shape = Dot | Line of int;;
type shape = Square;;
[Square];;
[];;
print_string "a;;b";;
x + 1"#;
    check(
        &format!("{SUM}{rest}"),
        expect![[r#"
        val sum : n:int -> {v:int | v >= 0 && v >= n}
        - : {v:int | v >= 10} = 55
        val x : {v:int | v = 7} = 7
        val div : x:int -> y:{v:int | v <> 0} -> int
        type shape = Dot | Line of int
        type shape = Square
        - : {v:shape list | len v = 1} = [Square]
        - : 'a list = []
        a;;b
        - : unit = ()
        - : {v:int | v = 8} = 8
    "#]],
    );
}

#[test]
fn an_error_loses_nothing() {
    check(
        "let div x y = x / y;;\nlet div = div 1 0;;\nlet div = nothing;;\nlet div = (;;\n:nope\n:why\ndiv 6 3;;",
        expect![[r#"
            val div : x:int -> y:{v:int | v <> 0} -> int
            error[division]: this can divide by zero
               ╭─[ input 1:1:15 ]
             1 │ let div x y = x / y;;
               │               ──┬──
               │                 ╰──── the divisor is 0
               ├─[ input 2:1:11 ]
             1 │ let div = div 1 0;;
               │           ───┬───
               │              ╰───── this calls div 1 0
            ───╯
            error[name]: the value `nothing` is not defined
               ╭─[ input 3:1:11 ]
             1 │ let div = nothing;;
               │           ───┬───
               │              ╰───── not found
            ───╯
            error[syntax]: expected an expression, found `;;`
               ╭─[ input 4:1:12 ]
             1 │ let div = (;;
               │            ─┬
               │             ╰── expected an expression here
            ───╯
            error[usage]: there is no command `:nope`
              Help: `:help` lists the commands
            error[usage]: this is written `:why NAME`
              Help: `:help` lists the commands
            - : {v:int | v = 2} = 2
        "#]],
    );
}

#[test]
fn state_lasts_and_an_effect_happens_once() {
    check(
        "let seen = ref [];;
let n = print_endline \"how many?\"; read_int ();;
41
seen := n :: !seen;;
seen := 1 :: !seen;;
!seen;;
:reset
n;;
exit 0;;
1;;",
        expect![[r#"
            val seen : '_a list ref = ref []
            how many?
            val n : int = 41
            - : unit = ()
            - : unit = ()
            - : int list = [1; 41]
            error[name]: the value `n` is not defined
               ╭─[ input 6:1:1 ]
             1 │ n;;
               │ ┬
               │ ╰── not found
            ───╯
        "#]],
    );
}

#[test]
fn a_claim_is_proved_or_gets_a_counterexample() {
    let rest = ":check fun n -> sum n >= n
:check fun n -> sum n > n
:prove sum : n:int -> {v:int | v >= 0}
:prove sum : n:int -> {v:int | v > 0}
(*@ val size : int -> {v:int | v > 0} *)
let size x = abs x;;
(*@ val size : int -> {v:int | v > 0} *)
let size x = abs x + 1;;";
    check(
        &format!("{SUM}{rest}"),
        expect![[r#"
        val sum : n:int -> {v:int | v >= 0 && v >= n}
        SAFE (1 check proved, assuming no integer overflow)
          sum : n:int -> {v:int | v >= n}
        error[assert]: this assertion can fail
           ╭─[ the check:1:14 ]
         1 │ let main n = assert (property n)
           │          ┬           ─────┬────
           │          │                ╰────── property 0 = false
           │          │
           │          ╰─────────────────────── when n = 0
        ───╯
        UNSAFE
        yes
        error[postcondition]: `sum` can break its signature
           ╭─[ the claim:2:5 ]
         1 │ (*@ val sum : n:int -> {v:int | v > 0} *)
           │               ┬        ───────┬───────
           │               │               ╰───────── the signature promises this
           │               │
           │               ╰───────────────────────── when n = 0
         2 │ let sum = sum
           │     ─┬─
           │      ╰─── the value that breaks it is 0
        ───╯
        no
        error[postcondition]: `size` can break its signature
           ╭─[ input 4:2:5 ]
         1 │ (*@ val size : int -> {v:int | v > 0} *)
           │                       ───────┬───────
           │                              ╰───────── the signature promises this
         2 │ let size x = abs x;;
           │     ──┬─ ┬
           │       │  ╰── when x = 0
           │       │
           │       ╰───── the value that breaks it is 0
        ───╯
        val size : int -> {v:int | v > 0}
    "#]],
    );
}

#[test]
fn a_type_is_explained_and_a_qualifier_strengthens_it() {
    let rest = "let get a i = a.(i);;
:why get
:qualif v >= 2 * _ - 1
:quals
:why sum
:type sum 3
:t List.nth";
    check(
        &format!("{SUM}{rest}"),
        expect![[r#"
        val sum : n:int -> {v:int | v >= 0 && v >= n}
        val get : a:'a array -> i:{v:int | v >= 0 && v < len a} -> 'a
        get : a:'a array -> i:{v:int | v >= 0 && v < len a} -> 'a
          i >= 0      keeps `a.(i)` from failing
          i < len a   keeps `a.(i)` from failing
        Built in, where _ is any number or length in scope and c is 0, 1 or -1:
          v >= c, v <= c, and the same for each constant in the program
          v >= _ + c, v <= _ + c
          v >= _ + _ + c, v <= _ + _ + c
          every linear equation
          each test that the program makes, and its opposite
        Yours:
          v >= 2 * _ - 1
        sum : n:int -> {v:int | v >= 0 && v >= 2 * n - 1}
          v >= 0           a built-in qualifier: a bound by a constant
          v >= 2 * n - 1   one of your qualifiers
        - : {v:int | v >= 3}
        - : xs:'a list -> {v:int | v >= 0 && v < len xs} -> 'a
    "#]],
    );
}

#[test]
fn the_stages_show_only_what_is_needed() {
    let rest = "let unrelated = 1;;\n:anf sum\n:constraints sum\n:engine none\n:engine liquid\n:engine\n:help";
    check(
        &format!("{SUM}{rest}"),
        expect![[r#"
        val sum : n:int -> {v:int | v >= 0 && v >= n}
        val unrelated : {v:int | v = 1} = 1
        let rec sum (n : int) : int =
          let %1 = n <= 0 in
          if %1 then 0
          else
            let %2 = n - 1 in
            let %3 = (sum %2)^0 in
            n + %3

        entry sum =
          let %4 = input "n" : int in
          (sum %4)^1
        Templates
          sum : n:κ1 → κ2
        Well-formedness
          ∅ ⊢ κ1(n)
          n ⊢ κ2(v)
        Subtyping
          (1) n:κ1; n > 0 ⊢ {ν = n - 1} <: ⟨κ1,0⟩
          (2) n:κ1; n > 0 ⇒ t2:[n - 1/n]⟨κ2,0⟩; t3 = (if n <= 0 then 0 else n + t2) ⊢ {ν = t3} <: κ2
          (3) ∅ ⊢ {ν = t0} <: ⟨κ1,1⟩
        error[usage]: there is no engine `none`
          Help: the choices are auto, liquid, cegar, affine, polyhedra, tree, boolean, cells, spacer
        The engine is liquid. The choices are auto, liquid, cegar, affine, polyhedra, tree, boolean, cells, spacer.
        Type a definition or an expression, and end it with ;;
          :type EXPR            show its refinement type, without running it
          :check [EXPR]         prove that it cannot fail or be false, for any arguments
          :prove NAME : TYPE    prove that it has this type, or show a counterexample
          :why NAME             show where each fact in its type came from
          :quals                list the qualifiers that types are made of
          :qualif PREDICATE     add a qualifier, such as v <= _ + _
          :anf [EXPR]           show it in A-normal form
          :constraints [EXPR]   show its liquid constraints
          :explain [EXPR]       as :check, and tell the search round by round
          :engine [NAME]        show or choose the method of proof
          :load FILE            add a file's definitions
          :reload               read the loaded files again
          :reset                forget all definitions
          :help                 show this list
          :quit                 leave, as Ctrl-D does
        Without [EXPR], a command takes the session as a file. Ctrl-C stops a proof or a run.
    "#]],
    );
}

#[test]
fn explain_tells_the_rounds_of_the_chosen_engine() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, &[]);
    session.send(&format!("{SUM}:explain fun n -> sum n >= n\n:engine liquid\n"));
    session.send(":explain fun n -> sum n >= 0\n");
    let (first, second) = (session.until("SAFE ("), session.finish());
    assert!(first.contains("cegar") && first.contains("nterpolant"), "{first}");
    assert!(second.contains("liquid") && second.contains("SAFE ("), "{second}");
}

#[test]
fn a_file_is_loaded_checked_and_read_again() {
    let folder = Folder::new().with("a.ml", SUM_STRICT);
    let mut session = Session::start(&folder, &["a.ml"]);
    session.send("let twice n = 2 * sum n;;\nlet five = 5;;\n:check\n");
    let mut seen = session.until("UNSAFE");
    let folder = folder.with("a.ml", "let sum = 1 +");
    session.send(":reload\ntwice 2;;\n");
    seen += &session.until("= 6");
    let _folder = folder.with("a.ml", "let total n = n");
    session.send(":reload\nfive;;\n:load missing.ml\n");
    expect![[r#"
        val sum : n:int -> {v:int | v >= 0 && v >= n}
        (* The file's statements were not run. `:check` checks them. *)
        val twice : n:int -> {v:int | v >= 0 && v >= n}
        val five : {v:int | v = 5} = 5
        error[assert]: this assertion can fail
           ╭─[ a.ml:7:3 ]
         6 │   let a = read_int () in
           │           ─────┬─────
           │                ╰─────── when this returns 0
         7 │   assert (sum a > a)
           │           ────┬────
           │               ╰────── sum 0 = 0, and 0 > 0 is false
        ───╯
        UNSAFE
        error[syntax]: expected an expression, found `;;`
           ╭─[ a.ml:1:13 ]
         1 │ let sum = 1 +
           │             ┬
           │             ╰── expected an expression here
        ───╯
        - : {v:int | v >= 2} = 6
        val total : n:'a -> {v:'a | v = n}
        error[name]: the value `sum` is not defined
           ╭─[ input 1:1:19 ]
         1 │ let twice n = 2 * sum n;;
           │                   ─┬─
           │                    ╰─── not found
        ───╯
        Dropped input 1.
        - : {v:int | v = 5} = 5
        error[io]: cannot read missing.ml: there is no such file
    "#]]
    .assert_eq(&(seen + &session.finish()));
}

#[test]
fn a_file_that_is_not_there_is_a_usage_error() {
    let ran: Ran = Folder::new().lqc(&["repl", "missing.ml"]);
    expect![[r#"
        ! error[io]: cannot read missing.ml: there is no such file
        exit 2
    "#]]
    .assert_eq(&ran.transcript());
}

#[test]
fn an_interrupt_stops_a_run_and_keeps_the_definitions() {
    let folder = Folder::new();
    let mut session = Session::start(&folder, &[]);
    session.send("let kept = 1;;\nprint_endline \"running\"; while true do () done;;\nkept;;\n");
    session.until("running");
    kill_process(Pid::from_child(&session.child), Signal::INT).unwrap();
    expect![[r#"
        Interrupted.
        - : {v:int | v = 1} = 1
    "#]]
    .assert_eq(&session.finish());
}

#[test]
fn a_proof_that_runs_out_of_time_loses_one_answer() {
    let folder = Folder::new();
    let mut command = folder.lqc_command(&["repl", "--timeout=1"]);
    let folder = folder.with("input", format!("{OPEN_PROBLEM};;\n:check main\nis_prime 7 2;;\n"));
    let input = std::fs::File::open(folder.path("input")).unwrap();
    let ran: Ran = command.stdin(input).output().unwrap().into();
    assert!(ran.stdout.contains("UNKNOWN\n"), "{}", ran.transcript());
    assert!(ran.stdout.ends_with(" = true\n"), "{}", ran.transcript());
}

#[test]
fn values_are_shown_by_their_types() {
    check(
        "let share ?(total = 1) ~among:n () = total / n;;
         share ~among:1 ();;
         :check fun ~a ?(b = 0) () -> a + b >= a + b
         Bytes.make 2 'a';;
         let l = lazy (1 + 1);;
         Lazy.force l;;
         l;;
         type _ e = I : int -> int e | P : { x : int32; y : nativeint } -> bool e;;
         (I 3, P { x = 1l; y = 2n });;
         `A (Some (-1));;
         let table : (int, int) Hashtbl.t = Hashtbl.create 1;;
         let ( .%() ) a i = a + i;;
         (1).%(2);;",
        expect![[r#"
            val share : ?total:int -> ~among:{v:int | v <> 0} -> unit -> int
            - : {v:int | v = 1} = 1
            SAFE (1 check proved, assuming no integer overflow)
            - : {v:bytes | len v = 2} = Bytes.of_string "aa"
            val l : int lazy_t = <lazy>
            - : int = 2
            - : int Lazy.t = lazy 2
            type _ e = I : int -> int e | P : { x : int32; y : nativeint } -> bool e
            - : int e * bool e = (I 3, P {x = 1l; y = 2n})
            - : [> `A of int option ] = `A (Some (-1))
            val table : (int, int) Hashtbl.t = <abstr>
            val ( .%() ) : a:int -> i:int -> {v:int | v = a + i}
            - : {v:int | v = 3} = 3
        "#]],
    );
}

#[test]
fn modules_keep_their_secrets_and_their_state() {
    check(
        "module type S = sig type t;; val x : t end;;
         module M : S = struct type t = int let hidden = 1 let x = 3 end;;
         [Some M.x];;
         :type M.x
         (module M : S);;
         module Counter () : sig val next : unit -> int end =
           struct let r = ref 0 let next () = incr r; !r end;;
         module C = Counter ();;
         C.next ();;
         C.next ();;
         module Ints = Set.Make (Int);;
         Ints.singleton 1;;",
        expect![[r#"
            module type S = sig type t;; val x : t end
            val M.x : M.t = <abstr>
            - : M.t option list = [Some <abstr>]
            - : M.t
            - : (module S) = <module>
            module Counter
            val C.next : unit -> int
            - : int = 1
            - : int = 2
            module Ints
            - : Ints.t = <abstr>
        "#]],
    );
}

#[test]
fn only_a_file_may_have_what_lqc_does_not_model() {
    let source = "let make () = object end\nlet one = 1";
    let folder = Folder::new().with("a.ml", source).with("a.mli", "val one : int");
    let mut session = Session::start(&folder, &["a.ml"]);
    session.send("one;;\nmake ();;\nlet o = object end;;\ntype t = Nowhere.t;;\none + 1;;\n");
    expect![[r#"
        warning[skipped]: `make` is skipped: lqc does not model objects
           ╭─[ a.ml:1:15 ]
         1 │ let make () = object end
           │               ─────┬────
           │                    ╰────── used here
        ───╯
        val one : {v:int | v = 1} = 1
        (* The file's .mli, and any signatures in it, are not loaded. *)
        - : {v:int | v = 1} = 1
        error[run]: the run reaches a skipped definition
        error[unsupported]: lqc does not model objects
           ╭─[ input 3:1:9 ]
         1 │ let o = object end;;
           │         ─────┬────
           │              ╰────── used here
        ───╯
        error[name]: the module `Nowhere` is not defined
           ╭─[ input 4:1:10 ]
         1 │ type t = Nowhere.t;;
           │          ───┬───
           │             ╰───── not found
        ───╯
        - : {v:int | v = 2} = 2
    "#]]
    .assert_eq(&session.finish());
}
