"""The call into the solver."""

from collections.abc import Mapping
from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._base.options import one_of, whole_number
from cglseq._base.run import CancelEvent, Progress, ProgressCallback, Run
from cglseq._core import torpedo as core
from cglseq._files.files import FilePath
from cglseq._files.params import resolve_params
from cglseq.torpedo._instance import MAX_EVENTS, Instance, require_instance
from cglseq.torpedo._result import Infeasibility, Result
from cglseq.torpedo._schedule import Schedule

METHODS = ("auto", "annealing")
_PARAM_LIMITS = {
    "max_states": 100_000,
    "steps": 10**9,
    "moves_per_event": 10**6,
    "swap_distance": MAX_EVENTS,
}


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of the sweep (`max_states`) and of annealing (the others).

    Raises:
        InputError: A value is out of its range.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> params = torpedo.Params(steps=50)
        >>> torpedo.solve(plant, method="annealing", params=params, threads=1).method
        'annealing'
    """

    max_states: int = 20_000
    """Most states carried from one event to the next. With more, the sweep gives up its proof."""
    steps: int = 1000
    """Temperature steps in each stage."""
    moves_per_event: int = 8
    """Moves in a step, for each furnace event. The second stage makes four times as many."""
    swap_distance: int = 10
    """How many furnace events apart two trips may be to swap their destinations."""
    reductions: bool = True
    """Whether Hall sets and bounds rule out assignments beforehand."""

    def __post_init__(self) -> None:
        for key, highest in _PARAM_LIMITS.items():
            object.__setattr__(self, key, whole_number(key, getattr(self, key), 1, highest))
        if not isinstance(self.reductions, bool):
            raise InputError(f"reductions must be true or false, not {self.reductions!r}")


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float | None = 10.0,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
    gap: float | None = None,
    target: float | None = None,
    stall: float | None = None,
    params: Params | Mapping[str, object] | FilePath | None = None,
) -> Result:
    """Schedules the fewest cars, and with those the least time at the desulfurization station.

    Args:
        instance: The plant and its events.
        method: "auto" is exact and falls back on annealing; "annealing" is the method of Geiger,
            Kletzander and Musliu.
        time_limit: Seconds for the whole call. None for no limit.
        iterations: The most sweeps or temperature steps.
        seed: Seed of the random choices.
        threads: By default, every core.
        progress: Called with a `Progress` about 40 times a second.
        cancel: A `threading.Event`. Once it is set, what has been found so far is returned.
        gap: Stop once the cars are proved fewest and the proved gap of the desulfurization time is
            at most this share.
        target: Stop once the cars are proved fewest and the desulfurization time is at most this.
        stall: Stop after this many seconds without improvement.
        params: A `Params`, a dict, or the path of a TOML file.

    Returns:
        The best schedule found and what is proved. If there is none, `feasible` is False, and
        `infeasibility` says why where that is proved.

    Raises:
        InputError: The instance or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` is the best so far.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> result.feasible, result.optimal
        (True, True)
    """
    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        progress=progress,
        cancel=cancel,
        gap=gap,
        target=target,
        stall=stall,
    )
    require_instance(instance)
    outcome = core.solve(
        instance,
        *instance._tables,
        one_of("method", method, METHODS) == "annealing",
        resolve_params(Params, params),
        run.iterations,
        run.seed,
        run.threads,
        run.control,
    )
    torpedoes, desulfurization = outcome.objective or (None, None)
    cause = None if outcome.infeasibility is None else Infeasibility(*outcome.infeasibility)
    proved = outcome.optimal or cause is not None
    result = Result(
        trips=Schedule._from_table(outcome.trips, torpedoes or 0),
        torpedoes=torpedoes,
        desulfurization=desulfurization,
        min_torpedoes=None if cause else outcome.min_torpedoes,
        lower_bound=None if cause else outcome.lower_bound,
        optimal=outcome.optimal,
        infeasibility=cause,
        stop_reason=run.stop_reason(proved=proved, iterations=outcome.iterations),
        runtime=run.elapsed,
        iterations=outcome.iterations,
        method=method,
        seed=run.seed,
    )
    final = Progress(result.runtime, result.iterations, desulfurization, 0, result.lower_bound)
    return run.finish(result, final)
