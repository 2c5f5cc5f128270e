from . import campaigns, casting, control, feasibility, jobshop, lp, published, sequencing, torpedo

__all__ = [
    "__version__",
    "campaigns",
    "casting",
    "control",
    "feasibility",
    "jobshop",
    "lp",
    "published",
    "sequencing",
    "torpedo",
]

__version__: str
