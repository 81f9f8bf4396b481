//! Checks the sorts of a specification's predicates, and translates them to the core's.

use super::record::Quantified;
use super::{Site, Typer, count};
use crate::anf::{Comparison, Literal, Operator, Predicate, Var};
use crate::ml::syntax::{Expr, ExprKind, Label, Name, Path};
use crate::ml::typed::{Binder, Totality};
use crate::ml::types::{Data, Head, Ty};
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

/// What a predicate can name, besides the program's constants and measures.
#[derive(Default)]
pub struct Names {
    pub subject: Vec<(Name, Ty)>,
    /// Each with the text that can see it, so that an alias cannot capture one.
    pub parameters: Vec<(Binder, Span)>,
    /// The variables being defined, which have no value yet.
    pub group: Vec<Binder>,
    pub is_hint: bool,
}

#[derive(Clone, Copy)]
enum Sort {
    Value(Ty),
    Set,
}

/// The sorts that the built-in operators take and give.
#[derive(Clone, Copy)]
enum Basic {
    Int,
    Bool,
    Set,
}

type Sorted = (Predicate, Sort);

const FUNCTIONS: &str = "len size height elements fst snd not abs min max empty singleton set union inter diff mem subset";

impl Typer<'_> {
    pub(super) fn condition(&mut self, expr: &Expr, names: &Names) -> Outcome<Predicate> {
        self.basic(expr, Basic::Bool, names)
    }

    fn sort(&self, basic: Basic, span: Span) -> Sort {
        match basic {
            Basic::Int => Sort::Value(self.base(Head::Int, span)),
            Basic::Bool => Sort::Value(self.base(Head::Bool, span)),
            Basic::Set => Sort::Set,
        }
    }

    fn basic(&mut self, expr: &Expr, wanted: Basic, names: &Names) -> Outcome<Predicate> {
        self.of_sort(expr, self.sort(wanted, expr.span), names)
    }

    fn of_sort(&mut self, expr: &Expr, wanted: Sort, names: &Names) -> Outcome<Predicate> {
        let (predicate, found) = self.term(expr, names)?;
        match (found, wanted) {
            (Sort::Value(found), Sort::Value(wanted)) => {
                self.agree(found, wanted, Site::Expression(expr.span))?
            }
            (Sort::Set, Sort::Set) => {}
            (Sort::Set, Sort::Value(_)) => {
                return Err(ill_sorted("a set is not expected here", expr.span));
            }
            (Sort::Value(ty), Sort::Set) => return Err(self.wrong_sort("a set", ty, expr.span)),
        }
        Ok(predicate)
    }

    /// A term that is one of the program's values.
    fn program_value(&mut self, expr: &Expr, names: &Names) -> Outcome<(Box<Predicate>, Ty)> {
        let ty = self.unknown();
        Ok((Box::new(self.of_sort(expr, Sort::Value(ty), names)?), ty))
    }

    fn term(&mut self, expr: &Expr, names: &Names) -> Outcome<Sorted> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Literal(literal) => {
                (constant(literal, span)?, Sort::Value(self.literal_type(literal, span)))
            }
            ExprKind::Wildcard if names.is_hint => {
                (Predicate::Wildcard(span.start), Sort::Value(self.unknown()))
            }
            ExprKind::Variable(path) => self.named(path, names)?,
            ExprKind::If(test, yes, Some(no)) => {
                let test = self.condition(test, names)?;
                let (yes, sort) = self.term(yes, names)?;
                (
                    Predicate::If(test.into(), yes.into(), self.of_sort(no, sort, names)?.into()),
                    sort,
                )
            }
            ExprKind::Is(subject, path) => {
                let (of, ty) = self.program_value(subject, names)?;
                let (at, _) = self.constructor_fields(path, ty, Site::Pattern(path.span()))?;
                (Predicate::Is(of, at), self.sort(Basic::Bool, span))
            }
            ExprKind::Field(record, path) => {
                let (of, ty) = self.program_value(record, names)?;
                let (field, ty, mutable) =
                    self.field(ty, record.span, path, Quantified::Instantiated)?;
                if mutable {
                    return Err(ill_sorted("a predicate cannot read a mutable field", span));
                }
                (Predicate::Field { of, constructor: 0, field }, Sort::Value(ty))
            }
            ExprKind::Apply(function, arguments) => match (&function.kind, &arguments[..]) {
                (_, all) if all.iter().any(|(label, _)| *label != Label::Positional) => {
                    return Err(ill_sorted("a predicate has no labelled arguments", span));
                }
                (ExprKind::Projection(path, number), [(_, subject)]) => {
                    let (of, ty) = self.program_value(subject, names)?;
                    let (at, types) =
                        self.constructor_fields(path, ty, Site::Pattern(path.span()))?;
                    let field = number.checked_sub(1).filter(|field| *field < types.len());
                    let message =
                        format!("`{path}` has {}, counted from 1", count(types.len(), "field"));
                    let field = field.ok_or_else(|| ill_sorted(&message, function.span))?;
                    (self.projection(*of, ty, at, field, span)?, Sort::Value(types[field]))
                }
                (ExprKind::Variable(path), _) => {
                    let arguments: Vec<_> = arguments.iter().map(|(_, it)| it).collect();
                    self.application(path, &arguments, span, names)?
                }
                _ => {
                    return Err(ill_sorted(
                        "only a measure or a built-in function can be applied",
                        function.span,
                    ));
                }
            },
            _ => return Err(ill_sorted("a predicate cannot say this", span)),
        })
    }

    fn projection(
        &self,
        of: Predicate,
        ty: Ty,
        constructor: usize,
        field: usize,
        span: Span,
    ) -> Outcome<Predicate> {
        let types = self.types();
        if types.as_data(ty).is_some_and(|data| types.data(data).constructors.len() > 1) {
            self.scalar(
                types.field_types(ty, constructor, span)[field],
                "a field of a variant in a predicate",
                span,
            )?;
        }
        Ok(Predicate::Field { of: Box::new(of), constructor, field })
    }

    /// Requires an integer, a character or a Boolean. A type variable is taken as `int`.
    fn scalar(&self, ty: Ty, what: &str, span: Span) -> Outcome<()> {
        match self.types().head(ty) {
            Some(
                Head::Int | Head::Int32 | Head::Int64 | Head::NativeInt | Head::Char | Head::Bool,
            ) => Ok(()),
            None => self.agree(ty, self.base(Head::Int, span), Site::Expression(span)),
            Some(_) => {
                let [shown] = self.types().show([ty]);
                let message = format!("{what} must be an `int`, a `char` or a `bool`");
                Err(error("signature", message, span, format!("this is `{shown}`")))
            }
        }
    }

    fn named(&mut self, path: &Path, names: &Names) -> Outcome<Sorted> {
        let Name { text, span } = &path.name;
        if path.modules.is_empty() {
            if let Some((_, ty)) = names.subject.iter().find(|(name, _)| name.text == *text) {
                return Ok((Predicate::Subject, Sort::Value(*ty)));
            }
            let is_seen = |(binder, visible): &&(Binder, Span)| {
                self.program.binder(*binder).name == **text && visible.to(*span) == *visible
            };
            if let Some((binder, _)) = names.parameters.iter().rfind(is_seen) {
                return Ok((
                    Predicate::Var(Var(binder.0)),
                    Sort::Value(self.program.binder(*binder).ty),
                ));
            }
            if &**text == "empty" {
                return Ok((Predicate::Set(Vec::new()), Sort::Set));
            }
        }
        let value = self.value(path).map_err(|error| match error.help {
            None => Box::new(error.help(
                "a predicate sees `v`, the parameters named to its left, and earlier constants",
            )),
            Some(_) => error,
        })?;
        if let Some(binder) = value.binder() {
            let info = self.program.binder(binder);
            if let Some(literal) = &info.constant {
                return Ok((constant(literal, *span)?, Sort::Value(info.ty)));
            }
            if info.group.is_none()
                && info.slot.is_none()
                && info.skipped.is_none()
                && !names.is_hint
                && !names.group.contains(&binder)
            {
                return Ok((Predicate::Var(Var(binder.0)), Sort::Value(info.ty)));
            }
        }
        Err(ill_sorted(
            &format!("`{path}` is not a constant that this predicate can use"),
            path.span(),
        ))
    }

    fn application(
        &mut self,
        path: &Path,
        arguments: &[&Expr],
        span: Span,
        names: &Names,
    ) -> Outcome<Sorted> {
        if let Ok(value) = self.lookup("value", path, |scope| &scope.values)
            && let Some(binder) = value.binder()
            && self.program.binder(binder).totality == Totality::Measure
            && let [argument] = arguments
        {
            let info = self.program.binder(binder);
            let instance: Vec<_> = info.parameters.iter().map(|_| self.unknown()).collect();
            let ty = self.types().substitute(info.ty, &info.parameters, &instance, path.span());
            let types = self.types().arguments(ty);
            let argument = self.of_sort(argument, Sort::Value(types[0]), names)?;
            return Ok((Predicate::Measure(Var(binder.0), argument.into()), Sort::Value(types[1])));
        }
        let name = path.to_string();
        if let ([left, right], Some((operator, [one, other, result]))) =
            (arguments, binary_operator(&name))
        {
            let (left, right) = (self.basic(left, one, names)?, self.basic(right, other, names)?);
            return Ok((binary(operator, left, right), self.sort(result, span)));
        }
        if let ([left, right], Some(comparison)) = (arguments, comparison(&name)) {
            return Ok((
                self.comparison(comparison, left, right, names)?,
                self.sort(Basic::Bool, span),
            ));
        }
        let negate = |term| binary(Operator::Subtract, Predicate::Int(0), term);
        let choose = |by, one: Predicate, other: Predicate| {
            let test = Predicate::Compare(by, one.clone().into(), other.clone().into());
            Predicate::If(test.into(), one.into(), other.into())
        };
        let (predicate, result) = match (name.as_str(), arguments) {
            ("not", [inner]) => (Predicate::Not(self.condition(inner, names)?.into()), Basic::Bool),
            ("~-", [inner]) => (negate(self.basic(inner, Basic::Int, names)?), Basic::Int),
            ("abs", [inner]) => {
                let inner = self.repeated(inner, names)?;
                (choose(Comparison::GreaterOrEqual, inner.clone(), negate(inner)), Basic::Int)
            }
            ("min" | "max", [one, other]) => {
                let by = if name == "min" {
                    Comparison::LessOrEqual
                } else {
                    Comparison::GreaterOrEqual
                };
                (choose(by, self.repeated(one, names)?, self.repeated(other, names)?), Basic::Int)
            }
            ("singleton", [member]) => {
                (Predicate::Set(vec![self.basic(member, Basic::Int, names)?]), Basic::Set)
            }
            ("set", [Expr { kind: ExprKind::List(members), .. }]) => {
                let members = members.iter().map(|member| self.basic(member, Basic::Int, names));
                (Predicate::Set(members.collect::<Outcome<_>>()?), Basic::Set)
            }
            ("fst" | "snd", [pair]) => {
                let (of, ty) = self.program_value(pair, names)?;
                let field = usize::from(name == "snd");
                let ty = self.shaped(Head::Tuple, 2, ty, Site::Expression(pair.span))?[field];
                return Ok((Predicate::Field { of, constructor: 0, field }, Sort::Value(ty)));
            }
            ("Char.code", [character]) => (
                self.of_sort(character, Sort::Value(self.base(Head::Char, span)), names)?,
                Basic::Int,
            ),
            (
                "len" | "List.length" | "Array.length" | "String.length" | "Bytes.length" | "size"
                | "height" | "elements",
                [inner],
            ) => self.built_in_measure(&name, inner, names)?,
            _ if FUNCTIONS.split(' ').any(|own| own == name) => {
                return Err(ill_sorted(&format!("`{name}` cannot take these arguments"), span));
            }
            _ => {
                let error = ill_sorted(&format!("`{name}` is not a measure"), path.span());
                return Err(Box::new(error.help(match crate::ml::closest(&name, FUNCTIONS.split(' ')) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None => format!("define it earlier, as a function of one argument, and add `(*@ measure {name} *)`"),
                })));
            }
        };
        Ok((predicate, self.sort(result, span)))
    }

    /// An integer that the translation writes twice, so that nesting would double its size.
    fn repeated(&mut self, expr: &Expr, names: &Names) -> Outcome<Predicate> {
        const DEEPEST: usize = 10;
        fn depth(term: &Predicate) -> usize {
            match term {
                Predicate::If(test, yes, no) => 1 + depth(test).max(depth(yes)).max(depth(no)),
                Predicate::Binary(_, left, right) | Predicate::Compare(_, left, right) => {
                    depth(left).max(depth(right))
                }
                Predicate::Not(inner) => depth(inner),
                _ => 0,
            }
        }
        let term = self.basic(expr, Basic::Int, names)?;
        let message = format!("`abs`, `min` and `max` are nested more than {DEEPEST} deep");
        if depth(&term) < DEEPEST {
            Ok(term)
        } else {
            Err(error("limit", message, expr.span, "lqc's limit is passed here"))
        }
    }

    fn built_in_measure(
        &mut self,
        name: &str,
        inner: &Expr,
        names: &Names,
    ) -> Outcome<(Predicate, Basic)> {
        let (of, ty) = self.program_value(inner, names)?;
        let head = self.types().head(ty);
        let is_open = head.is_none() && names.is_hint;
        if !matches!(name, "size" | "height" | "elements") {
            if head == Some(Head::Data(Data::BYTES)) {
                let chars = Predicate::Field { of, constructor: 0, field: 0 };
                return Ok((Predicate::Length(chars.into()), Basic::Int));
            }
            return match is_open
                || matches!(head, Some(Head::Array | Head::String | Head::Data(Data::LIST)))
            {
                true => Ok((Predicate::Length(of), Basic::Int)),
                false => Err(self.wrong_sort("a list, an array or a string", ty, inner.span)),
            };
        }
        let is_data = |data| {
            let own = self.types().data(data);
            data != Data::REF && !own.is_extensible() && !own.is_abstract() && !own.is_erased
        };
        if !is_open && !self.types().as_data(ty).is_some_and(is_data) {
            return Err(self.wrong_sort("a list, a variant or a record", ty, inner.span));
        }
        Ok(match name {
            "size" => (Predicate::Size(of), Basic::Int),
            "height" => (Predicate::Height(of), Basic::Int),
            _ => {
                if let Some(element) = self.types().arguments(ty).first() {
                    self.agree(
                        *element,
                        self.base(Head::Int, inner.span),
                        Site::Expression(inner.span),
                    )?;
                }
                (Predicate::Elements(of), Basic::Set)
            }
        })
    }

    fn comparison(
        &mut self,
        by: Comparison,
        left: &Expr,
        right: &Expr,
        names: &Names,
    ) -> Outcome<Predicate> {
        let (left, right) =
            if is_constructed(left) && matches!(by, Comparison::Equal | Comparison::NotEqual) {
                (right, left)
            } else {
                (left, right)
            };
        let (subject, sort) = self.term(left, names)?;
        match (by, sort) {
            (Comparison::NotEqual, _) if matches!(sort, Sort::Set) || is_constructed(right) => {
                Ok(Predicate::Not(self.equality(subject, sort, right, names)?.into()))
            }
            (Comparison::Equal, _) => self.equality(subject, sort, right, names),
            (_, Sort::Set) => Err(ill_sorted("sets are ordered by `subset`", left.span)),
            (_, Sort::Value(ty)) => self.scalar_comparison(by, subject, ty, right, names),
        }
    }

    fn scalar_comparison(
        &mut self,
        by: Comparison,
        left: Predicate,
        ty: Ty,
        right: &Expr,
        names: &Names,
    ) -> Outcome<Predicate> {
        let other = self.of_sort(right, Sort::Value(ty), names)?;
        self.scalar(ty, "what a predicate compares", right.span)?;
        Ok(Predicate::Compare(by, left.into(), other.into()))
    }

    /// Equality with a constructor or a tuple is said of its parts.
    fn equality(
        &mut self,
        subject: Predicate,
        sort: Sort,
        other: &Expr,
        names: &Names,
    ) -> Outcome<Predicate> {
        let Sort::Value(ty) = sort else {
            return Ok(binary(Operator::SameSet, subject, self.basic(other, Basic::Set, names)?));
        };
        let (span, site) = (other.span, Site::Expression(other.span));
        let (mut all, constructor, types, parts) = match &other.kind {
            ExprKind::Literal(Literal::Unit) => {
                return self.shaped(Head::Tuple, 0, ty, site).map(|_| Predicate::Bool(true));
            }
            ExprKind::List(items) if items.is_empty() => {
                return self
                    .shaped(Head::Data(Data::LIST), 1, ty, site)
                    .map(|_| Predicate::Is(subject.into(), 0));
            }
            ExprKind::Tuple(parts) => (
                Vec::new(),
                0,
                self.shaped(Head::Tuple, parts.len(), ty, site)?.to_vec(),
                parts.iter().collect(),
            ),
            ExprKind::Construct(path, argument) => {
                let (at, types) = self.constructor_fields(path, ty, site)?;
                let parts = super::expression::constructor_arguments(
                    path,
                    argument.as_deref(),
                    types.len(),
                    span,
                )?;
                (vec![Predicate::Is(subject.clone().into(), at)], at, types, parts)
            }
            _ => return self.scalar_comparison(Comparison::Equal, subject, ty, other, names),
        };
        for (field, (part, own)) in parts.into_iter().zip(types).enumerate() {
            let field = self.projection(subject.clone(), ty, constructor, field, part.span)?;
            all.push(self.equality(field, Sort::Value(own), part, names)?);
        }
        Ok(all
            .into_iter()
            .reduce(|left, right| binary(Operator::And, left, right))
            .unwrap_or(Predicate::Bool(true)))
    }

    fn wrong_sort(&self, wanted: &str, found: Ty, span: Span) -> Box<Diagnostic> {
        let [shown] = self.types().show([found]);
        error("signature", format!("{wanted} is expected here"), span, format!("this is `{shown}`"))
    }
}

