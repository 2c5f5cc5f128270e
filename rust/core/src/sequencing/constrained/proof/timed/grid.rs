//! The cheapest walks through a day's coils that keep their dates, if a coil may run any number of
//! times and earns a reward for each. Time is cut into cells, of which eight are worked at once.

use multiversion::multiversion;

use super::network::{Link, Network};
use crate::sequencing::constrained::precision::ROUNDING;

/// No step is shorter than a block, so its cells depend only on later blocks.
pub(super) const BLOCK: usize = 8;
/// Larger prices are cut to this, so that no sum overflows.
const HIGHEST_PRICE: f64 = 1e30;

/// A link in cells.
#[derive(Clone, Copy)]
struct Hop {
    /// The last cell from which it arrives in time.
    last_cell: i32,
    /// From a cell to the head's place in the table, which is at least `first_place`.
    offset: i32,
    first_place: i32,
    price: f32,
    head: u32,
    cells: i32,
    cost: f64,
}

/// A coil's cells. In the table, a block before them stands for waiting and one after for lateness.
struct Row {
    first_cell: usize,
    last_cell: usize,
    /// From a cell to its place in the table.
    offset: isize,
    hops: Vec<Hop>,
    /// A walk may end here from this cell on.
    ending_cell: i32,
}

impl Row {
    #[inline]
    fn ending(&self, cell: i32) -> f32 {
        if cell >= self.ending_cell {
            0.0
        } else {
            f32::INFINITY
        }
    }

    #[inline]
    fn place(&self, cell: usize) -> usize {
        cell.wrapping_add_signed(self.offset)
    }
}

pub(super) struct TimeGrid {
    cell: f64,
    /// One for each coil, and one for the depot.
    rows: Vec<Row>,
    /// The blocks with their coils, in the order of a sweep.
    agenda: Vec<(u32, u32)>,
    /// The lateness of a coil that starts in a cell; infinite past its deadline.
    charges: Vec<f32>,
    /// The cheapest walk from a coil that starts in a cell, with its charge but not its reward.
    table: Vec<f32>,
}

impl TimeGrid {
    /// A step's cells are rounded down after `leeway` is added. At 0, and with cells whose length is
    /// a power of two, every feasible sequence is a walk.
    pub fn new(network: &Network, cell: f64, leeway: f64) -> Self {
        let (day, gauge) = (network.day, network.gauge);
        let (mut rows, mut charges, mut agenda) = (Vec::new(), Vec::new(), Vec::new());
        for (coil, span) in network.spans.iter().chain([&(0.0, 0.0)]).enumerate() {
            let (first_cell, last_cell) =
                ((span.0 / cell) as usize, (span.1 / cell + leeway) as usize);
            let blocks = first_cell / BLOCK..last_cell / BLOCK + 1;
            let offset = (charges.len() + BLOCK) as isize - (blocks.start * BLOCK) as isize;
            let charge = |at: usize| match at <= last_cell {
                true => rounded_down(
                    gauge.lateness(&gauge.marks[coil], at as f64 * cell * (1.0 - ROUNDING)),
                ),
                false => f32::INFINITY,
            };
            charges.extend([0.0; BLOCK]);
            charges.extend((blocks.start * BLOCK..(blocks.end + 1) * BLOCK).map(charge));
            agenda.extend(blocks.map(|block| (block as u32, coil as u32)));
            rows.push(Row {
                first_cell,
                last_cell,
                offset,
                hops: Vec::new(),
                ending_cell: i32::MAX,
            });
        }
        // The boundary coils' steps may stay within a block.
        let turn = |coil: usize| {
            let is = |pin: Option<usize>| i32::from(pin == Some(coil));
            is(day.problem.start) - is(day.problem.end) + 2 * i32::from(coil == day.depot)
        };
        agenda.sort_by_key(|&(block, coil)| (std::cmp::Reverse(block), turn(coil as usize)));
        let mut grid = Self {
            cell,
            rows,
            agenda,
            table: vec![f32::INFINITY; charges.len()],
            charges,
        };
        grid.add_hops(network, leeway);
        grid
    }

