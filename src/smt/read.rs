//! From Z3's expressions back to terms.

use std::ffi::CStr;

use rustc_hash::FxHashMap;
use z3_sys::*;

use crate::logic::{IBig, Sort, Symbol, Term};

/// A shared expression is a tree as a term, and one past this size is of no use as a formula.
const LARGEST_TERM: usize = 20_000;

/// `None` if the expression has no counterpart among terms.
///
/// # Safety
/// The expression must be alive in this context.
pub unsafe fn term(context: Z3_context, expression: Z3_ast) -> Option<Term> {
    Reader { context, read: FxHashMap::default(), quantified: false }.read(expression)
}

struct Reader {
    context: Z3_context,
    read: FxHashMap<Z3_ast, Term>,
    quantified: bool,
}

impl Reader {
    fn read(&mut self, expression: Z3_ast) -> Option<Term> {
        if let Some(known) = self.read.get(&expression) {
            return Some(known.clone());
        }
        let context = self.context;
        // SAFETY: the expression is part of a live one, and each call suits the kind just found.
        let term = unsafe {
            match Z3_get_ast_kind(context, expression) {
                AstKind::Numeral => {
                    let mut small = 0;
                    if Z3_get_numeral_int64(context, expression, &mut small) {
                        return Some(Term::int(small));
                    }
                    let digits = CStr::from_ptr(Z3_get_numeral_string(context, expression));
                    Term::int(digits.to_str().ok()?.parse::<IBig>().ok()?)
                }
                AstKind::App => self.application(expression)?,
                AstKind::Var if self.quantified => Symbol::INDEX.term(),
                AstKind::Quantifier
                    if !self.quantified
                        && Z3_is_quantifier_forall(context, expression)
                        && Z3_get_quantifier_num_bound(context, expression) == 1
                        && self.sort(Z3_get_quantifier_bound_sort(context, expression, 0)?)?
                            == Sort::Int =>
                {
                    self.quantified = true;
                    let body = self.read(Z3_get_quantifier_body(context, expression)?);
                    self.quantified = false;
                    body?.at_every_index()
                }
                _ => return None,
            }
        };
        self.read.insert(expression, term.clone());
        (term.size() <= LARGEST_TERM).then_some(term)
    }

    fn sort(&self, sort: Z3_sort) -> Option<Sort> {
        // SAFETY: it is the sort of a live expression.
        match unsafe { Z3_get_sort_kind(self.context, sort) } {
            SortKind::Int => Some(Sort::Int),
            SortKind::Bool => Some(Sort::Bool),
            SortKind::Array => Some(Sort::Array),
            _ => None,
        }
    }

    fn application(&mut self, expression: Z3_ast) -> Option<Term> {
        let context = self.context;
        // SAFETY: the expression is a live application.
        let (operator, parts) = unsafe {
            let application = Z3_to_app(context, expression)?;
            let declaration = Z3_get_app_decl(context, application)?;
            let operator = Z3_get_decl_kind(context, declaration);
            let count = Z3_get_app_num_args(context, application);
            if operator == DeclKind::Uninterpreted && count == 0 {
                let name = Z3_get_decl_name(context, declaration)?;
                if Z3_get_symbol_kind(context, name) != SymbolKind::Int {
                    return None;
                }
                let number = Z3_get_symbol_int(context, name) as u32;
                return Some(
                    Symbol { number, sort: self.sort(Z3_get_sort(context, expression)?)? }.term(),
                );
            }
            let part = |position| self.read(Z3_get_app_arg(context, application, position)?);
            (operator, (0..count).map(part).collect::<Option<Vec<Term>>>()?)
        };
        Some(match (operator, &parts[..]) {
            (DeclKind::True, []) => Term::bool(true),
            (DeclKind::False, []) => Term::bool(false),
            (DeclKind::Eq | DeclKind::Iff, [a, b]) => a.equals(b),
            (DeclKind::Distinct | DeclKind::Xor, [a, b]) => a.equals(b).not(),
            (DeclKind::Ite, [test, a, b]) => test.choose(a, b),
            (DeclKind::And, _) => Term::all(parts),
            (DeclKind::Or, _) => Term::any(parts),
            (DeclKind::Not, [a]) => a.not(),
            (DeclKind::Implies, [a, b]) => a.implies(b),
            (DeclKind::Le, [a, b]) => a.at_most(b),
            (DeclKind::Ge, [a, b]) => a.at_least(b),
            (DeclKind::Lt, [a, b]) => a.less(b),
            (DeclKind::Gt, [a, b]) => a.greater(b),
            (DeclKind::Add, [first, rest @ ..]) => {
                rest.iter().fold(first.clone(), |a, b| a.plus(b))
            }
            (DeclKind::Sub, [first, rest @ ..]) => {
                rest.iter().fold(first.clone(), |a, b| a.minus(b))
            }
            (DeclKind::Mul, [first, rest @ ..]) => {
                rest.iter().fold(first.clone(), |a, b| a.times(b))
            }
            (DeclKind::Uminus, [a]) => a.scaled(-1),
            (DeclKind::Idiv, [a, b]) => a.div(b),
            (DeclKind::Mod, [a, b]) => a.modulo(b),
            (DeclKind::Select, [array, index]) => array.select(index),
            (DeclKind::Store, [array, index, element]) => array.store(index, element),
            (DeclKind::ConstArray, [element]) => Term::filled(element),
            _ => return None,
        })
    }
}
