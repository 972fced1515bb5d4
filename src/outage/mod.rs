//! Statistics of the rate under fading: outage by sampling and by quadrature, its slopes, the SNR
//! and the rate at which it has a given value, and the ergodic rate. Rates are in nats and SNRs are linear.

mod correlation;
mod event;
pub mod exact;
mod job;
mod ledger;
mod point;
mod rate_statistics;
mod sensitivity;
mod snr;
mod source;
mod study;
mod version_1;
mod version_2;

pub use job::{Job, Report};
pub use ledger::Ledger;
pub use point::{Stopping, Summary};
pub use rate_statistics::{Precision, RateEstimate, ergodic_rate, outage_rate};
pub use sensitivity::{Evidence, Question, Sensitivity, Slope, Survey, sensitivity};
pub use snr::{Aim, SnrEstimate, outage_snr};
pub use source::{Input, Rule, Source};
pub use study::{Method, Study};

/// An operating point.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// The transmit SNR.
    pub snr: f64,
    /// The required rate.
    pub rate: f64,
}
