//! Which types of a `let` are generalised, and how the core gives its variables several types.
//!
//! In the core only a function can be polymorphic, and it calls itself at its own type. A pure
//! value becomes a function that is called at each use. Any other polymorphism is erased: the core
//! has the variable at one type, and each use casts it.

use std::rc::Rc;

use super::Typer;
use super::definition::{Place, Typed};
use crate::ml::Outcome;
use crate::ml::typed::*;
use crate::ml::types::Ty;
use crate::source::Span;

/// The type arguments with which a variable has been used.
pub struct Uses {
    /// The level of its definition, unless that is still being typed.
    level: Option<u32>,
    instances: Vec<Vec<Ty>>,
}

impl Typer<'_> {
    /// Adds the statements for the bindings to the output.
    pub(super) fn generalise(
        &mut self,
        recursive: bool,
        all: Vec<Typed>,
        place: Place,
    ) -> Outcome<()> {
        let (functions, values): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|it| recursive && it.is_function);
        let is_recursive = functions.iter().any(|it| it.recurs);
        // `let rec` builds its blocks last, in their order, after all that it has to compute.
        let has_cycle = values.iter().any(|it| it.recurs);
        let is_late = |it: &Typed| recursive && is_block(&it.value);
        let (cyclic, mut values): (Vec<_>, Vec<_>) =
            values.into_iter().partition(|it| it.recurs || has_cycle && is_late(it));
        values.sort_by_key(is_late);
        for Typed { pattern, value, .. } in values.iter().chain(&cyclic) {
            if !self.is_value(value, false) {
                let consumed = self.types().consumed(pattern.ty);
                self.types().keep_at(self.here.level, &consumed);
            }
        }
        // A function of the group has used a value at that value's own type.
        for Typed { pattern, .. } in values.iter().filter(|_| recursive) {
            if !functions.is_empty() || !cyclic.is_empty() {
                self.types()
                    .keep_at(self.here.level, &self.generalisable(&[pattern.ty], pattern.span)?);
            }
        }
        for Typed { pattern, value, .. } in values {
            let statement = self.value_statement(pattern, value, place)?;
            self.output.statements.push(statement);
        }
        let named = |all: Vec<Typed>| -> Vec<_> {
            all.into_iter().filter_map(|it| Some((it.pattern.as_variable()?, it.value))).collect()
        };
        let (functions, cyclic) = (named(functions), named(cyclic));
        if !cyclic.is_empty() {
            let binders: Vec<_> = functions.iter().chain(&cyclic).map(|(it, _)| *it).collect();
            self.generalise_by_erasure(&binders)?;
            let group = Group { recursive: is_recursive, parameters: Rc::default(), functions };
            self.output.statements.push(Statement::Cyclic(Rc::new(group), cyclic));
        } else if !functions.is_empty() {
            let group = self.group(is_recursive, functions)?;
            self.output.statements.push(group);
        }
        Ok(())
    }

    fn value_statement(
        &mut self,
        pattern: Pattern,
        value: Expr,
        place: Place,
    ) -> Outcome<Statement> {
        let span = pattern.span;
        // Only what is used of the library's top level is computed.
        let is_lazy = !self.here.file.is_users
            && place != Place::Block
            && !matches!(value.kind, Kind::Literal(_));
        if let Some(binder) = pattern.as_variable()
            && self.is_value(&value, true)
            && (is_lazy
                || matches!(value.kind, Kind::Function(_))
                || !self.generalisable(&[pattern.ty], span)?.is_empty())
        {
            return self.group(false, vec![(binder, value)]);
        }
        self.generalise_by_erasure(&pattern.binders())?;
        Ok(Statement::Value(pattern, value, span))
    }

    fn generalisable(&self, types: &[Ty], place: Span) -> Outcome<Vec<Ty>> {
        self.types().generalisable(types, self.here.level, place)
    }

    fn group(&mut self, recursive: bool, functions: Vec<(Binder, Expr)>) -> Outcome<Statement> {
        let infos = functions.iter().map(|(binder, _)| self.program.binder(*binder));
        let types: Vec<_> = infos.map(|info| info.ty).collect();
        let place = self.program.binder(functions[0].0).span;
        let parameters: Rc<[Ty]> = self.generalisable(&types, place)?.into();
        for (binder, _) in &functions {
            self.binder_mut(*binder).parameters = parameters.clone();
        }
        Ok(Statement::Functions(Rc::new(Group { recursive, parameters, functions })))
    }

    fn generalise_by_erasure(&mut self, binders: &[Binder]) -> Outcome<()> {
        for binder in binders {
            let info = self.program.binder(*binder);
            let parameters = self.generalisable(&[info.ty], info.span)?;
            if !parameters.is_empty() {
                let uses = Uses { level: Some(self.here.level), instances: Vec::new() };
                self.watched.insert(*binder, uses);
                self.binder_mut(*binder).parameters = parameters.into();
            }
        }
        Ok(())
    }

    /// Makes these unknowns opaque types of the core.
    pub(super) fn erase(&mut self, unknowns: &[Ty]) {
        let types = &self.program.types;
        self.program.erased.extend(unknowns.iter().map(|ty| (types.root(*ty), None)));
    }

    pub(super) fn watch_recursion(&mut self, binder: Binder) {
        self.watched.insert(binder, Uses { level: None, instances: Vec::new() });
    }

    /// Says whether the use is within the variable's own `let rec`.
    pub(super) fn note_use(&mut self, binder: Binder, instance: &[Ty]) -> bool {
        let Some(uses) = self.watched.get_mut(&binder) else { return false };
        uses.instances.push(instance.to_vec());
        uses.level.is_none()
    }

    /// Erases each parameter for which a recursive call has another type than `own`.
    pub(super) fn erase_if_it_varies(&mut self, binder: Binder, own: &[Ty]) {
        let Some(Uses { instances, .. }) = self.watched.remove(&binder) else { return };
        let parameters = self.program.binder(binder).parameters.clone();
        for (at, (parameter, own)) in parameters.iter().zip(own).enumerate() {
            if !instances.iter().all(|instance| self.types().are_equal(instance[at], *own)) {
                self.erase(&[*parameter]);
            }
        }
    }

    /// Nothing need be erased of a variable that the whole program uses at one type.
    pub(super) fn settle_uses(&mut self) {
        let types = &self.program.types;
        let erased = std::mem::take(&mut self.program.erased);
        let mut erased: rustc_hash::FxHashMap<_, _> =
            erased.into_keys().map(|ty| (types.root(ty), None)).collect();
        let mut watched: Vec<_> = self.watched.drain().collect();
        watched.sort_by_key(|(binder, _)| *binder);
        for (binder, Uses { level, instances }) in watched {
            let parameters = self.program.binders[binder.index()].parameters.iter();
            for (at, parameter) in parameters.enumerate() {
                for used in instances.iter().map(|instance| instance[at]) {
                    let is_known_there = types.parts(&[used]).is_some_and(|parts| {
                        parts.iter().all(|part| !types.is_deeper(*part, level.unwrap_or_default()))
                    });
                    let chosen = erased.entry(types.root(*parameter)).or_insert(Some(used));
                    *chosen =
                        chosen.filter(|first| is_known_there && types.are_equal(*first, used));
                }
            }
        }
        self.program.erased = erased;
    }

    /// Whether OCaml's value restriction lets it be polymorphic. If it must be `pure` too, computing
    /// it again at each use would make no difference.
    pub(super) fn is_value(&self, expr: &Expr, pure: bool) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_value(part, pure));
        match &expr.kind {
            Kind::Literal(_)
            | Kind::Variable(..)
            | Kind::Function(_)
            | Kind::Format(_)
            | Kind::Foreign(_) => true,
            Kind::Intrinsic(intrinsic) => intrinsic.arity > 0 || !pure,
            Kind::Cast(inner) => self.is_value(inner, pure),
            Kind::Tuple(parts, _) | Kind::Construct(_, parts) | Kind::List(parts) => all(parts),
            Kind::Array(parts) => parts.is_empty(),
            Kind::Record(base, fields) => {
                !self.has_mutable_field(expr.ty)
                    && fields
                        .iter()
                        .flatten()
                        .chain(base.as_deref())
                        .all(|it| self.is_value(it, pure))
            }
            Kind::Field(record, _) => {
                !(pure && self.has_mutable_field(record.ty)) && self.is_value(record, pure)
            }
            Kind::If(parts) => all(&parts[usize::from(!pure)..]),
            Kind::Match(.., handlers) if !pure && handlers.is_empty() => {
                expr.parts().into_iter().all(|part| self.is_value(part, pure))
            }
            Kind::Apply(function, arguments) if let Kind::Variable(binder, _) = function.kind => {
                // `lazy e`, whose argument is `e` or `fun () -> e`.
                let is_value = |it: &Expr| match it.kind {
                    Kind::Function(_) if it.span == expr.span => {
                        it.parts().into_iter().all(|body| self.is_value(body, pure))
                    }
                    _ => self.is_value(it, pure),
                };
                !pure
                    && self.program.binder(binder).name.starts_with("CamlinternalLazy.")
                    && function.span == expr.span
                    && arguments.iter().all(is_value)
            }
            Kind::Assert(test, _) => !pure && self.is_value(test, pure),
            Kind::Block(statements, last) => {
                self.is_value(last, pure)
                    && statements.iter().all(|statement| match statement {
                        Statement::Functions(_) => true,
                        Statement::Value(pattern, value, _) if pure => {
                            pattern.as_variable().is_some() && self.is_value(value, pure)
                        }
                        Statement::Value(pattern, ..) if pattern.is_any() => true,
                        _ => {
                            !pure
                                && statement.values().into_iter().all(|it| self.is_value(it, pure))
                        }
                    })
            }
            _ => false,
        }
    }

    fn has_mutable_field(&self, ty: Ty) -> bool {
        let data = self.types().as_data(ty);
        data.is_some_and(|data| self.types().data(data).fields().any(|field| field.mutable))
    }
}

/// Whether the compiler knows the size of the value before it is computed.
fn is_block(value: &Expr) -> bool {
    match &value.kind {
        Kind::Cast(last) | Kind::Block(_, last) => is_block(last),
        Kind::Construct(_, parts) | Kind::List(parts) | Kind::Array(parts) => !parts.is_empty(),
        Kind::Apply(function, _) => {
            matches!(&function.kind, Kind::Intrinsic(it) if &*it.name == "ref")
        }
        kind => matches!(kind, Kind::Tuple(..) | Kind::Record(..) | Kind::Function(_)),
    }
}
