//! From the typed tree to the core: A-normalisation, with OCaml's order of evaluation and its
//! checks made explicit. The library is lowered only as far as it is used.

mod arbitrary;
mod assumptions;
mod cast;
mod clients;
mod contract;
mod decision;
mod entry;
mod expression;
mod failure;
mod function;
mod intrinsic;
mod layout;
mod main_call;
mod matching;
mod record;
mod reraise;
mod retained;
mod settle;
mod size;
mod source_type;
mod types;
mod unknown;
mod usage;
mod world;

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::typed::{self, Binder};
use super::types::{Data, Ty};
use crate::anf::*;
use crate::source::{Diagnostic, FileId, Span};

/// The entry point under which signatures are checked after any uses of the file's values, as they
/// are in a library. The REPL defines it.
pub const EVERY_STATE: &str = "every'state";

pub fn program(typed: &typed::Program, entry: Option<&str>) -> Outcome<Program> {
    let mut lowerer = Lowerer {
        typed,
        is_library: !typed.is_library && entry.is_none() && typed.entry_point(None).is_none(),
        has_handler: OnceCell::new(),
        has_gadts: typed.types.declarations.iter().any(|declaration| declaration.is_indexed()),
        generic: FxHashSet::default(),
        checks: FxHashMap::default(),
        program: Program {
            sources: typed.sources.clone(),
            skipped: typed.skipped.clone(),
            ..Program::new(Notation::Ml)
        },
        steps: Vec::new(),
        detached: Vec::new(),
        values: FxHashMap::default(),
        bodies: FxHashMap::default(),
        unwrapped: FxHashMap::default(),
        thunks: FxHashSet::default(),
        constants: FxHashMap::default(),
        in_measure: false,
        types: types::Translation::default(),
        exceptions: FxHashMap::default(),
        line_starts: FxHashMap::default(),
        decisions: 0,
        unsettled: world::Unsettled::default(),
        assumptions: Vec::new(),
        passed_on: FxHashSet::default(),
        has_polymorphic_entry: false,
        error: None,
    };
    lowerer.program.exceptions = Some(lowerer.data(Data::EXN, Span::new(FileId(0), 0..0)));
    typed.top.iter().for_each(|statement| lowerer.statement(statement));
    lowerer.program.qualifiers =
        typed.qualifiers.iter().map(|hint| lowerer.predicate(hint)).collect();
    if lowerer.error.is_none() {
        lowerer.definitions();
        lowerer.entries(entry)?;
    }
    lowerer.program.top = lowerer.detached.drain(..).chain(lowerer.steps.drain(..)).collect();
    lowerer.keep_source_types();
    lowerer.keep_blame();
    lowerer.settle();
    lowerer.list_assumptions();
    lowerer.error.map_or(Ok(lowerer.program), Err)
}

struct Lowerer<'t> {
    typed: &'t typed::Program,
    program: Program,
    /// Whether the program has no main function, so that its clients call it.
    is_library: bool,
    has_gadts: bool,
    has_handler: OnceCell<bool>,
    /// The block being built.
    steps: Vec<Step>,
    /// The library's functions and the measures. They need nothing else, so they come first.
    detached: Vec<Step>,
    /// What a use of each variable means. For a function with a signature, that is its wrapper.
    values: FxHashMap<Binder, Atom>,
    /// For a function with a signature: what assumes its precondition and checks its result.
    bodies: FxHashMap<Binder, Var>,
    /// The detached functions, without any signature.
    unwrapped: FxHashMap<Binder, Var>,
    /// The variables that have type parameters in the core.
    generic: FxHashSet<Binder>,
    /// The checks at each place. Every copy of a functor's body has the same.
    checks: FxHashMap<Span, Vec<CheckId>>,
    /// The variables whose values are computed at each use.
    thunks: FxHashSet<Binder>,
    /// Those of them that are constant constructors.
    constants: FxHashMap<Binder, usize>,
    in_measure: bool,
    types: types::Translation,
    /// The variables that are known to hold an exception made by this constructor.
    exceptions: FxHashMap<Var, usize>,
    line_starts: FxHashMap<FileId, Vec<u32>>,
    /// The work done so far on one decision tree.
    decisions: usize,
    unsettled: world::Unsettled,
    assumptions: Vec<(assumptions::Need, String)>,
    /// The checks of the `raise`s whose exceptions were made somewhere else.
    passed_on: FxHashSet<CheckId>,
    /// Whether some entry point is checked with `int` for a type variable.
    has_polymorphic_entry: bool,
    /// The first reason to reject the program. Lowering goes on, but its result is dropped.
    error: Option<Box<Diagnostic>>,
}

