//! Why a check failed, in the values that the run holds at that moment.

use rustc_hash::FxHashMap;

use super::record::Run;
use crate::anf::interpret::{Datum, Machine, Point};
use crate::anf::{
    Arithmetic, Atom, Block, Check, CheckKind, Comparison, Expr, Literal, Notation, Primitive,
    Program, Step, Type, Var,
};
use crate::source::Span;

const MOST_CLAUSES: usize = 6;
const DEEPEST: usize = 24;
const LONGEST_QUOTE: usize = 30;

pub struct Reason {
    /// The condition that is explained, if it has a place of its own.
    pub span: Option<Span>,
    pub text: String,
}

/// `test` is the last `if` on the way to the failure.
pub fn reason(machine: &Machine, run: &Run, test: Option<Point>) -> Option<Reason> {
    let (code, program) = (machine.code, machine.code.program);
    let kind = program.check(run.failure.check).kind;
    if let Some((operation, width, [a, b])) = machine.overflowing() {
        let symbol = operation.symbol(program.notation);
        let [a, b] = [a, b].map(|operand| Datum::Int(operand).argument_text(program));
        let sum = match operation {
            Arithmetic::Negate => format!("{symbol}({})", a.trim_matches(['(', ')'])),
            _ => format!("{a} {symbol} {b}"),
        };
        let text = format!("{sum} does not fit in {} bits", width.bits);
        return Some(Reason { span: None, text });
    }
    if kind == CheckKind::Division {
        let overflows = program.check(run.failure.check).message == Check::QUOTIENT_OVERFLOWS;
        let text = if overflows { "the quotient does not fit" } else { "the divisor is 0" };
        return Some(Reason { span: None, text: text.to_owned() });
    }
    let mut story =
        Story { machine, run, definitions: definitions(program), clauses: Vec::new(), depth: 0 };
    if let Some(subject) =
        code.subject(machine.point()).filter(|_| code.is_contract(machine.point()))
    {
        let value = story.value(subject)?.text(program);
        return Some(Reason { span: None, text: format!("the value that breaks it is {value}") });
    }
    if !program.sources.is_users(code.span(machine.point())) || kind == CheckKind::Match {
        return None;
    }
    let condition = code.subject(machine.point()).filter(|atom| atom.var().is_some());
    let condition = condition.or_else(|| code.condition(test?))?;
    story.condition(condition);
    let span = story.temporary(condition).map(|(_, span)| span);
    let (last, rest) = story.clauses.split_last()?;
    let text = match rest {
        [] => last.clone(),
        _ => format!("{}, and {last}", rest[..rest.len().min(MOST_CLAUSES)].join(", ")),
    };
    Some(Reason { span: span.filter(|span| program.sources.is_users(*span)), text })
}

/// The comparison of integers that the failing check asserts, with its operands.
pub fn refuted(machine: &Machine, run: &Run) -> Option<(Comparison, i128, i128)> {
    let definitions = definitions(machine.code.program);
    let story = Story { machine, run, definitions, clauses: Vec::new(), depth: 0 };
    let (condition, _) = story.temporary(machine.code.subject(machine.point())?)?;
    let Expr::Primitive(Primitive::Compare(comparison, _), operands) = condition else {
        return None;
    };
    match (story.value(operands.first()?)?, story.value(operands.last()?)?) {
        (Datum::Int(left), Datum::Int(right)) => Some((*comparison, left, right)),
        _ => None,
    }
}

/// A call as the source would write it.
pub fn call_text(program: &Program, function: &str, arguments: &[(Option<Var>, Datum)]) -> String {
    let mut texts = arguments.iter().map(|(var, argument)| match (program.notation, var) {
        (Notation::C, Some(var)) => argument.text_as(*var, program),
        _ => argument.argument_text(program),
    });
    match program.notation {
        Notation::Ml if !function.starts_with(|c: char| c.is_alphabetic() || "_(".contains(c)) => {
            format!("( {function} ) {}", texts.collect::<Vec<_>>().join(" "))
        }
        Notation::Ml => texts.fold(function.to_owned(), |call, text| format!("{call} {text}")),
        Notation::C if matches!(arguments, [(_, Datum::Tuple(unit))] if unit.is_empty()) => {
            format!("{function}()")
        }
        Notation::C => format!("{function}({})", texts.by_ref().collect::<Vec<_>>().join(", ")),
    }
}

