//! Blocks, and the table that takes each form of expression to its rule.

use super::Generator;
use crate::anf::{Atom, Block, Expr, Step};
use crate::logic::Term;
use crate::refine::stop::{Flow, Stop, grow};
use crate::refine::value::Value;

impl<'p> Generator<'p> {
    fn expr(&mut self, expr: &'p Expr) -> Flow<Value<'p>> {
        self.spend()?;
        match expr {
            Expr::Atom(atom) => Ok(self.atom(atom)),
            Expr::Instance(var, types) => Ok(self.rule_instance(*var, types)),
            Expr::Primitive(primitive, arguments) => self.rule_primitive(primitive, arguments),
            Expr::Apply { function, arguments, label } => {
                let (function, arguments) = (self.var(*function), self.atoms(arguments));
                self.rule_apply(&function, arguments, Some(*label))
            }
            Expr::Block(block) => self.block(block),
            Expr::If(test, then, otherwise) => self.rule_if(test, then, otherwise),
            Expr::Tuple(parts) => Ok(Value::tuple(self.atoms(parts))),
            Expr::Field(whole, position) => self.rule_field(whole, *position),
            Expr::Construct { ty, constructor, fields } => {
                let (ty, fields) = (self.resolve(ty), self.atoms(fields));
                self.rule_construct(&ty, *constructor, fields)
            }
            Expr::Match { scrutinee, arms, default } => {
                self.rule_match(*scrutinee, arms, default.as_ref())
            }
            Expr::Assert(condition, check) => {
                let condition = self.term(condition);
                self.rule_assert(&condition, *check).map(|()| Value::unit())
            }
            Expr::Fail(check) => self.rule_fail(*check),
            Expr::Raise(exception, check) => {
                let exception = self.atom(exception);
                self.rule_raise(exception, Term::int(check.0))
            }
            Expr::Try(attempt) => self.rule_try(attempt),
            Expr::Reraise(exception) => self.rule_reraise(*exception),
            Expr::Assume(condition) => self.rule_assume(condition),
            Expr::Exit => Err(Stop::Unreachable),
            Expr::Input(site, contract) => self.rule_input(*site, contract),
            Expr::Scramble(_, array) => self.rule_scramble(*array),
            Expr::Conform(atom, contract, check) => self.rule_conform(atom, contract, *check),
        }
    }

    /// T-Block. The body of each join point that the block defines is checked at its end, once,
    /// when all the jumps to it are known. The block's value is the join of theirs and its own.
    pub fn block(&mut self, block: &'p Block) -> Flow<Value<'p>> {
        grow(|| {
            let (outer_points, kept) = (self.join_points.len(), self.frame.strengthenings());
            let result = self.steps(&block.steps).and_then(|()| self.expr(&block.tail));
            self.frame.weaken(kept);
            if self.join_points.len() == outer_points {
                return result;
            }
            let mut exits = Vec::from_iter(result.map(|value| self.edge(value)));
            while self.join_points.len() > outer_points {
                exits.extend(self.close_join_point());
            }
            self.join(exits)
        })
    }

    /// ```text
    /// Γ ⊢ e₁ : T₁    Γ; x : T₁ ⊢ e₂ : T₂
    /// ────────────────────────────────── T-Let
    ///     Γ ⊢ let x = e₁ in e₂ : T₂
    /// ```
    pub fn steps(&mut self, steps: &'p [Step]) -> Flow<()> {
        for step in steps {
            match step {
                Step::Let { var, value, .. } => {
                    let value = self.expr(value)?;
                    self.bind(*var, value)?;
                }
                Step::Functions(group) if self.facts.group(group).is_join_point => {
                    self.open_join_point(group)
                }
                Step::Functions(group) => self.rule_functions(group),
            }
        }
        Ok(())
    }

    /// ```text
    ///   Γ; c ⊢ e₁ : T₁    Γ; ¬c ⊢ e₂ : T₂
    /// ────────────────────────────────────── T-If
    /// Γ ⊢ if c then e₁ else e₂ : c ? T₁ : T₂
    /// ```
    fn rule_if(&mut self, test: &Atom, then: &'p Block, otherwise: &'p Block) -> Flow<Value<'p>> {
        let test = self.term(test);
        self.both_ways(&test, |this, taken| this.block(if taken { then } else { otherwise }))
    }

    /// T-Assume: `Γ ⊢ assume c : unit ⊣ Γ; c`
    fn rule_assume(&mut self, condition: &Atom) -> Flow<Value<'p>> {
        let condition = self.term(condition);
        self.builder.assume(&condition).map(|()| Value::unit())
    }
}
