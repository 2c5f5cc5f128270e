"""Ordering the coils of a galvanizing line."""
