//! The best use of a single relay.
//!
//! While the source broadcasts, it sends the relay `s` nats for each unit of time, which raises its
//! total rate by `phi(s) = -ln(rho + (1 - rho) e^-s)`. The relay then forwards at the rate `k`
//! beside the source. The gain over the direct link is `k theta`, with
//!
//! ```text
//! theta = max over s of phi(s) / (k + s)
//! ```
//!
//! For a trial `theta`, the peak of `phi(s) - theta (k + s)` has a closed form. Its sign compares
//! the rate with a target, and putting the peak's ratio back as `theta` converges quadratically
//! (Dinkelbach's method). The code works in `x = e^s - 1`, the SNR of the relay's layer.

use std::f32::consts::LN_2;

use crate::numeric::{capacity, larger, ln_1p_ratio, rough_ln_1p_ratio, smaller};

/// The relative error of a rate, at most.
pub const TOLERANCE: f64 = 1e-9;
/// Far from the peak, a step halves the error in `s`; no SNR in range needs this many.
const MAX_STEPS: usize = 200;

/// One relay's problem.
#[derive(Clone, Copy)]
pub struct Detour {
    /// `rho`.
    ratio: f64,
    /// `1 - rho`, kept apart for its accuracy.
    advantage: f64,
    /// The largest `x`.
    limit: f64,
    /// `k = C(g_rd / (1 + g_sd))`.
    pub forward_rate: f64,
}

/// The peak of one relay's problem.
#[derive(Clone, Copy)]
pub struct Peak {
    /// The rate beyond the direct link's.
    pub gain: f64,
    /// `x`.
    pub layer_snr: f64,
}

/// A [`Detour`] in single precision, which has twice the lanes. It only finds where to start, so
/// it may overflow or cancel without harm.
#[derive(Clone, Copy)]
pub struct Sketch(pub [f32; 4]);

impl Sketch {
    /// The steps to take from the first guess.
    pub const STEPS: usize = 2;

    #[inline(always)]
    fn at_most(x: f32, limit: f32) -> f32 {
        if x < limit { x } else { limit }
    }

    /// A blend of the peaks for small and for large `k`.
    #[inline(always)]
    pub fn first_guess(&self) -> f32 {
        let [ratio, _, limit, k] = self.0;
        // As an integer, a float's bits are nearly its logarithm.
        let log_ratio =
            (ratio.to_bits() as i32).wrapping_sub(127 << 23) as f32 * (LN_2 / (1 << 23) as f32);
        let spread = 1.0 - 0.8 * log_ratio;
        Self::at_most(((2.0 * k * ratio).sqrt() * spread + k) / (ratio * spread), limit)
    }

    /// One step. If it goes astray, the guess stands.
    #[inline(always)]
    pub fn improve(&self, x: f32) -> f32 {
        let [ratio, advantage, limit, k] = self.0;
        let benefit = rough_ln_1p_ratio(advantage * x, 1.0 + ratio * x);
        let time = k + rough_ln_1p_ratio(x, 1.0);
        let next = Self::at_most((advantage * time - benefit) / (ratio * benefit), limit);
        if (next > 0.125 * x) & (next < 8.0 * x) { next } else { x }
    }
}

impl Detour {
    /// For a relay that decodes. It helps only if `heard > direct` and `forwarded > 0`.
    #[inline(always)]
    pub fn decoding(direct: f64, heard: f64, forwarded: f64) -> Self {
        let scale = 1.0 / heard;
        Self {
            ratio: direct * scale,
            advantage: (heard - direct) * scale,
            limit: heard,
            forward_rate: ln_1p_ratio(forwarded, 1.0 + direct),
        }
    }

    /// For a relay that compresses what it hears.
    pub fn compressing(direct: f64, heard: f64, forwarded: f64) -> Self {
        let total = 1.0 + direct + heard;
        let (ratio, advantage) = ((1.0 + direct) / total, heard / total);
        Self { ratio, advantage, limit: 1e120, ..Self::decoding(direct, heard, forwarded) }
    }

    /// `phi` at `x`.
    #[inline(always)]
    pub fn benefit(&self, x: f64) -> f64 {
        ln_1p_ratio(self.advantage * x, 1.0 + self.ratio * x)
    }

