//! Flexible job shops: each job is a chain of operations, and each operation has a choice of machines.

mod blend;
mod bound;
mod construct;
mod exact;
pub mod firefly;
mod plan;
pub mod population;
mod problem;
pub mod running;
mod tabu;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use plan::Outcome;
pub use problem::{Criterion, Mode, Objective, Problem, Time};
