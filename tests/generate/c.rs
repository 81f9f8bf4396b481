//! Seeded C programs that end, and do nothing that C leaves undefined or unspecified.
//!
//! A program takes [`INPUTS`] integers from `__VERIFIER_nondet_int`. Expressions have no effects,
//! signed operands are narrowed so that they cannot overflow, indices are reduced to their arrays,
//! and every loop, backward jump and call uses up a shared supply of fuel.

use std::fmt::Write;

use fastrand::Rng;

pub const INPUTS: usize = 3;

/// `observe` gives the statement that looks at a value, from an expression of type `long`.
pub fn program(seed: u64, observe: &dyn Fn(&str) -> String) -> String {
    let mut generator = Generator {
        random: Rng::with_seed(seed),
        observe,
        text: PRELUDE.to_owned(),
        variables: Vec::new(),
        functions: 0,
        labels: Vec::new(),
        loops: 0,
        switches: 0,
        names: 0,
    };
    generator.program();
    generator.text
}

const PRELUDE: &str = "\
#include <assert.h>
#include <stdio.h>
extern int __VERIFIER_nondet_int(void);
struct pair { int first; unsigned char second; short rest[2]; };
struct point { int x, y; };
int fuel = 40, cell, row[4] = {3, [2] = -7}, grid[2][3] = {1, 2, 3, {4}};
struct pair one = {5, 200, {-1}}, many[3] = {{1}, [2] = {.rest = {8, 9}}};
int *shared = &cell;
";

#[derive(Clone, Copy, PartialEq)]
struct Type {
    name: &'static str,
    bits: u8,
    signed: bool,
}

const fn ty(name: &'static str, bits: u8, signed: bool) -> Type {
    Type { name, bits, signed }
}

const INT: Type = ty("int", 32, true);
const SHORT: Type = ty("short", 16, true);
const BYTE: Type = ty("unsigned char", 8, false);
const UNSIGNED: Type = ty("unsigned", 32, false);
const LONG: Type = ty("long", 64, true);
const TYPES: [Type; 10] = [
    INT,
    INT,
    SHORT,
    BYTE,
    UNSIGNED,
    LONG,
    ty("_Bool", 1, false),
    ty("char", 8, true),
    ty("unsigned short", 16, false),
    ty("unsigned long", 64, false),
];

impl Type {
    fn promoted(self) -> Type {
        if self.bits < 32 { INT } else { self }
    }

    fn common(self, other: Type) -> Type {
        let rank = |ty: &Type| (ty.bits, !ty.signed);
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }
}

type Typed = (String, Type);

struct Generator<'a> {
    random: Rng,
    observe: &'a dyn Fn(&str) -> String,
    text: String,
    /// The scalars that are in scope.
    variables: Vec<Typed>,
    /// How many functions can be called.
    functions: usize,
    /// Whether each label of this function has been placed.
    labels: Vec<bool>,
    loops: usize,
    switches: usize,
    names: usize,
}

