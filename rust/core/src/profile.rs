//! Where a solve spends its time, for benchmarks to print.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

macro_rules! phases {
    ($($phase:ident: $name:literal,)*) => {
        /// A part of the sequencer's work. No two overlap on one thread.
        #[derive(Clone, Copy, Debug)]
        pub enum Phase {
            $(#[doc = $name] $phase,)*
        }

        const NAMES: &[&str] = &[$($name,)*];
    };
}

phases! {
    Model: "twins and model",
    Assignment: "assignment",
    Candidates: "candidate arcs",
    Patching: "patching",
    Ascent: "Lagrangian ascent",
    Descent: "descent and kicks",
    Crossover: "crossover",
    Simplex: "simplex",
    Subtours: "subtour cuts",
    Combs: "comb cuts",
    Pool: "cut pool",
    Rows: "adding and removing",
    Pricing: "pricing and proof",
    Branching: "branching",
}

/// Totals over all threads.
#[derive(Default)]
pub struct Profile([Totals; NAMES.len()]);

#[derive(Default)]
struct Totals {
    calls: AtomicU64,
    nanos: AtomicU64,
    items: AtomicU64,
}

/// One phase's totals.
pub struct Entry {
    /// What the phase does.
    pub name: &'static str,
    /// How often it ran.
    pub calls: u64,
    /// For how long.
    pub time: Duration,
    /// What it produced: pivots, cuts, arcs, kicks or children.
    pub items: u64,
}

impl Profile {
    /// The phases that have run.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let entry = |(&name, totals): (_, &Totals)| Entry {
            name,
            calls: totals.calls.load(Relaxed),
            time: Duration::from_nanos(totals.nanos.load(Relaxed)),
            items: totals.items.load(Relaxed),
        };
        (NAMES.iter().zip(&self.0).map(entry)).filter(|entry| entry.calls > 0)
    }
}

/// Times one call of a phase until it is dropped. Without a profile it does nothing.
pub struct Timer<'a>(Option<(&'a Totals, Instant)>);

impl<'a> Timer<'a> {
    pub(crate) fn start(profile: Option<&'a Profile>, phase: Phase) -> Self {
        Self(profile.map(|profile| (&profile.0[phase as usize], Instant::now())))
    }

    /// Counts what the call has produced.
    pub fn count(&self, items: usize) {
        if let Some((totals, _)) = self.0 {
            totals.items.fetch_add(items as u64, Relaxed);
        }
    }
}

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        if let Some((totals, started)) = self.0 {
            totals.calls.fetch_add(1, Relaxed);
            let nanos = started.elapsed().as_nanos() as u64;
            totals.nanos.fetch_add(nanos, Relaxed);
        }
    }
}
