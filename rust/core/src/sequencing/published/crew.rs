//! Hands the ants of each iteration out to threads that last for the whole search.
//!
//! An iteration can take less time than starting or waking a thread, so idle threads poll.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;
use std::time::Duration;

use crate::control::Control;

/// After this many idle polls a thread naps between them, so that a long wait frees its core.
const EAGER_POLLS: u32 = 2_000;
/// Short beside any iteration that keeps a thread waiting that long.
const NAP: Duration = Duration::from_micros(200);

/// Jobs are numbered from zero, and released in batches by one leading thread.
#[derive(Default)]
pub(super) struct Crew {
    released: AtomicU64,
    claimed: AtomicU64,
    done: AtomicU64,
    dismissed: AtomicBool,
}

impl Crew {
    /// Releases `count` jobs, works on them too, and waits for all. None if the search stops first.
    pub fn lead(
        &self,
        count: usize,
        control: &Control,
        mut job: impl FnMut(u64) -> Option<()>,
    ) -> Option<()> {
        let released = self.released.fetch_add(count as u64, Release) + count as u64;
        self.work_until(control, &mut job, || self.done.load(Acquire) == released)
    }

    /// Works on jobs until the crew is dismissed or the search stops.
    pub fn help(&self, control: &Control, mut job: impl FnMut(u64) -> Option<()>) -> Option<()> {
        self.work_until(control, &mut job, || self.dismissed.load(Relaxed))
    }

    pub fn dismiss(&self) {
        self.dismissed.store(true, Relaxed);
    }

    fn work_until(
        &self,
        control: &Control,
        job: &mut dyn FnMut(u64) -> Option<()>,
        finished: impl Fn() -> bool,
    ) -> Option<()> {
        let mut idle_polls = 0;
        while !finished() {
            let next = |claimed| (claimed < self.released.load(Acquire)).then_some(claimed + 1);
            if let Ok(number) = self.claimed.fetch_update(Relaxed, Relaxed, next) {
                job(number)?;
                self.done.fetch_add(1, Release);
                idle_polls = 0;
            } else if control.should_stop() {
                return None;
            } else if idle_polls < EAGER_POLLS {
                idle_polls += 1;
                thread::yield_now();
            } else {
                thread::sleep(NAP);
            }
        }
        Some(())
    }
}
