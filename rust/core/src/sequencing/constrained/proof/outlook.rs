//! What the rest of a sequence must add to its beginning: breaches, lateness and transitions.

use std::collections::HashMap;

use super::cuts::{Loads, Rest};
use super::prices::Prices;
use super::relaxation::Relaxation;
use super::steps::Steps;
use crate::control::Control;
use crate::lp::Status;
use crate::sequencing::constrained::model::Value;
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// The cheapest arc at a group is looked for among this many. The next one's price bounds the rest.
const MOST_ARCS_SCANNED: usize = 16;
/// Deadlines beyond the nearest so many seldom rule a beginning out.
const MOST_DEADLINES_CHECKED: usize = 32;
/// In the units of the simplex's work, for each coil that an estimate looks at.
const WORK_PER_COIL: u64 = 15;
/// The programme's answers are forgotten beyond this many, to bound the memory.
const MOST_ANSWERS: usize = 1 << 21;

/// The coils whose place matters to one gauge, as the bounds need them.
struct Agenda {
    /// Those that must run, by latest end: the coil, the least that it adds, and that end.
    deadlines: Vec<(usize, f64, f64)>,
    /// Those that must run and pay for lateness, the dearest for their duration first.
    dues: Vec<usize>,
    /// The least setup before each coil.
    least_setup: Vec<f64>,
}

/// Solves the relaxation of a rest, and remembers the bound. Where every coil must run, twins make
/// many rests alike.
pub(super) struct Oracle<'a, 'b, const W: usize> {
    pub relaxation: &'b mut Relaxation<'a, W>,
    pub answers: &'b mut Answers<W>,
}

/// For each rest, its bound and whether a higher cutoff would not raise it.
pub(super) type Answers<const W: usize> = HashMap<(Set<W>, usize), (f64, bool)>;

pub(super) struct Outlook<'a, const W: usize> {
    steps: &'a Steps<'a, W>,
    pub prices: &'a Prices<W>,
    loads: Loads,
    agendas: Vec<Agenda>,
    /// For each group, the arcs from it and the arcs to it, by reduced cost.
    pub exits: Vec<Vec<(usize, f64)>>,
    entries: Vec<Vec<(usize, f64)>>,
    /// For each group, its first so many coils that must run.
    firsts: Vec<Vec<Set<W>>>,
    /// The coils that are open in every label of this layer, and their prices.
    always_open: (Set<W>, f64),
    /// The groups whose cheapest entry, and whose cheapest exit, some label of this layer has lost.
    deprived: [Set<W>; 2],
    /// What the prices gave for the last estimate.
    priced: f64,
    rest: Rest<W>,
    totals: Vec<(f64, f64)>,
    /// Without them, an estimate sees only breaches and lateness.
    pub uses_prices: bool,
    pub work: u64,
}

/// Bounds on the best sequence with one beginning.
pub(super) struct Estimate {
    pub value: Value,
    /// A bound on the objective to which the reduced cost of the next step can be added.
    pub base: f64,
}

impl<'a, const W: usize> Outlook<'a, W> {
    /// Arcs that add `room` or more to the bound are left out.
    pub fn new(steps: &'a Steps<'a, W>, prices: &'a Prices<W>, room: f64) -> Self {
        let (day, count) = (steps.day, steps.day.groups.len());
        let arcs = |group: usize, (across, along): (usize, usize)| {
            let arcs = (0..count).map(|other| {
                (
                    other,
                    prices.reduced[group * across + other * along].max(0.0),
                )
            });
            let mut arcs: Vec<_> = arcs.filter(|arc| arc.1 < room).collect();
            arcs.sort_by(|a, b| a.1.total_cmp(&b.1));
            arcs
        };
        let firsts = |coils: &Vec<usize>| {
            let mut sets = vec![Set::EMPTY];
            for &coil in coils
                .iter()
                .filter(|&&coil| coil < day.depot && day.must_run(coil))
            {
                sets.push(sets[sets.len() - 1] | Set::only(coil));
            }
            sets
        };
        Self {
            steps,
            prices,
            loads: Loads::new(day),
            agendas: (0..day.model.gauges.len())
                .map(|index| Agenda::new(steps, prices, index))
                .collect(),
            exits: (0..count).map(|group| arcs(group, (count, 1))).collect(),
            entries: (0..count).map(|group| arcs(group, (1, count))).collect(),
            firsts: day.groups.iter().map(firsts).collect(),
            always_open: (Set::EMPTY, 0.0),
            deprived: [Set::EMPTY; 2],
            priced: 0.0,
            rest: Rest::whole(day),
            totals: Vec::new(),
            uses_prices: true,
            work: 0,
        }
    }

