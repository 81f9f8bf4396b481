//! Types, from the specifiers and declarators that spell them.

use std::rc::Rc;

use lang_c::ast::{self, DerivedDeclarator, StorageClassSpecifier, TypeSpecifier};
use lang_c::span::Node;

use super::attribute::{LAYOUT, RETYPING};
use super::{Binding, Elaborator, Qualified, Scope};
use crate::anf::IntKind;
use crate::c::tree::{Builtin, Expr, ExprKind, Initializer, Statement};
use crate::c::types::{INT, LONG, Length, Member, SIZE, Signature, Struct, StructId, Type};
use crate::c::{Fallible, error, invalid, unsupported};
use crate::source::Span;

/// The most types that one type may be written with, and the most scalars in one struct.
const MAX_PARTS: usize = 4096;
/// The most elements of an array, in all its dimensions.
const MAX_ELEMENTS: u64 = 1 << 40;

/// The words before a declarator.
#[derive(Default)]
pub struct Specifiers<'s> {
    types: Vec<&'s Node<TypeSpecifier>>,
    qualifiers: Vec<&'s ast::TypeQualifier>,
    pub attributes: Vec<&'s ast::Attribute>,
    pub storage: Option<&'s StorageClassSpecifier>,
    pub never_returns: bool,
    aligned: bool,
}

impl<'s> Specifiers<'s> {
    pub fn of_declaration(list: &'s [Node<ast::DeclarationSpecifier>]) -> Self {
        use ast::DeclarationSpecifier::*;
        let mut all = Specifiers::default();
        for specifier in list {
            match &specifier.node {
                // With one thread, a thread's variable is an ordinary static one.
                StorageClass(class) if class.node == StorageClassSpecifier::ThreadLocal => {}
                StorageClass(class) => all.storage = Some(&class.node),
                TypeSpecifier(ty) => all.types.push(ty),
                TypeQualifier(qualifier) => all.qualifiers.push(&qualifier.node),
                Function(word) => {
                    all.never_returns |= word.node == ast::FunctionSpecifier::Noreturn
                }
                Alignment(_) => all.aligned = true,
                Extension(extensions) => all.attributes.extend(attributes(extensions)),
            }
        }
        all
    }

    fn of_type(list: &'s [Node<ast::SpecifierQualifier>]) -> Self {
        use ast::SpecifierQualifier::*;
        let mut all = Specifiers::default();
        for specifier in list {
            match &specifier.node {
                TypeSpecifier(ty) => all.types.push(ty),
                TypeQualifier(qualifier) => all.qualifiers.push(&qualifier.node),
                Extension(extensions) => all.attributes.extend(attributes(extensions)),
            }
        }
        all
    }

    fn changes_layout(&self) -> bool {
        self.aligned || self.attributes.iter().copied().any(changes_layout)
    }
}

pub fn attributes(list: &[Node<ast::Extension>]) -> impl Iterator<Item = &ast::Attribute> {
    list.iter().filter_map(|extension| match &extension.node {
        ast::Extension::Attribute(attribute) => Some(attribute),
        _ => None,
    })
}

pub fn attribute_name(attribute: &ast::Attribute) -> &str {
    attribute.name.node.trim_matches('_')
}

fn changes_layout(attribute: &ast::Attribute) -> bool {
    LAYOUT.iter().chain(&RETYPING).any(|name| *name == attribute_name(attribute))
}

