"""The published methods: ant colonies, Interval Reconstruction and GRASP."""

from cglseq._published.methods import run_published
from cglseq._published.params import AntParams

__all__ = ["AntParams", "run_published"]
