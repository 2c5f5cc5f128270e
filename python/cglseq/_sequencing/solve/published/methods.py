"""Turns a method's name and parameters into a run of the Rust core."""

import math
from dataclasses import fields
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.run import Run
from cglseq._core import published
from cglseq._core.sequencing import Outcome
from cglseq._files.params import resolve_params
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.solve.published.params import AntParams


class _Recipe(NamedTuple):
    family: str
    checks: bool = False
    local_search: bool = False


_RECIPES = {
    "as": _Recipe("as"),
    "acs": _Recipe("acs"),
    "as-ir": _Recipe("as", local_search=True),
    "as-ga": _Recipe("as", checks=True),
    "as-ga-ir": _Recipe("as", checks=True, local_search=True),
    "grasp": _Recipe("grasp", checks=True, local_search=True),
    "ir": _Recipe("ir"),
}
PUBLISHED_METHODS = tuple(name for name in _RECIPES if name != "ir")


def run_published(
    instance: Instance,
    start: int | None,
    end: int | None,
    method: str,
    params: object,
    initial: list[int] | None,
    run: Run,
) -> Outcome:
    """Runs a method. `initial` is valid, with its boundary coils in place."""
    chosen = resolve_params(AntParams, params)
    if run.iterations is None and run.time_limit == math.inf:
        raise InputError(f"the method {method!r} needs a time_limit or iterations")
    limits = {"iterations": run.iterations, "seed": run.seed, "threads": run.threads}
    plan = _with_defaults(chosen, _RECIPES[method], len(instance)) | limits
    return published.run(instance.costs, start, end, plan, initial, run.control)


def _with_defaults(params: AntParams, recipe: _Recipe, coils: int) -> dict[str, object]:
    is_acs = recipe.family == "acs"
    ants = params.ants or (
        10 if is_acs else min(coils, params.max_ants) if recipe.checks else coils
    )
    defaults = {
        "ants": ants,
        "rho": 0.1 if is_acs else 0.5,
        "max_window_len": max(coils // 3, params.min_window_len),
    }
    share = params.check_share
    if share is None:
        share = 1.0 if recipe.family == "grasp" else 0.5
    given = {field.name: getattr(params, field.name) for field in fields(params)}
    return {
        **defaults,
        **{name: value for name, value in given.items() if value is not None},
        **recipe._asdict(),
        # Rounded first, since 0.28 * 25 is a little over 7.
        "checking_ants": math.ceil(round(share * ants, 9)) if recipe.checks else 0,
    }
