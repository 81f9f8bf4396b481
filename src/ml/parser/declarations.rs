//! The grammar of declarations of types, of their constructors and of exceptions.

use super::Parser;
use super::names::name_of;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error};

impl Parser<'_> {
    /// An item that starts with `type`.
    pub fn type_item(&mut self, in_signature: bool) -> Outcome<ItemKind> {
        self.keyword();
        let is_nonrec = self.eat(Kind::Nonrec);
        let parameters = self.type_parameters()?;
        if self.token_ahead(self.qualifiers_length() + 1).text == "+=" {
            let path = self.path(Self::lower)?;
            self.advance();
            self.eat(Kind::Private);
            self.eat(Kind::Bar);
            let constructors = self.separated(Kind::Bar, Self::added_constructor)?;
            return Ok(ItemKind::Extension { parameters, path, constructors });
        }
        let name = self.type_name()?;
        let substituted = in_signature && self.at_text(":=");
        let sign = if substituted { ":=" } else { "=" };
        let mut declarations = vec![self.type_declaration(parameters, name, sign)?];
        while self.eat(Kind::And) {
            let (parameters, name) = (self.type_parameters()?, self.type_name()?);
            declarations.push(self.type_declaration(parameters, name, sign)?);
        }
        Ok(ItemKind::Types { recursive: !is_nonrec && !substituted, substituted, declarations })
    }

    pub fn type_name(&mut self) -> Outcome<Name> {
        self.expect(Kind::Lower, "a type's name, in lower case").map(name_of)
    }

    /// `'a`, `(+'a, _)` or nothing, before the name of a type being declared.
    pub fn type_parameters(&mut self) -> Outcome<Vec<Parameter>> {
        match self.kind() {
            Kind::LeftParen => {
                self.enclosed(")", |parser| parser.separated(Kind::Comma, Self::type_parameter))
            }
            Kind::Quote | Kind::Underscore | Kind::Sign | Kind::Prefix | Kind::Infix => {
                Ok(vec![self.type_parameter()?])
            }
            _ => Ok(Vec::new()),
        }
    }

    pub fn type_parameter(&mut self) -> Outcome<Parameter> {
        let start = self.span();
        let mut marks = String::new();
        while matches!(self.kind(), Kind::Sign | Kind::Prefix | Kind::Infix) {
            marks += self.advance().text;
        }
        let variance = match marks.as_str() {
            "" | "!" => None,
            "+" | "+!" | "!+" => Some(Variance::Covariant),
            "-" | "-!" | "!-" => Some(Variance::Contravariant),
            _ => {
                let message = "a type's parameter is marked with `+` or `-`, and `!`";
                return Err(error("syntax", message, self.since(start), "this is another mark"));
            }
        };
        let name = match self.kind() {
            Kind::Underscore => name_of(self.advance()),
            _ => self.type_variable()?,
        };
        Ok(Parameter { name, variance })
    }

    /// What follows a type's name. `sign` is `=` or `:=`.
    pub fn type_declaration(
        &mut self,
        parameters: Vec<Parameter>,
        name: Name,
        sign: &str,
    ) -> Outcome<TypeDeclaration> {
        let (mut manifest, mut private, mut body) = (None, false, TypeBody::Abstract);
        if self.eat_text(sign) {
            private = self.eat(Kind::Private);
            if self.starts_type_body() {
                body = self.type_body()?;
            } else {
                manifest = Some(self.ty()?);
                if !private && self.eat(Kind::Equal) {
                    private = self.eat(Kind::Private);
                    body = self.type_body()?;
                }
            }
        }
        let constraints = self.type_constraints()?;
        Ok(TypeDeclaration { name, parameters, manifest, private, body, constraints })
    }

    pub fn type_constraints(&mut self) -> Outcome<Vec<(Type, Type)>> {
        let mut constraints = Vec::new();
        while self.at(Kind::Constraint) {
            constraints.push(self.type_constraint()?);
        }
        Ok(constraints)
    }

    /// `constraint t = u`
    pub fn type_constraint(&mut self) -> Outcome<(Type, Type)> {
        Ok((self.enclosed("=", Self::ty)?, self.ty()?))
    }

    fn starts_type_body(&self) -> bool {
        matches!(self.kind(), Kind::LeftBrace | Kind::DotDot | Kind::Bar) || self.starts_variant()
    }

    fn starts_variant(&self) -> bool {
        use Kind::*;
        match (self.kind(), self.ahead(1)) {
            (Upper, next) => !matches!(next, Dot | LeftParen),
            (True | False, _) | (LeftBracket, RightBracket) | (LeftParen, RightParen | Cons) => {
                true
            }
            _ => false,
        }
    }

    fn type_body(&mut self) -> Outcome<TypeBody> {
        use Kind::*;
        if self.at(LeftBrace) {
            return self.field_declarations().map(TypeBody::Record);
        }
        if self.eat(DotDot) {
            return Ok(TypeBody::Extensible);
        }
        // `type t = |` has no constructors. Before a stray name or number, one is more likely meant.
        if self.eat(Bar) && !self.starts_variant() && !self.starts_simple() {
            return Ok(TypeBody::Variants(Vec::new()));
        }
        let variant = |parser: &mut Self| {
            let name = parser.constructor_name()?;
            parser.variant(name)
        };
        self.separated(Bar, variant).map(TypeBody::Variants)
    }

    fn field_declarations(&mut self) -> Outcome<Vec<FieldDeclaration>> {
        let starts_field = |parser: &Self| matches!(parser.kind(), Kind::Lower | Kind::Mutable);
        self.enclosed("}", |parser| {
            if !starts_field(parser) {
                return Err(parser.expected("a field"));
            }
            parser.elements(starts_field, |parser| {
                let (mutable, name) = (parser.eat(Kind::Mutable), parser.lower()?);
                parser.expect(Kind::Colon, "`:`")?;
                Ok(FieldDeclaration { name, mutable, ty: parser.polymorphic_type()? })
            })
        })
    }

    /// What follows a constructor's name.
    fn variant(&mut self, name: Name) -> Outcome<Variant> {
        let none = || Fields::Tuple(Vec::new());
        if !self.eat(Kind::Colon) {
            let fields = self.after(Kind::Of, Self::fields)?.unwrap_or_else(none);
            return Ok(Variant { name, fields, result: None });
        }
        // In `C : 'a. 'a -> t`, the variables mean what they would without being listed.
        self.skip(self.quantifier_length());
        let (fields, result) = match self.fields()? {
            Fields::Tuple(mut only) if only.len() == 1 && !self.at(Kind::Arrow) => {
                (none(), only.pop())
            }
            fields => {
                self.expect(Kind::Arrow, "`->`")?;
                (fields, Some(self.type_factor()?))
            }
        };
        Ok(Variant { name, fields, result })
    }

    fn fields(&mut self) -> Outcome<Fields> {
        match self.kind() {
            Kind::LeftBrace => self.field_declarations().map(Fields::Record),
            _ => self.separated(Kind::Star, Self::type_factor).map(Fields::Tuple),
        }
    }

    pub fn exception(&mut self) -> Outcome<ItemKind> {
        self.keyword();
        self.added_constructor().map(ItemKind::Exception)
    }

    fn added_constructor(&mut self) -> Outcome<Extension> {
        let name = self.constructor_name()?;
        match self.eat(Kind::Equal) {
            true => Ok(Extension::Alias(name, self.path(Self::constructor_name)?)),
            false => self.variant(name).map(Extension::New),
        }
    }
}
