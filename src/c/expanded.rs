//! A program placed in its preprocessed text, for whoever has to add code to that text.
//!
//! A message places all that a macro expands to at the macro's use, so its spans cannot tell two
//! such tokens apart. Here the file is translated again, with spans that are ranges of the
//! preprocessed text. The checks and inputs of the two programs have the same numbers.

use std::collections::BTreeMap;

use lang_c::ast;
use lang_c::visit::{self, Visit};

use super::read::Tokens;
use super::tree::*;
use super::types::{Structs, Type};
use super::{Preprocessed, parse, translate_and_inspect};
use crate::anf::{Arithmetic, Bits, Program};
use crate::source::Span;

pub struct Expanded {
    pub file: Preprocessed,
    pub program: Program,
    pub landmarks: Landmarks,
}

/// `file` and `entry` are those that gave `program`.
pub fn expand(file: &Preprocessed, entry: Option<&str>, program: &Program) -> Option<Expanded> {
    let file = file.placed_in_its_own_text();
    let survey = |unit: &Unit| Survey::of(unit, &file);
    let (translation, landmarks) = translate_and_inspect(&file, entry, survey).ok()?;
    let sizes = |program: &Program| (program.checks.len(), program.inputs.len());
    let is_same = sizes(&translation.program) == sizes(program);
    is_same.then_some(Expanded { file, program: translation.program, landmarks })
}

/// What the tokens at each span mean.
#[derive(Default)]
pub struct Landmarks {
    /// The name in each definition of a function.
    pub definitions: Vec<Span>,
    /// By declarator.
    pub variables: BTreeMap<Span, Declared>,
    /// The calls, with the shapes of their results.
    pub results: BTreeMap<Span, Shape>,
    /// The pointers that are given to functions with no body.
    pub arguments: BTreeMap<Span, Shape>,
    /// The objects whose addresses are taken.
    pub objects: BTreeMap<Span, Object>,
    /// Each `*p`, `p[i]`, `p->m` and `p()` that follows a pointer or indexes an array.
    pub accesses: BTreeMap<Span, Access>,
    /// The lengths of variable-length arrays.
    pub lengths: Vec<Span>,
    /// The operations on integers that can fail.
    pub operations: BTreeMap<Span, Operation>,
}

pub struct Declared {
    pub name: String,
    pub shape: Shape,
    pub home: Home,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Local,
    /// With the closing brace of its function.
    Parameter(Span),
    Static,
    /// Used, but not defined. With its size, if it holds only numbers.
    Elsewhere(Option<u64>),
}

/// The way from a value to the numbers in it.
#[derive(Clone, Default)]
pub struct Shape {
    /// How many indices lead to something that is no array. A pointer takes the first.
    pub dimensions: usize,
    /// How many such things there are, in a member of a struct.
    pub count: u64,
    /// Whether it is a `void *`.
    pub is_untyped: bool,
    /// An anonymous struct has no name.
    pub members: Vec<(Option<String>, Shape)>,
}

#[derive(Clone, Copy)]
pub struct Object {
    pub dimensions: usize,
    /// Whether an index or a pointer leads to it, so that it may not exist.
    pub is_part: bool,
    /// Whether this is in the initialiser of a static variable.
    pub is_constant: bool,
}

#[derive(Clone, Copy)]
pub enum Access {
    Element {
        array: Span,
        is_variable_length: bool,
    },
    /// `dimensions` are those of what it gives.
    Target {
        pointer: Span,
        dimensions: usize,
    },
}

#[derive(Clone, Copy)]
pub struct Operation {
    /// Without the casts around it.
    pub whole: Span,
    pub operator: Span,
    /// What it computes, such as `+` for `+=` and `++`.
    pub symbol: &'static str,
}

impl Shape {
    fn of(ty: &Type, structs: &Structs) -> Shape {
        match ty {
            Type::Pointer(target) => {
                let inner = Shape::of_object(target, structs);
                let is_untyped = **target == Type::Void;
                Shape { dimensions: inner.dimensions + 1, is_untyped, ..inner }
            }
            _ => Shape::of_object(ty, structs),
        }
    }

    fn of_object(ty: &Type, structs: &Structs) -> Shape {
        let members = match ty.innermost() {
            Type::Struct(id) if structs.obstacle(ty).is_none() => structs.members(*id),
            _ => &[],
        };
        let members = members.iter().map(|it| (it.name.clone(), Shape::of_object(&it.ty, structs)));
        Shape {
            dimensions: dimensions(ty),
            count: ty.fixed_count().unwrap_or(1),
            is_untyped: false,
            members: members.collect(),
        }
    }
}

