//! Scalar root finding, by argmin's Brent solver.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentRoot;

use crate::error::{Error, Result};

/// A closure as an argmin problem.
pub struct Objective<F>(pub RefCell<F>);

impl<F: FnMut(f64) -> Result<f64>> CostFunction for Objective<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> std::result::Result<f64, argmin::core::Error> {
        Ok(self.0.borrow_mut()(*x)?)
    }
}

/// Where a rising function crosses zero.
#[derive(Debug, PartialEq)]
pub enum Crossing {
    /// It is positive at the lower limit already.
    Below,
    /// At this point.
    At(f64),
    /// It is still negative at the upper limit.
    Above,
}

/// Finds the root of a rising `function` within `limits`, stepping out from `start` to bracket it.
pub fn rising_root(
    mut function: impl FnMut(f64) -> Result<f64>,
    start: f64,
    limits: (f64, f64),
    tolerance: f64,
) -> Result<Crossing> {
    let mut near = start.clamp(limits.0, limits.1);
    let mut at_near = function(near)?;
    let mut step = if at_near > 0.0 { -1.0 } else { 1.0 };
    while at_near != 0.0 {
        let far = (near + step).clamp(limits.0, limits.1);
        if far == near {
            return Ok(if step < 0.0 { Crossing::Below } else { Crossing::Above });
        }
        let at_far = function(far)?;
        if at_far * step > 0.0 {
            // Brent's method starts by evaluating both ends, which are known.
            let known = |x| match x {
                x if x == near => Ok(at_near),
                x if x == far => Ok(at_far),
                x => function(x),
            };
            return brent(known, near, far, tolerance).map(Crossing::At);
        }
        (near, at_near, step) = (far, at_far, 2.0 * step);
    }
    Ok(Crossing::At(near))
}

fn brent(function: impl FnMut(f64) -> Result<f64>, a: f64, b: f64, tolerance: f64) -> Result<f64> {
    const MAX_STEPS: u64 = 500;
    let failed = || Error::NotConverged("a root search did not converge".into());
    let state = Executor::new(Objective(RefCell::new(function)), BrentRoot::new(a, b, tolerance))
        .configure(|state| state.max_iters(MAX_STEPS))
        .run()
        .map_err(|error| error.downcast().unwrap_or_else(|_| failed()))?
        .state;
    state.param.filter(|_| state.iter < MAX_STEPS).ok_or_else(failed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_root_or_says_on_which_side_it_lies() {
        let search = |limits| rising_root(|x| Ok(x * x * x - 1000.0), 0.0, limits, 1e-12).unwrap();
        assert!(matches!(search((-50.0, 50.0)), Crossing::At(x) if (x - 10.0).abs() < 1e-11));
        assert_eq!(search((-5.0, 5.0)), Crossing::Above);
        assert_eq!(search((20.0, 50.0)), Crossing::Below);
    }
}
