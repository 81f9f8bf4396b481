//! The text of a definition's signature, in the syntax that the OCaml front end reads.

use std::collections::BTreeSet;

use super::types::Facts;
use crate::anf::{Definition, Program, Type, TypeVar};
use crate::logic::readable::Style;
use crate::logic::{IBig, Kind, Linear, Term};
use crate::refine::definition::{Parameter, Scalar};
use crate::refine::shape::type_parts;

/// Its formulas speak of the scope's scalars, and then of a place's own.
#[derive(Default)]
pub struct Signature {
    pub scope: Vec<Scalar>,
    pub requires: Vec<Fact>,
    pub ensures: Vec<Refinement>,
    /// Each constructor of `exn` that it can raise, and a condition without which it does not.
    pub raises: Vec<(usize, Fact)>,
}

pub struct Refinement {
    /// As in [`Place`](crate::refine::definition::Place).
    pub path: Vec<usize>,
    pub scalars: Vec<Scalar>,
    pub facts: Vec<Fact>,
}

/// `guard ==> holds`
#[derive(Clone)]
pub struct Fact {
    pub guard: Term,
    pub holds: Term,
    /// Where it came from.
    pub source: String,
}

impl Fact {
    pub fn new(holds: Term, source: impl Into<String>) -> Fact {
        Fact { guard: Term::bool(true), holds, source: source.into() }
    }

    pub fn term(&self) -> Term {
        self.guard.implies(&self.holds)
    }
}

impl Signature {
    /// The type variables in `as_int` are written `int`.
    pub fn text(
        &self,
        program: &Program,
        definition: &Definition,
        (parameters, result): &(Vec<Parameter>, Type),
        as_int: &BTreeSet<TypeVar>,
    ) -> String {
        let types = lettered(parameters.iter().map(|own| &own.ty).chain([result]), as_int);
        let last_owner = |fact: &Fact| {
            let owners =
                fact.term().symbols().into_iter().map(|it| self.scope[it.index()].parameter);
            owners.max().flatten().unwrap_or(parameters.len().saturating_sub(1))
        };
        let mut parts = Vec::new();
        for (position, (parameter, ty)) in parameters.iter().zip(&types).enumerate() {
            let own: Vec<&Fact> =
                self.requires.iter().filter(|it| last_owner(it) == position).collect();
            let text = match own.is_empty() {
                true => self.refined(program, ty, None, true),
                false => {
                    let facts = self.conjunction(&own, &[], Some(&parameter.name));
                    format!("{{v:{} | {facts}}}", program.type_text(ty))
                }
            };
            let is_needed = self.mentioned().any(|(scalar, is_pre)| {
                scalar.parameter == Some(position) && (!is_pre || position + 1 < parameters.len())
            });
            let is_named = parameter.is_written || is_needed;
            parts.push(if is_named { format!("{}:{text}", parameter.name) } else { text });
        }
        parts.push(self.refined(program, &types[parameters.len()], Some(&[]), false));
        let raises: Vec<String> =
            self.raises.iter().map(|it| self.exception(program, it)).collect();
        let text = match raises.is_empty() {
            true => parts.join(" -> "),
            false => format!("{} raises {}", parts.join(" -> "), raises.join(", ")),
        };
        seen_from(&definition.name, &program.in_source_terms(definition.var, &text))
    }

    /// Each fact in the parameters' names, and where it came from.
    pub fn reasons(&self, program: &Program) -> Vec<(String, String)> {
        let said = |fact: &Fact, own| (self.conjunction(&[fact], own, None), fact.source.clone());
        let requires = self.requires.iter().map(|fact| said(fact, &[]));
        let ensures = self.ensures.iter().flat_map(|refinement| {
            refinement.facts.iter().map(move |fact| said(fact, &refinement.scalars))
        });
        let raises = self
            .raises
            .iter()
            .map(|own| (format!("raises {}", self.exception(program, own)), own.1.source.clone()));
        requires.chain(ensures).chain(raises).collect()
    }

    /// The type variables whose values it compares.
    pub fn compared(&self) -> BTreeSet<TypeVar> {
        self.mentioned().filter_map(|(scalar, _)| scalar.variable).collect()
    }

    /// Each occurrence of a scalar, and whether it is in the precondition.
    fn mentioned(&self) -> impl Iterator<Item = (&Scalar, bool)> {
        let requires = self.requires.iter().map(|fact| (fact, &[][..], true));
        let raises = self.raises.iter().map(|(_, fact)| (fact, &[][..], false));
        let ensures = self.ensures.iter().flat_map(|refinement| {
            refinement.facts.iter().map(|fact| (fact, &refinement.scalars[..], false))
        });
        requires.chain(raises).chain(ensures).flat_map(move |(fact, own, is_pre)| {
            let scalars = fact.term().symbols().into_iter();
            let scalars =
                scalars.filter_map(move |it| self.scope.iter().chain(own).nth(it.index()));
            scalars.map(move |scalar| (scalar, is_pre))
        })
    }

