//! [`Real`] in the 128-bit registers that every x86-64 and AArch64 processor has: SSE2 and NEON.

use std::ops::{Add, Div, Mul, Sub};

use wide::bytemuck::cast;
use wide::{f64x4, u64x4};

use super::Real;

/// Four lanes in two registers. The second hides the latency of the first.
#[derive(Clone, Copy, Default)]
pub struct Baseline(f64x4);

macro_rules! operators {
    ($($operator:ident::$method:ident),+) => {$(
        impl $operator for Baseline {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl $operator<f64> for Baseline {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )+};
}

operators! { Add::add, Sub::sub, Mul::mul, Div::div }

/// Whether the instructions for `max` and `min` treat NaNs and zeros as [`super::larger`] does.
const EXTREMES_MATCH: bool = cfg!(target_arch = "x86_64");

impl Baseline {
    #[inline(always)]
    fn bits(self) -> u64x4 {
        cast(self.0)
    }
}

impl Real for Baseline {
    const LANES: usize = 4;

    #[inline(never)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(f64x4::splat(value))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        self.0.as_array()
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        self.0.as_mut_array()
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if EXTREMES_MATCH {
            Self(self.0.fast_max(other.0))
        } else {
            other.if_below(self, self, other)
        }
    }
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        if EXTREMES_MATCH {
            Self(self.0.fast_min(other.0))
        } else {
            self.if_below(other, self, other)
        }
    }
    #[inline(always)]
    fn root(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(limit.0).select(then.0, otherwise.0))
    }
    #[inline(always)]
    fn below(self, limit: Self) -> u32 {
        self.0.simd_lt(limit.0).to_bitmask()
    }
    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        Self(cast(self.bits() + other.bits()))
    }
    #[inline(always)]
    fn sub_bits(self, other: Self) -> Self {
        Self(cast(self.bits() - other.bits()))
    }
    #[inline(always)]
    fn exponent_bits(self) -> Self {
        Self(cast(self.bits() >> 52u32))
    }
    #[inline(always)]
    fn bits_as_exponent(self) -> Self {
        Self(cast(self.bits() << 52u32))
    }
}
