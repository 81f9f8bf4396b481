//! Finds the files of the OCaml modules that a program names.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::load::read;
use crate::analysis::{Modules, Rejection};
use crate::source::{Origin, SourceFile};

/// A library lies at most this far below a folder on `ocamlfind`'s path, as in `base64/rfc2045`.
const DEEPEST_LIBRARY: usize = 3;

pub struct Finder<'a> {
    main: &'a Path,
    /// Those of `-I`, and then those in which an installed interface has been found.
    folders: Vec<PathBuf>,
    /// The interfaces that `ocamlfind` knows of, once they are needed.
    installed: Option<Vec<PathBuf>>,
    /// What stands for the main file's interface, or for its having none, whatever is on disk.
    interface: Option<Option<SourceFile>>,
}

impl<'a> Finder<'a> {
    pub fn new(main: &'a Path, folders: Vec<PathBuf>) -> Finder<'a> {
        Finder { main, folders, installed: None, interface: None }
    }

    pub fn with_interface(self, interface: Option<SourceFile>) -> Finder<'a> {
        Finder { interface: Some(interface), ..self }
    }
}

impl Modules for Finder<'_> {
    fn interface(&mut self) -> Result<Option<SourceFile>, Rejection> {
        if let Some(interface) = &self.interface {
            return Ok(interface.clone());
        }
        let path = self.main.with_extension("mli");
        path.is_file().then(|| source(&path, Origin::User)).transpose()
    }

    fn nearby(&mut self, module: &str) -> Result<Vec<SourceFile>, Rejection> {
        let beside = |extension| file_of(module, extension, |name| self.main.with_file_name(name));
        let mut own: Vec<_> = beside("ml").into_iter().collect();
        own.extend(
            own.first()
                .map(|it| it.with_extension("mli"))
                .filter(|it| it.is_file())
                .or_else(|| beside("mli")),
        );
        if own.is_empty() {
            for folder in &self.folders {
                if let Some(interface) = file_of(module, "mli", |name| folder.join(name)) {
                    return Ok(vec![source(&interface, Origin::Library)?]);
                } else if let Some(implementation) = file_of(module, "ml", |name| folder.join(name))
                {
                    return Ok(vec![source(&implementation, Origin::User)?]);
                }
            }
        }
        own.iter().map(|path| source(path, Origin::User)).collect()
    }

    fn installed(&mut self, module: &str) -> Option<SourceFile> {
        let is_named = |path: &Path| {
            path.file_stem().is_some_and(|stem| stems(module).iter().any(|own| stem == &**own))
        };
        let all = self.installed.get_or_insert_with(installed_interfaces).iter();
        // Of several, the one whose library has the module's name.
        let path =
            all.filter(|it| is_named(it)).min_by_key(|it| !it.parent().is_some_and(is_named))?;
        self.folders.extend(path.parent().map(Path::to_owned));
        source(path, Origin::Library).ok()
    }
}

/// The module `B` is the file `b.ml` or `B.ml`.
fn stems(module: &str) -> [String; 2] {
    let mut lower = module.to_owned();
    lower.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
    [lower, module.to_owned()]
}

fn file_of(module: &str, extension: &str, place: impl Fn(String) -> PathBuf) -> Option<PathBuf> {
    stems(module)
        .into_iter()
        .map(|stem| place(format!("{stem}.{extension}")))
        .find(|it| it.is_file())
}

fn source(path: &Path, origin: Origin) -> Result<SourceFile, Rejection> {
    Ok(SourceFile { name: path.to_string_lossy().into_owned(), text: read(path)?.1.into(), origin })
}

/// An interface is a module's own only if a `.cmi` has its name. The inner modules of a wrapped
/// library have none, and programs cannot name them directly.
fn installed_interfaces() -> Vec<PathBuf> {
    let roots = ["path", "stdlib"].into_iter().filter_map(|setting| {
        let mut command = Command::new("ocamlfind");
        let output = command.args(["printconf", setting]).stdin(Stdio::null()).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
    });
    let roots: Vec<_> = roots.collect();
    let files = roots.iter().flat_map(|text| text.lines()).flat_map(|root| {
        walkdir::WalkDir::new(root)
            .max_depth(DEEPEST_LIBRARY)
            .follow_links(true)
            .sort_by_file_name()
    });
    let files = files.flatten().map(walkdir::DirEntry::into_path);
    let is_interface = |path: &PathBuf| path.extension().is_some_and(|own| own == "mli");
    // The compiler's own modules have everyday names, such as `Config` and `Env`.
    let is_compilers = |path: &PathBuf| path.iter().any(|part| part == "compiler-libs");
    files
        .filter(|it| is_interface(it) && !is_compilers(it) && it.with_extension("cmi").is_file())
        .collect()
}
