//! Asks for memory before it is needed, so that reading it overlaps with arithmetic.

use std::ops::Range;

const CACHE_LINE: usize = 64;

/// The addresses that are still to be asked for. They are hints, and nothing reads through them.
#[derive(Clone, Default)]
pub struct Lookahead(Range<usize>);

impl Lookahead {
    pub fn of(values: &[f64]) -> Self {
        let Range { start, end } = values.as_ptr_range();
        Self(start.addr()..end.addr())
    }

    /// Asks for the next few cache lines. The processor tracks only about ten at once and stalls
    /// beyond that, so callers spread their requests over their work.
    #[inline(always)]
    pub fn fetch(&mut self, lines: usize) {
        if self.0.is_empty() {
            return;
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
            for line in 0..lines {
                let address = std::ptr::without_provenance(self.0.start + line * CACHE_LINE);
                sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
            }
        }
        self.0.start += lines * CACHE_LINE;
    }
}
