//! The cheapest way to enter and leave each vertex as often as it is visited, subtours allowed.
//! Shortest augmenting paths, in integers.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Arc, Flow, Network};
use super::shortlist::Shortlist;
use crate::control::Control;
use crate::profile::Phase;

const UNREACHED: i64 = i64::MAX;

/// With more arcs for each vertex, solving on a few and pricing the others is quicker.
const MOST_ARCS_TO_SCAN: usize = 100;
/// Arcs scanned between two looks at the clock.
const SCANS_PER_READING: usize = 1 << 18;

pub(in crate::sequencing) struct Assignment {
    /// As much flow as fits; all of it if `shortfall` is zero.
    pub flows: Vec<Flow>,
    /// Visits that no allowed arc can follow.
    pub shortfall: usize,
    /// The tails' potentials, then the heads'.
    potential: Vec<i64>,
    /// The tails and heads that the shortfall lies with.
    dead_end: Vec<bool>,
}

impl Assignment {
    /// None if `control` stops the work.
    pub fn solve(network: &Network, control: &Control) -> Option<Self> {
        let _timer = control.time(Phase::Assignment);
        let size = network.vertex_count();
        if network.arcs.len() <= MOST_ARCS_TO_SCAN * size {
            return Self::solve_whole(network, None, control);
        }
        let mut core = Network {
            visits: network.visits.clone(),
            arcs: Vec::new(),
        };
        let mut wanted = network.shortlist(Shortlist::of_candidates(size), control, |arc| {
            Some(arc.cost)
        })?;
        wanted.extend((0..size).filter_map(|vertex| network.find(vertex, vertex)));
        let mut last = None;
        loop {
            core.arcs
                .extend(wanted.iter().map(|&index| network.arcs[index]));
            core.arcs.sort_by_key(Arc::ends);
            core.arcs.dedup_by_key(|arc| arc.ends());
            let solved = Self::solve_whole(&core, last.as_ref(), control)?;
            wanted = network.shortlist(Shortlist::of_candidates(size), control, |arc| {
                let ((tail, head), reduced) = (arc.ends(), solved.reduced_cost(arc));
                let helps = match solved.shortfall {
                    0 => reduced < 0,
                    _ => solved.dead_end[tail] && !solved.dead_end[size + head],
                };
                (helps && tail != head).then_some(reduced)
            })?;
            if wanted.is_empty() {
                return Some(solved);
            }
            last = Some(solved).filter(|solved| solved.shortfall == 0);
        }
    }

    /// `earlier` is a complete assignment on some of the arcs, to start from.
    fn solve_whole(network: &Network, earlier: Option<&Self>, control: &Control) -> Option<Self> {
        let size = network.vertex_count();
        let mut search = Search {
            arcs: &network.arcs,
            starts: network.starts(),
            size,
            spare: network.visits.repeat(2),
            potential: vec![0; 2 * size],
            inflow: vec![Vec::new(); size],
            loops: vec![0; size],
            distance: vec![UNREACHED; 2 * size],
            via: vec![0; 2 * size],
            dead_end: vec![false; 2 * size],
            reached: Vec::new(),
            heap: BinaryHeap::new(),
            scanned: 0,
        };
        earlier.inspect(|earlier| search.resume(network, earlier));
        for tail in 0..size {
            while search.spare[tail] > 0 && !search.dead_end[tail] {
                search.augment_from(tail, control)?;
            }
        }
        let flow = |&(arc, amount): &(usize, usize)| {
            let (tail, head) = network.arcs[arc].ends();
            Flow { tail, head, amount }
        };
        Some(Self {
            flows: search.inflow.iter().flatten().map(flow).collect(),
            shortfall: search.spare[..size].iter().sum(),
            potential: search.potential,
            dead_end: search.dead_end,
        })
    }

    /// Without shortfall, negative only on a class's loop, which is then used to capacity.
    #[inline]
    pub fn reduced_cost(&self, arc: &Arc) -> i64 {
        let (tail, head) = arc.ends();
        arc.cost + self.potential[tail] - self.potential[self.potential.len() / 2 + head]
    }

    /// What the potentials add to the cost of entering a vertex.
    pub fn toll(&self, vertex: usize) -> i64 {
        -self.potential[self.potential.len() / 2 + vertex]
    }

    /// A potential for either end of an edge. Where costs are symmetric, no edge costs less than
    /// those of its two ends.
    pub fn end_potential(&self, vertex: usize) -> i64 {
        (self.potential[self.potential.len() / 2 + vertex] - self.potential[vertex]) >> 1
    }

    /// What every tour costs beyond its arcs' reduced costs.
    pub fn offset(&self, visits: &[usize]) -> i128 {
        let (tails, heads) = self.potential.split_at(visits.len());
        (visits.iter().zip(tails).zip(heads))
            .map(|((&visits, &tail), &head)| visits as i128 * i128::from(head - tail))
            .sum()
    }
}

