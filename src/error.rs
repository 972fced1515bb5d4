//! The crate's one error type.

/// Why a computation gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad input. The message names the argument, the cause and the remedy.
    #[error("{0}")]
    Invalid(String),
    /// A numerical method missed its tolerance.
    #[error("{0}")]
    NotConverged(String),
    /// The caller's own code failed or asked to stop. Its error is passed back unchanged.
    #[error(transparent)]
    Caller(Box<dyn std::error::Error + Send + Sync>),
    /// A search found a fault in a function. Either the array that starts with some number of its
    /// model never mattered, or a failure did not repeat.
    #[error("a protocol has a fault that its caller must allow for")]
    Fault(Option<usize>),
    /// An error in the curve of this number, among a study's.
    #[error("{1}")]
    OfCurve(usize, Box<Error>),
    /// The system refused memory.
    #[error(transparent)]
    Memory(#[from] Shortage),
    /// Another worker failed first; its error is the one reported.
    #[error("stopped")]
    Stopped,
}

impl Error {
    /// Notes the curve in which it arose.
    pub fn of_curve(self, curve: usize) -> Self {
        match self {
            Self::Stopped => self,
            error => Self::OfCurve(curve, Box::new(error)),
        }
    }
}

/// A need of memory that was refused.
#[derive(Debug, thiserror::Error)]
#[error("out of memory: {} MiB more are needed for {purpose}", bytes.div_ceil(1 << 20))]
pub struct Shortage {
    /// What was asked for.
    pub bytes: usize,
    /// What it was for, and the remedy.
    pub purpose: &'static str,
}

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => {
        return Err($crate::error::Error::Invalid(format!($($message)*)))
    };
}
pub(crate) use invalid;
