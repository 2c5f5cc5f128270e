//! Combs that have served before. Looking them up is quicker than finding them again.

use std::collections::{HashSet, VecDeque};
use std::sync::{PoisonError, RwLock};

use super::{LEAST_COMB_VIOLATION, Support};
use crate::sequencing::exact::cut::SharedCut;

/// The oldest combs go beyond this many for each vertex, as every look-up reads them all.
const COMBS_PER_VERTEX: usize = 4;

/// Shared by the threads that work on one tree.
#[derive(Default)]
pub(in crate::sequencing::exact) struct Pool(RwLock<(VecDeque<SharedCut>, HashSet<u64>)>);

impl Pool {
    pub fn add(&self, combs: Vec<SharedCut>, vertices: usize) {
        let (queue, keys) = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        queue.extend(combs.into_iter().filter(|comb| keys.insert(comb.key())));
        let excess = queue.len().saturating_sub(COMBS_PER_VERTEX * vertices);
        for comb in queue.drain(..excess) {
            keys.remove(&comb.key());
        }
    }

    /// The broken combs with their violations, and how many were read.
    pub fn violated(&self, support: &Support) -> (Vec<(f64, SharedCut)>, usize) {
        let (queue, _) = &*self.0.read().unwrap_or_else(PoisonError::into_inner);
        let broken = queue.iter().filter_map(|comb| {
            let violation = support.violation(comb);
            (violation > LEAST_COMB_VIOLATION).then(|| (violation, comb.clone()))
        });
        (broken.collect(), queue.len())
    }
}
