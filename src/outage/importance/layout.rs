//! The quantiles of a block of draws, and the groups that their variables form.

use crate::channel::{BLOCK_DRAWS, Variables};

/// Padding keeps the rows of one draw out of a single cache set.
const STRIDE: usize = BLOCK_DRAWS + 8;

/// One row for each variable, and a last row of zeros that stands for no variable.
#[derive(Clone)]
pub struct Quantiles(Vec<f64>);

impl Quantiles {
    pub fn new(variables: usize) -> Self {
        Self(vec![0.0; (variables + 1) * STRIDE])
    }

    #[inline(always)]
    pub fn row(&self, variable: usize) -> &[f64] {
        &self.0[variable * STRIDE..][..BLOCK_DRAWS]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, variable: usize) -> &mut [f64] {
        &mut self.0[variable * STRIDE..][..BLOCK_DRAWS]
    }

    /// Copies the given draws of `source` to the front.
    pub fn gather(&mut self, source: &Self, draws: &[usize]) {
        for variable in 0..self.0.len() / STRIDE - 1 {
            let from = source.row(variable);
            self.row_mut(variable)
                .iter_mut()
                .zip(draws)
                .for_each(|(quantile, &draw)| *quantile = from[draw]);
        }
    }
}

/// The variables in groups that a proposal tilts together: each relay's two hops form a pair, since
/// either can make it fail, and every other variable stands alone.
pub struct Layout {
    /// Rows of [`Quantiles`]; the pairs come first.
    pub groups: Vec<[usize; 2]>,
    /// The number of groups that belong to relays.
    pub pairs: usize,
    /// The variable of the direct link.
    pub direct: Option<usize>,
    /// The row that stands for no variable.
    pub none: usize,
}

impl Layout {
    pub fn new(variables: &Variables, nodes: usize) -> Self {
        let (none, last) = (variables.all.len(), nodes - 1);
        let hops =
            |relay| [(0, relay), (relay, last)].map(|link| variables.of(link).unwrap_or(none));
        let mut groups: Vec<_> = (1..last).map(hops).filter(|&pair| pair != [none; 2]).collect();
        let pairs = groups.len();
        let paired = groups.concat();
        groups.extend(
            (0..none)
                .filter(|variable| !paired.contains(variable))
                .map(|variable| [variable, none]),
        );
        Self { groups, pairs, direct: variables.of((0, last)), none }
    }
}
