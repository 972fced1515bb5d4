//! Studies, their ledgers, and the other statistics. Jobs and reports travel as JSON.

use std::f64::consts::LN_2;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::Run;
use super::channel::{PyNetwork, PySource};
use super::protocol::PyProtocol;
use crate::error::Result;
use crate::outage::{self, Condition, Ledger, Method, Precision, Stopping, Study, Summary};
use crate::parallel::Workers;
use crate::protocols;
use crate::rare::search::Shared;

fn conditions(pairs: Vec<(f64, f64)>) -> Vec<Condition> {
    pairs.into_iter().map(|(snr, bits)| Condition { snr, rate: bits * LN_2 }).collect()
}

fn json<T>(result: serde_json::Result<T>) -> PyResult<T> {
    result.map_err(|error| {
        PyValueError::new_err(format!("a job or its report is unreadable: {error}"))
    })
}

#[pyclass(name = "Study", module = "relayflow._core", frozen)]
pub struct PyStudy {
    source: PySource,
    protocols: Vec<PyProtocol>,
    conditions: Vec<Condition>,
    seed: u64,
    method: Method,
    shared: Shared,
}

impl PyStudy {
    fn borrowed<T>(&self, py: Python, work: impl FnOnce(&Study) -> PyResult<T>) -> PyResult<T> {
        self.source.borrowed(py, |source| {
            let rules = self.protocols.iter().map(PyProtocol::get).collect::<Result<_>>()?;
            work(&Study {
                source,
                rules,
                conditions: &self.conditions,
                seed: self.seed,
                method: self.method,
                shared: self.shared.clone(),
            })
        })
    }
}

#[pymethods]
impl PyStudy {
    #[new]
    fn new(
        py: Python,
        source: PySource,
        protocols: Vec<PyProtocol>,
        points: Vec<(f64, f64)>,
        seed: u64,
        method: &str,
    ) -> PyResult<Self> {
        let method = match method {
            "monte_carlo" => Method::MonteCarlo,
            "importance" => Method::Importance,
            _ => Method::Auto,
        };
        let highest = points.iter().fold(0.0, |highest: f64, point| highest.max(point.0));
        let (conditions, shared) = (conditions(points), Shared::default());
        let study = Self { source, protocols, conditions, seed, method, shared };
        study.borrowed(py, |study| Ok(study.source.admit(&study.rules, highest)?))?;
        Ok(study)
    }

    fn run(&self, py: Python, job: &str, run: Run) -> PyResult<String> {
        let job = json(serde_json::from_str(job))?;
        let report =
            self.borrowed(py, |study| run.detach(py, |workers| study.run(&job, workers)))?;
        json(serde_json::to_string(&report))
    }

    fn stored_bytes(&self, py: Python) -> PyResult<usize> {
        self.borrowed(py, |study| Ok(study.stored_bytes()))
    }
}

/// Probability, lower, upper, draws, converged, trusted, kind and redone.
type PySummary = (f64, f64, f64, u64, bool, bool, usize, bool);

#[pyclass(name = "Ledger", module = "relayflow._core")]
pub struct PyLedger(Ledger);

#[pymethods]
impl PyLedger {
    #[new]
    fn new(
        py: Python,
        study: &PyStudy,
        rel_error: f64,
        exhaust: bool,
        most_draws: [u64; 3],
    ) -> PyResult<Self> {
        study.borrowed(py, |study| {
            Ok(Self(Ledger::new(study, Stopping { rel_error, exhaust, most_draws })?))
        })
    }

    /// Takes the next job, does it in this process and accepts its report. It polls with the
    /// progress of the whole study.
    fn advance(&mut self, py: Python, study: &PyStudy, seconds: f64, run: Run) -> PyResult<()> {
        if let Some(job) = self.0.next_job(seconds, run.0) {
            let (start, worth) = (self.0.progress(), self.0.worth(&job));
            let work = |study: &Study, Workers { threads, poll }: Workers| {
                study.run(&job, Workers { threads, poll: &|done| poll(start + worth * done) })
            };
            self.0.accept(
                study.borrowed(py, |study| run.detach(py, |workers| work(study, workers)))?,
            );
        }
        Ok(())
    }

    fn next_job(&mut self, seconds: f64, threads: usize) -> PyResult<Option<String>> {
        json(self.0.next_job(seconds, threads).map(|job| serde_json::to_string(&job)).transpose())
    }

    fn accept(&mut self, report: &str) -> PyResult<()> {
        self.0.accept(json(serde_json::from_str(report))?);
        Ok(())
    }

    fn progress(&self) -> f64 {
        self.0.progress()
    }

    fn results(&self) -> Vec<PySummary> {
        let row = |Summary { estimate: e, draws, converged, kind, redone }| {
            (e.probability, e.lower, e.upper, draws, converged, e.trusted, kind, redone)
        };
        self.0.results().flatten().map(row).collect()
    }

    fn keep_results_only(&mut self) {
        self.0.keep_results_only();
    }

    fn save<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        // Unlike a returned `String`, this fails without a panic where Python has no memory.
        PyString::from_bytes(py, self.0.save()?.as_bytes())
    }

    fn restore(&mut self, py: Python, study: &PyStudy, saved: &str, version: u32) -> PyResult<()> {
        study.borrowed(py, |study| Ok(self.0.restore(study, saved, version)?))
    }
}

#[pyfunction]
pub fn exact_outage(
    py: Python,
    network: &PyNetwork,
    protocol: &str,
    points: Vec<(f64, f64)>,
    run: Run,
) -> PyResult<Vec<f64>> {
    let name = protocols::find(protocol)?.facts().name;
    run.detach(py, |workers| {
        outage::exact::exact_outage(&network.0, name, &conditions(points), workers)
    })
}

/// The outage rate, or without a probability the ergodic rate: value, lower, upper, draws, narrow
/// and uncertified.
#[pyfunction]
pub fn rate_statistic(
    py: Python,
    source: PySource,
    protocol: PyProtocol,
    snr: f64,
    probability: Option<f64>,
    precision: (u64, f64, bool, u64),
    run: Run,
) -> PyResult<(f64, f64, f64, u64, bool, u64)> {
    let (protocol, (seed, rel_error, exhaust, most_draws)) = (protocol.get()?, precision);
    let precision = Precision { seed, rel_error, exhaust, most_draws };
    let found = source.borrowed(py, |source| {
        run.detach(py, |workers| {
            source.admit(&[protocol], snr)?;
            match probability {
                Some(probability) => {
                    outage::outage_rate(source, protocol, snr, probability, precision, workers)
                }
                None => outage::ergodic_rate(source, protocol, snr, precision, workers),
            }
        })
    })?;
    Ok((
        found.value / LN_2,
        found.lower / LN_2,
        found.upper / LN_2,
        found.draws,
        found.narrow,
        found.uncertified,
    ))
}
