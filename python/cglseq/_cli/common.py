"""Options, progress and exit statuses that every solving command shares."""

import argparse
import contextlib
import math
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from cglseq._base.errors import InputError, Interrupted
from cglseq._base.run import GOALS, Progress, ProgressCallback

FEASIBLE = 0
INTERNAL_ERROR = 1
BAD_INPUT = 2
NOT_FEASIBLE = 3
INTERRUPTED = 130

_Result = TypeVar("_Result")


def add_run_options(
    parser: argparse.ArgumentParser, methods: Collection[str] = (), *, goals: bool = True
) -> None:
    """Adds the limits and `--json`. With `methods`, the default first, also the search options."""
    add = parser.add_argument
    add("--time-limit", type=float, default=10.0, metavar="S", help="seconds (default: 10)")
    add("--threads", type=int, metavar="N", help="default: every core")
    add("--seed", type=int, default=0, metavar="N", help="seed of the random choices (default: 0)")
    if goals:
        add("--gap", type=float, metavar="SHARE", help="stop at this proved gap; 0.01 is 1 %%")
        add("--target", type=float, metavar="X", help="stop at a feasible result this good")
        add("--stall", type=float, metavar="S", help="stop after S seconds without improvement")
    if methods:
        add("--method", choices=methods, default=next(iter(methods)), help="default: %(default)s")
        add("--iterations", type=int, metavar="N", help="stop after this many iterations")
        add("--config", metavar="TOML", help="file with the method's parameters")
    add("--json", action="store_true", help="print the result as JSON and nothing else")


def run_solver(
    solver: Callable[..., _Result], arguments: argparse.Namespace
) -> tuple[_Result, bool]:
    """Calls `solver` with the run options. Returns its result, and whether Ctrl-C cut it short."""
    options: dict[str, Any] = {
        name: getattr(arguments, name) for name in ("time_limit", "threads", "seed")
    }
    for name in GOALS:
        if (goal := getattr(arguments, name, None)) is not None:
            options[name] = goal
    if "method" in arguments:
        options.update(
            method=arguments.method, iterations=arguments.iterations, params=arguments.config
        )
    try:
        with _progress_bar(arguments.time_limit) as progress:
            return solver(progress=progress, **options), False
    except Interrupted as interruption:
        return interruption.result, True


def exit_status(*, feasible: bool, interrupted: bool = False) -> int:
    return INTERRUPTED if interrupted else FEASIBLE if feasible else NOT_FEASIBLE


def add_outputs(parser: argparse.ArgumentParser, what: str, *, required: bool = False) -> None:
    """Adds `-o`, which may be given several times, as the list `output`."""
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        required=required,
        metavar="OUT",
        help=f"{what}; may be repeated",
    )


def write_each(paths: Iterable[str], write: Callable[[str], object]) -> None:
    """Writes every file that can be written, and then raises if any could not."""
    failures = []
    for path in paths:
        try:
            write(path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))


def check_output(
    output: str | None, extensions: Collection[str], inputs: Iterable[str | None] = ()
) -> None:
    """Refuses an output path before any time goes into solving, and protects the input files."""
    if output is None:
        return
    path = Path(output)
    if path.suffix.lower() not in extensions:
        raise InputError(f"{output}: the name must end in one of {', '.join(extensions)}")
    if not os.path.isdir(path.parent):
        raise InputError(f"{output}: the folder {path.parent} does not exist")
    if os.path.isdir(path):
        raise InputError(f"{output}: is a folder")
    for source in inputs:
        if source and os.path.exists(source) and os.path.exists(path) and path.samefile(source):
            raise InputError(f"{output}: is an input file; choose another name for the output")


@contextlib.contextmanager
def _progress_bar(time_limit: float) -> Iterator[ProgressCallback | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    total = time_limit if 0 < time_limit < math.inf else None
    layout = "{bar} {n:.1f}/{total:g} s{postfix}" if total else "{n:.1f} s{postfix}"
    with tqdm(total=total, bar_format=layout, leave=False, delay=0.5, miniters=0) as bar:

        def show(progress: Progress) -> None:
            figures = {
                "best": progress.best,
                "violations": progress.violations or None,
                "bound": progress.lower_bound,
            }
            known = (f"{name} {value:.8g}" for name, value in figures.items() if value is not None)
            bar.set_postfix_str(", ".join(known), refresh=False)
            bar.update(min(progress.elapsed, total or math.inf) - bar.n)

        yield show
