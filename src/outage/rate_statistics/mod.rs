//! The mean of the rate, and its quantiles.

mod ceiling;
mod mean;
mod pace;
mod quantile;

use super::correlation::{Correlation, LEAST_DRAWS};
use super::event::Outage;
use super::study::footprint;
use super::{Condition, Rule, Source};
use crate::error::Result;
use crate::parallel::{Workers, memory};
use crate::rare::{Drawing, Hit};
use crate::streams::BLOCK_DRAWS;
pub use mean::ergodic_rate;
use pace::Pace;
pub use quantile::outage_rate;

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
    /// Whether the interval is as narrow as was asked.
    pub narrow: bool,
    /// The number of draws whose rate is not certified.
    pub uncertified: u64,
}

/// Draws whose rates are wanted.
struct Survey<'a> {
    source: Source<'a>,
    rule: Rule<'a>,
    /// Only rates below this one's are kept.
    condition: Condition,
    drawing: &'a Drawing,
    precision: Precision,
}

impl Survey<'_> {
    fn correlation(&self) -> Option<Correlation> {
        match &self.source {
            Source::Measured(draws) => Some(Correlation::new(draws, self.precision.most_draws)),
            Source::Network(_) => (!self.source.may_tilt(self.rule)).then(Correlation::of_function),
        }
    }

    /// Draws ever more blocks, until `judge` gives a narrow `(value, lower, upper)`. `take` adds each
    /// block's hits to `state`, with the number of the block's first draw.
    fn run<S>(
        &self,
        workers: Workers,
        mut state: S,
        take: impl Fn(&mut S, u64, &[Hit]) -> Result<()>,
        mut judge: impl FnMut(&mut S, u64) -> Result<(f64, f64, f64)>,
    ) -> Result<RateEstimate> {
        let Precision { seed, rel_error, exhaust, most_draws } = self.precision;
        let threads = if self.rule.facts().thread_safe { workers.threads } else { 1 };
        let scratch = || {
            let event = Outage::new(self.source, self.rule, self.condition).with_rates();
            (event.sampler(), event)
        };
        let (all, mut done, mut uncertified) = (most_draws.div_ceil(BLOCK_DRAWS as u64), 0, 0);
        let searches = self.drawing.splitting.is_some();
        let bytes = footprint::working_bytes(self.source, self.rule, searches);
        let is_erratic =
            matches!(self.source, Source::Network(_)) && !self.source.may_tilt(self.rule);
        let least_draws = if is_erratic { LEAST_DRAWS } else { 0 };
        let mut pace = Pace::new(all, exhaust);
        loop {
            let blocks: Vec<u64> = (done..(done + (done / 2).clamp(4, 1024)).min(all)).collect();
            pace.begin(done, blocks.len());
            let poll = |share| (workers.poll)(pace.progress(share));
            let results = blocks.len() * BLOCK_DRAWS * size_of::<Hit>();
            memory::require(bytes + results, "a round of draws; use fewer nodes, or free memory")?;
            let found = Workers { threads: memory::threads(threads, bytes), poll: &poll }.map(
                &blocks,
                scratch,
                |(sampler, event), &block, watch| {
                    let doubts =
                        event.draw(sampler, self.drawing, (seed, block), most_draws, watch)?;
                    Ok((doubts, sampler.hits.clone()))
                },
            )?;
            poll(1.0)?;
            for (block, (doubts, hits)) in blocks.iter().zip(found) {
                uncertified += doubts;
                take(&mut state, block * BLOCK_DRAWS as u64, &hits)?;
            }
            done += blocks.len() as u64;
            if exhaust && done < all {
                continue;
            }
            let draws = most_draws.min(done * BLOCK_DRAWS as u64);
            let (value, lower, upper) = judge(&mut state, draws)?;
            let narrow = 0.5 * (upper - lower) <= rel_error * value;
            if (narrow && draws >= least_draws) || done == all {
                return Ok(RateEstimate { value, lower, upper, draws, narrow, uncertified });
            }
            pace.foresee(done, 0.5 * (upper - lower) / (rel_error * value));
        }
    }
}
