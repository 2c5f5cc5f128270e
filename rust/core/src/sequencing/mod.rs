//! Ordering the coils of a galvanizing line: an asymmetric Hamiltonian path with forbidden arcs.

pub mod campaigns;
pub mod graph;
mod outcome;
mod problem;
pub mod published;

pub use outcome::{HistoryEntry, Outcome};
pub use problem::{Problem, Score};
