//! A first sequence for a large day, made as a dispatcher would: of the coils that can run next, take
//! the most urgent, and else the cheapest. The search would need seconds to mend a random order.

use super::day::Day;
use crate::control::Control;
use crate::random::Rng;

const STEPS_BETWEEN_CLOCK_READINGS: usize = 32;

/// Why a coil would run next, the best reason first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reason {
    /// Its last chance, as a share of the day.
    Urgent(f64),
    /// It leads to the most urgent coil, which cannot follow the last one.
    Bridge,
    /// It is optional, but a total needs more and it cannot run at the end.
    Perishable,
    Required,
    Optional,
}

struct Dispatcher<'a> {
    day: &'a Day<'a>,
    /// For each coil, the last chance of it and of those that wait for it; infinite without one.
    urgencies: Vec<f64>,
    followers: Vec<Vec<usize>>,
    /// How many coils that must run each coil still waits for.
    awaited: Vec<usize>,

    /// The coils that each coil must come after, if both run.
    leaders: Vec<Vec<usize>>,
    open: Vec<usize>,
    is_closed: Vec<bool>,
    last: usize,
    /// For each gauge, run limit and total. A total counts the coils that must run from the start.
    readings: Vec<f64>,
    runs: Vec<f64>,
    sums: Vec<f64>,
}

/// Without regard to ranks, links and profiles. `sorted` has every coil, in an order that keeps the
/// precedences. None if `control` stops the work.
pub(super) fn dispatch(day: &Day, sorted: &[usize], control: &Control) -> Option<Vec<usize>> {
    let (mut dispatcher, mut rng) = (Dispatcher::new(day, sorted), Rng::with_seed(0));
    let mut sequence = Vec::new();
    while let Some(coil) = dispatcher.choose(&mut rng) {
        dispatcher.run(coil);
        sequence.push(coil);
        if sequence.len().is_multiple_of(STEPS_BETWEEN_CLOCK_READINGS) && control.should_stop() {
            return None;
        }
    }
    Some(day.pins.enforce(&sequence))
}

impl<'a> Dispatcher<'a> {
    fn new(day: &'a Day, sorted: &[usize]) -> Self {
        let (model, size) = (day.model, day.depot);
        let (mut followers, mut awaited) = (vec![Vec::new(); size], vec![0; size]);
        let mut leaders = vec![Vec::new(); size];
        for &(first, second) in &model.precedences {
            leaders[second].push(first);
            followers[first].push(second);
            awaited[second] += usize::from(day.must_run(first));
        }
        let mut urgencies = vec![f64::INFINITY; size];
        for gauge in &model.gauges {
            let whole: f64 = gauge.marks.iter().map(|mark| mark.amount).sum();
            for (urgency, mark) in urgencies.iter_mut().zip(&gauge.marks) {
                *urgency = urgency.min(mark.latest / whole.max(f64::MIN_POSITIVE));
            }
        }
        for &coil in sorted.iter().rev().filter(|&&coil| day.must_run(coil)) {
            let required = followers[coil].iter().filter(|&&other| day.must_run(other));
            let later = required.map(|&follower| urgencies[follower]);
            urgencies[coil] = later.fold(urgencies[coil], f64::min);
        }
        Self {
            day,
            urgencies,
            followers,
            awaited,
            leaders,
            is_closed: vec![false; size],
            open: (0..size)
                .filter(|&coil| day.problem.end != Some(coil))
                .collect(),
            last: size,
            readings: vec![0.0; model.gauges.len()],
            runs: vec![0.0; model.run_limits.len()],
            sums: (model
                .totals
                .iter()
                .map(|total| day.musts_sum(&total.amounts)))
            .collect(),
        }
    }

