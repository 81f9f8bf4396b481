//! Signatures as contracts that a run checks.
//!
//! A function with a signature is guarded twice. Its wrapper checks the caller's side and assumes
//! the function's; its body assumes the caller's side and checks its own. The sides change places
//! for a function that is passed as an argument.

use super::function::instance_of;
use super::{Lowerer, atoms, boolean, only};
use crate::anf::*;
use crate::ml::typed::{Binder, Raises, Refined, RefinedKind, Signature};
use crate::source::Span;

/// The checks for the maker of a value and for its user. A side that has none is assumed.
#[derive(Clone, Copy)]
pub struct Blame {
    maker: Option<CheckKind>,
    user: Option<CheckKind>,
}

impl Blame {
    pub const CALLER: Blame = Blame { maker: None, user: Some(CheckKind::Precondition) };
    const BODY: Blame = Blame { maker: Some(CheckKind::Postcondition), user: None };
    const NOBODY: Blame = Blame { maker: None, user: None };

    fn inside(signature: &Signature) -> Blame {
        if signature.assumed { Blame::NOBODY } else { Blame::BODY }
    }
}

#[derive(Clone, Copy)]
struct Guard<'t> {
    /// The variable whose signature it is.
    owner: Binder,
    blame: Blame,
    raises: Option<&'t Raises>,
    side: Side,
}

/// Which part of a signature a guard is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Own,
    Argument,
    /// Inside the type of an argument that is a function.
    Callback,
}

impl<'t> Guard<'t> {
    fn new(owner: Binder, signature: &'t Signature, blame: Blame) -> Guard<'t> {
        // A wrapper leaves exceptions to the body.
        Guard {
            owner,
            blame,
            raises: signature.raises.as_ref().filter(|_| blame.user.is_none()),
            side: Side::Own,
        }
    }

    fn for_argument(self) -> Guard<'t> {
        Guard {
            blame: Blame { maker: self.blame.user, user: self.blame.maker },
            raises: None,
            side: self.side.max(Side::Argument),
            ..self
        }
    }
}

impl<'t> Lowerer<'t> {
    /// The body of a function that has a signature, around the code that was written.
    pub(super) fn checked_body(
        &mut self,
        owner: Binder,
        parameters: &[Var],
        written: impl FnOnce(&mut Self, Vec<Atom>) -> Expr,
    ) -> Expr {
        let info = self.typed.binder(owner);
        let Some(signature) = &info.signature else { return written(self, atoms(parameters)) };
        let guard = Guard::new(owner, signature, Blame::inside(signature));
        if !info.external {
            return self.guard_call(parameters, &signature.ty, guard, written);
        }
        let (_, result) = signature.ty.split(parameters.len());
        self.guard_call(parameters, &signature.ty, guard, |this, arguments| {
            arguments.into_iter().for_each(|argument| this.hand_out(argument, info.span));
            signature
                .raises
                .iter()
                .flatten()
                .for_each(|raised| this.perhaps_raise(&info.name, raised, info.span));
            let result = (result, result.ty);
            Expr::Atom(this.arbitrary(InputKind::Result, &info.name, result, info.span).0)
        })
    }

    /// An `external` may raise what its signature lists, with any payload.
    fn perhaps_raise(
        &mut self,
        name: &str,
        (constructor, condition): &(usize, Predicate),
        span: Span,
    ) {
        let exception = self.exception_variable(span);
        let ty = self.type_of(&Atom::Var(exception));
        let shown = self
            .program
            .exceptions
            .map(|exn| self.program.data_type(exn).constructors[*constructor].clone());
        let Some(Constructor { name: shown, fields }) = shown else { return };
        let raised = self.block(span, |this| {
            let field = |field: Field| {
                let value =
                    this.input(InputKind::Result, &shown, field.ty.clone(), Contract::Any, span);
                this.let_atom(value, field.ty, span)
            };
            let value = Expr::Construct {
                ty,
                constructor: *constructor,
                fields: fields.into_iter().map(field).collect(),
            };
            this.steps.push(Step::Let { var: exception, value, span });
            let check = this.add_check(
                CheckKind::Exception,
                format!("`{name}` can raise `{shown}`"),
                None,
                span,
            );
            Expr::Raise(Atom::Var(exception), check)
        });
        let allowed = Predicate::Binary(
            Operator::Implies,
            Predicate::Subject.into(),
            self.predicate(condition).into(),
        );
        let contract = Contract::Where(Box::new(Contract::Any), allowed);
        let raises = self.input(
            InputKind::Result,
            &format!("{name} raises {shown}"),
            Type::Bool,
            contract,
            span,
        );
        let raises = self.let_atom(raises, Type::Bool, span);
        self.perform(Expr::If(raises, raised, only(Expr::Atom(Atom::UNIT), span)), span);
    }

