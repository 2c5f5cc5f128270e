"""Comparisons of methods over instances and seeds: the Python side of `cglseq bench`."""

from cglseq.bench._records import Record
from cglseq.bench._study import run
from cglseq.bench._summary import InstanceFigures, MethodFigures, Summary, summarize

__all__ = ["InstanceFigures", "MethodFigures", "Record", "Summary", "run", "summarize"]
