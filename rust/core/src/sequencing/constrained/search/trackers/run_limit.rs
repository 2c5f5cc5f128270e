//! A piece is summed up by its leading run, its trailing run and the penalties between them, so a
//! move is priced in constant time.

use std::ops::Range;

use super::{Aim, Move, Route, Ruler, Tally, Tracker};
use crate::sequencing::constrained::model::RunLimit;

/// The state of the route up to and including one position.
#[derive(Clone, Copy, Default, PartialEq)]
struct Prefix {
    /// The last position that is no member.
    last_break: usize,
    /// The amount since then.
    open: f64,
    /// Of the runs before that.
    penalty: f64,
    breaches: usize,
}

pub(super) struct Runs<'a> {
    limit: &'a RunLimit,
    ruler: Ruler,
    prefixes: Vec<Prefix>,
    /// The first position from each on that is no member.
    next_break: Vec<usize>,
}

impl<'a> Runs<'a> {
    pub fn new(limit: &'a RunLimit, aim: Aim) -> Self {
        let positions = limit.members.len() + 2;
        let amounts = limit.amounts.iter().zip(&limit.members);
        Self {
            limit,
            ruler: Ruler::new(amounts.filter(|pair| *pair.1).map(|pair| *pair.0), aim),
            prefixes: vec![Prefix::default(); positions],
            next_break: vec![0; positions],
        }
    }

    #[inline]
    fn amount_of(&self, coil: usize) -> Option<f64> {
        let is_member = self.limit.members.get(coil) == Some(&true);
        is_member.then(|| self.limit.amounts[coil])
    }

    #[inline]
    fn penalty(&self, run: Option<f64>) -> f64 {
        run.map_or(0.0, |amount| {
            self.ruler.penalty(self.limit.bounds.excess(amount))
        })
    }

    /// The run that is open at a position.
    #[inline]
    fn open_at(&self, at: usize) -> Option<f64> {
        (self.prefixes[at].last_break < at).then_some(self.prefixes[at].open)
    }

    /// The amount of a span of members.
    #[inline]
    fn amount_in(&self, span: Range<usize>) -> Option<f64> {
        let amount = || self.prefixes[span.end - 1].open - self.prefixes[span.start - 1].open;
        (!span.is_empty()).then(amount)
    }
}

#[inline]
fn joined(first: Option<f64>, second: Option<f64>) -> Option<f64> {
    match (first, second) {
        (Some(first), Some(second)) => Some(first + second),
        _ => first.or(second),
    }
}

impl Tracker for Runs<'_> {
    fn refresh(&mut self, route: &Route, changed: Range<usize>) -> Tally {
        let mut prefix = self.prefixes[changed.start - 1];
        for at in changed.start..=route.end {
            if let Some(amount) = self.amount_of(route.order[at]) {
                prefix.open += amount;
            } else {
                let penalty = self.penalty(self.open_at(at - 1));
                self.next_break[prefix.last_break + 1..=at].fill(at);
                prefix = Prefix {
                    last_break: at,
                    open: 0.0,
                    penalty: prefix.penalty + penalty,
                    breaches: prefix.breaches + usize::from(penalty > 0.0),
                };
                if at >= changed.end && self.prefixes[at] == prefix {
                    break;
                }
            }
            self.prefixes[at] = prefix;
        }
        Tally {
            breaches: self.prefixes[route.end].breaches,
            penalty: self.prefixes[route.end].penalty,
            ..Tally::default()
        }
    }

    fn blame(&self, route: &Route, positions: &mut Vec<usize>) {
        let is_blamed = |&at: &usize| {
            self.next_break[at] > at
                && self.prefixes[self.next_break[at]].breaches > self.prefixes[at].breaches
        };
        positions.extend((1..route.end).filter(is_blamed));
    }

    fn delta(&self, route: &Route, change: &Move, weight: f64, _limit: f64) -> f64 {
        let mut open = self.open_at(change.from - 1);
        let mut penalty = self.prefixes[change.from - 1].penalty;
        for piece in change.pieces() {
            if route.adds(piece) {
                match self.amount_of(route.order[piece.start]) {
                    None => penalty += self.penalty(open.take()),
                    amount => open = joined(open, amount),
                }
                continue;
            }
            let first_break = self.next_break[piece.start];
            let mut head = self.amount_in(piece.start..first_break.min(piece.end));
            if first_break >= piece.end {
                open = joined(open, head);
                continue;
            }
            let mut tail = self.open_at(piece.end - 1);
            if piece.is_reversed {
                (head, tail) = (tail, head);
            }
            penalty += self.penalty(joined(open, head))
                + (self.prefixes[piece.end - 1].penalty - self.prefixes[first_break].penalty);
            open = tail;
        }
        let first_break = self.next_break[change.to];
        penalty += self.penalty(joined(open, self.amount_in(change.to..first_break)));
        weight * (penalty - self.prefixes[first_break].penalty)
    }
}
