//! Rates, their slopes, required SNRs and chosen relays over batches of channels. Rates are in bit/s/Hz here.

mod required_snr;

use std::f64::consts::{LN_2, LOG2_10};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::channel::{Block, Draws, MIN_SNR};
use crate::error::{Result, invalid};
use crate::numeric::MAX_LANES;
use crate::numeric::simd::vectorized;
use crate::parallel::{Watch, Workers};
use crate::protocols::schedule::Schedule;
use crate::protocols::{self, Evaluator, Protocol, Slopes};

/// A protocol on channels, each paired with an SNR or a rate.
pub struct Batch<'a> {
    /// The protocol.
    pub protocol: &'a dyn Protocol,
    /// The channels.
    pub draws: Draws<'a>,
    /// The draw behind each answer, if they are not simply in order.
    pub picks: Option<&'a [usize]>,
    /// The linear SNR or the rate behind each answer, or one for all.
    pub values: &'a [f64],
}

struct Scratch<'a> {
    block: Block,
    evaluator: Box<dyn Evaluator + 'a>,
}

impl<'a> Batch<'a> {
    fn pick(&self, answer: usize) -> (usize, f64) {
        let value = self.values[if self.values.len() == 1 { 0 } else { answer }];
        (self.picks.map_or(answer, |picks| picks[answer]), value)
    }

    /// Shares `out` among the threads in pieces of 0.1 ms or more, and passes it to `work` in tiles
    /// that fit the cache, each with the index of its first answer. An answer has `width` values.
    /// Returns the sum of the results.
    fn run<T: Send>(
        &self,
        (out, width): (&mut [T], usize),
        workers: Workers,
        work: impl Fn(&mut Scratch, usize, &mut [T], &Watch) -> Result<u64> + Sync,
    ) -> Result<u64> {
        let (facts, nodes) = (self.protocol.facts(), self.draws.nodes());
        facts.admit(nodes, self.draws.has_phases())?;
        let tile = if facts.costly {
            costly_tile(nodes, out.len() / width, workers.threads)
        } else {
            (3200 / nodes.pow(2)).clamp(64, 192) / 64 * 64
        };
        let piece = if facts.costly { tile } else { 16 * tile };
        let capacity = tile.min(out.len() / width);
        let scratch = || Scratch {
            block: Block::new(nodes, capacity, facts.needs_phases),
            evaluator: self.protocol.evaluator(nodes),
        };
        let total = AtomicU64::new(0);
        workers.for_each(
            out.chunks_mut(piece * width).enumerate(),
            scratch,
            |scratch, (number, out), watch| {
                for (index, out) in out.chunks_mut(tile * width).enumerate() {
                    let count = work(scratch, number * piece + index * tile, out, watch)?;
                    if count > 0 {
                        total.fetch_add(count, Relaxed);
                    }
                }
                Ok(())
            },
        )?;
        Ok(total.into_inner())
    }

    /// [`Self::run`] with each tile's received SNRs loaded.
    fn run_loaded<T: Send>(
        &self,
        (out, width): (&mut [T], usize),
        workers: Workers,
        work: impl Fn(&mut Scratch, &mut [T], &Watch) -> Result<u64> + Sync,
    ) -> Result<u64> {
        let facts = self.protocol.facts();
        let links = self.protocol.links(self.draws.nodes());
        let highest = self.values.iter().copied().fold(MIN_SNR, f64::max);
        // A pass of its own would double the memory traffic of a cheap protocol.
        let check_first = facts.costly || self.picks.is_some();
        if check_first {
            self.draws.check(0..self.draws.count(), highest)?;
        }
        self.run((out, width), workers, |scratch, first, out, watch| {
            let count = out.len() / width;
            if !check_first {
                self.draws.check(first..first + count, highest)?;
            }
            match (self.picks, self.values) {
                (None, &[snr]) => {
                    self.draws.load(&links, first..first + count, snr, &mut scratch.block)
                }
                _ => self.draws.load_picked(
                    &links,
                    count,
                    |i| self.pick(first + i),
                    &mut scratch.block,
                ),
            }
            work(scratch, out, watch)
        })
    }

    /// Writes the rates, and returns how many are not certified.
    pub fn rates(&self, out: &mut [f64], workers: Workers) -> Result<u64> {
        self.run_loaded((out, 1), workers, |Scratch { block, evaluator }, out, watch| {
            let uncertified = evaluator.rates(block, out, watch)?;
            // Unlike a product with 1 / ln 2, this gives exactly 3 bits at an SNR of 7.
            vectorized!(for rate in out {
                *rate /= LN_2;
            });
            Ok(uncertified)
        })
    }

    /// Writes a matrix for each rate, of its rise for one dB on each link. Returns how many of the
    /// rates are not certified.
    pub fn gradients(&self, out: &mut [f64], workers: Workers) -> Result<u64> {
        let width = self.draws.nodes().pow(2);
        self.run_loaded((out, width), workers, |Scratch { block, evaluator }, out, watch| {
            let uncertified = evaluator.slopes(&mut Slopes::new(block, out), watch)?;
            vectorized!(for slope in out {
                *slope *= 0.1 * LOG2_10;
            });
            Ok(uncertified)
        })
    }

    /// Writes the chosen relays.
    pub fn relays(&self, out: &mut [i64], workers: Workers) -> Result<u64> {
        let facts = self.protocol.facts();
        let Some(choose) = facts.relay else {
            let choosers = protocols::names(|facts| facts.relay.is_some());
            invalid!(
                "protocol {} does not choose a single relay; these do: {choosers}",
                facts.name
            );
        };
        self.run_loaded((out, 1), workers, |Scratch { block, .. }, out, _| {
            out.iter_mut()
                .enumerate()
                .for_each(|(draw, relay)| *relay = choose(block.channel(draw)) as i64);
            Ok(0)
        })
    }

    /// The schedule of the only draw, in nats.
    pub fn schedule(&self, workers: Workers) -> Result<Schedule> {
        let nodes = self.draws.nodes();
        self.draws.check(0..1, self.pick(0).1)?;
        let mut block = Block::new(nodes, 1, false);
        self.draws.load(&self.protocol.links(nodes), 0..1, self.pick(0).1, &mut block);
        workers.once(|watch| self.protocol.schedule(block.channel(0), watch))
    }
}

/// The draws that a solver takes at once: enough to keep its lanes full until near the end, but so
/// few that each thread gets several tiles where that leaves a set of lanes to each.
fn costly_tile(nodes: usize, draws: usize, threads: usize) -> usize {
    let longest = ((1 << 16) / nodes.pow(2)).clamp(64, 1024);
    if threads <= 1 {
        return longest;
    }
    let shortest = (4096 / nodes.pow(3)).max(draws.div_ceil(threads).clamp(1, MAX_LANES));
    draws.div_ceil(4 * threads).clamp(shortest, longest)
}
