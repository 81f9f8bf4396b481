//! From terms to Z3's expressions.

use std::ffi::CString;

use rustc_hash::FxHashMap;
use z3::Context;
use z3::ast::{Ast, Dynamic};
use z3_sys::*;

use crate::logic::{Application, Clause, IBig, Kind, Sort, Symbol, Term};

pub struct Writer {
    pub context: Context,
    written: FxHashMap<Term, Dynamic>,
    /// An expression of each sort, which keeps the sort alive.
    samples: [Dynamic; 3],
}

impl Writer {
    pub fn new() -> Writer {
        let context = super::context::current();
        let raw = context.get_z3_context();
        // SAFETY: each expression is held before the next call, and keeps its sort alive.
        let samples = unsafe {
            let hold =
                |made: Option<Z3_ast>| Dynamic::wrap(&context, made.expect("Z3 has constants"));
            let zero = hold(Z3_mk_int_sort(raw).and_then(|int| Z3_mk_int64(raw, 0, int)));
            let zeros = Z3_get_sort(raw, zero.get_z3_ast())
                .and_then(|int| Z3_mk_const_array(raw, int, zero.get_z3_ast()));
            let zeros = hold(zeros);
            [zero, hold(Z3_mk_true(raw)), zeros]
        };
        Writer { context, written: FxHashMap::default(), samples }
    }

    pub fn raw(&self) -> Z3_context {
        self.context.get_z3_context()
    }

    /// Takes a reference to an expression that this context has just made.
    pub fn hold(&self, made: Option<Z3_ast>) -> Dynamic {
        // SAFETY: the expression belongs to this context, and no call has been made since.
        unsafe { Dynamic::wrap(&self.context, made.expect("Z3 accepts a well-sorted term")) }
    }

    pub fn sort(&self, sort: Sort) -> Z3_sort {
        // SAFETY: the sample is alive.
        unsafe { Z3_get_sort(self.raw(), self.samples[sort as usize].get_z3_ast()) }
            .expect("an expression has a sort")
    }

    /// `∀ symbols. body`
    fn for_all(&mut self, symbols: impl IntoIterator<Item = Symbol>, body: Dynamic) -> Dynamic {
        let bound = self.constants(symbols);
        if bound.is_empty() {
            return body;
        }
        let (count, no_patterns) = (bound.len() as u32, std::ptr::null());
        // SAFETY: `written` keeps the constants alive.
        self.hold(unsafe {
            let body = body.get_z3_ast();
            Z3_mk_forall_const(self.raw(), 1, count, bound.as_ptr(), 0, no_patterns, body)
        })
    }

    /// `κ(arguments)`, for a κ that is an uninterpreted relation.
    pub fn relation(&mut self, application: &Application) -> Dynamic {
        let Application { kappa, arguments, .. } = application;
        let sorts: Vec<Z3_sort> = arguments.iter().map(|one| self.sort(one.sort())).collect();
        let arguments: Vec<Z3_ast> = arguments.iter().map(|one| self.write(one)).collect();
        let (context, count, truth) = (self.raw(), sorts.len() as u32, self.sort(Sort::Bool));
        let name = CString::new(format!("k{}", kappa.0)).unwrap_or_default();
        // SAFETY: the arguments are alive, and Z3 keeps the declaration until the next call ends.
        self.hold(unsafe {
            Z3_mk_string_symbol(context, name.as_ptr())
                .and_then(|name| Z3_mk_func_decl(context, name, count, sorts.as_ptr(), truth))
                .and_then(|relation| Z3_mk_app(context, relation, count, arguments.as_ptr()))
        })
    }

    /// The implication that a clause without guards stands for.
    pub fn rule(&mut self, clause: &Clause) -> Dynamic {
        let premises: Vec<Dynamic> =
            clause.body.iter().map(|one| self.relation(&one.application)).collect();
        let mut body: Vec<Z3_ast> = premises.iter().map(Ast::get_z3_ast).collect();
        body.push(self.write(&clause.constraint));
        let head = clause.defined().map(|head| self.relation(head));
        let head = head.as_ref().map_or_else(|| self.write(&Term::bool(false)), Ast::get_z3_ast);
        // SAFETY: each part is held here or by `written`.
        let implication = unsafe {
            let body = self.hold(Z3_mk_and(self.raw(), body.len() as u32, body.as_ptr()));
            self.hold(Z3_mk_implies(self.raw(), body.get_z3_ast(), head))
        };
        self.for_all(clause.symbols(), implication)
    }

