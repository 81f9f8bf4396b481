//! The grammar of blocks, of expressions that start with a keyword, and of applications.

use super::Parser;
use super::names::label_of;
use crate::ml::syntax::*;
use crate::ml::token::Kind;
use crate::ml::{Outcome, error};
use crate::source::Span;

/// A statement of a block that is still being read.
struct Step {
    statement: Statement,
    start: Span,
    /// The name in `let%name` or `;%name`.
    extension: Option<String>,
}

impl Parser<'_> {
    pub fn starts_expression(&self) -> bool {
        use Kind::*;
        matches!(self.kind(), Let | LetOperator | If | Match | Try | Fun | Function)
            || matches!(self.kind(), While | For | Assert | Lazy | Sign)
            || self.starts_simple()
    }

    /// An expression, with any `let`s and `;`s.
    pub fn sequence(&mut self) -> Outcome<Expr> {
        self.chain(|parser| parser.block(false))
    }

    /// An operand starts with `let`, and ends where that `let` does.
    fn block(&mut self, is_operand: bool) -> Outcome<Expr> {
        let mut steps: Vec<Step> = Vec::new();
        let mut left = None;
        loop {
            let first = self.token();
            if first.kind == Kind::Let && left.is_none() {
                let extension = self.let_extension();
                // A `let` in the value of another is nesting, although one in its body is not.
                let statement = self.nested(Self::local_definition)?;
                self.close(first, "in")?;
                steps.push(Step { statement, start: first.span, extension });
                continue;
            }
            let last = match left.take() {
                Some(left) => self.operators(left, 0)?,
                None => self.expression()?,
            };
            if !self.at(Kind::Semicolon) {
                return Ok(self.joined(steps, last));
            }
            let extension = self.keyword();
            // In `let a = b; [@@inline] let c = d`, the attribute ends the first item.
            let ends_item = self.at(Kind::Let) && self.token().follows_attribute;
            if extension.is_some() || (self.starts_expression() && !ends_item) {
                steps.push(Step { start: last.outer, statement: Statement::Do(last), extension });
                continue;
            }
            // A last `;` ends only the innermost `let`: `let x = a in b; |> f` gives `b` to `f`.
            let innermost = steps.iter().rposition(|it| !matches!(it.statement, Statement::Do(_)));
            match innermost.filter(|at| *at > 0 || !is_operand) {
                Some(at) if self.at_operator() || self.at(Kind::Semicolon) => {
                    self.link()?;
                    left = Some(self.joined(steps.split_off(at), last));
                }
                _ => return Ok(self.joined(steps, last)),
            }
        }
    }

    fn joined(&self, mut steps: Vec<Step>, mut last: Expr) -> Expr {
        // The first `let%name` or `;%name` takes in all the rest of the block.
        if let Some(at) = steps.iter().position(|step| step.extension.is_some())
            && let Some(Step { start, extension: Some(name), .. }) = steps.drain(at..).next()
        {
            last = unmodelled(self.extended(&name, start));
        }
        let Some(span) = steps.first().map(|first| self.since(first.start)) else { return last };
        let statements = steps.into_iter().map(|step| step.statement).collect();
        Expr::new(ExprKind::Block(statements, Box::new(last)), span)
    }

    /// Whether `let open`, `let module` or `let exception` is next.
    pub fn at_local_item(&self) -> bool {
        self.at(Kind::Let) && matches!(self.ahead(1), Kind::Open | Kind::Module | Kind::Exception)
    }

    fn let_extension(&self) -> Option<String> {
        let keywords = 1 + usize::from(self.at_local_item());
        let distance = keywords + usize::from(self.token_ahead(keywords).text == "!");
        self.attached_extension(distance).map(|(name, _)| name)
    }

    /// From `let` up to its `in`.
    pub fn local_definition(&mut self) -> Outcome<Statement> {
        if !self.at_local_item() {
            return self.definitions().map(Statement::Let);
        }
        let start = self.advance().span;
        let kind = match self.kind() {
            Kind::Open => self.open(false)?,
            Kind::Exception => self.exception()?,
            _ => {
                self.keyword();
                ItemKind::Module(self.module_name()?, self.module_definition()?)
            }
        };
        Ok(Statement::Item(Box::new(Item { kind, span: self.since(start) })))
    }

    /// What an infix operator can join.
    pub fn operand(&mut self) -> Outcome<Expr> {
        use Kind::*;
        match self.kind() {
            Let => self.block(true),
            LetOperator => self.bind(),
            If | Match | Try | Fun | Function | While | For | Assert | Lazy => self.keyword_form(),
            _ => self.application(),
        }
    }

    fn keyword_form(&mut self) -> Outcome<Expr> {
        let keyword = self.token();
        let extension = self.keyword();
        let kind = match keyword.kind {
            Kind::If => {
                let test = Box::new(self.sequence()?);
                self.close(keyword, "then")?;
                let yes = Box::new(self.expression()?);
                ExprKind::If(test, yes, self.after(Kind::Else, Self::expression)?.map(Box::new))
            }
            Kind::Match | Kind::Try => {
                let examined = Box::new(self.sequence()?);
                self.close(keyword, "with")?;
                let make = if keyword.kind == Kind::Try { ExprKind::Try } else { ExprKind::Match };
                make(examined, self.cases()?)
            }
            Kind::Fun => self.lambda()?,
            Kind::Function => {
                let body = FunctionBody::Cases(self.cases()?, self.since(keyword.span));
                ExprKind::Function(Box::new(Function { parameters: Vec::new(), body }))
            }
            Kind::While => ExprKind::While(Box::new(self.sequence()?), Box::new(self.loop_body()?)),
            Kind::For => {
                let counter = self.pattern()?;
                self.close(keyword, "=")?;
                ExprKind::For(self.for_loop(counter)?)
            }
            Kind::Assert => ExprKind::Assert(Box::new(self.simple()?)),
            _ => ExprKind::Lazy(Box::new(self.simple()?)),
        };
        Ok(match extension {
            Some(name) => unmodelled(self.extended(&name, keyword.span)),
            None => Expr::new(kind, self.since(keyword.span)),
        })
    }

    fn for_loop(&mut self, counter: Pattern) -> Outcome<Box<For>> {
        let first = self.sequence()?;
        let upward = self.eat(Kind::To);
        if !upward {
            self.expect(Kind::Downto, "`to` or `downto`")?;
        }
        let last = self.sequence()?;
        Ok(Box::new(For { counter, first, upward, last, body: self.loop_body()? }))
    }

    fn loop_body(&mut self) -> Outcome<Expr> {
        if !self.at(Kind::Do) {
            return Err(self.expected("`do`"));
        }
        self.enclosed("done", Self::sequence)
    }

    pub fn cases(&mut self) -> Outcome<Vec<Case>> {
        self.eat(Kind::Bar);
        self.separated(Kind::Bar, |parser| {
            let pattern = parser.pattern()?;
            let guard = parser.after(Kind::When, Self::sequence)?;
            parser.expect(Kind::Arrow, "`->`")?;
            let body = match parser.kind() {
                Kind::Dot if guard.is_none() => Expr::new(ExprKind::Refuted, parser.skip(1)),
                _ => parser.sequence()?,
            };
            Ok(Case { pattern, guard, body })
        })
    }

    fn application(&mut self) -> Outcome<Expr> {
        let is_tag_or_constructor = |head: &Expr| {
            matches!(head.kind, ExprKind::Construct(_, None) | ExprKind::Tag(_, None))
                && head.span == head.outer
        };
        let mut head = self.simple_or_assignment()?;
        if is_tag_or_constructor(&head) && self.starts_simple() {
            head = self.construction(head)?;
        } else if self.starts_argument() {
            let (start, arguments) = (head.outer, self.arguments()?);
            head = Expr::new(ExprKind::Apply(Box::new(head), arguments), self.since(start));
        }
        if !self.at(Kind::LeftArrow) {
            return Ok(head);
        }
        if self.in_object && matches!(head.kind, ExprKind::Variable(_)) {
            self.advance();
            self.expression()?;
            return Ok(unmodelled(self.unmodelled("objects", head.outer)));
        }
        let message = "`<-` assigns to a field or to an array's element";
        let error = error("syntax", message, head.outer, "this is neither");
        Err(Box::new(error.help("a reference is assigned with `:=`")))
    }

    /// Gives a constructor or a tag its argument.
    fn construction(&mut self, mut head: Expr) -> Outcome<Expr> {
        let argument = self.simple()?;
        let span = head.outer.to(argument.outer);
        let (quote, name, slot) = match &mut head.kind {
            ExprKind::Construct(path, slot) => ("", &path.name.text, slot),
            ExprKind::Tag(name, slot) => ("`", &name.text, slot),
            _ => return Ok(head),
        };
        if self.starts_simple() {
            let (message, second) = ("a constructor is applied to one expression", self.simple()?);
            let name = format!("{quote}{name}");
            let help =
                format!("write `{name} (a, b)` for two fields, or `{name} (f x)` for a call");
            let error = error("syntax", message, second.outer, "this is a second");
            return Err(Box::new(error.help(help)));
        }
        *slot = Some(Box::new(argument));
        Ok(Expr::new(head.kind, span))
    }

    fn starts_argument(&self) -> bool {
        self.at_label() || self.starts_simple()
    }

    pub fn at_label(&self) -> bool {
        matches!(self.kind(), Kind::Label | Kind::OptionalLabel | Kind::Tilde | Kind::Question)
    }

    pub fn arguments(&mut self) -> Outcome<Vec<(Label, Expr)>> {
        let mut arguments = Vec::new();
        while self.starts_argument() {
            arguments.push(match self.at_label() {
                true => self.labelled_argument()?,
                false => (Label::Positional, self.simple()?),
            });
        }
        Ok(arguments)
    }

    fn labelled_argument(&mut self) -> Outcome<(Label, Expr)> {
        let pun = |name: &Name| Expr::variable(Path::bare(name.clone()));
        let mark = self.advance();
        let (name, value) = match mark.kind {
            Kind::Label | Kind::OptionalLabel => (label_of(mark), self.simple()?),
            Kind::Tilde if self.at(Kind::LeftParen) => self.enclosed(")", |parser| {
                let name = parser.lower()?;
                let value = parser.annotation()?.around(pun(&name));
                Ok((name, value))
            })?,
            _ => {
                let name = self.lower()?;
                let value = pun(&name);
                (name, value)
            }
        };
        let is_named = matches!(mark.kind, Kind::Label | Kind::Tilde);
        Ok((if is_named { Label::Named(name) } else { Label::Optional(name) }, value))
    }
}

pub fn unmodelled(construct: Unmodelled) -> Expr {
    let span = construct.span;
    Expr::new(ExprKind::Unmodelled(construct), span)
}
