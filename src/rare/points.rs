//! Draws of all variables.

/// Up to a fixed number of draws, with a row for each variable.
///
/// Where they reach an [`Event`](super::Event), a uniform `u` is held as its odds `u / (1 - u)`,
/// which keep both tails precise.
#[derive(Clone)]
pub struct Points {
    values: Vec<f64>,
    stride: usize,
    count: usize,
}

impl Points {
    /// `capacity` draws of zeros.
    pub fn new(variables: usize, capacity: usize) -> Self {
        // Padding keeps the rows of one draw out of a single cache set.
        let stride = capacity + 8;
        Self { values: vec![0.0; variables * stride], stride, count: capacity }
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.values.len() / self.stride
    }

    /// The number of draws in use.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Uses the first `count` draws.
    pub fn set_count(&mut self, count: usize) {
        assert!(count <= self.stride);
        self.count = count;
    }

    /// One variable in every draw.
    #[inline(always)]
    pub fn row(&self, variable: usize) -> &[f64] {
        &self.values[variable * self.stride..][..self.count]
    }

    /// One variable in every draw, to fill.
    #[inline(always)]
    pub fn row_mut(&mut self, variable: usize) -> &mut [f64] {
        &mut self.values[variable * self.stride..][..self.count]
    }

    /// Becomes the given draws of `source`.
    pub fn gather(&mut self, source: &Self, draws: &[usize]) {
        self.count = 0;
        self.append(source, draws);
    }

    /// Adds the given draws of `source` to those in use.
    pub fn append(&mut self, source: &Self, draws: &[usize]) {
        let first = self.count;
        self.set_count(first + draws.len());
        for variable in 0..self.variables() {
            let (from, to) = (source.row(variable), &mut self.row_mut(variable)[first..]);
            to.iter_mut().zip(draws).for_each(|(value, &draw)| *value = from[draw]);
        }
    }

    /// Becomes a copy of `source`.
    pub fn copy(&mut self, source: &Self) {
        self.set_count(source.count);
        for variable in 0..self.variables() {
            self.row_mut(variable).copy_from_slice(source.row(variable));
        }
    }
}

/// The draws whose outcome is below `level`.
pub fn below(outcomes: &[f64], level: f64) -> Vec<usize> {
    select(0..outcomes.len(), outcomes.iter().map(|&outcome| outcome < level))
}

/// The flagged draws, without a branch that would be mispredicted half the time.
pub fn select(
    draws: impl ExactSizeIterator<Item = usize>,
    flags: impl Iterator<Item = bool>,
) -> Vec<usize> {
    let (mut chosen, mut count) = (vec![0; draws.len()], 0);
    for (draw, flag) in draws.zip(flags) {
        chosen[count] = draw;
        count += usize::from(flag);
    }
    chosen.truncate(count);
    chosen
}
