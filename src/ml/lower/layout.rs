//! Where OCaml holds a type's values in another way than the core does.

use super::Lowerer;
use crate::anf::{DataForm, DataLayout};
use crate::ml::types::{Data, Declaration, Nature};
use crate::source::Origin;

impl Lowerer<'_> {
    pub(super) fn layout(&self, data: Data) -> DataLayout {
        let declaration = self.typed.types.data(data);
        // An inline record is named after its constructor, and no other type has a capital.
        let last = declaration.name.rsplit('.').next().unwrap_or_default();
        let is_wrapper = declaration.constructors.len() == 1 && declaration.fields().count() == 1;
        match &*declaration.name {
            "bytes" | "Atomic.t" => DataLayout::AsDeclared,
            "floatarray" | "Uchar.t" if declaration.is_hidden() => DataLayout::Unboxed,
            "CamlinternalTree.t" | "Queue.t" | "Stack.t" if declaration.is_hidden() => {
                DataLayout::Alike
            }
            _ if declaration.is_hidden() => DataLayout::Foreign,
            _ if matches!(declaration.nature, Nature::Package(_)) => DataLayout::Foreign,
            // Attributes are not kept, so any such type may be the one that is `[@@unboxed]`.
            _ if is_wrapper && self.mentions_unboxed() => DataLayout::Alike,
            _ if declaration.form == DataForm::Record && last.starts_with(char::is_uppercase) => {
                DataLayout::Inline
            }
            _ => DataLayout::AsDeclared,
        }
    }

    fn mentions_unboxed(&self) -> bool {
        let mut files = self.typed.sources.files();
        files.any(|file| file.origin == Origin::User && file.text.contains("unboxed"))
    }
}

/// See [`DataType::internal`](crate::anf::DataType::internal).
pub(super) fn internal(declaration: &Declaration) -> Vec<usize> {
    let names: &[&str] = match &*declaration.name {
        _ if !declaration.is_hidden() => &[],
        "CamlinternalTree.t" => &["Node"],
        "CamlinternalLazy.state" => &["Running", "Raised"],
        "Type.Id.t" => return vec![0],
        _ => &[],
    };
    let all = declaration.constructors.iter().enumerate();
    all.filter(|(_, own)| names.contains(&&*own.name)).map(|(at, _)| at).collect()
}
