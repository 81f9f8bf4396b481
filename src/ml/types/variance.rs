//! Whether a type gives out the values of a type variable, takes them in, or both.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Data, Head, Node, Ty, Types};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variance {
    pub gives: bool,
    pub takes: bool,
}

impl Variance {
    pub const NEITHER: Variance = Variance { gives: false, takes: false };
    pub const GIVES: Variance = Variance { gives: true, takes: false };
    pub const TAKES: Variance = Variance { gives: false, takes: true };
    pub const BOTH: Variance = Variance { gives: true, takes: true };

    /// The variance of a place that is `inner` within a place that is `self`.
    fn then(self, inner: Variance) -> Variance {
        Variance {
            gives: self.gives && inner.gives || self.takes && inner.takes,
            takes: self.gives && inner.takes || self.takes && inner.gives,
        }
    }
}

impl Types {
    /// The variance of a type's argument at this position.
    pub fn variance(&self, head: Head, position: usize) -> Variance {
        match head {
            Head::Arrow(_) if position == 0 => Variance::TAKES,
            Head::Array => Variance::BOTH,
            Head::Data(data) => self.data(data).variance[position],
            _ => Variance::GIVES,
        }
    }

    /// The variance of each unknown in the types, each of which is in a place of its own variance.
    fn occurrences(&self, mut pending: Vec<(Ty, Variance)>) -> FxHashMap<Ty, Variance> {
        let (mut found, mut seen) = (FxHashMap::<Ty, Variance>::default(), FxHashSet::default());
        while let Some((ty, place)) = pending.pop() {
            let ty = self.root(ty);
            match self.node(ty) {
                _ if !seen.insert((ty, place)) => {}
                Node::Unknown { .. } => {
                    let own = found.entry(ty).or_default();
                    own.gives |= place.gives;
                    own.takes |= place.takes;
                }
                Node::Known { head, arguments, .. } => {
                    let inner = |(at, ty): (usize, &Ty)| (*ty, place.then(self.variance(head, at)));
                    pending.extend(arguments.iter().enumerate().map(inner));
                }
            }
        }
        found
    }

    /// The unknowns whose values a value of this type can take in. The relaxed value restriction
    /// generalises all the others.
    pub fn consumed(&self, ty: Ty) -> Vec<Ty> {
        let all = self.occurrences(vec![(ty, Variance::GIVES)]).into_iter();
        all.filter(|(_, variance)| variance.takes).map(|(ty, _)| ty).collect()
    }

    /// Whether a value of the type has the values of this argument only in its fields and theirs:
    /// not in the type of a function, nor inside a type whose contents lqc cannot see.
    pub fn holds_plainly(&self, data: Data, position: usize) -> bool {
        let (mut pending, mut seen) = (vec![(data, position)], FxHashSet::default());
        while let Some((data, position)) = pending.pop() {
            let declaration = self.data(data);
            let Some(parameter) = declaration.parameters.get(position) else { continue };
            if !seen.insert((data, position)) {
                continue;
            }
            let has_it = |ty: Ty| {
                self.occurrences(vec![(ty, Variance::GIVES)]).contains_key(&self.root(*parameter))
            };
            let fields = declaration.fields().map(|field| field.ty);
            let mut parts: Vec<Ty> = fields.chain(declaration.representation).collect();
            while let Some(part) = parts.pop() {
                let arguments = self.arguments(part);
                for (at, argument) in arguments.iter().enumerate().filter(|(_, it)| has_it(**it)) {
                    match self.head(part) {
                        Some(Head::Tuple | Head::Array) => {}
                        Some(Head::Data(inner)) if self.data(inner).is_transparent() => {
                            pending.push((inner, at))
                        }
                        _ => return false,
                    }
                    parts.push(*argument);
                }
            }
        }
        true
    }

    /// Works out the variance of types that were declared together, from their fields.
    pub fn infer_variance(&mut self, group: &[Data]) {
        group.iter().for_each(|data| self.data_mut(*data).variance.fill(Variance::NEITHER));
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for data in group {
                let declaration = self.data(*data);
                let place = |mutable| if mutable { Variance::BOTH } else { Variance::GIVES };
                let fields = declaration.fields().map(|field| (field.ty, place(field.mutable)));
                let found = self.occurrences(fields.collect());
                let of = |parameter: &Ty| found.get(&self.root(*parameter)).copied();
                let variance: Vec<_> =
                    declaration.parameters.iter().map(|it| of(it).unwrap_or_default()).collect();
                is_changing |= variance != declaration.variance;
                self.data_mut(*data).variance = variance;
            }
        }
    }
}
