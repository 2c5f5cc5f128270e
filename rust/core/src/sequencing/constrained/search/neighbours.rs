//! The likely successors of each coil, from which moves are drawn.

use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::constrained::day::Day;

/// The groups kept for each group. Further ones are reached by moves that draw no neighbour.
const MOST_NEIGHBOURS: usize = 48;
/// The neighbour of rank r is drawn about 1 / (r + this) as often, so the best few share the lead.
const RANK_OFFSET: f64 = 2.0;
/// More of one group would crowd the other groups out.
const TWINS_AMONG_CLOSEST: usize = 3;
const TABLE_SIZE: usize = 256;
/// A descent tries this many successors of a coil, and its work grows with the square.
const CLOSEST: usize = 12;

/// For each group, a table of groups in which the better ones stand more often.
pub(in super::super) struct Neighbours {
    tables: Vec<[u16; TABLE_SIZE]>,
    /// For each node, the few best successors.
    closest: Vec<Vec<u16>>,
}

impl Neighbours {
    /// Ranks the arcs between groups by `price`; one that is not finite is left out. None if
    /// `control` stops the work.
    pub fn new(day: &Day, price: impl Fn(usize, usize) -> f64, control: &Control) -> Option<Self> {
        let count = day.groups.len();
        let delay_cost: Vec<f64> = (day.model.gauges.iter())
            .map(|gauge| gauge.marks.iter().map(|mark| mark.late_cost).sum::<f64>() / 2.0)
            .collect();
        let (mut rng, mut closest) = (Rng::with_seed(0), vec![Vec::new(); day.depot + 1]);
        let (mut tables, mut row) = (Vec::with_capacity(count), Vec::new());
        for from in 0..count {
            row.clear();
            for to in 0..count {
                let (tail, head) = day.ends(from, to);
                let delays = day.model.gauges.iter().zip(&delay_cost);
                let delay = delays.map(|(gauge, cost)| gauge.setup(tail, head) * cost);
                let key = price(from, to) + delay.sum::<f64>();
                if key.is_finite() {
                    row.push((key, rng.u32(..), to as u16));
                }
            }
            let by_key =
                |a: &(f64, u32, u16), b: &(f64, u32, u16)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            if row.len() > MOST_NEIGHBOURS {
                row.select_nth_unstable_by(MOST_NEIGHBOURS, by_key);
                row.truncate(MOST_NEIGHBOURS);
            }
            row.sort_unstable_by(by_key);
            for &coil in &day.groups[from] {
                let some_of = |&(_, _, group): &(f64, u32, u16)| {
                    let members = &day.groups[usize::from(group)];
                    let turns = members.iter().cycle().skip(coil % members.len());
                    turns.take(members.len().min(TWINS_AMONG_CLOSEST))
                };
                let others = row.iter().flat_map(some_of).filter(|&&other| other != coil);
                closest[coil] = others.take(CLOSEST).map(|&other| other as u16).collect();
            }
            let growth = (1.0 + row.len() as f64 / RANK_OFFSET).powf(1.0 / TABLE_SIZE as f64);
            let mut shifted_rank = RANK_OFFSET / growth.sqrt();
            tables.push(std::array::from_fn(|_| {
                shifted_rank *= growth;
                match row.get((shifted_rank - RANK_OFFSET) as usize) {
                    Some(neighbour) => neighbour.2,
                    None => rng.u16(..count as u16),
                }
            }));
            if from % 64 == 63 && control.should_stop() {
                return None;
            }
        }
        Some(Self { tables, closest })
    }

    #[inline]
    pub(super) fn closest(&self, coil: usize) -> &[u16] {
        &self.closest[coil]
    }

    /// A coil, or the depot, that might well follow `coil`.
    #[inline]
    pub(super) fn draw(&self, day: &Day, coil: usize, rng: &mut Rng) -> usize {
        let bits = rng.u32(..) as usize;
        let members = &day.groups[self.tables[day.group_of[coil]][bits % TABLE_SIZE] as usize];
        members[((bits >> 16) * members.len()) >> 16]
    }
}
