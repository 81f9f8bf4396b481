//! Making two types equal.

use super::{Data, Declaration, Head, Label, MAX_TYPE_SIZE, Nature, Node, Ty, Types, Word};
use crate::source::Span;

pub enum Clash {
    /// The parts of the two types that differ.
    Different(Ty, Ty),
    /// One of two polymorphic variants needs a tag that the other rules out.
    Tag(Word),
    /// A tag that need not be present has a payload of two types.
    Conjunction,
    Cyclic,
    /// A locally abstract type would be known outside its function.
    Escape(Ty),
    TooLarge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Plain,
    /// A module is matched with its signature, so a sealed type is its representation.
    Unsealed,
    /// The same, and an argument may gain a label.
    Unlabelled,
    /// A GADT's pattern meets its value, so an abstract type may be found to be another.
    Refining,
}

impl Mode {
    fn is_unsealed(self) -> bool {
        matches!(self, Mode::Unsealed | Mode::Unlabelled)
    }
}

pub(super) struct Unifier<'t> {
    pub types: &'t Types,
    mode: Mode,
    /// The pairs of polymorphic variants under way, which a recursive type meets again.
    assumed: Vec<(Ty, Ty)>,
    found: Vec<(Data, Ty)>,
}

impl Types {
    /// Gives the equations that [`Mode::Refining`] found.
    pub fn unify(&self, left: Ty, right: Ty, mode: Mode) -> Result<Vec<(Data, Ty)>, Clash> {
        let mut unifier = Unifier { types: self, mode, assumed: Vec::new(), found: Vec::new() };
        unifier.unify(left, right, MAX_TYPE_SIZE)?;
        Ok(unifier.found)
    }

    /// Grows whenever two types that are written differently are taken as equal.
    pub fn detours(&self) -> usize {
        self.detours.get()
    }

    /// The type that the equations in force make of it, as far as its head goes.
    pub fn refined(&self, mut ty: Ty) -> Ty {
        while let Some(other) = equation(&self.equations, self.as_data(ty)) {
            ty = other;
        }
        ty
    }

    /// Whether no choice of their unknowns and abstract types makes the two equal.
    pub fn are_incompatible(&self, left: Ty, right: Ty, place: Span) -> bool {
        let definite = |ty| {
            let ty = self.refined(ty);
            let is_open = self.as_data(ty).is_some_and(|data| self.data(data).is_abstract());
            let ty = self.represented(ty, place);
            let head =
                self.head(ty).filter(|head| !matches!(head, Head::Unmodelled) && !is_open)?;
            let is_foreign = |data| self.data(data).nature == Nature::Unknown;
            (!self.as_data(ty).is_some_and(is_foreign)).then(|| (head, self.arguments(ty)))
        };
        let (Some((head, ours)), Some((other, theirs))) = (definite(left), definite(right)) else {
            return false;
        };
        let is_package = |head| match head {
            Head::Data(data) => matches!(self.data(data).nature, Nature::Package(_)),
            _ => false,
        };
        match (head, other) {
            (Head::Tags, Head::Tags) => false,
            _ if is_package(head) && is_package(other) => false,
            _ if head != other || ours.len() != theirs.len() => true,
            _ => ours.iter().zip(&*theirs).any(|(a, b)| self.are_incompatible(*a, *b, place)),
        }
    }

    /// Whether the two are the same type already.
    pub fn are_equal(&self, left: Ty, right: Ty) -> bool {
        let (mut pending, mut seen) = (vec![(left, right)], rustc_hash::FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let (ours, theirs) = (self.arguments(left), self.arguments(right));
            let head = self.head(left);
            if head.is_none() || head != self.head(right) || ours.len() != theirs.len() {
                return false;
            }
            pending.extend(ours.iter().copied().zip(theirs.iter().copied()));
        }
        true
    }
}

fn equation(equations: &[(Data, Ty)], data: Option<Data>) -> Option<Ty> {
    equations.iter().rfind(|(own, _)| Some(*own) == data).map(|(_, ty)| *ty)
}

