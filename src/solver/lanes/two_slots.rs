//! FO's commonest structure: the source's broadcast, then the destination's multiple access.
//!
//! Prices then rise as the link from the source weakens, so the ranking is also the decoding order,
//! and each relay that hears better than the destination forwards at a known rate `k`. One unknown
//! is left: the length `tau` of the second slot over that of the first. The relays' layers carry
//! `tau k` and take the power `u(tau) <= 1`; the rest is the destination's. With `K` the sum of the
//! `k`, the rate is `C(g_sd) + K - c`, where `tau` minimises the loss
//!
//! ```text
//! c = (K + C(g_sd u)) / (1 + tau)
//! ```

use super::certificate::{highest, relay_broadcasts};
use super::ranked::Ranked;
use super::source::Source;
use super::two_slot_slopes::TwoSlotSlopes;
use super::{Request, Stage, sized};
use crate::channel::Block;
use crate::error::Result;
use crate::numeric::{Real, capacity, ln_1p_ratio};
use crate::parallel::Watch;
use crate::solver::{Bounds, Goal, broadcast, multiple_access};

const MAX_STEPS: usize = 12;
/// The relative step in `tau` that ends the search. The error after it is about its square.
const LAST_STEP: f64 = 2e-5;
/// The same for a comparison, which a wider gap nearly always decides.
const LAST_STEP_TO_COMPARE: f64 = 3e-2;

pub struct TwoSlots<T> {
    links: Ranked<T>,
    source: Source<T>,
    /// Each relay's `k`.
    forwarded: Vec<T>,
    /// `K`.
    total: T,
    /// By listener, so the last is the destination's 1.
    prices: Vec<T>,
}

impl<T: Real> Stage for TwoSlots<T> {
    fn run(&mut self, request: Request, _: &Watch) -> Result<()> {
        let Request { block, draws, goal, report, slopes, .. } = request;
        let last_step = if goal == Goal::Rate { LAST_STEP } else { LAST_STEP_TO_COMPARE };
        let size = self.prices.len();
        let mut slopes = slopes.map(|out| (TwoSlotSlopes::new(size, self.total), out));
        for draws in draws.chunks(T::LANES) {
            let (bounds, settled) = sized!(self.total, size, {
                self.load(size, block, draws);
                let tau = self.search(size, last_step, (1 << draws.len()) - 1);
                let carries = self.schedule(size, tau);
                let bounds = Bounds::widened(carries, self.best_earning(size));
                let settled = bounds.settled_lanes(goal);
                if let Some((slopes, out)) = &mut slopes {
                    slopes.find(
                        &self.links,
                        &self.source,
                        &self.prices[..size],
                        (bounds.lower, tau),
                    );
                    for (lane, &draw) in draws.iter().enumerate() {
                        if settled >> lane & 1 == 1 {
                            slopes.write(size, lane, draw, out);
                        }
                    }
                }
                (bounds, settled)
            });
            for (lane, &draw) in draws.iter().enumerate() {
                report(draw, (settled >> lane & 1 == 1).then_some(bounds.lane(lane)));
            }
        }
        Ok(())
    }
}

impl<T: Real> TwoSlots<T> {
    pub fn new(size: usize, zero: T) -> Self {
        let mut one = zero;
        one.lanes_mut().fill(1.0);
        Self {
            links: Ranked::new(size, zero),
            source: Source::new(size, zero),
            forwarded: vec![zero; size - 1],
            total: zero,
            prices: vec![one; size],
        }
    }

    #[inline(always)]
    fn direct(&self, size: usize) -> T {
        self.links.sent_by(size, 0)[size - 1]
    }

    #[inline(always)]
    fn load(&mut self, size: usize, block: &Block, draws: &[usize]) {
        self.links.load(size, block, draws);
        self.source.load(size, &self.links);
        let (direct, last) = (self.direct(size), size - 1);
        let (zero, mut noise) = (direct.splat(0.0), direct + 1.0);
        self.total = zero;
        for (relay, rate) in self.forwarded[..last].iter_mut().enumerate() {
            let heard = self.links.sent_by(size, 0)[relay];
            let snr = direct.if_below(heard, self.links.sent_by(size, relay + 1)[last], zero);
            *rate = multiple_access::rate(snr, noise);
            (noise, self.total) = (noise + snr, self.total + *rate);
        }
    }

    /// The best `tau` in the `live` lanes.
    #[inline(always)]
    fn search(&mut self, size: usize, last_step: f64, live: u32) -> T {
        let mut tau = self.first_guess(size);
        let (zero, mut unrest) = (tau.splat(0.0), tau.splat(1.0));
        for _ in 0..MAX_STEPS {
            let step = zero.if_below(unrest, self.step(size, tau), zero);
            tau = (tau + step).larger(tau * 0.1);
            unrest = step.larger(zero - step) - tau * last_step;
            if zero.below(unrest) & live == 0 {
                break;
            }
        }
        tau
    }

