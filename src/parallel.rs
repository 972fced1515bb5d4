//! Work on several cores that the calling thread can interrupt.
//!
//! Each call builds a rayon pool of its own and joins it before it returns. No thread outlives a
//! call, so a forked child finds nothing to hang on, and concurrent callers never queue behind
//! each other.

pub mod memory;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// A waiting thread stays awake this long, since waking it takes longer than most callbacks do.
const AWAKE: Duration = Duration::from_micros(300);
/// Progress counts in this many parts of an item.
const PARTS: usize = 1 << 12;

/// Runs on the calling thread with the share of the work that is done. An error stops the work.
pub type Poll<'a> = &'a dyn Fn(f64) -> Result<()>;

/// Work that another thread leaves to the calling one.
type Callback = Box<dyn FnOnce() + Send>;

fn receive<T>(
    receiver: &mpsc::Receiver<T>,
    patience: Duration,
) -> std::result::Result<T, RecvTimeoutError> {
    let started = Instant::now();
    while started.elapsed() < AWAKE {
        match receiver.try_recv() {
            Ok(message) => return Ok(message),
            Err(mpsc::TryRecvError::Disconnected) => break,
            Err(mpsc::TryRecvError::Empty) => std::thread::yield_now(),
        }
    }
    receiver.recv_timeout(patience)
}

/// How many threads to use, and how to reach the caller meanwhile.
#[derive(Clone, Copy)]
pub struct Workers<'a> {
    /// The most threads, the calling one included. Fewer run where memory is short.
    pub threads: usize,
    /// Called about every 50 ms.
    pub poll: Poll<'a>,
}

/// One thread's view of whether to go on.
pub struct Watch<'a> {
    shared: &'a Shared,
    poll: Option<Poll<'a>>,
    /// How to reach the calling thread, unless this is that one.
    callbacks: Option<mpsc::Sender<Callback>>,
    /// What the others ask of this one, if it is the calling thread.
    asked: Option<mpsc::Receiver<Callback>>,
    polled: Cell<Instant>,
    /// The parts of the present item that count as done.
    credited: Cell<usize>,
}

struct Shared {
    stop: AtomicBool,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Watch<'a> {
    fn new(shared: &'a Shared, poll: Option<Poll<'a>>) -> Self {
        let polled = Cell::new(Instant::now());
        Self { shared, poll, callbacks: None, asked: None, polled, credited: Cell::new(0) }
    }

    /// Does `work` on the calling thread, and waits for it. That thread takes it up at its next
    /// [`check`](Self::check).
    pub fn on_calling_thread<R: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<R> + Send + 'static,
    ) -> Result<R> {
        let Some(callbacks) = &self.callbacks else {
            self.check()?;
            return work();
        };
        let (answer, answered) = mpsc::sync_channel(1);
        callbacks.send(Box::new(move || drop(answer.send(work())))).map_err(|_| Error::Stopped)?;
        receive(&answered, Duration::MAX).unwrap_or(Err(Error::Stopped))
    }

    /// Locks a mutex whose holder may need the calling thread.
    pub fn lock<'m, T>(&self, mutex: &'m Mutex<T>) -> Result<MutexGuard<'m, T>> {
        loop {
            match (mutex.try_lock(), &self.asked) {
                (Ok(guard), _) => return Ok(guard),
                (Err(TryLockError::WouldBlock), Some(asked)) => {
                    receive(asked, AWAKE).into_iter().for_each(|callback| self.run(callback));
                    self.check()?;
                }
                (refusal, _) => {
                    drop(refusal);
                    return Ok(mutex.lock().unwrap_or_else(PoisonError::into_inner));
                }
            }
        }
    }

    fn run(&self, callback: Callback) {
        if !self.shared.stop.load(Relaxed) {
            callback();
        }
    }

    /// Counts a little more of an item of unknown length as done.
    pub fn creep(&self) {
        let parts = (PARTS - self.credited.get()) / 64;
        self.credited.set(self.credited.get() + parts);
        self.shared.done.fetch_add(parts, Relaxed);
    }

    /// Fails once the work should stop. Long loops call this every few milliseconds at most.
    pub fn check(&self) -> Result<()> {
        // One is enough, as a stream of callbacks must not keep this thread from its own work.
        self.asked
            .iter()
            .flat_map(mpsc::Receiver::try_recv)
            .for_each(|callback| self.run(callback));
        if self.shared.stop.load(Relaxed) {
            return Err(Error::Stopped);
        }
        match self.poll {
            Some(poll) if self.polled.get().elapsed() >= POLL_INTERVAL => {
                self.polled.set(Instant::now());
                poll(self.shared.done.load(Relaxed) as f64 / (PARTS * self.shared.total) as f64)
            }
            _ => Ok(()),
        }
    }
}

