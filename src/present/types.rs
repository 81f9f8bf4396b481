//! A solution as the user reads it: refinement types for OCaml, invariants and contracts for C.

use std::collections::BTreeMap;

use crate::anf::{IMPLICIT_LOOP, Notation, Program, Role, Type};
use crate::logic::readable::{self, Style};
use crate::logic::{KappaId, Kind, Linear, Solution, Sort, Substitution, Symbol, Term};
use crate::refine::{Binder, Constraints};
use crate::source::Span;

/// In different invariants of one loop. Past this, a reader is better served by what they share.
const MOST_COPIES: usize = 2;

/// A name, its type or invariant, and its place.
pub type Shown = (String, String, Span);

/// One line for each different copy of a function or loop of which the proof says something.
pub fn types(program: &Program, constraints: &Constraints, solution: &Solution) -> Vec<Shown> {
    lines(program, constraints, solution, &|_| true, &mut |before, after| {
        after.conjuncts.retain(|fact| !before.conjuncts.contains(fact));
    })
}

/// The same from a solution that has far more than a reader wants. `shorten` is given what is
/// already known and some facts, and drops those that are implied.
pub fn plain(
    program: &Program,
    constraints: &Constraints,
    solution: &Solution,
    is_wanted: &dyn Fn(Span) -> bool,
    shorten: &mut dyn FnMut(&Term, Vec<Term>) -> Vec<Term>,
) -> Vec<Shown> {
    /// In conjuncts of one formula: about what fits on two lines.
    const MOST_FACTS: usize = 8;
    lines(program, constraints, solution, is_wanted, &mut |before, after| {
        let mut known = Term::bool(true);
        for facts in [before, after] {
            let mut own = std::mem::take(&mut facts.conjuncts);
            own.retain(|fact| !matches!(fact.kind(), Kind::Or(_)));
            facts.conjuncts = shorten(&known, own);
            known = Term::all(facts.conjuncts.iter().cloned());
            facts.conjuncts.truncate(MOST_FACTS);
        }
    })
}

fn lines(
    program: &Program,
    constraints: &Constraints,
    solution: &Solution,
    is_wanted: &dyn Fn(Span) -> bool,
    choose: &mut dyn FnMut(&mut Facts, &mut Facts),
) -> Vec<Shown> {
    let mut shown: Vec<Shown> = Vec::new();
    let mut loops: BTreeMap<Span, Vec<Vec<String>>> = BTreeMap::new();
    for binder in constraints.binders.iter().filter(|binder| is_wanted(binder.span)) {
        let facts = |kappa: KappaId| Facts::new(constraints, solution, binder, kappa);
        let (mut before, mut after) =
            (facts(binder.arguments), binder.outcome.map(facts).unwrap_or_default());
        choose(&mut before, &mut after);
        let is_c_loop = binder.role == Role::Loop && program.notation == Notation::C;
        if before.conjuncts.is_empty() && after.conjuncts.is_empty() && !is_c_loop {
            continue;
        }
        let name = program.variable(binder.function).name.clone().unwrap_or("fun".to_owned());
        if name == IMPLICIT_LOOP {
            continue;
        }
        let style = style(program);
        let line = match (binder.role, program.notation) {
            (Role::Loop, _) | (Role::Generated, Notation::C) => {
                let conjunct = |fact: &Term| {
                    let text = before.text(std::slice::from_ref(fact), style, None);
                    if before.conjuncts.len() > 1 && fact.disjuncts().len() > 1 {
                        format!("({text})")
                    } else {
                        text
                    }
                };
                loops
                    .entry(binder.span)
                    .or_default()
                    .push(before.conjuncts.iter().map(conjunct).collect());
                continue;
            }
            (_, Notation::C) => (name, contract(&before, &after)),
            (_, Notation::Ml) => (name, signature(program, binder, &before, &after)),
        };
        shown.push((line.0, line.1, binder.span));
    }
    for (span, mut copies) in loops {
        copies.sort();
        copies.dedup();
        // Of many copies, only what they all say is worth reading.
        if copies.len() > MOST_COPIES {
            let is_common = |fact: &&String| copies.iter().all(|copy| copy.contains(fact));
            copies = vec![copies[0].iter().filter(is_common).cloned().collect()];
        }
        let name = format!("loop at line {}", program.sources.line_and_column(span).0);
        let text =
            |copy: Vec<String>| if copy.is_empty() { "true".to_owned() } else { copy.join(" && ") };
        shown.extend(copies.into_iter().map(|copy| (name.clone(), text(copy), span)));
    }
    shown.sort_by(|a, b| (a.2, &a.1).cmp(&(b.2, &b.1)));
    shown.dedup();
    shown
}

