"""The objective's weights, and the parameters of the firefly algorithm."""

from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._base.options import real_number, whole_number
from cglseq.jobshop._values import MAX_WEIGHT, sequence_of

Weights = tuple[float, float, float]

DEFAULT_WEIGHTS = {
    "makespan": (1.0, 0.0, 0.0),
    "completion": (0.7, 0.2, 0.1),
    "tardiness": (1.0, 0.0, 0.0),
}
_MAX_POPULATION = 10_000
_MAX_ALPHA = 1_000


def as_weights(given: object) -> Weights:
    entries = sequence_of("weights", given)
    if len(entries) != 3:
        raise InputError(
            "weights must be three numbers, for the makespan or completion, the maximum workload "
            f"and the total workload, not {given!r:.80}"
        )
    time, maximum, total = (real_number("a weight", entry, 0, MAX_WEIGHT) for entry in entries)
    if not (time or maximum or total):
        raise InputError("at least one of the weights must be above 0")
    return time, maximum, total


@dataclass(frozen=True, slots=True, kw_only=True)
class FireflyParams:
    """The defaults are those of Álvarez Gil (2022), chapter 2.

    Raises:
        InputError: A value is out of its range.

    Examples:
        >>> from cglseq import jobshop
        >>> shop = jobshop.Instance([[{0: 3, 1: 5}, {1: 2}], [{0: 4}]])
        >>> params = jobshop.FireflyParams(population=20, generations=5)
        >>> jobshop.solve(shop, method="firefly", params=params).makespan
        7
    """

    population: int = 200
    generations: int = 50
    """`iterations`, if given, replaces it."""
    beta0: float = 1.0
    """Attractiveness at distance 0."""
    gamma: float = 0.1
    """Light absorption."""
    alpha: int = 1
    """Random changes to each vector after a move."""
    global_minimum: float = 0.2
    """Share of first assignments by the global minimum rule; the rest use the shuffled rule."""
    most_work: float = 0.4
    """Share of first sequences by most work remaining."""
    most_operations: float = 0.4
    """Share of them by most operations remaining."""
    priority: float = 0.0
    """Share of them by the jobs' priorities. What these three shares leave is random."""

    def __post_init__(self) -> None:
        whole_number("population", self.population, 2, _MAX_POPULATION)
        whole_number("generations", self.generations, 1)
        whole_number("alpha", self.alpha, 0, _MAX_ALPHA)
        real_number("gamma", self.gamma)
        for name in ("beta0", "global_minimum", "most_work", "most_operations", "priority"):
            real_number(name, getattr(self, name), 0, 1)
        total = self.most_work + self.most_operations + self.priority
        if total > 1 + 1e-9:
            raise InputError(
                f"most_work, most_operations and priority must add up to at most 1, not {total:g}"
            )
