//! The code that gives a run's inputs to the program, at the places where it took them.

use std::fmt::Write;

use indexmap::IndexMap;

use super::unit::Unit;
use crate::anf::interpret::{Datum, Purpose};
use crate::anf::{InputKind, InputSite, Program, Type};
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
            let source = sources.entry((site.span, &site.name));
            source.or_insert(Source { site, inputs: Vec::new(), name }).inputs.push(input);
        }
        sources.into_values().collect()
    }

    /// The variable or function, and the path from it to a member.
    pub fn path(&self) -> (&'r str, &'r str) {
        self.site.name.split_at(self.site.name.find('.').unwrap_or(self.site.name.len()))
    }

    pub fn is_elements(&self) -> bool {
        matches!(self.inputs[0].purpose, Purpose::Element(_))
    }

    pub fn table(&self) -> String {
        let Source { name, inputs, .. } = self;
        let counter = format!("static unsigned long {name}_used;\n");
        if self.is_elements() {
            return counter;
        }
        let values: Vec<String> = inputs.iter().map(|input| literal(&input.value)).collect();
        let rows: Vec<String> = values.chunks(16).map(|row| row.join(", ")).collect();
        let (ty, rows) = (type_name(&inputs[0].ty), rows.join(",\n  "));
        format!("static const {ty} {name}[] = {{{rows}}}; /* {} */\n{counter}", self.site.name)
    }

    /// Statements that fill an object, which is an array of this many dimensions if that is known.
    pub fn fill(&self, object: &str, dimensions: usize) -> String {
        let (name, (_, member)) = (&self.name, self.path());
        if !self.is_elements() {
            return format!("lqc_take({object}{member}, {name})");
        }
        let mut code = format!("{name}_used++;");
        for Input { purpose, round, ty, value, .. } in &self.inputs {
            let Purpose::Element(index) = purpose else { continue };
            let element = match (dimensions, ty) {
                (0, Type::Int(_)) => format!("(({} *){object}{member})[{index}]", type_name(ty)),
                (0, _) => format!("{object}{member}[{index}]"),
                _ => format!("(&{object}{})[{index}]{member}", "[0]".repeat(dimensions)),
            };
            _ = write!(code, " if ({name}_used == {round}) {element} = {};", literal(value));
        }
        code
    }

    /// Puts the filling code into the program.
    pub fn feed(&self, unit: &mut Unit, all: &[Source]) -> Result<(), String> {
        let (span, (base, _)) = (self.site.span, self.path());
        let written: Vec<usize> = unit.written_in(span).filter(|at| unit.is_in_body(*at)).collect();
        let mut named: Vec<usize> =
            written.iter().copied().filter(|at| unit.word(*at) == base).collect();
        let lost = || format!("there is no place in the program to give `{base}` its value");
        match (self.site.kind, written.first(), written.last()) {
            (InputKind::Result, ..) => {
                // A call among the arguments of another has a source of its own.
                let is_inner =
                    |other: &Source| other.site.span != span && span.covers(other.site.span);
                let inner: Vec<_> = all.iter().filter(|it| is_inner(it)).collect();
                named.retain(|at| {
                    unit.is_call(*at) && !inner.iter().any(|it| it.site.span.covers(unit.span(*at)))
                });
                let after = format!("; {} lqc_result; }})", self.fill("lqc_result", 0));
                for at in &named {
                    unit.wrap(*at..unit.close(at + 1) + 1, "({ __auto_type lqc_result = ", &after);
                }
                named.first().map(|_| ()).ok_or_else(lost)
            }
            (_, Some(&first), Some(&last)) if unit.is_in_call(first) => {
                let fill = self.fill_through(&unit.words(first..last + 1).join(" "));
                let after = format!("; {fill} lqc_pointer; }})");
                unit.wrap(first..last + 1, "({ __auto_type lqc_pointer = ", &after);
                Ok(())
            }
            _ => {
                // One more declarator runs its initialiser wherever a declaration may stand.
                let declarator = unit.item(*named.first().ok_or_else(lost)?);
                let next = |at: &usize| Some(unit.close(*at) + 1);
                let suffixes = std::iter::successors(Some(declarator.start + 1), next);
                let fill = self.fill(base, suffixes.take_while(|at| unit.word(*at) == "[").count());
                unit.wrap(
                    declarator,
                    "",
                    &format!(", *{}_given = ({{ {fill} (void *)0; }})", self.name),
                );
                Ok(())
            }
        }
    }

    /// Statements that write through the argument of a function with no body.
    fn fill_through(&self, argument: &str) -> String {
        if self.is_elements() {
            return self.fill("lqc_pointer", 1);
        }
        let is_pointer = format!(
            "__builtin_types_compatible_p(__typeof__({argument}), __typeof__(lqc_pointer))"
        );
        let count = format!("({is_pointer} ? 1 : sizeof({argument}) / sizeof *lqc_pointer)");
        format!(
            "for (long lqc_i = 0; lqc_i < {count}; lqc_i++) {}",
            self.fill("lqc_pointer[lqc_i]", 0)
        )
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

fn literal(value: &Datum) -> String {
    match *value {
        Datum::Int(integer) if integer == i64::MIN.into() => format!("{} - 1", integer + 1),
        Datum::Int(integer) if integer > i64::MAX.into() => format!("{integer}u"),
        Datum::Int(integer) => integer.to_string(),
        Datum::Float(float) if float.is_nan() => "__builtin_nan(\"\")".to_owned(),
        Datum::Float(float) => format!("{float:?}").replace("inf", "__builtin_inf()"),
        _ => u8::from(*value == Datum::Bool(true)).to_string(),
    }
}
