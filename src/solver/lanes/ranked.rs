//! One channel in each lane, with its relays ranked.

use crate::channel::{Block, Channel, MAX_NODES};
use crate::numeric::Real;

/// Received SNRs by sender and listener.
pub struct Ranked<T> {
    /// By rows of senders. A relay's link to itself is zero.
    pub snrs: Vec<T>,
}

impl<T: Real> Ranked<T> {
    pub fn new(size: usize, zero: T) -> Self {
        Self { snrs: vec![zero; size * size] }
    }

    /// One sender's SNR at each listener.
    #[inline(always)]
    pub fn sent_by(&self, size: usize, sender: usize) -> &[T] {
        &self.snrs[sender * size..][..size]
    }

    /// Takes a draw into each of the first lanes. The other lanes keep what they hold.
    #[inline(always)]
    pub fn load(&mut self, size: usize, block: &Block, draws: &[usize]) {
        let (mut heard, mut nodes) = ([0.0; MAX_NODES], [0u8; MAX_NODES]);
        for (lane, &draw) in draws.iter().enumerate().take(T::LANES) {
            let channel = block.channel(draw);
            rank(size, channel, &mut heard, &mut nodes);
            for sender in 0..size {
                let (row, from) = (&mut self.snrs[sender * size..][..size], nodes[sender].into());
                for listener in 0..size {
                    if listener + 1 != sender {
                        row[listener].lanes_mut()[lane] =
                            channel.snr(from, nodes[listener + 1].into());
                    }
                }
            }
        }
    }
}

/// Writes each relay's node after the source's 0, and then the destination. `heard` is room to work in.
#[inline(always)]
pub fn rank(size: usize, channel: Channel, heard: &mut [f64], nodes: &mut [u8]) {
    let (heard, nodes) = (&mut heard[..size], &mut nodes[..size + 1]);
    nodes[size] = size as u8;
    for relay in 1..size {
        heard[relay] = channel.snr(0, relay);
    }
    // Counting takes no branch that the draw decides. Ties go to the lower node.
    for relay in 1..size {
        let mut place = 1;
        for other in 1..size {
            let wins_tie = (heard[other] == heard[relay]) & (other < relay);
            place += usize::from((heard[other] > heard[relay]) | wins_tie);
        }
        nodes[place] = relay as u8;
    }
}
