//! Checks a solution against the constraints, clause by clause, in a solver of its own.

use std::fmt::Write;

use super::Safe;
use super::ledger::{Entry, Ledger};
use crate::anf::Program;
use crate::budget::Budget;
use crate::logic::{Clause, Head, Kappa, Solution, Symbol, System, Term, smtlib};
use crate::present::types;
use crate::refine::Constraints;
use crate::smt::Solver;

/// That a solution proves a program.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub program: &'a Program,
    pub constraints: &'a Constraints,
    pub solution: &'a Solution,
}

impl Claim<'_> {
    /// SAFE if the solution satisfies every clause. Otherwise, the positions of those that it is not
    /// shown to.
    pub fn check(
        self,
        with_certificate: bool,
        ledger: &mut Ledger,
        budget: &Budget,
    ) -> Result<Safe, Vec<usize>> {
        let Claim { program, constraints, solution } = self;
        let system = constraints.system();
        if !is_well_formed(system, solution) {
            return Err((0..system.clauses.len()).collect());
        }
        let (mut solver, mut broken) = (Solver::new(budget), Vec::new());
        for (position, clause) in system.clauses.iter().enumerate() {
            let entry = Entry::new(clause, solution);
            match ledger.has(&entry) || holds(clause, solution, &mut solver) {
                true => ledger.add(entry),
                false => broken.push(position),
            }
        }
        if !broken.is_empty() {
            return Err(broken);
        }
        Ok(Safe {
            types: types::types(program, constraints, solution),
            certificate: with_certificate.then(|| certificate(program, constraints, solution)),
            ..Safe::new(program)
        })
    }
}

/// Whether the solution satisfies these clauses of the system. The solver has nothing asserted.
pub fn satisfies<'s>(
    system: &System,
    mut clauses: impl Iterator<Item = &'s Clause>,
    solution: &Solution,
    mut solver: Solver,
) -> bool {
    is_well_formed(system, solution) && clauses.all(|clause| holds(clause, solution, &mut solver))
}

/// Whether each κ has a formula, about its own parameters.
fn is_well_formed(system: &System, solution: &Solution) -> bool {
    let is_own = |(kappa, formula): (&Kappa, &Term)| {
        let is_parameter = |symbol: Symbol| {
            kappa.parameters.get(symbol.index()).is_some_and(|own| own.sort == symbol.sort)
        };
        formula.symbols().into_iter().all(is_parameter)
    };
    solution.0.len() == system.kappas.len() && system.kappas.iter().zip(&solution.0).all(is_own)
}

fn holds(clause: &Clause, solution: &Solution, solver: &mut Solver) -> bool {
    solver.allows(&solution.ground_violation(clause)) == Ok(false)
}

/// The invariants, and for each clause a query that is unsatisfiable.
fn certificate(program: &Program, constraints: &Constraints, solution: &Solution) -> String {
    let system = constraints.system();
    let mut text = String::from(
        "; A proof by lqc. It holds if every check-sat answers unsat.\n(set-logic ALL)\n",
    );
    let mentioned: std::collections::BTreeSet<_> =
        system.clauses.iter().flat_map(Clause::applications).map(|one| one.kappa).collect();
    for id in mentioned {
        let (kappa, formula) = (system.kappa(id), solution.of(id));
        let names: Vec<&str> = kappa.parameters.iter().map(|one| one.name.as_str()).collect();
        let owner = constraints
            .binders
            .iter()
            .find(|binder| binder.arguments == id || binder.outcome == Some(id));
        let line = owner.map_or(String::new(), |binder| {
            format!(" at line {}", program.sources.line_and_column(binder.span).0)
        });
        _ = writeln!(
            text,
            "\n; The invariant{line} on: {}",
            names.join(", ").replace(['\n', '\r'], " ")
        );
        _ = writeln!(
            text,
            "(define-fun k{} ({}) Bool {})",
            id.0,
            smtlib::binders(kappa.symbols()),
            smtlib::term(formula)
        );
    }
    for clause in &system.clauses {
        let (what, head) = match &clause.head {
            Head::Kappa(head) => {
                (format!("k{} holds after this path", head.kappa.0), smtlib::application(head))
            }
            Head::Fail(goal) => {
                let what = constraints.obligation(*goal).map(|obligation| {
                    let (line, column) = program.sources.line_and_column(obligation.span);
                    let kind = program.check(obligation.check).kind.code();
                    format!("The {kind} check at {line}:{column} does not fail")
                });
                (what.unwrap_or("This arithmetic does not wrap".to_owned()), "false".to_owned())
            }
        };
        _ = writeln!(text, "\n; {what}.\n(push 1)");
        let mut assertions = vec![smtlib::term(&clause.constraint)];
        for premise in &clause.body {
            assertions.push(format!(
                "(=> {} {})",
                smtlib::term(&premise.guard),
                smtlib::application(&premise.application)
            ));
        }
        assertions.push(format!("(not {head})"));
        let mut symbols = clause.symbols();
        if solution.violation(clause).is_quantified() {
            text +=
                "; The quantified invariants are instantiated at the indices that the path uses.\n";
            let instances = solution.ground_violation(clause);
            (symbols, assertions) = (instances.symbols(), vec![smtlib::term(&instances)]);
        }
        symbols.iter().for_each(|one| {
            _ = writeln!(
                text,
                "(declare-const {} {})",
                smtlib::symbol(*one),
                smtlib::sort(one.sort)
            )
        });
        assertions.iter().for_each(|assertion| _ = writeln!(text, "(assert {assertion})"));
        text += "(check-sat)\n(pop 1)\n";
    }
    if system.clauses.is_empty() {
        text +=
            "\n; The condition of every check is true as it stands.\n(assert false)\n(check-sat)\n";
    }
    text
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::anf::CheckSet;
    use crate::logic::{Sort, Symbol};
    use crate::refine::{Policy, generate};

    #[test]
    fn only_an_invariant_that_holds_and_is_strong_enough_is_a_proof() {
        let text = "let rec up i = assert (i <> 1); up (i + 2)\nlet () = up 2";
        let (program, budget) = (crate::ml::compile_snippet(text), Budget::new(Duration::MAX));
        let constraints = generate(&program, CheckSet::DEFAULT, Policy::DEFAULT, &budget).unwrap();
        let proves = |invariant: Term| {
            let mut solution = Solution::constant(constraints.system(), true);
            solution.0[constraints.binders[0].arguments.index()] = invariant;
            let claim = Claim { program: &program, constraints: &constraints, solution: &solution };
            claim.check(false, &mut Ledger::default(), &budget).is_ok()
        };
        let [i, stray] = [0, 7].map(|number| Symbol::new(number, Sort::Int).term());
        let from = |least: i32| i.at_least(&Term::int(least));
        assert!(proves(from(2)) && proves(i.divisible_by(2)));
        assert!(!proves(from(1)) && !proves(Term::bool(true)), "it is too weak");
        assert!(!proves(from(3)) && !proves(Term::bool(false)), "it does not hold at first");
        assert!(!proves(i.between(2, 100)), "a step does not keep it");
        assert!(!proves(from(2).and(&stray.divisible_by(2).or(&from(0)))), "it has a stray symbol");
    }
}
