//! Where a program meets the C library: which of its declarations are the model's, and the calls
//! that `lower` spells out.

use std::rc::Rc;

use lang_c::ast;

use super::call::Arguments;
use super::specifier::{Specifiers, declared_name};
use super::{Binding, Elaborator};
use crate::anf::IntKind;
use crate::c::library::{Call, Input, Output, STREAM_TAG, names};
use crate::c::read::Linked;
use crate::c::tree::{Builtin, Expr, ExprKind, FunctionId, Symbol, Unit};
use crate::c::types::{CHAR, INT, SIZE, Signature, Type};
use crate::c::{Fallible, invalid, library, unsupported};
use crate::source::{Diagnostic, Span};

const INTRINSIC: &str = "__lqc_";

/// Reads the model, and then the program, which may declare what the model defines.
pub fn elaborate(linked: &Linked) -> Fallible<Unit> {
    let mut model = Elaborator::new(&linked.model, Unit::default(), Default::default());
    model.translation_unit()?;
    let (stream, mut unit) = (model.scope().tags.remove(STREAM_TAG), model.unit);
    let is_named = |names: &[&str]| names.iter().any(|name| linked.words.contains(*name));
    unit.linkage.asks_about_streams = is_named(&["feof", "ferror"]);
    unit.linkage.watches_streams = is_named(&["fclose", "ferror", "__errno_location"]);
    unit.linkage.system = linked.system.clone();
    unit.linkage.stream = stream.clone();
    (unit.linkage.model, unit.linkage.has_model) = (model.linked, true);
    let is_public = |symbol: &Symbol| unit.linkage.exported.contains(symbol);
    let public = unit.linkage.model.iter().filter(|(_, symbol)| is_public(symbol));
    let provided =
        public.filter_map(|(name, _)| Some((name.clone(), unit.linkage.function(name)?)));
    let provided = provided.filter(|(_, id)| unit.function(*id).body.is_some()).collect();

    let mut program = Elaborator::new(&linked.program, unit, provided);
    // The header's own definition of the struct comes second, and is passed over.
    if let Some(stream) = stream.filter(|_| linked.program.text.contains(STREAM_TAG)) {
        program.scope().tags.insert(STREAM_TAG.to_owned(), stream);
        for name in ["stdin", "stdout", "stderr"] {
            let symbol = program.unit.linkage.model.get(name).copied();
            program.linked.extend(symbol.map(|symbol| (name.to_owned(), symbol)));
        }
    }
    program.translation_unit()?;
    library::survey(&mut program.unit);
    Ok(program.unit)
}

