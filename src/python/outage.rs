//! Studies, their ledgers and results, and quadrature. Jobs and reports travel as JSON.

use std::f64::consts::LN_2;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::Run;
use super::channel::{PyNetwork, PySource};
use super::protocol::PyProtocol;
use crate::outage::{
    self, Condition, Curve, Goal, Ledger, Method, Statistic, Stopping, Study, Summary,
};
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

/// The attributes of Python's `Goal`.
#[derive(FromPyObject)]
struct PyGoal {
    statistic: String,
    probability: Option<f64>,
    tolerance: f64,
    samples: Option<u64>,
    most_draws: [u64; 3],
    method: String,
}

impl PyGoal {
    fn get(self, seed: u64) -> Goal {
        let Self { probability, tolerance, most_draws, .. } = self;
        let exhaust = self.samples.is_some();
        let statistic = match (&*self.statistic, probability) {
            ("outage_rate", Some(probability)) => Statistic::Quantile(probability),
            ("ergodic_rate", _) => Statistic::Mean,
            ("sensitivity", _) => Statistic::Slopes(None),
            _ => Statistic::Probability,
        };
        let method = match &*self.method {
            "monte_carlo" => Method::MonteCarlo,
            "importance" => Method::Importance,
            _ => Method::Auto,
        };
        let crossing = probability.filter(|_| self.statistic == "outage_snr_db");
        Goal {
            statistic,
            crossing,
            stopping: Stopping { tolerance, exhaust, most_draws },
            seed,
            method,
        }
    }
}

/// The attributes of Python's `CoreCurve`.
#[derive(FromPyObject)]
struct PyCurve {
    /// Its place among the study's sources.
    source: usize,
    protocol: PyProtocol,
    /// Curves of one family have the same source and protocol.
    family: usize,
    points: Vec<(f64, f64)>,
    goal: PyGoal,
}

/// A curve whose source and protocol have yet to be borrowed.
struct OwnedCurve {
    source: usize,
    protocol: PyProtocol,
    conditions: Vec<Condition>,
    goal: Goal,
    shared: Shared,
}

#[pyclass(name = "Study", module = "relayflow._core", frozen)]
pub struct PyStudy {
    sources: Vec<PySource>,
    curves: Vec<OwnedCurve>,
}

impl PyStudy {
    fn borrowed<T>(&self, py: Python, work: impl FnOnce(&Study) -> PyResult<T>) -> PyResult<T> {
        PySource::borrowed(&self.sources, py, |sources| {
            let mut curves = Vec::new();
            for (number, each) in self.curves.iter().enumerate() {
                let rule = each.protocol.get().map_err(|error| error.of_curve(number))?;
                let (source, shared) = (sources[each.source], each.shared.clone());
                curves.push(Curve {
                    source,
                    rule,
                    conditions: &each.conditions,
                    goal: &each.goal,
                    shared,
                });
            }
            work(&Study(curves))
        })
    }
}

#[pymethods]
impl PyStudy {
    #[new]
    fn new(py: Python, sources: Vec<PySource>, curves: Vec<PyCurve>, seed: u64) -> PyResult<Self> {
        let store = Shared::default();
        let owned = |PyCurve { source, protocol, family, points, goal }| OwnedCurve {
            source,
            protocol,
            conditions: conditions(points),
            goal: goal.get(seed),
            shared: store.of(family),
        };
        let study = Self { sources, curves: curves.into_iter().map(owned).collect() };
        study.borrowed(py, |study| {
            for (number, Curve { source, rule, conditions, .. }) in study.0.iter().enumerate() {
                let highest = conditions.iter().fold(0.0, |highest, each| each.snr.max(highest));
                source.admit(&[*rule], highest).map_err(|error| error.of_curve(number))?;
            }
            Ok(())
        })?;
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

/// A [`Summary`], with rates in nats.
#[pyclass(name = "Estimate", module = "relayflow._core", frozen, get_all)]
pub struct PyEstimate {
    value: f64,
    lower: f64,
    upper: f64,
    samples: u64,
    uncertified: u64,
    trusted: bool,
    converged: bool,
    method: &'static str,
    redone: bool,
    refusal: Option<String>,
    floor: Option<f64>,
    clipped: f64,
    rests_on_rare_draws: bool,
    /// Each link, with its slope and the half-width of that.
    slopes: Vec<((usize, usize), f64, f64)>,
}

impl From<&Summary> for PyEstimate {
    fn from(found: &Summary) -> Self {
        Self {
            value: found.value,
            lower: found.lower,
            upper: found.upper,
            samples: found.tally.draws,
            uncertified: found.tally.uncertified,
            trusted: found.trusted,
            converged: found.converged,
            method: ["monte_carlo", "importance", "splitting"][found.kind],
            redone: found.redone,
            refusal: found.refusal.clone(),
            floor: found.floor,
            clipped: found.clipped,
            rests_on_rare_draws: found.rests_on_rare_draws,
            slopes: found.slopes.iter().map(|&(link, of)| (link, of.value, of.margin)).collect(),
        }
    }
}

#[pyclass(name = "Ledger", module = "relayflow._core")]
pub struct PyLedger(Ledger);

#[pymethods]
impl PyLedger {
    #[new]
    fn new(py: Python, study: &PyStudy) -> PyResult<Self> {
        study.borrowed(py, |study| Ok(Self(Ledger::new(study)?)))
    }

    fn advance(&mut self, py: Python, study: &PyStudy, seconds: f64, run: Run) -> PyResult<()> {
        study
            .borrowed(py, |study| run.detach(py, |workers| self.0.advance(study, seconds, workers)))
    }

    fn next_job(&mut self, seconds: f64, threads: usize) -> PyResult<Option<String>> {
        json(self.0.next_job(seconds, threads).map(|job| serde_json::to_string(&job)).transpose())
    }

    fn accept(&mut self, report: &str) -> PyResult<()> {
        Ok(self.0.accept(json(serde_json::from_str(report))?)?)
    }

    fn restart(&mut self, py: Python, study: &PyStudy, curve: usize) -> PyResult<()> {
        study.borrowed(py, |study| Ok(self.0.restart(study, curve)?))
    }

    fn progress(&self) -> f64 {
        self.0.progress()
    }

    fn results(&self) -> Vec<PyEstimate> {
        self.0.results().map(PyEstimate::from).collect()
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
