//! Dynamic programming over beginnings of growing length, of which only the most promising are kept.
//! The best estimate among those dropped is a bound, and a pass that drops none is a proof.

use super::layer::{Label, Layer};
use super::outlook::{Oracle, Outlook};
use super::steps::Steps;
use super::timed::TimedBound;
use crate::sequencing::constrained::model::Value;
use crate::sequencing::constrained::record::Record;
use crate::sequencing::graph::Set;

/// For each label that is kept, this many get the full estimate, chosen by their parents'.
const CANDIDATES_PER_LABEL: usize = 3;
/// A timed bound gives each its own at once, and the full estimate only finds missed deadlines.
const LABELS_PER_SPARE_CANDIDATE: usize = 3;
/// Narrow passes look for sequences, and widen by a small factor. Wide ones aim at a proof, which
/// costs no more for being given too much room.
pub(super) const FIRST_WIDTH: usize = 8;
const WIDEST_NARROW_PASS: usize = 500;
const WIDTH_GROWTH: (usize, usize) = (3, 6);
const MOST_LABELS_UNAPPRAISED: usize = 6;
/// The bytes that a pass may take.
const MEMORY: usize = 256 << 20;
/// In the units of the simplex's work.
const WORK_PER_STEP: u64 = 70;
const WORK_BETWEEN_CLOCK_READINGS: u64 = 200_000;

/// What a finished pass has shown.
pub(super) struct Pass {
    /// No sequence is better, in the terms of the steps.
    pub bound: Value,
    /// The best that it found. With pools, no real sequence may be that good.
    pub found: Value,
    /// Whether nothing was dropped that could have been better.
    pub is_complete: bool,
}

pub(super) struct Beam<'a, 'b, 'c, const W: usize> {
    steps: &'a Steps<'a, W>,
    pub outlook: Outlook<'a, W>,
    oracle: Option<Oracle<'b, 'c, W>>,
    timed: Option<&'a TimedBound>,
    record: &'a Record<'a>,
    /// Only what is below this is looked for.
    cutoff: Value,
    /// What to beat in place of the best sequence, for a pass that proves nothing.
    rival: Option<Value>,
    /// The best that such a pass has found.
    pub sequence: Option<Vec<usize>>,
    /// What is proved already.
    floor: Value,
    found: Value,
    dropped: Value,
    /// The parent and last coil of each label that was kept, by layer.
    trail: Vec<Vec<(u32, u16)>>,
    next_clock_reading: u64,
}

impl<'a, 'b, 'c, const W: usize> Beam<'a, 'b, 'c, W> {
    pub fn new(
        steps: &'a Steps<'a, W>,
        outlook: Outlook<'a, W>,
        oracle: Option<Oracle<'b, 'c, W>>,
        record: &'a Record<'a>,
    ) -> Self {
        Self {
            steps,
            outlook,
            oracle,
            timed: None,
            record,
            cutoff: Value::WORST,
            rival: None,
            sequence: None,
            floor: record.bound(),
            found: Value::WORST,
            dropped: Value::WORST,
            trail: Vec::new(),
            next_clock_reading: 0,
        }
    }

    /// Has it look for sequences below `rival`, and keep what it finds to itself.
    pub fn below(self, rival: Value) -> Self {
        Self {
            rival: Some(rival),
            ..self
        }
    }

    /// Takes this bound in place of the prices'. The steps must be strict, and pool no twins.
    pub fn guided_by(mut self, timed: Option<&'a TimedBound>) -> Self {
        self.outlook.uses_prices = timed.is_none();
        Self { timed, ..self }
    }

    /// The widest pass that fits in the memory.
    pub fn widest(steps: &Steps<W>) -> usize {
        let label = Layer::<W>::new(steps.first_levels().len()).label_size();
        MEMORY / (4 * CANDIDATES_PER_LABEL * label + size_of::<(u32, u16)>() * steps.day.depot)
    }

    /// The width of the pass after one of this width, if there is room for a wider one.
    pub fn wider(&self, width: usize) -> Option<usize> {
        let growth = if width <= WIDEST_NARROW_PASS {
            WIDTH_GROWTH.0
        } else {
            WIDTH_GROWTH.1
        };
        Some(Self::widest(self.steps).min(width * growth)).filter(|&wider| wider > width)
    }

    /// None if the run was stopped.
    pub fn pass(&mut self, width: usize) -> Option<Pass> {
        let (day, first_levels) = (self.steps.day, self.steps.first_levels());
        let mut layer = Layer::new(first_levels.len());
        let mut next = Layer::new(first_levels.len());
        let root = Label {
            open: Set::all(day.depot),
            value: Value::default(),
            estimate: Value::default(),
            base: 0.0,
            last: day.depot as u16,
            group: day.group_of[day.depot] as u16,
            parent: 0,
        };
        layer.insert(root, &first_levels);
        let candidates = match self.timed {
            Some(_) => width + width / LABELS_PER_SPARE_CANDIDATE,
            None => CANDIDATES_PER_LABEL * width,
        };
        loop {
            self.update_cutoff();
            self.drop_beyond(&mut layer, candidates);
            if self.rival.is_some() && layer.labels.len() <= MOST_LABELS_UNAPPRAISED {
                // Where the sequences to merge agree, there is nothing to choose.
                (layer.labels.iter_mut()).for_each(|label| label.base = f64::NEG_INFINITY);
            } else {
                self.appraise(&mut layer)?;
            }
            self.drop_beyond(&mut layer, width);
            if layer.labels.is_empty() {
                break;
            }
            (self.trail).push(
                layer
                    .labels
                    .iter()
                    .map(|label| (label.parent, label.last))
                    .collect(),
            );
            self.finish(&layer);
            self.expand(&layer, &mut next, candidates)?;
            std::mem::swap(&mut layer, &mut next);
            next.clear();
            self.record.count_iteration();
        }
        Some(Pass {
            bound: self.dropped.min(self.cutoff),
            found: self.found,
            is_complete: self.dropped >= self.cutoff,
        })
    }

