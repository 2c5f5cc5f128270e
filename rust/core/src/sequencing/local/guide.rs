//! What the relaxation tells the heuristics.

use super::candidates::Candidates;
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::model::assignment::Assignment;
use crate::sequencing::model::network::Network;
use crate::sequencing::model::{Model, patching};

pub(in crate::sequencing) struct Guide {
    pub candidates: Candidates,
    /// The promising arcs, cheapest where the relaxation uses them.
    pub network: Network,
    /// About the cost of an arc in a good tour, in the network's units.
    pub unit: f64,
}

impl Guide {
    /// A tour near the relaxation's solution, different every time. None if `control` stops it.
    pub fn draw_tour(&self, model: &Model, rng: &mut Rng, control: &Control) -> Option<Vec<usize>> {
        let mut arcs = self.network.arcs.clone();
        for arc in &mut arcs {
            arc.cost += (self.unit * rng.f64()) as i64;
        }
        let assignment = Assignment::solve(
            &Network {
                visits: self.network.visits.clone(),
                arcs,
            },
            control,
        )?;
        Some(patching::tour_of_flows(model, &assignment.flows, control))
    }
}