    /// `k + s` at `x`.
    #[inline(always)]
    pub fn duration(&self, x: f64) -> f64 {
        self.forward_rate + capacity(x)
    }

    /// The `x` at which `phi(s) - theta s` peaks.
    #[inline(always)]
    fn peak_for(&self, theta: f64) -> f64 {
        smaller(larger(self.advantage - theta, 0.0) / (self.ratio * theta), self.limit)
    }

    /// Whether the gain reaches `wanted > 0`, without iteration.
    #[inline(always)]
    pub fn reaches(&self, wanted: f64) -> bool {
        let theta = wanted / self.forward_rate;
        let x = self.peak_for(theta);
        (theta < self.advantage) & (self.benefit(x) - theta * capacity(x) >= wanted)
    }

    /// The least `k` at which the gain reaches `wanted > 0`; infinite if none does.
    pub fn forward_rate_for(&self, wanted: f64) -> f64 {
        // The same iteration, on theta = max of (phi(s) - wanted) / s, which rises from the limit.
        let (mut theta, mut x) = (0.0, self.limit);
        for _ in 0..MAX_STEPS {
            let next = (self.benefit(x) - wanted) / capacity(x);
            if next <= theta * (1.0 + 1e-12) {
                break;
            }
            (theta, x) = (next, self.peak_for(next));
        }
        wanted / theta
    }

    /// The problem in single precision.
    #[inline(always)]
    pub fn sketch(&self) -> Sketch {
        Sketch(self.terms().map(
            #[inline(always)]
            |term| term as f32,
        ))
    }

    /// The fields, for storage side by side with other relays'.
    #[inline(always)]
    pub fn terms(&self) -> [f64; 4] {
        [self.ratio, self.advantage, self.limit, self.forward_rate]
    }

    /// The inverse of [`Self::terms`].
    #[inline(always)]
    pub fn from_terms([ratio, advantage, limit, forward_rate]: [f64; 4]) -> Self {
        Self { ratio, advantage, limit, forward_rate }
    }

    /// The `x` to start from, given its [`Sketch`]'s last guess.
    #[inline(always)]
    pub fn start(&self, guess: f32) -> f64 {
        if (guess > 0.0) & (guess < self.limit as f32) { f64::from(guess) } else { self.limit }
    }

    /// Whether the ratio `theta` at `x` is proven to give the rate to within [`TOLERANCE`].
    ///
    /// The peak height `F(theta)` is convex and bounds the missing gain. One Newton step from the
    /// slope `phi'` leaves `F <= step^2 F'' / 2`, where `F'' <= 1 / (theta (1 - theta))`.
    #[inline(always)]
    pub fn is_proven(&self, x: f64, theta: f64, direct_rate: f64) -> bool {
        let allowed = TOLERANCE * (direct_rate + self.forward_rate * theta);
        // The slope is advantage / noise; both sides are multiplied by noise squared.
        let noise = 1.0 + self.ratio * x;
        let step = theta * noise - self.advantage;
        let flatness =
            smaller(self.advantage * self.ratio * (1.0 + x), theta * (1.0 - theta) * noise * noise);
        let close = step * step <= 2.0 * allowed * flatness;
        let at_limit = (x == self.limit) & (step <= 0.0);
        let little_left = self.forward_rate * (self.advantage - theta) <= allowed;
        close | at_limit | little_left
    }

    /// Finds the peak, given `C(g_sd)` or less.
    pub fn solve(&self, direct_rate: f64) -> Peak {
        let sketch = self.sketch();
        let guess = (0..Sketch::STEPS).fold(sketch.first_guess(), |x, _| sketch.improve(x));
        let (mut x, mut theta) = (self.start(guess), 0.0);
        for _ in 0..MAX_STEPS {
            theta = self.benefit(x) / self.duration(x);
            if self.is_proven(x, theta, direct_rate) {
                break;
            }
            x = self.peak_for(theta);
        }
        Peak { gain: self.forward_rate * theta, layer_snr: x }
    }

