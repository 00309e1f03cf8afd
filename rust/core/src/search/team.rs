//! Threads that each take one worker through a piece of work, and then meet.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Watch};

/// A pool of its own: the threads of a global one would be missing in a forked child.
pub(crate) struct Team(Option<ThreadPool>);

impl Team {
    pub fn new(threads: usize, watch: &mut Watch) -> Self {
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build());
        Self(pool.transpose().unwrap_or_else(|error| {
            watch.fail(Error::Invalid(format!("could not start {threads} threads: {error}")));
            None
        }))
    }

    pub fn size(&self) -> usize {
        1 + self.0.as_ref().map_or(0, ThreadPool::current_num_threads)
    }

    /// The first worker runs on the caller's thread, which alone can see Ctrl-C.
    pub fn each<W: Send>(
        &self,
        workers: &mut [W],
        watch: &mut Watch,
        work: impl Fn(&mut W, &mut Watch) + Sync,
    ) {
        let (Some(pool), [first, others @ ..]) = (&self.0, &mut *workers) else {
            return workers.iter_mut().for_each(|worker| work(worker, watch));
        };
        let (halt, clock, work) = (&AtomicBool::new(watch.stop().is_some()), watch.clock(), &work);
        let (running, finished) = mpsc::channel::<()>();
        pool.in_place_scope(|scope| {
            for worker in others {
                let running = running.clone();
                scope.spawn(move |_| {
                    let mut halted = |_| Ok(halt.load(Ordering::Relaxed));
                    work(worker, &mut Watch::on(clock, Some(&mut halted)));
                    drop(running);
                });
            }
            drop(running);
            work(first, watch);
            let pause = Duration::from_millis(2);
            while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                halt.store(watch.expired(), Ordering::Relaxed);
            }
        });
    }
}
