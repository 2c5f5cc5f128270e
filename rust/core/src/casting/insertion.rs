//! Branch and bound that puts left-out charges into a timing network.
//!
//! A charge grows backwards from its casting. Each branch picks a task and its place in a
//! resource's queue, and is bounded by the exact optimum of the network so far. Downtime and the
//! order of free casts are branched on only where the times of that optimum conflict with them.

use super::network::{Arc, Mark};
use super::placing::{Attempt, Place, places};
use super::timing::Timing;
use super::{Cost, Time};
use crate::control::Control;
use crate::random::Rng;

/// A task's time and head count as a misfit of this part of them, so that fast machines come first.
const SLOWNESS_DIVISOR: Time = 4;
/// Branches between two looks at the clock.
const CLOCK_INTERVAL: u64 = 16;

/// How far a search may go.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Dearer results are of no use.
    pub ceiling: Cost,
    /// A result this cheap ends the search.
    pub floor: Cost,
    /// Places tried on each side of where a task would fall at the current times.
    pub reach: usize,
    /// Branches tried at most.
    pub branches: u64,
    /// The order of the branches is blurred by up to this many ticks.
    pub noise: Time,
}

pub(super) struct Verdict {
    /// Whether the charges are now in the network, in the cheapest way that was seen.
    pub inserted: bool,
    /// Whether nothing cheaper lies within the limits of cost and reach.
    pub exhausted: bool,
}

#[derive(Clone, Copy)]
struct Branch {
    /// Index of the charge among those to insert.
    turn: usize,
    choice: Choice,
    /// How badly it fits the current times.
    misfit: Time,
}

#[derive(Clone, Copy)]
enum Choice {
    Place(Place),
    /// One way out of a conflict.
    Arc(Arc),
}

impl Branch {
    fn take(self, timing: &mut Timing, charges: &[usize], ceiling: Cost) -> Attempt {
        match self.choice {
            Choice::Place(place) => place.take(timing, charges[self.turn], ceiling),
            Choice::Arc((from, to, length))
                if timing.network.require(from, to, length, ceiling) =>
            {
                Attempt::Fits
            }
            Choice::Arc(_) => Attempt::Fails,
        }
    }
}

#[derive(Default)]
pub(super) struct Inserter {
    /// Untried branches of all levels, the next one last.
    open: Vec<Branch>,
    /// The branches taken, each with the state before it and where its children start in `open`.
    path: Vec<(Branch, Mark, usize)>,
    best: Vec<Branch>,
    /// Branches that the last search tried.
    pub tried: u64,
}

impl Inserter {
    /// Inserts all of `charges`, or none.
    pub fn insert(
        &mut self,
        timing: &mut Timing,
        charges: &[usize],
        mut limits: Limits,
        rng: &mut Rng,
        control: &Control,
    ) -> Verdict {
        self.open.clear();
        self.path.clear();
        self.best.clear();
        self.tried = 0;
        let floor = limits.floor.max(timing.network.cost);
        let verdict = |inserted, exhausted| Verdict {
            inserted,
            exhausted,
        };
        if timing.network.cost > limits.ceiling {
            return verdict(false, true);
        }
        if !self.branch(timing, charges, limits, rng) {
            return verdict(true, true);
        }
        let exhausted = loop {
            let siblings = self.path.last().map_or(0, |level| level.2);
            if self.open.len() == siblings || timing.network.cost > limits.ceiling {
                self.open.truncate(siblings);
                if !self.retreat(timing, charges) {
                    break true;
                }
                continue;
            }
            self.tried += 1;
            if self.tried > limits.branches
                || (self.tried.is_multiple_of(CLOCK_INTERVAL) && control.should_stop())
            {
                break false;
            }
            if self.advance(timing, charges, limits.ceiling)
                && !self.branch(timing, charges, limits, rng)
            {
                if timing.network.cost <= floor {
                    return verdict(true, true);
                }
                limits.ceiling = timing.network.cost - 1;
                self.best.clear();
                self.best.extend(self.path.iter().map(|level| level.0));
            }
        };
        while self.retreat(timing, charges) {}
        for (index, &branch) in self.best.iter().enumerate() {
            if index % 256 == 255 && control.should_stop() {
                return verdict(false, false);
            }
            branch.take(timing, charges, limits.ceiling + 1);
        }
        verdict(!self.best.is_empty(), exhausted)
    }

