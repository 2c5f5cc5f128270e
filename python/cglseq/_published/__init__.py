"""The published methods: ant colonies, Interval Reconstruction and GRASP."""

from cglseq._published.intervals import reconstruct_intervals
from cglseq._published.methods import PUBLISHED_METHODS, run_published
from cglseq._published.params import AntParams

__all__ = ["PUBLISHED_METHODS", "AntParams", "reconstruct_intervals", "run_published"]
