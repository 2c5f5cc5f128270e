//! The transitions and start times that are open to a feasible sequence, on one gauge.

use super::super::tightening::Tightened;
use super::grid::BLOCK;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Gauge;
use crate::sequencing::constrained::precision::ROUNDING;

/// More would not fit a grid.
const MOST_LINKS: usize = 200_000;

/// A transition, with the time from one start to the next.
pub(super) struct Link {
    pub head: usize,
    pub cost: f64,
    pub time: f64,
}

pub(super) struct Network<'a> {
    pub day: &'a Day<'a>,
    pub gauge: &'a Gauge,
    pub gauge_index: usize,
    /// The links from each coil, and from the depot.
    pub links: Vec<Vec<Link>>,
    pub can_end: Vec<bool>,
    /// The earliest and latest start of each coil.
    pub spans: Vec<(f64, f64)>,
}

impl<'a> Network<'a> {
    /// On the gauge that binds the most coils. None without one, or if coils may be left out.
    pub fn new<const W: usize>(day: &'a Day, order: &Tightened<W>) -> Option<Self> {
        let bound_coils = |gauge: &Gauge| gauge.marks.iter().filter(|mark| mark.is_bound()).count();
        let gauges = day.model.gauges.iter().enumerate();
        let (gauge_index, gauge) = gauges.max_by_key(|gauge| bound_coils(gauge.1))?;
        let usable = order.usable.iter().filter(|&&is_usable| is_usable);
        if bound_coils(gauge) == 0 || day.has_optional_coils() || usable.count() > MOST_LINKS {
            return None;
        }
        let size = day.depot;
        let is_usable = |from: usize, to: usize| {
            from != to
                && order.usable[day.group_of[from] * day.groups.len() + day.group_of[to]]
                && day.arc(from, to).is_finite()
                && !(from < size && to < size && order.before[from].contains(to))
        };
        let links_from = |from: usize| {
            let link = |head: usize| Link {
                head,
                cost: day.arc(from, head) + day.model.run_cost[head],
                time: gauge.marks[from].amount + gauge.setup(from, head),
            };
            (0..size)
                .filter(|&to| is_usable(from, to))
                .map(link)
                .collect()
        };
        let links: Vec<Vec<Link>> = (0..=size).map(links_from).collect();
        let earliest = |coil: usize| {
            gauge.marks[coil]
                .ready
                .max(gauge.marks[coil].earliest)
                .max(0.0)
        };
        let longest = |links: &Vec<Link>| links.iter().map(|link| link.time).fold(0.0, f64::max);
        let horizon =
            (0..size).map(earliest).fold(0.0, f64::max) + links.iter().map(longest).sum::<f64>();
        let span = |coil: usize| {
            let latest = order.latest[gauge_index][coil].min(horizon) * (1.0 + ROUNDING);
            (earliest(coil), latest.max(earliest(coil)))
        };
        Some(Self {
            day,
            gauge,
            gauge_index,
            can_end: (0..size).map(|coil| is_usable(coil, size)).collect(),
            spans: (0..size).map(span).collect(),
            links,
        })
    }

    /// A block of these is the least time between two starts. The boundary coils do not count,
    /// since no walk comes back to them.
    pub fn longest_cell(&self) -> f64 {
        let problem = self.day.problem;
        let inner = (0..self.day.depot).filter(|&coil| problem.start != Some(coil));
        let links = inner
            .flat_map(|coil| &self.links[coil])
            .filter(|link| problem.end != Some(link.head));
        links.map(|link| link.time).fold(f64::INFINITY, f64::min) / BLOCK as f64
    }

    /// Whether finer cells would add nothing.
    pub fn is_whole_in(&self, cell: f64) -> bool {
        let steps = self.links.iter().flatten().map(|link| link.time);
        steps
            .chain(self.spans.iter().map(|span| span.0))
            .all(|time| time % cell == 0.0)
    }

    /// For cells of this length, about how many blocks a grid has, and how many a sweep reads.
    pub fn size(&self, cell: f64) -> (f64, f64) {
        let blocks = |time: f64| time / cell / BLOCK as f64 + 3.0;
        let rows = self.spans.iter().map(|span| blocks(span.1 - span.0));
        let reads = rows
            .clone()
            .zip(&self.links)
            .map(|(blocks, links)| blocks * links.len() as f64);
        let horizon = self.spans.iter().map(|span| span.1).fold(0.0, f64::max);
        (rows.sum::<f64>() + blocks(horizon), reads.sum())
    }
}
