//! What the estimator knows of a problem.

use serde::{Deserialize, Serialize};

use super::Points;
use super::search::Shared;
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::Lane;

/// The end of a variable's range that usually lowers the outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tail {
    /// Small values.
    Lower,
    /// Large values.
    Upper,
    /// Neither. The variable is always drawn from its true law.
    Idle,
}

/// One variable, or two.
pub type Group = [Option<usize>; 2];

/// The variables, and what is known of them in advance.
#[derive(Clone, Default)]
pub struct Shape {
    /// Each variable's stream.
    pub lanes: Vec<Lane>,
    /// Each variable's tail, if failures are known to lie in no other. Else a survey finds out, and
    /// the searches try all tails.
    pub tails: Option<Vec<Tail>>,
    /// Whether a draw that fails still does with any variable lowered.
    pub monotone: bool,
    /// Whether an evaluation takes far longer than making and weighing its draw.
    pub costly: bool,
    /// A first guess at the structure: all variables, in groups that act together, the first of
    /// which acts on all others. A bad guess only costs draws.
    pub groups: Vec<Group>,
    /// Each variable's array in a model, counted from 1, or else 0.
    pub arrays: Vec<usize>,
    /// The powers of complex normal numbers. The next variable after each is its phase.
    pub powers: Vec<usize>,
    /// The last variable, if failure has a chance given the others. The outcome is then this uniform
    /// number over that chance, and the threshold is 1. Searches move it like any other. Proposals
    /// leave it out, and a counted draw is weighted by its chance instead.
    pub coin: Option<usize>,
}

impl Shape {
    /// Whether a variable is the phase of a complex normal number.
    pub fn is_phase(&self, variable: usize) -> bool {
        self.powers.contains(&variable.wrapping_sub(1))
    }

    /// Multiplies the weights of draws by their chances of failure, if it has a coin.
    pub fn weigh_by_chance(
        &self,
        points: &Points,
        outcomes: impl Iterator<Item = f64>,
        weights: &mut [f64],
    ) {
        let coins = self.coin.map_or(&[][..], |coin| points.row(coin));
        for ((weight, odds), outcome) in weights.iter_mut().zip(coins).zip(outcomes) {
            *weight *= (odds / (1.0 + odds) / outcome).min(1.0);
        }
    }

    /// A variable of a model's array that a function takes, and of which none is `seen` to matter.
    pub fn masked(&self, seen: impl Fn(usize) -> bool) -> Option<usize> {
        let all = 0..self.arrays.len();
        let is_seen =
            |v: usize| all.clone().any(|other| self.arrays[other] == self.arrays[v] && seen(other));
        let is_first =
            |&v: &usize| self.arrays[v] > 0 && !self.arrays[..v].contains(&self.arrays[v]);
        all.clone().filter(is_first).find(|&v| !self.is_phase(v) && !is_seen(v))
    }
}

/// Odds that stand for a value far above all of a variable's own, if its law has no upper end.
pub const BEYOND: f64 = 1e300;

/// A function of an SNR and of independent uniform variables, which fails where its outcome is below
/// a threshold.
pub trait Event {
    /// The variables.
    fn shape(&self) -> &Shape;

    /// Outcomes below this fail.
    fn threshold(&self) -> f64;

    /// The SNR of the event itself. Where the tails are known, no other is explored.
    fn snr(&self) -> f64;

    /// Where it keeps the searches that it shares with the same event at other SNRs.
    fn shared(&self) -> Shared;

    /// Writes the outcomes of draws that count, and returns how many are not certified. Where the
    /// tails are known, any number on the right side of the threshold will do.
    fn evaluate(&mut self, points: &Points, outcomes: &mut [f64], watch: &Watch) -> Result<u64>;

    /// The outcomes of draws that may be absurdly unlikely. A draw without one fails, which leads
    /// the counted draws there if it matters.
    fn explore(&mut self, points: &Points, snr: f64, watch: &Watch) -> Result<Vec<f64>>;
}
