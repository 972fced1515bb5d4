//! The tuning of the estimator, by algorithm. None of it is part of a stored format.
//!
//! Safeguards were chosen on `make coverage`, and the rest on the benchmark that each module names.

/// On the benchmarks `shared` and `slow`.
pub mod search {
    /// The most sets of fresh draws for a first population, and the most plain draws if a curve
    /// shares them. Those also show a function that loses one packet in 1e5 by its own chance.
    pub const FRESH_SETS: usize = 16;
    pub const SHARED_DRAWS: usize = 160_000;
    /// Where some fresh draws fail, but fewer than the first number, up to so many more are made.
    pub const CONFIRMING: (usize, usize) = (3, 400_000);
    /// A cliff is a rise of the SNR's logarithm within which most draws stop failing: as a rule, and
    /// where all draws fail or variables are at their medians. Fresh draws start this factor past it.
    pub const CLIFF: [f64; 2] = [1e-9, 0.02];
    pub const CLIFF_STEP: f64 = 1.05;
    /// The most of those draws: as a rule, and if some variable has never mattered.
    pub const PAST_CLIFF: [usize; 2] = [64_000, 5_000_000];
    pub const MAX_STAGES: usize = 400;
    /// The share of the effective population that a stage keeps, on each kind of path.
    pub const KEPT_BY_SNR: f64 = 0.35;
    pub const KEPT_BY_LEVEL: f64 = 0.25;
    pub const KEPT_BY_WIDTH: f64 = 0.5;
    /// Subsets start at this SNR, whose logarithm rises by at most this much, as a few draws advise.
    pub const LOWEST_SNR: f64 = 1e-15;
    pub const MAX_RISE: f64 = 4.6;
    pub const SCOUTS: usize = 96;
    /// Widening tries laws that are each this much wider, to reach 1e-250, until this share fails.
    pub const RUNG: f64 = 1.5;
    pub const RUNGS: usize = 14;
    pub const COMMON: f64 = 0.2;
}

/// On the spread of a search's estimate at 1e-12, and on `slow`.
pub mod moves {
    /// The windows of local steps, in mean depths: the widest, the factor between two, and their
    /// number. With a widest of 3, the depths lag the stages and estimates are mostly far too low.
    pub const WIDEST: f64 = 8.0;
    pub const SHRINK: f64 = 3.0;
    pub const SIZES: usize = 32;
    /// The weight of all sizes alike, beside 1 for those that suit. It serves modes of few draws.
    pub const ANY_SIZE: f64 = 0.15;
    /// What is left of the counts of steps after a sweep.
    pub const MEMORY: f64 = 0.5;
    /// A draw's least local steps in a sweep: under the true law, under a wide one, and when counted.
    pub const LOCAL_STEPS: [f64; 3] = [4.0, 2.0, 8.0];
    /// From the first share of rejections on, fresh values are tried in the second share of sweeps.
    pub const FROZEN: (f64, f64) = (0.65, 0.15);
    /// Moving so many such variables is enough for a rise of the SNR.
    pub const ENOUGH_FROZEN: usize = 7;
    /// Beyond a few variables, they move together up to this share of rejections.
    pub const FEW_VARIABLES: usize = 6;
    pub const GROUP_STIFFNESS: f64 = 0.2;
    /// From so many costly variables on, that share is so many times as large.
    pub const MANY_COSTLY: (usize, f64) = (60, 2.0);
    /// A variable with a lower share of rejections does not matter.
    pub const LOOSE: f64 = 0.02;
    /// The most groups in a sweep, which keeps its cost from growing with the variables.
    pub const MAX_GROUPS: f64 = 24.0;
    /// Where steps of this size are rejected this often, the set is thin and a sweep adds rescalings.
    pub const THIN: (usize, f64) = (4, 0.1);
    pub const RESCALINGS: usize = 3;
    /// The most that a rescaling changes the logarithm of the product of an array's levels.
    pub const RESCALING_REACH: f64 = 4.0;
}

