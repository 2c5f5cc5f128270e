//! Draws random moves, most of them around arcs that are allowed and cheap.
//!
//! A cut at position p separates the coils at p - 1 and p.

use super::neighbours::Neighbours;
use super::route::{MOST_PIECES, Move, Piece, Route};
use crate::random::Rng;
use crate::sequencing::constrained::day::Day;

/// The most coils between a new coil and its neighbour that are dropped to join the two.
const MOST_BYPASSED: usize = 4;
/// A look at two transitions is cheap, so this many places are tried for an allowed one.
const PLACES_TRIED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Three or four cuts that follow a chain of neighbours.
    Chain,
    /// A short stretch goes behind a coil whose neighbour it begins with.
    Relocate,
    /// Two stretches that touch change places.
    Nearby,
    /// A short stretch goes anywhere that its transitions allow.
    Evict,
    /// Any coil whose transitions allow it comes here.
    Fetch,
    /// Three stretches that touch run in the opposite order.
    Bridge,
    /// A coil changes places with a neighbour of the coil before it.
    Swap,
    /// A coil changes places with one of its group.
    SwapTwins,
    /// A stretch runs backwards.
    Reverse,
    /// A stretch is skipped.
    Drop,
    /// Skipped coils come in, perhaps in place of others.
    Insert,
    /// One coil comes in, and one elsewhere is skipped.
    Exchange,
}

impl Kind {
    pub const COUNT: usize = Self::Exchange as usize + 1;

    /// The kinds that can change anything on this day.
    pub fn all(day: &Day) -> Vec<Self> {
        use Kind::*;
        let mut kinds = vec![Chain, Relocate, Nearby, Swap, Reverse, Evict, Fetch];
        if day.groups.len() <= day.depot {
            kinds.push(SwapTwins);
        }
        if day.has_optional_coils() {
            kinds.extend([Drop, Insert, Exchange]);
        }
        kinds
    }
}

pub(super) struct Drawer<'a> {
    day: &'a Day<'a>,
    neighbours: &'a Neighbours,
    route: &'a Route,
    rng: &'a mut Rng,
    /// Whether cuts move to the edges of runs of twins, which seldom pay to be split.
    keeps_twins: bool,
}

impl<'a> Drawer<'a> {
    #[inline]
    pub fn new(
        day: &'a Day,
        neighbours: &'a Neighbours,
        route: &'a Route,
        rng: &'a mut Rng,
    ) -> Self {
        Self {
            keeps_twins: day.has_twins && rng.bool(),
            day,
            neighbours,
            route,
            rng,
        }
    }

    /// Writes a move of this kind into `change`, from the cut `at` or any.
    /// None if the draw gave no move.
    #[inline]
    pub fn draw(&mut self, kind: Kind, at: Option<usize>, change: &mut Move) -> Option<()> {
        let any = at.unwrap_or_else(|| 1 + self.below(self.route.end));
        let cut = self.aligned(any);
        match kind {
            Kind::Chain => self.chain(cut, change),
            Kind::Relocate => self.relocate(cut, change),
            Kind::Nearby => self.nearby(cut, change),
            Kind::Evict => self.evict(any, change),
            Kind::Fetch => self.fetch(any, change),
            Kind::Bridge => {
                let second = self.stretch_end(cut);
                let third = self.stretch_end(second);
                bridge([cut, second, third, self.stretch_end(third)], change)
            }
            Kind::Swap => {
                let other = self.neighbour_of(any - 1);
                swap(self.route, any, other, change)
            }
            Kind::SwapTwins => {
                let twins = &self.day.groups[self.day.group_of[self.route.order[any]]];
                let other = self.route.position[twins[self.below(twins.len())]];
                swap(self.route, any, other, change)
            }
            Kind::Reverse => self.reverse(cut, change),
            Kind::Drop => {
                let span = cut..self.stretch_end(cut);
                change.set(span.clone(), []);
                change.dropped = span;
                (cut < self.route.end).then_some(())
            }
            Kind::Insert => self.insert(cut, change),
            Kind::Exchange => self.exchange(any, change),
        }
    }