    /// The slopes of the gain in `k`, in `-ln rho` and in the logarithm of the limit.
    pub fn slopes(&self, direct_rate: f64) -> [f64; 3] {
        let ratio_at = |x| self.benefit(x) / self.duration(x);
        let rough = self.solve(direct_rate).layer_snr;
        // The peak is flat, so its place has half the digits of its height until one more step.
        let next = self.peak_for(ratio_at(rough));
        let x = if ratio_at(next) >= ratio_at(rough) * (1.0 - 1e-15) { next } else { rough };
        let (theta, duration, noise) = (ratio_at(x), self.duration(x), 1.0 + self.ratio * x);
        let listening = self.forward_rate / duration;
        let pressure =
            if x < self.limit { 0.0 } else { larger(self.advantage / noise - theta, 0.0) };
        [
            theta * capacity(x) / duration,
            listening * self.ratio * x / noise,
            listening * pressure * x / (1.0 + x),
        ]
    }
}

/// The slopes in `g_sd`, `g_sr` and `g_rd` of `C(g_sd)` plus a gain whose slope in `k` is `by_forward_rate`.
pub fn forwarding_slopes(direct: f64, forwarded: f64, by_forward_rate: f64) -> [f64; 3] {
    let shared = by_forward_rate * forwarded / (1.0 + direct + forwarded);
    [(1.0 - shared) * direct / (1.0 + direct), 0.0, shared]
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use argmin::core::Executor;
    use argmin::solver::brent::BrentOpt;
    use rand::prelude::*;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::numeric::roots::Objective;

    /// The paper's expression in the length `t2` of the second slot, maximised by argmin.
    fn paper_rate(sd: f64, sr: f64, rd: f64) -> f64 {
        let longest = sr.ln_1p() / (sr.ln_1p() + (rd + sd).ln_1p() - sd.ln_1p());
        let loss = |t2: f64| {
            let t1 = 1.0 - t2;
            let grown = (1.0 + rd / (1.0 + sd)).powf(t2 / t1) - 1.0;
            -(t1 * ((1.0 + sd) / (1.0 + sd / sr * grown)).ln() + t2 * (sd + rd).ln_1p())
        };
        let solver = BrentOpt::new(0.0, longest).set_tolerance(1e-12, 1e-14);
        let run = Executor::new(Objective(RefCell::new(|t2| Ok(loss(t2)))), solver);
        -run.configure(|state| state.max_iters(300))
            .run()
            .unwrap()
            .state
            .best_cost
            .min(loss(longest))
    }

    fn channels(decades: f64, count: usize) -> impl Iterator<Item = [f64; 3]> {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let draws = (0..count)
            .map(move |_| [0; 3].map(|_| 10f64.powf(rng.random_range(-decades..decades))));
        draws.map(|[a, b, rd]| [a.min(b), a.max(b), rd])
    }

    #[test]
    fn matches_the_papers_formula() {
        for [sd, sr, rd] in channels(3.5, 3000) {
            let rate = capacity(sd) + Detour::decoding(sd, sr, rd).solve(capacity(sd)).gain;
            assert!((rate / paper_rate(sd, sr, rd) - 1.0).abs() < 2e-9, "{sd} {sr} {rd}");
        }
    }

    #[test]
    fn every_snr_in_range_ends_with_a_proof() {
        for [sd, sr, rd] in channels(100.0, 200_000).chain(channels(12.0, 200_000)) {
            for detour in [
                Detour::decoding(sd, sr, rd),
                Detour::compressing(sd, sr, rd),
                Detour::compressing(sr, sd, rd),
            ] {
                let peak = detour.solve(capacity(sd));
                let x = peak.layer_snr;
                let theta = detour.benefit(x) / detour.duration(x);
                assert!(detour.is_proven(x, theta, capacity(sd)), "{sd:e} {sr:e} {rd:e}");
            }
        }
    }

    #[test]
    fn the_threshold_forms_agree_with_the_rate() {
        for [sd, sr, rd] in channels(3.0, 3000) {
            let detour = Detour::decoding(sd, sr, rd);
            let gain = detour.solve(0.0).gain;
            let (less, more) = (gain * (1.0 - 1e-7), gain * (1.0 + 1e-7));
            assert!(detour.reaches(less) && !detour.reaches(more));
            assert!(
                (detour.forward_rate_for(less)..detour.forward_rate_for(more))
                    .contains(&detour.forward_rate)
            );
        }
    }
}
