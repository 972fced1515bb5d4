//! The bins of one variable.

use serde::{Deserialize, Serialize};

use super::pieces::Marks;
use crate::rare::settings::autoregressive::*;

const CELL_SHIFT: u32 = 47;
/// The cells of odds from 1e-285 to 1e40.
const CELLS: std::ops::RangeInclusive<usize> = 2440..=36990;

/// The leading bits of some odds: 32 cells to each octave.
#[inline(always)]
pub fn cell(odds: f64) -> u16 {
    (odds.to_bits() >> CELL_SHIFT) as u16
}

/// The odds at which a cell starts.
pub fn odds_of(cell: u16) -> f64 {
    f64::from_bits(u64::from(cell) << CELL_SHIFT)
}

fn marks(cells: impl Iterator<Item = usize>) -> Marks {
    Marks::new(cells.map(|cell| odds_of(cell as u16)))
}

/// The first cell of each bin but the lowest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grid(Vec<u16>);

impl Grid {
    /// Bins that are narrow where weighted draws are dense, and that end where their density jumps.
    /// Also says whether the draws differ from the true law at all.
    pub fn fit(cells: &[u16], weights: &[f32]) -> (Self, bool) {
        let cells =
            cells.iter().map(|&cell| usize::from(cell).clamp(*CELLS.start(), *CELLS.end() - 1));
        let (low, high) = cells.clone().fold((usize::MAX, 0), |(a, b), c| (a.min(c), b.max(c)));
        let mut counts = vec![0.0; high + 2 - low];
        cells.zip(weights).for_each(|(cell, &weight)| counts[cell - low] += f64::from(weight));

        // An edge can be on either side of a cell that holds draws.
        let (mut sides, mut before, mut total) = (Vec::new(), vec![0.0], 0.0);
        for (offset, &count) in counts.iter().enumerate() {
            if count > 0.0 || (offset > 0 && counts[offset - 1] > 0.0) {
                sides.push(low + offset);
                before.push(total);
            }
            total += count;
        }
        before.push(total);
        let ends = marks(sides.iter().copied()).pieces(&before, EDGE_PENALTY);
        let sharp = ends[1..ends.len() - 1].iter().map(|&end| sides[end - 1]);
        let sharp = sharp.step_by(ends.len().div_ceil(MAX_SHARP_EDGES));

        let share = |mark: usize| (QUANTILES * before[mark] / total) as usize;
        let quantiles = (1..=sides.len()).filter(|&mark| share(mark) > share(mark - 1));
        let unit = UNIT.max((high - low).div_ceil(MAX_UNITS));
        let units = (low.saturating_sub(MARGIN * unit)..=high + MARGIN * unit).step_by(unit);
        let edges = sharp.chain(quantiles.map(|mark| sides[mark - 1])).chain(units);
        let mut edges: Vec<_> = edges.filter(|e| CELLS.contains(e)).map(|e| e as u16).collect();
        // An upper tail that follows the true law needs no bins.
        if ends[ends.len() - 2].checked_sub(1).is_none_or(|end| sides[end] < usize::from(cell(4.0)))
            && high > usize::from(cell(20.0))
        {
            edges.retain(|&edge| edge < cell(20.0));
            edges.push(cell(20.0));
        }
        edges.sort_unstable();
        edges.dedup();
        (Self(edges), ends.len() > 2)
    }

    pub fn bins(&self) -> usize {
        self.0.len() + 1
    }

    pub fn is_sound(&self) -> bool {
        (2..=256).contains(&self.bins())
            && self.0.is_sorted_by(|a, b| a < b)
            && self.0.iter().all(|&edge| CELLS.contains(&usize::from(edge)))
    }

    /// The ends of the bins.
    pub fn marks(&self) -> Marks {
        marks(self.0.iter().map(|&edge| usize::from(edge)))
    }

    /// A function from a cell to its bin.
    pub fn finder(&self) -> Finder {
        let first = self.0[0] - 1;
        let mut bins = Vec::new();
        for (bin, &edge) in self.0.iter().enumerate() {
            bins.resize(usize::from(edge - first), bin as u8);
        }
        bins.push(self.0.len() as u8);
        Finder { first, bins }
    }
}

/// The bin of each cell.
pub struct Finder {
    first: u16,
    bins: Vec<u8>,
}

impl Finder {
    #[inline(always)]
    pub fn bin(&self, cell: u16) -> u8 {
        self.bins[usize::from(cell.saturating_sub(self.first)).min(self.bins.len() - 1)]
    }
}
