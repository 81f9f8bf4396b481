//! Functions that are only called in tail position: join points and loops.
//!
//! A loop has one κ, its invariant, and needs none for its result. A run goes on from an exit with
//! all that it knew before the loop, the invariant, and the facts since the loop's head.

use std::rc::Rc;

use super::Generator;
use super::join::Edge;
use super::parameters::{deep_symbols, varying};
use crate::anf::{CallLabel, Group, Type, Var};
use crate::logic::Term;
use crate::refine::builder::{Purpose, within};
use crate::refine::environment::CutPoint;
use crate::refine::stop::{Flow, Stop};
use crate::refine::value::{Closure, Footprint, Location, TemplateId, Value};

pub enum JoinPoint<'p> {
    /// Its body is still to come.
    Ahead(&'p Group, Jumps<'p>),
    /// Its body is being checked, so a jump to it goes round the loop.
    Head(Rc<LoopHead<'p>>),
}

/// For each function of a group, the jumps to it. Each brings a tuple of its arguments.
pub type Jumps<'p> = Vec<Vec<Edge<'p>>>;

pub struct LoopHead<'p> {
    /// One for each function of the group.
    invariants: Vec<TemplateId>,
    ghosts: Vec<Term>,
    fixed: Vec<Option<Value<'p>>>,
    state: Vec<Location>,
    cut: CutPoint,
}

/// One way into a loop. With `goto`, there may be several.
struct LoopEntry<'p> {
    /// Which function of the group it starts at.
    position: usize,
    condition: Term,
    arguments: Vec<Value<'p>>,
}

impl<'p> Generator<'p> {
    pub fn open_join_point(&mut self, group: &'p Group) {
        self.bind_join_point(group, JoinPoint::Ahead(group, vec![vec![]; group.functions.len()]));
    }

    fn bind_join_point(&mut self, group: &'p Group, point: JoinPoint<'p>) {
        for (position, function) in group.functions.iter().enumerate() {
            let value = Value::JoinPoint(self.join_points.len(), position);
            self.frame.values.insert(function.var, value);
        }
        self.join_points.push(point);
    }

    /// T-Jump. A jump forwards is kept until the body is checked. One back must keep the invariant.
    pub fn rule_jump(
        &mut self,
        point: usize,
        position: usize,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        let edge = self.edge(Value::tuple(arguments.clone()));
        match &mut self.join_points[point] {
            JoinPoint::Ahead(_, jumps) => jumps[position].push(edge),
            JoinPoint::Head(head) => {
                let head = head.clone();
                let inner = std::mem::replace(&mut self.builder.cut, head.cut.clone());
                let kept = self.require_invariant(&head, position, arguments, label);
                self.builder.cut = inner;
                kept?;
            }
        }
        Err(Stop::Unreachable)
    }

    /// Takes off the last join point that was opened, with the jumps to it.
    pub fn pop_join_point(&mut self) -> (&'p Group, Jumps<'p>) {
        match self.join_points.pop() {
            Some(JoinPoint::Ahead(group, jumps)) => (group, jumps),
            _ => unreachable!("a loop takes off its own head"),
        }
    }

