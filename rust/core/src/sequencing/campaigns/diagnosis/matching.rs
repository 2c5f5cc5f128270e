//! Maximum bipartite matchings, and the sets that show why one cannot be larger.

use crate::control::Control;
use crate::sequencing::graph::Set;

const NONE: usize = usize::MAX;
/// One search may cover the whole graph, so the clock is read often, though not for the first few.
const SEARCHES_BETWEEN_CHECKS: usize = 16;

pub(super) struct Matching<'a, const W: usize> {
    /// Each tail's possible heads.
    rows: &'a [Set<W>],
    tail_of: Vec<usize>,
    pub unmatched: Vec<usize>,
}

impl<'a, const W: usize> Matching<'a, W> {
    /// None if `control` stops the work.
    pub fn new(rows: &'a [Set<W>], tails: Set<W>, control: &Control) -> Option<Self> {
        let size = rows.len();
        let (mut tail_of, mut head_of) = (vec![NONE; size], vec![NONE; size]);
        let (mut free, mut unmatched) = (Set::all(size), Vec::new());
        let mut reached_from = vec![NONE; size];
        for (count, root) in listed(tails).into_iter().enumerate() {
            if (count + 1) % SEARCHES_BETWEEN_CHECKS == 0 && control.should_stop() {
                return None;
            }
            let (mut queue, mut seen, mut next) = (vec![root], Set::EMPTY, 0);
            let mut found = None;
            while found.is_none() && next < queue.len() {
                let tail = queue[next];
                next += 1;
                found = (rows[tail] & free).first();
                (rows[tail] - seen).for_each(|head| {
                    reached_from[head] = tail;
                    queue.push(tail_of[head]);
                });
                seen |= rows[tail];
            }
            let Some(mut head) = found else {
                unmatched.push(root);
                continue;
            };
            free.remove(head);
            while head != NONE {
                let tail = reached_from[head];
                tail_of[head] = tail;
                head = std::mem::replace(&mut head_of[tail], head);
            }
        }
        Some(Self {
            rows,
            tail_of,
            unmatched,
        })
    }

    /// The tails that compete with these unmatched ones, and all of their heads. The heads are
    /// fewer by the number of `roots`.
    pub fn rivals(&self, roots: &[usize]) -> (Set<W>, Set<W>) {
        let (mut tails, mut heads) = (Set::EMPTY, Set::EMPTY);
        let mut pending = roots.to_vec();
        while let Some(tail) = pending.pop() {
            tails.insert(tail);
            (self.rows[tail] - heads).for_each(|head| pending.push(self.tail_of[head]));
            heads |= self.rows[tail];
        }
        (tails, heads)
    }
}

pub(super) fn listed<const W: usize>(set: Set<W>) -> Vec<usize> {
    let mut coils = Vec::new();
    set.for_each(|coil| coils.push(coil));
    coils
}