    /// Does once what is the same for a whole layer, given the coils that are open in all its labels
    /// and those that are open in any.
    pub fn prepare(&mut self, in_all: Set<W>, in_any: Set<W>) {
        let (day, depot) = (self.steps.day, self.exits.len() - 1);
        self.always_open = (in_all, self.prices.of_open(in_all));
        for agenda in &mut self.agendas {
            agenda.deadlines.retain(|job| in_any.contains(job.0));
        }
        if !self.uses_prices {
            return;
        }
        self.rest.set(day, in_all, day.depot);
        let kept = self.rest.available;
        let deprived = |arcs: &[Vec<(usize, f64)>]| {
            let is_served = |group: usize| {
                let mut free = arcs[group].iter().take_while(|arc| arc.1 == 0.0);
                free.any(|arc| arc.0 != group && kept.contains(arc.0))
            };
            Set::all(depot).filter(|group| !is_served(group))
        };
        self.deprived = [deprived(&self.entries), deprived(&self.exits)];
        self.work += WORK_PER_COIL * day.depot as u64;
    }

    /// None if the beginning leads to no sequence.
    pub fn estimate(
        &mut self,
        open: &Set<W>,
        last: usize,
        levels: &[[f64; 2]],
        mut value: Value,
    ) -> Option<Estimate> {
        let (steps, day) = (self.steps, self.steps.day);
        self.work += WORK_PER_COIL * ((*open - self.always_open.0).len() as u64 + 10);
        if last < day.depot {
            for (index, agenda) in self.agendas.iter().enumerate() {
                agenda.look_ahead(steps, index, open, levels[index][0], &mut value)?;
            }
        }
        self.totals.clear();
        for (total, (least, most)) in day.model.totals.iter().zip(steps.totals_left(levels)) {
            let mut available = 0.0;
            (*open - steps.musts).for_each(|coil| available += total.amounts[coil]);
            available *= 1.0 + ROUNDING;
            value.breaches += usize::from(least > available || most < 0.0);
            self.totals.push((least.max(0.0), most.min(available)));
        }
        if steps.is_strict && value.breaches > 0 {
            return None;
        }
        if !self.uses_prices {
            let base = f64::NEG_INFINITY;
            return Some(Estimate { value, base });
        }
        self.rest.set(day, *open, last);
        self.priced = self.always_open.1
            + self.prices.of_open(*open - self.always_open.0)
            + self
                .prices
                .of_rows(day, &self.loads, &self.rest, &self.totals);
        let base = value.objective + self.priced;
        let objective = value.objective.max(base + self.cheapest_arcs());
        (objective < f64::INFINITY).then_some(Estimate {
            value: Value { objective, ..value },
            base,
        })
    }

    /// Each group that is left must still be entered, and left again.
    fn cheapest_arcs(&self) -> f64 {
        let (rest, depot) = (&self.rest, self.exits.len() - 1);
        let cheapest = |arcs: &[(usize, f64)], among: Set<W>| {
            let found = arcs
                .iter()
                .take(MOST_ARCS_SCANNED)
                .find(|arc| among.contains(arc.0));
            found
                .or(arcs.get(MOST_ARCS_SCANNED))
                .map_or(f64::INFINITY, |arc| arc.1)
        };
        let (tails, heads) = (
            rest.available | Set::only(rest.last),
            rest.available | Set::only(depot),
        );
        let mut entering = cheapest(&self.entries[depot], tails);
        let mut leaving = cheapest(&self.exits[rest.last], heads.without(rest.last));
        let required = rest.required.without(rest.last);
        (required & self.deprived[0])
            .for_each(|group| entering += cheapest(&self.entries[group], tails.without(group)));
        (required & self.deprived[1])
            .for_each(|group| leaving += cheapest(&self.exits[group], heads.without(group)));
        entering.max(leaving)
    }