impl Lowerer<'_> {
    fn definitions(&mut self) {
        let in_functors = self.typed.functors.iter().flat_map(|it| &it.definitions);
        for binder in self.typed.definitions.iter().chain(in_functors) {
            let info = self.typed.binder(*binder);
            let text = |signature: &typed::Signature| {
                self.typed
                    .sources
                    .text(signature.span)
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            let var = self.bodies.get(binder).copied().or_else(|| self.values.get(binder)?.var());
            if let Some(signature) = info.signature.as_ref().filter(|signature| signature.assumed) {
                let assumption = format!("`{} : {}`", info.name, text(signature));
                match var {
                    Some(var) => self.assume(assumptions::Need::Variable(var), assumption),
                    None => self.program.assumptions.push(assumption),
                }
            }
            if let Some(var) =
                var.filter(|_| info.span.file == FileId(0) && !self.is_thunk(*binder))
            {
                let signature = info.signature.as_deref().map(text);
                self.program.definitions.push(Definition {
                    name: info.name.clone(),
                    var,
                    signature,
                });
            }
        }
    }

    fn reject(&mut self, error: Box<Diagnostic>) {
        self.error.get_or_insert(error);
    }

    /// The steps that `inside` makes, and what it gives, as a block of their own.
    fn block(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> Expr) -> Block {
        let outer = std::mem::take(&mut self.steps);
        let tail = inside(self);
        let mut steps = std::mem::replace(&mut self.steps, outer);
        match tail {
            Expr::Block(inner) if steps.is_empty() => inner,
            Expr::Block(mut inner) => {
                steps.append(&mut inner.steps);
                Block { steps, ..inner }
            }
            tail => Block { steps, tail: Box::new(tail), tail_span: span },
        }
    }

    fn temporary(&mut self, ty: Type, span: Span) -> Var {
        self.program.add_variable(None, ty, span)
    }

    fn named(&mut self, binder: Binder) -> Var {
        let info = self.typed.binder(binder);
        let ty = self.ty(info.ty, info.span);
        self.program.add_variable(Some(info.name.clone()), ty, info.span)
    }

    fn let_var(&mut self, value: Expr, ty: Type, span: Span) -> Var {
        if let Expr::Atom(Atom::Var(var)) = value {
            return var;
        }
        let var = self.temporary(ty, span);
        self.steps.push(Step::Let { var, value, span });
        var
    }

    fn let_atom(&mut self, value: Expr, ty: Type, span: Span) -> Atom {
        match value {
            Expr::Atom(atom) => atom,
            value => Atom::Var(self.let_var(value, ty, span)),
        }
    }

    fn let_typed(&mut self, value: Expr, ty: Ty, span: Span) -> Atom {
        let ty = self.ty(ty, span);
        self.let_atom(value, ty, span)
    }

    fn perform(&mut self, effect: Expr, span: Span) {
        self.let_atom(effect, Type::unit(), span);
    }

    fn only_if(&mut self, test: Atom, span: Span, inside: impl FnOnce(&mut Self)) {
        let body = self.block(span, |this| {
            inside(this);
            Expr::Atom(Atom::UNIT)
        });
        self.perform(Expr::If(test, body, just(Atom::UNIT, span)), span);
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Atom],
        ty: Type,
        span: Span,
    ) -> Atom {
        self.let_atom(Expr::Primitive(primitive, arguments.to_vec()), ty, span)
    }

    fn compare(&mut self, by: Comparison, left: &Atom, right: &Atom, span: Span) -> Atom {
        self.primitive(
            Primitive::Compare(by, None),
            &[left.clone(), right.clone()],
            Type::Bool,
            span,
        )
    }

    /// Whether `low <= value` and `value` is related to `high` as `by` says.
    fn between(
        &mut self,
        low: &Atom,
        value: &Atom,
        by: Comparison,
        high: &Atom,
        span: Span,
    ) -> Atom {
        let above = self.compare(Comparison::LessOrEqual, low, value, span);
        let below = self.block(span, |this| Expr::Atom(this.compare(by, value, high, span)));
        self.let_atom(Expr::If(above, below, just(boolean(false), span)), Type::Bool, span)
    }

    fn apply(&mut self, function: Var, arguments: Vec<Atom>, span: Span) -> Expr {
        Expr::Apply { function, arguments, label: self.program.add_call(span) }
    }

    fn type_of(&self, atom: &Atom) -> Type {
        match atom {
            Atom::Var(var) => self.program.variable(*var).ty.clone(),
            Atom::Literal(literal) => literal.ty(),
        }
    }

    /// Makes the binder mean this value, in a variable that has its name.
    fn bind(&mut self, binder: Binder, value: Atom, span: Span) {
        let info = self.typed.binder(binder);
        let ty = self.ty(info.ty, info.span);
        let value = self.cast(value, &ty, span);
        let reused = value.var().filter(|var| {
            let variable = &mut self.program.variables[var.index()];
            if variable.name.is_none() {
                (variable.name, variable.span) = (Some(info.name.clone()), info.span);
            }
            variable.name.as_ref() == Some(&info.name)
        });
        let var = reused.unwrap_or_else(|| {
            let var = self.named(binder);
            self.steps.push(Step::Let { var, value: Expr::Atom(value), span });
            var
        });
        self.values.insert(binder, Atom::Var(var));
    }
}

fn just(value: Atom, span: Span) -> Block {
    only(Expr::Atom(value), span)
}

fn only(tail: Expr, tail_span: Span) -> Block {
    Block { steps: Vec::new(), tail: Box::new(tail), tail_span }
}

fn integer(value: i128) -> Atom {
    Atom::Literal(super::literal::integer(value))
}

fn boolean(value: bool) -> Atom {
    Atom::Literal(Literal::Bool(value))
}

fn atoms(vars: &[Var]) -> Vec<Atom> {
    vars.iter().copied().map(Atom::Var).collect()
}
