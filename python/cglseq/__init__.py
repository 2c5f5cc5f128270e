"""Proved-optimal coil sequencing for galvanizing lines, and other steelworks scheduling."""

import importlib
from typing import TYPE_CHECKING

from cglseq._core import __version__
from cglseq._errors import CglseqError, InputError, InternalError, Interrupted
from cglseq._evaluate import Evaluation, evaluate
from cglseq._instance import Instance
from cglseq._result import Result
from cglseq._run import Progress

__all__ = [
    "CglseqError",
    "Evaluation",
    "InputError",
    "Instance",
    "InternalError",
    "Interrupted",
    "Progress",
    "Result",
    "__version__",
    "evaluate",
]

_SUBMODULES = ("bench", "casting", "feasibility", "jobshop", "plot", "torpedo")
# Loaded on first use, so that `import cglseq` stays light.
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
    "solve": "_solve",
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
