//! Importance sampling that knows nothing of the protocol or the fading law.
//!
//! It works on the links' quantiles, which are uniform under every law. [`probe`] finds the ways in
//! which a protocol fails, [`fit`] shapes a mixture over them to pilot draws, and the estimate then
//! draws from that fixed [`Proposal`].

mod fit;
mod layout;
mod pilot;
mod probe;
mod proposal;

pub use layout::{Layout, Quantiles};
pub use pilot::{Plan, plan};
pub use proposal::{DEFENSIVE_SHARE, Proposal};
