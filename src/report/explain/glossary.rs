//! A sentence on each kind of step, for a reader who meets it for the first time.

pub fn gloss(title: &str) -> Option<&'static str> {
    GLOSSARY.iter().find(|(start, _)| title.starts_with(start)).map(|(_, gloss)| *gloss)
}

/// How each title starts, and its gloss.
const GLOSSARY: &[(&str, &str)] = &[
    (
        "Unknown refinements",
        "Each κ is a formula to be found, about the values in brackets. v is a result.",
    ),
    ("Tags", "⟨κ,ℓ⟩ is κ as the call with label ℓ uses it."),
    (
        "Subtyping",
        "What is known stands left of ⊢, and [e/x] puts e for x. The program is safe if formulas for the κs make all of these hold.",
    ),
    (
        "Inferred",
        "What the engine proposes for each κ. The parts that hold in every constraint are kept for later rounds.",
    ),
    (
        "Solution",
        "These prove every check. What the proof does not need is dropped, and the rest is checked again, apart from the engine.",
    ),
    (
        "Inputs to try",
        "The interpreter runs the program on these. Only a run that fails makes it UNSAFE.",
    ),
    ("No κ is left", "The checks depend on no recursion, so there is nothing to infer."),
    ("Runs", "The interpreter tries inputs of its own making."),
    // cegar
    ("Qualifiers so far", "ℚ, the formulas from which refinements may be built."),
    ("Constraint that fails", "What has been inferred from ℚ is too weak to prove this check."),
    (
        "Unrolled to depth",
        "A program without recursion: each call has a copy of its own, and one that is deeper than this never returns.",
    ),
    (
        "Cloned constraints",
        "A copy of a constraint for each calling context. A tag lists the calls that lead there, innermost first. #n numbers a copy that has no short tag, and ′ marks a second copy.",
    ),
    (
        "Trace formula",
        "The failing check and the clones, as one formula. ν⟨κ,l⟩ is the value that the clone refines, ⟨x,l⟩ is x in that context, and reached⟨κ,l⟩ says that the run goes through it.",
    ),
    (
        "Partition at",
        "φ⁻ defines this clone, with the interpolants of those below it, and φ⁺ is the rest of the trace formula. An interpolant follows from φ⁻, contradicts φ⁺, and mentions only what they share.",
    ),
    (
        "Interpolants at",
        "Their partitions are not shown. true means that the proof needs nothing of a clone.",
    ),
    ("New qualifiers", "The parts of the interpolants, without their tags, join ℚ."),
    (
        "More qualifiers",
        "An interpolant may fit only this depth, so the equations and signs that φ⁻ implies join ℚ too.",
    ),
    (
        "Bounded search",
        "Looks for a failing run alone, among those whose recursion is no deeper than this.",
    ),
    // liquid
    (
        "Mined from the program",
        "The program's own conditions become qualifiers, beside comparisons of values with one another and with constants. Each κ starts as all of them, and loses those that a constraint refutes.",
    ),
    // affine, polyhedra, tree
    ("Join", "A κ grows to take in the states that its constraints lead to."),
    ("Widen", "Bounds that keep moving are relaxed, so that the growth ends."),
    ("Narrow", "One more pass over the constraints wins back bounds that widening lost."),
    ("Give up", "A query was too hard, so nothing is claimed of this κ."),
    (
        "Decisions for",
        "The conditions on which the decision tree splits, with an invariant for each leaf.",
    ),
    // boolean
    (
        "Shortest abstract error trace",
        "The Boolean program, which knows only the truth of the predicates, fails along this path.",
    ),
    ("Path simulation", "Follows that path in the real program."),
    ("Statements that make the path infeasible", "No real run does all of these."),
    ("New predicates", "With these, the Boolean program can no longer take that path."),
    (
        "Reachable states",
        "The Boolean program cannot fail. The states that it reaches are invariants of the real one.",
    ),
    // cells
    ("Tracked cells", "These cells of arrays become variables. Any other cell may hold anything."),
    (
        "Error trace of the linear program",
        "With only those cells, this path fails. Either it is real, or it shows which cells to add.",
    ),
    (
        "Facts about ranges of cells",
        "Candidates that speak of every index in a range, less those that a constraint refutes.",
    ),
    // accelerate
    ("Leaps", "A leap takes many turns of a loop at once, on a path that only adds constants."),
    // polynomial
    (
        "Equalities that fit the runs",
        "Guesses, from the states that short runs reach. They may have products.",
    ),
    // spacer
    ("Spacer", "Z3's solver for Horn clauses, which does not tell its own steps."),
];
