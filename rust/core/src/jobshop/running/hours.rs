//! When a machine can work.

use crate::jobshop::problem::Time;

/// A start and an end.
pub type Span = (Time, Time);

/// A span that holds nothing.
pub(super) const NO_WINDOW: Span = (Time::MAX, 0);

/// Working hours that repeat for ever.
#[derive(Clone, Debug)]
pub struct Shifts {
    /// The time after which they repeat.
    pub period: Time,
    /// In order and apart, each beginning in the first period. The last may end in the second.
    pub open: Vec<Span>,
    /// Whether an operation may stop at the end of a shift and go on in the next.
    pub pause: bool,
}

/// A machine's shifts and downtime.
#[derive(Clone, Debug, Default)]
pub struct Hours {
    /// Without shifts the machine works round the clock.
    pub shifts: Option<Shifts>,
    /// In order and apart. No operation overlaps these, not even a paused one.
    pub downtime: Vec<Span>,
}

/// Where an operation fits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fit {
    pub start: Time,
    pub end: Time,
    /// Unbroken working time around the start. Whatever lies within it needs no new search.
    pub window: Span,
}

impl Shifts {
    fn work_in_period(&self) -> Time {
        self.open.iter().map(|(from, to)| to - from).sum()
    }

    /// The shifts that end at `time` or later, without end.
    fn from(&self, time: Time) -> impl Iterator<Item = Span> {
        // The last shift of the period before may still be on.
        let mut base = (time / self.period - 1) * self.period;
        if base + self.open[self.open.len() - 1].1 < time {
            base += self.period;
        }
        let mut index = self.open.partition_point(|shift| base + shift.1 < time);
        std::iter::from_fn(move || {
            if index == self.open.len() {
                (base, index) = (base + self.period, 0);
            }
            index += 1;
            let (from, to) = self.open[index - 1];
            Some((base + from, base + to))
        })
    }

    fn fit(&self, ready: Time, duration: Time) -> Fit {
        let at_once = if self.pause {
            duration.min(1)
        } else {
            duration
        };
        let window = (self.from(ready))
            .find(|&(from, to)| from.max(ready) + at_once <= to)
            .expect("shifts never end");
        let start = window.0.max(ready);
        let end = if start + duration <= window.1 {
            start + duration
        } else {
            self.end_of_work(start, duration)
        };
        Fit { start, end, window }
    }

    fn end_of_work(&self, start: Time, work: Time) -> Time {
        let periods = (work - 1) / self.work_in_period();
        let start = start + periods * self.period;
        let mut left = work - periods * self.work_in_period();
        let end = self.from(start).find_map(|(from, to)| {
            left -= to - from.max(start);
            (left <= 0).then_some(to + left)
        });
        end.expect("shifts never end")
    }

    /// The working time before `time`, counted from one period before 0.
    fn work_before(&self, time: Time) -> Time {
        let within = |time: Time| -> Time {
            let done = |&(from, to): &Span| (time - from).clamp(0, to - from);
            self.open.iter().map(done).sum()
        };
        let rest = time % self.period;
        time / self.period * self.work_in_period() + within(rest + self.period) + within(rest)
    }
}

impl Hours {
    /// Whether an operation of this length ever fits.
    pub(super) fn can_hold(&self, duration: Time) -> bool {
        self.shifts.as_ref().is_none_or(|shifts| {
            shifts.pause || (shifts.open.iter()).any(|(from, to)| to - from >= duration)
        })
    }

    /// The first place from `ready` on for a `duration` that the machine can hold.
    /// A later `ready` never gives an earlier end, which bounds and searches rely on.
    pub(super) fn fit(&self, mut ready: Time, duration: Time) -> Fit {
        loop {
            let mut fit = match &self.shifts {
                Some(shifts) => shifts.fit(ready, duration),
                None => Fit {
                    start: ready,
                    end: ready + duration,
                    window: (0, Time::MAX),
                },
            };
            let next = self.downtime.partition_point(|down| down.1 <= fit.start);
            if let Some(&(from, to)) = self.downtime.get(next) {
                if from < fit.end {
                    ready = to;
                    continue;
                }
                fit.window.1 = fit.window.1.min(from);
            }
            if let Some(last) = self.downtime[..next].last() {
                fit.window.0 = fit.window.0.max(last.1);
            }
            return fit;
        }
    }

    /// The start and end that `fit` gives. `window` remembers where it last looked.
    #[inline(always)]
    pub(super) fn fit_near(&self, window: &mut Span, ready: Time, duration: Time) -> Span {
        if window.0 <= ready && ready + duration <= window.1 {
            return (ready, ready + duration);
        }
        let fit = self.fit(ready, duration);
        *window = fit.window;
        (fit.start, fit.end)
    }

    /// The working time from `from` to `to`.
    pub(super) fn capacity(&self, from: Time, to: Time) -> Time {
        let open = |from: Time, to: Time| match &self.shifts {
            _ if to <= from => 0,
            Some(shifts) => shifts.work_before(to) - shifts.work_before(from),
            None => to - from,
        };
        let lost = (self.downtime.iter()).map(|down| open(down.0.max(from), down.1.min(to)));
        open(from, to) - lost.sum::<Time>()
    }
}
