//! What the library leaves until the whole program is known. Above all: a read may meet the end or
//! junk only where a handler of the user's may catch that. Elsewhere it takes no extra input.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::world::{Unsettled, runtime, string};
use super::{Lowerer, boolean, just};
use crate::anf::*;
use crate::ml::types::Data;
use crate::ml::world::Operation;
use crate::source::Span;

/// The exceptions with which input, output and allocation fail.
const FAILURES: [&str; 6] =
    ["End_of_file", "Failure", "Sys_error", "Scan_failure", "Invalid_argument", "Out_of_memory"];

impl Lowerer<'_> {
    pub(super) fn settle(&mut self) {
        let Unsettled { questions, reads, handlers } = std::mem::take(&mut self.unsettled);
        if questions.is_empty() && reads.is_empty() {
            return;
        }
        let mut top = std::mem::take(&mut self.program.top);
        let mut entries = std::mem::take(&mut self.program.entries);
        let mut calls = Calls::default();
        calls.steps(&mut top, None);
        entries.iter_mut().for_each(|entry| calls.block(&mut entry.body, None));
        let guarded = FAILURES.map(|name| {
            let own = self.exception_named(name);
            let catches = |handler: &Var| match (calls.catches.get(handler), own) {
                (Some(Some(caught)), Some(own)) => caught.contains(&own),
                (caught, _) => caught == Some(&None),
            };
            (name, calls.reach(handlers.iter().copied().filter(catches).collect()))
        });
        let mut settler = Settler {
            questions: questions.into_iter().collect(),
            reads: reads.into_iter().collect(),
            guarded: guarded.into_iter().collect(),
            answers: FxHashMap::default(),
            lowerer: self,
        };
        settler.steps(&mut top, Scope::default());
        entries.iter_mut().for_each(|entry| settler.block(&mut entry.body, Scope::default()));
        (self.program.top, self.program.entries) = (top, entries);
    }

    /// The library's exception of this name, which may have its module in front.
    fn exception_named(&self, name: &str) -> Option<usize> {
        let all = &self.typed.types.data(Data::EXN).constructors;
        all.iter().position(|it| it.name == name || it.name.strip_prefix("Scanf.") == Some(name))
    }
}

/// Who calls whom. A function is known by its variable, and the body of a `try` by its exception's.
#[derive(Default)]
struct Calls {
    /// What each applies or enters, and to how many arguments.
    callees: FxHashMap<Var, Vec<(Var, usize)>>,
    arities: FxHashMap<Var, usize>,
    aliases: FxHashMap<Var, Var>,
    catches: FxHashMap<Var, Option<Vec<usize>>>,
}

/// The code that may run under certain handlers.
struct Reach {
    known: FxHashSet<Var>,
    /// It calls a function that is not known, which may be any.
    has_every_function: bool,
}

impl Calls {
    fn steps(&mut self, steps: &mut [Step], within: Option<Var>) {
        for step in steps {
            match step {
                Step::Let {
                    var,
                    value: Expr::Atom(Atom::Var(same)) | Expr::Instance(same, _),
                    ..
                } => {
                    self.aliases.insert(*var, self.original(*same));
                }
                Step::Let { value, .. } => self.expr(value, within),
                Step::Functions(group) => {
                    for function in &mut Arc::make_mut(group).functions {
                        self.arities.insert(function.var, function.parameters.len());
                        self.block(&mut function.body, Some(function.var));
                    }
                }
            }
        }
    }

    fn block(&mut self, block: &mut Block, within: Option<Var>) {
        self.steps(&mut block.steps, within);
        self.expr(&mut block.tail, within);
    }

    fn expr(&mut self, expr: &mut Expr, within: Option<Var>) {
        let callee = match expr {
            Expr::Apply { function, arguments, .. } => {
                Some((self.original(*function), arguments.len()))
            }
            Expr::Try(handled) => {
                self.arities.insert(handled.exception, 0);
                self.catches.insert(handled.exception, handled.catches.clone());
                self.block(&mut handled.body, Some(handled.exception));
                Some((handled.exception, 0))
            }
            _ => None,
        };
        if let Some(within) = within {
            self.callees.entry(within).or_default().extend(callee);
        }
        branches(expr).into_iter().for_each(|block| self.block(block, within));
    }

    fn original(&self, var: Var) -> Var {
        self.aliases.get(&var).copied().unwrap_or(var)
    }

    fn reach(&self, mut pending: Vec<Var>) -> Reach {
        let mut reach = Reach { known: FxHashSet::default(), has_every_function: false };
        while let Some(caller) = pending.pop() {
            if reach.known.insert(caller) {
                for (callee, count) in self.callees.get(&caller).into_iter().flatten() {
                    reach.has_every_function |=
                        self.arities.get(callee).is_none_or(|it| it < count);
                    pending.push(*callee);
                }
            }
        }
        reach
    }
}

struct Settler<'l, 't> {
    lowerer: &'l mut Lowerer<'t>,
    questions: FxHashMap<Var, Operation>,
    reads: FxHashMap<InputId, Option<Rc<str>>>,
    guarded: FxHashMap<&'static str, Reach>,
    answers: FxHashMap<Var, bool>,
}

