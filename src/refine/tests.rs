//! Casts, holes, tags and bytes, as the prover and the interpreter each see them.
//!
//! A test is OCaml in which some functions and types stand for parts of the core language.

use std::sync::Arc;
use std::time::Duration;

use super::{Policy, generate};
use crate::anf::interpret::{Code, Datum, Ending, Machine, Open, Settings};
use crate::anf::*;
use crate::budget::Budget;
use crate::search::{Finding, Search};
use crate::smt::{HornAnswer, HornMode, solve_horn};

const PRELUDE: &str = "
let rec cast : 'a -> 'b = fun x -> cast x
let rec via_opaque : 'a -> 'b = fun x -> via_opaque x
let rec foreign () = foreign ()
let rec hole () = hole ()
let tie (_ : 'a) (_ : 'a) = ()
let fresh () = 0
let unexplored () = false
type small_tags = A1 | B1 of int
type large_tags = A2 | B2 of int | C2 | Zebra2
type open_tags = B3 of int | Other3
type holder = Erased of unit | Plain of int
type some_bytes = Bytes of char array
";

fn program(text: &str) -> Program {
    let mut program = crate::ml::compile_snippet(&format!("{PRELUDE}{text}"));
    let mut top = std::mem::take(&mut program.top);
    for step in &mut top {
        let Step::Functions(group) = step else { continue };
        stand_in(&mut program, &mut Arc::make_mut(group).functions[0]);
    }
    program.top = top;
    program.entries.retain(|entry| entry.name == "main");
    for data in &mut program.data {
        if data.name.ends_with("_tags") {
            data.form = DataForm::Tags;
            for Constructor { name, .. } in &mut data.constructors {
                name.pop();
                *name = if name == "Other" { "_".to_owned() } else { format!("`{name}") };
            }
        } else if data.name == "holder" {
            data.constructors[0].fields[0].ty = Type::Opaque;
        } else if data.name == "some_bytes" {
            data.form = DataForm::Bytes;
        }
    }
    program
}

fn stand_in(program: &mut Program, function: &mut Function) {
    let (span, cast) = (function.span, Primitive::Cast(function.result.clone()));
    let mut atoms: Vec<Atom> = function.parameters.iter().copied().map(Atom::Var).collect();
    let (first, last) = match program.variable(function.var).name.as_deref() {
        Some("cast") => (None, cast),
        Some("via_opaque") => (Some(Primitive::Cast(Type::Opaque)), cast),
        Some("foreign") => (Some(Primitive::Computed(Computed::Unspecified(Type::Opaque))), cast),
        Some("hole") => (None, Primitive::Hole(function.result.clone())),
        Some("tie") => (None, Primitive::Tie),
        Some("fresh") => (None, Primitive::Computed(Computed::Fresh)),
        Some("unexplored") => (None, Primitive::Computed(Computed::Unexplored)),
        _ => return,
    };
    if matches!(last, Primitive::Hole(_)) {
        atoms.clear();
    }
    let steps = first.into_iter().map(|first| {
        let var = program.add_variable(None, Type::Opaque, span);
        let atoms = std::mem::replace(&mut atoms, vec![Atom::Var(var)]);
        Step::Let { var, value: Expr::Primitive(first, atoms), span }
    });
    let steps = steps.collect();
    function.body = Block { steps, tail: Box::new(Expr::Primitive(last, atoms)), tail_span: span };
}

fn budget() -> Budget {
    Budget::new(Duration::MAX)
}

fn outcome(text: &str) -> (bool, Ending) {
    outcome_of(&program(text))
}

/// Whether the clauses have a solution, and how the run ends.
fn outcome_of(program: &Program) -> (bool, Ending) {
    let budget = budget();
    let constraints = generate(program, CheckSet::DEFAULT, Policy::DEFAULT, &budget).unwrap();
    let answer = solve_horn(constraints.system(), HornMode::Plain, u32::MAX, &budget).unwrap();
    let code = Code::new(program);
    let mut machine = Machine::new(&code, Settings::new(CheckSet::DEFAULT, 100_000), &budget);
    (matches!(answer, HornAnswer::Solved(_)), machine.run(0, &mut [].iter(), &mut ()))
}

fn main(body: &str) -> String {
    format!("let main () = {body}")
}

