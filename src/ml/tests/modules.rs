//! Interfaces, signatures and functors: what they refuse, and what they leave to clients.

use expect_test::expect;

use super::{check_rejected, compile_all, run};

fn entries(files: &[(&str, &str)]) -> Vec<String> {
    compile_all(files, None).unwrap().entries.into_iter().map(|entry| entry.name).collect()
}

#[test]
fn a_module_must_fit_its_signature() {
    let texts = [
        "module M : sig val x : int end = struct end",
        "module M : sig val x : int end = struct let x = \"a\" end",
        "module M : sig val f : 'a -> 'a end = struct let f x = x + 1 end",
        "module M : sig val r : 'a list ref end = struct let r = ref [] end",
        "module M : sig type t = A | B end = struct type t = B | A end",
        "module M : sig type t val x : t end = struct type t = int let x = 1 end let y = M.x + 1",
        "module M : sig type t = private A end = struct type t = A end let x = M.A",
        "module S = Set.Make (struct type t = int end)",
        "module type S = sig end module type T = S with type t = int",
        "module M = struct end module N = M (M)",
        "let f m = let module M = (val m) in ()",
    ];
    check_rejected(
        &texts,
        expect![[r#"
            > module M : sig val x : int end = struct end
            type: the module lacks the value `x`
              «x» its signature requires it
            > module M : sig val x : int end = struct let x = "a" end
            type: the signature says `x : int`, but it is `string`
              «int» the definition does not fit this
              «x» this is `string`
            > module M : sig val f : 'a -> 'a end = struct let f x = x + 1 end
            type: the signature says `f : 'a -> 'a`, but it is `int -> int`
              «'a -> 'a» the definition does not fit this
              «f» this is `int -> int`
            > module M : sig val r : 'a list ref end = struct let r = ref [] end
            type: the signature says `r : 'a list ref`, but it is `'a list ref`
              «'a list ref» the definition does not fit this
              «r» this is `'a list ref`
              its type variables cannot be generalised, as it is computed
            > module M : sig type t = A | B end = struct type t = B | A end
            type: the signature's `M.t` has other constructors or fields than the module's
              «t» it is declared here
            > module M : sig type t val x : t end = struct type t = int let x = 1 end let y = M.x + 1
            type: this has type `M.t`, but `int` is expected
              «M.x» this is `M.t`
              «t» `M.t` comes from here
              «+» `int` is expected because of this
            > module M : sig type t = private A end = struct type t = A end let x = M.A
            type: the type `M.t` is private
              «M.A» only its own module can make or change its values
            > module S = Set.Make (struct type t = int end)
            type: the module lacks the value `compare`
              «struct type t = int end» this does not fit the functor's parameter
            > module type S = sig end module type T = S with type t = int
            type: the signature has no type `t`
              «t» this constrains it
            > module M = struct end module N = M (M)
            type: this module is given to one that is not a functor
              «M» here
            > let f m = let module M = (val m) in ()
            type: the type of this first-class module is not known
              «m» `'a` is expected
              name its module type, as in `(module M : S)`
        "#]],
    );
}

#[test]
fn labels_tags_and_abstract_types_are_checked() {
    let texts = [
        "let f ~first ~last = last - first + 0 let x = f ~frist:1 ~last:2",
        "let f ~first x = x + first let x = f 1 2 3",
        "let f ~first x = x + first let x = f 1 + 2",
        "let f = function `A -> 1 let x = f `B",
        "let r = ref [] let f (type a) (x : a) = r := [x]",
        "let f : 'a. 'a -> 'a = fun x -> x + 1",
        "type _ t = I : int t | B : bool t let f : type a. a t -> a = function I -> true | B -> true",
        "let rec x = x + 1",
        "let () = Printf.printf \"%d %a\" 1 2",
    ];
    check_rejected(
        &texts,
        expect![[r#"
            > let f ~first ~last = last - first + 0 let x = f ~frist:1 ~last:2
            type: this function has no parameter `~frist`
              «f» this is `first:int -> last:int -> int`
              «1» it is given here
              did you mean `~first`?
            > let f ~first x = x + first let x = f 1 2 3
            type: this function takes no more arguments without a label
              «f» this is `first:int -> int -> int`
              «2» this has none
              write `~first:` before it
            > let f ~first x = x + first let x = f 1 + 2
            type: this has type `first:int -> int`, but `int` is expected
              «f 1» this is `first:int -> int`
              «+» `int` is expected because of this
              the argument `~first` may be missing
            > let f = function `A -> 1 let x = f `B
            type: this has type `[> `B ]`, but `[< `A ]` is expected
              «`B» this is `[> `B ]`
              only one of them allows the tag `B
            > let r = ref [] let f (type a) (x : a) = r := [x]
            type: this has type `a`, but `'a` is expected
              «x» this is `a`
              the type `a` would be known outside its function
            > let f : 'a. 'a -> 'a = fun x -> x + 1
            type: this has type `'a`, but `int` is expected
              «x» this is `'a`
              «'a» `'a` comes from here
              «+» `int` is expected because of this
            > type _ t = I : int t | B : bool t let f : type a. a t -> a = function I -> true | B -> true
            type: this has type `bool`, but `int` is expected
              «true» this is `bool`
              «int» `int` is expected because of this
            > let rec x = x + 1
            type: `let rec` cannot compute a value from itself
              «x + 1» this needs what is being defined
            > let () = Printf.printf "%d %a" 1 2
            type: this has type `int`, but `out_channel -> 'a -> unit` is expected
              «2» this is `int`
              «"%d %a"» `out_channel -> 'a -> unit` is expected because of this
        "#]],
    );
}

#[test]
fn with_an_interface_the_entries_are_its_exports() {
    let text = "let hidden x = 1 / x let used x = x let shown x = used x";
    assert_eq!(entries(&[("a.ml", text)]), ["hidden", "shown"]);
    let interface = "val used : int -> int val shown : int -> int";
    assert_eq!(entries(&[("a.ml", text), ("a.mli", interface)]), ["used", "shown"]);
    let asked = compile_all(&[("a.ml", text), ("a.mli", interface)], Some("hidden")).unwrap();
    assert_eq!(asked.entries[0].name, "hidden");
}

#[test]
fn a_functor_that_the_file_leaves_to_clients_gets_any_argument() {
    let functor = "module F (X : sig val n : int end) = struct let f x = x / X.n end";
    let program = compile_all(&[("a.ml", functor)], None).unwrap();
    assert_eq!(run(&program, "F.f", &[0, 1]), "division at «x / X.n»: this can divide by zero");
    let applied = format!("{functor} module M = F (struct let n = 2 end)");
    assert_eq!(entries(&[("a.ml", &applied)]), ["M.f"]);
    let ordered = "module S = Set.Make (struct type t = int let compare a b = a / b end)";
    assert_eq!(entries(&[("a.ml", ordered)]), [""; 0]);
}

#[test]
fn no_run_invents_a_value_of_an_abstract_type() {
    let text = "type t = int let one = 1 let divide x t = x / t";
    let interface = "type t val one : t val divide : int -> t -> int";
    let program = compile_all(&[("a.ml", text), ("a.mli", interface)], None).unwrap();
    assert_eq!(run(&program, "divide", &[1, 0]), "open(unspecified)");
}

#[test]
fn a_module_that_has_only_an_interface_is_assumed_not_to_fail() {
    let files = [("a.ml", "let main n = B.log n"), ("b.mli", "val log : int -> unit")];
    assert_eq!(compile_all(&files, None).unwrap().assumptions, ["`B.log` does not fail"]);
}
