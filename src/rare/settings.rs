//! The tuning of the estimator.

pub mod audit {
    /// A search may well find this many times less than is there.
    pub const DOUBT: f64 = 4.0;
    /// A share of the probability that is out of reach widens the interval by this many times itself.
    /// Twice would do if that share were known exactly.
    pub const MISSED: f64 = 2.5;
    /// One round serves this many effective failures, or an interval of 1.4%.
    pub const HITS_PER_ROUND: f64 = 20_000.0;
    pub const MAX_ROUNDS: u64 = 32;
}

pub mod intervals {
    /// Weights are trusted from this effective number of failures on...
    pub const MIN_EFFECTIVE: f64 = 50.0;
    /// ...if none of them is more than this share of their sum.
    pub const MAX_SHARE: f64 = 0.1;
}

pub mod pool {
    /// Successive sweeps of a search are alike, so each draw counts for less than one.
    pub const SEARCH_WEIGHT: f64 = 0.5;
    /// The most that a draw gains by having been missed.
    pub const MAX_EMPHASIS: f64 = 6.0;
}

pub mod tilted {
    /// A proposal that is too narrow costs far more than one that is too wide.
    pub const WIDENING: f64 = 1.7;
    /// The share of the draws that is spread evenly over the parts, whatever the search found.
    pub const EVEN_SHARE: f64 = 0.08;
    /// The least share of each tilt.
    pub const TILT_FLOOR: f64 = 0.015;
    /// The old parameters count as this many effective failures.
    pub const PRIOR: f64 = 4.0;
    /// Further steps narrow the tilts onto the few draws that there are.
    pub const STEPS: usize = 2;
    /// The initial mixture rests on this many of the draws.
    pub const DRAWS: usize = 400;
}

pub mod autoregressive {
    /// The chi-square that a question must reach, beside the allowance for their number.
    pub const SIGNIFICANT: f32 = 34.0;
    pub const MAX_DEPTH: usize = 5;
    /// A branch tries the surprise, and the best questions above it that reached half of that.
    pub const SHORTLIST: usize = 8;
    /// The share of what a node leans on that it passes on to its branches.
    pub const INHERITED: f64 = 0.3;
    /// Up to this many tilted variables get full caution.
    pub const CAUTIOUS_VARIABLES: f64 = 8.0;
    /// The least weight of a branch.
    pub const LEAST_WEIGHT: f32 = 10.0;
    /// The cells in a bin, at most, unless the draws span too many: a factor of about `e` in the odds.
    pub const UNIT: usize = 46;
    pub const MAX_UNITS: usize = 160;
    /// The units beyond the outermost draws.
    pub const MARGIN: usize = 6;
    pub const QUANTILES: f64 = 12.0;
    /// The log-likelihood that a sharp edge must gain.
    pub const EDGE_PENALTY: f64 = 7.0;
    pub const MAX_SHARP_EDGES: usize = 40;
    /// The log-likelihood that a further piece must gain.
    pub const PIECE_PENALTY: f64 = 3.0;
    /// The share that is blurred, times the root of the number of draws, and how much of it spills on
    /// to each next bin.
    pub const BLUR: f64 = 3.0;
    pub const SPILL: f64 = 0.72;
    /// The share that goes by the square root of the density. A rare bin may be certain given something
    /// that the tree does not ask, and the root then has the least variance.
    pub const FLATTENED: f64 = 0.3;
}