pub mod survey {
    /// The draws in a set. A group is idle once it has changed no outcome in so many sets.
    pub const DRAWS: usize = 64;
    pub const SETS: usize = 32;
    /// The changes of outcome that decide a variable's tail.
    pub const VOTES: usize = 16;
    /// The decades of SNR, from the lowest on, over which outcomes must rise.
    pub const SNRS: usize = 35;
}

/// On `shared`.
pub mod rounds {
    /// The size of a population: of subsets in the SNR and of late rounds, and of any other.
    pub const SUBSET_DRAWS: usize = 512;
    pub const DRAWS: usize = 192;
    /// A search that finds this much less than another has found nothing that matters. The second
    /// is for levels and exclusions, which often find a sliver of a known mode.
    pub const NEGLIGIBLE: f64 = 1e-4;
    pub const SLIVER: f64 = 2e-3;
    /// A smaller find is not excluded. It may be the end of a thin set that levels must follow.
    pub const CROWDING: f64 = 0.05;
    /// Up to this many variables of known tails, no mode is crowded out by one of many parts.
    pub const FEW_VARIABLES: usize = 12;
    /// The share of a population that must fail at the point: once its fixed variables are released,
    /// and for levels to end.
    pub const RELEASED: f64 = 0.02;
    pub const ENOUGH_FAILING: f64 = 0.1;
    /// The ratio of far SNRs, and the SNRs of a shared survey over the knee.
    pub const FAR: f64 = 1e10;
    pub const ABOVE_KNEE: [f64; 8] = [1.0, 1e4, 1e1, 1e12, 1e-1, 1e2, 1e6, 1e9];
    /// Beyond this many variables, a survey costs too much to be repeated in each round.
    pub const SURVEYED: usize = 100;
    pub const MAX_EXCLUSIONS: usize = 3;
    /// A trial tests so many variables to fix on so many draws, and a find gets so many trials.
    pub const CANDIDATES: usize = 16;
    pub const WITNESSES: usize = 48;
    pub const MAX_TRIALS: usize = 64;
    /// The main mode needs a variable that, once fixed, spares at most this share of its draws. So
    /// many trials look for those, and a round searches without so many of them.
    pub const SPARED: f64 = 0.3;
    pub const NEEDED_TRIALS: usize = 2;
    pub const MAX_NEEDED: usize = 6;
    /// A variable is tried first if this share of the draws have it this far in a tail.
    pub const EXTREME_SHARE: f64 = 0.2;
    pub const EXTREME: f64 = 1e-3;
    /// The odds at which a coin is fixed: to end a floor and leave the modes in which errors are common,
    /// and to bring out the modes in which they are rare.
    pub const FIXED_COIN: [f64; 2] = [0.01, 1e-12];
    /// The memory for searches that points share.
    pub const SHARED_BYTES: usize = 256 << 20;
}

/// On the interferers among the error rates of the coverage suite.
pub mod underflow {
    pub const DRAWS: usize = 64;
    /// A variable moves an error probability much if it changes it by this share in so many draws.
    pub const STRONG: (f64, usize) = (0.01, 3);
    /// The SNR is sought within these factors of the knee, for errors of this chance.
    pub const SNRS: (f64, f64) = (1e-2, 1e8);
    pub const BISECTIONS: usize = 14;
    pub const USUAL_CHANCE: f64 = 1e-6;
}

