//! Batches of channels.

use std::f64::consts::LN_2;

use numpy::{Element, IntoPyArray, PyArray3, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::Run;
use super::channel::PyDraws;
use super::protocol::BuiltIn;
use crate::error::Result;
use crate::parallel::Workers;
use crate::rates::Batch;

/// The fields of a [`Batch`].
#[derive(FromPyObject)]
pub struct PyBatch<'py>(
    BuiltIn,
    Py<PyDraws>,
    Option<PyReadonlyArray1<'py, usize>>,
    PyReadonlyArray1<'py, f64>,
);

impl PyBatch<'_> {
    fn run<T: Send>(
        &self,
        py: Python,
        run: Run,
        work: impl FnOnce(&Batch, Workers) -> Result<T> + Send,
    ) -> PyResult<T> {
        let protocol = self.0.get()?;
        let picks = self.2.as_ref().map(|picks| picks.as_slice()).transpose()?;
        let values = self.3.as_slice()?;
        self.1.get().borrowed(py, |draws| {
            run.detach(py, |workers| work(&Batch { protocol, draws, picks, values }, workers))
        })
    }

    fn fill<T: Element + Send>(
        &self,
        mut out: PyReadwriteArray1<T>,
        run: Run,
        work: impl FnOnce(&Batch, &mut [T], Workers) -> Result<u64> + Send,
    ) -> PyResult<u64> {
        let py = out.py();
        let out = out.as_slice_mut()?;
        self.run(py, run, |batch, workers| work(batch, out, workers))
    }
}

#[pyfunction]
pub fn rates(batch: PyBatch, out: PyReadwriteArray1<f64>, run: Run) -> PyResult<u64> {
    batch.fill(out, run, |batch, out, workers| batch.rates(out, workers))
}

#[pyfunction]
pub fn rate_gradients(batch: PyBatch, out: PyReadwriteArray1<f64>, run: Run) -> PyResult<u64> {
    batch.fill(out, run, |batch, out, workers| batch.gradients(out, workers))
}

#[pyfunction]
pub fn required_snrs_db(batch: PyBatch, out: PyReadwriteArray1<f64>, run: Run) -> PyResult<u64> {
    batch.fill(out, run, |batch, out, workers| batch.required_snrs_db(out, workers))
}

#[pyfunction]
pub fn best_relays(batch: PyBatch, out: PyReadwriteArray1<i64>, run: Run) -> PyResult<u64> {
    batch.fill(out, run, |batch, out, workers| batch.relays(out, workers))
}

/// The fields of a slot, in their order.
type PySlot<'py> = (bool, usize, f64, Bound<'py, PyArray3<f64>>, Vec<f64>, Vec<(Vec<usize>, f64)>);

#[pyfunction]
pub fn schedule<'py>(
    py: Python<'py>,
    batch: PyBatch,
    run: Run,
) -> PyResult<(f64, f64, Vec<PySlot<'py>>)> {
    let schedule = batch.run(py, run, |batch, workers| batch.schedule(workers))?;
    let slots = schedule.slots.into_iter().map(|slot| {
        let flows = (slot.flows / LN_2).into_pyarray(py);
        (slot.is_broadcast, slot.node, slot.duration, flows, slot.power_shares, slot.orders)
    });
    Ok((schedule.rate / LN_2, schedule.upper_bound / LN_2, slots.collect()))
}
