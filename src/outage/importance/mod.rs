//! Importance sampling that knows nothing of the protocol or the fading law.
//!
//! It works on levels, which are unit exponentials under every law. [`probe`] finds the ways in
//! which a protocol fails, [`fit`] shapes a mixture over them to pilot draws, and the estimate then
//! draws from that fixed [`Proposal`].

mod fit;
mod levels;
mod pilot;
mod probe;
mod proposal;

pub use levels::{Layout, Levels};
pub use pilot::{Plan, plan};
pub use proposal::{DEFENSIVE_SHARE, Proposal};
