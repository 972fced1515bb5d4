//! Networks and arrays of draws.

use ndarray::Array2;
use numpy::{PyArray3, PyArrayMethods, PyReadonlyArray2, PyReadonlyArray3, PyReadwriteArray3};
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

/// A loan of the arrays of some draws.
pub struct Loan<'a>(&'a PyDraws, PyReadonlyArray3<'a, f64>, Option<PyReadonlyArray3<'a, f64>>);

impl Loan<'_> {
    pub fn draws(&self) -> PyResult<Draws<'_>> {
        let phases = self.2.as_ref().map(|phases| phases.as_array());
        Ok(Draws::new(self.1.as_array(), phases, (&self.0.name, &self.0.shape))?)
    }
}

impl PyDraws {
    pub fn lend<'a>(&'a self, py: Python<'a>) -> PyResult<Loan<'a>> {
        let phases = self.phases.as_ref().map(|phases| phases.bind(py).try_readonly());
        Ok(Loan(self, self.gains.bind(py).try_readonly()?, phases.transpose()?))
    }

    pub fn borrowed<T>(&self, py: Python, work: impl FnOnce(Draws) -> PyResult<T>) -> PyResult<T> {
        work(self.lend(py)?.draws()?)
    }
}

#[derive(FromPyObject)]
pub enum PySource {
    Network(Py<PyNetwork>),
    Measured(Py<PyDraws>),
}

impl PySource {
    /// Borrows all of `sources` at once.
    pub fn borrowed<T>(
        sources: &[Self],
        py: Python,
        work: impl FnOnce(&[Source]) -> PyResult<T>,
    ) -> PyResult<T> {
        let mut loans = Vec::new();
        for source in sources {
            if let Self::Measured(draws) = source {
                loans.push(draws.get().lend(py)?);
            }
        }
        let mut loans = loans.iter();
        let all = sources.iter().map(|source| match source {
            Self::Network(network) => Ok(Source::Network(&network.get().0)),
            Self::Measured(_) => loans.next().expect("each was lent").draws().map(Source::Measured),
        });
        work(&all.collect::<PyResult<Vec<_>>>()?)
    }
}
