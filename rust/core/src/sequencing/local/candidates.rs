//! For each node, the few successors that moves try.

use crate::sequencing::model::Model;

/// Twins of one class in one list. More would crowd out other classes.
const TWINS_PER_CLASS: usize = 2;

/// A successor, with the weights of the arc to it and of the arc back.
#[derive(Clone, Copy)]
pub(in crate::sequencing) struct Candidate {
    pub node: usize,
    pub to: f64,
    pub from: f64,
}

impl Candidate {
    pub fn new(model: &Model, tail: usize, node: usize) -> Self {
        Self {
            node,
            to: model.weight(tail, node),
            from: model.weight(node, tail),
        }
    }
}

#[derive(Clone)]
pub(in crate::sequencing) struct Candidates {
    starts: Vec<usize>,
    entries: Vec<Candidate>,
    cheapest_into: Vec<f64>,
}

impl Candidates {
    /// From distinct allowed arcs between classes, sorted by tail. Those of the break are skipped.
    pub fn new(model: &Model, arcs: impl Iterator<Item = (usize, usize)>) -> Self {
        let classes = model.class_count();
        let arcs: Vec<_> = arcs
            .filter(|&(tail, head)| tail < classes && head < classes)
            .collect();
        let mut lists = Self {
            starts: vec![0],
            entries: Vec::with_capacity(12 * model.node_count()),
            cheapest_into: vec![f64::INFINITY; model.node_count()],
        };
        for &(tail, head) in &arcs {
            for least in &mut lists.cheapest_into[model.nodes_of(head)] {
                *least = least.min(model.row(tail)[head]);
            }
        }
        let (mut rest, mut heads) = (arcs.as_slice(), Vec::new());
        for class in 0..classes {
            let (own, later) = rest.split_at(rest.partition_point(|arc| arc.0 == class));
            rest = later;
            heads.clear();
            heads.extend(own.iter().map(|&(_, head)| (head, model.row(class)[head])));
            heads.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
            for node in model.nodes_of(class) {
                for &(head, _) in &heads {
                    // Each node takes other twins, so that together they reach them all.
                    let twins = model.nodes_of(head);
                    for turn in 0..twins.len().min(TWINS_PER_CLASS) {
                        let twin = twins.start + (node * TWINS_PER_CLASS + turn) % twins.len();
                        if twin != node {
                            lists.entries.push(Candidate::new(model, node, twin));
                        }
                    }
                }
                lists.starts.push(lists.entries.len());
            }
        }
        lists
    }

    /// The cheapest candidate arc into a node, or zero if it has none.
    #[inline]
    pub fn cheapest_into(&self, node: usize) -> f64 {
        Some(self.cheapest_into[node])
            .filter(|cost| cost.is_finite())
            .unwrap_or(0.0)
    }

    /// Successors, cheapest first.
    #[inline]
    pub fn of(&self, node: usize) -> &[Candidate] {
        &self.entries[self.starts[node]..self.starts[node + 1]]
    }
}
