//! How much memory a study's work takes.

use crate::error::Result;
use crate::outage::{Rule, Source};
use crate::parallel::{Workers, memory};
use crate::streams::BLOCK_DRAWS;

/// The blocks of all variables that a thread holds to count, and to search: a search keeps up to 32
/// of pilot draws, and as many again in its populations and its pool.
const BLOCKS: [usize; 2] = [3, 64];
/// What a checkpoint holds for any point, for a batch of measured draws, and for a fitted variable.
const STORED_BYTES: [usize; 3] = [400, 8, 2000];
/// What it holds for a draw of a quantile, and about how many of those lie within the window.
const KEPT_RATES: (usize, usize) = (70, 10_000);
/// Searches of more variables take days, so a function with more must leave most of them unread.
const MAX_FITTED: usize = 128;

/// The bytes that one thread needs for `rule`.
pub fn working_bytes(source: Source, rule: Rule, searches: bool) -> usize {
    // A function is handed a copy of the received SNRs.
    let has_two = rule.facts().needs_phases || matches!(rule, Rule::Function { .. });
    let matrices = source.nodes().pow(2) * (1 + usize::from(has_two));
    let rows = matrices + BLOCKS[usize::from(searches)] * source.variable_count(rule);
    rows * BLOCK_DRAWS * size_of::<f64>()
}

/// As many of the `workers` as have room for `bytes` each, or an error if not even one has.
pub fn fitting(workers: Workers, bytes: usize) -> Result<Workers> {
    memory::require(bytes, "draws of this many links and variables; use fewer, or free memory")?;
    Ok(Workers { threads: memory::threads(workers.threads, bytes), ..workers })
}

/// About the bytes of a point in a checkpoint.
pub fn stored_bytes(source: Source, rule: Rule, searches: bool, keeps_rates: bool) -> usize {
    let (batches, rates) = match source {
        Source::Measured(draws) => (draws.count().min(1024), draws.count()),
        Source::Network(_) => (0, KEPT_RATES.1),
    };
    let fitted = if searches { source.variable_count(rule).min(MAX_FITTED) } else { 0 };
    STORED_BYTES[0]
        + STORED_BYTES[1] * batches
        + STORED_BYTES[2] * fitted
        + KEPT_RATES.0 * rates * usize::from(keeps_rates)
}
