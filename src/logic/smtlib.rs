//! Terms and Horn systems in SMT-LIB.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{Application, Clause, IBig, Kind, Sort, Symbol, System, Term};

/// The system in the format of CHC-COMP. It is satisfiable exactly when the system has a solution.
pub fn horn(system: &System) -> String {
    let system = system.without_guards();
    let mut text = String::from("(set-logic HORN)\n");
    for id in system.ids() {
        let kappa = system.kappa(id);
        let sorts: Vec<&str> = kappa.parameters.iter().map(|p| sort(p.sort)).collect();
        _ = writeln!(text, "(declare-fun k{} ({}) Bool) ; {}", id.0, sorts.join(" "), kappa.name);
    }
    for clause in &system.clauses {
        let clause = with_variable_arguments(clause);
        let body = clause.body.iter().map(|premise| application(&premise.application));
        let body: Vec<String> = body.chain([term(&clause.constraint)]).collect();
        let head = clause.defined().map_or("false".to_owned(), application);
        let mut symbols = clause.symbols();
        if symbols.is_empty() {
            symbols.insert(Symbol::new(0, Sort::Int));
        }
        let (symbols, body) = (binders(symbols), list("and", &body));
        _ = writeln!(text, "(assert (forall ({symbols})\n  (=> {body}\n      {head})))");
    }
    text + "(check-sat)\n(exit)\n"
}

/// CHC-COMP wants variables as arguments, and distinct ones in a head.
fn with_variable_arguments(clause: &Clause) -> Clause {
    let mut clause = clause.clone();
    let mut next = clause.first_unused_symbol();
    let mut facts = vec![clause.constraint.clone()];
    let head = match &mut clause.head {
        super::Head::Kappa(head) => Some(head),
        super::Head::Fail(_) => None,
    };
    for application in clause.body.iter_mut().map(|premise| &mut premise.application).chain(head) {
        let mut seen = BTreeSet::new();
        for argument in &mut application.arguments {
            if !argument.as_symbol().is_some_and(|symbol| seen.insert(symbol)) {
                let variable = Symbol::new(next, argument.sort()).term();
                next += 1;
                facts.push(variable.equals(argument));
                *argument = variable;
            }
        }
    }
    Clause { constraint: Term::all(facts), ..clause }
}

pub fn application(application: &Application) -> String {
    let arguments: Vec<String> = application.arguments.iter().map(term).collect();
    match arguments.is_empty() {
        true => format!("k{}", application.kappa.0),
        false => format!("(k{} {})", application.kappa.0, arguments.join(" ")),
    }
}

pub fn binders(symbols: impl IntoIterator<Item = Symbol>) -> String {
    let binder = |bound: Symbol| format!("({} {})", symbol(bound), sort(bound.sort));
    symbols.into_iter().map(binder).collect::<Vec<_>>().join(" ")
}

pub fn sort(sort: Sort) -> &'static str {
    match sort {
        Sort::Int => "Int",
        Sort::Bool => "Bool",
        Sort::Array => "(Array Int Int)",
    }
}

pub fn symbol(symbol: Symbol) -> String {
    match symbol.sort {
        _ if symbol == Symbol::INDEX => "i".to_owned(),
        Sort::Int => format!("x{}", symbol.number),
        Sort::Bool => format!("b{}", symbol.number),
        Sort::Array => format!("a{}", symbol.number),
    }
}

/// An associative operator on at least one operand.
pub fn list(operator: &str, operands: &[String]) -> String {
    match operands {
        [only] => only.clone(),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}

fn integer(value: &IBig) -> String {
    if *value < IBig::ZERO { format!("(- {})", -value) } else { value.to_string() }
}

pub fn term(whole: &Term) -> String {
    let mut operands = Vec::new();
    whole.kind().for_each_child(|child| operands.push(term(child)));
    let operator = match whole.kind() {
        Kind::Bool(value) => return value.to_string(),
        Kind::Var(variable) => return symbol(*variable),
        Kind::Linear(linear) => {
            for (operand, (_, coefficient)) in operands.iter_mut().zip(&linear.terms) {
                if !coefficient.is_one() {
                    *operand = format!("(* {} {operand})", integer(coefficient));
                }
            }
            if !linear.constant.is_zero() || operands.is_empty() {
                operands.push(integer(&linear.constant));
            }
            return list("+", &operands);
        }
        Kind::NonNegative(_) => "<= 0",
        Kind::Zero(_) => "= 0",
        Kind::Product(..) => "*",
        Kind::Div(..) => "div",
        Kind::Mod(..) => "mod",
        Kind::Same(..) => "=",
        Kind::Not(_) => "not",
        Kind::And(_) => "and",
        Kind::Or(_) => "or",
        Kind::If(..) => "ite",
        Kind::Select(..) => "select",
        Kind::Store(..) => "store",
        Kind::Filled(_) => "(as const (Array Int Int))",
        Kind::EveryIndex(_) => "forall ((i Int))",
    };
    format!("({operator} {})", operands.join(" "))
}
