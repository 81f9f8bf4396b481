//! Initialisers, with their designators and left-out braces resolved.

use std::collections::BTreeMap;

use lang_c::ast;
use lang_c::span::Node;

use super::Elaborator;
use super::specifier::array_type;
use crate::anf::IntKind;
use crate::c::tree::{Expr, Initializer, VariableId};
use crate::c::types::{Length, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

/// A position in an aggregate: each enclosing aggregate, outermost first, and the part of it.
type Cursor = Vec<(Type, u64)>;

impl Elaborator<'_> {
    /// Also gives an array of unknown length its length.
    pub(super) fn initialise(
        &mut self,
        variable: VariableId,
        syntax: &Node<ast::Initializer>,
    ) -> Fallible<Initializer> {
        let (ty, span) = (self.unit.variable(variable).ty.clone(), self.span(syntax));
        let initializer = self.initializer(&ty, syntax)?;
        self.unit.variables[variable.index()].ty = completed(ty, &initializer, span)?;
        Ok(initializer)
    }

    fn initializer(&mut self, ty: &Type, syntax: &Node<ast::Initializer>) -> Fallible<Initializer> {
        match &syntax.node {
            ast::Initializer::List(items) => self.list(ty, items, self.span(syntax)),
            ast::Initializer::Expression(expression) => match self.characters(ty, expression)? {
                Some(characters) => Ok(characters),
                None => {
                    let value = self.value(expression)?;
                    Ok(Initializer::Value(self.convert(value, ty)?))
                }
            },
        }
    }

    /// The elements of `ty`, if it is an array of characters and the expression is a string.
    fn characters(
        &self,
        ty: &Type,
        syntax: &Node<ast::Expression>,
    ) -> Fallible<Option<Initializer>> {
        let (Type::Array(element, length), Some(text)) = (ty, self.string(syntax)?) else {
            return Ok(None);
        };
        let Type::Int(kind @ IntKind { bits: 8, .. }) = **element else { return Ok(None) };
        let most = if let Length::Fixed(length) = length { *length } else { u64::MAX };
        Ok(Some(string_initializer(&text, kind, most, self.span(syntax))))
    }

    pub(super) fn list(
        &mut self,
        ty: &Type,
        items: &[Node<ast::InitializerListItem>],
        span: Span,
    ) -> Fallible<Initializer> {
        if let Some(what) = self.unit.structs.obstacle(ty) {
            return unsupported(span, what);
        }
        if let [only] = items
            && only.node.designation.is_empty()
        {
            if !is_aggregate(ty) {
                return self.initializer(ty, &only.node.initializer);
            }
            if let ast::Initializer::Expression(expression) = &only.node.initializer.node
                && let Some(characters) = self.characters(ty, expression)?
            {
                return Ok(characters);
            }
        }
        let mut whole = Initializer::Parts(BTreeMap::new());
        let mut cursor = vec![(ty.clone(), 0)];
        for item in items {
            let span = self.span(item);
            if !item.node.designation.is_empty() {
                cursor = self.designated(ty, &item.node.designation)?;
            }
            let part = self.part(&mut cursor, &item.node.initializer, span)?;
            let mut target = &mut whole;
            for (_, position) in &cursor {
                let Initializer::Parts(parts) = target else {
                    return unsupported(span, "overriding a part of a struct that was given whole");
                };
                target = parts.entry(*position).or_insert(Initializer::Parts(BTreeMap::new()));
            }
            *target = part;
            self.advance(&mut cursor);
        }
        Ok(whole)
    }

    /// Reads one item, moving the cursor inwards over any braces that were left out.
    fn part(
        &mut self,
        cursor: &mut Cursor,
        syntax: &Node<ast::Initializer>,
        span: Span,
    ) -> Fallible<Initializer> {
        let mut ty = self.at_cursor(cursor, span)?;
        let ast::Initializer::Expression(expression) = &syntax.node else {
            return self.initializer(&ty, syntax);
        };
        let value = self.value(expression)?;
        while is_aggregate(&ty) && ty != value.ty {
            if let Some(characters) = self.characters(&ty, expression)? {
                return Ok(characters);
            }
            cursor.push((ty, 0));
            ty = self.at_cursor(cursor, span)?;
        }
        Ok(Initializer::Value(self.convert(value, &ty)?))
    }

    fn designated(&mut self, whole: &Type, list: &[Node<ast::Designator>]) -> Fallible<Cursor> {
        let mut cursor = Vec::new();
        let mut ty = whole.clone();
        for designator in list {
            let span = self.span(designator);
            match (&designator.node, &ty) {
                (ast::Designator::Index(index), Type::Array(..)) => {
                    cursor.push((ty, u64::try_from(self.constant(index)?).unwrap_or(u64::MAX)));
                }
                (ast::Designator::Member(name), _) => {
                    for (position, inner) in self.member_path(&ty, name)? {
                        cursor.push((std::mem::replace(&mut ty, inner), position as u64));
                    }
                }
                (ast::Designator::Range(_), _) => {
                    return unsupported(span, "ranges in initialisers");
                }
                _ => return invalid(span, "only an array has elements"),
            }
            ty = self.at_cursor(&cursor, span)?;
        }
        Ok(cursor)
    }

    fn at_cursor(&self, cursor: &Cursor, span: Span) -> Fallible<Type> {
        match cursor.last().and_then(|(ty, position)| self.part_type(ty, *position)) {
            Some(ty) => Ok(ty),
            None => invalid(span, "the object has no room for this initialiser"),
        }
    }

    fn advance(&self, cursor: &mut Cursor) {
        while let Some((ty, position)) = cursor.pop() {
            if cursor.is_empty() || self.part_type(&ty, position + 1).is_some() {
                return cursor.push((ty, position + 1));
            }
        }
    }

    fn part_type(&self, whole: &Type, position: u64) -> Option<Type> {
        match whole {
            Type::Array(element, Length::Fixed(length)) => {
                (position < *length).then(|| Type::clone(element))
            }
            Type::Array(element, Length::Unknown) => {
                (position < u64::MAX).then(|| Type::clone(element))
            }
            Type::Struct(id) => {
                Some(self.unit.structs.members(*id).get(position as usize)?.ty.clone())
            }
            _ => None,
        }
    }
}

fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Array(..) | Type::Struct(_))
}

/// The type of an object, once its initialiser has given it any length that it lacked.
pub fn completed(ty: Type, initializer: &Initializer, span: Span) -> Fallible<Type> {
    match (&ty, initializer) {
        (Type::Array(element, Length::Unknown), Initializer::Parts(parts)) => {
            let length = parts.last_key_value().map_or(0, |(last, _)| last + 1);
            array_type(Type::clone(element), Length::Fixed(length), span)
        }
        _ => Ok(ty),
    }
}

/// The text and its final zero, or the first `most` of those.
pub fn string_initializer(text: &[u8], kind: IntKind, most: u64, span: Span) -> Initializer {
    let element = |byte: &u8| Expr::int(kind.wrap((*byte).into()), Type::Int(kind), span);
    Initializer::Parts(
        (0..most).zip(text.iter().chain(&[0]).map(element).map(Initializer::Value)).collect(),
    )
}
