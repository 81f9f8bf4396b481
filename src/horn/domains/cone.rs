//! The double description engine, which turns a cone's constraints into its generators.
//!
//! The constraints of a cone generate its dual, so the same conversion also goes the other way.

use super::row::{self, Row};
use crate::logic::IBig;

/// Any multiple of a line, plus any non-negative multiple of a ray. Read as constraints, the lines
/// are equalities and the rays are inequalities.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cone {
    pub lines: Vec<Row>,
    pub rays: Vec<Row>,
}

/// A set of rays, or of constraints. Its width bounds the size of a conversion.
type Set = u128;
/// The rays, or the constraints, that a [`Set`] has bits for.
const CAPACITY: usize = Set::BITS as usize;

pub struct Conversion {
    /// What was converted, without the rays that were redundant or left out.
    pub source: Cone,
    pub dual: Cone,
    /// Whether no ray of the source was left out for making the dual too large.
    pub exact: bool,
}

impl Cone {
    /// Earlier rays are the last to be left out.
    pub fn convert(self, width: usize) -> Conversion {
        let lines = (0..width).map(|position| row::unit(width, position)).collect();
        let mut dual = Dual { lines, rays: Vec::new(), constraints: 0, rank: 0 };
        let mut source = Cone { lines: self.lines, rays: Vec::new() };
        source.lines.retain(|equality| dual.take_line(equality).is_some());
        let mut exact = true;
        for inequality in self.rays {
            match dual.cut(&inequality) {
                Cut::Made => source.rays.push(inequality),
                Cut::Redundant => {}
                Cut::TooLarge => exact = false,
            }
        }
        dual.minimise(&mut source);
        let rays = dual.rays.into_iter().map(|ray| ray.direction).collect();
        Conversion { source, dual: Cone { lines: dual.lines, rays }, exact }
    }

    /// Whether `constraint >= 0` holds throughout the cone.
    pub fn satisfies(&self, constraint: &[IBig]) -> bool {
        self.rays.iter().all(|ray| row::dot(constraint, ray) >= IBig::ZERO)
            && self.lines.iter().all(|line| row::dot(constraint, line).is_zero())
    }

    pub fn union(&self, other: &Cone) -> Cone {
        Cone {
            lines: [&self.lines[..], &other.lines].concat(),
            rays: [&self.rays[..], &other.rays].concat(),
        }
    }
}

/// The generators of the constraints seen so far.
struct Dual {
    lines: Vec<Row>,
    rays: Vec<Ray>,
    /// How many inequalities have cut it.
    constraints: usize,
    /// How many of those were linearly independent.
    rank: usize,
}

struct Ray {
    direction: Row,
    /// The inequalities on whose boundary it lies.
    tight: Set,
}

enum Cut {
    Made,
    Redundant,
    TooLarge,
}

impl Dual {
    /// Removes a line that crosses the constraint's boundary, and slides the other generators
    /// along it onto the boundary. Gives the half of it that satisfies the constraint.
    fn take_line(&mut self, constraint: &[IBig]) -> Option<Row> {
        let crossing = self.lines.iter().rposition(|line| !row::dot(constraint, line).is_zero())?;
        let line = self.lines.remove(crossing);
        let slope = row::dot(constraint, &line);
        let rays = self.rays.iter_mut().map(|ray| &mut ray.direction);
        for other in self.lines[..crossing].iter_mut().chain(rays) {
            row::cancel(other, &row::dot(constraint, other), &line, &slope);
        }
        Some(if slope < IBig::ZERO { row::negated(&line) } else { line })
    }

    fn cut(&mut self, inequality: &[IBig]) -> Cut {
        let values: Vec<IBig> =
            self.rays.iter().map(|ray| row::dot(inequality, &ray.direction)).collect();
        let crosses_line = self.lines.iter().any(|line| !row::dot(inequality, line).is_zero());
        if !crosses_line && values.iter().all(|value| *value >= IBig::ZERO) {
            return Cut::Redundant;
        }
        if self.constraints == CAPACITY || crosses_line && self.rays.len() == CAPACITY {
            return Cut::TooLarge;
        }
        let this: Set = 1 << self.constraints;
        if let Some(direction) = self.take_line(inequality) {
            self.rays.iter_mut().for_each(|ray| ray.tight |= this);
            self.rays.push(Ray { direction, tight: this - 1 });
            self.rank += 1;
        } else {
            let Some(edges) = self.crossing_edges(&values) else { return Cut::TooLarge };
            let crossing = |(inside, outside): (usize, usize)| {
                let (inner, outer) = (&self.rays[inside], &self.rays[outside]);
                let mut direction = outer.direction.clone();
                row::cancel(&mut direction, &values[outside], &inner.direction, &values[inside]);
                Ray { direction, tight: inner.tight & outer.tight | this }
            };
            let mut rays: Vec<Ray> = edges.into_iter().map(crossing).collect();
            for (mut ray, value) in self.rays.drain(..).zip(&values) {
                if value.is_zero() {
                    ray.tight |= this;
                }
                if *value >= IBig::ZERO {
                    rays.push(ray);
                }
            }
            self.rays = rays;
        }
        self.constraints += 1;
        Cut::Made
    }

    /// The adjacent rays with a positive and a negative value, if there is room for a new ray
    /// between each two.
    fn crossing_edges(&self, values: &[IBig]) -> Option<Vec<(usize, usize)>> {
        let outer: Vec<usize> = (0..values.len()).filter(|at| values[*at] < IBig::ZERO).collect();
        let mut edges = Vec::new();
        for inside in (0..values.len()).filter(|at| values[*at] > IBig::ZERO) {
            for &outside in &outer {
                let shared = self.rays[inside].tight & self.rays[outside].tight;
                let mut on_face = self.rays.iter().filter(|ray| ray.tight & shared == shared);
                if shared.count_ones() as usize + 2 >= self.rank && on_face.nth(2).is_none() {
                    edges.push((inside, outside));
                }
            }
            if values.len() - outer.len() + edges.len() > CAPACITY {
                return None;
            }
        }
        Some(edges)
    }

    /// An inequality that is tight on every ray is an equality. One that is tight only where some
    /// other is tight too is redundant.
    fn minimise(&self, source: &mut Cone) {
        let face = |constraint: usize| {
            let bit = |ray: &Ray| ray.tight >> constraint & 1;
            self.rays.iter().fold(0, |face: Set, ray| face << 1 | bit(ray))
        };
        let faces: Vec<Set> = (0..self.constraints).map(face).collect();
        let is_whole = |face: Set| face.count_ones() as usize == self.rays.len();
        for (at, inequality) in std::mem::take(&mut source.rays).into_iter().enumerate() {
            let covers = |(other, &face): (usize, &Set)| {
                !is_whole(face) && faces[at] & !face == 0 && (face != faces[at] || other < at)
            };
            if is_whole(faces[at]) {
                source.lines.push(inequality);
            } else if !faces.iter().enumerate().any(covers) {
                source.rays.push(inequality);
            }
        }
    }
}
