//! A shop that is already running: work in progress, release and due dates, setups, working hours
//! and a price on changes to the previous plan.
//!
//! The tabu search ranks moves by path lengths, which say little once an operation can miss a
//! shift or a start has a price. So these shops are annealed, with every move evaluated exactly.

mod anneal;
mod draft;
mod hours;
mod moves;
mod pool;
mod proof;
mod rebuild;
mod relaxation;
mod rounds;
mod schedule;
mod shop;
mod started;
#[cfg(test)]
mod tests;
mod timetable;

pub use hours::{Hours, Shifts};
pub use rounds::solve;
pub use shop::{Placement, Rules, Setups, Shop};
pub use started::{Cause, Conflict};
