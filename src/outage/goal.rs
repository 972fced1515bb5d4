//! What a curve's points are to find, and how.

use super::statistics::Statistic;
use super::summary::Stopping;

/// How to draw channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// From the true law, given a direct link weak enough for outage.
    MonteCarlo,
    /// From a fitted proposal.
    Importance,
    /// By whichever of the two is cheaper at each point.
    Auto,
}

/// What is sought at each of a curve's conditions.
#[derive(Clone)]
pub struct Goal {
    /// The statistic of a point.
    pub statistic: Statistic,
    /// If the SNR is sought at which the outage is this. The condition's SNR is then where the
    /// search starts, and the tolerance is in dB.
    pub crossing: Option<f64>,
    /// When a point has enough draws.
    pub stopping: Stopping,
    /// The seed of every stream.
    pub seed: u64,
    /// How to draw channels.
    pub method: Method,
}
