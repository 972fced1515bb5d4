//! A law without a closed form, as a table of both tails to a relative 1e-6.

mod chart;
mod side;

use std::f64::consts::LN_10;

use super::{Law, Tails};
use crate::error::{Result, invalid};
use crate::numeric::quadrature::integrate;
pub use chart::Chart;
pub use side::{Extent, Side};

/// What a law's values are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// No gain: they are taken as they are, and only their quantiles are of use.
    None,
    /// The power.
    Power,
    /// Its square root.
    Amplitude,
    /// The power in dB.
    Decibels,
}

pub struct Table {
    chart: Chart,
    /// The lower tail and the upper.
    sides: [Side; 2],
    unit: Unit,
    /// The value that gives a gain of 1.
    reference: f64,
}

impl Table {
    /// How far to tabulate the two tails of a law whose mean is known.
    pub const FLOORS: [f64; 2] = [1e-110, 1e-30];

    /// A law of the gain itself.
    pub fn new(chart: Chart, sides: [Side; 2]) -> Self {
        Self { chart, sides, unit: Unit::None, reference: 1.0 }
    }

    /// The law of the power, scaled to a mean of 1, if the values are in `unit`. The value that is
    /// `claimed` for the mean power is taken if the table bears it out.
    pub fn of_unit_mean(mut self, unit: Unit, claimed: Option<f64>) -> Result<Self> {
        if unit == Unit::None {
            return Ok(self);
        }
        (self.unit, self.reference) = (unit, self.chart.value(0.0));
        // By parts, since the tails are more accurate than their slopes. The gain in the middle is 1.
        let mut mean = 1.0;
        for (sign, side) in [-1.0, 1.0].into_iter().zip(&self.sides) {
            let share = |distance: f64| {
                let (tail, place) = (side.at(distance).0, sign * distance);
                let rise = self.gain(place)
                    * (self.chart.slope(place) / self.stretch(self.chart.value(place)));
                Ok(if tail > 0.0 && self.gain(place) > 0.0 { tail * rise } else { 0.0 })
            };
            mean += sign * (integrate(share, &side.breaks(), 1.0, 1e-10).unwrap_or(f64::NAN) - 1.0);
        }
        let beyond = self.sides[1].least() * self.gain(self.sides[1].reach());
        let is_bounded = self.gain(f64::INFINITY) < 1.001 * self.gain(self.sides[1].reach());
        if !(mean.is_finite() && (is_bounded || beyond < 1e-6 * mean)) {
            invalid!("its power has no finite mean, or a tail too heavy or too rough to find it");
        }
        let found = self.value(mean);
        self.reference =
            claimed.filter(|claimed| (claimed / found - 1.0).abs() < 1e-5).unwrap_or(found);
        Ok(self)
    }

    fn gain(&self, place: f64) -> f64 {
        let value = self.chart.value(place);
        match self.unit {
            Unit::None => value,
            Unit::Power => value / self.reference,
            Unit::Amplitude => (value / self.reference) * (value / self.reference),
            Unit::Decibels => libm::exp(0.1 * LN_10 * (value - self.reference)),
        }
    }

    /// A value's rise for each nat of gain.
    fn stretch(&self, value: f64) -> f64 {
        match self.unit {
            Unit::None | Unit::Power => value,
            Unit::Amplitude => 0.5 * value,
            Unit::Decibels => 10.0 / LN_10,
        }
    }

    fn value(&self, gain: f64) -> f64 {
        match self.unit {
            Unit::None | Unit::Power => self.reference * gain,
            Unit::Amplitude => self.reference * gain.sqrt(),
            Unit::Decibels => self.reference + 10.0 * libm::log10(gain),
        }
    }
}

impl Law for Table {
    fn at(&self, gain: f64) -> Tails {
        let value = self.value(gain);
        let place = self.chart.place(value);
        let (tail, density) = self.sides[usize::from(place > 0.0)].at(place.abs());
        let stretch = self.stretch(value);
        let log_density =
            if density > 0.0 { density * stretch / self.chart.slope(place) } else { 0.0 };
        Tails::from_smaller(tail, place <= 0.0, log_density)
    }

    fn support(&self) -> (f64, f64) {
        (self.gain(f64::NEG_INFINITY), self.gain(f64::INFINITY))
    }

    fn quantile(&self, odds: f64) -> Option<f64> {
        let (below, [lower, upper]) = (odds / (1.0 + odds), &self.sides);
        let is_low = odds < 1e9 && below <= lower.start();
        Some(self.gain(if is_low {
            -lower.distance(below)
        } else {
            upper.distance(1.0 / (1.0 + odds))
        }))
    }
}
