//! A law on a finite list of values. A link without fading has the one value 1.

use super::{Law, Tails};
use crate::error::{Result, invalid};

/// A gain this near to a value, relative to it, may be equal but for rounding.
const TIE: f64 = 1e-9;

/// Values with their probabilities. Quantiles follow the list, whose values need not rise.
pub struct Discrete {
    values: Vec<f64>,
    masses: Vec<f64>,
    /// The odds at which each value but the last gives way to the next.
    steps: Vec<f64>,
    support: (f64, f64),
}

impl Discrete {
    /// The law of `values` with these positive `masses`, which add up to 1.
    pub fn new(values: Vec<f64>, masses: Vec<f64>) -> Result<Self> {
        if values.is_empty() || values.len() != masses.len() {
            invalid!("give some values, and a probability for each");
        }
        // Each tail is summed from its own end, so both keep their relative accuracy.
        let (mut steps, mut below, mut above) = (vec![0.0; masses.len() - 1], 0.0, 0.0);
        for (step, mass) in steps.iter_mut().zip(&masses) {
            below += mass;
            *step = below;
        }
        for (step, mass) in steps.iter_mut().zip(&masses[1..]).rev() {
            above += mass;
            *step /= above;
        }
        let widen = |(least, most): (f64, f64), &value: &f64| (least.min(value), most.max(value));
        let support = values.iter().fold((values[0], values[0]), widen);
        Ok(Self { values, masses, steps, support })
    }
}

impl Law for Discrete {
    /// A tie counts as below. Draws that are conditioned on a weak link then include the tie, and
    /// the protocol's own rate decides it.
    fn at(&self, gain: f64) -> Tails {
        let mut sides = [0.0; 2];
        for (&value, mass) in self.values.iter().zip(&self.masses) {
            sides[usize::from(value > gain * (1.0 + TIE))] += mass;
        }
        Tails { below: sides[0], above: sides[1], log_density: 0.0 }
    }

    fn quantile(&self, odds: f64) -> Option<f64> {
        Some(self.values[self.steps.partition_point(|&step| step <= odds)])
    }

    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn is_discrete(&self) -> bool {
        true
    }
}
