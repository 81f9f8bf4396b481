//! Properties: the laws of each domain, and its soundness against concrete points.

use proptest::collection::vec;
use proptest::prelude::*;

use super::super::cone::Cone;
use super::super::polyhedron::Polyhedron;
use super::super::row::{self, Row};
use super::super::rule::Rule;
use super::super::transfer::{Oracle, transfer};
use super::*;

const NAMES: [&str; 3] = ["x", "y", "z"];

fn integers(entries: impl IntoIterator<Item = i32>) -> Row {
    entries.into_iter().map(IBig::from).collect()
}

/// The integer points of a cube around the origin.
fn cube() -> impl Iterator<Item = Row> {
    (0..343).map(|at| integers([at % 7 - 3, at / 7 % 7 - 3, at / 49 - 3]))
}

fn constraints() -> impl Strategy<Value = Cone> {
    let row = || vec(-3..=3, 4).prop_map(integers);
    (vec(row(), 0..2), vec(row(), 0..6)).prop_map(|(lines, rays)| Cone { lines, rays })
}

fn polyhedron() -> impl Strategy<Value = Polyhedron> {
    constraints().prop_filter_map("empty", |constraints| Polyhedron::new(3, constraints))
}

fn single(point: &[IBig]) -> Polyhedron {
    let fix = |(at, value)| row::shifted(&row::unit(point.len() + 1, at), -IBig::clone(value));
    let lines = point.iter().enumerate().map(fix).collect();
    Polyhedron::new(point.len(), Cone { lines, rays: Vec::new() }).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, failure_persistence: None, ..Default::default() })]

    #[test]
    fn simplifying_keeps_the_points_and_leaves_nothing_redundant(given in constraints()) {
        let shape = Polyhedron::new(3, given.clone());
        for point in cube() {
            let inside = given.lines.iter().all(|it| row::value_at(it, &point).is_zero())
                && given.rays.iter().all(|it| row::value_at(it, &point) >= IBig::ZERO);
            prop_assert_eq!(shape.as_ref().is_some_and(|it| it.contains(&point)), inside);
        }
        let Some(shape) = shape else { return Ok(()) };
        for needed in shape.inequalities() {
            let rays = shape.inequalities().filter(|other| *other != needed).cloned().collect();
            let rest = Cone { lines: shape.equalities().to_vec(), rays };
            prop_assert!(!Polyhedron::new(3, rest).unwrap().satisfies(needed));
        }
    }

    #[test]
    fn polyhedra_form_a_lattice(a in polyhedron(), b in polyhedron(), limit in vec(-3..=3, 4)) {
        let (join, meet, limit) = (a.join(&b), a.meet(&b), integers(limit));
        prop_assert!(join.includes(&a) && join.includes(&b));
        prop_assert_eq!(a.includes(&b) && b.includes(&a), a == b);
        prop_assert_eq!(&meet, &b.meet(&a));
        prop_assert_eq!(a.meet(&join), Some(a.clone()));
        for point in cube() {
            let both = a.contains(&point) && b.contains(&point);
            prop_assert_eq!(meet.as_ref().is_some_and(|it| it.contains(&point)), both);
        }
        let widened = a.widen(&join, [&limit].into_iter());
        prop_assert!(widened.includes(&join));
        prop_assert_eq!(widened.satisfies(&limit), join.satisfies(&limit));
    }

    #[test]
    fn the_hull_of_points_is_the_least(points in vec(vec(-3..=3, 3), 1..9), limit in vec(-3..=3, 4)) {
        let points: Vec<Row> = points.into_iter().map(integers).collect();
        let hull = points.iter().map(|it| single(it)).reduce(|a, b| a.join(&b)).unwrap();
        let limit = integers(limit);
        let all_within = points.iter().all(|it| row::value_at(&limit, it) >= IBig::ZERO);
        prop_assert_eq!(hull.satisfies(&limit), all_within);
        let shadow = points.iter().map(|it| single(&it[..2])).reduce(|a, b| b.join(&a)).unwrap();
        prop_assert_eq!(hull.project(2), shadow);
    }

    #[test]
    fn congruences_are_those_of_the_points(points in vec(vec(-9..=9, 3), 1..5), test in vec(0..12, 4)) {
        let points: Vec<Row> = points.into_iter().map(integers).collect();
        let modulus = IBig::from(12);
        let mut congruences = congruences::Congruences::of_point(&points[0], &modulus);
        points.iter().for_each(|point| _ = congruences.add(point));
        let found = congruences.beyond(&[]);
        let divides = |row: &Row, by: &IBig, point: &Row| (row::value_at(row, point) % by).is_zero();
        let admits = |point: &Row| found.iter().all(|(row, by)| divides(row, by, point));
        prop_assert!(points.iter().all(admits));
        let test = integers(test.into_iter().map(|entry| entry * 6));
        if points.iter().all(|point| divides(&test, &modulus, point)) {
            prop_assert!(cube().filter(admits).all(|point| divides(&test, &modulus, &point)));
        }
        prop_assert!(cube().all(|point| admits(&point) != congruences.clone().add(&point)));
    }
}

