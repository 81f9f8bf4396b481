//! How far the trust in an `assume val` goes: to its body and what that calls, but not to the
//! functions that its callers pass to it.

use rustc_hash::FxHashSet;

use super::{CallLabel, Expr, Function, Program, References, Role, Step, Var};

/// Runs that fail in a trusted function are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Trust {
    #[default]
    None,
    /// In a trusted function of the library, which does not vouch for any of the user's code.
    Library,
    User,
}

/// The calls that the user's trust carries over to.
#[derive(Default)]
pub struct TrustedCode {
    /// The functions that only trusted code mentions, so no other can have passed them in.
    private: FxHashSet<Var>,
    /// The calls whose function is named where it is called.
    direct: FxHashSet<CallLabel>,
}

impl TrustedCode {
    pub fn of(program: &Program) -> TrustedCode {
        if !program.definitions.iter().any(|own| own.signature.is_some()) {
            return TrustedCode::default();
        }
        let references = References::of(program);
        let is_trusted =
            |it: &Function| it.role == Role::Trusted && program.sources.is_users(it.span);
        let outside = references.reach(program.computations(), |it| !is_trusted(it));
        let globals: FxHashSet<Var> = (program.top.iter())
            .filter_map(|step| match step {
                Step::Let { var, .. } => Some(*var),
                Step::Functions(_) => None,
            })
            .collect();
        let is_named = |var: Var| {
            references.function(var).is_some() || globals.contains(&references.original(var))
        };
        let all = references.functions().flat_map(|function| function.body.computations());
        let direct = all.filter_map(|(_, expr)| match expr {
            Expr::Apply { function, label, .. } if is_named(*function) => Some(*label),
            _ => None,
        });
        let all = references.functions().map(|function| function.var);
        TrustedCode {
            private: all.filter(|var| !outside.functions.contains(var)).collect(),
            direct: direct.collect(),
        }
    }

    /// The trust in a function's body, when code with the trust `caller` calls it.
    #[inline]
    pub fn inside(
        &self,
        (function, is_users): (&Function, bool),
        call: Option<CallLabel>,
        caller: Trust,
    ) -> Trust {
        let carries_over = || {
            self.private.contains(&function.var) || call.is_some_and(|it| self.direct.contains(&it))
        };
        match (function.role, is_users, caller) {
            (Role::Trusted, true, _) | (_, false, Trust::User) => Trust::User,
            (_, true, Trust::User) if carries_over() => Trust::User,
            (Role::Trusted, false, _) | (_, false, Trust::Library) => Trust::Library,
            _ => Trust::None,
        }
    }
}
