"""Schedules the cars that carry iron from the blast furnace to the converters."""

from cglseq.torpedo._check import Check, check
from cglseq.torpedo._files import read, read_solution, write, write_solution
from cglseq.torpedo._generate import generate
from cglseq.torpedo._instance import Event, Instance
from cglseq.torpedo._plot import plot, plot_cars
from cglseq.torpedo._report import write_report
from cglseq.torpedo._result import Infeasibility, Result
from cglseq.torpedo._schedule import Schedule, Trip
from cglseq.torpedo._solve import Params, solve

__all__ = [
    "Check",
    "Event",
    "Infeasibility",
    "Instance",
    "Params",
    "Result",
    "Schedule",
    "Trip",
    "check",
    "generate",
    "plot",
    "plot_cars",
    "read",
    "read_solution",
    "solve",
    "write",
    "write_report",
    "write_solution",
]
