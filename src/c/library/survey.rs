//! One walk over a program, for what the calls of the library need to know of all of it.

use std::collections::{BTreeMap, BTreeSet};

use super::magnitude::{Flows, Origin, Sink};
use super::{Call, Output};
use crate::c::tree::*;
use crate::c::types::Type;

#[derive(Debug, Default)]
pub struct Survey {
    /// What the variables that hold characters, or point to them, start as.
    pub initializers: BTreeMap<VariableId, Initializer>,
    /// The variables that are assigned to as a whole, or whose own address is taken.
    pub changed: BTreeSet<VariableId>,
    /// The variables that are named anywhere.
    pub named: BTreeSet<VariableId>,
    /// The functions that may be called through a pointer.
    pub pointed_to: BTreeSet<FunctionId>,
    /// The results of which more than the sign matters: if they are negative, and if positive.
    pub magnitudes: [BTreeSet<Origin>; 2],
}

impl Survey {
    pub fn of(unit: &Unit) -> Survey {
        let mut walk = Walk {
            unit,
            survey: Survey::default(),
            flows: Flows::default(),
            function: None,
            locals: Vec::new(),
            jumps: Vec::new(),
        };
        for (id, variable) in unit.variables.iter().enumerate() {
            if let Duration::Static(Ok(Some(start))) = &variable.duration {
                walk.start(VariableId::new(id), start);
            }
        }
        for (id, function) in unit.functions.iter().enumerate() {
            if let Some(Ok(body)) = &function.body {
                walk.function = Some(FunctionId::new(id));
                walk.statements(&body.statements);
                walk.end_function();
            }
        }
        Survey { magnitudes: [-1, 1].map(|sign| walk.flows.observed(sign)), ..walk.survey }
    }
}

struct Walk<'u> {
    unit: &'u Unit,
    survey: Survey,
    flows: Flows,
    function: Option<FunctionId>,
    /// The variables of this function, each with whether its lifetime begins with a value.
    locals: Vec<(VariableId, bool)>,
    /// Where each of its jumps starts and ends.
    jumps: Vec<(Moment, Moment)>,
}

