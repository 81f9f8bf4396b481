//! The code that tells `objects.c` where the program's objects lie, and when they end.

use std::fmt::Write;
use std::ops::Range;

use super::unit::Unit;
use crate::c::Home;

/// Notes each object as its address is taken. A second call adds nothing.
pub fn note_all(unit: &mut Unit) {
    if std::mem::replace(&mut unit.notes_objects, true) {
        return;
    }
    for (span, object) in &unit.landmarks.objects {
        let tokens = unit.range(*span);
        if !object.is_constant {
            note(unit, tokens, object.dimensions, object.is_part);
        } else if !unit.is_in_function(tokens.start) {
            let (text, inner) = (unit.words(tokens).join(" "), "[0]".repeat(object.dimensions));
            _ = writeln!(unit.startup, "  lqc_object(0, {inner}, {text});");
        }
    }
}

pub fn note(unit: &mut Unit, tokens: Range<usize>, dimensions: usize, is_part: bool) {
    let before = format!("lqc_object({}, {}, ", u8::from(is_part), "[0]".repeat(dimensions));
    unit.wrap_object(tokens, &before, ")");
}

/// Gives each local variable a companion, whose cleanup says that the variable has ended.
pub fn note_lifetimes(unit: &mut Unit) {
    for (span, variable) in &unit.landmarks.variables {
        let (start, name) = (unit.range(*span).start, &variable.name);
        match variable.home {
            Home::Local => {
                unit.wrap(unit.item(start), "", &format!(", lqc_companion({name})"));
            }
            Home::Parameter(end) => {
                let brace = unit.open(unit.range(end).start);
                unit.wrap(brace..brace + 1, "", &format!(" void lqc_companion({name});"));
            }
            Home::Static | Home::Elsewhere(_) => {}
        }
    }
}
