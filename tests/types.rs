//! `lqc types`: what it says of each definition, and that what it says can be pasted back.

mod harness;

use expect_test::{Expect, expect};
use harness::Folder;

fn types(name: &str, source: &str) -> String {
    let ran = Folder::new().with(name, source).lqc(&["types", "--timeout=600", name]);
    assert_eq!(ran.code, Some(0), "{}", ran.transcript());
    ran.stdout
}

/// Adds each line as a signature, unless it is a comment or the source has that signature already.
fn paste_back(source: &str, types: &str) {
    let is_new = |line: &&str| {
        let name = line.split(" : ").next().unwrap();
        !line.starts_with("(*") && !source.contains(&format!("val {name} :"))
    };
    let signatures: String =
        types.lines().filter(is_new).map(|line| format!("(*@ val {line} *)\n")).collect();
    let folder = Folder::new().with("a.ml", format!("{source}\n{signatures}"));
    let ran = folder.lqc(&["check", "--timeout=600", "--jobs=1", "a.ml"]);
    assert_eq!(ran.code, Some(0), "{signatures}{}", ran.transcript());
}

fn check(source: &str, expected: Expect) {
    let types = types("a.ml", source);
    expected.assert_eq(&types);
    paste_back(source, &types);
}

#[test]
fn the_types_of_each_safe_example_check_as_signatures() {
    let examples = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let paths = examples.map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "ml"));
    let sources = sources.filter(|path| !path.ends_with("sum_strict.ml"));
    let sources = sources.map(|path| std::fs::read_to_string(path).unwrap());
    let safe: Vec<String> = sources.filter(|source| !source.contains("(* fails: ")).collect();
    assert!(safe.len() > 5);
    for source in safe {
        let types = types("a.ml", &source);
        paste_back(&source, &types);
    }
}

