//! Sums that merge, and the slopes that follow from them.
//!
//! Each independent unit of draws has a weight `b` of failing, and for each question a term `a`.
//! The slope is the ratio of their sums.

use serde::{Deserialize, Serialize};

use crate::outage::summary::Slope;
use crate::rare::{Tally, Z_95};

/// A count of zero allows for this many.
const UNSEEN: f64 = 3.7;
/// The relative error that a table of scores, or the length of a step, may add.
const TABLE_ERROR: f64 = 1e-3;

/// A failure mode with this many standard errors of the probability can be drawn too seldom for
/// the audit to mind. It takes its share from the slope of every link that it does not need.
const MINOR_MODE: f64 = 0.6;

/// The sums of `a`, `a^2` and `a b`.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Moments([f64; 3]);

impl Moments {
    pub(super) fn of(terms: &[f64], weights: &[f64]) -> Self {
        let add = |[sum, squares, cross]: [f64; 3], (a, b): (&f64, &f64)| {
            [sum + a, squares + a * a, cross + a * b]
        };
        Self(terms.iter().zip(weights).fold([0.0; 3], add))
    }
}

/// The slope of the outage in the mean gain of some links, which share one variable.
#[derive(Clone, Serialize, Deserialize)]
pub struct Question {
    /// The variable.
    pub variable: usize,
    /// The links that move. A score answers only for all of the variable's.
    pub links: Vec<(usize, usize)>,
    /// The half-width of a central difference on common draws, in the logarithm of the mean gain.
    /// Without one, the law's score gives the answer.
    pub step: Option<f64>,
}

/// What some blocks showed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Evidence {
    /// For each question, and then for the sum of all.
    pub(super) moments: Vec<Moments>,
    /// The weights of the failing draws that were kept.
    pub weights: Vec<f64>,
    /// For each variable, its level `-ln(1 - quantile)` in those draws.
    pub levels: Vec<Vec<f64>>,
}

impl Evidence {
    pub(in crate::outage) fn merge(&mut self, other: Self) {
        self.moments.resize(other.moments.len(), Moments::default());
        for (own, other) in self.moments.iter_mut().zip(other.moments) {
            own.0 = std::array::from_fn(|power| own.0[power] + other.0[power]);
        }
        self.weights.extend(other.weights);
        self.levels.resize(self.levels.len().max(other.levels.len()), Vec::new());
        self.levels.iter_mut().zip(other.levels).for_each(|(own, other)| own.extend(other));
    }

    /// The answer to each question, and then their sum. The draws are worth `inflation` times fewer.
    pub(super) fn slopes(
        &self,
        tally: &Tally,
        questions: &[Question],
        inflation: f64,
    ) -> Vec<Slope> {
        let total = tally.mean() * tally.draws as f64;
        let hits = tally.effective_hits();
        // A draw of a kind not yet seen would add a typical score, or one over its two steps.
        let reach = |question: &Question| question.step.map_or(1.0, |step| 0.5 / step);
        let widest = questions.iter().map(reach).fold(0.0, f64::max);
        let slope = |(Moments([sum, squares, cross]), reach): (&Moments, f64)| {
            let value = sum / total;
            let variance = (squares - 2.0 * value * cross) / (total * total) + value * value / hits;
            let unseen = UNSEEN * reach * tally.largest_share();
            let spread = Z_95 * (inflation * variance.max(0.0)).sqrt();
            let doubt = TABLE_ERROR.hypot(MINOR_MODE / hits.sqrt());
            Slope { value, margin: spread.hypot(unseen).hypot(doubt * value) }
        };
        self.moments.iter().zip(questions.iter().map(reach).chain([widest])).map(slope).collect()
    }
}
