//! Generalized-link selection: the best three-node network.

mod queue;

use super::formula::best_relay;
use super::three_node::Detour;
use super::{Evaluator, Facts, Protocol, tradeoff};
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
}

impl ForLanes for LinkSelection {
    type Built = Box<dyn Evaluator>;

    fn build<T: Real>(self, zero: T) -> Box<dyn Evaluator> {
        Box::new(Lanes { zero, queue: Queue::default(), champions: Vec::new() })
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

/// Most relays cannot be the best, so those that can are packed into a queue.
struct Lanes<T> {
    zero: T,
    queue: Queue,
    /// In each draw, the `g_sr` and `g_rd` of the relay with their largest product.
    champions: Vec<(T, T)>,
}

impl<T: Real> Lanes<T> {
    #[inline(always)]
    fn find_champions(&mut self, block: &Block, count: usize) {
        let (zero, last) = (self.zero, block.nodes() - 1);
        self.champions.resize(count.div_ceil(T::LANES), (zero, zero));
        for relay in 1..last {
            let (heard, forwarded) =
                (&block.link(0, relay)[..count], &block.link(relay, last)[..count]);
            for (first, champion) in (0..count).step_by(T::LANES).zip(&mut self.champions) {
                let (sr, rd) = (zero.load(&heard[first..]), zero.load(&forwarded[first..]));
                let (top_sr, top_rd) = if relay == 1 { (sr, rd) } else { *champion };
                let (top, product) = (top_sr * top_rd, sr * rd);
                *champion = (top.if_below(product, sr, top_sr), top.if_below(product, rd, top_rd));
            }
        }
    }

    /// Queues a relay where it helps, unless the champion is as good on both hops and better on one.
    #[inline(always)]
    fn enqueue(
        &mut self,
        block: &Block,
        relay: usize,
        gains: &mut [f64],
        upcoming: &mut Lookahead,
    ) {
        let (zero, last, count) = (self.zero, block.nodes() - 1, gains.len());
        let (heard, forwarded) =
            (&block.link(0, relay)[..count], &block.link(relay, last)[..count]);
        let direct = &block.link(0, last)[..count];
        for (first, &(top_sr, top_rd)) in (0..count).step_by(T::LANES).zip(&self.champions) {
            if self.queue.is_full() {
                self.queue.drain(zero, gains, upcoming);
            }
            let (sr, rd) = (zero.load(&heard[first..]), zero.load(&forwarded[first..]));
            let sd = zero.load(&direct[first..]);
            let helps = sd.below(sr) & zero.below(rd);
            let leads = top_sr.below(sr) | top_rd.below(rd);
            let trails = sr.below(top_sr) | rd.below(top_rd);
            self.queue.push(first, helps & (leads | !trails), [sd, sr, rd]);
            upcoming.fetch(LINES_BY_PUSH);
        }
    }
}

impl<T: Real> Evaluator for Lanes<T> {
    fn rates(&mut self, block: &Block, out: &mut [f64], _: &Watch) -> Result<u64> {
        let (last, mut upcoming) = (block.nodes() - 1, block.upcoming.clone());
        in_lanes!(self.zero, {
            out.fill(0.0);
            self.find_champions(block, out.len());
            for relay in 1..last {
                self.enqueue(block, relay, out, &mut upcoming);
            }
            self.queue.drain(self.zero, out, &mut upcoming);
            for (rate, &direct) in out.iter_mut().zip(block.link(0, last)) {
                *rate += capacity(direct);
            }
        });
        Ok(0)
    }

    fn compare(&mut self, block: &Block, target: f64, out: &mut [f64], _: &Watch) -> Result<u64> {
        compare(block, target, out);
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
