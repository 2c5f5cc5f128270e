//! The constraints and prices that tie a schedule to the clock, and those left to branching.

use super::{Arc, Hold, Node, ORIGIN, Timing};
use crate::casting::orders::Target;
use crate::casting::{Cost, FOREVER, Time};

impl Timing<'_> {
    /// The time of `node`, counted from the origin.
    pub fn clock(&self, node: Node) -> Time {
        self.network.time(node) - self.network.time(ORIGIN)
    }

    /// The operation at `place` in the charge's chain ends this long after this node.
    fn end_of(&self, charge: usize, place: usize) -> (Node, Time) {
        let chain = &self.chains[charge];
        match place {
            0 if self.problem.charges[charge].ends_cast => {
                (chain[0].1, self.problem.task(chain[0].0).time)
            }
            0 => (self.chains[charge + 1][0].1, 0),
            _ => (chain[place - 1].1, 0),
        }
    }

    /// The arcs that limit the charge's waiting, from the task at `place` in its chain on. The
    /// limit for the whole charge needs an arc only at the chain's front.
    pub fn waiting_limits(&self, charge: usize, place: usize) -> [Option<Arc>; 2] {
        let (problem, chain) = (self.problem, &self.chains[charge]);
        let limit_until = |later: usize, limit: Time| {
            let tasks = chain[later + 1..=place].iter();
            let work: Time = tasks.map(|&(task, _)| problem.task(task).time).sum();
            (chain[later].1, chain[place].1, -work - limit)
        };
        let of_step = problem.task(chain[place].0).max_waiting.map(|limit| {
            let is_lifted = problem.task(chain[place - 1].0).transfer;
            limit_until(place - 1 - usize::from(is_lifted), limit)
        });
        let of_charge = problem.charges[charge].order.max_waiting;
        let of_charge = of_charge.filter(|_| place + 1 == chain.len());
        [of_step, of_charge.map(|limit| limit_until(0, limit))]
    }

    /// Keeps starts that are fixed or held back, and keeps each operation of a charge that is not
    /// left out between the same downtimes.
    pub(super) fn constrain_dates(&mut self) {
        let (problem, calendar) = (self.problem, &self.problem.calendar);
        for charge in 0..self.chains.len() {
            for place in 0..self.chains[charge].len() {
                let (index, node) = self.chains[charge][place];
                let task = problem.task(index);
                if task.is_held_back {
                    self.constrain(ORIGIN, node, task.head);
                }
                if task.started {
                    self.constrain(node, ORIGIN, -task.head);
                }
                if self.is_left_out[charge] {
                    continue;
                }
                let start = if task.started {
                    task.head
                } else {
                    self.clock(node)
                };
                let (opens, closes) = calendar.uptime(task.machine, start);
                if opens > 0 {
                    self.constrain(ORIGIN, node, opens);
                }
                if closes < FOREVER {
                    let (end, after) = self.end_of(charge, place);
                    self.constrain(end, ORIGIN, after - closes);
                }
            }
        }
        for cast in &problem.casts {
            let (task, node) = self.chains[cast.start][0];
            if let Some(&ready) = calendar.ready.get(problem.task(task).machine) {
                self.constrain(ORIGIN, node, ready);
            }
        }
    }

    /// Adds an arc for each side of each target, and books in `surplus` the flow of those missed.
    pub(super) fn add_targets(&mut self) {
        for (index, charge) in self.problem.charges.iter().enumerate() {
            for target in &charge.order.targets {
                let (node, time) = self.aim(index, target);
                let sides = [
                    ((node, ORIGIN, -time), target.late),
                    ((ORIGIN, node, time), target.early),
                ];
                for (arc, price) in sides.into_iter().filter(|side| side.1 > 0) {
                    let flow = self.network.add_priced_arc(arc, price);
                    self.surplus[arc.0 as usize] -= flow;
                    self.surplus[arc.1 as usize] += flow;
                }
            }
        }
    }

    /// The node that decides on a target, and the time at which that node meets it.
    fn aim(&self, charge: usize, target: &Target) -> (Node, Time) {
        let start = (self.chains[charge][0].1, 0);
        let (node, after) = if target.at_end {
            self.end_of(charge, 0)
        } else {
            start
        };
        (node, target.time - after)
    }

    /// What missed targets and changed machines cost.
    pub(super) fn prices(&self) -> Cost {
        let mut total = 0;
        for (index, charge) in self.problem.charges.iter().enumerate() {
            let (order, chain) = (&charge.order, &self.chains[index]);
            for target in &order.targets {
                let (end, after) = self.end_of(index, 0);
                total += target.cost(self.clock(chain[0].1), self.clock(end) + after);
            }
            if order.change_price > 0 {
                let prices = chain
                    .iter()
                    .map(|link| order.price(self.problem.task(link.0)));
                total += prices.sum::<Cost>();
            }
        }
        total
    }

    /// Two arcs of which every schedule meets one, though the present times meet neither: an
    /// operation of a left-out charge overlaps a downtime, or two casts of open order overlap.
    pub fn conflict(&self) -> Option<[Arc; 2]> {
        let casts = self.is_order_open.then(|| self.overlapping_casts());
        casts.flatten().or_else(|| self.overlapping_downtime())
    }

    fn overlapping_downtime(&self) -> Option<[Arc; 2]> {
        let (problem, calendar) = (self.problem, &self.problem.calendar);
        for &charge in &self.exposed {
            for (place, &(task, node)) in self.chains[charge].iter().enumerate() {
                let machine = problem.task(task).machine;
                if calendar.downtime(machine).is_empty() {
                    continue;
                }
                let (end, after) = self.end_of(charge, place);
                let span = (self.clock(node), self.clock(end) + after);
                if let Some(down) = calendar.outage(machine, span) {
                    return Some([(end, ORIGIN, after - down.start), (ORIGIN, node, down.end)]);
                }
            }
        }
        None
    }

    fn overlapping_casts(&self) -> Option<[Arc; 2]> {
        let problem = self.problem;
        let is_unmet = |&(from, to, length): &Arc| self.network.slack(from, to, length) < 0;
        problem.free_casts.iter().find_map(|&one| {
            (0..problem.casts.len())
                .filter(|&other| other != one && self.caster(other) == self.caster(one))
                .map(|other| [self.succession(one, other), self.succession(other, one)])
                .find(|arcs| arcs.iter().all(is_unmet))
        })
    }

    /// Puts the casts of each caster that has a free one in the order of their present times.
    pub(super) fn constrain_free_casts(&mut self) {
        let problem = self.problem;
        let casters: Vec<usize> = (problem.free_casts.iter().map(|&c| self.caster(c))).collect();
        let mut casts: Vec<usize> = (0..problem.casts.len())
            .filter(|&cast| casters.contains(&self.caster(cast)))
            .collect();
        let start = |cast: usize| self.clock(self.chains[problem.casts[cast].start][0].1);
        casts.sort_by_key(|&cast| (self.caster(cast), start(cast)));
        for pair in casts.windows(2) {
            if self.caster(pair[0]) == self.caster(pair[1]) {
                self.unmet.push(self.succession(pair[0], pair[1]));
            }
        }
    }

    fn caster(&self, cast: usize) -> usize {
        let first = self.problem.casts[cast].start;
        self.problem.task(self.chains[first][0].0).machine
    }

    /// The arc that starts cast `later` a setup after cast `earlier`.
    fn succession(&self, earlier: usize, later: usize) -> Arc {
        let casts = &self.problem.casts;
        let (end, after) = self.end_of(casts[earlier].end - 1, 0);
        let start = self.chains[casts[later].start][0].1;
        (end, start, after + self.problem.setup)
    }

    /// Whether the move that ends `hold` on `resource` is part of a forbidden swap. The queues
    /// then force the ring's moves into one instant, so no other times can mend it.
    pub fn is_swap(&self, resource: usize, hold: &Hold) -> bool {
        let time = self.clock(hold.release) + hold.linger;
        let leaving = |resource: usize| {
            let queue = &self.queues[resource];
            let begun = queue.partition_point(|other| self.clock(other.start) + other.lead < time);
            let last = queue[..begun].last()?;
            (self.clock(last.release) + last.linger == time).then_some(last.onto)
        };
        (self.problem.calendar).is_swap((resource, hold.onto), time, leaving)
    }

    /// Whether the charge takes part in a forbidden swap.
    pub fn swaps(&self, charge: usize) -> bool {
        self.chains[charge].windows(2).any(|pair| {
            let resource = self.problem.task(pair[1].0).resource;
            self.is_swap(resource, &self.hold(pair[1], pair[0]))
        })
    }
}