#[test]
fn a_cast_keeps_what_both_types_can_say() {
    for body in [
        "assert (via_opaque 3 = 3 && via_opaque true && via_opaque 'a' = 'a')",
        "assert (String.length (via_opaque \"abc\") = 3)",
        "assert (Array.length (via_opaque [|1; 2|] : int array) = 2)",
        "match (via_opaque [1] : int list) with [_] -> () | _ -> assert false",
        "let (t, n) = cast (B1 1, 2) in assert (t = B2 1 && n = 2)",
        "match cast (Some (B1 4)) with Some (B2 n) -> assert (n = 4) | _ -> assert false",
        "match cast [A1; A1] with [A2; _] | [_; _] -> () | _ -> assert false",
        "match cast A1 with B3 _ -> assert false | _ -> ()",
        "let r = ref 0 in ignore (via_opaque (ref 1) : int ref); assert (!r = 0)",
        "let f : int -> int = via_opaque (fun x -> x + 1) in ignore (f 1)",
        "try (via_opaque (fun () -> raise Exit) : unit -> unit) () with Exit -> ()",
        "let h = hole () in let xs = 1 :: h in tie h xs; assert (List.hd xs = 1)",
    ] {
        assert_eq!(outcome(&main(body)), (true, Ending::Finished), "{body}");
    }
}

#[test]
fn no_failure_hides_behind_a_cast() {
    for body in [
        "(via_opaque (fun x -> assert (x > 0)) : int -> unit) 0",
        "(via_opaque (fun () () -> assert false) : unit -> unit -> unit) () ()",
        "List.hd (via_opaque [fun () -> assert false]) ()",
        "let r = ref 0 in via_opaque r := 1; assert (!r = 0)",
        "let r = ref 0 in let s = via_opaque r in r := 1; assert (!s = 0)",
        "let a = [|0|] in (via_opaque a).(0) <- 1; assert (a.(0) = 0)",
        "let r = ref 0 in (via_opaque (fun () -> r := 1) : unit -> unit) (); assert (!r = 0)",
        "let r = ref 0 in (via_opaque (fun s -> s := 1) : int ref -> unit) r; assert (!r = 0)",
        "let r = ref ignore in via_opaque r := (fun () -> assert false); !r ()",
        "(via_opaque (fun f -> f 0) : (int -> unit) -> unit) (fun x -> assert (x > 0))",
        "(try () with Exit -> ()); (via_opaque (fun () -> raise Exit) : unit -> unit) ()",
        "try (via_opaque (fun () -> raise Exit) : unit -> unit) () with Exit -> assert false",
        "let r = ref 0 in let f : unit -> unit -> unit = via_opaque (fun () -> r := 1; ignore) in
         let (_ : unit -> unit) = f () in assert (!r = 0)",
        "match cast (cast C2 : open_tags) with C2 -> assert false | _ -> ()",
        "assert ((cast C2 : open_tags) = cast A1)",
        "let h = hole () in let xs = 1 :: h in tie h xs; assert (List.nth xs 5 = 2)",
        "let h = hole () in let xs = 1 :: h in tie h xs; assert (compare xs (List.tl xs) <> 0)",
    ] {
        assert!(matches!(outcome(&main(body)), (false, Ending::Failed(_))), "{body}");
    }
}

#[test]
fn what_is_not_known_is_neither_proved_nor_refuted() {
    for (body, ending) in [
        ("let r = ref 0 in (foreign () r : unit); assert (!r = 0)", Open::Unspecified.into()),
        ("foreign () (fun x -> assert (x > 0))", Open::Unspecified.into()),
        ("assert (List.hd (hole ()) = 1)", Open::Unspecified.into()),
        ("let h = hole () in let xs = 1 :: h in tie h xs; assert (xs = xs)", Open::Fuel.into()),
        ("assert (not (unexplored ()))", Ending::Finished),
        ("assert (fresh () <> fresh ())", Ending::Finished),
        ("assert (A2 < C2 && C2 < B2 0 && B2 0 < B2 1 && cast A1 == A2)", Ending::Finished),
        (
            "assert (Bytes [|'a'; 'z'|] < Bytes [|'b'|] && Bytes [||] < Bytes [|'a'|])",
            Ending::Finished,
        ),
    ] {
        assert_eq!(outcome(&main(body)), (false, ending), "{body}");
    }
}

#[test]
fn a_run_that_leaves_a_way_unexplored_is_no_proof() {
    let program = program(&main("ignore (unexplored ())"));
    let code = Code::new(&program);
    assert!(crate::certify::complete_run(&code, CheckSet::DEFAULT, 1_000, &budget()).is_err());
}

