//! The tilted mixture: a proposal for failures in lower tails, with few parameters.
//!
//! It is a mixture of parts. Within a part the groups of variables are independent, and each is a
//! mixture of tilts. A tilt of strength `t` gives a uniform `u` the density
//!
//! ```text
//! sqrt(1 + t^2) / (1 + t^2 u^2)^(3/2)
//! ```
//!
//! That is flat up to about `1 / t`, as failure is, and then falls only as a power, so failures beyond
//! the fitted edge keep modest weights. The first part, and the first tilt of each group, leave the
//! true law as it is.

mod fit;
mod initial;

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::{Density, Group, Points};
use crate::numeric::inverse_sqrt;
use crate::numeric::simd::vectorized;
use crate::streams::{BLOCK_DRAWS, Stream};
pub use fit::fit;

/// The most tilts in a group.
const MAX_TILTS: usize = 6;
/// This keeps the products of a density in range.
const MAX_STRENGTH: f64 = 1e50;

/// One value for each draw of a block.
type Row = [f64; BLOCK_DRAWS];

/// One law of a group.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Tilt {
    share: f64,
    #[serde(rename = "tilts")]
    strengths: [f64; 2],
}

impl Tilt {
    /// The strength under which the mean is `mean`.
    fn strength_for(mean: f64) -> f64 {
        let peak = (1.0 / mean - 1.0).clamp(1.0, MAX_STRENGTH);
        (peak * peak - 1.0).sqrt()
    }

    /// The mean at a strength.
    fn mean_for(strength: f64) -> f64 {
        1.0 / (1.0 + (1.0 + strength * strength).sqrt())
    }

    /// Its share times its density over the true one.
    #[inline(always)]
    fn density(&self, first: f64, second: f64) -> f64 {
        let [a, b] = self.strengths.map(|t| t * t);
        let root = inverse_sqrt((1.0 + a * first * first) * (1.0 + b * second * second));
        self.share * ((1.0 + a) * (1.0 + b)).sqrt() * root * (root * root)
    }
}

/// A product over the groups.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    share: f64,
    /// The tilted groups, each with its tilts.
    groups: Vec<(usize, Vec<Tilt>)>,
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
fn group_density(tilts: &[Tilt], rows: [&[f64]; 2], out: &mut [f64]) {
    let (first, second) = (&rows[0][..out.len()], &rows[1][..out.len()]);
    out.fill(tilts[0].share);
    for tilt in &tilts[1..] {
        for draw in 0..out.len() {
            out[draw] += tilt.density(first[draw], second[draw]);
        }
    }
}

/// A group's tilts in one part, ready to be drawn without branches.
#[derive(Clone, Copy)]
struct Choice {
    /// A uniform number at or above `starts[w]` picks tilt `w` or a later one.
    starts: [u32; MAX_TILTS],
    strengths: [[f64; 2]; MAX_TILTS],
}

impl Choice {
    fn new(tilts: &[Tilt]) -> Self {
        let mut choice = Self { starts: [u32::MAX; MAX_TILTS], strengths: [[0.0; 2]; MAX_TILTS] };
        let mut before = 0.0;
        for (index, tilt) in tilts.iter().enumerate() {
            choice.starts[index] = (before * f64::from(u32::MAX)) as u32;
            choice.strengths[index] = tilt.strengths;
            before += tilt.share;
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
            && tilted.all(|(group, tilts)| {
                *group < self.groups.len() && (1..=MAX_TILTS).contains(&tilts.len())
            })
    }

    /// Its density over the true one.
    fn densities(&self, quantiles: &Quantiles) -> Row {
        let count = quantiles.0.count();
        let [mut total, mut product, mut factor]: [Row; 3] = [[0.0; BLOCK_DRAWS]; 3];
        vectorized!(for part in &self.parts {
            product[..count].fill(part.share);
            for (group, tilts) in &part.groups {
                group_density(tilts, quantiles.of(*group), &mut factor[..count]);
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
                let tilt = choice.starts[1..].iter().filter(|&&start| uniform >= start).count();
                [first[draw], second[draw]] = choice.strengths[tilt];
            }
            for (variable, strengths) in variables.iter().zip([&first, &second]) {
                let Some(variable) = *variable else { continue };
                // The inverse of the distribution function, from odds to odds.
                vectorized!(for (odds, strength) in
                    points.row_mut(variable).iter_mut().zip(strengths)
                {
                    let rest = (1.0 + strength * strength) * (1.0 + 2.0 * *odds);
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
