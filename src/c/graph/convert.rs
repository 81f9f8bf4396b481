//! From jumps to tail calls: each join and each loop head becomes a local function.
//!
//! A function takes a slot as a parameter only if the slot is live there, and either its incoming
//! values differ or their one value is not in scope where the function is defined.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::instructions::{Values, Writer, finish};
use super::nesting::{Node, Region, nest};
use super::{BlockId, End, Graph, Liveness, Slot, liveness};
use crate::anf::{Atom, Block, Expr, Function, Group, Program, Role, Step, Type, Var};
use crate::c::Fallible;
use crate::source::Span;

/// The parameters and the body of a function, given its prepared graph.
pub fn convert(
    graph: &Graph,
    liveness: &Liveness,
    program: &mut Program,
) -> Fallible<(Vec<Var>, Block)> {
    let region = nest(graph)?;
    let states = graph.blocks.iter().map(|_| State::default()).collect();
    let mut converter = Converter { graph, liveness, writer: Writer { graph, program }, states };
    let mut values = Values::new();
    let parameters =
        graph.parameters.iter().map(|slot| converter.writer.bind(*slot, &mut values)).collect();
    converter.states[0].values = values.clone();
    converter.translate(&region, &[BlockId(0)], &values);

    let top = (1..region.nodes.len()).filter(|node| region.nodes[*node].parent.is_none());
    let mut steps = converter.definitions(&region, top);
    let body = converter.body(&region, 0);
    steps.extend(body.steps);
    Ok((parameters, Block { steps, ..body }))
}

struct Converter<'a> {
    graph: &'a Graph,
    liveness: &'a Liveness,
    writer: Writer<'a>,
    states: Vec<State>,
}

/// What is known of one block.
#[derive(Default)]
struct State {
    /// The values along each edge that leads to it and has been met so far.
    incoming: Vec<Values>,
    /// The values at its start, and at its end once it is translated.
    values: Values,
    steps: Vec<Step>,
    function: Option<Header>,
}

struct Header {
    var: Var,
    slots: Vec<Slot>,
    parameters: Vec<Var>,
    role: Role,
    span: Span,
}

