//! Sums that merge, and the slopes that follow from them.
//!
//! Each independent unit of draws has a weight `b` of failing, and for each question a term `a`.
//! The slope is the ratio of their sums.

use super::Question;
use crate::rare::{Tally, Z_95};

/// A count of zero allows for this many.
const UNSEEN: f64 = 3.7;
/// The relative error that a table of scores, or the length of a step, may add.
const TABLE_ERROR: f64 = 1e-3;

/// A failure mode with this many standard errors of the probability can be drawn too seldom for
/// the audit to mind. It takes its share from the slope of every link that it does not need.
const MINOR_MODE: f64 = 0.6;

/// The sums of `a`, `a^2` and `a b`.
#[derive(Clone, Copy, Default)]
pub struct Moments([f64; 3]);

impl Moments {
    pub(super) fn of(terms: &[f64], weights: &[f64]) -> Self {
        let add = |[sum, squares, cross]: [f64; 3], (a, b): (&f64, &f64)| {
            [sum + a, squares + a * a, cross + a * b]
        };
        Self(terms.iter().zip(weights).fold([0.0; 3], add))
    }
}

/// A slope of `-ln P` in the logarithm of a mean gain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slope {
    /// The estimate.
    pub value: f64,
    /// The half-width of its 95% interval.
    pub margin: f64,
}

/// What some blocks showed.
#[derive(Default)]
pub struct Evidence {
    /// Their failures.
    pub tally: Tally,
    /// For each question, and then for the sum of all.
    pub(super) moments: Vec<Moments>,
    /// The weights of the failing draws that were kept.
    pub weights: Vec<f64>,
    /// For each variable, its level `-ln(1 - quantile)` in those draws.
    pub levels: Vec<Vec<f64>>,
}

impl Evidence {
    pub(super) fn merge(&mut self, other: Self) {
        self.tally.merge(&other.tally);
        self.moments.resize(other.moments.len(), Moments::default());
        for (own, other) in self.moments.iter_mut().zip(other.moments) {
            own.0 = std::array::from_fn(|power| own.0[power] + other.0[power]);
        }
        self.weights.extend(other.weights);
        self.levels.resize(self.levels.len().max(other.levels.len()), Vec::new());
        self.levels.iter_mut().zip(other.levels).for_each(|(own, other)| own.extend(other));
    }

    /// The answer to each question, and then their sum. The draws are worth `inflation` times fewer.
    pub fn slopes(&self, questions: &[Question], inflation: f64) -> Vec<Slope> {
        let total = self.tally.mean() * self.tally.draws as f64;
        let hits = self.tally.effective_hits();
        // A draw of a kind not yet seen would add a typical score, or one over its two steps.
        let reach = |question: &Question| question.step.map_or(1.0, |step| 0.5 / step);
        let widest = questions.iter().map(reach).fold(0.0, f64::max);
        let slope = |(Moments([sum, squares, cross]), reach): (&Moments, f64)| {
            let value = sum / total;
            let variance = (squares - 2.0 * value * cross) / (total * total) + value * value / hits;
            let unseen = UNSEEN * reach * self.tally.largest_share();
            let spread = Z_95 * (inflation * variance.max(0.0)).sqrt();
            let doubt = TABLE_ERROR.hypot(MINOR_MODE / hits.sqrt());
            Slope { value, margin: spread.hypot(unseen).hypot(doubt * value) }
        };
        self.moments.iter().zip(questions.iter().map(reach).chain([widest])).map(slope).collect()
    }
}
