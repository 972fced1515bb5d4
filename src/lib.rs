//! Certified rates and outage probabilities of half-duplex wireless relay networks.
//!
//! This crate is the core of the Python package `relayflow`, whose interface is the stable one.
//! Imports run one way: `python` to [`design`], to [`outage`] and [`rates`], to [`protocols`], to `solver`, to
//! [`channel`], to `numeric`. Of those, the estimator [`rare`] needs `numeric` alone, and so does [`decoding`].

pub mod channel;
pub mod decoding;
pub mod design;
pub mod error;
mod numeric;
pub mod outage;
pub mod parallel;
pub mod protocols;
#[cfg(feature = "python")]
mod python;
pub mod rare;
pub mod rates;
mod solver;
pub mod streams;

pub use numeric::simd;
