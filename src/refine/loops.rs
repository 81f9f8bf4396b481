//! Functions that are only called in tail position: join points and loops.
//!
//! A loop has one κ, its invariant, and needs none for its result: a run goes on from an exit with
//! all that it knew before the loop, the invariant, and the path from the loop's head.

use std::rc::Rc;

use super::Generator;
use super::builder::{Purpose, within};
use super::join::Arrival;
use super::path::Floor;
use super::recursion::{deep_symbols, varying};
use super::template::TemplateId;
use super::value::{Closure, Location, Reach, Value};
use crate::anf::{CallLabel, Group, Type, Var};
use crate::logic::Term;

pub enum Label<'p> {
    /// Its body is still to come. For each function, the jumps to it, each with its arguments.
    Ahead(&'p Group, Vec<Vec<Arrival<'p>>>),
    /// Its body is being checked, so a jump to it goes round the loop.
    Head(Rc<LoopHead<'p>>),
}

pub struct LoopHead<'p> {
    invariants: Vec<TemplateId>,
    ghosts: Vec<Term>,
    fixed: Vec<Option<Value<'p>>>,
    state: Vec<Location>,
    floor: Floor,
}

impl<'p> Generator<'p> {
    pub fn open_label(&mut self, group: &'p Group) {
        self.bind_label(group, Label::Ahead(group, vec![Vec::new(); group.functions.len()]));
    }

    fn bind_label(&mut self, group: &'p Group, label: Label<'p>) {
        for (position, function) in group.functions.iter().enumerate() {
            self.frame.values.insert(function.var, Value::Label(self.labels.len(), position));
        }
        self.labels.push(label);
    }

    pub fn jump(
        &mut self,
        label: usize,
        position: usize,
        arguments: Vec<Value<'p>>,
        call: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let arrival = self.arrival(Value::tuple(arguments.clone()));
        match &mut self.labels[label] {
            Label::Ahead(_, jumps) => jumps[position].push(arrival),
            Label::Head(head) => {
                let head = head.clone();
                let floor = std::mem::replace(&mut self.builder.floor, head.floor.clone());
                self.reach_head(&head, position, arguments, call);
                self.builder.floor = floor;
            }
        }
        None
    }

    fn reach_head(
        &mut self,
        head: &LoopHead<'p>,
        position: usize,
        arguments: Vec<Value<'p>>,
        call: Option<CallLabel>,
    ) {
        if let Some(contents) = self.contents(&head.state) {
            let values = [varying(arguments, &head.fixed), contents].concat();
            self.subtype(&values, head.invariants[position], &head.ghosts, call);
        }
    }

