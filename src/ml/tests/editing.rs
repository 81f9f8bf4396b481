use expect_test::expect;

use super::parse_all;
use crate::ml::editing::{classify, names_in_scope, phrase_end};

#[test]
fn tokens_have_classes_in_unfinished_text() {
    let text = "let x = Some 1.5 (* a *) (*@ qualif v > 0 *) ^ \"open";
    let shown =
        classify(text).into_iter().map(|(range, class)| format!("{class:?} {}\n", &text[range]));
    expect![[r#"
        Keyword let
        Name x
        Symbol =
        Capitalised Some
        Number 1.5
        Comment (* a *)
        Specification (*@ qualif v > 0 *)
        Symbol ^
        Text "open
    "#]]
    .assert_eq(&shown.collect::<String>());
}

#[test]
fn a_phrase_ends_at_its_own_double_semicolon() {
    assert_eq!(phrase_end("1 + 1;; 2;;"), Some(7));
    assert_eq!(phrase_end("\";;\" (* ;; *)"), None);
    assert_eq!(phrase_end("module M = struct begin end;; "), None);
    assert_eq!(phrase_end("module M = struct 1;; end;;"), Some(27));
}

#[test]
fn names_in_scope_leave_out_what_is_private() {
    let parsed =
        parse_all(&[("test.ml", "module M = struct type t = A let f = 1 end let mine = 2")]);
    let names = |module: &[&str]| names_in_scope(&[&parsed[0]], module);
    assert_eq!(names(&["M"]), ["A", "f"]);
    assert_eq!(
        names(&["Char"]),
        [
            "chr",
            "code",
            "compare",
            "equal",
            "escaped",
            "hash",
            "lowercase_ascii",
            "seeded_hash",
            "unsafe_chr",
            "uppercase_ascii"
        ]
    );
    let has = |name: &str| names(&[]).contains(&name.to_owned());
    assert_eq!(
        ["mine", "M", "List", "abs", "f", "digit"].map(has),
        [true, true, true, true, false, false]
    );
}
