//! Branch and bound that puts left-out charges into a timing network.
//!
//! A charge grows backwards from its casting. Each branch picks a task and its place in a
//! resource's queue, and is bounded by the exact optimum of the network so far.

use super::network::Mark;
use super::timing::{Hold, ORIGIN, Timing};
use super::{Cost, FOREVER, Time};
use crate::control::Control;
use crate::random::Rng;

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
    task: usize,
    /// The task's own resource, or the oxygen supply, which is decided right after it.
    resource: usize,
    place: usize,
    /// Whether the place is later than where the task would fall.
    late: bool,
    /// How badly the task fits there at the current times.
    misfit: Time,
}

#[derive(PartialEq)]
enum Attempt {
    Fits,
    Fails,
    /// The places further from the current time fail too.
    TooFar,
}

#[derive(Default)]
pub(super) struct Inserter {
    /// Untried branches of all levels, the next one last.
    open: Vec<Branch>,
    /// The branches taken, each with the state before it and where its children start in `open`.
    path: Vec<(Branch, Mark, usize)>,
    best: Vec<Branch>,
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
        let mut tried = 0;
        let exhausted = loop {
            let siblings = self.path.last().map_or(0, |level| level.2);
            if self.open.len() == siblings || timing.network.cost > limits.ceiling {
                self.open.truncate(siblings);
                if !self.retreat(timing, charges) {
                    break true;
                }
                continue;
            }
            tried += 1;
            if tried > limits.branches || (tried % 16 == 0 && control.should_stop()) {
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
            place(timing, charges[branch.turn], branch, limits.ceiling + 1);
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
        let attempt = place(timing, charges[branch.turn], branch, ceiling);
        if attempt != Attempt::Fits {
            self.retreat(timing, charges);
        }
        if attempt == Attempt::TooFar {
            let further = |other: &mut Branch| {
                other.task == branch.task && (other.place > branch.place) == branch.late
            };
            self.open.extract_if(siblings.., further).for_each(drop);
        }
        attempt == Attempt::Fits
    }

    fn retreat(&mut self, timing: &mut Timing, charges: &[usize]) -> bool {
        let Some((branch, mark, _)) = self.path.pop() else {
            return false;
        };
        timing.network.undo(mark);
        timing.queues[branch.resource].remove(branch.place);
        if branch.resource != timing.problem.routes.oxygen {
            timing.chains[charges[branch.turn]].pop();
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
        let needs_oxygen = |b: &Branch| routes.tasks[b.task].oxygen && b.resource != routes.oxygen;
        if let Some(last) = last.filter(needs_oxygen) {
            let chain = &timing.chains[charges[last.turn]];
            let resource = routes.oxygen;
            let template = Branch { resource, ..last };
            self.open_places(timing, template, chain[chain.len() - 2], limits.reach);
        } else {
            let unfinished = (last.map_or(0, |b| b.turn)..charges.len()).find_map(|turn| {
                let front = *timing.chains[charges[turn]].last()?;
                (!routes.before(front.0).is_empty()).then_some((turn, front))
            });
            let Some((turn, front)) = unfinished else {
                return false;
            };
            for &task in routes.before(front.0) {
                let template = Branch {
                    turn,
                    task,
                    resource: routes.tasks[task].resource,
                    place: 0,
                    late: false,
                    misfit: 0,
                };
                self.open_places(timing, template, front, limits.reach);
            }
        }
        for branch in &mut self.open[first..] {
            let task = &routes.tasks[branch.task];
            branch.misfit += (task.head + task.time) / 4 + rng.i64(0..=limits.noise);
        }
        self.open[first..].sort_unstable_by_key(|branch| -branch.misfit);
        true
    }

    /// Opens the places of a task that `next`, a task and its node, follows.
    fn open_places(&mut self, timing: &Timing, template: Branch, next: (usize, u32), reach: usize) {
        let time = |node| timing.network.time(node);
        let queue = &timing.queues[template.resource];
        let task = timing.problem.task(template.task);
        let (start, end) = (time(next.1) - task.time, time(next.1));
        let natural = queue.partition_point(|hold| time(hold.start) < end);
        if !task.tower && queue.get(natural).is_some_and(|hold| hold.start == next.1) {
            // The charge keeps the resource for its next task, so nothing comes between.
            return self.open.push(Branch {
                place: natural,
                late: true,
                misfit: 0,
                ..template
            });
        }
        let free = |&place: &usize| {
            place == 0 || place == queue.len() || queue[place - 1].release != queue[place].start
        };
        let earlier = (0..natural).rev().filter(free).take(reach);
        let later = (natural..=queue.len()).filter(free).take(reach);
        self.open.extend(earlier.chain(later).map(|place| {
            let freed = |hold: &Hold| time(hold.release) + hold.linger;
            let opens = queue[..place].last().map_or(-FOREVER, freed);
            let closes = queue.get(place).map_or(FOREVER, |hold| time(hold.start));
            Branch {
                place,
                late: place >= natural,
                misfit: (opens - start).max(0) + (end - closes).max(0),
                ..template
            }
        }));
    }
}

fn place(timing: &mut Timing, charge: usize, branch: Branch, ceiling: Cost) -> Attempt {
    let problem = timing.problem;
    let task = problem.task(branch.task);
    let is_new = branch.resource != problem.routes.oxygen;
    let chain = &mut timing.chains[charge];
    if is_new {
        // The charge's waiting now counts from the new node, so its flow starts there.
        let next = chain[chain.len() - 1].1;
        let network = &mut timing.network;
        let node = network.add_node(network.time(next) - task.time);
        network.add_arc(node, next, task.time, problem.weights.waiting);
        chain.push((branch.task, node));
    }
    let (node, next) = (chain[chain.len() - 1].1, chain[chain.len() - 2].1);
    let hold = timing.hold(branch.task, node, next);
    let queue = &mut timing.queues[branch.resource];
    let before = (queue[..branch.place].last()).map(|other| (other.release, node, other.linger));
    let after = (queue.get(branch.place)).map(|other| (hold.release, other.start, hold.linger));
    queue.insert(branch.place, hold);

    let mut require = |arc: Option<(u32, u32, Time)>| {
        arc.is_none_or(|(from, to, length)| {
            (from == to && length == 0) || timing.network.require(from, to, length, ceiling)
        })
    };
    let (far_side, near_side) = if branch.late {
        (before, after)
    } else {
        (after, before)
    };
    if !require(far_side) {
        Attempt::TooFar
    } else if require(near_side) && require(is_new.then_some((ORIGIN, node, task.head))) {
        Attempt::Fits
    } else {
        Attempt::Fails
    }
}
