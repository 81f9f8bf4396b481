//! From the typed tree to the core: decides how memory is represented, spells out each operator
//! and its checks as a graph, and assembles the program from what its entry points reach.

mod arithmetic;
mod assumptions;
mod build;
mod call;
mod comparison;
mod entry;
mod expression;
mod facts;
mod foreign;
mod library;
mod ordering;
mod place;
mod pointer;
mod statement;
mod storage;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

pub use place::OUT_OF_BOUNDS;
pub use pointer::DANGLING;

use self::build::Frame;
use self::facts::{Fact, Facts};
use super::graph::{self, Graph, Liveness, Operand};
use super::tree::{Duration, ExprKind, FunctionId, Initializer, Symbol, Unit, VariableId};
use super::types::Type;
use super::{Fallible, Translation, unsupported};
use crate::anf::{self, Atom, Definition, Notation, Program, Role, Step, Var};
use crate::source::{Diagnostic, FileId, Sources, Span};

pub fn lower(unit: &Unit, entry: Option<&str>, sources: &Sources) -> Fallible<Translation> {
    let entries = entry::entry_points(unit, entry, sources)?;
    let mut known = Facts::new();
    let mut probes = true;
    loop {
        let mut lowering = Lowering::new(unit, &known, probes);
        let parts = lowering.reach(&entries)?;
        if lowering.found.is_subset(&known) {
            lowering.survey_orders(sources)?;
        }
        let is_settled = lowering.found.is_subset(&known);
        if is_settled && !lowering.has_probed {
            return lowering.assemble(parts, sources);
        }
        probes = !is_settled;
        let found = lowering.found;
        known.extend(found);
    }
}

struct Lowering<'a> {
    unit: &'a Unit,
    /// The facts that this attempt assumes, and those that it has met.
    known: &'a Facts,
    found: Facts,
    /// Whether to mark each use of a pointer, and whether any has been. See [`Lowering::probe`].
    probes: bool,
    has_probed: bool,
    program: Program,
    symbols: BTreeMap<Symbol, Var>,
    /// Reached, but not yet lowered.
    waiting: Vec<Symbol>,
    /// The core type of the pointers of each class. It is absent while it is being worked out.
    pointer_types: BTreeMap<Type, Option<anf::Type>>,
    library: library::State,
    frame: Frame,
}

/// The graphs of a whole program.
#[derive(Default)]
struct Parts {
    symbols: BTreeMap<Symbol, Lowered>,
    /// The symbols that depend on each other, each group after those that it uses.
    groups: Vec<Vec<Symbol>>,
    late_initialisers: Vec<Lowered>,
    entries: Vec<(FunctionId, Lowered)>,
}

struct Lowered {
    graph: Graph,
    liveness: Liveness,
    uses: BTreeSet<Symbol>,
}

impl<'a> Lowering<'a> {
    fn new(unit: &'a Unit, known: &'a Facts, probes: bool) -> Self {
        Lowering {
            unit,
            known,
            found: Facts::new(),
            probes,
            has_probed: false,
            program: Program::new(Notation::C),
            symbols: BTreeMap::new(),
            waiting: Vec::new(),
            pointer_types: BTreeMap::new(),
            library: library::State::default(),
            frame: Frame::new(anf::Type::unit(), Span::new(FileId(0), 0..0)),
        }
    }

    /// Lowers all that the entry points can reach.
    fn reach(&mut self, entries: &[FunctionId]) -> Fallible<Parts> {
        let mut parts = Parts::default();
        for entry in entries {
            parts.entries.push((*entry, self.entry(*entry)?));
        }
        while let Some(symbol) = self.waiting.pop() {
            let lowered = match symbol {
                Symbol::Function(id) => self.function(id)?,
                Symbol::Variable(id) => {
                    if self.knows(Fact::Late(id)) {
                        parts.late_initialisers.push(self.late_initialiser(id)?);
                    }
                    self.global(id)?
                }
            };
            parts.symbols.insert(symbol, lowered);
        }
        let mut uses = DiGraphMap::<Symbol, ()>::new();
        for (symbol, lowered) in &parts.symbols {
            uses.add_node(*symbol);
            uses.extend(lowered.uses.iter().map(|used| (*symbol, *used)));
        }
        parts.groups = kosaraju_scc(&uses);
        for group in &mut parts.groups {
            group.sort();
            for symbol in group
                .iter()
                .filter(|symbol| group.len() > 1 || uses.contains_edge(**symbol, **symbol))
            {
                if let Symbol::Variable(id) = symbol {
                    self.note(Fact::Late(*id));
                }
            }
        }
        Ok(parts)
    }