impl Unifier<'_> {
    pub fn unify(&mut self, left: Ty, right: Ty, depth: usize) -> Result<(), Clash> {
        let types = self.types;
        let (left, right) = (types.root(left), types.root(right));
        if left == right {
            return Ok(());
        }
        let depth = depth.checked_sub(1).ok_or(Clash::TooLarge)?;
        let detours = types.detours();
        match (types.node(left), types.node(right)) {
            (Node::Unknown { level }, _) => self.prepare_binding(left, level, right)?,
            (_, Node::Unknown { level }) => self.prepare_binding(right, level, left)?,
            (
                Node::Known { head, arguments, origin },
                Node::Known { head: other, arguments: others, .. },
            ) => {
                // The arguments of a sealed type may be phantoms, which its module need not keep.
                let is_opened = self.mode.is_unsealed()
                    && !arguments.is_empty()
                    && matches!(head, Head::Data(data) if types.data(data).nature == Nature::Sealed);
                let gains_a_label = self.mode == Mode::Unlabelled
                    && matches!(
                        (head, other),
                        (Head::Arrow(Label::Named(_)), Head::Arrow(Label::Positional))
                    );
                types.detours.set(detours + usize::from(gains_a_label));
                if head != other && !gains_a_label || arguments.len() != others.len() || is_opened {
                    return self.unify_by_detour(left, right, origin, depth);
                } else if arguments.is_empty() {
                    // Left apart, each keeps its own origin.
                    return Ok(());
                } else if head != Head::Tags {
                    for (one, other) in arguments.iter().zip(others.iter()) {
                        self.unify(*one, *other, depth)?;
                    }
                } else if self.assumed.contains(&(left, right)) {
                    return Ok(());
                } else {
                    self.assumed.push((left, right));
                    self.unify_rows(left, right, origin, depth)?;
                }
            }
        }
        // Types that are equal only here and now must stay apart.
        if types.detours() == detours {
            types.table.borrow_mut().union(left, right);
        }
        Ok(())
    }

    /// Unifies two types whose heads differ, if one of them stands for another type.
    fn unify_by_detour(
        &mut self,
        left: Ty,
        right: Ty,
        origin: Span,
        depth: usize,
    ) -> Result<(), Clash> {
        let types = self.types;
        types.detours.set(types.detours() + 1);
        if [left, right].iter().any(|ty| types.head(*ty) == Some(Head::Unmodelled)) {
            return Ok(());
        } else if let Some(left) = self.expansion(left, origin) {
            return self.unify(left, right, depth);
        } else if let Some(right) = self.expansion(right, origin) {
            return self.unify(left, right, depth);
        }
        if self.are_alike_packages(left, right) {
            let (ours, theirs) = (types.arguments(left), types.arguments(right));
            return ours.iter().zip(&*theirs).try_for_each(|(a, b)| self.unify(*a, *b, depth));
        }
        let refinable = |ty: Ty, other: Ty| {
            let data = types.as_data(ty).filter(|_| self.mode == Mode::Refining)?;
            let is_open = types.data(data).is_abstract() && types.arguments(ty).is_empty();
            (is_open && !self.leads_to(other, data)).then_some((data, other))
        };
        // The later type is given the equation, so that what was known before keeps its name.
        let found = refinable(left, right).max(refinable(right, left));
        self.found.push(found.ok_or(Clash::Different(left, right))?);
        Ok(())
    }

    /// Two module types with the same items give one type of first-class modules.
    fn are_alike_packages(&self, left: Ty, right: Ty) -> bool {
        let types = self.types;
        let Some((one, other)) = types.as_data(left).zip(types.as_data(right)) else {
            return false;
        };
        let (one, other) = (types.data(one), types.data(other));
        let items = |it: &Declaration| {
            it.fields()
                .map(|field| (field.name.clone(), types.show_in_full(field.ty)))
                .collect::<Vec<_>>()
        };
        matches!(one.nature, Nature::Package(_))
            && one.nature == other.nature
            && items(one) == items(other)
    }

    fn expansion(&self, ty: Ty, origin: Span) -> Option<Ty> {
        let types = self.types;
        let data = types.as_data(ty)?;
        let is_seen_through = match types.data(data).nature {
            Nature::Repeated => true,
            Nature::Sealed => self.mode.is_unsealed(),
            _ => false,
        };
        let inner = types.data(data).representation.filter(|_| is_seen_through);
        equation(&self.found, Some(data))
            .or_else(|| equation(&types.equations, Some(data)))
            .or_else(|| Some(types.at_arguments(inner?, ty, origin)))
    }

    /// Whether expanding `ty` by the equations can meet this abstract type.
    fn leads_to(&self, ty: Ty, target: Data) -> bool {
        let types = self.types;
        types.parts(&[ty]).into_iter().flatten().any(|part| {
            let data = types.as_data(part);
            let next = equation(&self.found, data).or_else(|| equation(&types.equations, data));
            data == Some(target) || next.is_some_and(|next| self.leads_to(next, target))
        })
    }

    fn prepare_binding(&self, unknown: Ty, level: u32, ty: Ty) -> Result<(), Clash> {
        let types = self.types;
        let inside = match types.arguments(ty).is_empty() {
            true => vec![ty],
            false => types.parts(&[ty]).ok_or(Clash::TooLarge)?,
        };
        if inside.contains(&unknown) {
            // Only a polymorphic variant may contain itself.
            let outside_tags = types.parts_within(&[ty], |head| head != Head::Tags);
            if outside_tags.is_none_or(|parts| parts.contains(&unknown)) {
                return Err(Clash::Cyclic);
            }
        }
        for part in inside.into_iter().filter(|part| types.is_deeper(*part, level)) {
            match types.head(part) {
                None => types.keep_at(level, &[part]),
                Some(_) => return Err(Clash::Escape(part)),
            }
        }
        Ok(())
    }
}
