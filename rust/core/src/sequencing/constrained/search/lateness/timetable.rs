//! A feasible route's arcs and times, laid out to price all the moves that share two cuts.
//! Single precision will do, since a move is priced again before it is made.

use std::array::from_fn;
use std::ops::Range;

use super::super::route::Route;
use super::Candidate;
use super::shifts::{
    Block, Debt, LANES, NO_DEBT, Shifts, added_lateness, bound_moves, larger, tangent,
};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Gauge;

/// A node's number takes a byte, so that a row of arcs is read without checks.
pub(super) const MOST_NODES: usize = 256;
/// In the units of the simplex's work.
const WORK_PER_CUT: u64 = 4;
const WORK_PER_BLOCK: u64 = 12;
const WORK_PER_MOVE: u64 = 24;

/// The cost and the setup of each arc from one node.
pub(super) type Row = [[f32; 2]; MOST_NODES];

pub(super) struct Timetable<'a> {
    clock: &'a Gauge,
    nodes: usize,
    /// Rows overlap, and the last is padded. A forbidden arc's cost is infinite.
    arcs: Vec<[f32; 2]>,
    blocks: Vec<Block>,
    end: usize,
    /// The first cut of every move.
    opened: usize,
    pub work: u64,
}

#[inline(always)]
fn row(arcs: &[[f32; 2]], nodes: usize, tail: u8) -> &Row {
    let row = arcs[usize::from(tail) * nodes..].first_chunk();
    row.expect("the last row is padded")
}

impl<'a> Timetable<'a> {
    pub fn new(day: &Day, clock: &'a Gauge) -> Self {
        let nodes = day.depot + 1;
        let arc = |pair: usize| {
            let (from, to) = (pair / nodes, pair % nodes);
            let cost = day.arc(from, to).min(f64::INFINITY);
            [cost as f32, clock.setup(from, to) as f32]
        };
        Self {
            clock,
            nodes,
            arcs: ((0..nodes * nodes).map(arc).chain([[0.0; 2]; MOST_NODES])).collect(),
            blocks: Vec::new(),
            end: 0,
            opened: 0,
            work: 0,
        }
    }

    pub fn load(&mut self, route: &Route) {
        self.end = route.end;
        self.blocks.resize(route.end / LANES + 1, Block::default());
        self.blocks[route.end / LANES] = Block::default();
        let mut time = 0.0;
        for (arc, cut) in route.order[..=route.end].windows(2).zip(1..) {
            let (block, lane) = (&mut self.blocks[cut / LANES], cut % LANES);
            let ([cost, setup], mark) = (
                self.arcs[arc[0] * self.nodes + arc[1]],
                &self.clock.marks[arc[1]],
            );
            (block.tails[lane], block.heads[lane]) = (arc[0] as u8, arc[1] as u8);
            (block.cost[lane], block.end[lane], block.start[lane]) = (cost, time, time + setup);
            time += setup + mark.amount as f32;
            block.slack[lane] = mark.due as f32 - time;
            block.late_cost[lane] = mark.late_cost as f32;
        }
        let (mut paid, mut rate) = NO_DEBT;
        for block in self.blocks.iter_mut().rev() {
            let pays: [f32; LANES] =
                from_fn(|lane| larger(-block.slack[lane], 0.0) * block.late_cost[lane]);
            let rates: [f32; LANES] = from_fn(|lane| {
                if pays[lane] > 0.0 {
                    block.late_cost[lane]
                } else {
                    0.0
                }
            });
            for lane in (0..LANES).rev() {
                (paid, rate) = (paid + pays[lane], rate + rates[lane]);
                (block.paid[lane], block.rate[lane]) = (paid, rate);
            }
        }
        self.work += 2 * WORK_PER_CUT * route.end as u64;
    }

    #[inline(always)]
    fn at(&self, cut: usize) -> (&Block, usize) {
        (&self.blocks[cut / LANES], cut % LANES)
    }

    #[inline(always)]
    fn debt(&self, cut: usize) -> Debt {
        let (block, lane) = self.at(cut);
        (block.paid[lane], block.rate[lane])
    }

    /// What it adds to the cost, and to the shift from there on, if the coil before one cut goes on
    /// to the coil after another.
    #[inline(always)]
    fn jump(&self, from: usize, to: usize) -> (f32, f32) {
        let ((tail, from), (head, to)) = (self.at(from), self.at(to));
        let [cost, setup] =
            row(&self.arcs, self.nodes, tail.tails[from])[usize::from(head.heads[to])];
        (
            cost - tail.cost[from],
            tail.end[from] + setup - head.start[to],
        )
    }

    /// About what the arc from the opened cut to another loses, if a unit of setup costs `rate`.
    #[inline]
    pub fn loss(&self, second: usize, rate: f32) -> f32 {
        let ((tail, from), (head, to)) = (self.at(self.opened), self.at(second));
        let (cost, shift) = self.jump(self.opened, second);
        cost + rate * (shift + head.start[to] - tail.start[from])
    }

