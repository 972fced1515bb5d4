//! From curves to decisions: the SNR of an outage, its slopes, and designs.

use std::f64::consts::LN_2;

use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

use super::Run;
use super::channel::{PyNetwork, PySource};
use super::protocol::PyProtocol;
use crate::design::{self, Placement, Powers, Problem, Space};
use crate::outage::{self, Aim, Condition, Rule, Source};

/// The SNRs in dB, whether they converged, and any floor with its SNR.
type PySnr = ([f64; 3], bool, Option<(f64, f64)>);

/// `aim` holds the fields of an [`Aim`], with the rate in bit/s/Hz.
#[pyfunction]
pub fn outage_snr(
    py: Python,
    source: PySource,
    protocol: PyProtocol,
    aim: [f64; 4],
    seed: u64,
    run: Run,
) -> PyResult<PySnr> {
    let (rule, [bits, probability, tolerance_db, start_db]) = (protocol.get()?, aim);
    let aim = Aim { rate: bits * LN_2, probability, tolerance_db, start_db };
    let found = source.borrowed(py, |source| {
        run.detach(py, |workers| outage::outage_snr(source, rule, aim, seed, workers))
    })?;
    Ok((found.snrs_db, found.converged, found.floor))
}

/// A network, a protocol, the linear SNR, the rate in bit/s/Hz and the seed.
#[derive(FromPyObject)]
pub struct PyPoint(Py<PyNetwork>, PyProtocol, f64, f64, u64);

impl PyPoint {
    fn admitted(&self) -> PyResult<(Rule<'_>, Condition)> {
        let rule = self.1.get()?;
        Source::Network(&self.0.get().0).admit(&[rule], self.2)?;
        Ok((rule, Condition { snr: self.2, rate: self.3 * LN_2 }))
    }

    fn optimise(&self, py: Python, space: &dyn Space, run: Run) -> PyResult<(Vec<f64>, bool)> {
        let (rule, condition) = self.admitted()?;
        let problem = Problem { network: &self.0.get().0, rule, condition, space, seed: self.4 };
        run.detach(py, |workers| design::optimise(problem, workers))
    }
}

/// The links' slopes and their margins, the same of the diversity, and whether they converged.
type PySensitivity<'py> = ([Bound<'py, PyArray2<f64>>; 2], [f64; 2], bool);

#[pyfunction]
pub fn sensitivity(
    py: Python<'_>,
    point: PyPoint,
    tolerance: f64,
    run: Run,
) -> PyResult<PySensitivity<'_>> {
    let ((rule, condition), network) = (point.admitted()?, &point.0.get().0);
    let found = run.detach(py, |workers| {
        outage::sensitivity(network, rule, condition, (point.4, tolerance), workers)
    })?;
    let links = [found.links.map(|slope| slope.value), found.links.map(|slope| slope.margin)];
    let diversity = [found.diversity.value, found.diversity.margin];
    Ok((links.map(|array| array.into_pyarray(py)), diversity, found.converged))
}

/// The arguments of a [`Placement`], and whether it is symmetric.
#[derive(FromPyObject)]
pub struct PyPlacement<'py>(
    PyReadonlyArray2<'py, f64>,
    f64,
    Vec<usize>,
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
    log_powers: Vec<f64>,
    log_caps: Vec<f64>,
    run: Run,
) -> PyResult<(Vec<f64>, bool)> {
    point.optimise(py, &Powers::new(log_powers, &log_caps), run)
}
