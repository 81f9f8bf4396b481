//! The names in the user's file with their types, for whatever shows a type on hover.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::anf::{Atom, Block, Expr, Notation, Program, Role, Step, Type, Var};
use crate::source::{FileId, Span};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline {
    /// In the order of the text.
    pub binders: Vec<Binder>,
    /// Each expression that mentions a variable directly, and the place where that is bound.
    uses: Vec<(Span, Span)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binder {
    /// The name, or the head of a loop.
    pub span: Span,
    pub name: String,
    /// Without refinements. A loop and a C function have none.
    plain: Option<String>,
    /// One for each different copy.
    refined: Vec<String>,
    /// The function that it is a parameter of.
    owner: Option<Span>,
}

impl Outline {
    pub fn of(program: &Program) -> Outline {
        let mut walk = Walk { program, binders: BTreeMap::new(), uses: Vec::new(), around: None };
        walk.steps(&program.top);
        // A functor that the file does not apply is only in its entries.
        let functors = program.entries.iter().filter(|entry| entry.functor.is_some());
        functors.for_each(|entry| walk.steps(&entry.body.steps));
        let Walk { binders, mut uses, .. } = walk;
        uses.retain(|(_, bound)| binders.contains_key(bound));
        Outline { binders: binders.into_values().collect(), uses }
    }

    /// Gives a definition or a loop its refinement type, and each parameter its part of that.
    pub fn refine(&mut self, name: &str, ty: &str, span: Span) {
        if span.file != FileId(0) {
            return;
        }
        let position = self.position(span).unwrap_or_else(|position| {
            let binder =
                Binder { span, name: name.into(), plain: None, refined: vec![], owner: None };
            self.binders.insert(position, binder);
            position
        });
        let binder = &mut self.binders[position];
        // Each application of a functor has a copy of the definition, under its own name.
        if binder.name != name && binder.plain.is_some() {
            binder.name = unqualified(&binder.name).to_owned();
        }
        binder.add(ty);
        for parameter in self.binders.iter_mut().filter(|binder| binder.owner == Some(span)) {
            refinement_of(&parameter.name, ty).into_iter().for_each(|ty| parameter.add(ty));
        }
    }

    /// What is bound at this offset, or what the word there refers to.
    pub fn at(&self, offset: u32, word: &str) -> Option<&Binder> {
        let covers = |span: Span| span.start <= offset && offset < span.end;
        let uses = self.uses.iter().filter(|(span, _)| covers(*span));
        let uses =
            uses.filter_map(|(span, to)| Some((*span, &self.binders[self.position(*to).ok()?])));
        let bound = self.binders.iter().map(|binder| (binder.span, binder));
        let candidates = bound
            .filter(|(span, _)| covers(*span))
            .chain(uses.filter(|(_, it)| unqualified(&it.name) == word));
        candidates.min_by_key(|(span, _)| span.end - span.start).map(|(_, binder)| binder)
    }

    fn position(&self, span: Span) -> Result<usize, usize> {
        self.binders.binary_search_by_key(&span, |binder| binder.span)
    }
}

impl Binder {
    fn add(&mut self, ty: &str) {
        if !self.refined.iter().any(|known| known == ty) {
            self.refined.push(ty.to_owned());
        }
    }

    /// `name : type`, on a line for each type. It is empty if no type is known.
    pub fn text(&self) -> String {
        let types = if self.refined.is_empty() { self.plain.as_slice() } else { &self.refined };
        types.iter().map(|ty| format!("{} : {ty}", self.name)).collect::<Vec<_>>().join("\n")
    }
}

/// `f` for `M.f`.
fn unqualified(name: &str) -> &str {
    match name.split_once('.') {
        Some((_, rest)) if name.starts_with(char::is_uppercase) => unqualified(rest),
        _ => name,
    }
}

/// The `{v:int | ..}` that follows `name:` in a function's type.
fn refinement_of<'t>(name: &str, ty: &'t str) -> Option<&'t str> {
    let mut depth = 0;
    let mut parts = ty.split(" -> ").filter(|part| {
        let is_outermost = depth == 0;
        depth += part.matches('(').count() as isize - part.matches(')').count() as isize;
        is_outermost
    });
    parts.find_map(|part| {
        let (names, refined) = part.split_at(part.find('{')?);
        let is_its = names.trim_start_matches('~').rsplit(':').nth(1) == Some(name);
        (is_its && refined.ends_with('}')).then_some(refined)
    })
}