    pub fn open(&mut self, first: usize) {
        self.opened = first;
        let (block, lane) = self.at(first);
        let (head, start) = (usize::from(block.heads[lane]), block.start[lane]);
        let (column, nodes) = (&self.arcs[head..], self.nodes);
        for block in &mut self.blocks {
            let arcs: [_; LANES] = from_fn(|lane| column[usize::from(block.tails[lane]) * nodes]);
            block.closing_cost = from_fn(|lane| arcs[lane][0] - block.cost[lane]);
            block.closing_shift = from_fn(|lane| block.end[lane] + arcs[lane][1] - start);
        }
        self.work += WORK_PER_CUT * self.end as u64;
    }

    /// Lists the moves below `limit` that have the arc from the opened cut to `second`.
    pub fn list_moves(&mut self, second: usize, limit: f32, found: &mut Vec<Candidate>) {
        let first = self.opened;
        let (at_first, at_second) = (self.debt(first), self.debt(second));
        // A stretch shifts by the sum over the new arcs before it.
        let opening = self.jump(first, second).1;
        if second < first {
            let shifts = move |[onward, closing]: [f32; 2]| {
                [onward + opening, onward, onward + opening + closing]
            };
            let debts = move |third| [at_second, third, at_first];
            self.scan((second, second + 1..first), limit, found, shifts, debts);
        } else {
            let shifts = move |[onward, closing]: [f32; 2]| {
                [closing + onward, closing, closing + onward + opening]
            };
            let debts = move |third| [third, at_first, at_second];
            self.scan((second, 1..first), limit, found, shifts, debts);
            let shifts = move |[onward, closing]: [f32; 2]| {
                [opening + closing, opening, opening + closing + onward]
            };
            let debts = move |third| [at_first, at_second, third];
            self.scan(
                (second, second + 1..self.end + 1),
                limit,
                found,
                shifts,
                debts,
            );
        }
        let (low, high) = (first.min(second), first.max(second));
        if low + 1 < high && high < self.end {
            let delta = self.swap_delta(low, high, limit);
            found.extend((delta < limit).then_some(Candidate {
                second,
                third: None,
                delta,
            }));
        }
    }

    /// `shifts` and `debts` are by rising cut.
    #[inline(always)]
    fn scan(
        &mut self,
        (second, thirds): (usize, Range<usize>),
        limit: f32,
        found: &mut Vec<Candidate>,
        shifts: impl Fn([f32; 2]) -> [f32; 3] + Copy,
        debts: impl Fn(Debt) -> [Debt; 3],
    ) {
        if thirds.is_empty() {
            return;
        }
        let (own, lane) = self.at(second);
        let so_far = (
            self.jump(self.opened, second).0 - own.cost[lane],
            own.end[lane],
        );
        let row = row(&self.arcs, self.nodes, own.tails[lane]);
        let indices = thirds.start / LANES..thirds.end.div_ceil(LANES);
        bound_moves(
            &mut self.blocks[indices.clone()],
            row,
            so_far,
            move |jumps, third| {
                let ([a, b, c], [at_a, at_b, at_c]) = (shifts(jumps), debts(third));
                tangent(a, at_a, at_b) + tangent(b, at_b, at_c) + tangent(c, at_c, NO_DEBT)
            },
        );
        self.work += WORK_PER_BLOCK * (indices.len() as u64 + 1);
        for index in indices {
            let block = &self.blocks[index];
            let bit = |lane: usize| u32::from(block.least_delta[lane] < limit) << lane;
            let mut passed = (0..LANES).fold(0, |bits, lane| bits | bit(lane));
            while passed != 0 {
                let lane = passed.trailing_zeros() as usize % LANES;
                passed &= passed - 1;
                let third = index * LANES + lane;
                if thirds.contains(&third) {
                    let cuts = super::moves::rising([self.opened, second, third]);
                    let shifts = shifts([block.onward_shift[lane], block.closing_shift[lane]]);
                    let delta =
                        block.move_cost[lane] + added_lateness(&self.blocks, (cuts, shifts));
                    self.work += WORK_PER_MOVE;
                    if delta < limit {
                        found.push(Candidate {
                            second,
                            third: Some(third),
                            delta,
                        });
                    }
                }
            }
        }
    }

    /// For two coils that do not touch. If it is `limit` or more, any such value will do.
    fn swap_delta(&self, low: usize, high: usize, limit: f32) -> f32 {
        let (mut cost, mut shift) = (0.0, 0.0);
        let mut follow = |from: usize, to: usize| {
            let jump = self.jump(from, to);
            (cost, shift) = (cost + jump.0, shift + jump.1);
            shift
        };
        let (advanced, between) = (follow(low, high), follow(high + 1, low + 1));
        let (deferred, rest) = (follow(high, low), follow(low + 1, high + 1));
        let shifts: Shifts<4> = (
            [low, low + 1, high, high + 1],
            [deferred, between, advanced, rest],
        );
        let debt = |stretch: usize| shifts.0.get(stretch).map_or(NO_DEBT, |&cut| self.debt(cut));
        let tangents =
            (0..4).map(|stretch| tangent(shifts.1[stretch], debt(stretch), debt(stretch + 1)));
        match cost + tangents.sum::<f32>() < limit {
            true => cost + added_lateness(&self.blocks, shifts),
            false => limit,
        }
    }
}
