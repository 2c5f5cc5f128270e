//! The course of a run: rounds of drafting and annealing, each longer than the last.
//!
//! So a short run still gets a cooled answer. Once rounds are long enough, they blend the best
//! schedules instead of growing. A round that would take up much of the time that is left is
//! paced by the clock, and ends with it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::anneal::{Heat, anneal};
use super::draft::Draft;
use super::pool::Pool;
use super::shop::Shop;
use super::timetable::{Timetable, improves};
use super::{proof, relaxation};
use crate::control::Control;
use crate::jobshop::bound::lower_bound;
use crate::jobshop::plan::{Outcome, progress};
use crate::jobshop::population::Options;
use crate::random::{Rng, stream};

/// Moves for each operation in the first round, and at most.
const EFFORT: (u64, u64) = (16, 16_384);
/// Effort stops growing at this much for each operation. Beyond that, blends gain more than depth.
const EFFORT_FOR_OPERATION: u64 = 20;
/// How much longer a round is than the last. The earlier rounds together then cost a third.
const GROWTH: u64 = 4;
/// A round that is expected to take more than this share of the time left takes all of it.
const LAST_ROUND_SHARE: f64 = 0.4;
/// The share of a round that goes to drafts, and the moves that take about as long as one.
const DRAFTING_SHARE: f64 = 0.2;
const COST_OF_DRAFT: u64 = 40;
/// Drafts that a climb first tries afresh, to find the rule that suits the shop.
const FRESH_DRAFTS: u64 = 12;
/// The share of worsening moves accepted at first, by a round of at least the effort beside it. A
/// shorter one starts cooler, as it has no time to rebuild what heat undoes.
const ACCEPTANCE: (f64, u64) = (0.1, 1024);
/// A blend starts cooler than a draft, so as to keep what its parents agree on.
const WARMTH_OF_BLEND: f64 = 0.5;
/// The factor around the typical heat and thrift within which each search draws its own, since no
/// one setting suits every shop.
const SPREAD: f64 = 1.5;
/// Pricing the machines gets at most one part in this many of the time, which may be short.
const PARTS_FOR_PRICING: u32 = 8;
/// Moves for each node of a proof, which keeps proofs to about a third of the time.
const MOVES_FOR_NODE: u64 = 4;

/// Improves a schedule until it is proved optimal or a limit is reached. An iteration is a round.
pub fn solve(shop: &Shop, options: Options, control: &Control) -> Outcome {
    let (draft, mut best) = first_draft(shop, options.seed, control);
    let plain = lower_bound(
        &shop.problem,
        &control.child(control.remaining().map(|t| t / PARTS_FOR_PRICING)),
    );
    let mut bound = relaxation::lower_bound(shop, &plain);
    let cores = std::thread::available_parallelism().map_or(usize::MAX, usize::from);
    let workers = options.threads.min(cores);
    let mut drafts = vec![draft; workers];
    let (mut rounds, mut effort, mut expected) = (0, EFFORT.0, Duration::ZERO);
    let most_effort = (EFFORT_FOR_OPERATION * shop.free.len() as u64).clamp(EFFORT.0, EFFORT.1);
    let (mut pool, mut moves) = (Pool::new(), 0);
    loop {
        control.report(progress(rounds, best.value, bound));
        if !improves(bound, best.value)
            || options.iterations.is_some_and(|limit| rounds >= limit)
            || control.should_stop()
        {
            return best.into_outcome(shop, bound, rounds);
        }
        let began = control.elapsed();
        let is_last = |left: &Duration| expected > left.mul_f64(LAST_ROUND_SHARE);
        let round = Round {
            shop,
            control,
            prices: &plain.prices,
            number: rounds,
            effort,
            began,
            length: (control.remaining().filter(is_last)).filter(|_| options.iterations.is_none()),
            bound,
            lowest: AtomicU64::new(best.value.to_bits()),
        };
        let found = control.run_workers(workers, |worker| {
            let rng = &mut stream(options.seed, 1 + rounds * workers as u64 + worker as u64);
            if effort < most_effort || round.length.is_some() {
                round.deepen(&drafts[worker], &best, worker, rng)
            } else {
                round.breed(&pool, &drafts[worker], rng)
            }
        });
        moves += round.moves();
        for (worker, (draft, table)) in found.into_iter().enumerate() {
            drafts[worker] = draft;
            if improves(table.value, best.value) {
                best = table.clone();
            }
            if effort == most_effort {
                pool.add(shop, table);
            }
        }
        if proof::is_small(shop)
            && improves(bound, best.value)
            && (rounds + 1).is_power_of_two()
            && proof::prove(shop, &mut best, moves / MOVES_FOR_NODE, control)
        {
            bound = best.value;
        }
        rounds += u64::from(!control.should_stop());
        let next_effort = (GROWTH * effort).min(most_effort);
        expected = (control.elapsed() - began).mul_f64(next_effort as f64 / effort as f64);
        effort = next_effort;
    }
}

