//! Formulas as a programmer writes them: `v >= n`, never `not (n + -1*v >= 1)`.

use dashu_int::ops::Abs;

use super::{Application, Clause, Head, IBig, Kind, Linear, Symbol, System, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Ml,
    C,
}

/// The symbol with the highest number goes on the left of a comparison, since a result comes after
/// what it depends on. A name that is an application, such as `len xs`, gets no parentheses.
pub fn formula(term: &Term, style: Style, name: &dyn Fn(Symbol) -> String) -> String {
    Printer { style, name }.at(term, Level::Implication)
}

/// `premises ⇒ head`, with the κs' names.
pub fn clause(system: &System, clause: &Clause, name: &dyn Fn(Symbol) -> String) -> String {
    let printer = Printer { style: Style::Ml, name };
    let application = |application: &Application| {
        let arguments = printer.join(&application.arguments, ", ", Level::Implication);
        let kappa = &system.kappa(application.kappa).name;
        match application.tag {
            Some(tag) => format!("⟨{kappa},{tag}⟩({arguments})"),
            None => format!("{kappa}({arguments})"),
        }
    };
    let premises = clause.body.iter().map(|premise| match premise.guard.is_true() {
        true => application(&premise.application),
        false => {
            let guard = printer.at(&premise.guard, Level::Or);
            format!("({guard} ==> {})", application(&premise.application))
        }
    });
    let facts = clause.constraint.conjuncts().iter().map(|fact| printer.at(fact, Level::And));
    let mut body: Vec<String> = premises.chain(facts).collect();
    if body.is_empty() {
        body.push("true".to_owned());
    }
    match &clause.head {
        Head::Kappa(head) => format!("{} ⇒ {}", body.join(" ∧ "), application(head)),
        Head::Fail(_) => format!("{} ⇒ false", body.join(" ∧ ")),
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

struct Printer<'a> {
    style: Style,
    name: &'a dyn Fn(Symbol) -> String,
}

impl Printer<'_> {
    fn at(&self, term: &Term, least: Level) -> String {
        let (text, level) = self.print(term);
        if level < least { format!("({text})") } else { text }
    }

    fn join(&self, parts: &[Term], separator: &str, least: Level) -> String {
        parts.iter().map(|part| self.at(part, least)).collect::<Vec<_>>().join(separator)
    }

    fn either(&self, ml: &'static str, c: &'static str) -> &'static str {
        if self.style == Style::Ml { ml } else { c }
    }

    fn print(&self, term: &Term) -> (String, Level) {
        match term.kind() {
            Kind::Bool(value) => (value.to_string(), Level::Atom),
            Kind::Var(Symbol::INDEX) => (self.either("i'", "_i").to_owned(), Level::Atom),
            Kind::Var(symbol) => {
                let name = (self.name)(*symbol);
                let level =
                    match (name.contains(" = ") || name.contains(" is "), name.contains(' ')) {
                        (true, _) => Level::Comparison,
                        (_, true) => Level::Application,
                        _ => Level::Atom,
                    };
                (name, level)
            }
            Kind::Linear(linear) => self.sum(linear),
            Kind::Product(a, b) => {
                let (a, b) = (self.at(a, Level::Product), self.at(b, Level::Product));
                (format!("{a} * {b}"), Level::Product)
            }
            Kind::Div(a, b) => {
                let exact = self.at(&a.minus(&a.modulo(b)), Level::Product);
                (format!("{exact} / {}", self.at(b, Level::Application)), Level::Product)
            }
            Kind::Mod(a, b) => {
                let (a, b) = (self.at(a, Level::Product), self.at(b, Level::Application));
                let modulo = self.either("mod", "%");
                (format!("({a} {modulo} {b} + {b}) {modulo} {b}"), Level::Product)
            }
            Kind::NonNegative(a) => (self.inequality(&Linear::of(a)), Level::Comparison),
            Kind::Zero(a) => (self.equation(a, self.either("=", "==")), Level::Comparison),
            Kind::Same(a, b) => {
                let (a, b) = if a.symbols().last() >= b.symbols().last() { (a, b) } else { (b, a) };
                let (a, b) = (self.at(a, Level::Sum), self.at(b, Level::Sum));
                (format!("{a} {} {b}", self.either("=", "==")), Level::Comparison)
            }
            Kind::Not(inner) => match inner.kind() {
                Kind::Zero(a) => (self.equation(a, self.either("<>", "!=")), Level::Comparison),
                _ => {
                    let inner = self.at(inner, Level::Atom);
                    (format!("{}{inner}", self.either("not ", "!")), Level::Application)
                }
            },
            Kind::And(parts) => (self.join(parts, " && ", Level::Comparison), Level::And),
            Kind::Or(parts) => (self.join(parts, " || ", Level::And), Level::Or),
            Kind::If(test, a, b) => {
                let [test, a, b] = [test, a, b].map(|part| self.at(part, Level::Or));
                match self.style {
                    Style::Ml => (format!("(if {test} then {a} else {b})"), Level::Atom),
                    Style::C => (format!("({test} ? {a} : {b})"), Level::Atom),
                }
            }
            Kind::Select(array, index) => {
                let (array, index) = (self.at(array, Level::Atom), self.at(index, Level::Or));
                let (open, close) = (self.either(".(", "["), self.either(")", "]"));
                (format!("{array}{open}{index}{close}"), Level::Atom)
            }
            Kind::Store(array, index, element) => {
                let [index, element] = [index, element].map(|part| self.at(part, Level::Or));
                (format!("{}[{index} := {element}]", self.at(array, Level::Atom)), Level::Atom)
            }
            Kind::Filled(element) => {
                (format!("[_ := {}]", self.at(element, Level::Or)), Level::Atom)
            }
            Kind::EveryIndex(body) => {
                let (index, body) = (self.either("i'", "_i"), self.at(body, Level::Implication));
                (format!("(forall {index}. {body})"), Level::Atom)
            }
        }
    }

    fn sum(&self, linear: &Linear) -> (String, Level) {
        let mut parts: Vec<(bool, String)> = Vec::new();
        for (term, coefficient) in &linear.terms {
            let (size, term) = (coefficient.clone().abs(), self.at(term, Level::Product));
            let text = match (size.is_one(), term.contains(['/', '%']) || term.contains(" mod ")) {
                (true, _) => term,
                (_, true) => format!("{size} * ({term})"),
                _ => format!("{size} * {term}"),
            };
            parts.push((*coefficient < IBig::ZERO, text));
        }
        if !linear.constant.is_zero() || parts.is_empty() {
            parts.push((linear.constant < IBig::ZERO, linear.constant.clone().abs().to_string()));
        }
        if let Some(first_added) = parts.iter().position(|(negative, _)| !negative) {
            parts[..=first_added].rotate_right(1);
        }
        let mut text = String::new();
        for (negative, part) in &parts {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += part;
        }
        let level = match &parts[..] {
            [(false, _)] if linear.terms.is_empty() => Level::Atom,
            _ => Level::Sum,
        };
        (text, level)
    }

    /// `(left, right, flipped)`, where `linear` is `left - right`, or its negation if flipped.
    fn sides(linear: &Linear) -> (Linear, Linear, bool) {
        let rank = |(term, _): &&(Term, IBig)| term.symbols().last().copied();
        let subject = linear.terms.iter().max_by_key(rank);
        let flipped = subject.is_some_and(|(_, coefficient)| *coefficient < IBig::ZERO);
        let linear = if flipped { linear.scaled(&IBig::NEG_ONE) } else { linear.clone() };
        let added = linear.terms.iter().filter(|(_, coefficient)| *coefficient > IBig::ZERO);
        let left = Linear::sum(added.cloned(), IBig::ZERO);
        let right = left.plus(&linear, &IBig::NEG_ONE);
        (left, right, flipped)
    }

    fn inequality(&self, linear: &Linear) -> String {
        let (left, mut right, flipped) = Printer::sides(linear);
        let strict = right.constant == if flipped { IBig::NEG_ONE } else { IBig::ONE };
        if strict {
            right.constant = IBig::ZERO;
        }
        let operator = [[">=", ">"], ["<=", "<"]][usize::from(flipped)][usize::from(strict)];
        format!("{} {operator} {}", self.sum(&left).0, self.sum(&right).0)
    }

    fn equation(&self, difference: &Term, operator: &str) -> String {
        let linear = Linear::of(difference);
        // Only a test of divisibility means the same with a truncating remainder.
        if let [(term, _)] = &linear.terms[..]
            && let Kind::Mod(dividend, modulus) = term.kind()
            && modulus
                .as_int()
                .is_some_and(|m| linear.constant <= IBig::ZERO && -m < linear.constant)
        {
            let dividend = self.at(&dividend.offset(linear.constant.clone()), Level::Product);
            let modulus = self.at(modulus, Level::Atom);
            return format!("{dividend} {} {modulus} {operator} 0", self.either("mod", "%"));
        }
        let (left, right, _) = Printer::sides(&linear);
        format!("{} {operator} {}", self.sum(&left).0, self.sum(&right).0)
    }
}

