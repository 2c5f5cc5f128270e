"""Proved-optimal coil sequencing for galvanizing lines, and other steelworks scheduling."""

import importlib
from typing import TYPE_CHECKING

from cglseq._core import __version__
from cglseq._errors import CglseqError, InputError, InternalError, Interrupted
from cglseq._evaluate import Evaluation, evaluate
from cglseq._instance import Instance
from cglseq._result import Result
from cglseq._run import Progress
from cglseq._solve import solve

if TYPE_CHECKING:
    from cglseq import bench as bench
    from cglseq import casting as casting
    from cglseq import feasibility as feasibility
    from cglseq import jobshop as jobshop
    from cglseq import plot as plot
    from cglseq import torpedo as torpedo
    from cglseq._batch import solve_many
    from cglseq._campaigns import ChainResult, chain
    from cglseq._diagnosis import Explanation, Repair, explain, repair
    from cglseq._generate import generate
    from cglseq._io.read import read
    from cglseq._io.write import write
    from cglseq._published import AntParams, reconstruct_intervals
    from cglseq._report.write import write_report
    from cglseq._tables import from_table

__all__ = [
    "AntParams",
    "CglseqError",
    "ChainResult",
    "Evaluation",
    "Explanation",
    "InputError",
    "Instance",
    "InternalError",
    "Interrupted",
    "Progress",
    "Repair",
    "Result",
    "__version__",
    "chain",
    "evaluate",
    "explain",
    "from_table",
    "generate",
    "read",
    "reconstruct_intervals",
    "repair",
    "solve",
    "solve_many",
    "write",
    "write_report",
]

# Loaded on first use, so that `import cglseq` stays light.
_SUBMODULES = ("bench", "casting", "feasibility", "jobshop", "plot", "torpedo")
_HOME_OF = {
    "AntParams": "_published",
    "ChainResult": "_campaigns",
    "Explanation": "_diagnosis",
    "Repair": "_diagnosis",
    "chain": "_campaigns",
    "explain": "_diagnosis",
    "from_table": "_tables",
    "generate": "_generate",
    "read": "_io.read",
    "reconstruct_intervals": "_published",
    "repair": "_diagnosis",
    "solve_many": "_batch",
    "write": "_io.write",
    "write_report": "_report.write",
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