fn dimensions(ty: &Type) -> usize {
    match ty {
        Type::Array(element, _) => 1 + dimensions(element),
        _ => 0,
    }
}

struct Survey<'a> {
    unit: &'a Unit,
    tokens: &'a Tokens,
    /// For each expression that is an operation, perhaps under casts: that, and its operator.
    operators: BTreeMap<Span, [Span; 2]>,
    is_constant: bool,
    found: Landmarks,
}

impl<'a> Survey<'a> {
    fn of(unit: &'a Unit, file: &'a Preprocessed) -> Landmarks {
        let (operators, found) = Default::default();
        let tokens = &file.tokens;
        let mut survey = Survey { unit, tokens, operators, is_constant: false, found };
        if let Ok(syntax) = parse::parse(tokens) {
            survey.visit_translation_unit(&syntax);
        }
        // The library's code has files of its own, which come later.
        let is_in_file = |span: Span| span.file.index() < file.sources.files().count();
        for (id, variable) in unit.variables.iter().enumerate() {
            if is_in_file(variable.span) {
                survey.variable(VariableId::new(id), variable);
            }
        }
        survey.is_constant = false;
        for function in unit.functions.iter().filter(|function| is_in_file(function.span)) {
            survey.found.definitions.extend(function.body.as_ref().map(|_| function.span));
            if let Some(Ok(body)) = &function.body {
                survey.body(body);
            }
        }
        survey.found
    }

    fn variable(&mut self, id: VariableId, variable: &Variable) {
        let structs = &self.unit.structs;
        let home = match &variable.duration {
            Duration::Automatic { .. } => Home::Local,
            Duration::Static(start) => {
                self.is_constant = true;
                start.iter().flatten().for_each(|start| self.initializer(start));
                Home::Static
            }
            _ if self.unit.uses.iter().all(|(_, used)| *used != Symbol::Variable(id)) => return,
            Duration::Elsewhere => {
                let layout = structs.layout(&variable.ty);
                let layout = layout.filter(|_| !structs.contains_pointer(&variable.ty));
                Home::Elsewhere(layout.map(|layout| layout.size))
            }
        };
        if let Some(name) = variable.name.clone() {
            let shape = Shape::of(&variable.ty, structs);
            self.found.variables.insert(variable.span, Declared { name, shape, home });
        }
    }

