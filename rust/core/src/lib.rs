//! Scheduling algorithms for a steelworks. Nothing here knows Python, reads a file or prints.

pub mod casting;
pub mod control;
pub mod jobshop;
pub mod lp;
pub mod random;
pub mod sequencing;
pub mod torpedo;
