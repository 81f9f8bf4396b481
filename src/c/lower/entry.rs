//! Entry points: which functions they are, and the arbitrary arguments that they are called with.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::call::between;
use super::facts::{Fact, Usage};
use super::place::Location;
use super::pointer::Pointer;
use super::storage::Start;
use super::{Lowered, Lowering};
use crate::anf::{Comparison, Contract, InputKind, InputSite};
use crate::c::Fallible;
use crate::c::graph::{Operand, Operation};
use crate::c::tree::*;
use crate::c::types::{CHAR, INT, LONG, Length, Type};
use crate::source::{Diagnostic, FileId, Sources};

/// The function that was asked for, or `main`, or else each one that nothing else uses.
pub fn entry_points(
    unit: &Unit,
    asked: Option<&str>,
    sources: &Sources,
) -> Fallible<Vec<FunctionId>> {
    let defined = (0..unit.functions.len()).map(FunctionId::new).filter(|id| {
        let function = unit.function(*id);
        function.body.is_some() && sources.is_users(function.span)
    });
    let mut defined: Vec<FunctionId> = defined.collect();
    match (defined.iter().find(|id| unit.function(**id).name == asked.unwrap_or("main")), asked) {
        (Some(id), _) => return Ok(vec![*id]),
        (None, Some(name)) => {
            return Err(Box::new(Diagnostic::error(
                "entry",
                format!("this file defines no function `{name}`"),
            )));
        }
        (None, None) => {}
    }
    defined
        .retain(|id| unit.function(*id).span.file == FileId(0) && !unit.function(*id).is_error());
    defined.sort_by_key(|id| unit.function(*id).span);

    // Callers come first, so a function is left over only if no entry point leads to it.
    let mut uses = DiGraphMap::<Symbol, ()>::from_edges(&unit.uses);
    defined.iter().for_each(|id| _ = uses.add_node(Symbol::Function(*id)));
    let candidates: BTreeSet<Symbol> = defined.iter().copied().map(Symbol::Function).collect();
    let (mut reached, mut entries) = (BTreeSet::new(), BTreeSet::new());
    for group in kosaraju_scc(&uses).into_iter().rev() {
        if !group.iter().any(|symbol| reached.contains(symbol)) {
            let own: Vec<Symbol> =
                group.iter().copied().filter(|symbol| candidates.contains(symbol)).collect();
            if own.is_empty() {
                continue;
            }
            entries.extend(own);
        }
        reached.extend(group.iter().flat_map(|symbol| uses.neighbors(*symbol)));
    }
    defined.retain(|id| entries.contains(&Symbol::Function(*id)));
    Ok(defined)
}

