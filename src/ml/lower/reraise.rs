//! An exception that is caught and raised again is still the fault of the check that raised it.
//!
//! Otherwise `try a.(i) with e -> log e; raise e` would turn a bad index into the user's own
//! `raise`, which a library may let escape.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::anf::*;

impl Lowerer<'_> {
    /// The program must be whole.
    pub(super) fn keep_blame(&mut self) {
        if self.passed_on.is_empty() {
            return;
        }
        self.rewrite(&mut |_, expr, caught| {
            if let Expr::Raise(Atom::Var(raised), _) = expr
                && let Some(handler) = caught.get(raised)
            {
                *expr = Expr::Reraise(*handler);
            }
        });
        let (mut is_raised_elsewhere, passed_on) = (false, std::mem::take(&mut self.passed_on));
        self.rewrite(&mut |this, expr, _| {
            if let Expr::Raise(exception, check) = expr
                && passed_on.contains(check)
                && this.program.check(*check).deliberate
            {
                is_raised_elsewhere = true;
                let first = Expr::Primitive(RAISE_KEPT, vec![exception.clone()]);
                this.precede(expr, first);
            }
        });
        if is_raised_elsewhere {
            self.note_kept_exceptions();
        }
    }

    /// Marks each place where a handler lets its exception get to code that may raise it again.
    fn note_kept_exceptions(&mut self) {
        let references = References::of(&self.program);
        let is_librarys =
            |it: &&Function| it.role == Role::Written && !self.program.sources.is_users(it.span);
        // Such as `Printexc.to_string`: it returns nothing that could hold the exception.
        let only_looks = |it: &&Function| it.result == Type::String && it.parameters.len() == 1;
        let harmless: FxHashSet<Var> = references
            .functions()
            .filter(is_librarys)
            .filter(only_looks)
            .map(|it| it.var)
            .collect();
        self.rewrite(&mut |this, expr, caught| {
            let is_harmless = match &*expr {
                Expr::Apply { function, .. } => harmless.contains(function),
                Expr::Primitive(primitive, _) => {
                    matches!(primitive, Primitive::Compare(..) | Primitive::Same)
                }
                Expr::Match { .. } | Expr::Reraise(_) | Expr::Conform(..) => true,
                _ => false,
            };
            let kept = expr.variables().into_iter().filter_map(|var| caught.get(&var));
            for handler in kept.filter(|_| !is_harmless).collect::<Vec<_>>() {
                this.precede(expr, Expr::Primitive(KEEP, vec![Atom::Var(*handler)]));
            }
        });
    }

    fn precede(&mut self, expr: &mut Expr, effect: Expr) {
        let span = effect.variables().first().map(|var| self.program.variable(*var).span);
        let Some(span) = span else { return };
        let rest = std::mem::replace(expr, Expr::Exit);
        *expr = Expr::Block(self.block(span, |this| {
            this.perform(effect, span);
            rest
        }));
    }

    fn rewrite(&mut self, change: &mut Change<'_, Self>) {
        let mut top = std::mem::take(&mut self.program.top);
        let mut entries = std::mem::take(&mut self.program.entries);
        self.rewrite_steps(&mut top, &mut Caught::default(), change);
        for entry in &mut entries {
            self.rewrite_block(&mut entry.body, &mut Caught::default(), change);
        }
        (self.program.top, self.program.entries) = (top, entries);
    }

    fn rewrite_steps(
        &mut self,
        steps: &mut Vec<Step>,
        caught: &mut Caught,
        change: &mut Change<Self>,
    ) {
        for mut step in std::mem::take(steps) {
            steps.extend(self.rewrite_capture(&step, caught, change));
            match &mut step {
                Step::Let { var, value: Expr::Atom(Atom::Var(same)), .. } => {
                    caught.extend(caught.get(same).copied().map(|handler| (*var, handler)));
                }
                Step::Let { value, .. } => self.rewrite_expr(value, caught, change),
                Step::Functions(group) => {
                    for function in &mut Arc::make_mut(group).functions {
                        self.rewrite_block(&mut function.body, &mut Caught::default(), change);
                    }
                }
            }
            steps.push(step);
        }
    }

    /// Functions that mention a caught exception hold it, as a tuple would. Gives a step that makes
    /// that tuple, if the change does anything to it.
    fn rewrite_capture(
        &mut self,
        step: &Step,
        caught: &Caught,
        change: &mut Change<Self>,
    ) -> Option<Step> {
        let (Step::Functions(group), false) = (step, caught.is_empty()) else { return None };
        let inner = References::within(std::slice::from_ref(step), Vec::new());
        let all = inner.functions().flat_map(|function| function.body.computations());
        let mentioned = all.flat_map(|(_, expr)| expr.variables());
        let held: BTreeSet<Var> = mentioned.filter(|var| caught.contains_key(var)).collect();
        let types = held.iter().map(|var| self.program.variable(*var).ty.clone()).collect();
        let mut value = Expr::Tuple(held.into_iter().map(Atom::Var).collect());
        change(self, &mut value, caught);
        let span = group.functions[0].span;
        matches!(value, Expr::Block(_)).then(|| Step::Let {
            var: self.temporary(Type::Tuple(types), span),
            value,
            span,
        })
    }

    fn rewrite_block(&mut self, block: &mut Block, caught: &mut Caught, change: &mut Change<Self>) {
        self.rewrite_steps(&mut block.steps, caught, change);
        self.rewrite_expr(&mut block.tail, caught, change);
    }

    fn rewrite_expr(&mut self, expr: &mut Expr, caught: &mut Caught, change: &mut Change<Self>) {
        if let Expr::Try(handled) = expr {
            caught.insert(handled.exception, handled.exception);
        }
        for block in expr.blocks_mut() {
            self.rewrite_block(block, caught, change);
        }
        change(self, expr, caught);
    }
}

const KEEP: Primitive = Primitive::Computed(Computed::Keep);
const RAISE_KEPT: Primitive = Primitive::Computed(Computed::RaiseKept);

/// The variables that hold the exception of a handler in this function, each with the handler's own.
type Caught = FxHashMap<Var, Var>;
type Change<'a, Lowerer> = dyn FnMut(&mut Lowerer, &mut Expr, &Caught) + 'a;
