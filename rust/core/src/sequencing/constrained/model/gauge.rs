//! A reading that grows along the sequence: the time of a clock, or the amount of a window.

use super::{ALLOWANCE, highest_within, lowest_within};

/// The times of a line. Each list has an entry a coil, infinite where a coil has no such date.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    /// How long each coil runs.
    pub duration: Vec<f64>,
    /// The time between two coils, as a row-major matrix; empty if there is none.
    pub setup: Vec<f64>,
    /// Whether a coil waits for its release.
    pub wait: bool,
    /// The earliest start.
    pub release: Vec<f64>,
    /// The latest end.
    pub deadline: Vec<f64>,
    /// The end after which lateness is paid.
    pub due: Vec<f64>,
    /// The price of a unit of lateness.
    pub late_cost: Vec<f64>,
    /// When work pauses. Sorted, apart and not before 0.
    pub stops: Vec<(f64, f64)>,
}

/// What a gauge knows of one coil. Readings are taken where the coil starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in super::super) struct Mark {
    pub amount: f64,
    /// The coil waits for this reading.
    pub ready: f64,
    /// A lower reading is a breach.
    pub earliest: f64,
    /// A higher reading is a breach.
    pub latest: f64,
    /// On the wall clock, which runs on through the stops.
    pub due: f64,
    pub late_cost: f64,
}

impl Mark {
    const BLANK: Self = Self {
        amount: 0.0,
        ready: f64::NEG_INFINITY,
        earliest: f64::NEG_INFINITY,
        latest: f64::INFINITY,
        due: f64::INFINITY,
        late_cost: 0.0,
    };

    /// Whether it matters where the coil runs.
    #[inline]
    pub fn is_bound(&self) -> bool {
        self.ready > 0.0
            || self.earliest > 0.0
            || self.latest < f64::INFINITY
            || self.late_cost > 0.0
    }
}

#[derive(Clone, Copy, Debug)]
struct Stop {
    from: f64,
    to: f64,
    /// The working time before it.
    reading: f64,
    /// Readings this near count as its own.
    allowance: f64,
}

/// A clock or a window. A clock reads working time, so that a stop delays no reading.
#[derive(Clone, Debug)]
pub struct Gauge {
    /// One for each coil, and a blank one for the depot.
    pub(in super::super) marks: Vec<Mark>,
    pub(in super::super) setups: Vec<f64>,
    stops: Vec<Stop>,
}

impl Gauge {
    /// Bounds the amount that runs before each coil. A bound that is absent is infinite.
    pub fn window(least: &[f64], most: &[f64], amounts: &[f64]) -> Self {
        let mark = |coil: usize| Mark {
            amount: amounts[coil],
            earliest: lowest_within(least[coil]),
            latest: highest_within(most[coil]),
            ..Mark::BLANK
        };
        Self {
            marks: (0..amounts.len()).map(mark).chain([Mark::BLANK]).collect(),
            setups: Vec::new(),
            stops: Vec::new(),
        }
    }

    /// The gauge of a clock.
    pub fn clock(clock: Clock) -> Self {
        let mut paused = 0.0;
        let stop = |&(from, to): &(f64, f64)| {
            let reading = from - paused;
            paused += to - from;
            Stop {
                from,
                to,
                reading,
                allowance: from * ALLOWANCE,
            }
        };
        let mut gauge = Self {
            marks: Vec::new(),
            stops: clock.stops.iter().map(stop).collect(),
            setups: Vec::new(),
        };
        let marks = (0..clock.duration.len()).map(|coil| gauge.mark_of(&clock, coil));
        gauge.marks = marks.chain([Mark::BLANK]).collect();
        if clock.setup.iter().any(|&setup| setup > 0.0) {
            gauge.setups = clock.setup;
        }
        gauge
    }