impl Lowering<'_> {
    pub(super) fn entry(&mut self, id: FunctionId) -> Fallible<Lowered> {
        let function = self.unit.function(id);
        let (parameters, statements) = match &function.body {
            Some(Ok(body)) => (&body.parameters[..], &body.statements[..]),
            Some(Err(fault)) => return Err(fault.clone()),
            None => Default::default(),
        };
        let is_main = function.name == "main";
        let types = parameters.iter().map(|parameter| &self.unit.variable(parameter.variable).ty);
        let has_command_line =
            is_main && types.take(2).eq(&[Type::INT, Type::Int(CHAR).pointer().pointer()]);
        if !is_main && self.known.iter().any(|fact| self.changes_static(fact)) {
            self.assume(
                "each call starts from the initial values of the global variables".to_owned(),
            );
        }
        let result = self.value_type(&function.signature.result);
        self.graph(result, function.span, |this| {
            let mut arguments = vec![Operand::UNIT; parameters.len()];
            // The length of an array may be given by any of the numbers.
            let mut order: Vec<usize> = (0..parameters.len()).collect();
            order.sort_by_key(|position| {
                this.unit.variable(parameters[*position].variable).ty.target().is_some()
            });
            for position in order {
                let parameter = &parameters[position];
                let variable = this.unit.variable(parameter.variable);
                let start =
                    Start::Any(InputKind::Argument, variable.name.clone().unwrap_or_default());
                this.frame.span = variable.span;
                arguments[position] = match variable.ty.target() {
                    Some(_) if position == 1 && has_command_line => {
                        this.command_line(&arguments[0])?
                    }
                    Some(target) if is_main => this.special_pointer(target, Usage::Unknown),
                    Some(target) => {
                        this.assume(format!(
                            "the pointers given to `{}` are valid, and point to separate objects",
                            function.name
                        ));
                        this.find_lengths(target, statements)?;
                        this.pointer_argument(parameter, target, &start)?
                    }
                    None if position == 0 && has_command_line => {
                        this.argument_count(parameter.variable)
                    }
                    None => {
                        let value = this.first_value(&variable.ty, &start)?;
                        if variable.ty.is_arithmetic()
                            && !this.knows(Fact::Addressed(parameter.variable))
                        {
                            this.declare(parameter.variable, Start::Value(value.clone()))?;
                        }
                        value
                    }
                };
            }
            this.frame.span = function.span;
            let code = this.symbol(Symbol::Function(id));
            Ok(this.apply(code, arguments, &function.signature))
        })
    }

    fn changes_static(&self, fact: &Fact) -> bool {
        let is_changeable = |id: &VariableId| {
            let variable = self.unit.variable(*id);
            !variable.read_only && matches!(variable.duration, Duration::Static(_))
        };
        matches!(fact, Fact::Written(id) | Fact::Addressed(id) if is_changeable(id))
    }

    /// A pointer to a new object, or, if such pointers are indexed, to an array of them.
    fn pointer_argument(
        &mut self,
        parameter: &Parameter,
        target: &Type,
        start: &Start,
    ) -> Fallible<Operand> {
        let name = self.unit.variable(parameter.variable).name.clone().unwrap_or_default();
        let class = self.class(target);
        if let Type::Function(signature) = &class {
            let mut types = signature.parameters.iter().chain([&signature.result]);
            if self.form(target).has_index
                || !types.all(|ty| ty.is_arithmetic() || *ty == Type::Void)
            {
                return Ok(self.special_pointer(target, Usage::Unknown));
            }
            let ty = self.function_type(signature);
            let site = Box::new(InputSite {
                kind: InputKind::Argument,
                name,
                ty: ty.clone(),
                span: self.frame.span,
            });
            let code = self.emit(
                Operation::Input { site, contract: Box::new(Contract::Any), optional: false },
                Vec::new(),
                ty,
            );
            return Ok(self.pack(
                Pointer { target: Location::new(target, code, false), window: None },
                target,
            ));
        }
        if self.unit.linkage.stream.as_ref() == Some(target) {
            if self.unit.linkage.follows_streams() {
                self.assume("each stream that a caller gives is as if just opened".to_owned());
            }
            return self.new_stream(target);
        }
        // Even `a[0]` is outside an array of no elements.
        if parameter.declared_length.as_ref().is_some_and(|length| length.as_int() != Some(1)) {
            self.note_usage(target, Usage::Indexed);
        }
        let count = match &parameter.declared_length {
            _ if !self.form(target).is_many => None,
            Some(length) => Some(self.valid_length(length)?),
            None => {
                let name = format!("length of {name}");
                Some(self.input(
                    InputKind::Argument,
                    &name,
                    &Type::LONG,
                    between(1, INT.max()),
                    false,
                ))
            }
        };
        let target = if *target == Type::Void { &class } else { target };
        let pointer = self.pointer_to_new(target, count, start)?;
        if parameter.declared_length.is_none()
            && self.form(target).has_end
            && *target == Type::Int(CHAR)
        {
            self.assume("each `char *` that a caller gives is a string".to_owned());
            self.terminate(&pointer, target)?;
        }
        Ok(pointer)
    }

    /// Works out the lengths in the type of a parameter, as the function's first statements do.
    fn find_lengths(&mut self, ty: &Type, statements: &[Statement]) -> Fallible<()> {
        let Type::Array(element, length) = ty else { return Ok(()) };
        for statement in statements {
            if let Statement::Declare(holder, Some(Initializer::Value(checked))) = statement
                && *length == Length::Variable(*holder)
                && let ExprKind::Builtin(_, arguments) = &checked.kind
            {
                let length = self.valid_length(&arguments[0])?;
                self.declare(*holder, Start::Value(length))?;
            }
        }
        self.find_lengths(element, statements)
    }

    /// No caller has an array of negative length.
    fn valid_length(&mut self, length: &Expr) -> Fallible<Operand> {
        let length = self.value(length)?;
        let is_valid = self.compare(Comparison::GreaterOrEqual, &length, &Operand::int(0, LONG));
        self.effect(Operation::Assume, vec![is_valid]);
        Ok(length)
    }

    pub(super) fn pointer_to_new(
        &mut self,
        target: &Type,
        count: Option<Operand>,
        start: &Start,
    ) -> Fallible<Operand> {
        let is_many = count.is_some();
        let storage = self.allocate_blank(target, count, start)?;
        Ok(self.pack(
            Pointer { target: Location::new(target, storage, is_many), window: None },
            target,
        ))
    }
}
