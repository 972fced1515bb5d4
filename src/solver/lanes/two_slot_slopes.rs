//! The slopes of a two-slot solution, in lanes.
//!
//! These are the formulas of [`Slopes`], for prices that rise with the rank. The guess is so quick
//! that taking them a draw at a time would add half to its cost.

use super::ranked::{Ranked, rank};
use super::source::{FAINT, Source};
use crate::channel::MAX_NODES;
use crate::numeric::Real;
use crate::solver::Slopes;

pub struct TwoSlotSlopes<T> {
    /// Of the source's link to each listener.
    heard: Vec<T>,
    /// Of each sender's link to the destination.
    forwarded: Vec<T>,
    /// Room to rank relays in.
    room: ([f64; MAX_NODES], [u8; MAX_NODES]),
}

impl<T: Real> TwoSlotSlopes<T> {
    pub fn new(size: usize, zero: T) -> Self {
        Self {
            heard: vec![zero; size],
            forwarded: vec![zero; size],
            room: ([0.0; MAX_NODES], [0; MAX_NODES]),
        }
    }

    /// Takes the solution of `rate` in which the access is `tau` times as long as the broadcast.
    #[inline(always)]
    pub fn find(
        &mut self,
        links: &Ranked<T>,
        source: &Source<T>,
        prices: &[T],
        (rate, tau): (T, T),
    ) {
        let (size, zero, time) = (prices.len(), tau.splat(0.0), (tau + 1.0).inverse());
        let (mut growth, mut rate_above, mut stretch) = (zero + 1.0, zero, zero);
        for (part, layer) in self.heard[..size].iter_mut().zip(&source.layers[..size]).rev() {
            let noise = layer.noise.if_below(zero + 0.5 / FAINT, growth * layer.noise, zero);
            *part = noise * layer.rise;
            stretch = stretch + noise * layer.rate + *part * (layer.rate + rate_above);
            (growth, rate_above) = (growth * (layer.rise + 1.0), rate_above + layer.rate);
        }
        let (scale, mut noise) = (zero.if_below(stretch, rate * time / stretch, zero), zero + 1.0);
        for sender in 0..size {
            self.heard[sender] = self.heard[sender] * scale;
            noise = noise + links.sent_by(size, sender)[size - 1];
            self.forwarded[sender] = tau * time / noise;
        }
        let mut integral = zero;
        for sender in (0..size).rev() {
            let own = if sender == 0 { zero } else { prices[sender - 1] };
            integral = integral + (prices[sender] - own) * self.forwarded[sender];
            self.forwarded[sender] = links.sent_by(size, sender)[size - 1] * integral;
        }
    }

    /// Writes one lane as the slopes of a draw. A relay that hears no better than the destination has
    /// an empty layer.
    #[inline(always)]
    pub fn write(&mut self, size: usize, lane: usize, draw: usize, slopes: &mut Slopes) {
        let (heard, nodes) = &mut self.room;
        rank(size, slopes.turn_to(draw), heard, nodes);
        for place in 0..size {
            slopes.add(0, nodes[place + 1].into(), self.heard[place].lanes()[lane]);
            slopes.add(nodes[place].into(), size, self.forwarded[place].lanes()[lane]);
        }
    }
}
