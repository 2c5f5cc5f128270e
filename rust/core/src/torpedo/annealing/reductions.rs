//! The assignments that remain after the temporal, Hall-set and bound reductions.

use crate::torpedo::matching::{Candidates, Matching, NONE};
use crate::torpedo::plant::Plant;

/// A demand with a longer range of loads keeps all older ones too, so that the graph stays small.
const MAX_LISTED_LOADS: u32 = 24;

/// Takes linear space, where a matrix of allowed pairs would not.
pub struct Domains {
    /// For each demand, the oldest load allowed.
    oldest: Vec<u32>,
    /// For each load, then the pit, then each demand: the Hall set that it lies in.
    component: Vec<u32>,
}

impl Domains {
    pub fn temporal(plant: &Plant) -> Self {
        Self {
            oldest: vec![0; plant.demands.len()],
            component: vec![0; plant.loads.len() + 1 + plant.demands.len()],
        }
    }

    /// A pair belongs to some complete matching only if it lies on a cycle that alternates with a
    /// given one (Régin 1994). That applies all Hall sets at once. `matching` must obey `oldest`.
    pub fn reduced(plant: &Plant, matching: &Matching, oldest: Vec<u32>) -> Self {
        let candidates = Candidates::new(plant);
        let pit = plant.loads.len() as u32;
        // Node `chain + i` leads to load `i` and all earlier loads of its level.
        let chain = pit + 1 + plant.demands.len() as u32;
        let mut graph = Graph::default();
        for &demand in &matching.demand_of {
            graph.add_node([if demand == NONE {
                pit
            } else {
                pit + 1 + demand
            }]);
        }
        graph.add_node(0..pit);
        for (demand, (&oldest, &reach)) in oldest.iter().zip(&plant.reach).enumerate() {
            if reach - oldest <= MAX_LISTED_LOADS {
                graph.add_node((oldest..reach).filter(|&i| plant.can_serve(i as usize, demand)));
            } else {
                graph.add_node(candidates.latest(demand).map(|load| chain + load));
            }
        }
        for (&previous, load) in candidates.previous.iter().zip(0..) {
            graph.add_node(
                [load]
                    .into_iter()
                    .chain((previous != NONE).then(|| chain + previous)),
            );
        }
        let mut component = graph.strong_components();
        component.truncate(chain as usize);
        Self { oldest, component }
    }

    /// Whether the load may serve the demand, or go to the pit if that is `NONE`.
    pub fn allows(&self, plant: &Plant, load: usize, demand: u32) -> bool {
        let pit = plant.loads.len();
        if demand == NONE {
            return self.component[load] == self.component[pit];
        }
        let demand = demand as usize;
        load >= self.oldest[demand] as usize
            && self.component[load] == self.component[pit + 1 + demand]
            && plant.can_serve(load, demand)
    }
}

#[derive(Default)]
struct Graph {
    /// Each node's range in `heads`.
    arcs: Vec<(u32, u32)>,
    heads: Vec<u32>,
}

impl Graph {
    fn add_node(&mut self, heads: impl IntoIterator<Item = u32>) {
        let start = self.heads.len() as u32;
        self.heads.extend(heads);
        self.arcs.push((start, self.heads.len() as u32));
    }

    /// The path-based method, without recursion.
    fn strong_components(mut self) -> Vec<u32> {
        let nodes = self.arcs.len();
        let (mut position, mut component) = (vec![NONE; nodes], vec![NONE; nodes]);
        let (mut path, mut open, mut roots) = (Vec::new(), Vec::new(), Vec::new());
        for start in 0..nodes {
            path.extend((position[start] == NONE).then_some(start));
            while let Some(&node) = path.last() {
                if position[node] == NONE {
                    position[node] = open.len() as u32;
                    roots.push(position[node]);
                    open.push(node);
                }
                let (next, end) = &mut self.arcs[node];
                if next < end {
                    let head = self.heads[*next as usize] as usize;
                    *next += 1;
                    if position[head] == NONE {
                        path.push(head);
                    } else if component[head] == NONE {
                        while roots.pop_if(|root| *root > position[head]).is_some() {}
                    }
                    continue;
                }
                path.pop();
                if let Some(root) = roots.pop_if(|root| *root == position[node]) {
                    (open.drain(root as usize..))
                        .for_each(|member| component[member] = node as u32);
                }
            }
        }
        component
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::torpedo::testing::{assignments, random_plant};

    #[test]
    fn exactly_the_pairs_of_some_complete_assignment_remain() {
        let (mut removed, mut short) = (0, 0);
        for plant in (0..400).map(random_plant) {
            let all = assignments(&plant);
            let Ok(Some(matching)) = Matching::complete(&plant, &[], &Control::unlimited()) else {
                assert!(all.is_empty());
                short += 1;
                continue;
            };
            assert!(all.contains(&matching.load_of));
            let domains = Domains::reduced(&plant, &matching, vec![0; plant.demands.len()]);
            for load in 0..plant.loads.len() {
                let dumped = all.iter().any(|loads| !loads.contains(&(load as u32)));
                assert_eq!(domains.allows(&plant, load, NONE), dumped);
                for demand in 0..plant.demands.len() {
                    let used = all.iter().any(|loads| loads[demand] == load as u32);
                    assert_eq!(domains.allows(&plant, load, demand as u32), used);
                    removed += usize::from(!used && plant.can_serve(load, demand));
                }
            }
        }
        assert!(removed > 0 && short > 0);
    }
}
