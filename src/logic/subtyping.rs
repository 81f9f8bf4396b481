//! A clause in the notation of liquid types, as a subtyping constraint.

use super::readable::{self, Style};
use super::{Application, Clause, Head, Kappa, Symbol, System, Term};

/// `Γ ⊢ F <: F'`. A check's clause denies what is `needed`, unless its place must be unreachable.
pub fn subtyping(
    system: &System,
    clause: &Clause,
    needed: Option<&Term>,
    name: &dyn Fn(Symbol) -> String,
) -> String {
    let show = |term: &Term| readable::formula(term, Style::Ml, name);
    // The values that a κ refines, and the κ under its pending substitution and its tag.
    let split = |application: &Application| {
        let Kappa { name, parameters, first_result } = system.kappa(application.kappa);
        let (scope, values) = application.arguments.split_at(*first_result);
        let pairs =
            scope.iter().map(show).zip(parameters).filter(|(argument, own)| *argument != own.name);
        let pending: String =
            pairs.map(|(argument, own)| format!("[{argument}/{}]", own.shown())).collect();
        let kappa = application.tag.map_or(name.clone(), |tag| format!("⟨{name},{tag}⟩"));
        let values: Vec<String> = values.iter().map(show).collect();
        (
            if values.len() == 1 { values.concat() } else { format!("({})", values.join(", ")) },
            pending + &kappa,
        )
    };
    let bindings = clause.body.iter().map(|premise| {
        let (values, kappa) = split(&premise.application);
        let guard = if premise.guard.is_true() {
            String::new()
        } else {
            format!("{} ⇒ ", show(&premise.guard))
        };
        format!("{guard}{values}:{kappa}")
    });
    let mut environment: Vec<String> = bindings.collect();
    let mut facts = clause.constraint.conjuncts().to_vec();
    let judgement = match &clause.head {
        Head::Kappa(head) => {
            let (values, kappa) = split(head);
            format!("{{ν = {values}}} <: {kappa}")
        }
        Head::Fail(_) => {
            let needed = needed.cloned().unwrap_or(Term::bool(false));
            facts.retain(|fact| !needed.not().conjuncts().contains(fact));
            match needed.is_false() {
                true => "false".to_owned(),
                false => format!("{{ν = ({})}} <: {{ν = true}}", show(&needed)),
            }
        }
    };
    environment.extend(facts.iter().map(show));
    format!(
        "{} ⊢ {judgement}",
        if environment.is_empty() { "∅".to_owned() } else { environment.join("; ") }
    )
}
