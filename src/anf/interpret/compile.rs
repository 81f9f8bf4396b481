//! From the core language to [`Code`].

use rustc_hash::FxHashMap;

use super::code::{Code, FunctionId, HALT, Home, Instruction, Name, Operand, Routine, Slot, Terms};
use super::heap::Value;
use crate::anf::{
    Arm, Atom, Block, Computed, Contract, DataForm, Expr, Group, Literal, Predicate, Primitive,
    Program, Step, Try, Type, TypeVar, Var,
};
use crate::source::{FileId, Span};

impl<'p> Code<'p> {
    pub fn new(program: &'p Program) -> Code<'p> {
        let code = Code::compile(program, false);
        let is_hash = |instruction: &Instruction| {
            matches!(
                instruction,
                Instruction::Primitive(_, Primitive::Computed(Computed::Hash), ..)
            )
        };
        if code.instructions.iter().any(is_hash) && super::hash::has_boxed_integers(program) {
            return Code::compile(program, true);
        }
        code
    }

    fn compile(program: &'p Program, hashes_by_type: bool) -> Code<'p> {
        let nowhere = Span::new(FileId(0), 0..0);
        let mut compiler = Compiler {
            code: Code {
                program,
                instructions: vec![Instruction::Halt, Instruction::ApplyRest],
                spans: vec![nowhere; 2],
                routines: Vec::new(),
                captures: Vec::new(),
                homes: vec![None; 2 * program.variables.len()],
                constants: vec![Value::Unit],
                strings: Vec::new(),
                entries: Vec::new(),
                globals: 0,
                hashes_by_type,
                trusted: crate::anf::TrustedCode::of(program),
                users_calls: program.calls.iter().map(|at| program.sources.is_users(*at)).collect(),
            },
            owner: None,
            slots: 0,
            span: nowhere,
            members: FxHashMap::default(),
            captured: FxHashMap::default(),
            needs_types: hashes_by_type || program.inputs.iter().any(|site| is_open(&site.ty)),
        };
        compiler.steps(&program.top);
        compiler.emit(Instruction::Jump(HALT));
        for entry in &program.entries {
            let start = compiler.here();
            compiler.code.entries.push(start);
            let result = compiler.fresh_slot();
            compiler.block(&entry.body, Target::Slot(result));
            compiler.emit(Instruction::Jump(HALT));
        }
        Code { globals: compiler.slots, ..compiler.code }
    }
}

const UNIT: Operand = Operand::Constant(0);

#[derive(Clone, Copy)]
enum Target {
    Slot(Slot),
    Return,
}

struct Compiler<'p> {
    code: Code<'p>,
    owner: Option<FunctionId>,
    slots: u32,
    span: Span,
    /// The function that each variable of a group names, and the group's type parameters.
    members: FxHashMap<Name, (FunctionId, &'p [TypeVar])>,
    /// The position of a name among the captures of a group.
    captured: FxHashMap<(usize, Name), u32>,
    /// Types are passed at run time only if a hash or the type of some input depends on them.
    needs_types: bool,
}

impl<'p> Compiler<'p> {
    fn block(&mut self, block: &'p Block, target: Target) {
        stacker::maybe_grow(128 << 10, 4 << 20, || {
            self.steps(&block.steps);
            self.span = block.tail_span;
            self.expression(&block.tail, target);
        });
    }

    fn steps(&mut self, steps: &'p [Step]) {
        for step in steps {
            match step {
                Step::Let { var, value, span } => {
                    let slot = self.bind(var.index());
                    self.span = *span;
                    self.expression(value, Target::Slot(slot));
                }
                Step::Functions(group) => self.group(group),
            }
        }
    }

    fn group(&mut self, group: &'p Group) {
        let (first, slot) = (FunctionId::new(self.code.routines.len()), self.slots);
        let number = self.code.captures.len();
        self.code.captures.push(Vec::new());
        for function in &group.functions {
            let id = FunctionId::new(self.code.routines.len());
            self.bind(function.var.index());
            self.members.insert(function.var.index(), (id, &group.type_parameters));
            self.code.routines.push(Routine {
                function,
                group: number,
                start: HALT,
                arity: function.parameters.len(),
                frame_size: 0,
                is_users: self.code.program.sources.is_users(function.span),
            });
        }
        let past_bodies = self.emit(Instruction::Jump(HALT));
        let outer = (self.owner, self.slots);
        for (id, function) in (first.index()..).zip(&group.functions) {
            (self.owner, self.slots) = (Some(FunctionId::new(id)), 0);
            self.code.routines[id].start = self.here();
            for parameter in &function.parameters {
                self.bind(parameter.index());
            }
            self.block(&function.body, Target::Return);
            self.code.routines[id].frame_size = self.slots;
        }
        (self.owner, self.slots) = outer;
        self.land(past_bodies);
        let names = self.code.captures[number].clone();
        let captured = names.into_iter().map(|name| self.name(name)).collect();
        self.emit(Instruction::Close {
            slot,
            first,
            count: group.functions.len() as u32,
            captured,
        });
    }

    fn expression(&mut self, expr: &'p Expr, target: Target) {
        match expr {
            Expr::Atom(atom) => {
                let value = self.atom(atom);
                self.give(value, target);
            }
            Expr::Instance(var, types) => {
                let function = self.name(var.index());
                match self.members.get(&var.index()) {
                    Some(&(_, parameters)) if self.needs_types => self.compute(target, |slot| {
                        Instruction::Instance(slot, function, parameters, types)
                    }),
                    _ => self.give(function, target),
                }
            }
            Expr::Primitive(primitive, atoms) => self.primitive(primitive, atoms, target),
            Expr::Apply { function, arguments, label } => {
                let (function, arguments) = (self.name(function.index()), self.atoms(arguments));
                let slot = match target {
                    Target::Slot(slot) => Some(slot),
                    Target::Return => None,
                };
                self.emit(Instruction::Apply(slot, function, arguments, *label));
            }
            Expr::Block(block) => self.block(block, target),
            Expr::If(atom, then, otherwise) => {
                let condition = self.atom(atom);
                let test = self.emit(Instruction::If { condition, otherwise: HALT, atom });
                let past = self.arm(then, target);
                self.land(test);
                self.block(otherwise, target);
                past.into_iter().for_each(|jump| self.land(jump));
            }
            Expr::Tuple(parts) if parts.is_empty() => self.give(UNIT, target),
            Expr::Tuple(parts) => {
                let parts = self.atoms(parts);
                self.compute(target, |slot| Instruction::Tuple(slot, parts));
            }
            Expr::Field(of, field) => {
                let of = self.atom(of);
                self.compute(target, |slot| Instruction::Field(slot, of, *field));
            }
            Expr::Construct { ty, constructor, fields } => {
                let Type::Data(data, _) = ty else { unreachable!("a constructor of {ty:?}") };
                let fields = self.atoms(fields);
                self.compute(target, |slot| {
                    Instruction::Construct(slot, *data, *constructor as u32, fields)
                });
            }
            Expr::Match { scrutinee, arms, default } => {
                self.cases(*scrutinee, arms, default.as_ref(), target);
            }
            Expr::Assert(atom, check) => {
                let condition = self.atom(atom);
                self.perform(Instruction::Assert(condition, *check, atom), target);
            }
            Expr::Fail(check) => self.perform(Instruction::Fail(*check), target),
            Expr::Raise(exception, check) => {
                let exception = self.atom(exception);
                self.perform(Instruction::Raise(exception, *check), target);
            }
            Expr::Try(handled) => self.handled(handled, target),
            Expr::Reraise(var) => {
                let (exception, blame) = (self.name(var.index()), self.name(self.blame_of(*var)));
                self.perform(Instruction::Reraise { exception, blame }, target);
            }
            Expr::Assume(condition) => {
                let condition = self.atom(condition);
                self.perform(Instruction::Assume(condition), target);
            }
            Expr::Exit => self.perform(Instruction::Exit, target),
            Expr::Input(site, contract) => {
                let terms = self.terms(contract);
                self.compute(target, |slot| Instruction::Input(slot, *site, terms));
            }
            Expr::Scramble(site, array) => {
                let array = self.name(array.index());
                self.perform(Instruction::Scramble(*site, array), target);
            }
            Expr::Conform(atom, contract, check) => {
                let (value, terms) = (self.atom(atom), self.terms(contract));
                self.perform(Instruction::Conform(value, terms, *check, atom), target);
            }
        }
    }

    fn primitive(&mut self, primitive: &'p Primitive, atoms: &'p [Atom], target: Target) {
        let operands = match (primitive, atoms) {
            (Primitive::Computed(Computed::Keep), &[Atom::Var(caught)]) => {
                [self.name(caught.index()), self.name(self.blame_of(caught))].into()
            }
            _ => self.atoms(atoms),
        };
        self.compute(target, |slot| match (primitive, &*operands) {
            (&Primitive::Arithmetic(operation, kind, check), &([a, b] | [a @ b])) => {
                Instruction::Arithmetic(slot, operation, kind, check, a, b)
            }
            (Primitive::Cast(_), &[value]) => Instruction::Move(slot, value),
            (&Primitive::Compare(comparison, check), &[a, b]) => {
                Instruction::Compare(slot, comparison, check, a, b)
            }
            _ => Instruction::Primitive(slot, primitive, operands, atoms),
        });
    }

    fn cases(&mut self, on: Var, arms: &'p [Arm], default: Option<&'p Block>, target: Target) {
        let scrutinee = self.name(on.index());
        let dispatch = self.emit(Instruction::Halt);
        let mut starts = vec![None; arms.iter().map(|arm| arm.constructor + 1).max().unwrap_or(0)];
        let mut jumps = Vec::new();
        for arm in arms {
            starts[arm.constructor].get_or_insert(self.here());
            for (position, field) in arm.fields.iter().enumerate() {
                let slot = self.bind(field.index());
                self.emit(Instruction::Field(slot, scrutinee, position));
            }
            jumps.extend(self.arm(&arm.body, target));
        }
        let otherwise = self.here();
        if let Some(default) = default {
            self.block(default, target);
        }
        let starts = starts.into_iter().map(|start| start.unwrap_or(otherwise)).collect();
        let program = self.code.program;
        let tags = match program.variable(on).ty {
            Type::Data(data, _) if program.data_type(data).form == DataForm::Tags => Some(data),
            _ => None,
        };
        self.code.instructions[dispatch] =
            Instruction::Match { scrutinee, tags, starts, otherwise };
        jumps.into_iter().for_each(|jump| self.land(jump));
    }

    fn handled(&mut self, handled: &'p Try, target: Target) {
        let slot = self.bind(handled.exception.index());
        self.bind(self.blame_of(handled.exception));
        let result = self.bind(handled.result.index());
        let start = self.emit(Instruction::Try { handler: HALT, slot });
        self.block(&handled.body, Target::Slot(result));
        self.emit(Instruction::EndTry);
        let past = self.arm(&handled.success, target);
        self.land(start);
        self.block(&handled.handler, target);
        past.into_iter().for_each(|jump| self.land(jump));
    }

    /// Compiles one of several alternatives, and gives the jump that must land past the others.
    fn arm(&mut self, body: &'p Block, target: Target) -> Option<usize> {
        self.block(body, target);
        matches!(target, Target::Slot(_)).then(|| self.emit(Instruction::Jump(HALT)))
    }

    fn terms(&mut self, contract: &'p Contract) -> Box<Terms<'p>> {
        let mut mentioned = Vec::new();
        contract_variables(contract, &mut mentioned);
        let variables = mentioned.into_iter().map(|var| (var, self.name(var.index()))).collect();
        Box::new(Terms { contract, variables })
    }

    fn give(&mut self, value: Operand, target: Target) {
        self.emit(match target {
            Target::Slot(slot) => Instruction::Move(slot, value),
            Target::Return => Instruction::Return(value),
        });
    }

    fn compute(&mut self, target: Target, instruction: impl FnOnce(Slot) -> Instruction<'p>) {
        if let Target::Slot(slot) = target {
            self.emit(instruction(slot));
        } else {
            let slot = self.fresh_slot();
            self.emit(instruction(slot));
            self.emit(Instruction::Return(Operand::Local(slot)));
        }
    }

    fn perform(&mut self, instruction: Instruction<'p>, target: Target) {
        self.emit(instruction);
        self.give(UNIT, target);
    }

    fn emit(&mut self, instruction: Instruction<'p>) -> usize {
        self.code.instructions.push(instruction);
        self.code.spans.push(self.span);
        self.code.instructions.len() - 1
    }

    fn here(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    /// Makes an earlier instruction jump to the next one.
    fn land(&mut self, jump: usize) {
        let here = self.here();
        if let Instruction::Jump(target)
        | Instruction::If { otherwise: target, .. }
        | Instruction::Try { handler: target, .. } = &mut self.code.instructions[jump]
        {
            *target = here;
        }
    }

    fn fresh_slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    fn bind(&mut self, name: Name) -> Slot {
        let slot = self.fresh_slot();
        self.code.homes[name] = Some(Home { owner: self.owner, slot });
        slot
    }

    fn blame_of(&self, exception: Var) -> Name {
        self.code.program.variables.len() + exception.index()
    }

    fn name(&mut self, name: Name) -> Operand {
        let (home, owner) = match (self.code.homes[name], self.owner) {
            (Some(home), owner) if home.owner == owner => return Operand::Local(home.slot),
            (Some(home), Some(owner)) => (home, owner),
            _ => unreachable!("core variable {name} is used outside its scope"),
        };
        let group = self.code.routines[owner.index()].group;
        match self.members.get(&name) {
            Some(&(id, _)) if self.code.routines[id.index()].group == group => Operand::Sibling(id),
            _ if home.owner.is_none() => Operand::Global(home.slot),
            _ => Operand::Captured(*self.captured.entry((group, name)).or_insert_with(|| {
                self.code.captures[group].push(name);
                self.code.captures[group].len() as u32 - 1
            })),
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Box<[Operand]> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    fn atom(&mut self, atom: &Atom) -> Operand {
        let constant = match atom {
            Atom::Var(var) => return self.name(var.index()),
            Atom::Literal(Literal::String(text)) => {
                self.code.strings.push(text.clone());
                Value::String(self.code.strings.len() as u32 - 1)
            }
            Atom::Literal(scalar) => Value::of_scalar(scalar),
        };
        self.code.constants.push(constant);
        Operand::Constant(self.code.constants.len() as u32 - 1)
    }
}

fn is_open(ty: &Type) -> bool {
    ty.substitute(&|_| Some(Type::Bool)) != *ty
}

fn contract_variables(contract: &Contract, found: &mut Vec<Var>) {
    match contract {
        Contract::Any => {}
        Contract::Where(inner, predicate) => {
            contract_variables(inner, found);
            predicate_variables(predicate, found);
        }
        Contract::Tuple(parts) | Contract::Elements(parts) => {
            parts.iter().for_each(|part| contract_variables(part, found));
        }
    }
}

fn predicate_variables(predicate: &Predicate, found: &mut Vec<Var>) {
    if let Predicate::Var(var) | Predicate::Measure(var, _) = predicate
        && !found.contains(var)
    {
        found.push(*var);
    }
    let parts: Vec<&Predicate> = match predicate {
        Predicate::Subject
        | Predicate::Var(_)
        | Predicate::Wildcard(_)
        | Predicate::Int(_)
        | Predicate::Bool(_) => return,
        Predicate::Not(of)
        | Predicate::Length(of)
        | Predicate::Size(of)
        | Predicate::Height(of)
        | Predicate::Field { of, .. }
        | Predicate::Is(of, _)
        | Predicate::Measure(_, of)
        | Predicate::Elements(of) => vec![of],
        Predicate::Binary(_, left, right) | Predicate::Compare(_, left, right) => vec![left, right],
        Predicate::If(condition, then, otherwise) => vec![condition, then, otherwise],
        Predicate::Set(members) => members.iter().collect(),
    };
    parts.into_iter().for_each(|part| predicate_variables(part, found));
}