    /// The signature, if it has one, of a variable that was not defined as a function.
    pub(super) fn value_signature(&mut self, binder: Binder) {
        let info = self.typed.binder(binder);
        let Some(signature) = &info.signature else { return };
        if matches!(signature.ty.kind, RefinedKind::Arrow(..)) {
            return self.enforce_signature(binder, 1);
        }
        let instance = vec![Type::INT; info.parameters.len()];
        self.at_types(&info.parameters, &instance, |this| {
            let ty = this.ty(info.ty, info.span);
            let (value, ty) = this.variable(binder, instance.clone(), ty, info.span);
            let value = this.let_atom(value, ty, info.span);
            this.guard(
                value,
                &signature.ty,
                Guard::new(binder, signature, Blame::inside(signature)),
            );
        });
    }

    /// Puts both guards around a function that was lowered without them.
    pub(super) fn enforce_signature(&mut self, binder: Binder, arity: usize) {
        let Some(signature) = &self.typed.binder(binder).signature else { return };
        self.wrap(binder, signature, Blame::inside(signature), arity);
        self.bodies.extend(self.values.get(&binder).and_then(Atom::var).map(|var| (binder, var)));
        self.wrap(binder, signature, Blame::CALLER, arity);
    }

    /// What the library promises of every call is assumed. A call that it does not cover is simply run.
    pub(super) fn assume_library_signature(&mut self, binder: Binder, arity: usize) {
        let Some(signature) = &self.typed.binder(binder).signature else { return };
        let (parameters, result) = signature.ty.split(usize::MAX);
        if parameters.iter().all(|(_, parameter)| parameter.is_trivial()) && !result.is_trivial() {
            self.wrap(binder, signature, Blame::CALLER, arity);
        }
    }

    /// Defines a wrapper in a group of its own, which has its own type parameters.
    pub(super) fn wrap(
        &mut self,
        binder: Binder,
        signature: &'t Signature,
        blame: Blame,
        arity: usize,
    ) {
        let unknowns = &self.typed.binder(binder).parameters;
        let unknowns = if self.generic.contains(&binder) { &unknowns[..] } else { &[] };
        let parameters: Vec<_> = unknowns.iter().map(|_| self.fresh_parameter()).collect();
        let types: Vec<_> = parameters.iter().copied().map(Type::Parameter).collect();
        let wrapper = self.at_types(unknowns, &types, |this| {
            this.wrapper(binder, signature, blame, arity, types.clone())
        });
        self.push_group(false, parameters, vec![wrapper]);
    }

    /// A function that guards what the variable has meant so far, and that it means from now on.
    pub(super) fn wrapper(
        &mut self,
        binder: Binder,
        signature: &'t Signature,
        blame: Blame,
        arity: usize,
        instance: Vec<Type>,
    ) -> Function {
        let info = self.typed.binder(binder);
        let inner = self
            .values
            .get(&binder)
            .and_then(Atom::var)
            .map_or(Expr::Exit, |var| instance_of(var, instance));
        let mut wrapper =
            self.guarded(inner, &signature.ty, Guard::new(binder, signature, blame), arity);
        wrapper.span = info.span;
        self.program.variables[wrapper.var.index()].name = Some(info.name.clone());
        if signature.assumed && blame.user.is_none() {
            wrapper.role = Role::Trusted;
        }
        self.values.insert(binder, Atom::Var(wrapper.var));
        wrapper
    }

