//! The stages from source text to verdict, as salsa queries. It does no I/O.
//!
//! An [`Analysis`] holds one program at a time. When it is given the next version of that program,
//! it repeats only the stages whose input has changed.

mod queries;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use salsa::{Database as _, Durability, Setter};

use crate::anf::Program;
use crate::budget::Budget;
use crate::source::{Diagnostic, FileId, SourceFile, Sources};
use crate::summary::Inferred;
use crate::verify::Round;
use crate::verify::{Options, Outcome, emit};
use crate::{c, ml};
use queries::{Database, File, Subject, Text};

#[derive(Default)]
pub struct Analysis {
    database: Database,
    /// The OCaml files, each at the position of its [`FileId`].
    files: Vec<File>,
    subject: Option<Subject>,
}

/// A program that a front end has accepted.
#[derive(Clone, Debug, PartialEq)]
pub struct Translation {
    pub program: Arc<Program>,
    pub warnings: Vec<Diagnostic>,
    /// The OCaml modules that it names, and that none of its files defines.
    pub missing_modules: Vec<String>,
}

/// Where the other files of an OCaml program are.
pub trait Modules {
    /// That of the file that the user named.
    fn interface(&mut self) -> Result<Option<SourceFile>, Rejection>;

    /// The module's implementation, its interface or both, beside that file or in a given folder.
    fn nearby(&mut self, module: &str) -> Result<Vec<SourceFile>, Rejection>;

    /// The module's interface in a library that is installed.
    fn installed(&mut self, module: &str) -> Option<SourceFile>;
}

/// Why a program is not checked, with the files that the diagnostics point into.
#[derive(Clone, Debug, PartialEq)]
pub struct Rejection {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// What `lqc emit` can print.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Stage {
    Anf,
    Constraints,
    Horn,
    Boolean,
}

impl Stage {
    pub const ALL: &[Stage] = &[Stage::Anf, Stage::Constraints, Stage::Horn, Stage::Boolean];

    pub fn name(self) -> &'static str {
        match self {
            Stage::Anf => "anf",
            Stage::Constraints => "constraints",
            Stage::Horn => "horn",
            Stage::Boolean => "boolean",
        }
    }
}

impl Analysis {
    /// Starts a new question. An answer that an earlier budget cut short is worked out again.
    pub fn allow(&mut self, budget: &Budget) {
        self.database.synthetic_write(Durability::LOW);
        self.database.budget = budget.clone();
    }

    /// Takes an OCaml program, with the other files that it needs.
    pub fn load_ml(
        &mut self,
        main: SourceFile,
        modules: &mut impl Modules,
        entry: Option<String>,
    ) -> Result<Translation, Rejection> {
        let mut sources: Vec<_> = [main].into_iter().chain(modules.interface()?).collect();
        let (mut sought, mut asked, mut position) = (BTreeSet::new(), BTreeSet::new(), 0);
        loop {
            while position < sources.len() {
                let file = self.set_file(FileId::new(position), &sources[position]);
                for module in &queries::parsed(&self.database, file).modules_used {
                    if sought.insert(module.clone()) {
                        let mut found = modules.nearby(module)?;
                        found.retain(|new| sources.iter().all(|old| old.name != new.name));
                        sources.append(&mut found);
                    }
                }
                position += 1;
            }
            // Only inference can tell which modules are missing, and it costs a process to find one.
            let translation =
                self.load(Text::Ml(self.files[..position].to_vec()), entry.clone())?;
            let missing =
                translation.missing_modules.iter().filter(|it| asked.insert((*it).clone()));
            sources.extend(missing.filter_map(|module| modules.installed(module)));
            if position == sources.len() {
                return Ok(translation);
            }
        }
    }

    pub fn load_c(
        &mut self,
        file: c::Preprocessed,
        entry: Option<String>,
    ) -> Result<Translation, Rejection> {
        self.load(Text::C(file), entry)
    }

    /// The program that was last loaded, if it is C.
    pub fn preprocessed(&self) -> Option<&c::Preprocessed> {
        match self.subject?.text(&self.database) {
            Text::C(file) => Some(file),
            Text::Ml(_) => None,
        }
    }

    /// The files of the program that was last loaded, if it is OCaml.
    pub fn parsed(&self) -> Vec<ml::Parsed> {
        let Some(Text::Ml(files)) = self.subject.map(|subject| subject.text(&self.database)) else {
            return Vec::new();
        };
        files.iter().map(|file| queries::parsed(&self.database, *file).clone()).collect()
    }