#[test]
fn a_result_is_described_though_nothing_is_asserted() {
    check(
        "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
         let max x y = if x > y then x else y
         let rec append xs ys = match xs with [] -> ys | x :: r -> x :: append r ys
         let rec range a b = if a >= b then [] else a :: range (a + 1) b
         let is_positive x = x > 0
         let safe_div x y = if y = 0 then None else Some (x / y)
         let rec split = function [] -> ([], []) | x :: r -> let a, b = split r in (x :: b, a)
         let square x = x * x
         let seven = 3 + 4",
        expect![[r#"
            sum : n:int -> {v:int | v >= 0 && v >= n}
            max : x:'a -> y:'a -> {v:'a | v >= x && v >= y}
            append : xs:'a list -> ys:'a list -> {v:'a list | len v = len xs + len ys}
            range : a:int -> b:int -> {v:{v:int | v >= a && v < b} list | len v >= b - a}
            is_positive : x:int -> {v:bool | v = (x > 0)}
            safe_div : x:int -> y:int -> {v:int option | (v is None ==> y = 0) && (v is Some ==> y <> 0)}
            split : xs:'a list -> {v:'a list * 'a list | len (fst v) + len (snd v) = len xs && len (snd v) >= len (fst v) - 1 && len (snd v) <= len (fst v)}
            square : x:int -> {v:int | v = x * x}
            seven : {v:int | v = 7}
        "#]],
    );
}

#[test]
fn a_precondition_prevents_each_failure() {
    check(
        "let div x y = x / y
         let get a i = a.(i)
         let rec nth l n = match l with [] -> assert false | x :: r -> if n = 0 then x else nth r (n - 1)
         let rec zip a b = match a, b with [], [] -> [] | x :: r, y :: s -> (x, y) :: zip r s
         let total a n = let s = ref 0 in for i = 0 to n - 1 do s := !s + a.(i) done; !s
         let force o = match o with Some x -> x + 1
         let ratio (a, b) = a / b
         let table = Array.make (1 + Random.int 9) 0
         let look i = table.(i)",
        expect![[r#"
            div : x:int -> y:{v:int | v <> 0} -> int
            get : a:'a array -> i:{v:int | v >= 0 && v < len a} -> 'a
            nth : l:'a list -> n:{v:int | v >= 0 && v < len l} -> 'a
            zip : a:'a list -> b:{v:'b list | len v = len a} -> {v:('a * 'b) list | len v = len a}
            total : a:int array -> n:{v:int | v <= len a} -> int
            force : o:{v:int option | v is Some} -> {v:int | v = Some.1 o + 1}
            ratio : {v:int * int | snd v <> 0} -> int
            table : {v:int array | len v > 0 && len v <= 9}
            look : i:{v:int | v >= 0 && v < len table} -> int
        "#]],
    );
}

#[test]
fn an_exception_is_listed_where_no_precondition_fits() {
    check(
        "let first = function [] -> failwith \"empty\" | x :: _ -> x
         let find k l = List.assoc k l
         let rec all_positive = function [] -> () | x :: r -> assert (x > 0); all_positive r
         let div x y = x / y
         let div_or_zero x y = try div x y with Division_by_zero -> 0",
        expect![[r#"
            first : xs:'a list -> 'a raises (Failure when len xs = 0)
            find : k:'a -> l:('a * 'b) list -> 'b raises Not_found
            all_positive : xs:int list -> unit raises (Assert_failure when len xs > 0)
            div : x:int -> y:int -> int raises (Division_by_zero when y = 0)
            div_or_zero : x:int -> y:int -> int
        "#]],
    );
}

#[test]
fn a_caller_that_lets_a_failure_through_takes_the_precondition_away() {
    check(
        "let get a i = a.(i)
         let follow a i = get a (get a i)
         let main n = if n > 0 && n < 100 then ignore (follow (Array.make n 0) 0)",
        expect![[r#"
            get : a:'a array -> i:int -> 'a raises (Invalid_argument when i < 0 || i >= len a)
            follow : a:int array -> i:int -> int raises Invalid_argument
            main : n:int -> unit
        "#]],
    );
}

#[test]
fn a_type_holds_in_every_state_and_for_every_callback() {
    check(
        "let counter = ref 0
         let next () = incr counter; !counter
         let fresh = let c = ref 0 in fun () -> incr c; !c
         let make () = let c = ref 0 in fun () -> incr c; !c
         let succeeds f = try f (); 1 with _ -> 0
         let bump a b = a := 1; b := 2; !a",
        expect![[r#"
            counter : int ref
            next : unit -> int
            fresh : unit -> int
            make : unit -> unit -> int
            succeeds : f:(unit -> 'a) -> {v:int | v >= 0 && v <= 1}
            bump : a:int ref -> b:int ref -> int
        "#]],
    );
}

#[test]
fn a_signature_keeps_the_uses_of_a_polymorphic_function_typed() {
    check(
        "let larger x y = if x > y then x else y
         let largest a b c = larger a (larger b c)
         let same x = x
         let word = same \"a\"
         module Stack = struct
           type t = { depth : int }
           let deeper v = { depth = v.depth + 1 }
         end",
        expect![[r#"
            larger : x:'a -> y:'a -> {v:'a | v >= x && v >= y}
            largest : a:int -> b:int -> c:int -> {v:int | v >= a && v >= b && v >= c}
            same : x:'a -> 'a
            word : {v:string | len v = 1}
            Stack.deeper : v':t -> {v:t | v.depth = v'.depth + 1}
        "#]],
    );
}

#[test]
fn what_cannot_be_pasted_is_a_comment() {
    let source = "(*@ val half : {v:int | v >= 0} -> int *)
         let half n = n / 2
         let below n = half (n - 1)
         let any () = half (read_int ())
         let hook = ref (fun () -> ())
         let fire () = !hook ()";
    expect![[r#"
        half : {v:int | v >= 0} -> int
        below : n:{v:int | v > 0} -> {v:int | 2 * v < n && 2 * v >= n - 2}
        (* any : unit -> {v:int | v >= 0}; it may fail, and no precondition was found that prevents that *)
        hook : (unit -> unit) ref
        (* fire : unit -> unit; it may call a function that is not known here, which may fail *)
    "#]].assert_eq(&types("a.ml", source));
}

#[test]
fn c_gets_invariants_and_contracts() {
    let source = "int twice(int n) {
  int total = 0;
  for (int i = 0; i < n; i++) total += 2;
  return total;
}
int main(int count) { return count > 0 ? twice(count) : 0; }
";
    expect![[r#"
        twice : requires n > 0; ensures \result == 2 * n;
        loop at line 3 : 2 * i == total && total >= 0 && n > 0 && i <= n
        main : ensures \result >= 0 && \result >= count;
    "#]]
    .assert_eq(&types("a.c", source));
}

#[test]
fn labels_are_kept() {
    check(
        "let share ~total ~among:n = total / n
         let step ?(by = 1) x = x / by
         let first ?start () = match start with Some n -> n | None -> 0
         let apply ~(f : x:int -> int) = f ~x:1
         let hide x ~x:y = x + y",
        expect![[r#"
            share : ~total:int -> ~among:{v:int | v <> 0} -> int
            step : ?by:{v:int | v <> 0} -> x:int -> int
            first : ?start:int -> unit -> int
            apply : ~f:(x:int -> int) -> int
            hide : x:int -> ~x:y:int -> {v:int | v = x + y}
        "#]],
    );
}

#[test]
fn types_are_the_source_s_where_the_core_has_others() {
    check(
        "module M : sig type t val zero : t end = struct type t = int let zero = 0 end
         type _ e = I : int -> int e
         let zero = M.zero
         let pair x = (M.zero, x)
         let size y = function `A -> [y] | `B (_ : int) -> []
         let last b = Bytes.get b (Bytes.length b - 1)
         let wide (a : int32) (b : nativeint) = (a, b)
         let unwrap (I n) = n
         let later x = lazy x
         module F (X : sig val n : int end) = struct let get () = X.n end
         module A = F (struct let n = 1 end)",
        expect![[r#"
            M.zero : {v:int | v = 0}
            zero : M.t
            pair : x:'a -> M.t * 'a
            size : y:'a -> [< `A | `B of int ] -> {v:'a | v = y} list
            last : b:{v:bytes | len v > 0} -> char
            wide : a:int32 -> b:nativeint -> int32 * nativeint
            (* unwrap : t:int e -> {v:int | v = I.1 t}; a signature cannot state such a condition on this type *)
            later : x:'a -> 'a lazy_t
            (* A.n : {v:int | v = 1}; this is about one application of a functor *)
            (* A.get : unit -> {v:int | v = 1}; this is about one application of a functor *)
        "#]],
    );
}

fn verdict(implementation: &str, interface: Option<&str>) -> String {
    let folder = Folder::new().with("a.ml", implementation);
    let folder = interface.into_iter().fold(folder, |folder, text| folder.with("a.mli", text));
    let told = folder.lqc(&["check", "--timeout=600", "--jobs=1", "a.ml"]).transcript();
    let is_telling = |line: &&str| {
        ["error", "warning", "exit", "╭─[", "assum"].iter().any(|mark| line.contains(mark))
    };
    told.lines().filter(is_telling).map(|line| format!("{}\n", line.trim())).collect()
}

#[test]
fn an_interface_may_hold_signatures() {
    let source = "let rec count = function [] -> 0 | _ :: r -> 1 + count r
                  module M = struct let half ~of_:n = n / 2 let none () = [1] end";
    let interface = |result: &str| {
        format!(
            "(*@ type nat = {{v:int | v >= 0}} *)\n(*@ measure count *)\nval count : 'a list -> int
             module M : sig
               val half : of_:int -> int
               (*@ val half : ~of_:n:nat -> {{v:{result} | v <= n}} *)
               val none : unit -> int list
               (*@ val none : unit -> {{v:int list | count v = 1}} *)
             end"
        )
    };
    let verdicts =
        ["nat", "{v:int | v > 0}", "natural"].map(|it| verdict(source, Some(&interface(it))));
    expect![[r#"
        a.ml: SAFE (2 checks proved, assuming no integer overflow)
        exit 0
        error[postcondition]: `M.half` can break its signature
        ╭─[ a.ml:2:41 ]
        exit 1
        error[name]: the type `natural` is not defined
        ╭─[ a.mli:6:48 ]
        exit 2
    "#]]
    .assert_eq(&verdicts.concat());
}

#[test]
fn a_signature_is_checked_or_said_not_to_be() {
    let functor = |form: &str| {
        format!(
            "module F (X : sig val n : int end) = struct
               (*@ {form} get : unit -> {{v:int | v > 0}} *)
               let get () = X.n
             end\n"
        )
    };
    let sources = [
        functor("val"),
        functor("assume val"),
        functor("val") + "module A = F (struct let n = 1 end) let main () = ()",
        functor("val") + "let main () = ()",
        "(*@ val f : int -> int *)\nlet f x = (object method x = x end)#x\nlet main () = ()"
            .to_owned(),
    ];
    expect![[r#"
        error[postcondition]: `F.get` can break its signature
        ╭─[ a.ml:3:20 ]
        exit 1
        a.ml: SAFE (0 checks proved, assuming no integer overflow)
        assumed: `F.get : unit -> {v:int | v > 0}`
        exit 0
        a.ml: SAFE (1 check proved, assuming no integer overflow)
        exit 0
        warning[signature]: this signature is not checked
        ╭─[ a.ml:2:20 ]
        a.ml: SAFE (0 checks proved, assuming no integer overflow)
        exit 0
        warning[skipped]: `f` is skipped: lqc does not model objects
        ╭─[ a.ml:2:11 ]
        warning[signature]: this signature is not checked
        ╭─[ a.ml:1:5 ]
        a.ml: SAFE (0 checks proved, assuming no integer overflow)
        exit 0
    "#]]
    .assert_eq(&sources.map(|source| verdict(&source, None)).concat());
}
