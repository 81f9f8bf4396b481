//! Which slots may be read before they are next assigned, and which instructions are needed.

use std::collections::{BTreeSet, VecDeque};

use imbl::OrdSet;

use super::{Action, Arm, BlockId, End, Graph, Instruction, Operand, Operation, Slot, walk};
use crate::anf::Primitive;

pub struct Liveness {
    on_entry: Vec<OrdSet<Slot>>,
}

impl Liveness {
    /// Also marks the instructions that are not needed, and the outputs of each conditional.
    pub(super) fn of(graph: &mut Graph) -> Liveness {
        let order = graph.postorder();
        let mut on_entry = vec![OrdSet::new(); graph.blocks.len()];
        loop {
            let mut changed = false;
            for id in &order {
                let block = &mut graph.blocks[id.index()];
                let after =
                    block.end.successors().iter().map(|next| on_entry[next.index()].clone());
                let mut live = after.reduce(OrdSet::union).unwrap_or_default();
                if let End::Branch(operand, ..) | End::Return(operand, _) = &block.end {
                    live.extend(operand.slot());
                }
                pass_back(&mut block.instructions, &mut live);
                // The sets only grow.
                changed |= live.len() != on_entry[id.index()].len();
                on_entry[id.index()] = live;
            }
            if !changed {
                return Liveness { on_entry };
            }
        }
    }

    pub(super) fn on_entry(&self, block: BlockId) -> &OrdSet<Slot> {
        &self.on_entry[block.index()]
    }

    /// A slot that can be read though nothing has assigned it.
    pub fn unassigned(&self, graph: &Graph) -> Option<Slot> {
        self.on_entry[0].iter().copied().find(|slot| !graph.parameters.contains(slot))
    }

    /// The slots that a reachable and needed instruction assigns.
    pub fn assigned(&self, graph: &Graph) -> BTreeSet<Slot> {
        assigned(graph, &graph.postorder())
    }
}

pub(super) fn assigned(graph: &Graph, blocks: &[BlockId]) -> BTreeSet<Slot> {
    let mut slots = BTreeSet::new();
    for block in blocks {
        walk(&graph.block(*block).instructions, &mut |instruction| {
            slots.extend(instruction.target())
        });
    }
    slots
}

/// Turns what is live after the instructions into what is live before them.
fn pass_back(instructions: &mut VecDeque<Instruction>, live: &mut OrdSet<Slot>) {
    for instruction in instructions.iter_mut().rev() {
        instruction.needed = match &mut instruction.action {
            Action::Assign(target, operation, _) => {
                live.remove(target).is_some() || has_effect(operation)
            }
            Action::If { arms, outputs, .. } => pass_back_arms(arms, outputs, live),
        };
        if instruction.needed {
            live.extend(instruction.operands().iter().filter_map(Operand::slot));
        }
    }
}

/// Says whether the conditional is needed. It looks only at the slots that the arms mention, so
/// that its cost does not grow with the number of live ones.
fn pass_back_arms(arms: &mut [Arm; 2], outputs: &mut Vec<Slot>, live: &mut OrdSet<Slot>) -> bool {
    let (mut assigned, mut mentioned) = (BTreeSet::new(), BTreeSet::new());
    let mut is_needed = false;
    let before = arms.each_mut().map(|arm| {
        let mut own = if arm.stop.is_some() { OrdSet::new() } else { live.clone() };
        pass_back(&mut arm.instructions, &mut own);
        is_needed |= arm.stop.is_some();
        walk(&arm.instructions, &mut |instruction| {
            is_needed |= instruction.needed;
            assigned.extend(instruction.target().filter(|_| arm.stop.is_none()));
            mentioned.extend(instruction.operands().iter().filter_map(Operand::slot));
        });
        own
    });
    *outputs = assigned.iter().copied().filter(|slot| live.contains(slot)).collect();
    for slot in assigned.union(&mentioned) {
        if before.iter().any(|own| own.contains(slot)) {
            live.insert(*slot);
        } else {
            live.remove(slot);
        }
    }
    is_needed
}

fn has_effect(operation: &Operation) -> bool {
    use Primitive::*;

    use crate::anf::Computed::{Float, IsChecked, IsRunning};
    match operation {
        Operation::Copy
        | Operation::Tuple
        | Operation::Field(_)
        | Operation::Construct(_)
        | Operation::Is(_) => false,
        Operation::Primitive(Convert(_) | Compare(..) | Not | Same | Length | RefNew | RefGet) => {
            false
        }
        Operation::Primitive(Computed(Float(_) | IsRunning | IsChecked(_))) => false,
        Operation::Input { optional, .. } => !optional,
        _ => true,
    }
}
