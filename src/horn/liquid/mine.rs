//! Mines qualifiers from the constraints: what the program tests and computes, said of each κ.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;
use indexmap::IndexSet;

use crate::logic::{
    Application, Clause, IBig, Kappa, Kind, Linear, Sort, Substitution, Symbol, System, Term,
};

/// The atoms kept for one κ. Each gives several qualifiers, in every guarded region.
const MOST_ATOMS: usize = 48;
/// The sweeps, forwards and backwards in turn, in which κs hand atoms on to their neighbours.
const PASSES: usize = 4;
/// A κ with this many atoms takes no more from its neighbours, whose atoms are less often of use
/// than its own.
const MOST_BORROWED: usize = 24;
/// The κs of one clause that are mined for. Atoms are handed on between each pair of them.
const MOST_VIEWS: usize = 8;
/// The atoms that are read from one clause, and the size of a fact that may become a goal. Inlining
/// can make a clause as large as the program.
const MOST_READ: usize = 400;

#[derive(Clone, Default)]
pub struct Mined {
    /// Those that the κ's own uses branch on come first.
    pub atoms: IndexSet<Term>,
    /// Whole conditions that a check needs.
    pub goals: IndexSet<Term>,
    pub constants: BTreeSet<IBig>,
    /// What the program divides by, and the strides in which it counts.
    pub moduli: BTreeSet<IBig>,
}

pub fn mine(system: &System) -> Vec<Mined> {
    let mut mined = vec![Mined::default(); system.kappas.len()];
    let views: Vec<Vec<View>> = system.clauses.iter().map(|clause| views(system, clause)).collect();
    let own_atoms: Vec<IndexSet<Term>> = system
        .clauses
        .iter()
        .map(|clause| clause.terms().flat_map(Term::atoms).take(MOST_READ).collect())
        .collect();
    for ((clause, views), atoms) in system.clauses.iter().zip(&views).zip(&own_atoms) {
        for view in views.iter().rev().take(MOST_VIEWS).rev() {
            let own = &mut mined[view.application.kappa.index()];
            view.equations
                .iter()
                .filter(|_| clause.defined().is_none())
                .for_each(|equation| own.add_first(equation));
            atoms.iter().filter_map(|atom| view.say(atom)).for_each(|atom| own.add(atom));
            if clause.defined().is_none() {
                let facts: Vec<Term> = clause
                    .constraint
                    .conjuncts()
                    .iter()
                    .filter(|fact| fact.size() <= MOST_READ)
                    .filter_map(|fact| view.say(fact))
                    .collect();
                own.goals.extend(
                    (0..facts.len().min(4))
                        .map(|from| Term::all(facts[facts.len() - 1 - from..].to_vec()).not()),
                );
                own.goals.insert(Term::all(facts).not());
            }
            note_numbers(clause, atoms, own);
        }
    }
    for (clause, views) in system.clauses.iter().zip(&views) {
        for view in views.iter().filter(|view| Some(view.application) == clause.defined()) {
            view.equations
                .iter()
                .for_each(|equation| mined[view.application.kappa.index()].add(equation.clone()));
        }
    }
    for pass in 0..PASSES {
        let order: Vec<&Vec<View>> =
            if pass % 2 == 1 { views.iter().rev().collect() } else { views.iter().collect() };
        for views in order.into_iter().filter(|views| views.len() <= MOST_VIEWS) {
            for (from, to) in views.iter().flat_map(|from| views.iter().map(move |to| (from, to))) {
                let (source, target) =
                    (from.application.kappa.index(), to.application.kappa.index());
                // A κ hands atoms to itself only in the first pass. Otherwise a loop that counts
                // would turn `i < n` into `i < n + 1`, then `i < n + 2`, and so on.
                if !std::ptr::eq(from, to) && (source == target) == (pass == 0) {
                    hand_on(&mut mined, from, to);
                }
            }
        }
    }
    mined
}

/// Restates what was mined for one κ of a clause as being about another, and adds it to that one's.
fn hand_on(mined: &mut [Mined], from: &View, to: &View) {
    let (source, target) =
        (&mined[from.application.kappa.index()], &mined[to.application.kappa.index()]);
    let carry = |formulas: &IndexSet<Term>, known: &IndexSet<Term>, most: usize| -> Vec<Term> {
        let carried = formulas
            .iter()
            .filter_map(|formula| to.say(&formula.instantiate(&from.application.arguments)));
        carried
            .filter(|formula| !known.contains(formula))
            .take(most.saturating_sub(known.len()))
            .collect()
    };
    let (atoms, goals) = (
        carry(&source.atoms, &target.atoms, MOST_BORROWED),
        carry(&source.goals, &target.goals, MOST_BORROWED / 2),
    );
    let source = Mined {
        moduli: source.moduli.clone(),
        constants: source.constants.clone(),
        ..Mined::default()
    };
    let target = &mut mined[to.application.kappa.index()];
    atoms.into_iter().for_each(|atom| target.add(atom));
    target.goals.extend(goals);
    target
        .moduli
        .extend(source.moduli.into_iter().take(4usize.saturating_sub(target.moduli.len())));
    target
        .constants
        .extend(source.constants.into_iter().take(12usize.saturating_sub(target.constants.len())));
}

