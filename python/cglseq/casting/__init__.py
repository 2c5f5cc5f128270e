"""Steelmaking and continuous casting: schedules charges from converter to caster."""

from cglseq.casting._check import Check, check
from cglseq.casting._files import read, write
from cglseq.casting._generate import generate
from cglseq.casting._instance import Instance
from cglseq.casting._parts import Cast, Charge, Step
from cglseq.casting._plot import plot
from cglseq.casting._report import write_report
from cglseq.casting._result import Operation, Result
from cglseq.casting._solve import TwoStageParams, solve

__all__ = [
    "Cast",
    "Charge",
    "Check",
    "Instance",
    "Operation",
    "Result",
    "Step",
    "TwoStageParams",
    "check",
    "generate",
    "plot",
    "read",
    "solve",
    "write",
    "write_report",
]
