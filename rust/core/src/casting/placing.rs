//! One step of an insertion: a task takes a place in the queue of a resource.

use super::network::{Arc, Node};
use super::timing::{Hold, ORIGIN, Timing};
use super::{Cost, FOREVER, Time};

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub task: usize,
    /// The task's own resource, or the oxygen supply, which is decided right after it.
    pub resource: usize,
    index: usize,
    /// Whether the place is later than where the task would fall.
    late: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attempt {
    Fits,
    Fails,
    /// The places further from the current time fail too.
    TooFar,
}

/// Offers up to `reach` places on each side of where a task would fall that node `next` follows,
/// each with how badly the task fits there at the current times.
pub(super) fn places(
    timing: &Timing,
    (index, resource): (usize, usize),
    next: Node,
    reach: usize,
    mut offer: impl FnMut(Place, Time),
) {
    let (queue, task) = (&timing.queues[resource], timing.problem.task(index));
    let taken = |hold: &Hold| timing.clock(hold.start) + hold.lead;
    let freed = |hold: &Hold| timing.clock(hold.release) + hold.linger;
    let place = |place, late| Place {
        task: index,
        resource,
        index: place,
        late,
    };
    let mut end = timing.clock(next);
    let mut natural = queue.partition_point(|hold| taken(hold) < end);
    if !task.tower && queue.get(natural).is_some_and(|hold| hold.start == next) {
        // The charge keeps the resource for its next task, so nothing comes between.
        return offer(place(natural, true), 0);
    }
    if task.started {
        end = task.head + task.time;
        natural = queue.partition_point(|hold| taken(hold) < task.head);
    }
    // Between two holds that hang on one node, the room cannot grow.
    let has_room = |&place: &usize| {
        place == 0 || place == queue.len() || {
            let (from, to, length) = queue[place - 1].before(&queue[place]);
            from != to || -length >= task.time
        }
    };
    let earlier = (0..natural).rev().filter(has_room).take(reach);
    let later = (natural..=queue.len()).filter(has_room).take(reach);
    for index in earlier.chain(later) {
        let opens = queue[..index].last().map_or(-FOREVER, freed);
        let closes = queue.get(index).map_or(FOREVER, taken);
        let misfit = (opens - end + task.time).max(0) + (end - closes).max(0);
        offer(place(index, index >= natural), misfit);
    }
}

impl Place {
    /// Whether it is on the same side as `other`, and further out.
    pub fn lies_beyond(self, other: Self) -> bool {
        self.task == other.task && (self.index > other.index) == other.late
    }

    /// Puts the task here and finds the best times. Unless it fits, the caller must give it up.
    pub fn take(self, timing: &mut Timing, charge: usize, ceiling: Cost) -> Attempt {
        let task = timing.problem.task(self.task);
        let is_new = self.resource != timing.problem.routes.oxygen;
        if is_new {
            lengthen_chain(timing, charge, self.task);
        }
        let chain = &timing.chains[charge];
        let hold = timing.hold(chain[chain.len() - 1], chain[chain.len() - 2]);
        let queue = &mut timing.queues[self.resource];
        let before = queue[..self.index].last().map(|other| other.before(&hold));
        let after = queue.get(self.index).map(|other| hold.before(other));
        queue.insert(self.index, hold);
        if timing.network.cost > ceiling {
            return Attempt::Fails;
        }
        let front = timing.chains[charge].len() - 1;
        let limits = if is_new {
            timing.waiting_limits(charge, front)
        } else {
            [None; 2]
        };

        let mut require = |arc: Option<Arc>| {
            arc.is_none_or(|(from, to, length)| {
                (from == to && length == 0) || timing.network.require(from, to, length, ceiling)
            })
        };
        let (far_side, near_side) = if self.late {
            (before, after)
        } else {
            (after, before)
        };
        if !limits.into_iter().all(&mut require) {
            return Attempt::Fails;
        }
        if !require(far_side) {
            return Attempt::TooFar;
        }
        let fits = require(near_side)
            && require(is_new.then_some((ORIGIN, hold.start, task.head)))
            && require((is_new && task.started).then_some((hold.start, ORIGIN, -task.head)))
            && !(is_new && timing.is_swap(self.resource, &hold));
        if fits { Attempt::Fits } else { Attempt::Fails }
    }

    /// Undoes what `take` did outside the network.
    pub fn give_up(self, timing: &mut Timing, charge: usize) {
        timing.queues[self.resource].remove(self.index);
        if self.resource != timing.problem.routes.oxygen {
            timing.chains[charge].pop();
        }
    }
}

/// Puts a task in front of the charge's chain, with no wait after it.
fn lengthen_chain(timing: &mut Timing, charge: usize, index: usize) {
    let (problem, network) = (timing.problem, &mut timing.network);
    let (task, chain) = (problem.task(index), &mut timing.chains[charge]);
    let next = chain[chain.len() - 1].1;
    // The charge's waiting now counts from the new node, so its flow starts there.
    let node = network.add_node(network.time(next) - task.time);
    network.add_arc(node, next, task.time, problem.weights.waiting);
    network.cost += problem.charges[charge].order.price(task);
    chain.push((index, node));
}
