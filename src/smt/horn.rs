//! Z3's Horn solver, as an interpolator and as Spacer.

use z3::ast::Ast;

use super::session::{Session, Setting};
use crate::budget::{Budget, Stopped};
use crate::logic::{Application, Solution, System, Term};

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
    for clause in &plain.clauses {
        let rule = session.writer.rule(clause);
        session.assert(rule.get_z3_ast());
    }
    if !session.check(&[])? {
        return Ok(HornAnswer::Unsolvable);
    }
    let model = session.model()?;
    let interpretation = |kappa| {
        let arguments = system.kappa(kappa).symbols().map(|symbol| symbol.term()).collect();
        let applied = session.writer.relation(&Application { kappa, arguments, tag: None });
        model.evaluate(applied.get_z3_ast(), false).unwrap_or(Term::bool(true))
    };
    Ok(HornAnswer::Solved(Solution(system.ids().map(interpretation).collect())))
}
