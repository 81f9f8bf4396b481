//! The linear program: each array gives way to a variable for each of its tracked cells, and any
//! other element has an arbitrary value.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::arrays::{ArrayId, Arrays};
use crate::horn::engine::Task;
use crate::logic::{
    Application, Clause, Head, Kappa, Kind, Parameter, Premise, Reading, Solution, Sort, Symbol,
    System, Term,
};

/// The indices at which a premise with a symbolic cell is taken. Each is one more premise for the
/// engines.
const MOST_COPIES: usize = 4;

/// An index is a constant or [`Symbol::INDEX`], which all arrays share.
pub type CellSet = BTreeSet<(ArrayId, Term)>;

pub struct LinearProgram {
    /// Its κs and clauses are numbered as the program's are. The inputs of a clause are the indices
    /// at which it accesses arrays, with the array as the site.
    pub system: System,
    /// For each κ, what each of its parameters is in terms of the original's.
    meanings: Vec<Vec<Term>>,
}

impl LinearProgram {
    pub fn new(cells: &CellSet, arrays: &Arrays, task: &Task) -> LinearProgram {
        let mut program = LinearProgram { system: System::default(), meanings: Vec::new() };
        for id in task.system.ids() {
            let kappa = task.system.kappa(id);
            let scalars = kappa.symbols().filter(|symbol| symbol.sort != Sort::Array);
            let mut meanings: Vec<Term> = scalars.map(Symbol::term).collect();
            for (parameter, array) in arrays.parameters(task.system, id) {
                let own = cells.iter().filter(|cell| cell.0 == array);
                meanings.extend(own.map(|(_, index)| parameter.term().select(index)));
            }
            if is_symbolic(&meanings) {
                meanings.insert(0, Symbol::INDEX.term());
            }
            let parameter = |term: &Term| Parameter { name: name(kappa, term), sort: term.sort() };
            let parameters = meanings.iter().map(parameter).collect();
            let name = kappa.name.clone();
            program.system.kappas.push(Kappa { name, parameters, first_result: 0 });
            program.meanings.push(meanings);
        }
        for number in 0..task.system.clauses.len() {
            program.system.clauses.push(program.clause(number, arrays, task));
        }
        program
    }

    /// Turns a solution of the linear program into one of the original, with elements for variables.
    pub fn restore(&self, solution: &Solution) -> Solution {
        let restore = |(formula, meanings): (&Term, &Vec<Term>)| {
            let facts = formula.conjuncts().iter();
            Term::all(facts.map(|fact| fact.instantiate(meanings).at_every_index()))
        };
        Solution(solution.0.iter().zip(&self.meanings).map(restore).collect())
    }

    /// The cells of each location that has any.
    pub fn describe(&self, original: &System) -> Vec<String> {
        let line = |(kappa, meanings): (&Kappa, &Vec<Term>)| {
            let cells = meanings.iter().filter(|meaning| meaning.as_symbol().is_none());
            let names = cells.map(|cell| name(kappa, cell)).reduce(|a, b| format!("{a}, {b}"))?;
            Some(format!("{}: {names}", kappa.name))
        };
        original.kappas.iter().zip(&self.meanings).filter_map(line).collect()
    }

    /// A premise holds at every index, so it is taken at the head's and at those of the accesses.
    fn clause(&self, number: usize, arrays: &Arrays, task: &Task) -> Clause {
        let original = &task.system.clauses[number];
        let accesses = arrays.accesses.iter().filter(|access| access.clause == number);
        let first_unused = original.first_unused_symbol();
        let own_index = Symbol::new(first_unused, Sort::Int).term();
        let meanings = |application: &Application| &self.meanings[application.kappa.index()];
        let apply = |application: &Application, index: &Term| {
            let argument = |one: &Term| one.instantiate(&application.arguments).at_index(index);
            let arguments = meanings(application).iter().map(argument).collect();
            Application { arguments, ..application.clone() }
        };
        let mut indices: IndexSet<&Term> = accesses.clone().map(|access| &access.index).collect();
        if indices.is_empty() || original.defined().is_some_and(|head| is_symbolic(meanings(head)))
        {
            indices.insert_before(0, &own_index);
        }
        let mut body = Vec::new();
        for Premise { guard, application } in &original.body {
            let copies = if is_symbolic(meanings(application)) { MOST_COPIES } else { 1 };
            for index in indices.iter().take(copies) {
                body.push(Premise { guard: guard.clone(), application: apply(application, index) });
            }
        }
        let reading = |access: &super::arrays::Access| {
            Reading::once(access.array.0, Term::bool(true), access.index.clone(), body.len())
        };
        let clause = Clause {
            constraint: task.known.body(original).instantiate_at(indices.into_iter().cloned()),
            head: match &original.head {
                Head::Kappa(head) => Head::Kappa(apply(head, &own_index)),
                failure => failure.clone(),
            },
            inputs: accesses.map(reading).collect(),
            body,
        };
        without_arrays(&clause, first_unused + 1)
    }
}

