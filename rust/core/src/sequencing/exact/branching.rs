//! Chooses what to branch on: the flow on an arc, between two vertices, or out of a set. Records of
//! earlier branchings pick the candidates, and trial pivots judge them.

use std::collections::HashMap;

use super::cut::Cut;
use super::relaxation::{Range, Relaxation};
use super::tree::{Subject, narrowed};
use super::vertex_set::VertexSet;
use crate::control::Control;

/// Older observations fade beyond this many.
const MEMORY: u16 = 16;
/// Candidates in a row that may fail to beat the best.
const PATIENCE: usize = 8;
/// Each may need a row for its trials, which slows all of them.
const MOST_CANDIDATES: usize = 16;
/// Shorter trials misjudge so often that the tree doubles. A large programme gets twice as many.
const PIVOTS_PER_TRIAL: usize = 15;
/// Where costs are lopsided, the first pivots tell enough.
const PIVOTS_PER_EASY_TRIAL: usize = 8;
/// Untried sets go before untried arcs: a near-twin often takes over from a banned arc at no cost.
const SET_PREFERENCE: f64 = 2.0;
/// So do the one-way arcs among two-way edges, which set the direction of whole stretches.
const ONE_WAY_PREFERENCE: f64 = 2.0;
/// An arc whose reverse has a reduced cost below this, in mean arcs, is branched on with it: banned
/// alone, it would just be run the other way.
const NEAR_REVERSE: f64 = 0.3;
/// A side that gains less counts as gaining this, so that the other side still tells.
const LEAST_GAIN: f64 = 1e-4;

/// A flow this near a whole number is not branched on.
pub(super) const INTEGRALITY: f64 = 1e-6;

/// How much the bound has risen, for each unit moved, on branching down and up.
#[derive(Clone, Copy, Default)]
struct Record {
    sums: [f32; 2],
    counts: [u16; 2],
}

impl Record {
    fn add(&mut self, side: usize, rate: f64) {
        if self.counts[side] >= MEMORY {
            (self.sums[side], self.counts[side]) = (self.sums[side] / 2.0, self.counts[side] / 2);
        }
        self.sums[side] += rate as f32;
        self.counts[side] += 1;
    }

    fn rate(&self, side: usize) -> Option<f64> {
        (self.counts[side] > 0).then(|| f64::from(self.sums[side]) / f64::from(self.counts[side]))
    }
}

pub(super) struct Choice {
    pub subject: Subject,
    /// One child has at most this value, the other more.
    pub floor: i32,
    /// How far the value moves, down and up.
    pub distances: [f64; 2],
    /// The expected rise of the objective, down and up.
    pub gains: [f64; 2],
}

impl Choice {
    /// None if the value is whole.
    fn new(subject: impl FnOnce() -> Option<Subject>, value: f64, preference: f64) -> Option<Self> {
        let floor = value as i32;
        let down = value - f64::from(floor);
        let subject = (INTEGRALITY..1.0 - INTEGRALITY)
            .contains(&down)
            .then(subject)??;
        Some(Self {
            subject,
            floor,
            distances: [down, 1.0 - down],
            gains: [preference; 2],
        })
    }

    pub fn ranges(&self) -> [Range; 2] {
        [(i32::MIN, self.floor), (self.floor + 1, i32::MAX)]
    }

    fn merit(&self) -> f64 {
        self.gains[0].max(LEAST_GAIN) * self.gains[1].max(LEAST_GAIN)
    }
}

/// What branching on each subject has gained, by its key.
#[derive(Clone, Default)]
pub(super) struct Records(HashMap<u64, Record>);

impl Records {
    pub fn add(&mut self, subject: &Subject, side: usize, rate: f64) {
        self.0.entry(subject.key()).or_default().add(side, rate);
    }

    fn of(&self, subject: &Subject) -> Record {
        self.0.get(&subject.key()).copied().unwrap_or_default()
    }

