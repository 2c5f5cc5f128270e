"""Campaigns in a given order, and the coils that link them."""

from cglseq._campaigns.chaining import chain
from cglseq._campaigns.result import ChainResult

__all__ = ["ChainResult", "chain"]
