//! The descent's look at one cut while lateness is paid. Time can pay for poor arcs, so once a move
//! has one good arc, every third cut is tried.

mod shifts;
mod timetable;

use timetable::{MOST_NODES, Timetable};

use super::moves;
use super::neighbours::Neighbours;
use super::route::Move;
use super::state::{State, WORK_PER_PRICE};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Gauge;

/// The good arc leads to one of so many neighbours, and loses at most this share of a typical step.
const NEIGHBOURS: usize = 7;
const ALLOWANCE: f64 = 0.003;
/// It may also pass over up to so many coils, whatever it loses.
const MOST_PASSED: usize = 4;
/// A smaller share of a typical step is lost in single precision.
const LEAST_GAIN: f64 = 1e-5;

/// A move from the opened cut.
#[derive(Clone, Copy)]
struct Candidate {
    second: usize,
    /// Without a third cut, the coils after the two change places.
    third: Option<usize>,
    /// In arcs and lateness alone.
    delta: f32,
}

pub(super) struct Hastener<'a> {
    timetable: Timetable<'a>,
    /// Whether the route has changed since the timetable was made.
    pub is_stale: bool,
    candidates: Vec<Candidate>,
}

/// The day's clock, if it has due dates and a move shifts each stretch as a whole.
fn suitable_clock<'a>(day: &Day<'a>) -> Option<&'a Gauge> {
    let clock = day.model.gauges.iter().find(|gauge| gauge.has_due_dates());
    clock.filter(|clock| day.depot < MOST_NODES && !clock.waits() && !clock.has_stops())
}

impl<'a> Hastener<'a> {
    pub fn new(day: &'a Day) -> Option<Self> {
        Some(Self {
            timetable: Timetable::new(day, suitable_clock(day)?),
            is_stale: true,
            candidates: Vec::new(),
        })
    }

    /// Leaves a move that gains in `change`, and returns its delta. The route must be feasible.
    pub fn improvement(
        &mut self,
        state: &mut State,
        neighbours: &Neighbours,
        (first, step): (usize, f64),
        change: &mut Move,
    ) -> Option<f64> {
        self.list_candidates(state, neighbours, first, step);
        self.candidates.sort_by(|a, b| a.delta.total_cmp(&b.delta));
        self.candidates.iter().find_map(|candidate| {
            match candidate.third {
                Some(third) => moves::rejoin([first, candidate.second, third], change),
                None => moves::swap(&state.route, first, candidate.second, change)?,
            }
            self.timetable.work += WORK_PER_PRICE;
            state.price(change, -step * LEAST_GAIN)
        })
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.timetable.work)
    }

    fn list_candidates(&mut self, state: &State, neighbours: &Neighbours, first: usize, step: f64) {
        let (table, route) = (&mut self.timetable, &state.route);
        if std::mem::take(&mut self.is_stale) {
            table.load(route);
        }
        table.open(first);
        self.candidates.clear();
        let (rate, limit) = (state.delay_cost().1 as f32, (-step * LEAST_GAIN) as f32);
        let near = first + 1..=route.end.min(first + MOST_PASSED);
        let closest = neighbours
            .closest(route.order[first - 1])
            .iter()
            .take(NEIGHBOURS);
        let others = closest
            .map(|&next| route.position[usize::from(next)])
            .filter(|second| *second <= route.end && *second != first && !near.contains(second));
        for second in others.chain(near.clone()) {
            if near.contains(&second) || table.loss(second, rate) < (step * ALLOWANCE) as f32 {
                table.list_moves(second, limit, &mut self.candidates);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::trackers::Aim;
    use super::*;
    use crate::random::Rng;
    use crate::sequencing::constrained::tests::with_due_dates;

    #[test]
    fn the_timetable_lists_exactly_the_moves_that_gain() {
        let (mut rng, mut gains) = (Rng::with_seed(0), 0);
        for size in 3..40 {
            with_due_dates(size, |day| {
                let mut sequence = Vec::from_iter(0..size);
                rng.shuffle(&mut sequence);
                let mut state = State::new(day, &sequence, Aim::NoBreach);
                let mut table = Timetable::new(day, &day.model.gauges[0]);
                table.load(&state.route);
                for _ in 0..30 {
                    let [first, second] = [(); 2].map(|()| rng.usize(1..=size + 1));
                    if first == second {
                        continue;
                    }
                    let (mut listed, mut change) = (Vec::new(), Move::default());
                    table.open(first);
                    table.list_moves(second, -0.5, &mut listed);
                    let mut expected = Vec::new();
                    for third in
                        (1..=size + 1).filter(|&third| moves::form_one_tour(first, second, third))
                    {
                        moves::rejoin([first, second, third], &mut change);
                        expected
                            .extend(state.price(&change, -0.5).map(|delta| (Some(third), delta)));
                    }
                    if first.abs_diff(second) > 1
                        && moves::swap(&state.route, first, second, &mut change).is_some()
                    {
                        expected.extend(state.price(&change, -0.5).map(|delta| (None, delta)));
                    }
                    let listed: Vec<_> = listed
                        .iter()
                        .map(|one| (one.third, f64::from(one.delta)))
                        .collect();
                    assert_eq!(listed, expected, "{size} coils, cuts {first} and {second}");
                    gains += listed.len();
                }
            });
        }
        assert!(gains > 1000, "{gains}");
    }
}