impl Walk<'_> {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Evaluate(expr) | Statement::Branch(expr, ..) => {
                    self.expr(expr, Sink::Sign)
                }
                Statement::Declare(id, Some(start)) | Statement::Initialise(id, Some(start)) => {
                    self.locals.push((*id, true));
                    self.start(*id, start)
                }
                Statement::Declare(id, None) => self.locals.push((*id, false)),
                Statement::Goto(label, from, _) => {
                    self.jumps.push((*from, self.unit.labels[label.index()].at))
                }
                Statement::Return(Some(expr), ..) => {
                    let result = self.function.map(Origin::Result);
                    self.expr(expr, result.map_or(Sink::Whole, Sink::Into))
                }
                _ => {}
            }
        }
    }

    fn start(&mut self, id: VariableId, start: &Initializer) {
        let ty = &self.unit.variable(id).ty;
        let has_text = ty.target().unwrap_or(ty.innermost()).is_byte()
            || matches!(ty.innermost(), Type::Struct(_));
        if has_text {
            self.survey.initializers.insert(id, start.clone());
        }
        self.initializer(start, Sink::Into(Origin::Variable(id)));
    }

    /// Forgets the initialisers of this function that a jump may pass over.
    fn end_function(&mut self) {
        let jumps = std::mem::take(&mut self.jumps);
        for (id, is_initialised) in std::mem::take(&mut self.locals) {
            let Duration::Automatic { alive, .. } = &self.unit.variable(id).duration else {
                continue;
            };
            let enters =
                |(from, to): &(Moment, Moment)| !alive.contains(from) && alive.contains(to);
            if !is_initialised || jumps.iter().any(enters) {
                self.survey.initializers.remove(&id);
            }
        }
    }

    fn initializer(&mut self, start: &Initializer, sink: Sink) {
        match start {
            Initializer::Value(value) => self.expr(value, sink),
            Initializer::Parts(parts) => {
                parts.values().for_each(|part| self.initializer(part, Sink::Whole))
            }
        }
    }

    /// `sink` is what becomes of the value.
    fn expr(&mut self, expr: &Expr, sink: Sink) {
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Null | ExprKind::Current => {}
            ExprKind::Function(id) => {
                self.survey.pointed_to.insert(*id);
                self.flows.add(Origin::Result(*id), Sink::Into(Origin::IndirectCall));
            }
            ExprKind::Load(place) => self.place(place, sink),
            ExprKind::Address(place) => {
                self.change(place);
                self.place(place, Sink::Whole);
            }
            ExprKind::Convert(inner) => {
                let keeps_sign = match (&inner.ty, &expr.ty) {
                    (Type::Int(from), Type::Int(to)) => to.signed && to.bits >= from.bits,
                    (_, to) => *to == Type::Void,
                };
                self.expr(inner, if keeps_sign { sink } else { Sink::Whole });
            }
            ExprKind::Not(inner) => self.expr(inner, Sink::Sign),
            ExprKind::Compare(comparison, operands) => match operands[1].as_int() {
                Some(constant) => self.expr(&operands[0], Sink::Compared(*comparison, constant)),
                None if operands[0].as_int() == Some(0) => self.expr(&operands[1], Sink::Sign),
                None => self.all(&operands[..], Sink::Whole),
            },
            ExprKind::Arithmetic(_, operands) => self.all(operands, Sink::Whole),
            ExprKind::Bits(_, operands)
            | ExprKind::Offset(operands)
            | ExprKind::Distance(operands) => self.all(&operands[..], Sink::Whole),
            ExprKind::Choose(parts) => {
                self.expr(&parts[0], Sink::Sign);
                self.all(&parts[1..], sink);
            }
            ExprKind::Assign { place, value, .. } => {
                self.change(place);
                self.place(place, if reads_current(value) { Sink::Whole } else { sink });
                self.expr(
                    value,
                    match place.kind {
                        PlaceKind::Variable(id) => Sink::Into(Origin::Variable(id)),
                        _ => Sink::Whole,
                    },
                );
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, sink),
            ExprKind::Builtin(Builtin::Library(call), arguments) => {
                if matches!(call, Call::Compare) {
                    self.flows.add(Origin::MemoryComparison, sink);
                }
                // What is printed has no bearing on a verdict.
                self.all(
                    arguments,
                    match call {
                        Call::Print(Output::Standard | Output::Stream) if sink == Sink::Sign => {
                            sink
                        }
                        Call::Intrinsic(name, _) if name == "magnitude" => sink,
                        _ => Sink::Whole,
                    },
                );
            }
            ExprKind::Builtin(_, arguments) => self.all(arguments, Sink::Whole),
            ExprKind::Sequence(statements, last) => {
                self.statements(statements);
                last.iter().for_each(|last| self.expr(last, sink));
            }
        }
    }

    fn call(&mut self, callee: &Expr, arguments: &[Expr], sink: Sink) {
        let ExprKind::Function(id) = callee.kind else {
            self.flows.add(Origin::IndirectCall, sink);
            self.expr(callee, Sink::Whole);
            return self.all(arguments, Sink::Whole);
        };
        self.flows.add(Origin::Result(id), sink);
        for (position, argument) in arguments.iter().enumerate() {
            self.expr(
                argument,
                match &self.unit.function(id).body {
                    Some(Ok(body)) if let Some(parameter) = body.parameters.get(position) => {
                        Sink::Into(Origin::Variable(parameter.variable))
                    }
                    _ => Sink::Whole,
                },
            );
        }
    }

    fn all(&mut self, operands: &[Expr], sink: Sink) {
        operands.iter().for_each(|operand| self.expr(operand, sink));
    }

    fn change(&mut self, place: &Place) {
        if let PlaceKind::Variable(id) = place.kind {
            self.survey.changed.insert(id);
        }
    }

    fn place(&mut self, place: &Place, sink: Sink) {
        match &place.kind {
            PlaceKind::Variable(id) => {
                self.survey.named.insert(*id);
                self.flows.add(Origin::Variable(*id), sink);
            }
            PlaceKind::Literal(_, start) => self.initializer(start, Sink::Whole),
            PlaceKind::Member(whole, _) => self.place(whole, Sink::Whole),
            PlaceKind::Element(array, index) => {
                self.place(array, Sink::Whole);
                self.expr(index, Sink::Whole);
            }
            PlaceKind::Target(pointer, index) => {
                self.expr(pointer, Sink::Whole);
                index.iter().for_each(|index| self.expr(index, Sink::Whole));
            }
        }
    }
}

/// Whether this is the value of a compound assignment.
fn reads_current(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Current => true,
        ExprKind::Convert(inner) => reads_current(inner),
        ExprKind::Arithmetic(_, operands) => reads_current(&operands[0]),
        ExprKind::Bits(_, operands) | ExprKind::Compare(_, operands) => reads_current(&operands[0]),
        _ => false,
    }
}
