//! A unit triangular factor, as the list of operations that solves with it.
//!
//! The factors of a basis have few entries in most lines. Testing such a line for a zero costs more
//! in mispredicted branches than it saves, so only long lines are tested.

const LONG_LINE: usize = 12;

/// Right-hand sides that are solved side by side.
pub(super) type Lanes<const N: usize> = [f64; N];

/// Subtracts `factor` times the value at `from` from the value at `to`.
#[derive(Clone, Copy, Default)]
pub(super) struct Operation {
    pub from: u32,
    pub to: u32,
    pub factor: f64,
}

#[derive(Clone, Default)]
pub(super) struct Triangle {
    /// Those with the same `from` stand together.
    pub operations: Vec<Operation>,
    /// Where the long lines begin and end.
    long_lines: Vec<(u32, u32)>,
}

impl Triangle {
    /// Becomes the transpose of `source`, whose lines follow the order of `pivots`.
    pub fn transpose_of(&mut self, source: &Self, pivots: &[u32], cursor: &mut Vec<u32>) {
        super::refill(cursor, pivots.len(), 0);
        for operation in &source.operations {
            cursor[operation.to as usize] += 1;
        }
        let mut end = 0;
        for &pivot in pivots.iter().rev() {
            end += std::mem::replace(&mut cursor[pivot as usize], end);
        }
        self.operations.resize(end as usize, Operation::default());
        for &Operation { from, to, factor } in &source.operations {
            let slot = &mut cursor[to as usize];
            self.operations[*slot as usize] = Operation {
                from: to,
                to: from,
                factor,
            };
            *slot += 1;
        }
    }

    /// To be called once the operations are complete.
    pub fn find_long_lines(&mut self) {
        self.long_lines.clear();
        let mut begin = 0;
        while let Some(probe) = self.operations.get(begin + LONG_LINE - 1) {
            if probe.from == self.operations[begin].from {
                let len = self.operations[begin..]
                    .iter()
                    .take_while(|next| next.from == probe.from)
                    .count();
                self.long_lines.push((begin as u32, (begin + len) as u32));
                begin += len;
            } else {
                begin += 1;
            }
        }
    }

    pub fn solve<const N: usize>(&self, vector: &mut [Lanes<N>]) {
        let mut done = 0;
        for &(begin, end) in &self.long_lines {
            apply(&self.operations[done..begin as usize], vector);
            let line = &self.operations[begin as usize..end as usize];
            let value = vector[line[0].from as usize];
            if !is_negligible(value) {
                for operation in line {
                    subtract(&mut vector[operation.to as usize], operation.factor, value);
                }
            }
            done = end as usize;
        }
        apply(&self.operations[done..], vector);
    }
}

#[inline]
fn apply<const N: usize>(operations: &[Operation], vector: &mut [Lanes<N>]) {
    for operation in operations {
        let value = vector[operation.from as usize];
        subtract(&mut vector[operation.to as usize], operation.factor, value);
    }
}

#[inline]
pub(super) fn subtract<const N: usize>(target: &mut Lanes<N>, factor: f64, value: Lanes<N>) {
    *target = std::array::from_fn(|lane| target[lane] - factor * value[lane]);
}

#[inline]
pub(super) fn is_negligible<const N: usize>(value: Lanes<N>) -> bool {
    value.iter().map(|lane| lane.abs()).sum::<f64>() <= super::NEGLIGIBLE
}
