//! The witness of a C counterexample compiles, and fails where and why the report says.

mod harness;

use harness::Folder;

/// Each program is written with one statement to a line, so that a line tells them apart.
fn refute_with(flags: &[&str], programs: &[(&str, &str)]) {
    for (source, reason) in programs {
        let folder = Folder::new().with("a.c", source.replace("; ", ";\n"));
        let arguments = ["check", "--timeout=120", "--format=json", "--witness=w.c", "a.c"];
        let report = folder.lqc(&[&arguments, flags].concat()).json();
        let failure = &report["diagnostics"][0];
        let is_refuted = report["verdict"] == "unsafe" && folder.path("w.c").exists();
        assert!(
            is_refuted && failure["message"].to_string().contains(reason),
            "{source}\n{report}"
        );
        if let Some(ran) = folder.run_for_real("w.c") {
            assert!(ran.reports_c_failure(failure), "{source}\n{failure}\n{}", ran.transcript());
        }
    }
}

fn refute(reason: &str, programs: &[&str]) {
    refute_with(&[], &programs.iter().map(|source| (*source, reason)).collect::<Vec<_>>());
}

#[test]
fn an_index_is_held_to_its_own_array() {
    refute(
        "outside its array",
        &[
            "int main(void) { int a[2][3] = {0}; int *p = a[0]; return p[3]; }",
            "struct s { int n; int a[2]; }; int main(void) { struct s t[2] = {0}, *p = t; int i = 2; return p->a[i]; }",
            "struct v { int n; int a[3]; }; int f(const struct v *p) { return p->a[p->n]; }",
            "int a[2][2]; int get(int *p, int i) { p += i; return *p; } int main(void) { get(a[0], 1); get(a[1], 0); get(a[1], -1); }",
            "struct s { int x; } t[2][2]; int main(void) { struct s *p = t[0]; return (p + 2)->x & 0; }",
            "int main(void) { int n = 2, i = 0; int m[n][n]; m[i++][n] = 1; }",
            "int corner(int n, int m[n][n]) { return m[0][0]; }",
            "inline int pick(int i) { int a[2] = {0}; return a[i]; }",
            "int scanf(const char *, ...); int main(void) { int i = 0, a[2] = {0}; (scanf)(\"%d\", &i); return a[i]; }",
        ],
    );
    refute("negative", &["int f(int n) { int none[n - n]; int a[n]; return 0; }"]);
}

#[test]
fn a_load_counts_though_its_value_does_not() {
    refute("null", &["int main(void) { int *p = 0; (void)*p; return 0; }"]);
    refute(
        "no longer exists",
        &[
            "static void leak(int x, int **out) { *out = &x; } int main(void) { int *p; leak(0, &p); return *p & 0; }",
            "int main(void) { int x = 1, *p = &x; for (int i = 0; i < 2; i++) { int y = 0; y = *p; p = &y; } }",
        ],
    );
}

#[test]
fn arithmetic_that_the_compiler_folds_is_tested() {
    refute_with(
        &["--checks=overflow,division"],
        &[
            ("int main(void) { return (char)(2147483647 + 1); }", "overflow"),
            ("int f(register int n) { if (n < 0) -n; return 0; }", "overflow"),
            ("int f(long n) { return n++ & 0; }", "overflow"),
            ("int f(unsigned char n) { n /= n; return 0; }", "zero"),
        ],
    );
}

#[test]
fn a_variable_gets_its_value_wherever_it_begins() {
    refute(
        "zero",
        &[
            "int nd(void); int main(void) { switch (nd()) { int x, y; case 0: x = y = 0; case 1: return 1 / (x != 77 || y != 3); } return 0; }",
            "int main(void) { goto l; int x = 1, a[2] = {0}; l: return 1 / (x != 77 || a[1] != 5); }",
            "extern const int far; int f(void) {} int main(void) { extern short near[2]; int x = x & 7; return 1 / (far != 7 || near[1] != 2 || f() != 4 || x != 5); }",
        ],
    );
}

#[test]
fn a_function_with_no_body_gives_and_writes_what_it_did() {
    refute(
        "zero",
        &[
            "void fill(int *p, int n); static void wrap(int *p) { fill(p + 1, 2); } int main(void) { int a[2][3] = {0}; wrap(a[1]); return 1 / (a[1][2] - 77); }",
            "struct s { int a[2]; }; struct s pass(struct s); int main(void) { struct s z = {0}; struct s x = pass(pass(z)); return 1 / (x.a[1] - 77); }",
            "struct s { char c; short a[2][2]; } t[3]; void get(void *); int main(void) { get(t + 1); return 1 / (t[2].a[1][0] != 77 || t[0].c != 1); }",
            "int nd(void);\n#define TWICE (nd() == 1 && nd() == 2)\nint f(int (*g)(int)) { return 1 / !(TWICE && g(0) == 9); }",
        ],
    );
}

#[test]
fn a_call_that_breaks_a_contract_of_the_library_fails() {
    let headers = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";
    let programs = [
        ("char s[4]; scanf(\"%s\", s);", "may not fit"),
        ("int n; scanf(\"%ld\", &n);", "for an argument of type"),
        ("char s[4]; fgets(s, 9, stdin);", "greater than its array"),
        ("char s[2] = \"ab\"; printf(\"%s\", s);", "terminator"),
        ("char s[4]; sprintf(s, \"%d\", rand());", "may not fit"),
        ("char s[8] = \"abc\"; strcpy(s + 1, s);", "overlap"),
        ("fclose(fopen(\"a\", \"r\"));", "null"),
        ("puts(getenv(\"A\"));", "null"),
        ("return atoi(strchr(argv[0], '=') + 1);", "null"),
        ("if (argc == 2) return 1 / (atoi(argv[1]) - 417);", "zero"),
        ("int a, b; if (scanf(\"%d%d\", &a, &b) == 2 && b) return a % b;", "least integer"),
    ];
    for (body, reason) in programs {
        refute(reason, &[&format!("{headers}int main(int argc, char **argv) {{ {body} }}")]);
    }
    refute("outside its array", &["int first(int n, int a[n]) { return a[0]; }"]);
}

#[test]
fn a_report_shows_values_as_c_writes_them() {
    let source = "struct s { int n; char name[4]; };
        int f(char *text, int *row, struct s *one, struct s copy, int *none) { return *none; }
        int main(void) {
          char text[8] = \"abc\"; int row[3] = {1, 2, 3}; struct s one = {7, \"x\"};
          return f(text + 1, row + 2, &one, one, 0);
        }";
    let report = Folder::new().with("a.c", source).lqc(&["check", "a.c"]).stdout;
    let one = "{.n = 7, .name = \"x\"}";
    assert!(
        report.contains(&format!("f(\"bc\", {{1, 2, 3}} + 2, &{one}, {one}, NULL)")),
        "{report}"
    );
}
