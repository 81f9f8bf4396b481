//! Records how messages are to show the variables that are not plain numbers.

use super::Lowering;
use crate::anf::View;
use crate::c::types::Type;
use crate::source::Span;

/// How many pointers a message follows: enough for `argv`.
const MOST_POINTERS: usize = 2;

impl Lowering<'_> {
    /// `is_stored` says that the variable holds the storage of its object, and not its value.
    pub(super) fn note_view(&mut self, name: Option<&str>, span: Span, ty: &Type, is_stored: bool) {
        if let Some(name) = name.filter(|_| is_stored || !ty.is_arithmetic()) {
            let view = self.view(ty, MOST_POINTERS);
            let view = if is_stored { View::Stored(Box::new(view)) } else { view };
            self.program.views.entry((span, name.to_owned())).or_insert(view);
        }
    }

    fn view(&self, ty: &Type, pointers: usize) -> View {
        match ty {
            _ if ty.is_byte() => View::Character,
            _ if ty.is_arithmetic() => View::Number,
            Type::Array(..) => View::Array(Box::new(self.view(ty.innermost(), pointers))),
            // The members of a `FILE` are the model's own.
            Type::Struct(id) if self.unit.linkage.stream.as_ref() != Some(ty) => {
                let members = self.unit.structs.members(*id).iter();
                let named = |name: &Option<String>, ty| {
                    (name.clone().unwrap_or_default(), self.view(ty, pointers))
                };
                View::Struct(members.map(|member| named(&member.name, &member.ty)).collect())
            }
            Type::Pointer(target) => {
                let form = self.form(target);
                let inner =
                    pointers.checked_sub(1).map(|rest| self.view(&self.class(target), rest));
                View::Pointer {
                    target: Box::new(inner.unwrap_or(View::Hidden)),
                    is_optional: form.is_optional,
                    is_tuple: form.is_tuple(),
                    has_index: form.has_index,
                }
            }
            _ => View::Hidden,
        }
    }
}
