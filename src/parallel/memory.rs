//! Keeps work within memory. Rust aborts where an allocation fails, so large needs are tried first.

use std::hint::black_box;

use crate::error::{Result, Shortage};

/// What all threads of a call may use together.
const BUDGET: u64 = 4 << 30;
/// A thread's stack, and a solver's tables at the most nodes.
const THREAD_BYTES: usize = 16 << 20;
/// The addresses that glibc sets aside for a thread. They count against `ulimit -v`.
const ARENA_BYTES: usize = if cfg!(target_env = "gnu") { 64 << 20 } else { 0 };

/// The pages are never touched, so this takes microseconds at any size.
fn is_free(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    black_box(trial);
    is_granted
}

/// Fails unless `bytes` could be allocated now.
pub fn require(bytes: usize, purpose: &'static str) -> Result<()> {
    if is_free(bytes) { Ok(()) } else { Err(Shortage { bytes, purpose }.into()) }
}

/// How many of the `wanted` threads fit, if each works on `bytes`. At least one.
pub fn threads(wanted: usize, bytes: usize) -> usize {
    let each = bytes + THREAD_BYTES;
    let mut threads = wanted.min((BUDGET / each as u64) as usize).max(1);
    while threads > 1 && !is_free(threads.saturating_mul(each + ARENA_BYTES)) {
        threads /= 2;
    }
    threads
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_share_the_budget() {
        assert_eq!(threads(2, 0), 2);
        assert!(threads(4096, 0) <= 256);
        assert!(threads(4096, 1 << 30) <= 3);
        assert_eq!(threads(4096, 5 << 30), 1);
    }

    #[test]
    fn an_impossible_need_is_an_error() {
        assert!(require(1 << 20, "a test").is_ok());
        assert!(require(1 << 60, "a test").unwrap_err().to_string().starts_with("out of memory"));
    }
}
