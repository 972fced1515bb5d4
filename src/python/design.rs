//! The searches for places and powers.

use std::f64::consts::LN_2;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::Run;
use super::channel::PyNetwork;
use super::protocol::PyProtocol;
use crate::design::{self, Placement, Powers, Problem, Space};
use crate::outage::{Condition, Source};

/// A network, a protocol, the linear SNR, the rate in bit/s/Hz and the seed.
#[derive(FromPyObject)]
pub struct PyPoint(Py<PyNetwork>, PyProtocol, f64, f64, u64);

impl PyPoint {
    fn optimise(&self, py: Python, space: &dyn Space, run: Run) -> PyResult<(Vec<f64>, bool)> {
        let (rule, condition) = (self.1.get()?, Condition { snr: self.2, rate: self.3 * LN_2 });
        Source::Network(&self.0.get().0).admit(&[rule], self.2)?;
        let problem = Problem { network: &self.0.get().0, rule, condition, space, seed: self.4 };
        run.detach(py, |workers| design::optimise(problem, workers))
    }
}

/// The arguments of a [`Placement`], and whether it is symmetric.
#[derive(FromPyObject)]
pub struct PyPlacement<'py>(
    PyReadonlyArray2<'py, f64>,
    f64,
    (Vec<usize>, Vec<(usize, usize)>),
    Vec<(f64, f64)>,
    f64,
    bool,
);

/// The coordinates of the free relays, and whether the search converged.
#[pyfunction]
pub fn place_relays(
    py: Python,
    point: PyPoint,
    placement: PyPlacement,
    run: Run,
) -> PyResult<(Vec<f64>, bool)> {
    let PyPlacement(positions, exponent, free, bounds, min_distance, is_symmetric) = placement;
    let space =
        Placement::new(positions.as_array().to_owned(), exponent, free, bounds, min_distance);
    point.optimise(py, &space.symmetric(is_symmetric), run)
}

/// The natural logarithms of the senders' powers, and whether the search converged.
#[pyfunction]
pub fn allocate_power(
    py: Python,
    point: PyPoint,
    senders: Vec<usize>,
    sources: Vec<usize>,
    log_powers: Vec<f64>,
    log_caps: Vec<f64>,
    run: Run,
) -> PyResult<(Vec<f64>, bool)> {
    point.optimise(py, &Powers::new(senders, &sources, log_powers, &log_caps), run)
}
