//! Reads the conditions in a clause as tests of the parameters of a κ that occurs in it.

use dashu_int::ops::Abs;

use crate::logic::{Application, Clause, IBig, Kind, Linear, Substitution, Symbol, Term};

/// How far a test is from a branch condition of the κ's own loop or function. Distances add up.
pub type Distance = u32;
/// Added for a test of the values that a head's arguments are computed from, a step earlier.
const AFTER_A_STEP: Distance = 1;
/// Added for a test of the values that a premise's arguments are computed from, in the caller.
const BEFORE_A_CALL: Distance = 4;

/// How the symbols of a clause look from one application in it.
pub struct View<'a> {
    pub application: &'a Application,
    /// Symbols in terms of the κ's parameters.
    meanings: Substitution,
    /// The symbols that are not simply an argument, and the distance that this adds.
    derived: Vec<Symbol>,
    detour: Distance,
}

impl<'a> View<'a> {
    pub fn all(clause: &'a Clause) -> Vec<View<'a>> {
        let premises = clause.body.iter().map(|premise| (&premise.application, BEFORE_A_CALL));
        let uses = premises.chain(clause.defined().map(|head| (head, AFTER_A_STEP)));
        uses.map(|(application, detour)| View::new(clause, application, detour)).collect()
    }

    fn new(clause: &Clause, application: &'a Application, detour: Distance) -> View<'a> {
        let mut view =
            View { application, meanings: Substitution::default(), derived: Vec::new(), detour };
        let mut equations = Vec::new();
        for (position, argument) in application.arguments.iter().enumerate() {
            let parameter = Symbol::new(position, argument.sort()).term();
            match argument.kind() {
                Kind::Var(symbol) => _ = view.meanings.entry(*symbol).or_insert(parameter),
                Kind::Linear(sum) => equations.push((sum.clone(), parameter)),
                _ => {}
            }
        }
        for fact in clause.constraint.conjuncts() {
            if let Kind::Zero(sum) = fact.kind() {
                equations.push((Linear::of(sum), Term::int(0)));
            }
        }
        for (sum, total) in equations.iter().chain(&equations) {
            view.solve(sum, total);
        }
        view
    }

    /// Learns the meaning of a symbol from `sum = total`, if it is the only one there without one.
    fn solve(&mut self, sum: &Linear, total: &Term) {
        let meaning = |term: &Term| self.meanings.get(&term.as_symbol()?);
        let unknown = self.only_unknown(sum).filter(|(_, factor)| factor.abs().is_one());
        let Some((symbol, factor)) = unknown else { return };
        let rest =
            sum.terms.iter().filter_map(|(it, own)| Some((meaning(it)?.clone(), own.clone())));
        let rest = Linear::sum(rest, sum.constant.clone()).term();
        self.meanings.insert(symbol, total.minus(&rest).scaled(factor));
        self.derived.push(symbol);
    }

    /// The atom as a test of the parameters, and how much further from them that makes it.
    pub fn of(&self, atom: &Term) -> Option<(Term, Distance)> {
        let atom = &self.divisibility(atom).unwrap_or_else(|| atom.clone());
        let (mut visible, mut distance) = (true, 0);
        atom.for_each_symbol(&mut |symbol| {
            visible &= self.meanings.contains_key(&symbol);
            if self.derived.contains(&symbol) {
                distance = self.detour;
            }
        });
        visible.then(|| (atom.substitute(&self.meanings), distance))
    }

    /// `x = 2 * q`, where `q` has no meaning here, tests whether `x` is even.
    fn divisibility(&self, atom: &Term) -> Option<Term> {
        let Kind::Zero(sum) = atom.kind() else { return None };
        let (_, factor) = self.only_unknown(&Linear::of(sum))?;
        (!(&factor).abs().is_one()).then(|| sum.divisible_by(factor.abs()))
    }

    /// The one symbol of a sum that has no meaning yet, and its coefficient.
    fn only_unknown(&self, sum: &Linear) -> Option<(Symbol, IBig)> {
        let is_known =
            |term: &Term| term.as_symbol().is_some_and(|it| self.meanings.contains_key(&it));
        let mut unknown = sum.terms.iter().filter(|(term, _)| !is_known(term));
        let (Some((term, factor)), None) = (unknown.next(), unknown.next()) else { return None };
        Some((term.as_symbol()?, factor.clone()))
    }
}