    /// Checks the body of the last label that was opened, and gives the ways in which it returns.
    pub fn close_label(&mut self) -> Vec<Arrival<'p>> {
        let Some(Label::Ahead(group, jumps)) = self.labels.pop() else {
            unreachable!("a loop closes its own head")
        };
        if !self.survey.group(group).recursive {
            return self.enter(group, jumps);
        } else if self.unfolds(group) {
            return self.unfold_loop(group, jumps);
        }
        let mut exits = Vec::new();
        // A loop may be entered at any of its heads, so the joined value says at which.
        let mut entries = Vec::new();
        for (position, jumps) in jumps.into_iter().enumerate() {
            for jump in jumps {
                let mut tagged = vec![Value::Absent; group.functions.len()];
                tagged[position] = jump.value;
                tagged.push(Value::Scalar(Term::int(position)));
                entries.push(Arrival { value: Value::tuple(tagged), ..jump });
            }
        }
        if let Some(joined) = self.join(entries) {
            let entered = joined.part(group.functions.len()).term();
            let entries = group.functions.iter().enumerate().filter_map(|(position, function)| {
                let arguments =
                    Some(joined.part(position)).filter(|all| !matches!(all, Value::Absent))?;
                Some((
                    position,
                    entered.equals(&Term::int(position)),
                    parts(arguments, function.parameters.len()),
                ))
            });
            exits = self.iterate(group, entries.collect(), Vec::new(), None).unwrap_or_default();
        }
        exits
    }

    /// Checks each function of the group once, for all the jumps to it.
    pub fn enter(&mut self, group: &'p Group, jumps: Vec<Vec<Arrival<'p>>>) -> Vec<Arrival<'p>> {
        let mut exits = Vec::new();
        for (function, jumps) in group.functions.iter().zip(jumps) {
            let result = self
                .join(jumps)
                .and_then(|all| self.body(function, parts(&all, function.parameters.len())));
            exits.extend(result.map(|value| self.arrival(value)));
        }
        exits
    }

    pub fn tail_recursion(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        call: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let fixed = self.fixed_arguments(closure, &arguments, true);
        let entry = (closure.position, Term::bool(true), arguments);
        let exits = self.iterate(closure.definition.group, vec![entry], fixed, call)?;
        self.join(exits)
    }

    /// ```text
    /// Γ ⊢ a <: κ    ghosts; x : κ ⊢ e, where each jump has its argument <: κ
    /// ──────────────────────────────────────────────────────────────────────
    ///       Γ ⊢ (let rec loop x = e in loop a) : the exits of e
    /// ```
    /// An entry is a function of the group, the condition for starting there, and its arguments.
    fn iterate(
        &mut self,
        group: &'p Group,
        entries: Vec<(usize, Term, Vec<Value<'p>>)>,
        fixed: Vec<Option<Value<'p>>>,
        call: Option<CallLabel>,
    ) -> Option<Vec<Arrival<'p>>> {
        let free = &self.survey.group(group).free;
        let mut reach = Reach::default();
        free.iter().for_each(|var| reach.add(&self.var(*var)));
        fixed.iter().flatten().for_each(|argument| reach.add(argument));
        for (position, _, arguments) in &entries {
            self.pin_arguments(&group.functions[*position], arguments, &fixed, &mut reach)?;
        }
        let state = self.close_reach(&mut reach)?;
        let mut pins = vec![Vec::new(); group.functions.len()];
        for (position, _, arguments) in &entries {
            let flat =
                self.flatten_arguments(&group.functions[*position], arguments, &fixed, &state)?;
            pins[*position] = self.pins(&group.functions[*position], &flat);
            reach.symbols.extend(deep_symbols(&flat));
            // What follows the loop may need to relate a variable to its value on entry.
            flat.scalars.iter().for_each(|scalar| reach.add_term(scalar));
        }
        let ghosts: Vec<Term> = reach.symbols.iter().map(|symbol| symbol.term()).collect();
        let floor = Floor { length: self.builder.path.len(), ghosts: Rc::new(reach.symbols) };
        let purpose =
            Purpose::Loop { ghosts: ghosts.len(), first_symbol: self.builder.symbols.len() };
        let mut invariants = Vec::new();
        for (function, pins) in group.functions.iter().zip(pins) {
            let subjects = self.subjects(function, &fixed, &state);
            let invariant = self.template(&self.scope_of(&ghosts), subjects, purpose, &[]);
            self.builder.kappas[invariant.index()].0.first_result = 0;
            self.templates[invariant.index()].pins = pins;
            self.describe(function, &[invariant], &ghosts, &fixed, free);
            invariants.push(invariant);
        }
        let head = Rc::new(LoopHead { invariants, ghosts, fixed, state, floor });
        for (position, taken, arguments) in entries {
            self.aside(&taken, |this| {
                this.reach_head(&head, position, arguments, call);
                None
            });
        }
        self.bind_label(group, Label::Head(head.clone()));
        let outer = std::mem::replace(&mut self.builder.floor, head.floor.clone());
        let mut exits = Vec::new();
        for (function, invariant) in group.functions.iter().zip(&head.invariants) {
            exits.extend(self.branch(&Term::bool(true), |this| {
                let (arguments, _) =
                    this.bind_arguments(*invariant, &head.ghosts, &head.fixed, &head.state);
                this.note_ranges(free);
                this.body(function, arguments)
            }));
        }
        self.builder.floor = outer;
        self.labels.pop();
        Some(exits)
    }

    /// A variable is within the range of its type, which the term for its value may not show.
    fn note_ranges(&mut self, vars: &[Var]) {
        for var in vars {
            if let (Type::Int(kind), Value::Scalar(term)) =
                (&self.program.variable(*var).ty, self.var(*var))
                && !self.measuring
                && !self.is_within(&term, self.bounds_of(*kind))
            {
                self.builder.note(&within(&term, self.bounds_of(*kind)));
            }
        }
    }
}

fn parts<'p>(tuple: &Value<'p>, count: usize) -> Vec<Value<'p>> {
    (0..count).map(|at| tuple.part(at).clone()).collect()
}
