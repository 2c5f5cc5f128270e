//! Flexible job shops.
