//! A function as a control-flow graph over assignable slots, and its translation to the core.
//!
//! Nothing here knows C's types or memory. `flatten` turns plain conditionals into single
//! instructions, `liveness` finds what is needed where, `nesting` finds the loops and places each
//! block under its dominator, and `convert` writes the result with local functions.

mod convert;
mod flatten;
mod instructions;
mod liveness;
mod nesting;

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};

pub use convert::convert;
pub use liveness::Liveness;

use crate::anf::{
    Arithmetic, Atom, Check, Contract, InputSite, IntKind, Literal, Primitive, Type, Variable,
};
use crate::source::{Span, index};

index!(
    /// A variable that may be assigned any number of times.
    Slot
);
index!(BlockId);

/// A run starts at the first block, to which nothing jumps.
#[derive(Debug)]
pub struct Graph {
    pub slots: Vec<Variable>,
    pub blocks: Vec<Block>,
    pub parameters: Vec<Slot>,
    pub result: Type,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block {
    pub instructions: VecDeque<Instruction>,
    pub end: End,
    /// The name and the place of the loop, should this block turn out to head one.
    pub head: Option<(String, Span)>,
}

#[derive(Clone, Debug)]
pub enum End {
    Jump(BlockId),
    Branch(Operand, [BlockId; 2], Span),
    Return(Operand, Span),
    Stop(Stop),
}

/// Ends the run, failing the check if there is one.
#[derive(Clone, Debug)]
pub struct Stop(pub Option<Box<Check>>, pub Span);

#[derive(Debug)]
pub struct Instruction {
    pub action: Action,
    pub span: Span,
    /// Cleared by [`Liveness`] if nothing depends on it.
    pub needed: bool,
}

#[derive(Debug)]
pub enum Action {
    Assign(Slot, Operation, Vec<Operand>),
    /// `outputs` are the slots that an arm assigns and that are live afterwards.
    If {
        condition: Operand,
        arms: [Arm; 2],
        outputs: Vec<Slot>,
    },
}

#[derive(Debug, Default)]
pub struct Arm {
    pub instructions: VecDeque<Instruction>,
    pub stop: Option<Stop>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Slot(Slot),
    /// A literal, or a variable of the top level.
    Atom(Atom),
}

/// Checks and inputs are entered in the program only if they turn out to be reachable and needed.
#[derive(Clone, Debug)]
pub enum Operation {
    Copy,
    Primitive(Primitive),
    Checked(Arithmetic, IntKind, Box<Check>),
    /// Applies the first operand to the others.
    Apply,
    Tuple,
    Field(usize),
    Construct(usize),
    /// Whether a data value was built by this constructor.
    Is(usize),
    /// The one field of a value that this constructor built. Any other fails the check.
    Content(usize, Option<Box<Check>>),
    /// Each operand in turn.
    Assert(Box<Check>),
    Assume,
    /// An `optional` one is taken only if its value is used.
    Input {
        site: Box<InputSite>,
        contract: Box<Contract>,
        optional: bool,
    },
    Scramble(Box<InputSite>),
}

impl Graph {
    pub fn new(result: Type, span: Span) -> Graph {
        let mut graph =
            Graph { slots: Vec::new(), blocks: Vec::new(), parameters: Vec::new(), result, span };
        graph.add_block();
        graph
    }

    pub fn add_slot(&mut self, name: Option<String>, ty: Type, span: Span) -> Slot {
        self.slots.push(Variable { name, ty, span });
        Slot::new(self.slots.len() - 1)
    }

    pub fn add_block(&mut self) -> BlockId {
        let end = End::Stop(Stop(None, self.span));
        self.blocks.push(Block { instructions: VecDeque::new(), end, head: None });
        BlockId::new(self.blocks.len() - 1)
    }

    /// Brings the graph into the form that [`convert`] takes.
    pub fn prepare(&mut self) -> Liveness {
        flatten::flatten(self);
        Liveness::of(self)
    }

    fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }

    /// The blocks that can be reached, each after those that it leads forward to.
    fn postorder(&self) -> Vec<BlockId> {
        let edges = (0..)
            .zip(&self.blocks)
            .flat_map(|(from, block)| block.end.successors().iter().map(move |to| (from, to.0)));
        let mut graph = DiGraph::<(), ()>::from_edges(edges);
        graph.add_node(());
        let order = DfsPostOrder::new(&graph, NodeIndex::new(0)).iter(&graph);
        order.map(|node| BlockId::new(node.index())).collect()
    }
}

impl Block {
    /// Whether the block only leaves the function, and so is copied to wherever it is jumped to.
    fn is_trivial(&self) -> bool {
        self.instructions.iter().all(|instruction| !instruction.needed)
            && matches!(self.end, End::Return(..) | End::Stop(Stop(None, _)))
    }
}

impl End {
    fn successors(&self) -> &[BlockId] {
        match self {
            End::Jump(target) => std::slice::from_ref(target),
            End::Branch(_, targets, _) => targets,
            End::Return(..) | End::Stop(_) => &[],
        }
    }
}

impl Operand {
    pub const UNIT: Operand = Operand::Atom(Atom::UNIT);

    pub fn literal(literal: Literal) -> Operand {
        Operand::Atom(Atom::Literal(literal))
    }

    pub fn int(value: i128, kind: IntKind) -> Operand {
        Operand::literal(Literal::Int(value, kind))
    }

    pub fn bool(truth: bool) -> Operand {
        Operand::literal(Literal::Bool(truth))
    }

    pub fn as_int(&self) -> Option<i128> {
        match self {
            Operand::Atom(Atom::Literal(Literal::Int(value, _))) => Some(*value),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Operand::Atom(Atom::Literal(Literal::Bool(truth))) => Some(*truth),
            _ => None,
        }
    }

    pub fn slot(&self) -> Option<Slot> {
        match self {
            Operand::Slot(slot) => Some(*slot),
            Operand::Atom(_) => None,
        }
    }
}

/// Visits each instruction, those inside conditionals too.
fn walk<'a>(instructions: &'a VecDeque<Instruction>, visit: &mut impl FnMut(&'a Instruction)) {
    for instruction in instructions {
        visit(instruction);
        if let Action::If { arms, .. } = &instruction.action {
            arms.iter().for_each(|arm| walk(&arm.instructions, visit));
        }
    }
}

impl Instruction {
    /// The slot that this very instruction assigns.
    fn target(&self) -> Option<Slot> {
        match self.action {
            Action::Assign(target, ..) if self.needed => Some(target),
            _ => None,
        }
    }

    fn operands(&self) -> &[Operand] {
        match &self.action {
            Action::Assign(_, _, operands) => operands,
            Action::If { condition, .. } => std::slice::from_ref(condition),
        }
    }
}
