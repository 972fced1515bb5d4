//! Generalized-link selection: the best three-node network.

mod queue;

use super::formula::best_relay;
use super::schedule::{self, Schedule};
use super::three_node::{Detour, forwarding_slopes};
use super::{Evaluator, Facts, Protocol, Slopes, tradeoff};
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::numeric::simd::{ForLanes, for_chosen_lanes, vectorized};
use crate::numeric::{Lookahead, Real, capacity, in_lanes};
use crate::parallel::Watch;
use queue::Queue;

/// The cache lines of coming input to ask for after each push.
const LINES_BY_PUSH: usize = 2;

pub struct LinkSelection;

impl Protocol for LinkSelection {
    fn facts(&self) -> Facts {
        Facts {
            monotone: true,
            direct_share: 1.0,
            relay: Some(|channel| best(channel).0),
            tradeoff: Some(tradeoff::link_selection),
            ..Facts::new("gls", Reach::TwoHop)
        }
    }

    fn evaluator(&self, _nodes: usize) -> Box<dyn Evaluator> {
        for_chosen_lanes(Self)
    }

    fn schedule(&self, channel: Channel, _: &Watch) -> Result<Schedule> {
        Ok(schedule::link_selection(channel, best(channel)))
    }
}

impl ForLanes for LinkSelection {
    type Built = Box<dyn Evaluator>;

    fn build<T: Real>(self, zero: T) -> Box<dyn Evaluator> {
        Box::new(Lanes { zero, queue: Queue::default(), gains: Vec::new() })
    }
}

#[inline(always)]
fn helps(direct: f64, heard: f64, forwarded: f64) -> bool {
    (heard > direct) & (forwarded > 0.0)
}

/// The best relay, or 0 for none, and the rate.
pub fn best(channel: Channel) -> (usize, f64) {
    let direct = channel.direct();
    let direct_rate = capacity(direct);
    let (relay, gain) = best_relay(channel, 0.0, |heard, forwarded| {
        if !helps(direct, heard, forwarded) {
            return 0.0;
        }
        Detour::decoding(direct, heard, forwarded).solve(direct_rate).gain
    });
    (relay, direct_rate + gain)
}

/// Writes the slopes of the channel at hand.
pub fn write_slopes(channel: Channel, slopes: &mut Slopes) {
    let (direct, relay) = (channel.direct(), best(channel).0);
    if relay == 0 {
        return slopes.add_detour(0, forwarding_slopes(direct, 0.0, 0.0));
    }
    let (heard, forwarded) = channel.hops(relay);
    let [by_forward_rate, by_ratio, by_limit] =
        Detour::decoding(direct, heard, forwarded).slopes(capacity(direct));
    let [sd, _, rd] = forwarding_slopes(direct, forwarded, by_forward_rate);
    slopes.add_detour(relay, [(sd - by_ratio).max(0.0), by_ratio + by_limit, rd]);
}

/// Most relays cannot be the best, so those that can are packed into a queue.
struct Lanes<T> {
    zero: T,
    queue: Queue,
    /// Each draw's best gain over the direct link.
    gains: Vec<T>,
}

impl<T: Real> Lanes<T> {
    /// Queues each relay that helps, unless the one with the largest product of hops is as good on
    /// both and better on one.
    #[inline(always)]
    fn enqueue(&mut self, block: &Block, last: usize, upcoming: &mut Lookahead) {
        let zero = self.zero;
        for set in 0..self.gains.len() {
            self.gains[set] = zero;
            if !self.queue.has_room(last - 1, T::LANES) {
                self.queue.drain(zero, &mut self.gains, upcoming);
            }
            let first = set * T::LANES;
            let (mut top_sr, mut top_rd) = hops(zero, block, 1, first);
            for relay in 2..last {
                let (sr, rd) = hops(zero, block, relay, first);
                let (top, product) = (top_sr * top_rd, sr * rd);
                (top_sr, top_rd) =
                    (top.if_below(product, sr, top_sr), top.if_below(product, rd, top_rd));
            }
            let sd = zero.load(&block.link(0, last)[first..]);
            for relay in 1..last {
                let (sr, rd) = hops(zero, block, relay, first);
                let helps = sd.below(sr) & zero.below(rd);
                let leads = top_sr.below(sr) | top_rd.below(rd);
                let trails = sr.below(top_sr) | rd.below(top_rd);
                self.queue.push(set, helps & (leads | !trails), [sd, sr, rd]);
                upcoming.fetch(LINES_BY_PUSH);
            }
        }
    }
}

/// The `(g_sr, g_rd)` of a relay, in the draws from `first`.
#[inline(always)]
fn hops<T: Real>(zero: T, block: &Block, relay: usize, first: usize) -> (T, T) {
    let (heard, forwarded) = (block.link(0, relay), block.link(relay, block.nodes() - 1));
    (zero.load(&heard[first..]), zero.load(&forwarded[first..]))
}

impl<T: Real> Evaluator for Lanes<T> {
    fn rates(&mut self, block: &Block, out: &mut [f64], _: &Watch) -> Result<u64> {
        let (zero, last, mut upcoming) = (self.zero, block.nodes() - 1, block.upcoming.clone());
        self.gains.resize(out.len().div_ceil(T::LANES), zero);
        in_lanes!(zero, {
            // With a constant number of relays, their loops unroll.
            match last {
                1 => {}
                3 => self.enqueue(block, 3, &mut upcoming),
                4 => self.enqueue(block, 4, &mut upcoming),
                _ => self.enqueue(block, last, &mut upcoming),
            }
            self.queue.drain(zero, &mut self.gains, &mut upcoming);
            let direct = block.link(0, last).chunks(T::LANES);
            for ((out, direct), &gain) in out.chunks_mut(T::LANES).zip(direct).zip(&self.gains) {
                (capacity(zero.load(direct)) + gain).store(out);
            }
        });
        Ok(0)
    }

    fn compare(&mut self, block: &Block, target: f64, out: &mut [f64], _: &Watch) -> Result<u64> {
        compare(block, target, out);
        Ok(0)
    }

    fn slopes(&mut self, slopes: &mut Slopes, _: &Watch) -> Result<u64> {
        (0..slopes.block.draws()).for_each(|draw| write_slopes(slopes.turn_to(draw), slopes));
        Ok(0)
    }
}

/// Writes `target` where some relay reaches it, and `C(g_sd)` elsewhere.
fn compare(block: &Block, target: f64, out: &mut [f64]) {
    let (last, count) = (block.nodes() - 1, out.len());
    let direct = &block.link(0, last)[..count];
    vectorized!({
        for draw in 0..count {
            out[draw] = capacity(direct[draw]);
        }
        for relay in 1..last {
            let (heard, forwarded) =
                (&block.link(0, relay)[..count], &block.link(relay, last)[..count]);
            for draw in 0..count {
                let (sd, sr, rd, rate) = (direct[draw], heard[draw], forwarded[draw], out[draw]);
                // Where the target is met already, either answer leaves it met.
                let wanted = target - rate;
                let carries = helps(sd, sr, rd) & Detour::decoding(sd, sr, rd).reaches(wanted);
                out[draw] = if carries { target } else { rate };
            }
        }
    });
}