    /// The top-level variable that holds a function or a static variable.
    fn symbol(&mut self, symbol: Symbol) -> Operand {
        self.frame.uses.insert(symbol);
        if let Some(var) = self.symbols.get(&symbol) {
            return Operand::Atom(Atom::Var(*var));
        }
        let (name, ty, span) = match symbol {
            Symbol::Function(id) => {
                let function = self.unit.function(id);
                (
                    Some(function.name.clone()),
                    self.function_type(&function.signature),
                    function.span,
                )
            }
            Symbol::Variable(id) => {
                let variable = self.unit.variable(id);
                let ty = match self.is_constant(id) {
                    true => self.value_type(&variable.ty),
                    false => self.storage_type(&variable.ty, self.is_boxed(id)),
                };
                (variable.name.clone(), ty, variable.span)
            }
        };
        let var = self.program.add_variable(name, ty, span);
        self.symbols.insert(symbol, var);
        self.waiting.push(symbol);
        Operand::Atom(Atom::Var(var))
    }

    /// Whether this is a static scalar that keeps its first value.
    fn is_constant(&self, id: VariableId) -> bool {
        let variable = self.unit.variable(id);
        !matches!(variable.duration, Duration::Automatic { .. })
            && !matches!(variable.ty, Type::Array(..) | Type::Struct(_))
            && ![Fact::Written(id), Fact::Addressed(id), Fact::Late(id)]
                .into_iter()
                .any(|fact| self.knows(fact))
    }

    fn constant(&mut self, id: VariableId) -> Fallible<Operand> {
        let variable = self.unit.variable(id);
        match &variable.duration {
            Duration::Static(Ok(None)) => Ok(self.zero(&variable.ty)),
            Duration::Static(Ok(Some(Initializer::Value(value))))
                if matches!(value.kind, ExprKind::Int(_) | ExprKind::Float(_)) =>
            {
                self.value(value)
            }
            _ => Ok(self.symbol(Symbol::Variable(id))),
        }
    }

    /// The code that makes a static variable.
    fn global(&mut self, id: VariableId) -> Fallible<Lowered> {
        let variable = self.unit.variable(id);
        let ty = self.program.variable(self.symbols[&Symbol::Variable(id)]).ty.clone();
        self.graph(ty, variable.span, |this| {
            let start = match &variable.duration {
                Duration::Static(Err(fault)) => return Err(fault.clone()),
                Duration::Static(Ok(Some(initializer))) if !this.knows(Fact::Late(id)) => {
                    storage::Start::Given(initializer)
                }
                Duration::Elsewhere => storage::Start::any(variable),
                _ => storage::Start::Zero,
            };
            match this.is_constant(id) {
                true => this.first_value(&variable.ty, &start),
                false => {
                    this.allocate(variable.name.as_deref(), &variable.ty, this.is_boxed(id), &start)
                }
            }
        })
    }

    fn late_initialiser(&mut self, id: VariableId) -> Fallible<Lowered> {
        let variable = self.unit.variable(id);
        self.graph(anf::Type::unit(), variable.span, |this| {
            if let Duration::Static(Ok(initializer @ Some(_))) = &variable.duration {
                this.initialise(id, initializer.as_ref())?;
            }
            Ok(Operand::UNIT)
        })
    }

