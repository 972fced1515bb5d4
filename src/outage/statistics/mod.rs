//! What can be estimated from a point's draws.
//!
//! A statistic prepares a [`Setup`], turns each block into [`Sums`] that merge, and judges those.
//! All else is the same for every statistic: plans, audits, stopping, threads and checkpoints.

mod ceiling;
mod mean;
mod quantile;
mod rare_values;
pub mod slopes;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Condition;
use super::event::Outage;
use super::summary::{Drawn, Summary};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::{self, Drawing, Hit, Plan, Sampler, Tally};
use crate::streams::BLOCK_DRAWS;
use slopes::{Evidence, Inquiry, Questions};

/// A point's statistic.
#[derive(Clone)]
pub enum Statistic {
    /// The outage, or the mean of an error probability.
    Probability,
    /// The mean rate.
    Mean,
    /// The largest rate whose outage is at most this.
    Quantile(f64),
    /// The slopes of the outage: in all links, or those that a design asks for.
    Slopes(Option<Arc<Inquiry>>),
}

/// What a statistic finds out before the draws that count.
#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Setup {
    #[default]
    None,
    /// The highest rate that rare draws may add to a mean.
    Leap(f64),
    Ceiling(ceiling::Ceiling),
    Questions(Questions),
}

/// What some draws showed, beside their tally.
#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Sums {
    #[default]
    None,
    Moments(mean::Moments),
    Rates(quantile::Rates),
    Evidence(Evidence),
}

/// How far a plan may go.
#[derive(Clone, Copy)]
pub struct Planning {
    pub seed: u64,
    /// Whether it may search, and whether it may still choose plain draws.
    pub may_search: bool,
    pub may_be_plain: bool,
    /// The rounds of searches that refuted an earlier plan.
    pub known_rounds: u64,
}

impl Statistic {
    /// Whether its draws are ever weighted.
    pub(super) fn may_weigh(&self) -> bool {
        match *self {
            Self::Mean => false,
            Self::Quantile(probability) => probability < ceiling::COMMON,
            _ => true,
        }
    }

    pub(super) fn prepare(
        &self,
        event: &mut Outage,
        sampler: &mut Sampler,
        Planning { seed, may_search, may_be_plain, known_rounds }: Planning,
        watch: &Watch,
    ) -> Result<(Plan, Setup)> {
        let plan = |event: &mut Outage| match may_search {
            true => rare::plan(event, seed, may_be_plain, known_rounds, watch),
            false => Ok(Plan::plain(Tally::default())),
        };
        Ok(match self {
            Self::Probability => (plan(event)?, Setup::None),
            Self::Mean => (plan(event)?, Setup::Leap(rare_values::leap(event, seed, watch)?)),
            &Self::Quantile(probability) => {
                let found = may_search.then(|| ceiling::find(event, probability, seed, watch));
                let (first, ceiling) = found.unwrap_or(Ok(ceiling::none()))?;
                let setup = Setup::Ceiling(ceiling);
                event.aim(setup.condition(event.condition()));
                (if known_rounds == 0 { first } else { plan(event)? }, setup)
            }
            Self::Slopes(inquiry) => {
                let (plan, inquiry) = (plan(event)?, inquiry.as_deref());
                let questions = slopes::prepare(inquiry, event, sampler, (&plan, seed), watch)?;
                (plan, Setup::Questions(questions))
            }
        })
    }

    /// Whether it is judged after this many draws. Sorting is worth it four times in a doubling.
    pub(super) fn is_due(&self, draws: u64) -> bool {
        let blocks = draws / BLOCK_DRAWS as u64;
        match self {
            Self::Probability | Self::Slopes(Some(_)) => draws > 0,
            Self::Mean => blocks >= 4,
            Self::Quantile(_) => blocks >= 4 && blocks.trailing_zeros() + 2 >= blocks.ilog2(),
            Self::Slopes(None) => blocks >= 8,
        }
    }

    /// What a failing draw adds to its batch.
    pub(super) fn amount(&self, hit: &Hit) -> f64 {
        if matches!(self, Self::Mean) { hit.outcome.max(0.0) } else { hit.weight }
    }

    /// Drops the detail of its sums that can no longer matter.
    pub(super) fn condense(&self, sums: &mut Sums, drawn: Drawn) -> Result<()> {
        match (self, sums) {
            (&Self::Quantile(probability), Sums::Rates(rates)) => rates.sort(probability, drawn),
            _ => Ok(()),
        }
    }

    /// The result so far, from condensed sums.
    pub(super) fn judge(&self, setup: &Setup, sums: &Sums, drawn: Drawn, goal: f64) -> Summary {
        match (self, setup, sums) {
            (_, &Setup::Leap(leap), Sums::Moments(moments)) => moments.judge(leap, drawn, goal),
            (&Self::Quantile(probability), Setup::Ceiling(ceiling), Sums::Rates(rates)) => {
                Summary::of_rate(rates.quantile(probability, ceiling, drawn), drawn.tally, goal)
            }
            (Self::Slopes(inquiry), Setup::Questions(asked), Sums::Evidence(evidence)) => {
                slopes::judge(inquiry.is_some(), asked, evidence, drawn, goal)
            }
            _ => {
                let estimate = drawn.tally.estimate(drawn.scale);
                let rare::Estimate { probability: value, lower, upper, trusted } = estimate;
                let converged = trusted && estimate.rel_error() <= goal;
                let is_final = converged;
                Summary { value, lower, upper, is_final, trusted, converged, ..Summary::default() }
            }
        }
    }
}

impl Setup {
    /// The condition under which a draw is kept, at a point's own.
    pub fn condition(&self, own: Condition) -> Condition {
        match self {
            Self::Leap(_) => Condition { rate: f64::MAX, ..own },
            Self::Ceiling(ceiling) => Condition { rate: ceiling.rate, ..own },
            _ => own,
        }
    }

    /// Whether the counted draws need their rates, not only whether they fail.
    pub fn needs_rates(&self) -> bool {
        matches!(self, Self::Leap(_) | Self::Ceiling(_))
    }

    /// The sums of the sampler's last block, which starts at the draw `first`.
    pub fn sums(
        &self,
        (event, sampler): (&mut Outage, &mut Sampler),
        (drawing, unit): (&Drawing, f64),
        first: u64,
        watch: &Watch,
    ) -> Result<Sums> {
        Ok(match self {
            Self::None => Sums::None,
            Self::Leap(_) => Sums::Moments(mean::Moments::of(&sampler.hits, event)),
            Self::Ceiling(_) => Sums::Rates(quantile::Rates::of(&sampler.hits, first, unit)),
            Self::Questions(Questions { all, kept_draws, .. }) => {
                let probe = slopes::Probe::new(event, sampler, drawing, unit);
                Sums::Evidence(probe.answer(all, first < *kept_draws, watch)?)
            }
        })
    }
}

impl Sums {
    /// Adds the draws that follow.
    pub fn merge(&mut self, later: Self) -> Result<()> {
        match (self, later) {
            (Self::Moments(own), Self::Moments(later)) => own.merge(&later),
            (Self::Rates(own), Self::Rates(later)) => own.merge(later)?,
            (Self::Evidence(own), Self::Evidence(later)) => own.merge(later),
            (own, later) => *own = later,
        }
        Ok(())
    }
}
