use expect_test::expect;

use super::{check_rejected, check_runs, compile, run};
use crate::ml::library;

#[test]
fn a_signature_is_a_wrapper_and_a_checked_body() {
    let text = "(*@ val f : n:{v:int | v >= 0} -> {v:int | v <= n} *) let rec f n = if n = 0 then 0 else f 0";
    expect![[r#"
        let rec f/2 (n : int) : int =
          let %1 = assert n keeps {v:_ | v >= 0} [@precondition] in
          let %2 =
            (f n)^0
          in
          let %3 = assume %2 keeps {v:_ | v <= n} in
          %2
        and f (n/2 : int) : int =
          let %4 = assume n/2 keeps {v:_ | v >= 0} in
          let %6 =
            let %5 = n/2 = 0 in
            if %5 then 0
            else (f/2 0)^1
          in
          let %7 = assert %6 keeps {v:_ | v <= n/2} [@postcondition] in
          %6

        entry f =
          let %8 = input "n" : int keeping {v:_ | v >= 0} in
          (f %8)^2
    "#]]
    .assert_eq(&compile(text).unwrap().text());
}

#[test]
fn blame_falls_on_the_caller_or_the_body() {
    let text = "(*@ type nat = {v:int | v >= 0} *)
        (*@ val down : n:nat -> {v:nat | v <> 7} *)
        let rec down n = if n = 3 then down (n - 4) else n
        (*@ val twice : (nat -> nat) -> int -> nat *)
        let twice f x = f (f x)
        let main n = if n < 0 then down n else twice (fun x -> x - 1) n";
    let runs: [(_, &[_]); 9] = [
        ("down", &[1]),
        ("down", &[-1]),
        ("down", &[7]),
        ("down", &[3]),
        ("twice", &[1, 2, 3]),
        ("twice", &[-1]),
        ("main", &[-1]),
        ("main", &[1]),
        ("main", &[2]),
    ];
    check_runs(
        text,
        &runs,
        expect![[r#"
            down [1]: finished
            down [-1]: left out
            down [7]: postcondition at «down»: `down` can break its signature
            down [3]: precondition at «down (n - 4)»: this call can break the signature of `down`
            twice [1, 2, 3]: finished
            twice [-1]: postcondition at «twice»: `twice` can call its argument in a way that its signature rules out
            main [-1]: precondition at «down n»: this call can break the signature of `down`
            main [1]: precondition at «twice»: a function passed to `twice` can break its signature
            main [2]: finished
        "#]],
    );
}

#[test]
fn a_signature_keeps_the_effects_of_a_partial_application() {
    let text = "let calls = ref 0
        (*@ val add : a:int -> b:int -> {v:int | v = a + b} *)
        let add a = incr calls; fun b -> if b = 9 then 0 else a + b
        (*@ val next : n:int -> {v:int | v > n && v <> 5} *)
        let next = add 1
        let main n = assert (!calls = 1); next n";
    check_runs(
        text,
        &[("main", &[1]), ("main", &[9]), ("next", &[4])],
        expect![[r#"
        main [1]: finished
        main [9]: postcondition at «add»: `add` can break its signature
        next [4]: postcondition at «next»: `next` can break its signature
    "#]],
    );
}

#[test]
fn raises_limits_what_escapes() {
    let text = "(*@ val f : n:int -> int raises Not_found, (Exit when n > 5) *)
        let f n = if n = 0 then List.assoc n [] else if n mod 2 = 1 then raise Exit else failwith \"even\"
        (*@ val g : int -> int *)
        let g _ = raise Exit
        let main n = f n";
    let runs: [(_, &[_]); 6] =
        [("f", &[0]), ("f", &[7]), ("f", &[3]), ("f", &[2]), ("g", &[0]), ("main", &[7])];
    check_runs(
        text,
        &runs,
        expect![[r#"
        f [0]: finished
        f [7]: finished
        f [3]: postcondition at «f»: `f` can raise an exception that its signature does not allow
        f [2]: postcondition at «f»: `f` can raise an exception that its signature does not allow
        g [0]: finished
        main [7]: exception at «raise Exit»: `Exit` can be raised here and never caught
    "#]],
    );
}

#[test]
fn assumed_signatures_are_trusted_and_listed() {
    let text = "(*@ assume val get : n:{v:int | v > 0} -> {v:int | v > n} *)
        external get : int -> int = \"get\"
        (*@ assume val wrong : int -> {v:int | v > 0} *)
        let wrong n = 10 / n
        let main n = if n < 5 then get n else wrong (n - 6)";
    check_runs(
        text,
        &[
            ("main", &[1, 2]),
            ("main", &[1, 1]),
            ("main", &[0]),
            ("main", &[5]),
            ("main", &[6]),
            ("main", &[7]),
        ],
        expect![[r#"
            main [1, 2]: finished
            main [1, 1]: left out
            main [0]: precondition at «get n»: this call can break the signature of `get`
            main [5]: left out
            main [6]: left out
            main [7]: finished
        "#]],
    );
    expect![[r#"
        `get : n:{v:int | v > 0} -> {v:int | v > n}`
        `wrong : int -> {v:int | v > 0}`"#]]
    .assert_eq(&compile(text).unwrap().assumptions.join("\n"));
}

#[test]
fn predicates_mean_what_they_say() {
    let holds = |ty: &str, value: &str, predicate: &str| {
        let text = format!(
            "type t = Leaf | Node of t * int * t type r = {{ a : int; b : bool }} let k = 1 + 2
            let rec all p = function Leaf -> true | Node (l, x, r) -> x > p && all p l && all p r
            (*@ measure total *) let rec total = function [] -> 0 | x :: xs -> max x 0 + total xs
            (*@ measure positive *) let positive t = all 0 t
            (*@ val x : {{v:{ty} | {predicate}}} *) let x = {value} let main () = ()"
        );
        run(&compile(&text).unwrap(), "main", &[]) == "finished"
    };
    let tree = "Node (Node (Leaf, 1, Leaf), 2, Node (Leaf, 4, Leaf))";
    let truths = [
        ("int", "-7", "v / 2 = -k && v mod 2 = -1 && abs v = 7 && min v 0 = v && max v 0 = 0"),
        ("int", "1", "(v > 1 ==> false) && (if v = 1 then true else false) && v < max_int"),
        (
            "int * char",
            "(1, 'a')",
            "fst v = 1 && snd v >= 'a' && v = (1, 'a') && Char.code (snd v) = 97",
        ),
        ("r", "{ a = 1; b = true }", "v.a = 1 && v.b"),
        ("int option", "Some 2", "v <> None && v = Some 2 && v is Some && Some.1 v = 2"),
        ("'a list", "[]", "v = [] && len v = 0"),
        ("int list", "[3; -1; 3]", "total v = 6 && elements v = set [-1; 3] && [] <> v"),
        (
            "t",
            tree,
            "size v = 3 && height v = 2 && Node.2 v = 2 && positive v && mem 4 (elements v)",
        ),
        (
            "t",
            tree,
            "subset (singleton 1) (inter (elements v) (union empty (diff (set [1; 2]) (singleton 2))))",
        ),
    ];
    for (ty, value, predicate) in truths {
        assert!(holds(ty, value, predicate), "{predicate}");
        assert!(!holds(ty, value, &format!("not ({predicate})")), "not {predicate}");
    }
    assert!(
        holds("{v:int | v > 0} list", "[1; 2]", "true")
            && !holds("{v:int | v > 0} list", "[1; 0]", "true")
    );
}

#[test]
fn signatures_may_stand_anywhere_at_the_top_level() {
    let definitions = "type t = A let f A = 1 let f x = f x + 1 module M = struct let ( +! ) a b = a + b end let n = 2";
    let signatures = "(*@ val f : t -> {v:int | v = 1} *) (*@ val f : t -> {v:int | v = 2} *)
        (*@ val M.( +! ) : a:int -> b:int -> {v:int | v = a + b} *) (*@ val n : int *)";
    for text in [format!("{signatures} {definitions}"), format!("{definitions} {signatures}")] {
        let line = |definition: crate::anf::Definition| {
            format!("{} : {}\n", definition.name, definition.signature.unwrap())
        };
        let expected = "f : t -> {v:int | v = 1}\nf : t -> {v:int | v = 2}\nM.( +! ) : a:int -> b:int -> {v:int | v = a + b}\nn : int\n";
        assert_eq!(
            compile(&text).unwrap().definitions.into_iter().map(line).collect::<String>(),
            expected
        );
    }
}

#[test]
fn an_alias_does_not_capture_a_parameter() {
    let text =
        "let n = 10 (*@ type small = {v:int | v < n} *) (*@ val f : n:int -> small *) let f n = n";
    check_runs(
        text,
        &[("f", &[9]), ("f", &[10])],
        expect![[r#"
        f [9]: finished
        f [10]: postcondition at «f»: `f` can break its signature
    "#]],
    );
}

#[test]
fn hints_are_kept() {
    let program = compile("(*@ qualif v <= _ + len _ *)").unwrap();
    expect!["[Compare(LessOrEqual, Subject, Binary(Add, Wildcard(16), Length(Wildcard(24))))]"]
        .assert_eq(&format!("{:?}", program.qualifiers));
}

#[test]
fn ill_formed_signatures() {
    let texts = [
        "(*@ value f : int *) let f = 1",
        "(*@ val f : {v:int v > 0} *) let f = 1",
        "(*@ val lenght : int *) let length = 1",
        "(*@ val f : int *) (*@ val f : int *) let f = 1",
        "let f x = (*@ val f : int *) x",
        "(*@ val f : bool -> int *) let f x = x + 1",
        "(*@ val f : 'a -> 'b *) let f x = x",
        "(*@ val f : {v:int | v + 1} *) let f = 1",
        "(*@ val f : {v:int | v > y} -> y:int -> int *) let f x y = x + y",
        "(*@ val f : {v:int | len v > 0} *) let f = 1",
        "(*@ val f : {v:int | size v > 0} *) let f = 1",
        "(*@ val f : {v:int | v = f} *) let f = 1",
        "(*@ val f : {v:int | mem v v} *) let f = 1",
        "(*@ val f : {v:int | v = empty} *) let f = 1",
        "(*@ val f : {v:int | abs v v = 1} *) let f = 1",
        "(*@ val f : {v:int | v > 1.5} *) let f = 1",
        "(*@ val f : {v:int | let w = v in w > 0} *) let f = 1",
        "(*@ val f : x:int list -> {v:int list | v = x} *) let f x = x",
        "(*@ val f : {v:int list | sorted v} *) let f = [1]",
        "(*@ val f : {v:int ref | v.contents > 0} *) let f = ref 1",
        "(*@ val f : {v:int option | Some.2 v > 0} *) let f = Some 1",
        "(*@ val f : (int -> {v:int | v > 0}) list *) let f = [succ]",
        "(*@ val f : int raises Exit *) let f = 1",
        "(*@ val f : int -> int *) external f : int -> int = \"f\"",
    ];
    check_rejected(
        &texts,
        expect![[r#"
            > (*@ value f : int *) let f = 1
            syntax: expected `val`, `assume val`, `type`, `measure` or `qualif`, found `value`
              «value» expected `val`, `assume val`, `type`, `measure` or `qualif` here
            > (*@ val f : {v:int v > 0} *) let f = 1
            syntax: expected `|`, found `>`
              «>» expected `|` here
            > (*@ val lenght : int *) let length = 1
            name: the top-level value `lenght` is not defined
              «lenght» not found
              did you mean `length`?
            > (*@ val f : int *) (*@ val f : int *) let f = 1
            signature: `f` has two signatures
              «val f : int» this is the second
              «val f : int» this is the first
            > let f x = (*@ val f : int *) x
            unsupported: lqc does not support specifications of local definitions
              «val f : int» used here
            > (*@ val f : bool -> int *) let f x = x + 1
            type: this signature says `bool -> int`, but the definition is `int -> int`
              «bool -> int» this is `bool -> int`
              «bool» `bool` comes from here
              «+» `int` is expected because of this
            > (*@ val f : 'a -> 'b *) let f x = x
            type: this signature is more general than the definition
              «'a -> 'b» the definition is `'a -> 'a`
            > (*@ val f : {v:int | v + 1} *) let f = 1
            type: this has type `int`, but `bool` is expected
              «v + 1» this is `int`
            > (*@ val f : {v:int | v > y} -> y:int -> int *) let f x y = x + y
            name: the value `y` is not defined
              «y» not found
              a predicate sees `v`, the parameters named to its left, and earlier constants
            > (*@ val f : {v:int | len v > 0} *) let f = 1
            signature: a list, an array or a string is expected here
              «v» this is `int`
            > (*@ val f : {v:int | size v > 0} *) let f = 1
            signature: a list, a variant or a record is expected here
              «v» this is `int`
            > (*@ val f : {v:int | v = f} *) let f = 1
            signature: `f` is not a constant that this predicate can use
              «f» in this predicate
            > (*@ val f : {v:int | mem v v} *) let f = 1
            signature: a set is expected here
              «v» this is `int`
            > (*@ val f : {v:int | v = empty} *) let f = 1
            signature: a set is not expected here
              «empty» in this predicate
            > (*@ val f : {v:int | abs v v = 1} *) let f = 1
            signature: `abs` cannot take these arguments
              «abs v v» in this predicate
            > (*@ val f : {v:int | v > 1.5} *) let f = 1
            signature: a predicate's constants are integers, characters and Booleans
              «1.5» in this predicate
            > (*@ val f : {v:int | let w = v in w > 0} *) let f = 1
            signature: a predicate cannot say this
              «let w = v in w > 0» in this predicate
            > (*@ val f : x:int list -> {v:int list | v = x} *) let f x = x
            signature: what a predicate compares must be an `int`, a `char` or a `bool`
              «x» this is `int list`
            > (*@ val f : {v:int list | sorted v} *) let f = [1]
            signature: `sorted` is not a measure
              «sorted» in this predicate
              define it earlier, as a function of one argument, and add `(*@ measure sorted *)`
            > (*@ val f : {v:int ref | v.contents > 0} *) let f = ref 1
            signature: a predicate cannot read a mutable field
              «v.contents» in this predicate
            > (*@ val f : {v:int option | Some.2 v > 0} *) let f = Some 1
            signature: `Some` has 1 field, counted from 1
              «Some.2» in this predicate
            > (*@ val f : (int -> {v:int | v > 0}) list *) let f = [succ]
            unsupported: lqc does not support refinements of a function itself, or of one inside other data
              «int -> {v:int | v > 0}» used here
            > (*@ val f : int raises Exit *) let f = 1
            signature: only a function can raise
              «int» this is not a function
            > (*@ val f : int -> int *) external f : int -> int = "f"
            signature: an `external` has no body to check
              «int -> int» against this
              write `assume val`
        "#]],
    );
}

#[test]
fn a_measure_must_be_total() {
    let texts = [
        "(*@ measure m *) let m n = n + 1",
        "(*@ measure m *) let rec m xs = match xs with [] -> 0 | _ :: _ -> 1 + m xs",
        "(*@ measure m *) let rec m = function [] -> 0 | x :: xs -> 1 + m (x :: xs)",
        "(*@ measure m *) let rec m = function ([] as xs) | _ :: xs -> 1 + m xs",
        "(*@ measure m *) let m = function x :: _ -> x + 0",
        "(*@ measure m *) let m = function [] -> 0 | x :: _ -> 1 / x",
        "(*@ measure m *) let m = function [] -> assert false | _ -> 1",
        "(*@ measure m *) let m xs = List.hd xs + 1",
        "(*@ measure m *) let m = function [] -> 0 | r :: _ -> !r",
        "(*@ measure m *) let m = function [] -> 0 | _ -> read_int ()",
        "let k = read_int () (*@ measure m *) let m = function [] -> 0 | _ -> k",
        "let rec spin n = spin n + 1 (*@ measure m *) let m = function [] -> 0 | _ -> spin 0",
        "(*@ measure m *) let m = function [x; y] -> x = y | _ -> true let b = m [succ; pred]",
    ];
    check_rejected(
        &texts,
        expect![[r#"
        > (*@ measure m *) let m n = n + 1
        measure: a measure takes one list, variant or record, and gives an `int` or a `bool`
          «m» this is `int -> int`
        > (*@ measure m *) let rec m xs = match xs with [] -> 0 | _ :: _ -> 1 + m xs
        measure: this cannot be part of a measure
          «m xs» this call must be on a part of the argument that a pattern took out
          the measure `m` must be total
        > (*@ measure m *) let rec m = function [] -> 0 | x :: xs -> 1 + m (x :: xs)
        measure: this cannot be part of a measure
          «m (x :: xs)» this call must be on a part of the argument that a pattern took out
          the measure `m` must be total
        > (*@ measure m *) let rec m = function ([] as xs) | _ :: xs -> 1 + m xs
        measure: this cannot be part of a measure
          «m xs» this call must be on a part of the argument that a pattern took out
          the measure `m` must be total
        > (*@ measure m *) let m = function x :: _ -> x + 0
        measure: this cannot be part of a measure
          «function x :: _ -> x + 0» a case is missing here
        > (*@ measure m *) let m = function [] -> 0 | x :: _ -> 1 / x
        measure: this cannot be part of a measure
          «x» this divisor could be zero
          the measure `m` must be total
        > (*@ measure m *) let m = function [] -> assert false | _ -> 1
        measure: this cannot be part of a measure
          «assert false» this can fail, loop or have an effect
          the measure `m` must be total
        > (*@ measure m *) let m xs = List.hd xs + 1
        measure: this cannot be part of a measure
          «List.hd» this function is not known to be total
          the measure `m` must be total
        > (*@ measure m *) let m = function [] -> 0 | r :: _ -> !r
        measure: this cannot be part of a measure
          «[]» this can hold a function, an exception or something mutable
          the measure `m` must be total
        > (*@ measure m *) let m = function [] -> 0 | _ -> read_int ()
        measure: this cannot be part of a measure
          «read_int ()» this can fail or have an effect, or a proof cannot follow it
          the measure `m` must be total
        > let k = read_int () (*@ measure m *) let m = function [] -> 0 | _ -> k
        measure: this cannot be part of a measure
          «k» this is neither a parameter nor a literal
          the measure `m` must be total
        > let rec spin n = spin n + 1 (*@ measure m *) let m = function [] -> 0 | _ -> spin 0
        measure: this cannot be part of a measure
          «spin n» this call must be on a part of the argument that a pattern took out
          the measure `m` must be total
        > (*@ measure m *) let m = function [x; y] -> x = y | _ -> true let b = m [succ; pred]
        type: this has type `int -> int`, but `int` is expected
          «succ» this is `int -> int`
          «m» `int` is expected because of this
          an argument may be missing
    "#]],
    );
}

#[test]
fn each_file_of_the_library_can_be_checked_against_its_signatures() {
    let sources = library::names().map(|module| (library::source(&module).unwrap().text, module));
    for (text, module) in sources.filter(|(text, _)| text.contains("(*@ val")) {
        let program = compile(&text).unwrap();
        assert_eq!(program.entries.len(), text.matches("(*@ val").count(), "{module}");
    }
}
