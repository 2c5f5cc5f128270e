//! Sets of groups that must be entered, once or for each run that their coils need.

use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// What is left to run.
pub(super) struct Rest<const W: usize> {
    pub open: Set<W>,
    /// For each group, its open coils that must run.
    pub counts: Vec<usize>,
    /// The groups that have such a coil.
    pub required: Set<W>,
    /// The groups that have any open coil.
    pub available: Set<W>,
    /// The group of the last coil so far.
    pub last: usize,
    /// For each group, its open coils.
    sizes: Vec<usize>,
}

impl<const W: usize> Rest<W> {
    pub fn whole(day: &Day) -> Self {
        let mut rest = Self {
            open: Set::EMPTY,
            counts: vec![0; day.groups.len()],
            required: Set::EMPTY,
            available: Set::EMPTY,
            last: 0,
            sizes: vec![0; day.groups.len()],
        };
        rest.set(day, Set::all(day.depot), day.depot);
        rest
    }

    /// Costs little if the open coils are much as before.
    #[inline]
    pub fn set(&mut self, day: &Day, open: Set<W>, last: usize) {
        (open - self.open).for_each(|coil| {
            let group = day.group_of[coil];
            self.sizes[group] += 1;
            self.available.insert(group);
            if day.must_run(coil) {
                self.counts[group] += 1;
                self.required.insert(group);
            }
        });
        (self.open - open).for_each(|coil| {
            let group = day.group_of[coil];
            self.sizes[group] -= 1;
            self.counts[group] -= usize::from(day.must_run(coil));
            if self.sizes[group] == 0 {
                self.available.remove(group);
            }
            if self.counts[group] == 0 {
                self.required.remove(group);
            }
        });
        (self.open, self.last) = (open, day.group_of[last]);
    }
}

/// For each run limit and group, the least that any number of its required coils amounts to.
/// Going by counts alone keeps twins interchangeable.
pub(super) struct Loads(Vec<Vec<Vec<f64>>>);

impl Loads {
    pub fn new(day: &Day) -> Self {
        let sums = |amounts: &[f64], coils: &[usize]| {
            let required = coils
                .iter()
                .filter(|&&coil| coil < day.depot && day.must_run(coil));
            let mut sums: Vec<f64> = required.map(|&coil| amounts[coil]).chain([0.0]).collect();
            sums.sort_by(f64::total_cmp);
            (1..sums.len()).for_each(|count| sums[count] += sums[count - 1]);
            sums
        };
        let of_groups = |amounts| {
            day.groups
                .iter()
                .map(|coils| sums(amounts, coils))
                .collect()
        };
        Self(
            (day.model
                .run_limits
                .iter()
                .map(|limit| of_groups(&limit.amounts)))
            .collect(),
        )
    }

    #[inline]
    pub fn of(&self, limit: usize, group: usize, count: usize) -> f64 {
        self.0[limit][group][count]
    }
}

/// The runs that a load needs at least.
#[inline]
pub(super) fn runs_for(load: f64, most: f64) -> f64 {
    (load / most * (1.0 - ROUNDING)).ceil().max(1.0)
}

/// The entries into `groups`, less the witnesses that run, are at least [`Cut::need`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cut<const W: usize> {
    pub groups: Set<W>,
    /// Optional coils inside that count as if they had to run. Each one that does not is excused
    /// one entry.
    pub witnesses: Set<W>,
    /// The run limit that all the groups are under.
    pub limit: Option<usize>,
}

impl<const W: usize> Cut<W> {
    #[inline]
    pub fn is_entered_by(&self, from: usize, to: usize) -> bool {
        self.groups.contains(to) && !self.groups.contains(from)
    }

    #[inline]
    pub fn need(&self, day: &Day, loads: &Loads, rest: &Rest<W>) -> f64 {
        let witnesses = self.witnesses & rest.open;
        if witnesses.is_empty() && !self.groups.intersects(&rest.required) {
            return 0.0;
        }
        let runs = self.limit.map_or(1.0, |index| {
            let (limit, mut load) = (&day.model.run_limits[index], 0.0);
            (self.groups).for_each(|group| load += loads.of(index, group, rest.counts[group]));
            witnesses.for_each(|coil| load += limit.amounts[coil]);
            runs_for(load, limit.bounds.most)
        });
        runs - (witnesses.len() + usize::from(self.groups.contains(rest.last))) as f64
    }
}
