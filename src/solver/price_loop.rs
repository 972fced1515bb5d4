//! The loop between prices and the linear program. It takes any family of slots and any size.

use super::bounds::TARGET_GAP;
use super::newton::Newton;
use super::simplex::Simplex;
use super::steering::{Steering, TOLLS};
use super::{Bounds, Column, Goal, Links, Prices, Slots, certified_rate};
use crate::channel::Channel;
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{capacity, larger};
use crate::parallel::Watch;

const ROUNDS_BETWEEN_CHECKS: u32 = 32;
/// From this round on, the simplex's rounding errors are worth clearing.
const FIRST_REFINED_ROUND: u32 = 8;

/// The best schedule and the best prices so far.
#[derive(Default)]
pub struct Record<const M: usize> {
    /// After [`Goal::Schedule`]: the columns in use, with their amounts.
    pub mix: Vec<(Column<M>, f64)>,
    /// After [`Goal::Schedule`]: the prices of each round.
    pub history: Vec<Prices<M>>,
    /// The prices that give the upper bound.
    pub prices: Prices<M>,
    lower: f64,
    upper: f64,
    keeps_schedule: bool,
}

impl<const M: usize> Record<M> {
    #[inline(always)]
    fn reset(&mut self, goal: Goal) {
        self.mix.clear();
        self.history.clear();
        (self.lower, self.upper) = (0.0, f64::INFINITY);
        self.keeps_schedule = goal == Goal::Schedule;
    }

    #[inline(always)]
    fn bounds(&self) -> Bounds {
        Bounds { lower: self.lower, upper: self.upper }
    }

    #[inline(always)]
    fn offer_prices(&mut self, prices: &Prices<M>, best_earning: f64) {
        if self.keeps_schedule {
            self.history.push(*prices);
        }
        if best_earning < self.upper {
            (self.upper, self.prices) = (best_earning, *prices);
        }
    }

    /// Returns the rate of the mix.
    #[inline(always)]
    fn offer_mix(&mut self, (columns, amounts): (&[Column<M>], &[f64])) -> f64 {
        let rate = certified_rate(columns, amounts);
        if rate > self.lower {
            self.lower = rate;
            if self.keeps_schedule {
                self.mix.clear();
                self.mix.extend(columns.iter().copied().zip(amounts.iter().copied()));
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
    /// Its solution.
    pub record: Record<M>,
    pub(super) slots: S,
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
        let Some(slow_rate) = self.load(channel, goal) else {
            return Ok(Bounds { lower: 0.0, upper: 0.0 });
        };
        let (mut steering, mut mixed_rate) = (Steering::new(&self.links), 0.0);
        for round in 0..self.max_rounds() {
            self.check_now_and_then(watch)?;
            self.gather_columns(&steering.prices(), mixed_rate, round);
            if self.record.bounds().settle(goal, TARGET_GAP) {
                break;
            }
            let improved = self.mix_columns(round);
            mixed_rate = self.record.offer_mix(self.simplex.mix());
            if self.record.bounds().settle(goal, TARGET_GAP) {
                break;
            }
            let gap = self.record.upper - self.record.lower;
            if steering.is_stalled(&self.simplex, mixed_rate, improved, gap)
                && !steering.recover(&mut self.simplex, slow_rate)
            {
                break;
            }
            steering.follow_duals(&self.simplex, &self.record.prices, improved);
            if improved
                && steering.is_due_for_newton(mixed_rate, self.record.upper)
                && let Some(prices) = self.newton.polish(&self.links, &self.simplex)
            {
                steering.jump_to(prices);
                self.record.offer_mix(self.newton.mix());
            }
        }
        Ok(self.record.bounds())
    }

    /// Returns the rate of the path that the simplex starts from, or `None` if there is no path.
    #[inline(always)]
    fn load(&mut self, channel: Channel, goal: Goal) -> Option<f64> {
        self.links.load(channel);
        self.slots.load(channel);
        self.record.reset(goal);
        // Hop by hop, the widest path is over twice this fast, so no optimum uses the slow one.
        let slow_rate = capacity(self.links.bottleneck()) / (2 * self.links.size) as f64;
        if slow_rate == 0.0 {
            return None;
        }
        self.simplex.reset(self.links.size, slow_rate, TOLLS[0]);
        Some(slow_rate)
    }

    /// Far more than any channel that converges has needed.
    fn max_rounds(&self) -> u32 {
        (500 + 10 * self.links.size.pow(2)) as u32
    }

    #[inline(always)]
    fn check_now_and_then(&mut self, watch: &Watch) -> Result<()> {
        self.rounds_run = self.rounds_run.wrapping_add(1);
        if self.rounds_run.is_multiple_of(ROUNDS_BETWEEN_CHECKS) { watch.check() } else { Ok(()) }
    }

    /// Lets every slot answer the prices, and keeps the answers that earn more than the mix.
    #[inline(always)]
    fn gather_columns(&mut self, prices: &Prices<M>, mixed_rate: f64, round: u32) {
        let (simplex, mut best) = (&mut self.simplex, 0.0);
        self.slots.respond(
            &self.links,
            prices,
            #[inline(always)]
            |origin, net, earning| {
                best = larger(best, earning);
                if earning > mixed_rate {
                    simplex.add(Column::new(net, origin, round));
                }
            },
        );
        self.record.offer_prices(prices, best);
    }

    /// Finds the best mix of the known columns, and returns whether it is a new one.
    #[inline(always)]
    fn mix_columns(&mut self, round: u32) -> bool {
        let improved = self.simplex.optimise() > 0;
        self.simplex.prune();
        if round >= FIRST_REFINED_ROUND || !improved {
            self.simplex.refine();
        }
        improved
    }
}
