//! The grammar of patterns.

use super::Parser;
use super::simple::is_literal;
use crate::anf::Literal;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error, literal};
use crate::source::Span;

/// What joins patterns, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alias,
    Or,
    Tuple,
    Cons,
}

impl Parser<'_> {
    pub fn pattern(&mut self) -> Outcome<Pattern> {
        self.joined_pattern(Level::Alias)
    }

    fn joined_pattern(&mut self, weakest: Level) -> Outcome<Pattern> {
        self.nested(|parser| parser.chain(|parser| parser.join_patterns(weakest)))
    }

    fn join_patterns(&mut self, weakest: Level) -> Outcome<Pattern> {
        let mut left = self.applied_pattern()?;
        loop {
            let level = match self.kind() {
                Kind::As => Level::Alias,
                Kind::Bar => Level::Or,
                Kind::Comma => Level::Tuple,
                Kind::Cons => Level::Cons,
                _ => return Ok(left),
            };
            if level < weakest {
                return Ok(left);
            }
            self.link()?;
            let (start, joint) = (left.span, self.advance().kind);
            let kind = match level {
                Level::Alias => PatternKind::Alias(Box::new(left), self.value_name()?),
                Level::Or => PatternKind::Or(self.parts(left, joint, Level::Tuple)?),
                Level::Tuple => PatternKind::Tuple(self.parts(left, joint, Level::Cons)?),
                Level::Cons => self.cons(left)?.kind,
            };
            left = Pattern { kind, span: self.since(start) };
        }
    }

    /// Reads what follows `head ::`. An attribute ends it, as it does in an expression.
    fn cons(&mut self, head: Pattern) -> Outcome<Pattern> {
        let tail = self.nested(|parser| {
            let next = parser.applied_pattern()?;
            let continues = !parser.token().follows_attribute && parser.eat(Kind::Cons);
            if continues { parser.cons(next) } else { Ok(next) }
        })?;
        let span = head.span.to(tail.span);
        let pair = Some(Box::new(Pattern { kind: PatternKind::Tuple(vec![head, tail]), span }));
        Ok(Pattern { kind: PatternKind::Construct(Path::bare(Name::new("::", span)), pair), span })
    }

    fn parts(&mut self, first: Pattern, joint: Kind, level: Level) -> Outcome<Vec<Pattern>> {
        let mut parts = self.separated(joint, |parser| parser.joined_pattern(level))?;
        parts.insert(0, first);
        Ok(parts)
    }

    /// A pattern that binds tighter than `::`.
    fn applied_pattern(&mut self) -> Outcome<Pattern> {
        let first = self.token();
        let kind = match first.kind {
            Kind::Exception | Kind::Lazy => {
                let extension = self.keyword();
                let kind = match first.kind {
                    Kind::Lazy => PatternKind::Lazy(Box::new(self.simple_pattern()?)),
                    _ => PatternKind::Exception(Box::new(self.nested(Self::applied_pattern)?)),
                };
                extension
                    .map_or(kind, |name| PatternKind::Unmodelled(self.extended(&name, first.span)))
            }
            // `effect` is a name in older code, where no pattern can follow it.
            Kind::Lower if first.text == "effect" && self.starts_pattern(1) => {
                self.advance();
                self.nested(Self::applied_pattern)?;
                self.close(first, ",")?;
                self.simple_pattern()?;
                PatternKind::Unmodelled(self.unmodelled("effect handlers", first.span))
            }
            _ => {
                let mut head = self.simple_pattern()?;
                // `(A)` takes no argument, but `( :: )` does.
                let (name, argument) = match &mut head.kind {
                    PatternKind::Construct(path, argument @ None) => (path.span(), argument),
                    PatternKind::Tag(name, argument @ None) => (name.span, argument),
                    _ => return Ok(head),
                };
                if name == head.span && self.starts_pattern(0) {
                    *argument = Some(Box::new(self.nested(Self::constructor_argument)?));
                }
                head.kind
            }
        };
        Ok(Pattern { kind, span: self.since(first.span) })
    }

    fn constructor_argument(&mut self) -> Outcome<Pattern> {
        if !self.at_pair(Kind::LeftParen, Kind::Type) {
            return self.applied_pattern();
        }
        let start = self.span();
        let kind =
            PatternKind::Existential(self.abstract_types()?, Box::new(self.simple_pattern()?));
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn starts_pattern(&self, distance: usize) -> bool {
        matches!(self.ahead(distance), Kind::Lazy | Kind::Exception)
            || self.starts_simple_pattern(distance)
    }

    pub fn starts_simple_pattern(&self, distance: usize) -> bool {
        use Kind::*;
        match self.ahead(distance) {
            Lower | Upper | Underscore | Sign | Backquote | Hash => true,
            LeftParen | LeftBracket | LeftArray | LeftBrace | LeftExtension => true,
            QuotedExtension => !self.token_ahead(distance).text.starts_with("{%%"),
            kind => is_literal(kind),
        }
    }

    /// A pattern that can be a function's parameter.
    pub fn simple_pattern(&mut self) -> Outcome<Pattern> {
        let start = self.span();
        let kind = match self.kind() {
            _ if self.value_name_length().is_some() => PatternKind::Variable(self.value_name()?),
            Kind::Underscore => return Ok(Pattern { kind: PatternKind::Any, span: self.skip(1) }),
            _ if self.at_constructor() => {
                let modules = self.qualifiers();
                match self.at_constructor() {
                    true => PatternKind::Construct(
                        Path { modules, name: self.constructor_name()? },
                        None,
                    ),
                    false => PatternKind::Open(modules, Box::new(self.bracketed_pattern()?)),
                }
            }
            Kind::Backquote => PatternKind::Tag(self.tag()?, None),
            Kind::Hash => {
                self.advance();
                match self.extended_path(Self::lower)? {
                    (None, path) => PatternKind::Tags(path),
                    _ => PatternKind::Unmodelled(
                        self.unmodelled("`#` before a functor's type", start),
                    ),
                }
            }
            kind if kind == Kind::Sign || is_literal(kind) => self.constant_pattern()?,
            _ if self.at_extension() => PatternKind::Unmodelled(self.extension()?),
            _ => return self.bracketed_pattern(),
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn bracketed_pattern(&mut self) -> Outcome<Pattern> {
        let start = self.span();
        let items = |parser: &mut Self| parser.elements(|it| it.starts_pattern(0), Self::pattern);
        let kind = match (self.kind(), self.ahead(1)) {
            (Kind::LeftParen, Kind::RightParen) => {
                self.skip(2);
                PatternKind::Literal(Literal::Unit)
            }
            (Kind::LeftParen, Kind::Module) => {
                let (extension, name, ty) = self.enclosed(")", |parser| {
                    let (extension, name) = (parser.keyword(), parser.module_name()?);
                    Ok((extension, name, parser.after(Kind::Colon, Self::package_type)?))
                })?;
                let span = self.since(start);
                match extension {
                    Some(name) => PatternKind::Unmodelled(self.extended(&name, start)),
                    None => {
                        annotated(Pattern { kind: PatternKind::Unpack(name), span }, ty, span).kind
                    }
                }
            }
            (Kind::LeftParen, _) => self.enclosed(")", |parser| {
                let inner = parser.pattern()?;
                Ok(annotated(inner, parser.after(Kind::Colon, Self::ty)?, start).kind)
            })?,
            (Kind::LeftBracket, _) => PatternKind::List(self.chain(|parser| {
                let items = parser.enclosed("]", items)?;
                // Matching goes down a list one `::` at a time.
                items.iter().skip(1).try_for_each(|_| parser.link())?;
                Ok(items)
            })?),
            (Kind::LeftArray, _) => PatternKind::Array(self.enclosed("|]", items)?),
            (Kind::LeftBrace, _) => PatternKind::Record(self.enclosed("}", Self::field_patterns)?),
            _ => return Err(self.expected("a pattern")),
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn field_patterns(&mut self) -> Outcome<Vec<(Path, Pattern)>> {
        let starts_field = |parser: &Self| matches!(parser.kind(), Kind::Lower | Kind::Upper);
        if !starts_field(self) {
            return Err(self.expected("a field"));
        }
        let fields = self.elements(starts_field, |parser| {
            let path = parser.path(Self::lower)?;
            let ty = parser.after(Kind::Colon, Self::ty)?;
            let pattern = parser.after(Kind::Equal, Self::pattern)?;
            let pattern = pattern.unwrap_or_else(|| variable(path.name.clone()));
            let span = pattern.span;
            Ok((path, annotated(pattern, ty, span)))
        })?;
        if self.eat(Kind::Underscore) {
            self.eat(Kind::Semicolon);
        }
        Ok(fields)
    }

    fn constant_pattern(&mut self) -> Outcome<PatternKind> {
        let start = self.span();
        let sign = self.at(Kind::Sign).then(|| self.advance().text);
        let is_native = literal::is_native(self.token());
        let (first, last) = (self.constant()?, self.after(Kind::DotDot, Self::constant)?);
        let invalid = |message| error("syntax", message, self.since(start), "in this pattern");
        let first = match sign {
            Some(sign) => literal::signed(sign, &first)
                .filter(|_| sign.len() == 1)
                .ok_or_else(|| invalid("only a number can have a sign, which is `-` or `+`"))?,
            None => first,
        };
        Ok(match (first, last) {
            (Literal::Int(value, _), None) if is_native => PatternKind::NativeInt(value as i64),
            (only, None) => PatternKind::Literal(only),
            (Literal::Char(a), Some(Literal::Char(b))) => PatternKind::Range(a.min(b), a.max(b)),
            _ => return Err(invalid("only characters can form a range")),
        })
    }

    fn constant(&mut self) -> Outcome<Literal> {
        match is_literal(self.kind()) {
            true => literal::value(self.advance()),
            false => Err(self.expected("a constant")),
        }
    }
}

pub fn variable(name: Name) -> Pattern {
    Pattern { span: name.span, kind: PatternKind::Variable(name) }
}

/// `span` is that of the annotated pattern, if there is a type.
pub fn annotated(pattern: Pattern, ty: Option<Type>, span: Span) -> Pattern {
    match ty {
        Some(ty) => Pattern { kind: PatternKind::Annotated(Box::new(pattern), ty), span },
        None => pattern,
    }
}
