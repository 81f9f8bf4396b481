//! The grammar of objects, classes and class types. They are checked, and only their names are kept.

use super::Parser;
use crate::ml::Outcome;
use crate::ml::syntax::{ItemKind, Unmodelled};
use crate::ml::token::Kind;

impl Parser<'_> {
    /// `class ... and ...`, or `class type ... and ...`.
    pub fn classes(&mut self, in_signature: bool) -> Outcome<ItemKind> {
        let start = self.span();
        let is_type = self.ahead(1) == Kind::Type;
        self.skip(usize::from(is_type));
        self.keyword();
        let names = self.separated(Kind::And, |parser| {
            parser.eat(Kind::Virtual);
            if parser.at(Kind::LeftBracket) {
                parser.enclosed("]", |it| it.separated(Kind::Comma, Self::type_parameter))?;
            }
            let name = parser.lower()?;
            if is_type || in_signature {
                let (sign, wanted) =
                    if is_type { (Kind::Equal, "`=`") } else { (Kind::Colon, "`:`") };
                parser.expect(sign, wanted)?;
                parser.class_type()?;
            } else {
                if parser.starts_parameter(0) {
                    parser.parameters()?;
                }
                parser.after(Kind::Colon, Self::class_type)?;
                parser.expect(Kind::Equal, "`=`")?;
                parser.class()?;
            }
            Ok(name)
        })?;
        let what = if is_type { "class types" } else { "classes" };
        Ok(ItemKind::Classes(names, self.unmodelled(what, start)))
    }

    /// `object ... end`, `new c` or `{< x = e >}`.
    pub fn object(&mut self) -> Outcome<Unmodelled> {
        let start = self.span();
        match self.kind() {
            Kind::Object => self.object_body()?,
            Kind::New => {
                self.keyword();
                self.path(Self::lower)?;
            }
            _ => {
                let field = |parser: &mut Self| {
                    parser.advance();
                    parser.after(Kind::Equal, Self::expression)
                };
                self.enclosed(">}", |parser| parser.elements(|it| it.at(Kind::Lower), field))?;
            }
        }
        Ok(self.unmodelled("objects", start))
    }

    fn class(&mut self) -> Outcome<()> {
        loop {
            let first = self.token();
            if first.kind == Kind::Let {
                self.nested(Self::local_definition)?;
                self.close(first, "in")?;
            } else if self.eat(Kind::Fun) {
                self.parameters()?;
                self.expect(Kind::Arrow, "`->`")?;
            } else {
                self.nested(Self::simple_class)?;
                return self.arguments().map(drop);
            }
        }
    }

    fn simple_class(&mut self) -> Outcome<()> {
        match self.kind() {
            Kind::Object => self.object_body(),
            Kind::LeftParen => self.enclosed(")", |parser| {
                parser.class()?;
                parser.after(Kind::Colon, Self::class_type).map(drop)
            }),
            Kind::LeftBracket | Kind::Lower | Kind::Upper => self.class_path(),
            _ if self.at_extension() => self.extension().map(drop),
            _ => Err(self.expected("a class")),
        }
    }

    /// `[int, 'a] M.c`
    fn class_path(&mut self) -> Outcome<()> {
        if self.at(Kind::LeftBracket) {
            self.enclosed("]", |parser| parser.separated(Kind::Comma, Self::ty))?;
        }
        self.extended_path(Self::lower).map(drop)
    }

    fn object_body(&mut self) -> Outcome<()> {
        let opening = self.token();
        self.keyword();
        if self.at(Kind::LeftParen) {
            self.simple_pattern()?;
        }
        let outer = std::mem::replace(&mut self.in_object, true);
        let fields = self.nested(|parser| {
            while parser.class_field()? {}
            Ok(())
        });
        self.in_object = outer;
        fields?;
        self.close(opening, "end")
    }

    /// Says whether there was one.
    fn class_field(&mut self) -> Outcome<bool> {
        match self.kind() {
            Kind::Inherit => {
                self.advance();
                self.eat_text("!");
                self.class()?;
                self.after(Kind::As, Self::lower)?;
            }
            Kind::Val | Kind::Method => {
                if self.member()? {
                    self.member_type()?;
                } else if self.starts_parameter(0) {
                    self.defined_function()?;
                } else {
                    self.after(Kind::Colon, Self::binding_type)?;
                    self.after(Kind::Coerce, Self::ty)?;
                    self.expect(Kind::Equal, "`=`")?;
                    self.sequence()?;
                }
            }
            Kind::Initializer => {
                self.advance();
                self.sequence()?;
            }
            _ => return self.shared_field(),
        }
        Ok(true)
    }

    /// A field that both classes and their types can have. Says whether there was one.
    fn shared_field(&mut self) -> Outcome<bool> {
        match self.kind() {
            Kind::Constraint => self.type_constraint().map(|_| true),
            _ if self.at_item_extension() => self.extension().map(|_| true),
            _ => Ok(false),
        }
    }

    /// From `val` or `method` to the name. Says whether the member is virtual.
    fn member(&mut self) -> Outcome<bool> {
        let modifier = if self.advance().kind == Kind::Val { Kind::Mutable } else { Kind::Private };
        self.eat_text("!");
        let is_modified = self.eat(modifier);
        let is_virtual = self.eat(Kind::Virtual);
        if !is_modified {
            self.eat(modifier);
        }
        self.lower().map(|_| is_virtual)
    }

    fn member_type(&mut self) -> Outcome<()> {
        self.expect(Kind::Colon, "`:`")?;
        self.polymorphic_type().map(drop)
    }

    fn class_type(&mut self) -> Outcome<()> {
        loop {
            let first = self.token();
            match first.kind {
                Kind::Object => return self.nested(|it| it.enclosed("end", Self::class_signature)),
                Kind::Let if self.ahead(1) == Kind::Open => {
                    self.advance();
                    self.open(true)?;
                    self.close(first, "in")?;
                }
                Kind::LeftBracket if !self.at_row() => return self.class_path(),
                _ => {
                    // A class type's name reads as a type, and is one if `->` follows.
                    self.type_label()?;
                    self.nested(Self::product_type)?;
                    if !self.eat(Kind::Arrow) {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// Whether the next `[` starts a polymorphic variant's type, and not a class's arguments.
    fn at_row(&self) -> bool {
        let mut depth = 0;
        for token in &self.tokens[self.position..] {
            match token.kind {
                Kind::Backquote | Kind::Bar if depth == 1 => return true,
                kind if kind.closes_bracket() && depth == 1 => break,
                kind if kind.closes_bracket() => depth -= 1,
                kind if kind.opens_bracket() => depth += 1,
                Kind::Class | Kind::Object | Kind::Let => break,
                _ => {}
            }
        }
        false
    }

    fn class_signature(&mut self) -> Outcome<()> {
        if self.at(Kind::LeftParen) {
            self.enclosed(")", Self::ty)?;
        }
        loop {
            if self.eat(Kind::Inherit) {
                self.class_type()?;
            } else if matches!(self.kind(), Kind::Val | Kind::Method) {
                self.member()?;
                self.member_type()?;
            } else if !self.shared_field()? {
                return Ok(());
            }
        }
    }
}
