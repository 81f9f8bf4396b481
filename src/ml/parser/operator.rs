//! Infix and unary operators, by OCaml's precedence.

use super::Parser;
use crate::ml::syntax::{Expr, ExprKind, Name, Path};
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, error, literal};

const COMMA: u8 = 3;
/// An attribute applies to all that is joined by `::` and by tighter operators, and so ends it:
/// `a + b [@x] * c` is `(a + b) * c`.
const CONS: u8 = 8;

/// How tightly an operator binds, and whether it groups to the right.
fn precedence(token: &Token) -> Option<(u8, bool)> {
    Some(match token.kind {
        Kind::Implies => (1, true),
        Kind::Comma => (COMMA, false),
        Kind::Equal | Kind::Is => (6, false),
        Kind::Cons => (CONS, true),
        Kind::Sign => (9, false),
        Kind::Star => (10, false),
        Kind::Infix => match token.text.as_bytes() {
            b":=" => (2, true),
            b"||" | b"or" => (4, true),
            b"&&" | b"&" => (5, true),
            [b'@' | b'^', ..] => (7, true),
            [b'+' | b'-', ..] => (9, false),
            b"lsl" | b"lsr" | b"asr" | [b'*', b'*', ..] => (11, true),
            b"mod" | b"land" | b"lor" | b"lxor" | [b'*' | b'/' | b'%', ..] => (10, false),
            _ => (6, false),
        },
        _ => return None,
    })
}

impl Parser<'_> {
    /// An expression that stops at `;`.
    pub fn expression(&mut self) -> Outcome<Expr> {
        self.binary(0)
    }

    /// An expression whose operators bind at least as tightly as `weakest`.
    fn binary(&mut self, weakest: u8) -> Outcome<Expr> {
        self.nested_operand(|parser| {
            parser.chain(|parser| {
                let first = parser.signed()?;
                parser.operators(first, weakest)
            })
        })
    }

    pub fn at_operator(&self) -> bool {
        is_infix(self.token())
    }

    /// Extends `left` with each operator that binds at least as tightly as `weakest`.
    pub fn operators(&mut self, mut left: Expr, weakest: u8) -> Outcome<Expr> {
        while let Some((level, to_right)) = precedence(self.token())
            && level >= weakest
            && !(self.token().follows_attribute && weakest >= CONS)
        {
            self.link()?;
            let operator = self.advance();
            if operator.kind == Kind::Comma {
                let mut parts = self.separated(Kind::Comma, |parser| parser.binary(COMMA + 1))?;
                let span = parts.iter().fold(left.outer, |span, part| span.to(part.outer));
                parts.insert(0, left);
                left = Expr::new(ExprKind::Tuple(parts), span);
            } else {
                let right = self.binary(if to_right { level } else { level + 1 })?;
                left = infix(left, operator, right)?;
            }
        }
        Ok(left)
    }

    /// A sign binds tighter than any infix operator, even `**`.
    fn signed(&mut self) -> Outcome<Expr> {
        if !self.at(Kind::Sign) {
            return self.operand();
        }
        let sign = self.advance();
        let operand = self.nested(Self::signed)?;
        let constant = match (&operand.kind, sign.text) {
            (ExprKind::Literal(value), _) => {
                literal::signed(sign.text, value).map(ExprKind::Literal)
            }
            (ExprKind::NativeInt(value), "-") => Some(ExprKind::NativeInt(value.wrapping_neg())),
            (ExprKind::NativeInt(value), "+") => Some(ExprKind::NativeInt(*value)),
            _ => None,
        };
        Ok(match constant {
            Some(kind) => Expr::new(kind, sign.span.to(operand.outer)),
            None => prefixed(Name::new(&format!("~{}", sign.text), sign.span), operand),
        })
    }
}

pub fn is_infix(token: &Token) -> bool {
    precedence(token).is_some()
}

pub fn infix(left: Expr, operator: &Token, right: Expr) -> Outcome<Expr> {
    let span = left.outer.to(right.outer);
    let name = Path::bare(Name::new(operator.text, operator.span));
    let kind = match (operator.kind, &right.kind) {
        (Kind::Cons, _) => {
            let pair = Expr::new(ExprKind::Tuple(vec![left, right]), span);
            ExprKind::Construct(name, Some(Box::new(pair)))
        }
        (Kind::Is, ExprKind::Construct(path, None)) => ExprKind::Is(Box::new(left), path.clone()),
        (Kind::Is, _) => {
            let message = "expected a constructor after `is`";
            return Err(error("syntax", message, right.span, "this is not a constructor's name"));
        }
        _ => return Ok(Expr::apply(Expr::variable(name), vec![left, right], span)),
    };
    Ok(Expr::new(kind, span))
}

pub fn prefixed(operator: Name, operand: Expr) -> Expr {
    let span = operator.span.to(operand.outer);
    Expr::apply(Expr::variable(Path::bare(operator)), vec![operand], span)
}
