"""Why a set of coils cannot be sequenced, and what to change."""

from cglseq._diagnosis.explaining import explain
from cglseq._diagnosis.repairing import repair
from cglseq._diagnosis.results import Explanation, Repair

__all__ = ["Explanation", "Repair", "explain", "repair"]
