"""Proved-optimal coil sequencing for galvanizing lines, and other steelworks scheduling."""

import importlib
from typing import TYPE_CHECKING

from cglseq import _old_names
from cglseq._base.errors import CglseqError, InputError, InternalError, Interrupted
from cglseq._base.run import Progress
from cglseq._core import __version__
from cglseq._sequencing.model.evaluate import Evaluation, evaluate
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.solving import solve

if TYPE_CHECKING:
    from cglseq import bench as bench
    from cglseq import casting as casting
    from cglseq import constraints as constraints
    from cglseq import feasibility as feasibility
    from cglseq import jobshop as jobshop
    from cglseq import plot as plot
    from cglseq import torpedo as torpedo
    from cglseq._sequencing.checking import Check, check
    from cglseq._sequencing.diagnosis.costing import rule_costs
    from cglseq._sequencing.diagnosis.explaining import explain
    from cglseq._sequencing.diagnosis.repairing import repair
    from cglseq._sequencing.diagnosis.results import Explanation, Repair
    from cglseq._sequencing.diagnosis.rule_cost import RuleCost
    from cglseq._sequencing.formats.from_table import from_table
    from cglseq._sequencing.formats.orders import read_order
    from cglseq._sequencing.formats.plan import read_plan
    from cglseq._sequencing.formats.read import read
    from cglseq._sequencing.formats.write import write
    from cglseq._sequencing.generate import generate
    from cglseq._sequencing.model.chain_result import ChainResult
    from cglseq._sequencing.model.plan import Plan
    from cglseq._sequencing.planning import Proposal, schedule
    from cglseq._sequencing.report.write import write_report
    from cglseq._sequencing.solve.batch import solve_many
    from cglseq._sequencing.solve.chaining import chain
    from cglseq._sequencing.solve.intervals import reconstruct_intervals
    from cglseq._sequencing.solve.published.params import AntParams

__all__ = [
    "AntParams",
    "CglseqError",
    "ChainResult",
    "Check",
    "Evaluation",
    "Explanation",
    "InputError",
    "Instance",
    "InternalError",
    "Interrupted",
    "Plan",
    "Progress",
    "Proposal",
    "Repair",
    "Result",
    "RuleCost",
    "__version__",
    "chain",
    "check",
    "evaluate",
    "explain",
    "from_table",
    "generate",
    "read",
    "read_order",
    "read_plan",
    "reconstruct_intervals",
    "repair",
    "rule_costs",
    "schedule",
    "solve",
    "solve_many",
    "write",
    "write_report",
]

_old_names.install()
Result._views = lambda: importlib.import_module("cglseq._sequencing.report.notebook")

# Loaded on first use, so that `import cglseq` stays light.
_SUBMODULES = ("bench", "casting", "constraints", "feasibility", "jobshop", "plot", "torpedo")
_HOME_OF = {
    "AntParams": "_sequencing.solve.published.params",
    "ChainResult": "_sequencing.model.chain_result",
    "Check": "_sequencing.checking",
    "Explanation": "_sequencing.diagnosis.results",
    "Plan": "_sequencing.model.plan",
    "Proposal": "_sequencing.planning",
    "Repair": "_sequencing.diagnosis.results",
    "RuleCost": "_sequencing.diagnosis.rule_cost",
    "chain": "_sequencing.solve.chaining",
    "check": "_sequencing.checking",
    "explain": "_sequencing.diagnosis.explaining",
    "from_table": "_sequencing.formats.from_table",
    "generate": "_sequencing.generate",
    "read": "_sequencing.formats.read",
    "read_order": "_sequencing.formats.orders",
    "read_plan": "_sequencing.formats.plan",
    "reconstruct_intervals": "_sequencing.solve.intervals",
    "repair": "_sequencing.diagnosis.repairing",
    "schedule": "_sequencing.planning",
    "rule_costs": "_sequencing.diagnosis.costing",
    "solve_many": "_sequencing.solve.batch",
    "write": "_sequencing.formats.write",
    "write_report": "_sequencing.report.write",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return importlib.import_module(f"cglseq.{name}")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'cglseq' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"cglseq.{_HOME_OF[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted([*__all__, *_SUBMODULES])
