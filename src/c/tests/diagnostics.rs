//! What is rejected, warned of and assumed.

use expect_test::{Expect, expect};

use super::{messages, read};
use crate::source::MAX_NESTING;

fn check(programs: &[&str], expected: Expect) {
    expected.assert_eq(&programs.iter().map(|text| messages(&read(text))).collect::<String>());
}

/// Each text is the body of a `main`.
fn check_bodies(bodies: &[&str], expected: Expect) {
    let programs: Vec<String> =
        bodies.iter().map(|body| format!("int main(int n) {{\n{body}\n}}")).collect();
    check(&programs.iter().map(String::as_str).collect::<Vec<_>>(), expected);
}

#[test]
fn unsupported_constructs_are_named() {
    check_bodies(
        &[
            "int *p = malloc(4);",
            "union { int i; float f; } u;",
            "struct { int bit : 1; } s;",
            "struct { int n, rest[]; } s;",
            "struct {} s;",
            "long double x;",
            "_Complex double z;",
            "unsigned __int128 wide;",
            "return n ?: 1;",
            "struct __attribute__((packed)) s { char c; int i; } s = {0}; return s.i + sizeof s;",
            "_Atomic int a;",
            "pthread_create(0, 0, 0, 0);",
            "setjmp(0);",
            "fork();",
            "atexit(0);",
            "qsort(&n, 1, 4, 0);",
            "__builtin_popcount(n);",
            "char *p = (char *)&n;",
            "return (long)&n;",
            "void *p = &n; p++;",
            "void *p = &n; char *c = p;",
            "void f(int **); int *p = &n; f(&p);",
            "void f(int (*)(int)); f(main);",
            "int f(void); int (*p)(void) = f;",
            "int *p; { p = &(int){1}; } return *p;",
            "char c; memcpy(&n, &c, 1);",
            "memset(&n, n, 4);",
            "printf(\"%1$d\", n);",
            "asm(\"nop\");",
            "return _Generic(n, int: 1);",
            "return L'x';",
            "int a[2] = {[0 ... 1] = 1};",
            "int a[1L << 41];",
            "struct { char c; int i; } __attribute__((packed)) s; return sizeof s;",
            "int x __attribute__((cleanup(main)));",
        ],
        expect![[r#"
            unsupported 2:10 `malloc(4)`: lqc does not support the heap (`malloc`)
            unsupported 2:27 `u`: lqc does not support unions
            unsupported 2:25 `s`: lqc does not support bit-fields
            unsupported 2:27 `s`: lqc does not support structs with an array of no fixed length
            unsupported 2:11 `s`: lqc does not support empty structs
            unsupported 2:13 `x`: lqc does not support `long double` numbers
            unsupported 2:17 `z`: lqc does not support complex numbers
            unsupported 2:19 `wide`: lqc does not support `__int128` and the extended floating types
            unsupported 2:11 `:`: lqc does not support `?:` with no middle operand
            unsupported 2:75 `sizeof s`: lqc does not support the size of a type that is packed, aligned or incomplete
            unsupported 2:13 `a`: lqc does not support atomic types
            unsupported 2:1 `pthread_create(0, 0, 0, 0)`: lqc does not support threads (`pthread_create`)
            unsupported 2:1 `setjmp(0)`: lqc does not support non-local jumps (`setjmp`)
            unsupported 2:1 `fork()`: lqc does not support other processes (`fork`)
            unsupported 2:1 `atexit(0)`: lqc does not support handlers (`atexit`)
            unsupported 2:1 `qsort(&n, 1, 4, 0)`: lqc does not support this function of the standard library (`qsort`)
            unsupported 2:1 `__builtin_popcount(n)`: lqc does not support `__builtin_popcount`
            unsupported 2:11 `(char *)&n`: lqc does not support converting `int *` to `char *`
            unsupported 2:8 `(long)&n`: lqc does not support conversions between pointers and integers
            unsupported 2:15 `p++`: lqc does not support arithmetic on `void *`
            unsupported 2:11 `&n`: lqc does not support `void *` standing for more than one type (`int` and `char`)
            unsupported 2:32 `&p`: lqc does not support giving a function with no body a pointer to a function or to another pointer
            unsupported 2:25 `main`: lqc does not support giving a function with no body a pointer to a function or to another pointer
            unsupported 2:31 `f`: lqc does not support pointers to `f`, which has no body of its own
            unsupported 2:16 `(int){1}`: lqc does not support keeping the address of a compound literal
            unsupported 2:9 `memcpy(&n, &c, 1)`: lqc does not support `memcpy` between objects of different types
            unsupported 2:1 `memset(&n, n, 4)`: lqc does not support `memset` of `int` with this byte
            unsupported 2:1 `printf("%1$d", n)`: lqc does not support `%1$` in a format
            unsupported 2:1 `asm`: lqc does not support inline assembly
            unsupported 2:8 `_Generic(n, int: 1)`: lqc does not support `_Generic`
            unsupported 2:8 `L'x'`: lqc does not support wide characters and character constants of several bytes
            unsupported 2:13 `[0 ... 1]`: lqc does not support ranges in initialisers
            unsupported 2:6 `[1L << 41]`: lqc does not support arrays of more than 2^40 elements
            unsupported 2:61 `sizeof s`: lqc does not support the size of a type that is packed, aligned or incomplete
            unsupported 2:22 `cleanup`: lqc does not support the `cleanup` attribute here
        "#]],
    );
}

#[test]
fn only_what_can_be_reached_is_rejected() {
    check(
        &[
            "union u { int i; } global; long double f(union u *); void unused(void) { malloc(1); } int main(void) {}",
            "void used(void) { free(0); } int main(void) { used(); }",
            "int size = sizeof(union { int i; }); int main(void) { return size; }",
            "int unused;",
            "extern int a[]; int main(void) { return a[0]; }",
            "__attribute__((constructor)) void early(void) {} int main(void) {}",
        ],
        expect![[r#"
            unchecked 1:59 `unused`: `unused` is never called, so it was not checked
            unsupported 1:19 `free(0)`: lqc does not support the heap (`free`)
            unsupported 1:12 `sizeof(union { int i; })`: lqc does not support unions
            unchecked: this file defines no function to check
            unsupported 1:41 `a[0]`: lqc does not support arrays of unknown length
            unsupported 1:16 `constructor`: lqc does not support the `constructor` attribute here
        "#]],
    );
}

#[test]
fn invalid_programs_are_rejected() {
    check_bodies(
        &[
            "int count; return cuont;",
            "return NULL;",
            "return n\n",
            "return n +;",
            "return “n”;",
            "int n;",
            "goto nowhere;",
            "twice: twice:;",
            "break;",
            "case 1:;",
            "switch (n) { case n:; }",
            "const int c = 1; c++;",
            "n + 1 = 2;",
            "return &1;",
            "return *n;",
            "return n.x;",
            "return n();",
            "return main(1, 2);",
            "return 1.5 % 2;",
            "struct { int x; } s = {1}; return s;",
            "int a[1] = {1, 2};",
            "int a[-1];",
            "goto in; int a[n]; in:;",
            "static int s = n; return s;",
            "return 99999999999999999999;",
            "_Static_assert(sizeof(int) == 8, \"\");",
        ],
        expect![[r#"
            name 2:19 `cuont`: `cuont` is not declared (did you mean `count`?)
            name 2:8 `NULL`: `NULL` is not declared (add `#include <stddef.h>`)
            syntax 4:1 `}`: expected `;` before `}`
            syntax 2:11 `;`: `;` cannot stand here
            syntax 2:8 `“n”`: the character `“` (U+201C) cannot stand in C code
            type 2:5 `n`: `n` is declared twice in this block
            type 2:6 `nowhere`: there is no label `nowhere` in this function
            type 2:8 `twice`: the label `twice` is defined twice
            type 2:1 `break`: this `break` is outside any loop
            type 2:1 `case 1`: this label is outside any `switch`
            type 2:19 `n`: this must be an integer constant
            type 2:18 `c`: this is constant, and cannot be assigned to
            syntax 2:7 `=`: expected `;` before `=`
            type 2:8 `&1`: this value has no address
            type 2:9 `n`: expected a pointer or an array, not `int`
            type 2:10 `x`: `int` has no member `x`
            type 2:8 `n`: expected a function, but this is `int`
            type 2:8 `main(1, 2)`: this function takes 1 argument, not 2
            type 2:8 `1.5`: expected an integer, but this is `double`
            type 2:35 `s`: expected `int`, but this is `struct {...}`
            type 2:16 `2`: the object has no room for this initialiser
            type 2:7 `-1`: the length of this array is negative
            type 2:14 `a[n]`: a jump goes past the declaration of this variable-length array
            type 2:16 `n`: `n` is not a constant
            type 2:8 `99999999999999999999`: this integer is too large for its type
            type 2:16 `sizeof(int) == 8`: this static assertion fails
        "#]],
    );
    check(
        &[
            "int main(void) { return f(1); } int f(long a) { return a; }",
            "int main(void) {} int main(void) {}",
            "int x; long x; int main(void) {}",
            "int main(void) {",
        ],
        expect![[r#"
            type 1:25 `f(1)`: this call does not fit the type of `f`: declare it before it is used
            type 1:23 `main`: `main` is defined twice
            type 1:13 `x`: `x` was declared with another type
            syntax 1:16 `{`: the file ends in the middle of a definition
        "#]],
    );
}

#[test]
fn no_attribute_or_pragma_is_passed_over() {
    check(
        &[
            "static int x __attribute__((unused, aligned(8))); int main(void) { return x; }",
            "int x __attribute__((__persistent__)); int main(void) { return x; }",
            "#pragma omp parallel\n#pragma GCC diagnostic push\nint main(void) {}",
            "#pragma weak y = x\nint main(void) {}",
            "int x; extern int y __asm__(\"x\"); extern int y; int main(void) { return y; }",
            "int x asm(\"z\"), y asm(\"z\"); int main(void) { return x + y; }",
            "extern int x __attribute__((weak)); int main(void) { return &x != 0; }",
            "__attribute__((weak)) int f(void) { return 0; } int main(void) { return f(); }",
            "void f(int **); int main(void) { int *__attribute__((cleanup(f))) p = 0; }",
            "void g(void) { void f(void) __attribute__((destructor)); } int main(void) {}",
            "void (*p)(void) __attribute__((section(\".init_array\"))); int main(void) {}",
            "enum e { A } __attribute__((mode(QI))); int main(void) { enum e v = 256; }",
            "int f(int c __attribute__((mode(QI)))) { return c; } int main(void) { f(256); }",
            "typedef int t __attribute__((aligned(16))); int main(void) { return sizeof(struct { t x; }); }",
            "int main(void) { return sizeof(struct { int *__attribute__((aligned(16))) p; }); }",
            "int main(void) { return sizeof main; }",
            "void stop(int) __asm__(\"exit\"); int main(void) { stop(0); }",
        ],
        expect![[r#"
            accepted
            assuming the `persistent` attribute changes nothing
            assuming `#pragma omp` changes nothing
            unsupported 1:1 `#pragma weak y = x`: lqc does not support `#pragma weak`
            unsupported 1:21 `__asm__`: lqc does not support giving an object a second name with `asm`
            unsupported 1:19 `asm`: lqc does not support giving an object a second name with `asm`
            unsupported 1:29 `weak`: lqc does not support the `weak` attribute here
            accepted
            unsupported 1:54 `cleanup`: lqc does not support the `cleanup` attribute here
            unsupported 1:44 `destructor`: lqc does not support the `destructor` attribute here
            unsupported 1:32 `section`: lqc does not support the `section` attribute here
            unsupported 1:65 `v`: lqc does not support packed enums
            unsupported 1:28 `mode`: lqc does not support the `mode` attribute here
            unsupported 1:69 `sizeof(struct { t x; })`: lqc does not support the size of a type that is packed, aligned or incomplete
            unsupported 1:25 `sizeof(struct { int *__attribute__((aligned(16))) p; })`: lqc does not support the size of a type that is packed, aligned or incomplete
            unsupported 1:25 `sizeof main`: lqc does not support functions as objects
            unsupported 1:16 `__asm__`: lqc does not support calling something by another name
        "#]],
    );
}

#[test]
fn an_annotation_must_leave_the_program_as_it_is() {
    check(
        &[
            "int n; int get(void) { return n; } int main(void) { /*@ assert !get(); */ }",
            "int n; int up(void) { return ++n; } int main(void) { /*@ assert up(); */ }",
            "int main(void) { int n = 0; /*@ assert (n = 1); */ }",
            "#define TEXT(x) #x\nint main(void) { return *TEXT(/*@ assert 1; */); }",
        ],
        expect![[r#"
            accepted
            unsupported 1:58 `assert up()`: lqc does not support an annotation that changes something, as a compiler leaves it out
            unsupported 1:33 `assert (n = 1)`: lqc does not support an annotation that changes something, as a compiler leaves it out
            unsupported 2:26 `TEXT(/*@ assert 1; */)`: lqc does not support an annotation in an argument that a macro makes a string of
        "#]],
    );
}

#[test]
fn an_order_of_evaluation_is_rejected_or_assumed_only_where_it_matters() {
    check_bodies(
        &[
            "n = n++;",
            "int a[2]; a[n] = n++;",
            "return n++ + n;",
            "n = (n++, n) ? n + 1 : 0, n--;",
            "int *p = &n; return (*p)++ + n;",
            "struct { int a[2], top; } s = {0}; s.a[s.top++] = n++ && n; n = n++ ? 1 : 2;",
        ],
        expect![[r#"
            unsequenced 2:1 `n = n++`: this changes `n` and uses it again in no fixed order, which C leaves undefined
            unsequenced 2:11 `a[n] = n++`: this changes `n` and uses it again in no fixed order, which C leaves undefined
            unsequenced 2:8 `n++ + n`: this changes `n` and uses it again in no fixed order, which C leaves undefined
            accepted
            assuming operands are evaluated from left to right and arguments from right to left, as line 2 depends on it
            accepted
        "#]],
    );
    check(
        &[
            "int g; int f(void) { return g++; } int h(void) { return f(); }\nint main(void) { return h() - g; }",
            "int g; int f(void) { return g; } int main(void) { g += f() + f(); }",
            "int g; int f(void) { return g++; }\nint main(void) { return f() - f(); }",
        ],
        expect![[r#"
            accepted
            accepted
            assuming operands are evaluated from left to right and arguments from right to left, as line 2 depends on it
        "#]],
    );
}

#[test]
fn a_library_says_what_it_assumes_of_its_callers() {
    check(
        &["int total; void add(int *p) { total += *p; }"],
        expect![[r#"
            assuming each call starts from the initial values of the global variables
            assuming the pointers given to `add` are valid, and point to separate objects
            assuming `total` is changed only by this file
        "#]],
    );
}

#[test]
fn nesting_is_read_up_to_the_limit() {
    let shapes = [
        ("(", "n", ")"),
        ("{", "n;", "}"),
        ("if (n) {", "n;", "}"),
        ("if (n) n--; else ", "n", ""),
        ("while (n) ", "n--", ""),
        ("! ", "n", ""),
        ("(int)", "n", ""),
        ("n + ", "n", ""),
        ("n ? 1 : ", "n", ""),
        ("main(", "n", ")"),
    ];
    for (before, inside, after) in shapes {
        let outcome = |depth: usize| {
            let text = format!(
                "int main(int n) {{ {}{inside}{}; }}",
                before.repeat(depth),
                after.repeat(depth)
            );
            let file = crate::c::preprocess(
                "test.c".as_ref(),
                &text,
                &Default::default(),
                &super::budget(),
            );
            crate::c::translate(&file.unwrap(), None)
                .map(|_| ())
                .map_err(|rejection| rejection.diagnostics[0].code.clone())
        };
        assert_eq!(outcome(MAX_NESTING - 10), Ok(()), "{before}");
        assert_eq!(outcome(MAX_NESTING + 10), Err("limit".to_owned()), "{before}");
    }
}

#[test]
fn a_type_that_doubles_at_each_step_is_refused() {
    let doubling = |step: &dyn Fn(usize) -> String| (1..40).map(step).collect::<String>();
    let structs = doubling(&|n| format!("struct s{n} {{ struct s{} a, b; }};\n", n - 1));
    let functions = doubling(&|n| format!("typedef void (*f{n})(f{0}, f{0});\n", n - 1));
    check(
        &[
            &format!("struct s0 {{ int x; }};\n{structs}int main(void) {{ struct s39 s; }}"),
            &format!("typedef int f0;\n{functions}int main(void) {{ f39 f; }}"),
        ],
        expect![[r#"
            unsupported 41:29 `s`: lqc does not support structs of more than 4095 parts
            limit 12:20 `(f10, f10)`: this type has 4096 parts or more, which is the limit
        "#]],
    );
}
