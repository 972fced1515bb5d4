//! Random streams that belong to blocks of draws, never to threads.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The draws in one block. Changing it changes every seeded result.
pub const BLOCK_DRAWS: usize = 1024;

/// What a block of draws is for. Blocks of different purposes are independent.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// Draws that are returned or counted.
    Estimate,
    /// Draws that only shape a proposal.
    Pilot,
}

/// The streams of one block. Each link has its own, so a link's draws do not depend on which other
/// links a protocol reads.
#[derive(Clone, Copy)]
pub struct Streams {
    /// The user's seed.
    pub seed: u64,
    /// What the block is for.
    pub purpose: Purpose,
    /// The block's number.
    pub block: u64,
}

impl Streams {
    /// The stream of a link's power gain.
    pub fn gain(&self, link: (usize, usize)) -> Xoshiro256PlusPlus {
        self.stream(0, link)
    }

    /// The stream of a link's phase.
    pub fn phase(&self, link: (usize, usize)) -> Xoshiro256PlusPlus {
        self.stream(1, link)
    }

    /// The stream that picks the parts of a mixture.
    pub fn choices(&self) -> Xoshiro256PlusPlus {
        self.stream(2, (0, 0))
    }

    /// ChaCha turns the coordinates into an independent seed; xoshiro then draws faster than it.
    fn stream(&self, kind: u64, (from, to): (usize, usize)) -> Xoshiro256PlusPlus {
        let lane = kind << 32 | (from as u64) << 16 | to as u64;
        let words = [self.seed, self.purpose as u64, self.block, lane].map(u64::to_le_bytes);
        let mut key = [0; 32];
        key.copy_from_slice(words.as_flattened());
        Xoshiro256PlusPlus::from_rng(&mut ChaCha8Rng::from_seed(key))
    }
}
