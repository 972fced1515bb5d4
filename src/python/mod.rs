//! The extension module `relayflow._core`: convert, release the GIL, call.
//!
//! Rates cross this boundary in bit/s/Hz and SNRs as linear ratios. Python allocates the outputs, so
//! that a size beyond memory is a `MemoryError`.

mod channel;
mod decoding;
mod design;
mod laws;
mod outage;
mod protocol;
mod rates;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::error::{Error, Result};
use crate::parallel::Workers;

pyo3::create_exception!(relayflow._core, FaultError, PyRuntimeError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(message) => PyValueError::new_err(message),
            Error::Fault(masked) => FaultError::new_err((masked,)),
            Error::OfCurve(curve, error) => Python::attach(|py| {
                let error = Self::from(*error);
                // A caller's own exception may take no attribute, and must still arrive.
                let _ = error.value(py).setattr("_relayflow_curve", curve);
                error
            }),
            Error::Memory(shortage) => PyMemoryError::new_err(shortage.to_string()),
            Error::Caller(error) => match error.downcast::<Self>() {
                Ok(error) => *error,
                Err(error) => PyRuntimeError::new_err(error.to_string()),
            },
            error => PyRuntimeError::new_err(error.to_string()),
        }
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Caller(Box::new(error))
    }
}

/// A number of threads, and a Python function that takes the share of the work that is done.
#[derive(FromPyObject)]
struct Run(usize, Py<PyAny>);

impl Run {
    /// Does `work` without the GIL, taking it back only to answer signals and report progress.
    fn detach<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(Workers) -> Result<T> + Send,
    ) -> PyResult<T> {
        let poll = |done: f64| {
            Python::attach(|py| {
                py.check_signals()?;
                self.1.call1(py, (done,))?;
                Ok(())
            })
        };
        Ok(py.detach(|| work(Workers { threads: self.0, poll: &poll }))?)
    }
}

#[pymodule(name = "_core")]
mod extension {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::FaultError;
    #[pymodule_export]
    use super::channel::{PyDraws, PyNetwork};
    #[pymodule_export]
    use super::decoding::{block_errors, modulation_errors};
    #[pymodule_export]
    use super::design::{allocate_power, place_relays};
    #[pymodule_export]
    use super::laws::{PyLaw, complex_normals};
    #[pymodule_export]
    use super::outage::{PyEstimate, PyLedger, PyStudy, exact_outage};
    #[pymodule_export]
    use super::protocol::{PyTraffic, protocol_names, tradeoff};
    #[pymodule_export]
    use super::rates::{best_relays, rate_gradients, rates, required_snrs_db, schedule};
    use crate::simd;

    #[pymodule_export]
    const MAX_NODES: usize = crate::channel::MAX_NODES;
    #[pymodule_export]
    const CERTIFIED_GAP: f64 = crate::solver::CERTIFIED_GAP;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn simd_paths() -> Vec<&'static str> {
        simd::available().to_vec()
    }

    #[pyfunction]
    fn choose_simd_path(name: &str) -> PyResult<()> {
        Ok(simd::choose(name)?)
    }
}