#[derive(Clone, Copy, Default)]
struct Scope {
    /// The innermost function or body of a `try`.
    innermost: Option<Var>,
    function: Option<Var>,
}

impl Settler<'_, '_> {
    fn steps(&mut self, steps: &mut [Step], scope: Scope) {
        for step in steps {
            match step {
                Step::Let { var, value, span } => {
                    if let Some(answer) = self.answer(*var, scope) {
                        self.answers.insert(*var, answer);
                        *value = Expr::Atom(boolean(answer));
                    }
                    self.expr(value, scope, *span);
                }
                Step::Functions(group) => {
                    for Function { var, body, .. } in &mut Arc::make_mut(group).functions {
                        self.block(body, Scope { innermost: Some(*var), function: Some(*var) });
                    }
                }
            }
        }
    }

    fn block(&mut self, block: &mut Block, scope: Scope) {
        self.steps(&mut block.steps, scope);
        self.expr(&mut block.tail, scope, block.tail_span);
    }

    fn expr(&mut self, expr: &mut Expr, scope: Scope, span: Span) {
        match expr {
            Expr::If(Atom::Var(condition), yes, no)
                if let Some(answer) = self.answers.get(condition) =>
            {
                let taken = if *answer { yes } else { no };
                *expr = Expr::Block(std::mem::replace(taken, just(Atom::UNIT, span)));
            }
            Expr::Input(site, _) => return self.read(*site, expr, scope, span),
            Expr::Try(handled) => {
                self.block(
                    &mut handled.body,
                    Scope { innermost: Some(handled.exception), ..scope },
                );
            }
            _ => {}
        }
        branches(expr).into_iter().for_each(|block| self.block(block, scope));
    }

    fn answer(&self, question: Var, scope: Scope) -> Option<bool> {
        let program = &self.lowerer.program;
        match self.questions.get(&question)? {
            Operation::Handled(exception) => Some(self.is_handled(exception, scope)),
            Operation::Uses(value) if &**value == "%read" => Some(!self.reads.is_empty()),
            Operation::Uses(value) => Some(program.variables.iter().any(|variable| {
                let name = variable.name.as_deref().and_then(|name| name.rsplit('.').next());
                name == Some(value) && !program.sources.is_users(variable.span)
            })),
            _ => None,
        }
    }

    fn is_handled(&self, exception: &str, scope: Scope) -> bool {
        self.guarded.get(exception).is_some_and(|reach| {
            reach.has_every_function && scope.function.is_some()
                || scope.innermost.is_some_and(|innermost| reach.known.contains(&innermost))
        })
    }

    /// Puts the failures that are handled here in front of `read_int` or one of its kin.
    fn read(&mut self, site: InputId, read: &mut Expr, scope: Scope, span: Span) {
        let Some(parser) = self.reads.get(&site) else { return };
        let failures = [
            Some(("Sys_error", vec![string("")])),
            Some(("End_of_file", Vec::new())),
            parser.as_ref().map(|parser| ("Failure", vec![string(parser)])),
        ];
        let failures = failures.into_iter().flatten();
        let failures: Vec<_> = failures.filter(|(name, _)| self.is_handled(name, scope)).collect();
        if !failures.is_empty() {
            let value = std::mem::replace(read, Expr::Exit);
            *read = Expr::Block(self.lowerer.block(span, |lowerer| {
                failures
                    .into_iter()
                    .for_each(|(name, fields)| lowerer.may_fail(site, name, fields));
                value
            }));
        }
    }
}

impl Lowerer<'_> {
    fn may_fail(&mut self, site: InputId, exception: &str, mut fields: Vec<Atom>) {
        let InputSite { name, span, .. } = self.program.input(site).clone();
        // A proof covers a `Sys_error`, with any message, but no counterexample has one.
        let choice = if exception == "Sys_error" {
            let message = runtime("identity", fields, Type::String);
            fields = vec![self.let_atom(message, Type::String, span)];
            runtime("identity", vec![boolean(false)], Type::Bool)
        } else {
            let name = format!("{name} raises {exception}");
            self.input(InputKind::Result, &name, Type::Bool, Contract::Any, span)
        };
        let choice = self.let_atom(choice, Type::Bool, span);
        let failure = self.block(span, |this| {
            let ty = Type::Data(this.data(Data::EXN, span), Default::default());
            let constructor = this.predefined(exception);
            let value =
                this.let_atom(Expr::Construct { ty: ty.clone(), constructor, fields }, ty, span);
            this.raise(value, Some(exception.to_owned()), CheckKind::Assumed, span)
        });
        self.perform(Expr::If(choice, failure, just(Atom::UNIT, span)), span);
    }
}

/// The blocks of an expression, but for the body of a `try`.
fn branches(expr: &mut Expr) -> Vec<&mut Block> {
    match expr {
        Expr::Block(block) => vec![block],
        Expr::If(_, yes, no) => vec![yes, no],
        Expr::Match { arms, default, .. } => {
            arms.iter_mut().map(|arm| &mut arm.body).chain(default).collect()
        }
        Expr::Try(handled) => vec![&mut handled.success, &mut handled.handler],
        _ => Vec::new(),
    }
}
