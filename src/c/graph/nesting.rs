//! Finds a graph's loops, and the place where each block's code has to stand.
//!
//! A loop is a strongly connected set of blocks, and its heads are those that can be entered from
//! outside: more than one if it is irreducible. With each loop taken as one node, and the edges
//! back to the heads of the loop around it left out, a region has no cycle. Each node then stands
//! under its immediate dominator in that region.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{BlockId, Graph};
use crate::c::{Fallible, error};
use crate::source::MAX_NESTING;

/// A node that would stand deeper than this stands at the top of its region instead. A long
/// sequence of loops or early returns is then length, and not nesting.
const MAX_DEPTH: usize = 100;

/// A function's body, or a loop's. Each node comes after those that lead to it.
pub struct Region {
    pub nodes: Vec<Node>,
}

pub struct Node {
    /// The blocks at which it is entered.
    pub heads: Vec<BlockId>,
    pub blocks: Vec<BlockId>,
    /// Present in a loop.
    pub inner: Option<Region>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// Whether its code stands at the one jump that leads to it.
    pub is_inline: bool,
    depth: usize,
}

pub fn nest(graph: &Graph) -> Fallible<Region> {
    let is_own = |block: &BlockId| block.index() == 0 || !graph.block(*block).is_trivial();
    let mut blocks: Vec<BlockId> = graph.postorder().into_iter().filter(is_own).collect();
    blocks.sort();
    region(graph, &blocks, &[BlockId(0)], 0)
}

/// `blocks` and `heads` are sorted.
fn region(graph: &Graph, blocks: &[BlockId], heads: &[BlockId], level: usize) -> Fallible<Region> {
    if level > MAX_NESTING {
        let message =
            format!("loops here are nested more than {MAX_NESTING} deep, which is the limit");
        return error("limit", graph.span, message);
    }
    let mut edges = DiGraph::<BlockId, ()>::new();
    let positions: BTreeMap<BlockId, _> =
        blocks.iter().map(|block| (*block, edges.add_node(*block))).collect();
    for (block, from) in &positions {
        let forward = graph
            .block(*block)
            .end
            .successors()
            .iter()
            .filter(|next| heads.binary_search(next).is_err());
        for to in forward.filter_map(|next| positions.get(next)) {
            edges.add_edge(*from, *to, ());
        }
    }

    let mut nodes: Vec<Node> = Vec::new();
    let mut node_of = vec![0; blocks.len()];
    for component in kosaraju_scc(&edges).into_iter().rev() {
        let own = nodes.len();
        component.iter().for_each(|member| node_of[member.index()] = own);
        let (mut sources, mut entered, mut is_loop) = (Vec::new(), BTreeSet::new(), false);
        for member in &component {
            for source in edges.neighbors_directed(*member, petgraph::Incoming) {
                if node_of[source.index()] == own {
                    is_loop = true;
                } else {
                    sources.push(node_of[source.index()]);
                    entered.insert(edges[*member]);
                }
            }
        }
        let mut blocks: Vec<BlockId> = component.iter().map(|member| edges[*member]).collect();
        blocks.sort();
        let heads = if is_loop { entered.into_iter().collect() } else { blocks.clone() };
        let inner = is_loop.then(|| region(graph, &blocks, &heads, level + 1)).transpose()?;

        let dominator = sources
            .iter()
            .map(|source| Some(*source))
            .reduce(|this, that| ancestor(&nodes, this?, that?));
        let parent = dominator.flatten().filter(|parent| nodes[*parent].depth < MAX_DEPTH);
        let is_inline =
            sources.len() == 1 && parent.is_some_and(|parent| nodes[parent].inner.is_none());
        let depth = parent.map_or(0, |parent| nodes[parent].depth + 1);
        if let Some(parent) = parent {
            nodes[parent].children.push(own);
        }
        nodes.push(Node { heads, blocks, inner, parent, children: Vec::new(), is_inline, depth });
    }
    Ok(Region { nodes })
}

/// The nearest node that both stand under. A parent always comes before its children.
fn ancestor(nodes: &[Node], mut this: usize, mut that: usize) -> Option<usize> {
    while this != that {
        (this, that) = (this.min(that), nodes[this.max(that)].parent?);
    }
    Some(this)
}
