//! Joins straight lines of blocks, and turns each conditional whose arms meet again into one
//! instruction. A sequence of such conditionals then stays a sequence.

use std::collections::VecDeque;

use super::{Action, Arm, BlockId, End, Graph, Instruction, Stop};

/// Conditionals deeper than this stay as branches, so that a long chain of early exits does not
/// pass every variable through every level.
const MAX_DEPTH: usize = 32;

pub fn flatten(graph: &mut Graph) {
    skip_empty_blocks(graph);
    let order = graph.postorder();
    let count = graph.blocks.len();
    let mut flattener = Flattener { graph, entries: vec![0; count], depths: vec![0; count] };
    for block in &order {
        for target in flattener.graph.block(*block).end.successors() {
            flattener.entries[target.index()] += 1;
        }
    }
    for block in order {
        while flattener.absorb_successor(block) || flattener.absorb_arms(block) {}
    }
}

/// Every cycle has a block with a head, so following the others comes to an end.
fn skip_empty_blocks(graph: &mut Graph) {
    let mut forward: Vec<BlockId> = (0..graph.blocks.len()).map(BlockId::new).collect();
    for id in graph.postorder() {
        let block = graph.block(id);
        if let (true, None, End::Jump(next)) =
            (block.instructions.is_empty(), &block.head, &block.end)
        {
            forward[id.index()] = forward[next.index()];
        }
    }
    for block in &mut graph.blocks {
        match &mut block.end {
            End::Jump(target) => *target = forward[target.index()],
            End::Branch(_, targets, _) => *targets = targets.map(|target| forward[target.index()]),
            End::Return(..) | End::Stop(_) => {}
        }
    }
}

struct Flattener<'a> {
    graph: &'a mut Graph,
    /// How many edges lead to each block.
    entries: Vec<usize>,
    /// How deeply the conditionals of each block nest.
    depths: Vec<usize>,
}

impl Flattener<'_> {
    fn absorb_successor(&mut self, id: BlockId) -> bool {
        let End::Jump(next) = self.graph.block(id).end else { return false };
        if self.entries[next.index()] != 1 {
            return false;
        }
        let (mut rest, end) = self.take(next);
        self.depths[id.index()] = self.depths[id.index()].max(self.depths[next.index()]);
        let block = &mut self.graph.blocks[id.index()];
        // Moving the shorter part keeps a long sequence from costing quadratic time.
        if rest.len() > block.instructions.len() {
            block.instructions.drain(..).rev().for_each(|instruction| rest.push_front(instruction));
            block.instructions = rest;
        } else {
            block.instructions.append(&mut rest);
        }
        block.end = end;
        true
    }

    fn absorb_arms(&mut self, id: BlockId) -> bool {
        let End::Branch(condition, targets, span) = self.graph.block(id).end.clone() else {
            return false;
        };
        let Some(join) = self.meeting_point(id, targets) else { return false };
        let arms = targets.map(|target| {
            self.entries[join.index()] -= usize::from(target == join);
            if target == join {
                return Arm::default();
            }
            self.depths[id.index()] = self.depths[id.index()].max(self.depths[target.index()] + 1);
            match self.take(target) {
                (instructions, End::Stop(stop)) => Arm { instructions, stop: Some(stop) },
                (instructions, _) => {
                    self.entries[join.index()] -= 1;
                    Arm { instructions, stop: None }
                }
            }
        });
        self.entries[join.index()] += 1;
        let action = Action::If { condition, arms, outputs: Vec::new() };
        let block = &mut self.graph.blocks[id.index()];
        block.instructions.push_back(Instruction { action, span, needed: true });
        block.end = End::Jump(join);
        true
    }

    /// The block at which all runs that go on arrive, after at most one block of either arm.
    fn meeting_point(&self, id: BlockId, [yes, no]: [BlockId; 2]) -> Option<BlockId> {
        let end = |arm: BlockId| {
            let is_own = self.entries[arm.index()] == 1 && self.depths[arm.index()] < MAX_DEPTH;
            is_own.then(|| &self.graph.block(arm).end)
        };
        let length = |arm| self.graph.block(arm).instructions.len();
        match (end(yes), end(no)) {
            _ if yes == no => Some(yes),
            (Some(End::Jump(this)), Some(End::Jump(that))) if this == that => Some(*this),
            (Some(End::Jump(next)), _) if *next == no => Some(no),
            (_, Some(End::Jump(next))) if *next == yes => Some(yes),
            // The code after a loop stays outside it, even if it ends the run.
            _ if self.graph.block(id).head.is_some() && length(no) > 0 => None,
            (Some(End::Stop(_)), Some(End::Stop(_))) if length(no) < length(yes) => Some(yes),
            (Some(End::Stop(_)), _) => Some(no),
            (_, Some(End::Stop(_))) => Some(yes),
            _ => None,
        }
    }

    fn take(&mut self, id: BlockId) -> (VecDeque<Instruction>, End) {
        let nowhere = End::Stop(Stop(None, self.graph.span));
        let block = &mut self.graph.blocks[id.index()];
        (std::mem::take(&mut block.instructions), std::mem::replace(&mut block.end, nowhere))
    }
}
