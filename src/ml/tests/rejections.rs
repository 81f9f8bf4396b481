use expect_test::expect;

use super::{check_rejected, compile_all};

#[test]
fn lexical_errors() {
    let texts = [
        "let s = “a”",
        "let\u{a0}x = 1",
        "let λ = 1",
        "let s = \"open",
        "let x = 1 (* a \" *)",
        "let times = (*) 2",
        "let x = 4611686018427387905",
        "let x = 12ab",
        "let c = '\\q'",
    ];
    check_rejected(
        &texts,
        expect![[r#"
            > let s = “a”
            syntax: a curly double quote (U+201C) is not OCaml
              «“» this often comes from copying out of a PDF or a web page
              replace it with a straight `"`
            syntax: a curly double quote (U+201D) is not OCaml
              «”» this often comes from copying out of a PDF or a web page
              replace it with a straight `"`
            > let x = 1
            syntax: a no-break space (U+00A0) is not OCaml
              « » this often comes from copying out of a PDF or a web page
              replace it with an ordinary space
            > let λ = 1
            syntax: the character `λ` (U+03BB) is not OCaml
              «λ» only a string or a comment may hold this
            > let s = "open
            syntax: this string is never closed
              «"» it starts here
            > let x = 1 (* a " *)
            syntax: this comment is never closed
              «(*» it starts here
              comments nest, and a `"` inside one starts a string
            > let times = (*) 2
            syntax: this comment is never closed
              «(*» it starts here
              write the operator as `( * )`
            > let x = 4611686018427387905
            syntax: this number does not fit in `int`
              «4611686018427387905» the largest is 4611686018427387903
            > let x = 12ab
            syntax: this is not a number
              «12ab» a space may be missing
            > let c = '\q'
            syntax: this escape sequence is not valid
              «'\q'» in this literal
        "#]],
    );
}

#[test]
fn syntax_errors() {
    let texts = [
        "let f x = (x + 1\nlet g = 2 +\nlet h = 3 in\ntype t = | 1",
        "let f x = if x then a; b else c",
        "let x = Some 1 2",
        "let f x = x <- 1",
        "type t = A if true then ()",
        "let f = function 1 .. 2 -> 0",
        "let f = function -'a' -> 0",
        "let f (x : (int, int)) = x",
        "let f () = for (i, j) = 0 to 1 do () done",
        "let x = _",
    ];
    check_rejected(
        &texts,
        expect![[r#"
        > let f x = (x + 1
        let g = 2 +
        let h = 3 in
        type t = | 1
        syntax: expected `)`, found `let`
          «let» expected `)` here
          «(» this `(` needs it
        syntax: expected an expression, found `type`
          «type» expected an expression here
        syntax: expected a capitalised name, found `1`
          «1» expected a capitalised name here
        > let f x = if x then a; b else c
        syntax: expected a definition, found `else`
          «else» expected a definition here
          a `;` ends an `if`: put `begin` and `end` around the branch
        > let x = Some 1 2
        syntax: a constructor is applied to one expression
          «2» this is a second
          write `Some (a, b)` for two fields, or `Some (f x)` for a call
        > let f x = x <- 1
        syntax: `<-` assigns to a field or to an array's element
          «x» this is neither
          a reference is assigned with `:=`
        > type t = A if true then ()
        syntax: an expression cannot directly follow a definition
          «if» the expression starts here
          put `let () =` or `;;` before it, or end the line before with `;` or `in`
        > let f = function 1 .. 2 -> 0
        syntax: only characters can form a range
          «1 .. 2» in this pattern
        > let f = function -'a' -> 0
        syntax: only a number can have a sign, which is `-` or `+`
          «-'a'» in this pattern
        > let f (x : (int, int)) = x
        syntax: expected a type's name after these arguments
          «(int, int)» a tuple type is written with `*`
        > let f () = for (i, j) = 0 to 1 do () done
        syntax: a loop's counter is a name or `_`
          «(i, j)» this is a pattern
        > let x = _
        syntax: this is not an expression
          «_» only a specification may say this
    "#]],
    );
}

#[test]
fn type_errors_show_both_types_and_their_origins() {
    let texts = [
        "let f x = if x then 1 else \"no\"",
        "let f x = x + 1 let y = f true",
        "let f x = x +. 1",
        "let xs = [1; 2] let n = String.concat \"\" xs",
        "let f x y = x + y let z = 1 + f 1",
        "let f x = x + 1 let y = f 1 2",
        "let y = 1 2",
        "let f x = x x",
        "let f x = if x then 1",
        "let f = function 0 -> 0 | None -> 1",
        "let rec f x = f 1 + f true",
        "let f () = let r = ref [] in r := [1]; r := [true]",
        "let r = ref []",
        "let f = List.map (fun x -> x)",
        "let f = Printf.printf \"%d\" true",
        "let f = Printf.printf \"100%\"",
    ];
    check_rejected(
        &texts,
        expect![[r#"
        > let f x = if x then 1 else "no"
        type: this has type `string`, but `int` is expected
          «"no"» this is `string`
          «1» `int` is expected because of this
        > let f x = x + 1 let y = f true
        type: this has type `bool`, but `int` is expected
          «true» this is `bool`
          «+» `int` is expected because of this
        > let f x = x +. 1
        type: this has type `int`, but `float` is expected
          «1» this is `int`
          «+.» `float` is expected because of this
          floats have their own operators, such as `+.`, and `float_of_int` converts
        > let xs = [1; 2] let n = String.concat "" xs
        type: this has type `int list`, but `string list` is expected
          «xs» this is `int list`
          «1» `int` comes from here
          «String.concat» `string` is expected because of this
        > let f x y = x + y let z = 1 + f 1
        type: this has type `int -> int`, but `int` is expected
          «f 1» this is `int -> int`
          «y = x + y» `int -> int` comes from here
          «+» `int` is expected because of this
          an argument may be missing
        > let f x = x + 1 let y = f 1 2
        type: this function takes 1 argument, but is given 2
          «f» this is `int -> int`
          «2» this argument is one too many
          a `;`, an operator or parentheses may be missing
        > let y = 1 2
        type: this is not a function, so it cannot be applied
          «1» this is `int`
          «2» this argument is one too many
          a `;`, an operator or parentheses may be missing
        > let f x = x x
        type: this has type `'a -> 'b`, but `'a` is expected
          «x» this is `'a -> 'b`
          the type would have to contain itself
        > let f x = if x then 1
        type: this has type `int`, but `unit` is expected
          «1» this is `int`
          «if x then 1» `unit` is expected because of this
          an `if` without `else` has type `unit`
        > let f = function 0 -> 0 | None -> 1
        type: this pattern matches `'a option`, but the value is `int`
          «None» this is `'a option`
          «0» `int` is expected because of this
        > let rec f x = f 1 + f true
        type: this has type `bool`, but `int` is expected
          «true» this is `bool`
          «1» `int` is expected because of this
        > let f () = let r = ref [] in r := [1]; r := [true]
        type: this has type `bool`, but `int` is expected
          «true» this is `bool`
          «1» `int` is expected because of this
        > let r = ref []
        type: the type of `r` cannot be generalised
          «r» this is `'a list ref`
          annotate it, or give a function all its parameters
        > let f = List.map (fun x -> x)
        type: the type of `f` cannot be generalised
          «f» this is `'a list -> 'a list`
          annotate it, or give a function all its parameters
        > let f = Printf.printf "%d" true
        type: this has type `bool`, but `int` is expected
          «true» this is `bool`
          «"%d"» `int` is expected because of this
        > let f = Printf.printf "100%"
        type: this format ends inside a conversion
          «"100%"» write `%%` for a `%`
    "#]],
    );
}

#[test]
fn unknown_names_get_suggestions() {
    let texts = [
        "let total = 1 let x = totl",
        "let x = List.lenght []",
        "let x = Lsit.length []",
        "type t = Leaf let x = Laef",
        "let f (x : itn) = x",
        "type r = { left : int; right : int } let x = { left = 1; rihgt = 2 }",
        "let f q = q.Queue.waiting",
        "let x = Array.is_outside",
        "let f x = f x",
    ];
    check_rejected(
        &texts,
        expect![[r#"
            > let total = 1 let x = totl
            name: the value `totl` is not defined
              «totl» not found
              did you mean `total`?
            > let x = List.lenght []
            name: the value `lenght` is not defined
              «lenght» not found
              did you mean `length`?
            > let x = Lsit.length []
            name: the module `Lsit` is not defined
              «Lsit» not found
              did you mean `List`?
            > type t = Leaf let x = Laef
            name: the constructor `Laef` is not defined
              «Laef» not found
              did you mean `Leaf`?
            > let f (x : itn) = x
            name: the type `itn` is not defined
              «itn» not found
              did you mean `int`?
            > type r = { left : int; right : int } let x = { left = 1; rihgt = 2 }
            name: the record `r` has no field `rihgt`
              «rihgt» not found
              did you mean `right`?
            > let f q = q.Queue.waiting
            name: the field `waiting` is not defined
              «waiting» not found
            > let x = Array.is_outside
            name: the value `is_outside` is not defined
              «is_outside» not found
            > let f x = f x
            name: the value `f` is not defined
              «f» not found
              a function that calls itself needs `let rec`
        "#]],
    );
}

#[test]
fn ill_formed_declarations_and_patterns() {
    let texts = [
        "let f (x, x) = x",
        "let f = function Some x | None -> 0",
        "type t = A of int * int let x = A 1",
        "type r = { a : int; b : int } let x = { a = 1 }",
        "type r = { a : int } let f r = r.a <- 1",
        "type t = 'a list",
        "type t = u list and u = t",
        "type t = list",
        "type t = A type t = B",
        "let rec (a, b) = (1, 2)",
        "let f x = match x with exception Exit -> 0",
        "external x : int = \"x\"",
    ];
    check_rejected(
        &texts,
        expect![[r#"
            > let f (x, x) = x
            type: the variable `x` occurs twice
              «x» this is the second
              «x» this is the first
            > let f = function Some x | None -> 0
            type: `x` must be bound on each side of `|`
              «None» it is not bound here
              «x» it is bound here
            > type t = A of int * int let x = A 1
            type: the constructor `A` has 2 fields
              «A 1» it is given 1
            > type r = { a : int; b : int } let x = { a = 1 }
            type: this record lacks the field `b`
              «{ a = 1 }» the type `r` has it
            > type r = { a : int } let f r = r.a <- 1
            type: the field `a` is not mutable
              «r.a <- 1» it is assigned here
            > type t = 'a list
            type: this type variable is not a parameter of the declaration
              «'a» not declared
            > type t = u list and u = t
            type: the abbreviation `t` is cyclic
              «t» it expands for ever
            > type t = list
            type: the type `list` takes 1 argument
              «list» it is given 0
            > type t = A type t = B
            type: the type `t` occurs twice
              «t» this is the second
              «t» this is the first
            > let rec (a, b) = (1, 2)
            type: `let rec` can define only variables
              «(a, b)» this is a pattern
            > let f x = match x with exception Exit -> 0
            type: this `match` has no case for a value
              «match x with exception Exit -> 0» use `try` instead
            > external x : int = "x"
            type: an `external` must be a function
              «int» this has no `->`
        "#]],
    );
}

#[test]
fn errors_across_files() {
    let shown = [
        compile_all(&[("a.ml", "let x = B.y"), ("b.ml", "let y = A.x")], None),
        compile_all(&[("a.ml", "let x = B.y"), ("b.ml", "let y = )")], None),
        compile_all(&[("a.ml", "let search x = x")], Some("serach")),
        compile_all(&[("a.ml", "let limit = 1")], Some("limit")),
    ];
    expect![[r#"
        type: the module `A` depends on itself
          «A» it uses this file, which uses it here
        syntax: expected an expression, found `)`
          «)» expected an expression here
        entry: the file defines no `serach` at its top level
          did you mean `search`?
        entry: the entry point `limit` is not a function
          «limit» it is defined here
    "#]]
    .assert_eq(&shown.map(|result| result.map(|_| ()).unwrap_err()).concat());
}
