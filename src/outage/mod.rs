//! Statistics of the rate under fading: outage by sampling and by quadrature, its slopes, the SNR
//! and the rate at which it has a given value, and the ergodic rate. Rates are in nats and SNRs are linear.

mod correlation;
mod event;
pub mod exact;
mod goal;
mod job;
mod ledger;
mod point;
mod row;
mod snr;
mod source;
mod statistics;
mod study;
mod summary;
mod version_1;
mod version_2;

use serde::{Deserialize, Serialize};

pub use goal::{Goal, Method};
pub use job::{Job, Report};
pub use ledger::Ledger;
pub use source::{Input, Rule, Source};
pub use statistics::Statistic;
pub use statistics::slopes::{Evidence, Inquiry, Question};
pub use study::{Curve, Study};
pub use summary::{Slope, Stopping, Summary};

/// An operating point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Condition {
    /// The transmit SNR.
    pub snr: f64,
    /// The required rate.
    pub rate: f64,
}
