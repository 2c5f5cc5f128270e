//! What limits the use of the plant over time.

use super::{FOREVER, Time};

/// Stands for the next resource where leaving one cannot be part of a swap.
pub(super) const NOWHERE: usize = usize::MAX;

/// The half-open interval from the first time to the second.
pub(super) type Span = (Time, Time);

/// A span in which a resource is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Busy {
    pub start: Time,
    pub end: Time,
    /// The resource that the ladle takes at `end`.
    pub onto: usize,
}

impl Busy {
    pub fn closed((start, end): Span) -> Self {
        let onto = NOWHERE;
        Self { start, end, onto }
    }
}

/// Downtime and the ban on swaps, and for a part of a plan what the rest has taken.
#[derive(Clone, Debug, Default)]
pub struct Calendar {
    pub(super) downtime: Vec<Vec<Busy>>,
    pub(super) no_swaps_from: Option<Time>,
    /// For each resource, the holds of charges outside the problem.
    pub(super) taken: Vec<Vec<Busy>>,
    /// For each caster, when the casts outside the problem and their setup are over.
    pub(super) ready: Vec<Time>,
}

impl Calendar {
    /// `downtime` has each machine's spans, in order and apart. From `no_swaps_from` on, no ladles
    /// may take each other's places in one instant.
    pub fn new(downtime: &[Vec<(Time, Time)>], no_swaps_from: Option<Time>) -> Self {
        let lane = |spans: &Vec<Span>| spans.iter().copied().map(Busy::closed).collect();
        Self {
            downtime: downtime.iter().map(lane).collect(),
            no_swaps_from,
            ..Self::default()
        }
    }

    pub(super) fn has_downtime(&self) -> bool {
        self.downtime.iter().any(|spans| !spans.is_empty())
    }

    pub(super) fn downtime(&self, machine: usize) -> &[Busy] {
        self.downtime.get(machine).map_or(&[], Vec::as_slice)
    }

    pub(super) fn taken(&self, resource: usize) -> &[Busy] {
        self.taken.get(resource).map_or(&[], Vec::as_slice)
    }

    /// The first downtime of `machine` that `span` overlaps.
    pub(super) fn outage(&self, machine: usize, (start, end): Span) -> Option<&Busy> {
        let spans = self.downtime(machine);
        let next = spans.get(spans.partition_point(|down| down.end <= start));
        next.filter(|down| down.start < end)
    }

    /// The span in which `machine` is up at `time`, or else next.
    pub(super) fn uptime(&self, machine: usize, time: Time) -> Span {
        let spans = self.downtime(machine);
        let (past, coming) = spans.split_at(spans.partition_point(|down| down.start <= time));
        let opens = past.last().map_or(-FOREVER, |down| down.end);
        (opens, coming.first().map_or(FOREVER, |down| down.start))
    }

    /// Whether a move from one resource onto another at `time` is part of a forbidden swap, of two
    /// ladles or of a longer ring. `leaving` tells where the ladle goes that leaves a resource then.
    pub(super) fn is_swap(
        &self,
        (from, onto): (usize, usize),
        time: Time,
        leaving: impl Fn(usize) -> Option<usize>,
    ) -> bool {
        // A plant has fewer resources than this, so a longer walk runs in another ring.
        const LONGEST_RING: usize = 128;
        if self.no_swaps_from.is_none_or(|first| time < first) || from == onto {
            return false;
        }
        let next = |&resource: &usize| (resource != NOWHERE).then(|| leaving(resource))?;
        let mut walk = std::iter::successors(Some(onto), next).take(LONGEST_RING);
        walk.any(|resource| resource == from)
    }
}
