//! Ordering the coils of a galvanizing line: an asymmetric Hamiltonian path with forbidden arcs.

pub mod campaigns;
pub mod constrained;
pub mod exact;
pub mod graph;
mod incumbent;
pub mod local;
mod model;
mod opening;
mod outcome;
pub mod portfolio;
mod problem;
pub mod published;
mod twins;

pub use outcome::{HistoryEntry, Outcome};
pub use problem::{Problem, Score, copy_normalised, normalise_costs};
