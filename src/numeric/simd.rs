//! Chooses the SIMD instruction set at run time.
//!
//! Kernels are plain loops of branch-free arithmetic. [`vectorized!`] compiles one copy for each
//! instruction set and calls the widest that this processor has. Kernels too intricate for the
//! compiler to vectorise are written for [`Real`] instead.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Real;
use super::baseline::Baseline;
use crate::error::{Result, invalid};

/// Every path of this architecture, from the narrowest. SSE2 and NEON are always there.
const PATHS: &[&str] = if cfg!(target_arch = "x86_64") {
    &["scalar", "sse2", "avx2", "avx512"]
} else if cfg!(target_arch = "aarch64") {
    &["scalar", "neon"]
} else {
    &["scalar"]
};

const UNCHOSEN: usize = usize::MAX;
static CHOSEN: AtomicUsize = AtomicUsize::new(UNCHOSEN);

/// The paths that this processor can run, from the narrowest.
pub fn available() -> &'static [&'static str] {
    #[cfg(target_arch = "x86_64")]
    if !pulp::x86::V4::is_available() {
        return &PATHS[..2 + usize::from(pulp::x86::V3::is_available())];
    }
    PATHS
}

/// Makes the whole process use one path. Results do not depend on it; tests and benchmarks do.
pub fn choose(name: &str) -> Result<()> {
    let Some(path) = available().iter().position(|path| *path == name) else {
        invalid!("this processor has no SIMD path {name:?}; choose from {:?}", available());
    };
    CHOSEN.store(path, Relaxed);
    Ok(())
}

#[inline]
fn chosen() -> usize {
    if CHOSEN.load(Relaxed) == UNCHOSEN {
        CHOSEN.store(available().len() - 1, Relaxed);
    }
    CHOSEN.load(Relaxed)
}

/// Calls `kernel` with the chosen instruction set enabled for all that is inlined into it.
#[inline(always)]
pub fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    match (chosen(), pulp::x86::V3::try_new(), pulp::x86::V4::try_new()) {
        (3, _, Some(avx512)) => return avx512.vectorize(kernel),
        (2, Some(avx2), _) => return avx2.vectorize(kernel),
        _ => {}
    }
    kernel()
}

/// Something that can be built for lanes of any width.
pub(crate) trait ForLanes {
    type Built;
    /// Whether it spends its time in long chains of operations that each wait for the last.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only AVX2 has a choice"))]
    const HAS_LONG_CHAINS: bool = false;

    fn build<T: Real>(self, zero: T) -> Self::Built;
}

/// Builds `plan` for the chosen instruction set.
pub(crate) fn for_chosen_lanes<P: ForLanes>(plan: P) -> P::Built {
    #[cfg(target_arch = "x86_64")]
    match (chosen(), super::avx::Avx2::zero(), super::avx::Avx512::zero()) {
        (3, _, Some(zero)) => return plan.build(zero),
        (2, Some(zero), _) => {
            let pair = super::avx::Avx2Pair::from(zero);
            return if P::HAS_LONG_CHAINS { plan.build(pair) } else { plan.build(zero) };
        }
        _ => {}
    }
    if chosen() == 0 { plan.build(0.0) } else { plan.build(Baseline::default()) }
}

/// Evaluates an expression through [`dispatch`]. What it calls must be `#[inline(always)]`.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::numeric::simd::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;
