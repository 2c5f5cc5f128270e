"""The constraints other than the clock."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from cglseq._sequencing.model.constraints.base import Coil, Constraint, PerCoil


@dataclass(frozen=True, eq=False, repr=False)
class Precedence(Constraint):
    """If both coils of a pair run, the first runs somewhere before the second.

    Each broken pair is one breach.

    Attributes:
        pairs: `(first, second)` coils. They may not form a cycle.

    Examples:
        >>> from cglseq.constraints import Precedence
        >>> rule = Precedence([("B", "A")])
        >>> day = cglseq.Instance([[0, 1], [5, 0]], ["A", "B"], constraints=[rule])
        >>> cglseq.solve(day).names
        ('B', 'A')
    """

    pairs: Iterable[Sequence[Coil]]


@dataclass(frozen=True, eq=False, repr=False)
class Window(Constraint):
    """Bounds the amount that runs before each of these coils; by default, its 0-based position.

    Each coil outside its bounds is one breach.

    Attributes:
        coils: The coils that it applies to.
        least: The least amount before each; a number or a per-coil value.
        most: The greatest amount before each; a number or a per-coil value.
        amounts: A per-coil value such as tonnes. Without it, coils are counted.
        unit: The word for the amounts in sentences, such as "t".

    Examples:
        >>> from cglseq.constraints import Window
        >>> day = cglseq.Instance([[0, 1], [5, 0]], constraints=[Window([0], least=1)])
        >>> cglseq.solve(day).sequence
        (1, 0)
    """

    coils: Collection[Coil]
    least: PerCoil | None = None
    most: PerCoil | None = None
    amounts: PerCoil | None = None
    unit: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False, repr=False)
class RunLimit(Constraint):
    """Bounds the amount in each unbroken run of these coils.

    Each run outside the bounds is one breach.

    Attributes:
        coils: The coils that make up the runs.
        least: The least amount in a run.
        most: The greatest amount in a run.
        amounts: A per-coil value such as tonnes. Without it, coils are counted.
        unit: The word for the amounts in sentences, such as "t".

    Examples:
        >>> from cglseq.constraints import RunLimit
        >>> costs = [[0, 1, 2], [1, 0, 9], [9, 3, 0]]
        >>> cglseq.solve(cglseq.Instance(costs, constraints=[RunLimit([0, 1], most=1)])).sequence
        (0, 2, 1)
    """

    coils: Collection[Coil]
    least: float | None = None
    most: float | None = None
    amounts: PerCoil | None = None
    unit: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Constraint):
    """Lets the solver leave coils out, at a price. At least one coil runs.

    Attributes:
        skip_cost: Per coil, the price of leaving it out. A coil with None must run, unless it is
            stock: that stays idle.
        run_cost: Per coil, a price that is paid if it runs, as for a dummy coil.

    Examples:
        >>> from cglseq.constraints import Selection
        >>> day = cglseq.Instance([[0, 7], [9, 0]], constraints=[Selection({1: 4})])
        >>> result = cglseq.solve(day)
        >>> result.skipped, result.objective
        ((1,), 4.0)
    """

    skip_cost: PerCoil | None
    run_cost: PerCoil = 0


@dataclass(frozen=True, eq=False, repr=False)
class Total(Constraint):
    """Bounds the sum over the coils that run. A total outside the bounds is one breach.

    Attributes:
        amounts: A per-coil value such as tonnes.
        least: The least sum.
        most: The greatest sum.
        unit: The word for the amounts in sentences, such as "t".

    Examples:
        >>> from cglseq.constraints import Selection, Total
        >>> rules = [Selection(skip_cost=[8, 5]), Total([20, 25], most=30)]
        >>> cglseq.solve(cglseq.Instance([[0, 1], [1, 0]], constraints=rules)).sequence
        (0,)
    """

    amounts: PerCoil | None
    least: float | None = None
    most: float | None = None
    unit: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Constraint):
    """Keeps a value such as the width falling, since a narrow coil marks the rolls.

    Each coil whose value passes the least so far by more than `tolerance` is one breach.

    Attributes:
        values: A per-coil value. A coil with None takes no part. Negate it for a rising profile.
        tolerance: How far a coil may lie above the least value before it.
        unit: The word for the values in sentences, such as "mm".

    Examples:
        >>> from cglseq.constraints import Profile
        >>> widths = Profile([1000, 1200], tolerance=50)
        >>> cglseq.solve(cglseq.Instance([[0, 1], [5, 0]], constraints=[widths])).sequence
        (1, 0)
    """

    values: PerCoil
    tolerance: float = 0
    unit: str | None = field(default=None, kw_only=True)
