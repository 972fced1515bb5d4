//! One variable's tree, laid out to serve many draws at once.

use super::Tree;
use crate::numeric::simd::vectorized;

pub struct Step {
    pub grid: usize,
    /// Parents come before their branches.
    forks: Vec<Fork>,
    /// By node and then by bin, for the leaves.
    cells: Vec<Cell>,
    /// Where each leaf's cells start.
    starts: Vec<u32>,
    bins: u64,
}

struct Fork {
    node: i16,
    question: usize,
    limit: i16,
    first_branch: i16,
}

/// A bin of a leaf, and a column of its alias table.
#[derive(Clone, Copy)]
struct Cell {
    log_ratio: f64,
    /// A random number below this keeps the column's own bin.
    keep: u32,
    alias: u8,
}

impl Step {
    pub fn new(grid: usize, tree: &Tree, log_masses: &[f64]) -> Self {
        let bins = log_masses.len() as u64;
        let mut step = Self { grid, forks: vec![], cells: vec![], starts: vec![], bins };
        let mut queue = vec![tree];
        while let Some(&tree) = queue.get(step.starts.len()) {
            let node = step.starts.len() as i16;
            step.starts.push(step.cells.len() as u32);
            match *tree {
                Tree::Leaf(ref histogram) => step.add_leaf(histogram.law(log_masses)),
                Tree::Fork(question, limit, ref branches) => {
                    step.forks.push(Fork {
                        node,
                        question,
                        limit,
                        first_branch: queue.len() as i16,
                    });
                    queue.extend(branches.iter());
                }
            }
        }
        step
    }

    /// Builds Walker's alias table. That of `rand_distr` takes three times as long to draw from.
    fn add_leaf(&mut self, (mut shares, log_ratios): (Vec<f64>, Vec<f64>)) {
        let (first, bins) = (self.cells.len(), shares.len());
        let cell = |(bin, log_ratio)| Cell { log_ratio, keep: u32::MAX, alias: bin as u8 };
        self.cells.extend(log_ratios.into_iter().enumerate().map(cell));
        shares.iter_mut().for_each(|share| *share *= bins as f64);
        let (mut short, mut tall): (Vec<_>, Vec<_>) = (0..bins).partition(|&bin| shares[bin] < 1.0);
        while let (Some(bin), Some(&donor)) = (short.pop(), tall.last()) {
            let cell = &mut self.cells[first + bin];
            (cell.keep, cell.alias) = ((shares[bin] * f64::from(u32::MAX)) as u32, donor as u8);
            shares[donor] -= 1.0 - shares[bin];
            if shares[donor] < 1.0 {
                short.extend(tall.pop());
            }
        }
    }

    /// Finds each draw's leaf. `answers` has a row of draws for each grid and for the surprise.
    pub fn descend(&self, answers: &[i16], leaves: &mut [i16]) {
        leaves.fill(0);
        vectorized!(for &Fork { node, question, limit, first_branch } in &self.forks {
            let answers = &answers[question * leaves.len()..][..leaves.len()];
            for (leaf, &answer) in leaves.iter_mut().zip(answers) {
                *leaf =
                    if *leaf == node { first_branch + i16::from(answer > limit) } else { *leaf };
            }
        });
    }

    /// The bin that 64 random bits pick in a leaf.
    #[inline(always)]
    pub fn pick(&self, leaf: i16, bits: u64) -> usize {
        let column = (((bits >> 32) * self.bins) >> 32) as usize;
        let Cell { keep, alias, .. } = self.cells[self.starts[leaf as usize] as usize + column];
        std::hint::select_unpredictable((bits as u32) < keep, column, usize::from(alias))
    }

    /// The logarithm of a bin's probability in a leaf, over its true one.
    #[inline(always)]
    pub fn log_ratio(&self, leaf: i16, bin: usize) -> f64 {
        self.cells[self.starts[leaf as usize] as usize + bin].log_ratio
    }
}
