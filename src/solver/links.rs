//! One channel in the solver's layout.

use crate::channel::Channel;
use crate::numeric::linear::insertion_sort;
use crate::numeric::{larger, smaller};

/// Received SNRs by sender and listener index.
pub struct Links<const M: usize> {
    /// The number of senders, and of listeners: `N - 1`.
    pub size: usize,
    /// `snr[sender][listener]`; zero outside the network.
    pub snr: [[f64; M]; M],
    /// Each sender's listeners, from the strongest.
    pub by_strength: [[u8; M]; M],
}

impl<const M: usize> Default for Links<M> {
    fn default() -> Self {
        Self { size: 0, snr: [[0.0; M]; M], by_strength: [[0; M]; M] }
    }
}

impl<const M: usize> Links<M> {
    /// Takes a channel with as many nodes as every earlier one.
    #[inline(always)]
    pub fn load(&mut self, channel: Channel) {
        self.size = channel.nodes() - 1;
        for sender in 0..self.size {
            let (row, order) = (&mut self.snr[sender], &mut self.by_strength[sender]);
            for relay in channel.relays() {
                row[relay] = channel.snr(sender, relay);
            }
            row[sender] = 0.0;
            row[0] = channel.snr(sender, self.size);
            *order = std::array::from_fn(|listener| listener as u8);
            insertion_sort(&mut order[..self.size], |listener| -row[usize::from(listener)]);
        }
    }

    /// The node number of a listener index.
    pub fn listener_node(&self, listener: usize) -> usize {
        if listener == 0 { self.size } else { listener }
    }

    /// The SNR of the weakest link on the path to the destination where that link is strongest.
    #[inline(always)]
    pub fn bottleneck(&self) -> f64 {
        let mut widest = self.snr[0];
        loop {
            let before = widest;
            for relay in 1..self.size {
                let reached = widest[relay];
                for next in 0..M {
                    widest[next] = larger(widest[next], smaller(reached, self.snr[relay][next]));
                }
            }
            if widest == before {
                return widest[0];
            }
        }
    }
}
