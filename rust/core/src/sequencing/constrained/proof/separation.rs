//! Finds the cuts that a solution of the relaxation breaks.

use super::cuts::{Cut, Loads, Rest, runs_for};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::graph::Set;

/// A cut that is broken by less would only slow the simplex down.
const LEAST_VIOLATION: f64 = 1e-3;
/// Less flow than this is rounding noise.
pub(super) const NO_FLOW: f64 = 1e-7;
/// A set under a run limit grows from each seed by at most this many groups.
const MOST_GROWTH: usize = 40;

/// A solution of the relaxation.
#[derive(Default)]
pub(super) struct Point {
    /// The arcs between groups that carry flow.
    pub arcs: Vec<(usize, usize, f64)>,
    /// The optional coils that run at all, with their shares.
    pub running: Vec<(usize, f64)>,
}

pub(super) struct Separator<'a, const W: usize> {
    day: &'a Day<'a>,
    whole: &'a Rest<W>,
    point: &'a Point,
    /// The arcs at each group, either way.
    incident: Vec<Vec<usize>>,
}

impl<'a, const W: usize> Separator<'a, W> {
    pub fn new(day: &'a Day, whole: &'a Rest<W>, point: &'a Point) -> Self {
        let mut incident = vec![Vec::new(); day.groups.len()];
        for (index, &(from, to, _)) in point.arcs.iter().enumerate() {
            if from != to {
                incident[from].push(index);
                incident[to].push(index);
            }
        }
        Self {
            day,
            whole,
            point,
            incident,
        }
    }

    /// Pushes flow to each group in turn, the most needed first. A group that has had its turn
    /// becomes a source, since no set that is still to be found contains it.
    pub fn subtour_cuts(&self) -> Vec<Cut<W>> {
        let (day, count) = (self.day, self.day.groups.len());
        let mut demands = vec![(0.0, Set::EMPTY); count];
        for &(coil, share) in &self.point.running {
            if share > demands[day.group_of[coil]].0 {
                demands[day.group_of[coil]] = (share, Set::only(coil));
            }
        }
        (self.whole.required).for_each(|group| demands[group] = (2.0, Set::EMPTY));
        let mut targets: Vec<usize> = (0..count).filter(|&group| demands[group].0 > 0.0).collect();
        targets.sort_by(|&a, &b| demands[b].0.total_cmp(&demands[a].0));
        let (mut sources, mut cuts) = (Set::only(count - 1), Vec::new());
        for target in targets {
            let (demand, witnesses) = demands[target];
            if let Some(groups) = self.starved_set(sources, target, demand.min(1.0)) {
                cuts.push(Cut {
                    groups,
                    witnesses,
                    limit: None,
                });
            }
            sources.insert(target);
        }
        cuts
    }

    /// The smallest set around `target` that less than `demand` enters from the sources.
    fn starved_set(&self, sources: Set<W>, target: usize, mut demand: f64) -> Option<Set<W>> {
        let arcs = &self.point.arcs;
        let mut flow = vec![0.0; arcs.len()];
        let mut via = vec![0; self.incident.len()];
        while demand > LEAST_VIOLATION {
            let (mut queue, mut reached, mut next) = (vec![target], Set::only(target), 0);
            let source = 'search: loop {
                let Some(&at) = queue.get(next) else {
                    return Some(reached);
                };
                next += 1;
                for &index in &self.incident[at] {
                    let (from, to, capacity) = arcs[index];
                    let (other, room) = match to == at {
                        true => (from, capacity - flow[index]),
                        false => (to, flow[index]),
                    };
                    if room > NO_FLOW && !reached.contains(other) {
                        via[other] = index;
                        if sources.contains(other) {
                            break 'search other;
                        }
                        reached.insert(other);
                        queue.push(other);
                    }
                }
            };
            let (mut path, mut at, mut pushed) = (Vec::new(), source, demand);
            while at != target {
                let (index, (from, to, capacity)) = (via[at], arcs[via[at]]);
                let (onward, sign, room) = match from == at {
                    true => (to, 1.0, capacity - flow[index]),
                    false => (from, -1.0, flow[index]),
                };
                path.push((index, sign));
                (at, pushed) = (onward, pushed.min(room));
            }
            path.into_iter()
                .for_each(|(index, sign)| flow[index] += sign * pushed);
            demand -= pushed;
        }
        None
    }

    /// Grows a set from each group under a run limit, by the group that is joined to it most.
    pub fn capacity_cuts(&self, loads: &Loads) -> Vec<Cut<W>> {
        let (day, count) = (self.day, self.day.groups.len());
        let mut entering = vec![0.0; count];
        for &(_, to, flow) in self.point.arcs.iter().filter(|arc| arc.0 != arc.1) {
            entering[to] += flow;
        }
        let mut witnesses_in = vec![Vec::new(); count];
        for &(coil, share) in self.point.running.iter().filter(|coil| coil.1 > 0.5) {
            witnesses_in[day.group_of[coil]].push((coil, share));
        }
        let mut cuts = Vec::new();
        for (index, limit) in day.model.run_limits.iter().enumerate() {
            if limit.bounds.most <= 0.0 || limit.bounds.most == f64::INFINITY {
                continue;
            }
            let members = Set::<W>::all(count - 1).filter(|at| limit.members[day.groups[at][0]]);
            let grow = |seed: usize| {
                let mut cut = Cut {
                    groups: Set::EMPTY,
                    witnesses: Set::EMPTY,
                    limit: Some(index),
                };
                let (mut best, mut most) = (None, LEAST_VIOLATION);
                let (mut load, mut entries) = (0.0, 0.0);
                let mut joined = vec![(seed, 0.0)];
                while !joined.is_empty() && cut.groups.len() < MOST_GROWTH {
                    let added = |at: usize| entering[joined[at].0] - joined[at].1;
                    let next = (0..joined.len()).min_by(|&a, &b| added(a).total_cmp(&added(b)))?;
                    entries += added(next);
                    let group = joined.swap_remove(next).0;
                    cut.groups.insert(group);
                    load += loads.of(index, group, self.whole.counts[group]);
                    // A witness that is left out must take away at most one run.
                    let fits =
                        |witness: &&(usize, f64)| limit.amounts[witness.0] <= limit.bounds.most;
                    for &(coil, share) in witnesses_in[group].iter().filter(fits) {
                        cut.witnesses.insert(coil);
                        (load, entries) = (load + limit.amounts[coil], entries + 1.0 - share);
                    }
                    let runs = runs_for(load, limit.bounds.most);
                    if runs > 1.0 && runs - entries > most {
                        (best, most) = (Some(cut), runs - entries);
                    }
                    for &(from, to, flow) in
                        self.incident[group].iter().map(|&at| &self.point.arcs[at])
                    {
                        let other = from + to - group;
                        if members.contains(other) && !cut.groups.contains(other) {
                            match joined.iter_mut().find(|known| known.0 == other) {
                                Some(known) => known.1 += flow,
                                None => joined.push((other, flow)),
                            }
                        }
                    }
                }
                best
            };
            members.for_each(|seed| cuts.extend(grow(seed)));
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts
    }
}
