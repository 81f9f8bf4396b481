//! Expressions that name objects: members, elements, targets of pointers, and literals.

use std::rc::Rc;

use lang_c::ast;
use lang_c::span::Node;

use super::Elaborator;
use super::expression::Operand;
use super::initializer::{completed, string_initializer};
use super::operator::Operator;
use crate::anf::Arithmetic;
use crate::c::tree::*;
use crate::c::types::{CHAR, Length, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn variable_place(&self, id: VariableId, span: Span) -> Place {
        Place { kind: PlaceKind::Variable(id), ty: self.unit.variable(id).ty.clone(), span }
    }

    pub(super) fn string_object(&mut self, text: &[u8], span: Span) -> Operand {
        let ty = Type::Array(Rc::new(Type::Int(CHAR)), Length::Fixed(text.len() as u64 + 1));
        self.static_object(ty, string_initializer(text, CHAR, u64::MAX, span), true, span)
    }

    fn static_object(
        &mut self,
        ty: Type,
        start: Initializer,
        read_only: bool,
        span: Span,
    ) -> Operand {
        let duration = Duration::Static(Ok(Some(start)));
        let id = self.add_variable(Variable { name: None, ty, span, read_only, duration });
        self.note_use(Symbol::Variable(id));
        Operand::Place(self.variable_place(id, span))
    }

    pub(super) fn compound_literal(
        &mut self,
        syntax: &ast::CompoundLiteral,
        span: Span,
    ) -> Fallible<Operand> {
        let named = self.type_name(&syntax.type_name)?;
        let id = VariableId::new(self.unit.variables.len());
        let (outer, is_static) = (self.owner, matches!(self.owner, Some(Symbol::Variable(_))));
        let duration = Duration::Automatic { alive: 0..0, outermost: false };
        self.add_variable(Variable {
            name: None,
            ty: named.ty.clone(),
            span,
            read_only: named.read_only,
            duration,
        });
        if is_static {
            self.note_use(Symbol::Variable(id));
            self.owner = Some(Symbol::Variable(id));
        }
        let initializer = self.list(&named.ty, &syntax.initializer_list, span)?;
        self.owner = outer;
        let variable = &mut self.unit.variables[id.index()];
        variable.ty = completed(named.ty, &initializer, span)?;
        if is_static {
            variable.duration = Duration::Static(Ok(Some(initializer)));
            return Ok(Operand::Place(self.variable_place(id, span)));
        }
        Ok(Operand::Place(Place {
            kind: PlaceKind::Literal(id, initializer),
            ty: variable.ty.clone(),
            span,
        }))
    }

    pub(super) fn member(
        &mut self,
        syntax: &ast::MemberExpression,
        span: Span,
    ) -> Fallible<Operand> {
        let mut place = match (&syntax.operator.node, self.operand(&syntax.expression)?) {
            (ast::MemberOperator::Direct, Operand::Place(place)) => place,
            (ast::MemberOperator::Direct, Operand::Value(value)) => {
                let (ty, holder) = (value.ty.clone(), self.hidden_variable(value.ty.clone(), span));
                Place { kind: PlaceKind::Literal(holder, Initializer::Value(value)), ty, span }
            }
            (ast::MemberOperator::Indirect, pointer) => {
                self.target(self.use_as_value(pointer)?, None, span)?
            }
        };
        for (position, ty) in self.member_path(&place.ty, &syntax.identifier)? {
            place = Place { kind: PlaceKind::Member(Box::new(place), position), ty, span };
        }
        Ok(Operand::Place(place))
    }

    /// The way to a member through anonymous structs: at each step, a position and its type.
    pub(super) fn member_path(
        &self,
        ty: &Type,
        name: &Node<ast::Identifier>,
    ) -> Fallible<Vec<(usize, Type)>> {
        let (span, name) = (self.span(name), &name.node.name);
        if let Some(what) = self.unit.structs.obstacle(ty) {
            return unsupported(span, what);
        }
        let missing = || invalid(span, format!("`{}` has no member `{name}`", self.show(ty)));
        self.find_member(ty, name).map_or_else(missing, Ok)
    }

    fn find_member(&self, ty: &Type, name: &str) -> Option<Vec<(usize, Type)>> {
        let Type::Struct(id) = ty else { return None };
        self.unit.structs.members(*id).iter().enumerate().find_map(|(position, member)| {
            let rest = match &member.name {
                Some(own) => (own == name).then(Vec::new)?,
                None => self.find_member(&member.ty, name)?,
            };
            Some([vec![(position, member.ty.clone())], rest].concat())
        })
    }

    /// `*pointer` or `pointer[index]`. An array that is named keeps its own bound.
    pub(super) fn target(&self, pointer: Expr, index: Option<Expr>, span: Span) -> Fallible<Place> {
        let Some(ty) = pointer.ty.target().cloned() else {
            return invalid(
                pointer.span,
                format!("expected a pointer or an array, not `{}`", self.show(&pointer.ty)),
            );
        };
        let zero = || Expr::int(0, Type::INT, span);
        let kind = match (pointer.kind, index) {
            (ExprKind::Address(array), index) if array.ty != ty => {
                PlaceKind::Element(array, index.unwrap_or_else(zero))
            }
            (ExprKind::Address(place), None) => return Ok(*place),
            (ExprKind::Offset(operands), None) => {
                let [pointer, index] = *operands;
                return self.target(pointer, Some(index), span);
            }
            (kind, index) => PlaceKind::Target(
                Expr { kind, ..pointer },
                index.filter(|index| index.as_int() != Some(0)).map(Box::new),
            ),
        };
        Ok(Place { kind, ty, span })
    }

    pub(super) fn address(&self, place: Place, span: Span) -> Fallible<Expr> {
        let ty = place.ty.clone().pointer();
        let (pointer, index) = match place.kind {
            PlaceKind::Target(pointer, None) => return Ok(pointer),
            PlaceKind::Target(pointer, Some(index)) => (pointer, *index),
            PlaceKind::Element(array, index) => {
                (Expr::new(ExprKind::Address(array), ty, span), index)
            }
            _ => return Ok(Expr::new(ExprKind::Address(Box::new(place)), ty, span)),
        };
        self.apply(Operator::Arithmetic(Arithmetic::Add), pointer, index, span)
    }
}