    fn guarded(
        &mut self,
        function: Expr,
        refined: &'t Refined,
        guard: Guard<'t>,
        arity: usize,
    ) -> Function {
        let span = self.typed.binder(guard.owner).span;
        let (parameters, result) = self.parameters_of(refined, arity);
        let result = self.ty(result.ty, span);
        self.generated(parameters, result, span, |this, parameters| {
            this.guard_call(parameters, refined, guard, |this, arguments| {
                let ty = this.ty(refined.ty, span);
                let function = this.let_var(function, ty, span);
                this.apply(function, arguments, span)
            })
        })
    }

    /// New variables for the first parameters of a signature, and the rest of it.
    pub(super) fn parameters_of<'r>(
        &mut self,
        refined: &'r Refined,
        count: usize,
    ) -> (Vec<Var>, &'r Refined) {
        let (parameters, rest) = refined.split(count);
        let variable = |(name, parameter): (Option<Binder>, &Refined)| match name {
            Some(name) => {
                let var = self.named(name);
                self.values.insert(name, Atom::Var(var));
                var
            }
            None => {
                let ty = self.ty(parameter.ty, parameter.span);
                self.temporary(ty, parameter.span)
            }
        };
        (parameters.into_iter().map(variable).collect(), rest)
    }

    fn guard(&mut self, value: Atom, refined: &'t Refined, guard: Guard<'t>) -> Atom {
        match &refined.kind {
            RefinedKind::Value(Contract::Any) => value,
            RefinedKind::Value(contract) => {
                let check = guard.blame.maker.map(|kind| self.breach(kind, guard, refined.span));
                let contract = self.contract(contract);
                self.perform(Expr::Conform(value.clone(), contract, check), refined.span);
                value
            }
            RefinedKind::Arrow(..) if refined.is_trivial() && guard.raises.is_none() => value,
            RefinedKind::Arrow(..) => {
                // One argument at a time, as the function may do something after each.
                let side = if guard.side == Side::Own { Side::Own } else { Side::Callback };
                let function = self.guarded(Expr::Atom(value), refined, Guard { side, ..guard }, 1);
                Atom::Var(self.push_function(function))
            }
        }
    }

    fn guard_call(
        &mut self,
        parameters: &[Var],
        refined: &'t Refined,
        guard: Guard<'t>,
        call: impl FnOnce(&mut Self, Vec<Atom>) -> Expr,
    ) -> Expr {
        let (expected, rest) = refined.split(parameters.len());
        let mut arguments = Vec::new();
        for (parameter, (name, refined)) in atoms(parameters).into_iter().zip(expected) {
            self.values.extend(name.map(|name| (name, parameter.clone())));
            arguments.push(self.guard(parameter, refined, guard.for_argument()));
        }
        let span = self.typed.binder(guard.owner).span;
        let body = self.block(span, |this| call(this, arguments));
        let span = body.tail_span;
        let value = match guard.raises.filter(|_| matches!(rest.kind, RefinedKind::Value(_))) {
            Some(raises) => {
                let ty = self.ty(rest.ty, span);
                self.catching(body, ty, None, |this, exception| {
                    this.permit(exception, raises, guard, span)
                })
            }
            None if rest.is_trivial() && guard.raises.is_none() => return Expr::Block(body),
            None => Expr::Block(body),
        };
        let value = self.let_typed(value, rest.ty, span);
        Expr::Atom(self.guard(value, rest, guard))
    }

    /// Passes on an exception that the signature allows. Any other breaks it.
    fn permit(&mut self, exception: Var, raises: &Raises, guard: Guard<'t>, span: Span) -> Expr {
        let info = self.typed.binder(guard.owner);
        let whole = info.signature.as_ref().map_or(span, |signature| signature.span);
        let check = guard.blame.maker.map(|kind| self.breach(kind, guard, whole));
        if let Some(check) = check {
            self.program.checks[check.index()].message =
                format!("`{}` can raise an exception that its signature does not allow", info.name);
        }
        let allowed = raises.iter().map(|(constructor, condition)| {
            let is = Predicate::Is(Predicate::Subject.into(), *constructor);
            Predicate::Binary(Operator::And, is.into(), self.predicate(condition).into())
        });
        let allowed =
            allowed.reduce(|one, other| Predicate::Binary(Operator::Or, one.into(), other.into()));
        let contract =
            Contract::Where(Box::new(Contract::Any), allowed.unwrap_or(term(&boolean(false))));
        self.perform(Expr::Conform(Atom::Var(exception), contract, check), span);
        Expr::Reraise(exception)
    }

    /// `try body with exception -> handler`
    pub(super) fn catching(
        &mut self,
        body: Block,
        ty: Type,
        catches: Option<Vec<usize>>,
        handler: impl FnOnce(&mut Self, Var) -> Expr,
    ) -> Expr {
        let span = body.tail_span;
        let (result, exception) = (self.temporary(ty, span), self.exception_variable(span));
        let handler = self.block(span, |this| handler(this, exception));
        let success = only(Expr::Atom(Atom::Var(result)), span);
        Expr::Try(Box::new(Try { body, result, success, exception, handler, catches }))
    }

    fn breach(&mut self, kind: CheckKind, guard: Guard<'t>, promise: Span) -> CheckId {
        let info = self.typed.binder(guard.owner);
        let (name, is_callers) = (&info.name, kind == CheckKind::Precondition);
        let message = match (is_callers, guard.side) {
            (true, Side::Callback) => {
                format!("a function passed to `{name}` can break its signature")
            }
            (true, _) => format!("this call can break the signature of `{name}`"),
            (false, Side::Callback) => {
                format!("`{name}` can call its argument in a way that its signature rules out")
            }
            (false, _) => format!("`{name}` can break its signature"),
        };
        let label =
            if is_callers { "the signature requires this" } else { "the signature promises this" };
        let check = self.add_check(kind, message, None, info.span);
        self.program.checks[check.index()].related.push((promise, label.to_owned()));
        check
    }

    pub(super) fn contract(&mut self, contract: &Contract) -> Contract {
        let mut each = |parts: &[Contract]| parts.iter().map(|part| self.contract(part)).collect();
        match contract {
            Contract::Any => Contract::Any,
            Contract::Tuple(parts) => Contract::Tuple(each(parts)),
            Contract::Elements(parts) => Contract::Elements(each(parts)),
            Contract::Where(inner, holds) => {
                Contract::Where(self.contract(inner).into(), self.predicate(holds))
            }
        }
    }

    /// Puts the core's variables in place of binders.
    pub(super) fn predicate(&mut self, predicate: &Predicate) -> Predicate {
        use Predicate::*;
        let mut inner = |part: &Predicate| Box::new(self.predicate(part));
        match predicate {
            Subject | Wildcard(_) | Int(_) | Bool(_) => predicate.clone(),
            Not(part) => Not(inner(part)),
            Binary(operator, left, right) => Binary(*operator, inner(left), inner(right)),
            Compare(by, left, right) => Compare(*by, inner(left), inner(right)),
            If(test, yes, no) => If(inner(test), inner(yes), inner(no)),
            Length(of) => Length(inner(of)),
            Size(of) => Size(inner(of)),
            Height(of) => Height(inner(of)),
            Elements(of) => Elements(inner(of)),
            Is(of, constructor) => Is(inner(of), *constructor),
            Field { of, constructor, field } => {
                Field { of: inner(of), constructor: *constructor, field: *field }
            }
            Set(members) => Set(members.iter().map(|member| *inner(member)).collect()),
            Var(binder) => term(&self.values[&Binder(binder.0)]),
            Measure(binder, of) => {
                let (binder, of) = (Binder(binder.0), inner(of));
                self.typed.binder(binder).group.iter().for_each(|group| self.detach(group));
                Measure(self.unwrapped[&binder], of)
            }
        }
    }
}

/// A variable, an integer or a Boolean, in a predicate.
pub fn term(atom: &Atom) -> Predicate {
    match atom {
        Atom::Var(var) => Predicate::Var(*var),
        Atom::Literal(Literal::Int(value, _)) => Predicate::Int(*value),
        Atom::Literal(literal) => Predicate::Bool(*literal == Literal::Bool(true)),
    }
}
