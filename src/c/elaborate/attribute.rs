//! What becomes of each attribute: it is known to be harmless, or heeded, or refused, or else listed
//! with the verdict.

use lang_c::span::Node;

use super::Elaborator;
use crate::c::read::Attribute;
use crate::c::{Fallible, unsupported};

/// Hints to the compiler, and requests for warnings.
const HARMLESS: &str = "access alloc_align alloc_size always_inline artificial assume_aligned \
    cold common counted_by deprecated designated_init error externally_visible fallthrough \
    flatten format format_arg gnu_inline hot leaf malloc may_alias no_instrument_function \
    no_sanitize no_sanitize_address no_sanitize_undefined no_stack_protector noclone nocommon \
    noinline noipa nonstring noplt noreturn nothrow retain sentinel \
    tls_model transparent_union unavailable unused used visibility warn_unused_result warning";

/// With one of these that is false, a compiler may drop a call or a test.
const PROMISES: [&str; 4] = ["const", "pure", "nonnull", "returns_nonnull"];

/// They make a size unknown, or else change nothing that a program can see.
pub const LAYOUT: [&str; 4] = ["aligned", "packed", "ms_struct", "gcc_struct"];

/// They change a type. `specifier` heeds them where it can.
pub const RETYPING: [&str; 2] = ["mode", "vector_size"];

/// With one of these, a name is not what its declaration says.
const DISGUISING: [&str; 8] =
    ["alias", "cleanup", "copy", "ifunc", "interrupt", "naked", "returns_twice", "weakref"];

/// The sections whose functions run before or after `main`.
const RUN_UNCALLED: [&str; 5] = [".init", ".fini", ".preinit", ".ctors", ".dtors"];

impl Elaborator<'_> {
    /// Looks at an item of the file for the attributes that count even if nothing uses the item.
    pub(super) fn survey_attributes<T>(&mut self, item: &Node<T>) -> Fallible<()> {
        for attribute in self.attributes_in(item) {
            let name = attribute.name;
            let runs_uncalled = match name {
                "section" => RUN_UNCALLED.iter().any(|start| attribute.text.starts_with(start)),
                _ => matches!(name, "constructor" | "destructor"),
            };
            let others = LAYOUT.iter().chain(&RETYPING).chain(&DISGUISING).chain(&["asm", "weak"]);
            if runs_uncalled {
                return refuse(&attribute);
            } else if PROMISES.contains(&name) {
                self.unit.promises.push((name.to_owned(), attribute.span));
            } else if !HARMLESS.split_whitespace().chain(others.copied()).any(|it| it == name) {
                self.unit.assumptions.insert(format!("the `{name}` attribute changes nothing"));
            }
        }
        Ok(())
    }

    /// Refuses the attributes in this part of the declaration of `name` that disguise it.
    pub(super) fn refuse_disguises(
        &mut self,
        attributes: &[Attribute],
        name: &str,
        is_defined: bool,
    ) -> Fallible<()> {
        for attribute in attributes {
            match attribute.name {
                "asm" if self.is_other_name(&attribute.text, name) => {
                    return unsupported(
                        attribute.span,
                        "giving an object a second name with `asm`",
                    );
                }
                // The system's own labels are such as `__isoc99_scanf`.
                "asm"
                    if !is_defined
                        && !attribute.text.contains(name)
                        && !self.unit.linkage.system.contains(name) =>
                {
                    return unsupported(attribute.span, "calling something by another name");
                }
                // Its address is null unless some other file defines it.
                "weak" if !is_defined => return refuse(attribute),
                own if DISGUISING.contains(&own) => return refuse(attribute),
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether this assembler name for `name` may be something else's too.
    fn is_other_name(&mut self, label: &str, name: &str) -> bool {
        let first = self.assembler_names.entry(label.to_owned()).or_insert(name.to_owned());
        first != name || (label != name && self.tokens.iter().any(|(word, _)| word == label))
    }

    /// Refuses the attributes that change a type, and that stand where they were not heeded.
    pub(super) fn refuse_unheeded<T>(&self, item: &Node<T>) -> Fallible<()> {
        let is_unheeded = |attribute: &Attribute| {
            RETYPING.contains(&attribute.name) && !self.heeded.contains(&attribute.offset)
        };
        self.attributes_in(item).into_iter().find(is_unheeded).map_or(Ok(()), |it| refuse(&it))
    }

    pub(super) fn changes_layout<T>(&self, node: &Node<T>) -> bool {
        self.attributes_in(node).iter().any(|attribute| LAYOUT.contains(&attribute.name))
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn attributes_in<T>(&self, node: &Node<T>) -> Vec<Attribute<'a>> {
        self.tokens.attributes(node.span.start..node.span.end)
    }
}

fn refuse<T>(attribute: &Attribute) -> Fallible<T> {
    unsupported(attribute.span, format!("the `{}` attribute here", attribute.name))
}
