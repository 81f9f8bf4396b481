//! Whether a program looks at more than the sign of a number.
//!
//! C gives only the sign of `strcmp`, and only the truth of `isdigit`. A run may go on with glibc's
//! value where the program cannot tell it from any other, as in `int c = strcmp(a, b); if (c < 0)`.

use std::collections::BTreeSet;

use crate::anf::Comparison;
use crate::c::tree::{FunctionId, VariableId};

/// Where a number comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Result(FunctionId),
    IndirectCall,
    MemoryComparison,
    Variable(VariableId),
}

/// What becomes of a number.
#[derive(Clone, Copy, PartialEq)]
pub enum Sink {
    /// It is dropped, or only its sign is tested.
    Sign,
    /// It is the left side of a comparison with this constant.
    Compared(Comparison, i128),
    Into(Origin),
    Whole,
}

#[derive(Default)]
pub struct Flows(Vec<(Origin, Sink)>);

impl Flows {
    pub fn add(&mut self, origin: Origin, sink: Sink) {
        if sink != Sink::Sign {
            self.0.push((origin, sink));
        }
    }

    /// The origins for which it matters which number of this sign, -1 or 1, they give.
    pub fn observed(&self, sign: i128) -> BTreeSet<Origin> {
        let tells_apart = |sink: &Sink| match *sink {
            Sink::Compared(comparison, constant) => {
                let others = [constant - 1, constant, constant + 1];
                let holds = |value: i128| comparison.holds(value.cmp(&constant));
                others.iter().any(|other| other.signum() == sign && holds(*other) != holds(sign))
            }
            other => other == Sink::Whole,
        };
        let into = |(origin, sink): &(Origin, Sink)| match sink {
            Sink::Into(holder) => Some((*holder, *origin)),
            _ => None,
        };
        let sources = petgraph::graphmap::DiGraphMap::<Origin, ()>::from_edges(
            self.0.iter().filter_map(into),
        );
        let mut pending: Vec<Origin> =
            self.0.iter().filter(|(_, sink)| tells_apart(sink)).map(|flow| flow.0).collect();
        let mut observed = BTreeSet::new();
        while let Some(origin) = pending.pop() {
            if observed.insert(origin) {
                pending.extend(sources.neighbors(origin));
            }
        }
        observed
    }
}
