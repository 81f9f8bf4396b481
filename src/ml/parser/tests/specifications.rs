use super::{accepted, read, without_spans};
use crate::ml::syntax::*;

#[test]
fn a_parameter_has_a_name_and_may_have_a_label() {
    let parsed = accepted("a.mli", "(*@ val f : a:t -> ~b:{v:[`A | `B] | p v} -> ?c:t -> t *)");
    let SpecificationKind::Value(signature) = &parsed.specifications[0].kind else { panic!() };
    let (mut ty, mut found) = (&signature.ty, Vec::new());
    while let TypeKind::Arrow(label, from, to) = &ty.kind {
        let TypeKind::Labelled(name, _) = &from.kind else { panic!() };
        found.push(match label {
            Label::Positional => name.text.to_string(),
            Label::Named(label) => format!("~{} {}", label.text, name.text),
            Label::Optional(label) => format!("?{} {}", label.text, name.text),
        });
        ty = to;
    }
    assert_eq!(found, ["a", "~b b", "?c c"]);
}

#[test]
fn implication_is_the_loosest_operator() {
    let texts = ["a ==> v is A || is ==> c", "a ==> (((v is A) || is) ==> c)"];
    let [bare, grouped] = texts.map(|text| {
        without_spans(accepted("a.ml", &format!("(*@ qualif {text} *)")).specifications)
    });
    assert_eq!(bare, grouped);
}

#[test]
fn gospel_is_passed_over_with_one_warning() {
    let comments = [
        r"r = f x requires x > 0 /\ x < 9 ensures r = old x",
        "a, b = split ~at [n : integer] s raises Not_found -> false",
        "push x q modifies q",
        "ensures forall i. 0 <= i -> p i",
        "raises Empty -> q.view = empty",
        "predicate sorted (a : int array) = true",
        "function rec fact (n : integer) : integer",
        "axiom a : true",
        "open Set",
        "mutable model view : 'a seq invariant true",
        "type 'a t model size : integer",
        "val ghost : int -> int r = ghost x ensures r > x",
        "val ghost : int -> int (*@ r = ghost x ensures r > x *)",
        "val ghost : int -> int *) (*@ r = ghost x ensures r > x",
        "type t *) (*@ r = f x *) (*@ axiom a : true",
    ];
    for comment in comments {
        let parsed =
            accepted("a.mli", &format!("(*@ {comment} *) (*@ val own : int *) (*@ {comment} *)"));
        let codes: Vec<_> = parsed.warnings.iter().map(|warning| &*warning.code).collect();
        assert_eq!((codes, parsed.specifications.len()), (vec!["gospel"], 1), "{comment}");
    }
}

#[test]
fn a_slip_is_an_error_even_beside_gospel() {
    let slips = [
        "vall f : int -> int",
        "vall f int",
        "vall pure : int",
        "val f int",
        "val f int raises Exit",
        "val f : int ->",
        "f : int -> int raises Exit",
        "assume f : int",
        "val f : {v:int | v > 0} -> int requires v > 1",
        "type nat = {v:int | v >}",
        "type t val f : int",
        "open M val f : int",
        "measure",
        "qualif v >",
    ];
    for slip in slips {
        for other in ["", "(*@ axiom a : true *)"] {
            assert_eq!(read("a.ml", &format!("(*@ {slip} *) {other}")).errors.len(), 1, "{slip}");
        }
    }
    for alone in ["type t", "nat = int", "raises Exit"] {
        assert_eq!(read("a.ml", &format!("(*@ {alone} *)")).errors.len(), 1, "{alone}");
    }
}
