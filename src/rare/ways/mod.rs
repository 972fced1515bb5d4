//! A proposal for failures in lower tails, with few parameters.
//!
//! It is a mixture of parts. Within a part the groups of variables are independent, and each is a
//! mixture of ways. A way with the tilt `t` gives a uniform `u` the density
//!
//! ```text
//! sqrt(1 + t^2) / (1 + t^2 u^2)^(3/2)
//! ```
//!
//! That is flat up to about `1 / t`, as failure is, and then falls only as a power, so failures beyond
//! the fitted edge keep modest weights. The first part, and the first way of each group, leave the
//! true law as it is.

mod fit;
mod outline;

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::{Density, Group, Points};
use crate::numeric::inverse_sqrt;
use crate::numeric::simd::vectorized;
use crate::streams::{BLOCK_DRAWS, Stream};
pub use fit::fit;

/// The most ways in a group.
const MAX_WAYS: usize = 6;
/// A proposal that is too narrow costs far more than one that is too wide.
const WIDENING: f64 = 1.7;
/// This keeps the products of a density in range.
const MAX_TILT: f64 = 1e50;

/// One value for each draw of a block.
type Row = [f64; BLOCK_DRAWS];

/// One way to draw a group.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Way {
    share: f64,
    tilts: [f64; 2],
}

impl Way {
    /// The tilt under which the mean is `mean`.
    fn tilt_for(mean: f64) -> f64 {
        let peak = (1.0 / mean - 1.0).clamp(1.0, MAX_TILT);
        (peak * peak - 1.0).sqrt()
    }

    /// The mean under a tilt.
    fn mean_for(tilt: f64) -> f64 {
        1.0 / (1.0 + (1.0 + tilt * tilt).sqrt())
    }

    /// Its share times its density over the true one.
    #[inline(always)]
    fn density(&self, first: f64, second: f64) -> f64 {
        let [a, b] = self.tilts.map(|tilt| tilt * tilt);
        let root = inverse_sqrt((1.0 + a * first * first) * (1.0 + b * second * second));
        self.share * ((1.0 + a) * (1.0 + b)).sqrt() * root * (root * root)
    }
}

/// A product over the groups.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    share: f64,
    /// The tilted groups, each with its ways.
    groups: Vec<(usize, Vec<Way>)>,
}

/// A mixture of parts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mixture {
    /// The variables of each group.
    pub groups: Vec<Group>,
    /// The parts.
    pub parts: Vec<Part>,
}

/// Up to a block of draws as uniform values: two rows for each group, of zeros for no variable.
struct Quantiles(Points);

impl Quantiles {
    /// `odds` writes a variable's row. The rows are padded to whole vectors.
    fn new(groups: &[Group], count: usize, odds: impl Fn(usize, &mut [f64])) -> Self {
        let mut rows = Points::new(2 * groups.len(), count.next_multiple_of(8));
        for (row, variable) in groups.as_flattened().iter().enumerate() {
            let (Some(variable), row) = (*variable, rows.row_mut(row)) else { continue };
            odds(variable, &mut row[..count]);
            vectorized!(for value in row {
                *value /= 1.0 + *value;
            });
        }
        Self(rows)
    }

    #[inline(always)]
    fn of(&self, group: usize) -> [&[f64]; 2] {
        [self.0.row(2 * group), self.0.row(2 * group + 1)]
    }
}

/// Writes a group's density over the true one.
#[inline(always)]
fn group_density(ways: &[Way], rows: [&[f64]; 2], out: &mut [f64]) {
    let (first, second) = (&rows[0][..out.len()], &rows[1][..out.len()]);
    out.fill(ways[0].share);
    for way in &ways[1..] {
        for draw in 0..out.len() {
            out[draw] += way.density(first[draw], second[draw]);
        }
    }
}

