//! The grammar of the items of structures and signatures.

use std::sync::Arc;

use super::Parser;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error, unsupported};

impl Parser<'_> {
    /// Moves past any `;;`, and says whether there was one.
    pub fn separators(&mut self) -> bool {
        let before = self.position;
        while self.eat(Kind::DoubleSemicolon) {}
        self.position > before
    }

    /// `struct ... end` or `sig ... end`.
    pub fn enclosed_items(&mut self) -> Outcome<Vec<Item>> {
        let in_signature = self.at(Kind::Sig);
        self.enclosed("end", |parser| {
            let mut items = Vec::new();
            loop {
                let starts_phrase = parser.separators() || items.is_empty();
                if matches!(parser.kind(), Kind::End | Kind::Finish) {
                    return Ok(items);
                }
                items.push(parser.item(in_signature, starts_phrase)?);
            }
        })
    }

    /// It may be an expression only if it starts a phrase: at the start, or after `;;`.
    pub fn item(&mut self, in_signature: bool, starts_phrase: bool) -> Outcome<Item> {
        let start = self.span();
        let extension = self.item_extension();
        let kind = self.item_kind(in_signature)?;
        if !starts_phrase && matches!(kind, ItemKind::Expression(_)) {
            let message = "an expression cannot directly follow a definition";
            let help = "put `let () =` or `;;` before it, or end the line before with `;` or `in`";
            return Err(Box::new(
                error("syntax", message, start, "the expression starts here").help(help),
            ));
        }
        let kind = extension.map_or(kind, |name| ItemKind::Unmodelled(self.extended(&name, start)));
        Ok(Item { kind, span: self.since(start) })
    }

    /// The name in `let%name`, `module type%name` and the like.
    fn item_extension(&self) -> Option<String> {
        use Kind::*;
        let keywords = match (self.kind(), self.ahead(1)) {
            (Module | Class, Type) | (Open, Prefix) => 2,
            (Let | Val | External | Type | Exception | Module | Open | Include | Class, _) => 1,
            _ => return None,
        };
        self.attached_extension(keywords).map(|(name, _)| name)
    }

    fn item_kind(&mut self, in_signature: bool) -> Outcome<ItemKind> {
        match self.kind() {
            Kind::Let if !in_signature && !self.at_local_item() => self.let_item(),
            Kind::Val if in_signature || self.item_extension().is_some() => {
                let (name, ty) = self.value_description()?;
                Ok(ItemKind::Value(name, ty))
            }
            Kind::External => self.external(),
            Kind::Type => self.type_item(in_signature),
            Kind::Exception => self.exception(),
            Kind::Module if self.ahead(1) == Kind::Type => self.module_type_item(),
            Kind::Module => self.module_item(in_signature),
            Kind::Open => self.open(in_signature),
            Kind::Include => {
                self.keyword();
                match in_signature {
                    true => self.module_type().map(ItemKind::IncludeType),
                    false => self.module().map(ItemKind::Include),
                }
            }
            Kind::Class => self.classes(in_signature),
            Kind::Hash => Err(unsupported("toplevel directives", self.span())),
            _ if self.at_item_extension() => self.extension().map(ItemKind::Unmodelled),
            _ if in_signature => Err(self.expected("a declaration")),
            _ if self.starts_expression() => self.sequence().map(ItemKind::Expression),
            _ => Err(self.expected("a definition")),
        }
    }

    fn let_item(&mut self) -> Outcome<ItemKind> {
        let definitions = self.definitions()?;
        let Some(body) = self.after(Kind::In, Self::sequence)? else {
            return Ok(ItemKind::Let(Arc::new(definitions)));
        };
        let span = self.since(definitions.span);
        let block = ExprKind::Block(vec![Statement::Let(definitions)], Box::new(body));
        Ok(ItemKind::Expression(Expr::new(block, span)))
    }

    /// `val x : t`, or the same with `external`.
    fn value_description(&mut self) -> Outcome<(Name, Type)> {
        let keyword = self.token();
        self.keyword();
        let name = self.value_name()?;
        self.close(keyword, ":")?;
        Ok((name, self.polymorphic_type()?))
    }

    fn external(&mut self) -> Outcome<ItemKind> {
        let (name, ty) = self.value_description()?;
        self.expect(Kind::Equal, "`=`")?;
        let first = self.token();
        let primitive = match first.text.split_once('|') {
            Some((opening, rest)) if first.kind == Kind::QuotedString => {
                Name::new(&format!("\"{}\"", &rest[..rest.len() - opening.len() - 1]), first.span)
            }
            _ if first.kind == Kind::String => Name::new(first.text, first.span),
            _ => return Err(self.expected("a string")),
        };
        while self.eat(Kind::String) || self.eat(Kind::QuotedString) {}
        Ok(ItemKind::External(Arc::new(External { name, ty, primitive })))
    }

    pub fn open(&mut self, in_signature: bool) -> Outcome<ItemKind> {
        if self.token_ahead(1).text == "!" {
            self.advance();
        }
        self.keyword();
        if in_signature { self.applied_path() } else { self.module() }.map(ItemKind::Open)
    }

    fn module_item(&mut self, in_signature: bool) -> Outcome<ItemKind> {
        self.keyword();
        if self.eat(Kind::Rec) {
            let modules = self.separated(Kind::And, |parser| {
                let name = parser.module_name()?;
                parser.expect(Kind::Colon, "`:` and the recursive module's type")?;
                let ty = parser.module_type()?;
                if in_signature {
                    return Ok((name, ty, None));
                }
                parser.expect(Kind::Equal, "`=`")?;
                Ok((name, ty, Some(parser.module()?)))
            });
            return modules.map(ItemKind::RecursiveModules);
        }
        let name = self.module_name()?;
        if !in_signature {
            return Ok(ItemKind::Module(name, self.module_definition()?));
        }
        let substituted = self.eat_text(":=");
        let ty = if substituted || self.eat(Kind::Equal) {
            let module = self.applied_path()?;
            ModuleType { span: module.span, kind: Arc::new(ModuleTypeKind::Alias(module)) }
        } else {
            self.module_declaration()?
        };
        Ok(ItemKind::DeclaredModule { name, ty, substituted })
    }

    fn module_type_item(&mut self) -> Outcome<ItemKind> {
        self.advance();
        self.keyword();
        let name = self.identifier()?;
        let substituted = self.eat_text(":=");
        let is_defined = substituted || self.eat(Kind::Equal);
        let definition = is_defined.then(|| self.module_type()).transpose()?;
        Ok(ItemKind::ModuleType { name, definition, substituted })
    }
}
