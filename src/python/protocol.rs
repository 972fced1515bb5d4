//! Protocols by name, and the user's own as Python functions.

use std::f64::consts::LN_2;

use ndarray::Array3;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::channel::{Block, Reach};
use crate::error::{Error, Result};
use crate::parallel::Watch;
use crate::protocols::{self, Evaluator, Facts, Protocol};

/// From received SNRs `(draws, N, N)` to checked rates `(draws,)` in bit/s/Hz.
#[derive(FromPyObject)]
pub struct Function(Py<PyAny>);

impl Protocol for Function {
    fn facts(&self) -> Facts {
        Facts { thread_safe: false, ..Facts::new("a function", Reach::All) }
    }

    fn evaluator(&self, _nodes: usize) -> Box<dyn Evaluator + '_> {
        Box::new(self)
    }
}

impl Evaluator for &Function {
    fn rates(&mut self, block: &Block, out: &mut [f64], _: &Watch) -> Result<u64> {
        let shape = (block.draws(), block.nodes(), block.nodes());
        let received =
            Array3::from_shape_fn(shape, |(draw, from, to)| block.channel(draw).snr(from, to));
        Python::attach(|py| {
            let rates = self.0.bind(py).call1((received.into_pyarray(py),))?;
            let rates: PyReadonlyArray1<f64> = rates.extract()?;
            out.iter_mut().zip(rates.as_array()).for_each(|(nats, bits)| *nats = bits * LN_2);
            Ok(0)
        })
    }
}

#[derive(FromPyObject)]
pub enum PyProtocol {
    Name(String),
    Function(Function),
}

impl PyProtocol {
    pub fn get(&self) -> Result<&dyn Protocol> {
        match self {
            Self::Name(name) => protocols::find(name),
            Self::Function(function) => Ok(function),
        }
    }
}

#[pyfunction]
pub fn protocol_names() -> Vec<&'static str> {
    protocols::TABLE.iter().map(|protocol| protocol.facts().name).collect()
}

#[pyfunction]
pub fn tradeoff(protocol: &str, multiplexing_gains: Vec<f64>, nodes: usize) -> PyResult<Vec<f64>> {
    let tradeoff = protocols::find(protocol)?.facts().tradeoff.ok_or_else(|| {
        let known = protocols::names(|facts| facts.tradeoff.is_some());
        Error::Invalid(format!("protocol {protocol} has no known tradeoff; these have: {known}"))
    })?;
    Ok(multiplexing_gains.into_iter().map(|gain| tradeoff(gain, nodes)).collect())
}
