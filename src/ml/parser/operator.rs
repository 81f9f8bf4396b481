//! OCaml's precedence: from a flat run of operands and operators to a tree.

use std::iter::Peekable;
use std::vec::IntoIter;

use crate::ml::syntax::{Expr, ExprKind, Name, Path};
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, literal};
use crate::source::Diagnostic;

/// An operand, after any unary signs.
pub type Operand<'s> = (Vec<&'s Token<'s>>, Expr);
type Links<'s> = Peekable<IntoIter<(&'s Token<'s>, Operand<'s>)>>;

const COMMA: u8 = 3;

pub fn starts_operator(tokens: &[Token]) -> bool {
    use Kind::*;
    tokens.first().is_some_and(|token| {
        matches!(token.kind, Infix | Sign | Star | Equal | Cons | Comma | Implies | Is)
    })
}

/// How tightly an operator binds, and whether it groups to the right.
fn precedence(operator: &str) -> (u8, bool) {
    match operator {
        "==>" => (1, true),
        ":=" => (2, true),
        "," => (COMMA, false),
        "||" | "or" => (4, true),
        "&&" | "&" => (5, true),
        "::" => (8, true),
        "mod" | "land" | "lor" | "lxor" => (10, false),
        "lsl" | "lsr" | "asr" => (11, true),
        _ if operator.starts_with("**") => (11, true),
        _ if operator.starts_with(['*', '/', '%']) => (10, false),
        _ if operator.starts_with(['+', '-']) => (9, false),
        _ if operator.starts_with(['@', '^']) => (7, true),
        _ => (6, false),
    }
}

pub fn associate<'s>(
    first: Operand<'s>,
    links: Vec<(&'s Token<'s>, Operand<'s>)>,
) -> Outcome<Expr> {
    climb(first, &mut links.into_iter().peekable(), 0)
}

fn climb<'s>((signs, left): Operand<'s>, links: &mut Links<'s>, weakest: u8) -> Outcome<Expr> {
    // A sign binds tighter than any infix operator, even `**`.
    let mut left = signs.into_iter().rfold(left, signed);
    while let Some((operator, right)) =
        links.next_if(|(next, _)| precedence(next.text).0 >= weakest)
    {
        let (level, to_right) = precedence(operator.text);
        let right = climb(right, links, if to_right { level } else { level + 1 })?;
        let mut span = left.outer.to(right.outer);
        let name = Path::bare(Name::new(operator.text, operator.span));
        let kind = match (operator.kind, &right.kind) {
            (Kind::Comma, _) => {
                let mut parts = vec![left, right];
                while let Some((_, next)) = links.next_if(|(next, _)| next.kind == Kind::Comma) {
                    let part = climb(next, links, COMMA + 1)?;
                    span = span.to(part.outer);
                    parts.push(part);
                }
                ExprKind::Tuple(parts)
            }
            (Kind::Cons, _) => {
                let pair = Expr::new(ExprKind::Tuple(vec![left, right]), span);
                ExprKind::Construct(name, Some(Box::new(pair)))
            }
            (Kind::Is, ExprKind::Construct(path, None)) => {
                ExprKind::Is(Box::new(left), path.clone())
            }
            (Kind::Is, _) => {
                let error = Diagnostic::error("syntax", "expected a constructor after `is`");
                return Err(Box::new(error.label(right.span, "this is not a constructor's name")));
            }
            _ => ExprKind::Apply(Box::new(Expr::variable(name)), vec![left, right]),
        };
        left = Expr::new(kind, span);
    }
    Ok(left)
}

fn signed(operand: Expr, sign: &Token) -> Expr {
    if let ExprKind::Literal(value) = &operand.kind
        && let Some(value) = literal::signed(sign.text, value)
    {
        return Expr::new(ExprKind::Literal(value), sign.span.to(operand.outer));
    }
    prefixed(Name::new(&format!("~{}", sign.text), sign.span), operand)
}

pub fn prefixed(operator: Name, operand: Expr) -> Expr {
    let span = operator.span.to(operand.outer);
    Expr::new(ExprKind::Apply(Box::new(Expr::variable(Path::bare(operator))), vec![operand]), span)
}
