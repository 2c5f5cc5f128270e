//! How a thread divides its work between the proof and the heuristics.

use super::Heuristics;
use crate::control::Control;
use crate::sequencing::Score;
use crate::sequencing::incumbent::Incumbent;

/// While they still find better tours, the heuristics' share grows with the size of the campaign,
/// since the proof is ever less likely to end in time.
const NODES_FOR_EQUAL_SHARES: f64 = 800.0;
/// Fruitless work, over the cube of the nodes, after which they give way: about 2 s at 1,000 coils.
const PATIENCE: f64 = 2.0;
/// The heuristics' work, as a share of the proof's, once they have long found nothing.
const LEAST_SHARE: f64 = 0.03;
/// Even the largest campaign may get a better bound from its programme.
const MOST_SHARE: f64 = 5.0;
/// Shorter turns would spend themselves on refilling the caches.
const SHORTEST_TURN: u64 = 100_000;

#[derive(Default)]
pub(in crate::sequencing) struct Pace {
    /// Work that the heuristics are owed.
    credit: f64,
    spent: u64,
    /// The best tour at their last turn, and what they had spent when it was first seen.
    record: Option<(Score, u64)>,
}

impl Pace {
    /// Grants the heuristics their share of work that the proof has done.
    pub fn earn(&mut self, work: u64, incumbent: &Incumbent) {
        let best = incumbent.score();
        let (_, spent_then) = *match &mut self.record {
            Some(record) if record.0 <= best => record,
            record => record.insert((best, self.spent)),
        };
        // A good tour prunes the tree, and may be all that a large campaign gets. So the share is
        // high until the heuristics have long found nothing; the larger the campaign, the longer.
        let nodes = incumbent.node_count() as f64;
        let patience = spent_then as f64 + PATIENCE * nodes.powi(3);
        let share = match incumbent.guide() {
            Some(_) if ((self.spent - spent_then) as f64) < patience => {
                (nodes / NODES_FOR_EQUAL_SHARES).powi(3).min(MOST_SHARE)
            }
            _ => 0.0,
        };
        self.credit += work as f64 * share.max(LEAST_SHARE);
    }

    pub fn is_due(&self) -> bool {
        self.credit > SHORTEST_TURN as f64
    }

    /// Gives the heuristics what they are owed, up to `most`.
    pub fn pay(
        &mut self,
        most: u64,
        local: &mut Heuristics,
        incumbent: &Incumbent,
        control: &Control,
    ) {
        let before = local.work();
        local.run((self.credit as u64).min(most), incumbent, control);
        self.spent += local.work() - before;
        self.credit -= (local.work() - before) as f64;
    }
}
