//! Building data, and reading and writing its fields. A mutable field is a reference.

use std::sync::Arc;

use super::Lowerer;
use crate::anf::*;
use crate::ml::typed::{self, Order, Selector};
use crate::ml::types::Ty;
use crate::source::Span;

impl<'t> Lowerer<'t> {
    pub(super) fn construct(
        &mut self,
        selector: &Selector,
        fields: &'t [typed::Expr],
        ty: Ty,
        span: Span,
    ) -> Expr {
        let (values, ty) = (self.operands(fields, Order::RightToLeft), self.ty(ty, span));
        let Some(constructor) = self.position(selector, &ty) else { return Expr::Exit };
        let declared = self.fields(&ty, constructor);
        let fields =
            values.into_iter().zip(declared).map(|(value, (ty, _))| self.cast(value, &ty, span));
        let value = Expr::Construct { ty: ty.clone(), constructor, fields: fields.collect() };
        if !matches!(ty, Type::Data(data, _) if Some(data) == self.program.exceptions) {
            return value;
        }
        let exception = self.let_atom(value, ty, span);
        self.exceptions.extend(exception.var().map(|var| (var, constructor)));
        Expr::Atom(exception)
    }

    pub(super) fn record(
        &mut self,
        base: Option<&'t typed::Expr>,
        given: &'t [Option<typed::Expr>],
        ty: Ty,
        span: Span,
    ) -> Expr {
        let (base, ty) = (base.map(|base| self.atom(base)), self.ty(ty, span));
        let mut fields = Vec::new();
        for (at, (content, is_mutable)) in self.fields(&ty, 0).into_iter().enumerate().rev() {
            let value = match (&given[at], &base) {
                (Some(field), _) => self.atom(field),
                (None, Some(base)) => self.field(base.clone(), at, span),
                (None, None) => continue,
            };
            let value = self.cast(value, &content, span);
            fields.push(match is_mutable {
                true => {
                    self.primitive(Primitive::RefNew, &[value], Type::Ref(Arc::new(content)), span)
                }
                false => value,
            });
        }
        fields.reverse();
        match ty {
            Type::Ref(_) => Expr::Atom(fields.remove(0)),
            ty => Expr::Construct { ty, constructor: 0, fields },
        }
    }

    /// A component of a tuple, or what a record's field holds now, and its type.
    pub(super) fn read_field(&mut self, whole: Atom, at: usize, span: Span) -> (Expr, Type) {
        match self.fields(&self.type_of(&whole), 0).swap_remove(at) {
            (ty, true) => {
                (Expr::Primitive(Primitive::RefGet, vec![self.cell(whole, at, &ty, span)]), ty)
            }
            (ty, false) => (Expr::Field(whole, at), ty),
        }
    }

    pub(super) fn field(&mut self, whole: Atom, at: usize, span: Span) -> Atom {
        let (value, ty) = self.read_field(whole, at, span);
        self.let_atom(value, ty, span)
    }

    pub(super) fn set_field(&mut self, record: Atom, at: usize, value: Atom, span: Span) -> Expr {
        let (content, _) = self.fields(&self.type_of(&record), 0).swap_remove(at);
        let cell = self.cell(record, at, &content, span);
        Expr::Primitive(Primitive::RefSet, vec![cell, self.cast(value, &content, span)])
    }

    fn cell(&mut self, record: Atom, at: usize, content: &Type, span: Span) -> Atom {
        if let Type::Ref(_) = self.type_of(&record) {
            return record;
        }
        self.let_atom(Expr::Field(record, at), Type::Ref(Arc::new(content.clone())), span)
    }
}
