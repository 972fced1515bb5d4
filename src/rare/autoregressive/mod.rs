//! The autoregressive proposal, which takes any shape.
//!
//! Each variable's range is cut into bins, and within a bin it keeps its true law. A [`Chain`] draws
//! the bins one variable after another, each from a histogram that a small decision tree picks. The
//! tree asks about earlier bins, and about the surprise so far: the logarithm of the chain's
//! probability of those bins over their true one. For an ideal proposal that is how much of the
//! failure has already happened, so one question on it expresses "any one of these links", "all but
//! two" or "their sum". The proposal mixes chains of different orders with the true law.

mod chains;
mod fit;
mod grid;
mod histogram;
mod pieces;
mod question;
mod step;
mod tables;

use serde::{Deserialize, Serialize};

use crate::numeric::simd::vectorized;
use crate::numeric::{larger, smaller};
pub use fit::{fit, fit_alike};
use grid::Grid;
pub use grid::{cell, odds_of};
use histogram::Histogram;
pub use tables::Tables;

/// The chains, as they are stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Autoregressive {
    /// The variables that it tilts, each with its bins.
    grids: Vec<(usize, Grid)>,
    chains: Vec<Chain>,
}

/// Every grid, by its index and in the order of drawing, with its tree.
type Chain = Vec<(usize, Tree)>;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Tree {
    Leaf(Histogram),
    /// Asks a grid's bin, or past the last grid the surprise. The second branch is for answers
    /// above the limit.
    Fork(usize, i16, Box<[Tree; 2]>),
}

/// Writes sums of log-ratios as surprises, which count in 20ths of a nat.
fn surprises(log_ratios: &[f64], out: &mut [i16]) {
    // Adding this leaves the nearest whole number in the last bits.
    const ROUND: f64 = (3u64 << 51) as f64;
    vectorized!(for (surprise, &log_ratio) in out.iter_mut().zip(log_ratios) {
        *surprise = (smaller(larger(20.0 * log_ratio, -3e4), 3e4) + ROUND).to_bits() as i16;
    });
}

impl Tree {
    fn fits(&self, bins: usize, may_ask: &[bool]) -> bool {
        match self {
            Self::Leaf(histogram) => histogram.bins() == bins,
            Self::Fork(question, _, branches) => {
                may_ask.get(*question) == Some(&true)
                    && branches.iter().all(|branch| branch.fits(bins, may_ask))
            }
        }
    }
}

impl Autoregressive {
    /// Whether stored chains are a law of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        let chain_fits = |chain: &Chain| {
            let mut may_ask = vec![false; self.grids.len()];
            may_ask.push(true);
            chain.len() == self.grids.len()
                && chain.iter().all(|(index, tree)| {
                    self.grids.get(*index).is_some_and(|(_, grid)| tree.fits(grid.bins(), &may_ask))
                        && !std::mem::replace(&mut may_ask[*index], true)
                })
        };
        self.grids.iter().all(|(variable, grid)| *variable < variables && grid.is_sound())
            && !self.chains.is_empty()
            && self.chains.iter().all(chain_fits)
    }
}
