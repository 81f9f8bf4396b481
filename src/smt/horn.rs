//! Z3's Horn solver, as an interpolator and as Spacer.

use z3::ast::{Ast, Bool, Dynamic};

use super::session::{Session, Setting};
use crate::budget::{Budget, Stopped};
use crate::logic::{Application, KappaId, Parameter, Solution, Sort, System, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HornMode {
    Plain,
    /// Generalises across the lemmas that it has learnt, which ends many divergences.
    Global,
    /// Looks for invariants with a quantified array index.
    Quantified,
}

pub enum HornAnswer {
    /// Unchecked. A formula that cannot be read back is `true`.
    Solved(Solution),
    Unsolvable,
}

/// Gives up after `effort` of Z3's steps.
pub fn solve_horn(
    system: &System,
    mode: HornMode,
    effort: u32,
    budget: &Budget,
) -> Result<HornAnswer, Stopped> {
    let plain = system.without_guards();
    let mut session = Session::new(Some(c"HORN"), budget);
    // Inlining and slicing would give a κ its exact definition, which says nothing general.
    session.configure(&[
        (c"rlimit", Setting::Number(effort)),
        (c"xform.inline_eager", Setting::Flag(false)),
        (c"xform.inline_linear", Setting::Flag(false)),
        (c"xform.slice", Setting::Flag(false)),
        (c"spacer.global", Setting::Flag(mode == HornMode::Global)),
        (c"spacer.q3.use_qgen", Setting::Flag(mode == HornMode::Quantified)),
        (c"spacer.ground_pobs", Setting::Flag(mode != HornMode::Quantified)),
    ]);
    let relations: Vec<z3::FuncDecl> = plain.ids().map(|id| relation(&plain, id)).collect();
    let apply = |session: &mut Session, application: &Application| {
        let arguments: Vec<Dynamic> =
            application.arguments.iter().map(|a| held(session, a)).collect();
        let arguments: Vec<&dyn Ast> = arguments.iter().map(|one| one as &dyn Ast).collect();
        relations[application.kappa.index()].apply(&arguments)
    };
    let formula = |expression: Dynamic| expression.as_bool().expect("a formula is Boolean");
    for clause in &plain.clauses {
        let mut body: Vec<Bool> =
            clause.body.iter().map(|one| formula(apply(&mut session, &one.application))).collect();
        body.push(formula(held(&mut session, &clause.constraint)));
        let head = match clause.defined() {
            Some(head) => formula(apply(&mut session, head)),
            None => Bool::from_bool(false),
        };
        let rule = session.writer.for_all(clause.symbols(), Bool::and(&body).implies(head).into());
        session.assert(rule.get_z3_ast());
    }
    if !session.check(&[])? {
        return Ok(HornAnswer::Unsolvable);
    }
    let model = session.model()?;
    let interpretation = |kappa| {
        let arguments = system.kappa(kappa).symbols().map(|symbol| symbol.term()).collect();
        let applied = apply(&mut session, &Application { kappa, arguments, tag: None });
        model.evaluate(applied.get_z3_ast(), false).unwrap_or(Term::bool(true))
    };
    Ok(HornAnswer::Solved(Solution(system.ids().map(interpretation).collect())))
}

fn held(session: &mut Session, term: &Term) -> Dynamic {
    let written = session.writer.write(term);
    session.writer.hold(Some(written))
}

fn relation(system: &System, kappa: KappaId) -> z3::FuncDecl {
    let sort = |parameter: &Parameter| match parameter.sort {
        Sort::Int => z3::Sort::int(),
        Sort::Bool => z3::Sort::bool(),
        Sort::Array => z3::Sort::array(&z3::Sort::int(), &z3::Sort::int()),
    };
    let sorts: Vec<z3::Sort> = system.kappa(kappa).parameters.iter().map(sort).collect();
    z3::FuncDecl::new(format!("k{}", kappa.0), &sorts.iter().collect::<Vec<_>>(), &z3::Sort::bool())
}
