//! Generalized-link selection: the best three-node network.

use super::formula::best_relay;
use super::three_node::{Detour, Sketch};
use super::{Evaluator, Facts, Protocol, tradeoff};
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::numeric::simd::{is_scalar, vectorized};
use crate::numeric::{capacity, larger};
use crate::parallel::Watch;

/// The relays that are solved together. Their arrays fit the first-level cache.
const QUEUE: usize = 256;
/// The queue is padded to a multiple of this, so that no scalar remainder is left.
const LANES: usize = 16;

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
    queued: usize,
    draws: [usize; QUEUE],
    /// For each queued relay: `g_sd`, `g_sr` and `g_rd`.
    snrs: [[f64; QUEUE]; 3],
    direct_rates: [f64; QUEUE],
    terms: [[f64; QUEUE]; 4],
    sketches: [[f32; QUEUE]; 4],
    guesses: [f32; QUEUE],
    gains: [f64; QUEUE],
    /// `C(g_sd)` of each draw.
    floors: Vec<f64>,
}

impl Default for Lanes {
    fn default() -> Self {
        Self {
            queued: 0,
            draws: [0; QUEUE],
            snrs: [[1.0; QUEUE]; 3],
            direct_rates: [0.0; QUEUE],
            terms: [[0.0; QUEUE]; 4],
            sketches: [[0.0; QUEUE]; 4],
            guesses: [0.0; QUEUE],
            gains: [0.0; QUEUE],
            floors: Vec::new(),
        }
    }
}

#[inline(always)]
fn column<T: Copy>(rows: &[[T; QUEUE]; 4], place: usize) -> [T; 4] {
    [rows[0][place], rows[1][place], rows[2][place], rows[3][place]]
}

impl Lanes {
    /// Queues one relay in each draw where it helps.
    #[inline(always)]
    fn enqueue(&mut self, [direct, heard, forwarded]: [&[f64]; 3], rates: &mut [f64]) {
        for first in (0..rates.len()).step_by(64) {
            if self.queued + 64 > QUEUE {
                self.solve(rates);
            }
            let count = (rates.len() - first).min(64);
            let (sd, sr, rd) =
                (&direct[first..][..count], &heard[first..][..count], &forwarded[first..][..count]);
            let floors = &self.floors[first..][..count];
            let (mut helpers, mut place) = (0u64, self.queued);
            for draw in 0..count {
                helpers |= u64::from(helps(sd[draw], sr[draw], rd[draw])) << draw;
            }
            while helpers != 0 {
                let (draw, slot) = (helpers.trailing_zeros() as usize, place % QUEUE);
                (self.draws[slot], self.direct_rates[slot]) = (first + draw, floors[draw]);
                (self.snrs[0][slot], self.snrs[1][slot], self.snrs[2][slot]) =
                    (sd[draw], sr[draw], rd[draw]);
                (helpers, place) = (helpers & (helpers - 1), place + 1);
            }
            self.queued = place;
        }
    }

    /// Empties the queue into `rates`. Each stage is a loop of its own: one long chain of divisions
    /// would leave the processor waiting.
    #[inline(always)]
    fn solve(&mut self, rates: &mut [f64]) {
        let padded = self.queued.next_multiple_of(LANES).min(QUEUE);
        for place in 0..padded {
            let detour =
                Detour::decoding(self.snrs[0][place], self.snrs[1][place], self.snrs[2][place]);
            for term in 0..4 {
                self.terms[term][place] = detour.terms()[term];
                self.sketches[term][place] = detour.sketch().0[term];
            }
        }
        for place in 0..padded {
            self.guesses[place] = Sketch(column(&self.sketches, place)).first_guess();
        }
        for _ in 0..Sketch::STEPS {
            for place in 0..padded {
                self.guesses[place] =
                    Sketch(column(&self.sketches, place)).improve(self.guesses[place]);
            }
        }
        for place in 0..padded {
            let detour = Detour::from_terms(column(&self.terms, place));
            self.gains[place] =
                detour.first_try(detour.start(self.guesses[place]), self.direct_rates[place]);
        }
        for place in 0..self.queued.min(QUEUE) {
            let (mut gain, direct_rate) = (self.gains[place], self.direct_rates[place]);
            if gain < 0.0 {
                gain = Detour::from_terms(column(&self.terms, place)).solve(direct_rate).gain;
            }
            let rate = &mut rates[self.draws[place]];
            *rate = larger(direct_rate + gain, *rate);
        }
        self.queued = 0;
    }
}

impl Evaluator for Lanes {
    fn rates(&mut self, block: &Block, out: &mut [f64], _: &Watch) -> Result<u64> {
        if is_scalar() {
            out.iter_mut().enumerate().for_each(|(draw, rate)| *rate = best(block.channel(draw)).1);
            return Ok(0);
        }
        let last = block.nodes() - 1;
        vectorized!({
            for (rate, &direct) in out.iter_mut().zip(block.link(0, last)) {
                *rate = capacity(direct);
            }
            self.floors.clear();
            self.floors.extend_from_slice(out);
            for relay in 1..last {
                self.enqueue(
                    [block.link(0, last), block.link(0, relay), block.link(relay, last)],
                    out,
                );
            }
            self.solve(out);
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
