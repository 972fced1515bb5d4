//! Generalized-link selection: the best three-node network.

use super::formula::best_relay;
use super::three_node::Detour;
use super::{Evaluator, Facts, Protocol, tradeoff};
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::numeric::simd::{is_scalar, vectorized};
use crate::numeric::{capacity, larger};
use crate::parallel::Watch;

/// The draws whose relays are queued together.
const TILE: usize = 256;
/// The queue is padded to a multiple of this, so that no scalar remainder is left.
const LANES: usize = 16;

pub struct LinkSelection;

impl Protocol for LinkSelection {
    fn facts(&self) -> Facts {
        Facts {
            direct_share: 1.0,
            relay: Some(|channel| best(channel).0),
            tradeoff: Some(tradeoff::link_selection),
            ..Facts::new("gls", Reach::TwoHop)
        }
    }

    fn evaluator(&self, _nodes: usize) -> Box<dyn Evaluator> {
        Box::<Lanes>::default()
    }
}

#[inline(always)]
fn helps(direct: f64, heard: f64, forwarded: f64) -> bool {
    (heard > direct) & (forwarded > 0.0)
}

/// The best relay, or 0 for none, and the rate. This is the scalar path.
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

/// The SIMD path. About half of all relays cannot help, so those that can are packed into a queue.
pub struct Lanes {
    direct_rates: [f64; TILE],
    draws: [u8; TILE],
    /// For each queued relay: `g_sd`, `g_sr`, `g_rd`, `C(g_sd)`.
    inputs: [[f64; TILE]; 4],
    gains: [f64; TILE],
}

impl Default for Lanes {
    fn default() -> Self {
        Self {
            direct_rates: [0.0; TILE],
            draws: [0; TILE],
            inputs: [[1.0; TILE]; 4],
            gains: [0.0; TILE],
        }
    }
}

impl Lanes {
    /// Raises each of at most [`TILE`] `rates` to that through one relay.
    #[inline(always)]
    fn relay(&mut self, direct: &[f64], heard: &[f64], forwarded: &[f64], rates: &mut [f64]) {
        let count = rates.len().min(TILE);
        let (direct, heard, forwarded) = (&direct[..count], &heard[..count], &forwarded[..count]);
        let mut queued = 0;
        for draw in 0..count {
            self.draws[queued % TILE] = draw as u8;
            queued += usize::from(helps(direct[draw], heard[draw], forwarded[draw]));
        }
        let [sd, sr, rd, base] = &mut self.inputs;
        for (place, &draw) in self.draws[..queued].iter().enumerate() {
            let draw = usize::from(draw);
            (sd[place], sr[place]) = (direct[draw], heard[draw]);
            (rd[place], base[place]) = (forwarded[draw], self.direct_rates[draw]);
        }
        for place in 0..queued.next_multiple_of(LANES).min(TILE) {
            let detour = Detour::decoding(sd[place], sr[place], rd[place]);
            self.gains[place] = detour.first_try(detour.start(), base[place]);
        }
        for (place, &draw) in self.draws[..queued].iter().enumerate() {
            let mut gain = self.gains[place];
            if gain < 0.0 {
                gain = Detour::decoding(sd[place], sr[place], rd[place]).solve(base[place]).gain;
            }
            let rate = &mut rates[usize::from(draw)];
            *rate = larger(base[place] + gain, *rate);
        }
    }
}

impl Evaluator for Lanes {
    fn rates(&mut self, block: &Block, out: &mut [f64], _: &Watch) -> Result<u64> {
        if is_scalar() {
            out.iter_mut().enumerate().for_each(|(draw, rate)| *rate = best(block.channel(draw)).1);
            return Ok(0);
        }
        let last = block.nodes() - 1;
        vectorized!(for (tile, rates) in out.chunks_mut(TILE).enumerate() {
            let link = |from, to| &block.link(from, to)[tile * TILE..];
            for (rate, &direct) in rates.iter_mut().zip(link(0, last)) {
                *rate = capacity(direct);
            }
            self.direct_rates[..rates.len()].copy_from_slice(rates);
            for relay in 1..last {
                self.relay(link(0, last), link(0, relay), link(relay, last), rates);
            }
        });
        Ok(0)
    }

    fn compare(&mut self, block: &Block, target: f64, out: &mut [f64], _: &Watch) -> Result<u64> {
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
                    let (sd, sr, rd, rate) =
                        (direct[draw], heard[draw], forwarded[draw], out[draw]);
                    // Where the target is met already, either answer leaves it met.
                    let wanted = target - rate;
                    let carries = helps(sd, sr, rd) & Detour::decoding(sd, sr, rd).reaches(wanted);
                    out[draw] = if carries { target } else { rate };
                }
            }
        });
        Ok(0)
    }
}
