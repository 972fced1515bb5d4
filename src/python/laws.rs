//! Fading laws, and the laws of a model's variables.

use std::sync::Arc;

use ndarray::Array2;
use num_complex::Complex64;
use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::Run;
use crate::channel::Fading;
use crate::channel::laws::{self, Discrete, Foreign, Law, Unit};
use crate::error::Result;
use crate::numeric::chebyshev::Values;
use crate::numeric::exp;
use crate::numeric::normal::unit_circle;
use crate::numeric::simd::vectorized;
use crate::parallel::Watch;
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

#[pyclass(name = "Law", module = "relayflow._core", frozen)]
pub struct PyLaw(pub Arc<Fading>);

impl From<Box<dyn Law>> for PyLaw {
    fn from(law: Box<dyn Law>) -> Self {
        Self(Arc::new(Fading::new(law)))
    }
}

#[pymethods]
impl PyLaw {
    #[new]
    fn new(py: Python, name: &str, parameters: Vec<f64>) -> PyResult<Self> {
        Ok(py.detach(|| laws::named(name, &parameters))?.into())
    }

    /// The product, with the limits of its tails.
    fn times(&self, py: Python, other: &Self, run: Run) -> PyResult<(Self, [f64; 2])> {
        let product = |watch: &Watch| laws::product(&self.0, &other.0, watch);
        let (law, limits) = run.detach(py, |workers| workers.once(product))?;
        Ok((law.into(), limits))
    }

    /// A law from its `pdf`, `cdf` and `sf`, with the limits of its tails.
    #[staticmethod]
    fn tabulate(
        functions: [Bound<PyAny>; 3],
        support: (f64, f64),
        quartiles: [f64; 3],
        unit: Option<&str>,
        mean: Option<f64>,
    ) -> PyResult<(Self, [f64; 2])> {
        let [density, below, above] = functions.map(|function| {
            move |values: &Values| -> Result<Values> {
                let result = function.call1((PyArray1::from_slice(function.py(), values),))?;
                let result: PyReadonlyArray1<f64> = result.extract()?;
                let wrong_size = |_| PyValueError::new_err("it is not a law of one number").into();
                result.as_array().to_vec().try_into().map_err(wrong_size)
            }
        });
        let unit = match unit {
            Some("power") => Unit::Power,
            Some("amplitude") => Unit::Amplitude,
            Some(_) => Unit::Decibels,
            None => Unit::None,
        };
        let foreign =
            Foreign { density: &density, tails: [&below, &above], support, quartiles, mean };
        let (law, limits) = foreign.tabulate(unit)?;
        Ok((law.into(), limits))
    }

    /// A law of these values, with these probabilities.
    #[staticmethod]
    fn discrete(values: Vec<f64>, masses: Vec<f64>) -> PyResult<Self> {
        let law: Box<dyn Law> = Box::new(Discrete::new(values, masses)?);
        Ok(law.into())
    }

    /// The values that a sampler gets at the quantiles with these odds.
    fn gains(&self, odds: Vec<f64>) -> Vec<f64> {
        let mut gains = odds.clone();
        self.0.gains(&odds, 1.0, &mut gains);
        gains
    }

    /// Draws the variable of a model with this number.
    fn sample(
        &self,
        py: Python,
        seed: u64,
        variable: usize,
        mut out: PyReadwriteArray1<f64>,
    ) -> PyResult<()> {
        let out = out.as_slice_mut()?;
        py.detach(|| {
            for (block, values) in (0..).zip(out.chunks_mut(BLOCK_DRAWS)) {
                let streams = Streams { seed, purpose: Purpose::Estimate, block };
                self.0.sample(&mut streams.get(Lane::Variable(variable)), values);
            }
        });
        Ok(())
    }
}

/// Complex normal numbers `(draws, count)`, from rows of Rayleigh gains: for each number its power,
/// and then a gain whose negated exponential is its phase in turns.
#[pyfunction]
pub fn complex_normals<'py>(
    py: Python<'py>,
    rows: PyReadonlyArray2<f64>,
) -> Bound<'py, PyArray2<Complex64>> {
    let rows = rows.as_array();
    let mut numbers = Array2::default((rows.ncols(), rows.nrows() / 2));
    for (index, mut column) in numbers.columns_mut().into_iter().enumerate() {
        let [mut first, mut second] = [0, 1].map(|side| rows.row(2 * index + side).to_vec());
        vectorized!(for (first, second) in first.iter_mut().zip(&mut second) {
            let (amplitude, [cosine, sine]) = (first.sqrt(), unit_circle(exp(-*second)));
            (*first, *second) = (amplitude * cosine, amplitude * sine);
        });
        let parts = first.into_iter().zip(second);
        column.iter_mut().zip(parts).for_each(|(number, (re, im))| *number = Complex64 { re, im });
    }
    numbers.into_pyarray(py)
}
