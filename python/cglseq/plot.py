"""Plots of a sequence and of a search. They need the extra `plot`.

Each draws on `ax`, or else on a new figure, and returns the axes.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.notices import listing
from cglseq._files.figures import get_axes
from cglseq._files.spelling import matches
from cglseq._sequencing.model.instance import Instance, as_instance
from cglseq._sequencing.model.result import HistoryEntry, Result
from cglseq._sequencing.report.schedule import Profile, Schedule, cost_profile, shrunk_matrix

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence", "feasible_ants", "matrix", "profile", "violations"]

_BLUE, _RED, _ORANGE, _INK = "#1c5d99", "#b3261e", "#e07b00", "#1b2430"
_SMALL = (6.5, 4.0)
_MOST_PIXELS = 1000
_MOST_NAMES = 40


def profile(
    instance: Instance | ArrayLike,
    result: Result,
    *,
    column: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """A numeric column in running order, with campaign boundaries and violations marked.

    Args:
        instance: What was solved.
        result: From `solve` or `chain`.
        column: By default the column of the first step rule; for a bare matrix, each transition's
            cost.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: There is no such numeric column, or the result is not of this instance.
        ImportError: matplotlib is not installed.

    Examples:
        >>> day = cglseq.read("instances/coils.csv", rules="instances/line.toml")
        >>> cglseq.plot.profile(day, cglseq.solve(day), column="width").figure.savefig("width.png")
    """
    schedule = Schedule(as_instance(instance), result)
    series = _series(schedule, column)
    ax = get_axes(ax, (11.0, 3.5))
    ax.stairs(series.values, np.arange(len(series.values) + 1) + 0.5, baseline=None, color=_BLUE)
    for index in schedule.campaign_starts:
        if index:
            ax.axvline(index + 0.5, color=_INK, linewidth=0.8)
        name, place = f" {schedule.steps[index].campaign}", ax.get_xaxis_transform()
        ax.text(index + 0.5, 1.01, name, transform=place, va="bottom", parse_math=False)
    for number, step in enumerate(schedule.violations):
        label = None if number else "forbidden transition"
        ax.axvline(step.position - 0.5, color=_RED, linestyle="--", label=label)
    if schedule.violations:
        ax.legend()
    ax.set_xlabel("Position")
    ax.set_ylabel(series.title, parse_math=False)
    ax.locator_params(axis="x", integer=True)
    return ax


def _series(schedule: Schedule, column: str | None) -> Profile:
    ruled, columns = schedule.profiles(), schedule.instance.columns
    if column is None:
        return ruled[0] if ruled else cost_profile(schedule)
    if found := [series for series in ruled if matches([series.name], str(column))]:
        return found[0]
    numeric = [name for name, cells in columns.items() if {int, float} >= set(map(type, cells))]
    if not (names := matches(numeric, str(column))):
        known = f"those of numbers are {listing(numeric)}" if numeric else "it has none"
        raise InputError(f"the instance has no numeric column {column!r}; {known}")
    return Profile(names[0], "", [columns[names[0]][coil] for coil in schedule.order], [])


def matrix(instance: Instance | ArrayLike, result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The cost matrix in running order. Forbidden transitions are left white.

    Args:
        instance: What was solved.
        result: From `solve` or `chain`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: The result is not of this instance.
        ImportError: matplotlib is not installed.

    Examples:
        >>> day = cglseq.read("instances/coils.csv", rules="instances/line.toml")
        >>> cglseq.plot.matrix(day, cglseq.solve(day)).figure.savefig("matrix.png")
    """
    schedule = Schedule(as_instance(instance), result)
    ax = get_axes(ax, (7.0, 6.0))
    size = len(schedule.order)
    costs = np.ma.masked_invalid(shrunk_matrix(schedule, _MOST_PIXELS))
    extent = (0.5, size + 0.5, size + 0.5, 0.5)
    image = ax.imshow(costs, cmap="viridis", extent=extent, interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label="Cost")
    for index in filter(None, schedule.campaign_starts):
        ax.axvline(index + 0.5, color=_INK, linewidth=0.8)
        ax.axhline(index + 0.5, color=_INK, linewidth=0.8)
    if broken := np.array(
        [step.position for step in schedule.steps if step.violation], int
    ).tolist():
        ax.plot(broken, np.subtract(broken, 1), "x", color=_RED, label="forbidden transition")
        ax.legend()
    if size <= _MOST_NAMES:
        labels = [step.label for step in schedule.steps]
        ax.set_xticks(range(1, size + 1), labels, rotation=90, fontsize=7, parse_math=False)
        ax.set_yticks(range(1, size + 1), labels, fontsize=7, parse_math=False)
    ax.set(xlabel="To", ylabel="From")
    return ax


