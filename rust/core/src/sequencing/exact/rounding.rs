//! Tours from solutions of the relaxation.

use super::branching::INTEGRALITY;
use super::relaxation::Relaxation;
use super::separation::{Directions, Edge};
use crate::control::Control;
use crate::sequencing::local::Guide;
use crate::sequencing::model::network::{Arc, Flow, Network};
use crate::sequencing::model::{Model, arcs_of};

/// The edge with its flow rounded, if that is whole.
pub(super) fn whole(&(tail, head, flow): &Edge) -> Option<Edge> {
    let amount = f64::from((flow + 0.5) as i32);
    ((flow - amount).abs() < INTEGRALITY).then_some((tail, head, amount))
}

/// The flows of an integral solution, if that is what these one-way arcs and two-way edges are.
pub(super) fn integral_flows(solution: &[Vec<Edge>; 2], visits: &[usize]) -> Option<Vec<Flow>> {
    let mut arcs: Vec<Edge> = solution[0].iter().map(whole).collect::<Option<_>>()?;
    let edges: Vec<Edge> = solution[1].iter().map(whole).collect::<Option<_>>()?;
    let mut directions = Directions::new(visits.len(), &edges, &arcs, 1.0);
    directions.balance();
    arcs.extend(directions.arcs());
    let mut ends = vec![(0, 0); visits.len()];
    let mut flows = Vec::with_capacity(arcs.len());
    for (tail, head, flow) in arcs.into_iter().filter(|arc| arc.2 > 0.0) {
        let amount = flow as usize;
        ends[tail].0 += amount;
        ends[head].1 += amount;
        flows.push(Flow { tail, head, amount });
    }
    ends.iter()
        .zip(visits)
        .all(|(&ends, &visits)| ends == (visits, visits))
        .then_some(flows)
}

/// The arcs, given at their reduced costs, as a network that is cheapest where the solution flows.
/// Two-way edges become two arcs. Their flow runs as in `tour` where it can, so that the tours drawn
/// from the network agree on their direction.
pub(super) fn along_flows(
    relaxation: &Relaxation,
    arcs: &[Arc],
    model: &Model,
    tour: &[usize],
) -> Network {
    let visits = relaxation.network.visits.clone();
    let [mut flows, mut edges] = relaxation.flows(|column| relaxation.lp.value(column));
    if model.is_symmetric {
        flows.extend(
            edges
                .iter()
                .flat_map(|&(a, b, flow)| [(a, b, flow), (b, a, flow)]),
        );
    } else if !edges.is_empty() {
        let mut next = vec![0; visits.len()];
        arcs_of(tour).for_each(|(from, to)| next[model.class_of(from)] = model.class_of(to));
        for edge in edges.iter_mut().filter(|edge| next[edge.1] == edge.0) {
            (edge.0, edge.1) = (edge.1, edge.0);
        }
        let mut directions = Directions::new(visits.len(), &edges, &flows, 1.0);
        directions.balance();
        flows.extend(directions.arcs());
    }
    flows.retain(|flow| flow.2 > INTEGRALITY);
    flows.sort_unstable_by_key(|flow| (flow.0, flow.1));
    let charged = |arc: Arc| {
        let found = flows.binary_search_by_key(&arc.ends(), |flow| (flow.0, flow.1));
        Guide::charged(
            &arc,
            arc.cost,
            found.map_or(0.0, |at| flows[at].2),
            relaxation.unit,
        )
    };
    let reversed = arcs
        .iter()
        .filter(|arc| arc.is_two_way && arc.tail != arc.head)
        .map(Arc::reversed);
    let mut arcs: Vec<Arc> = arcs.iter().copied().chain(reversed).map(charged).collect();
    arcs.sort_unstable_by_key(Arc::ends);
    Network { visits, arcs }
}

/// Whole flows near a fractional solution. They may fall into several cycles.
pub(super) fn rounded_flows(
    relaxation: &Relaxation,
    model: &Model,
    tour: &[usize],
    control: &Control,
) -> Option<Vec<Flow>> {
    let mut arcs = Vec::new();
    for (column, arc) in relaxation.arcs() {
        let flow = relaxation.lp.value(column);
        if flow > INTEGRALITY || model.is_symmetric {
            arcs.push(Arc {
                cost: (relaxation.lp.reduced_cost(column) * relaxation.unit) as i64,
                capacity: (flow - INTEGRALITY).ceil() as u16,
                ..*arc
            });
        }
    }
    Guide::cheap_cycles(model, along_flows(relaxation, &arcs, model, tour), control)
}
