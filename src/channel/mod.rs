//! Networks, fading laws, and the blocks of draws that protocols read.

mod block;
mod draws;
mod fading;
mod network;
mod quantile;
mod variables;

pub use block::{Block, Channel, MAX_NODES, MAX_SNR, MIN_SNR, Reach};
pub use draws::Draws;
pub use fading::Law;
pub use network::Network;
pub use quantile::Fading;
pub use variables::Variables;
