//! Steelmaking and continuous casting.
