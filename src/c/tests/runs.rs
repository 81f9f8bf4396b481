//! How runs end where a compiled program would say nothing: failures, and undefined behaviour.

use expect_test::{Expect, expect};

use super::{budget, place, program};
use crate::anf::CheckSet;
use crate::anf::interpret::{Code, Datum, Ending, Machine, Settings};

/// Runs each entry point of each program, with every check on, on these inputs.
fn check(programs: &[(&str, &[i128])], expected: Expect) {
    let mut lines = String::new();
    for (text, inputs) in programs {
        let program = program(text);
        let (code, inputs) =
            (Code::new(&program), Vec::from_iter(inputs.iter().copied().map(Datum::Int)));
        for (number, entry) in program.entries.iter().enumerate() {
            let mut machine = Machine::new(&code, Settings::new(CheckSet::ALL, 100_000), &budget());
            let ending = match machine.run(number, &mut inputs.iter(), &mut ()) {
                Ending::Failed(failure) => {
                    format!(
                        "{}: {}",
                        place(&program.sources, failure.span(&program)),
                        program.check(failure.check).message
                    )
                }
                other => format!("{other:?}"),
            };
            lines += &format!("{}: {ending}\n", entry.name);
        }
    }
    expected.assert_eq(&lines);
}

#[test]
fn arithmetic_fails_or_is_left_open() {
    check(
        &[
            ("int main(int n) { return 1 / n; }", &[0]),
            ("int main(void) { return 1 % 0; }", &[]),
            ("int main(int n) { return n + 1; }", &[2147483647]),
            ("int main(int a, int b) { return a % b; }", &[-2147483648, -1]),
            ("int main(int n) { return 3 << n; }", &[30]),
            ("int main(int n) { return n << 31; }", &[1]),
            ("int main(void) { return 1 << 31; }", &[]),
            ("int main(int n) { return 1u << n; }", &[32]),
            ("int main(int n) { return n * 1e30; }", &[1]),
        ],
        expect![[r#"
            main: 1:26 `1 / n`: this can divide by zero
            main: 1:25 `1 % 0`: this can divide by zero
            main: 1:26 `n + 1`: this can overflow
            main: 1:33 `a % b`: this can overflow
            main: 1:26 `3 << n`: this can overflow
            main: 1:26 `n << 31`: this can overflow
            main: 1:25 `1 << 31`: this can overflow
            main: Open(Unspecified)
            main: Open(Unspecified)
        "#]],
    );
}

#[test]
fn an_index_stays_within_its_own_array() {
    check(
        &[
            ("int main(int i) { int a[2][2] = {0}; return a[0][i]; }", &[2]),
            ("int main(int i) { int a[2][2] = {0}, *row = a[1]; return row[i]; }", &[-1]),
            (
                "int main(int i) { struct { int x; } s[2] = {0}; int *p = &s[0].x; return p[i]; }",
                &[1],
            ),
            (
                "int main(int i) { struct { int a[3]; } s[2] = {0}, *p = s; return p[i].a[0]; }",
                &[2],
            ),
            ("int main(void) { int x = 0, *p = &x; return p[1]; }", &[]),
            ("int main(unsigned long i) { int a[2] = {0}; return a[i]; }", &[u64::MAX as i128]),
            ("int main(int n) { int a[n]; }", &[-1]),
            ("int main(void) { char a[2] = \"ab\"; return strlen(a); }", &[]),
            ("int main(void) { int a[2]; memset(a, 0, 12); }", &[]),
            ("int main(void) { int a[2]; scanf(\"%d\", &a[2]); }", &[0]),
        ],
        expect![[r#"
            main: 1:45 `a[0][i]`: this index can be outside its array
            main: 1:58 `row[i]`: this index can be outside its array
            main: 1:74 `p[i]`: this index can be outside its array
            main: 1:67 `p[i]`: this index can be outside its array
            main: 1:45 `p[1]`: this index can be outside its array
            main: 1:52 `a[i]`: this index can be outside its array
            main: 1:25 `n`: the length of this array can be negative
            main: 1:43 `strlen(a)`: this string can lack its terminator
            main: 1:28 `memset(a, 0, 12)`: this size can be greater than its array
            main: 1:40 `&a[2]`: this index can be outside its array
        "#]],
    );
}

#[test]
fn null_and_dangling_pointers_fail() {
    check(
        &[
            ("int *p; int main(void) { return *p; }", &[]),
            ("void (*f)(void); int main(void) { f(); }", &[]),
            ("int *f(int x) { return &x; } int main(void) { return *f(1); }", &[]),
            ("int main(void) { int *p; { int x = 1; p = &x; } return *p; }", &[]),
            ("int main(void) { int *p; for (;;) { int x = 1; p = &x; break; } return *p; }", &[]),
            ("int main(void) { int x = 1, *p = &x; for (int i = 0; i < 2; i++) { int y = *p; p = &y; } }", &[]),
            ("int main(void) { return *({ int x = 1; &x; }); }", &[]),
            (
                "struct s { int x; }; int *kept; void keep(struct s *p) { kept = &p->x; }
                 void f(void) { struct s own = {1}; keep(&own); } int main(void) { f(); return *kept; }",
                &[],
            ),
        ],
        expect![[r#"
            main: 1:33 `*p`: this pointer can be null
            main: 1:35 `f()`: this pointer can be null
            main: 1:54 `*f(1)`: this can point to a variable that no longer exists
            main: 1:56 `*p`: this can point to a variable that no longer exists
            main: 1:72 `*p`: this can point to a variable that no longer exists
            main: 1:76 `*p`: this can point to a variable that no longer exists
            main: 1:25 `*({ int x = 1; &x; })`: this can point to a variable that no longer exists
            main: 2:96 `*kept`: this can point to a variable that no longer exists
        "#]],
    );
}

#[test]
fn other_undefined_behaviour_is_left_open() {
    check(
        &[
            ("int main(void) { int *p; return *p; }", &[]),
            ("int main(void) { int *p; int unused = *p; }", &[]),
            ("int main(void) { int *p; return p != 0; }", &[]),
            ("int *f(void); int main(void) { return !f(); }", &[]),
            ("int main(void) { char *p = \"text\"; *p = 0; }", &[]),
            ("int main(void) { char *p = \"text\", *q = \"text\"; return p == q; }", &[]),
            ("int main(void) { int x, y; return &x < &y; }", &[0, 0]),
            ("int main(void) { int a[1], b[1]; return a + 1 == b; }", &[]),
            ("int main(void) { int a[3] = {0}; memcpy(a, a + 1, 8); }", &[]),
            ("int main(void) { int a[3]; memset(a, 0, 5); }", &[]),
            ("int *f(int *); void g(int *); int main(void) { int x = 0; g(f(&x)); }", &[0]),
        ],
        expect![[r#"
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: Open(Unspecified)
            main: 1:34 `memcpy(a, a + 1, 8)`: the two sides of this copy can overlap
            main: Open(Unspecified)
            main: Open(Unspecified)
        "#]],
    );
}

#[test]
fn a_function_with_no_body_gives_anything_and_writes_through_its_pointers() {
    check(
        &[
            ("void f(void *); int main(void) { int x = 0; f(&x); assert(x == 0); }", &[1]),
            (
                "void f(int *); int main(void) { int a[2] = {0}; f(a + 1); assert(a[0] == 0); }",
                &[1],
            ),
            (
                "void f(int *); int main(void) { int a[2][1] = {0}, *p = a[1]; f(p); assert(!a[0][0] && *p); }",
                &[1],
            ),
            (
                "void f(const int *); int main(void) { const int x = 0, *p = &x; f(p); assert(x == 0); }",
                &[],
            ),
            (
                "int main(void) { int a[2] = {0}; scanf(\"%d\", &a[1]); assert(a[0] == 0 && a[1] == 7); }",
                &[7],
            ),
            ("_Noreturn void die(void); int main(void) { die(); assert(0); }", &[]),
            ("extern int outside; int main(void) { assert(outside == 0); }", &[1]),
            ("int main(void) { return rand(); }", &[-1]),
            ("int main(int n) { __VERIFIER_assume(n > 0); reach_error(); }", &[0]),
            ("void reach_error(void) {} int main(void) { reach_error(); }", &[]),
            ("int main(int argc, char **argv) { assert(argv[0][0] != 'a'); }", &[1, 97, 0]),
            ("int main(void) { if (getchar() < 0) assert(getchar() < 0); }", &[-1, 97]),
        ],
        expect![[r#"
            main: 1:52 `assert(x == 0)`: this assertion can fail
            main: 1:59 `assert(a[0] == 0)`: this assertion can fail
            main: Finished
            main: Finished
            main: Finished
            main: Finished
            main: 1:38 `assert(outside == 0)`: this assertion can fail
            main: LeftOut(Contract)
            main: LeftOut(Assumption)
            main: 1:44 `reach_error()`: this error can be reached
            main: 1:35 `assert(argv[0][0] != 'a')`: this assertion can fail
            main: Finished
        "#]],
    );
}

#[test]
fn a_pointer_fails_when_it_is_followed_and_not_before() {
    check(
        &[
            ("int m[2][3]; int main(void) { int *end = m[2]; }", &[]),
            (
                "int m[2][3]; int main(void) { int (*rows)[3] = m, *end = rows[2]; return *end; }",
                &[],
            ),
            ("int m[2][2][2]; int main(void) { int *p = m[0][2]; return *p; }", &[]),
            ("int main(int n) { int *p = 0; assert(p + n == 0); }", &[0]),
            ("int main(int n) { int *p = 0; assert(p + n == 0); }", &[1]),
            ("int main(int n) { int *p = 0; p += n; return *p; }", &[1]),
        ],
        expect![[r#"
            main: Finished
            main: 1:74 `*end`: this index can be outside its array
            main: 1:59 `*p`: this index can be outside its array
            main: Finished
            main: Open(Unspecified)
            main: 1:46 `*p`: this pointer can be null
        "#]],
    );
}

#[test]
fn a_run_rests_on_no_order_but_the_compilers() {
    let with = |body| {
        format!("int g, a[2]; int f(int n) {{ return g += n; }}\nint main(int n) {{ {body} }}")
    };
    let [plain, calls, indexed] =
        ["assert(g + f(n) > 9);", "assert(f(n) - f(n) > 9);", "a[g] = 1 + f(n);"].map(with);
    check(
        &[(&plain, &[0]), (&plain, &[1]), (&calls, &[1]), (&indexed, &[1])],
        expect![[r#"
        main: 2:19 `assert(g + f(n) > 9)`: this assertion can fail
        main: Open(Unspecified)
        main: 2:19 `assert(f(n) - f(n) > 9)`: this assertion can fail
        main: Open(Unspecified)
    "#]],
    );
}

#[test]
fn annotations_read_as_in_acsl() {
    check(
        &[
            ("int main(int i) { /*@ assert 0 <= i < 10; */ }", &[50]),
            (
                "#define IN(x) 0 <= x < 10\nint main(int i) { /*@ assert !(IN(i)) && (0 <= i) < 10; */ }",
                &[50],
            ),
            ("int main(int i) { /*@\n @ assert i ==\n @ 1;\n @*/ }", &[0]),
            (
                "#define NEVER if (0)\nint main(int i) { NEVER /*@ assert 1; */ i = 1; assert(i); }",
                &[0],
            ),
            ("int main(int i) { if (i) here: /*@ assert 1; */ i = 1; assert(i); }", &[0]),
            ("#line 70\nint main(void) { assert(__LINE__ != 70); }", &[]),
        ],
        expect![[r#"
            main: 1:23 `assert 0 <= i < 10`: this assertion can fail
            main: Finished
            main: 2:4 `assert i ==  @ 1`: this assertion can fail
            main: 2:49 `assert(i)`: this assertion can fail
            main: 1:56 `assert(i)`: this assertion can fail
            main: 2:18 `assert(__LINE__ != 70)`: this assertion can fail
        "#]],
    );
}

#[test]
fn a_value_that_was_never_given_is_an_input() {
    check(
        &[
            ("int main(void) { goto in; { int x = 1; in: assert(x == 1); } }", &[2]),
            (
                "int main(void) { for (int i = 0; i < 2; i++) { int x; if (i) assert(x == 1); x = 1; } }",
                &[0, 2],
            ),
            ("int f(void) {} int main(void) { assert(f() == 0); }", &[1]),
            ("int f(void) {} int main(void) { f(); }", &[]),
        ],
        expect![[r#"
            main: 1:44 `assert(x == 1)`: this assertion can fail
            main: 1:62 `assert(x == 1)`: this assertion can fail
            main: 1:33 `assert(f() == 0)`: this assertion can fail
            main: Finished
        "#]],
    );
}

#[test]
fn a_library_is_entered_at_each_function_that_nothing_else_uses() {
    check(
        &[
            (
                "int half(int n) { return 2 / n; } int f(int n) { return half(n + 1); } int g(int n) { return 1 / n; }",
                &[0],
            ),
            (
                "int odd(int); int even(int n) { return !n || odd(n - 1); } int odd(int n) { return n && even(n - 1); }",
                &[3],
            ),
            ("int last(int n, int a[n]) { return a[n]; }", &[2]),
            ("int corner(int n, int m, int a[n][m]) { return a[0][m]; }", &[1, 2]),
            ("int second(int *a) { return a[1]; }", &[1]),
            ("struct s { int x; }; void f(struct s *p) { assert(p->x); }", &[0]),
        ],
        expect![[r#"
            f: Finished
            g: 1:94 `1 / n`: this can divide by zero
            even: Finished
            odd: Finished
            last: 1:36 `a[n]`: this index can be outside its array
            corner: 1:48 `a[0][m]`: this index can be outside its array
            second: 1:29 `a[1]`: this index can be outside its array
            f: 1:44 `assert(p->x)`: this assertion can fail
        "#]],
    );
}
