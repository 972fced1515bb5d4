//! The exact error probabilities of PSK and square QAM with Gray labels.
//!
//! Each is a sum over the decision boundaries: the probability that noise carries a symbol past a
//! boundary, times the errors that this adds. With `x^2` the SNR times the squared distance to the
//! nearest boundary, the sum falls like `exp(-x^2)`. It is tabulated on first use.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

use crate::error::{Result, invalid};
use crate::numeric::gaussian_tail::{GaussianTail, scaled_erfc};
use crate::numeric::quadrature::integrate;

static MODULATIONS: [Modulation; 7] = [
    Modulation::new("bpsk", Shape::Circle(2)),
    Modulation::new("qpsk", Shape::Square(2)),
    Modulation::new("8psk", Shape::Circle(8)),
    Modulation::new("16psk", Shape::Circle(16)),
    Modulation::new("16qam", Shape::Square(4)),
    Modulation::new("64qam", Shape::Square(8)),
    Modulation::new("256qam", Shape::Square(16)),
];

/// What an error probability counts.
#[derive(Clone, Copy)]
pub enum Counted {
    /// Wrong bits, as a share of all bits.
    Bits,
    /// Wrong symbols.
    Symbols,
}

#[derive(Clone, Copy)]
enum Shape {
    /// PSK with this many points.
    Circle(u32),
    /// QAM with this many levels on each axis.
    Square(u32),
}

/// A constellation of unit mean power.
pub struct Modulation {
    name: &'static str,
    shape: Shape,
    tables: [OnceLock<GaussianTail>; 2],
}

impl Modulation {
    const fn new(name: &'static str, shape: Shape) -> Self {
        Self { name, shape, tables: [OnceLock::new(), OnceLock::new()] }
    }

    /// The modulation of this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let Some(found) = MODULATIONS.iter().find(|each| each.name == name) else {
            let names = MODULATIONS.each_ref().map(|each| each.name).join(", ");
            invalid!("modulation is '{name}', which is not known; choose from {names}");
        };
        Ok(found)
    }

    /// Replaces each SNR of a symbol, from 0 to infinity, by its error probability.
    pub fn errors(&self, counted: Counted, snrs: &mut [f64]) -> Result<()> {
        let cell = &self.tables[counted as usize];
        let table = match cell.get() {
            Some(table) => table,
            None => {
                let table = GaussianTail::new(|x| match self.shape {
                    Shape::Circle(points) => on_circle(points, counted, x),
                    Shape::Square(levels) => Ok(on_square(levels, counted, x)),
                })?;
                cell.get_or_init(|| table)
            }
        };
        let squared_distance = match self.shape {
            Shape::Circle(points) => libm::sin(PI / f64::from(points)).powi(2),
            Shape::Square(levels) => 1.5 / f64::from(levels * levels - 1),
        };
        table.apply(squared_distance, snrs);
        Ok(())
    }
}

/// The bits in which the Gray labels of two places differ.
fn wrong_bits(sent: u32, decided: u32) -> f64 {
    f64::from(((sent ^ sent >> 1) ^ (decided ^ decided >> 1)).count_ones())
}

/// `exp(x^2) erfc(y)`, for `y >= x`.
fn erfc_over_nearest(y: f64, x: f64) -> f64 {
    scaled_erfc(y) * libm::exp((x - y) * (x + y))
}

/// The error probability of QAM, times `exp(x^2)`. Its two axes err independently.
fn on_square(levels: u32, counted: Counted, x: f64) -> f64 {
    if let Counted::Symbols = counted {
        let one_axis = (1.0 - 1.0 / f64::from(levels)) * scaled_erfc(x);
        return one_axis * (2.0 - one_axis * libm::exp(-x * x));
    }
    // Errors upwards stand for those downwards too, which cancels the half in `Q = erfc / 2`.
    let past_boundary = |step: u32| {
        let added = |sent| wrong_bits(sent, sent + step) - wrong_bits(sent, sent + step - 1);
        (0..levels - step).map(added).sum::<f64>()
            * erfc_over_nearest(f64::from(2 * step - 1) * x, x)
    };
    (1..levels).map(past_boundary).sum::<f64>() / f64::from(levels * levels.ilog2())
}

/// The error probability of PSK, times `exp(x^2)`.
fn on_circle(points: u32, counted: Counted, x: f64) -> Result<f64> {
    let nearest = PI / f64::from(points);
    // Craig's integral for a phase error beyond `angle`. Its first quarter turn is `erfc / 2`.
    let beyond = |angle: f64| -> Result<f64> {
        let y = x * (libm::sin(angle) / libm::sin(nearest));
        let integrand =
            |turn: f64| Ok(libm::exp((x - y) * (x + y) - (y * libm::tan(turn)).powi(2)));
        let (quarter, rest) = (0.5 * erfc_over_nearest(y, x), FRAC_PI_2 - angle);
        // The rule is far more accurate than its own estimate of the error.
        let integral = integrate(integrand, &[0.0, rest.abs()], 0.0, 1e-10)?;
        Ok(quarter + integral.copysign(rest) / PI)
    };
    if let Counted::Symbols = counted {
        return beyond(nearest);
    }
    let wrong =
        |step| (0..points).map(|sent| wrong_bits(sent, (sent + step) % points)).sum::<f64>();
    let past_boundary = |step: u32| {
        Ok((wrong(step) - wrong(step - 1)) * beyond(f64::from(2 * step - 1) * nearest)?)
    };
    Ok((1..=points / 2).map(past_boundary).sum::<Result<f64>>()?
        / f64::from(points * points.ilog2()))
}
