//! Lets a location stay state while it is an argument, if each call passes that same location.
//! That is what a pointer that walks an array does.

use super::Generator;
use super::layout::Flat;
use super::template::TemplateId;
use super::value::{Location, Value};
use crate::anf::{Function, Type, Var};

/// The calls that lead to a function, the function, and which deep part of its arguments.
pub type PinSite = (u64, Var, usize);

/// For each deep part of a template, the one location that it is, if it is.
pub type Pins = Vec<Option<(Location, PinSite)>>;

impl<'p> Generator<'p> {
    /// Hopes that each location among the first arguments is in the same place in all later ones.
    pub fn pins(&self, function: &Function, first: &Flat<'p>) -> Pins {
        let pin = |(position, (_, value, ty)): (usize, &(_, Value<'p>, Type))| {
            let site = (self.frame.context, function.var, position);
            Some((location_of(value, ty)?, site)).filter(|_| !self.marks.unpinned.contains(&site))
        };
        first.deep.iter().enumerate().map(pin).collect()
    }

    pub fn pinned(&self, template: TemplateId, position: usize) -> Option<(Location, PinSite)> {
        *self.templates[template.index()].pins.get(position)?
    }

    /// A value for a pinned part must be its location, or the hope was false.
    pub fn check_pin(
        &mut self,
        (location, site): (Location, PinSite),
        value: &Value<'p>,
        ty: &Type,
    ) {
        if location_of(value, ty) != Some(location) {
            self.revise(|marks| _ = marks.unpinned.insert(site));
        }
    }
}

fn location_of(value: &Value, ty: &Type) -> Option<Location> {
    match if matches!(ty, Type::Array(_)) { value.part(1) } else { value } {
        Value::Location(location) => Some(*location),
        _ => None,
    }
}
