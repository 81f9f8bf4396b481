//! Unrolling: a recursion-free part of the system, as a tree of uses of κs.

use std::collections::{BTreeMap, VecDeque};

use crate::logic::{Clause, KappaId, Premise, Symbol, System, Term};

/// The root is the first node, and a child comes after its parent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unrolling {
    pub nodes: Vec<Node>,
}

/// One use of a κ in one calling context. The root, which stands for `false`, has no κ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub kappa: Option<KappaId>,
    /// The labels of the applications that lead to it, innermost first, as far as they are known.
    pub tag: Vec<u32>,
    pub cases: Vec<Case>,
}

/// A clause that may define the node. Only one case is taken in a run, so cases may share children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub clause: usize,
    /// One for each premise of the clause.
    pub children: Vec<Child>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    Node(usize),
    /// The call diverges: the premise is `false`.
    Diverge,
    /// An earlier call in the caller, whose result is not used here. A node above has it already.
    Above,
}

impl Unrolling {
    /// The κs of the nodes, from the deepest to the failure.
    pub fn locations(&self, system: &System) -> String {
        let name = |node: &Node| node.kappa.map_or("error", |kappa| &system.kappa(kappa).name);
        self.nodes.iter().rev().map(name).collect::<Vec<_>>().join(" → ")
    }

    /// Such as `⟨κ4,0·1⟩`. A node that has the κ and the tag of earlier ones gets a prime for each.
    pub fn name(&self, system: &System, number: usize) -> String {
        let node = &self.nodes[number];
        let Some(kappa) = node.kappa else { return "false".to_owned() };
        let earlier = if self.is_tagged(number) { &self.nodes[..number] } else { &[] };
        let twins =
            earlier.iter().filter(|other| other.kappa == node.kappa && other.tag == node.tag);
        format!("⟨{},{}⟩{}", system.kappa(kappa).name, self.tag(number), "′".repeat(twins.count()))
    }

    /// The node's number stands for a tag that is empty or long.
    pub fn tag(&self, number: usize) -> String {
        match self.is_tagged(number) {
            true => self.nodes[number].tag.iter().map(u32::to_string).collect::<Vec<_>>().join("·"),
            false => format!("#{number}"),
        }
    }

    /// Whether a premise's child goes back to a call that a node above has made.
    pub fn is_return(&self, premise: &Premise, child: usize) -> bool {
        premise.application.tag.is_none() && !self.nodes[child].tag.is_empty()
    }

    fn is_tagged(&self, number: usize) -> bool {
        (1..=6).contains(&self.nodes[number].tag.len()) && number < 200
    }
}

/// A κ, and how many earlier premises of the same clause have it.
type Slot = (KappaId, usize);

/// The terms that unrolling may add to a system. Z3 cannot be interrupted while it takes in more.
const MOST_GROWTH: usize = 400_000;

/// Unrolls each recursion `depth` times below these queries. `None` if that takes more nodes
/// than `most`, or is too large.
///
/// A use `⟨κ, ℓ·l⟩` of a function's arguments is defined by the call `⟨κ, ℓ⟩` alone, whose own
/// premises then have the tag `l`. Going back to a caller in that way does not count as recursion.
pub fn unroll(system: &System, queries: &[usize], depth: usize, most: usize) -> Option<Unrolling> {
    let definitions = system.definitions();
    let mut component = vec![0; system.kappas.len()];
    for (number, members) in system.components().iter().enumerate() {
        members.kappas.iter().for_each(|kappa| component[kappa.index()] = number);
    }
    let callers = |kappa: KappaId, tag: &[u32]| -> Vec<usize> {
        let all = definitions[kappa.index()].iter().copied();
        all.filter(|at| label(&system.clauses[*at]).is_some_and(|own| tag.first() == Some(&own)))
            .collect()
    };
    let mut nodes = Vec::new();
    let mut room = MOST_GROWTH + system.clauses.iter().map(Clause::size).sum::<usize>();
    let mut pending = VecDeque::from([(None, Vec::new(), depth)]);
    while let Some((kappa, tag, fuel)) = pending.pop_front() {
        let own_callers = kappa.map_or(Vec::new(), |kappa| callers(kappa, &tag));
        let is_return = !own_callers.is_empty();
        let clauses = match kappa {
            Some(_) if is_return => &own_callers,
            Some(kappa) => &definitions[kappa.index()][..],
            None => queries,
        };
        let mut tags: BTreeMap<Slot, Vec<u32>> = BTreeMap::new();
        for clause in clauses.iter().map(|at| &system.clauses[*at]) {
            let context = match label(clause) {
                None => &tag[..],
                Some(_) if is_return => &tag[1..],
                Some(_) => &[],
            };
            for (premise, slot) in clause.body.iter().zip(slots_of(clause)) {
                let own = match premise.application.tag {
                    Some(label) => [&[label], context].concat(),
                    None if callers(slot.0, context).is_empty() => Vec::new(),
                    None => context.to_vec(),
                };
                // A child that cases share must serve them all.
                let shared = tags.entry(slot).or_insert_with(|| own.clone());
                if *shared != own {
                    shared.clear();
                }
            }
        }
        // The depth that is left for a child, unless it diverges.
        let fuel_for = |slot: Slot| match kappa {
            Some(own) if component[own.index()] == component[slot.0.index()] => {
                fuel.checked_sub(callers(slot.0, &tags[&slot]).is_empty().into())
            }
            _ => Some(depth),
        };
        let mut slots: BTreeMap<Slot, usize> = BTreeMap::new();
        let mut cases = Vec::new();
        for &position in clauses {
            let clause = &system.clauses[position];
            let is_above = |at: usize| is_return && is_unused_result(system, clause, at);
            let never_returns = |(at, slot): (usize, Slot)| {
                clause.body[at].guard.is_true() && fuel_for(slot).is_none() && !is_above(at)
            };
            if slots_of(clause).enumerate().any(never_returns) {
                continue;
            }
            let child = |(at, slot): (usize, Slot)| match fuel_for(slot) {
                _ if is_above(at) => Child::Above,
                None => Child::Diverge,
                Some(fuel) => Child::Node(*slots.entry(slot).or_insert_with(|| {
                    pending.push_back((Some(slot.0), tags[&slot].clone(), fuel));
                    nodes.len() + pending.len()
                })),
            };
            room = room.checked_sub(clause.size())?;
            let children = slots_of(clause).enumerate().map(child).collect();
            cases.push(Case { clause: position, children });
        }
        nodes.push(Node { kappa, tag, cases });
        if nodes.len() + pending.len() > most {
            return None;
        }
    }
    Some(Unrolling { nodes })
}

/// The label of the call whose arguments the clause defines.
fn label(clause: &Clause) -> Option<u32> {
    clause.defined()?.tag
}

fn slots_of(clause: &Clause) -> impl Iterator<Item = Slot> {
    let earlier = |(at, kappa)| (kappa, clause.used().take(at).filter(|own| *own == kappa).count());
    clause.used().enumerate().map(earlier)
}

/// Whether a premise is the result of a call, and nothing else in the clause mentions that result.
fn is_unused_result(system: &System, clause: &Clause, at: usize) -> bool {
    let application = &clause.body[at].application;
    let results = &application.arguments[system.kappa(application.kappa).first_result..];
    let is_alone =
        |symbol: Symbol| clause.terms().filter(|term| term.mentions(symbol)).count() == 1;
    application.tag.is_some() && results.iter().all(|it| Term::as_symbol(it).is_some_and(is_alone))
}
