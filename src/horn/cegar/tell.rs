//! The steps of the loop as the journal tells them, in the notation of the paper.

use super::partition::Partition;
use crate::horn::labels::Labels;
use crate::horn::unrolling::{Case, Child, Clones, Node, Trace, TraceNode, Unrolling};
use crate::logic::{Kappa, Parameter, Substitution, Symbol, System, Term, readable, subtyping};

/// The tree of calls and turns of loops, from the check down.
pub fn unrolled(system: &System, unrolling: &Unrolling, labels: &Labels) -> Vec<String> {
    let (definitions, mut lines) = (system.definitions(), Vec::new());
    let checks =
        unrolling.nodes[0].cases.iter().flat_map(|case| &labels.clauses[case.clause].check);
    lines.extend(checks.map(|check| format!("{} [{}] depends on", check.source, check.place)));
    let below = |node: &Node, margin: &str| {
        let mut branches: Vec<(Child, String)> = Vec::new();
        for case in &node.cases {
            for (premise, child) in system.clauses[case.clause].body.iter().zip(&case.children) {
                let (kappa, tag) = (premise.application.kappa, premise.application.tag);
                let text = match (tag, child) {
                    (_, Child::Above) => continue,
                    (_, Child::Node(child)) if unrolling.is_return(premise, *child) => continue,
                    (Some(tag), _) => format!("the call {}", labels.tags[&tag]),
                    (None, _) => labels.kappas[kappa.index()].role.clone(),
                };
                if branches.iter().all(|(own, said)| own != child || *said != text) {
                    branches.push((*child, text));
                }
            }
        }
        let is_cut =
            |kappa: crate::logic::KappaId| definitions[kappa.index()].len() > node.cases.len();
        if node.kappa.is_some_and(is_cut) {
            branches.push((Child::Diverge, "any further recursion".to_owned()));
        }
        let last_first = branches.into_iter().rev().enumerate();
        last_first.map(|(at, branch)| (branch, margin.to_owned(), at == 0)).collect::<Vec<_>>()
    };
    let mut pending = below(&unrolling.nodes[0], "");
    while let Some(((child, text), margin, is_last)) = pending.pop() {
        let (joint, trunk) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        match child {
            Child::Node(number) => {
                lines.push(format!("{margin}{joint}{text}: {}", unrolling.name(system, number)));
                pending.extend(below(&unrolling.nodes[number], &(margin + trunk)));
            }
            _ => lines.push(format!("{margin}{joint}{text}: diverge")),
        }
    }
    lines
}

/// Each with the number of the constraint that it is a clone of.
pub fn clones(clones: &Clones, unrolling: &Unrolling, labels: &Labels) -> Vec<String> {
    let cases = unrolling.nodes.iter().flat_map(|node| &node.cases);
    let line = |(case, clause): (&Case, _)| {
        let label = &labels.clauses[case.clause];
        let needed = label.check.as_ref().map(|check| &check.needed);
        let name = |symbol: Symbol| label.names[&symbol].clone();
        format!("from ({}): {}", case.clause + 1, subtyping(&clones.system, clause, needed, &name))
    };
    cases.zip(&clones.system.clauses).map(line).collect()
}

/// The interpolants at these pivots. Those that say nothing share a line.
pub fn interpolants(clones: &Clones, pivots: &[usize], interpolants: &[Term]) -> Vec<String> {
    let found = pivots.iter().map(|pivot| (&clones.system.kappas[*pivot], &interpolants[*pivot]));
    let (idle, others): (Vec<_>, Vec<_>) = found.partition(|(_, found)| found.is_true());
    let idle: Vec<&str> = idle.iter().map(|(kappa, _)| kappa.name.as_str()).collect();
    let lines =
        others.iter().map(|(kappa, found)| format!("{}: {}", kappa.name, kappa.show(found)));
    lines.chain((!idle.is_empty()).then(|| format!("{}: true", idle.join(", ")))).collect()
}

/// Writes formulas over the symbols of a trace.
pub struct TracePrinter<'a> {
    trace: &'a Trace,
    names: Vec<String>,
    /// `true` for whether a node is reached, if every run of the trace reaches it.
    certain: Substitution,
}

