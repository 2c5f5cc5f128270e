//! The two-list encoding of De Moerloose and Maenhout (2022), and their recursive decoder.

use super::calendar::Span;
use super::problem::Problem;
use super::schedule::{Schedule, Visit};
use super::timetable::Timetable;
use super::{FOREVER, Time};
use crate::control::Control;

#[derive(Clone)]
pub(super) struct Encoding {
    /// The order in which the charges are placed.
    pub sequence: Vec<usize>,
    /// For each charge and step, the task, which stands for a machine. Transfers are not listed.
    pub tasks: Vec<Vec<usize>>,
}

pub(super) struct Decoder<'a> {
    problem: &'a Problem,
    timetable: Timetable<'a>,
    /// The longest that a charge may wait after an operation.
    margin: Time,
    is_placed: Vec<bool>,
    /// For each visit of the charge in hand, its choices: one task, or one for each crane.
    choices: Vec<&'a [usize]>,
    caster_free: Time,
}

impl<'a> Decoder<'a> {
    pub fn new(problem: &'a Problem, margin: Time) -> Self {
        Self {
            problem,
            timetable: Timetable::new(problem),
            margin,
            is_placed: vec![false; problem.charges.len()],
            choices: Vec::new(),
            caster_free: 0,
        }
    }

    /// Places the charges one by one as early as they fit, without regard to unbroken casts or
    /// setups. `draft` already holds the first `unchanged` of the sequence. False if stopped.
    pub fn decode(
        &mut self,
        encoding: &Encoding,
        unchanged: usize,
        draft: &mut Schedule,
        control: &Control,
    ) -> bool {
        let (kept, rest) = encoding.sequence.split_at(unchanged);
        self.is_placed.fill(false);
        kept.iter().for_each(|&c| self.is_placed[c] = true);
        self.timetable.fill(kept.iter().map(|&c| &draft.visits[c]));
        for (count, &charge) in rest.iter().enumerate() {
            if count % 8 == 0 && control.should_stop() {
                return false;
            }
            self.list_choices(charge, &encoding.tasks[charge]);
            let charges = &self.problem.charges;
            let previous = charges[charge].previous.filter(|&c| self.is_placed[c]);
            self.caster_free = previous.map_or(0, |c| draft.casting_start(c) + charges[c].casting);
            // No earlier start could reach the caster within the margins, so none is tried.
            let slowest: Time = (self.choices[..self.choices.len() - 1].iter())
                .flat_map(|choices| choices.iter().map(|&t| self.problem.task(t).time).max())
                .map(|time| time + self.margin)
                .sum();
            let visits = &mut draft.visits[charge];
            visits.resize(self.choices.len(), visits[0]);
            let found = self.find_schedule(0, (self.caster_free - slowest).max(0), FOREVER, visits);
            debug_assert!(found.is_ok());
            self.timetable.add(visits);
            self.is_placed[charge] = true;
        }
        true
    }

    fn list_choices(&mut self, charge: usize, tasks: &[usize]) {
        let routes = &self.problem.routes;
        self.choices.clear();
        for pair in tasks.windows(2) {
            let before = routes.before(pair[1]);
            if let Some(place) = before.iter().position(|&task| task == pair[0]) {
                self.choices.push(&before[place..=place]);
                continue;
            }
            let cranes = &before[before.partition_point(|&task| !routes.tasks[task].transfer)..];
            let lifted = routes.before(cranes[0]);
            let place = lifted.partition_point(|&task| task < pair[0]);
            self.choices.extend([&lifted[place..=place], cranes]);
        }
        let casting = &self.problem.charges[charge].castings[0];
        self.choices.push(std::slice::from_ref(casting));
    }

    /// The first free span for visit `n` from `from` on that lasts until `until` at least.
    /// Among cranes, the one that is free first.
    fn find_slot(&self, n: usize, from: Time, until: Time) -> (usize, Span) {
        let slots = self.choices[n].iter().map(|&index| {
            let task = self.problem.task(index);
            let mut slot = self.timetable.earliest_slot(task, task.time, from);
            while slot.1 < until {
                slot = self.timetable.earliest_slot(task, task.time, slot.1);
            }
            (index, slot)
        });
        let first = slots.min_by_key(|&(_, slot)| (slot.0, -slot.1));
        first.expect("every visit has a choice")
    }

    /// Algorithm 3 of the paper. Places the visits from `n` on, with that one starting from
    /// `earliest` to `latest`, and returns its start. The error is the first start that could work.
    fn find_schedule(
        &self,
        n: usize,
        earliest: Time,
        latest: Time,
        visits: &mut [Visit],
    ) -> Result<Time, Time> {
        if n + 1 == visits.len() {
            let (task, start) = (self.choices[n][0], earliest.max(self.caster_free));
            visits[n] = Visit { task, start };
            return if start <= latest {
                Ok(start)
            } else {
                Err(start)
            };
        }
        let (mut task, mut slot) = self.find_slot(n, earliest, 0);
        while slot.0 <= latest {
            let shortest = self.problem.task(task).time;
            let longest = shortest + self.margin;
            match self.find_schedule(n + 1, slot.0 + shortest, slot.1, visits) {
                Ok(next) if latest < next - longest => return Err(next - longest),
                Ok(next) => {
                    let start = latest.min(next - shortest);
                    visits[n] = Visit { task, start };
                    return Ok(start);
                }
                Err(next) => (task, slot) = self.find_slot(n, slot.0.max(next - longest), next),
            }
        }
        Err(slot.0)
    }
}