/// The best repair of the previous plan, or else a greedy schedule. Among equals, the one that
/// is nearest to the previous plan.
fn first_draft(shop: &Shop, seed: u64, control: &Control) -> (Draft, Timetable) {
    let has_plan = (shop.free.iter()).any(|&operation| shop.rules.previous[operation].is_some());
    let mut drafts = if has_plan {
        Draft::repairs(shop)
    } else {
        Vec::new()
    };
    drafts.push(Draft::random(shop, &mut stream(seed, 0)));
    let even_prices = vec![1.0; shop.problem.machines];
    let in_time =
        (drafts.into_iter().enumerate()).take_while(|(n, _)| *n == 0 || !control.should_stop());
    let built = in_time.map(|(_, draft)| {
        let table = draft.build(shop, &even_prices);
        (draft, table)
    });
    let best = built.min_by(|a, b| a.1.value.total_cmp(&b.1.value));
    best.expect("there is a draft")
}

struct Round<'a> {
    shop: &'a Shop,
    control: &'a Control<'a>,
    prices: &'a [f64],
    number: u64,
    effort: u64,
    began: Duration,
    /// How long the round lasts, if the clock paces it.
    length: Option<Duration>,
    bound: f64,
    /// The best value that any search has seen, as bits, which order as the values do.
    lowest: AtomicU64,
}

impl Round<'_> {
    fn moves(&self) -> u64 {
        self.effort * self.shop.free.len() as u64
    }

    /// The share of the round that has passed. Reports `value` on the way.
    fn passed(&self, moves: u64, value: f64) -> f64 {
        let lowest = f64::from_bits(self.lowest.fetch_min(value.to_bits(), Relaxed)).min(value);
        (self.control).report(progress(self.number, lowest, self.bound));
        if self.control.should_stop() || !improves(self.bound, value) {
            return 1.0;
        }
        match self.length {
            Some(length) => (self.control.elapsed() - self.began).div_duration_f64(length),
            None => moves as f64 / self.moves() as f64,
        }
    }

    /// Climbs on from `draft`, then anneals its schedule or the best so far.
    fn deepen(
        &self,
        draft: &Draft,
        best: &Timetable,
        worker: usize,
        rng: &mut Rng,
    ) -> (Draft, Timetable) {
        let (draft, drafted) = self.climb(draft, self.number == 0, rng);
        let afresh = (self.number + worker as u64) % 2 == 1;
        let start = if afresh || drafted.value < best.value {
            &drafted
        } else {
            best
        };
        (draft, self.anneal(start, 1.0, rng))
    }

    /// Anneals a child of the pool or, until that is full, a new draft.
    fn breed(&self, pool: &Pool, draft: &Draft, rng: &mut Rng) -> (Draft, Timetable) {
        if let Some(child) = pool.child(self.shop, rng) {
            return (draft.clone(), self.anneal(&child, WARMTH_OF_BLEND, rng));
        }
        // Where changes have a price, only the previous plan is a start worth having.
        let first = if self.shop.prices_changes() {
            draft.clone()
        } else {
            Draft::random(self.shop, rng)
        };
        let (_, drafted) = self.climb(&first, true, rng);
        (draft.clone(), self.anneal(&drafted, 1.0, rng))
    }

    fn anneal(&self, start: &Timetable, warmth: f64, rng: &mut Rng) -> Timetable {
        let mut spread = || SPREAD.powf(2.0 * rng.f64() - 1.0);
        let depth = (self.effort as f64 / ACCEPTANCE.1 as f64).min(1.0).sqrt();
        let heat = Heat {
            acceptance: ACCEPTANCE.0 * depth * warmth * spread(),
            thrift: spread(),
        };
        // Where the clock paces the round, drafting has used some of it.
        let first = self.passed(0, start.value);
        let pace = |moves, value| match self.passed(moves, value) {
            passed if passed >= 1.0 => 1.0,
            passed => (passed - first) / (1.0 - first),
        };
        anneal(self.shop, self.prices, start, &heat, rng, &pace)
    }

    fn climb(&self, draft: &Draft, explores: bool, rng: &mut Rng) -> (Draft, Timetable) {
        let mut best = (draft.clone(), draft.build(self.shop, self.prices));
        for step in 0.. {
            let is_fresh = explores && step < FRESH_DRAFTS;
            let passed = self.passed(step * COST_OF_DRAFT, best.1.value);
            if passed >= if is_fresh { 1.0 } else { DRAFTING_SHARE } {
                break;
            }
            let draft = if is_fresh {
                Draft::random(self.shop, rng)
            } else {
                best.0.varied(self.shop, rng)
            };
            let table = draft.build(self.shop, self.prices);
            if table.value <= best.1.value {
                best = (draft, table);
            }
        }
        best
    }
}
