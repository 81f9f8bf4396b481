//! The grammar of the expressions that can be arguments: names, constants, brackets and accesses.

use std::sync::Arc;

use super::Parser;
use super::expression::unmodelled;
use super::names::closing_of;
use super::operator::{infix, prefixed};
use crate::anf::Literal;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error, literal};
use crate::source::{Diagnostic, Span};

/// What follows a dot.
enum Access {
    Field(Path),
    /// By the module whose `get` it calls.
    Index(&'static str, Expr),
    /// Of a big array.
    Coordinates(Expr),
    /// A user's operator, by the name that it has when it reads.
    Operator(Path, Expr),
}

pub fn is_literal(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Int | BoxedInt | Float | HexFloat | BadNumber)
        || matches!(kind, Char | String | QuotedString | True | False)
}

impl Parser<'_> {
    pub fn starts_simple(&self) -> bool {
        use Kind::*;
        match self.kind() {
            Lower | Upper | Prefix | Begin | Underscore | Backquote | New | Object => true,
            LeftParen | LeftBracket | LeftArray | LeftBrace | LeftCopy => true,
            kind => is_literal(kind) || self.at_extension(),
        }
    }

    pub fn simple(&mut self) -> Outcome<Expr> {
        self.chain(|parser| parser.accessed(false))
    }

    /// Also `a.(i) <- x` and `r.f <- x`.
    pub fn simple_or_assignment(&mut self) -> Outcome<Expr> {
        self.chain(|parser| parser.accessed(true))
    }

    fn accessed(&mut self, may_assign: bool) -> Outcome<Expr> {
        let mut head = self.prefixed()?;
        loop {
            head = match self.kind() {
                Kind::Dot | Kind::DotOperator => {
                    let access = self.access()?;
                    if may_assign && self.eat(Kind::LeftArrow) {
                        if matches!(access, Access::Index("String", _)) {
                            return Err(string_assignment(self.since(head.outer)));
                        }
                        let value = self.expression()?;
                        return Ok(self.accessing(head, access, Some(value)));
                    }
                    self.accessing(head, access, None)
                }
                Kind::Hash => {
                    self.advance();
                    self.lower()?;
                    unmodelled(self.unmodelled("objects", head.outer))
                }
                Kind::HashOperator => {
                    self.link()?;
                    let operator = self.advance();
                    let right = self.nested(|parser| parser.chain(Self::dotted))?;
                    infix(head, operator, right)?
                }
                _ => return Ok(head),
            };
        }
    }

    /// The right side of a `#` operator, which takes only the accesses that have a dot.
    fn dotted(&mut self) -> Outcome<Expr> {
        let mut head = self.prefixed()?;
        while matches!(self.kind(), Kind::Dot | Kind::DotOperator) {
            let access = self.access()?;
            head = self.accessing(head, access, None);
        }
        Ok(head)
    }

    fn access(&mut self) -> Outcome<Access> {
        self.link()?;
        if !self.eat(Kind::Dot) {
            return self.index_operator(Vec::new());
        }
        Ok(match self.kind() {
            Kind::LeftParen => Access::Index("Array", self.enclosed(")", Self::sequence)?),
            Kind::LeftBracket => Access::Index("String", self.enclosed("]", Self::sequence)?),
            Kind::LeftBrace => Access::Coordinates(self.enclosed("}", Self::sequence)?),
            Kind::Upper
                if self.ahead(self.qualifiers_length() + 1) == Kind::DotOperator
                    && self.ahead(self.qualifiers_length()) == Kind::Upper =>
            {
                let modules = self.module_path()?;
                self.index_operator(modules)?
            }
            _ => Access::Field(self.path(Self::lower)?),
        })
    }

    fn index_operator(&mut self, modules: Vec<Name>) -> Outcome<Access> {
        let (operator, opening) = (self.advance(), self.token());
        let closing = closing_of(opening.kind).ok_or_else(|| self.expected("`(`, `[` or `{`"))?;
        let indices = self.enclosed(closing, |parser| match parser.starts_expression() {
            true => parser.elements(Self::starts_expression, Self::expression),
            false => Err(parser.expected("an expression")),
        })?;
        let (many, index) = match <[Expr; 1]>::try_from(indices) {
            Ok([only]) => ("", only),
            Err(all) => (";..", Expr::new(ExprKind::Array(all), self.since(opening.span))),
        };
        let text = format!("{}{}{many}{closing}", operator.text, opening.text);
        Ok(Access::Operator(Path { modules, name: Name::new(&text, operator.span) }, index))
    }

    /// The expression that reads, or, given a value, writes.
    fn accessing(&mut self, of: Expr, access: Access, value: Option<Expr>) -> Expr {
        let span = self.since(of.outer);
        let verb = if value.is_some() { "set" } else { "get" };
        let mut library = |modules: &[&str]| {
            let modules: Vec<_> = modules.iter().map(|module| Name::new(module, span)).collect();
            self.note_module(&modules[0]);
            Path { modules, name: Name::new(verb, span) }
        };
        let (function, indices) = match access {
            Access::Field(field) => {
                let kind = match value {
                    Some(value) => ExprKind::SetField(Box::new(of), field, Box::new(value)),
                    None => ExprKind::Field(Box::new(of), field),
                };
                return Expr::new(kind, span);
            }
            Access::Index(module, index) if value.is_none() => {
                self.note_module(&Name::new(module, span));
                return Expr::new(ExprKind::Index(module, Box::new(of), Box::new(index)), span);
            }
            Access::Index(module, index) => (library(&[module]), vec![index]),
            Access::Coordinates(index) => {
                let (module, indices) = match index.kind {
                    ExprKind::Tuple(all) if all.len() == 2 => ("Array2", all),
                    ExprKind::Tuple(all) if all.len() == 3 => ("Array3", all),
                    ExprKind::Tuple(all) => {
                        ("Genarray", vec![Expr::new(ExprKind::Array(all), index.span)])
                    }
                    _ => ("Array1", vec![index]),
                };
                (library(&["Bigarray", module]), indices)
            }
            Access::Operator(mut path, index) => {
                if value.is_some() {
                    path.name.text = format!("{}<-", path.name.text).into();
                }
                (path, vec![index])
            }
        };
        let arguments = [of].into_iter().chain(indices).chain(value).collect();
        Expr::apply(Expr::variable(function), arguments, span)
    }

    /// A prefix operator binds tighter than a dot: `!a.b` is `(!a).b`.
    fn prefixed(&mut self) -> Outcome<Expr> {
        if !self.at(Kind::Prefix) {
            return self.atom();
        }
        let operator = self.advance();
        Ok(prefixed(Name::new(operator.text, operator.span), self.nested(Self::prefixed)?))
    }

    fn atom(&mut self) -> Outcome<Expr> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Lower => ExprKind::Variable(Path::bare(self.lower()?)),
            Kind::Upper | Kind::LeftParen => return self.qualified(),
            Kind::Backquote => ExprKind::Tag(self.tag()?, None),
            Kind::Underscore => return Ok(Expr::new(ExprKind::Wildcard, self.skip(1))),
            Kind::Begin => return self.begin(),
            Kind::New | Kind::Object => ExprKind::Unmodelled(self.object()?),
            kind if is_literal(kind) => {
                let token = self.advance();
                match literal::value(token)? {
                    Literal::Int(value, _) if literal::is_native(token) => {
                        ExprKind::NativeInt(value as i64)
                    }
                    value => ExprKind::Literal(value),
                }
            }
            _ if self.at_extension() => ExprKind::Unmodelled(self.extension()?),
            _ => return self.bracketed(),
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    /// A name or brackets, after any `A.B.`.
    fn qualified(&mut self) -> Outcome<Expr> {
        let start = self.span();
        let mut modules = self.qualifiers();
        let kind = if self.value_name_length().is_some() {
            ExprKind::Variable(Path { modules, name: self.value_name()? })
        } else if self.at_constructor() {
            ExprKind::Construct(Path { modules, name: self.constructor_name()? }, None)
        } else if self.at(Kind::Int) {
            let (Some(name), Ok(field)) = (modules.pop(), self.token().text.parse()) else {
                return Err(self.expected("a name"));
            };
            self.advance();
            ExprKind::Projection(Path { modules, name }, field)
        } else if let Some(last) = modules.last() {
            let span = start.to(last.span);
            let module = Module { kind: Arc::new(ModuleKind::Path(modules)), span };
            let open = Statement::Item(Box::new(Item { kind: ItemKind::Open(module), span }));
            ExprKind::Block(vec![open], Box::new(self.bracketed()?))
        } else {
            return self.bracketed();
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    fn begin(&mut self) -> Outcome<Expr> {
        let opening = self.token();
        let extension = self.keyword();
        let inner = if self.at(Kind::End) { None } else { Some(self.sequence()?) };
        self.close(opening, "end")?;
        let outer = self.since(opening.span);
        Ok(match (extension, inner) {
            (Some(name), _) => unmodelled(self.extended(&name, outer)),
            (None, Some(inner)) => Expr { outer, ..inner },
            (None, None) => Expr::new(ExprKind::Literal(Literal::Unit), outer),
        })
    }

    fn bracketed(&mut self) -> Outcome<Expr> {
        let start = self.span();
        let items = |parser: &mut Self| parser.elements(Self::starts_expression, Self::expression);
        let kind = match (self.kind(), self.ahead(1)) {
            (Kind::LeftParen, Kind::RightParen) => {
                return Ok(Expr::new(ExprKind::Literal(Literal::Unit), self.skip(2)));
            }
            (Kind::LeftParen, Kind::Module) => self.enclosed(")", |parser| parser.pack(start))?,
            (Kind::LeftParen, _) => {
                let inner = self.enclosed(")", |parser| {
                    let inner = parser.sequence()?;
                    Ok(parser.annotation()?.around(inner))
                })?;
                return Ok(Expr { outer: self.since(start), ..inner });
            }
            (Kind::LeftBracket, _) => ExprKind::List(self.enclosed("]", items)?),
            (Kind::LeftArray, _) => ExprKind::Array(self.enclosed("|]", items)?),
            (Kind::LeftBrace, _) => self.enclosed("}", Self::record)?,
            (Kind::LeftCopy, _) => ExprKind::Unmodelled(self.object()?),
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    /// The inside of `(module M : S)`.
    fn pack(&mut self, start: Span) -> Outcome<ExprKind> {
        let extension = self.keyword();
        let packed = ExprKind::Pack(self.module()?);
        let ty = self.after(Kind::Colon, Self::package_type)?;
        let span = start.to(self.span());
        Ok(match (extension, ty) {
            (Some(name), _) => ExprKind::Unmodelled(self.extended(&name, start)),
            (None, Some(ty)) => ExprKind::Annotated(Box::new(Expr::new(packed, span)), ty),
            (None, None) => packed,
        })
    }

    fn record(&mut self) -> Outcome<ExprKind> {
        use Kind::*;
        let starts_field = |parser: &Self| parser.ahead(parser.qualifiers_length()) == Lower;
        let next = self.ahead(self.qualifiers_length() + 1);
        let mut base = None;
        if !starts_field(self) || !matches!(next, Equal | Semicolon | RightBrace | Colon | Coerce) {
            base = Some(Box::new(self.nested(Self::simple)?));
            self.expect(With, "`with`")?;
        }
        if !starts_field(self) {
            return Err(self.expected("a field"));
        }
        let fields = self.elements(starts_field, |parser| {
            let path = parser.path(Self::lower)?;
            let annotation = parser.annotation()?;
            let value = parser.after(Equal, Self::expression)?;
            let value = value.unwrap_or_else(|| Expr::variable(Path::bare(path.name.clone())));
            Ok((path, annotation.around(value)))
        })?;
        Ok(ExprKind::Record(base, fields))
    }
}

fn string_assignment(span: Span) -> Box<Diagnostic> {
    let error = error("syntax", "a string cannot be changed", span, "OCaml 5 has no such form");
    Box::new(error.help("for `bytes`, write `Bytes.set b i c`"))
}
