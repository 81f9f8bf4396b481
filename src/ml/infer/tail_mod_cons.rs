//! `[@tail_mod_cons]` changes the order of evaluation: in `f x :: map f rest`, the other fields of
//! the constructor are computed before the recursive call, and not from right to left.

use super::Typer;
use super::function::after;
use crate::ml::lexer;
use crate::ml::syntax::Binding;
use crate::ml::token::Token;
use crate::ml::typed::{Binder, Expr, Kind, Statement};
use crate::source::{FileId, Span};

const ATTRIBUTE: &str = "tail_mod_cons";
const UNORDERED: &str = "`[@tail_mod_cons]` leaves open the order of these computations";

/// Where the attribute stands, as an offset in its file. The parser drops attributes.
#[derive(PartialEq)]
pub enum Mark {
    /// Before the name that starts here, or after the `fun` or `function` that does.
    Start(u32),
    /// After the definition that ends here.
    End(u32),
}

fn marks(text: &str, file: FileId) -> Vec<Mark> {
    if !text.contains(ATTRIBUTE) {
        return Vec::new();
    }
    let (all, _) = lexer::lex(text, Span::new(file, 0..text.len()));
    let code = lexer::significant(&all);
    let mark = |token: &Token| {
        let next = code.partition_point(|it| it.span.start <= token.span.start);
        let before = code.get(next.checked_sub(1)?).filter(|it| it.span != token.span)?;
        Some(match (before.text, code.get(next)?.text) {
            ("fun" | "function", _) => Mark::Start(before.span.start),
            ("let", "rec") => Mark::Start(code.get(next + 1)?.span.start),
            ("let" | "and", _) => Mark::Start(code[next].span.start),
            _ => Mark::End(before.span.end),
        })
    };
    all.iter().filter(|token| token.text == ATTRIBUTE).filter_map(mark).collect()
}

impl Typer<'_> {
    pub(super) fn is_tail_mod_cons(&mut self, binding: &Binding) -> bool {
        let (name, value) = (binding.pattern.span, binding.value.span);
        let text = &self.program.sources.file(name.file).text;
        let marks = self.tail_marks.entry(name.file).or_insert_with(|| marks(text, name.file));
        let places = [Mark::Start(name.start), Mark::Start(value.start), Mark::End(value.end)];
        places.iter().any(|place| marks.contains(place))
    }

    /// Reorders the constructors in tail position. Says whether it ends in a call of `marked`.
    pub(super) fn reorder_tail(&mut self, expr: &mut Expr, marked: &[Binder]) -> bool {
        let tails: Vec<&mut Expr> = match &mut expr.kind {
            Kind::Apply(function, _) => {
                return matches!(function.uncast().kind, Kind::Variable(it, _) if marked.contains(&it));
            }
            Kind::Construct(..) | Kind::Tuple(..) | Kind::Record(..) => {
                return self.reorder_fields(expr, marked);
            }
            Kind::Cast(last) | Kind::Block(_, last) => vec![last],
            Kind::If(parts) => parts[1..].iter_mut().collect(),
            Kind::Function(own) => own.cases.iter_mut().map(|case| &mut case.body).collect(),
            Kind::Match(_, own, handlers) => {
                own.cases.iter_mut().chain(handlers).map(|case| &mut case.body).collect()
            }
            _ => Vec::new(),
        };
        tails.into_iter().filter_map(|tail| self.reorder_tail(tail, marked).then_some(())).count()
            > 0
    }

    fn reorder_fields(&mut self, expr: &mut Expr, marked: &[Binder]) -> bool {
        let (base, mut fields): (_, Vec<&mut Expr>) = match &mut expr.kind {
            Kind::Construct(_, fields) | Kind::Tuple(fields, _) => {
                (None, fields.iter_mut().collect())
            }
            Kind::Record(base, fields) => {
                (base.as_deref_mut(), fields.iter_mut().flatten().collect())
            }
            _ => return false,
        };
        // Of several recursive calls, `[@tailcall]` says which one comes last.
        let rank = |at: &usize| {
            let text = self.program.sources.text(fields[*at].span);
            (text.contains("tailcall false"), !text.contains("tailcall"))
        };
        let mut positions: Vec<usize> = (0..fields.len()).rev().collect();
        positions.sort_by_key(rank);
        let Some(call) = positions.into_iter().find(|at| self.reorder_tail(fields[*at], marked))
        else {
            return false;
        };
        fields.remove(call);
        if fields.iter().filter(|field| !self.is_value(field, true)).count() > 1 {
            expr.kind = Kind::Undefined(UNORDERED);
            return true;
        }
        let mut statements = Vec::new();
        for field in base.into_iter().chain(fields.into_iter().rev()) {
            let (pattern, variable) = self.temporary("field", field.ty, field.span);
            let (span, value) = (field.span, std::mem::replace(field, variable));
            statements.push(Statement::Value(pattern, value, span));
        }
        let built = std::mem::replace(expr, Expr { kind: Kind::Unreachable, ..*expr });
        *expr = after(statements, built);
        true
    }
}