    fn mark_of(&self, clock: &Clock, coil: usize) -> Mark {
        let mut mark = Mark {
            amount: clock.duration[coil],
            ..Mark::BLANK
        };
        if clock.wait {
            mark.ready = self.reading_at(clock.release[coil]).0;
        } else {
            let (reading, stop) = self.reading_at(lowest_within(clock.release[coil]));
            mark.earliest = reading - stop.map_or(0.0, |stop| stop.allowance);
        }
        mark.latest = match self.reading_at(highest_within(clock.deadline[coil])) {
            (reading, None) => reading - mark.amount,
            (reading, Some(stop)) if mark.amount > 0.0 => reading + stop.allowance - mark.amount,
            // A coil of no duration ends where it starts, which is after the stop.
            (reading, Some(stop)) => (reading - stop.allowance).next_down(),
        };
        if clock.due[coil] < f64::INFINITY && clock.late_cost[coil] > 0.0 {
            (mark.due, mark.late_cost) = (clock.due[coil], clock.late_cost[coil]);
        }
        mark
    }

    /// The working time until a moment, and the stop that the moment is in.
    fn reading_at(&self, moment: f64) -> (f64, Option<&Stop>) {
        match self.stops.iter().rfind(|stop| stop.from <= moment) {
            None => (moment, None),
            Some(stop) if moment < stop.to => (stop.reading, Some(stop)),
            Some(stop) => (stop.reading + (moment - stop.to), None),
        }
    }

    #[inline]
    pub(in super::super) fn has_stops(&self) -> bool {
        !self.stops.is_empty()
    }

    /// When each stop begins and ends.
    pub(in super::super) fn stop_times(&self) -> impl Iterator<Item = f64> {
        self.stops.iter().flat_map(|stop| [stop.from, stop.to])
    }

    /// None is needed from or to the depot.
    #[inline]
    pub(in super::super) fn setup(&self, from: usize, to: usize) -> f64 {
        let size = self.marks.len() - 1;
        if self.setups.is_empty() || from == size || to == size {
            0.0
        } else {
            self.setups[from * size + to]
        }
    }

    /// Whether swapping the two coils changes no setup.
    pub(in super::super) fn has_same_setups(&self, first: usize, second: usize) -> bool {
        let mut others = (0..self.marks.len()).filter(|&coil| coil != first && coil != second);
        self.setups.is_empty()
            || (self.setup(first, second) == self.setup(second, first)
                && others.all(|other| {
                    self.setup(first, other) == self.setup(second, other)
                        && self.setup(other, first) == self.setup(other, second)
                }))
    }

    pub(in super::super) fn has_due_dates(&self) -> bool {
        self.marks.iter().any(|mark| mark.late_cost > 0.0)
    }

    /// Whether any coil waits.
    pub(in super::super) fn waits(&self) -> bool {
        self.marks.iter().any(|mark| mark.ready > 0.0)
    }

    /// The reading at which `coil` starts, if `last` ended at `reading`.
    #[inline]
    pub(in super::super) fn start(&self, reading: f64, last: usize, coil: usize) -> f64 {
        let (arrival, ready) = (reading + self.setup(last, coil), self.marks[coil].ready);
        if arrival > ready { arrival } else { ready }
    }

    /// The price of the coil's lateness if it starts at this reading.
    #[inline]
    pub(in super::super) fn lateness(&self, mark: &Mark, start: f64) -> f64 {
        let mut end = start + mark.amount;
        if self.has_stops() {
            let has_passed = |stop: &Stop| match mark.amount > 0.0 {
                true => end > stop.reading + stop.allowance,
                false => end >= stop.reading - stop.allowance,
            };
            if let Some(stop) = self.stops[..self.stops.partition_point(has_passed)].last() {
                end = stop.to + (end - stop.reading).max(0.0);
            }
        }
        let late = end - mark.due;
        if late > 0.0 {
            late * mark.late_cost
        } else {
            0.0
        }
    }

    /// A sequence's breaches, and the price of its lateness.
    pub(super) fn judge(&self, sequence: &[usize]) -> (usize, f64) {
        let (mut last, mut reading) = (self.marks.len() - 1, 0.0);
        let (mut breaches, mut lateness) = (0, 0.0);
        for &coil in sequence {
            let (mark, start) = (&self.marks[coil], self.start(reading, last, coil));
            breaches += usize::from(start < mark.earliest) + usize::from(start > mark.latest);
            lateness += self.lateness(mark, start);
            (last, reading) = (coil, start + mark.amount);
        }
        (breaches, lateness)
    }
}
