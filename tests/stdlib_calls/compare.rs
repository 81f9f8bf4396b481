//! Runs a batch of cases under `ocaml` and under `lqc run`, and compares them round by round.

use std::collections::{BTreeMap, BTreeSet};

use crate::harness::{Folder, Ran};
use crate::prelude::Prelude;

/// A case is given up after this many open results, since each costs a new run.
const MOST_OPEN_ROUNDS: usize = 3;

/// The code of one call, which is run many times on other arguments.
#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub code: String,
    /// Tells it from the others in its batch, and seeds its arguments.
    pub number: u32,
    pub rounds: std::ops::Range<usize>,
}

#[derive(Default)]
pub struct Tally {
    /// The functions on which at least one call agreed.
    pub compared: BTreeSet<String>,
    pub calls: usize,
    pub exceptions: usize,
    pub open: BTreeMap<String, usize>,
    /// The first one of each function.
    pub differences: BTreeMap<String, String>,
}

/// What each round printed to both streams, by case and round.
type Rounds = BTreeMap<(u32, usize), String>;

pub fn compare(batch: &[Case], prelude: &Prelude, tally: &std::sync::Mutex<Tally>) {
    let folder = program(batch, prelude);
    let real = folder.tool("ocaml", &["-w", "-a", "-alert", "-all", "calls.ml"]).unwrap();
    assert_eq!(real.code, Some(0), "{}", complaint(&real, &folder));
    let theirs = rounds(&real);
    let (mut ours, mut open) = (Rounds::new(), Vec::new());
    let mut waiting = batch.to_vec();
    while !waiting.is_empty() {
        let folder = program(&waiting, prelude);
        let ran = folder.lqc(&["run", "--timeout=120", "calls.ml"]);
        ours.extend(rounds(&ran));
        for case in &mut waiting {
            let is_missing = |round: &usize| !ours.contains_key(&(case.number, *round));
            case.rounds.start = case.rounds.clone().find(is_missing).unwrap_or(case.rounds.end);
        }
        waiting.retain(|case| !case.rounds.is_empty());
        let Some(stopped) = waiting.first_mut() else { break };
        if !ran.stderr.contains("the language does not say") || ran.stderr.contains("[skipped]") {
            let why = format!("{}\n{}", stopped.code, complaint(&ran, &folder));
            tally.lock().unwrap().differences.insert(waiting.remove(0).name, why);
            continue;
        }
        stopped.rounds.start += 1;
        open.push((stopped.number, stopped.name.clone()));
        let count = open.iter().filter(|(number, _)| *number == stopped.number).count();
        if count == MOST_OPEN_ROUNDS || stopped.rounds.is_empty() {
            waiting.remove(0);
        }
    }
    let mut tally = tally.lock().unwrap();
    open.into_iter().for_each(|(_, name)| *tally.open.entry(name).or_default() += 1);
    for (key, ours) in ours {
        let (case, theirs) = (batch.iter().find(|it| it.number == key.0).unwrap(), &theirs[&key]);
        if agree(&ours, theirs) {
            tally.calls += 1;
            tally.exceptions += usize::from(ours.contains("raises"));
            tally.compared.insert(case.name.clone());
        } else {
            let shown = format!("{}\n  lqc:   {ours:?}\n  ocaml: {theirs:?}", case.code);
            let known = tally.differences.entry(case.name.clone()).or_insert(shown.clone());
            if shown.len() < known.len() {
                *known = shown;
            }
        }
    }
}

/// Where OCaml gives back its very argument and lqc a copy, lqc leaves `==` open.
fn agree(ours: &str, theirs: &str) -> bool {
    let (ours, theirs) = (ours.split(' '), theirs.split(' '));
    ours.clone().count() == theirs.clone().count()
        && ours
            .zip(theirs)
            .all(|(ours, theirs)| ours == theirs || (ours, theirs) == ("copy", "shared"))
}

fn program(cases: &[Case], prelude: &Prelude) -> Folder {
    let run = |Case { code, number, rounds, .. }: &Case| {
        format!("let () = run_rounds {number} {} {} (fun () -> {code})\n", rounds.start, rounds.end)
    };
    let calls: String = cases.iter().map(run).collect();
    Folder::new().with("calls.ml", prelude.needed_by(&calls) + &calls + "let main () = ()\n")
}

/// Those that ran to their end.
fn rounds(ran: &Ran) -> Rounds {
    let split = |stream: &str| -> Rounds {
        let round = |text: &str| {
            let (heading, rest) = text.split_once('\n')?;
            let (number, round) = heading.split_once(' ')?;
            let key = (number.parse().ok()?, round.parse().ok()?);
            Some((key, rest.split_once("\n## end")?.0.to_owned()))
        };
        stream.split("## round ").filter_map(round).collect()
    };
    let errors = split(&ran.stderr);
    split(&ran.stdout).into_iter().map(|(key, text)| (key, text + &errors[&key])).collect()
}

fn complaint(ran: &Ran, folder: &Folder) -> String {
    let last = |stream: &str| stream.rsplit("## round ").next().unwrap().to_owned();
    if let Ok(path) = std::env::var("KEEP") {
        std::fs::write(path, folder.read("calls.ml")).unwrap();
    }
    format!("{}\n{}", last(&ran.stdout), last(&ran.stderr))
}
