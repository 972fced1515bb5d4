//! The probability that a receiver decides wrongly, at a known SNR in white Gaussian noise.

mod block;
mod modulation;

pub use block::block_errors;
pub use modulation::{Counted, Modulation};
