//! The typing rules for blocks and expressions.
//!
//! A rule gives the value's type, and leaves in the generator the environment that follows it. It
//! gives `None` if no run goes on from there.

use std::rc::Rc;

use super::Generator;
use super::layout::{Flat, Layout};
use super::value::{Closure, Value};
use crate::anf::{Atom, Block, Expr, Literal, Step, Type, Var};
use crate::logic::{Kind, Sort, Term};

/// Past this weight a data value is known by a template, and no longer node by node.
const HEAVIEST_VALUE: usize = 48;

impl<'p> Generator<'p> {
    /// A label's body is checked once, after all that can jump to it.
    pub fn block(&mut self, block: &'p Block) -> Option<Value<'p>> {
        super::grow(|| {
            let (first_label, first_refinement) = (self.labels.len(), self.frame.replaced.len());
            let mut result = self.steps(&block.steps).and_then(|()| self.expr(&block.tail));
            self.forget_refinements(first_refinement);
            if self.labels.len() > first_label {
                let mut exits: Vec<_> =
                    result.map(|value| self.arrival(value)).into_iter().collect();
                while self.labels.len() > first_label {
                    exits.extend(self.close_label());
                }
                result = self.join(exits);
            }
            result
        })
    }

    /// ```text
    /// Γ ⊢ e₁ : T₁    Γ; x : T₁ ⊢ e₂ : T₂
    /// ──────────────────────────────────
    ///     Γ ⊢ let x = e₁ in e₂ : T₂
    /// ```
    pub fn steps(&mut self, steps: &'p [Step]) -> Option<()> {
        for step in steps {
            match step {
                Step::Let { var, value, .. } => {
                    let value = self.expr(value)?;
                    self.bind(*var, value)?;
                }
                Step::Functions(group) if self.survey.group(group).is_label => {
                    self.open_label(group)
                }
                Step::Functions(group) => self.define(group),
            }
        }
        Some(())
    }

    pub fn bind(&mut self, var: Var, mut value: Value<'p>) -> Option<()> {
        let name = self.program.variable(var).name.as_ref();
        match &value {
            Value::Absent => return None,
            Value::Scalar(term) => {
                // An invariant is easier to find, and to read, about a variable than about its parts.
                let is_opaque = |part: &Term| {
                    matches!(part.kind(), Kind::If(..) | Kind::Select(..) | Kind::Product(..))
                };
                let term =
                    match name.is_some() && term.sort() == Sort::Int && term.contains(&is_opaque) {
                        true => self.builder.abbreviate(term),
                        false => self.builder.small(term.clone()),
                    };
                name.inspect(|name| self.builder.name(&term, || name.to_string()));
                value = Value::Scalar(term);
            }
            Value::Location(location) => self.name_location(*location, var),
            Value::Tuple(_) if name.is_some() || value.weight() > HEAVIEST_VALUE => {
                let ty = self.type_of(var);
                let layout = self.layout(&ty);
                if value.weight() > HEAVIEST_VALUE
                    && matches!(&*layout, Layout::Measured(_, Type::Data(..)))
                {
                    value = self.summarise(&value, &ty);
                }
                if let Some(name) = name {
                    self.name_parts(&value, &layout, name, var);
                }
            }
            _ => {}
        }
        self.frame.values.insert(var, value);
        Some(())
    }

    fn name_parts(&mut self, value: &Value<'p>, layout: &Layout, name: &str, var: Var) {
        for (name, term) in named_scalars(value, layout, name) {
            self.builder.name(&term, || name);
        }
        if let (Layout::Measured(..), Value::Location(location)) = (layout, value_content(value)) {
            self.name_location(*location, var);
        }
    }

    fn expr(&mut self, expr: &'p Expr) -> Option<Value<'p>> {
        self.spend()?;
        match expr {
            Expr::Atom(atom) => Some(self.atom(atom)),
            Expr::Instance(var, types) => Some(self.instantiate(*var, types)),
            Expr::Primitive(primitive, arguments) => self.primitive(primitive, arguments),
            Expr::Apply { function, arguments, label } => {
                let (function, arguments) = (self.var(*function), self.atoms(arguments));
                self.apply(&function, arguments, Some(*label))
            }
            Expr::Block(block) => self.block(block),
            Expr::If(test, then, otherwise) => {
                let test = self.term(test);
                self.both_ways(&test, |this, taken| {
                    this.block(if taken { then } else { otherwise })
                })
            }
            Expr::Tuple(parts) => Some(Value::tuple(self.atoms(parts))),
            Expr::Field(whole, position) => {
                let (value, ty) = (self.atom(whole), self.type_of_atom(whole));
                Some(self.fields(&value, &ty, 0)?.swap_remove(*position))
            }
            Expr::Construct { ty, constructor, fields } => {
                let (ty, fields) = (self.resolve(ty), self.atoms(fields));
                self.construct(&ty, *constructor, fields)
            }
            Expr::Match { scrutinee, arms, default } => {
                self.cases(*scrutinee, arms, default.as_ref())
            }
            Expr::Assert(condition, check) => {
                let condition = self.term(condition);
                self.assert(&condition, *check).map(|()| Value::unit())
            }
            Expr::Fail(check) => self.fail(*check),
            Expr::Raise(exception, check) => {
                let exception = self.atom(exception);
                self.raise(exception, Term::int(check.0))
            }
            Expr::Try(attempt) => self.attempt(attempt),
            Expr::Reraise(exception) => {
                let origin = self.frame.origins[exception].clone();
                // Passing through trusted code does not excuse a failure.
                let trust = std::mem::take(&mut self.frame.trust);
                self.raise(self.var(*exception), origin);
                self.frame.trust = trust;
                None
            }
            Expr::Assume(condition) => {
                let condition = self.term(condition);
                self.builder.assume(&condition).map(|()| Value::unit())
            }
            Expr::Exit => None,
            Expr::Input(site, contract) => self.input(*site, contract),
            Expr::Scramble(_, array) => self.scramble(*array),
            Expr::Conform(atom, contract, check) => self.conform_atom(atom, contract, *check),
        }
    }

    /// A polymorphic function is checked at each type at which it is used.
    fn instantiate(&self, var: Var, arguments: &[Type]) -> Value<'p> {
        let Value::Closure(closure) = self.var(var) else {
            unreachable!("only a function is polymorphic")
        };
        let mut types = (*closure.types).clone();
        let parameters = closure.definition.group.type_parameters.iter().copied();
        types.extend(parameters.zip(arguments.iter().map(|ty| self.resolve(ty))));
        Value::Closure(Rc::new(Closure { types: Rc::new(types), ..Closure::clone(&closure) }))
    }

    pub fn var(&self, var: Var) -> Value<'p> {
        self.frame.values.get(&var).expect("a variable is bound before it is used").clone()
    }