fn is_constructed(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Construct(..) | List(_) | Tuple(_) | Literal(crate::anf::Literal::Unit))
}

fn constant(literal: &Literal, span: Span) -> Outcome<Predicate> {
    match literal {
        Literal::Int(value, _) => Ok(Predicate::Int(*value)),
        Literal::Char(code) => Ok(Predicate::Int((*code).into())),
        Literal::Bool(value) => Ok(Predicate::Bool(*value)),
        _ => Err(ill_sorted("a predicate's constants are integers, characters and Booleans", span)),
    }
}

fn binary(operator: Operator, left: Predicate, right: Predicate) -> Predicate {
    Predicate::Binary(operator, Box::new(left), Box::new(right))
}

fn binary_operator(name: &str) -> Option<(Operator, [Basic; 3])> {
    use Basic::*;
    Some(match name {
        "+" => (Operator::Add, [Int; 3]),
        "-" => (Operator::Subtract, [Int; 3]),
        "*" => (Operator::Multiply, [Int; 3]),
        "/" => (Operator::Divide, [Int; 3]),
        "mod" => (Operator::Remainder, [Int; 3]),
        "&&" => (Operator::And, [Bool; 3]),
        "||" => (Operator::Or, [Bool; 3]),
        "==>" => (Operator::Implies, [Bool; 3]),
        "union" => (Operator::Union, [Set; 3]),
        "inter" => (Operator::Intersection, [Set; 3]),
        "diff" => (Operator::Difference, [Set; 3]),
        "mem" => (Operator::Member, [Int, Set, Bool]),
        "subset" => (Operator::Subset, [Set, Set, Bool]),
        _ => return None,
    })
}

fn comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "=" => Comparison::Equal,
        "<>" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

fn ill_sorted(message: &str, span: Span) -> Box<Diagnostic> {
    error("signature", message, span, "in this predicate")
}
