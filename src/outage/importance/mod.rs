//! Importance sampling that knows nothing of the protocol or the fading law.
//!
//! It works on the links' quantiles, which are uniform under every law. [`probe`] finds the ways in
//! which a protocol fails, [`outline`] makes a mixture of them, [`fit`] shapes it to pilot draws, and the estimate then
//! draws from that fixed [`Proposal`].

mod cuts;
mod fit;
mod layout;
mod outline;
mod pilot;
mod probe;
mod proposal;

pub use layout::{Layout, Quantiles};
pub use pilot::{Plan, plan};
pub use proposal::{DEFENSIVE_SHARE, Proposal};
