//! Steelmaking and continuous casting, in the model of De Moerloose and Maenhout (2022), with
//! the rules of a running plant added: dates, downtime, waiting limits and work under way.
//!
//! Times are whole ticks and weights whole numbers, so costs and proofs are exact.

mod annealing;
mod bound;
mod calendar;
mod construct;
mod decoder;
mod insertion;
mod interlock;
mod mending;
mod network;
mod orders;
mod placing;
mod problem;
mod prover;
mod reinsertion;
mod rerouting;
mod router;
mod routes;
mod schedule;
mod search;
mod sweep;
mod timetable;
mod timing;
mod two_stage;
mod worker;

pub use calendar::Calendar;
pub use orders::{Cast, Order, Target};
pub use problem::{Problem, Weights};
pub use routes::{Machine, Plant, Step};
pub use schedule::{Operation, Outcome, Schedule};
pub use search::anneal;
pub use timing::repair;
pub use two_stage::{SequenceOperator, TwoStageParams, two_stage};

/// A moment or a duration, in ticks.
pub type Time = i64;
/// A value of the objective: ticks times weights.
pub type Cost = i128;

/// Later than any schedule ends, yet safe to add to and to negate.
const FOREVER: Time = Time::MAX / 4;
/// More than any schedule costs.
const ANY_COST: Cost = Cost::MAX / 4;
