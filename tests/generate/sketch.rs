//! A generated program before its assertions are chosen, and the choice of assertions that are
//! nearly true of its observed runs.

use fastrand::Rng;

/// Stands where the real program spends fuel. lqc's copy has nothing there.
pub const TICK: &str = "¤";
/// Most programs do nothing unless both arguments are in this range, so all pairs can be tried.
pub const ARGUMENTS: std::ops::RangeInclusive<i64> = -3..=4;

/// A variable of `main` that differs for each pair of arguments. A claim about it and a sum of the
/// state concerns one run, so any error in modelling that run makes a false claim look true.
pub const KEY: &str = "key";

#[derive(Default)]
pub struct Sketch {
    /// Has `§N§` for the statement at site N.
    pub text: String,
    /// For each site, two integer expressions that have no effect and cannot fail.
    pub sites: Vec<[String; 2]>,
    /// The signature of `main`, with `§` for a claim about the last site, which is its result.
    pub signature: Option<(String, [String; 2])>,
    /// If the text is a library, a `main` that uses it. lqc does not see this.
    pub client: Option<String>,
}

/// A site and the values of its expressions.
pub type Sighting = (usize, [i64; 2]);

/// A condition on `X` and `Y` that reads the same in OCaml, in C and in a signature.
#[derive(Clone)]
pub struct Claim(String);

impl Sketch {
    /// Gives what stands for the new site in the text.
    pub fn site(&mut self, expressions: [String; 2]) -> String {
        self.sites.push(expressions);
        format!("§{}§", self.sites.len() - 1)
    }

    pub fn fill(&self, tick: &str, statement: impl Fn(usize, &[String; 2]) -> String) -> String {
        let piece = |(position, piece): (usize, &str)| match position % 2 {
            0 => piece.replace(TICK, tick),
            _ => piece.parse().map(|site| statement(site, &self.sites[site])).unwrap(),
        };
        self.text.split('§').enumerate().map(piece).collect()
    }

    /// At most one claim is false of what was seen, so that one lost run is enough for a wrong SAFE.
    pub fn claims(&self, seen: &[Sighting], random: &mut Rng) -> Vec<Option<Claim>> {
        let at = |site: usize| -> Vec<[i64; 2]> {
            let is_modest = |values: &[i64; 2]| values.iter().all(|v| v.unsigned_abs() < 1 << 40);
            seen.iter().filter(|one| one.0 == site).map(|one| one.1).filter(is_modest).collect()
        };
        let points: Vec<_> = (0..self.sites.len()).map(at).collect();
        let reached = (0..points.len()).filter(|site| !points[*site].is_empty());
        let is_keyed = |site: &usize| self.sites[*site][1] == KEY;
        let keyed = reached.clone().rfind(is_keyed).filter(|_| random.u8(..5) < 2);
        let chosen = match self.signature.is_some() && random.bool() {
            true => Some(points.len() - 1),
            false => keyed.or_else(|| random.choice(reached.collect::<Vec<_>>())),
        };
        let claim = |(site, points): (usize, &Vec<[i64; 2]>)| {
            match chosen == Some(site) {
                _ if points.is_empty() => (random.u8(..4) == 0).then(|| Claim("X < X".to_owned())),
                // A true claim about a single run is seldom proved, and so would test no verdict.
                is_chosen if is_keyed(&site) => {
                    is_chosen.then(|| Claim::avoiding(points, false, random))
                }
                true => Some(Claim::near(points, random.bool(), random)),
                false => (random.u8(..8) == 0).then(|| Claim::near(points, true, random)),
            }
        };
        points.iter().enumerate().map(claim).collect()
    }
}

impl Claim {
    fn near(points: &[[i64; 2]], holds: bool, random: &mut Rng) -> Claim {
        let (term, weight) = [("X", 0), ("X", 0), ("X - Y", -1), ("X + Y", 1)][random.usize(..4)];
        let values = || points.iter().map(|[x, y]| x + weight * y);
        let slack = if holds { random.i64(0..2) } else { -1 };
        let least = values().min().unwrap() - slack;
        let most = values().max().unwrap() + slack;
        match random.u8(..4) {
            0 => Claim(format!("{term} >= ({least})")),
            1 => Claim(format!("{term} <= ({most})")),
            _ => Claim::avoiding(points, holds, random),
        }
    }

    /// That the values are never those of one point, which was seen, or is next to one that was.
    fn avoiding(points: &[[i64; 2]], holds: bool, random: &mut Rng) -> Claim {
        let [x, y] = points[random.usize(..points.len())];
        let is_unseen = |x: &i64| !points.contains(&[*x, y]);
        let x = if holds { (x..).find(is_unseen).unwrap() } else { x };
        Claim(format!("X < ({x}) || X > ({x}) || Y < ({y}) || Y > ({y})"))
    }

    pub fn about(&self, [x, y]: &[String; 2]) -> String {
        let pieces = self.0.split('X').map(|piece| piece.replace('Y', y));
        pieces.collect::<Vec<_>>().join(x)
    }
}
