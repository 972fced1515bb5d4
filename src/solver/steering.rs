//! Which prices the loop tries next, and what it does when rounding stalls it.

use super::Prices;
use super::simplex::{Simplex, Tolls};

/// Newton's method first runs at this relative gap, and again each time that the gap halves.
const FIRST_NEWTON_GAP: f64 = 0.1;
/// The best prices weigh the number of rows in the next ones, and the duals weigh this.
const WEIGHT_OF_DUALS: usize = 4;
/// In a sound basis, the rates by the amounts and by the duals agree to this.
const SOUND_MISMATCH: f64 = 1e-9;
/// Pivots that leave the gap above this share of its last value, for so many rounds for each
/// row, are going round in a cycle.
const PROGRESS: f64 = 0.999;
const IDLE_ROUNDS: usize = 8;
const STALLS_BEFORE_RESTART: u32 = 3;
/// The tolls of the start and of successive restarts, in a cycle. A stalled mix tends to throw away
/// huge flows, or to send them to and fro between tied relays, which drowns the rate in rounding
/// errors. Heavy tolls end that but move the optimum, so lighter ones follow.
pub const TOLLS: [Tolls; 5] = [
    Tolls { waste: 1e-13, traffic: 0.0 },
    Tolls { waste: 1e-5, traffic: 0.0 },
    Tolls { waste: 1e-5, traffic: 1e-11 },
    Tolls { waste: 1e-2, traffic: 1e-7 },
    Tolls { waste: 1e-9, traffic: 1e-12 },
];
const MAX_STALLS: u32 = 100;

/// The state of one search.
pub struct Steering<const M: usize> {
    size: usize,
    /// The prices to try.
    pub wanted: [f64; M],
    /// Whether `wanted` are the simplex's own duals.
    at_duals: bool,
    newton_gap: f64,
    stalls: u32,
    /// The gap at the last progress, and the rounds since.
    progress: (f64, usize),
}

impl<const M: usize> Steering<M> {
    /// Starts from the prices `wanted`, of which `size` are in use.
    #[inline(always)]
    pub fn new(size: usize, wanted: [f64; M]) -> Self {
        Self {
            size,
            wanted,
            at_duals: false,
            newton_gap: FIRST_NEWTON_GAP,
            stalls: 0,
            progress: (f64::INFINITY, 0),
        }
    }

    /// The duals swing widely, so this stays near the `best` prices while those improve the mix.
    #[inline(always)]
    pub fn follow_duals(&mut self, simplex: &Simplex<M>, best: &Prices<M>, improved: bool) {
        self.at_duals = !improved;
        let pull =
            if improved { self.size as f64 / (self.size + WEIGHT_OF_DUALS) as f64 } else { 0.0 };
        let scale = (1.0 - pull) / simplex.time();
        self.wanted = std::array::from_fn(|i| pull * best.of[i] + scale * simplex.duals[i]);
    }

    /// Whether the gap has narrowed enough since the last time that this said so.
    #[inline(always)]
    pub fn is_due_for_newton(&mut self, mixed_rate: f64, upper: f64) -> bool {
        let gap = (upper - mixed_rate) / upper;
        let due = gap < self.newton_gap;
        if due {
            self.newton_gap = 0.5 * gap;
        }
        due
    }

    /// In exact arithmetic the mix matches its duals, those yield a useful column, and the `gap`
    /// between the bounds narrows.
    #[inline(always)]
    pub fn is_stalled(
        &mut self,
        simplex: &Simplex<M>,
        mixed_rate: f64,
        improved: bool,
        gap: f64,
    ) -> bool {
        let (last_gap, idle) = self.progress;
        self.progress = if gap < PROGRESS * last_gap { (gap, 0) } else { (last_gap, idle + 1) };
        let sound = (mixed_rate * simplex.time() - 1.0).abs() < SOUND_MISMATCH;
        !sound || (self.at_duals && !improved) || self.progress.1 > IDLE_ROUNDS * self.size
    }

    /// Counts a stall, now and then rebuilds the basis, and returns whether to go on.
    #[inline(always)]
    pub fn recover(&mut self, simplex: &mut Simplex<M>) -> bool {
        self.stalls += 1;
        if self.stalls.is_multiple_of(STALLS_BEFORE_RESTART) {
            let restarts = (self.stalls / STALLS_BEFORE_RESTART) as usize;
            simplex.restart(TOLLS[restarts % TOLLS.len()]);
            simplex.optimise();
            self.progress.1 = 0;
        }
        self.stalls <= MAX_STALLS
    }
}
