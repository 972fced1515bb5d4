//! Certified rates and outage probabilities of half-duplex wireless relay networks.
//!
//! This crate is the core of the Python package `relayflow`, whose interface is the stable one.
//! Imports run one way: `python` to [`outage`] and [`rates`], to [`protocols`], to `solver`, to
//! [`channel`], to `numeric`.

pub mod channel;
pub mod error;
mod numeric;
pub mod outage;
pub mod parallel;
pub mod protocols;
#[cfg(feature = "python")]
mod python;
pub mod rates;
mod solver;

pub use numeric::simd;
