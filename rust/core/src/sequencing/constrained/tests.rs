//! Small random days against brute force. Debug assertions check every move's delta on the way.

use super::search::Merge;
use super::*;
use crate::random::Rng;

const INFINITY: f64 = f64::INFINITY;

struct Case {
    costs: Vec<f64>,
    boundary: (Option<usize>, Option<usize>),
    model: Model,
}

/// Draws from few values, so that ties, twins and exact limits are common.
struct Dice {
    rng: Rng,
    size: usize,
    unit: f64,
}

impl Dice {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn value(&mut self, most: usize) -> f64 {
        self.rng.usize(..=most) as f64 * self.unit
    }

    fn maybe(&mut self, percent: u8, most: usize, absent: f64) -> f64 {
        if self.chance(percent) {
            self.value(most)
        } else {
            absent
        }
    }

    fn values(&mut self, percent: u8, most: usize, absent: f64) -> Vec<f64> {
        (0..self.size)
            .map(|_| self.maybe(percent, most, absent))
            .collect()
    }

    fn amounts(&mut self) -> Vec<f64> {
        let percent = if self.chance(70) { 100 } else { 0 };
        self.values(percent, 4, 2.0 * self.unit)
    }

    fn bounds(&mut self, most: usize) -> Bounds {
        let least = self.maybe(50, most, -INFINITY);
        Bounds::new(least, least.max(0.0) + self.maybe(70, most, INFINITY))
    }

    fn matrix(&mut self, classes: &[usize], forbidden: u8, most: usize) -> Vec<f64> {
        let size = self.size;
        let between: Vec<_> = (0..size)
            .map(|_| self.values(100 - forbidden, most, INFINITY))
            .collect();
        let entry = |pair: usize| match pair / size == pair % size {
            true if forbidden > 0 => INFINITY,
            _ => between[classes[pair / size]][classes[pair % size]],
        };
        (0..size * size).map(entry).collect()
    }

    fn clock(&mut self, classes: &[usize]) -> Clock {
        let size = self.size;
        let from = self.value(size);
        let stops = [
            (from, from + self.unit),
            (from + 4.0 * self.unit, from + 7.0 * self.unit),
        ];
        let [released, limited, due] = [25, 25, 50].map(|share| share * u8::from(self.chance(60)));
        Clock {
            duration: self.amounts(),
            setup: if self.chance(30) {
                self.matrix(classes, 0, 2)
            } else {
                Vec::new()
            },
            wait: self.chance(40),
            release: self.values(released, 2 * size, -INFINITY),
            deadline: self.values(limited, 4 * size, INFINITY),
            due: self.values(due, 2 * size, INFINITY),
            late_cost: self.values(100, 3, 0.0),
            stops: if self.chance(30) {
                stops.to_vec()
            } else {
                Vec::new()
            },
        }
    }
}

fn case(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let (size, unit) = (rng.usize(1..=7), [1.0, 0.1, 1.0 / 3.0][rng.usize(..3)]);
    let kinds = rng.usize(1..=size);
    let classes: Vec<usize> = (0..size).map(|coil| coil % kinds).collect();
    let mut order: Vec<usize> = (0..size).collect();
    rng.shuffle(&mut order);
    let mut dice = Dice { rng, size, unit };
    let mut model = Model::new(size);
    if dice.chance(50) {
        model.gauges.push(Gauge::clock(dice.clock(&classes)));
    }
    if dice.chance(30) {
        let least = dice.values(20, size, -INFINITY);
        let room = dice.values(25, size, INFINITY);
        let most: Vec<f64> = (0..size).map(|at| least[at].max(0.0) + room[at]).collect();
        model
            .gauges
            .push(Gauge::window(&least, &most, &dice.amounts()));
    }
    while dice.chance(35) {
        model.run_limits.push(RunLimit {
            members: (0..size).map(|_| dice.chance(55)).collect(),
            amounts: dice.amounts(),
            bounds: dice.bounds(6),
        });
    }
    while size > 1 && dice.chance(45) {
        let second = dice.rng.usize(1..size);
        model.precedences.push((dice.rng.usize(..second), second));
    }
    if dice.chance(40) {
        (model.skip_cost, model.run_cost) = (dice.values(65, 9, INFINITY), dice.values(20, 4, 0.0));
    }
    while dice.chance(20) {
        let (amounts, bounds) = (dice.amounts(), dice.bounds(2 * size));
        model.totals.push(Total { amounts, bounds });
    }
    if dice.chance(15) {
        (model.profiles).push(Profile::new(dice.values(70, 5, f64::NAN), dice.value(2)));
    }
    if dice.chance(15) {
        for (at, &coil) in order.iter().enumerate() {
            model.ranks[coil] = dice.chance(80).then_some(at / 3);
        }
    }
    if dice.chance(20) {
        let pairs = order.windows(2).filter(|_| dice.chance(25));
        model.links = pairs.map(|pair| (pair[0], pair[1])).collect();
    }
    let start = dice.chance(25).then_some(order[0]);
    let end = dice.chance(25).then_some(order[size - 1]);
    let forbidden = dice.rng.u8(1..40);
    Case {
        costs: dice.matrix(&classes, forbidden, 9),
        boundary: (start, end),
        model,
    }
}