impl<'a> TracePrinter<'a> {
    /// A clone's own value is `ν⟨κ4,0·1⟩`, and a variable in its context `⟨y,0·1⟩`.
    pub fn new(clones: &Clones, trace: &'a Trace, unrolling: &Unrolling, labels: &Labels) -> Self {
        let (mut names, mut certain) =
            (vec![String::new(); trace.symbols], Substitution::default());
        let mut taken = rustc_hash::FxHashSet::default();
        let mut name = |term: &Term, mut name: String| {
            let Some(own) = term.as_symbol().map(|symbol| &mut names[symbol.index()]) else {
                return;
            };
            if own.is_empty() {
                while !taken.insert(name.clone()) {
                    name.push('′');
                }
                *own = name;
            }
        };
        for (number, (node, kappa)) in trace.nodes.iter().zip(&clones.system.kappas).enumerate() {
            let Kappa { parameters, first_result, .. } = kappa;
            let is_of_a_call = !unrolling.nodes[number].tag.is_empty();
            let tagged = |own: &Parameter| format!("⟨{},{}⟩", own.shown(), unrolling.tag(number));
            name(&node.reached, format!("reached{}", kappa.name));
            for (position, (value, own)) in node.values.iter().zip(parameters).enumerate() {
                let is_subject = position == *first_result && position + 1 == parameters.len();
                name(
                    value,
                    if is_subject && is_of_a_call {
                        format!("ν{}", kappa.name)
                    } else {
                        tagged(own)
                    },
                );
            }
        }
        for (number, node) in trace.nodes.iter().enumerate() {
            for (case, renaming) in unrolling.nodes[number].cases.iter().zip(&node.renamings) {
                for (symbol, own) in &labels.clauses[case.clause].names {
                    let tagged = if number == 0 {
                        own.clone()
                    } else {
                        format!("⟨{own},{}⟩", unrolling.tag(number))
                    };
                    renaming.get(symbol).inspect(|term| name(term, tagged));
                }
            }
            if let ([case], true) =
                (&clones.cases[number][..], node.reached.substitute(&certain).is_true())
            {
                let always =
                    clones.system.clauses[*case].body.iter().filter(|it| it.guard.is_true());
                let children = always.map(|it| &trace.nodes[it.application.kappa.index()].reached);
                certain
                    .extend(children.filter_map(Term::as_symbol).map(|it| (it, Term::bool(true))));
            }
        }
        TracePrinter { trace, names, certain }
    }

    /// One conjunct for the check, and one for each clone that says something.
    pub fn trace_formula(&self) -> Vec<String> {
        let conjunct = |(number, node): (usize, &TraceNode)| {
            let (sign, definition) =
                (if number == 0 { " " } else { "∧" }, self.trace.definition(number));
            match node.reached.substitute(&self.certain).is_true() {
                true => format!("{sign} ({})", self.show(&definition)),
                false => {
                    format!("{sign} ({} ==> {})", self.show(&node.reached), self.show(&definition))
                }
            }
        };
        let says =
            |(number, _): &(usize, _)| *number == 0 || !self.trace.conjunct(*number).is_true();
        self.trace.nodes.iter().enumerate().filter(says).map(conjunct).collect()
    }

    pub fn partition(
        &self,
        partition: &Partition,
        pivot: usize,
        interpolant: &Term,
    ) -> Vec<String> {
        vec![
            format!("φ⁻: {}", self.show(&partition.definition)),
            format!("φ⁺: {}", self.show(&partition.uses)),
            format!(
                "interpolant: {}",
                self.show(&interpolant.instantiate(&self.trace.nodes[pivot].values))
            ),
        ]
    }

    fn show(&self, formula: &Term) -> String {
        // A name with a space in it, such as `len xs`, is whole within its brackets.
        let name = |symbol: Symbol| self.names[symbol.index()].replace(' ', "\u{a0}");
        readable::formula(&formula.substitute(&self.certain), readable::Style::Ml, &name)
            .replace('\u{a0}', " ")
    }
}
