"""Flexible job shops: chooses a machine and a start for every operation of every order."""

from cglseq.jobshop._calendar import Calendar
from cglseq.jobshop._check import Check, check
from cglseq.jobshop._files import read, write
from cglseq.jobshop._generate import generate
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._orders import Order, from_orders
from cglseq.jobshop._params import FireflyParams
from cglseq.jobshop._plot import plot
from cglseq.jobshop._report import write_report
from cglseq.jobshop._result import Operation, Result
from cglseq.jobshop._solve import solve

__all__ = [
    "Calendar",
    "Check",
    "FireflyParams",
    "Instance",
    "Operation",
    "Order",
    "Result",
    "check",
    "from_orders",
    "generate",
    "plot",
    "read",
    "solve",
    "write",
    "write_report",
]