def _history(result: Result) -> tuple[HistoryEntry, ...]:
    if not isinstance(result, Result):
        raise InputError(f"expected the result of solve, not {result!r:.60}")
    return result.history


def convergence(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The best cost against time, and the proved bound. Costs with violations are dashed.

    Args:
        result: From `solve`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: The result has no history.
        ImportError: matplotlib is not installed.

    Examples:
        >>> result = cglseq.solve(cglseq.generate(20), method="as", iterations=10)
        >>> cglseq.plot.convergence(result).figure.savefig("convergence.png")
    """
    points = [(entry.elapsed, entry.best_cost, entry.best_violations) for entry in _history(result)]
    points.append((result.runtime, result.cost, len(result.violations)))
    ax = get_axes(ax, _SMALL)
    for feasible, label, style in ((False, "best, with violations", "--"), (True, "best", "-")):
        if shown := [(time, cost) for time, cost, count in points if feasible == (not count)]:
            times, costs = zip(*shown, strict=True)
            colour = _BLUE if feasible else _RED
            ax.step(times, costs, style, where="post", marker=".", color=colour, label=label)
    if result.lower_bound is not None:
        ax.axhline(result.lower_bound, color=_ORANGE, linestyle=":", label="proved bound")
    ax.set(xlabel="Time (s)", ylabel="Cost")
    ax.legend()
    return ax


def _iteration_axes(result: Result, ax: "Axes | None", label: str) -> tuple["Axes", list[int]]:
    iterations = [entry.iteration for entry in _history(result)]
    if not iterations:
        raise InputError(f"this result of the method {result.method!r} has no history to plot")
    ax = get_axes(ax, _SMALL)
    ax.set(xlabel="Iteration", ylabel=label)
    ax.locator_params(integer=True)
    return ax, iterations


def violations(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The most, mean and fewest violations among the ants of each iteration.

    With `feasible_ants`, this gives Figs. 13 to 17 of Álvarez-García et al. (2024).

    Args:
        result: From `solve` with an ant colony method.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: The result has no history.
        ImportError: matplotlib is not installed.

    Examples:
        >>> result = cglseq.solve(cglseq.generate(20), method="as", iterations=10)
        >>> cglseq.plot.violations(result).figure.savefig("violations.png")
    """
    ax, iterations = _iteration_axes(result, ax, "Violations")
    for field, label, colour in (
        ("max_violations", "most", _RED),
        ("mean_violations", "mean", _ORANGE),
        ("min_violations", "fewest", _BLUE),
    ):
        values = [getattr(entry, field) for entry in result.history]
        ax.plot(iterations, values, marker=".", markersize=3, color=colour, label=label)
    ax.legend()
    return ax


def feasible_ants(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """How many ants of each iteration built a sequence with no violation.

    Args:
        result: From `solve` with an ant colony method.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: The result has no history.
        ImportError: matplotlib is not installed.

    Examples:
        >>> result = cglseq.solve(cglseq.generate(20), method="as", iterations=10)
        >>> cglseq.plot.feasible_ants(result).figure.savefig("feasible_ants.png")
    """
    ax, iterations = _iteration_axes(result, ax, "Feasible ants")
    counts = [entry.feasible_ants for entry in result.history]
    ax.plot(iterations, counts, marker=".", markersize=3, color=_BLUE)
    return ax
