//! Each function that `stdlib/` models, against OCaml's own, on generated arguments.
//!
//! `FIRST` and `SEEDS` choose the seeds, and `ONLY=word` the functions whose name holds the word.
//! `--nocapture` shows the counts. Without OCaml 5.3 the test is skipped.

mod call;
mod compare;
mod exempt;
mod formats;
#[path = "../harness/mod.rs"]
mod harness;
mod library;
mod prelude;
mod types;

use std::sync::Mutex;

use compare::{Case, Tally};
use library::Value;
use prelude::Prelude;

/// Calls of each function, for each seed.
const ROUNDS: usize = 12;
/// Formats for each function that takes one, for each seed.
const FORMATS: usize = 4;
/// Cases in one program. After an open result the rest is translated again, so it is kept small.
const BATCH: usize = 40;

#[test]
fn every_function_agrees_with_ocamls_or_is_left_open() {
    let (prelude, only) = (Prelude::new(), harness::setting("ONLY", ""));
    let Some(values) = library::modelled_values(&prelude, |name| exempt::reason(name).is_none())
    else {
        return;
    };
    let wanted: Vec<&Value> = values.iter().filter(|value| value.name.contains(&only)).collect();
    let tally = Mutex::new(Tally::default());
    for seed in harness::seeds(1) {
        let cases = cases(&wanted, &values, &prelude, seed);
        let batches = Mutex::new(cases.chunks(BATCH));
        let next = || batches.lock().unwrap().next();
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().unwrap().get() {
                scope.spawn(|| {
                    while let Some(batch) = next() {
                        compare::compare(batch, &prelude, &tally);
                    }
                });
            }
        });
    }
    let Tally { compared, calls, exceptions, open, differences } = tally.into_inner().unwrap();
    println!(
        "{} of {} values compared in {calls} calls, of which {exceptions} raised; {} more were \
         left open: {open:?}",
        compared.len(),
        wanted.len(),
        open.values().sum::<usize>()
    );
    let shown: String = differences.iter().map(|(name, how)| format!("{name}: {how}\n")).collect();
    assert!(differences.is_empty(), "{} functions differ:\n{shown}", differences.len());
    assert!(compared.len() * 100 > wanted.len() * 95, "too many results are left open");
}

fn cases(wanted: &[&Value], all: &[Value], prelude: &Prelude, seed: u64) -> Vec<Case> {
    let (mut cases, mut lacking) = (Vec::new(), Vec::new());
    for value in wanted {
        // A function gets the same cases under `ONLY` as in a whole run.
        let own =
            value.name.bytes().fold(seed, |sum, byte| sum.wrapping_mul(131) ^ u64::from(byte));
        let rng = &mut fastrand::Rng::with_seed(own);
        let mut codes: Vec<_> =
            (0..FORMATS).map_while(|_| formats::code(&value.name, rng)).collect();
        if codes.is_empty() {
            match call::code(value, all, prelude, rng) {
                Ok(code) => codes.push(code),
                Err(function) => lacking.push(format!("{} needs {function}", value.name)),
            }
        }
        let rounds = 0..if value.ty.parts().is_empty() { 1 } else { ROUNDS };
        cases.extend(codes.into_iter().map(|code| Case {
            name: value.name.clone(),
            code,
            number: rng.u32(..1 << 30),
            rounds: rounds.clone(),
        }));
    }
    assert!(lacking.is_empty(), "add to prelude.ml or to exempt.rs:\n{}", lacking.join("\n"));
    cases
}
