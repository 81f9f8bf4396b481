//! Which parameters and variables hold versions of the same array, and where each is accessed.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use crate::logic::{KappaId, Kind, Sort, Symbol, System, Term};

/// All the versions of one array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrayId(pub u32);

pub struct Arrays {
    holders: IndexSet<Holder>,
    versions: UnionFind<u32>,
    pub accesses: IndexSet<Access>,
}

/// A read or a write.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Access {
    pub clause: usize,
    pub array: ArrayId,
    pub index: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Parameter(KappaId, usize),
    /// In a clause.
    Variable(usize, Symbol),
}

impl Arrays {
    pub fn new(system: &System) -> Arrays {
        let mut groups: Vec<Vec<Holder>> = Vec::new();
        let mut accesses = Vec::new();
        for (number, clause) in system.clauses.iter().enumerate() {
            for application in clause.applications() {
                for (position, argument) in application.arguments.iter().enumerate() {
                    if argument.sort() == Sort::Array {
                        let parameter = Holder::Parameter(application.kappa, position);
                        groups.push([vec![parameter], sources(number, argument)].concat());
                    }
                }
            }
            for term in clause.terms() {
                term.walk(&mut |part| match part.kind() {
                    Kind::Same(a, b) if a.sort() == Sort::Array => {
                        groups.push([sources(number, a), sources(number, b)].concat())
                    }
                    Kind::Select(array, index) | Kind::Store(array, index, _) => {
                        let holders = sources(number, array);
                        accesses.extend(holders.first().map(|one| (number, *one, index.clone())));
                        groups.push(holders);
                    }
                    _ => {}
                });
            }
        }
        let holders: IndexSet<Holder> = groups.iter().flatten().copied().collect();
        let mut versions = UnionFind::new(holders.len());
        for group in &groups {
            let numbers = group.iter().filter_map(|holder| holders.get_index_of(holder));
            for (a, b) in numbers.clone().zip(numbers.skip(1)) {
                versions.union(a as u32, b as u32);
            }
        }
        let mut arrays = Arrays { holders, versions, accesses: IndexSet::new() };
        let access =
            |(clause, holder, index)| Some(Access { clause, array: arrays.held(holder)?, index });
        arrays.accesses = accesses.into_iter().filter_map(access).collect();
        arrays
    }

    /// The κ's parameters that are arrays.
    pub fn parameters(&self, system: &System, kappa: KappaId) -> Vec<(Symbol, ArrayId)> {
        let array =
            |symbol: Symbol| Some((symbol, self.held(Holder::Parameter(kappa, symbol.index()))?));
        system.kappa(kappa).symbols().filter_map(array).collect()
    }

    pub fn accesses_of(&self, array: ArrayId) -> impl Iterator<Item = &Access> + Clone {
        self.accesses.iter().filter(move |access| access.array == array)
    }

    pub fn has_variable_index(&self, array: ArrayId) -> bool {
        self.accesses_of(array).any(|access| access.index.as_int().is_none())
    }

    fn held(&self, holder: Holder) -> Option<ArrayId> {
        Some(ArrayId(self.versions.find(self.holders.get_index_of(&holder)? as u32)))
    }
}

/// The variables of which an array is an updated version.
fn sources(clause: usize, array: &Term) -> Vec<Holder> {
    match array.kind() {
        Kind::Var(symbol) => vec![Holder::Variable(clause, *symbol)],
        Kind::Store(before, ..) => sources(clause, before),
        Kind::If(_, a, b) => [sources(clause, a), sources(clause, b)].concat(),
        _ => Vec::new(),
    }
}