impl Clause {
    /// A distinct name for each symbol: the given one, or that of a parameter which it is passed for, if there is one.
    pub fn names_beginning_with(
        &self,
        given: impl Iterator<Item = (Symbol, String)>,
        system: &System,
    ) -> std::collections::BTreeMap<Symbol, String> {
        let mut names = std::collections::BTreeMap::new();
        let passed = self
            .applications()
            .flat_map(|one| one.arguments.iter().zip(&system.kappa(one.kappa).parameters));
        let passed =
            passed.filter_map(|(argument, own)| Some((argument.as_symbol()?, own.name.clone())));
        let others =
            self.symbols().into_iter().map(|symbol| (symbol, format!("t{}", symbol.number)));
        for (symbol, name) in given.chain(passed).filter(|(_, name)| !name.is_empty()).chain(others)
        {
            if !names.contains_key(&symbol) {
                let name = primed(&name, |name| names.values().any(|taken| taken == name));
                names.insert(symbol, name);
            }
        }
        names
    }
}

/// The first of `x`, `x'`, `x''`, `x'3` and so on that is free.
pub fn primed(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let form = |primes: usize| match primes {
        0..=2 => format!("{name}{}", "'".repeat(primes)),
        _ => format!("{name}'{primes}"),
    };
    (0..).map(form).find(|form| !is_taken(form)).unwrap_or_default()
}
