//! The sequence under search, and a move as the pieces of it that are put together anew.

use std::ops::Range;

/// Positions `start..end` of a route. Beyond the closing depot, it is one skipped coil.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Piece {
    pub start: usize,
    pub end: usize,
    pub is_reversed: bool,
}

impl Piece {
    #[inline]
    pub fn new(span: Range<usize>) -> Self {
        Self {
            start: span.start,
            end: span.end,
            is_reversed: false,
        }
    }

    #[inline]
    pub fn reversed(span: Range<usize>) -> Self {
        Self {
            is_reversed: span.len() > 1,
            ..Self::new(span)
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// The position of the coil that comes `step` places into the piece.
    #[inline]
    pub fn at(&self, step: usize) -> usize {
        match self.is_reversed {
            true => self.end - 1 - step,
            false => self.start + step,
        }
    }

    #[inline]
    pub fn first(&self) -> usize {
        self.at(0)
    }

    #[inline]
    pub fn last(&self) -> usize {
        self.at(self.len() - 1)
    }

    #[inline]
    pub fn positions(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.len()).map(move |step| self.at(step))
    }
}

pub(super) const MOST_PIECES: usize = 4;

/// Replaces positions `from..to` by the pieces. Those of them in no piece are `dropped`.
/// The pieces that run today come in the opposite of today's order.
#[derive(Clone, Debug, Default)]
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
    pub dropped: Range<usize>,
    pieces: [Piece; MOST_PIECES],
    count: usize,
}

impl Move {
    /// Starts afresh, with the pieces that are not empty.
    #[inline]
    pub fn set<const N: usize>(&mut self, span: Range<usize>, pieces: [Piece; N]) {
        (self.from, self.to, self.dropped, self.count) = (span.start, span.end, 0..0, 0);
        for piece in &pieces {
            self.push(*piece);
        }
    }

    #[inline]
    pub fn push(&mut self, piece: Piece) {
        self.pieces[self.count] = piece;
        self.count += usize::from(piece.start < piece.end);
    }

    #[inline]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces[..self.count]
    }
}

pub(super) struct Route {
    /// The depot, the coils that run, the depot again, and the skipped coils.
    pub order: Vec<usize>,
    /// The inverse of `order`. The depot has its closing position.
    pub position: Vec<usize>,
    /// The position of the closing depot.
    pub end: usize,
    scratch: Vec<usize>,
}

impl Route {
    pub fn new(depot: usize, sequence: &[usize]) -> Self {
        let mut runs = vec![false; depot];
        sequence.iter().for_each(|&coil| runs[coil] = true);
        let mut order = [&[depot], sequence, &[depot]].concat();
        order.extend((0..depot).filter(|&coil| !runs[coil]));
        let mut route = Self {
            order,
            position: vec![0; depot + 1],
            end: sequence.len() + 1,
            scratch: Vec::new(),
        };
        route.locate(1..depot + 2);
        route
    }

    pub fn sequence(&self) -> &[usize] {
        &self.order[1..self.end]
    }

    /// Whether the piece runs today, and in the same direction.
    #[inline]
    pub fn keeps(&self, piece: &Piece) -> bool {
        !piece.is_reversed && !self.adds(piece)
    }

    /// Whether the piece is a coil that is skipped today.
    #[inline]
    pub fn adds(&self, piece: &Piece) -> bool {
        piece.start > self.end
    }

    /// Makes the move, and returns the positions whose coils have changed.
    pub fn apply(&mut self, change: &Move) -> Range<usize> {
        let Self { order, scratch, .. } = self;
        scratch.clear();
        for piece in change.pieces() {
            scratch.extend(piece.positions().map(|at| order[at]));
        }
        let added = |at: usize| change.pieces().iter().any(|piece| piece.start == at);
        let mut changed = change.from..change.to;
        if scratch.len() != changed.len() || !change.dropped.is_empty() {
            scratch.extend(&order[change.to..=self.end]);
            let new_end = change.from + scratch.len() - 1;
            let skipped = (self.end + 1..order.len()).filter(|&at| !added(at));
            scratch.extend(skipped.chain(change.dropped.clone()).map(|at| order[at]));
            order[change.from..].copy_from_slice(scratch);
            if std::mem::replace(&mut self.end, new_end) != new_end {
                changed.end = new_end + 1;
            }
            self.locate(change.from..self.order.len());
        } else {
            order[changed.clone()].copy_from_slice(scratch);
            self.locate(changed.clone());
        }
        changed
    }

    /// Goes back to an earlier order, and returns the positions whose coils have changed.
    pub fn restore(&mut self, order: &[usize], end: usize) -> Range<usize> {
        let differs = |&at: &usize| self.order[at] != order[at];
        let from = (1..order.len()).find(differs).unwrap_or(end);
        let to = (from..order.len()).rfind(differs).map_or(from, |at| at + 1);
        self.order[from..to].copy_from_slice(&order[from..to]);
        self.locate(from..to);
        self.end = end;
        from.min(end)..to.min(end + 1).max(from.min(end))
    }

    fn locate(&mut self, span: Range<usize>) {
        for at in span {
            self.position[self.order[at]] = at;
        }
    }
}