pub fn declared_name(declarator: &ast::Declarator) -> Option<&Node<ast::Identifier>> {
    match &declarator.kind.node {
        ast::DeclaratorKind::Abstract => None,
        ast::DeclaratorKind::Identifier(name) => Some(name),
        ast::DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}

/// The steps from the specifiers' type to the declared one, in the order in which they apply.
pub fn derivations(declarator: &ast::Declarator) -> Vec<&Node<DerivedDeclarator>> {
    let is_prefix = |step: &&Node<_>| matches!(step.node, DerivedDeclarator::Pointer(_));
    let (mut steps, suffixes): (Vec<_>, Vec<_>) = declarator.derived.iter().partition(is_prefix);
    steps.extend(suffixes.into_iter().rev());
    if let ast::DeclaratorKind::Declarator(inner) = &declarator.kind.node {
        steps.extend(derivations(&inner.node));
    }
    steps
}

impl Elaborator<'_> {
    pub(super) fn type_name(&mut self, name: &Node<ast::TypeName>) -> Fallible<Qualified> {
        let base = self.base_type(&Specifiers::of_type(&name.node.specifiers))?;
        self.declared_type(base, name.node.declarator.as_ref())
    }

    pub(super) fn base_type(&mut self, specifiers: &Specifiers) -> Fallible<Qualified> {
        let mut read_only = specifiers.qualifiers.contains(&&ast::TypeQualifier::Const);
        let (mut bits, mut signed, mut longs) = (32, true, 0);
        let mut named = None;
        for specifier in &specifiers.types {
            match &specifier.node {
                TypeSpecifier::Char => bits = 8,
                TypeSpecifier::Short => bits = 16,
                TypeSpecifier::Long => (bits, longs) = (64, longs + 1),
                TypeSpecifier::Unsigned => signed = false,
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                _ if matches!(named, Some(Type::Unsupported(_))) => {}
                _ => {
                    let own = self.named_type(specifier, specifiers.changes_layout())?;
                    read_only |= own.read_only;
                    named = Some(own.ty);
                }
            }
        }
        let ty = match named {
            _ if specifiers.qualifiers.contains(&&ast::TypeQualifier::Atomic) => {
                Type::Unsupported("atomic types")
            }
            Some(Type::Double) if longs > 0 => Type::Unsupported("`long double` numbers"),
            Some(ty) => ty,
            None => Type::Int(IntKind { bits, signed }),
        };
        let ty = self.with_attributes(ty, specifiers.attributes.iter().copied());
        Ok(Qualified { ty, read_only })
    }

    pub(super) fn with_attributes<'s>(
        &mut self,
        ty: Type,
        attributes: impl Iterator<Item = &'s ast::Attribute>,
    ) -> Type {
        attributes.fold(ty, |ty, attribute| {
            self.heeded.insert(attribute.name.span.start);
            with_attribute(ty, attribute)
        })
    }

    fn named_type(&mut self, specifier: &Node<TypeSpecifier>, packed: bool) -> Fallible<Qualified> {
        let ty = match &specifier.node {
            TypeSpecifier::Void => Type::Void,
            TypeSpecifier::Bool => Type::Bool,
            TypeSpecifier::Float => Type::Float,
            TypeSpecifier::Double => Type::Double,
            TypeSpecifier::Complex => Type::Unsupported("complex numbers"),
            TypeSpecifier::Atomic(_) => Type::Unsupported("atomic types"),
            TypeSpecifier::Struct(definition) => self.struct_type(definition, packed)?,
            TypeSpecifier::Enum(definition) => self.enum_type(&definition.node, packed),
            TypeSpecifier::TypedefName(name) => match self.binding(&name.node.name) {
                Some(Binding::Typedef(qualified)) => {
                    let qualified = qualified.clone();
                    self.uses_realigned |= self.realigned.contains(&name.node.name);
                    return Ok(qualified);
                }
                Some(Binding::Faulty(fault)) => return Err(fault.clone()),
                _ => {
                    return invalid(self.span(name), format!("`{}` is not a type", name.node.name));
                }
            },
            TypeSpecifier::TypeOf(of) => match &of.node {
                ast::TypeOf::Expression(expression) => {
                    let (effects, ty) = self.type_of(expression)?;
                    self.statements.extend(effects);
                    ty
                }
                ast::TypeOf::Type(name) => return self.type_name(name),
            },
            _ => Type::Unsupported("`__int128` and the extended floating types"),
        };
        Ok(Qualified { ty, read_only: false })
    }

    /// Emits the statements that work out the lengths of variable-length arrays.
    pub(super) fn declared_type(
        &mut self,
        base: Qualified,
        declarator: Option<&Node<ast::Declarator>>,
    ) -> Fallible<Qualified> {
        let Some(declarator) = declarator else { return Ok(base) };
        let mut declared = self.derive(base, &derivations(&declarator.node))?;
        declared.ty = self.with_attributes(declared.ty, attributes(&declarator.node.extensions));
        Ok(declared)
    }

    pub(super) fn derive(
        &mut self,
        base: Qualified,
        steps: &[&Node<DerivedDeclarator>],
    ) -> Fallible<Qualified> {
        let Qualified { mut ty, mut read_only } = base;
        for step in steps {
            let span = self.span(step);
            ty = match &step.node {
                DerivedDeclarator::Pointer(qualifiers) | DerivedDeclarator::Block(qualifiers) => {
                    read_only = qualifiers.iter().any(|qualifier| {
                        matches!(&qualifier.node, ast::PointerQualifier::TypeQualifier(word)
                            if word.node == ast::TypeQualifier::Const)
                    });
                    ty.pointer()
                }
                DerivedDeclarator::Array(array) => {
                    let length = self.length(&array.node.size)?;
                    array_type(ty, length, span)?
                }
                DerivedDeclarator::Function(list) => self.function_type(ty, &list.node)?,
                DerivedDeclarator::KRFunction(_) => Type::Function(Rc::new(Signature {
                    result: ty,
                    parameters: vec![],
                    open: true,
                })),
            };
            if ty.weight(MAX_PARTS) == MAX_PARTS {
                let message =
                    format!("this type has {MAX_PARTS} parts or more, which is the limit");
                return error("limit", span, message);
            }
        }
        Ok(Qualified { ty, read_only })
    }

    fn length(&mut self, size: &ast::ArraySize) -> Fallible<Length> {
        use ast::ArraySize::{StaticExpression, VariableExpression};
        let (VariableExpression(size) | StaticExpression(size)) = size else {
            return Ok(Length::Unknown);
        };
        if self.in_prototype {
            return Ok(Length::Unknown);
        }
        let size = self.integer(size)?;
        let span = size.span;
        if let Some(length) = size.as_int() {
            let length = u64::try_from(length).map(Length::Fixed);
            return length.or_else(|_| invalid(span, "the length of this array is negative"));
        }
        if self.scopes.len() == 1 {
            return invalid(span, "outside a function, the length of an array must be a constant");
        }
        let length = vec![self.convert(size, &Type::LONG)?];
        let checked = Expr::new(ExprKind::Builtin(Builtin::ValidLength, length), Type::LONG, span);
        let holder = self.hidden_variable(Type::LONG, span);
        self.statements.push(Statement::Declare(holder, Some(Initializer::Value(checked))));
        Ok(Length::Variable(holder))
    }

    fn function_type(&mut self, result: Type, list: &ast::FunctionDeclarator) -> Fallible<Type> {
        let outer = std::mem::replace(&mut self.in_prototype, true);
        self.scopes.push(Scope::default());
        let parameters = list.parameters.iter().map(|parameter| {
            let base = self.base_type(&Specifiers::of_declaration(&parameter.node.specifiers))?;
            Ok(adjusted(self.declared_type(base, parameter.node.declarator.as_ref())?).ty)
        });
        let parameters: Fallible<Vec<Type>> = parameters.collect();
        self.in_prototype = outer;
        // What the parameters define ends with them. Compilers let a struct that they only name be
        // the one that is defined later, with a warning.
        let mut tags = self.scopes.pop().unwrap_or_default().tags;
        tags.retain(
            |_, ty| matches!(ty, Type::Struct(id) if self.unit.structs.members(*id).is_empty()),
        );
        self.scope().tags.extend(tags);
        let parameters = parameters?.into_iter().filter(|ty| *ty != Type::Void).collect();
        let open = list.ellipsis == ast::Ellipsis::Some;
        Ok(Type::Function(Rc::new(Signature { result, parameters, open })))
    }

    fn tag(&self, name: Option<&str>) -> Option<Type> {
        self.scopes.iter().rev().find_map(|scope| scope.tags.get(name?)).cloned()
    }

    fn struct_type(&mut self, syntax: &Node<ast::StructType>, packed: bool) -> Fallible<Type> {
        if syntax.node.kind.node == ast::StructKind::Union {
            // Its members may define types and constants that are used elsewhere.
            let _ = self.members(syntax.node.declarations.as_deref().unwrap_or_default());
            return Ok(Type::Unsupported("unions"));
        }
        let tag = syntax.node.identifier.as_ref().map(|tag| tag.node.name.as_str());
        let known = match syntax.node.declarations {
            Some(_) => tag.and_then(|tag| self.scope().tags.get(tag).cloned()),
            None => self.tag(tag),
        };
        // The model's `FILE` takes the place of the header's.
        if let Some(stream) = known.clone().filter(|_| known == self.unit.linkage.stream) {
            return Ok(stream);
        }
        let id = if let Some(Type::Struct(id)) = known { id } else { self.new_struct(tag) };
        if let Some(declarations) = &syntax.node.declarations {
            let members = self.members(declarations)?;
            if self.unit.structs.0[id.index()].members.is_some() {
                let name = self.show(&Type::Struct(id));
                return invalid(self.span(syntax), format!("`{name}` is defined twice"));
            }
            let moves_members = self.changes_layout(syntax) || self.uses_realigned;
            self.define_struct(id, members, packed || moves_members || self.tokens.packs_structs);
        }
        Ok(Type::Struct(id))
    }

    fn new_struct(&mut self, tag: Option<&str>) -> StructId {
        let id = StructId::new(self.unit.structs.0.len());
        self.unit.structs.0.push(Struct {
            tag: tag.map(str::to_owned),
            members: None,
            layout: None,
            obstacle: Some("objects of a struct that is not defined"),
            leaves: 0,
        });
        self.scope().tags.extend(tag.map(|tag| (tag.to_owned(), Type::Struct(id))));
        id
    }

    /// By itself, `struct s;` declares a new type, whatever `s` means outside the block.
    pub(super) fn declare_tag(&mut self, specifiers: &Specifiers) {
        if let [Node { node: TypeSpecifier::Struct(syntax), .. }] = &specifiers.types[..]
            && let ast::StructType { identifier: Some(tag), declarations: None, .. } = &syntax.node
            && specifiers.qualifiers.is_empty()
            && !self.scope().tags.contains_key(&tag.node.name)
        {
            self.new_struct(Some(&tag.node.name));
        }
    }

    fn members(&mut self, list: &[Node<ast::StructDeclaration>]) -> Fallible<Vec<Member>> {
        let mut members = Vec::new();
        for declaration in list {
            let ast::StructDeclaration::Field(field) = &declaration.node else { continue };
            let specifiers = Specifiers::of_type(&field.node.specifiers);
            let base = self.base_type(&specifiers)?;
            let is_untagged = |ty: &&Node<TypeSpecifier>| matches!(&ty.node, TypeSpecifier::Struct(inner) if inner.node.identifier.is_none());
            if field.node.declarators.is_empty() && specifiers.types.iter().any(is_untagged) {
                members.push(Member { name: None, ty: base.ty.clone() });
            }
            for member in &field.node.declarators {
                let declarator = member.node.declarator.as_ref();
                let mut ty = self.declared_type(base.clone(), declarator)?.ty;
                if member.node.bit_width.is_some() {
                    ty = Type::Unsupported("bit-fields");
                }
                let name = declarator.and_then(|declarator| declared_name(&declarator.node));
                members.push(Member { name: name.map(|name| name.node.name.clone()), ty });
            }
        }
        Ok(members)
    }

    fn define_struct(&mut self, id: StructId, members: Vec<Member>, packed: bool) {
        let structs = &mut self.unit.structs;
        let leaves = members.iter().map(|member| match member.ty.innermost() {
            Type::Struct(inner) => structs.0[inner.index()].leaves + 1,
            _ => 1,
        });
        let leaves = leaves.sum::<usize>().min(MAX_PARTS);
        let obstacle = members.iter().find_map(|member| match member.ty.fixed_count() {
            Some(1..) => structs.obstacle(&member.ty),
            _ => Some("structs with an array of no fixed length"),
        });
        let obstacle = match leaves {
            0 => Some("empty structs"),
            MAX_PARTS => Some("structs of more than 4095 parts"),
            _ => obstacle,
        };
        let layout = structs.layout_of(&members).filter(|_| !packed);
        let tag = structs.0[id.index()].tag.take();
        structs.0[id.index()] = Struct { tag, members: Some(members), layout, obstacle, leaves };
    }

    fn enum_type(&mut self, syntax: &ast::EnumType, packed: bool) -> Type {
        let tag = syntax.identifier.as_ref().map(|tag| tag.node.name.as_str());
        if syntax.enumerators.is_empty() {
            return self.tag(tag).unwrap_or(Type::Unsupported("enums that are not defined"));
        }
        let mut values = Vec::new();
        let mut next = Ok(0);
        for enumerator in &syntax.enumerators {
            let value = match &enumerator.node.expression {
                Some(expression) => self.constant(expression),
                None => next,
            };
            let binding = match &value {
                Ok(value) => Binding::Constant(
                    *value,
                    if INT.contains(*value) { Type::INT } else { enum_kind(&[*value]) },
                ),
                Err(fault) => Binding::Faulty(fault.clone()),
            };
            self.bind(&enumerator.node.identifier.node.name, binding);
            values.push(value.as_ref().ok().copied());
            next = value.map(|value| value + 1);
        }
        let ty = match values.into_iter().collect::<Option<Vec<i128>>>() {
            _ if packed => Type::Unsupported("packed enums"),
            Some(values) => enum_kind(&values),
            None => Type::Unsupported("enums with a constant that it cannot work out"),
        };
        // A constant too big for `int` has the type of its enum.
        for enumerator in &syntax.enumerators {
            let binding = self.scope().names.get_mut(&enumerator.node.identifier.node.name);
            if let Some(Binding::Constant(value, own)) = binding
                && !INT.contains(*value)
            {
                *own = ty.clone();
            }
        }
        self.scope().tags.extend(tag.map(|tag| (tag.to_owned(), ty.clone())));
        ty
    }
}

