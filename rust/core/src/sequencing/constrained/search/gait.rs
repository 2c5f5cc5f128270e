//! What a search has learnt about each of its two ways to wander.

use crate::sequencing::constrained::day::Day;

/// The first temperature, in typical steps, and the batches of a first run. Single moves need a
/// longer and hotter run than hops do to leave a local optimum.
const SINGLE_MOVES: (f64, f64) = (0.18, 80.0);
const HOPS: (f64, f64) = (0.07, 10.0);
const HOPS_WITH_DUE_DATES: (f64, f64) = (0.04, 15.0);
/// Where outcomes are merged, more runs of this share of the length do better.
const MERGED_SHARE: f64 = 0.4;
/// The heat changes by this factor after a run that did not improve, within these limits.
const HEAT_CHANGE: f64 = 1.1;
const HEAT_LIMITS: (f64, f64) = (1e-5, 10.0);
/// Each fresh start is this much longer than the last, so that a long search is also a thorough one.
const LENGTH_GROWTH: f64 = 1.01;
/// The way that usually suits the day gets this many times the work of the other, other things equal.
const FAVOUR: f64 = 3.0;
/// Among distinct coils with due dates, single moves hardly ever win.
const FAVOUR_WITH_DUE_DATES: f64 = 10.0;

/// How a hop leaves its local optimum.
#[derive(Clone, Copy)]
pub(super) struct Kick {
    pub most_moves: usize,
    /// No move is dearer than so many typical steps.
    pub dearest: f64,
    /// The share of the moves that are double bridges.
    pub bridges: f64,
}

impl Kick {
    /// Where a move shifts every later due date, more than one leaves too much to mend.
    pub fn of(day: &Day) -> Self {
        let (most_moves, dearest, bridges) = match suits_hops(day) && day.has_due_dates() {
            true => (1, 4.0, 0.9),
            false => (3, 2.0, 0.5),
        };
        Self {
            most_moves,
            dearest,
            bridges,
        }
    }
}

/// A descent neither chooses coils nor sorts twins, and pays off among distinct coils.
fn suits_hops(day: &Day) -> bool {
    !day.has_twins && !day.has_optional_coils()
}

pub(super) struct Gait {
    /// Whether it goes from one local optimum to the next, instead of by single moves.
    pub hops: bool,
    /// The temperature that a run starts at, in typical steps.
    pub heat: f64,
    /// The batches of a first run.
    pub length: f64,
    pub work: f64,
    wins: f64,
    favour: f64,
}

impl Gait {
    /// Single moves first, then hops.
    pub fn both(day: &Day) -> [Self; 2] {
        let suits_hops = suits_hops(day);
        let (for_hops, favour) = match suits_hops && day.has_due_dates() {
            true => (HOPS_WITH_DUE_DATES, FAVOUR_WITH_DUE_DATES),
            false => (HOPS, FAVOUR),
        };
        [(false, SINGLE_MOVES), (true, for_hops)].map(|(hops, (heat, length))| Self {
            hops,
            heat,
            length: if day.suits_merging() {
                length * MERGED_SHARE
            } else {
                length
            },
            work: 0.0,
            wins: 1.0,
            favour: if hops == suits_hops { favour } else { 1.0 },
        })
    }

    /// The way with the least of this is due.
    pub fn lead(&self) -> f64 {
        (self.work + 1.0) / (self.wins * self.favour)
    }

    /// A run that comes back to its origin was too cold, and one that ends worse too hot.
    /// That matters less where outcomes `are_merged`, since a worse one still has better parts.
    pub fn note_failure(&mut self, came_back: bool, are_merged: bool) {
        let heat = match (came_back, are_merged) {
            (true, _) => self.heat * HEAT_CHANGE,
            (false, true) => self.heat / HEAT_CHANGE.sqrt(),
            (false, false) => self.heat / HEAT_CHANGE,
        };
        self.heat = heat.clamp(HEAT_LIMITS.0, HEAT_LIMITS.1);
    }

    /// Notes whether the runs from one fresh start ended well.
    pub fn note_outcome(&mut self, is_good: bool) {
        self.wins += f64::from(is_good);
        self.length *= LENGTH_GROWTH;
    }
}
