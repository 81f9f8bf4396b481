//! Harvesting: from interpolants to qualifiers.

use indexmap::IndexSet;

use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::horn::liquid::{Candidates, Qualifiers};
use crate::horn::unrolling::{Trace, Unrolling, clone};
use crate::logic::{KappaId, Kind, Sort, System, Term};
use crate::smt::Solver;

/// The qualifiers of one κ that may guard the others. Each adds two copies of them all.
const MOST_GUARDS: usize = 12;

/// ℚ, kept for each κ. It only grows.
#[derive(Default)]
pub struct Harvest {
    qualifiers: Vec<IndexSet<Term>>,
}

impl Harvest {
    /// Adds each interpolant's conjuncts and their atoms, untagged. Gives the new ones.
    pub fn gather(
        &mut self,
        system: &System,
        interpolants: impl Iterator<Item = (KappaId, Term)>,
    ) -> Harvest {
        self.qualifiers.resize(system.kappas.len(), IndexSet::new());
        let mut new = vec![IndexSet::new(); system.kappas.len()];
        for (id, interpolant) in interpolants {
            let mut parts = Vec::new();
            for conjunct in interpolant.conjuncts() {
                parts.extend(conjunct.disjuncts().iter().chain([conjunct]).cloned());
                if let Kind::Zero(term) = conjunct.kind() {
                    parts.extend([term.at_least(&Term::int(0)), term.at_most(&Term::int(0))]);
                }
            }
            for part in parts.into_iter().filter(|part| part.as_bool().is_none()) {
                new[id.index()]
                    .extend(self.qualifiers[id.index()].insert(part.clone()).then_some(part));
            }
        }
        Harvest { qualifiers: new }
    }

    /// If `guarded`, each qualifier may also hold only where another does, or does not.
    pub fn candidates(&self, system: &System, guarded: bool) -> Vec<Candidates> {
        let for_kappa = |(kappa, own): (_, &IndexSet<Term>)| {
            let mut qualifiers = Qualifiers::default();
            own.iter().for_each(|qualifier| _ = qualifiers.add(qualifier));
            let mut candidates = Candidates::new(kappa, qualifiers.clone(), false);
            let atoms = own.iter().filter(|one| guarded && one.disjuncts().len() == 1);
            for guard in atoms.take(MOST_GUARDS).flat_map(|atom| [atom.clone(), atom.not()]) {
                candidates.add_region(guard, qualifiers.clone(), false);
            }
            candidates
        };
        let none_yet = IndexSet::new();
        let qualifiers = self.qualifiers.iter().chain(std::iter::repeat(&none_yet));
        system.kappas.iter().zip(qualifiers).map(for_kappa).collect()
    }

    pub fn lines(&self, system: &System) -> Vec<String> {
        let pairs = system.kappas.iter().zip(&self.qualifiers).filter(|(_, own)| !own.is_empty());
        pairs
            .map(|(kappa, own)| {
                format!(
                    "{}: {}",
                    kappa.name,
                    own.iter().map(|one| kappa.show(one)).collect::<Vec<_>>().join(", ")
                )
            })
            .collect()
    }
}

/// Where φ⁺ holds a constant, an interpolant tends to speak of that constant, and the next depth
/// gives the next one. So φ⁻ is also generalised alone, to its affine hull and the signs of its
/// values. What φ⁻ implies can be added to any interpolant, and the result is one.
pub fn generalise(
    unrolling: &Unrolling,
    effort: u32,
    task: &Task,
) -> Result<Vec<(KappaId, Term)>, Stopped> {
    let clones = clone(task.system, unrolling);
    let trace = Trace::new(&clones);
    let solver = &mut Solver::with_effort(task.budget, effort);
    (1..trace.nodes.len()).for_each(|node| solver.assert(&trace.conjunct(node)));
    let mut general: Vec<(KappaId, Term)> = Vec::new();
    for (node, kappa) in trace.nodes.iter().zip(&clones.originals) {
        let Some(id) = kappa.filter(|id| general.iter().all(|(done, _)| done != id)) else {
            continue;
        };
        let kappa = task.system.kappa(id);
        let mut signs = Qualifiers::default();
        let integers: Vec<Term> =
            kappa.symbols().filter(|own| own.sort == Sort::Int).map(|own| own.term()).collect();
        for (position, x) in integers.iter().enumerate() {
            let differences = integers[..position].iter().map(|y| x.minus(y));
            differences
                .chain([x.clone()])
                .for_each(|form| signs.add_bounds(&form, &[0.into()].into()));
        }
        let mut hull = Candidates::new(kappa, signs, true);
        while let Some(point) = solver.sample(
            &node.reached.and(&hull.formula().instantiate(&node.values).not()),
            &node.values,
        )? {
            hull.admit(&point);
        }
        general.push((id, hull.formula()));
    }
    Ok(general)
}