/// The first of these that holds all the values, as gcc chooses.
fn enum_kind(values: &[i128]) -> Type {
    let kinds = [IntKind { signed: false, ..INT }, INT, SIZE, LONG];
    let kind = kinds.into_iter().find(|kind| values.iter().all(|value| kind.contains(*value)));
    kind.map_or(Type::Unsupported("enums wider than 64 bits"), Type::Int)
}

pub fn array_type(element: Type, length: Length, span: Span) -> Fallible<Type> {
    let ty = Type::Array(Rc::new(element), length);
    if ty.fixed_count().is_some_and(|count| count > MAX_ELEMENTS) {
        return unsupported(span, "arrays of more than 2^40 elements");
    }
    Ok(ty)
}

/// The type that a parameter really has.
pub fn adjusted(declared: Qualified) -> Qualified {
    match &declared.ty {
        Type::Array(element, _) => {
            Qualified { ty: Type::Pointer(element.clone()), read_only: false }
        }
        Type::Function(_) => Qualified { ty: declared.ty.pointer(), read_only: false },
        _ => declared,
    }
}

fn with_attribute(ty: Type, attribute: &ast::Attribute) -> Type {
    let mode = match attribute.arguments.first().map(|argument| &argument.node) {
        Some(ast::Expression::Identifier(mode)) => mode.node.name.trim_matches('_'),
        _ => "",
    };
    match (attribute_name(attribute), ty, mode) {
        ("mode", Type::Int(kind), "QI" | "byte") => Type::Int(IntKind { bits: 8, ..kind }),
        ("mode", Type::Int(kind), "HI") => Type::Int(IntKind { bits: 16, ..kind }),
        ("mode", Type::Int(kind), "SI") => Type::Int(IntKind { bits: 32, ..kind }),
        ("mode", Type::Int(kind), "DI" | "word") => Type::Int(IntKind { bits: 64, ..kind }),
        ("mode" | "vector_size", ..) => Type::Unsupported("vectors and machine modes"),
        (_, ty, _) => ty,
    }
}
