//! The outage rate: the largest rate whose outage is at most a probability. Its interval holds the
//! rates at which the outage's own interval holds that probability.

use serde::{Deserialize, Serialize};

use super::ceiling::Ceiling;
use crate::error::{Result, Shortage};
use crate::outage::summary::Drawn;
use crate::parallel::memory;
use crate::rare::{Hit, Scale, Tally, Weights};
use crate::streams::BLOCK_DRAWS;

const KEPT_RATES: &str = "the rates that outage_rate sorts; give fewer samples, or free memory";
/// On each side of the interval, the window keeps this many times its draws, and so many more.
const MARGIN: (usize, usize) = (3, 256);

/// The failing draws. Only those within a window about the quantile are kept one by one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rates {
    window: (f64, f64),
    within: Vec<Hit>,
    below: Tally,
    /// The draws at its last sorting. To narrow the window twice would change a resumed run.
    sorted_at: u64,
}

impl Rates {
    /// Of a block that starts at the draw `first`, with weights in multiples of `unit`.
    pub fn of(hits: &[Hit], first: u64, unit: f64) -> Self {
        let shifted = |&Hit { draw, outcome, weight }| Hit {
            draw: first as usize + draw,
            outcome: outcome.max(0.0),
            weight: weight / unit,
        };
        let within = hits.iter().map(shifted).collect();
        Self { window: (0.0, f64::MAX), within, below: Tally::default(), sorted_at: 0 }
    }

    /// Adds draws that have no window yet.
    pub fn merge(&mut self, later: Self) -> Result<()> {
        let bytes = self.within.len().max(later.within.len()) * size_of::<Hit>();
        let shortage = Shortage { bytes, purpose: KEPT_RATES };
        self.within.try_reserve(later.within.len()).map_err(|_| shortage)?;
        self.keep(later.within);
        Ok(())
    }

    fn keep(&mut self, hits: Vec<Hit>) {
        for hit in hits {
            if hit.outcome < self.window.0 {
                self.below.hit(hit.weight);
            } else if hit.outcome <= self.window.1 {
                self.within.push(hit);
            }
        }
    }

    /// Sorts the draws, and narrows the window if they are independent.
    pub fn sort(&mut self, probability: f64, drawn: Drawn) -> Result<()> {
        if std::mem::replace(&mut self.sorted_at, drawn.tally.draws) == drawn.tally.draws {
            return Ok(());
        }
        // A stable sort borrows room for half of what it sorts, or for all of a short list.
        let bytes = size_of_val(&self.within[..]);
        memory::require((bytes / 2).max(bytes.min(8 << 20)), KEPT_RATES)?;
        self.within.sort_by(|a, b| a.outcome.total_cmp(&b.outcome));
        if drawn.correlation.is_some() || matches!(drawn.scale.weights, Weights::Blocks { .. }) {
            return Ok(());
        }
        let [_, lower, upper] = self.invert(probability, drawn);
        let first = self.within.partition_point(|hit| hit.outcome < lower);
        let end = self.within.partition_point(|hit| hit.outcome <= upper);
        let margin = MARGIN.0 * (end - first) + MARGIN.1;
        let rate = |place: Option<usize>| Some(self.within.get(place?)?.outcome);
        self.window = (
            rate(first.checked_sub(margin)).unwrap_or(self.window.0),
            rate(Some(end + margin)).unwrap_or(self.window.1),
        );
        let all = std::mem::take(&mut self.within);
        self.keep(all);
        Ok(())
    }

    /// The quantile of sorted draws, with the ends of its interval.
    pub fn quantile(&self, probability: f64, ceiling: &Ceiling, mut drawn: Drawn) -> [f64; 3] {
        if let Some((correlation, _)) = drawn.correlation {
            let mut counts = correlation.no_sums();
            let lowest = (probability * drawn.tally.draws as f64).ceil() as usize;
            for hit in self.within.iter().take(lowest) {
                counts[correlation.batch(hit.draw as u64)] += 1.0;
            }
            let inflation = correlation.inflation_of_counts(&counts, 1.0);
            drawn.scale.weights = Weights::Counts { inflation };
        }
        let [value, lower, upper] = self.invert(probability, drawn);
        let upper = upper.min(ceiling.most.unwrap_or(f64::INFINITY));
        let value = if value < ceiling.least { upper.min(ceiling.rate) } else { value };
        [value, lower.max(ceiling.least), upper]
    }

    /// The rates at which the outage passes `probability`: by its estimate, by its upper end and by
    /// its lower end.
    fn invert(&self, probability: f64, drawn: Drawn) -> [f64; 3] {
        let (outages, draws, unit) = (&self.within, drawn.tally.draws, drawn.plan.unit);
        let scale @ Scale { given, .. } = drawn.scale;
        let by_block = matches!(scale.weights, Weights::Blocks { .. });
        let mut blocks =
            vec![0.0; if by_block { (draws as usize).div_ceil(BLOCK_DRAWS) } else { 0 }];
        let (mut below, mut value, mut lower, mut due) = (Tally::of(draws), 0.0, 0.0, 0.0);
        below.merge(&self.below);
        for (index, hit) in outages.iter().enumerate() {
            value = if given * unit * below.mean() <= probability { hit.outcome } else { value };
            // An interval costs far more than a sum, so it waits for a change that could matter.
            let is_due = below.mean() >= due || index + 1 == outages.len();
            if is_due && below.estimate(scale).upper <= probability {
                lower = hit.outcome;
            }
            let block = blocks.get_mut(hit.draw / BLOCK_DRAWS);
            below.grow(
                block.map_or(0.0, |sum| std::mem::replace(sum, *sum + hit.weight)),
                hit.weight,
            );
            if is_due {
                if below.estimate(scale).lower > probability {
                    return [value, lower, hit.outcome];
                }
                due = below.mean() * (1.0 + 0.01 / below.effective_hits().sqrt())
                    - hit.weight / draws as f64;
            }
        }
        [value, lower, f64::INFINITY]
    }
}
