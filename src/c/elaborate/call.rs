//! Calls, and the functions whose meaning lqc knows by their names.

use std::rc::Rc;

use lang_c::ast;
use lang_c::span::Node;

use super::{Binding, Elaborator};
use crate::anf::IntKind;
use crate::c::read::ASSERT;
use crate::c::tree::{Builtin, Expr, ExprKind, Piece, Statement, Symbol};
use crate::c::types::{CHAR, INT, SIZE, Signature, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

type Arguments = [Node<ast::Expression>];

const MATHEMATICAL: [(&str, usize); 27] = [
    ("fabs", 1),
    ("sqrt", 1),
    ("cbrt", 1),
    ("floor", 1),
    ("ceil", 1),
    ("trunc", 1),
    ("round", 1),
    ("exp", 1),
    ("exp2", 1),
    ("log", 1),
    ("log2", 1),
    ("log10", 1),
    ("sin", 1),
    ("cos", 1),
    ("tan", 1),
    ("asin", 1),
    ("acos", 1),
    ("atan", 1),
    ("sinh", 1),
    ("cosh", 1),
    ("tanh", 1),
    ("pow", 2),
    ("fmod", 2),
    ("atan2", 2),
    ("hypot", 2),
    ("fmin", 2),
    ("fmax", 2),
];

impl Elaborator<'_> {
    pub(super) fn call(&mut self, syntax: &ast::CallExpression, span: Span) -> Fallible<Expr> {
        self.refuse_in_constant(span)?;
        let mut is_bodiless = false;
        if let ast::Expression::Identifier(name) = &syntax.callee.node {
            let name = name.node.name.as_str();
            if self.binding(name).is_none() {
                let result = nondeterministic_type(name).unwrap_or(Type::INT);
                let signature = Signature { result, parameters: Vec::new(), open: true };
                self.declare_function(name, Rc::new(signature), self.span(&syntax.callee))?;
            }
            if let Some(Binding::Symbol(Symbol::Function(id))) = self.binding(name) {
                let function = self.unit.function(*id);
                let result = function.signature.result.clone();
                is_bodiless = !self.defined.contains(name) && function.body.is_none();
                if function.is_error() {
                    return Ok(builtin(
                        Builtin::Fail("this error can be reached"),
                        Vec::new(),
                        span,
                    ));
                }
                if is_bodiless
                    && let Some(known) = self.known_call(name, &syntax.arguments, result, span)?
                {
                    return Ok(known);
                }
            }
        }
        let callee = self.value(&syntax.callee)?;
        let Some(Type::Function(signature)) = callee.ty.target().cloned() else {
            return invalid(
                callee.span,
                format!("expected a function, but this is `{}`", self.show(&callee.ty)),
            );
        };
        let (given, wanted) = (syntax.arguments.len(), signature.parameters.len());
        if given < wanted || (given > wanted && !signature.open) {
            let plural = if wanted == 1 { "" } else { "s" };
            return invalid(
                span,
                format!("this function takes {wanted} argument{plural}, not {given}"),
            );
        }
        if let Some(what) =
            self.unit.structs.obstacle(&signature.result).filter(|_| signature.result != Type::Void)
        {
            return unsupported(span, what);
        }
        let mut arguments = Vec::new();
        for (position, argument) in syntax.arguments.iter().enumerate() {
            let value = if is_bodiless { self.uncast(argument)? } else { self.value(argument)? };
            arguments.push(match signature.parameters.get(position) {
                // What a function with no body does to an object depends on the object's own type.
                _ if is_bodiless && value.ty.target().is_some() => value,
                Some(ty) => self.convert(value, ty)?,
                None => self.promote_argument(value)?,
            });
        }
        Ok(Expr::new(ExprKind::Call(Box::new(callee), arguments), signature.result.clone(), span))
    }

    fn promote_argument(&self, value: Expr) -> Fallible<Expr> {
        let ty = if value.ty == Type::Float { Type::Double } else { value.ty.promoted() };
        self.convert(value, &ty)
    }

    /// A value, without the casts from one pointer type to another that are around it.
    fn uncast(&mut self, syntax: &Node<ast::Expression>) -> Fallible<Expr> {
        let ast::Expression::Cast(cast) = &syntax.node else { return self.value(syntax) };
        let ty = self.type_name(&cast.node.type_name)?.ty;
        match self.uncast(&cast.node.expression)? {
            inner if inner.ty.target().is_some() && ty.target().is_some() => Ok(inner),
            inner => self.convert(inner, &ty),
        }
    }

    /// The meaning of a call of a function with no body, if its name gives it one.
    fn known_call(
        &mut self,
        name: &str,
        arguments: &Arguments,
        result: Type,
        span: Span,
    ) -> Fallible<Option<Expr>> {
        if let Some(what) = refusal(name) {
            return unsupported(span, format!("{what} (`{name}`)"));
        }
        let input = |range| {
            Expr::new(
                ExprKind::Builtin(Builtin::Input(name.to_owned(), range), Vec::new()),
                result.clone(),
                span,
            )
        };
        let is_wide = matches!(result, Type::Int(IntKind { bits: 32.., signed: true }));
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        Ok(Some(match (plain, arguments) {
            (ASSERT | "assert" | "__VERIFIER_assert", [condition]) => {
                builtin(Builtin::Assert, vec![self.condition(condition)?], span)
            }
            ("assume" | "__VERIFIER_assume" | "assume_abort_if_not", [condition]) => {
                builtin(Builtin::Assume, vec![self.condition(condition)?], span)
            }
            (ASSERT | "assert" | "__VERIFIER_assert" | "__VERIFIER_assume", _) => {
                return invalid(span, "this takes one condition");
            }
            ("__assert_fail" | "__assert" | "__assert_rtn" | "__assert_func", _) => {
                builtin(Builtin::Fail(Builtin::ASSERTION), Vec::new(), span)
            }
            ("exit" | "_Exit" | "_exit" | "abort" | "trap", _) => {
                builtin(Builtin::Exit, Vec::new(), span).after(self.effects(arguments)?)
            }
            ("unreachable", []) => {
                let never = vec![Expr::int(0, Type::Bool, span)];
                builtin(Builtin::Defined("`__builtin_unreachable` can be reached"), never, span)
            }
            ("expect", [value, hint]) if plain != name => {
                let value = self.value(value)?;
                self.convert(value, &Type::LONG)?.after(self.effects(std::slice::from_ref(hint))?)
            }
            ("__VERIFIER_nondet_bool", []) if matches!(result, Type::Int(_)) => input(Some((0, 1))),
            ("rand" | "random", []) if is_wide => input(Some((0, INT.max()))),
            ("getchar" | "getc" | "fgetc", _) if is_wide => {
                input(Some((-1, 255))).after(self.effects(arguments)?)
            }
            ("printf" | "fprintf" | "puts" | "fputs" | "putchar" | "fputc" | "perror", [_, ..]) => {
                let printing = self.print(plain, arguments, span)?;
                input(None).after(printing)
            }
            ("scanf", [format, targets @ ..]) | ("fscanf", [_, format, targets @ ..])
                if self.scans_numbers(format)? =>
            {
                let mut statements = self.effects(&arguments[..arguments.len() - targets.len()])?;
                for target in targets {
                    statements.push(Statement::Evaluate(self.scan(target)?));
                }
                input(None).after(statements)
            }
            ("memset" | "memcpy", [target, source, size]) => {
                self.bulk_write(plain, [target, source, size], span)?
            }
            _ => match MATHEMATICAL.iter().find(|known| **known == (plain, arguments.len())) {
                Some((name, _)) if result == Type::Double || plain != *name => {
                    self.mathematical(name, arguments, span)?
                }
                _ if plain != name => return unsupported(span, format!("`{name}`")),
                _ => return Ok(None),
            },
        }))
    }

    fn effects(&mut self, arguments: &Arguments) -> Fallible<Vec<Statement>> {
        arguments
            .iter()
            .rev()
            .map(|argument| self.uncast(argument).map(Statement::Evaluate))
            .collect()
    }

    fn mathematical(
        &mut self,
        name: &'static str,
        arguments: &Arguments,
        span: Span,
    ) -> Fallible<Expr> {
        let arguments = arguments.iter().map(|argument| {
            let value = self.value(argument)?;
            self.convert(value, &Type::Double)
        });
        let call =
            ExprKind::Builtin(Builtin::Mathematical(name), arguments.collect::<Fallible<_>>()?);
        Ok(Expr::new(call, Type::Double, span))
    }

    /// Output has no bearing on a verdict. Numbers and literal strings are shown by `lqc run`.
    fn print(&mut self, name: &str, arguments: &Arguments, span: Span) -> Fallible<Vec<Statement>> {
        let (stream, shown) = match (name, arguments) {
            ("fprintf", [stream, rest @ ..]) | ("fputs" | "fputc", [rest @ .., stream]) => {
                (Some(stream), rest)
            }
            _ => (None, arguments),
        };
        let is_output = |stream: &Node<_>| matches!(&stream.node, ast::Expression::Identifier(name) if name.node.name == "stdout");
        let to_error = name == "perror" || stream.is_some_and(|stream| !is_output(stream));
        let (format, shown) = match (name, shown) {
            ("printf" | "fprintf", [format, rest @ ..]) => match self.string(format)? {
                Some(format) => (format, rest),
                None => return self.effects(arguments),
            },
            ("putchar" | "fputc", _) => (b"%c".to_vec(), shown),
            ("fputs", _) => (b"%s".to_vec(), shown),
            _ => (b"%s\n".to_vec(), shown),
        };
        let (mut pieces, mut values, mut shown) = (Vec::new(), Vec::new(), shown.iter());
        for piece in format_pieces(&format) {
            let (Piece::Conversion(conversion), Some(argument)) = (&piece, shown.clone().next())
            else {
                pieces.push(piece);
                continue;
            };
            shown.next();
            if conversion.ends_with('n') || conversion.contains('*') {
                return unsupported(span, format!("`{conversion}` in a format"));
            }
            pieces.push(match self.string(argument)? {
                Some(text) => Piece::Text(text),
                None => {
                    let value = self.uncast(argument)?;
                    values.push(self.promote_argument(value)?);
                    piece
                }
            });
        }
        let mut statements = self.effects(shown.as_slice())?;
        statements.extend(self.effects(stream.map(std::slice::from_ref).unwrap_or_default())?);
        statements.push(Statement::Evaluate(builtin(
            Builtin::Print { pieces, to_error },
            values,
            span,
        )));
        Ok(statements)
    }

    /// Whether each conversion of a format stores one number or one character.
    fn scans_numbers(&self, format: &Node<ast::Expression>) -> Fallible<bool> {
        let is_single = |piece: &Piece| match piece {
            Piece::Conversion(conversion) => {
                conversion == "%c" || conversion.ends_with(|last| "diuxofeg".contains(last))
            }
            Piece::Text(_) => true,
        };
        Ok(self.string(format)?.is_some_and(|format| format_pieces(&format).iter().all(is_single)))
    }

    fn scan(&mut self, syntax: &Node<ast::Expression>) -> Fallible<Expr> {
        let pointer = self.uncast(syntax)?;
        let (name, span) = (self.unit.name_behind(&pointer), pointer.span);
        let place = self.target(pointer, None, span)?;
        if !place.ty.is_arithmetic() {
            return invalid(span, "expected a pointer to a number");
        }
        let value = Expr::new(
            ExprKind::Builtin(Builtin::Overwritten(name), Vec::new()),
            place.ty.clone(),
            span,
        );
        Ok(place.assign(value, span))
    }

    /// `memset` or `memcpy`, on whole elements of one type.
    fn bulk_write(
        &mut self,
        name: &str,
        [target, source, size]: [&Node<ast::Expression>; 3],
        span: Span,
    ) -> Fallible<Expr> {
        let (target, source, size) =
            (self.uncast(target)?, self.uncast(source)?, self.integer(size)?);
        let element_of =
            |pointer: &Expr| pointer.ty.target().map(|target| target.innermost().clone());
        let element = element_of(&target).unwrap_or(Type::Void);
        self.layout(&element, target.span)?;
        let (ty, mut operands) =
            (target.ty.clone(), vec![target, self.convert(size, &Type::Int(SIZE))?]);
        match (name, source.as_int(), &element) {
            ("memcpy", ..) if element_of(&source).as_ref() == Some(&element) => {
                operands.push(source)
            }
            ("memcpy", ..) => {
                return unsupported(span, "`memcpy` between objects of different types");
            }
            (_, Some(0), _) => {}
            (_, Some(byte), Type::Int(kind)) => {
                let repeated = kind.wrap((byte & 0xff) * 0x0101_0101_0101_0101);
                operands.push(Expr::int(repeated, element, span));
            }
            (_, None, Type::Int(IntKind { bits: 8, .. })) => {
                operands.push(self.convert(source, &element)?)
            }
            _ => {
                return unsupported(
                    span,
                    format!("`memset` of `{}` with this byte", self.show(&element)),
                );
            }
        }
        let operation = if name == "memcpy" { Builtin::Copy } else { Builtin::Fill };
        Ok(Expr::new(ExprKind::Builtin(operation, operands), ty, span))
    }
}

