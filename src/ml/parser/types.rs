//! The grammar of type expressions. In a specification they may have names and refinements.

use super::Parser;
use super::names::label_of;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error};
use crate::source::Span;

/// The words that end a type in a specification.
const SPECIFICATION_WORDS: [&str; 4] = ["raises", "assume", "measure", "qualif"];

impl Parser<'_> {
    pub fn ty(&mut self) -> Outcome<Type> {
        self.chain(|parser| {
            let start = parser.span();
            let mut ty = parser.arrow_type()?;
            while parser.eat(Kind::As) {
                parser.link()?;
                let kind = TypeKind::Alias(Box::new(ty), parser.type_variable()?);
                ty = parser.type_since(start, kind);
            }
            Ok(ty)
        })
    }

    /// A type that may start with `'a 'b.`.
    pub fn polymorphic_type(&mut self) -> Outcome<Type> {
        let start = self.span();
        let count = self.quantifier_length() / 2;
        if count == 0 {
            return self.ty();
        }
        let variables = (0..count).map(|_| self.type_variable()).collect::<Outcome<_>>()?;
        self.quantified(start, variables, false)
    }

    /// The number of tokens in the `'a 'b.` that is next, or 0.
    pub fn quantifier_length(&self) -> usize {
        let is_variable = |at: &usize| {
            self.ahead(*at) == Kind::Quote
                && matches!(self.ahead(at + 1), Kind::Lower | Kind::Upper)
        };
        let length = 2 * (0..).step_by(2).take_while(is_variable).count();
        if length > 0 && self.ahead(length) == Kind::Dot { length + 1 } else { 0 }
    }

    /// The type of a `let`'s variable, which may also start with `type a b.`.
    pub fn binding_type(&mut self) -> Outcome<Type> {
        let start = self.span();
        match self.after(Kind::Type, Self::lowers)? {
            Some(variables) => self.quantified(start, variables, true),
            None => self.polymorphic_type(),
        }
    }

    fn quantified(
        &mut self,
        start: Span,
        variables: Vec<Name>,
        is_abstract: bool,
    ) -> Outcome<Type> {
        self.expect(Kind::Dot, "`.`")?;
        let body = Box::new(self.ty()?);
        Ok(self.type_since(start, TypeKind::Polymorphic { variables, is_abstract, body }))
    }

    fn arrow_type(&mut self) -> Outcome<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let label = parser.type_label()?;
            let mut from = parser.product_type()?;
            match &label {
                Label::Positional if !parser.at(Kind::Arrow) => return Ok(from),
                Label::Named(name) | Label::Optional(name) if parser.in_specification => {
                    from =
                        parser.type_since(start, TypeKind::Labelled(name.clone(), Box::new(from)));
                }
                _ => {}
            }
            parser.expect(Kind::Arrow, "`->`")?;
            let kind = TypeKind::Arrow(label, Box::new(from), Box::new(parser.arrow_type()?));
            Ok(parser.type_since(start, kind))
        })
    }

    pub fn type_label(&mut self) -> Outcome<Label> {
        let spaced = |parser: &mut Self| parser.enclosed(":", Self::lower);
        Ok(match self.kind() {
            Kind::OptionalLabel => Label::Optional(label_of(self.advance())),
            Kind::Question => Label::Optional(spaced(self)?),
            Kind::Label if self.in_specification => Label::Named(label_of(self.advance())),
            Kind::Tilde if self.in_specification => Label::Named(spaced(self)?),
            Kind::Lower if self.ahead(1) == Kind::Colon && !self.in_specification => {
                let name = self.lower()?;
                self.advance();
                Label::Named(name)
            }
            _ => Label::Positional,
        })
    }

    pub fn product_type(&mut self) -> Outcome<Type> {
        let start = self.span();
        let first = self.type_factor()?;
        if !self.eat(Kind::Star) {
            return Ok(first);
        }
        let mut parts = self.separated(Kind::Star, Self::type_factor)?;
        parts.insert(0, first);
        Ok(self.type_since(start, TypeKind::Tuple(parts)))
    }

    /// A type that binds tighter than `*`.
    pub fn type_factor(&mut self) -> Outcome<Type> {
        if !(self.in_specification && self.at_pair(Kind::Lower, Kind::Colon)) {
            return self.chain(Self::applied_type);
        }
        let name = self.lower()?;
        self.advance();
        let (start, inner) = (name.span, self.chain(Self::applied_type)?);
        Ok(self.type_since(start, TypeKind::Labelled(name, Box::new(inner))))
    }

    fn applied_type(&mut self) -> Outcome<Type> {
        let start = self.span();
        let mut ty = if self.at(Kind::LeftParen) && self.ahead(1) != Kind::Module {
            let all = self.enclosed(")", |parser| parser.separated(Kind::Comma, Self::ty))?;
            match <[Type; 1]>::try_from(all) {
                Ok([only]) => only,
                Err(all) if self.continues_type() => self.type_constructor(start, all)?,
                Err(_) => {
                    let message = "expected a type's name after these arguments";
                    let label = "a tuple type is written with `*`";
                    return Err(error("syntax", message, self.since(start), label));
                }
            }
        } else if self.at_type_constructor() {
            self.type_constructor(start, Vec::new())?
        } else {
            let kind = self.type_atom()?;
            self.type_since(start, kind)
        };
        while self.continues_type() {
            self.link()?;
            ty = self.type_constructor(start, vec![ty])?;
        }
        Ok(ty)
    }

    fn at_type_constructor(&self) -> bool {
        match self.kind() {
            Kind::Lower | Kind::Hash => true,
            Kind::Upper => matches!(self.ahead(1), Kind::Dot | Kind::LeftParen),
            _ => false,
        }
    }

    fn continues_type(&self) -> bool {
        self.at_type_constructor()
            && !(self.in_specification && SPECIFICATION_WORDS.contains(&self.token().text))
    }

    fn type_constructor(&mut self, start: Span, arguments: Vec<Type>) -> Outcome<Type> {
        let is_class = self.eat(Kind::Hash);
        let kind = match self.extended_path(Self::lower)? {
            _ if is_class => TypeKind::Unmodelled(self.unmodelled("objects", start)),
            (None, path) => TypeKind::Named(path, arguments),
            (Some(module), path) => TypeKind::Part(module, path.name, arguments),
        };
        Ok(self.type_since(start, kind))
    }

    fn type_atom(&mut self) -> Outcome<TypeKind> {
        let start = self.span();
        Ok(match self.kind() {
            Kind::Quote => TypeKind::Variable(self.type_variable()?),
            Kind::Underscore => {
                self.advance();
                TypeKind::Any
            }
            Kind::LeftParen => self.enclosed(")", |parser| {
                let (extension, package) = (parser.keyword(), parser.package_type()?.kind);
                Ok(extension
                    .map_or(package, |it| TypeKind::Unmodelled(parser.extended(&it, start))))
            })?,
            Kind::LeftBracket | Kind::LeftAtLeast | Kind::LeftAtMost => {
                let opening = self.kind();
                TypeKind::Tags(Box::new(self.enclosed("]", |parser| parser.row(opening))?))
            }
            Kind::LeftBrace if self.in_specification => self.enclosed("}", Self::refinement)?,
            Kind::Infix if self.at_text("<") => {
                self.enclosed(">", Self::method_types)?;
                TypeKind::Unmodelled(self.unmodelled("objects", start))
            }
            _ if self.at_extension() => TypeKind::Unmodelled(self.extension()?),
            _ => return Err(self.expected("a type")),
        })
    }

    /// The inside of `{v:t | p}`.
    fn refinement(&mut self) -> Outcome<TypeKind> {
        let name = self.lower()?;
        self.expect(Kind::Colon, "`:`")?;
        let base = Box::new(self.ty()?);
        self.expect(Kind::Bar, "`|`")?;
        Ok(TypeKind::Refined(name, base, Box::new(self.sequence()?)))
    }

    fn row(&mut self, opening: Kind) -> Outcome<Row> {
        if opening == Kind::LeftAtLeast && self.at(Kind::RightBracket) {
            return Ok(Row { fields: Vec::new(), bound: RowBound::AtLeast });
        }
        self.eat(Kind::Bar);
        let fields = self.separated(Kind::Bar, Self::row_field)?;
        let bound = match opening {
            Kind::LeftAtLeast => RowBound::AtLeast,
            Kind::LeftAtMost => {
                let mut required = Vec::new();
                if self.eat_text(">") {
                    while required.is_empty() || self.at(Kind::Backquote) {
                        required.push(self.tag()?);
                    }
                }
                RowBound::AtMost { required }
            }
            _ => RowBound::Exact,
        };
        Ok(Row { fields, bound })
    }

    fn row_field(&mut self) -> Outcome<RowField> {
        if !self.at(Kind::Backquote) {
            return self.ty().map(RowField::Inherited);
        }
        let name = self.tag()?;
        let payload = self.after(Kind::Of, |parser| {
            parser.eat_text("&");
            let first = parser.ty()?;
            while parser.eat_text("&") {
                parser.ty()?;
            }
            Ok(first)
        })?;
        Ok(RowField::Tag(name, payload))
    }

    /// The inside of `< m : t; .. >`.
    fn method_types(&mut self) -> Outcome<()> {
        let starts_method = |parser: &Self| !parser.at_text(">") && !parser.at(Kind::DotDot);
        self.elements(starts_method, |parser| {
            if parser.at_pair(Kind::Lower, Kind::Colon) {
                parser.skip(2);
            }
            parser.polymorphic_type()
        })?;
        self.eat(Kind::DotDot);
        Ok(())
    }

    pub fn type_variable(&mut self) -> Outcome<Name> {
        let start = self.expect(Kind::Quote, "a type variable")?.span;
        Ok(Name { text: self.identifier()?.text, span: self.since(start) })
    }

    fn type_since(&self, start: Span, kind: TypeKind) -> Type {
        Type { kind, span: self.since(start) }
    }
}
