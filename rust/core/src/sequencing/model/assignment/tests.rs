//! The assignment on a core of the arcs against that on all of them.

use super::*;
use crate::random::Rng;

#[test]
fn pricing_a_core_gives_what_the_whole_network_does() {
    const SIZE: u16 = 130;
    let (mut rng, control) = (Rng::with_seed(0), Control::unlimited());
    for case in 0..12 {
        let visits: Vec<usize> = (0..SIZE).map(|_| rng.usize(1..=1 + case % 3)).collect();
        let pairs = (0..SIZE).flat_map(|tail| (0..SIZE).map(move |head| (tail, head)));
        // In every other case, nine vertices have only two successors between them.
        let allowed = pairs.filter(|&(tail, head)| case % 2 == 0 || tail > 8 || head > SIZE - 3);
        let arc = |(tail, head): (u16, u16)| Arc {
            cost: (i64::from(head) * i64::from(tail) + rng.i64(0..999)) << 12,
            capacity: (visits[usize::from(tail)] - usize::from(tail == head)) as u16,
            tail,
            head,
            in_core: false,
            is_two_way: false,
        };
        let arcs = allowed.map(arc).filter(|arc| arc.capacity > 0).collect();
        let network = Network { visits, arcs };
        let figures = |solved: Option<Assignment>| {
            let Assignment {
                flows, shortfall, ..
            } = solved.unwrap();
            let cost = |flow: &Flow| {
                network.arcs[network.find(flow.tail, flow.head).unwrap()].cost * flow.amount as i64
            };
            (
                shortfall,
                (shortfall == 0).then(|| flows.iter().map(cost).sum::<i64>()),
            )
        };
        let whole = figures(Assignment::solve_whole(&network, None, &control));
        assert_eq!(figures(Assignment::solve(&network, &control)), whole);
        assert_eq!(whole.0 > 0, case % 2 == 1);
    }
}