    /// None if the solution is integral. `cutoff` is the objective at which a node is pruned.
    pub fn choose(
        &mut self,
        relaxation: &mut Relaxation,
        cutoff: f64,
        control: &Control,
    ) -> Option<Choice> {
        let choices = self.ranked(candidates(relaxation));
        let variable_of = |choice: &Choice| choice.subject.variable(relaxation);
        let variables: Vec<_> = choices.iter().map(variable_of).collect();
        relaxation.lp.prepare_probes();
        let pivots = match (relaxation.is_large(), relaxation.is_undirected) {
            (true, _) => 2 * PIVOTS_PER_TRIAL,
            (false, true) => PIVOTS_PER_TRIAL,
            (false, false) => PIVOTS_PER_EASY_TRIAL,
        };
        let objective = relaxation.lp.objective();
        let (mut best, mut misses): (Option<Choice>, usize) = (None, 0);
        for (mut choice, variable) in choices.into_iter().zip(variables) {
            if let Some(variable) = variable.filter(|&variable| relaxation.lp.is_basic(variable)) {
                for (side, range) in choice.ranges().into_iter().enumerate() {
                    let bounds = narrowed(relaxation, variable, range);
                    let reached = match bounds.0 <= bounds.1 {
                        true => (relaxation.lp).probe(variable, bounds, cutoff, pivots),
                        false => cutoff,
                    };
                    choice.gains[side] = (reached - objective).max(0.0);
                    self.add(
                        &choice.subject,
                        side,
                        choice.gains[side] / choice.distances[side],
                    );
                }
            }
            if best
                .as_ref()
                .is_none_or(|best| choice.merit() > best.merit())
            {
                (best, misses) = (Some(choice), 0);
            } else {
                misses += 1;
            }
            if misses >= PATIENCE || control.should_stop() {
                break;
            }
        }
        best
    }

    /// The best few by their records, or where they have none by the others'.
    fn ranked(&self, mut choices: Vec<Choice>) -> Vec<Choice> {
        let records: Vec<Record> = choices
            .iter()
            .map(|choice| self.of(&choice.subject))
            .collect();
        for side in 0..2 {
            let rates = records.iter().filter_map(|record| record.rate(side));
            let (sum, count) =
                rates.fold((0.0, 0.0), |(sum, count), rate| (sum + rate, count + 1.0));
            let typical = if count > 0.0 { sum / count } else { 1.0 };
            for (choice, record) in choices.iter_mut().zip(&records) {
                let rate = record.rate(side).unwrap_or(choice.gains[side] * typical);
                choice.gains[side] = choice.distances[side] * rate;
            }
        }
        choices.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        choices.truncate(MOST_CANDIDATES);
        choices
    }
}

/// The fractional subjects, with a preference in place of each gain.
fn candidates(relaxation: &Relaxation) -> Vec<Choice> {
    let (lp, visits) = (&relaxation.lp, &relaxation.network.visits);
    let is_free = |variable| {
        let (lower, upper) = lp.bounds(variable);
        lp.is_basic(variable) && lower < lp.value(variable) && lp.value(variable) < upper
    };
    let (mut choices, mut last_resorts) = (Vec::new(), Vec::new());
    for (column, arc) in relaxation.arcs().filter(|&(column, _)| is_free(column)) {
        let ((tail, head), flow) = (arc.ends(), lp.value(column));
        let is_special = relaxation.is_undirected && !arc.is_two_way;
        let preference = if is_special { ONE_WAY_PREFERENCE } else { 1.0 };
        let Some(alone) = Choice::new(|| Some(Subject::Arc(tail, head)), flow, preference) else {
            continue;
        };
        let may_pair = relaxation.is_large() && !arc.is_two_way && visits[tail] + visits[head] == 2;
        let reverse = may_pair
            .then(|| relaxation.column_of((head, tail)))
            .flatten();
        let is_near =
            |&column: &usize| lp.bounds(column).1 > 0.0 && lp.reduced_cost(column) < NEAR_REVERSE;
        let Some(back) = reverse.filter(is_near).map(|column| lp.value(column)) else {
            choices.push(alone);
            continue;
        };
        last_resorts.push(alone);
        if (flow, tail) > (back, head) {
            let pair = || {
                let cut = Cut::subtour(VertexSet::new(visits.len(), [tail, head]), visits.len());
                cut.map(|cut| Subject::Set(cut.into()))
            };
            choices.extend(Choice::new(pair, 2.0 - flow - back, 1.0));
        }
    }
    for (variable, row) in relaxation.cuts() {
        let is_listed = || {
            let key = row.cut.key();
            row.cut.sets()[0].len() == 2 && choices.iter().any(|choice| choice.subject.key() == key)
        };
        if row.cut.is_subtour() && is_free(variable) && !is_listed() {
            let leaving = f64::from(row.total) - lp.value(variable);
            let subject = || Some(Subject::Set(row.cut.clone()));
            choices.extend(Choice::new(subject, leaving, SET_PREFERENCE));
        }
    }
    if choices.is_empty() {
        last_resorts
    } else {
        choices
    }
}
