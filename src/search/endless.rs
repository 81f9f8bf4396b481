//! Finds the calls that return in none of a few runs. Those may never return.

use std::collections::BTreeSet;

use super::supply::Supply;
use super::{SHORT_FUEL, Trial};
use crate::anf::interpret::{Code, Ending, Machine, Observer, Open, Settings, Value};
use crate::anf::{CallLabel, CheckSet, Program};
use crate::budget::Budget;

/// For each entry point. A call that returns on few inputs only costs a failed proof.
const RUNS: u64 = 12;
/// The interpreter's steps for all of them, which take about a millisecond.
const MOST_STEPS: u64 = 1 << 16;

/// How the runs ended that were in a call when they did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Endless,
    Raises,
}

/// Of the `watched` calls, those that were made, and that each time met the same fate.
pub fn unfinished_calls(
    program: &Program,
    watched: &BTreeSet<CallLabel>,
    budget: &Budget,
) -> Vec<(CallLabel, Fate)> {
    let code = Code::new(program);
    let mut machine = Machine::new(&code, Settings::new(CheckSet::DEFAULT, SHORT_FUEL), budget);
    let mut supply = Supply::new(&code, CheckSet::DEFAULT);
    let mut calls =
        Calls { watched, open: Vec::new(), returned: BTreeSet::new(), is_raising: false };
    let (mut fates, mut steps) = (BTreeSet::new(), 0);
    let entries = program.entries.len().max(1);
    for (run, entry) in (0..RUNS).flat_map(|run| (0..entries).map(move |entry| (run, entry))) {
        if steps > MOST_STEPS || calls.returned.len() == watched.len() {
            break;
        }
        supply.start(&Trial::default(), run * run);
        let ending = machine.run(entry, &mut supply, &mut calls);
        supply.finish(entry);
        steps += machine.steps();
        let fate = match ending {
            Ending::Open(Open::Fuel) => Some(Fate::Endless),
            Ending::Finished if calls.is_raising => Some(Fate::Raises),
            _ => None,
        };
        fates.extend(calls.open.drain(..).filter_map(|(label, _)| Some((label, fate?))));
        calls.is_raising = false;
        if !machine.took_input() && entries == 1 {
            break;
        }
    }
    fates.into_iter().filter(|(label, _)| !calls.returned.contains(label)).collect()
}

struct Calls<'a> {
    watched: &'a BTreeSet<CallLabel>,
    /// The watched calls under way, each once, with its depth.
    open: Vec<(CallLabel, usize)>,
    returned: BTreeSet<CallLabel>,
    is_raising: bool,
}

impl Calls<'_> {
    fn leave(&mut self, depth: usize) {
        while let Some((label, _)) = self.open.pop_if(|(_, own)| *own >= depth) {
            self.returned.insert(label);
        }
    }
}

impl Observer for Calls<'_> {
    fn entered(&mut self, machine: &Machine, call: CallLabel) {
        if self.watched.contains(&call) && self.open.iter().all(|(label, _)| *label != call) {
            self.open.push((call, machine.depth()));
        }
    }

    fn returning(&mut self, machine: &Machine, _: Value) {
        self.leave(machine.depth());
    }

    fn failing(&mut self, _: &Machine, _: Option<Value>) -> bool {
        self.is_raising = true;
        true
    }

    /// The program goes on after such a call, which is as good as returning.
    fn unwound(&mut self, machine: &Machine) {
        self.is_raising = false;
        self.leave(machine.depth() + 1);
    }
}
