//! `external`: one of lqc's primitives, one of the compiler's, or a function that gives inputs.

use std::rc::Rc;

use super::Typer;
use super::scope::Scope;
use super::skip::{is_skip, unmodelled};
use super::value::{Source, Value};
use crate::anf::Literal;
use crate::ml::intrinsic::{Intrinsic, Operation};
use crate::ml::literal::integer;
use crate::ml::syntax::{External, Name, Type, TypeKind};
use crate::ml::typed::*;
use crate::ml::types::{Head, Scheme, Ty};
use crate::ml::{Outcome, error};

/// What `%identity` may mean. Other pairs of types differ in lqc where they do not in OCaml.
const IDENTITIES: &[&str] =
    &["Fun.id", "Char.code", "Char.unsafe_chr", "Bytes.unsafe_to_string", "Bytes.unsafe_of_string"];

impl Typer<'_> {
    pub(super) fn external(&mut self, external: &External) -> Outcome<Value> {
        let External { name, ty: written, primitive } = external;
        let path: Rc<str> = format!("{}{}", self.here.prefix, name.text).into();
        let (text, arity) = (primitive.text.trim_matches('"'), arity(written));
        let is_library = self.here.file.is_library;
        self.program.externals.extend((!is_library).then_some(name.span));
        let operation = match Operation::named(text) {
            _ if is_library && text == "%unmodelled" => {
                return Ok(Value::Unmodelled(path, self.scheme(written)?.0));
            }
            _ if is_library && text == "%cast" => Operation::Identity,
            Some(operation) if is_library => operation,
            _ if let Some(value) = self.compilers_primitive(external)? => return Ok(value),
            _ if text == "%identity"
                && let Some(value) = self.numbering(external)? =>
            {
                return Ok(value);
            }
            _ if text.starts_with('%') => {
                return Err(unmodelled(
                    &format!("the primitive `{text}` at this type"),
                    primitive.span,
                ));
            }
            _ if arity == 0 => {
                let message = "an `external` must be a function";
                return Err(error("type", message, written.span, "this has no `->`"));
            }
            _ => Operation::External,
        };
        let intrinsic = Intrinsic { operation, name: path, arity };
        let (ty, binder) = self.deeper(|this| {
            let ty = this.annotation(written)?;
            let binder = this.new_binder(name, ty);
            this.attach_signatures(&[(name.clone(), binder)])?;
            Ok((ty, binder))
        })?;
        let parameters: Rc<[_]> =
            self.types().generalisable(&[ty], self.here.level, name.span)?.into();
        let Some(signature) = self.program.binder(binder).signature.clone() else {
            return Ok(Value::of(Source::Intrinsic(intrinsic), Scheme { parameters, ty }));
        };
        if !signature.assumed {
            let message = "an `external` has no body to check";
            let error = error("signature", message, signature.span, "against this");
            return Err(Box::new(error.help("write `assume val`")));
        }
        let value = Expr { kind: Kind::Intrinsic(intrinsic), ty, span: name.span };
        self.binder_mut(binder).external = true;
        Ok(self.define_external(name, binder, parameters, value))
    }

    /// The library's value that does what the compiler's primitive does, if it has this type.
    fn compilers_primitive(&mut self, external: &External) -> Outcome<Option<Value>> {
        let text = external.primitive.text.trim_matches('"');
        let meanings = match text {
            "%identity" => IDENTITIES.to_vec(),
            _ => Operation::of_compiler(text).into_iter().collect(),
        };
        for path in meanings {
            let (scope, span) = (&mut Scope::default(), external.primitive.span);
            match self.library_value(path, span) {
                Err(error) if is_skip(&error) => continue,
                value => scope.values.insert(external.name.text.clone(), value?),
            };
            if let Ok(value) = self.match_value(&external.name, &external.ty, scope, true) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// `%identity` between `int` and a type of constants, which OCaml numbers from 0.
    fn numbering(
        &mut self,
        External { name, ty: written, .. }: &External,
    ) -> Outcome<Option<Value>> {
        let (ty, span) = (self.annotation(written)?, name.span);
        let types = self.types();
        let Some((from, to)) = types.as_arrow(ty) else { return Ok(None) };
        let numbers = types.head(to) == Some(Head::Int);
        let (constant, int) = if numbers { (from, to) } else { (to, from) };
        let declaration = types.as_data(constant).map(|data| types.data(data));
        let count =
            match declaration.filter(|it| !it.is_extensible() && it.fields().next().is_none()) {
                _ if types.head(int) != Some(Head::Int) => 0,
                Some(declaration) => declaration.constructors.len(),
                None => 2 * usize::from(types.head(constant) == Some(Head::Bool)),
            };
        let case = |at: usize| {
            let (number, truth) = (integer(at as i128), Literal::Bool(at == 1));
            let (pattern, body) = match (numbers, declaration) {
                (true, Some(_)) => {
                    (PatternKind::Construct(Selector::At(at), Vec::new()), Kind::Literal(number))
                }
                (true, None) => (PatternKind::Literal(truth), Kind::Literal(number)),
                (false, Some(_)) => {
                    (PatternKind::Literal(number), Kind::Construct(Selector::At(at), Vec::new()))
                }
                (false, None) => (PatternKind::Literal(number), Kind::Literal(truth)),
            };
            Case {
                pattern: Pattern { kind: pattern, ty: from, span },
                guard: None,
                body: Expr { kind: body, ty: to, span },
            }
        };
        let mut cases: Vec<_> = (0..count).map(case).collect();
        if cases.is_empty() {
            return Ok(None);
        } else if !numbers {
            let kind = Kind::Undefined("this can be given a number that no constructor has");
            cases.push(Case {
                pattern: Pattern::any(from, span),
                guard: None,
                body: Expr { kind, ty: to, span },
            });
        }
        let binder = self.new_binder(name, ty);
        let function = Expr { kind: Kind::Function(Cases { cases, place: span }), ty, span };
        Ok(Some(self.define_external(name, binder, Rc::default(), function)))
    }

    fn define_external(
        &mut self,
        name: &Name,
        binder: Binder,
        parameters: Rc<[Ty]>,
        value: Expr,
    ) -> Value {
        let functions = vec![(binder, value)];
        let group = Rc::new(Group { recursive: false, parameters: parameters.clone(), functions });
        let is_top = self.here.file.is_users || self.here.slot.is_none();
        let info = self.binder_mut(binder);
        (info.parameters, info.group) = (parameters, is_top.then(|| group.clone()));
        self.define(name, binder);
        self.output.statements.push(Statement::Functions(group));
        Value::Variable(binder)
    }
}

fn arity(written: &Type) -> usize {
    match &written.kind {
        TypeKind::Arrow(_, _, to) => 1 + arity(to),
        TypeKind::Polymorphic { body, .. } => arity(body),
        _ => 0,
    }
}
