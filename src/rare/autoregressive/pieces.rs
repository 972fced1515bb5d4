//! Cuts a variable's range into pieces within which its draws follow the true law.

use crate::numeric::ln_1p_ratio;
use crate::numeric::simd::vectorized;

/// Rising places in a variable's range, from its bottom to its top.
#[derive(Clone, Default)]
pub struct Marks {
    /// The true probability below each.
    pub below: Vec<f64>,
    /// The true probability above each.
    pub above: Vec<f64>,
    /// The true probability from each to the next.
    pub masses: Vec<f64>,
    /// About the step in the logarithm of the odds from each to the next, up to 1.
    pub widths: Vec<f64>,
}

impl Marks {
    /// Both ends of the range, and the places with these rising odds.
    pub fn new(odds: impl Iterator<Item = f64>) -> Self {
        let inner = odds.map(|odds| (odds / (1.0 + odds), 1.0 / (1.0 + odds)));
        let (below, above) = [(0.0, 1.0)].into_iter().chain(inner).chain([(1.0, 0.0)]).unzip();
        let mut marks = Self { below, above, ..Self::default() };
        marks.masses = (1..marks.below.len()).map(|end| marks.mass(end - 1, end)).collect();
        let width = |(bin, mass): (usize, &f64)| mass / (marks.below[bin + 1] * marks.above[bin]);
        marks.widths = marks.masses.iter().enumerate().map(width).collect();
        marks
    }

    /// The logarithms of the masses.
    pub fn log_masses(&self) -> Vec<f64> {
        self.masses.iter().map(|&mass| libm::log(mass)).collect()
    }

    /// The true probability between two marks, precise in both tails.
    #[inline(always)]
    pub fn mass(&self, from: usize, to: usize) -> f64 {
        self.below[to] * self.above[from] - self.below[from] * self.above[to]
    }

    /// The marks at which pieces end, given the weight of the draws below each mark. A piece is
    /// split for as long as that raises the log-likelihood by more than `penalty`.
    pub fn pieces(&self, counts: &[f64], penalty: f64) -> Vec<usize> {
        let (mut ends, mut open) = (vec![0], vec![counts.len() - 1]);
        let mut scores = vec![0.0; counts.len()];
        while let Some(&to) = open.last() {
            let from = ends[ends.len() - 1];
            let (below, above) = (&self.below[from..=to], &self.above[from..=to]);
            let (counts, scores, last) = (&counts[from..=to], &mut scores[from..=to], to - from);
            vectorized!(for mark in 0..=last {
                let lower = below[mark] * above[0] - below[0] * above[mark];
                let upper = below[last] * above[mark] - below[mark] * above[last];
                scores[mark] = likelihood(counts[mark] - counts[0], lower)
                    + likelihood(counts[last] - counts[mark], upper);
            });
            let (mut split, mut best) = (0, scores[0] + penalty);
            for mark in 1..last {
                if scores[mark] > best {
                    (split, best) = (mark, scores[mark]);
                }
            }
            if split > 0 {
                open.push(from + split);
            } else {
                ends.extend(open.pop());
            }
        }
        ends
    }
}

/// `count ln(count / mass)`, plus a multiple of `count` that is the same for every split.
#[inline(always)]
fn likelihood(count: f64, mass: f64) -> f64 {
    count * ln_1p_ratio(1e12 * count, mass + 1e-290)
}
