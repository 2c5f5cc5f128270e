//! Campaigns in a given order, with the coils that link them chosen jointly.
//!
//! The chain is a shortest path over each campaign's first and last coil. What a campaign costs
//! between two such coils is known only by lower bounds. A solve that charges a price for each
//! first coil raises the bounds of many pairs at once, and gives an order for one. A sweep from each
//! end bounds the way to each such coil in this manner, from one warm programme for each campaign,
//! so the work grows in step with the number of campaigns. Whatever is then still in doubt on the
//! shortest path is solved until nothing is.

mod bounds;
mod search;
mod solving;
mod stage;
mod value;

use crate::control::Control;
use crate::sequencing::{Outcome, Problem, Score};
use search::Search;
use value::Unit;

/// Coils that run without any others between them.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// At least one coil, and none that another campaign has.
    pub coils: Vec<usize>,
    /// The one of them that must run first.
    pub first: Option<usize>,
    /// The one of them that must run last.
    pub last: Option<usize>,
}

impl Campaign {
    fn inner_coils(&self) -> impl Iterator<Item = usize> {
        let is_free = |coil: &usize| ![self.first, self.last].contains(&Some(*coil));
        self.coils.iter().copied().filter(is_free)
    }

    /// The coils in their given order, but for the pins.
    fn as_listed(&self) -> Vec<usize> {
        let opening = self.first.into_iter().chain(self.inner_coils());
        let mut order: Vec<usize> = opening.chain(self.last).collect();
        order.dedup();
        order
    }
}

/// Empty beyond either end of the chain.
fn coils_of(campaigns: &[Campaign], index: usize) -> &[usize] {
    campaigns.get(index).map_or(&[], |campaign| &campaign.coils)
}

/// The best chain, and what it is compared with.
pub struct Chain {
    /// The campaigns' coils in running order, and what is proved about the whole.
    pub outcome: Outcome,
    /// Of solving each campaign in turn, from the last coil of the one before. None if time ran out.
    pub one_after_another: Option<Score>,
}

/// Finds the fewest violations, then the lowest cost, of the whole chain. The problem's own
/// boundary coils are ignored.
pub fn solve(
    problem: &Problem,
    campaigns: &[Campaign],
    seed: u64,
    threads: usize,
    control: &Control,
) -> Chain {
    let blocks = (0..campaigns.len()).flat_map(|index| {
        [index, index + 1].map(|target| (coils_of(campaigns, index), coils_of(campaigns, target)))
    });
    let unit = Unit::of(problem, blocks, control);
    match Search::new(problem, campaigns, unit, seed, threads, control) {
        Some(search) => search.run(),
        None => Chain {
            outcome: Outcome {
                sequence: campaigns.iter().flat_map(Campaign::as_listed).collect(),
                ..Outcome::default()
            },
            one_after_another: None,
        },
    }
}
