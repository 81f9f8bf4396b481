//! The code that gives a run's inputs to the program, at the places where it took them.

use std::fmt::Write;
use std::ops::Range;

use indexmap::IndexMap;

use super::objects;
use super::unit::Unit;
use crate::anf::interpret::{Datum, Purpose};
use crate::anf::{InputKind, InputSite, Program, Type};
use crate::c::{Home, Shape};
use crate::certify::{Counterexample, Input};

/// All that one place in the source gave to one variable, member or call.
pub struct Source<'r> {
    pub site: &'r InputSite,
    pub inputs: Vec<&'r Input>,
    /// The name of its table of values.
    pub name: String,
}

impl<'r> Source<'r> {
    pub fn all(program: &'r Program, run: &'r Counterexample) -> Vec<Source<'r>> {
        let mut sources = IndexMap::new();
        for input in run.inputs() {
            let (site, name) = (program.input(input.site), format!("lqc_input_{}", sources.len()));
            let source = sources.entry(input.site);
            source.or_insert(Source { site, inputs: Vec::new(), name }).inputs.push(input);
        }
        sources.into_values().collect()
    }

    /// The variable or function, without the path from it to a member.
    pub fn base(&self) -> &'r str {
        self.site.name.split('.').next().unwrap_or_default()
    }

    pub fn is_elements(&self) -> bool {
        matches!(self.inputs[0].purpose, Purpose::Element(_))
    }

    pub fn table(&self) -> String {
        let Source { name, inputs, .. } = self;
        let mut counter = format!("static unsigned long {name}_used;\n");
        if self.is_elements() {
            return counter;
        }
        let values: Vec<String> = inputs.iter().map(|input| literal(&input.value)).collect();
        let rows: Vec<String> = values.chunks(16).map(|row| row.join(", ")).collect();
        let (ty, rows) = (type_name(&inputs[0].ty), rows.join(",\n  "));
        if matches!(inputs[0].purpose, Purpose::Result(_)) {
            _ = writeln!(counter, "static {ty} {name}_next() {{ return {name}[{name}_used++]; }}");
        }
        let label = self.site.name.replace("*/", "* /");
        format!("static const {ty} {name}[] = {{{rows}}}; /* {label} */\n{counter}")
    }

    /// Puts the filling code into the program.
    pub fn feed(&self, unit: &mut Unit) -> Result<(), String> {
        let (span, landmarks) = (self.site.span, unit.landmarks);
        let tokens = unit.range(span);
        let variable = landmarks.variables.get(&span);
        match (self.site.kind, unit.word(tokens.start)) {
            _ if tokens.is_empty() => {
                return Err(format!("there is no place to give `{}` its value", self.base()));
            }
            (InputKind::Result, _) => {
                let shape = landmarks.results.get(&span).cloned().unwrap_or_default();
                let after = format!("; {} lqc_result; }})", self.fill("lqc_result", &shape));
                unit.wrap(tokens, "({ __auto_type lqc_result = ", &after);
            }
            _ if let Some(variable) = variable => {
                self.at_declaration(unit, tokens, &self.fill(&variable.name, &variable.shape))
            }
            (_, "goto" | "case" | "default") => self.on_jump(unit, tokens),
            (_, "return" | "}") => self.as_missing_result(unit, tokens)?,
            _ => {
                let fill = match landmarks.arguments.get(&span) {
                    Some(shape) => {
                        objects::note_all(unit);
                        self.fill_behind("lqc_pointer", shape)
                    }
                    None => self.fill("(*lqc_pointer)", &Shape::default()),
                };
                let after = format!("; {fill} lqc_pointer; }})");
                unit.wrap(tokens, "({ __auto_type lqc_pointer = ", &after);
            }
        }
        Ok(())
    }

    fn at_declaration(&self, unit: &mut Unit, declarator: Range<usize>, fill: &str) {
        if !unit.is_in_body(declarator.start) {
            _ = writeln!(unit.startup, "  {fill}");
            return;
        }
        let whole = unit.item(declarator.start);
        let equals = (declarator.end..whole.end).find(|at| unit.word(*at) == "=");
        match equals.filter(|at| unit.word(at + 1) != "{") {
            // The variable is read by its own initialiser.
            Some(at) => unit.wrap(at + 1..whole.end, &format!("(({{ {fill} }}), "), ")"),
            // One more declarator runs its initialiser wherever a declaration may stand.
            None => {
                let more = format!("({{ {fill} (void *)0; }})");
                match unit.word(unit.declaration_start(whole.start)) {
                    "extern" => {
                        let end = unit.declaration_end(whole.start);
                        unit.wrap(end..end + 1, "", &format!(" {more};"))
                    }
                    _ => unit.wrap(whole, "", &format!(", *{}_given = {more}", self.name)),
                }
            }
        }
    }

    /// A jump past a declaration lands in a block that only it can enter, and goes on from there.
    fn on_jump(&self, unit: &mut Unit, jump: Range<usize>) {
        let label = match unit.word(jump.start) {
            "goto" => unit.label(jump.start + 1),
            _ => jump.clone(),
        };
        let mut earlier = unit.landmarks.variables.iter().rev().filter(|(span, variable)| {
            variable.home == Home::Local && unit.range(**span).end <= label.start
        });
        let Some((_, variable)) = earlier.find(|(_, it)| it.name == self.base()) else { return };
        let (fill, own) = (self.fill(&variable.name, &variable.shape), &self.name);
        if label == jump {
            let after = format!(" {fill} goto {own}_on; }} else {own}_on:");
            return unit.wrap(label.start..label.end + 1, "if (0) { ", &after);
        }
        // Several variables may need a value: each passes the run on to the one before.
        let next = unit.spelling(jump.start + 1).to_owned();
        unit.rename(jump.start + 1, &format!("{own}_in"));
        unit.wrap(label, &format!("if (0) {{ {own}_in: {fill} goto {next}; }} else "), "");
    }

    /// What a function gives when it returns with no value.
    fn as_missing_result(&self, unit: &mut Unit, tokens: Range<usize>) -> Result<(), String> {
        let name = &self.name;
        if self.base() != self.site.name {
            return Err(format!("`{}` returns no value, and the run needs a struct", self.base()));
        }
        let next = format!("return {name}[{name}_used++]");
        match unit.word(tokens.start) {
            "}" => unit.wrap(tokens, &format!("{next}; "), ""),
            _ => unit.rename(tokens.start, &next),
        }
        Ok(())
    }
}