impl Workers<'_> {
    /// `threads` threads that nobody interrupts.
    pub fn new(threads: usize) -> Self {
        Self { threads, poll: &|_| Ok(()) }
    }

    /// Runs `work` on every item, with one `scratch` value for each thread.
    pub fn for_each<I, S>(
        &self,
        items: I,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, I::Item, &Watch) -> Result<()> + Sync,
    ) -> Result<()>
    where
        I: ExactSizeIterator + Send,
    {
        let total = items.len();
        let shared = Shared { stop: false.into(), done: 0.into(), total };
        let queue = Mutex::new(items);
        let failure = Mutex::new(None);
        let record = |outcome: Result<()>| {
            if let Err(error) = outcome
                && !shared.stop.swap(true, Relaxed)
            {
                *failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            }
        };
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = |watch: &Watch| {
            let mut state = None;
            while let Some(item) = next() {
                watch.check()?;
                work(state.get_or_insert_with(&scratch), item, watch)?;
                shared.done.fetch_add(PARTS - watch.credited.take(), Relaxed);
            }
            Ok(())
        };
        let helpers = memory::threads(self.threads.min(total), 0) - 1;
        let with_helpers = |pool: &rayon::ThreadPool| {
            pool.in_place_scope(|scope| {
                // The channel closes once every helper has finished.
                let (sender, asked) = mpsc::channel::<Callback>();
                for callbacks in vec![Some(sender); helpers] {
                    scope.spawn(|_| {
                        record(drain(&Watch { callbacks, ..Watch::new(&shared, None) }))
                    });
                }
                let watch = Watch { asked: Some(asked), ..Watch::new(&shared, Some(self.poll)) };
                record(drain(&watch));
                while let Some(asked) = &watch.asked {
                    match receive(asked, POLL_INTERVAL) {
                        Ok(callback) => watch.run(callback),
                        Err(RecvTimeoutError::Timeout) => {}
                        Err(RecvTimeoutError::Disconnected) => break,
                    }
                    record(watch.check());
                }
            });
        };
        // Where the system refuses more threads, the calling thread does the work alone.
        let builder = rayon::ThreadPoolBuilder::new().num_threads(helpers);
        if helpers == 0 || builder.build_scoped(|thread| thread.run(), with_helpers).is_err() {
            record(drain(&Watch::new(&shared, Some(self.poll))));
        }
        let failure = failure.into_inner().unwrap_or_else(PoisonError::into_inner);
        failure.map_or(Ok(()), Err)
    }

    /// Maps `work` over `items`, keeping their order.
    pub fn map<T: Sync, S, R: Send>(
        &self,
        items: &[T],
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &T, &Watch) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
        self.for_each(items.iter().zip(&mut results), scratch, |state, (item, slot), watch| {
            *slot = Some(work(state, item, watch)?);
            Ok(())
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    /// Runs one piece of work on the calling thread.
    pub fn once<R>(&self, work: impl FnOnce(&Watch) -> Result<R>) -> Result<R> {
        let shared = Shared { stop: false.into(), done: 0.into(), total: 1 };
        work(&Watch::new(&shared, Some(self.poll)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::invalid;

    #[test]
    fn results_keep_the_order_of_the_items() {
        let items: Vec<u64> = (0..1000).collect();
        let squares = Workers::new(3).map(&items, || (), |_, x, _| Ok(x * x)).unwrap();
        assert!(squares.iter().zip(&items).all(|(y, x)| *y == x * x));
    }

    #[test]
    fn the_calling_thread_runs_callbacks_while_it_waits_for_a_lock() {
        let (caller, here) = (std::thread::current().id(), || std::thread::current().id());
        let (mutex, held) = (Mutex::new(()), std::sync::Barrier::new(2));
        let work = |_: &mut (), _: &u8, watch: &Watch| {
            let early = (here() != caller).then(|| watch.lock(&mutex)).transpose()?;
            held.wait();
            let _guard = early.map_or_else(|| watch.lock(&mutex), Ok)?;
            watch.on_calling_thread(move || Ok(here()))
        };
        assert_eq!(Workers::new(2).map(&[0; 2], || (), work).unwrap(), [caller; 2]);
    }

    #[test]
    fn a_failing_poll_stops_endless_work() {
        let workers = Workers { threads: 2, poll: &|_| invalid!("interrupted") };
        let endless = |_: &mut (), _, watch: &Watch| loop {
            watch.check()?;
        };
        let error = workers.for_each(0..4, || (), endless).unwrap_err();
        assert_eq!(error.to_string(), "interrupted");
    }
}
