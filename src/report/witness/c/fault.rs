//! The code with which a witness tests the check that failed.
//!
//! A sanitizer misses many faults: an index that stays inside the enclosing object, a load whose
//! value is not used, a sum that the compiler folds. So the witness makes the test itself, on the
//! values and addresses of the compiled program.

use std::ops::Range;

use super::objects;
use super::unit::Unit;
use crate::anf::{CheckKind, Comparison, Program};
use crate::c::{Access, DANGLING, OUT_OF_BOUNDS, Operation};
use crate::certify::Counterexample;

/// Adds the test, and switches off those parts of the sanitizer that would object to something
/// else first, such as a pointer that is only computed.
pub fn watch(unit: &mut Unit, program: &Program, run: &Counterexample) {
    let check = program.check(run.check());
    let landmarks = unit.landmarks;
    let tokens = unit.inside_brackets(unit.range(check.span));
    let fail = unit.failure(tokens.start, &check.message);
    match check.kind {
        CheckKind::Division | CheckKind::Overflow => {
            if let Some(found) = landmarks.operations.get(&check.span) {
                operation(unit, found, check.kind, &fail);
            }
        }
        CheckKind::Bounds => {
            if let Some(access) = landmarks.accesses.get(&check.span) {
                memory(unit, tokens.clone(), *access, &check.message, run, &fail);
            }
            if landmarks.lengths.contains(&check.span) {
                let after = format!("); if (lqc_length < 0) {fail}; lqc_length; }})");
                unit.wrap(tokens, "({ long lqc_length = (", &after);
            }
        }
        _ => {}
    }
    for span in &landmarks.definitions {
        unit.wrap(unit.range(*span), "lqc_lenient ", "");
    }
    for at in 0..unit.len() {
        // The tests take the addresses of variables.
        if unit.word(at) == "register" {
            unit.rename(at, "");
        }
    }
}

fn operation(unit: &mut Unit, operation: &Operation, kind: CheckKind, fail: &str) {
    let whole = unit.inside_brackets(unit.range(operation.whole));
    let at = unit.range(operation.operator).start;
    let test = match (operation.symbol, kind) {
        ("+", _) => "lqc_overflows(add, lqc_left, lqc_right)",
        ("-", _) => "lqc_overflows(sub, lqc_left, lqc_right)",
        ("*", _) => "lqc_overflows(mul, lqc_left, lqc_right)",
        ("<<", _) => "lqc_left << lqc_right >> lqc_right != lqc_left",
        _ => "lqc_cannot_divide(lqc_left, lqc_right)",
    };
    let (operator, test) = (unit.word(at), format!("if ({test}) {fail};"));
    const PLACE: &str = "({ __auto_type lqc_place = &(";
    const VALUE: &str = "__auto_type lqc_left = *lqc_place;";
    let (before, between, after) = match operator {
        "++" | "--" => {
            let [first, last] = if at == whole.start { [operator, ""] } else { ["", operator] };
            let step = format!("{first}(*lqc_place){last}");
            (PLACE, "", format!("); {VALUE} int lqc_right = 1; {test} {step}; }})"))
        }
        _ if at == whole.start => {
            let after = format!("); int lqc_left = 0; {test} -lqc_right; }})");
            ("({ __auto_type lqc_right = (", "", after)
        }
        _ => {
            let (before, left, value) = match operator.ends_with('=') {
                true => (PLACE, "*lqc_place", VALUE),
                false => ("({ __auto_type lqc_left = (", "lqc_left", ""),
            };
            let after = format!("); {value} {test} {left} {operator} lqc_right; }})");
            (before, "); __auto_type lqc_right = (", after)
        }
    };
    unit.rename(at, between);
    unit.wrap(whole, before, &after);
}

fn memory(
    unit: &mut Unit,
    tokens: Range<usize>,
    access: Access,
    message: &str,
    run: &Counterexample,
    fail: &str,
) {
    let dimensions = match access {
        Access::Element { array, is_variable_length } => {
            let array = unit.range(array);
            if array.start == tokens.start && unit.close(array.end) + 1 == tokens.end {
                return index(unit, tokens, array.end, is_variable_length, fail);
            }
            objects::note(unit, array, 0, false);
            0
        }
        Access::Target { dimensions, .. } if [OUT_OF_BOUNDS, DANGLING].contains(&message) => {
            dimensions
        }
        Access::Target { pointer, .. } => {
            let after = format!("); if (lqc_is_null(lqc_pointer)) {fail}; lqc_pointer; }})");
            return unit.wrap(unit.range(pointer), "({ __auto_type lqc_pointer = (", &after);
        }
    };
    objects::note_all(unit);
    // An address does not show which object a pointer came from, and the next object may start
    // where that one ends. So the run says at which visit to look, and at which edge.
    let step = format!("sizeof (*lqc_at){}", "[0]".repeat(dimensions));
    let outside = "lqc_is_outside(lqc_at, sizeof *lqc_at)";
    let test = match run.refuted() {
        _ if message == DANGLING => {
            objects::note_lifetimes(unit);
            "lqc_has_ended(lqc_at)".to_owned()
        }
        Some((comparison, left, right)) => {
            let (edge, address) = match comparison {
                Comparison::GreaterOrEqual => ("start", "lqc_at"),
                Comparison::LessOrEqual => ("end", "lqc_at + 1"),
                _ => ("end", "lqc_at"),
            };
            let distance = (left - right) as u64;
            format!("{outside} || lqc_is_{edge}((unsigned long)({address}) - {distance}u * {step})")
        }
        None => outside.to_owned(),
    };
    let visit = run.visits();
    let after = format!("); if (++lqc_visits == {visit} && ({test})) {fail}; lqc_at; }})");
    match (unit.word(tokens.start), unit.word(tokens.end - 1)) {
        ("&", _) => {}
        ("*", _) | (_, "]") => {
            unit.wrap_object(tokens, "(*({ __auto_type lqc_at = &(", &format!("{after})"))
        }
        _ if unit.word(tokens.end - 2) == "->" => {
            unit.wrap(tokens.start..tokens.end - 2, "({ __auto_type lqc_at = (", &after)
        }
        _ => {}
    }
}

/// `array[index]`, of which `bracket` is the `[`.
fn index(unit: &mut Unit, tokens: Range<usize>, bracket: usize, is_variable: bool, fail: &str) {
    let test = |array: &str| {
        format!("); if (lqc_index >= sizeof {array} / (sizeof *{array} ?: 1)) {fail};")
    };
    if is_variable {
        // `sizeof` would evaluate such an array a second time.
        unit.rename(bracket, "); unsigned long lqc_index = (");
        unit.rename(tokens.end - 1, "");
        let after = format!("{} *lqc_array + lqc_index; }}))", test("*lqc_array"));
        return unit.wrap_object(tokens, "(*({ __auto_type lqc_array = &(", &after);
    }
    let array = format!("({})", unit.words(tokens.start..bracket).join(" "));
    let after = format!("{} lqc_index; }})", test(&array));
    unit.wrap(bracket + 1..tokens.end - 1, "({ unsigned long lqc_index = (", &after);
}