/// A group's ways in one part, ready to be drawn without branches.
#[derive(Clone, Copy)]
struct Choice {
    /// A uniform number at or above `starts[w]` picks way `w` or a later one.
    starts: [u32; MAX_WAYS],
    tilts: [[f64; 2]; MAX_WAYS],
}

impl Choice {
    fn new(ways: &[Way]) -> Self {
        let mut choice = Self { starts: [u32::MAX; MAX_WAYS], tilts: [[0.0; 2]; MAX_WAYS] };
        let mut before = 0.0;
        for (index, way) in ways.iter().enumerate() {
            choice.starts[index] = (before * f64::from(u32::MAX)) as u32;
            choice.tilts[index] = way.tilts;
            before += way.share;
        }
        choice
    }
}

impl Mixture {
    /// Whether a stored mixture is a law of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        let mut tilted = self.parts.iter().flat_map(|part| &part.groups);
        (1..=usize::from(u8::MAX)).contains(&self.parts.len())
            && self.groups.iter().flatten().flatten().all(|&variable| variable < variables)
            && tilted.all(|(group, ways)| {
                *group < self.groups.len() && (1..=MAX_WAYS).contains(&ways.len())
            })
    }

    /// Its density over the true one.
    fn densities(&self, quantiles: &Quantiles) -> Row {
        let count = quantiles.0.count();
        let [mut total, mut product, mut factor]: [Row; 3] = [[0.0; BLOCK_DRAWS]; 3];
        vectorized!(for part in &self.parts {
            product[..count].fill(part.share);
            for (group, ways) in &part.groups {
                group_density(ways, quantiles.of(*group), &mut factor[..count]);
                for draw in 0..count {
                    product[draw] *= factor[draw];
                }
            }
            for draw in 0..count {
                total[draw] += product[draw];
            }
        });
        total
    }
}

impl Density for Mixture {
    fn tilt(&self, points: &mut Points, mut rng: Stream) {
        let uniforms: Row = std::array::from_fn(|_| rng.random());
        let (mut parts, mut before) = ([0u8; BLOCK_DRAWS], 0.0);
        for part in &self.parts[..self.parts.len() - 1] {
            before += part.share;
            vectorized!(for draw in 0..BLOCK_DRAWS {
                parts[draw] += u8::from(uniforms[draw] >= before);
            });
        }
        let [mut first, mut second]: [Row; 2] = [[0.0; BLOCK_DRAWS]; 2];
        for (group, variables) in self.groups.iter().enumerate() {
            let entries =
                self.parts.iter().map(|part| part.groups.iter().find(|entry| entry.0 == group));
            if entries.clone().all(|entry| entry.is_none()) {
                continue;
            }
            let choices: Vec<_> =
                entries.map(|entry| Choice::new(entry.map_or(&[], |entry| &entry.1))).collect();
            for draw in 0..BLOCK_DRAWS {
                let (choice, uniform) =
                    (&choices[usize::from(parts[draw])], rng.next_u32().min(u32::MAX - 1));
                let way = choice.starts[1..].iter().filter(|&&start| uniform >= start).count();
                [first[draw], second[draw]] = choice.tilts[way];
            }
            for (variable, tilts) in variables.iter().zip([&first, &second]) {
                let Some(variable) = *variable else { continue };
                // The inverse of the distribution function, from odds to odds.
                vectorized!(for (odds, tilt) in points.row_mut(variable).iter_mut().zip(tilts) {
                    let rest = (1.0 + tilt * tilt) * (1.0 + 2.0 * *odds);
                    let square = *odds * *odds + rest;
                    *odds *= (square * inverse_sqrt(square) + *odds) / rest;
                });
            }
        }
    }

    fn weigh(&self, points: &Points, weights: &mut [f64]) {
        let copy = |variable, row: &mut [f64]| row.copy_from_slice(points.row(variable));
        let densities = self.densities(&Quantiles::new(&self.groups, points.count(), copy));
        weights.iter_mut().zip(densities).for_each(|(weight, density)| *weight = 1.0 / density);
    }
}
