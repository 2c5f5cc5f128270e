//! Groups of vertices that are dear to leave, found as in Edmonds' arborescence algorithm.
//!
//! Each group's cheapest way out is charged to it, and groups whose cheapest ways out form a cycle
//! merge. The groups make good subtour cuts, and an arc that is cheap after those charges is a
//! good candidate even where near-twins crowd it out of the nearest neighbours.

use crate::control::Control;

/// Disjoint sets of vertices.
pub(in crate::sequencing) struct Partition(Vec<usize>);

impl Partition {
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    pub fn find(&mut self, mut vertex: usize) -> usize {
        while self.0[vertex] != vertex {
            self.0[vertex] = self.0[self.0[vertex]];
            vertex = self.0[vertex];
        }
        vertex
    }

    /// Whether the two were apart.
    pub fn join(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        self.0[first.max(second)] = first.min(second);
        first != second
    }

    /// Each vertex's set, numbered from zero, and the number of sets.
    pub fn labels(&mut self) -> (Vec<usize>, usize) {
        let (mut labels, mut count) = (Vec::with_capacity(self.0.len()), 0);
        for vertex in 0..self.0.len() {
            let root = self.find(vertex);
            labels.push(if root == vertex { count } else { labels[root] });
            count += usize::from(root == vertex);
        }
        (labels, count)
    }
}

pub(in crate::sequencing) struct Group {
    /// The parts that it consists of.
    pub parts: Vec<usize>,
    /// What leaving it costs beyond leaving the groups inside it; infinite if nothing leaves it.
    pub charge: f64,
    pub parent: Option<usize>,
}

/// The nested groups over `count` parts, the parts themselves first. `costs` is the matrix of the
/// cheapest arcs between parts. The last group may hold all the parts. Fewer if `control` stops it.
pub(in crate::sequencing) fn nest(
    mut costs: Vec<f64>,
    count: usize,
    control: &Control,
) -> Vec<Group> {
    let single = |part| Group {
        parts: vec![part],
        charge: 0.0,
        parent: None,
    };
    let mut groups: Vec<Group> = (0..count).map(single).collect();
    // A group lives in the row of its first part.
    let mut top: Vec<usize> = (0..count).collect();
    let mut settled = vec![false; count];
    let mut path: Vec<usize> = Vec::new();
    let mut steps = 0_usize;
    for origin in 0..count {
        if !settled[origin] {
            path.push(top[origin]);
        }
        while let Some(&group) = path.last() {
            steps += count;
            if steps > 1 << 18 && {
                steps = 0;
                control.should_stop()
            } {
                return groups;
            }
            let home = groups[group].parts[0] * count;
            let (mut exit, mut charge) = (None, f64::INFINITY);
            for (part, &cost) in costs[home..][..count].iter().enumerate() {
                if cost < charge && top[part] != group {
                    (exit, charge) = (Some(part), cost);
                }
            }
            groups[group].charge = charge;
            let Some(exit) = exit.filter(|&exit| !settled[exit]) else {
                for group in path.drain(..) {
                    groups[group]
                        .parts
                        .iter()
                        .for_each(|&part| settled[part] = true);
                }
                break;
            };
            costs[home..][..count]
                .iter_mut()
                .for_each(|cost| *cost -= charge);
            let Some(cycle_start) = path.iter().rposition(|&other| other == top[exit]) else {
                path.push(top[exit]);
                continue;
            };
            let merged = groups.len();
            let mut parts: Vec<usize> = Vec::new();
            for member in path.drain(cycle_start..) {
                groups[member].parent = Some(merged);
                parts.extend(&groups[member].parts);
                let (into, from) = (parts[0] * count, groups[member].parts[0] * count);
                for part in 0..count {
                    costs[into + part] = costs[into + part].min(costs[from + part]);
                }
            }
            parts.iter().for_each(|&part| top[part] = merged);
            groups.push(Group {
                parts,
                charge: 0.0,
                parent: None,
            });
            path.push(merged);
        }
    }
    groups
}

/// For each part, the charges of the groups that an arc from `origin` to it leaves.
pub(in crate::sequencing) fn charges_from(groups: &[Group], origin: usize, charges: &mut Vec<f64>) {
    charges.clear();
    charges.resize(groups.len(), f64::NAN);
    let (mut total, mut next) = (0.0, Some(origin));
    while let Some(group) = next {
        charges[group] = total;
        total += Some(groups[group].charge)
            .filter(|charge| charge.is_finite())
            .unwrap_or(0.0);
        next = groups[group].parent;
    }
    for group in (0..groups.len()).rev() {
        if charges[group].is_nan() {
            charges[group] = groups[group].parent.map_or(total, |parent| charges[parent]);
        }
    }
}
