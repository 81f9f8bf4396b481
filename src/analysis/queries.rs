//! The database, its inputs, and one query for each stage.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::{Rejection, Translation};
use crate::anf::CheckSet;
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::source::{FileId, SourceFile, Sources};
use crate::summary::{self, Inferred};
use crate::verify::Round;
use crate::verify::{self, Options, Outcome, ProofCache};
use crate::{c, ml};

#[salsa::tracked(returns(ref))]
pub fn parsed(database: &dyn Budgeted, file: File) -> ml::Parsed {
    ml::parse(*file.id(database), file.source(database).clone())
}

#[salsa::tracked(returns(ref))]
pub fn translation(database: &dyn Budgeted, subject: Subject) -> Result<Translation, Rejection> {
    let entry = subject.entry(database).as_deref();
    match subject.text(database) {
        Text::Ml(files) => {
            let files: Vec<_> = files.iter().map(|file| parsed(database, *file)).collect();
            let ml::Compiled { program, warnings, missing_modules } = ml::compile(&files, entry)
                .map_err(|diagnostics| {
                    let mut sources = Sources::default();
                    files.iter().for_each(|file| _ = sources.add(file.source.clone()));
                    Rejection::new(sources, diagnostics)
                })?;
            Ok(Translation { program: Arc::new(program), warnings, missing_modules })
        }
        Text::C(file) => {
            let c::Translation { program, warnings } = c::translate(file, entry)?;
            Ok(Translation { program: Arc::new(program), warnings, missing_modules: Vec::new() })
        }
    }
}

#[salsa::tracked(returns(ref))]
pub fn outcome(database: &dyn Budgeted, subject: Subject, options: Options) -> Option<Outcome> {
    let Translation { program, .. } = translation(database, subject).as_ref().ok()?;
    let outcome = verify::verify(program, &options, database.proofs(), database.budget());
    forget_if_unknown(database, &outcome);
    Some(outcome)
}

#[salsa::tracked(returns(ref))]
pub fn story(
    database: &dyn Budgeted,
    subject: Subject,
    options: Options,
) -> Option<(Outcome, Vec<Round>)> {
    let Translation { program, .. } = translation(database, subject).as_ref().ok()?;
    let (outcome, rounds) = verify::narrate(program, &options, database.budget());
    forget_if_unknown(database, &outcome);
    Some((outcome, rounds))
}

/// With more time there may be an answer.
fn forget_if_unknown(database: &dyn Budgeted, outcome: &Outcome) {
    if outcome.verdict == Verdict::Unknown {
        database.report_untracked_read();
    }
}

#[salsa::tracked(returns(ref))]
pub fn types(
    database: &dyn Budgeted,
    subject: Subject,
    checks: CheckSet,
    within: Range<u32>,
) -> Option<Vec<Inferred>> {
    let Translation { program, .. } = translation(database, subject).as_ref().ok()?;
    let types = summary::types(program, checks, within, database.budget());
    if database.budget().is_spent() {
        database.report_untracked_read();
    }
    Some(types)
}

#[salsa::input(debug)]
pub struct File {
    #[returns(ref)]
    pub id: FileId,
    #[returns(ref)]
    pub source: SourceFile,
}

#[salsa::input]
pub struct Subject {
    #[returns(ref)]
    pub text: Text,
    #[returns(ref)]
    pub entry: Option<String>,
}

#[derive(PartialEq)]
pub enum Text {
    /// The file that the user named, and then the siblings that it uses.
    Ml(Vec<File>),
    C(c::Preprocessed),
}

/// The budget is no input: it decides whether there is an answer, but never which.
#[salsa::db]
pub trait Budgeted: salsa::Database {
    fn budget(&self) -> &Budget;
    /// Nor is what earlier checks have left, which only saves time.
    fn proofs(&self) -> &ProofCache;
}

#[salsa::db]
pub struct Database {
    storage: salsa::Storage<Database>,
    pub budget: Budget,
    proofs: ProofCache,
}

impl Default for Database {
    fn default() -> Database {
        Database {
            storage: salsa::Storage::default(),
            budget: Budget::new(Duration::MAX),
            proofs: ProofCache::default(),
        }
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Budgeted for Database {
    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn proofs(&self) -> &ProofCache {
        &self.proofs
    }
}
