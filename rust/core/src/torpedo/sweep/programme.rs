//! The dynamic programme over time: the cheapest assignment for a number of cars, under the cuts.
//!
//! It runs in segments and stores only their last layers. A change disturbs the layers for a short
//! while, so the next sweep skips every segment whose input and cuts are as they were.

use std::ops::Range;

use super::cuts::boundaries;
use super::layer::{Class, Layer, State};
use super::step::{KEEP, Step, Stepper};
use crate::control::Control;
use crate::torpedo::plant::Plant;
use crate::torpedo::timing::Cut;

/// A layer is stored this often. Shorter segments take more memory; longer ones make a new cut
/// repeat more of the sweep.
const SEGMENT_STEPS: usize = 64;
/// Past this much stored, the remaining segments run at `SPARING_WIDTH`.
const MAX_STORED_BYTES: usize = 200_000_000;
const SPARING_WIDTH: usize = 32;
/// The price of a crowded spot doubles from a level's treatment over the first, which only breaks
/// near ties, up to that treatment times the second, which outweighs any saving.
const FIRST_PRICE_DIVISOR: i64 = 16;
const MAX_PRICE_LEVELS: i64 = 64;

pub enum Sweep {
    Assigned {
        loads: Vec<u32>,
        cost: i64,
    },
    /// No state gets past this demand.
    DeadEnd(usize),
    Stopped,
}

/// A parent and a decision.
type Link = (u32, u32);

struct Segment {
    /// Each state's parent is an index into `links`.
    end: Layer,
    cost: i64,
    /// The paths into `end`. Those of the first step have a state of the layer before as parent.
    links: Vec<Link>,
    exact: bool,
    stale: bool,
}

impl Segment {
    fn bytes(&self) -> usize {
        let pending: usize = self
            .end
            .pending
            .iter()
            .map(|list| size_of_val(list) + size_of_val(&list[..]))
            .sum();
        self.end.states.len() * size_of::<State>() + self.links.len() * size_of::<Link>() + pending
    }
}

pub struct Programme<'a> {
    plant: &'a Plant,
    stepper: Stepper<'a>,
    steps: Vec<Step>,
    step_of_load: Vec<usize>,
    step_of_demand: Vec<usize>,
    prices: Vec<i64>,
    width: usize,
    segments: Vec<Segment>,
    stored_bytes: usize,
    /// Whether the last sweep kept every state, so that its answer is a proof.
    pub exact: bool,
}

impl<'a> Programme<'a> {
    pub fn new(plant: &'a Plant, width: usize) -> Self {
        let (mut steps, mut step_of_load, mut step_of_demand) = (vec![], vec![], vec![]);
        for (demand, served) in plant.demands.iter().zip(0..) {
            let undecided = step_of_load.len()..plant.loads.len();
            for load in undecided.take_while(|&load| plant.ready(load) <= demand.time) {
                step_of_load.push(steps.len());
                let load = load as u32;
                steps.push(Step::Load { load, served });
            }
            step_of_demand.push(steps.len());
            steps.push(Step::Demand(served));
        }
        Self {
            plant,
            stepper: Stepper::new(plant),
            prices: vec![0; steps.len()],
            steps,
            step_of_load,
            step_of_demand,
            width,
            segments: Vec::new(),
            stored_bytes: 0,
            exact: true,
        }
    }

    /// Returns whether this limits anything.
    pub fn set_cars(&mut self, cars: Option<usize>) -> bool {
        self.stepper.max_kept = self.plant.max_kept(cars);
        self.segments.clear();
        self.stored_bytes = 0;
        self.stepper.max_kept != self.plant.max_kept(None)
    }

    pub fn cuts(&self) -> &[Cut] {
        &self.stepper.pool.cuts
    }

    /// Returns whether the cut is new.
    pub fn add_cut(&mut self, cut: &Cut) -> bool {
        let is_new = self.stepper.pool.add(cut);
        if is_new {
            self.touch(self.steps_of(cut));
        }
        is_new
    }

    pub fn steps_of(&self, cut: &Cut) -> Range<usize> {
        let loads = cut.conditions.iter().flat_map(boundaries);
        let load_steps = loads.filter_map(|load| self.step_of_load.get(load).copied());
        let first = load_steps.fold(
            self.step_of_demand[cut.conditions[0].demand as usize],
            usize::min,
        );
        first..self.step_of_demand[cut.last_demand()] + 1
    }

    pub fn steps_between(&self, load: usize, demand: usize) -> Range<usize> {
        self.step_of_load[load]..self.step_of_demand[demand] + 1
    }

    /// Makes it dearer to hold many loads here. Costs are no longer bounds after this.
    pub fn raise_prices(&mut self, steps: Range<usize>) {
        let level_time = self.plant.desulfurization_duration;
        for price in &mut self.prices[steps.clone()] {
            *price = (2 * *price).clamp(
                (level_time / FIRST_PRICE_DIVISOR).max(1),
                MAX_PRICE_LEVELS * level_time,
            );
        }
        self.touch(steps);
    }

    fn touch(&mut self, steps: Range<usize>) {
        let touched = self
            .segments
            .iter_mut()
            .take(steps.end.div_ceil(SEGMENT_STEPS));
        (touched.skip(steps.start / SEGMENT_STEPS)).for_each(|segment| segment.stale = true);
    }