    /// The verdict on the program that was last accepted.
    pub fn outcome(&self, options: Options) -> Option<&Outcome> {
        queries::outcome(&self.database, self.subject?, options).as_ref()
    }

    /// The informative types of the definitions whose names lie within these bytes of the file.
    pub fn types(&self, options: Options, within: Range<u32>) -> Option<Vec<Inferred>> {
        queries::types(&self.database, self.subject?, options.checks, within).clone()
    }

    /// The verdict, and what the engines did to reach it.
    pub fn story(&self, options: Options) -> Option<&(Outcome, Vec<Round>)> {
        queries::story(&self.database, self.subject?, options).as_ref()
    }

    pub fn emit(&self, stage: Stage, options: Options) -> Option<String> {
        let Translation { program, .. } =
            queries::translation(&self.database, self.subject?).as_ref().ok()?;
        let write = match stage {
            Stage::Anf => return Some(program.text()),
            Stage::Constraints => emit::constraints,
            Stage::Horn => emit::horn,
            Stage::Boolean => emit::boolean,
        };
        write(program, &options, &self.database.budget).ok()
    }

    fn set_file(&mut self, id: FileId, source: &SourceFile) -> File {
        match self.files.get(id.index()) {
            Some(file) if file.source(&self.database) == source => {}
            Some(file) => _ = file.set_source(&mut self.database).to(source.clone()),
            None => self.files.push(File::new(&self.database, id, source.clone())),
        }
        self.files[id.index()]
    }

    fn load(&mut self, text: Text, entry: Option<String>) -> Result<Translation, Rejection> {
        let database = &mut self.database;
        let subject = match self.subject {
            Some(subject) => {
                if *subject.text(database) != text {
                    subject.set_text(database).to(text);
                }
                if *subject.entry(database) != entry {
                    subject.set_entry(database).to(entry);
                }
                subject
            }
            None => *self.subject.insert(Subject::new(database, text, entry)),
        };
        queries::translation(database, subject).clone()
    }
}

impl From<c::Rejection> for Rejection {
    fn from(c::Rejection { sources, diagnostics }: c::Rejection) -> Rejection {
        Rejection::new(sources, diagnostics)
    }
}

impl From<Diagnostic> for Rejection {
    fn from(diagnostic: Diagnostic) -> Rejection {
        Rejection::new(Sources::default(), vec![diagnostic])
    }
}

impl Rejection {
    fn new(sources: Sources, diagnostics: Vec<Diagnostic>) -> Rejection {
        let known = sources.files().count();
        let diagnostics = diagnostics.into_iter().map(|mut diagnostic| {
            diagnostic.labels.retain(|label| label.span.file.index() < known);
            crate::source::name_lookalike(diagnostic, &sources)
        });
        Rejection { diagnostics: diagnostics.collect(), sources }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::anf::CheckSet;
    use crate::certify::Verdict;
    use crate::source::Origin;
    use crate::verify::EngineChoice;

    const OPTIONS: Options = Options {
        checks: CheckSet::DEFAULT,
        engine: EngineChoice::Auto,
        without: None,
        policy: None,
        jobs: 1,
        certificate: false,
    };

    fn file(name: &str, text: &str) -> SourceFile {
        SourceFile { name: name.to_owned(), text: text.into(), origin: Origin::User }
    }

    impl Modules for SourceFile {
        fn interface(&mut self) -> Result<Option<SourceFile>, Rejection> {
            Ok(None)
        }

        fn nearby(&mut self, _: &str) -> Result<Vec<SourceFile>, Rejection> {
            Ok(vec![self.clone()])
        }

        fn installed(&mut self, _: &str) -> Option<SourceFile> {
            None
        }
    }

    fn is_refuted(analysis: &mut Analysis, sibling: &str, seconds: u64) -> bool {
        analysis.allow(&Budget::new(Duration::from_secs(seconds)));
        let main = file("a.ml", "let () = assert B.holds");
        analysis.load_ml(main, &mut file("b.ml", sibling), None).unwrap();
        matches!(analysis.outcome(OPTIONS).unwrap().verdict, Verdict::Unsafe(_))
    }

    #[test]
    fn a_verdict_is_kept_until_a_file_changes_and_the_want_of_one_is_not() {
        let analysis = &mut Analysis::default();
        assert!(!is_refuted(analysis, "let holds = false", 0));
        assert!(is_refuted(analysis, "let holds = false", 60));
        assert!(is_refuted(analysis, "let holds = false", 0));
        assert!(!is_refuted(analysis, "let holds = true", 60));
    }
}