    #[inline]
    fn below(&mut self, bound: usize) -> usize {
        (self.rng.u32(..) as usize * bound) >> 32
    }

    /// A length whose logarithm is about uniform, up to 16.
    #[inline]
    fn short_length(&mut self) -> usize {
        let bits = self.rng.u32(..) as usize;
        1 + ((bits & 15) >> (((bits >> 16) * 5) >> 16))
    }

    #[inline]
    fn splits_twins(&self, cut: usize) -> bool {
        let class = |at: usize| self.day.class_of[self.route.order[at]];
        self.keeps_twins && class(cut - 1) == class(cut)
    }

    #[inline]
    fn aligned(&self, mut cut: usize) -> usize {
        while cut < self.route.end && self.splits_twins(cut) {
            cut -= 1;
        }
        cut
    }

    /// Where a short stretch from `start` ends.
    #[inline]
    fn stretch_end(&mut self, start: usize) -> usize {
        let mut end = self.route.end.min(start + self.short_length());
        while self.splits_twins(end) {
            end += 1;
        }
        end
    }

    /// The position of a likely successor of the coil at `at`.
    #[inline]
    fn neighbour_of(&mut self, at: usize) -> usize {
        self.route.position[self
            .neighbours
            .draw(self.day, self.route.order[at], self.rng)]
    }

    /// The cut before a running neighbour of the coil before `cut`.
    #[inline]
    fn next_cut(&mut self, cut: usize) -> Option<usize> {
        let at = self.neighbour_of(cut - 1);
        let next = self.aligned(at);
        (at <= self.route.end && next != cut).then_some(next)
    }

    fn chain(&mut self, first: usize, change: &mut Move) -> Option<()> {
        let second = self.next_cut(first)?;
        let third = self.next_cut(second)?;
        if form_one_tour(first, second, third) {
            rejoin([first, second, third], change);
            return Some(());
        }
        let (low, high) = (first.min(second), first.max(second));
        let inside = low + 1 + self.below(high - low);
        let inside = self.aligned(inside);
        let outside = self.next_cut(inside)?;
        match outside < low {
            true => bridge([outside, low, inside, high], change),
            false => bridge([low, inside, high, outside], change),
        }
    }

    fn relocate(&mut self, cut: usize, change: &mut Move) -> Option<()> {
        let at = self.neighbour_of(cut - 1);
        if at >= self.route.end {
            return None;
        }
        let piece = if self.below(4) == 0 {
            let start = (at + 1).saturating_sub(self.short_length()).max(1);
            Piece::reversed(self.aligned(start)..at + 1)
        } else {
            let start = self.aligned(at);
            Piece::new(start..self.stretch_end(start))
        };
        place(piece, cut, change)
    }

    #[inline]
    fn fits(&self, piece: &Piece, cut: usize) -> bool {
        let is_allowed = |from: usize, to: usize| {
            self.day
                .arc(self.route.order[from], self.route.order[to])
                .is_finite()
        };
        is_allowed(cut - 1, piece.first()) && is_allowed(piece.last(), cut)
    }

    fn evict(&mut self, at: usize, change: &mut Move) -> Option<()> {
        let piece = Piece::new(at..self.stretch_end(at).max(at + 1));
        (at < self.route.end).then_some(())?;
        for _ in 0..PLACES_TRIED {
            let cut = 1 + self.below(self.route.end);
            if self.fits(&piece, cut) {
                return place(piece, cut, change);
            }
        }
        None
    }

    fn fetch(&mut self, cut: usize, change: &mut Move) -> Option<()> {
        for _ in 0..PLACES_TRIED {
            let at = self.route.position[self.below(self.day.depot)];
            if !self.fits(&single(at), cut) {
                continue;
            }
            if at < self.route.end {
                return place(single(at), cut, change);
            }
            change.set(cut..cut, [single(at)]);
            return Some(());
        }
        None
    }

    fn nearby(&mut self, cut: usize, change: &mut Move) -> Option<()> {
        let middle = self.stretch_end(cut);
        let end = self.stretch_end(middle);
        (cut < middle && middle < end).then(|| rejoin([cut, middle, end], change))
    }

