//! Preprocessing, annotations, and the places that come through them.

use std::fs;
use std::path::Path;

use expect_test::{Expect, expect};

use super::{messages, place, read, read_as};
use crate::anf::CheckKind;
use crate::c::{Options, Rejection, Translation};

/// Lists the inputs and the checks, but for those of overflow.
fn check_places(outcome: Result<Translation, Rejection>, expected: Expect) {
    let Ok(Translation { program, .. }) = &outcome else { panic!("{}", messages(&outcome)) };
    let checks = program.checks.iter().filter(|check| check.kind != CheckKind::Overflow);
    let checks = checks.map(|check| (check.span, check.kind.code()));
    let mut places: Vec<_> =
        program.inputs.iter().map(|site| (site.span, "input")).chain(checks).collect();
    places.sort();
    let line = |(span, what): &(_, &str)| format!("{what} {}\n", place(&program.sources, *span));
    expected.assert_eq(&places.iter().map(line).collect::<String>());
}

#[test]
fn places_are_those_that_the_user_wrote() {
    let text = "#include <assert.h>
#include <stdlib.h>
#define assume(e) if (!(e)) exit(-1)
#define N (2 + 3)
#define ANY() any()
#define HALF(x) (1 / x)
#line 900 \"elsewhere.c\"
int any(void);
int main(int   argc) {
\tint a[N], /* é */  x = (char) any( ),  unset;
  assume(any() < N);   a[ x ] = N /  unset + ANY();
  assert(x <
         any()); x = HALF(x) + N % x;
  //@ assert a[1] < N;
}";
    check_places(
        read(text),
        expect![[r#"
            input 9:16 `argc`
            input 10:6 `a[N]`
            input 10:32 `any( )`
            input 10:41 `unset`
            input 11:10 `any()`
            bounds 11:24 `a[ x ]`
            division 11:33 `N /  unset`
            input 11:46 `ANY()`
            assert 12:3 `assert(x <          any())`
            input 13:10 `any()`
            division 13:22 `HALF(x)`
            division 13:32 `N % x`
            assert 14:7 `assert a[1] < N`
        "#]],
    );
}

#[test]
fn a_preprocessed_file_keeps_its_own_places() {
    let text = "# 1 \"gone.c\"\n#pragma once\nint main(int unix) {\n# 70 \"gone.c\"\n  /*@ assert \\true; assert\n unix; */ return 1 / unix; }";
    check_places(
        read_as(Path::new("test.i"), text, &Options::default()),
        expect![[r#"
            input 3:14 `unix`
            assert 5:7 `assert \true`
            assert 5:21 `assert  unix`
            division 6:18 `1 / unix`
        "#]],
    );
    let unexpanded = read_as(Path::new("test.i"), "#include <assert.h>\n", &Options::default());
    expect![[r#"
        preprocessor 1:1 `#include <assert.h>`: a preprocessed file cannot contain `#include`
    "#]]
    .assert_eq(&messages(&unexpanded));
}

#[test]
fn faulty_annotations_and_directives_are_reported() {
    let bodies = [
        "//@ assert 1",
        "//@ assert 1; check 2;",
        "//@ assert \\forall int i; i == i;",
        "//@ assert 1 ==> 2;",
        "//@ loop invariant 1;",
        "//@{ a documentation group\nchar *text = \"//@ assert 0\";",
        "#define X //@ assert 0;",
        "#error stop here",
        "#include \"missing.h\"",
        "#if 1",
    ];
    let outcomes = bodies.map(|body| messages(&read(&format!("int main(void) {{\n{body}\n}}\n"))));
    expect![[r#"
        syntax 2:1 `//@ assert 1`: this annotation must end with `;`
        syntax 2:1 `//@ assert 1; check 2;`: expected `assert` after `;`
        unsupported 2:1 `//@ assert \forall int i; i == i;`: lqc does not support `\forall` in an annotation
        unsupported 2:1 `//@ assert 1 ==> 2;`: lqc does not support `==>` in an annotation: write `!a || b`
        annotation 2:1 `//@ loop invariant 1;`: this annotation is ignored
        accepted
        syntax 2:11 `//@ assert 0;`: an annotation cannot follow a directive
        preprocessor 2:1 `#error stop here`: #error stop here
        preprocessor 2:1 `#include "missing.h"`: missing.h: No such file or directory
        preprocessor 2:1 `#if 1`: unterminated #if
    "#]].assert_eq(&outcomes.concat());
}

#[test]
fn headers_and_definitions_are_found_whatever_their_names() {
    let root = tempfile::tempdir().unwrap();
    let [own, other] = ["-o $(own) \"x\"", "@other"].map(|name| root.path().join(name));
    for (folder, name, text) in [
        (&own, "beside.h", "\nint beside(int n) { return ONE / n; }"),
        (&own, "cycle.h", "#include \"cycle.h\"\n#include \"cycle.h\""),
        (&own, "annotated.h", "void f(void) { /*@ assert 0; */ }"),
        (&other, "far.h", "#define FAR beside"),
    ] {
        fs::create_dir_all(folder).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
    let mut options =
        Options { include_directories: vec![other], definitions: vec!["ONE=1".into()] };
    let path = own.join("-unsaved.c");
    let outcome = read_as(
        &path,
        "#include \"beside.h\"\n#include <far.h>\nint main(int n) { FAR(n); }",
        &options,
    );
    let program = &outcome.as_ref().unwrap().program;
    assert_eq!(
        Path::new(&program.sources.file(program.checks[0].span.file).name),
        own.join("beside.h")
    );
    check_places(
        outcome,
        expect![[r#"
        input 3:14 `n`
        division 2:28 `ONE / n`
    "#]],
    );

    let mut outcomes = ["cycle", "annotated"]
        .map(|name| read_as(&path, &format!("#include \"{name}.h\""), &options))
        .to_vec();
    options.definitions.push("@flags".into());
    outcomes.push(read_as(&path, "", &options));
    expect![[r#"
        preprocessor 1:1 `#include "cycle.h"`: includes are nested more than 200 deep: a file probably includes itself
        unsupported 1:16 `/*@ assert 0; */`: lqc does not support `//@ assert` in an included file: use `assert` there
        usage: `-D @flags` does not start with the name of a macro
    "#]].assert_eq(&outcomes.iter().map(messages).collect::<String>());
}

#[test]
fn preprocessing_stops_at_its_limits() {
    let mut text = format!("#define M0 \"{}\"\n", "x".repeat(1 << 16));
    text.extend((1..12).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)));
    expect![[r#"
        limit: this file expands to more than 32 MiB
    "#]]
    .assert_eq(&messages(&read(&(text + "M11"))));
}