/// Gives room to each variable that the program uses and does not define.
pub fn define_externs(unit: &mut Unit, program: &Program) {
    for (span, variable) in &unit.landmarks.variables {
        let name = &variable.name;
        match variable.home {
            Home::Elsewhere(Some(size)) => {
                let room = format!("_Alignas(16) char lqc_for_{name}[{size}]");
                _ = writeln!(unit.appendix, "{room} __asm__(\"{name}\");");
            }
            Home::Elsewhere(None) if program.sources.is_users(*span) => {
                _ = writeln!(unit.appendix, "__asm__(\".weak {name}\");");
            }
            _ => {}
        }
    }
}

pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Int(kind) => {
            let widths = [(8, "char"), (16, "short"), (32, "int")];
            let word = widths.iter().find(|(bits, _)| kind.bits <= *bits).map_or("long", |it| it.1);
            format!("{} {word}", if kind.signed { "signed" } else { "unsigned" })
        }
        Type::Float => "double".to_owned(),
        _ => "int".to_owned(),
    }
}

pub fn literal(value: &Datum) -> String {
    match *value {
        Datum::Int(integer) if integer == i64::MIN.into() => format!("{} - 1", integer + 1),
        Datum::Int(integer) if integer > i64::MAX.into() => format!("{integer}u"),
        Datum::Int(integer) => integer.to_string(),
        Datum::Float(float) if float.is_nan() => "__builtin_nan(\"\")".to_owned(),
        Datum::Float(float) => format!("{float:?}").replace("inf", "__builtin_inf()"),
        _ => u8::from(*value == Datum::Bool(true)).to_string(),
    }
}