#[test]
fn an_input_may_hide_a_cell_of_the_program() {
    let body = "match h with Erased x -> r := 0; cast x := 1; assert (!r = 0) | Plain _ -> ()";
    assert!(!outcome(&format!("let r = ref 0 let main h = {body}")).0);
}

#[test]
fn inputs_are_made_of_the_constructors_that_can_be() {
    let program =
        program("let main h t = match (h, t) with (Plain 1, B3 1) -> assert false | _ -> ()");
    let code = Code::new(&program);
    let mut search = Search::new(&code, CheckSet::DEFAULT, &budget());
    assert!((0..1_000).any(|_| matches!(search.advance(10_000), Some(Finding::Bug(_)))));
}

#[test]
fn an_assumed_check_counts_only_if_it_is_caught() {
    let assumed = |body| {
        let mut program = program(&main(body));
        for check in program.checks.iter_mut().filter(|own| own.kind == CheckKind::Exception) {
            check.kind = CheckKind::Assumed;
        }
        outcome_of(&program)
    };
    assert!(matches!(assumed("raise Exit"), (true, Ending::LeftOut(_))));
    assert!(matches!(
        assumed("try raise Exit with Exit -> assert false"),
        (false, Ending::Failed(_))
    ));
}

#[test]
fn tags_have_the_numbers_that_ocaml_gives_them() {
    let number = |name: &str| Constructor { name: name.into(), fields: Vec::new() }.tag_number();
    assert_eq!(["`A", "`Zebra", "`Nothing"].map(number), [65, 354255526, 481346541]);
}

#[test]
fn inputs_are_written_as_they_are_read() {
    let program = program("let main (_ : small_tags) (_ : open_tags) (_ : some_bytes) = ()");
    let data = |name: &str| {
        let position = program.data.iter().position(|own| own.name == name).unwrap();
        Type::Data(DataId::new(position), Arc::default())
    };
    let sized = |bits| Type::Int(IntKind { bits, signed: true });
    let pair = Type::Tuple([sized(32), sized(64)].into());
    for (text, ty) in [
        ("`A", data("small_tags")),
        ("`B (-3)", data("small_tags")),
        ("Bytes.of_string \"a\\n\"", data("some_bytes")),
        ("(-1l, 9223372036854775807L)", pair),
    ] {
        assert_eq!(Datum::parse(text, &ty, &program).unwrap().typed_text(&ty, &program), text);
    }
    assert!(Datum::parse("_", &data("open_tags"), &program).is_err());
    assert!(Datum::parse("1", &Type::Opaque, &program).is_err());
}

/// `main (x : int32)` asserts a comparison of `x + 1` with a constant.
#[test]
fn sized_integers_wrap() {
    let is_proved = |bits, comparison, bound: fn(IntKind) -> i128| {
        let kind = IntKind { bits, signed: true };
        let mut program = program(&main("assert (read_int () > 0)"));
        let check = program.checks.iter().rposition(|own| own.kind == CheckKind::Assert).unwrap();
        let span = program.checks[check].span;
        let site =
            InputSite { kind: InputKind::Argument, name: "x".into(), ty: Type::Int(kind), span };
        let input = Expr::Input(program.add_input(site), Contract::Any);
        let [x, sum, test] = [Type::Int(kind), Type::Int(kind), Type::Bool]
            .map(|ty| program.add_variable(None, ty, span));
        let with = |var, number| vec![Atom::Var(var), Atom::Literal(Literal::Int(number, kind))];
        let steps = [
            (x, input),
            (sum, Expr::Primitive(Primitive::Arithmetic(Arithmetic::Add, kind, None), with(x, 1))),
            (test, Expr::Primitive(Primitive::Compare(comparison, None), with(sum, bound(kind)))),
        ];
        let steps = steps.map(|(var, value)| Step::Let { var, value, span }).into();
        let tail = Box::new(Expr::Assert(Atom::Var(test), CheckId::new(check)));
        program.entries[0].body = Block { steps, tail, tail_span: span };
        let constraints =
            generate(&program, CheckSet::DEFAULT, Policy::DEFAULT, &budget()).unwrap();
        let answer = solve_horn(constraints.system(), HornMode::Plain, u32::MAX, &budget());
        matches!(answer.unwrap(), HornAnswer::Solved(_))
    };
    for bits in [32, 64] {
        assert!(is_proved(bits, Comparison::LessOrEqual, IntKind::max));
        assert!(is_proved(bits, Comparison::GreaterOrEqual, IntKind::min));
        assert!(!is_proved(bits, Comparison::Greater, IntKind::min));
    }
}
