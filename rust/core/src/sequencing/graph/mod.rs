//! The graph of allowed transitions, and the surrogate feasibility check on it.