pub fn style(program: &Program) -> Style {
    if program.notation == Notation::C { Style::C } else { Style::Ml }
}

/// The conjuncts of a κ's solution that can be said in the user's words.
#[derive(Default)]
pub struct Facts {
    pub conjuncts: Vec<Term>,
    pub names: Vec<String>,
}

impl Facts {
    fn new(
        constraints: &Constraints,
        solution: &Solution,
        binder: &Binder,
        kappa: KappaId,
    ) -> Facts {
        let (unsliced, kept) = &constraints.unsliced[kappa.index()];
        let original: Vec<Term> =
            unsliced.symbols().filter(|own| kept[own.index()]).map(Symbol::term).collect();
        let mut names: Vec<String> =
            unsliced.parameters.iter().map(|one| one.name.clone()).collect();
        // A ghost is shown through a variable whose value mentions it: if `n` is `t + 1`, then `t`
        // is `n - 1`. Any other ghost is a value on entry, such as `old(i)`.
        let as_parameters: Substitution =
            binder.ghosts.iter().zip(unsliced.symbols()).map(|(a, b)| (*a, b.term())).collect();
        let mut meanings = Substitution::default();
        let mut is_visible = vec![false; binder.ghosts.len()];
        for (name, value) in binder
            .visible
            .iter()
            .filter(|(_, value)| value.symbols().iter().all(|s| as_parameters.contains_key(s)))
        {
            let value = value.substitute(&as_parameters);
            let hidden: Vec<Symbol> =
                value.symbols().into_iter().filter(|own| !is_visible[own.index()]).collect();
            let [ghost] = hidden[..] else { continue };
            let stand_in = Symbol::new(names.len(), Sort::Int);
            let meaning = match value.as_symbol() {
                Some(_) => Some(value),
                None if value.sort() == Sort::Int => {
                    Linear::of(&value.substitute(&meanings).minus(&stand_in.term()))
                        .solve_for(ghost)
                        .map(|solved| {
                            solved.substitute(&[(stand_in, ghost.term())].into_iter().collect())
                        })
                }
                None => None,
            };
            if let Some(meaning) = meaning {
                meanings.insert(ghost, meaning);
                (names[ghost.index()], is_visible[ghost.index()]) = (name.clone(), true);
            }
        }
        for ghost in (0..binder.ghosts.len()).filter(|ghost| !is_visible[*ghost]) {
            let is_taken = names
                .iter()
                .enumerate()
                .any(|(other, name)| other != ghost && *name == names[ghost]);
            if is_taken && !names[ghost].is_empty() {
                names[ghost] = format!("old({})", names[ghost]);
            }
        }
        let formula = solution.of(kappa).instantiate(&original).substitute(&meanings);
        let can_be_said =
            |fact: &&Term| fact.symbols().iter().all(|own| !names[own.index()].is_empty());
        Facts {
            conjuncts: tidy(formula.conjuncts().iter().filter(can_be_said).cloned().collect()),
            names,
        }
    }

    /// With `subject` written as `v`.
    pub fn text(&self, conjuncts: &[Term], style: Style, subject: Option<&str>) -> String {
        let mut names: Vec<String> = self.names.iter().map(|name| renamed(name, subject)).collect();
        let formula = Term::all(conjuncts.iter().cloned())
            .rewrite(&mut |atom| constructor_test(atom, &mut names));
        readable::formula(&formula, style, &|symbol| names[symbol.index()].clone())
    }

    fn all(&self, style: Style, subject: Option<&str>) -> String {
        self.text(&self.conjuncts, style, subject)
    }
}

/// Two bounds that meet are one equation.
pub fn tidy(mut conjuncts: Vec<Term>) -> Vec<Term> {
    for position in 0..conjuncts.len() {
        let Kind::NonNegative(term) = conjuncts[position].kind() else { continue };
        let (equation, opposite) = (term.equals(&Term::int(0)), term.at_most(&Term::int(0)));
        if let Some(other) = conjuncts.iter().position(|fact| *fact == opposite) {
            (conjuncts[position], conjuncts[other]) = (equation, Term::bool(true));
        }
    }
    Term::all(conjuncts).conjuncts().to_vec()
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    name.split_inclusive(move |c| !is_word(c)).flat_map(move |piece| {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|c| !is_word(c)).len());
        [word, rest]
    })
}

