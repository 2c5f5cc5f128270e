//! One campaign of a chain: the ways into and out of it, and its solves.

use std::collections::BTreeMap;

use super::Campaign;
use super::value::{Unit, Value};
use crate::control::Control;
use crate::sequencing::Problem;
use crate::sequencing::twins;

/// An entry and an exit, by number.
pub(super) type Pair = (usize, usize);

/// The way in which a chain is worked through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Puts two things that are met in this order into running order, or back.
    pub fn arrange<T>(self, first: T, second: T) -> (T, T) {
        match self {
            Self::Forward => (first, second),
            Self::Backward => (second, first),
        }
    }
}

/// The ways to open, or to close, a campaign. The coils of one port are alike to the rest of the
/// chain: they are twins, or nothing lies on that side.
pub(super) struct Ports {
    /// Positions in the campaign's list of coils.
    pub members: Vec<Vec<usize>>,
    pub port_of: Vec<Option<usize>>,
    pub pinned: Option<usize>,
}

impl Ports {
    fn new(members: Vec<Vec<usize>>, size: usize, pinned: Option<usize>) -> Self {
        let mut port_of = vec![None; size];
        for (port, positions) in members.iter().enumerate() {
            positions.iter().for_each(|&at| port_of[at] = Some(port));
        }
        Self {
            members,
            port_of,
            pinned,
        }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }
}

/// What a solve is told about one side of the campaign.
#[derive(Clone)]
pub(super) enum Side {
    Free,
    Fixed(usize),
    /// A price for each port, charged as a transition to or from a dummy coil.
    Priced(Vec<f64>),
}

impl Side {
    pub fn priced(prices: Vec<f64>) -> Self {
        match prices.len() {
            1 => Self::Free,
            _ => Self::Priced(prices),
        }
    }

    /// The values as prices, as nearly as transitions can express them, and exactly at `port`.
    pub fn valued(values: &[Value], port: usize) -> Self {
        let least = values.iter().copied().fold(Value::NEVER, Value::least);
        let base = least.cost.min(values[port].cost);
        let price = |value: &Value| match value.violations == least.violations {
            true => value.cost - base,
            false => f64::INFINITY,
        };
        Self::priced(values.iter().map(price).collect())
    }

    /// What a solve charged for the port. None if it did not consider it.
    pub fn price(&self, port: usize) -> Option<Value> {
        match self {
            Self::Free => Some(Value::ZERO),
            Self::Fixed(fixed) => (port == *fixed).then_some(Value::ZERO),
            Self::Priced(prices) => Some(Value::of_transition(prices[port])),
        }
    }
}

#[derive(Clone)]
pub(super) struct Query {
    pub entry: Side,
    pub exit: Side,
    /// A bound that is good enough: the solve may stop once it has proved it.
    pub cutoff: Option<Value>,
    /// The most search nodes.
    pub nodes: Option<u64>,
}

impl Query {
    pub fn new(entry: Side, exit: Side) -> Self {
        Self {
            entry,
            exit,
            cutoff: None,
            nodes: None,
        }
    }

    pub fn price(&self, (entry, exit): Pair) -> Option<Value> {
        Some(self.entry.price(entry)? + self.exit.price(exit)?)
    }
}

/// An order of the campaign's coils, as positions in its list.
pub(super) struct Path {
    pub order: Vec<usize>,
    pub value: Value,
}

pub(super) struct Answer {
    pub order: Vec<usize>,
    /// No order, together with the prices of its ports, is below this.
    pub bound: Value,
    /// False if time ran out.
    pub complete: bool,
}

pub(super) struct Stage<'a> {
    pub problem: &'a Problem<'a>,
    pub unit: Unit,
    pub coils: &'a [usize],
    pub entries: Ports,
    pub exits: Ports,
    /// The best order found for each pair.
    pub known: BTreeMap<Pair, Path>,
}

impl<'a> Stage<'a> {
    /// `before` and `after` are the neighbouring campaigns' coils. None if `control` stops the work.
    pub fn new(
        problem: &'a Problem<'a>,
        unit: Unit,
        campaign: &'a Campaign,
        (before, after): (&[usize], &[usize]),
        control: &Control,
    ) -> Option<Self> {
        let coils = &campaign.coils[..];
        let mut position_of = vec![0; problem.size()];
        (coils.iter().enumerate()).for_each(|(position, &coil)| position_of[coil] = position);
        let positions = |coils: &Vec<usize>| coils.iter().map(|&coil| position_of[coil]).collect();
        let inner: Vec<usize> = campaign.inner_coils().collect();
        let is_open =
            |pin: Option<usize>, neighbour: &[usize]| pin.is_none() && !neighbour.is_empty();
        let mut classes = Vec::new();
        if is_open(campaign.first, before) || is_open(campaign.last, after) {
            let around = ([before, coils].concat(), [coils, after].concat());
            let around = (around.0.iter().copied(), around.1.iter().copied());
            classes = twins::classes_among(problem, inner.iter().copied(), around, control)?;
        }
        let ports = |pin: Option<usize>, neighbour: &[usize]| {
            let members = match pin {
                _ if coils.len() == 1 => vec![vec![0]],
                Some(coil) => vec![vec![position_of[coil]]],
                None if neighbour.is_empty() => vec![positions(&inner)],
                None => classes.iter().map(positions).collect(),
            };
            Ports::new(members, coils.len(), pin.map(|coil| position_of[coil]))
        };
        let mut stage = Self {
            problem,
            unit,
            coils,
            entries: ports(campaign.first, before),
            exits: ports(campaign.last, after),
            known: BTreeMap::new(),
        };
        stage.record(positions(&campaign.as_listed()));
        Some(stage)
    }

    /// The transition from an exit of this campaign to an entry of the next.
    pub fn link(&self, exit: usize, next: &Self, entry: usize) -> f64 {
        let from = self.coils[self.exits.members[exit][0]];
        let to = next.coils[next.entries.members[entry][0]];
        self.unit.count(self.problem.cost(from, to))
    }

    /// False where one coil would have to be both first and last.
    pub fn is_possible(&self, (entry, exit): Pair) -> bool {
        let entering = &self.entries.members[entry];
        self.coils.len() == 1 || entering.len() > 1 || *entering != self.exits.members[exit]
    }

    /// Keeps the order if it is the best for its pair, and returns the pair.
    pub fn record(&mut self, order: Vec<usize>) -> Pair {
        let ports = self.entries.port_of[order[0]].zip(self.exits.port_of[order[order.len() - 1]]);
        let pair = ports.expect("an order keeps the pins");
        let value = order.windows(2).fold(Value::ZERO, |sum, step| {
            let cost = self.problem.cost(self.coils[step[0]], self.coils[step[1]]);
            sum + Value::of_transition(self.unit.count(cost))
        });
        if self.known.get(&pair).is_none_or(|path| value < path.value) {
            self.known.insert(pair, Path { order, value });
        }
        pair
    }

    /// The known order that answers `query` best.
    pub fn best_known(&self, query: &Query) -> Option<(Pair, &Path)> {
        let priced = (self.known.iter())
            .filter_map(|(&pair, path)| Some((query.price(pair)? + path.value, pair, path)));
        let best = priced.reduce(|best, next| if next.0 < best.0 { next } else { best });
        best.map(|(_, pair, path)| (pair, path))
    }
}
