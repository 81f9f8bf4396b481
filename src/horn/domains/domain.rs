//! What the iteration asks of an abstract domain.

use super::row::Row;
use super::witness::Witness;
use crate::logic::Term;

/// The sets of values that one κ may be given. Inclusion is implication between their formulas.
pub trait Domain {
    /// A set that is not empty.
    type Element: Clone + PartialEq;

    /// About the κ's parameters.
    fn formula(&self, element: &Self::Element) -> Term;

    /// Grows a set, which is empty if there is none, to hold the witness's point, and as much else
    /// of what the clause derives in the same way as the domain cares to.
    fn absorb(&self, element: Option<Self::Element>, witness: &Witness) -> Self::Element;

    /// Includes both.
    fn join(&self, left: &Self::Element, right: &Self::Element) -> Self::Element;

    /// Includes `larger`, which includes `old`, and is such that repeating it comes to an end.
    /// Only what is within the `bounds` matters.
    fn widen(&self, old: &Self::Element, larger: &Self::Element, bounds: &[Row]) -> Self::Element;

    /// Within `old`, and includes what the two have in common. `None` is the empty set.
    fn narrow(&self, old: &Self::Element, image: &Self::Element) -> Option<Self::Element>;
}

/// What two domains say together.
impl<A: Domain, B: Domain> Domain for (A, B) {
    type Element = (A::Element, B::Element);

    fn formula(&self, element: &Self::Element) -> Term {
        self.0.formula(&element.0).and(&self.1.formula(&element.1))
    }

    fn absorb(&self, element: Option<Self::Element>, witness: &Witness) -> Self::Element {
        let (first, second) = element.unzip();
        (self.0.absorb(first, witness), self.1.absorb(second, witness))
    }

    fn join(&self, left: &Self::Element, right: &Self::Element) -> Self::Element {
        (self.0.join(&left.0, &right.0), self.1.join(&left.1, &right.1))
    }

    fn widen(&self, old: &Self::Element, larger: &Self::Element, bounds: &[Row]) -> Self::Element {
        (self.0.widen(&old.0, &larger.0, bounds), self.1.widen(&old.1, &larger.1, bounds))
    }

    fn narrow(&self, old: &Self::Element, image: &Self::Element) -> Option<Self::Element> {
        self.0.narrow(&old.0, &image.0).zip(self.1.narrow(&old.1, &image.1))
    }
}
