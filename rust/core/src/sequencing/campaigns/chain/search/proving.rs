//! Raises the bounds until the best chain is proved: a sweep, then whatever is still in doubt.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::sweep::Sweep;
use super::{SHARE_OF_A_PASS, Search};
use crate::sequencing::campaigns::chain::bounds::{self, Surroundings, Table};
use crate::sequencing::campaigns::chain::stage::{Direction, Query, Side};
use crate::sequencing::campaigns::chain::value::Value;

/// After this many solves that settle nothing, a campaign is solved between two fixed coils.
const PATIENCE: u32 = 3;
/// The rest of the time is for taking stock of what the sweep has proved.
const SHARE_OF_THE_SWEEP: f64 = 0.98;
/// Until then each half keeps to its own campaigns, so that a quick proof always gives the same order.
const REPEATABLE_TIME: Duration = Duration::from_millis(500);
/// A sweep bounds about this many exits in the time of one solve.
const SWEEP_OPTIMISM: u32 = 30;

impl Search<'_> {
    /// A sweep that is cut short improves only the first campaigns, so the time is better spent.
    pub(super) fn has_time_to_sweep(&self) -> bool {
        let exits: usize = self.stages.iter().map(|stage| stage.exits.len()).sum();
        let needed = self
            .control
            .elapsed()
            .mul_f64(exits as f64 / self.solves.max(1) as f64);
        (self.control.remaining()).is_none_or(|time| needed <= time.saturating_mul(SWEEP_OPTIMISM))
    }

    /// Sweeps both halves of the chain side by side, and then settles the link between them.
    pub(super) fn sweep(&mut self) {
        let count = self.stages.len();
        if count < 2 || self.is_proved() {
            return;
        }
        let control = &self.pass(SHARE_OF_THE_SWEEP);
        let waiting = Mutex::new(self.stages.iter_mut().zip(&mut self.tables));
        let (workers, threads) = (self.threads.min(2), (self.threads / 2).max(1));
        let halves = [Direction::Forward, Direction::Backward]
            .map(|direction| Mutex::new(Sweep::new(direction, self.seed, threads)));
        let half = |side: usize| halves[side].lock().unwrap_or_else(PoisonError::into_inner);
        let on_both = |work: &(dyn Fn(usize) -> Option<()> + Sync)| {
            // The system may refuse the second thread, so neither half is tied to one.
            let next = AtomicUsize::new(0);
            let sides = || std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let own = |_| sides().take_while(|&side| side < 2).try_for_each(work);
            control
                .run_workers(workers, own)
                .into_iter()
                .collect::<Option<()>>()
        };
        let next_link = || doubtful_link(&half(0), &half(1));
        let swept = on_both(&|side| {
            let mut own = half(side);
            loop {
                let mut waiting = waiting.lock().unwrap_or_else(PoisonError::into_inner);
                let left = waiting.len();
                let may_help = workers > 1 && control.elapsed() > REPEATABLE_TIME && left > 1;
                let has_turn = own.len() < (count + side) / 2 || may_help;
                let next = match (has_turn, side) {
                    (false, _) => None,
                    (true, 0) => waiting.next(),
                    (true, _) => waiting.next_back(),
                };
                drop(waiting);
                let Some(campaign) = next else {
                    return Some(());
                };
                own.advance(campaign, left as f64 / workers as f64, control)?;
            }
        });

        while swept.is_some()
            && let Some(ports) = next_link()
            && on_both(&|side| half(side).settle_front(ports[side], control)).is_some()
        {}
        self.solves += half(0).solves + half(1).solves;
    }

    /// Solves the campaigns that are in doubt on the shortest path, until none is.
    pub(super) fn close_gap(&mut self, swept: bool) {
        let count = self.stages.len();
        let mut stalls = vec![0; count];
        for round in 0.. {
            let Some(survey) = bounds::survey(&self.stages, &self.tables, self.control) else {
                return;
            };
            self.bound = survey.total;
            self.take_stock();
            if self.is_proved() {
                return;
            }
            let on_route = |index: usize| self.tables[index].get(survey.route[index]);
            let is_doubtful = |index: usize| index < count && on_route(index).doubts > 0;
            // Neighbours take turns, so that each sees what the other has learnt.
            let is_due = |&index: &usize| {
                let is_alone = !is_doubtful(index.wrapping_sub(1)) && !is_doubtful(index + 1);
                is_doubtful(index) && (is_alone || (index + round) % 2 == 0)
            };
            let (mut jobs, mut earlier) = (Vec::new(), Vec::new());
            for index in (0..count).filter(is_due) {
                let (entry, exit) = survey.route[index];
                let (table, around) = (&self.tables[index], &survey.surroundings[index]);
                let entering = Side::valued(&around.before, entry);
                let query = match stalls[index] {
                    PATIENCE.. => Query::new(Side::Fixed(entry), Side::Fixed(exit)),
                    _ if swept => Query::new(entering, Side::Fixed(exit)),
                    _ => Query::new(entering, doubtful_exits(around, table, exit)),
                };
                jobs.push((index, query));
                earlier.push((on_route(index), table.settled));
            }
            let answers = self.learn(&jobs, SHARE_OF_A_PASS);
            for ((&(index, _), answer), (value, settled)) in jobs.iter().zip(answers).zip(earlier) {
                let table = &self.tables[index];
                stalls[index] = match answer {
                    Some(answer) if !answer.complete => 0,
                    _ if table.settled > settled => 0,
                    _ if table.get(survey.route[index]) > value => stalls[index] + 1,
                    _ => PATIENCE,
                };
            }
        }
    }
}

/// The exit and the entry at which the two halves are best joined, unless both are beyond doubt.
fn doubtful_link(forward: &Sweep, backward: &Sweep) -> Option<[usize; 2]> {
    let ((first, exits), (second, entries)) = (forward.front(), backward.front());
    let ports = |at: usize| [at / entries.len(), at % entries.len()];
    let value = |at: usize| {
        let [exit, entry] = ports(at);
        exits[exit] + Value::of_transition(first.link(exit, second, entry)) + entries[entry]
    };
    let best = bounds::argmin((0..exits.len() * entries.len()).map(value));
    (value(best).doubts > 0).then(|| ports(best))
}

/// Prices the exits, and bars those about which a solve could say nothing new.
fn doubtful_exits(around: &Surroundings, table: &Table, wanted: usize) -> Side {
    let mut side = Side::valued(&around.after, wanted);
    if let Side::Priced(prices) = &mut side {
        for (exit, price) in prices.iter_mut().enumerate() {
            if exit != wanted
                && table
                    .get((table.best_entry(&around.before, exit), exit))
                    .doubts
                    == 0
            {
                *price = f64::INFINITY;
            }
        }
    }
    side
}