    /// Checks the body of the last join point that was opened, and gives the ways in which it
    /// returns.
    pub fn close_join_point(&mut self) -> Vec<Edge<'p>> {
        let (group, jumps) = self.pop_join_point();
        if !self.facts.group(group).recursive {
            self.rule_join_point(group, jumps)
        } else if self.unfolds(group) {
            self.unfold_loop(group, jumps)
        } else {
            let entries = self.loop_entries(group, jumps);
            let exits =
                entries.and_then(|entries| self.rule_loop(group, entries, Vec::new(), None));
            exits.unwrap_or_default()
        }
    }

    /// T-Join. Each function of the group is checked once, on the join of the jumps to it.
    pub fn rule_join_point(&mut self, group: &'p Group, jumps: Jumps<'p>) -> Vec<Edge<'p>> {
        let mut exits = Vec::new();
        for (function, jumps) in group.functions.iter().zip(jumps) {
            let arguments = self.join(jumps).map(|all| parts(&all, function.parameters.len()));
            let result = arguments.and_then(|arguments| self.body(function, arguments));
            exits.extend(result.map(|value| self.edge(value)));
        }
        exits
    }

    /// Joins the jumps into a loop. The joined value has the arguments for each function of the
    /// group, and then the number of the one that is jumped to.
    fn loop_entries(&mut self, group: &'p Group, jumps: Jumps<'p>) -> Flow<Vec<LoopEntry<'p>>> {
        let mut edges = Vec::new();
        for (position, jumps) in jumps.into_iter().enumerate() {
            for jump in jumps {
                let mut tagged = vec![Value::Absent; group.functions.len()];
                tagged[position] = jump.value;
                tagged.push(Value::Scalar(Term::int(position)));
                edges.push(Edge { value: Value::tuple(tagged), ..jump });
            }
        }
        let joined = self.join(edges)?;
        let target = joined.part(group.functions.len()).term();
        let entered = (0..group.functions.len()).filter(|at| !joined.part(*at).is_absent());
        let entry = |position| LoopEntry {
            position,
            condition: target.equals(&Term::int(position)),
            arguments: parts(joined.part(position), group.functions[position].parameters.len()),
        };
        Ok(entered.map(entry).collect())
    }

    pub fn tail_recursion(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        let fixed = self.fixed_arguments(closure, &arguments, true);
        let entry =
            LoopEntry { position: closure.position, condition: Term::bool(true), arguments };
        let exits = self.rule_loop(closure.closed.group, vec![entry], fixed, label)?;
        self.join(exits)
    }

    /// ```text
    /// Γ ⊢ a <: κ    ghosts; x : κ ⊢ e, where each jump has its argument <: κ
    /// ────────────────────────────────────────────────────────────────────── T-Loop
    ///       Γ ⊢ (let rec loop x = e in loop a) : the exits of e
    /// ```
    fn rule_loop(
        &mut self,
        group: &'p Group,
        entries: Vec<LoopEntry<'p>>,
        fixed: Vec<Option<Value<'p>>>,
        label: Option<CallLabel>,
    ) -> Flow<Vec<Edge<'p>>> {
        let head = Rc::new(self.fresh_head(group, &entries, fixed)?);
        for LoopEntry { position, condition, arguments } in entries {
            self.side_condition_if(&condition, |this| {
                this.require_invariant(&head, position, arguments, label)
            });
        }
        self.bind_join_point(group, JoinPoint::Head(head.clone()));
        let outer = std::mem::replace(&mut self.builder.cut, head.cut.clone());
        let mut exits = Vec::new();
        for (function, invariant) in group.functions.iter().zip(&head.invariants) {
            exits.extend(self.branch(&Term::bool(true), |this| {
                let (arguments, _) =
                    this.bind_arguments(*invariant, &head.ghosts, &head.fixed, &head.state);
                this.note_ranges(&this.facts.group(group).free);
                this.body(function, arguments)
            }));
        }
        self.builder.cut = outer;
        self.join_points.pop();
        Ok(exits)
    }

    fn fresh_head(
        &mut self,
        group: &'p Group,
        entries: &[LoopEntry<'p>],
        fixed: Vec<Option<Value<'p>>>,
    ) -> Flow<LoopHead<'p>> {
        let free = &self.facts.group(group).free;
        let mut footprint = Footprint::default();
        free.iter().for_each(|var| footprint.add(&self.var(*var)));
        fixed.iter().flatten().for_each(|argument| footprint.add(argument));
        for LoopEntry { position, arguments, .. } in entries {
            self.add_must_alias(&group.functions[*position], arguments, &fixed, &mut footprint)?;
        }
        let state = self.reachable_state(&mut footprint)?;
        let mut must_alias = vec![Vec::new(); group.functions.len()];
        for LoopEntry { position, arguments, .. } in entries {
            let function = &group.functions[*position];
            let flat = self.flatten_arguments(function, arguments, &fixed, &state)?;
            must_alias[*position] = self.must_alias(function, &flat);
            footprint.symbols.extend(deep_symbols(&flat));
            // What follows the loop may need to relate a variable to its value on entry.
            flat.scalars.iter().for_each(|scalar| footprint.add_term(scalar));
        }
        let ghosts = footprint.ghosts();
        let cut = CutPoint { length: self.builder.env.len(), ghosts: Rc::new(footprint.symbols) };
        let purpose =
            Purpose::Loop { ghosts: ghosts.len(), first_symbol: self.builder.symbols.len() };
        let mut invariants = Vec::new();
        for (function, must_alias) in group.functions.iter().zip(must_alias) {
            let bindings = self.parameter_bindings(function, &fixed, &state);
            let invariant =
                self.templates.fresh_precondition(&mut self.builder, &ghosts, bindings, purpose);
            self.templates[invariant].must_alias = must_alias;
            self.record_binder(function, &[invariant], &ghosts, &fixed, free);
            invariants.push(invariant);
        }
        Ok(LoopHead { invariants, ghosts, fixed, state, cut })
    }

    fn require_invariant(
        &mut self,
        head: &LoopHead<'p>,
        position: usize,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<()> {
        let values = [varying(arguments, &head.fixed), self.contents(&head.state)?].concat();
        self.subtype(&values, head.invariants[position], &head.ghosts, label);
        Ok(())
    }

    /// A variable is within the range of its type. The facts that showed so are behind the cut
    /// point.
    fn note_ranges(&mut self, vars: &[Var]) {
        for var in vars {
            if let (Type::Int(kind), Value::Scalar(term)) =
                (&self.program.variable(*var).ty, self.var(*var))
                && !self.builder.in_equation()
                && !self.builder.is_within(&term, self.layouts.bounds_of(*kind))
            {
                self.builder.note(&within(&term, self.layouts.bounds_of(*kind)));
            }
        }
    }
}

fn parts<'p>(tuple: &Value<'p>, count: usize) -> Vec<Value<'p>> {
    (0..count).map(|at| tuple.part(at).clone()).collect()
}
