//! The probability of a rare event, given only uniform variables and a function of them.
//!
//! [`search`] finds draws that fail. A [`Proposal`] is fitted to them, and an [`Audit`] weighs the
//! draws of fresh searches by it. [`plan`] repeats those steps until the audit passes, and a
//! [`Sampler`] then makes the draws that are counted.

mod audit;
mod autoregressive;
mod event;
mod normal;
mod plan;
mod planner;
mod points;
mod pool;
mod proposal;
mod sampler;
pub mod search;
mod settings;
mod splitting;
mod tally;
#[cfg(test)]
mod tests;
pub mod tilted;

pub use audit::Audit;
pub use event::{BEYOND, Event, Group, Shape, Tail};
pub use plan::{Plan, Scheme};
pub use planner::plan;
pub use points::Points;
pub use proposal::{DEFENSIVE_SHARE, Density, Proposal};
pub use sampler::{Drawing, Hit, Sampler};
pub use splitting::Splitting;
pub use tally::{Estimate, Scale, Tally, Weights};

pub use crate::numeric::normal::Z_95;
