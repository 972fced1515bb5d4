//! The effective number of draws that are correlated in their order: measured ones, or the rates of a
//! function that may keep a state.

use crate::channel::{Draws, Reach};
use crate::numeric::normal::{Z_95, student};

const BATCHES: u64 = 1024;
/// The first batches of a function's draws hold this many, and it takes so many draws to judge.
const FIRST_SIZE: u64 = 256;
const LEAST_DRAWS: u64 = 128 * FIRST_SIZE;
/// Batches are also merged by these factors, since correlation may show only at a distance.
const SCALES: [usize; 3] = [1, 8, 64];
/// Independent draws pass this many standard deviations about once in a million tests.
const SIGNIFICANT: f64 = 4.8;
/// Once a correlation is known, this many show that it reaches further. Long batches are few and
/// give a loose estimate, so they count only if they show more than the short ones explain.
const SUGGESTIVE: f64 = 2.0;
/// With fewer independent outages than this, their own correlation cannot be measured.
const FEW: f64 = 10.0;

/// What is known of the order of the first `draws` draws.
#[derive(Clone, Copy)]
pub struct Correlation {
    draws: u64,
    /// The largest inflation of any link's gain; 1 if none shows a correlation.
    of_gains: f64,
    /// Whether the draws are a function's, which are taken to be correlated and have no fixed number.
    pub is_open: bool,
}

impl Correlation {
    /// For the draws of a function, before the first.
    pub fn of_function() -> Self {
        Self { draws: 0, of_gains: 1.0, is_open: true }
    }

    /// Makes room in the `sums` of the batches for the first `draws` draws, by merging them in pairs.
    pub fn extend(&mut self, draws: u64, sums: &mut Vec<f64>) {
        if self.is_open {
            let size = self.batch_size();
            self.draws = draws;
            *sums = sums
                .chunks((self.batch_size() / size) as usize)
                .map(|run| run.iter().sum())
                .collect();
        }
        sums.resize(self.draws.div_ceil(self.batch_size()) as usize, 0.0);
    }

    /// Whether there are too few draws yet to show their correlation.
    pub fn is_early(&self) -> bool {
        self.is_open && self.draws < LEAST_DRAWS
    }

    /// Looks at whether each link lies below its median.
    pub fn new(measured: &Draws, draws: u64) -> Self {
        let (nodes, count) = (measured.nodes(), draws as usize);
        let median = |(from, to)| {
            let sample = (0..count).step_by(count.div_ceil(255));
            let mut gains: Vec<_> =
                sample.map(|draw| measured.matrix(draw)[from * nodes + to]).collect();
            gains.sort_by(f64::total_cmp);
            (from * nodes + to, gains[gains.len() / 2])
        };
        let medians: Vec<_> = Reach::All.links(nodes).into_iter().map(median).collect();
        let blank = Self { draws, of_gains: 1.0, is_open: false };
        let mut series = vec![blank.no_sums(); medians.len()];
        for draw in 0..count {
            let (matrix, batch) = (measured.matrix(draw), blank.batch(draw as u64));
            for (sums, &(link, median)) in series.iter_mut().zip(&medians) {
                sums[batch] += f64::from(matrix[link] <= median);
            }
        }
        let inflations =
            series.iter().map(|sums| blank.inflation(sums, blank.count_variance(sums)));
        Self { of_gains: inflations.fold(1.0, f64::max), ..blank }
    }

    /// The draws in a batch.
    pub fn batch_size(&self) -> u64 {
        let size = self.draws.div_ceil(BATCHES);
        if self.is_open { size.next_power_of_two().max(FIRST_SIZE) } else { size }
    }

    /// The batch of a draw.
    pub fn batch(&self, draw: u64) -> usize {
        (draw / self.batch_size()) as usize
    }

    /// A zero for each batch.
    pub fn no_sums(&self) -> Vec<f64> {
        vec![0.0; self.draws.div_ceil(self.batch_size()) as usize]
    }

    /// The draws for each independent one, given each batch's failures, which are typically of this `size`.
    pub fn inflation_of_counts(&self, sums: &[f64], size: f64) -> f64 {
        let counts = &Vec::from_iter(sums.iter().map(|sum| sum / size));
        let variance = self.count_variance(counts);
        let inflation = self.inflation(counts, variance);
        let is_few = variance * self.draws as f64 <= FEW * inflation;
        match is_few {
            // Two of a handful may share a batch by chance.
            true if self.of_gains == 1.0
                && (inflation - 1.0) * variance * (self.draws as f64) < FEW =>
            {
                1.0
            }
            true => inflation.max(self.of_gains),
            false => inflation,
        }
    }

    /// The same for any quantity, given each batch's sum and the variance of one draw. It is 1 unless
    /// the gains or the sums themselves show a correlation.
    pub fn inflation(&self, sums: &[f64], variance: f64) -> f64 {
        if variance <= 0.0 {
            return self.of_gains;
        }
        let (misses, independent) = (self.misses(sums), self.draws as f64 * variance);
        let widen = |so_far: f64, scale: usize| {
            let merged: Vec<f64> = misses.chunks(scale).map(|chunk| chunk.iter().sum()).collect();
            let limit = if so_far > 1.0 { SUGGESTIVE } else { SIGNIFICANT };
            let counts = (scale == 1 && (self.is_open || self.of_gains > 1.0))
                || is_correlated(&merged, independent * so_far, limit);
            if counts { so_far.max(long_run_variance(&merged) / independent) } else { so_far }
        };
        SCALES.into_iter().fold(1.0, widen).min(self.draws as f64)
    }

    fn count_variance(&self, counts: &[f64]) -> f64 {
        let share = counts.iter().sum::<f64>() / self.draws as f64;
        share * (1.0 - share)
    }

    /// Each batch's sum, less its share of the total.
    fn misses(&self, sums: &[f64]) -> Vec<f64> {
        let (mean, size) = (sums.iter().sum::<f64>() / self.draws as f64, self.batch_size());
        let miss = |(batch, sum)| sum - mean * size.min(self.draws - batch * size) as f64;
        (0..).zip(sums.iter().copied()).map(|pair: (u64, f64)| miss(pair)).collect()
    }
}

/// Whether batches vary more than `expected`, or follow their neighbours, by `limit` standard deviations.
fn is_correlated(misses: &[f64], expected: f64, limit: f64) -> bool {
    let (count, own) = (misses.len() as f64, covariance(misses, 0));
    // The cube root of a chi-square is close to normal.
    let spread = (libm::cbrt(own / expected) - 1.0) * (4.5 * count).sqrt();
    count >= 8.0 && spread.max(covariance(misses, 1) / own * count.sqrt()) > limit
}

/// The variance of the batches' total. It sums their autocovariances in pairs while those are positive
/// (Geyer's initial sequence), and allows for the few degrees of freedom that a long sum leaves.
fn long_run_variance(misses: &[f64]) -> f64 {
    let pair = |lag| covariance(misses, lag) + covariance(misses, lag + 1);
    let pairs = (0..misses.len().div_ceil(4)).step_by(2).map(pair);
    let pairs: Vec<f64> = pairs.take_while(|&pair| pair > 0.0).collect();
    let total = 2.0 * pairs.iter().sum::<f64>() - covariance(misses, 0);
    let freedom = (misses.len() as f64 / (4 * pairs.len().max(1) - 1) as f64 - 1.0).max(1.0);
    total * (student(freedom) / Z_95).powi(2) * (1.0 + 1.0 / freedom)
}

fn covariance(misses: &[f64], lag: usize) -> f64 {
    misses.iter().zip(misses.iter().skip(lag)).map(|(a, b)| a * b).sum()
}