fn builtin(builtin: Builtin, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Builtin(builtin, arguments), Type::Void, span)
}

/// Why a function with no body cannot be taken to give any value and do nothing else.
fn refusal(name: &str) -> Option<&'static str> {
    let name = name.strip_prefix("__builtin_").unwrap_or(name);
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "malloc" | "calloc" | "realloc" | "reallocarray" | "free" | "aligned_alloc" | "alloca"
        | "posix_memalign" | "strdup" | "strndup" | "mmap" | "sbrk" => "the heap",
        _ if name.ends_with("setjmp") || name.ends_with("longjmp") => "non-local jumps",
        _ if has_prefix(&["pthread_", "thrd_", "mtx_", "cnd_", "__sync_", "__atomic_"]) => {
            "threads"
        }
        "fork" | "vfork" => "other processes",
        "signal" | "sigaction" | "raise" | "atexit" => "handlers",
        "va_start" | "va_end" | "va_copy" => "variable argument lists",
        "strnlen" | "strspn" | "strcspn" | "strpbrk" | "strcoll" | "strcasecmp" | "memmove"
        | "memcmp" | "memchr" | "strstr" | "strrchr" | "strncat" | "strtok" | "sprintf"
        | "snprintf" | "sscanf" | "qsort" | "bsearch" => "this function of the standard library",
        _ => return None,
    })
}

