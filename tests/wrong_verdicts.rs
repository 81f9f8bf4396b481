//! Programs on which one verdict would be wrong, and which lqc need not decide. Each is a corner of
//! what surrounds a program: its clients, the C library, or the compiler.

mod harness;

use harness::Folder;

const HEADERS: &str = "#include <assert.h>\n#include <errno.h>\n#include <stdio.h>\n\
    #include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n";

/// A wrong verdict on a program this small comes at once, and UNKNOWN takes the whole limit.
fn never(wrong: &str, folders: impl Iterator<Item = (Folder, &'static str)>) {
    let (folders, mut faults): (Vec<_>, Vec<String>) = (folders.collect(), Vec::new());
    for (folder, file) in &folders {
        let report = folder.lqc(&["check", "--format=json", "--timeout=1", "-j1", file]).json();
        if report["verdict"] == wrong || report["verdict"] == "rejected" {
            faults.push(format!("{}\n{report}", folder.read(file)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// Each is a file, and after `---` its interface if it has one.
fn ocaml(programs: &'static [&str]) -> impl Iterator<Item = (Folder, &'static str)> {
    programs.iter().map(|text| match text.split_once("---") {
        Some((code, interface)) => {
            (Folder::new().with("a.ml", code).with("a.mli", interface), "a.ml")
        }
        None => (Folder::new().with("a.ml", text), "a.ml"),
    })
}

/// Each is the body of `main`, after any definitions and `---`.
fn c(programs: &'static [&str]) -> impl Iterator<Item = (Folder, &'static str)> {
    programs.iter().map(|text| {
        let (before, body) = text.split_once("---").unwrap_or(("", text));
        let source = format!("{HEADERS}{before}\nint main(void) {{ {body} }}");
        (Folder::new().with("a.c", source), "a.c")
    })
}

#[test]
fn a_client_keeps_what_it_passed_in_and_what_it_got() {
    let programs = &[
        "let keep cell = if !cell = 0 then None else Some (fun () -> 7 / !cell)",
        "let kept = ref (ref 1) let keep cell = if !cell > 0 then kept := cell
         let use () = 7 / !(!kept) --- val keep : int ref -> unit val use : unit -> int",
        "type t = { mutable n : int } let make () = { n = 1 } let clear t = t.n <- 0
         let scale t = t.n <- 1; fun x -> x / t.n
         --- type t val make : unit -> t val clear : t -> unit val scale : t -> int -> int",
        "let start () = let n = ref 2 in fun () -> decr n; 7 / !n let other = start
         --- val other : unit -> unit -> int",
        "(*@ val start : unit -> unit -> {v:int | v > 0} *)
         let start () = let n = ref 2 in fun () -> decr n; !n
         let main () = let next = start () in ignore (next ()); 7 / next ()",
        "exception Retry of (int -> int) let give () = raise (Retry (fun n -> 7 / n))",
        "exception Has of int ref let n = ref 1 let give () = raise (Has n) let use () = 7 / !n
         --- exception Has of int ref val give : unit -> unit val use : unit -> int",
        "module F (X : sig val n : int ref end) = struct
           let () = X.n := 1 let use () = 7 / !X.n end",
    ];
    never("safe", ocaml(programs));
}

#[test]
fn state_is_shared_with_functors_and_with_the_standard_library() {
    let programs = &[
        "let n = ref 2 module F () = struct let () = decr n; ignore (7 / !n) end",
        "let n = ref 1 module F () = struct let clear () = n := 0 end let use () = 7 / !n
         --- module F () : sig val clear : unit -> unit end val use : unit -> int",
        "let step () = incr Arg.current; assert (!Arg.current = 1)",
        "let once () = assert (not (Hashtbl.is_randomized ())); Hashtbl.randomize ()",
        "module type S = sig val y : int val x : int end
         let pack x y = (module struct let x = x let y = y end : S)
         let () = assert (pack 0 1 < pack 1 0)",
    ];
    never("safe", ocaml(programs));
}

#[test]
fn no_counterexample_needs_what_a_client_cannot_do() {
    let programs = &[
        "let f = function `On -> () | `Off -> assert false --- val f : [ `On ] -> unit",
        "exception Own let f = function Own -> assert false | _ -> () --- val f : exn -> unit",
        "let n = lazy (failwith \"unset\") let get () : int = Lazy.force n --- val get : unit -> int",
        "type t = End | Two of unit * unit * t let last = ref 0
         let[@tail_mod_cons] rec two n = if n = 0 then End else Two ((last := 1), (last := 2), two (n - 1))
         let () = ignore (two 2); assert (!last = 2)",
        "module type S = sig exception E end module M = struct exception E end
         let () = assert ((module M : S) = (module M : S))",
    ];
    never("unsafe", ocaml(programs));
}

#[test]
fn a_proof_allows_for_all_that_the_c_library_may_do() {
    let programs = &[
        "errno = 0; unlink(\"missing\"); assert(!errno);",
        "errno = 0; write(77, \"a\", 1); assert(!errno);",
        "errno = 0; dprintf(77, \"a\"); assert(!errno);",
        "if (!ferror(stdout)) { fseek(stdout, 0, SEEK_SET); assert(!ferror(stdout)); }",
        "if (!ferror(stderr)) { fflush(NULL); assert(!ferror(stderr)); }",
        "char s[3]; if (getchar()) assert(sscanf(\"ab\", \"%3c\", s) < 1);",
        "ungetc('a', stdin); getc_unlocked(stdin); assert(getchar() == 'a');",
        "int n = 0; assert(n + printf(\"a%n\", &n) != 2);",
        "int n = 0; (*memset)(&n, 1, sizeof n); assert(!n);",
        "void fill(void *); --- int n = 0; (&fill)(&n); assert(!n);",
        "assert(snprintf(0, 0, \"%*s%*s\", 1 << 30, \"\", 1 << 30, \"\") != -1);",
        "if (getchar()) goto inside; { const char *format = \"a\"; inside: printf(format); }",
        "_Noreturn void stop(int code) { if (code) exit(code); } --- stop(0);",
        "int n = 0; switch (n) case 2 - 1:\n//@ assert 1;\n n = 1; assert(n);",
    ];
    never("safe", c(programs));
}

#[test]
fn no_counterexample_needs_what_the_c_library_cannot_do() {
    let programs = &[
        "char c; if (scanf(\" %c\", &c) == 1) assert(c != '\\n');",
        "int n; char c; if (scanf(\"%d%c\", &n, &c) == 2) assert(c != '0');",
        "int n; if (scanf(\"%d\", &n) == 0) assert(getchar() != '0');",
        "char s[9]; if (scanf(\"%8[^,]\", s) == 1 && !s[1] && s[0] == 'a') assert(getchar() != 0);",
        "setenv(\"A\", \"\", 1); assert(getenv(\"A\"));",
        "assert(optind == 1);",
        "FILE *f = tmpfile(); if (f) assert(fgetc(f) == EOF);",
        "struct s { long a, b, c; } s; int set(void) { return s.a = 1; }
         long first(int n, struct s t) { return t.a; } --- assert(first(set(), s));",
    ];
    never("unsafe", c(programs));
}