    pub fn constants(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> Vec<Z3_app> {
        let context = self.raw();
        // SAFETY: a constant is an application.
        let constant = |symbol: Symbol| unsafe { Z3_to_app(context, self.write(&symbol.term())) };
        symbols.into_iter().filter_map(constant).collect()
    }

    /// The expression lives as long as the writer.
    pub fn write(&mut self, term: &Term) -> Z3_ast {
        if let Some(known) = self.written.get(term) {
            return known.get_z3_ast();
        }
        let mut parts = Vec::new();
        term.kind().for_each_child(|child| parts.push(self.write(child)));
        let made = self.make(term, &parts);
        self.written.entry(term.clone()).or_insert(made).get_z3_ast()
    }

    fn make(&mut self, term: &Term, parts: &[Z3_ast]) -> Dynamic {
        let (context, count) = (self.raw(), parts.len() as u32);
        let zero = self.samples[Sort::Int as usize].get_z3_ast();
        // SAFETY: the parts are alive, and have the sorts that the term's kind gives them.
        let made = unsafe {
            match term.kind() {
                Kind::Bool(true) => Z3_mk_true(context),
                Kind::Bool(false) => Z3_mk_false(context),
                Kind::Var(symbol) => {
                    let sort = self.sort(symbol.sort);
                    Z3_mk_int_symbol(context, symbol.number as i32)
                        .and_then(|name| Z3_mk_const(context, name, sort))
                }
                Kind::Linear(linear) => return self.sum(linear, parts),
                Kind::Product(..) => Z3_mk_mul(context, count, parts.as_ptr()),
                Kind::Div(..) => Z3_mk_div(context, parts[0], parts[1]),
                Kind::Mod(..) => Z3_mk_mod(context, parts[0], parts[1]),
                Kind::NonNegative(_) => Z3_mk_ge(context, parts[0], zero),
                Kind::Zero(_) => Z3_mk_eq(context, parts[0], zero),
                Kind::Same(..) => Z3_mk_eq(context, parts[0], parts[1]),
                Kind::Not(_) => Z3_mk_not(context, parts[0]),
                Kind::And(_) => Z3_mk_and(context, count, parts.as_ptr()),
                Kind::Or(_) => Z3_mk_or(context, count, parts.as_ptr()),
                Kind::If(..) => Z3_mk_ite(context, parts[0], parts[1], parts[2]),
                Kind::Select(..) => Z3_mk_select(context, parts[0], parts[1]),
                Kind::Store(..) => Z3_mk_store(context, parts[0], parts[1], parts[2]),
                Kind::Filled(_) => Z3_mk_const_array(context, self.sort(Sort::Int), parts[0]),
                Kind::EveryIndex(_) => {
                    return self.for_all([Symbol::INDEX], self.hold(Some(parts[0])));
                }
            }
        };
        self.hold(made)
    }

    fn sum(&self, linear: &crate::logic::Linear, parts: &[Z3_ast]) -> Dynamic {
        let mut summands = Vec::new();
        for (part, (_, coefficient)) in parts.iter().zip(&linear.terms) {
            summands.push(if coefficient.is_one() {
                self.hold(Some(*part))
            } else {
                let coefficient = self.integer(coefficient);
                // SAFETY: both factors are live integers.
                self.hold(unsafe {
                    Z3_mk_mul(self.raw(), 2, [coefficient.get_z3_ast(), *part].as_ptr())
                })
            });
        }
        if !linear.constant.is_zero() || summands.is_empty() {
            summands.push(self.integer(&linear.constant));
        }
        if summands.len() == 1 {
            return summands.remove(0);
        }
        let raw: Vec<Z3_ast> = summands.iter().map(Ast::get_z3_ast).collect();
        // SAFETY: `summands` keeps them alive.
        self.hold(unsafe { Z3_mk_add(self.raw(), raw.len() as u32, raw.as_ptr()) })
    }

    fn integer(&self, value: &IBig) -> Dynamic {
        let sort = self.sort(Sort::Int);
        // SAFETY: the digits outlive the call.
        self.hold(unsafe {
            match i64::try_from(value) {
                Ok(small) => Z3_mk_int64(self.raw(), small, sort),
                Err(_) => {
                    let digits = CString::new(value.to_string()).unwrap_or_default();
                    Z3_mk_numeral(self.raw(), digits.as_ptr(), sort)
                }
            }
        })
    }
}
