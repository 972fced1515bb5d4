//! Keeps the work that the points of a curve have in common.
//!
//! All of it depends on its key alone, so whether it is found here or done again changes no result.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Recipe;
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::settings::rounds::SHARED_BYTES;

/// Names a piece of work within a curve.
#[derive(PartialEq)]
pub struct Key {
    pub seed: u64,
    pub round: u64,
    pub threshold: f64,
    /// The SNR that it depends on, or else 0.
    pub snr: f64,
    /// A search's recipe without stages, or none for a survey.
    pub search: Option<Recipe>,
}

/// A curve, a key, the work and its size in bytes.
type Entry = (usize, Key, Box<dyn Any + Send>, usize);

/// One curve's view of a store that several curves and threads may use.
#[derive(Clone, Default)]
pub struct Shared {
    /// The curve's number.
    curve: usize,
    /// From the least recently used.
    entries: Arc<Mutex<VecDeque<Entry>>>,
    /// Pieces of work are spread over these locks.
    turns: Arc<[Mutex<()>; 32]>,
}

impl Shared {
    /// The same store, for another curve.
    pub fn of(&self, curve: usize) -> Self {
        Self { curve, ..self.clone() }
    }

    /// Waits until no other thread is at a piece of work, which would otherwise be done twice. A
    /// thread may hold only one turn.
    pub(super) fn turn(&self, key: &Key, watch: &Watch) -> Result<MutexGuard<'_, ()>> {
        let kind = key.search.as_ref().map_or(5, |recipe| recipe.path as usize);
        let place = 13 * self.curve + 6 * key.round as usize + kind;
        watch.lock(&self.turns[place % self.turns.len()])
    }

    /// Takes work out.
    pub(super) fn take<T: Any>(&self, key: &Key) -> Option<T> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let place = entries.iter().position(|entry| (entry.0, &entry.1) == (self.curve, key))?;
        Some(*entries.remove(place)?.2.downcast().ok()?)
    }

    pub(super) fn keep(&self, key: Key, work: impl Any + Send, bytes: usize) {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        // Counting each for at least this much bounds their number, and the time to find one.
        entries.push_back((self.curve, key, Box::new(work), bytes.max(SHARED_BYTES >> 10)));
        while entries.iter().map(|entry| entry.3).sum::<usize>() > SHARED_BYTES {
            entries.pop_front();
        }
    }
}
