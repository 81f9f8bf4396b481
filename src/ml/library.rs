//! The standard library's source, embedded in the binary. A module is read when it is first used.

use crate::source::{Origin, SourceFile};

macro_rules! modules {
    ($($module:literal $file:literal)*) => {
        &[$(($module, include_str!(concat!("../../stdlib/", $file, ".ml")))),*]
    };
}

const MODULES: &[(&str, &str)] = modules! {
    "Stdlib" "stdlib" "Array" "array" "Bool" "bool" "Buffer" "buffer" "Char" "char" "Float" "float"
    "Fun" "fun" "Hashtbl" "hashtbl" "Int" "int" "List" "list" "Option" "option" "Printf" "printf"
    "Queue" "queue" "Random" "random" "Result" "result" "Stack" "stack" "String" "string"
};

/// The modules that OCaml has and lqc does not.
pub const ABSENT: &str = "Arg ArrayLabels Atomic Bigarray Bytes Complex Digest Either Filename \
    Format Gc Int32 Int64 Lazy Lexing ListLabels Map Marshal Nativeint Obj Parsing Printexc Scanf \
    Seq Set Str Stream StringLabels Sys Uchar Unit Unix Weak";

pub fn source(module: &str) -> Option<SourceFile> {
    let (_, text) = MODULES.iter().find(|(name, _)| *name == module)?;
    let name = format!("stdlib/{}.ml", module.to_lowercase());
    Some(SourceFile { name, text: (*text).into(), origin: Origin::Library })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|(name, _)| *name)
}

pub fn contains(text: &str) -> bool {
    MODULES.iter().any(|(_, own)| *own == text)
}
