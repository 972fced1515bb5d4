//! Where to put relays and power, for the least outage.
//!
//! Both act through the mean gains. The draws of one outage point give a smooth [`Surrogate`] of
//! `ln P` nearby, argmin minimises that within a trust region, and the next point is drawn there.
//! The problem is not convex, so there are several starts. All are improved with rough estimates, and
//! only the best go on to a greater effort.

mod descent;
mod placement;
mod powers;
mod slopes;
mod step;
mod surrogate;

use crate::channel::Network;
use crate::error::{Result, invalid};
use crate::outage::{Condition, Rule};
use crate::parallel::{Watch, Workers};
use descent::{Candidate, Effort};
pub use placement::Placement;
pub use powers::Powers;

const EFFORTS: [Effort; 3] = [
    Effort { hits: 800.0, enough: 0.1, reach: 0.25, radius: 2.0, survivors: 2 },
    Effort { hits: 3000.0, enough: 0.02, reach: 0.08, radius: 1.0, survivors: 1 },
    Effort { hits: 12_000.0, enough: 0.003, reach: 0.02, radius: 1.0, survivors: 1 },
];
/// A start drops out if its `ln P` trails the best by this many times the gain that is enough.
const TRAILING: f64 = 4.0;

type Link = (usize, usize);

/// The designs that may be chosen, as vectors.
pub trait Space: Sync {
    /// Feasible designs. The first is the caller's own, or the nearest to it.
    fn starts(&self) -> Result<Vec<Vec<f64>>>;

    /// A change of a coordinate that matters.
    fn scale(&self) -> f64;

    /// What moves a link, if anything does. Links of one mover move alike.
    fn mover(&self, link: Link) -> Option<usize>;

    /// The logarithm of a link's mean gain over that in the caller's network.
    fn log_gain(&self, design: &[f64], link: Link) -> f64;

    /// Adds `factor` times the gradient of [`Self::log_gain`].
    fn add_gradient(&self, design: &[f64], link: Link, factor: f64, gradient: &mut [f64]);

    /// The sum of the squared violations of the limits, times `stiffness`. Adds its gradient.
    fn penalty(&self, design: &[f64], stiffness: f64, gradient: &mut [f64]) -> f64;

    /// A feasible design near this one, if it finds one.
    fn repaired(&self, design: Vec<f64>) -> Option<Vec<f64>>;
}

/// An outage to lower.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// The caller's network.
    pub network: &'a Network,
    /// The protocol.
    pub rule: Rule<'a>,
    /// The operating point.
    pub condition: Condition,
    /// What may change.
    pub space: &'a dyn Space,
    /// The seed from which each point's own is drawn.
    pub seed: u64,
}

/// The best design found, and whether no step from it promises a gain that matters.
pub fn optimise(problem: Problem, workers: Workers) -> Result<(Vec<f64>, bool)> {
    let starts = problem.space.starts()?.into_iter().enumerate();
    let mut field: Vec<_> = starts.map(|(number, design)| Candidate::new(number, design)).collect();
    let threads = if problem.rule.facts().thread_safe { workers.threads } else { 1 };
    for (number, effort) in EFFORTS.iter().enumerate() {
        let poll = |share| (workers.poll)((number as f64 + share) / EFFORTS.len() as f64);
        let each = threads.div_ceil(field.len());
        let descend = |(): &mut (), candidate: &Candidate, watch: &Watch| {
            candidate.descend(problem, effort, each, watch)
        };
        field = Workers { threads, poll: &poll }.map(&field, || (), descend)?;
        poll(1.0)?;
        if number == 0 && field.iter().all(|candidate| candidate.log_outage == 0.0) {
            invalid!(
                "the outage is 1 at every design that was tried, which shows no way to a better one; \
                 raise snr_db, lower rate, or start from a design that sometimes succeeds"
            );
        }
        // Where designs are as good as can be told, the one from the caller's start is kept.
        let merit = |candidate: &Candidate| {
            candidate.log_outage - 0.5 * effort.enough * f64::from(candidate.start == 0)
        };
        field.sort_by(|a, b| merit(a).total_cmp(&merit(b)));
        let limit = field[0].log_outage + TRAILING * effort.enough;
        field.truncate(effort.survivors);
        field.retain(|candidate| candidate.log_outage <= limit);
        if limit == f64::NEG_INFINITY {
            break;
        }
    }
    let best = field.swap_remove(0);
    Ok((best.design, best.is_settled))
}
