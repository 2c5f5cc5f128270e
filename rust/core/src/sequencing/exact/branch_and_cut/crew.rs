//! Lets further threads work on the tree of the one that leads the proof.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{BranchAndCut, Context};
use crate::control::Control;

/// Holds a copy of the leading thread's search for the others to start from.
#[derive(Default)]
pub(in crate::sequencing) struct Crew(Mutex<Option<BranchAndCut>>);

/// One further thread's part in the proof.
pub(in crate::sequencing) struct Hand<'a> {
    crew: &'a Crew,
    search: Option<BranchAndCut>,
}

impl Crew {
    fn template(&self) -> MutexGuard<'_, Option<BranchAndCut>> {
        let mut template = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        template.take_if(|search| search.tree.is_abandoned());
        template
    }

    /// Opens the search to the others, once its root is solved.
    pub(in crate::sequencing::exact) fn invite(&self, search: &BranchAndCut) {
        if search.nodes() > 0 {
            self.template().get_or_insert_with(|| search.share());
        }
    }

    pub fn hand(&self) -> Hand<'_> {
        Hand {
            crew: self,
            search: None,
        }
    }
}

impl Hand<'_> {
    /// Works on one node, and returns the work done. None while there is no tree to work on.
    pub fn step(&mut self, context: &mut Context, control: &Control) -> Option<u64> {
        self.search.take_if(|search| search.tree.is_abandoned());
        if self.search.is_none() {
            self.search = self.crew.template().as_ref().map(BranchAndCut::share);
        }
        let search = self.search.as_mut()?;
        let before = search.work();
        (search.step(u64::MAX, context, control)).then(|| search.work() - before)
    }

    /// Leaves the next node to the others, before this thread turns to something else.
    pub fn pause(&mut self) {
        if let Some(search) = &mut self.search {
            search.pause();
        }
    }
}
