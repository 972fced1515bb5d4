//! Statistics of the rate under fading: outage by sampling and by quadrature, the outage rate and
//! the ergodic rate. Rates are in nats and SNRs are linear.

pub mod exact;
mod importance;
mod ledger;
mod rate_statistics;
mod sampler;
mod study;
mod tally;

pub use ledger::{Ledger, Stopping};
pub use rate_statistics::{Precision, RateEstimate, ergodic_rate, outage_rate};
pub use sampler::Source;
pub use study::{Job, Method, Report, Study};
pub use tally::Estimate;

/// An operating point.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// The transmit SNR.
    pub snr: f64,
    /// The required rate.
    pub rate: f64,
}
