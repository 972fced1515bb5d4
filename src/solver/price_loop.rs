//! The loop between prices and the linear program. It takes any messages, slots and size.

use super::bounds::TARGET_GAP;
use super::newton::Newton;
use super::simplex::Simplex;
use super::steering::{Steering, TOLLS};
use super::{Bounds, Column, Goal, Prices, Routing};
use crate::channel::Channel;
use crate::error::Result;
use crate::numeric::larger;
use crate::numeric::simd::vectorized;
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
    fn offer_mix(
        &mut self,
        routing: &impl Routing<M>,
        (columns, amounts): (&[Column<M>], &[f64]),
    ) -> f64 {
        let rate = routing.certified_rate(columns, amounts);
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
pub struct Solver<const M: usize, R> {
    /// The messages on the last channel.
    pub routing: R,
    /// Its solution.
    pub record: Record<M>,
    simplex: Simplex<M>,
    newton: Newton<M>,
    rounds_run: u32,
}

impl<const M: usize, R: Routing<M>> Solver<M, R> {
    /// A solver for the messages of `routing`.
    pub fn new(routing: R) -> Self {
        let (record, simplex, newton) = Default::default();
        Self { routing, record, simplex, newton, rounds_run: 0 }
    }

    /// Bounds the rate of a channel. The caller checks that they [settle](Bounds::settle).
    pub fn solve(&mut self, channel: Channel, goal: Goal, watch: &Watch) -> Result<Bounds> {
        self.solve_from(&[], channel, goal, watch)
    }

    /// The same, with a guess of the first so many prices.
    pub fn solve_from(
        &mut self,
        guess: &[f64],
        channel: Channel,
        goal: Goal,
        watch: &Watch,
    ) -> Result<Bounds> {
        vectorized!(self.run(guess, channel, goal, watch))
    }

    #[inline(always)]
    fn run(
        &mut self,
        guess: &[f64],
        channel: Channel,
        goal: Goal,
        watch: &Watch,
    ) -> Result<Bounds> {
        self.record.reset(goal);
        let Some(demand) = self.routing.load(channel) else {
            return Ok(Bounds { lower: 0.0, upper: 0.0 });
        };
        let size = self.routing.size();
        self.simplex.reset(size, demand, TOLLS[0]);
        let (mut steering, mut mixed_rate) =
            (Steering::new(size, self.routing.first_prices()), 0.0);
        steering.wanted[..guess.len()].copy_from_slice(guess);
        for round in 0..self.max_rounds() {
            self.check_now_and_then(watch)?;
            self.gather_columns(&self.routing.prices(&steering.wanted), mixed_rate, round);
            if self.record.bounds().settle(goal, TARGET_GAP) {
                break;
            }
            let improved = self.mix_columns(round);
            mixed_rate = self.record.offer_mix(&self.routing, self.simplex.mix());
            if self.record.bounds().settle(goal, TARGET_GAP) {
                break;
            }
            let gap = self.record.upper - self.record.lower;
            if steering.is_stalled(&self.simplex, mixed_rate, improved, gap)
                && !steering.recover(&mut self.simplex)
            {
                break;
            }
            steering.follow_duals(&self.simplex, &self.record.prices, improved);
            if improved
                && steering.is_due_for_newton(mixed_rate, self.record.upper)
                && let Some(prices) = self.newton.polish(&self.routing, &self.simplex)
            {
                steering.wanted = prices;
                self.record.offer_mix(&self.routing, self.newton.mix());
            }
        }
        Ok(self.record.bounds())
    }

    /// Far more than any channel that converges has needed.
    fn max_rounds(&self) -> u32 {
        (500 + 10 * self.routing.size().pow(2)) as u32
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
        self.routing.respond(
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