    fn add_hops(&mut self, network: &Network, leeway: f64) {
        let (rows, cell) = (&mut self.rows, self.cell);
        for (tail, links) in network.links.iter().enumerate() {
            let hop = |link: &Link| {
                let (head, cells) = (&rows[link.head], (link.time / cell + leeway) as i32);
                let last_cell = head.last_cell as i32 - cells;
                (last_cell >= rows[tail].first_cell as i32).then(|| Hop {
                    last_cell,
                    offset: head.offset as i32 + cells,
                    first_place: (head.place(head.first_cell / BLOCK * BLOCK) - BLOCK) as i32,
                    price: 0.0,
                    head: link.head as u32,
                    cells,
                    cost: link.cost,
                })
            };
            let mut hops: Vec<Hop> = links.iter().filter_map(hop).collect();
            hops.sort_by_key(|hop| -hop.last_cell);
            rows[tail].hops = hops;
        }
        // The last coil starts after a step from each of the others, but for rounding.
        let shortest = |row: &Row| row.hops.iter().map(|hop| hop.cells).min().unwrap_or(0);
        let all_steps: i64 = rows.iter().map(|row| i64::from(shortest(row))).sum();
        for (row, _) in rows.iter_mut().zip(&network.can_end).filter(|row| *row.1) {
            row.ending_cell =
                i32::try_from(all_steps - i64::from(shortest(row)) - 1).unwrap_or(i32::MAX);
        }
    }

    /// Finds the cheapest walks for these rewards, and returns the price of the cheapest of all.
    pub fn sweep(&mut self, rewards: &[f64]) -> f64 {
        for hop in self.rows.iter_mut().flat_map(|row| &mut row.hops) {
            hop.price = rounded_down(hop.cost - rewards[hop.head as usize]);
        }
        sweep(&self.rows, &self.agenda, &self.charges, &mut self.table);
        self.onward(self.rows.len() - 1, 0.0)
    }

    /// The cheapest walk from a coil that starts at this reading or later.
    #[inline]
    pub fn onward(&self, coil: usize, start: f64) -> f64 {
        let row = &self.rows[coil];
        let cell = ((start / self.cell) as usize).clamp(row.first_cell, row.last_cell + 1);
        self.table[row.place(cell)].into()
    }

    /// Calls `visit` with each coil of the cheapest walk.
    pub fn walk(&self, mut visit: impl FnMut(usize)) {
        let (mut row, mut cell) = (&self.rows[self.rows.len() - 1], 0);
        loop {
            let (mut least, mut best) = (row.ending(cell), None);
            for hop in row.hops.iter().take_while(|hop| hop.last_cell >= cell) {
                let price =
                    hop.price + self.table[(cell + hop.offset).max(hop.first_place) as usize];
                if price < least {
                    (least, best) = (price, Some(hop));
                }
            }
            let Some(hop) = best else { return };
            visit(hop.head as usize);
            row = &self.rows[hop.head as usize];
            cell = (cell + hop.cells).max(row.first_cell as i32);
        }
    }

    /// The most that single precision has added to the price of a sequence.
    pub fn error(&self) -> f64 {
        let largest = |values: &[f32]| {
            let sizes = values
                .iter()
                .map(|value| value.abs())
                .filter(|size| size.is_finite());
            f64::from(sizes.fold(0.0, f32::max))
        };
        let each = (2.0 * largest(&self.table) + largest(&self.charges)) * f64::from(f32::EPSILON);
        each * self.rows.len() as f64
    }
}

#[inline]
fn rounded_down(price: f64) -> f32 {
    let near = price.min(HIGHEST_PRICE) as f32;
    near - near.abs() * f32::EPSILON - f32::MIN_POSITIVE * f32::from(price != 0.0)
}

#[multiversion(targets("x86_64+avx2"))]
fn sweep(rows: &[Row], agenda: &[(u32, u32)], charges: &[f32], table: &mut [f32]) {
    for &(block, coil) in agenda {
        let (row, cell) = (&rows[coil as usize], block as usize * BLOCK);
        let mut least: [f32; BLOCK] = std::array::from_fn(|lane| row.ending((cell + lane) as i32));
        for hop in row
            .hops
            .iter()
            .take_while(|hop| hop.last_cell >= cell as i32)
        {
            let place = (cell as i32 + hop.offset).max(hop.first_place) as usize;
            let onward = &table[place..place + BLOCK];
            for lane in 0..BLOCK {
                let price = onward[lane] + hop.price;
                least[lane] = if least[lane] < price {
                    least[lane]
                } else {
                    price
                };
            }
        }
        let place = row.place(cell);
        let charges = &charges[place..place + BLOCK];
        least = std::array::from_fn(|lane| least[lane] + charges[lane]);
        table[place..place + BLOCK].copy_from_slice(&least);
        // An earlier arrival waits for the first cell.
        if cell <= row.first_cell {
            let first = row.place(row.first_cell);
            let waiting = table[first];
            table[place - BLOCK..first].fill(waiting);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_price_never_rises_in_single_precision() {
        for size in [0.0, 1e-300, 1e-42, 0.1, 16_777_219.0, 1e25] {
            for price in [size, -size, size * 1e200] {
                assert!(f64::from(super::rounded_down(price)) <= price, "{price}");
            }
        }
    }
}