    fn exception(&self, program: &Program, (constructor, when): &(usize, Fact)) -> String {
        let all = program.exceptions.map(|exn| &program.data_type(exn).constructors);
        let name = all.map_or("", |all| &all[*constructor].name);
        match when.holds.is_true() {
            true => name.to_owned(),
            false => format!("({name} when {})", self.conjunction(&[when], &[], None)),
        }
    }

    fn conjunction(&self, facts: &[&Fact], own: &[Scalar], subject: Option<&str>) -> String {
        let names = self.scope.iter().chain(own).map(|scalar| scalar.name.clone()).collect();
        let words = Facts { conjuncts: Vec::new(), names };
        let plain = |term: &Term| words.text(std::slice::from_ref(term), Style::Ml, subject);
        let say = |term: &Term| match with_result_alone(term, self.scope.len()) {
            Some((left, operator, right)) => {
                format!("{} {operator} {}", plain(&left), plain(&right))
            }
            None => plain(term),
        };
        let texts = facts.iter().map(|fact| {
            let text = match fact.guard.is_true() {
                true => say(&fact.holds),
                false => format!("{} ==> {}", say(&fact.guard), say(&fact.holds)),
            };
            let is_loose = text.contains(" ==> ") || text.contains(" || ");
            if is_loose && facts.len() > 1 { format!("({text})") } else { text }
        });
        texts.collect::<Vec<_>>().join(" && ")
    }

    /// `path` is the type's place in the result, if it is a part of that.
    fn refined(&self, program: &Program, ty: &Type, path: Option<&[usize]>, tight: bool) -> String {
        let part = |position: usize, part: &Type, tight: bool| {
            let path = path.map(|path| [path, &[position]].concat());
            self.refined(program, part, path.as_deref(), tight)
        };
        let parts = |tight| -> Vec<String> {
            type_parts(ty).into_iter().enumerate().map(|(at, ty)| part(at, ty, tight)).collect()
        };
        let (text, is_loose) = match ty {
            Type::Tuple(all) if !all.is_empty() => (parts(true).join(" * "), true),
            Type::Array(element) => (format!("{} array", part(0, element, true)), false),
            Type::Data(data, arguments) if !arguments.is_empty() => {
                let arguments = match arguments.len() {
                    1 => parts(true).concat(),
                    _ => format!("({})", parts(false).join(", ")),
                };
                (format!("{arguments} {}", program.data_type(*data).name), false)
            }
            _ => (program.type_text(ty), matches!(ty, Type::Arrow(..))),
        };
        match self.ensures.iter().find(|own| Some(&own.path[..]) == path && !own.facts.is_empty()) {
            Some(Refinement { scalars, facts, .. }) => {
                let facts = self.conjunction(&Vec::from_iter(facts), scalars, None);
                format!("{{v:{text} | {facts}}}")
            }
            None if is_loose && tight => format!("({text})"),
            None => text,
        }
    }
}

/// With the type variables numbered in the order in which they occur.
fn lettered<'t>(types: impl Iterator<Item = &'t Type>, as_int: &BTreeSet<TypeVar>) -> Vec<Type> {
    let seen = std::cell::RefCell::new(indexmap::IndexSet::new());
    let letter = |variable| match as_int.contains(&variable) {
        true => Some(Type::INT),
        false => Some(Type::Parameter(TypeVar::new(seen.borrow_mut().insert_full(variable).0))),
    };
    types.map(|ty| ty.substitute(&letter)).collect()
}

/// `len v > j - i` for `i + len v > j`. The symbols from `first` on are the result's.
fn with_result_alone(fact: &Term, first: usize) -> Option<(Term, &'static str, Term)> {
    let (Kind::NonNegative(term) | Kind::Zero(term)) = fact.kind() else { return None };
    let is_own = |(part, _): &(Term, IBig)| part.as_symbol().is_some_and(|it| it.index() >= first);
    let own: Vec<_> = Linear::of(term).terms.into_iter().filter(is_own).collect();
    let is_lower = own.last()?.1 > IBig::ZERO;
    if term.symbols().len() == own.len() || own.iter().any(|it| (it.1 > IBig::ZERO) != is_lower) {
        return None;
    }
    let sign = if is_lower { 1 } else { -1 };
    let left = Linear::sum(own, IBig::ZERO).term().scaled(sign);
    let right = left.minus(&term.scaled(sign));
    Some(match (fact.kind(), Linear::of(&right).constant == sign.into()) {
        (Kind::Zero(_), _) => (left, "=", right),
        (_, true) => (left, if is_lower { ">" } else { "<" }, right.offset(-sign)),
        (_, false) => (left, if is_lower { ">=" } else { "<=" }, right),
    })
}

/// A signature is read where its definition is, and there the modules around it have no names yet.
fn seen_from(name: &str, text: &str) -> String {
    let is_in_path = |own: char| own.is_alphanumeric() || "_'.".contains(own);
    let modules = &name[..name.find(|own| !is_in_path(own)).unwrap_or(name.len())];
    let words = text.split_inclusive(|own| !is_in_path(own)).map(|word| {
        let mut prefixes = modules.rmatch_indices('.').map(|(dot, _)| &modules[..=dot]);
        prefixes.find_map(|prefix| word.strip_prefix(prefix)).unwrap_or(word)
    });
    words.collect()
}
