//! The problem with a fixed number of violations, solved as far as an assignment goes.

use super::Model;
use super::assignment::Assignment;
use super::nesting::{self, Partition};
use super::network::{ARCS_PER_BATCH, Network};
use super::scale::Scale;
use super::shortlist::Shortlist;
use crate::control::Control;
use crate::profile::Phase;

pub(in crate::sequencing) struct Stage {
    pub breaks: usize,
    pub scale: Scale,
    pub network: Network,
    pub assignment: Assignment,
    /// No tour with this many violations costs fewer units.
    pub bound: i64,
    /// Indices of the arcs that a good tour is most likely to use.
    pub promising: Vec<usize>,
}

impl Stage {
    /// Considers tours that cost up to `reference`. None if `control` stops the work.
    pub fn new(model: &Model, breaks: usize, reference: f64, control: &Control) -> Option<Self> {
        let scale = Scale::new(reference, model.grain);
        let network = Network::new(model, breaks, &scale, control)?;
        let assignment = Assignment::solve(&network, control)?;
        let arcs = assignment
            .flows
            .iter()
            .filter_map(|flow| Some((network.find(flow.tail, flow.head)?, flow.amount)));
        let bound = arcs.fold(0_i64, |sum, (arc, amount)| {
            sum.saturating_add(network.arcs[arc].cost.saturating_mul(amount as i64))
        });
        let mut stage = Self {
            breaks,
            scale,
            network,
            assignment,
            bound,
            promising: Vec::new(),
        };
        if stage.is_open() {
            stage.promising = stage.promising_arcs(control)?;
        }
        Some(stage)
    }

    /// Whether the assignment leaves room for a tour within the reference cost.
    pub fn is_open(&self) -> bool {
        self.assignment.shortfall == 0 && self.bound <= self.scale.units(self.scale.reference)
    }

    fn promising_arcs(&self, control: &Control) -> Option<Vec<usize>> {
        let Self {
            network,
            assignment,
            ..
        } = self;
        let _timer = control.time(Phase::Candidates);
        let vertices = network.vertex_count();
        let mut partition = Partition::new(vertices);
        for flow in &assignment.flows {
            partition.join(flow.tail, flow.head);
        }
        let (part_of, parts) = partition.labels();
        let mut between = vec![f64::INFINITY; parts * parts];
        for batch in network.arcs.chunks(ARCS_PER_BATCH) {
            for arc in batch {
                let (tail, head) = arc.ends();
                let least = &mut between[part_of[tail] * parts + part_of[head]];
                *least = least.min(assignment.reduced_cost(arc) as f64);
            }
            if batch.len() == ARCS_PER_BATCH && control.should_stop() {
                return None;
            }
        }
        let groups = nesting::nest(between, parts, control);
        let (mut charges, mut charged_part) = (Vec::new(), usize::MAX);
        network.shortlist(Shortlist::of_candidates(vertices), control, |arc| {
            let (tail, head) = arc.ends();
            if part_of[tail] != charged_part {
                charged_part = part_of[tail];
                nesting::charges_from(&groups, charged_part, &mut charges);
            }
            Some(assignment.reduced_cost(arc) - charges[part_of[head]] as i64)
        })
    }
}