/// The type that SV-COMP gives a `__VERIFIER_nondet_` function.
fn nondeterministic_type(name: &str) -> Option<Type> {
    let suffix = name.strip_prefix("__VERIFIER_nondet_")?;
    let (signed, base) = suffix.strip_prefix('u').map_or((true, suffix), |base| (false, base));
    Some(match base {
        "bool" => Type::Bool,
        "float" => Type::Float,
        "double" => Type::Double,
        "char" => Type::Int(IntKind { signed, ..CHAR }),
        "short" => Type::Int(IntKind { signed, bits: 16 }),
        "long" | "longlong" => Type::Int(IntKind { signed, bits: 64 }),
        "size_t" => Type::Int(SIZE),
        _ => Type::Int(IntKind { signed, ..INT }),
    })
}

fn format_pieces(mut format: &[u8]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while let Some(start) = format.iter().position(|byte| *byte == b'%') {
        let ends = |byte: &u8| !b"-+ #0123456789.*hlLzjt".contains(byte);
        let Some(length) = format[start + 1..].iter().position(ends) else { break };
        pieces.push(Piece::Text(format[..start].to_vec()));
        pieces.push(match &format[start..start + length + 2] {
            b"%%" => Piece::Text(b"%".to_vec()),
            conversion => Piece::Conversion(String::from_utf8_lossy(conversion).into_owned()),
        });
        format = &format[start + length + 2..];
    }
    pieces.push(Piece::Text(format.to_vec()));
    pieces
}
