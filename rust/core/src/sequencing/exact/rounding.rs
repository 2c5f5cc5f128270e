//! Tours from solutions of the relaxation.

use super::relaxation::Relaxation;
use crate::control::Control;
use crate::sequencing::model::assignment::Assignment;
use crate::sequencing::model::network::{Arc, Flow, Network};

/// The flows of an integral solution, if that is what `support` is.
pub(super) fn integral_flows(
    support: &[(usize, usize, f64)],
    visits: &[usize],
) -> Option<Vec<Flow>> {
    let mut ends = vec![(0, 0); visits.len()];
    let mut flows = Vec::with_capacity(support.len());
    for &(tail, head, flow) in support {
        let amount = (flow + 0.5) as usize;
        if (flow - amount as f64).abs() >= super::branching::INTEGRALITY {
            return None;
        }
        ends[tail].0 += amount;
        ends[head].1 += amount;
        flows.push(Flow { tail, head, amount });
    }
    ends.iter()
        .zip(visits)
        .all(|(&ends, &visits)| ends == (visits, visits))
        .then_some(flows)
}

/// Whole flows near a fractional solution. They may fall into several cycles.
pub(super) fn rounded_flows(relaxation: &Relaxation, control: &Control) -> Option<Vec<Flow>> {
    const FLOW_UNITS: f64 = 1e6;
    let visits = relaxation.network.visits.clone();
    let mut arcs = Vec::new();
    for (column, arc) in relaxation.arcs() {
        let flow = relaxation.lp.value(column);
        if flow > 1e-6 {
            let capacity = (flow - 1e-6).ceil() as u16;
            arcs.push(Arc {
                cost: ((1.0 - flow.min(1.0)) * FLOW_UNITS) as i64,
                capacity,
                ..*arc
            });
        }
    }
    arcs.sort_unstable_by_key(Arc::ends);
    Some(Assignment::solve(&Network { visits, arcs }, control)?.flows)
}
