use expect_test::expect;

use super::{accepted, errors, read};

#[test]
fn errors_say_what_was_expected() {
    let texts = [
        "let f x = (x + 1\nlet g = 2 +\nlet h = 3 in\ntype t = | 1",
        "let f x = if x then a; b else c",
        "let x = Some 1 2",
        "let x = `A 1 2",
        "let f x = x <- 1",
        "let f s = s.[0] <- 'a'",
        "type t = A if true then ()",
        "type T = A",
        "let f = function 1 .. 2 -> 0",
        "let f = function -'a' -> 0",
        "let f (x : (int, int)) = x",
        "let f (module M : sig end) = 1",
        "let x = 12ab",
        "let λ = 1",
        "let x = [%e 1",
        "let x = 1 [@a",
        "#use \"b.ml\";;",
        "val x : int",
        "module M = struct let x = 1",
        "module rec M = struct end",
        "class c = object method m end",
    ];
    let shown = texts.map(|text| errors("a.ml", text).join("\n") + "\n");
    expect![[r#"
        expected `)`, found `let` «let»
        expected an expression, found `type` «type»
        expected a capitalised name, found `1` «1»
        expected a definition, found `else` «else»
        a constructor is applied to one expression «2»
        a constructor is applied to one expression «2»
        `<-` assigns to a field or to an array's element «x»
        a string cannot be changed «s.[0] <-»
        an expression cannot directly follow a definition «if»
        expected a type's name, in lower case, found `T` «T»
        only characters can form a range «1 .. 2»
        only a number can have a sign, which is `-` or `+` «-'a'»
        expected a type's name after these arguments «(int, int)»
        a first-class module's type is a name, and any `with type t = ...` «sig end»
        this is not a number «12ab»
        the character `λ` (U+03BB) is not OCaml «λ»
        expected `]`, found the end of the text «»
        expected a definition, found an attribute that is never closed «[@»
        lqc does not support toplevel directives «#»
        expected a definition, found `val` «val»
        expected `end`, found the end of the text «»
        expected `:` and the recursive module's type, found `=` «=»
        expected `=`, found `end` «end»
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn an_interface_resumes_at_the_next_declaration() {
    let text = "val a : ->\nval b : M.t\nlet c = 1\nval d : int";
    let wanted = ["expected a type, found `->` «->»", "expected a declaration, found `let` «let»"];
    assert_eq!(errors("a.mli", text), wanted);
    assert_eq!(read("a.mli", text).items.len(), 2);
}

#[test]
fn length_is_not_nesting() {
    let shapes = [
        ("let _ = ", "let open M in let x = a in b; ", "c"),
        ("let _ = ", "let%e x = a in ", "c"),
        ("let _ = [", "a; ", "]"),
        ("let _ = f ", "~a b ", ""),
        ("let _ = function ", "| A -> b ", ""),
        ("let _ = function 0 ", "| 1 ", "-> b"),
        ("type t = ", "| A ", ""),
        ("class c = object ", "method m = 1 ", "end"),
    ];
    for (before, repeated, after) in shapes {
        assert_eq!(
            accepted("a.ml", &[before, &repeated.repeat(5_000), after].concat()).items.len(),
            1
        );
    }
}

#[test]
fn every_kind_of_nesting_has_the_limit() {
    let shapes = [
        ("let _ = ", "(", "a", ")"),
        ("let _ = ", "a :: ", "a", ""),
        ("let _ = ", "", "a", " + a"),
        ("let _ = ", "", "a", ".f"),
        ("let _ = ", "", "a", " ## a"),
        ("let _ = ", "! ", "a", ""),
        ("let _ = ", "let x = ", "a", " in x"),
        ("let _ = ", "let x = a in ", "a", "; |> f"),
        ("let _ = ", "let* x = a in ", "a", ""),
        ("let _ = ", "fun x -> function A -> ", "a", ""),
        ("let _ = ", "{ ", "a", " with f }"),
        ("let f ", "x ", "= a", ""),
        ("let _ = function ", "a :: ", "a -> a", ""),
        ("let _ = function ", "A ", "a -> a", ""),
        ("let _ = function a ", "as a ", "-> a", ""),
        ("type t = ", "a -> ", "a", ""),
        ("type t = ", "", "a", " list"),
        ("type t = ", "[ `A of ", "a", " ]"),
        ("type t = ", "< m : ", "a", " >"),
        ("module M = ", "struct include ", "M", " end"),
        ("module M = ", "", "F", " (M)"),
        ("module F ", "() ", "= M", ""),
        ("module type S = ", "sig include ", "S", " end"),
        ("module type S = ", "", "S", " with type t = u"),
        ("class c = ", "(", "d", ")"),
        ("class type c = ", "object inherit ", "d", " end"),
    ];
    let check = move || {
        for (start, before, inner, after) in shapes {
            let nest = |depth| [start, &before.repeat(depth), inner, &after.repeat(depth)].concat();
            accepted("a.ml", &nest(900));
            let codes: Vec<_> =
                read("a.ml", &nest(2_100)).errors.into_iter().map(|it| it.code).collect();
            assert_eq!(codes, ["limit"], "{before}{after}");
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn text_that_is_cut_anywhere_is_read_or_rejected_with_a_place() {
    let text = "module F (X : S with type t := [< `A > `A ]) = struct type _ t += C : { f : 'a. 'a } -> u t
        let ( .%{;..}<- ) ?(é = 0x1p1) ~l:(lazy #t) = let* x and+ y in M.(x.N.%[y] :> < m : t; .. >)
        class c = object method m = {< n = [%e {%f|g|}] >} end external e : t = {|e|} [@@a] end
        (*@ val f : ~x:{v:t | A.1 v is B} -> t raises (E when x) *) (*@ r = f x requires x *)";
    accepted("a.ml", text);
    for (at, _) in text.char_indices() {
        for part in [&text[..at], &text[at..], &format!("{} *)", &text[..at])] {
            let is_placed = |span: Option<crate::source::Span>| part.get(span?.range());
            assert!(read("a.ml", part).errors.iter().all(|it| is_placed(it.span()).is_some()));
        }
    }
}
