"""The parameters of the published methods."""

from dataclasses import dataclass, fields
from typing import Literal

from cglseq._base.errors import InputError
from cglseq._base.options import one_of, real_number, whole_number
from cglseq._sequencing.model.matrix import MAX_COILS, MAX_COST

LEVELS = ("paper", "strong")

_MAX_ANTS = 100_000
_MAX_TRIES = 1_000_000
_REAL_RANGES = {
    "alpha": (0.0, 10.0),
    "beta": (0.0, 20.0),
    "rho": (0.0, 1.0),
    "q0": (0.0, 1.0),
    "xi": (0.0, 1.0),
    "check_share": (0.0, 1.0),
    "penalty": (0.0, MAX_COST),
    "cost_floor": (1e-12, 1.0),
    "rcl": (0.0, 1.0),
}
_WHOLE_RANGES = {
    "ants": (1, _MAX_ANTS),
    "max_ants": (1, _MAX_ANTS),
    "n_best": (1, _MAX_ANTS),
    "min_window_len": (0, MAX_COILS),
    "max_window_len": (0, MAX_COILS),
    "max_improvement_tries": (1, _MAX_TRIES),
    "max_reconstruction_tries": (1, _MAX_TRIES),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class AntParams:
    """Parameters of the ant colonies, Interval Reconstruction and GRASP.

    The defaults are the papers'. None stands for a default that depends on the method or on the
    number of coils, n. A method ignores the parameters that it has no use for.

    Raises:
        InputError: A value is out of its range.

    Examples:
        >>> params = cglseq.AntParams(ants=10, beta=3.0)
        >>> result = cglseq.solve(cglseq.generate(20), method="as-ga", iterations=5, params=params)
        >>> len(result.history)
        5
    """

    alpha: float = 1.0
    """Exponent of the pheromone. `acs` always uses 1."""
    beta: float = 2.0
    """Exponent of 1 / cost."""
    rho: float | None = None
    """Rate of evaporation: 0.5, or 0.1 for `acs`."""
    q0: float = 0.9
    """Probability that an ant of `acs` takes the best arc."""
    xi: float = 0.1
    """Rate at which it wears away the pheromone on the arcs that it takes."""
    ants: int | None = None
    """Sequences built in an iteration: n, up to `max_ants` with the check, or 10 for `acs`."""
    max_ants: int = 40
    """Caps the default number of ants in the methods that run the check."""
    n_best: int = 1
    """How many of an iteration's best ants deposit pheromone."""
    check_share: float | None = None
    """Share of the ants that run the check, rounded up: 0.5, or 1 for `grasp`."""
    level: Literal["paper", "strong"] = "paper"
    """Level of the check."""
    min_window_len: int = 0
    """Fewest coils in a window of Interval Reconstruction."""
    max_window_len: int | None = None
    """Most coils in a window: n / 3."""
    max_improvement_tries: int = 10
    """Pairs of windows tried in one reconstruction."""
    max_reconstruction_tries: int = 30
    """Refills tried for each pair."""
    penalty: float = 1e8
    """What a violation adds to a sequence's cost when it deposits pheromone."""
    cost_floor: float = 0.01
    """In 1 / cost, a cost counts as at least this share of the mean positive cost."""
    rcl: float = 0.1
    """`grasp` draws from the candidates in this lowest share of their range of costs."""

    def __post_init__(self) -> None:
        one_of("level", self.level, LEVELS)
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if name in _REAL_RANGES:
                object.__setattr__(self, name, real_number(name, value, *_REAL_RANGES[name]))
            elif name in _WHOLE_RANGES:
                object.__setattr__(self, name, whole_number(name, value, *_WHOLE_RANGES[name]))
        if self.max_window_len is not None and self.max_window_len < self.min_window_len:
            raise InputError(
                f"max_window_len ({self.max_window_len}) is below "
                f"min_window_len ({self.min_window_len})"
            )
