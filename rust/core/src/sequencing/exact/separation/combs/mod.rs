//! Finds combs as blossoms of the support, and of graphs in which sets of its vertices are one.
//!
//! A blossom is a handle with an odd number of its border's edges as teeth. It is broken if the
//! flows on the other edges, and what the teeth lack of a whole unit, add up to less than one.
//! So its handle is a light cut where each edge weighs the lesser of the two.

mod teeth;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use super::light_cuts::for_each_light_cut;
use super::{Edge, FULL_CUT, LEAST_COMB_VIOLATION, Support, WHOLE};
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::exact::cut::Cut;
use crate::sequencing::model::nesting::Partition;

/// Contractions in a row. Deeper ones give long rows and few new combs.
const LEVELS: usize = 6;
/// A comb has a handle and three teeth, each with two vertices.
const LEAST_VERTICES: usize = 6;
/// How often a path is contracted at random if a whole edge comes of it.
const PROMISING_CHANCE: f64 = 0.6;
/// How often it is although no whole edge comes of it, which varies the teeth.
const STRAY_CHANCE: f64 = 0.1;
/// The heaviest border of a broken blossom.
const LIGHT: f64 = 1.0 - 2.0 * LEAST_COMB_VIOLATION;

/// Broken combs with their violations, and the work done. It contracts the support in up to
/// `attempts` ways, and stops once it has `enough`.
pub(in crate::sequencing::exact) fn violated_combs(
    support: &Support,
    attempts: usize,
    enough: usize,
    rng: &mut Rng,
    control: &Control,
) -> (Vec<(f64, Cut)>, u64) {
    let vertices = support.size();
    let mut findings = Findings {
        support,
        combs: Vec::new(),
        seen: HashSet::new(),
        work: 0,
    };
    let keys = (0..vertices).map(|_| rng.u64(..)).collect();
    let whole = Level::new(support.clone(), (0..vertices).collect(), keys);
    whole.find_blossoms(&mut findings);
    for attempt in 0..attempts {
        let mut level = None;
        for _ in 0..LEVELS {
            if findings.combs.len() >= enough || control.should_stop() {
                break;
            }
            level = level.as_ref().unwrap_or(&whole).contract(attempt > 0, rng);
            let Some(level) = &level else { break };
            level.find_blossoms(&mut findings);
        }
    }
    (findings.combs, findings.work)
}

struct Findings<'a> {
    support: &'a Support,
    combs: Vec<(f64, Cut)>,
    /// Hashes of the parts searched, the handles tried and the combs found.
    seen: HashSet<u64>,
    work: u64,
}

/// The support with sets of vertices contracted to nodes.
struct Level {
    graph: Support,
    degrees: Vec<f64>,
    node_of: Vec<usize>,
    /// The vertices sorted by node, and where each node's begin.
    members: Vec<usize>,
    starts: Vec<usize>,
    /// For each node, the sum of its vertices' random keys.
    keys: Vec<u64>,
}

impl Level {
    fn new(graph: Support, node_of: Vec<usize>, keys: Vec<u64>) -> Self {
        let mut starts = vec![0; graph.size() + 2];
        node_of.iter().for_each(|&node| starts[node + 2] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut members = vec![0; node_of.len()];
        for (vertex, &node) in node_of.iter().enumerate() {
            members[starts[node + 1]] = vertex;
            starts[node + 1] += 1;
        }
        Self {
            degrees: graph.degrees(),
            graph,
            node_of,
            members,
            starts,
            keys,
        }
    }

    /// What making a tooth of an edge adds to a comb's slack, in place of its flow.
    fn as_tooth(&self, (a, b, flow): Edge) -> f64 {
        self.degrees[a] + self.degrees[b] - 3.0 - flow
    }

    fn weight(&self, edge: Edge) -> f64 {
        edge.2.min(self.as_tooth(edge))
    }

    /// Contracts paths of whole edges, above all those that then have a whole edge to a neighbour:
    /// a tooth that the graph did not show before. None if nothing is left to contract.
    fn contract(&self, at_random: bool, rng: &mut Rng) -> Option<Self> {
        let size = self.graph.size();
        let whole: Vec<Edge> = (self.graph.edges())
            .filter(|&edge| self.as_tooth(edge) < WHOLE)
            .collect();
        let mut paths = Partition::new(size);
        whole.iter().for_each(|edge| _ = paths.join(edge.0, edge.1));
        let (path_of, count) = paths.labels();
        let between = self.graph.contracted(&path_of, count);
        let is_chosen = |path: usize| {
            let heaviest = (between.around(path)).fold(0.0, |most, (_, flow)| flow.max(most));
            match (heaviest > FULL_CUT / 2.0 - WHOLE, at_random) {
                (is_promising, false) => is_promising,
                (true, true) => rng.f64() < PROMISING_CHANCE,
                (false, true) => rng.f64() < STRAY_CHANCE,
            }
        };
        let chosen: Vec<bool> = (0..count).map(is_chosen).collect();
        let mut nodes = Partition::new(size);
        for edge in whole.iter().filter(|edge| chosen[path_of[edge.0]]) {
            nodes.join(edge.0, edge.1);
        }
        let (labels, new_size) = nodes.labels();
        if new_size == size || new_size < LEAST_VERTICES {
            return None;
        }
        let mut keys = vec![0_u64; new_size];
        for (&label, &key) in labels.iter().zip(&self.keys) {
            keys[label] = keys[label].wrapping_add(key);
        }
        let node_of = self.node_of.iter().map(|&node| labels[node]).collect();
        let graph = self.graph.contracted(&labels, new_size);
        Some(Self::new(graph, node_of, keys))
    }

    /// Searches each connected part of the edges that weigh anything.
    fn find_blossoms(&self, findings: &mut Findings) {
        let size = self.graph.size();
        let mut place = vec![usize::MAX; size];
        let mut inside = vec![false; size];
        let (mut part, mut edges, mut handle) = (Vec::new(), Vec::new(), Vec::new());
        findings.work += 120 * self.graph.edge_count() as u64;
        for origin in 0..size {
            if place[origin] != usize::MAX {
                continue;
            }
            part.clear();
            edges.clear();
            part.push(origin);
            place[origin] = 0;
            let (mut next, mut hash) = (0, 0_u64);
            while let Some(&node) = part.get(next) {
                hash = hash.wrapping_add(self.keys[node].swap_bytes());
                for (other, flow) in self.graph.around(node) {
                    let weight = self.weight((node, other, flow));
                    if weight > WHOLE && place[other] == usize::MAX {
                        place[other] = part.len();
                        part.push(other);
                    }
                    if weight > WHOLE && place[other] > next {
                        edges.push((next, place[other], weight));
                    }
                }
                next += 1;
            }
            if part.len() < 3 || !findings.seen.insert(hash) {
                continue;
            }
            self.try_handle(&mut part.clone(), &mut inside, findings);
            let scanned = for_each_light_cut(part.len(), &edges, LIGHT, |side| {
                if side.len() > 2 {
                    handle.clear();
                    handle.extend(side.iter().map(|&at| part[at]));
                    self.try_handle(&mut handle, &mut inside, findings);
                }
                if 2 * side.len() > part.len() && side.len() + 2 < part.len() {
                    side.iter().for_each(|&at| inside[part[at]] = true);
                    handle.clear();
                    let was_outside = |node: &usize| !std::mem::take(&mut inside[*node]);
                    handle.extend(part.iter().copied().filter(was_outside));
                    self.try_handle(&mut handle, &mut inside, findings);
                }
            });
            findings.work += 8 * scanned as u64;
        }
    }
}
