//! A tour with one arc taken out, rearranged on paper. A chain of moves is tried on a few pieces of
//! the tour, whatever its length, and touches the tour only once it gains.

use super::tour::Tour;

/// The longest chain adds two pieces at each step.
pub(super) const MAX_PIECES: usize = 2 * super::descent::LONGEST_CHAIN + 1;

/// A stretch of the tour, between positions below twice its length. It is run backwards if `first`
/// is the higher.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub first: usize,
    pub last: usize,
    /// What reversing the path from this piece's last node on adds.
    skew_after: f64,
}

impl Piece {
    pub fn new(first: usize, last: usize) -> Self {
        Self {
            first,
            last,
            skew_after: 0.0,
        }
    }

    pub fn is_reversed(&self) -> bool {
        self.first > self.last
    }

    pub fn reversed(self) -> Self {
        Self::new(self.last, self.first)
    }

    pub fn len(&self) -> usize {
        self.first.abs_diff(self.last) + 1
    }
}

/// Where a node stands in the path.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    piece: usize,
    position: usize,
}

/// An arc of the tour that lies inside a piece. Arcs between pieces were added by the chain, which
/// does not remove them again.
#[derive(Clone, Copy, Default)]
pub(super) struct Gap {
    pub from: Place,
    pub to: Place,
}

/// How the path goes on after its front has been cut off.
#[derive(Clone, Copy)]
pub(super) enum Move {
    /// The rest is reversed: a 2-opt move.
    Flip(Gap),
    /// The rest is cut again and its halves change places. Or-opt is a case of it.
    Swap(Gap, Gap),
    /// The rest is cut again and each half is reversed.
    FlipBoth(Gap, Gap),
}

#[derive(Clone)]
pub(super) struct Path {
    pieces: [Piece; MAX_PIECES],
    count: usize,
}

impl Path {
    /// The tour from `head` round to the node before it.
    pub fn new(tour: &Tour, head: usize) -> Self {
        let mut pieces = [Piece::default(); MAX_PIECES];
        pieces[0] = Piece::new(tour.position(head), tour.position(head) + tour.len() - 1);
        Self { pieces, count: 1 }
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces[..self.count]
    }

    pub fn tail(&self, tour: &Tour) -> usize {
        tour.at(self.pieces[self.count - 1].last).node as usize
    }

    #[inline]
    pub fn place_of(&self, tour: &Tour, node: usize) -> Place {
        let origin = self.pieces[0].first;
        let position = origin + tour.wrap(tour.position(node) + tour.len() - origin);
        let mut piece = 0;
        for (at, &Piece { first, last, .. }) in self.pieces().iter().enumerate() {
            let is_inside = (first.min(last) <= position) & (position <= first.max(last));
            piece += at * usize::from(is_inside);
        }
        Place { piece, position }
    }

    #[inline]
    pub fn precedes(&self, a: Place, b: Place) -> bool {
        let rank = |place: Place| {
            place.piece << 32 | place.position.abs_diff(self.pieces[place.piece].first)
        };
        rank(a) < rank(b)
    }

    #[inline]
    pub fn gap_before(&self, to: Place) -> Option<Gap> {
        let from = step(to, self.pieces[to.piece].first)?;
        Some(Gap { from, to })
    }

    #[inline]
    pub fn gap_after(&self, from: Place) -> Option<Gap> {
        let to = step(from, self.pieces[from.piece].last)?;
        Some(Gap { from, to })
    }

    /// What reversing the path from this place on adds.
    #[inline]
    pub fn skew_from(&self, tour: &Tour, place: Place) -> f64 {
        let piece = &self.pieces[place.piece];
        tour.skew(place.position, piece.last) + piece.skew_after
    }

    pub fn after(&self, tour: &Tour, step: Move) -> Self {
        let (Move::Flip(cut) | Move::Swap(cut, _) | Move::FlipBoth(cut, _)) = step;
        let end = Place {
            piece: self.count - 1,
            position: self.pieces[self.count - 1].last,
        };
        let mut path = self.clone();
        path.count = cut.from.piece + 1;
        path.pieces[cut.from.piece].last = cut.from.position;
        match step {
            Move::Flip(_) => path.append(self, cut.to, end, true),
            Move::Swap(_, second) => {
                path.append(self, second.to, end, false);
                path.append(self, cut.to, second.from, false);
            }
            Move::FlipBoth(_, second) => {
                path.append(self, cut.to, second.from, true);
                path.append(self, second.to, end, true);
            }
        }
        if !tour.model.is_symmetric {
            path.sum_skew(tour);
        }
        path
    }

    fn append(&mut self, source: &Self, from: Place, to: Place, is_reversed: bool) {
        let count = to.piece + 1 - from.piece;
        let added = &mut self.pieces[self.count..][..count];
        added.copy_from_slice(&source.pieces[from.piece..=to.piece]);
        (added[0].first, added[count - 1].last) = (from.position, to.position);
        if is_reversed {
            added.reverse();
            added.iter_mut().for_each(|piece| *piece = piece.reversed());
        }
        self.count += count;
    }

    fn sum_skew(&mut self, tour: &Tour) {
        self.pieces[self.count - 1].skew_after = 0.0;
        for at in (1..self.count).rev() {
            let (earlier, piece) = (self.pieces[at - 1], self.pieces[at]);
            let [from, to] = [earlier.last, piece.first].map(|at| tour.at(at).node as usize);
            let joint = tour.model.weight(to, from) - tour.model.weight(from, to);
            let own = tour.skew(piece.first, piece.last);
            self.pieces[at - 1].skew_after = joint + own + piece.skew_after;
        }
    }
}

/// The next place on the way to position `end`.
#[inline]
fn step(place: Place, end: usize) -> Option<Place> {
    let position =
        place.position + usize::from(place.position < end) - usize::from(place.position > end);
    (place.position != end).then_some(Place { position, ..place })
}

impl Place {
    #[inline]
    pub fn node(self, tour: &Tour) -> usize {
        tour.at(self.position).node as usize
    }
}

impl Gap {
    /// The weights of the arc as the path runs it, and of its reverse.
    #[inline]
    pub fn weights(&self, tour: &Tour) -> (f64, f64) {
        let stop = tour.at(self.from.position.min(self.to.position));
        match self.from.position < self.to.position {
            true => (stop.forward, stop.backward),
            false => (stop.backward, stop.forward),
        }
    }
}
