//! Networks and arrays of draws.

use ndarray::Array2;
use numpy::{PyArray3, PyArrayMethods, PyReadonlyArray2, PyReadwriteArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::Run;
use super::laws::PyLaw;
use crate::channel::{Draws, Network};
use crate::outage::Source;

#[pyclass(name = "Network", module = "relayflow._core", frozen)]
pub struct PyNetwork(pub Network);

#[pymethods]
impl PyNetwork {
    #[new]
    fn new(
        mean_gains: PyReadonlyArray2<f64>,
        laws: Vec<PyRef<PyLaw>>,
        reciprocal: bool,
    ) -> PyResult<Self> {
        let (mean_gains, laws) = (mean_gains.as_array(), laws.iter().map(|law| law.0.clone()));
        let laws = Array2::from_shape_vec(mean_gains.dim(), laws.collect())
            .map_err(|_| PyValueError::new_err("give a law for each link, in row order"))?;
        Ok(Self(Network::new(mean_gains, laws, reciprocal)?))
    }

    fn sample_gains(
        &self,
        py: Python,
        seed: u64,
        mut out: PyReadwriteArray3<f64>,
        run: Run,
    ) -> PyResult<()> {
        let out = out.as_array_mut();
        run.detach(py, |workers| self.0.sample_gains(seed, out, workers))
    }

    fn sample_phases(
        &self,
        py: Python,
        seed: u64,
        mut out: PyReadwriteArray3<f64>,
        run: Run,
    ) -> PyResult<()> {
        let out = out.as_array_mut();
        run.detach(py, |workers| self.0.sample_phases(seed, out, workers))
    }
}

/// Arrays that stay Python's, and are borrowed for each call.
#[pyclass(name = "Draws", module = "relayflow._core", frozen)]
pub struct PyDraws {
    gains: Py<PyArray3<f64>>,
    phases: Option<Py<PyArray3<f64>>>,
    name: String,
    shape: Vec<usize>,
}

#[pymethods]
impl PyDraws {
    #[new]
    fn new(
        gains: Py<PyArray3<f64>>,
        phases: Option<Py<PyArray3<f64>>>,
        name: String,
        shape: Vec<usize>,
    ) -> Self {
        Self { gains, phases, name, shape }
    }

    /// Names the first gain that is NaN, infinite or negative.
    fn check(&self, py: Python) -> PyResult<()> {
        self.borrowed(py, |draws| Ok(draws.check(0..draws.count(), 1.0)?))
    }
}

impl PyDraws {
    pub fn borrowed<T>(&self, py: Python, work: impl FnOnce(Draws) -> PyResult<T>) -> PyResult<T> {
        let gains = self.gains.bind(py).try_readonly()?;
        let phases =
            self.phases.as_ref().map(|phases| phases.bind(py).try_readonly()).transpose()?;
        let phases = phases.as_ref().map(|phases| phases.as_array());
        work(Draws::new(gains.as_array(), phases, (&self.name, &self.shape))?)
    }
}

#[derive(FromPyObject)]
pub enum PySource {
    Network(Py<PyNetwork>),
    Measured(Py<PyDraws>),
}

impl PySource {
    pub fn borrowed<T>(&self, py: Python, work: impl FnOnce(Source) -> PyResult<T>) -> PyResult<T> {
        match self {
            Self::Network(network) => work(Source::Network(&network.get().0)),
            Self::Measured(draws) => {
                draws.get().borrowed(py, |draws| work(Source::Measured(draws)))
            }
        }
    }
}
