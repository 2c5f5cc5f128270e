"""A result as a TSPLIB `.tour` file."""

from cglseq._files.numbers import number_text
from cglseq._sequencing.model.result import Result


def tour_text(result: Result, name: str) -> str:
    """Nodes count from 1, in the order of the instance."""
    lines = [
        f"NAME: {' '.join(name.split())}",
        f"COMMENT: cglseq 1{' closed' if result.closed else ''}",
        f"COMMENT: Length = {number_text(result.cost)}",
        "TYPE: TOUR",
        f"DIMENSION: {len(result.sequence)}",
        "TOUR_SECTION",
        *(str(coil + 1) for coil in result.sequence),
    ]
    return "\n".join([*lines, "-1", "EOF", ""])