/// Vertices are numbered twice: as tails from 0, and as heads from `size`.
struct Search<'a> {
    arcs: &'a [Arc],
    starts: Vec<usize>,
    size: usize,
    spare: Vec<usize>,
    potential: Vec<i64>,
    /// For each head, the arcs in use with their amounts.
    inflow: Vec<Vec<(usize, usize)>>,
    /// Flow on each vertex's loop: the only capacity that the visits do not imply.
    loops: Vec<usize>,
    distance: Vec<i64>,
    via: Vec<usize>,
    /// Vertices from which no head with room can ever be reached.
    dead_end: Vec<bool>,
    reached: Vec<usize>,
    heap: BinaryHeap<Reverse<(i64, usize)>>,
    scanned: usize,
}

impl Search<'_> {
    /// Takes over the potentials, and the flows of each tail that no new arc undercuts.
    fn resume(&mut self, network: &Network, earlier: &Assignment) {
        self.potential.clone_from(&earlier.potential);
        for tail in 0..self.size {
            let own = &self.arcs[self.starts[tail]..self.starts[tail + 1]];
            if own
                .iter()
                .any(|arc| arc.tail != arc.head && earlier.reduced_cost(arc) < 0)
            {
                self.potential[tail] -= own
                    .iter()
                    .map(|arc| earlier.reduced_cost(arc))
                    .min()
                    .unwrap_or(0);
            }
        }
        for &Flow { tail, head, amount } in &earlier.flows {
            if self.potential[tail] == earlier.potential[tail]
                && let Some(index) = network.find(tail, head)
            {
                self.inflow[head].push((index, amount));
                self.spare[tail] -= amount;
                self.spare[self.size + head] -= amount;
                self.loops[tail] += if tail == head { amount } else { 0 };
            }
        }
    }

    fn augment_from(&mut self, source: usize, control: &Control) -> Option<()> {
        let (mut sink, mut shortest) = (None, UNREACHED);
        self.reach(source, 0, 0);
        while let Some(Reverse((distance, vertex))) = self.heap.pop() {
            if distance >= shortest {
                break;
            }
            if distance > self.distance[vertex] || self.dead_end[vertex] {
                continue;
            }
            let base = distance + self.potential[vertex];
            if vertex >= self.size {
                for at in 0..self.inflow[vertex - self.size].len() {
                    let index = self.inflow[vertex - self.size][at].0;
                    let tail = usize::from(self.arcs[index].tail);
                    let through = base - self.arcs[index].cost - self.potential[tail];
                    if through < self.distance[tail] {
                        self.reach(tail, through, index);
                    }
                }
                continue;
            }
            let (begin, end) = (self.starts[vertex], self.starts[vertex + 1]);
            for (index, arc) in (begin..).zip(&self.arcs[begin..end]) {
                let head = self.size + usize::from(arc.head);
                let through = base + arc.cost - self.potential[head];
                if through < shortest && through < self.distance[head] && self.room_on(arc) > 0 {
                    self.reach(head, through, index);
                    if self.spare[head] > 0 {
                        (sink, shortest) = (Some(head), through);
                    }
                }
            }
            self.scanned += end - begin + 16;
            if self.scanned > SCANS_PER_READING {
                self.scanned = 0;
                if control.should_stop() {
                    return None;
                }
            }
        }
        self.heap.clear();
        for vertex in self.reached.drain(..) {
            let distance = std::mem::replace(&mut self.distance[vertex], UNREACHED);
            match sink {
                Some(_) => self.potential[vertex] += (distance - shortest).min(0),
                None => self.dead_end[vertex] = true,
            }
        }
        if let Some(sink) = sink {
            self.push_flow(source, sink);
        }
        Some(())
    }

    #[inline]
    fn reach(&mut self, vertex: usize, distance: i64, via: usize) {
        if self.distance[vertex] == UNREACHED {
            self.reached.push(vertex);
        }
        self.distance[vertex] = distance;
        self.via[vertex] = via;
        self.heap.push(Reverse((distance, vertex)));
    }

    fn room_on(&self, arc: &Arc) -> usize {
        let (tail, head) = arc.ends();
        if tail == head {
            usize::from(arc.capacity) - self.loops[tail]
        } else {
            usize::MAX
        }
    }

    fn push_flow(&mut self, source: usize, sink: usize) {
        let mut amount = self.spare[source].min(self.spare[sink]);
        for apply in [false, true] {
            let mut vertex = sink;
            while vertex != source {
                let (index, forward) = (self.via[vertex], vertex >= self.size);
                let (tail, head) = self.arcs[index].ends();
                let slot = self.inflow[head].iter().position(|used| used.0 == index);
                let old = slot.map_or(0, |slot| self.inflow[head][slot].1);
                if apply {
                    let new = if forward { old + amount } else { old - amount };
                    slot.map(|slot| self.inflow[head].swap_remove(slot));
                    self.inflow[head].extend((new > 0).then_some((index, new)));
                    if tail == head {
                        self.loops[tail] = new;
                    }
                } else {
                    amount = amount.min(if forward {
                        self.room_on(&self.arcs[index])
                    } else {
                        old
                    });
                }
                vertex = if forward { tail } else { self.size + head };
            }
        }
        self.spare[source] -= amount;
        self.spare[sink] -= amount;
    }
}
