//! The mean of the rate, and its quantiles.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Condition;
use super::importance::{self, Plan, Proposal};
use super::sampler::{Sampler, Source};
use super::tally::{Tally, Z_95};
use crate::channel::{BLOCK_DRAWS, MAX_SNR, MIN_SNR, Purpose, Streams};
use crate::error::Result;
use crate::numeric::roots::rising_root;
use crate::parallel::Workers;
use crate::protocols::Protocol;

/// From this outage probability on, plain draws of the whole law find its rate.
const COMMON: f64 = 0.05;

/// How many draws to make.
#[derive(Clone, Copy)]
pub struct Precision {
    /// The seed of every stream.
    pub seed: u64,
    /// The half-width of the interval over the estimate that counts as converged.
    pub rel_error: f64,
    /// Whether to take all the draws allowed, converged or not.
    pub exhaust: bool,
    /// The most draws.
    pub most_draws: u64,
}

/// A rate with its 95% interval.
#[derive(Clone, Copy, Debug, Default)]
pub struct RateEstimate {
    /// The estimate.
    pub value: f64,
    /// The interval's lower end.
    pub lower: f64,
    /// The interval's upper end; infinite if the draws are too few to bound it.
    pub upper: f64,
    /// The number of draws.
    pub draws: u64,
    /// Whether the interval is as narrow as was asked, and every rate was certified.
    pub converged: bool,
}

/// Draws whose rates are wanted.
struct Survey<'a> {
    source: Source<'a>,
    protocol: &'a dyn Protocol,
    /// Only rates below this one's are kept.
    condition: Condition,
    proposal: Option<&'a Proposal>,
    precision: Precision,
}

impl Survey<'_> {
    /// Draws ever more blocks, until `update` gives a narrow `(value, lower, upper)`. It receives what
    /// `digest` made of each new block, and the number of draws so far.
    fn run<T: Send>(
        &self,
        workers: Workers,
        digest: impl Fn(&Sampler) -> T + Sync,
        mut update: impl FnMut(Vec<T>, u64) -> (f64, f64, f64),
    ) -> Result<RateEstimate> {
        let Precision { seed, rel_error, exhaust, most_draws } = self.precision;
        let threads = if self.protocol.facts().thread_safe { workers.threads } else { 1 };
        let scratch = || {
            let mut sampler = Sampler::new(self.source, self.protocol);
            sampler.aim(self.condition);
            sampler.needs_rates = true;
            sampler
        };
        let (mut done, mut uncertified) = (0, 0);
        loop {
            let end =
                (done + (done / 2).clamp(4, 1024)).min(most_draws.div_ceil(BLOCK_DRAWS as u64));
            let blocks: Vec<u64> = (done..end).collect();
            let found = Workers { threads, ..workers }.map(
                &blocks,
                scratch,
                |sampler, &block, watch| {
                    let count = (most_draws - block * BLOCK_DRAWS as u64).min(BLOCK_DRAWS as u64);
                    let streams = Streams { seed, purpose: Purpose::Estimate, block };
                    Ok((
                        sampler.draw(streams, self.proposal, count as usize, watch)?,
                        digest(sampler),
                    ))
                },
            )?;
            (workers.poll)(0.0)?;
            uncertified += found.iter().map(|block| block.0).sum::<u64>();
            done = end;
            let draws = most_draws.min(done * BLOCK_DRAWS as u64);
            let (value, lower, upper) =
                update(found.into_iter().map(|block| block.1).collect(), draws);
            let narrow = 0.5 * (upper - lower) <= rel_error * value;
            if draws == most_draws || (narrow && !exhaust) {
                return Ok(RateEstimate {
                    value,
                    lower,
                    upper,
                    draws,
                    converged: narrow && uncertified == 0,
                });
            }
        }
    }
}

/// The mean rate at the transmit SNR `snr`, with Student's interval.
pub fn ergodic_rate(
    source: Source,
    protocol: &dyn Protocol,
    snr: f64,
    precision: Precision,
    workers: Workers,
) -> Result<RateEstimate> {
    let condition = Condition { snr, rate: f64::INFINITY };
    let digest = |sampler: &Sampler| {
        let rates = &sampler.outcomes[..sampler.hits.len()];
        (rates.iter().sum::<f64>(), rates.iter().map(|rate| rate * rate).sum::<f64>())
    };
    let (mut sum, mut squares) = (0.0, 0.0);
    Survey { source, protocol, condition, proposal: None, precision }.run(
        workers,
        digest,
        |blocks, draws| {
            blocks.iter().for_each(|block| (sum, squares) = (sum + block.0, squares + block.1));
            let (mean, freedom) = (sum / draws as f64, draws as f64 - 1.0);
            let Ok(student) = StudentsT::new(0.0, 1.0, freedom) else {
                return (mean, 0.0, f64::INFINITY);
            };
            let quantile = if freedom < 1e4 { student.inverse_cdf(0.975) } else { Z_95 };
            let spread =
                quantile * ((squares / draws as f64 - mean * mean).max(0.0) / freedom).sqrt();
            (mean, (mean - spread).max(0.0), mean + spread)
        },
    )
}

/// The largest rate whose outage is at most `probability`. The interval holds the rates at which the
/// outage's own interval holds `probability`.
pub fn outage_rate(
    source: Source,
    protocol: &dyn Protocol,
    snr: f64,
    probability: f64,
    precision: Precision,
    workers: Workers,
) -> Result<RateEstimate> {
    let (rate, plan) = workers.once(|watch| {
        let mut ceiling = (f64::INFINITY, Plan::default());
        let (Source::Network(network), true) = (source, probability < COMMON) else {
            return Ok(ceiling);
        };
        // Find a rate that fails two or three times too often. Its outages include all that matter.
        let mut sampler = Sampler::new(source, protocol);
        let excess = |log_rate: f64| {
            let rate = libm::exp(log_rate);
            sampler.aim(Condition { snr, rate });
            let plan = importance::plan(&mut sampler, network, precision.seed, true, watch)?;
            let found = plan.pilot.estimate(plan.scale(sampler.given)).probability;
            let excess = libm::log(found / (2.5 * probability)).max(-50.0);
            if excess > -0.3 && rate < ceiling.0 {
                ceiling = (rate, plan);
            }
            Ok(if excess.abs() < 0.3 { 0.0 } else { excess })
        };
        rising_root(excess, 0.0, (libm::log(1e10 * MIN_SNR), libm::log(libm::log(MAX_SNR))), 1e-4)?;
        Ok(ceiling)
    })?;
    let condition = Condition { snr, rate };
    let scale = plan.scale(source.weak_direct_link(&protocol.facts(), condition));
    let digest = |sampler: &Sampler| -> Vec<(f64, f64)> {
        let weights = sampler.weights.iter().map(|weight| weight / scale.unit.unwrap_or(1.0));
        sampler.hits.iter().map(|&hit| sampler.outcomes[hit]).zip(weights).collect()
    };
    let mut outages = Vec::new();
    let survey =
        Survey { source, protocol, condition, proposal: plan.proposal.as_ref(), precision };
    survey.run(workers, digest, |blocks, draws| {
        outages.extend(blocks.into_iter().flatten());
        outages.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut below, mut value, mut lower) = (Tally::of(draws), 0.0, 0.0);
        for &(rate, weight) in &outages {
            let before = below.estimate(scale);
            value = if before.probability <= probability { rate } else { value };
            lower = if before.upper <= probability { rate } else { lower };
            below.hit(weight);
            if below.estimate(scale).lower > probability {
                return (value, lower, rate);
            }
        }
        (value, lower, f64::INFINITY)
    })
}
