//! What lqc knows of the C library: its names, its formats, and the model in `stdlib/c`.

pub mod format;
mod magnitude;
pub mod names;
mod survey;

use std::collections::{BTreeMap, BTreeSet};

pub use magnitude::Origin;

use super::tree::{FunctionId, Symbol, Unit, VariableId};
use super::types::Type;

/// The files of the model, by name.
pub const FILES: [(&str, &str); 6] = [
    ("ctype.c", include_str!("../../../stdlib/c/ctype.c")),
    ("string.c", include_str!("../../../stdlib/c/string.c")),
    ("system.c", include_str!("../../../stdlib/c/system.c")),
    ("number.c", include_str!("../../../stdlib/c/number.c")),
    ("format.c", include_str!("../../../stdlib/c/format.c")),
    ("stdio.c", include_str!("../../../stdlib/c/stdio.c")),
];

/// The tag of the struct that `FILE` stands for.
pub const STREAM_TAG: &str = "_IO_FILE";

/// A call that `lower` spells out, as its meaning depends on the types of its arguments or is no C.
#[derive(Clone, Debug)]
pub enum Call {
    /// The `printf` family. The arguments are the call's own.
    Print(Output),
    /// The `scanf` family, likewise.
    Scan(Input),
    /// `memset`. Its second argument is the value of each element.
    Fill,
    /// `memcpy`
    Copy,
    /// `memmove`
    Move,
    /// `memcmp`
    Compare,
    /// `read`, or `fread` if it has four arguments.
    Read,
    /// `write`, or `fwrite` if it has four arguments.
    Write,
    /// The function of `math.h` of this name.
    Mathematical(&'static str),
    /// `__lqc_NAME`, with the string literal among its arguments. `stdlib/c/README.md` lists them.
    Intrinsic(String, String),
}

/// Where the text goes, which is what the arguments before the format say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Standard,
    Stream,
    Descriptor,
    Array,
    SizedArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Standard,
    Stream,
    String,
}

impl Output {
    /// How many arguments come before the format.
    pub fn format_position(self) -> usize {
        match self {
            Output::Standard => 0,
            Output::Stream | Output::Descriptor | Output::Array => 1,
            Output::SizedArray => 2,
        }
    }
}

impl Call {
    /// Whether it may write through a pointer.
    pub fn writes(&self) -> bool {
        use Output::{Array, SizedArray};
        match self {
            Call::Print(output) => matches!(output, Array | SizedArray),
            Call::Scan(_) | Call::Fill | Call::Copy | Call::Move | Call::Read => true,
            Call::Compare | Call::Write | Call::Mathematical(_) | Call::Intrinsic(..) => false,
        }
    }
}

/// How a program meets the library and the other files.
#[derive(Debug, Default)]
pub struct Linkage {
    /// False while the model itself is being read.
    pub has_model: bool,
    /// What the model defines.
    pub model: BTreeMap<String, Symbol>,
    /// The model's `FILE`.
    pub stream: Option<Type>,
    /// What another file can name.
    pub exported: BTreeSet<Symbol>,
    /// The names of what the system's headers declare, as far as the program has them.
    pub system: BTreeSet<String>,
    /// Whether the program names `feof` or `ferror`, and so can tell how any read went.
    pub asks_about_streams: bool,
    /// Whether it names `fclose`, `errno` or `ferror`, and so can tell that a stream was used.
    pub watches_streams: bool,
    pub survey: survey::Survey,
}

impl Linkage {
    pub fn function(&self, name: &str) -> Option<FunctionId> {
        match self.model.get(name)? {
            Symbol::Function(id) => Some(*id),
            Symbol::Variable(_) => None,
        }
    }

    pub fn variable(&self, name: &str) -> Option<VariableId> {
        match self.model.get(name)? {
            Symbol::Variable(id) => Some(*id),
            Symbol::Function(_) => None,
        }
    }

    /// Whether a stream's state is followed, so that it matters who else reads from it.
    pub fn follows_streams(&self) -> bool {
        self.asks_about_streams || self.function("ungetc").is_some()
    }

    pub fn is_stream(&self, pointer: &Type) -> bool {
        self.stream.is_some() && pointer.target() == self.stream.as_ref()
    }
}

/// Reads off the finished program what the library's calls need to know of it.
pub fn survey(unit: &mut Unit) {
    unit.linkage.survey = survey::Survey::of(unit);
}
