//! When a definition can fail or raise, said as a precondition or as `raises`.
//!
//! A precondition binds the callers, so it is used only where no caller that is safe could break it.

use std::collections::BTreeMap;

use super::cover::{cases, ranges, shadow, sharpened};
use super::invariants::Invariants;
use super::{Inference, LONGEST_CONDITION};
use crate::anf::{CheckId, CheckKind, Var};
use crate::budget::Stopped;
use crate::logic::{Sort, Symbol, Term};
use crate::present::signature::{Fact, Signature};
use crate::refine::definition::{Behaviour, Origin, Outline};
use crate::smt::Solver;

/// The ways of failing in one definition. Each costs a projection.
const MOST_FAILURES: usize = 48;

pub struct Failures {
    all: Vec<Failure>,
    /// What holds of the scope in every call.
    known: Term,
    /// The parameters of the κ of exceptions that follow the scope.
    constructor: Term,
    origin: Term,
    /// That the origin is one of those that do not count.
    is_excused: Term,
}

struct Failure {
    check: CheckId,
    /// The constructor of `exn`, unless no handler can catch it.
    exception: Option<usize>,
    is_deliberate: bool,
    /// It happens only for arguments that satisfy this.
    when: Term,
    /// No call with such arguments ends well.
    is_exact: bool,
    /// Some call with such arguments does not end well, and there is room outside them.
    is_real: bool,
}

impl Failures {
    pub fn find(
        inference: &mut Inference,
        behaviour: &Behaviour,
        invariants: &Invariants,
    ) -> Result<Failures, Stopped> {
        let Inference { program, checks, solver, .. } = inference;
        let (count, mut known) = (behaviour.scope.len(), ranges(&behaviour.scope));
        let returns = behaviour.places.first().map(|own| invariants.definition(own.kappa, count));
        let returns = returns.unwrap_or(Term::bool(false));
        let raises = invariants.definition(behaviour.raises, count);
        let constants = behaviour.scope.iter().filter(|own| own.parameter.is_none()).count();
        if constants > 0 && !raises.is_false() {
            known = known.and(&shadow(solver, &returns.or(&raises), constants));
        }
        let [constructor, origin] = [count, count + 1].map(|at| Symbol::new(at, Sort::Int).term());
        let counts = |own: &Origin| match own {
            Origin::Raised(check) => {
                program.check(*check).deliberate || checks.contains(program.check(*check).kind)
            }
            Origin::Failed(_) => true,
            Origin::Foreign => false,
        };
        let excused = behaviour.origins.iter().filter(|own| !counts(own));
        let is_excused = Term::any(excused.map(|own| origin.equals(&own.term())));
        let raises = raises.and(&is_excused.not());
        let (mut all, mut rest) = (Vec::new(), raises.clone());
        while let Some(values) = solver.sample(&rest, &[constructor.clone(), origin.clone()])? {
            let (built, blamed) = (Term::int(values[0].clone()), Term::int(values[1].clone()));
            let mut this = origin.equals(&blamed);
            let (check, exception) = match behaviour.origins.iter().find(|it| it.term() == blamed) {
                _ if all.len() == MOST_FAILURES => return Err(Stopped),
                Some(Origin::Failed(check)) => (*check, None),
                Some(Origin::Raised(check)) => {
                    let exn = program.data_type(program.exceptions.ok_or(Stopped)?);
                    let number = usize::try_from(&values[0]).ok();
                    this = this.and(&constructor.equals(&built));
                    (*check, Some(number.filter(|it| *it < exn.constructors.len()).ok_or(Stopped)?))
                }
                _ => return Err(Stopped),
            };
            all.push(Failure {
                check,
                exception,
                is_deliberate: program.check(check).deliberate,
                when: shadow(solver, &raises.and(&this), count),
                is_exact: false,
                is_real: false,
            });
            rest = rest.and(&this.not());
        }
        all.sort_by_key(|failure| (failure.check, failure.exception));
        if !all.is_empty() {
            let returns = shadow(solver, &returns, count);
            let deliberate = all.iter().filter(|own| own.is_deliberate).map(|own| own.when.clone());
            let ends_well = returns.or(&Term::any(deliberate));
            for failure in &mut all {
                let rival = if failure.is_deliberate { &returns } else { &ends_well };
                let possible = known.and(&failure.when);
                failure.is_exact = solver.allows(&possible.and(rival)) == Ok(false);
                failure.is_real = solver.allows(&possible.and(&rival.not())) == Ok(true)
                    && !pins_a_value(solver, &known, &failure.when.not());
            }
        }
        Ok(Failures { all, known, constructor, origin, is_excused })
    }

    /// The origins of the failures that may be due only to weak invariants, if there are any.
    pub fn doubtful(&self) -> Option<Term> {
        let doubtful =
            self.all.iter().filter(|own| !(own.is_exact || own.is_real || own.is_deliberate));
        let origin = |own: &Failure| match own.exception {
            Some(_) => Origin::Raised(own.check),
            None => Origin::Failed(own.check),
        };
        let any = Term::any(doubtful.map(|own| self.origin.equals(&origin(own).term())));
        (!any.is_false()).then_some(any)
    }