    /// Takes the next open branch. False if it fails, which leaves the network as it was.
    fn advance(&mut self, timing: &mut Timing, charges: &[usize], ceiling: Cost) -> bool {
        let Some(branch) = self.open.pop() else {
            return false;
        };
        let siblings = self.path.last().map_or(0, |level| level.2);
        (self.path).push((branch, timing.network.mark(), self.open.len()));
        let attempt = branch.take(timing, charges, ceiling);
        if attempt != Attempt::Fits {
            self.retreat(timing, charges);
        }
        if let (Attempt::TooFar, Choice::Place(place)) = (attempt, branch.choice) {
            let further = |other: &mut Branch| matches!(other.choice, Choice::Place(other) if other.lies_beyond(place));
            self.open.extract_if(siblings.., further).for_each(drop);
        }
        attempt == Attempt::Fits
    }

    fn retreat(&mut self, timing: &mut Timing, charges: &[usize]) -> bool {
        let Some((branch, mark, _)) = self.path.pop() else {
            return false;
        };
        timing.network.undo(mark);
        if let Choice::Place(place) = branch.choice {
            place.give_up(timing, charges[branch.turn]);
        }
        true
    }

    /// Opens the branches of the next decision. False if none is left to make.
    fn branch(
        &mut self,
        timing: &Timing,
        charges: &[usize],
        limits: Limits,
        rng: &mut Rng,
    ) -> bool {
        let routes = &timing.problem.routes;
        let first = self.open.len();
        let last = self.path.last().map(|level| level.0);
        let turn = last.map_or(0, |branch| branch.turn);
        let mut open = |turn: usize, (task, resource): (usize, usize), next| {
            let slowness = (routes.tasks[task].head + routes.tasks[task].time) / SLOWNESS_DIVISOR;
            // A change of machine is tried last, as if it missed by the task's whole time.
            let price = timing.problem.charges[charges[turn]]
                .order
                .price(&routes.tasks[task]);
            let extra = slowness + routes.tasks[task].time * Time::from(price > 0);
            places(
                timing,
                (task, resource),
                next,
                limits.reach,
                |place, misfit| {
                    self.open.push(Branch {
                        turn,
                        choice: Choice::Place(place),
                        misfit: misfit + extra + rng.i64(0..=limits.noise),
                    });
                },
            );
        };
        if let Some(Choice::Place(place)) = last.map(|branch| branch.choice)
            && routes.tasks[place.task].oxygen
            && place.resource != routes.oxygen
        {
            let chain = &timing.chains[charges[turn]];
            open(turn, (place.task, routes.oxygen), chain[chain.len() - 2].1);
        } else if let Some(arcs) = timing.conflict() {
            self.open.extend(arcs.map(|(from, to, length)| Branch {
                turn,
                choice: Choice::Arc((from, to, length)),
                misfit: rng.i64(0..=limits.noise) - timing.network.slack(from, to, length),
            }));
        } else {
            let unfinished = (turn..charges.len()).find_map(|turn| {
                let front = *timing.chains[charges[turn]].last()?;
                (!routes.before(front.0).is_empty()).then_some((turn, front))
            });
            let Some((turn, front)) = unfinished else {
                return false;
            };
            for &task in routes.before(front.0) {
                open(turn, (task, routes.tasks[task].resource), front.1);
            }
        }
        self.open[first..].sort_unstable_by_key(|branch| -branch.misfit);
        true
    }
}
