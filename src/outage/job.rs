//! What passes between a ledger and those who do its work.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Condition;
use super::statistics::{Setup, Sums};
use crate::rare::{Audit, Plan, Tally};

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Task {
    /// Make a plan that takes in this many rounds of searches.
    Plan(u64),
    /// Audit the plan by one more round of searches.
    Audit,
    /// Check the plan of an earlier release, and this tally of it, by today's searches.
    Review(Tally),
    /// Count these draws, and their outages in batches of a size if there is one.
    Count(Range<u64>, Option<u64>),
}

/// Names a point in its ledger.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Address {
    pub curve: usize,
    pub row: usize,
    /// Its place among the row's points.
    pub place: usize,
    /// Changes whenever the point's tasks under way are given up.
    pub attempt: u32,
}

/// Work on one point.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Assignment {
    pub address: Address,
    pub condition: Condition,
    pub plan: Option<Plan>,
    pub setup: Setup,
    pub tasks: Vec<Task>,
}

/// A portion of a study's work.
#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub(super) assignments: Vec<Assignment>,
    /// No search begins after this many seconds. Unlike a count's, its cost cannot be foreseen.
    pub(super) deadline: f64,
}

/// What a range of draws showed.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Count {
    pub tally: Tally,
    pub sums: Sums,
    /// The batches with failures, each by its first draw and with what they amount to.
    pub batches: Vec<(u64, f64)>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Finding {
    /// With the probability of the event that its draws are conditioned on.
    Plan(Box<Plan>, Setup, f64),
    Audit(Audit),
    /// Whether the plan holds.
    Review(bool),
    /// Of the range that starts at this draw.
    Count(u64, Count),
    /// A search was left for a later job.
    Deferred,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub address: Address,
    pub finding: Finding,
    /// Its share of the time that the job took.
    pub seconds: f64,
}

/// What a job found.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub(super) entries: Vec<Entry>,
    /// The threads that were there to do it.
    pub(super) threads: usize,
}
