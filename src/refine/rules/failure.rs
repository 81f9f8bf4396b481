//! Checks, exceptions and handlers.
//!
//! An exception that nothing can catch is a failure where it is raised. Any other is propagated as
//! a second outcome, together with its origin: the number of the check to blame if it is not
//! caught.

use std::collections::BTreeSet;

use super::Generator;
use super::join::Edge;
use crate::anf::{CheckId, CheckKind, CheckSet, Constant, Trust, Try, Var};
use crate::logic::{Goal, Head, IBig, Kind, Term};
use crate::refine::builder::Builder;
use crate::refine::constraints::Obligation;
use crate::refine::environment::{CutPoint, Environment};
use crate::refine::stop::{Flow, Stop};
use crate::refine::value::Value;
use crate::source::Span;

/// The name of the parameter of a κ that holds an [`Origin`].
pub const ORIGIN: &str = "raised by";

pub struct Failures<'p> {
    pub checks: CheckSet,
    /// Whether the entry that is being checked may let an exception escape on purpose.
    pub may_raise: bool,
    /// The innermost is last.
    pub handlers: Vec<Handler<'p>>,
    pub isolation: Option<Isolation>,
    /// The condition of the assertion that is being checked.
    asserted: Option<Term>,
    /// The checks whose exceptions a handler may see.
    propagated: BTreeSet<CheckId>,
    uncaught: Vec<Uncaught>,
    /// One for each query, by the number of its goal.
    pub obligations: Vec<Obligation>,
}

pub struct Handler<'p> {
    /// The constructors of `exn` that it may catch. `None` stands for all.
    catches: Option<BTreeSet<usize>>,
    raised: Vec<Edge<'p>>,
}

/// A place where an exception is not caught, and its origin is known only as a term.
struct Uncaught {
    env: Environment,
    cut: CutPoint,
    origin: Term,
    may_raise: bool,
    users_call: Option<Span>,
}

/// Present while one definition is taken by itself. Its callers are not known, so a failure makes
/// no query, and is propagated to them like an exception.
#[derive(Default)]
pub struct Isolation {
    /// A cell that is made now may outlive the call that is observed, and come to hold anything.
    pub cells_outlive_call: bool,
    /// A function may come out of such a cell, or out of a cast.
    pub calls_unknown_code: bool,
    /// The checks that can fail with no exception.
    failed: BTreeSet<CheckId>,
}

/// What an abrupt end of a call is due to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Raised(CheckId),
    /// The check has no exception, so no handler sees its failure.
    Failed(CheckId),
    /// A function that was passed in, or trusted code.
    Foreign,
}

impl Origin {
    pub fn term(self) -> Term {
        Term::int(match self {
            Origin::Raised(check) => IBig::from(check.0),
            Origin::Foreign => IBig::NEG_ONE,
            Origin::Failed(check) => IBig::from(-2) - check.0,
        })
    }
}

impl<'p> Failures<'p> {
    pub fn new(checks: CheckSet, is_isolated: bool) -> Failures<'p> {
        Failures {
            checks,
            may_raise: false,
            handlers: Vec::new(),
            isolation: is_isolated.then(Isolation::default),
            asserted: None,
            propagated: BTreeSet::new(),
            uncaught: Vec::new(),
            obligations: Vec::new(),
        }
    }

    /// All that a propagated exception or failure may be due to.
    pub fn origins(&self) -> Vec<Origin> {
        let failed = self.isolation.iter().flat_map(|own| &own.failed).copied().map(Origin::Failed);
        let raised = self.propagated.iter().copied().map(Origin::Raised);
        raised.chain(failed).chain([Origin::Foreign]).collect()
    }
}

impl<'p> Generator<'p> {
    /// ```text
    ///       Γ; ¬c ⊢ fail
    /// ────────────────────────── T-Assert
    /// Γ ⊢ assert c : unit ⊣ Γ; c
    /// ```
    pub fn rule_assert(&mut self, condition: &Term, check: CheckId) -> Flow<()> {
        self.failures.asserted = Some(condition.clone());
        self.side_condition_if(&condition.not(), |this| this.rule_fail(check));
        self.failures.asserted = None;
        self.builder.assume(condition)
    }

