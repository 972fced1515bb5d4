//! Functions that fall like `exp(-x^2)`, tabulated to a relative 1e-12 however small they become.
//!
//! Such a function is `exp(-x^2)` times a factor that changes slowly. The table holds a polynomial
//! of that factor for each short span of `x`, so its cost does not depend on the function.

use std::array::from_fn;
use std::f64::consts::PI;

use super::simd::vectorized;
use super::{exp, smaller};
use crate::error::Result;

/// Beyond this `x^2` a function counts as 0. It is below 1e-304 there.
const LAST_SQUARE: f64 = 700.0;
/// The spans are those of `x + OFFSET`, and so do not shrink without end towards 0.
const OFFSET: f64 = 1.0 / 16.0;
/// The bits of `x + OFFSET` below those that name its span, of which each octave has sixteen.
const SHIFT: u32 = 48;
const FIRST: u64 = OFFSET.to_bits() >> SHIFT;
/// These reach from 0 to past the root of [`LAST_SQUARE`].
const SPANS: usize = 139;
const TERMS: usize = 8;
/// So many values go through each of the passes at a time.
const CHUNK: usize = 256;

/// A function of `x^2`.
pub struct GaussianTail(Vec<[f64; TERMS]>);

impl GaussianTail {
    /// The function `exp(-x^2) factor(x)`.
    pub fn new(factor: impl Fn(f64) -> Result<f64>) -> Result<Self> {
        let span = |span: u64| {
            let [from, to] = [0, 1].map(|end| f64::from_bits((FIRST + span + end) << SHIFT));
            polynomial(|share| factor(from - OFFSET + (to - from) * share))
        };
        Ok(Self((0..SPANS as u64).map(span).collect::<Result<_>>()?))
    }

    /// Replaces each value by the function at `x^2 = scale * value`, which may be infinite.
    pub fn apply(&self, scale: f64, values: &mut [f64]) {
        let mut places = [0.0; CHUNK];
        for values in values.chunks_mut(CHUNK) {
            vectorized!(for (value, place) in values.iter_mut().zip(&mut places) {
                let square = smaller(scale * *value, LAST_SQUARE);
                *place = square.sqrt() + OFFSET;
                *value = exp(-square) * f64::from(square < LAST_SQUARE);
            });
            for (value, place) in values.iter_mut().zip(&places) {
                let [a, b, c, d, e, f, g, h] =
                    self.0[((place.to_bits() >> SHIFT) - FIRST) as usize];
                let rest = place.to_bits() << (64 - SHIFT) >> 12;
                let t = f64::from_bits(rest | 1f64.to_bits()) - 1.0;
                let u = t * t;
                *value *= (a + u * (c + u * (e + u * g))) + t * (b + u * (d + u * (f + u * h)));
            }
        }
    }
}

/// The coefficients of the polynomial through a function's values at Chebyshev's points from 0 to 1.
fn polynomial(function: impl Fn(f64) -> Result<f64>) -> Result<[f64; TERMS]> {
    let nodes: [f64; TERMS] =
        from_fn(|node| 0.5 - 0.5 * libm::cos(PI * node as f64 / (TERMS - 1) as f64));
    let mut terms = nodes;
    for term in &mut terms {
        *term = function(*term)?;
    }
    // Newton's divided differences, and then his form multiplied out.
    for order in 1..TERMS {
        for node in (order..TERMS).rev() {
            terms[node] = (terms[node] - terms[node - 1]) / (nodes[node] - nodes[node - order]);
        }
    }
    for node in (0..TERMS - 1).rev() {
        for order in node..TERMS - 1 {
            terms[order] -= nodes[node] * terms[order + 1];
        }
    }
    Ok(terms)
}

/// `exp(x^2) erfc(x)`, for `x >= 0`.
pub fn scaled_erfc(x: f64) -> f64 {
    if x < 10.0 {
        return libm::exp(x * x) * libm::erfc(x);
    }
    let step = |sum: f64, order: u32| 1.0 - sum * (f64::from(order) - 0.5) / (x * x);
    (1..=14).rev().fold(1.0, step) / (x * PI.sqrt())
}
