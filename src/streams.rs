//! Random streams that belong to blocks of draws, never to threads.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The draws in one block. Changing it changes every seeded result.
pub const BLOCK_DRAWS: usize = 1024;

/// The generator of every stream.
pub type Stream = Xoshiro256PlusPlus;

/// What a block of draws is for. Blocks of different purposes are independent.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// Draws that are returned or counted.
    Estimate,
    /// Draws that only shape a proposal.
    Pilot,
    /// A round of searches.
    Search,
    /// The seed of one outage point of a design's search.
    Design,
}

/// Names one of a block's streams.
#[derive(Clone, Copy)]
pub enum Lane {
    /// A link's power gain.
    Gain((usize, usize)),
    /// A link's phase.
    Phase((usize, usize)),
    /// A variable of a model, by number.
    Variable(usize),
    /// The choices of an algorithm, by number.
    Choices(usize),
}

/// The streams of one block. Each variable has its own, so its draws do not depend on which others
/// are drawn.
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
    /// ChaCha turns the coordinates into an independent seed; xoshiro then draws faster than it.
    pub fn get(&self, lane: Lane) -> Stream {
        let (kind, (high, low)) = match lane {
            Lane::Gain(link) => (0, link),
            Lane::Phase(link) => (1, link),
            Lane::Choices(number) => (2, (0, number)),
            Lane::Variable(number) => (3, (0, number)),
        };
        let lane = kind << 32 | (high as u64) << 16 | low as u64;
        let words = [self.seed, self.purpose as u64, self.block, lane].map(u64::to_le_bytes);
        let mut key = [0; 32];
        key.copy_from_slice(words.as_flattened());
        Stream::from_rng(&mut ChaCha8Rng::from_seed(key))
    }
}