    /// The three-node guess, for one relay that forwards `K` and has the relays' mean noise.
    #[inline(always)]
    fn first_guess(&self, size: usize) -> T {
        let (total, mut noise) = (self.total, self.total.splat(0.0));
        for (layer, &rate) in self.source.layers[..size].iter().zip(&self.forwarded[..size - 1]) {
            noise = noise + layer.noise * rate;
        }
        let snr = total / noise;
        let advantage = snr * self.source.layers[size - 1].noise;
        let spread = capacity((advantage - 1.0).at_least(0.0)) * 0.8 + 1.0;
        let layer_snr = (total * advantage * 2.0).root() + total * advantage / spread;
        // Where no relay forwards this is 0 / 0, and a NaN would send `exp` into slow subnormals.
        (capacity(layer_snr.smaller(snr)) / total).at_least(0.0)
    }

    /// Stacks the relays' layers, and returns `u`.
    #[inline(always)]
    fn stack_relays(&mut self, size: usize, tau: T) -> T {
        for (layer, &rate) in self.source.layers[..size].iter_mut().zip(&self.forwarded[..size - 1])
        {
            layer.rate = tau * rate;
        }
        self.source.stack(size - 1)
    }

    /// `c`.
    #[inline(always)]
    fn loss(&self, size: usize, tau: T, power: T) -> T {
        (self.total + capacity(self.direct(size) * power)) / (tau + 1.0)
    }

    /// Dinkelbach's step, to where `u' = c (n_d + u)`, or the step to `u = 1` if that comes first.
    /// Both take `u'` to grow exponentially, as it does with one relay.
    #[inline(always)]
    fn step(&mut self, size: usize, tau: T) -> T {
        let (power, zero) = (self.stack_relays(size, tau), tau.splat(0.0));
        let (mut slope, mut bend, mut above) = (zero, zero, zero);
        for (layer, &rate) in
            self.source.layers[..size].iter().zip(&self.forwarded[..size - 1]).rev()
        {
            let part = layer.slope * rate;
            (slope, bend, above) = (slope + part, bend + part * (rate + above * 2.0), above + rate);
        }
        let (loss, scale) = (self.loss(size, tau, power), slope / bend);
        let noise = self.source.layers[size - 1].noise;
        // Each is the relative rise of u'.
        let to_limit = (zero + 1.0 - power) / (slope * scale);
        let margin = slope - slope * scale * loss;
        let to_peak = zero.if_below(margin, (loss * (noise + power) - slope) / margin, to_limit);
        let rise = to_peak.smaller(to_limit).at_least(-0.99);
        let length = ln_1p_ratio(rise.larger(zero - rise), rise.smaller(zero) + 1.0) * scale;
        rise.if_below(zero, zero - length, length)
    }

    /// Completes the broadcast, sets the prices at which both slots would earn the same, and
    /// returns the rate of the schedule.
    #[inline(always)]
    fn schedule(&mut self, size: usize, tau: T) -> T {
        let (power, relays) = (self.stack_relays(size, tau), size - 1);
        let mut slope = tau.splat(0.0);
        for (layer, &rate) in self.source.layers[..size].iter().zip(&self.forwarded[..size - 1]) {
            slope = slope + layer.slope * rate;
        }
        let (worth, mut floor) = (self.loss(size, tau, power) / slope, tau.splat(0.0));
        for (price, layer) in self.prices[..relays].iter_mut().zip(&self.source.layers) {
            floor = (worth * layer.slope).larger(floor).at_most(1.0);
            *price = floor;
        }
        let snr = Source::snr(size, &self.links, relays);
        let rest = broadcast::layer_rate(snr, power.at_most(1.0), tau.splat(1.0));
        self.source.layers[relays].rate = rest;
        let access = capacity(self.direct(size)) + self.total;
        (rest + tau * access) / (highest(power, tau.splat(1.0)) + tau)
    }

    /// At least what any of FO's slots earns at the prices, which rise with the rank.
    #[inline(always)]
    fn best_earning(&mut self, size: usize) -> T {
        let (links, prices) = (&self.links, &self.prices[..size]);
        let power = self.source.stack(size);
        let reach = self.source.reach(size, power);
        let mut best = relay_broadcasts(links, prices);
        for (listener, &price) in prices.iter().enumerate() {
            let (mut noise, mut earning) = (price.splat(1.0), price.splat(0.0));
            for sender in 0..=listener {
                let snr = links.sent_by(size, sender)[listener];
                let rise = if sender == 0 { price } else { price - prices[sender - 1] };
                (earning, noise) =
                    (earning + rise * multiple_access::rate(snr, noise), noise + snr);
            }
            let by_broadcast = price * reach / self.source.layers[listener].slope;
            best = highest(best, highest(earning, by_broadcast));
        }
        best
    }
}
