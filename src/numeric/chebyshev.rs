//! Chebyshev series of a fixed degree on an interval.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

const DEGREE: usize = 16;

/// A function's values at the nodes of a series.
pub type Values = [f64; DEGREE + 1];

/// `cos(pi steps / DEGREE)`.
fn cosine(steps: usize) -> f64 {
    static COSINES: LazyLock<[f64; 2 * DEGREE]> =
        LazyLock::new(|| from_fn(|steps| libm::cos(PI * steps as f64 / DEGREE as f64)));
    COSINES[steps % (2 * DEGREE)]
}

/// A polynomial from `from` to `to`, which is constant outside.
#[derive(Clone)]
pub struct Series {
    pub from: f64,
    pub to: f64,
    /// One more than the degree needs, for an integral.
    terms: [f64; DEGREE + 2],
}

impl Series {
    /// The places to interpolate at, from `to` down to `from`. They include both ends, so no rise of
    /// the function goes unseen.
    pub fn nodes(from: f64, to: f64) -> Values {
        from_fn(|node| from + 0.5 * (to - from) * (1.0 + cosine(node)))
    }

    pub fn through(from: f64, to: f64, values: &Values) -> Self {
        let weight = |index: usize| match index {
            0 | DEGREE => 0.5,
            _ => f64::from(index < DEGREE),
        };
        let terms = from_fn(|order| {
            let parts = (0..=DEGREE).map(|node| weight(node) * values[node] * cosine(order * node));
            weight(order) * parts.sum::<f64>() * 2.0 / DEGREE as f64
        });
        Self { from, to, terms }
    }

    /// An estimate of the error of interpolation. NaN if a value was not finite.
    pub fn error(&self) -> f64 {
        self.terms[DEGREE - 3..].iter().map(|term| term.abs()).sum()
    }

    /// Clenshaw's recurrence.
    pub fn at(&self, place: f64) -> f64 {
        let x = (2.0 * (place - self.from) / (self.to - self.from) - 1.0).clamp(-1.0, 1.0);
        let step = |(near, far): (f64, f64), term: &f64| (term - far + 2.0 * x * near, near);
        let (near, far) = self.terms[1..].iter().rev().fold((0.0, 0.0), step);
        self.terms[0] + x * near - far
    }

    pub fn derivative(&self) -> Self {
        let mut terms = [0.0; DEGREE + 4];
        for order in (1..self.terms.len()).rev() {
            let rise = 4.0 * order as f64 * self.terms[order] / (self.to - self.from);
            terms[order - 1] = terms[order + 1] + rise;
        }
        terms[0] *= 0.5;
        Self { terms: from_fn(|order| terms[order]), ..*self }
    }

    /// An antiderivative of an interpolated series.
    pub fn integral(&self) -> Self {
        let term = |order: usize| match order {
            0 => 2.0 * self.terms[0],
            _ => self.terms.get(order).copied().unwrap_or(0.0),
        };
        let terms = from_fn(|order| match order {
            0 => 0.0,
            _ => (self.to - self.from) * (term(order - 1) - term(order + 1)) / (4 * order) as f64,
        });
        Self { terms, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_differentiates_and_integrates() {
        let series = Series::through(1.0, 3.0, &Series::nodes(1.0, 3.0).map(f64::sin));
        let integral = series.integral();
        assert!((series.at(1.7) - 1.7f64.sin()).abs() < 1e-14);
        assert!((series.derivative().at(1.7) - 1.7f64.cos()).abs() < 1e-12);
        assert!((integral.at(2.5) - integral.at(1.0) - (1f64.cos() - 2.5f64.cos())).abs() < 1e-14);
    }
}
