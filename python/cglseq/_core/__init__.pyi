from . import (
    campaigns,
    casting,
    constrained,
    control,
    feasibility,
    jobshop,
    lp,
    published,
    sequencing,
    torpedo,
)

__all__ = [
    "__version__",
    "campaigns",
    "casting",
    "constrained",
    "control",
    "feasibility",
    "jobshop",
    "lp",
    "published",
    "sequencing",
    "torpedo",
]

__version__: str