struct Walk<'p> {
    program: &'p Program,
    binders: BTreeMap<Span, Binder>,
    uses: Vec<(Span, Span)>,
    /// The type of the top-level function around, which decides the letters of type variables.
    around: Option<&'p Type>,
}

impl<'p> Walk<'p> {
    fn steps(&mut self, steps: &'p [Step]) {
        for step in steps {
            match step {
                Step::Let { var, value, span } => {
                    self.bind(*var, None);
                    self.expr(value, *span);
                }
                Step::Functions(group) => {
                    for function in group.functions.iter().filter(|it| it.span.file == FileId(0)) {
                        let outer = self.around;
                        self.around.get_or_insert(&self.program.variable(function.var).ty);
                        if function.role != Role::Loop {
                            self.bind(function.var, None);
                        }
                        function
                            .parameters
                            .iter()
                            .for_each(|var| self.bind(*var, Some(function.span)));
                        self.block(&function.body);
                        self.around = outer;
                    }
                }
            }
        }
    }

    fn block(&mut self, block: &'p Block) {
        self.steps(&block.steps);
        self.expr(&block.tail, block.tail_span);
    }

    fn expr(&mut self, expr: &'p Expr, span: Span) {
        let one = std::slice::from_ref;
        let (var, atoms): (Option<Var>, &[Atom]) = match expr {
            Expr::Atom(atom) | Expr::Field(atom, _) | Expr::Assume(atom) => (None, one(atom)),
            Expr::Assert(atom, _) | Expr::Raise(atom, _) | Expr::Conform(atom, ..) => {
                (None, one(atom))
            }
            Expr::Primitive(_, atoms) | Expr::Tuple(atoms) => (None, atoms),
            Expr::Construct { fields, .. } => (None, fields),
            Expr::Instance(var, _) => (Some(*var), &[]),
            Expr::Apply { function, arguments, .. } => (Some(*function), arguments),
            Expr::Block(block) => return self.block(block),
            Expr::If(test, yes, no) => {
                [yes, no].into_iter().for_each(|block| self.block(block));
                (None, one(test))
            }
            Expr::Match { scrutinee, arms, default } => {
                arms.iter().flat_map(|arm| &arm.fields).for_each(|var| self.bind(*var, None));
                arms.iter().map(|arm| &arm.body).chain(default).for_each(|block| self.block(block));
                (Some(*scrutinee), &[])
            }
            Expr::Try(it) => {
                [it.result, it.exception].into_iter().for_each(|var| self.bind(var, None));
                return [&it.body, &it.success, &it.handler]
                    .into_iter()
                    .for_each(|it| self.block(it));
            }
            Expr::Fail(_)
            | Expr::Reraise(_)
            | Expr::Exit
            | Expr::Input(..)
            | Expr::Scramble(..) => return,
        };
        let variables =
            atoms.iter().filter_map(Atom::var).chain(var).map(|it| self.program.variable(it));
        let named = variables.filter(|variable| variable.name.is_some() && span.file == FileId(0));
        self.uses.extend(named.map(|variable| (span, variable.span)));
    }

    fn bind(&mut self, var: Var, owner: Option<Span>) {
        let variable = self.program.variable(var);
        let (span, written) = (variable.span, self.program.sources.text(variable.span));
        let is_written =
            |name: &&String| written.trim_matches(['(', ' ', ')']) == unqualified(name);
        let Some(name) = variable.name.as_ref().filter(is_written) else { return };
        if span.file != FileId(0) {
            return;
        }
        // The core's types for C's pointers and functions are not those that the user wrote.
        let is_faithful =
            self.program.notation == Notation::Ml || matches!(variable.ty, Type::Int(_));
        let types: Vec<&Type> = self.around.into_iter().chain([&variable.ty]).collect();
        let plain = self.program.types_text(&types).pop().filter(|_| is_faithful);
        let plain = plain.map(|text| self.program.in_source_terms(var, &text));
        self.binders.entry(span).or_insert(Binder {
            span,
            name: name.clone(),
            plain,
            refined: vec![],
            owner,
        });
    }
}