    /// With `must_be_exact`, stops as soon as a state is lost.
    pub fn sweep(&mut self, must_be_exact: bool, control: &Control) -> Sweep {
        self.exact = true;
        for index in 0..self.steps.len().div_ceil(SEGMENT_STEPS) {
            if self.segments.get(index).is_none_or(|segment| segment.stale) {
                match self.run_segment(index, must_be_exact, control) {
                    Ok(segment) => self.store(index, segment),
                    Err(end) => return end,
                }
            }
            self.exact &= self.segments[index].exact;
        }
        Sweep::Assigned {
            loads: self.assignment(),
            cost: self.segments.iter().map(|segment| segment.cost).sum(),
        }
    }

    fn store(&mut self, index: usize, segment: Segment) {
        self.stored_bytes += segment.bytes();
        let Some(old) = self.segments.get_mut(index) else {
            return self.segments.push(segment);
        };
        self.stored_bytes -= old.bytes();
        let changed = !old.end.is_like(&segment.end);
        *old = segment;
        if let Some(next) = self.segments.get_mut(index + 1) {
            next.stale |= changed;
        }
    }

    fn segment_steps(&self, index: usize) -> Range<usize> {
        index * SEGMENT_STEPS..self.steps.len().min((index + 1) * SEGMENT_STEPS)
    }

    fn run_segment(
        &mut self,
        index: usize,
        must_be_exact: bool,
        control: &Control,
    ) -> Result<Segment, Sweep> {
        let before = index
            .checked_sub(1)
            .map(|before| &self.segments[before].end);
        let mut layer = before.map_or_else(Layer::initial, Layer::clone);
        (layer.states.iter_mut().zip(0..)).for_each(|(state, number)| state.parent = number);
        let sparing = self.stored_bytes > MAX_STORED_BYTES;
        let width = if sparing {
            self.width.min(SPARING_WIDTH)
        } else {
            self.width
        };
        let (mut links, mut first_links, mut exact) = (Vec::new(), None, true);
        for position in self.segment_steps(index) {
            let step = self.steps[position];
            exact &= self
                .stepper
                .advance(&mut layer, step, self.prices[position]);
            if layer.states.len() > width {
                layer.narrow(width, self.plant.desulfurization_duration);
                exact = false;
            }
            self.exact &= exact;
            if (must_be_exact && !exact) || control.should_stop() {
                return Err(Sweep::Stopped);
            }
            if layer.states.is_empty() {
                let (Step::Demand(demand) | Step::Load { served: demand, .. }) = step;
                return Err(Sweep::DeadEnd(demand as usize));
            }
            for state in &mut layer.states {
                links.push((state.parent, state.decision));
                state.parent = links.len() as u32 - 1;
            }
            first_links.get_or_insert(links.len());
        }
        let links = surviving_links(&links, first_links.unwrap_or(0), &mut layer.states);
        layer.states.shrink_to_fit();
        Ok(Segment {
            cost: layer.normalise(),
            end: layer,
            links,
            exact,
            stale: false,
        })
    }

    /// Follows the cheapest path back, then gives each demand the oldest load of its class.
    fn assignment(&self) -> Vec<u32> {
        let mut decisions = vec![0; self.steps.len()];
        let last_states = self
            .segments
            .last()
            .map_or(&[][..], |last| &last.end.states);
        let mut state = (0..last_states.len())
            .min_by_key(|&k| last_states[k].cost)
            .unwrap_or(0);
        for (index, segment) in self.segments.iter().enumerate().rev() {
            let mut link = segment.end.states[state].parent;
            for position in self.segment_steps(index).rev() {
                (link, decisions[position]) = segment.links[link as usize];
            }
            state = link as usize;
        }
        let (mut held, mut loads) = (Vec::new(), Vec::new());
        for (step, decision) in self.steps.iter().zip(decisions) {
            match *step {
                Step::Load { load, .. } => held.extend((decision == KEEP).then_some(load)),
                Step::Demand(_) => {
                    let Class { sulfur, first } = Class::from_decision(decision);
                    let fits =
                        |&i: &u32| i >= first && self.plant.loads[i as usize].sulfur == sulfur;
                    let oldest = held.iter().position(fits).expect("the class is held");
                    loads.push(held.remove(oldest));
                }
            }
        }
        loads
    }
}

/// The links that lead to `states`, renumbered. The first `roots` have their parents elsewhere.
fn surviving_links(links: &[Link], roots: usize, states: &mut [State]) -> Vec<Link> {
    let mut alive = vec![false; links.len()];
    states
        .iter()
        .for_each(|state| alive[state.parent as usize] = true);
    for index in (roots..links.len()).rev() {
        if alive[index] {
            alive[links[index].0 as usize] = true;
        }
    }
    let (mut numbers, mut survivors) = (vec![0; links.len()], Vec::new());
    for (index, &(parent, decision)) in links.iter().enumerate().filter(|(k, _)| alive[*k]) {
        numbers[index] = survivors.len() as u32;
        let parent = if index < roots {
            parent
        } else {
            numbers[parent as usize]
        };
        survivors.push((parent, decision));
    }
    (states.iter_mut()).for_each(|state| state.parent = numbers[state.parent as usize]);
    survivors.shrink_to_fit();
    survivors
}
