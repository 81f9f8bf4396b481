//! The variables of the function that is being checked, and their types.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Generator;
use crate::anf::{Atom, CallLabel, Literal, Trust, Type, Var};
use crate::logic::{Kind, Sort, Symbol, Term};
use crate::refine::speculation::CallString;
use crate::refine::stop::{Flow, Stop};
use crate::refine::value::layout::Layout;
use crate::refine::value::{Closure, Footprint, TypeArguments, Value};
use crate::source::Span;

/// In nodes and choices. Each use of a value walks them all, so a heavier data value is known by a
/// template instead. Short lists that are written out stay exact.
const HEAVIEST_VALUE: usize = 48;

/// In symbols. Each is one more parameter of a container's κ, and a content is seldom related to a
/// variable that is further away.
const MOST_NEIGHBOURS: usize = 8;

/// 2⁶⁴ over the golden ratio, which spreads small numbers over a hash.
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// The body of a function, as it is being checked for one call or one template.
#[derive(Default)]
pub struct Frame<'p> {
    pub values: FxHashMap<Var, Value<'p>>,
    pub types: TypeArguments,
    /// For each exception that a handler binds, the number of the check that raised it.
    pub origins: FxHashMap<Var, Term>,
    /// Variables whose types an assumption has strengthened for now, with their former types.
    strengthened: Vec<(Var, Value<'p>)>,
    pub calls: CallString,
    /// The innermost of those calls that is in the user's code.
    pub users_call: Option<Span>,
    pub trust: Trust,
}

impl<'p> Frame<'p> {
    /// Gives the variable a stronger type, until [`Frame::weaken`].
    pub fn strengthen(&mut self, var: Var, stronger: Value<'p>) {
        self.strengthened.extend(self.values.insert(var, stronger).map(|former| (var, former)));
    }

    pub fn strengthenings(&self) -> usize {
        self.strengthened.len()
    }

    /// Undoes all but the first `kept` strengthenings.
    pub fn weaken(&mut self, kept: usize) {
        self.values.extend(self.strengthened.drain(kept..).rev());
    }
}

impl<'p> Generator<'p> {
    /// Checks something in a new frame, which has the closure's free variables.
    pub fn in_frame<T>(
        &mut self,
        closure: &Closure<'p>,
        label: Option<CallLabel>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (function, sources) = (closure.function(), &self.program.sources);
        let span = label.map(|label| self.program.calls[label.index()]);
        let callee = (function, sources.is_users(function.span));
        let trust = self.facts.trusted.inside(callee, label, self.frame.trust);
        let call = label.map_or(0, |label| u64::from(label.0) + 1);
        let frame = Frame {
            values: closure.closed.captured.iter().cloned().collect(),
            types: closure.types.clone(),
            calls: self.frame.calls.wrapping_mul(HASH_FACTOR).wrapping_add(call),
            users_call: span.filter(|span| sources.is_users(*span)).or(self.frame.users_call),
            trust,
            ..Frame::default()
        };
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = check(self);
        self.frame = outer;
        result
    }

    /// Checks something whose failures count even if the frame is of a trusted function.
    pub fn without_trust<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let trust = std::mem::take(&mut self.frame.trust);
        let result = check(self);
        self.frame.trust = trust;
        result
    }

    /// `Γ; x : T`. Also lends the variable's name to the symbols and the location in its value.
    pub fn bind(&mut self, var: Var, mut value: Value<'p>) -> Flow<()> {
        let name = self.program.variable(var).name.as_ref();
        match &value {
            Value::Absent => return Err(Stop::Unreachable),
            Value::Scalar(term) => value = Value::Scalar(self.named_term(term, name)),
            Value::Location(location) => self.memory.name(*location, name),
            Value::Tuple(_) if name.is_some() || value.weight() > HEAVIEST_VALUE => {
                let ty = self.type_of(var);
                let layout = self.layouts.of(&ty);
                if value.weight() > HEAVIEST_VALUE && self.layouts.is_recursive(&ty) {
                    value = self.summarise(&value, &ty);
                }
                name.inspect(|name| self.name_parts(&value, &layout, name));
            }
            _ => {}
        }
        self.frame.values.insert(var, value);
        Ok(())
    }

    /// An invariant is easier to find, and to read, about a variable than about a term that is not
    /// linear.
    fn named_term(&mut self, term: &Term, name: Option<&String>) -> Term {
        let is_not_linear = |part: &Term| {
            matches!(part.kind(), Kind::If(..) | Kind::Select(..) | Kind::Product(..))
        };
        let term = match name.is_some() && term.sort() == Sort::Int && term.contains(&is_not_linear)
        {
            true => self.builder.abbreviate(term),
            false => self.builder.small(term.clone()),
        };
        name.inspect(|name| self.builder.name(&term, || name.to_string()));
        term
    }

    fn name_parts(&mut self, value: &Value<'p>, layout: &Layout, name: &String) {
        for (name, term) in layout.named_scalars(value, name) {
            self.builder.name(&term, || name);
        }
        if let Layout::Measured(..) = layout
            && let Value::Location(location) = value.content()
        {
            self.memory.name(*location, Some(name));
        }
    }

    /// A scope for a container's templates: these symbols, and those of the latest variables.
    pub fn local_scope(&self, mut symbols: BTreeSet<Symbol>) -> Rc<[Term]> {
        let mut neighbours = Footprint::default();
        for (var, value) in &self.frame.values {
            if let (Some(_), Value::Scalar(term)) = (&self.program.variable(*var).name, value) {
                neighbours.add_term(term);
            }
        }
        symbols.extend(neighbours.symbols.into_iter().rev().take(MOST_NEIGHBOURS));
        symbols.extend(self.templates.global_scope.iter().filter_map(Term::as_symbol));
        symbols.into_iter().filter(|symbol| symbol.sort != Sort::Array).map(Symbol::term).collect()
    }

    /// T-Var: a variable has the type that it was bound with.
    pub fn var(&self, var: Var) -> Value<'p> {
        self.frame.values.get(&var).expect("a variable is bound before it is used").clone()
    }

    /// T-Const: `Γ ⊢ c : {ν = c}`. Nothing is known of a float.
    pub fn literal(&mut self, literal: &Literal) -> Value<'p> {
        match literal {
            Literal::Unit | Literal::Float(_) => Value::unit(),
            Literal::Bool(value) => Value::Scalar(Term::bool(*value)),
            Literal::Int(value, _) => Value::Scalar(Term::int(*value)),
            Literal::Char(code) => Value::Scalar(Term::int(*code)),
            Literal::String(text) => self.strings.value(text),
        }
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
