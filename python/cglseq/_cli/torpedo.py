"""`cglseq torpedo solve|check|generate`."""

import argparse
import functools
import sys
from pathlib import Path

from cglseq import torpedo
from cglseq._base.documents import dump_document
from cglseq._cli.common import FEASIBLE, add_run_options, check_output, exit_status, run_solver
from cglseq._files.figures import PLOT_EXTENSIONS, require_matplotlib, save_plot
from cglseq._files.gantt import gantt_size
from cglseq.torpedo._challenge import format_instance
from cglseq.torpedo._files import INSTANCE_EXTENSIONS, SOLUTION_EXTENSIONS
from cglseq.torpedo._solve import METHODS

_SLOT_OPTIONS = ("full_buffer_slots", "desulfurization_slots", "converter_slots")


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def add_action(name: str, summary: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    solve = add_action("solve", "find the fewest cars, then the least desulfurization time")
    solve.add_argument("file", metavar="FILE", help="instance: the challenge's format or JSON")
    add_run_options(solve, METHODS)
    solve.add_argument(
        "-o", "--output", metavar="OUT", help=".sol, .json, or a Gantt chart as .png, .svg or .pdf"
    )
    solve.add_argument("--cars-plot", metavar="OUT", help="cars in use, as .png, .svg or .pdf")
    solve.set_defaults(run=_solve)

    check = add_action("check", "list every rule that a solution breaks")
    check.add_argument("file", metavar="FILE", help="instance")
    check.add_argument("solution", metavar="SOLUTION", help="the challenge's format or JSON")
    check.add_argument("--json", action="store_true", help="print the findings as JSON")
    check.set_defaults(run=_check)

    generate = add_action("generate", "write a generated instance that has a schedule")
    add = generate.add_argument
    add("furnace_events", type=int, metavar="FURNACE_EVENTS")
    add("converter_events", type=int, nargs="?", metavar="CONVERTER_EVENTS", help="default: 95 %%")
    for name in _SLOT_OPTIONS:
        add(f"--{name.replace('_', '-')}", type=int, metavar="N", default=argparse.SUPPRESS)
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("-o", "--output", metavar="OUT", help=".ins or .json (default: print it)")
    generate.set_defaults(run=_generate)


def _is_plot(path: str | None) -> bool:
    return path is not None and Path(path).suffix.lower() in PLOT_EXTENSIONS


def _solve(arguments: argparse.Namespace) -> int:
    inputs = [arguments.file, arguments.config]
    check_output(arguments.output, SOLUTION_EXTENSIONS + PLOT_EXTENSIONS, inputs)
    check_output(arguments.cars_plot, PLOT_EXTENSIONS, inputs)
    if _is_plot(arguments.output) or arguments.cars_plot:
        require_matplotlib()
    instance = torpedo.read(arguments.file)
    result, interrupted = run_solver(functools.partial(torpedo.solve, instance), arguments)
    try:
        _write_outputs(instance, result, arguments.output, arguments.cars_plot)
    finally:  # A file that cannot be written must not cost the result.
        print(result.to_json() if arguments.json else _summary(result))
    return exit_status(feasible=result.feasible, interrupted=interrupted)


def _write_outputs(
    instance: torpedo.Instance, result: torpedo.Result, output: str | None, cars_plot: str | None
) -> None:
    for path, is_cars_plot in ((output, False), (cars_plot, True)):
        if path is None:
            continue
        if not result.feasible and Path(path).suffix.lower() != ".json":
            print(f"cglseq: notice: {path} is not written: there is no schedule", file=sys.stderr)
        elif is_cars_plot:
            save_plot(path, lambda ax: torpedo.plot_cars(instance, result, ax=ax))
        elif _is_plot(path):
            size = gantt_size(result.trips.torpedoes)
            save_plot(path, lambda ax: torpedo.plot(instance, result, ax=ax), size)
        else:
            torpedo.write_solution(instance, result, path)


def _summary(result: torpedo.Result) -> str:
    if result.infeasible:
        return f"infeasible: {result.infeasibility}"
    ending = f"stopped: {result.stop_reason}, after {result.runtime:.3f} s"
    if not result.feasible:
        return f"no schedule found, though one may exist ({ending})"
    lines = [f"torpedoes: {result.torpedoes}", f"desulfurization: {result.desulfurization}"]
    if result.optimal:
        return "\n".join([*lines, f"optimal, proved in {result.runtime:.3f} s"])
    lines[0] += f" (at least {result.min_torpedoes})"
    lines[1] += f" (at least {result.lower_bound})"
    return "\n".join([*lines, f"not proved optimal ({ending})"])


def _check(arguments: argparse.Namespace) -> int:
    found = torpedo.check(torpedo.read(arguments.file), torpedo.read_solution(arguments.solution))
    if arguments.json:
        print(dump_document("torpedo.check", 1, {"feasible": found.feasible, **vars(found)}))
    else:
        verdict = "feasible" if found.feasible else f"broken rules: {len(found.violations)}"
        figures = f"torpedoes: {found.torpedoes}\ndesulfurization: {found.desulfurization}"
        print(*found.violations, figures, verdict, sep="\n")
    return exit_status(feasible=found.feasible)


def _generate(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, INSTANCE_EXTENSIONS)
    slots = {name: getattr(arguments, name) for name in _SLOT_OPTIONS if name in arguments}
    instance = torpedo.generate(
        arguments.furnace_events, arguments.converter_events, seed=arguments.seed, **slots
    )
    if arguments.output is None:
        print(format_instance(instance), end="")
    else:
        torpedo.write(instance, arguments.output)
    return FEASIBLE