fn is_symbolic(meanings: &[Term]) -> bool {
    meanings.iter().any(|meaning| meaning.mentions(Symbol::INDEX))
}

fn name(kappa: &Kappa, meaning: &Term) -> String {
    match meaning.kind() {
        Kind::Select(array, index) => format!("{}[{}]", kappa.show(array), kappa.show(index)),
        _ => kappa.show(meaning),
    }
}

/// Ackermann's reduction: a variable for each element that is read, equal where the indices are.
fn without_arrays(clause: &Clause, first_unused: usize) -> Clause {
    let mut reads = Reads { first_unused, elements: IndexMap::new(), equations: Vec::new() };
    let mut clause = clause.map_terms(|term| reads.scalar(term));
    let mut facts = vec![clause.constraint];
    let indices: IndexSet<Term> = reads.elements.keys().map(|(_, index)| index.clone()).collect();
    for (holds, a, b) in std::mem::take(&mut reads.equations) {
        for index in &indices {
            facts.push(holds.implies(&reads.element(&a, index).equals(&reads.element(&b, index))));
        }
    }
    let unknown: Vec<_> =
        reads.elements.iter().filter(|(at, _)| at.0.as_symbol().is_some()).collect();
    for (position, ((array, index), value)) in unknown.iter().enumerate() {
        for ((_, other), other_value) in unknown[..position].iter().filter(|(at, _)| at.0 == *array)
        {
            facts.push(index.equals(other).implies(&value.equals(other_value)));
        }
    }
    clause.constraint = Term::all(facts);
    clause
}

struct Reads {
    first_unused: usize,
    /// By array and index.
    elements: IndexMap<(Term, Term), Term>,
    /// A variable that says whether two arrays are equal.
    equations: Vec<(Term, Term, Term)>,
}

impl Reads {
    fn scalar(&mut self, term: &Term) -> Term {
        term.rewrite(&mut |part| match part.kind() {
            Kind::Select(array, index) => {
                let index = self.scalar(index);
                Some(self.element(array, &index))
            }
            Kind::Same(a, b) if a.sort() == Sort::Array => {
                let holds = self.fresh(Sort::Bool);
                self.equations.push((holds.clone(), a.clone(), b.clone()));
                Some(holds)
            }
            Kind::EveryIndex(_) => Some(self.fresh(Sort::Bool)),
            _ => None,
        })
    }

    fn element(&mut self, array: &Term, index: &Term) -> Term {
        let key = (array.clone(), index.clone());
        if let Some(known) = self.elements.get(&key) {
            return known.clone();
        }
        let value = match array.kind() {
            Kind::Store(before, at, stored) => {
                let is_here = self.scalar(at).equals(index);
                is_here.choose(&self.scalar(stored), &self.element(before, index))
            }
            Kind::If(test, a, b) => {
                self.scalar(test).choose(&self.element(a, index), &self.element(b, index))
            }
            Kind::Filled(element) => self.scalar(element),
            _ => self.fresh(Sort::Int),
        };
        self.elements.insert(key, value.clone());
        value
    }

    fn fresh(&mut self, sort: Sort) -> Term {
        self.first_unused += 1;
        Symbol::new(self.first_unused - 1, sort).term()
    }
}