/// The variable that a scalar belongs to: `xs` in `len (fst xs)`, and `p` in `p.x`.
fn owner(name: &str) -> &str {
    let name = name.split(" is ").next().unwrap_or(name);
    let last = name.rsplit([' ', '(']).next().unwrap_or(name);
    words(last).find(|word| !word.is_empty()).unwrap_or(last)
}

fn renamed(name: &str, subject: Option<&str>) -> String {
    match subject.filter(|subject| *subject == owner(name)) {
        Some(subject) => {
            let start = owner(name).as_ptr().addr() - name.as_ptr().addr();
            format!("{}v{}", &name[..start], &name[start + subject.len()..])
        }
        None => name.to_owned(),
    }
}

/// A comparison of a tag, named `x is A|B`, as a test of constructors.
fn constructor_test(atom: &Term, names: &mut Vec<String>) -> Option<Term> {
    let (Kind::NonNegative(_) | Kind::Zero(_)) = atom.kind() else { return None };
    let tag = atom.symbols().into_iter().find(|own| names[own.index()].contains('|'))?;
    let name = names[tag.index()].clone();
    let (whole, constructors) = name.rsplit_once(" is ")?;
    let cases = constructors.split('|').enumerate().map(|(number, constructor)| {
        let rest = atom.substitute(&[(tag, Term::int(number))].into_iter().collect());
        let rest = rest.rewrite(&mut |inner| constructor_test(inner, names));
        names.push(format!("{whole} is {constructor}"));
        Symbol::new(names.len() - 1, Sort::Bool).term().and(&rest)
    });
    Some(Term::any(cases.collect::<Vec<_>>()))
}

fn contract(before: &Facts, after: &Facts) -> String {
    let c_name = |name: &String| match name.strip_suffix('\'') {
        _ if name == "v" => "\\result".to_owned(),
        Some(global) => global.to_owned(),
        None if after.names.contains(&format!("{name}'")) => format!("\\old({name})"),
        None => name.clone(),
    };
    let last = after.names.iter().rposition(|name| name == "v");
    let names = after.names.iter().enumerate().map(|(at, name)| {
        if name == "v" && Some(at) != last { name.clone() } else { c_name(name) }
    });
    let after = Facts { names: names.collect(), conjuncts: after.conjuncts.clone() };
    let clauses = [("requires", before), ("ensures", &after)]
        .into_iter()
        .filter(|(_, facts)| !facts.conjuncts.is_empty());
    clauses
        .map(|(word, facts)| format!("{word} {};", facts.all(Style::C, None)))
        .collect::<Vec<_>>()
        .join(" ")
}

/// `x:{v:int | ..} -> .. -> {v:int | ..}`. A fact goes with the last parameter that it mentions.
pub fn signature(program: &Program, binder: &Binder, before: &Facts, after: &Facts) -> String {
    let names: Vec<Option<&str>> =
        binder.parameters.iter().map(|var| program.variable(*var).name.as_deref()).collect();
    let last_mentioned = |fact: &Term| {
        let owners: Vec<&str> =
            fact.symbols().iter().map(|own| owner(&before.names[own.index()])).collect();
        names
            .iter()
            .rposition(|name| name.is_some_and(|name| owners.contains(&name)))
            .unwrap_or(names.len() - 1)
    };
    let types: Vec<&Type> = binder
        .parameters
        .iter()
        .map(|var| &program.variable(*var).ty)
        .chain([&binder.result])
        .collect();
    let texts = program.types_text(&types);
    let mut parts = Vec::new();
    for (position, name) in names.iter().enumerate() {
        let own: Vec<Term> = before
            .conjuncts
            .iter()
            .filter(|fact| last_mentioned(fact) == position)
            .cloned()
            .collect();
        let ty = match types[position] {
            _ if !own.is_empty() => {
                format!("{{v:{} | {}}}", texts[position], before.text(&own, Style::Ml, *name))
            }
            Type::Arrow(..) => format!("({})", texts[position]),
            Type::Tuple(parts) if !parts.is_empty() => format!("({})", texts[position]),
            _ => texts[position].clone(),
        };
        parts.push(name.map_or(ty.clone(), |name| format!("{name}:{ty}")));
    }
    parts.push(match after.conjuncts.is_empty() {
        true => texts[names.len()].clone(),
        false => format!("{{v:{} | {}}}", texts[names.len()], after.all(Style::Ml, None)),
    });
    program.in_source_terms(binder.function, &parts.join(" -> "))
}
