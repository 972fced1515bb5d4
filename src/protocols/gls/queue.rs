//! Relays that wait to be solved together, packed so that no lane idles.

use crate::channel::MAX_NODES;
use crate::numeric::{Lookahead, MAX_LANES, Real, in_lanes, larger, rough_ln};
use crate::protocols::three_node::{Detour, Sketch};

/// The most relays that wait: a full set of lanes for each relay of the largest network.
const CAPACITY: usize = MAX_NODES * MAX_LANES;
/// The most pushes that wait.
const PUSHES: usize = 128;
/// The relays that go through each stage together.
const RUN: usize = 64;
/// A run is padded to a multiple of this, so that no scalar remainder is left.
const PADDING: usize = 16;
/// The cache lines of coming input to ask for after each stage of a run.
const LINES_BY_STAGE: usize = 16;

/// Every array starts a cache line, so that no vector straddles two.
#[repr(C, align(64))]
pub struct Queue {
    /// For each relay: `g_sd`, `g_sr` and `g_rd`.
    inputs: [[f64; CAPACITY]; 3],
    /// For each relay, its gain over the direct link.
    gains: [f64; CAPACITY + MAX_LANES],
    terms: [[f64; RUN]; 4],
    sketches: [[f32; RUN]; 4],
    guesses: [f32; RUN],
    /// `x`, and `theta` there.
    starts: [f64; RUN],
    ratios: [f64; RUN],
    /// The set of draws and the chosen lanes of each push.
    pushes: [(usize, u32); PUSHES],
    pushed: usize,
    relays: usize,
}

impl Default for Queue {
    fn default() -> Self {
        Self {
            inputs: [[1.0; CAPACITY]; 3],
            gains: [0.0; CAPACITY + MAX_LANES],
            relays: 0,
            pushes: [(0, 0); PUSHES],
            pushed: 0,
            terms: [[0.0; RUN]; 4],
            sketches: [[0.0; RUN]; 4],
            guesses: [0.0; RUN],
            starts: [0.0; RUN],
            ratios: [0.0; RUN],
        }
    }
}

#[inline(always)]
fn column<T: Copy>(rows: &[[T; RUN]; 4], place: usize) -> [T; 4] {
    [rows[0][place], rows[1][place], rows[2][place], rows[3][place]]
}

/// A quick lower bound on `C(snr)`, which is all that a relative tolerance needs.
#[inline(always)]
fn least_rate(snr: f64) -> f64 {
    larger(rough_ln(1.0 + snr) - 1e-9, 0.0)
}

impl Queue {
    #[inline(always)]
    pub fn has_room(&self, pushes: usize, lanes: usize) -> bool {
        self.relays + pushes * lanes <= CAPACITY - MAX_LANES && self.pushed + pushes <= PUSHES
    }

    /// Queues the `chosen` lanes of one relay's inputs, which belong to one `set` of draws.
    #[inline(always)]
    pub fn push<T: Real>(&mut self, set: usize, chosen: u32, inputs: [T; 3]) {
        let place = self.relays.min(CAPACITY - MAX_LANES);
        for input in 0..3 {
            inputs[input].compress(chosen, &mut self.inputs[input][place..]);
        }
        self.pushes[self.pushed % PUSHES] = (set, chosen);
        (self.relays, self.pushed) = (place + chosen.count_ones() as usize, self.pushed + 1);
    }

    /// Empties the queue, and raises each draw's gain in `out` to its relays'.
    #[inline(never)]
    pub fn drain<T: Real>(&mut self, zero: T, out: &mut [T], upcoming: &mut Lookahead) {
        in_lanes!(zero, {
            self.pad();
            for run in 0..self.relays.div_ceil(RUN).min(CAPACITY / RUN) {
                self.solve(run * RUN, upcoming);
            }
            for first in (0..self.relays).step_by(T::LANES) {
                if zero.load(&self.gains[first..]).below(zero) != 0 {
                    self.solve_unproven(first..self.relays.min(first + T::LANES));
                }
            }
            let mut place = 0;
            for &(set, chosen) in &self.pushes[..self.pushed] {
                let gains = zero.expand(chosen, &self.gains[place..]);
                out[set] = gains.larger(out[set]);
                place += chosen.count_ones() as usize;
            }
        });
        (self.relays, self.pushed) = (0, 0);
    }

    /// Fills the last vectors with an ordinary relay, since odd values can be slow to compute with.
    #[inline(always)]
    fn pad(&mut self) {
        for place in self.relays..self.relays.next_multiple_of(PADDING).min(CAPACITY) {
            for (input, value) in [1.0, 2.0, 1.0].into_iter().enumerate() {
                self.inputs[input][place] = value;
            }
        }
    }

    /// Writes the gains of one run, or -1 where the first try proves nothing. Each stage is a loop
    /// of its own: one long chain of divisions would leave the processor waiting.
    #[inline(always)]
    fn solve(&mut self, first: usize, upcoming: &mut Lookahead) {
        let count = (self.relays - first).next_multiple_of(PADDING).min(RUN);
        let [direct, heard, forwarded] = &self.inputs;
        for place in 0..count {
            let at = first + place;
            let detour = Detour::decoding(direct[at], heard[at], forwarded[at]);
            for term in 0..4 {
                self.terms[term][place] = detour.terms()[term];
                self.sketches[term][place] = detour.sketch().0[term];
            }
        }
        upcoming.fetch(LINES_BY_STAGE);
        for place in 0..count {
            self.guesses[place] = Sketch(column(&self.sketches, place)).first_guess();
        }
        upcoming.fetch(LINES_BY_STAGE);
        for _ in 0..Sketch::STEPS {
            for place in 0..count {
                let sketch = Sketch(column(&self.sketches, place));
                self.guesses[place] = sketch.improve(self.guesses[place]);
            }
            upcoming.fetch(LINES_BY_STAGE);
        }
        for place in 0..count {
            let detour = Detour::from_terms(column(&self.terms, place));
            self.starts[place] = detour.start(self.guesses[place]);
            self.ratios[place] = detour.benefit(self.starts[place]);
        }
        upcoming.fetch(LINES_BY_STAGE);
        for place in 0..count {
            let detour = Detour::from_terms(column(&self.terms, place));
            self.ratios[place] /= detour.duration(self.starts[place]);
        }
        upcoming.fetch(LINES_BY_STAGE);
        for place in 0..count {
            let (detour, theta) =
                (Detour::from_terms(column(&self.terms, place)), self.ratios[place]);
            let proven =
                detour.is_proven(self.starts[place], theta, least_rate(direct[first + place]));
            self.gains[first + place] = if proven { detour.forward_rate * theta } else { -1.0 };
        }
        upcoming.fetch(LINES_BY_STAGE);
    }

    #[cold]
    fn solve_unproven(&mut self, places: std::ops::Range<usize>) {
        for place in places {
            if self.gains[place] < 0.0 {
                let [direct, heard, forwarded] = self.inputs.each_ref().map(|row| row[place]);
                self.gains[place] =
                    Detour::decoding(direct, heard, forwarded).solve(least_rate(direct)).gain;
            }
        }
    }
}
