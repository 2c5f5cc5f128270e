//! Scheduling algorithms for a steelworks. Nothing here knows Python, reads a file or prints.

pub mod casting;
pub mod control;
pub mod goals;
pub mod jobshop;
pub mod lp;
pub mod profile;
pub mod random;
pub mod sequencing;
pub mod torpedo;
