use super::{accepted, check_shapes, shape};
use crate::ml::syntax::*;

fn expression(text: &str) -> Expr {
    match &accepted("a.ml", text).items[0].kind {
        ItemKind::Expression(expression) => expression.clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn operators_group_as_in_ocaml() {
    let lines = "
        a - b - c * d ** e ** f ≡ (a - b) - (c * (d ** (e ** f)))
        a - b - c ≢ a - (b - c)
        a :: b + c :: d @ e ≡ (a :: ((b + c) :: d)) @ e
        a := b, c || d && e = f ≡ a := (b, (c || (d && (e = f))))
        a, b, c ≢ (a, b), c
        - a ** b ≡ ( ** ) (( ~- ) a) b
        - f x ≡ ( ~- ) (f x)
        f -1 ≡ ( - ) f 1
        !a.b ≡ (!a).b
        f a ## b.c ## d ≡ f (( ## ) (( ## ) a (b.c)) d)
        a + b [@mark] * c ≡ (a + b) * c
        a = b [@mark] * c ≡ a = (b * c)
        a + r.f <- b := c ≡ a + (r.f <- (b := c))
        a :: b ≡ ( :: ) (a, b)
        lazy a + assert b ≡ (lazy a) + (assert b)";
    check_shapes("a.ml", "let _ =", lines);
}

#[test]
fn open_ended_forms_reach_as_far_as_in_ocaml() {
    let lines = "
        if a then if b then c else d ≡ if a then (if b then c else d)
        if a then b else c, d; e ≡ (if a then b else (c, d)); e
        if a then let x = b in c; d ≡ if a then (let x = b in c; d)
        a + match b with A -> c; d | B -> e ≡ a + (match b with A -> (c; d) | B -> e)
        try a with A -> try b with B -> c | C -> d ≡ try a with A -> (try b with B -> c | C -> d)
        [fun x -> a; b] ≡ [(fun x -> (a; b))]
        let x = a in let y = b in c; |> f ≡ let x = a in ((let y = b in c) |> f)
        a; [@@inline] let y = b ≡ a let y = b
        fun x -> function A -> a ≢ fun x -> (function A -> a)
        fun x y -> a ≢ fun x -> fun y -> a";
    check_shapes("a.ml", "let _ =", lines);
}

#[test]
fn sugar_is_spelt_out() {
    let lines = r"
        a.(i) <- x ≡ Array.set a i x
        a.{i} ≡ Bigarray.Array1.get a i
        a.{i, j} <- x ≡ Bigarray.Array2.set a i j x
        a.{i, j, k, l} ≡ Bigarray.Genarray.get a [|i; j; k; l|]
        a.%(i) ≡ ( .%() ) a i
        a.M.%[i; j] <- x ≡ M.( .%[;..]<- ) a [|i; j|] x
        M.[a] ≡ let open M in [a]
        M.N.{ a } ≡ let open! M.N in { a = a }
        f ~a ?b ~(c : t) ≡ f ~a:a ?b:b ~c:(c : t)
        f ~a ≢ f ?a
        fun ~a ?b ?(c : t = 1) -> a ≡ fun ~a:a ?b:b ?c:((c : t) = 1) -> a
        fun (type a b) -> x ≡ fun (type a) (type b) -> x
        let* a and+ b in c ≡ let* a = a and+ b = b in c
        let f x : t = a in f ≡ let f = fun x -> (a : t) in f
        let f x = function A -> a in f ≡ let f = fun x -> function A -> a in f
        let x : t :> u = a in x ≡ let x = ((a : t) :> u) in x
        { M.a : t; b } ≡ { M.a = (a : t); b = b }
        \#x + été ≡ x + e\u{301}te\u{301}
        let[@a] x = (a [@b [|1|]]) [@@c: t] in x [@@@d] ≡ let x = a in x";
    check_shapes("a.ml", "let _ =", &lines.replace(r"\u{301}", "\u{301}"));
}

#[test]
fn patterns_group_as_in_ocaml() {
    let lines = "
        a :: b :: c, d | e as f -> x ≡ ((((a :: (b :: c)), d) | e) as f) -> x
        a as b, c -> x ≡ (a as b), c -> x
        A B c :: `D e -> x ≡ (A (B c)) :: (`D e) -> x
        exception A b | lazy c -> x ≡ (exception (A b)) | (lazy c) -> x
        a :: b [@mark] :: c -> x ≡ (a :: b) :: c -> x
        ( :: ) (a, b) -> x ≡ a :: b -> x
        M.[a] -> x ≡ M.([a]) -> x
        { a : t; _ } -> x ≡ { a = (a : t) } -> x
        'z' .. 'a' -> x ≡ 'a' .. 'z' -> x
        A (type t) (b : t) -> . ≢ A (b : t) -> .";
    check_shapes("a.ml", "let _ = function", lines);
}

#[test]
fn types_and_modules_group_as_in_ocaml() {
    let lines = "
        val f : a * b list -> c -> d as 'e ≡ val f : ((a * (b list)) -> (c -> d)) as 'e
        val f : x:a * b -> ?y:c -> d ≡ val f : x:(a * b) -> (? y : c -> d)
        val f : x:a -> b ≢ val f : a -> b
        type t = A of a * b ≢ type t = A of (a * b)
        type (+!'a, ! -'b) t ≡ type (+'a, -'b) t
        type +'a t ≢ type -'a t
        type t = A : 'a. 'a -> t ≡ type t = | A : 'a -> t
        type t = u = private A ≢ type t = u = A
        type t := u ≢ type nonrec t = u
        module F (X : S) () : T ≡ module F : functor (X : S) -> functor () -> T
        module F : S -> T with type t = u ≡ module F : functor (_ : S) -> (T with type t = u)
        module rec A : S with type t = u and B : s ≡ module rec A : (S with type t = u) and B : s";
    check_shapes("a.mli", "", lines);
    let lines = "
        module F (X : S) : T = G (X) () ≡ module F = functor (X : S) -> (((G (X)) ()) : T)
        module M = F (val m : S) ≡ module M = F ((val (m : (module S))))
        let _ = (module M : S) ≡ let _ = ((module M) : (module S))
        external f : t = {x|c|x} \"d\" ≡ external f : t = \"c\"";
    check_shapes("a.ml", "", lines);
}

#[test]
fn effect_is_a_name_outside_a_handler() {
    let text =
        "let effect effect = match effect with effect -> effect | Some effect, { effect } -> 1";
    assert_eq!(
        shape("a.ml", text),
        shape("a.ml", &text.replace("effect", "other")).replace("other", "effect")
    );
    let ExprKind::Match(_, cases) = expression("match a with effect Get x, k -> b").kind else {
        panic!()
    };
    assert!(
        matches!(&cases[0].pattern.kind, PatternKind::Unmodelled(it) if it.what == "effect handlers")
    );
}

#[test]
fn what_is_not_modelled_is_named_and_placed() {
    let cases = [
        (
            "objects",
            "object (self : 'a) inherit [t] c 1 as up val! mutable n = 0 method set x = n <- x initializer self#set {< n >} end",
        ),
        ("objects", "(new M.c 1)#m"),
        ("the extension `%a.if`", "[%a.if: [ `B ] * [%c]]"),
        ("the extension `%sql`", "{%sql q|select |} ]|q}"),
        ("the extension `%lwt`", "let%lwt x = a in b; c"),
        ("the extension `%lwt`", "a ;%lwt b"),
        ("the extension `%lwt`", "let open%lwt M in b"),
        ("the extension `%lwt`", "match%lwt[@mark] a with _ -> b"),
    ];
    for (what, text) in cases {
        let whole = format!("first; {text}");
        let ExprKind::Block(before, last) = expression(&whole).kind else { panic!("{text}") };
        let ExprKind::Unmodelled(found) = last.kind else { panic!("{text}") };
        assert_eq!((before.len(), &*found.what, &whole[found.span.range()]), (1, what, text));
    }
    let text = "class virtual ['a] c ?x : [`A] -> [t] d = let y = x in fun z -> e and f = (g : h)
        class type i = object ('s) inherit j method private m : 'a. 'a -> < n : #k; .. > end
        let%test _ = a module type%e S = T [%%f let x = 1]";
    let shown = |item: &Item| match &item.kind {
        ItemKind::Classes(names, it) => format!("{} {}", names.len(), it.what),
        ItemKind::Unmodelled(it) => it.what.replace("the extension ", ""),
        other => panic!("{other:?}"),
    };
    let items: Vec<_> = accepted("a.ml", text).items.iter().map(shown).collect();
    assert_eq!(items, ["2 classes", "1 class types", "`%test`", "`%e`", "`%f`"]);
}

#[test]
fn only_the_outer_span_has_the_parentheses() {
    let text = "(begin assert (a) end)";
    let found = expression(text);
    assert_eq!([found.span, found.outer].map(|span| &text[span.range()]), ["assert (a)", text]);
}

#[test]
fn directive_lines_and_comments_are_passed_over() {
    let text = "#!/usr/bin/env ocaml\nlet x =\n# 7 \"b.mly\" (*\n1 (* {%e|*)|} {a|*)|a} '\"' *)";
    assert_eq!(shape("a.ml", text), shape("a.ml", "let x = 1"));
}

#[test]
fn modules_are_listed_and_constructors_are_not() {
    let text = "open A module X = B.Inner (C) (struct include D end)
        module type S = E.S with module M = F and type t = G(H).t
        module type T = module type of I
        let f (module Own : J.S) = function K.(Some r) -> r.L.field, (module M), Leaf, Own_file.x
        let _ = [%e N.x] exception Failed = O.Failed
        (*@ val f : {v:P.t | v is Q.Node && Branch.1 v > 0} raises Exit *)";
    let used = accepted("own_file.ml", text).modules_used.concat();
    assert_eq!(used, "ABCDEFGHIJKLMNOPQ");
    assert_eq!(accepted("a.mli", "module X = Alias open Other").modules_used, ["Alias", "Other"]);
}