impl Mined {
    /// For an equation such as `n = 10`, from `assert (f 10 > 0)`. It goes first, since only the
    /// first atoms become guards, and this is the case that the check needs.
    fn add_first(&mut self, equation: &Term) {
        if matches!(equation.kind(), Kind::Zero(_)) && self.atoms.len() < MOST_ATOMS {
            self.atoms.shift_insert(0, equation.clone());
        }
    }

    fn add(&mut self, atom: Term) {
        for atom in atom.atoms() {
            if self.atoms.len() < MOST_ATOMS && !self.atoms.contains(&atom.not()) {
                self.atoms.insert(atom);
            }
        }
    }
}

fn note_numbers(clause: &Clause, atoms: &IndexSet<Term>, mined: &mut Mined) {
    /// The constants, and the moduli, of one κ. Each is tried against every parameter and pair of
    /// parameters.
    const MOST: usize = 16;
    let compared = atoms.iter().filter_map(|atom| match atom.kind() {
        Kind::NonNegative(term) | Kind::Zero(term) => Some(Linear::of(term)),
        _ => None,
    });
    let mut passed = Vec::new();
    for term in clause.terms().filter(|term| term.sort() == Sort::Int) {
        passed.push(Linear::of(term));
    }
    clause.constraint.walk(&mut |term| {
        if let Kind::If(_, a, b) = term.kind() {
            passed.extend(
                [a, b].into_iter().filter(|branch| branch.sort() == Sort::Int).map(Linear::of),
            );
        }
    });
    for (linear, is_step) in compared
        .map(|linear| (linear, false))
        .chain(passed.into_iter().map(|linear| (linear, true)))
    {
        let stride = (is_step && !linear.terms.is_empty()).then_some(&linear.constant);
        let sizes = linear
            .terms
            .iter()
            .map(|(_, coefficient)| coefficient)
            .chain(stride)
            .map(|size| size.clone().abs());
        mined.moduli.extend(
            sizes.filter(|size| *size > IBig::ONE).take(MOST.saturating_sub(mined.moduli.len())),
        );
        if mined.constants.len() < MOST {
            let is_added =
                linear.terms.first().is_some_and(|(_, coefficient)| *coefficient > IBig::ZERO);
            mined.constants.insert(if is_added && !is_step {
                -linear.constant
            } else {
                linear.constant
            });
        }
    }
}

/// A clause's symbols in terms of the parameters of one κ in it.
struct View<'a> {
    application: &'a Application,
    meanings: Substitution,
    /// What the arguments say of the parameters.
    equations: Vec<Term>,
}

fn views<'a>(system: &System, clause: &'a Clause) -> Vec<View<'a>> {
    clause
        .applications()
        .map(|application| View::new(system.kappa(application.kappa), application))
        .collect()
}

impl<'a> View<'a> {
    fn new(kappa: &Kappa, application: &'a Application) -> View<'a> {
        let mut view =
            View { application, meanings: Substitution::default(), equations: Vec::new() };
        let mut pairs: Vec<(Term, &Term)> =
            kappa.symbols().map(Symbol::term).zip(&application.arguments).collect();
        pairs.sort_by_key(|(_, argument)| {
            argument.symbols().len().max(1) * 2 + usize::from(argument.as_symbol().is_none())
        });
        for (parameter, argument) in pairs {
            let unknown: Vec<Symbol> = argument
                .symbols()
                .into_iter()
                .filter(|own| !view.meanings.contains_key(own))
                .collect();
            match unknown[..] {
                [] => view.equations.push(parameter.equals(&argument.substitute(&view.meanings))),
                [symbol] if argument.as_symbol().is_some() => {
                    _ = view.meanings.insert(symbol, parameter)
                }
                [symbol] if argument.sort() == Sort::Int => {
                    // The argument is `±symbol + rest`, so the symbol is `±(parameter - rest)`.
                    let Some(minus_rest) = Linear::of(argument).solve_for(symbol) else { continue };
                    let sign = Linear::of(argument).coefficient(symbol);
                    view.meanings.insert(
                        symbol,
                        minus_rest.substitute(&view.meanings).plus(&parameter.scaled(sign)),
                    );
                }
                _ => {}
            }
        }
        view
    }

    /// The formula about the κ's parameters, if they determine all its symbols. An equation with
    /// one other symbol, a quotient, is a test of divisibility.
    fn say(&self, formula: &Term) -> Option<Term> {
        if formula
            .contains(&|part| part.sort() == Sort::Array || matches!(part.kind(), Kind::If(..)))
        {
            return None;
        }
        let unknown: Vec<Symbol> =
            formula.symbols().into_iter().filter(|own| !self.meanings.contains_key(own)).collect();
        match (formula.kind(), &unknown[..]) {
            (_, []) => Some(formula.substitute(&self.meanings)),
            (Kind::Zero(term), [quotient]) if quotient.sort == Sort::Int => {
                let modulus = Linear::of(term).coefficient(*quotient);
                let rest = term.minus(&quotient.term().scaled(modulus.clone()));
                let is_test = !rest.mentions(*quotient) && modulus.clone().abs() > IBig::ONE;
                is_test.then(|| rest.substitute(&self.meanings).divisible_by(modulus.abs()))
            }
            _ => None,
        }
    }
}