    fn body(&mut self, body: &Body) {
        for parameter in &body.parameters {
            let span = self.unit.variable(parameter.variable).span;
            if let Some(declared) = self.found.variables.get_mut(&span) {
                declared.home = Home::Parameter(body.end);
            }
        }
        self.statements(&body.statements);
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Evaluate(expr)
                | Statement::Branch(expr, ..)
                | Statement::Return(Some(expr), ..) => self.expr(expr),
                Statement::Declare(_, Some(start)) | Statement::Initialise(_, Some(start)) => {
                    self.initializer(start)
                }
                _ => {}
            }
        }
    }

    fn initializer(&mut self, initializer: &Initializer) {
        match initializer {
            Initializer::Value(expr) => self.expr(expr),
            Initializer::Parts(parts) => parts.values().for_each(|part| self.initializer(part)),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        let operands: &[Expr] = match &expr.kind {
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Null
            | ExprKind::Function(_)
            | ExprKind::Current => &[],
            ExprKind::Load(place) => return self.place(place),
            ExprKind::Address(place) => {
                self.object(place);
                return self.place(place);
            }
            ExprKind::Convert(inner) | ExprKind::Not(inner) => return self.expr(inner),
            ExprKind::Arithmetic(operator, operands) => {
                let symbol = match operator {
                    Arithmetic::Add => "+",
                    Arithmetic::Subtract | Arithmetic::Negate => "-",
                    Arithmetic::Multiply => "*",
                    Arithmetic::Divide => "/",
                    Arithmetic::Remainder => "%",
                };
                self.operation(expr, symbol);
                operands
            }
            ExprKind::Bits(operator, operands) => {
                if *operator == Bits::ShiftLeft {
                    self.operation(expr, "<<");
                }
                &operands[..]
            }
            ExprKind::Offset(operands) => {
                operands.iter().for_each(|operand| self.expr(operand));
                // `p - n` negates `n`, which is no operation of the text.
                self.found.operations.remove(&expr.span);
                return;
            }
            ExprKind::Compare(_, operands) | ExprKind::Distance(operands) => &operands[..],
            ExprKind::Choose(parts) => &parts[..],
            ExprKind::Assign { place, value, .. } => {
                self.place(place);
                return self.expr(value);
            }
            ExprKind::Call(callee, arguments) => {
                self.call(expr, callee, arguments);
                arguments
            }
            ExprKind::Builtin(builtin, arguments) => {
                if matches!(builtin, Builtin::ValidLength) {
                    self.found.lengths.push(expr.span);
                }
                arguments
            }
            ExprKind::Sequence(statements, last) => {
                self.statements(statements);
                last.as_deref().map_or(&[], std::slice::from_ref)
            }
        };
        operands.iter().for_each(|operand| self.expr(operand));
    }

    fn operation(&mut self, expr: &Expr, symbol: &'static str) {
        if let (Type::Int(_), Some(&[whole, operator])) = (&expr.ty, self.operators.get(&expr.span))
        {
            self.found.operations.insert(expr.span, Operation { whole, operator, symbol });
        }
    }

    fn call(&mut self, call: &Expr, callee: &Expr, arguments: &[Expr]) {
        let shape = |expr: &Expr| (expr.span, Shape::of(&expr.ty, &self.unit.structs));
        match callee.kind {
            ExprKind::Function(id) if self.unit.function(id).body.is_none() => {
                self.found.results.extend([shape(call)]);
                let pointers = arguments.iter().filter(|argument| argument.ty.target().is_some());
                self.found.arguments.extend(pointers.map(shape));
            }
            ExprKind::Function(_) => {}
            _ => {
                let access = Access::Target { pointer: callee.span, dimensions: 0 };
                self.found.accesses.insert(call.span, access);
                self.expr(callee);
            }
        }
    }

    fn place(&mut self, place: &Place) {
        match &place.kind {
            PlaceKind::Variable(_) => {}
            PlaceKind::Literal(_, start) => self.initializer(start),
            PlaceKind::Member(whole, _) => self.place(whole),
            PlaceKind::Element(array, index) => {
                let is_variable_length = array.ty.has_variable_length();
                let access = Access::Element { array: array.span, is_variable_length };
                self.found.accesses.insert(place.span, access);
                self.place(array);
                self.expr(index);
            }
            PlaceKind::Target(pointer, index) => {
                let dimensions = dimensions(&place.ty);
                let access = Access::Target { pointer: pointer.span, dimensions };
                self.found.accesses.insert(place.span, access);
                self.expr(pointer);
                index.iter().for_each(|index| self.expr(index));
            }
        }
    }

    /// Enters a place, and the arrays that it is an element of.
    fn object(&mut self, place: &Place) {
        let is_written = place.root().is_none_or(|root| {
            let variable = self.unit.variable(root);
            let text = self.tokens.text.get(variable.span.range()).unwrap_or_default();
            variable.name.is_some() || text.starts_with('"')
        });
        if !is_written {
            return;
        }
        let mut whole = place;
        while let PlaceKind::Member(outer, _) = &whole.kind {
            whole = outer;
        }
        let (dimensions, is_part) = (dimensions(&place.ty), !whole.is_variable());
        let object = Object { dimensions, is_part, is_constant: self.is_constant };
        self.found.objects.insert(place.span, object);
        if let PlaceKind::Element(array, _) = &whole.kind {
            self.object(array);
        }
    }
}

impl<'ast> Visit<'ast> for Survey<'_> {
    fn visit_expression(&mut self, syntax: &'ast ast::Expression, at: &'ast lang_c::span::Span) {
        let span = |at: &lang_c::span::Span| self.tokens.span(at.start, at.end);
        let (mut inner, mut whole) = (syntax, at);
        while let ast::Expression::Cast(cast) = inner {
            (inner, whole) = (&cast.node.expression.node, &cast.node.expression.span);
        }
        let operator = match inner {
            ast::Expression::BinaryOperator(binary) => Some(&binary.node.operator.span),
            ast::Expression::UnaryOperator(unary) => Some(&unary.node.operator.span),
            _ => None,
        };
        let found = operator.map(|operator| (span(at), [span(whole), span(operator)]));
        self.operators.extend(found);
        visit::visit_expression(self, syntax, at);
    }
}
