//! Whether a program calls its own `main`, as in `let () = main ()`. It is then not called again.

use super::Lowerer;
use crate::anf::*;
use crate::ml::typed::{Export, Usage};

impl Lowerer<'_> {
    /// A call on constants, such as `main 10`, is only a test, and says nothing of other arguments.
    pub(super) fn is_run_by_top_level(&self, main: &Export) -> bool {
        let var = self.values.get(&main.binder).and_then(Atom::var);
        let is_used = self.typed.binder(main.binder).usage == Usage::Outside;
        let Some(var) = var.filter(|_| is_used && main.path == "main") else { return false };
        let steps: Vec<Step> = self.detached.iter().chain(&self.steps).cloned().collect();
        let references = References::within(&steps, Vec::new());
        let is_main = |other: Var| references.original(other) == references.original(var);
        let roots = steps.iter().flat_map(Step::computations).collect();
        let outside = references.reach(roots, |function| !is_main(function.var));
        let takes_unit = matches!(
            &self.program.variable(var).ty,
            Type::Arrow(from, to) if **from == Type::unit() && !matches!(**to, Type::Arrow(..))
        );
        outside.expressions().any(|expr| match expr {
            Expr::Apply { function, arguments, .. } if takes_unit => {
                is_main(*function) || arguments.iter().filter_map(Atom::var).any(is_main)
            }
            Expr::Apply { function, arguments, .. } => {
                is_main(*function)
                    && arguments.iter().any(|argument| argument.var().is_some())
                    && outside.takes_input()
            }
            _ => false,
        })
    }
}