    fn update_cutoff(&mut self) {
        self.cutoff = match self.rival {
            Some(rival) => self.record.cutoff_for(rival.min(self.found)),
            None => self.record.cutoff_below(self.found),
        };
        if self.steps.is_strict && !self.cutoff.is_feasible() {
            self.cutoff = Value::feasible(f64::INFINITY);
        }
    }

    fn goes_on(&mut self) -> Option<()> {
        if self.outlook.work < self.next_clock_reading {
            return Some(());
        }
        self.next_clock_reading = self.outlook.work + WORK_BETWEEN_CLOCK_READINGS;
        (!self.record.control.should_stop()).then_some(())
    }

    /// Whether a sequence with this estimate may be better, given the faults that every one has.
    #[inline]
    fn may_improve(&self, mut estimate: Value) -> bool {
        if estimate.violations <= self.floor.violations {
            estimate.violations = self.floor.violations;
            estimate.breaches = estimate.breaches.max(self.floor.breaches);
        }
        estimate < self.cutoff
    }

    fn drop_beyond(&mut self, layer: &mut Layer<W>, most: usize) -> Value {
        let edge = layer.truncate(most);
        self.dropped = self.dropped.min(edge);
        edge
    }

    fn appraise(&mut self, layer: &mut Layer<W>) -> Option<()> {
        let opens = || layer.labels.iter().map(|label| label.open);
        if let Some(in_all) = opens().reduce(|a, b| a & b) {
            self.outlook
                .prepare(in_all, opens().fold(in_all, |a, b| a | b));
        }
        for index in 0..layer.labels.len() {
            self.goes_on()?;
            let label = layer.labels[index];
            let estimate = (self.outlook).estimate(
                &label.open,
                label.last.into(),
                layer.levels(index),
                label.value,
            );
            let mut estimate = estimate.filter(|estimate| self.may_improve(estimate.value));
            if let (Some(oracle), Some(estimate)) = (&mut self.oracle, &mut estimate) {
                (self.outlook).consult(
                    oracle,
                    estimate,
                    self.cutoff.objective,
                    &self.record.control,
                );
            }
            let label = &mut layer.labels[index];
            match estimate.filter(|estimate| self.may_improve(estimate.value)) {
                Some(estimate) => {
                    (label.estimate, label.base) =
                        (estimate.value.max(label.estimate), estimate.base)
                }
                None => label.estimate = Value::WORST,
            }
        }
        Some(())
    }

    /// Hands on the best sequence that ends in this layer, if it is an improvement.
    fn finish(&mut self, layer: &Layer<W>) {
        let mut best = None;
        for (index, label) in layer.labels.iter().enumerate() {
            let value = (self.steps).finish(
                label.last.into(),
                &label.open,
                layer.levels(index),
                label.value,
            );
            if let Some(value) = value.filter(|&value| value < self.cutoff && value < self.found) {
                (best, self.found) = (Some(index), value);
            }
        }
        let Some(mut index) = best else {
            return;
        };
        let mut sequence = Vec::new();
        for layer in self.trail[1..].iter().rev() {
            sequence.push(layer[index].1.into());
            index = layer[index].0 as usize;
        }
        sequence.reverse();
        match self.rival {
            Some(_) => self.sequence = Some(sequence),
            None => _ = self.record.hint(sequence),
        }
        self.update_cutoff();
    }

    fn expand(&mut self, layer: &Layer<W>, next: &mut Layer<W>, most: usize) -> Option<()> {
        let (steps, day) = (self.steps, self.steps.day);
        let (mut levels, mut edge) = (steps.first_levels(), Value::WORST);
        for (parent, label) in layer.labels.iter().enumerate() {
            self.goes_on()?;
            let (mut tried, own) = (0, (label.open, label.last.into()));
            let timed = self
                .timed
                .map(|timed| timed.after(day, own, layer.levels(parent), label.value.objective));
            for &(group, reduced) in &self.outlook.exits[usize::from(label.group)] {
                let by_arc = Value {
                    objective: label.base + reduced,
                    ..label.value
                };
                if by_arc >= edge || !self.may_improve(by_arc) {
                    break;
                }
                let coils = day.groups[group].iter().copied();
                for coil in
                    coils.filter(|&coil| coil < day.depot && steps.is_ready(&label.open, coil))
                {
                    let mut floor = label.estimate;
                    if let Some(timed) = &timed {
                        floor.objective = timed(coil);
                        if floor >= edge || !self.may_improve(floor) {
                            continue;
                        }
                    }
                    let mut child = Label {
                        last: coil as u16,
                        group: group as u16,
                        parent: parent as u32,
                        ..*label
                    };
                    levels.copy_from_slice(layer.levels(parent));
                    tried += 1;
                    let arc = (label.last.into(), coil);
                    if steps
                        .step(arc, &mut child.open, &mut levels, &mut child.value)
                        .is_some()
                    {
                        let objective = by_arc.objective + self.outlook.prices.run_reduced[coil];
                        let estimate = Value {
                            objective,
                            ..child.value
                        };
                        child.estimate = estimate.max(child.value).max(floor);
                        if child.estimate < edge && self.may_improve(child.estimate) {
                            next.insert(child, &levels);
                        }
                    }
                }
            }
            self.outlook.work += WORK_PER_STEP * (tried + 1);
            if next.labels.len() > 2 * most {
                edge = edge.min(self.drop_beyond(next, most));
                next.index();
            }
        }
        Some(())
    }
}
