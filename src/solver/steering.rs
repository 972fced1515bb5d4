//! Which prices the loop tries next, and what it does when rounding stalls it.

use super::simplex::{Simplex, Tolls};
use super::{Links, Prices};
use crate::numeric::{rough_ln, smaller};

/// Newton's method first runs at this relative gap, and again each time that the gap halves.
const FIRST_NEWTON_GAP: f64 = 0.1;
/// The best prices weigh `N - 1` in the next ones, and the duals weigh this.
const WEIGHT_OF_DUALS: usize = 4;
/// In a sound basis, the rates by the amounts and by the duals agree to this.
const SOUND_MISMATCH: f64 = 1e-9;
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
    wanted: [f64; M],
    /// Whether `wanted` are the simplex's own duals.
    at_duals: bool,
    newton_gap: f64,
    stalls: u32,
}

impl<const M: usize> Steering<M> {
    /// Prices each relay roughly as if it were the only one.
    #[inline(always)]
    pub fn new(links: &Links<M>) -> Self {
        let rough = |snr: f64| rough_ln(1.0 + snr);
        let direct = rough(links.snr[0][0]);
        let wanted = std::array::from_fn(
            #[inline(always)]
            |relay| {
                let heard = rough(links.snr[0][relay]);
                let forwarded = rough(links.snr[0][0] + links.snr[relay][0]) - direct;
                smaller(1.0 - (heard - direct) / (heard + forwarded), 1.0)
            },
        );
        Self { size: links.size, wanted, at_duals: false, newton_gap: FIRST_NEWTON_GAP, stalls: 0 }
    }

    /// The prices to try.
    #[inline(always)]
    pub fn prices(&self) -> Prices<M> {
        let mut prices = Prices::default();
        prices.set(&self.wanted, self.size);
        prices
    }

    /// The duals swing widely, so this stays near the `best` prices while those improve the mix.
    #[inline(always)]
    pub fn follow_duals(&mut self, simplex: &Simplex<M>, best: &Prices<M>, improved: bool) {
        self.at_duals = !improved;
        let pull =
            if improved { self.size as f64 / (self.size + WEIGHT_OF_DUALS) as f64 } else { 0.0 };
        let scale = (1.0 - pull) / simplex.duals[0];
        self.wanted = std::array::from_fn(|i| pull * best.of[i] + scale * simplex.duals[i]);
    }

    #[inline(always)]
    pub fn jump_to(&mut self, prices: [f64; M]) {
        self.wanted = prices;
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

    /// In exact arithmetic the mix matches its duals, and those yield a useful column.
    #[inline(always)]
    pub fn is_stalled(&self, simplex: &Simplex<M>, mixed_rate: f64, improved: bool) -> bool {
        let sound = (mixed_rate * simplex.duals[0] - 1.0).abs() < SOUND_MISMATCH;
        !sound || (self.at_duals && !improved)
    }

    /// Counts a stall, now and then rebuilds the basis, and returns whether to go on.
    #[inline(always)]
    pub fn recover(&mut self, simplex: &mut Simplex<M>, slow_rate: f64) -> bool {
        self.stalls += 1;
        if self.stalls.is_multiple_of(STALLS_BEFORE_RESTART) {
            let restarts = (self.stalls / STALLS_BEFORE_RESTART) as usize;
            simplex.restart(slow_rate, TOLLS[restarts % TOLLS.len()]);
            simplex.optimise();
        }
        self.stalls <= MAX_STALLS
    }
}