fn sum() -> impl Strategy<Value = String> {
    vec(-2..=2, 4)
        .prop_map(|it| format!("{} * x + {} * y + {} * z + {}", it[0], it[1], it[2], it[3]))
}

fn condition() -> impl Strategy<Value = String> {
    let relation = prop::sample::select(vec![">= 0", ">= 0", "= 0", "<> 0", "% 2 = 0", "/ 3 > 0"]);
    let atom = (sum(), relation).prop_map(|(sum, relation)| format!("({sum}) {relation}"));
    vec(atom, 1..4).prop_map(|atoms| atoms.join(" && "))
}

/// Abstracts two conditions, and tries each operation on the points that satisfy them.
fn obeys_the_laws<D: Domain>(conditions: &[String; 2], domain: impl Fn(Space) -> D) {
    let system =
        notation::system(&conditions.each_ref().map(|it| format!("{it} -> k(x, y, z)")).join("\n"));
    let (domain, known) = (domain(Space::of(&system.kappas[0])), Solution::constant(&system, true));
    let mut oracle = Oracle { solver: Solver::with_effort(&budget(), 200_000), queries_left: 500 };
    let [Some(a), Some(b)] = [0, 1].map(|at| {
        let (rule, mut element) = (Rule::new(&system, &system.clauses[at], &known)?, None);
        transfer(&mut oracle, &rule, &known, &domain, &mut element).ok().and(element)
    }) else {
        return;
    };
    let join = domain.join(&a, &b);
    let widened = domain.formula(&domain.widen(&a, &join, &[]));
    let narrowed = domain.narrow(&a, &b).map_or(Term::bool(false), |it| domain.formula(&it));
    let [first, second] = conditions.each_ref().map(|it| notation::formula(it, &NAMES));
    let [twice, a, b, join] = [domain.join(&a, &a), a, b, join].map(|it| domain.formula(&it));
    let inclusions = [
        (&first, &a),
        (&second, &b),
        (&a.or(&b), &join),
        (&twice, &a),
        (&join, &widened),
        (&a.and(&b), &narrowed),
        (&narrowed, &a),
    ];
    for (smaller, larger) in inclusions {
        let law = smaller.implies(larger);
        assert!(
            cube().all(|point| law.holds_at(&point) == Some(true)),
            "{smaller:?} in {larger:?}"
        );
    }
}

fn grids(space: Space) -> Affine {
    Affine { space, modulus: IBig::from(12) }
}

fn regions(space: Space) -> Polyhedra {
    Polyhedra::new(space, &[notation::formula("x <= 2", &NAMES)], 0)
}

fn trees<Leaf>(leaf: fn(Space) -> Leaf) -> impl Fn(Space) -> Trees<Leaf> {
    let decisions = ["x >= y", "z % 2 = 0", "y > 0"].map(|it| notation::formula(it, &NAMES));
    move |space| Trees {
        leaf: leaf(space.clone()),
        space,
        decisions: decisions.to_vec(),
        most_leaves: 5,
    }
}

/// The engine's first invariant for a loop holds along a run of it.
fn covers_a_run(mut engine: impl Engine, start: &[i32], test: &str, steps: &[String]) {
    let update = |at: usize| format!("if {test} then {} else {}", steps[at], steps[at + 3]);
    let updates = [0, 1, 2].map(update);
    let system = notation::system(&format!(
        "-> k({}, {}, {})\n k(x, y, z) -> k({})",
        start[0],
        start[1],
        start[2],
        updates.join(", ")
    ));
    let (known, journal) = (Solution::constant(&system, true), Journal::recording(None));
    let task = Task { system: &system, known: &known, budget: &budget(), journal: &journal };
    let found = engine.round(&task).invariants.unwrap();
    let gave_up = |step: &Step| step.title == "Give up";
    if journal.steps().iter().any(gave_up) {
        return;
    }
    let updates = updates.map(|update| notation::formula(&update, &NAMES));
    let mut point = integers(start.iter().copied());
    for _ in 0..30 {
        assert_eq!(found.0[0].holds_at(&point), Some(true), "{found:?} at {point:?}");
        point = updates.iter().map(|update| update.value_at(&point).unwrap()).collect();
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, failure_persistence: None, ..Default::default() })]

    #[test]
    fn an_intricate_hull_still_holds_its_points(points in vec(vec(-40..=40, 5), 12)) {
        let points: Vec<Row> = points.into_iter().map(integers).collect();
        let hull = points.iter().map(|it| single(it)).reduce(|a, b| a.join(&b)).unwrap();
        prop_assert!(points.iter().all(|point| hull.contains(point)));
    }

    #[test]
    fn each_domain_obeys_the_laws(conditions in [condition(), condition()]) {
        obeys_the_laws(&conditions, grids);
        obeys_the_laws(&conditions, regions);
        obeys_the_laws(&conditions, trees(grids));
        obeys_the_laws(&conditions, trees(|space| (regions(space.clone()), grids(space))));
    }

    #[test]
    fn each_engine_covers_the_runs(start in vec(-3..=3, 3), test in condition(), steps in vec(sum(), 6)) {
        covers_a_run(affine(), &start, &test, &steps);
        covers_a_run(polyhedra(), &start, &test, &steps);
        covers_a_run(tree(), &start, &test, &steps);
    }
}
