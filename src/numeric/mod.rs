//! Numerical kernels that know nothing of relays.

#[cfg(target_arch = "x86_64")]
mod avx;
mod baseline;
pub mod chebyshev;
pub mod crossing;
mod elementary;
pub mod gaussian_tail;
pub mod linear;
mod lookahead;
pub mod normal;
pub mod quadrature;
mod real;
pub mod roots;
pub mod simd;
pub mod symmetric;
pub mod vectors;

pub use elementary::{
    capacity, exp, exp_m1, inverse_sqrt, larger, ln_1p_ratio, rough_ln, rough_ln_1p_ratio, smaller,
};
pub use lookahead::Lookahead;
pub(crate) use real::in_lanes;
pub use real::{MAX_LANES, Real};
