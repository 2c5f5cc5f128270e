//! Deadline, cancellation and progress, shared by every solver.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::goals::{Goal, Goals};
use crate::profile::{Phase, Profile, Timer};

const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// A solver's state, as shown to the caller while it runs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// Iterations or search nodes so far.
    pub iteration: u64,
    /// Objective of the best solution so far.
    pub best: Option<f64>,
    /// Broken constraints in that solution.
    pub violations: usize,
    /// Proved bound on the objective. A gap is judged by it, so it is None while a solution with
    /// fewer broken constraints may exist.
    pub lower_bound: Option<f64>,
}

/// Receives the latest progress and returns true to cancel. It is only ever called on the thread
/// that made the [`Control`], because Python handles signals on its main thread alone.
pub type Observer<'a> = &'a (dyn Fn(Option<Progress>) -> bool + Sync);

/// Tells a solver when to stop. Solvers ask [`Control::should_stop`] every few milliseconds at least.
pub struct Control<'a> {
    started: Instant,
    deadline: Option<Instant>,
    stopped: AtomicBool,
    parent: Option<&'a Control<'a>>,
    /// If reports go on to the parent, how many of this control's units of cost make one of its.
    parent_unit: Option<f64>,
    observer: Option<(Observer<'a>, ThreadId)>,
    next_poll_micros: AtomicU64,
    progress: Mutex<Option<Progress>>,
    goals: Goals,
    /// When the run has stalled, unless it improves before.
    stall_micros: AtomicU64,
    reached: OnceLock<Goal>,
    profile: Option<&'a Profile>,
}

impl<'a> Control<'a> {
    /// Stops after `time_limit`, if there is one.
    pub fn new(time_limit: Option<Duration>) -> Self {
        let started = Instant::now();
        Self {
            started,
            deadline: time_limit.and_then(|limit| started.checked_add(limit)),
            stopped: AtomicBool::new(false),
            parent: None,
            parent_unit: None,
            observer: None,
            next_poll_micros: AtomicU64::new(POLL_INTERVAL.as_micros() as u64),
            progress: Mutex::new(None),
            goals: Goals::default(),
            stall_micros: AtomicU64::new(u64::MAX),
            reached: OnceLock::new(),
            profile: None,
        }
    }

    /// Never stops by itself.
    pub fn unlimited() -> Self {
        Self::new(None)
    }

    /// Polls `observer` at intervals from the current thread.
    pub fn observed_by(mut self, observer: Observer<'a>) -> Self {
        self.observer = Some((observer, thread::current().id()));
        self
    }

    /// Also stops once what is reported to this control meets one of the goals.
    pub fn with_goals(mut self, goals: Goals) -> Self {
        self.goals = goals;
        self
    }

    /// Has this control and its children add their timings to `profile`, if there is one.
    pub fn profiled_by(mut self, profile: Option<&'a Profile>) -> Self {
        self.profile = profile;
        self
    }

