//! The share of a survey that is done, although its end is known only when it comes.

use std::cell::Cell;

/// The first round has nothing to foresee the end by, and counts for this much.
const FIRST_ROUND: f64 = 0.1;
/// One block may take minutes. Each poll counts this share of what is left of one as done.
const CREEP: f64 = 0.005;

/// Gives each round of blocks its part of the progress that is left, so that it never falls back.
pub struct Pace {
    all: f64,
    /// The blocks that the survey will probably end with.
    expected: Option<f64>,
    /// The progress before and after the present round.
    span: (f64, f64),
    blocks: f64,
    crept: Cell<f64>,
}

impl Pace {
    /// For up to `all` blocks, or with `exhaust` exactly that many.
    pub fn new(all: u64, exhaust: bool) -> Self {
        let (all, crept) = (all as f64, Cell::new(0.0));
        Self { all, expected: exhaust.then_some(all), span: (0.0, 0.0), blocks: 1.0, crept }
    }

    /// Notes that `done` blocks left the interval `excess` times too wide.
    pub fn foresee(&mut self, done: u64, excess: f64) {
        self.expected = excess.is_finite().then(|| (done as f64 * excess * excess).min(self.all));
    }

    /// Starts a round of `blocks` after those that are `done`.
    pub fn begin(&mut self, done: u64, blocks: usize) {
        let (start, blocks) = (self.span.1, blocks as f64);
        // A round that should be the last leaves a little, in case it is not.
        let part = self.expected.map_or(FIRST_ROUND, |end| (blocks / (end - done as f64)).min(0.9));
        (self.span, self.blocks) = ((start, start + (1.0 - start) * part), blocks);
        self.crept.set(0.0);
    }

    /// The progress when `share` of the round's blocks are done.
    pub fn progress(&self, share: f64) -> f64 {
        self.crept.set(self.crept.get() + CREEP * (1.0 - self.crept.get()));
        self.span.0 + (self.span.1 - self.span.0) * share.max(self.crept.get() / self.blocks)
    }
}