impl Converter<'_> {
    /// Translates the instructions of a region's blocks, and decides their functions' parameters.
    /// That is done already for its `heads`. `outside` is what is in scope at its top.
    fn translate(&mut self, region: &Region, heads: &[BlockId], outside: &Values) {
        // What is in scope where the children of each node are defined.
        let mut scopes: Vec<Values> = Vec::new();
        for node in &region.nodes {
            let mut scope = node.parent.map_or(outside, |parent| &scopes[parent]).clone();
            let first = node.heads[0];
            if let Some(inner) = &node.inner {
                self.open(
                    node,
                    &liveness::assigned(self.graph, &node.blocks),
                    Role::Loop,
                    &mut scope,
                );
                self.translate(inner, &node.heads, &scope);
                scopes.push(scope);
                continue;
            }
            if node.is_inline {
                self.states[first.index()].values = scope;
            } else if !heads.contains(&first) {
                self.open(node, &BTreeSet::new(), Role::Generated, &mut scope);
            }
            let (block, state) = (self.graph.block(first), &mut self.states[first.index()]);
            self.writer.write(&block.instructions, &mut state.values, &mut state.steps);
            let values = state.values.clone();
            for next in block.end.successors() {
                self.states[next.index()].incoming.push(values.clone());
            }
            scopes.push(values);
        }
    }

    /// Makes a function of each head of a node. `assigned` holds the slots that change on the way
    /// round it. The constants on which all ways in agree are added to `scope`.
    fn open(&mut self, node: &Node, assigned: &BTreeSet<Slot>, role: Role, scope: &mut Values) {
        let live = |head: &BlockId| self.liveness.on_entry(*head);
        let mut passed = BTreeSet::new();
        for slot in node.heads.iter().flat_map(live).collect::<BTreeSet<_>>() {
            let heads = node.heads.iter().filter(|head| live(head).contains(slot));
            let edges = heads.flat_map(|head| &self.states[head.index()].incoming);
            let mut values = edges.map(|values| values.get(slot));
            let first = values.next().flatten();
            match first.filter(|_| !assigned.contains(slot) && values.all(|other| other == first)) {
                Some(literal @ Atom::Literal(_)) => drop(scope.insert(*slot, literal.clone())),
                Some(_) if scope.get(slot) == first => {}
                _ => drop(passed.insert(*slot)),
            }
        }
        for head in &node.heads {
            let slots: Vec<Slot> =
                passed.iter().copied().filter(|slot| live(head).contains(slot)).collect();
            let mut values = scope.clone();
            let mut parameters: Vec<Var> =
                slots.iter().map(|slot| self.writer.bind(*slot, &mut values)).collect();
            let label = self.graph.block(*head).head.clone();
            let span = label.as_ref().map_or(self.graph.span, |(_, span)| *span);
            let program = &mut *self.writer.program;
            if parameters.is_empty() {
                parameters.push(program.add_variable(None, Type::unit(), span));
            }
            let types = parameters.iter().map(|parameter| program.variable(*parameter).ty.clone());
            let ty = Type::function(types, self.graph.result.clone());
            let name =
                (role == Role::Loop).then(|| label.map_or("loop".to_owned(), |(name, _)| name));
            let var = program.add_variable(name, ty, span);
            let state = &mut self.states[head.index()];
            (state.values, state.function) =
                (values, Some(Header { var, slots, parameters, role, span }));
        }
    }

    /// Defines the functions of these nodes, each before those that call it.
    fn definitions(
        &mut self,
        region: &Region,
        nodes: impl DoubleEndedIterator<Item = usize>,
    ) -> Vec<Step> {
        let groups = nodes.rev().flat_map(|node| self.groups(region, node));
        groups.map(|group| Step::Functions(Arc::new(group))).collect()
    }

    /// The functions of a node. Those of the code after a loop come first, outside the loop's own.
    fn groups(&mut self, region: &Region, position: usize) -> Vec<Group> {
        let node = &region.nodes[position];
        let group =
            |recursive, functions| Group { recursive, type_parameters: Vec::new(), functions };
        let Some(inner) = &node.inner else {
            return vec![group(false, self.function(region, position).into_iter().collect())];
        };
        let mut groups: Vec<Group> =
            node.children.iter().rev().flat_map(|child| self.groups(region, *child)).collect();
        let top = (0..inner.nodes.len()).filter(|node| inner.nodes[*node].parent.is_none());
        let functions =
            top.flat_map(|node| self.groups(inner, node)).flat_map(|group| group.functions);
        groups.push(group(true, functions.collect()));
        groups
    }

    fn function(&mut self, region: &Region, position: usize) -> Option<Function> {
        let body = self.body(region, position);
        let header = self.states[region.nodes[position].heads[0].index()].function.as_ref()?;
        let Header { var, role, span, .. } = *header;
        let (parameters, result) = (header.parameters.clone(), self.graph.result.clone());
        Some(Function { var, parameters, result, body, role, span })
    }

    /// The code of a node that is one block.
    fn body(&mut self, region: &Region, position: usize) -> Block {
        let node = &region.nodes[position];
        let state = &mut self.states[node.heads[0].index()];
        let (mut steps, values) = (std::mem::take(&mut state.steps), state.values.clone());
        let defined = node.children.iter().copied().filter(|child| !region.nodes[*child].is_inline);
        steps.extend(self.definitions(region, defined));
        self.end(region, node, node.heads[0], steps, &values)
    }

    /// Finishes the code of `node` with the end of `block`.
    fn end(
        &mut self,
        region: &Region,
        node: &Node,
        block: BlockId,
        mut steps: Vec<Step>,
        values: &Values,
    ) -> Block {
        let (tail, tail_span) = match &self.graph.block(block).end {
            End::Return(operand, span) => {
                return finish(steps, self.writer.atom(operand, values), *span);
            }
            End::Stop(stop) => (self.writer.stop(stop), stop.1),
            End::Jump(target) => {
                let rest = self.jump(region, node, *target, values);
                steps.extend(rest.steps);
                (*rest.tail, rest.tail_span)
            }
            End::Branch(condition, targets, span) => {
                let [yes, no] = targets.map(|target| self.jump(region, node, target, values));
                (Expr::If(self.writer.atom(condition, values), yes, no), *span)
            }
        };
        Block { steps, tail: Box::new(tail), tail_span }
    }

    fn jump(&mut self, region: &Region, from: &Node, target: BlockId, values: &Values) -> Block {
        let is_here = |child: &usize| {
            region.nodes[*child].is_inline && region.nodes[*child].heads == [target]
        };
        let steps = match from.children.iter().copied().find(is_here) {
            Some(child) if region.nodes[child].inner.is_none() => return self.body(region, child),
            child => self.definitions(region, child.into_iter()),
        };
        let Some(header) = &self.states[target.index()].function else {
            return self.end(region, from, target, steps, values);
        };
        let mut arguments: Vec<Atom> =
            header.slots.iter().map(|slot| self.writer.value(*slot, values)).collect();
        arguments.resize(header.parameters.len(), Atom::UNIT);
        let label = self.writer.program.add_call(header.span);
        let tail = Box::new(Expr::Apply { function: header.var, arguments, label });
        Block { steps, tail, tail_span: header.span }
    }
}