    /// Times a phase until the timer is dropped.
    pub fn time(&self, phase: Phase) -> Timer<'a> {
        Timer::start(self.profile, phase)
    }

    /// The goal that stopped the run, if one did.
    pub fn goal_reached(&self) -> Option<Goal> {
        self.reached.get().copied()
    }

    fn reach(&self, goal: Goal) {
        self.reached.get_or_init(|| goal);
        self.stop();
    }

    /// A control for one phase or subproblem. It stops when this one does, and may stop sooner.
    /// What is reported to it stays with it.
    pub fn child(&self, time_limit: Option<Duration>) -> Control<'_> {
        Control {
            parent: Some(self),
            profile: self.profile,
            ..Control::new(time_limit)
        }
    }

    /// A child that passes every report on to this control, with its costs divided by `unit`.
    pub fn deputy(&self, time_limit: Option<Duration>, unit: f64) -> Control<'_> {
        Control {
            parent_unit: Some(unit),
            ..self.child(time_limit)
        }
    }

    /// Whether time is up or the run was cancelled. Once true, it stays true. Costs a clock reading.
    pub fn should_stop(&self) -> bool {
        self.should_stop_at(Instant::now())
    }

    fn should_stop_at(&self, now: Instant) -> bool {
        self.poll(now);
        if self.goals.stall.is_some()
            && (now - self.started).as_micros() as u64 >= self.stall_micros.load(Relaxed)
        {
            self.reach(Goal::Stall);
        }
        self.stopped.load(Relaxed)
            || self.deadline.is_some_and(|deadline| now >= deadline)
            || self.parent.is_some_and(|parent| parent.should_stop_at(now))
    }

    fn poll(&self, now: Instant) {
        let Some((observer, owner)) = self.observer else {
            return;
        };
        let due = (now - self.started).as_micros() as u64 >= self.next_poll_micros.load(Relaxed);
        if due && !self.stopped.load(Relaxed) && thread::current().id() == owner {
            if observer(self.latest_progress()) {
                self.stop();
            }
            let next = self.elapsed() + POLL_INTERVAL;
            self.next_poll_micros
                .store(next.as_micros() as u64, Relaxed);
        }
    }

    /// Stops everything that runs under this control.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Time since this control was made.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Time until the nearest deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        let now = Instant::now();
        let own = self.deadline.map(|end| end.saturating_duration_since(now));
        own.into_iter()
            .chain(self.parent.and_then(Control::remaining))
            .min()
    }

    /// Records the solver's state for the observer's next poll, and stops the run if it meets a
    /// goal. Any thread may call it.
    pub fn report(&self, progress: Progress) {
        if let Some((parent, unit)) = self.parent.zip(self.parent_unit) {
            return parent.report(Progress {
                best: progress.best.map(|cost| cost / unit),
                lower_bound: progress.lower_bound.map(|cost| cost / unit),
                ..progress
            });
        }
        self.report_provisional(progress);
        if let Some(goal) = self.goals.met_by(&progress) {
            self.reach(goal);
        }
    }

    /// The same where something that ranks above the objective may still improve, so that the
    /// objective says nothing about the gap or the target.
    pub fn report_provisional(&self, progress: Progress) {
        let standing = |progress: Progress| (progress.violations, progress.best);
        let mut latest = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = latest.replace(progress).map(standing) != Some(standing(progress));
        if is_new && progress.best.is_some() {
            self.note_improvement();
        }
    }

    /// Starts the wait for a stall afresh. A report does so by itself when its objective or
    /// violations have changed.
    pub fn note_improvement(&self) {
        if let Some(stall) = self.goals.stall {
            let due = self.elapsed().saturating_add(stall).as_micros();
            self.stall_micros
                .store(due.try_into().unwrap_or(u64::MAX), Relaxed);
        }
    }

    /// The state last reported.
    pub fn latest_progress(&self) -> Option<Progress> {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work(0)` here and `work(1..threads)` on new threads, and returns the results in that
    /// order. If the system refuses a thread, that worker and the later ones do not run, so only
    /// worker 0 may be relied on. No thread outlives the call, so the process may fork afterwards.
    /// A panic in one worker stops the others and is then raised here.
    pub fn run_workers<T: Send>(&self, threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let guarded =
            |worker| catch_unwind(AssertUnwindSafe(|| work(worker))).inspect_err(|_| self.stop());
        thread::scope(|scope| {
            let (alive, all_ended) = mpsc::channel::<()>();
            let handles: Vec<_> = (1..threads)
                .map_while(|worker| {
                    let (alive, guarded) = (alive.clone(), &guarded);
                    let task = move || {
                        let _alive = alive;
                        guarded(worker)
                    };
                    thread::Builder::new().spawn_scoped(scope, task).ok()
                })
                .collect();
            drop(alive);
            let first = guarded(0);
            // Only this thread can poll the observer, so it must not block for long.
            while all_ended.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                self.should_stop();
            }
            let others = handles.into_iter().map(|handle| handle.join()?);
            std::iter::once(first)
                .chain(others)
                .map(|outcome| outcome.unwrap_or_else(|panic| resume_unwind(panic)))
                .collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wait(control: &Control) {
        while !control.should_stop() {
            thread::yield_now();
        }
    }

    #[test]
    fn a_child_stops_with_its_parent_but_not_the_reverse() {
        let parent = Control::unlimited();
        assert!(parent.child(Some(Duration::ZERO)).should_stop());
        let child = parent.child(None);
        assert!(!child.should_stop());
        parent.stop();
        assert!(child.should_stop());
    }

    #[test]
    fn the_observer_cancels_workers_after_the_first_has_returned() {
        let observer = |progress: Option<Progress>| progress.is_some();
        let control = Control::unlimited().observed_by(&observer);
        let results = control.run_workers(3, |worker| {
            if worker > 0 {
                control.report(Progress::default());
                wait(&control);
            }
            worker
        });
        assert_eq!(results, [0, 1, 2]);
    }

    #[test]
    #[should_panic(expected = "broken worker")]
    fn a_panic_stops_the_other_workers() {
        let control = Control::unlimited();
        control.run_workers(2, |worker| {
            assert!(worker == 0, "broken worker");
            wait(&control);
        });
    }
}
