//! Protocols by name, traffics, and the user's own as Python functions.

use std::f64::consts::LN_2;
use std::sync::Arc;

use ndarray::{Array2, Array3};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use super::laws::PyLaw;
use crate::channel::{Block, Reach};
use crate::error::{Error, Result};
use crate::outage::{Input, Rule};
use crate::parallel::Watch;
use crate::protocols::traffic::{Message, traffic};
use crate::protocols::{self, Evaluator, Facts, Protocol};

const TILE: usize = 32;

/// From received SNRs `(draws, N, N)`, inputs `(inputs, draws)` and the transmit SNR to rates
/// `(draws,)` in bit/s/Hz. NaN counts as less than any rate. It may
/// give `None` to be called a second time on new arrays, which a last argument then tells it.
///
/// With its flag, it gives error probabilities in place of rates.
#[derive(FromPyObject)]
pub struct Function(#[pyo3(from_py_with = shared)] Arc<Py<PyAny>>, bool);

fn shared(function: &Bound<PyAny>) -> PyResult<Arc<Py<PyAny>>> {
    Ok(Arc::new(function.clone().unbind()))
}

impl Protocol for Function {
    fn facts(&self) -> Facts {
        Facts { thread_safe: false, ..Facts::new("a function", Reach::All) }
    }

    fn evaluator(&self, _nodes: usize) -> Box<dyn Evaluator + '_> {
        Box::new(self)
    }
}

/// The matrices `(draws, N, N)` of a block.
fn received(block: &Block) -> Array3<f64> {
    let nodes = block.nodes();
    let mut received = vec![0.0; block.draws() * nodes * nodes];
    // A few matrices at a time stay in the cache while every link is written.
    for (tile, matrices) in received.chunks_mut(TILE * nodes * nodes).enumerate() {
        for from in 0..nodes {
            for to in (0..nodes).filter(|&to| to != from) {
                let snrs = &block.link(from, to)[tile * TILE..];
                for (matrix, &snr) in matrices.chunks_exact_mut(nodes * nodes).zip(snrs) {
                    matrix[from * nodes + to] = snr;
                }
            }
        }
    }
    Array3::from_shape_vec((block.draws(), nodes, nodes), received)
        .expect("there is a matrix for each draw")
}

impl Evaluator for &Function {
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64> {
        let shape = (block.inputs.len() / block.draws(), block.draws());
        let (unit, snr) = (if self.1 { 1.0 } else { LN_2 }, block.transmit_snr);
        for is_second in [false, true] {
            let (function, received) = (self.0.clone(), received(block));
            let inputs =
                Array2::from_shape_vec(shape, block.inputs.clone()).expect("each input has a row");
            let call = move |py: Python| {
                let arguments =
                    (received.into_pyarray(py), inputs.into_pyarray(py), snr, is_second);
                let rates = function.bind(py).call1(arguments)?;
                let rates = rates.extract::<Option<PyReadonlyArray1<f64>>>()?;
                PyResult::Ok(rates.map(|rates| rates.as_array().to_vec()))
            };
            if let Some(rates) = watch.on_calling_thread(|| Ok(Python::attach(call)?))? {
                for (nats, bits) in out.iter_mut().zip(rates) {
                    *nats =
                        if bits.is_nan() { f64::NEG_INFINITY } else { bits.max(f64::MIN) * unit };
                }
                break;
            }
        }
        Ok(0)
    }

    /// A rate table may hold the target in single precision, or as a sum that rounds below it. Such
    /// a rate meets the target. A negative one counts as 0.
    fn compare(
        &mut self,
        block: &Block,
        target: f64,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        self.rates(block, out, watch)?;
        let single = f64::from((target / LN_2) as f32) * LN_2;
        let nearly = target * (1.0 - 4.0 * f64::EPSILON)..target;
        for rate in out {
            let meets = (*rate == single && single > 0.0) || nearly.contains(rate);
            let is_negative = (f64::MIN..0.0).contains(rate);
            *rate = if meets {
                target
            } else if is_negative {
                0.0
            } else {
                *rate
            };
        }
        Ok(0)
    }
}

fn inputs(listed: &Bound<PyAny>) -> PyResult<Vec<Input>> {
    let listed: Vec<(usize, PyRef<PyLaw>, Option<usize>, bool)> = listed.extract()?;
    Ok(listed
        .into_iter()
        .map(|(number, law, array, is_power)| Input { number, law: law.0.clone(), array, is_power })
        .collect())
}

/// Several messages, on channels of one size.
#[pyclass(frozen, name = "Traffic", module = "relayflow._core")]
pub struct PyTraffic(Box<dyn Protocol>);

#[pymethods]
impl PyTraffic {
    /// Each message is its sender, its receiver and its weight.
    #[new]
    fn new(
        messages: Vec<(usize, usize, f64)>,
        nodes: usize,
        protocol: &str,
        relaying: bool,
    ) -> PyResult<Self> {
        let messages = messages.into_iter().map(|(from, to, weight)| Message { from, to, weight });
        Ok(Self(traffic(messages.collect(), nodes, protocol, relaying)?))
    }

    /// The links that it reads.
    fn links(&self, nodes: usize) -> Vec<(usize, usize)> {
        self.0.links(nodes)
    }
}

/// A protocol of the core.
#[derive(FromPyObject)]
pub enum BuiltIn {
    Name(String),
    Traffic(Py<PyTraffic>),
}

impl BuiltIn {
    pub fn get(&self) -> Result<&dyn Protocol> {
        match self {
            Self::Name(name) => protocols::find(name),
            Self::Traffic(traffic) => Ok(traffic.get().0.as_ref()),
        }
    }
}

/// A protocol of the core, or the fields of [`Rule::Function`].
#[derive(FromPyObject)]
pub enum PyProtocol {
    BuiltIn(BuiltIn),
    Function(Function, Option<Function>, #[pyo3(from_py_with = inputs)] Vec<Input>),
}

impl PyProtocol {
    pub fn get(&self) -> Result<Rule<'_>> {
        Ok(match self {
            Self::BuiltIn(protocol) => Rule::BuiltIn(protocol.get()?),
            Self::Function(strict, lenient, inputs) => Rule::Function {
                strict,
                lenient: lenient.as_ref().map(|lenient| lenient as _),
                inputs,
                gives_errors: strict.1,
            },
        })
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
