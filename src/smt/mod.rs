//! Z3, behind the terms of [`crate::logic`]. The only module that names Z3, and the only unsafe code.
//!
//! `unknown` from Z3, an error in it and a spent budget all come back as [`Stopped`], and never as
//! an answer.

mod context;
mod horn;
mod project;
mod read;
mod session;
mod solver;
mod watchdog;
mod write;

use std::sync::atomic::{AtomicU64, Ordering};

pub use context::prepare;
pub use horn::{HornAnswer, HornMode, solve_horn};
pub use project::project;
pub use solver::{Model, Solver};

#[cfg(doc)]
use crate::budget::Stopped;

static QUERIES: AtomicU64 = AtomicU64::new(0);

/// How many queries this process has made.
pub fn queries() -> u64 {
    QUERIES.load(Ordering::Relaxed)
}

/// A count of the work that Z3 has done on this thread, which is the same on every run.
pub fn ticks() -> u64 {
    session::TICKS.get()
}

pub fn version() -> String {
    z3::full_version().to_owned()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::budget::{Budget, Stopped};
    use crate::logic::notation::{formula, system};

    fn budget() -> Budget {
        Budget::new(Duration::from_secs(600))
    }

    #[test]
    fn a_model_gives_exact_values_of_any_size() {
        let names = ["x", "?b", "@a"];
        let facts = formula("x = 99999999999999999999999 && not ?b && @a[x] = -3", &names);
        let terms = ["x + 1", "?b", "@a[x]"].map(|text| formula(text, &names));
        let values = Solver::new(&budget()).sample(&facts, &terms).unwrap().unwrap();
        assert_eq!(
            format!("{} {} {}", values[0], values[1], values[2]),
            "100000000000000000000000 0 -3"
        );
    }

    #[test]
    fn a_core_leaves_out_what_is_not_needed() {
        let assumptions =
            ["x > 0", "y = 3 || y = 4", "x < 0"].map(|text| formula(text, &["x", "y"]));
        assert_eq!(Solver::new(&budget()).core(&assumptions), Ok(Some(vec![0, 2])));
    }

    #[test]
    fn projection_is_exact() {
        let names = ["x", "y"];
        let solver = &mut Solver::new(&budget());
        let facts = formula("x = 2 * y && (y > 3 || y < 0)", &names);
        let projected = project(solver, &facts, &|symbol| symbol.number == 0, 8).unwrap().unwrap();
        let expected = formula("x % 2 = 0 && (x > 6 || x < 0)", &names);
        assert_eq!(solver.proves(&projected.equals(&expected)), Ok(true));
    }

    #[test]
    fn the_horn_solver_gives_a_solution_or_says_that_there_is_none() {
        let clauses = "n <= 0 -> sum(n, 0)\n n > 0, sum(n - 1, t) -> sum(n, t + n)\n";
        for mode in [HornMode::Plain, HornMode::Global, HornMode::Quantified] {
            let safe = system(&format!("{clauses} sum(n, v), v < n -> false"));
            let Ok(HornAnswer::Solved(solution)) = solve_horn(&safe, mode, 1 << 24, &budget())
            else {
                panic!("not solved");
            };
            for clause in &safe.clauses {
                assert_eq!(Solver::new(&budget()).allows(&solution.violation(clause)), Ok(false));
            }
        }
        let broken = system(&format!("{clauses} sum(n, v), v <= n -> false"));
        let answer = solve_horn(&broken, HornMode::Plain, 1 << 24, &budget());
        assert!(matches!(answer, Ok(HornAnswer::Unsolvable)));
    }

    #[test]
    fn a_hard_query_stops_with_its_budget_or_its_effort() {
        let hard = formula("x * x * x + y * y * y = z * z * z && x > 0 && y > 0", &["x", "y", "z"]);
        let brief = Budget::new(Duration::from_millis(100));
        assert_eq!(Solver::new(&brief).allows(&hard), Err(Stopped));
        let solver = &mut Solver::with_effort(&budget(), 20_000);
        assert_eq!(solver.allows(&hard), Err(Stopped));
        assert_eq!(solver.allows(&formula("x > 0", &["x"])), Ok(true));
    }
}