/// On `paper` and `shared`.
pub mod planner {
    /// From this share of failures on, plain draws need no more work than the searches do, with
    /// known tails and with unknown ones.
    pub const COMMON: [f64; 2] = [0.06, 0.025];
    /// The tilted mixture is tried on up to this many variables of known tails.
    pub const TILTED_VARIABLES: usize = 28;
    /// Relative variances that call for no further fit, that call for no other family, and that a
    /// proposal's own draws cannot mend.
    pub const GOOD: [f64; 2] = [6.0, 100.0];
    pub const HOPELESS: f64 = 1e5;
    /// A pilot's relative variance at which no further round will help.
    pub const UNFIT: f64 = 1000.0;
    pub const MAX_FITS: usize = 3;
    /// The effective failures that a pilot needs to judge a proposal, and to improve it.
    pub const JUDGING_HITS: f64 = 120.0;
    pub const FITTING_HITS: f64 = 1000.0;
    /// A fit leaves out the draws whose chance leaves them less than this share of a usual weight.
    pub const LEAST_WEIGHT: f64 = 0.01;
    pub const SPLIT_PILOT_BLOCKS: usize = 4;
    /// The precision that a new proposal is audited for. Tighter goals bring further audits.
    pub const AUDITED_ERROR: f64 = 0.03;
    /// The relative variances with which each try passes: by its audit, and by its pilot. An audit
    /// also passes with twice the pilot's. Beyond the last, repeated searches estimate faster.
    pub const TILTED_TRIES: [(f64, f64); 2] = [(16.0, 30.0), (30.0, 50.0)];
    pub const TRIES: [(f64, f64); 3] = [(60.0, 300.0), (150.0, 600.0), (3000.0, 3000.0)];
}

pub mod splitting {
    /// The limit on weights over the probability. Weighted draws then vary less than the searches.
    pub const LIMIT: f64 = 100.0;
    pub const MAX_SEARCHES: usize = 4;
    /// A search is added if it finds the first share of the probability, and the last search
    /// usually finds less than the second share of that.
    pub const MATTERS: f64 = 0.01;
    pub const COVERED: f64 = 0.1;
    /// A search that expects fewer fresh draws to start from could fail in all of a point's blocks.
    pub const LEAST_FRESH_HITS: f64 = 0.3;
    /// If the last search finds nothing that matters, it runs in one of this many blocks.
    pub const SELDOM: u64 = 8;
}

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
    /// Blocks of searches need fewer, as each holds many failures.
    pub const MIN_BLOCKS: f64 = 24.0;
}

pub mod pool {
    /// An array of this many variables may share one histogram.
    pub const LONG_ARRAY: usize = 16;
    /// Successive sweeps of a search are alike, so each draw counts for less than one.
    pub const SEARCH_WEIGHT: f64 = 0.5;
    /// The most that a draw gains by having been missed.
    pub const MAX_EMPHASIS: f64 = 6.0;
}

/// On `paper`.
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

/// On `functions` and `networks`.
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
    /// The shares of the draws that the chains for the balance of hops are fitted to.
    pub const BANDS: [f32; 4] = [1.0, 0.25, 0.06, 0.015];
    /// The least weight of a branch, or of such a share.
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

/// On the thin cases of the coverage suite.
pub mod normal {
    /// The most variables of a normal mixture.
    pub const MAX_VARIABLES: usize = 80;
    /// Each first component gets this many independent draws for each variable.
    pub const DRAWS_PER_VARIABLE: f64 = 8.0;
    pub const MAX_COMPONENTS: usize = 24;
    pub const STEPS: usize = 12;
    /// The chi-square that a term of a regression must reach.
    pub const SIGNIFICANT: f64 = 12.0;
    /// A standard deviation below this is widened by the next, and any other is at least 1.
    pub const NARROW: f64 = 0.7;
    pub const WIDENING: f64 = 1.1;
    /// The least standard deviation for each unit of a regression's slopes. A draw is stored as odds,
    /// and rounding would move it off a thinner component, which then would not count in its weight.
    pub const RESOLUTION: f64 = 5e-14;
    /// The shares of the draws in which all narrow coordinates are wider still, and by how much.
    pub const SCALES: [(f64, f64); 3] = [(0.8, 1.0), (0.15, 2.0), (0.05, 6.0)];
}
