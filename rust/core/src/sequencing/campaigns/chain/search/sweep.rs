//! Works through half of the chain from its outer end, and bounds the way to each port.
//!
//! A campaign's *near* ports face that end, and its *far* ones the middle. The bounds come from a
//! linear programme, and are a little low. So that this does not add up, the ports that the next
//! campaign turns out to want are solved exactly before its own are bounded.

use std::time::Duration;

use crate::control::Control;
use crate::sequencing::campaigns::chain::bounds::{self, Table};
use crate::sequencing::campaigns::chain::stage::{Direction, Query, Side, Stage};
use crate::sequencing::campaigns::chain::value::Value;

/// Solves after which a port is left in doubt.
const MOST_SOLVES_TO_SETTLE: u32 = 40;
/// Bounding a campaign's ports is taken to last this many times as long as it has so far.
const SAFETY: f64 = 1.5;
/// One campaign may take up to one in so many parts of the spare time.
const LEAST_SHARES: f64 = 3.0;

pub(super) type Part<'a, 'b> = (&'b mut Stage<'a>, &'b mut Table);

pub(super) struct Sweep<'a, 'b> {
    /// From the outer end inwards.
    campaigns: Vec<Part<'a, 'b>>,
    direction: Direction,
    seed: u64,
    threads: usize,
    /// For each campaign so far, the least value at each far port.
    reached: Vec<Vec<Value>>,
    solves_left: u32,
    /// Seconds spent on bounding ports.
    bounding: f64,
    pub solves: u64,
}

impl<'a, 'b> Sweep<'a, 'b> {
    pub fn new(direction: Direction, seed: u64, threads: usize) -> Self {
        Self {
            campaigns: Vec::new(),
            direction,
            seed,
            threads,
            reached: Vec::new(),
            solves_left: 0,
            bounding: 0.0,
            solves: 0,
        }
    }

    /// Takes on the next campaign, of about `left` that it has yet to do. None if `control` stops it.
    pub fn advance(&mut self, campaign: Part<'a, 'b>, left: f64, control: &Control) -> Option<()> {
        let index = self.campaigns.len();
        self.campaigns.push(campaign);
        self.reached.push(Vec::new());
        // Bounds for all campaigns are worth more than exact values for some.
        let slice = control.remaining().map(|time| {
            let needed = SAFETY * left * self.bounding / index.max(1) as f64;
            let spare = time.saturating_sub(Duration::from_secs_f64(needed));
            spare
                .div_f64(left.clamp(1.0, LEAST_SHARES))
                .max(time.div_f64(2.0 * left.max(1.0)))
        });
        self.solves_left = MOST_SOLVES_TO_SETTLE;
        self.settle(index, None, &control.child(slice));
        let began = control.elapsed();
        self.bound_far_ports(index, control)?;
        self.bounding += (control.elapsed() - began).as_secs_f64();
        Some(())
    }

    pub fn len(&self) -> usize {
        self.campaigns.len()
    }

    /// The campaign in the middle of the chain, and the least value at each of its far ports.
    pub fn front(&self) -> (&Stage<'a>, &[Value]) {
        let last = self.campaigns.len() - 1;
        (self.campaigns[last].0, &self.reached[last])
    }

    /// Lifts the doubt from a port of the front. None if it cannot.
    pub fn settle_front(&mut self, port: usize, control: &Control) -> Option<()> {
        self.solves_left = MOST_SOLVES_TO_SETTLE + self.campaigns.len() as u32;
        self.settle(self.campaigns.len() - 1, Some(port), control)
    }

    fn ports(&self, index: usize) -> (usize, usize) {
        let stage = &self.campaigns[index].0;
        self.direction
            .arrange(stage.entries.len(), stage.exits.len())
    }

    fn within(&self, index: usize, near: usize, far: usize) -> Value {
        self.campaigns[index]
            .1
            .get(self.direction.arrange(near, far))
    }

    /// From a far port of the campaign before to a near port of this one.
    fn link(&self, index: usize, far: usize, near: usize) -> Value {
        let (outer, own) = (&self.campaigns[index - 1].0, &self.campaigns[index].0);
        let ((from, exit), (to, entry)) = self.direction.arrange((outer, far), (own, near));
        Value::of_transition(from.link(exit, to, entry))
    }

    /// The least value at each near port. Also brings those at the far ports up to date.
    fn refresh(&mut self, index: usize, control: &Control) -> Option<Vec<Value>> {
        let (nears, fars) = self.ports(index);
        let across = |far, near| self.link(index, far, near);
        let before = match index {
            0 => vec![Value::ZERO],
            _ => bounds::extend(&self.reached[index - 1], nears, across, control)?,
        };
        let through = |near, far| self.within(index, near, far);
        self.reached[index] = bounds::extend(&before, fars, through, control)?;
        Some(before)
    }

    fn query(&self, near: Side, far: Side) -> Query {
        let (entry, exit) = self.direction.arrange(near, far);
        Query::new(entry, exit)
    }

    /// Solves until known orders attain the least value at this far port, or at the best one.
    fn settle(&mut self, index: usize, port: Option<usize>, control: &Control) -> Option<()> {
        loop {
            let before = self.refresh(index, control)?;
            let fars = port.map_or(0..self.ports(index).1, |port| port..port + 1);
            // A solve leaves all near ports with the same bound. The one that it chose comes first.
            let rank = |(near, far): (usize, usize)| {
                let own = self.within(index, near, far);
                (
                    (before[near] + own).with_doubts(own.doubts),
                    before[near].doubts,
                )
            };
            let pairs = (0..before.len()).flat_map(|near| fars.clone().map(move |far| (near, far)));
            let (near, far) =
                pairs.reduce(|best, next| if rank(next) < rank(best) { next } else { best })?;
            if self.within(index, near, far).doubts > 0 {
                self.solves_left = self.solves_left.checked_sub(1)?;
                let query = self.query(
                    Side::valued(&before, near),
                    port.map_or(Side::Free, Side::Fixed),
                );
                let old = self.within(index, near, far);
                let settled = self.campaigns[index].1.settled;
                self.learn(index, &query, control)?;
                let has_learnt = self.within(index, near, far) != old
                    || self.campaigns[index].1.settled > settled;
                has_learnt.then_some(())?;
            } else if before[near].doubts > 0 {
                self.settle_near(index, near, control)?;
            } else {
                return Some(());
            }
        }
    }

    fn settle_near(&mut self, index: usize, near: usize, control: &Control) -> Option<()> {
        loop {
            let reached = &self.reached[index - 1];
            let far = bounds::argmin(
                (0..reached.len()).map(|far| reached[far] + self.link(index, far, near)),
            );
            if reached[far].doubts == 0 {
                return Some(());
            }
            self.settle(index - 1, Some(far), control)?;
        }
    }

    /// None if time ran out.
    fn learn(&mut self, index: usize, query: &Query, control: &Control) -> Option<()> {
        let (stage, table) = &mut self.campaigns[index];
        let answer = stage.solve(query, self.seed, self.threads, control)?;
        stage.record(answer.order);
        table.raise(query, answer.bound, control);
        table.settle(stage, stage.unit);
        self.solves += 1;
        answer.complete.then_some(())
    }

    fn bound_far_ports(&mut self, index: usize, control: &Control) -> Option<()> {
        let before = self.refresh(index, control)?;
        let near = Side::valued(&before, bounds::argmin(before.iter().copied()));
        let (fars, free) = (self.ports(index).1, self.query(near.clone(), Side::Free));
        let stage = &self.campaigns[index].0;
        let violations = stage.best_known(&free).map_or(0, |(pair, path)| {
            (path.value + free.price(pair).unwrap_or_default()).violations
        });
        let bounds = (fars > 1 && violations == 0)
            .then(|| stage.port_bounds(&free, self.direction, self.seed, control))
            .flatten();
        for far in (0..fars).filter(|_| fars > 1) {
            let mut query = self.query(near.clone(), Side::Fixed(far));
            match &bounds {
                Some(bounds) => self.campaigns[index].1.raise(&query, bounds[far], control),
                None if self.reached[index][far].doubts > 0 => {
                    // A port that costs a violation is seldom wanted, so its cost can wait.
                    query.cutoff = Some(Value::new(violations + 1, 0.0));
                    self.learn(index, &query, control)?;
                }
                None => {}
            }
        }
        let (stage, table) = &mut self.campaigns[index];
        table.settle(stage, stage.unit);
        self.refresh(index, control).map(drop)
    }
}
