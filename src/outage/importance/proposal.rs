//! The law that importance sampling draws from.
//!
//! It is a mixture of parts. Within a part the groups of variables are independent, and each is a
//! mixture of ways. A way with the tilt `t` gives a quantile `u` in `[0, 1]` the density
//!
//! ```text
//! sqrt(1 + t^2) / (1 + t^2 u^2)^(3/2)
//! ```
//!
//! That is flat up to about `1 / t`, as outage is, and then falls only as a power, so outages beyond
//! the fitted edge keep modest weights. The first part, and the first way of each group, leave the
//! true law as it is: no weight exceeds `1 / DEFENSIVE_SHARE`, and no way of failing is out of reach.

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::{Layout, Quantiles};
use crate::channel::BLOCK_DRAWS;
use crate::numeric::inverse_sqrt;
use crate::numeric::simd::vectorized;

/// The least share of draws that come from the true law.
pub const DEFENSIVE_SHARE: f64 = 0.05;
/// The most ways in a group.
pub const MAX_WAYS: usize = 6;

/// This keeps the products of a density in range.
const MAX_TILT: f64 = 1e50;

/// A row of one value for each draw of a block.
pub type Row = [f64; BLOCK_DRAWS];

/// One way to draw a group.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Way {
    pub share: f64,
    pub tilts: [f64; 2],
}

impl Way {
    /// The true law.
    pub const fn free(share: f64) -> Self {
        Self { share, tilts: [0.0; 2] }
    }

    /// The tilt under which the mean quantile is `mean`.
    pub fn tilt_for(mean: f64) -> f64 {
        let peak = (1.0 / mean - 1.0).clamp(1.0, MAX_TILT);
        (peak * peak - 1.0).sqrt()
    }

    /// The mean quantile under a tilt.
    pub fn mean_for(tilt: f64) -> f64 {
        1.0 / (1.0 + (1.0 + tilt * tilt).sqrt())
    }

    /// Its share times its density over the true one.
    #[inline(always)]
    pub fn density(&self, first: f64, second: f64) -> f64 {
        let [a, b] = self.tilts.map(|tilt| tilt * tilt);
        let root = inverse_sqrt((1.0 + a * first * first) * (1.0 + b * second * second));
        self.share * ((1.0 + a) * (1.0 + b)).sqrt() * root * (root * root)
    }
}

/// A product over the groups.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub share: f64,
    /// The tilted groups, each with its ways, of which the first is free.
    pub groups: Vec<(usize, Vec<Way>)>,
}

/// Writes a group's density over the true one.
#[inline(always)]
pub fn group_density(ways: &[Way], rows: [&[f64]; 2], out: &mut [f64]) {
    let (first, second) = (&rows[0][..out.len()], &rows[1][..out.len()]);
    out.fill(ways[0].share);
    for way in &ways[1..] {
        for draw in 0..out.len() {
            out[draw] += way.density(first[draw], second[draw]);
        }
    }
}

/// A mixture of parts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proposal {
    pub parts: Vec<Part>,
    /// A typical weight. Tallies count in this unit, so that their squares stay in range.
    pub unit: f64,
    /// False if the probes found more ways of failing than there was room for.
    pub complete: bool,
}

/// A group's ways in one part, ready to be drawn without branches.
#[derive(Clone, Copy)]
struct Choice {
    /// A uniform number at or above `starts[w]` picks way `w` or a later one.
    starts: [u32; MAX_WAYS],
    tilts: [[f64; 2]; MAX_WAYS],
}

impl Choice {
    const FREE: Self = Self { starts: [u32::MAX; MAX_WAYS], tilts: [[0.0; 2]; MAX_WAYS] };

    fn new(ways: &[Way]) -> Self {
        let (mut choice, mut before) = (Self::FREE, 0.0);
        for (index, way) in ways.iter().enumerate() {
            choice.starts[index] = (before * f64::from(u32::MAX)) as u32;
            choice.tilts[index] = way.tilts;
            before += way.share;
        }
        choice
    }
}

impl Proposal {
    /// Whether a stored proposal has the shape that the code relies on.
    pub fn fits(&self, layout: &Layout) -> bool {
        let mut groups = self.parts.iter().flat_map(|part| &part.groups);
        (1..=usize::from(u8::MAX)).contains(&self.parts.len())
            && groups.all(|(group, ways)| {
                *group < layout.groups.len() && (1..=MAX_WAYS).contains(&ways.len())
            })
    }

    /// Turns uniform quantiles into draws of this law.
    pub fn tilt(&self, layout: &Layout, quantiles: &mut Quantiles, mut rng: impl Rng) {
        let uniforms: Row = std::array::from_fn(|_| rng.random());
        let (mut parts, mut before) = ([0u8; BLOCK_DRAWS], 0.0);
        for part in &self.parts[..self.parts.len() - 1] {
            before += part.share;
            vectorized!(for draw in 0..BLOCK_DRAWS {
                parts[draw] += u8::from(uniforms[draw] >= before);
            });
        }
        let mut choices = vec![Choice::FREE; self.parts.len()];
        let [mut first, mut second]: [Row; 2] = [[0.0; BLOCK_DRAWS]; 2];
        for (group, rows) in layout.groups.iter().enumerate() {
            let mut tilted = false;
            for (choice, part) in choices.iter_mut().zip(&self.parts) {
                let ways = part.groups.iter().find(|entry| entry.0 == group);
                *choice = ways.map_or(Choice::FREE, |(_, ways)| Choice::new(ways));
                tilted |= ways.is_some();
            }
            if !tilted {
                continue;
            }
            for draw in 0..BLOCK_DRAWS {
                let (choice, uniform) =
                    (&choices[usize::from(parts[draw])], rng.next_u32().min(u32::MAX - 1));
                let way = choice.starts[1..].iter().filter(|&&start| uniform >= start).count();
                [first[draw], second[draw]] = choice.tilts[way];
            }
            for (&row, tilts) in
                rows.iter().zip([&first, &second]).filter(|(row, _)| **row != layout.none)
            {
                // The inverse of the distribution function.
                vectorized!(for (u, tilt) in quantiles.row_mut(row).iter_mut().zip(tilts) {
                    *u *= inverse_sqrt(1.0 + tilt * tilt * ((1.0 - *u) * (1.0 + *u)));
                });
            }
        }
    }

    /// Writes the true density over this one, for the first draws of `quantiles`.
    pub fn weigh(&self, layout: &Layout, quantiles: &Quantiles, weights: &mut [f64]) {
        let count = weights.len().next_multiple_of(8).min(BLOCK_DRAWS);
        let [mut total, mut product, mut factor]: [Row; 3] = [[0.0; BLOCK_DRAWS]; 3];
        vectorized!(for part in &self.parts {
            product[..count].fill(part.share);
            for (group, ways) in &part.groups {
                group_density(
                    ways,
                    layout.groups[*group].map(|row| quantiles.row(row)),
                    &mut factor[..count],
                );
                for draw in 0..count {
                    product[draw] *= factor[draw];
                }
            }
            for draw in 0..count {
                total[draw] += product[draw];
            }
        });
        weights.iter_mut().zip(total).for_each(|(weight, total)| *weight = 1.0 / total);
    }
}
