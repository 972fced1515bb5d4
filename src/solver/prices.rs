//! Node prices, with their order.

use crate::numeric::linear::insertion_sort;
use crate::numeric::{larger, smaller};

/// Prices `q` in `[0, 1]`.
#[derive(Clone, Copy)]
pub struct Prices<const M: usize> {
    /// By listener index, so the first is the destination's 1.
    pub of: [f64; M],
    order: [u8; M],
}

impl<const M: usize> Default for Prices<M> {
    fn default() -> Self {
        Self { of: [1.0; M], order: std::array::from_fn(|sender| sender as u8) }
    }
}

impl<const M: usize> Prices<M> {
    /// A sender's price.
    #[inline(always)]
    pub fn of_sender(&self, sender: usize) -> f64 {
        if sender == 0 { 0.0 } else { self.of[sender] }
    }

    /// The `size` senders, from the cheapest.
    #[inline(always)]
    pub fn senders(&self, size: usize) -> impl Iterator<Item = usize> {
        self.order[..size].iter().map(|&sender| usize::from(sender))
    }

    /// Takes the first `size` of `wanted`, and narrows every step between prices a little.
    ///
    /// A link may be 1e10 times as fast as the network, so a rounding error in the price step across
    /// it would spoil the upper bound. Narrowing costs the bound at most `size * NARROWING`,
    /// and turns near ties into ties.
    #[inline(always)]
    pub fn set(&mut self, wanted: &[f64; M], size: usize) {
        const NARROWING: f64 = 4e-12;
        let clamped = wanted.map(|price| smaller(larger(price, 0.0), 1.0));
        // Starting from one order makes ties, and so results, independent of earlier draws.
        self.order = Self::default().order;
        insertion_sort(&mut self.order[1..size], |relay| clamped[usize::from(relay)]);
        let (mut previous, mut level) = (0.0, 0.0);
        for &relay in &self.order[1..size] {
            let price = clamped[usize::from(relay)];
            level += larger(price - previous - NARROWING, 0.0);
            self.of[usize::from(relay)] = level;
            previous = price;
        }
        let top = level + larger(1.0 - previous - NARROWING, 0.0);
        for relay in 1..size {
            self.of[relay] /= top;
        }
    }
}
