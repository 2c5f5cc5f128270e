//! The allowed arcs between classes, with integer costs.

use super::scale::Scale;
use super::shortlist::Shortlist;
use super::{DEPOT, Model};
use crate::control::Control;
use crate::profile::Phase;

#[derive(Clone, Copy, Debug)]
pub(in crate::sequencing) struct Arc {
    pub cost: i64,
    pub tail: u16,
    pub head: u16,
    /// The most times that a tour can use it.
    pub capacity: u16,
    /// Whether the linear programme has a column for it.
    pub in_core: bool,
    /// Whether it also stands for its reverse.
    pub is_two_way: bool,
}

impl Arc {
    #[inline]
    pub fn ends(&self) -> (usize, usize) {
        (self.tail as usize, self.head as usize)
    }

    pub fn reversed(&self) -> Self {
        Self {
            tail: self.head,
            head: self.tail,
            ..*self
        }
    }
}

/// How often a tour or a set of cycles goes from one class to another.
#[derive(Clone, Copy, Debug)]
pub(in crate::sequencing) struct Flow {
    pub tail: usize,
    pub head: usize,
    pub amount: usize,
}

/// A vertex for each class. If violations are admitted, one more vertex, the *break*, is visited
/// once for each: it may stand between any two coils at no cost. So no constant has to outweigh
/// the costs.
#[derive(Clone)]
pub(in crate::sequencing) struct Network {
    pub visits: Vec<usize>,
    /// Sorted by tail, then head.
    pub arcs: Vec<Arc>,
}

impl Network {
    /// Leaves out arcs dearer than the scale's reference. None if `control` stops the work.
    pub fn new(model: &Model, breaks: usize, scale: &Scale, control: &Control) -> Option<Self> {
        let _timer = control.time(Phase::Model);
        let classes = model.class_count();
        let mut visits: Vec<usize> = (0..classes)
            .map(|class| model.nodes_of(class).len())
            .collect();
        visits.extend((breaks > 0).then_some(breaks));
        assert!(model.node_count() < usize::from(u16::MAX), "too many coils");
        let arc = |tail: usize, head: usize, cost| Arc {
            cost,
            tail: tail as u16,
            head: head as u16,
            capacity: (visits[tail].min(visits[head]) - usize::from(tail == head)) as u16,
            in_core: false,
            is_two_way: false,
        };
        let mut arcs = Vec::with_capacity(classes * classes / 2);
        let mut heads = vec![0; classes];
        for tail in 0..classes {
            // Which arcs are allowed follows no pattern, so they are listed without a branch.
            let (row, mut count) = (model.row(tail), 0);
            for (head, &cost) in row.iter().enumerate() {
                heads[count] = head;
                count += usize::from(cost <= scale.reference);
            }
            arcs.extend(
                heads[..count]
                    .iter()
                    .map(|&head| arc(tail, head, scale.units(row[head]))),
            );
            if breaks > 0 && (tail != DEPOT || model.start.is_some()) {
                arcs.push(arc(tail, classes, 0));
            }
            if tail % 64 == 63 && control.should_stop() {
                return None;
            }
        }
        if breaks > 0 {
            let heads = (0..classes).filter(|&head| head != DEPOT || model.end.is_some());
            arcs.extend(heads.map(|head| arc(classes, head, 0)));
        }
        Some(Self { visits, arcs })
    }

    pub fn vertex_count(&self) -> usize {
        self.visits.len()
    }

    /// The index of an arc, if it exists.
    pub fn find(&self, tail: usize, head: usize) -> Option<usize> {
        self.arcs
            .binary_search_by_key(&(tail, head), Arc::ends)
            .ok()
    }

    /// The indices of the arcs that rank best among those that have a rank. None if `control` stops it.
    pub fn shortlist(
        &self,
        mut shortlist: Shortlist,
        control: &Control,
        mut rank: impl FnMut(&Arc) -> Option<i64>,
    ) -> Option<Vec<usize>> {
        for (batch, arcs) in self.arcs.chunks(ARCS_PER_BATCH).enumerate() {
            if batch > 0 && control.should_stop() {
                return None;
            }
            for (index, arc) in (batch * ARCS_PER_BATCH..).zip(arcs) {
                if let Some(rank) = rank(arc).filter(|&rank| shortlist.may_take(arc, rank)) {
                    shortlist.offer(index, arc, rank);
                }
            }
        }
        Some(shortlist.indices())
    }

    /// Where each tail's arcs begin, and where the last one's end.
    pub fn starts(&self) -> Vec<usize> {
        (0..=self.vertex_count())
            .map(|tail| {
                self.arcs
                    .partition_point(|arc| usize::from(arc.tail) < tail)
            })
            .collect()
    }
}

/// Arcs handled between two looks at the clock.
pub(in crate::sequencing) const ARCS_PER_BATCH: usize = 1 << 16;