    /// Builds a graph that returns what `work` gives.
    fn graph(
        &mut self,
        result: anf::Type,
        span: Span,
        work: impl FnOnce(&mut Self) -> Fallible<Operand>,
    ) -> Fallible<Lowered> {
        self.frame = Frame::new(result, span);
        let value = work(self)?;
        self.end(graph::End::Return(value, self.frame.span));
        let Frame { mut graph, uses, unset_pointers, .. } =
            std::mem::replace(&mut self.frame, Frame::new(anf::Type::unit(), span));
        let liveness = graph.prepare();
        if !unset_pointers.is_empty() {
            let needed = liveness.assigned(&graph);
            for (_, target) in unset_pointers.iter().filter(|(slot, _)| needed.contains(slot)) {
                self.note_usage(target, facts::Usage::Unknown);
            }
        }
        Ok(Lowered { graph, liveness, uses })
    }

    fn assemble(mut self, parts: Parts, sources: &Sources) -> Fallible<Translation> {
        for group in &parts.groups {
            let mut functions = Vec::new();
            for symbol in group {
                let (var, lowered) = (self.symbols[symbol], &parts.symbols[symbol]);
                let (parameters, body) = self.convert(lowered)?;
                let Graph { result, span, .. } = &lowered.graph;
                match symbol {
                    Symbol::Variable(_) => self.define(var, body),
                    Symbol::Function(_) => functions.push(anf::Function {
                        var,
                        parameters,
                        result: result.clone(),
                        body,
                        role: Role::Written,
                        span: *span,
                    }),
                }
            }
            if !functions.is_empty() {
                let recursive =
                    group.len() > 1 || parts.symbols[&group[0]].uses.contains(&group[0]);
                let group = anf::Group { recursive, type_parameters: Vec::new(), functions };
                self.program.top.push(Step::Functions(Arc::new(group)));
            }
        }
        for lowered in &parts.late_initialisers {
            let var = self.program.add_variable(None, anf::Type::unit(), lowered.graph.span);
            let (_, body) = self.convert(lowered)?;
            self.define(var, body);
        }
        for (id, lowered) in &parts.entries {
            let (name, (_, body)) = (self.unit.function(*id).name.clone(), self.convert(lowered)?);
            self.program.entries.push(anf::Entry {
                name,
                body,
                may_raise: false,
                arguments: Vec::new(),
                functor: None,
            });
        }
        let entries: Vec<FunctionId> = parts.entries.iter().map(|(id, _)| *id).collect();
        self.list_assumptions(&entries, sources);
        let warnings = self.list_functions(sources);
        Ok(Translation { program: self.program, warnings })
    }

    fn convert(
        &mut self,
        Lowered { graph, liveness, .. }: &Lowered,
    ) -> Fallible<(Vec<Var>, anf::Block)> {
        if let Some(slot) = liveness.unassigned(graph) {
            return unsupported(
                graph.slots[slot.index()].span,
                "using this where it may not have been made yet",
            );
        }
        graph::convert(graph, liveness, &mut self.program)
    }

    /// Adds `let var = body` to the top level.
    fn define(&mut self, var: Var, mut body: anf::Block) {
        let span = body.tail_span;
        let value = if body.steps.iter().any(|step| matches!(step, Step::Functions(_))) {
            anf::Expr::Block(body)
        } else {
            self.program.top.append(&mut body.steps);
            *body.tail
        };
        self.program.top.push(Step::Let { var, value, span });
    }

    /// Enters the user's functions as definitions, and warns of those that nothing reaches.
    fn list_functions(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        let mut functions: Vec<_> = self.unit.functions.iter().enumerate().collect();
        functions
            .retain(|(_, function)| function.body.is_some() && sources.is_users(function.span));
        functions.sort_by_key(|(_, function)| function.span);
        let mut warnings = Vec::new();
        if self.program.entries.is_empty() {
            warnings
                .push(Diagnostic::warning("unchecked", "this file defines no function to check"));
        }
        for (id, function) in functions {
            let name = function.name.clone();
            match self.symbols.get(&Symbol::Function(FunctionId::new(id))) {
                Some(var) => {
                    self.program.definitions.push(Definition { name, var: *var, signature: None })
                }
                None if function.is_error() || function.span.file != FileId(0) => {}
                None => {
                    let warning = Diagnostic::warning(
                        "unchecked",
                        format!("`{name}` is never called, so it was not checked"),
                    );
                    warnings.push(warning.label(function.span, "nothing calls this"));
                }
            }
        }
        warnings
    }
}
