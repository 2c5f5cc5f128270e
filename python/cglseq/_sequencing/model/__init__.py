"""Instances, results, and the checker of sequences. Nothing here solves."""
