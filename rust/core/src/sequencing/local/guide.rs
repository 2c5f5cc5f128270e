//! What the relaxation tells the heuristics.

use super::candidates::Candidates;
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::model::assignment::Assignment;
use crate::sequencing::model::network::{Arc, Flow, Network};
use crate::sequencing::model::{Model, greedy, patching};

/// Reduced costs are cut off here, in mean arcs, so that their sums cannot overflow.
const MOST_CHARGED: f64 = 100.0;

pub(in crate::sequencing) struct Guide {
    pub candidates: Candidates,
    /// The promising arcs, cheapest where the relaxation uses them.
    pub network: Network,
    /// About the cost of an arc in a good tour, in the network's units.
    pub unit: f64,
    /// Whether most stretches of a tour cost about the same backwards, but for their ends.
    pub is_two_way: bool,
}

impl Guide {
    pub fn new(model: &Model, network: Network, unit: f64, is_two_way: bool) -> Self {
        Self {
            is_two_way,
            candidates: Candidates::new(model, network.arcs.iter().map(Arc::ends)),
            network,
            unit,
        }
    }

    /// The arc at its reduced cost, and one `unit` for the flow that it lacks.
    pub fn charged(arc: &Arc, reduced: i64, flow: f64, unit: f64) -> Arc {
        let charge = (reduced as f64 / unit).clamp(0.0, MOST_CHARGED) + 1.0 - flow.min(1.0);
        Arc {
            cost: (charge * unit) as i64,
            ..*arc
        }
    }

    /// Cycles of cheap arcs that together make most visits. None if `control` stops it.
    pub fn cheap_cycles(model: &Model, network: Network, control: &Control) -> Option<Vec<Flow>> {
        let has_twins = network.visits.iter().any(|&visits| visits > 1);
        let has_break = network.vertex_count() > model.class_count();
        if model.is_symmetric && !has_twins && !has_break {
            return Some(greedy::cycles(network.vertex_count(), network.arcs));
        }
        Some(Assignment::solve(&network, control)?.flows)
    }

    /// A tour near the relaxation's solution, different every time. None if `control` stops it.
    pub fn draw_tour(&self, model: &Model, rng: &mut Rng, control: &Control) -> Option<Vec<usize>> {
        let mut network = self.network.clone();
        for arc in &mut network.arcs {
            arc.cost += (self.unit * rng.f64()) as i64;
        }
        let flows = Self::cheap_cycles(model, network, control)?;
        Some(patching::tour_of_flows(
            model,
            &flows,
            Some(&self.candidates),
            control,
        ))
    }
}
