//! The statements that store a run's inputs in an object.

use std::fmt::Write;

use super::inputs::{Source, literal, type_name};
use crate::anf::interpret::Purpose;
use crate::c::Shape;
use crate::certify::Input;

/// The named members on the way to a number, each with its own shape.
type Path<'s> = Vec<(&'s str, &'s Shape)>;

impl Source<'_> {
    /// Fills a value of this shape, or the first object behind it if it is a pointer.
    pub fn fill(&self, object: &str, shape: &Shape) -> String {
        self.fill_from(&self.first_element(object, shape), shape)
    }

    /// Fills the whole array that a pointer leads into, as a function with no body may.
    pub fn fill_behind(&self, pointer: &str, shape: &Shape) -> String {
        let first = self.first_element(pointer, shape);
        let each = self.fill_from("lqc_next", shape);
        let advance = if self.is_elements() { "break;" } else { "" };
        format!(
            "if ({pointer}) {{ __auto_type lqc_next = {first}; \
             struct lqc_extent lqc_all = lqc_extent_of(lqc_next, sizeof *lqc_next); \
             for (lqc_next = (void *)lqc_all.start; (unsigned long)lqc_next < lqc_all.end; \
             lqc_next++) {{ {each} {advance} }} }}"
        )
    }

    /// A pointer to the first thing in the object that is not an array.
    fn first_element(&self, object: &str, shape: &Shape) -> String {
        match shape.is_untyped {
            true => format!("(({} *){object})", type_name(&self.inputs[0].ty)),
            false => format!("(&{object}{})", "[0]".repeat(shape.dimensions)),
        }
    }

    fn fill_from(&self, first: &str, shape: &Shape) -> String {
        let (name, path) = (&self.name, self.path_in(shape));
        if !self.is_elements() {
            return format!("lqc_take({}, {name})", element(first, &path, 0));
        }
        let mut code = format!("{name}_used++;");
        for Input { purpose, round, value, .. } in &self.inputs {
            let Purpose::Element(index) = purpose else { continue };
            let (element, value) = (element(first, &path, *index), literal(value));
            _ = write!(code, " if ({name}_used == {round}) lqc_set({element}, {value});");
        }
        code
    }

    /// The longest path that the site's name ends with.
    fn path_in<'s>(&self, shape: &'s Shape) -> Path<'s> {
        let name = self.site.name.replace("->", ".");
        let fits = |path: &Path| {
            name.ends_with(&path.iter().map(|(name, _)| format!(".{name}")).collect::<String>())
        };
        paths(shape).into_iter().filter(fits).max_by_key(Vec::len).unwrap_or_default()
    }
}

fn paths(shape: &Shape) -> Vec<Path<'_>> {
    if shape.members.is_empty() {
        return vec![Vec::new()];
    }
    let through_members = shape.members.iter().flat_map(|(name, member)| {
        let step = name.as_deref().map(|name| (name, member));
        paths(member).into_iter().map(move |rest| step.into_iter().chain(rest).collect())
    });
    through_members.collect()
}

/// A run keeps one flat array for each path. This is its element of that index.
fn element(first: &str, path: &Path, index: u64) -> String {
    let mut each: u64 = path.iter().map(|(_, shape)| shape.count).product();
    let mut text = format!("{first}[{}]", index / each);
    for (name, shape) in path {
        each /= shape.count;
        text = match shape.dimensions {
            0 => format!("{text}.{name}"),
            n => format!("(&{text}.{name}{})[{}]", "[0]".repeat(n), index / each % shape.count),
        };
    }
    text
}