fn lay_out(problem: &Problem, model: &Model, run: impl FnOnce(&Day)) {
    let pins = Pins::new(problem, model);
    run(&Day::new(problem, model, &pins, &Control::unlimited()).unwrap());
}

pub(super) fn with_day(seed: u64, run: impl FnOnce(&Day)) {
    let Case {
        costs,
        boundary,
        model,
    } = case(seed);
    lay_out(&Problem::new(&costs, boundary.0, boundary.1), &model, run);
}

/// A day of distinct coils with setups and due dates alone, in whole numbers.
pub(super) fn with_due_dates(size: usize, run: impl FnOnce(&Day)) {
    let (rng, classes) = (Rng::with_seed(size as u64), Vec::from_iter(0..size));
    let (mut dice, mut model) = (
        Dice {
            rng,
            size,
            unit: 1.0,
        },
        Model::new(size),
    );
    model.gauges.push(Gauge::clock(Clock {
        duration: dice.values(100, 20, 0.0),
        setup: dice.matrix(&classes, 0, 9),
        release: vec![-INFINITY; size],
        deadline: vec![INFINITY; size],
        due: dice.values(80, 15 * size, INFINITY),
        late_cost: dice.values(100, 5, 0.0),
        ..Clock::default()
    }));
    lay_out(
        &Problem::new(&dice.matrix(&classes, 0, 30), None, None),
        &model,
        run,
    );
}

fn brute_force(problem: &Problem, model: &Model, pins: &Pins, sequence: &mut Vec<usize>) -> Value {
    let is_whole = pins.hold_in(sequence);
    let mut best = if is_whole {
        model.value(problem, sequence)
    } else {
        Value::WORST
    };
    for coil in 0..problem.size() {
        if !sequence.contains(&coil) {
            sequence.push(coil);
            best = best.min(brute_force(problem, model, pins, sequence));
            sequence.pop();
        }
    }
    best
}

pub(super) fn best_value(day: &Day) -> Value {
    brute_force(day.problem, day.model, day.pins, &mut Vec::new())
}

fn check(seeds: std::ops::Range<u64>, solver: impl Fn(&Problem, &Model) -> Outcome, proves: bool) {
    for seed in seeds {
        let Case {
            costs,
            boundary,
            model,
        } = case(seed);
        let problem = Problem::new(&costs, boundary.0, boundary.1);
        let pins = Pins::new(&problem, &model);
        let best = brute_force(&problem, &model, &pins, &mut Vec::new());
        let outcome = solver(&problem, &model);
        let (value, bound) = (outcome.value, outcome.bound);
        let context = format!("seed {seed}: {outcome:?} against {best:?}");
        let is_best = (value.violations, value.breaches) == (best.violations, best.breaches)
            && value.objective <= best.objective + 1e-8;
        assert!(pins.hold_in(&outcome.sequence), "{context}");
        assert!(outcome.optimal || !proves, "{context}");
        assert!(is_best || !outcome.optimal, "{context}");
        assert!(!(outcome.infeasible && best.is_feasible()), "{context}");
        assert!(bound.violations <= best.violations, "{context}");
        assert!(bound.breaches <= best.breaches, "{context}");
        assert!(bound.objective <= best.objective + 1e-8, "{context}");
    }
}