    /// Raises the estimate last made to what the relaxation of its rest gives.
    pub fn consult(
        &mut self,
        oracle: &mut Oracle<W>,
        estimate: &mut Estimate,
        cutoff: f64,
        control: &Control,
    ) {
        let (rest, spent) = (&self.rest, estimate.base - self.priced);
        let mut alike = Set::EMPTY;
        (rest.required).for_each(|group| alike |= self.firsts[group][rest.counts[group]]);
        let known = oracle.answers.get(&(alike, rest.last)).copied();
        let (bound, _) = known
            .filter(|known| known.1 || spent + known.0 >= cutoff)
            .unwrap_or_else(|| {
                let relaxation = &mut *oracle.relaxation;
                let before = relaxation.lp.work();
                relaxation.pose(rest, &self.totals);
                let status = relaxation.optimise(cutoff - spent + cutoff * 1e-6, control);
                let answer = (relaxation.proved_bound(status), status != Status::Cutoff);
                self.work += relaxation.lp.work() - before + 10 * relaxation.roles.len() as u64;
                if oracle.answers.len() == MOST_ANSWERS {
                    oracle.answers.clear();
                }
                oracle.answers.insert((alike, rest.last), answer);
                answer
            });
        let objective = spent + bound - estimate.base.abs() * ROUNDING;
        estimate.value.objective = estimate.value.objective.max(objective);
    }
}

impl Agenda {
    fn new<const W: usize>(steps: &Steps<W>, prices: &Prices<W>, index: usize) -> Self {
        let (day, gauge) = (steps.day, &steps.day.model.gauges[index]);
        let count = day.groups.len();
        let least_setup = |coil: usize| {
            let to = day.group_of[coil];
            let tails = (0..count - 1).filter(|from| prices.reduced[from * count + to].is_finite());
            let setups = tails
                .map(|from| day.ends(from, to))
                .map(|(a, b)| gauge.setup(a, b));
            setups.reduce(f64::min).unwrap_or(0.0)
        };
        let least_setup: Vec<f64> = (0..day.depot).map(least_setup).collect();
        let musts = || (0..day.depot).filter(|&coil| day.must_run(coil));
        let deadline = |coil: usize| {
            let amount = steps.least_amount(index, coil);
            (
                coil,
                amount + least_setup[coil],
                steps.order.latest[index][coil] + amount,
            )
        };
        let mut deadlines: Vec<_> = musts()
            .map(deadline)
            .filter(|job| job.2 < f64::INFINITY)
            .collect();
        deadlines.sort_by(|a, b| a.2.total_cmp(&b.2));
        let mut dues: Vec<usize> = musts()
            .filter(|&coil| gauge.marks[coil].late_cost > 0.0)
            .collect();
        let ratio = |coil: usize| {
            (gauge.marks[coil].amount + least_setup[coil]) / gauge.marks[coil].late_cost
        };
        dues.sort_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
        Self {
            deadlines,
            dues,
            least_setup,
        }
    }

    /// Adds the breaches and the lateness that can no longer be avoided.
    #[inline]
    fn look_ahead<const W: usize>(
        &self,
        steps: &Steps<W>,
        index: usize,
        open: &Set<W>,
        now: f64,
        value: &mut Value,
    ) -> Option<()> {
        let mut end = now;
        let urgent = self.deadlines.iter().filter(|job| open.contains(job.0));
        for &(_, length, latest_end) in urgent.take(MOST_DEADLINES_CHECKED) {
            if (end + length) * (1.0 - ROUNDING) > latest_end {
                (!steps.is_strict).then_some(())?;
                value.breaches += 1;
                // Any one of the coils so far may be the late one, so the count starts afresh.
                end = now;
            } else {
                end += length;
            }
        }
        // Coils that are late whenever they run are best run in this order.
        let (gauge, mut queued) = (&steps.day.model.gauges[index], 0.0);
        for &coil in self.dues.iter().filter(|&&coil| open.contains(coil)) {
            let mark = &gauge.marks[coil];
            let lateness = gauge.lateness(mark, now + self.least_setup[coil]);
            if lateness > 0.0 {
                value.objective += (lateness + queued * mark.late_cost) * (1.0 - ROUNDING);
                queued += mark.amount + self.least_setup[coil];
            }
        }
        Some(())
    }
}
