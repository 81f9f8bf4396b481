//! Statements, as labels and jumps, and the lifetimes of the variables that blocks declare.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use lang_c::ast;
use lang_c::span::Node;

use super::Elaborator;
use crate::anf::Comparison;
use crate::c::tree::*;
use crate::c::types::{LONG, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

/// What is known of the function that is being read.
#[derive(Default)]
pub struct FunctionState {
    pub name: String,
    result: Option<Type>,
    /// The variables that an expression has named so far.
    pub mentioned: BTreeSet<VariableId>,
    locals: Vec<VariableId>,
    blocks: Vec<Block>,
    /// Each with the place where it was first named.
    labels: BTreeMap<String, (LabelId, Span)>,
    /// When the last named label was placed, and the last label of any kind.
    last_label: Moment,
    last_target: Moment,
    breaks: Vec<LabelId>,
    continues: Vec<LabelId>,
    switches: Vec<Switch>,
}

impl FunctionState {
    pub fn new(name: &str, result: Type) -> FunctionState {
        FunctionState { name: name.to_owned(), result: Some(result), ..FunctionState::default() }
    }
}

struct Block {
    start: Moment,
    variables: Vec<VariableId>,
    /// The variables that have to exist from the start of the block, each with the moment of its
    /// declaration if that initialises it without reading it.
    early: Vec<(VariableId, Option<Moment>)>,
}

#[derive(Default)]
struct Switch {
    cases: Vec<(RangeInclusive<i128>, LabelId, Span)>,
    default: Option<(LabelId, Span)>,
}

impl Elaborator<'_> {
    /// Reads a function's body, in the scope of its parameters. Gives the variables it declares.
    pub(super) fn function_block(
        &mut self,
        body: &Node<ast::Statement>,
    ) -> Fallible<Vec<VariableId>> {
        if let ast::Statement::Compound(items) = &body.node {
            self.lifetime(|this| this.items(items))?;
        }
        for (name, (label, span)) in &self.function.labels {
            if self.unit.labels[label.index()].head.is_none() {
                return invalid(*span, format!("there is no label `{name}` in this function"));
            }
        }
        Ok(std::mem::take(&mut self.function.locals))
    }

    /// `({ ...; value; })`
    pub(super) fn statement_expression(&mut self, body: &Node<ast::Statement>) -> Fallible<Expr> {
        let span = self.span(body);
        self.refuse_in_constant(span)?;
        let (ast::Statement::Compound(items), 2..) = (&body.node, self.scopes.len()) else {
            return invalid(span, "a statement cannot stand here");
        };
        let (statements, holder) = self.capture(|this| {
            this.block(|this| {
                let Some((last, others)) = items.split_last() else { return Ok(None) };
                this.items(others)?;
                let ast::BlockItem::Statement(Node {
                    node: ast::Statement::Expression(Some(last)),
                    ..
                }) = &last.node
                else {
                    return this.items(std::slice::from_ref(last)).map(|()| None);
                };
                let value = this.value(last)?;
                if value.ty == Type::Void {
                    this.statements.push(Statement::Evaluate(value));
                    return Ok(None);
                }
                // The value outlives the block's variables.
                let holder = this.hidden_variable(value.ty.clone(), span);
                let place = this.variable_place(holder, span);
                this.statements.push(Statement::Declare(holder, Some(Initializer::Value(value))));
                Ok(Some(place.load()))
            })
        })?;
        let ty = holder.as_ref().map_or(Type::Void, |value| value.ty.clone());
        Ok(Expr::new(ExprKind::Sequence(statements, holder.map(Box::new)), ty, span))
    }

    /// A variable exists throughout its block. That shows only if its own initialiser names it, or
    /// if a jump goes back over its declaration, so only then is it made at the block's start.
    pub(super) fn emit_declaration(&mut self, id: VariableId, initializer: Option<Initializer>) {
        let now = self.now();
        let state = &mut self.function;
        let variable = &mut self.unit.variables[id.index()];
        state.locals.push(id);
        if let Some(block) = state.blocks.last_mut() {
            block.variables.push(id);
            if let Duration::Automatic { alive, .. } = &mut variable.duration
                && (state.last_label > block.start || state.mentioned.contains(&id))
                && !variable.ty.has_variable_length()
            {
                alive.start = block.start;
                let is_unread =
                    |start: &&Initializer| start.is_inert() || !state.mentioned.contains(&id);
                block.early.push((id, initializer.as_ref().filter(is_unread).map(|_| now)));
                return self.statements.push(Statement::Initialise(id, initializer));
            }
        }
        self.statements.push(Statement::Declare(id, initializer));
    }

    fn block<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        self.scoped(|this| this.lifetime(work))
    }

    fn lifetime<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let (first, start) = (self.statements.len(), self.now());
        self.function.blocks.push(Block { start, variables: Vec::new(), early: Vec::new() });
        let result = work(self)?;
        if let Some(block) = self.function.blocks.pop() {
            let end = self.now();
            for id in &block.variables {
                if let Duration::Automatic { alive, .. } =
                    &mut self.unit.variables[id.index()].duration
                {
                    alive.end = end;
                }
            }
            let early = block.early.into_iter().map(|(id, initialised)| match initialised {
                Some(moment) if self.function.last_target < moment => Statement::Reserve(id),
                _ => Statement::Declare(id, None),
            });
            self.statements.splice(first..first, early);
            self.statements.push(Statement::Leave(block.variables));
        }
        Ok(result)
    }

    fn items(&mut self, items: &[Node<ast::BlockItem>]) -> Fallible<()> {
        items.iter().try_for_each(|item| match &item.node {
            ast::BlockItem::Declaration(declaration) => self.block_declaration(declaration),
            ast::BlockItem::StaticAssert(assertion) => self.static_assert(assertion),
            ast::BlockItem::Statement(statement) => self.statement(statement),
        })
    }

    /// An expression can define a type. That lasts until the end of the `if`, `switch` or loop
    /// that it is in, or of the part of it.
    fn statement(&mut self, syntax: &Node<ast::Statement>) -> Fallible<()> {
        use ast::Statement::{DoWhile, If, Switch, While};
        match syntax.node {
            If(_) | Switch(_) | While(_) | DoWhile(_) => self.substatement(syntax),
            _ => self.in_this_scope(syntax),
        }
    }

    fn substatement(&mut self, syntax: &Node<ast::Statement>) -> Fallible<()> {
        self.scoped(|this| this.in_this_scope(syntax))
    }

    fn in_this_scope(&mut self, syntax: &Node<ast::Statement>) -> Fallible<()> {
        let span = self.span(syntax);
        let keyword = self.tokens.span(syntax.span.start, syntax.span.start + 1);
        match &syntax.node {
            ast::Statement::Compound(items) => self.block(|this| this.items(items)),
            ast::Statement::Expression(expression) => self.evaluate(expression.as_deref()),
            ast::Statement::If(syntax) => self.conditional(&syntax.node),
            ast::Statement::Switch(syntax) => self.switch(&syntax.node),
            ast::Statement::While(Node { node, .. }) => {
                self.repeat(keyword, Some(&node.expression), &node.statement, None, None)
            }
            ast::Statement::DoWhile(Node { node, .. }) => {
                self.repeat(keyword, None, &node.statement, None, Some(&node.expression))
            }
            ast::Statement::For(Node { node, .. }) => self.block(|this| {
                match &node.initializer.node {
                    ast::ForInitializer::Empty => {}
                    ast::ForInitializer::Expression(first) => this.evaluate(Some(first))?,
                    ast::ForInitializer::Declaration(first) => this.block_declaration(first)?,
                    ast::ForInitializer::StaticAssert(first) => this.static_assert(first)?,
                }
                this.repeat(
                    keyword,
                    node.condition.as_deref(),
                    &node.statement,
                    node.step.as_deref(),
                    None,
                )
            }),
            ast::Statement::Labeled(labeled) => {
                self.label(&labeled.node.label)?;
                self.statement(&labeled.node.statement)
            }
            ast::Statement::Goto(name) => {
                let label = self.named_label(name);
                self.goto(label, span);
                Ok(())
            }
            ast::Statement::Break => {
                self.escape(self.function.breaks.last().copied(), "break", keyword)
            }
            ast::Statement::Continue => {
                self.escape(self.function.continues.last().copied(), "continue", keyword)
            }
            ast::Statement::Return(value) => self.leave_function(value.as_deref(), span),
            ast::Statement::Asm(_) => unsupported(keyword, "inline assembly"),
        }
    }

    fn evaluate(&mut self, syntax: Option<&Node<ast::Expression>>) -> Fallible<()> {
        let value = syntax.map(|syntax| self.value(syntax)).transpose()?;
        self.statements.extend(value.map(Statement::Evaluate));
        Ok(())
    }

    fn leave_function(
        &mut self,
        syntax: Option<&Node<ast::Expression>>,
        span: Span,
    ) -> Fallible<()> {
        let result = self.function.result.clone().unwrap_or(Type::Void);
        let value = syntax.map(|syntax| self.value(syntax)).transpose()?;
        let value = value.map(|value| self.convert(value, &result)).transpose()?;
        let now = self.now();
        self.statements.push(Statement::Return(value, now, span));
        Ok(())
    }

    fn conditional(&mut self, syntax: &ast::IfStatement) -> Fallible<()> {
        let (otherwise, end) = (self.new_label(), self.new_label());
        self.continue_if(&syntax.condition, otherwise)?;
        self.substatement(&syntax.then_statement)?;
        self.statements.push(Statement::Jump(end));
        self.place(otherwise);
        if let Some(statement) = &syntax.else_statement {
            self.substatement(statement)?;
        }
        self.place(end);
        Ok(())
    }

    /// Any of the three loops.
    fn repeat(
        &mut self,
        keyword: Span,
        before: Option<&Node<ast::Expression>>,
        body: &Node<ast::Statement>,
        step: Option<&Node<ast::Expression>>,
        after: Option<&Node<ast::Expression>>,
    ) -> Fallible<()> {
        let (head, next, end) = (self.new_label(), self.new_label(), self.new_label());
        self.unit.labels[head.index()].head = Some(("loop".to_owned(), keyword));
        self.place(head);
        before.map_or(Ok(()), |condition| self.continue_if(condition, end))?;
        self.function.breaks.push(end);
        self.function.continues.push(next);
        self.substatement(body)?;
        self.function.breaks.pop();
        self.function.continues.pop();
        self.place(next);
        self.evaluate(step)?;
        after.map_or(Ok(()), |condition| self.continue_if(condition, end))?;
        self.statements.push(Statement::Jump(head));
        self.place(end);
        Ok(())
    }

    fn switch(&mut self, syntax: &ast::SwitchStatement) -> Fallible<()> {
        let value = self.integer(&syntax.expression)?;
        let (ty, span) = (value.ty.promoted(), value.span);
        let holder = self.hidden_variable(ty.clone(), span);
        let value = Initializer::Value(self.convert(value, &ty)?);
        self.statements.push(Statement::Declare(holder, Some(value)));

        let (start, end) = (self.now(), self.new_label());
        self.function.breaks.push(end);
        self.function.switches.push(Switch::default());
        let (body, ()) = self.capture(|this| this.substatement(&syntax.statement))?;
        self.function.breaks.pop();
        let Switch { cases, default } = self.function.switches.pop().unwrap_or_default();

        for (values, target, span) in cases {
            let compare = |comparison, bound: &i128| {
                let bound = self.convert(Expr::int(LONG.wrap(*bound), Type::LONG, span), &ty)?;
                self.compare(comparison, self.variable_place(holder, span).load(), bound, span)
            };
            let conditions = match values.start() == values.end() {
                true => vec![compare(Comparison::Equal, values.start())?],
                false => vec![
                    compare(Comparison::GreaterOrEqual, values.start())?,
                    compare(Comparison::LessOrEqual, values.end())?,
                ],
            };
            let next = self.new_label();
            conditions.into_iter().for_each(|condition| self.branch(condition, next));
            self.statements.push(Statement::Goto(target, start, span));
            self.place(next);
        }
        let (otherwise, span) = default.unwrap_or((end, span));
        self.statements.push(Statement::Goto(otherwise, start, span));
        self.statements.extend(body);
        self.place(end);
        Ok(())
    }

    fn label(&mut self, syntax: &Node<ast::Label>) -> Fallible<()> {
        let span = self.span(syntax);
        self.function.last_target = self.now();
        let values = match &syntax.node {
            ast::Label::Identifier(name) => {
                let label = self.named_label(name);
                let head = &mut self.unit.labels[label.index()].head;
                if head.replace((name.node.name.clone(), span)).is_some() {
                    return invalid(
                        span,
                        format!("the label `{}` is defined twice", name.node.name),
                    );
                }
                self.place(label);
                self.function.last_label = self.now();
                return Ok(());
            }
            ast::Label::Case(value) => Some(self.constant(value).map(|value| value..=value)?),
            ast::Label::CaseRange(Node { node, .. }) => {
                Some(self.constant(&node.low)?..=self.constant(&node.high)?)
            }
            ast::Label::Default => None,
        };
        let label = self.new_label();
        self.place(label);
        match (self.function.switches.last_mut(), values) {
            (None, _) => return invalid(span, "this label is outside any `switch`"),
            (Some(switch), Some(values)) => switch.cases.push((values, label, span)),
            (Some(switch), None) => switch.default = Some((label, span)),
        }
        Ok(())
    }

    fn escape(&mut self, target: Option<LabelId>, keyword: &str, span: Span) -> Fallible<()> {
        let Some(target) = target else {
            return invalid(span, format!("this `{keyword}` is outside any loop"));
        };
        self.goto(target, span);
        Ok(())
    }

    fn continue_if(&mut self, syntax: &Node<ast::Expression>, otherwise: LabelId) -> Fallible<()> {
        let condition = self.condition(syntax)?;
        self.branch(condition, otherwise);
        Ok(())
    }

    fn branch(&mut self, condition: Expr, otherwise: LabelId) {
        let next = self.new_label();
        self.statements.push(Statement::Branch(condition, next, otherwise));
        self.place(next);
    }

    fn goto(&mut self, label: LabelId, span: Span) {
        let now = self.now();
        self.statements.push(Statement::Goto(label, now, span));
    }

    fn place(&mut self, label: LabelId) {
        self.unit.labels[label.index()].at = self.now();
        self.statements.push(Statement::Label(label));
    }

    fn new_label(&mut self) -> LabelId {
        self.unit.labels.push(Label { at: 0, head: None });
        LabelId::new(self.unit.labels.len() - 1)
    }

    fn named_label(&mut self, name: &Node<ast::Identifier>) -> LabelId {
        if let Some((label, _)) = self.function.labels.get(&name.node.name) {
            return *label;
        }
        let (label, span) = (self.new_label(), self.span(name));
        self.function.labels.insert(name.node.name.clone(), (label, span));
        label
    }
}