    fn reverse(&mut self, cut: usize, change: &mut Move) -> Option<()> {
        let at = self.neighbour_of(cut - 1);
        let span = match at {
            _ if at > self.route.end => return None,
            _ if at == self.route.end => 1..cut,
            _ if at < cut => at + 1..cut,
            _ => cut..at + 1,
        };
        // The turned arcs are priced one by one, so a look at the joints comes first.
        let order = &self.route.order;
        let is_allowed = |from: usize, to: usize| self.day.arc(order[from], order[to]).is_finite();
        (span.len() > 1
            && is_allowed(span.start - 1, span.end - 1)
            && is_allowed(span.start, span.end))
        .then(|| change.set(span.clone(), [Piece::reversed(span)]))
    }

    fn insert(&mut self, cut: usize, change: &mut Move) -> Option<()> {
        change.set(cut..cut, []);
        let mut at = self.neighbour_of(cut - 1);
        let is_new = |change: &Move, at| change.pieces().iter().all(|piece| piece.start != at);
        while at > self.route.end && change.pieces().len() < MOST_PIECES && is_new(change, at) {
            change.push(single(at));
            at = self.neighbour_of(at);
        }
        if at > cut && at <= self.route.end.min(cut + MOST_BYPASSED) {
            (change.to, change.dropped) = (at, cut..at);
        }
        (change.from < change.to || !change.pieces().is_empty()).then_some(())
    }

    fn exchange(&mut self, cut: usize, change: &mut Move) -> Option<()> {
        let (new, old) = (
            self.neighbour_of(cut - 1),
            1 + self.below(self.route.end - 1),
        );
        if new <= self.route.end {
            return None;
        }
        if old < cut {
            change.set(old..cut, [Piece::new(old + 1..cut), single(new)]);
        } else {
            change.set(cut..old + 1, [single(new), Piece::new(cut..old)]);
        }
        change.dropped = old..old + 1;
        Some(())
    }
}

#[inline]
fn single(at: usize) -> Piece {
    Piece::new(at..at + 1)
}

/// Moves a running piece to a cut.
#[inline]
pub(super) fn place(piece: Piece, cut: usize, change: &mut Move) -> Option<()> {
    if cut < piece.start {
        change.set(cut..piece.end, [piece, Piece::new(cut..piece.start)]);
    } else if cut > piece.end {
        change.set(piece.start..cut, [Piece::new(piece.end..cut), piece]);
    } else {
        return None;
    }
    Some(())
}

/// Whether no subtour closes if the coil before each cut goes on to the coil after the next.
#[inline]
pub(super) fn form_one_tour(first: usize, second: usize, third: usize) -> bool {
    second != first && second.wrapping_sub(first) < third.wrapping_sub(first)
}

#[inline]
pub(super) fn rising([a, b, c]: [usize; 3]) -> [usize; 3] {
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    [low, a + b + c - low - high, high]
}

/// Swaps the two stretches between three different cuts.
#[inline]
pub(super) fn rejoin(cuts: [usize; 3], change: &mut Move) {
    let [low, middle, high] = rising(cuts);
    change.set(
        low..high,
        [Piece::new(middle..high), Piece::new(low..middle)],
    );
}

#[inline]
fn bridge([a, b, c, d]: [usize; 4], change: &mut Move) -> Option<()> {
    (a < b && b < c && c < d)
        .then(|| change.set(a..d, [Piece::new(c..d), Piece::new(b..c), Piece::new(a..b)]))
}

/// Swaps the running coil at `at` with another, which may be skipped.
#[inline]
pub(super) fn swap(route: &Route, at: usize, other: usize, change: &mut Move) -> Option<()> {
    let (low, high) = (at.min(other), at.max(other));
    if low == high || at == route.end || other == route.end {
        return None;
    }
    if high > route.end {
        change.set(low..low + 1, [single(high)]);
        change.dropped = low..low + 1;
    } else {
        let between = Piece::new(low + 1..high);
        change.set(low..high + 1, [single(high), between, single(low)]);
    }
    Some(())
}
