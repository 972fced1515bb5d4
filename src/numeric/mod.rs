//! Numerical kernels that know nothing of relays.

mod elementary;
pub mod linear;
pub mod quadrature;
pub mod roots;
pub mod simd;

pub use elementary::{
    capacity, exp, exp_m1, inverse_sqrt, larger, ln_1p_ratio, rough_ln, rough_ln_1p_ratio, smaller,
};
