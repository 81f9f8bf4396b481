//! What runs have taught: which ways each branch has gone, and which trial came nearest to each
//! outcome that a comparison has never had.

use std::cmp::Ordering;
use std::rc::Rc;

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Trial;
use crate::anf::interpret::{Code, Machine, Observer, Point};

/// A trial that takes more inputs than this costs too much to keep and to vary.
const MOST_INPUTS_KEPT: usize = 4096;

/// A trial that is worth varying.
#[derive(Clone)]
pub struct Parent {
    pub trial: Rc<Trial>,
    pub steps: u64,
    pub goal: Option<Goal>,
}

/// An outcome that a comparison has yet to have.
#[derive(Clone, Copy)]
pub struct Goal {
    pub point: Point,
    pub order: Ordering,
    /// The left side less the right, when they were nearest.
    pub gap: i128,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// A bit for each way that a branch went, or each order that a comparison found.
    ways: u32,
    count: u32,
    gap: Option<i128>,
}

pub struct Feedback {
    visits: Vec<Visit>,
    visited: Vec<Point>,
    /// For each point, the ways of all runs, and a bit for each power of two that it was met.
    seen: Vec<(u32, u32)>,
    novel: Vec<Parent>,
    nearest: IndexMap<(Point, Ordering), Parent, FxBuildHasher>,
}

impl Feedback {
    pub fn new(code: &Code) -> Feedback {
        Feedback {
            visits: vec![Visit::default(); code.points()],
            visited: Vec::new(),
            seen: vec![(0, 0); code.points()],
            novel: Vec::new(),
            nearest: IndexMap::default(),
        }
    }

    pub fn start(&mut self) {
        for point in self.visited.drain(..) {
            self.visits[point.index()] = Visit::default();
        }
    }

    /// Takes in the run that has just ended.
    pub fn learn(&mut self, trial: &Rc<Trial>, steps: u64) {
        if !(1..=MOST_INPUTS_KEPT).contains(&trial.inputs.len()) {
            return;
        }
        let mut is_novel = false;
        for &point in &self.visited {
            let (visit, seen) = (self.visits[point.index()], &mut self.seen[point.index()]);
            let now = (seen.0 | visit.ways, seen.1 | 1 << visit.count.max(1).ilog2());
            is_novel |= now != *seen;
            let before = std::mem::replace(seen, now);
            let Some(gap) = visit.gap.filter(|_| before.0 != ALL_ORDERS) else { continue };
            for order in [Ordering::Less, Ordering::Equal, Ordering::Greater] {
                let best = self.nearest.get(&(point, order)).and_then(|parent| parent.goal);
                if now.0 & bit(order) != 0 {
                    self.nearest.swap_remove(&(point, order));
                } else if best.is_none_or(|best| gap.abs() <= best.gap.abs()) {
                    let goal = Some(Goal { point, order, gap });
                    self.nearest
                        .insert((point, order), Parent { trial: trial.clone(), steps, goal });
                }
            }
        }
        if is_novel {
            self.novel.push(Parent { trial: trial.clone(), steps, goal: None });
        }
    }

    pub fn pick(&self, random: &mut Rng) -> Option<Parent> {
        if !self.nearest.is_empty() && random.u8(..3) > 0 {
            return Some(self.nearest[random.usize(..self.nearest.len())].clone());
        }
        // The later a trial was found, the further it is likely to get.
        let count = Some(self.novel.len()).filter(|count| *count > 0)?;
        Some(self.novel[random.usize(..count).max(random.usize(..count))].clone())
    }

    /// How near the sides of a comparison came in the last run.
    pub fn last_gap(&self, point: Point) -> Option<i128> {
        self.visits[point.index()].gap
    }

    #[inline]
    fn visit(&mut self, point: Point, way: u32) -> &mut Visit {
        let visit = &mut self.visits[point.index()];
        if visit.count == 0 {
            self.visited.push(point);
        }
        visit.count = visit.count.saturating_add(1);
        visit.ways |= way;
        visit
    }
}

/// The bits for less, equal and greater.
const ALL_ORDERS: u32 = 0b111;

fn bit(order: Ordering) -> u32 {
    1 << (order as i32 + 1)
}

impl Observer for Feedback {
    #[inline]
    fn branched(&mut self, _: &Machine, point: Point, way: usize) {
        self.visit(point, 1 << (way % 32));
    }

    #[inline]
    fn compared(&mut self, point: Point, left: i128, right: i128) {
        let (visit, gap) = (self.visit(point, bit(left.cmp(&right))), left - right);
        if visit.gap.is_none_or(|best| gap.abs() < best.abs()) {
            visit.gap = Some(gap);
        }
    }
}