    /// T-Fail. Raises the check's exception if the program has any handler, and else is `Γ ⊢
    /// false`.
    pub fn rule_fail(&mut self, check: CheckId) -> Flow<Value<'p>> {
        if self.failures.isolation.is_some() {
            return self.fail_to_caller(check);
        }
        if let (Some(exception), Some(_)) =
            (&self.program.check(check).exception, self.catchable_type())
        {
            let exception = self.constant(exception)?;
            return self.rule_raise(exception, Origin::Raised(check).term());
        }
        self.report(check);
        Err(Stop::Unreachable)
    }

    /// T-Raise. An edge to the innermost handler if any handler may catch it, and else `Γ ⊢ false`.
    /// No check is blamed for what trusted code raises.
    pub fn rule_raise(&mut self, exception: Value<'p>, origin: Term) -> Flow<Value<'p>> {
        let is_trusted = self.frame.trust != Trust::None;
        self.pass_on(exception, if is_trusted { Origin::Foreign.term() } else { origin })
    }

    /// For an exception that is on its way. Passing through trusted code does not excuse it.
    pub fn pass_on(&mut self, exception: Value<'p>, origin: Term) -> Flow<Value<'p>> {
        let known = origin.as_int().and_then(|number| u32::try_from(number).ok()).map(CheckId);
        if self.may_be_caught(&exception) {
            self.failures.propagated.extend(known);
            let edge = self.edge(Value::tuple([exception, Value::Scalar(origin)]));
            if let Some(innermost) = self.failures.handlers.last_mut() {
                innermost.raised.push(edge);
            }
        } else if let Some(check) = known {
            self.without_trust(|this| this.report(check));
        } else {
            self.escape_with(origin, self.failures.may_raise);
        }
        Err(Stop::Unreachable)
    }

    /// T-Reraise. The origin stays the same.
    pub fn rule_reraise(&mut self, exception: Var) -> Flow<Value<'p>> {
        self.pass_on(self.var(exception), self.frame.origins[&exception].clone())
    }

    /// T-Keep, and a part of T-HandOut. The exception may be raised later, under other handlers or
    /// none. So it must be one that the user raised on purpose.
    pub fn may_escape_later(&mut self, origin: Term) {
        if self.failures.isolation.is_none() {
            self.escape_with(origin, true);
        }
    }

    fn escape_with(&mut self, origin: Term, may_raise: bool) {
        self.failures.uncaught.push(Uncaught {
            env: self.builder.env.clone(),
            cut: self.builder.cut.clone(),
            origin,
            may_raise,
            users_call: self.frame.users_call,
        });
    }

    /// ```text
    /// Γ ⊢ e : T raising E    Γ; x : T ⊢ e₁ : T₁    Γ; y : E ⊢ e₂ : T₂
    /// ─────────────────────────────────────────────────────────────── T-Try
    ///      Γ ⊢ match e with x → e₁ | exception y → e₂ : T₁ ⊔ T₂
    /// ```
    pub fn rule_try(&mut self, attempt: &'p Try) -> Flow<Value<'p>> {
        let catches = attempt.catches.as_ref().map(|own| own.iter().copied().collect());
        let (result, raised) = self.handling(catches, |this| this.block(&attempt.body));
        let success = result
            .and_then(|result| self.bind(attempt.result, result))
            .and_then(|()| self.block(&attempt.success));
        let mut edges = Vec::from_iter(success.map(|value| self.edge(value)));
        let handled = self.join(raised).and_then(|raised| {
            let (exception, origin) = (raised.part(0), raised.part(1).term());
            self.pass_failures_on(exception, origin)?;
            self.frame.origins.insert(attempt.exception, origin.clone());
            self.bind(attempt.exception, exception.clone())?;
            self.block(&attempt.handler)
        });
        edges.extend(handled.map(|value| self.edge(value)));
        self.join(edges)
    }

    /// Checks `body` under a handler. Also gives the ways in which it raises, each with a pair of
    /// the exception and its origin.
    pub fn handling(
        &mut self,
        catches: Option<BTreeSet<usize>>,
        body: impl FnOnce(&mut Self) -> Flow<Value<'p>>,
    ) -> (Flow<Value<'p>>, Vec<Edge<'p>>) {
        self.failures.handlers.push(Handler { catches, raised: Vec::new() });
        let result = body(self);
        (result, self.failures.handlers.pop().map_or(Vec::new(), |handler| handler.raised))
    }

    /// Makes a query for each uncaught exception and each check that it may come from. Those checks
    /// are known only at the end of a pass.
    pub fn blame_uncaught(&mut self) {
        for uncaught in std::mem::take(&mut self.failures.uncaught) {
            let Uncaught { env, cut, origin, may_raise, users_call } = uncaught;
            (self.builder.env, self.builder.cut) = (env, cut);
            for check in self.failures.propagated.clone() {
                if self.counts(check, may_raise) && may_be(&self.builder, &origin, check) {
                    let is_blamed = origin.equals(&Origin::Raised(check).term());
                    self.side_condition_if(&is_blamed, |this| this.query(check, users_call, None));
                }
            }
        }
    }

    fn may_be_caught(&self, exception: &Value<'p>) -> bool {
        let Some(ty) = self.catchable_type() else { return false };
        let tag = self.layouts.tag_of(exception, &ty);
        let constructor = tag.as_int().and_then(|own| usize::try_from(own).ok());
        self.failures.handlers.iter().any(|handler| match (&handler.catches, constructor) {
            (Some(catches), Some(constructor)) => catches.contains(&constructor),
            (Some(catches), None) => !catches.is_empty(),
            (None, _) => true,
        })
    }

    /// `Γ ⊢ false`, if this check counts here.
    fn report(&mut self, check: CheckId) {
        let is_excused = self.frame.trust != Trust::None || self.builder.in_equation();
        if !is_excused && self.counts(check, self.failures.may_raise) {
            self.query(check, self.frame.users_call, self.failures.asserted.clone());
        }
    }

    fn counts(&self, check: CheckId, may_raise: bool) -> bool {
        let check = self.program.check(check);
        self.failures.checks.contains(check.kind) && !(check.deliberate && may_raise)
    }

    fn query(&mut self, check: CheckId, users_call: Option<Span>, needed: Option<Term>) {
        let own = self.program.check(check);
        let is_callers =
            own.kind == CheckKind::Precondition || !self.program.sources.is_users(own.span);
        let span = users_call.filter(|_| is_callers).unwrap_or(own.span);
        self.builder.emit(Head::Fail(Goal::new(self.failures.obligations.len())));
        self.failures.obligations.push(Obligation { check, span, needed });
    }

    /// T-Fail under [`Isolation`].
    fn fail_to_caller(&mut self, check: CheckId) -> Flow<Value<'p>> {
        let (own, is_trusted) = (self.program.check(check), self.frame.trust != Trust::None);
        // A broken signature is reported by itself, and is none of its callers' doing.
        let concerns_callers = !is_trusted
            && own.kind != CheckKind::Postcondition
            && self.failures.checks.contains(own.kind);
        let (exception, origin) = match &own.exception {
            _ if self.builder.in_equation() => return Err(Stop::Unreachable),
            Some(exception) if is_trusted => (self.constant(exception)?, Origin::Foreign),
            Some(exception) => (self.constant(exception)?, Origin::Raised(check)),
            None if !concerns_callers => return Err(Stop::Unreachable),
            None => {
                self.failures.isolation.iter_mut().for_each(|own| _ = own.failed.insert(check));
                // No handler looks at this exception, so any constructor will do.
                let ty = self.catchable_type().ok_or(Stop::Unreachable)?;
                let mut parts = vec![Value::Absent; self.layouts.constructors(&ty) + 1];
                parts[0] = Value::Scalar(Term::int(0));
                (Value::tuple(parts), Origin::Failed(check))
            }
        };
        self.pass_on(exception, origin.term())
    }

    /// Under [`Isolation`], a handler is also given the failures that have no exception. They go
    /// past it.
    fn pass_failures_on(&mut self, exception: &Value<'p>, origin: &Term) -> Flow<()> {
        if self.failures.isolation.is_none() {
            return Ok(());
        }
        let is_failure = origin.less(&Origin::Foreign.term());
        self.side_condition_if(&is_failure, |this| this.pass_on(exception.clone(), origin.clone()));
        self.builder.assume(&is_failure.not())
    }

    fn constant(&mut self, constant: &Constant) -> Flow<Value<'p>> {
        let mut each = |parts: &[Constant]| {
            parts.iter().map(|part| self.constant(part)).collect::<Flow<Vec<_>>>()
        };
        match constant {
            Constant::Tuple(parts) => each(parts).map(Value::tuple),
            Constant::Exception(constructor, fields) => {
                let fields = each(fields)?;
                let ty = self.catchable_type().ok_or(Stop::Unreachable)?;
                self.rule_construct(&ty, *constructor, fields)
            }
            Constant::Literal(literal) => Ok(self.literal(literal)),
        }
    }
}

/// False if the origin is a choice among the numbers of other checks.
fn may_be(builder: &Builder, origin: &Term, check: CheckId) -> bool {
    let (mut pending, mut seen) = (vec![origin.clone()], BTreeSet::new());
    while let Some(term) = pending.pop() {
        match term.kind() {
            Kind::If(_, a, b) => pending.extend([a.clone(), b.clone()]),
            Kind::Var(symbol) if !seen.insert(*symbol) => {}
            Kind::Var(symbol) => match builder.abbreviated(*symbol) {
                Some(meaning) => pending.push(meaning),
                None => return true,
            },
            _ if term.as_int().is_none_or(|number| *number == check.0.into()) => return true,
            _ => {}
        }
    }
    false
}