struct Story<'a> {
    machine: &'a Machine<'a>,
    run: &'a Run,
    definitions: FxHashMap<Var, (&'a Expr, Span)>,
    clauses: Vec<String>,
    depth: usize,
}

impl<'a> Story<'a> {
    fn program(&self) -> &'a Program {
        self.machine.code.program
    }

    /// Tells why a Boolean has its value.
    fn condition(&mut self, atom: &Atom) {
        let Some(Datum::Bool(truth)) = self.value(atom) else { return };
        match self.temporary(atom) {
            Some((expr, span)) => self.test(expr, span, truth),
            None => self.name(atom),
        }
    }

    fn test(&mut self, expr: &Expr, span: Span, truth: bool) {
        if self.depth == DEEPEST {
            return;
        }
        self.depth += 1;
        match expr {
            Expr::Atom(atom) => self.condition(atom),
            Expr::Block(block) => self.test(&block.tail, block.tail_span, truth),
            Expr::Primitive(Primitive::Not | Primitive::Cast(_), operands) => {
                self.condition(&operands[0])
            }
            Expr::Primitive(Primitive::Compare(comparison, _), operands) => {
                self.comparison(*comparison, operands, truth);
            }
            Expr::If(condition, then, otherwise) => {
                let went_left = self.value(condition) == Some(Datum::Bool(true));
                let (taken, other) = if went_left { (then, otherwise) } else { (otherwise, then) };
                // The condition is beside the point if the other way gives the same answer.
                if *other.tail != Expr::Atom(Atom::Literal(Literal::Bool(truth))) {
                    self.condition(condition);
                }
                self.test(&taken.tail, taken.tail_span, truth);
            }
            _ => self.computation(expr, span, &Datum::Bool(truth)),
        }
        self.depth -= 1;
    }

    fn comparison(&mut self, comparison: Comparison, operands: &[Atom], truth: bool) {
        let (program, [left, right]) = (self.program(), operands) else { return };
        if let Some((Expr::Primitive(Primitive::Convert(_), from), _)) = self.temporary(left)
            && matches!(self.value(&from[0]), Some(Datum::Bool(_)))
        {
            return self.condition(&from[0]);
        }
        for side in operands {
            self.operand(side);
            if let Some((
                sum @ Expr::Primitive(Primitive::Arithmetic(..) | Primitive::Bits(..), _),
                span,
            )) = self.temporary(side)
                && let Some(value) = self.value(side)
            {
                self.computation(sum, span, &value);
            }
        }
        if let (Some(left), Some(right)) = (self.value(left), self.value(right)) {
            let symbol = comparison.symbol(program.notation);
            self.say(format!("{} {symbol} {} is {truth}", left.text(program), right.text(program)));
        }
    }

    /// Tells the values that an operand was computed from.
    fn operand(&mut self, atom: &Atom) {
        let Some((expr, span)) = self.temporary(atom) else { return self.name(atom) };
        let parts = match expr {
            Expr::Atom(atom) => std::slice::from_ref(atom),
            Expr::Primitive(
                Primitive::Arithmetic(..)
                | Primitive::Bits(..)
                | Primitive::Convert(_)
                | Primitive::Cast(_),
                parts,
            ) => parts,
            Expr::Instance(..) | Expr::Input(..) => &[],
            _ => return self.value(atom).iter().for_each(|v| self.computation(expr, span, v)),
        };
        if self.depth < DEEPEST && self.clauses.len() < MOST_CLAUSES {
            self.depth += 1;
            parts.iter().for_each(|part| self.operand(part));
            self.depth -= 1;
        }
    }

    fn computation(&mut self, expr: &Expr, span: Span, value: &Datum) {
        let program = self.program();
        let (text, quote) = (value.text(program), program.sources.text(span));
        let is_quotable = (1..=LONGEST_QUOTE).contains(&quote.len()) && !quote.contains('\n');
        if self.is_shown_as_input(span) {
            return;
        }
        if let Expr::Apply { function, arguments, .. } = expr
            && let Some(call) = self.call(*function, arguments)
        {
            self.say(format!("{call} = {text}"));
        } else if matches!(expr, Expr::Primitive(Primitive::Length, _)) {
            self.say(format!("the length is {text}"));
        } else if is_quotable && quote != text && program.sources.is_users(span) {
            self.say(format!("{quote} = {text}"));
        }
    }

    /// There is no text for a call whose arguments are functions, or may have changed since.
    fn call(&self, function: Var, arguments: &[Atom]) -> Option<String> {
        fn is_plain(datum: &Datum) -> bool {
            !matches!(datum, Datum::Function | Datum::Ref(_) | Datum::Array(_))
                && datum.parts().iter().all(is_plain)
        }
        let function = match self.temporary(&Atom::Var(function)) {
            Some((Expr::Instance(general, _), _)) => *general,
            _ => function,
        };
        let name = self.program().variable(function).name.as_ref()?;
        let values = arguments.iter().map(|it| Some((it.var(), self.value(it).filter(is_plain)?)));
        Some(call_text(self.program(), name, &values.collect::<Option<Vec<_>>>()?))
    }

    fn name(&mut self, atom: &Atom) {
        let program = self.program();
        let Some(var) = atom.var() else { return };
        let variable = program.variable(var);
        let span = self.definitions.get(&var).map_or(variable.span, |(_, span)| *span);
        if let (Some(name), Some(value)) = (&variable.name, self.value(atom))
            && !(self.is_shown_as_input(span) && variable.ty != Type::Bool)
        {
            self.say(format!("{name} = {}", value.text_as(var, program)));
        }
    }

    /// Whether the one input taken at this place has a label of its own.
    fn is_shown_as_input(&self, span: Span) -> bool {
        self.run.inputs.iter().filter(|(_, input)| input.span == span).count() == 1
    }

    fn say(&mut self, clause: String) {
        if !self.clauses.contains(&clause) {
            self.clauses.push(clause);
        }
    }

    fn temporary(&self, atom: &Atom) -> Option<(&'a Expr, Span)> {
        let var = atom.var().filter(|var| self.program().variable(*var).name.is_none())?;
        self.definitions.get(&var).copied()
    }

    fn value(&self, atom: &Atom) -> Option<Datum> {
        match atom {
            Atom::Literal(literal) => Some(literal.into()),
            Atom::Var(var) => Some(self.machine.describe(self.machine.variable(*var)?)),
        }
    }
}

