//! The caller's own channels, read in place.

use std::ops::Range;

use ndarray::ArrayView3;

use super::block::in_range;
use super::{Block, MAX_NODES, MAX_SNR};
use crate::error::{Result, invalid};
use crate::numeric::Lookahead;
use crate::numeric::simd::vectorized;

/// Power gains `(draws, N, N)`, with phases if the caller gave coefficients.
#[derive(Clone, Copy)]
pub struct Draws<'a> {
    nodes: usize,
    gains: &'a [f64],
    phases: Option<&'a [f64]>,
    /// The argument's name and leading axes as the caller knows them, for messages.
    argument: (&'a str, &'a [usize]),
}

impl<'a> Draws<'a> {
    /// Borrows arrays in C order. Their values are not yet [checked](Self::check).
    pub fn new(
        gains: ArrayView3<'a, f64>,
        phases: Option<ArrayView3<'a, f64>>,
        argument: (&'a str, &'a [usize]),
    ) -> Result<Self> {
        let (_, nodes, columns) = gains.dim();
        let fits = |view: &ArrayView3<f64>| view.dim() == gains.dim() && view.is_standard_layout();
        match gains.to_slice() {
            Some(slice)
                if nodes == columns
                    && (2..=MAX_NODES).contains(&nodes)
                    && phases.iter().all(fits) =>
            {
                Ok(Self {
                    nodes,
                    gains: slice,
                    phases: phases.and_then(|view| view.to_slice()),
                    argument,
                })
            }
            _ => invalid!(
                "{} must be (draws, N, N) in C order, with N from 2 to {MAX_NODES}",
                argument.0
            ),
        }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of draws.
    pub fn count(&self) -> usize {
        self.gains.len() / (self.nodes * self.nodes)
    }

    /// Whether the caller gave coefficients.
    pub fn has_phases(&self) -> bool {
        self.phases.is_some()
    }

    /// One draw's matrix in row order.
    pub fn matrix(&self, draw: usize) -> &[f64] {
        &self.gains[draw * self.nodes * self.nodes..][..self.nodes * self.nodes]
    }

    /// Checks that the gains of some draws are fit for transmit SNRs up to `snr`. If not, the error
    /// names the first unfit gain of the whole array.
    pub fn check(&self, draws: Range<usize>, snr: f64) -> Result<()> {
        let (size, limit) = (self.nodes * self.nodes, (MAX_SNR / snr).min(f64::MAX));
        let part = &self.gains[draws.start * size..draws.end * size];
        let fit = |gain: f64| (gain >= 0.0) & (gain <= limit);
        // As integers, a gain or its room below the limit is negative unless the gain is fit.
        let signs = vectorized!({
            let mut signs = 0;
            for gain in part {
                signs |= gain.to_bits() | limit.to_bits().wrapping_sub(gain.to_bits());
            }
            signs
        });
        let unfit = |(index, &gain): (usize, &f64)| {
            !fit(gain) && !(index % size).is_multiple_of(self.nodes + 1)
        };
        if signs >> 63 == 0 || !part.iter().enumerate().any(unfit) {
            return Ok(());
        }
        let index = self.gains.iter().enumerate().position(unfit).unwrap_or(0);
        let (gain, place) = (self.gains[index], self.describe(index));
        if gain.is_nan() {
            invalid!("{place} is NaN; give every link a power gain, with 0 for an absent link");
        } else if gain < 0.0 {
            invalid!(
                "{place} is negative ({gain}); are the gains in dB? Convert them with 10 ** (gains / 10)"
            );
        } else if gain.is_infinite() {
            invalid!("{place} is infinite; give finite linear power gains (not dB)");
        }
        invalid!(
            "{place} is {gain:e}, a received SNR above {MAX_SNR:e}; scale the gains down or lower snr_db"
        );
    }

    fn describe(&self, mut index: usize) -> String {
        let mut places = Vec::new();
        for length in self.argument.1.iter().chain(&[self.nodes; 2]).rev() {
            places.insert(0, index % length);
            index /= length;
        }
        format!("{}{places:?}", self.argument.0)
    }

    /// Fills `links` of `block` with a run of draws at one transmit SNR.
    pub fn load(&self, links: &[(usize, usize)], draws: Range<usize>, snr: f64, block: &mut Block) {
        block.set_draws(draws.len());
        let size = self.nodes * self.nodes;
        let (gains, rest) = self.gains[draws.start * size..].split_at(draws.len() * size);
        block.upcoming = Lookahead::of(&rest[..gains.len().min(rest.len())]);
        for &(from, to) in links {
            let (row, offset) = (block.link_mut(from, to), from * self.nodes + to);
            // A constant stride unrolls. This stays out of the SIMD code, whose gathers are slower.
            match size {
                16 => gather(gains, 16, offset, row),
                25 => gather(gains, 25, offset, row),
                _ => gather(gains, size, offset, row),
            }
        }
        vectorized!(for &(from, to) in links {
            for received in block.link_mut(from, to) {
                *received = in_range(snr * *received);
            }
        });
        self.load_phases(links, |place| draws.start + place, block);
    }

    /// Fills `links` of `block` with `count` draws. `pick` gives each one's index and transmit SNR.
    pub fn load_picked(
        &self,
        links: &[(usize, usize)],
        count: usize,
        pick: impl Fn(usize) -> (usize, f64),
        block: &mut Block,
    ) {
        block.set_draws(count);
        for &(from, to) in links {
            for (place, received) in block.link_mut(from, to).iter_mut().enumerate() {
                let (draw, snr) = pick(place);
                *received = in_range(snr * self.matrix(draw)[from * self.nodes + to]);
            }
        }
        self.load_phases(links, |place| pick(place).0, block);
    }

    fn load_phases(
        &self,
        links: &[(usize, usize)],
        draw: impl Fn(usize) -> usize,
        block: &mut Block,
    ) {
        let Some(phases) = self.phases.filter(|_| block.has_phases()) else { return };
        for &(from, to) in links {
            for (place, phase) in block.phase_mut(from, to).iter_mut().enumerate() {
                *phase = phases[(draw(place) * self.nodes + from) * self.nodes + to];
            }
        }
    }
}

/// Fills `row` with the gain at `offset` in each matrix of `size` gains.
#[inline(always)]
fn gather(gains: &[f64], size: usize, offset: usize, row: &mut [f64]) {
    // Checking once spares the loop its bounds checks.
    assert!(offset < size);
    for (gain, matrix) in row.iter_mut().zip(gains.chunks_exact(size)) {
        *gain = matrix[offset];
    }
}
