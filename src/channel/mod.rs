//! Networks, fading laws, and the blocks of draws that protocols read.

mod block;
mod draws;
mod fading;
pub mod laws;
mod network;
mod scores;
mod variables;

pub use block::{Block, Channel, MAX_NODES, MAX_SNR, MIN_SNR, Reach, in_range};
pub use draws::Draws;
pub use fading::Fading;
pub use network::Network;
pub use variables::Variables;