    /// Whether it may run now, but for its arc and the run limits.
    fn is_ready(&self, coil: usize) -> bool {
        let (model, is_required) = (self.day.model, self.day.must_run(coil));
        let mut gauges = model.gauges.iter().zip(&self.readings);
        let mut totals = model.totals.iter().zip(&self.sums);
        self.awaited[coil] == 0
            && gauges.all(|(gauge, &reading)| {
                let (mark, start) = (&gauge.marks[coil], reading + gauge.setup(self.last, coil));
                start >= mark.earliest.max(mark.ready) && (is_required || start <= mark.latest)
            })
            && (is_required
                || totals.all(|(total, sum)| sum + total.amounts[coil] <= total.bounds.most))
    }

    fn keeps_runs(&self, coil: usize) -> bool {
        let mut limits = self.day.model.run_limits.iter().zip(&self.runs);
        limits.all(|(limit, &run)| match limit.members[coil] {
            true => run + limit.amounts[coil] <= limit.bounds.most,
            false => run == 0.0 || run >= limit.bounds.least,
        })
    }

    /// None once nothing more has to run.
    fn choose(&mut self, rng: &mut Rng) -> Option<usize> {
        let day = self.day;
        let by_urgency = |a: &usize, b: &usize| self.urgencies[*a].total_cmp(&self.urgencies[*b]);
        let required = || self.open.iter().copied().filter(|&coil| day.must_run(coil));
        let mut totals = day.model.totals.iter().zip(&self.sums);
        let is_short = totals.any(|(total, &sum)| sum < total.bounds.least);
        if required().next().is_none() && !is_short {
            return None;
        }
        let goal = required()
            .filter(|&coil| self.is_ready(coil))
            .min_by(by_urgency);
        let pressing = goal.filter(|&goal| self.urgencies[goal] < f64::INFINITY);
        let mut best: Option<((Reason, f64), usize)> = None;
        for &coil in &self.open {
            let cost = day.arc(self.last, coil);
            if !cost.is_finite() || !self.is_ready(coil) || !self.keeps_runs(coil) {
                continue;
            }
            let leads_to =
                |goal: Option<usize>| goal.is_some_and(|goal| day.arc(coil, goal).is_finite());
            let has_last_chance = self.urgencies[coil] < f64::INFINITY;
            let key = match day.must_run(coil) {
                true if has_last_chance => (Reason::Urgent(self.urgencies[coil]), cost),
                _ if leads_to(pressing) => (Reason::Bridge, cost),
                false if is_short && has_last_chance => (Reason::Perishable, self.urgencies[coil]),
                // Cheap steps are short, and would never reach a coil that is far away.
                true => (
                    Reason::Required,
                    if pressing.is_some() { rng.f64() } else { cost },
                ),
                false if leads_to(goal) => (Reason::Optional, -1.0),
                false => (
                    Reason::Optional,
                    if goal.is_some() { rng.f64() } else { cost },
                ),
            };
            if best.is_none_or(|best| key < best.0) {
                best = Some((key, coil));
            }
        }
        let waiting = || {
            required()
                .filter(|&coil| self.awaited[coil] == 0)
                .min_by(by_urgency)
        };
        best.map(|best| best.1).or(goal).or_else(waiting)
    }

    fn run(&mut self, coil: usize) {
        let (day, model) = (self.day, self.day.model);
        for (gauge, reading) in model.gauges.iter().zip(&mut self.readings) {
            *reading = gauge.start(*reading, self.last, coil) + gauge.marks[coil].amount;
        }
        for (limit, run) in model.run_limits.iter().zip(&mut self.runs) {
            *run = if limit.members[coil] {
                *run + limit.amounts[coil]
            } else {
                0.0
            };
        }
        if day.must_run(coil) {
            self.followers[coil]
                .iter()
                .for_each(|&follower| self.awaited[follower] -= 1);
        } else {
            for (total, sum) in model.totals.iter().zip(&mut self.sums) {
                *sum += total.amounts[coil];
            }
        }
        self.last = coil;
        self.is_closed[coil] = true;
        for &leader in &self.leaders[coil] {
            self.is_closed[leader] |= !day.must_run(leader);
        }
        self.open.retain(|&other| !self.is_closed[other]);
    }
}
