//! Writes instructions as steps of the core, giving each assignment a new variable.

use std::collections::VecDeque;

use imbl::OrdMap;

use super::{Action, Arm, Graph, Instruction, Operand, Operation, Slot, Stop};
use crate::anf::{self, Atom, Block, Expr, Literal, Primitive, Program, Step, Type, Var};
use crate::source::Span;

/// What each slot holds.
pub type Values = OrdMap<Slot, Atom>;

pub struct Writer<'a> {
    pub graph: &'a Graph,
    pub program: &'a mut Program,
}

impl Writer<'_> {
    pub fn write(
        &mut self,
        instructions: &VecDeque<Instruction>,
        values: &mut Values,
        steps: &mut Vec<Step>,
    ) {
        for instruction in instructions.iter().filter(|instruction| instruction.needed) {
            let span = instruction.span;
            match &instruction.action {
                Action::Assign(target, operation, operands) => {
                    let atoms = operands.iter().map(|operand| self.atom(operand, values)).collect();
                    match self.operation(*target, operation, atoms, steps, span) {
                        Expr::Atom(atom) if self.adopt(*target, &atom) => {
                            drop(values.insert(*target, atom))
                        }
                        value => {
                            steps.push(Step::Let { var: self.bind(*target, values), value, span })
                        }
                    }
                }
                Action::If { condition, arms, outputs } => {
                    let [yes, no] =
                        arms.each_ref().map(|arm| self.arm(arm, outputs, values.clone(), span));
                    let value = Expr::If(self.atom(condition, values), yes, no);
                    self.bind_all(outputs, value, values, steps, span);
                }
            }
        }
    }

    /// Gives a slot a new variable.
    pub fn bind(&mut self, slot: Slot, values: &mut Values) -> Var {
        let anf::Variable { name, ty, span } = self.graph.slots[slot.index()].clone();
        let var = self.program.add_variable(name, ty, span);
        values.insert(slot, Atom::Var(var));
        var
    }

    pub fn atom(&self, operand: &Operand, values: &Values) -> Atom {
        match operand {
            Operand::Slot(slot) => self.value(*slot, values),
            Operand::Atom(atom) => atom.clone(),
        }
    }

    pub fn value(&self, slot: Slot, values: &Values) -> Atom {
        values.get(&slot).cloned().expect("a graph that reads an unassigned slot is rejected")
    }

    pub fn stop(&mut self, Stop(check, _): &Stop) -> Expr {
        check
            .as_ref()
            .map_or(Expr::Exit, |check| Expr::Fail(self.program.add_check(*check.clone())))
    }

    /// Whether a slot can hold this atom without a variable of its own. A temporary takes the name
    /// of the first C variable that it is stored in, and no variable stands for two names.
    fn adopt(&mut self, slot: Slot, atom: &Atom) -> bool {
        let wanted = &self.graph.slots[slot.index()];
        let (Some(_), Atom::Var(var)) = (&wanted.name, atom) else { return true };
        let variable = &mut self.program.variables[var.index()];
        if variable.name.is_none() {
            (variable.name, variable.span) = (wanted.name.clone(), wanted.span);
        }
        variable.name == wanted.name
    }

    fn arm(&mut self, arm: &Arm, outputs: &[Slot], mut values: Values, span: Span) -> Block {
        let mut steps = Vec::new();
        self.write(&arm.instructions, &mut values, &mut steps);
        let (tail, tail_span) = match (&arm.stop, outputs) {
            (Some(stop), _) => (self.stop(stop), stop.1),
            (None, []) => (Expr::Atom(Atom::UNIT), span),
            (None, [only]) => return finish(steps, self.value(*only, &values), span),
            (None, _) => {
                (Expr::Tuple(outputs.iter().map(|slot| self.value(*slot, &values)).collect()), span)
            }
        };
        Block { steps, tail: Box::new(tail), tail_span }
    }

    /// `let (slots) = value`
    fn bind_all(
        &mut self,
        slots: &[Slot],
        value: Expr,
        values: &mut Values,
        steps: &mut Vec<Step>,
        span: Span,
    ) {
        if let [only] = slots {
            return steps.push(Step::Let { var: self.bind(*only, values), value, span });
        }
        let types = slots.iter().map(|slot| self.graph.slots[slot.index()].ty.clone());
        let whole = self.program.add_variable(None, Type::Tuple(types.collect()), span);
        steps.push(Step::Let { var: whole, value, span });
        for (position, slot) in slots.iter().enumerate() {
            let value = Expr::Field(Atom::Var(whole), position);
            steps.push(Step::Let { var: self.bind(*slot, values), value, span });
        }
    }

    fn operation(
        &mut self,
        target: Slot,
        operation: &Operation,
        mut atoms: Vec<Atom>,
        steps: &mut Vec<Step>,
        span: Span,
    ) -> Expr {
        let ty = &self.graph.slots[target.index()].ty;
        let first = atoms.first().cloned().unwrap_or(Atom::UNIT);
        let subject = || first.var().expect("functions, arrays and data values are never literals");
        let block = |tail| Block { steps: Vec::new(), tail: Box::new(tail), tail_span: span };
        match operation {
            Operation::Copy => Expr::Atom(first),
            Operation::Primitive(primitive) => match (primitive, first) {
                (Primitive::Convert(kind), Atom::Literal(Literal::Int(value, _))) => {
                    Expr::Atom(Atom::Literal(Literal::Int(kind.wrap(value), *kind)))
                }
                _ => Expr::Primitive(primitive.clone(), atoms),
            },
            Operation::Checked(operator, kind, check) => {
                let check = self.program.add_check(*check.clone());
                Expr::Primitive(Primitive::Arithmetic(*operator, *kind, Some(check)), atoms)
            }
            Operation::Apply => Expr::Apply {
                function: subject(),
                arguments: atoms.split_off(1),
                label: self.program.add_call(span),
            },
            Operation::Tuple => Expr::Tuple(atoms),
            Operation::Field(position) => Expr::Field(first, *position),
            Operation::Construct(constructor) => {
                Expr::Construct { ty: ty.clone(), constructor: *constructor, fields: atoms }
            }
            Operation::Is(constructor) => {
                let truth = |truth| block(Expr::Atom(Atom::Literal(Literal::Bool(truth))));
                self.one_case(subject(), *constructor, |_| truth(true), truth(false))
            }
            Operation::Content(constructor, check) => {
                let otherwise = block(self.stop(&Stop(check.clone(), span)));
                self.one_case(
                    subject(),
                    *constructor,
                    |fields| block(Expr::Atom(Atom::Var(fields[0]))),
                    otherwise,
                )
            }
            Operation::Assert(check) => {
                let check = self.program.add_check(*check.clone());
                let last = atoms.pop().unwrap_or(first);
                for condition in atoms {
                    let var = self.program.add_variable(None, Type::unit(), span);
                    steps.push(Step::Let { var, value: Expr::Assert(condition, check), span });
                }
                Expr::Assert(last, check)
            }
            Operation::Assume => Expr::Assume(first),
            Operation::Input { site, contract, .. } => {
                Expr::Input(self.program.add_input(*site.clone()), *contract.clone())
            }
            Operation::Scramble(site) => {
                Expr::Scramble(self.program.add_input(*site.clone()), subject())
            }
        }
    }

    fn one_case(
        &mut self,
        scrutinee: Var,
        constructor: usize,
        body: impl FnOnce(&[Var]) -> Block,
        otherwise: Block,
    ) -> Expr {
        let types = match &self.program.variable(scrutinee).ty {
            Type::Data(data, _) => self.program.data_type(*data).field_types(constructor, &[]),
            _ => Vec::new(),
        };
        let span = otherwise.tail_span;
        let fields: Vec<Var> =
            types.into_iter().map(|ty| self.program.add_variable(None, ty, span)).collect();
        let arm = anf::Arm { constructor, body: body(&fields), fields };
        Expr::Match { scrutinee, arms: vec![arm], default: Some(otherwise) }
    }
}

/// The block that runs the steps and gives the atom.
pub fn finish(mut steps: Vec<Step>, result: Atom, span: Span) -> Block {
    let gives_result =
        |step: &mut Step| matches!(step, Step::Let { var, .. } if result.var() == Some(*var));
    let (tail, tail_span) = match steps.pop_if(gives_result) {
        Some(Step::Let { value, span, .. }) => (value, span),
        _ => (Expr::Atom(result), span),
    };
    Block { steps, tail: Box::new(tail), tail_span }
}