impl Generator<'_> {
    fn program(&mut self) {
        for _ in 0..3 {
            let constant = self.constant().0;
            self.declare("", &constant);
        }
        for number in 0..self.random.usize(1..4) {
            self.functions = number + 1;
            self.line(format!("int f{number}(int a, unsigned char b, int *p) {{"));
            self.function(&[("a".into(), INT), ("b".into(), BYTE)]);
        }
        self.line("int main(void) {".into());
        let inputs: Vec<Typed> = (0..INPUTS).map(|input| (format!("in{input}"), INT)).collect();
        for (name, _) in &inputs {
            self.line(format!("int {name} = __VERIFIER_nondet_int();"));
        }
        self.line("int *p = &in0;".into());
        self.function(&inputs);
    }

    fn function(&mut self, parameters: &[Typed]) {
        let outer = self.variables.len();
        self.variables.extend_from_slice(parameters);
        self.line(
            "int own = 2, list[3] = {1, 2}, *q = &own; struct point at = {4, 5}, to = at;".into(),
        );
        for _ in 0..3 {
            let value = self.expression(1).0;
            self.declare("", &value);
        }
        self.declare("static ", "1");
        self.labels = vec![false; self.random.usize(0..4)];
        self.statements(3, true);
        self.statements(3, true);
        for label in 0..self.labels.len() {
            self.place(label);
        }
        for (name, _) in self.variables.clone() {
            self.look_at(&name);
        }
        self.look_at(
            "(long)*p + *q + own + at.x + to.y + list[1] + row[1] + grid[1][0] + many[1].first",
        );
        self.line("return 0;\n}".into());
        self.variables.truncate(outer);
    }

    fn declare(&mut self, storage: &str, value: &str) {
        self.names += 1;
        let (name, ty) = (format!("v{}", self.names), self.pick(&TYPES));
        self.line(format!("{storage}{} {name} = {value};", ty.name));
        self.variables.push((name, ty));
    }

    /// No label may stand where a jump would pass over an initialiser.
    fn statements(&mut self, depth: usize, labels: bool) {
        for _ in 0..self.random.usize(1..5) {
            if labels && !self.labels.is_empty() && self.random.u8(..4) == 0 {
                let label = self.random.usize(..self.labels.len());
                self.place(label);
            }
            match depth > 0 && self.random.u8(..5) < 2 {
                true => self.compound(depth - 1, labels),
                false => self.simple(),
            }
        }
    }

    fn compound(&mut self, depth: usize, labels: bool) {
        let condition = self.expression(2).0;
        let (opening, closing) = match self.random.u8(..8) {
            0 => (format!("while (({condition}) && fuel-- > 0) {{"), "}".to_owned()),
            1 => ("do {".to_owned(), format!("}} while (({condition}) && fuel-- > 0);")),
            2 => (
                "for (own = 0; fuel-- > 0 && own < 3 && own >= 0; own = (own & 3) + 1) {"
                    .to_owned(),
                "}".to_owned(),
            ),
            3 => return self.switch(&condition, depth, labels),
            4 => {
                self.line("{".into());
                self.declare("", &condition);
                self.statements(depth, false);
                self.variables.pop();
                return self.line("}".into());
            }
            other => {
                self.line(format!("if ({condition}) {{"));
                self.statements(depth, labels);
                if other == 5 {
                    self.line("} else {".into());
                    self.statements(depth, labels);
                }
                return self.line("}".into());
            }
        };
        self.line(opening);
        self.loops += 1;
        self.statements(depth, labels);
        self.loops -= 1;
        self.line(closing);
    }

    fn switch(&mut self, value: &str, depth: usize, labels: bool) {
        self.line(format!("switch (({value}) % 4) {{"));
        let mut cases = ["case 0:", "case 1: case -1:", "case 2:", "default:"];
        self.random.shuffle(&mut cases);
        self.switches += 1;
        for case in &cases[..self.random.usize(1..=4)] {
            self.line(format!("{case};"));
            self.statements(depth, labels);
            if self.random.bool() {
                self.line("break;".into());
            }
        }
        self.switches -= 1;
        self.line("}".into());
    }

    fn simple(&mut self) {
        let ((place, ty), (value, value_type)) = (self.lvalue(1), self.expression(2));
        let function = self.random.usize(..self.functions);
        let statement = match self.random.u8(..18) {
            0 if self.loops + self.switches > 0 => format!("if ({value}) break;"),
            1 if self.loops > 0 => format!("if ({value}) continue;"),
            2 | 3 if !self.labels.is_empty() => {
                format!(
                    "if (({value}) && fuel-- > 0) goto l{};",
                    self.random.usize(..self.labels.len())
                )
            }
            4 => format!("if (({value}) % 5 == 1) return {place} & 63;"),
            5 => return self.look_at(&value),
            6 => format!("q = {};", self.pointer()),
            7 => format!("shared = {};", self.global_pointer()),
            8 => format!(
                "if (fuel-- > 0) {{ int r = f{function}({value}, {place}, {}); cell ^= r; }}",
                self.pointer()
            ),
            9 => {
                let other = self.random.usize(..self.functions);
                format!("if (fuel-- > 0) (({value}) ? f{function} : f{other})(own, 1, q);")
            }
            10 => match self.random.u8(..4) {
                0 => format!("many[{}] = one;", self.index(3, 1)),
                1 => format!("one = many[{}];", self.index(3, 1)),
                2 => "to = at;".to_owned(),
                _ => format!("at = (struct point){{at.y, {value}}};"),
            },
            11 => format!("{place} {}= {value};", self.pick(&["&", "|", "^"])),
            12 if ty.bits < 32 || !ty.signed => format!("{place}{};", self.pick(&["++", "--"])),
            13 if !ty.common(value_type).signed => {
                format!("{place} {}= {value};", self.pick(&["+", "-", "*"]))
            }
            14 => format!("({value}) {} ({place} = own, fuel--);", self.pick(&["&&", "||"])),
            _ => format!("{place} = {value};"),
        };
        self.line(statement);
    }

    fn expression(&mut self, depth: usize) -> Typed {
        if depth == 0 {
            return if self.random.u8(..4) == 0 { self.constant() } else { self.lvalue(0) };
        }
        let ((left, this), (right, that)) =
            (self.expression(depth - 1), self.expression(depth - 1));
        let common = this.common(that);
        let (text, ty) = match self.random.u8(..12) {
            0..=2 => {
                let operator = self.pick(&["+", "-", "*"]);
                match (common.signed, common.bits) {
                    (false, _) => (format!("{left} {operator} {right}"), common),
                    (true, 32) => (format!("(short){left} {operator} (short){right}"), INT),
                    (true, _) => (format!("(long)(int){left} {operator} (int){right}"), LONG),
                }
            }
            3 => {
                let divisor = self.pick(&["1 +", "-9 +"]);
                let operator = self.pick(&["/", "%"]);
                (format!("{left} {operator} ({divisor} ({right} & 7))"), common)
            }
            4 => (format!("{left} {} {right}", self.pick(&["&", "|", "^"])), common),
            5 if self.random.bool() => (format!("{left} >> ({right} & 31)"), this.promoted()),
            5 if !this.promoted().signed => (format!("{left} << ({right} & 31)"), this),
            5 => (format!("(unsigned char){left} << {}", self.random.u8(..23)), INT),
            6 | 7 => {
                let operator = self.pick(&["<", "<=", ">", ">=", "==", "!=", "&&", "||"]);
                (format!("{left} {operator} {right}"), INT)
            }
            8 => (format!("{} ? {left} : {right}", self.expression(depth - 1).0), common),
            9 => match self.random.u8(..4) {
                0 => (format!("!{left}"), INT),
                1 => (format!("~{left}"), this.promoted()),
                2 if !this.promoted().signed || this.bits < 32 => {
                    (format!("-{left}"), this.promoted())
                }
                _ => (format!("q == {}", self.pointer()), INT),
            },
            10 => {
                let ty = self.pick(&TYPES);
                (format!("({}){left}", ty.name), ty)
            }
            _ => return self.lvalue(depth - 1),
        };
        (format!("({text})"), ty)
    }

    fn constant(&mut self) -> Typed {
        let (text, ty) = self.pick(&[
            ("0", INT),
            ("1", INT),
            ("2", INT),
            ("(-1)", INT),
            ("7", INT),
            ("255", INT),
            ("'a'", INT),
            ("(-32768)", INT),
            ("2147483647", INT),
            ("3u", UNSIGNED),
            ("0xffffffff", UNSIGNED),
            ("4294967296", LONG),
            ("(-5L)", LONG),
        ]);
        (text.to_owned(), ty)
    }

    fn lvalue(&mut self, depth: usize) -> Typed {
        let simple = ["own", "cell", "*p", "*q", "*shared", "at.x", "at.y", "to.y", "one.first"];
        let (text, ty) = match self.random.u8(..if depth == 0 { 10 } else { 16 }) {
            0..=6 => return self.variables[self.random.usize(..self.variables.len())].clone(),
            7..=9 => (self.pick(&simple).to_owned(), INT),
            10 => (format!("list[{}]", self.index(3, depth)), INT),
            11 => (format!("*(row + {})", self.index(4, depth)), INT),
            12 => (format!("grid[{}][{}]", self.index(2, depth), self.index(3, depth)), INT),
            13 => (format!("many[{}].rest[{}]", self.index(3, depth), self.index(2, depth)), SHORT),
            14 => (format!("(&many[{}])->second", self.index(3, depth)), BYTE),
            _ => (format!("one.rest[{}]", self.index(2, depth)), SHORT),
        };
        (format!("({text})"), ty)
    }

    fn index(&mut self, length: usize, depth: usize) -> String {
        format!("(unsigned){} % {length}", self.expression(depth.saturating_sub(1)).0)
    }

    /// To an `int` that lasts at least as long as the current function.
    fn pointer(&mut self) -> String {
        match self.random.u8(..7) {
            0..=3 => self.pick(&["p", "q", "&own", "&to.x", "shared", "list"]).to_owned(),
            4 => format!("&list[{}]", self.index(3, 1)),
            _ => self.global_pointer(),
        }
    }

    fn global_pointer(&mut self) -> String {
        match self.random.u8(..5) {
            0 => format!("row + {}", self.index(4, 1)),
            1 => format!("&grid[{}][1]", self.index(2, 1)),
            2 => format!("&many[{}].first", self.index(3, 1)),
            _ => self.pick(&["&cell", "&one.first"]).to_owned(),
        }
    }

    fn place(&mut self, label: usize) {
        if !std::mem::replace(&mut self.labels[label], true) {
            self.line(format!("l{label}:;"));
        }
    }

    fn look_at(&mut self, value: &str) {
        self.line((self.observe)(&format!("(long)({value})")));
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn line(&mut self, line: String) {
        writeln!(self.text, "{line}").unwrap();
    }
}
