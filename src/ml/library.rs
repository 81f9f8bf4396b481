//! The standard library's source, embedded in the binary. A module is read when it is first used.

use include_dir::{Dir, File, include_dir};

use crate::source::{Origin, SourceFile};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/stdlib");

/// The modules that a sibling file does not hide, as it does the others. A folder of separate
/// programs may well hold a `list.ml` that the others do not mean.
const NEVER_HIDDEN: &[&str] = &[
    "Stdlib", "Array", "Bool", "Buffer", "Char", "Float", "Fun", "Hashtbl", "Int", "List",
    "Option", "Printf", "Queue", "Random", "Result", "Stack", "String",
];

pub fn is_never_hidden(module: &str) -> bool {
    NEVER_HIDDEN.contains(&module)
}

/// A module that is not modelled has only an interface.
pub fn source(module: &str) -> Option<SourceFile> {
    let file = FILES.files().find(|file| module_of(file).is_some_and(|name| name == module))?;
    let name = format!("stdlib/{}", file.path().display());
    Some(SourceFile { name, text: file.contents_utf8()?.into(), origin: Origin::Library })
}

/// The modules that programs may name.
pub fn names() -> impl Iterator<Item = String> {
    FILES.files().filter_map(module_of).filter(|name| !name.starts_with("Camlinternal"))
}

pub fn has(module: &str) -> bool {
    FILES.files().any(|file| module_of(file).is_some_and(|name| name == module))
}

pub fn contains(text: &str) -> bool {
    FILES.files().any(|file| file.contents() == text.as_bytes())
}

fn module_of(file: &File) -> Option<String> {
    let mut name = file.path().file_stem()?.to_str()?.to_owned();
    name.get_mut(..1)?.make_ascii_uppercase();
    Some(name)
}
