//! The loop between prices and the linear program.

use super::newton::Newton;
use super::simplex::Simplex;
use super::{Column, Links, Prices, Slots, certified_rate};
use crate::channel::Channel;
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{capacity, larger, rough_ln, smaller};
use crate::parallel::Watch;

/// The relative gap between the bounds within which a rate counts as certified.
pub const CERTIFIED_GAP: f64 = 1e-8;
/// The gap that the loop aims for, which leaves room for rounding in what callers derive.
const TARGET_GAP: f64 = 4e-9;
const MAX_STALLS: u32 = 100;

/// When to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Once the bounds meet.
    Rate,
    /// Once the bounds meet or this rate lies outside them.
    Compare(f64),
    /// Once the bounds meet, keeping the mix that gives the lower one.
    Schedule,
}

/// Proven bounds on a rate, in nats.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The rate of a feasible schedule.
    pub lower: f64,
    /// The best earning at some prices.
    pub upper: f64,
}

impl Bounds {
    /// Whether the bounds lie within a relative `gap`, or settle a comparison.
    #[inline(always)]
    pub fn settle(&self, goal: Goal, gap: f64) -> bool {
        self.upper - self.lower <= gap * self.lower
            || matches!(goal, Goal::Compare(rate) if self.lower >= rate || self.upper < rate)
    }

    /// Returns the rate of a mix, and takes it as the lower bound if it is the best so far.
    #[inline(always)]
    fn raise<const M: usize>(
        &mut self,
        (columns, amounts): (&[Column<M>], &[f64]),
        goal: Goal,
        kept: &mut Vec<(Column<M>, f64)>,
    ) -> f64 {
        let rate = certified_rate(columns, amounts);
        if rate > self.lower {
            self.lower = rate;
            if goal == Goal::Schedule {
                kept.clear();
                kept.extend(columns.iter().copied().zip(amounts.iter().copied()));
            }
        }
        rate
    }
}

/// The solver and its working memory, which serves any number of channels of one size.
#[derive(Default)]
pub struct Solver<const M: usize, S> {
    /// The last channel.
    pub links: Links<M>,
    /// After [`Goal::Schedule`]: the columns in use, with their amounts.
    pub mix: Vec<(Column<M>, f64)>,
    /// After [`Goal::Schedule`]: the prices of each round.
    pub history: Vec<Prices<M>>,
    slots: S,
    simplex: Simplex<M>,
    newton: Newton<M>,
    rounds_run: u32,
}

impl<const M: usize, S: Slots<M>> Solver<M, S> {
    /// Bounds the rate of a channel. The caller checks that they [settle](Bounds::settle).
    pub fn solve(&mut self, channel: Channel, goal: Goal, watch: &Watch) -> Result<Bounds> {
        vectorized!(self.run(channel, goal, watch))
    }

    #[inline(always)]
    fn run(&mut self, channel: Channel, goal: Goal, watch: &Watch) -> Result<Bounds> {
        self.links.load(channel);
        self.slots.load(channel);
        self.mix.clear();
        self.history.clear();
        let size = self.links.size;
        // Hop by hop, the widest path is over twice this fast, so no optimum uses the slow one.
        let slow_rate = capacity(self.links.bottleneck()) / (2 * size) as f64;
        if slow_rate == 0.0 {
            return Ok(Bounds { lower: 0.0, upper: 0.0 });
        }
        self.simplex.reset(size, slow_rate);
        let mut bounds = Bounds { lower: 0.0, upper: f64::INFINITY };
        let mut prices = Prices::default();
        let mut wanted = first_prices(&self.links);
        let mut centre = wanted;
        let (mut at_duals, mut stalls, mut newton_gap) = (false, 0, 0.1);
        let mut mixed_rate = 0.0;
        for round in 0..(500 + 10 * size * size) as u32 {
            self.rounds_run = self.rounds_run.wrapping_add(1);
            if self.rounds_run.is_multiple_of(32) {
                watch.check()?;
            }
            prices.set(&wanted, size);
            if goal == Goal::Schedule {
                self.history.push(prices);
            }
            let (simplex, mut best) = (&mut self.simplex, 0.0);
            self.slots.respond(
                &self.links,
                &prices,
                #[inline(always)]
                |origin, net, earning| {
                    best = larger(best, earning);
                    if earning > mixed_rate {
                        simplex.add(Column::new(net, origin, round));
                    }
                },
            );
            if best < bounds.upper {
                (bounds.upper, centre) = (best, prices.of);
            }
            if bounds.settle(goal, TARGET_GAP) {
                break;
            }

            let pivots = self.simplex.optimise();
            self.simplex.prune();
            if round >= 8 || pivots == 0 {
                self.simplex.refine();
            }
            mixed_rate = bounds.raise(self.simplex.mix(), goal, &mut self.mix);
            if bounds.settle(goal, TARGET_GAP) {
                break;
            }
            // In exact arithmetic the mix matches its duals, and those yield a useful column.
            let sound = (mixed_rate * self.simplex.duals[0] - 1.0).abs() < 1e-9;
            if !sound || (pivots == 0 && at_duals) {
                stalls += 1;
                if stalls > MAX_STALLS {
                    break;
                }
                if stalls % 3 == 0 {
                    self.simplex.restart(slow_rate);
                    self.simplex.optimise();
                }
            }

            // The duals swing widely, so stay near the best prices while that yields new columns.
            at_duals = pivots == 0;
            let pull = if at_duals { 0.0 } else { size as f64 / (size + 4) as f64 };
            let scale = (1.0 - pull) / self.simplex.duals[0];
            wanted = std::array::from_fn(|i| pull * centre[i] + scale * self.simplex.duals[i]);

            let gap = (bounds.upper - mixed_rate) / bounds.upper;
            if pivots > 0 && gap < newton_gap {
                newton_gap = 0.5 * gap;
                if let Some(polished) = self.newton.polish(&self.links, &self.simplex) {
                    wanted = polished;
                    bounds.raise(self.newton.mix(), goal, &mut self.mix);
                }
            }
        }
        Ok(bounds)
    }
}

/// Prices each relay roughly as if it were the only one.
#[inline(always)]
fn first_prices<const M: usize>(links: &Links<M>) -> [f64; M] {
    let rough = |snr: f64| rough_ln(1.0 + snr);
    let direct = rough(links.snr[0][0]);
    std::array::from_fn(
        #[inline(always)]
        |relay| {
            let heard = rough(links.snr[0][relay]);
            let forwarded = rough(links.snr[0][0] + links.snr[relay][0]) - direct;
            smaller(1.0 - (heard - direct) / (heard + forwarded), 1.0)
        },
    )
}
