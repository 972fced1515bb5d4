//! The best step by a surrogate, through argmin's L-BFGS. Limits and the trust region are penalties.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::Space;
use super::surrogate::Surrogate;
use crate::error::Result;
use crate::parallel::Watch;

/// A soft penalty finds the way, and a stiff one then leaves little to repair.
const STIFFNESS: [f64; 2] = [30.0, 3000.0];
const MEMORY: usize = 16;
const MAX_STEPS: u64 = 60;
/// A line search that has not ended after this many points in all is lost in rounding.
const MAX_EVALUATIONS: usize = 400;
/// The fall of `ln P` in one iteration at which it stops.
const RESOLUTION: f64 = 1e-6;

/// The penalised surrogate, in coordinates of the space's scale.
struct Penalised<'a> {
    space: &'a dyn Space,
    surrogate: &'a Surrogate,
    radius: f64,
    stiffness: f64,
    watch: &'a Watch<'a>,
    trail: RefCell<Trail>,
}

/// What has been evaluated. A line search asks for the cost and the gradient apart.
#[derive(Default)]
struct Trail {
    count: usize,
    last: (Vec<f64>, f64, Vec<f64>),
    best: Option<(f64, Vec<f64>)>,
}

impl Penalised<'_> {
    fn evaluate(&self, scaled: &[f64]) -> std::result::Result<(f64, Vec<f64>), Error> {
        let (mut trail, scale) = (self.trail.borrow_mut(), self.space.scale());
        if trail.last.0 != scaled {
            self.watch.check()?;
            let design: Vec<_> = scaled.iter().map(|value| value * scale).collect();
            let mut gradient = vec![0.0; design.len()];
            let (change, strain) =
                self.surrogate.at(self.space, &design, self.radius, &mut gradient);
            let cost = change + strain + self.space.penalty(&design, self.stiffness, &mut gradient);
            trail.count += 1;
            if !cost.is_finite() || trail.count > MAX_EVALUATIONS {
                return Err(Error::msg("the search is lost"));
            }
            if trail.best.as_ref().is_none_or(|best| cost < best.0) {
                trail.best = Some((cost, design));
            }
            trail.last =
                (scaled.to_vec(), cost, gradient.iter().map(|slope| slope * scale).collect());
        }
        Ok((trail.last.1, trail.last.2.clone()))
    }
}

impl CostFunction for &Penalised<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, scaled: &Vec<f64>) -> std::result::Result<f64, Error> {
        Ok(self.evaluate(scaled)?.0)
    }
}

impl Gradient for &Penalised<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, scaled: &Vec<f64>) -> std::result::Result<Vec<f64>, Error> {
        Ok(self.evaluate(scaled)?.1)
    }
}

/// The feasible design that the surrogate favours, and the fall of `ln P` that it promises there.
pub fn best_step(
    space: &dyn Space,
    surrogate: &Surrogate,
    from: &[f64],
    radius: f64,
    watch: &Watch,
) -> Result<(Vec<f64>, f64)> {
    let mut design = from.to_vec();
    for stiffness in STIFFNESS {
        let problem =
            Penalised { space, surrogate, radius, stiffness, watch, trail: RefCell::default() };
        let start = design.iter().map(|value| value / space.scale()).collect();
        let run = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY)
            .with_tolerance_cost(RESOLUTION)
            .and_then(|solver| {
                Executor::new(&problem, solver)
                    .configure(|state| state.param(start).max_iters(MAX_STEPS))
                    .run()
            });
        // However the solver itself ends, the best point that it reached will do.
        if let Some(Ok(error)) = run.err().map(Error::downcast) {
            return Err(error);
        }
        design = problem.trail.into_inner().best.map_or(design, |best| best.1);
    }
    // A repair may undo a long step, and spare a shorter one.
    for share in [1.0, 0.5, 0.25, 0.125] {
        let part = from.iter().zip(&design).map(|(from, to)| from + share * (to - from));
        if let Some(next) = space.repaired(part.collect()) {
            let change = surrogate.at(space, &next, radius, &mut vec![0.0; next.len()]).0;
            if change < 0.0 {
                return Ok((next, -change));
            }
        }
    }
    Ok((from.to_vec(), 0.0))
}
