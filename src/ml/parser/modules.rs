//! The grammar of modules and of their types.

use std::sync::Arc;

use super::Parser;
use super::binding::Annotation;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error};
use crate::source::Span;

impl Parser<'_> {
    pub fn module(&mut self) -> Outcome<Module> {
        self.nested(|parser| parser.chain(Self::applied_module))
    }

    fn applied_module(&mut self) -> Outcome<Module> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Functor => {
                self.advance();
                return self.functor(start);
            }
            Kind::Struct => ModuleKind::Structure(self.enclosed_items()?),
            Kind::Upper => ModuleKind::Path(self.module_path()?),
            Kind::LeftParen => self.enclosed(")", Self::parenthesised_module)?,
            _ if self.at_extension() => ModuleKind::Unmodelled(self.extension()?),
            _ => return Err(self.expected("a module")),
        };
        let mut module = self.module_since(start, kind);
        while self.at(Kind::LeftParen) {
            self.link()?;
            let argument = self.enclosed(")", |parser| {
                let start = parser.span();
                if parser.at(Kind::RightParen) {
                    return Ok(None);
                }
                let kind = parser.parenthesised_module()?;
                Ok(Some(parser.module_since(start, kind)))
            })?;
            module = self.module_since(start, ModuleKind::Apply(module, argument));
        }
        Ok(module)
    }

    fn parenthesised_module(&mut self) -> Outcome<ModuleKind> {
        if self.eat(Kind::Val) {
            let value = self.expression()?;
            let ty = self.after(Kind::Colon, Self::package_type)?;
            let coercion = self.after(Kind::Coerce, Self::package_type)?;
            return Ok(ModuleKind::Unpack(Annotation { ty, coercion }.around(value)));
        }
        let module = self.module()?;
        Ok(match self.after(Kind::Colon, Self::module_type)? {
            Some(ty) => ModuleKind::Constrained(module, ty),
            None => Arc::unwrap_or_clone(module.kind),
        })
    }

    /// `(X : S) (Y : T) -> M`
    fn functor(&mut self, start: Span) -> Outcome<Module> {
        let parameter = self.functor_parameter()?;
        let body = match self.eat(Kind::Arrow) {
            true => self.module()?,
            false => self.nested(|parser| parser.functor(parser.span()))?,
        };
        Ok(self.module_since(start, ModuleKind::Functor(parameter, body)))
    }

    /// `(X : S)` or `()`.
    fn functor_parameter(&mut self) -> Outcome<Option<(Name, ModuleType)>> {
        if !self.at(Kind::LeftParen) {
            return Err(self.expected("a functor's parameter"));
        }
        self.enclosed(")", |parser| {
            if parser.at(Kind::RightParen) {
                return Ok(None);
            }
            let name = parser.module_name()?;
            parser.expect(Kind::Colon, "`:`")?;
            Ok(Some((name, parser.module_type()?)))
        })
    }

    /// What follows the name in `module F (X : S) : T = M`.
    pub fn module_definition(&mut self) -> Outcome<Module> {
        let start = self.span();
        if self.at(Kind::LeftParen) {
            let parameter = self.functor_parameter()?;
            let body = self.nested(Self::module_definition)?;
            return Ok(self.module_since(start, ModuleKind::Functor(parameter, body)));
        }
        let ty = self.after(Kind::Colon, Self::module_type)?;
        self.expect(Kind::Equal, "`=`")?;
        let module = self.module()?;
        Ok(match ty {
            Some(ty) => self.module_since(start, ModuleKind::Constrained(module, ty)),
            None => module,
        })
    }

    /// What follows the name in a signature's `module F (X : S) : T`.
    pub fn module_declaration(&mut self) -> Outcome<ModuleType> {
        let start = self.span();
        if !self.at(Kind::LeftParen) {
            self.expect(Kind::Colon, "`:`")?;
            return self.module_type();
        }
        let parameter = self.functor_parameter()?;
        let result = self.nested(Self::module_declaration)?;
        Ok(self.module_type_since(start, ModuleTypeKind::Functor(parameter, result)))
    }

    /// A path that may apply functors, such as `F(X).Y`.
    pub fn applied_path(&mut self) -> Outcome<Module> {
        let start = self.span();
        let kind = ModuleKind::Path(self.module_path()?);
        self.applications(self.module_since(start, kind), |_| true)
    }

    /// Extends a path with each `(X)`, and with each `.Y` that passes the test.
    fn applications(&mut self, mut module: Module, is_part: fn(&Self) -> bool) -> Outcome<Module> {
        self.chain(|parser| {
            loop {
                let start = module.span;
                let kind = if parser.at(Kind::LeftParen) {
                    parser.link()?;
                    let argument = parser.enclosed(")", |it| it.nested(Self::applied_path))?;
                    ModuleKind::Apply(module, Some(argument))
                } else if parser.at_pair(Kind::Dot, Kind::Upper) && is_part(parser) {
                    parser.link()?;
                    parser.advance();
                    ModuleKind::Part(module, parser.upper()?)
                } else {
                    return Ok(module);
                };
                module = parser.module_since(start, kind);
            }
        })
    }

    /// `A.B.name`, or `F(X).name` as that module and a bare name.
    pub fn extended_path(
        &mut self,
        last: fn(&mut Self) -> Outcome<Name>,
    ) -> Outcome<(Option<Module>, Path)> {
        let start = self.span();
        let length = self.qualifiers_length();
        if self.ahead(length) != Kind::Upper || self.ahead(length + 1) != Kind::LeftParen {
            return Ok((None, self.path(last)?));
        }
        let kind = ModuleKind::Path(self.module_path()?);
        let is_part = |parser: &Self| matches!(parser.ahead(2), Kind::Dot | Kind::LeftParen);
        let module = self.applications(self.module_since(start, kind), is_part)?;
        self.expect(Kind::Dot, "`.`")?;
        Ok((Some(module), Path::bare(last(self)?)))
    }

    pub fn module_type(&mut self) -> Outcome<ModuleType> {
        self.nested(|parser| {
            parser.chain(|parser| {
                let start = parser.span();
                let mut ty = parser.simple_module_type()?;
                while parser.eat(Kind::With) {
                    parser.link()?;
                    let kind = ModuleTypeKind::With(ty, parser.constraints()?);
                    ty = parser.module_type_since(start, kind);
                }
                parser.module_type_arrow(ty)
            })
        })
    }

    /// Any `-> T` after a module type.
    fn module_type_arrow(&mut self, from: ModuleType) -> Outcome<ModuleType> {
        let start = from.span;
        let Some(result) = self.after(Kind::Arrow, Self::module_type)? else { return Ok(from) };
        let parameter = Some((Name::new("_", start), from));
        Ok(self.module_type_since(start, ModuleTypeKind::Functor(parameter, result)))
    }

    fn simple_module_type(&mut self) -> Outcome<ModuleType> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Sig => ModuleTypeKind::Signature(self.enclosed_items()?),
            Kind::Functor => {
                self.advance();
                return self.functor_type(start);
            }
            Kind::LeftParen
                if self.ahead(1) == Kind::RightParen || self.ahead(2) == Kind::Colon =>
            {
                return self.functor_type(start);
            }
            Kind::LeftParen => Arc::unwrap_or_clone(self.enclosed(")", Self::module_type)?.kind),
            Kind::Module => {
                self.advance();
                self.expect(Kind::Type, "`type of`")?;
                self.expect(Kind::Of, "`of`")?;
                ModuleTypeKind::TypeOf(self.module()?)
            }
            Kind::Upper | Kind::Lower => match self.extended_path(Self::identifier)? {
                (None, path) => ModuleTypeKind::Path(path),
                (Some(module), path) => ModuleTypeKind::Part(module, path.name),
            },
            _ if self.at_extension() => ModuleTypeKind::Unmodelled(self.extension()?),
            _ => return Err(self.expected("a module type")),
        };
        Ok(self.module_type_since(start, kind))
    }

    /// `(X : S) (Y : T) -> U`
    fn functor_type(&mut self, start: Span) -> Outcome<ModuleType> {
        let parameter = self.functor_parameter()?;
        let result = match self.eat(Kind::Arrow) {
            true => self.module_type()?,
            false => self.nested(|parser| parser.functor_type(parser.span()))?,
        };
        Ok(self.module_type_since(start, ModuleTypeKind::Functor(parameter, result)))
    }

    /// What follows `with`. Another `and` may belong to a `module rec`.
    fn constraints(&mut self) -> Outcome<Vec<Constraint>> {
        let mut all = vec![self.constraint()?];
        while self.at(Kind::And) && matches!(self.ahead(1), Kind::Type | Kind::Module) {
            self.advance();
            all.push(self.constraint()?);
        }
        Ok(all)
    }

    fn constraint(&mut self) -> Outcome<Constraint> {
        if self.eat(Kind::Type) {
            let (parameters, path) = (self.type_parameters()?, self.path(Self::lower)?);
            let (substituted, private) = (self.is_substitution()?, self.eat(Kind::Private));
            let declaration = TypeDeclaration {
                name: path.name.clone(),
                parameters,
                private,
                manifest: Some(self.ty()?),
                body: TypeBody::Abstract,
                constraints: self.type_constraints()?,
            };
            return Ok(Constraint { path, substituted, kind: ConstraintKind::Type(declaration) });
        }
        self.expect(Kind::Module, "`type` or `module`")?;
        let is_type = self.eat(Kind::Type);
        let path = self.path(if is_type { Self::identifier } else { Self::upper })?;
        let substituted = self.is_substitution()?;
        let kind = if is_type {
            // In OCaml's grammar, `->` binds tighter than `:=` and looser than `=`.
            let ty = self.nested(Self::simple_module_type)?;
            ConstraintKind::ModuleType(if substituted { self.module_type_arrow(ty)? } else { ty })
        } else {
            ConstraintKind::Module(self.applied_path()?)
        };
        Ok(Constraint { path, substituted, kind })
    }

    /// Takes `:=` or `=`.
    fn is_substitution(&mut self) -> Outcome<bool> {
        if self.eat_text(":=") {
            Ok(true)
        } else {
            self.expect(Kind::Equal, "`=` or `:=`").map(|_| false)
        }
    }

    /// The type of a first-class module: `S with type t = u and ...`.
    pub fn package_type(&mut self) -> Outcome<Type> {
        let ModuleType { kind, span } = self.module_type()?;
        let invalid = || {
            let message = "a first-class module's type is a name, and any `with type t = ...`";
            error("syntax", message, span, "this is something else")
        };
        let (base, constraints) = match Arc::unwrap_or_clone(kind) {
            ModuleTypeKind::With(base, all) => (Arc::unwrap_or_clone(base.kind), all),
            base => (base, Vec::new()),
        };
        let equation = |Constraint { path, substituted, kind }| match kind {
            ConstraintKind::Type(own)
                if own.parameters.is_empty() && !own.private && !substituted =>
            {
                Ok((path, own.manifest.ok_or_else(invalid)?))
            }
            _ => Err(invalid()),
        };
        let equations = constraints.into_iter().map(equation).collect::<Outcome<_>>()?;
        let kind = match base {
            ModuleTypeKind::Path(path) => TypeKind::Package(path, equations),
            ModuleTypeKind::Part(..) => {
                let what = "first-class modules whose type is named by applying a functor";
                TypeKind::Unmodelled(self.unmodelled(what, span))
            }
            _ => return Err(invalid()),
        };
        Ok(Type { kind, span })
    }

    fn module_since(&self, start: Span, kind: ModuleKind) -> Module {
        Module { kind: Arc::new(kind), span: self.since(start) }
    }

    fn module_type_since(&self, start: Span, kind: ModuleTypeKind) -> ModuleType {
        ModuleType { kind: Arc::new(kind), span: self.since(start) }
    }
}