impl Elaborator<'_> {
    /// Records what the file that has just been read lets other files name.
    pub(super) fn note_exports(&mut self, syntax: &ast::TranslationUnit) {
        let mut exported = self.linked.clone();
        exported.retain(|name, symbol| self.unit.linkage.model.get(name) != Some(symbol));
        for item in &syntax.0 {
            let (specifiers, declarators): (_, Vec<_>) = match &item.node {
                ast::ExternalDeclaration::Declaration(own) => {
                    let declarators = own.node.declarators.iter().map(|it| &it.node.declarator);
                    (&own.node.specifiers, declarators.collect())
                }
                ast::ExternalDeclaration::FunctionDefinition(own) => {
                    (&own.node.specifiers, vec![&own.node.declarator])
                }
                ast::ExternalDeclaration::StaticAssert(_) => continue,
            };
            if Specifiers::of_declaration(specifiers).storage
                == Some(&ast::StorageClassSpecifier::Static)
            {
                for name in declarators.iter().filter_map(|own| declared_name(&own.node)) {
                    exported.remove(&name.node.name);
                }
            }
        }
        self.unit.linkage.exported = exported.into_values().collect();
    }

    /// Whether a declaration with the name of this function of the model is one of that function.
    /// It need not be: `void time(void)` is the program's own.
    pub(super) fn declares_model(&self, id: FunctionId, declared: &Signature) -> bool {
        let own = &self.unit.function(id).signature;
        let linkage = &self.unit.linkage;
        let kind = |ty: &Type| {
            (ty.is_integer(), ty.is_floating(), ty.target().is_some(), linkage.is_stream(ty))
        };
        let parameters = |of: &Signature| of.parameters.iter().map(kind).collect::<Vec<_>>();
        let lists_none = declared.open && declared.parameters.is_empty();
        kind(&declared.result) == kind(&own.result)
            && (lists_none || parameters(declared) == parameters(own))
    }

    /// Declares a function at its first call. C takes it to give an `int`, but the library's do not.
    pub(super) fn declare_implicitly(
        &mut self,
        name: &str,
        arguments: usize,
        span: Span,
    ) -> Fallible<()> {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        let is_defined = self.defined.contains(name);
        if let Some(id) = self.provided.get(plain).copied().filter(|_| !is_defined) {
            let own = &self.unit.function(id).signature;
            if arguments == own.parameters.len() || own.open {
                self.bind(name, Binding::Symbol(Symbol::Function(id)));
                return Ok(());
            }
            self.provided.remove(name);
        }
        let result = match (
            name.strip_prefix("__VERIFIER_nondet_"),
            names::mathematical(plain, arguments),
        ) {
            _ if is_defined => Type::INT,
            (Some(suffix), _) => match names::nondeterministic_type(suffix) {
                Some(ty) => ty,
                None => {
                    return invalid(span, format!("the type of `{name}` is not known: declare it"));
                }
            },
            (_, Some((_, ty))) => ty,
            _ if name == "random" => Type::LONG,
            _ if let Some(header) = names::header(name) => {
                let fault = Diagnostic::error("name", format!("`{name}` is not declared"));
                let help = format!("add `#include <{header}>`, or declare your own");
                return Err(Box::new(fault.label(span, "here").help(help)));
            }
            _ => Type::INT,
        };
        let signature = Signature { result, parameters: Vec::new(), open: true };
        self.declare_function(name, Rc::new(signature), span).map(drop)
    }

    /// The call of a function with no body, if that is one that `lower` spells out.
    pub(super) fn library_call(
        &mut self,
        name: &str,
        arguments: &Arguments,
        declared: &Signature,
        span: Span,
    ) -> Fallible<Option<Expr>> {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        let make = |call, operands, ty| {
            Expr::new(ExprKind::Builtin(Builtin::Library(call), operands), ty, span)
        };
        if let Some(name) = name.strip_prefix(INTRINSIC).filter(|_| !self.unit.linkage.has_model) {
            return self.intrinsic(name, arguments, span).map(Some);
        }
        if let Some((name, ty)) =
            names::mathematical(plain, arguments.len()).filter(|it| it.1 == declared.result)
        {
            let mut operands = Vec::new();
            for argument in arguments {
                let value = self.value(argument)?;
                operands.push(self.convert(self.convert(value, &ty)?, &Type::Double)?);
            }
            return self
                .convert(make(Call::Mathematical(name), operands, Type::Double), &ty)
                .map(Some);
        }
        let Some((call, least, result)) = names::spelled_out(plain) else { return Ok(None) };
        let is_formatted = matches!(call, Call::Print(_) | Call::Scan(_));
        let fits = arguments.len() == least || (is_formatted && arguments.len() > least);
        // ISO C leaves these names to programs.
        if ["read", "write", "dprintf"].contains(&name)
            && (!fits || declared.parameters.get(1).is_some_and(|ty| ty.target().is_none()))
        {
            return Ok(None);
        } else if !fits {
            return invalid(span, format!("`{name}` does not take {} arguments", arguments.len()));
        }
        let (size, int) = (Some(Type::Int(SIZE)), Some(Type::INT));
        // The types of the fixed parameters, with nothing for a pointer.
        let parameters = match call {
            Call::Print(Output::Descriptor) => vec![int, None],
            Call::Print(Output::SizedArray) => vec![None, size, None],
            Call::Print(Output::Standard) | Call::Scan(Input::Standard) => vec![None],
            Call::Print(_) | Call::Scan(_) => vec![None, None],
            Call::Fill => vec![None, int, size],
            Call::Read | Call::Write if least == 3 => vec![int, None, size],
            Call::Read | Call::Write => vec![None, size.clone(), size, None],
            _ => vec![None, None, size],
        };
        let mut operands = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let value = self.uncast(argument)?;
            operands.push(match parameters.get(position) {
                Some(Some(ty)) => self.convert(value, ty)?,
                // A null pointer has no type of its own to go by.
                _ if matches!(value.kind, ExprKind::Null) => {
                    Expr { ty: Type::Int(CHAR).pointer(), ..value }
                }
                Some(None) if value.ty.target().is_none() => {
                    self.convert(value, &Type::Int(CHAR).pointer())?
                }
                _ => self.promote_argument(value)?,
            });
        }
        if matches!(call, Call::Fill) {
            operands[1] = self.filler(&operands[0], operands[1].clone(), span)?;
        }
        let ty = if result == Type::Void { operands[0].ty.clone() } else { result };
        Ok(Some(make(call, operands, ty)))
    }

    /// The value that `memset` gives each element. A constant zero stands for that of any type.
    fn filler(&self, target: &Expr, byte: Expr, span: Span) -> Fallible<Expr> {
        let element = target.ty.target().map_or(&Type::Void, Type::innermost);
        match (byte.as_int().map(|byte| byte & 0xff), element) {
            (Some(0), _) => Ok(Expr::int(0, Type::INT, span)),
            (Some(byte), Type::Int(kind)) => {
                Ok(Expr::int(kind.wrap(byte * 0x0101_0101_0101_0101), element.clone(), span))
            }
            (None, Type::Int(IntKind { bits: 8, .. })) => self.convert(byte, element),
            _ => unsupported(span, format!("`memset` of `{}` with this byte", self.show(element))),
        }
    }

    fn intrinsic(&mut self, name: &str, arguments: &Arguments, span: Span) -> Fallible<Expr> {
        let (mut text, mut operands) = (String::new(), Vec::new());
        for (position, argument) in arguments.iter().enumerate() {
            if let Some(literal) = self.string(argument)? {
                text = String::from_utf8_lossy(&literal).into_owned();
                continue;
            }
            let value = self.value(argument)?;
            operands.push(match (name, position) {
                ("require" | "defined" | "assume", _) => self.convert(value, &Type::Bool)?,
                ("fill", 1) => self.filler(&operands[0], value, span)?,
                ("fill" | "copy", 2) | ("length_within", 1) => {
                    self.convert(value, &Type::Int(SIZE))?
                }
                ("magnitude" | "print", _) => self.convert(value, &Type::INT)?,
                _ if value.ty.is_integer() => self.convert(value, &Type::LONG)?,
                _ => value,
            });
        }
        let fits_int = |bound: &Expr| bound.as_int().is_some_and(|bound| INT.contains(bound));
        let ty = match name {
            "whether" => Type::Bool,
            _ if name.starts_with("is_") => Type::Bool,
            "result" | "read" if operands.iter().all(fits_int) => Type::INT,
            "magnitude" => Type::INT,
            "result" | "read" | "open" | "length" | "length_within" | "room" => Type::LONG,
            "constant" | "copy" | "fill" => operands[0].ty.clone(),
            "new_stream" => {
                self.scopes[0].tags.get(STREAM_TAG).cloned().unwrap_or(Type::Void).pointer()
            }
            _ => Type::Void,
        };
        let call = match name {
            "copy" => Call::Copy,
            "fill" => Call::Fill,
            _ => Call::Intrinsic(name.to_owned(), text),
        };
        Ok(Expr::new(ExprKind::Builtin(Builtin::Library(call), operands), ty, span))
    }
}