/// What each `let` binds, and the source text that it computes.
fn definitions(program: &Program) -> FxHashMap<Var, (&Expr, Span)> {
    fn parts(block: &Block) -> (&[Step], Option<&Expr>) {
        (&block.steps, Some(&block.tail))
    }
    let mut found = FxHashMap::default();
    let mut pending = vec![(&program.top[..], None)];
    pending.extend(program.entries.iter().map(|entry| parts(&entry.body)));
    while let Some((steps, tail)) = pending.pop() {
        for step in steps {
            match step {
                Step::Let { var, value, span } => {
                    found.insert(*var, (value, *span));
                    pending.push((&[], Some(value)));
                }
                Step::Functions(group) => {
                    pending.extend(group.functions.iter().map(|function| parts(&function.body)));
                }
            }
        }
        match tail {
            Some(Expr::Block(block)) => pending.push(parts(block)),
            Some(Expr::If(_, then, otherwise)) => pending.extend([then, otherwise].map(parts)),
            Some(Expr::Match { arms, default, .. }) => {
                pending.extend(arms.iter().map(|arm| &arm.body).chain(default).map(parts));
            }
            Some(Expr::Try(it)) => pending.extend([&it.body, &it.success, &it.handler].map(parts)),
            _ => {}
        }
    }
    found
}