/// The search would find these optima at once, and so hide a proof that cuts them off.
#[test]
fn the_proof_alone_finds_the_optimum() {
    let solver = |problem: &Problem, model: &Model| prove(problem, model, &Findings::default());
    check(0..6000, solver, true);
}

fn prove(problem: &Problem, model: &Model, findings: &Findings<1>) -> Outcome {
    let (pins, options) = (Pins::new(problem, model), Options::default());
    let control = Control::unlimited();
    let record = Record::new(problem, model, &options, &control);
    record.offer(&pins.enforce(&Vec::from_iter(0..problem.size())));
    let day = &Day::new(problem, model, &pins, &control).unwrap();
    let guides = &Guides::new(day, &control).unwrap();
    record.set_precision(Precision::of(day));
    let merger = Box::new(Merger::new(day, &record, findings));
    let mut prover = Prover {
        day,
        record: &record,
        guides,
        search: &mut Search::new(day, &record, guides, merger, (0, 0)),
        search_share: 0.0,
    };
    prover.run(findings);
    record.outcome()
}

#[test]
fn a_merged_sequence_is_feasible_and_no_worse_than_its_parents() {
    let (mut rng, mut better) = (Rng::with_seed(0), 0);
    let (options, control) = (Options::default(), Control::unlimited());
    for seed in 30_000..32_000 {
        let Case {
            costs,
            boundary,
            model,
        } = case(seed);
        let problem = Problem::new(&costs, boundary.0, boundary.1);
        let (pins, findings) = (Pins::new(&problem, &model), Findings::default());
        prove(&problem, &model, &findings);
        let record = Record::new(&problem, &model, &options, &control);
        let day = Day::new(&problem, &model, &pins, &control).unwrap();
        let mut merger = Merger::new(&day, &record, &findings);
        let mut order = Vec::from_iter(0..problem.size());
        let drawn = (0..50).map(|_| {
            rng.shuffle(&mut order);
            pins.enforce(&order)
        });
        let parents: Vec<_> = drawn
            .filter(|order| day.value(order).is_feasible())
            .take(2)
            .collect();
        if let ([first, second], true) = (parents.as_slice(), merger.is_ready()) {
            let best = day.value(first).min(day.value(second)).objective;
            let merged = merger
                .merge(&[first, second], Value::feasible(best + 1.0))
                .0
                .unwrap();
            let value = day.value(&merged);
            assert!(pins.hold_in(&merged) && value.is_feasible(), "seed {seed}");
            assert!(value.objective <= best + 1e-8, "seed {seed}");
            better += usize::from(value.objective < best - 1e-8);
        }
    }
    assert!(better > 20, "{better}");
}

#[test]
fn a_dispatched_sequence_keeps_the_pins_and_is_mostly_feasible_where_any_is() {
    let (mut possible, mut feasible) = (0, 0);
    for seed in 60_000..62_000 {
        with_day(seed, |day| {
            // A random day's precedences all lead to a higher coil.
            let sorted = Vec::from_iter(0..day.depot);
            let sequence = dispatch::dispatch(day, &sorted, &Control::unlimited()).unwrap();
            assert!(day.pins.hold_in(&sequence), "seed {seed}");
            possible += usize::from(best_value(day).is_feasible());
            feasible += usize::from(day.value(&sequence).is_feasible());
        });
    }
    assert!(2 * feasible > possible, "{feasible} of {possible}");
}

#[test]
fn the_search_prices_every_move_as_it_turns_out() {
    let options = Options {
        method: Method::Local,
        iterations: Some(3),
        ..Options::default()
    };
    let solver =
        |problem: &Problem, model: &Model| solve(problem, model, &options, &Control::unlimited());
    check(10_000..11_500, solver, false);
}

#[test]
fn the_exact_method_proves_the_optimum() {
    let options = Options {
        method: Method::Exact,
        ..Options::default()
    };
    let solver =
        |problem: &Problem, model: &Model| solve(problem, model, &options, &Control::unlimited());
    check(20_000..20_500, solver, true);
}