    pub fn atom(&mut self, atom: &Atom) -> Value<'p> {
        match atom {
            Atom::Var(var) => self.var(*var),
            Atom::Literal(literal) => self.literal(literal),
        }
    }

    pub fn atoms(&mut self, atoms: &[Atom]) -> Vec<Value<'p>> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    pub fn term(&mut self, atom: &Atom) -> Term {
        self.atom(atom).term().clone()
    }

    pub fn literal(&mut self, literal: &Literal) -> Value<'p> {
        match literal {
            Literal::Unit | Literal::Float(_) => Value::unit(),
            Literal::Bool(value) => Value::Scalar(Term::bool(*value)),
            Literal::Int(value, _) => Value::Scalar(Term::int(*value)),
            Literal::Char(code) => Value::Scalar(Term::int(*code)),
            Literal::String(bytes) => {
                let code = self.strings.insert_full(bytes.clone()).0;
                Value::tuple([bytes.len(), code].map(|part| Value::Scalar(Term::int(part))))
            }
        }
    }

    /// The type, at the type arguments of the function that is being checked.
    pub fn resolve(&self, ty: &Type) -> Type {
        if self.frame.types.is_empty() {
            return ty.clone();
        }
        ty.substitute(&|parameter| self.frame.types.get(&parameter).cloned())
    }

    pub fn type_of(&self, var: Var) -> Type {
        self.resolve(&self.program.variable(var).ty)
    }

    pub fn type_of_atom(&self, atom: &Atom) -> Type {
        match atom {
            Atom::Var(var) => self.type_of(*var),
            Atom::Literal(literal) => literal.ty(),
        }
    }
}

fn value_content<'a, 'p>(value: &'a Value<'p>) -> &'a Value<'p> {
    match value {
        Value::Tuple(parts) if parts.len() == 2 => &parts[1],
        _ => value,
    }
}

/// The scalars of a value for which the user has a name, given that of the whole.
pub fn named_scalars(value: &Value, layout: &Layout, name: &str) -> Vec<(String, Term)> {
    let (mut slots, mut flat) = (Vec::new(), Flat::default());
    layout.slots(name, &mut slots);
    layout.flatten(value, &Term::bool(true), &mut flat);
    let pairs = slots.into_iter().map(|slot| slot.name).zip(flat.scalars);
    pairs.filter(|(name, _)| !name.is_empty()).collect()
}