    pub fn are_exact(&self) -> bool {
        self.all.iter().all(|failure| failure.is_exact)
    }

    /// Fills in the precondition and the exceptions. Gives what they allow of the κ of exceptions,
    /// and why the signature cannot be pasted, if it cannot.
    pub fn describe(
        &self,
        inference: &mut Inference,
        outline: &Outline,
        definition: Var,
        signature: &mut Signature,
    ) -> Result<(Term, Option<&'static str>), Stopped> {
        let (program, has_callers) = (inference.program, outline.has_callers(definition));
        let (mut prevented, mut raised) = (Vec::new(), BTreeMap::<usize, Vec<&Failure>>::new());
        let (mut allowed, mut note) = (vec![self.is_excused.clone()], None);
        let mut requires = self.known.clone();
        let is_asked = |failure: &Failure| {
            let is_exception = program.check(failure.check).kind == CheckKind::Exception;
            failure.is_exact || failure.is_real && !has_callers && !is_exception
        };
        let is_let_through = |failure: &Failure| {
            let mut callers = inference.raised.iter().filter(|(_, check)| *check == failure.check);
            callers.any(|(caller, _)| outline.needs(*caller, definition))
        };
        // A precondition that prevents only some raises of an exception would confuse the reader.
        let unfit = self.all.iter().filter(|own| !own.is_deliberate).filter_map(|own| {
            let is_handled = has_callers && outline.is_caught(own.exception?);
            own.exception.filter(|_| is_handled || !is_asked(own) || is_let_through(own))
        });
        let unfit: Vec<usize> = unfit.collect();
        for failure in &self.all {
            let is_fit = failure.exception.is_none_or(|own| !unfit.contains(&own));
            let stronger = requires.and(&failure.when.not());
            if is_fit && !failure.is_deliberate && inference.solver.allows(&stronger)? {
                requires = stronger;
                prevented.push(failure);
                note = note
                    .or((!is_asked(failure))
                        .then_some("its precondition may ask more than is needed"));
            } else if let Some(exception) = failure.exception {
                inference.raised.extend(has_callers.then_some((definition, failure.check)));
                raised.entry(exception).or_default().push(failure);
            } else {
                allowed.push(self.origin.equals(&Origin::Failed(failure.check).term()));
                note = Some("it may fail, and no precondition was found that prevents that");
            }
        }
        let conditions =
            |all: &[&Failure]| all.iter().map(|own| own.when.clone()).collect::<Vec<_>>();
        for (position, case) in cases(&mut inference.solver, &self.known, &conditions(&prevented))?
        {
            let source =
                format!("keeps {} from failing", inference.place(prevented[position].check));
            signature.requires.push(Fact::new(sharpened(&case.not(), &signature.scope), source));
        }
        for (exception, failures) in raised {
            let found = cases(&mut inference.solver, &requires, &conditions(&failures))?;
            let Some((first, _)) = found.first() else { continue };
            let source = format!("from {}", inference.place(failures[*first].check));
            let when = Term::any(found.into_iter().map(|(_, case)| case));
            let when = if when.atoms().len() > LONGEST_CONDITION { Term::bool(true) } else { when };
            let can_be_caught = self.origin.at_least(&Term::int(0));
            allowed.push(
                self.constructor.equals(&Term::int(exception)).and(&when).and(&can_be_caught),
            );
            signature
                .raises
                .push((exception, Fact::new(sharpened(&when, &signature.scope), source)));
        }
        Ok((Term::any(allowed), note))
    }
}

/// Whether the condition leaves just one value for some number, as `len xs = 0` does.
fn pins_a_value(solver: &mut Solver, known: &Term, condition: &Term) -> bool {
    let numbers = condition.symbols().into_iter().filter(|own| own.sort == Sort::Int);
    let numbers: Vec<Term> = numbers.map(Symbol::term).collect();
    solver.scope(&known.and(condition), |solver| {
        let Ok(Some(values)) = solver.sample(&Term::bool(true), &numbers) else { return true };
        let mut pairs = numbers.iter().zip(values);
        pairs.any(|(number, value)| solver.proves(&number.equals(&Term::int(value))) != Ok(false))
    })
}

impl Inference<'_> {
    fn place(&self, check: CheckId) -> String {
        /// The bytes of source that still fit inside a sentence.
        const LONGEST_QUOTE: usize = 40;
        let (check, sources) = (self.program.check(check), &self.program.sources);
        let text = sources.text(check.span);
        if !sources.is_users(check.span) {
            format!("the library's {}", sources.file(check.span.file).name)
        } else if check.kind == CheckKind::Precondition {
            format!("the precondition of `{text}`")
        } else if text.len() <= LONGEST_QUOTE && !text.contains('\n') {
            format!("`{text}`")
        } else {
            format!(
                "the {} check at line {}",
                check.kind.code(),
                sources.line_and_column(check.span).0
            )
        }
    }
}
