"""`cglseq jobshop solve|check|generate`."""

import argparse
import dataclasses
import functools
from pathlib import Path

from cglseq import jobshop
from cglseq._base.documents import dump_document
from cglseq._cli.common import FEASIBLE, add_run_options, check_output, exit_status, run_solver
from cglseq._files.figures import PLOT_EXTENSIONS, require_matplotlib, save_plot
from cglseq._files.gantt import gantt_size
from cglseq.jobshop._files import read_schedule
from cglseq.jobshop._fjs import format_fjs
from cglseq.jobshop._params import DEFAULT_WEIGHTS
from cglseq.jobshop._result import FIGURES
from cglseq.jobshop._solve import METHODS

_MAX_LINES_SHOWN = 50


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    solve = action("solve", "choose a machine and a start for every operation")
    _add_instance(solve)
    add = solve.add_argument
    add("--minimize", choices=DEFAULT_WEIGHTS, help="default: completion if jobs have priorities")
    add(
        "--weights",
        type=float,
        nargs=3,
        metavar=("TIME", "MAX", "TOTAL"),
        help="of what is minimised, of the maximum workload and of the total workload "
        "(default: 1 0 0 for makespan, 0.7 0.2 0.1 for completion)",
    )
    add_run_options(solve, METHODS)
    add("-o", "--output", metavar="OUT", help="write .json or .csv, or a chart: .png, .svg or .pdf")
    solve.set_defaults(run=_solve)

    check = action("check", "check every constraint of a schedule")
    _add_instance(check)
    check.add_argument("solution", metavar="SOLUTION", help="a .json or .csv as solve writes it")
    check.add_argument("--json", action="store_true", help="print the verdict as JSON")
    check.set_defaults(run=_check)

    generate = action("generate", "write a generated shop")
    add = generate.add_argument
    add("--jobs", type=int, default=10, metavar="N", help="default: 10")
    add("--machines", type=int, default=6, metavar="N", help="default: 6")
    add("--operations", type=int, default=5, metavar="N", help="of each job (default: 5)")
    add("--flexibility", type=float, default=2.5, metavar="X", help="mean choices (default: 2.5)")
    add("--priorities", action="store_true", help="give the jobs priorities (as JSON only)")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("-o", "--output", metavar="OUT", help="a .fjs or .json file (default: print it)")
    generate.set_defaults(run=_generate)


def _add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a shop as .fjs or .json, or orders as .toml")
    parser.add_argument(
        "--first-machine",
        type=int,
        choices=(0, 1),
        help="how a .fjs file numbers its machines (default: inferred)",
    )


def _solve(arguments: argparse.Namespace) -> int:
    output = arguments.output
    check_output(output, (".json", ".csv", *PLOT_EXTENSIONS), [arguments.file, arguments.config])
    wants_chart = output is not None and Path(output).suffix.lower() in PLOT_EXTENSIONS
    if wants_chart:
        require_matplotlib()
    instance = jobshop.read(arguments.file, first_machine=arguments.first_machine)
    solver = functools.partial(
        jobshop.solve, instance, minimize=arguments.minimize, weights=arguments.weights
    )
    result, interrupted = run_solver(solver, arguments)
    try:
        print(result.to_json() if arguments.json else _summary(result))
    finally:  # A reader that closes the pipe early must not cost the user the file.
        if wants_chart:
            size = gantt_size(instance.machines)
            save_plot(output, lambda ax: jobshop.plot(instance, result, ax=ax), size)
        elif output is not None:
            jobshop.write(result, output)
    return exit_status(feasible=result.feasible, interrupted=interrupted)


def _figures(source: jobshop.Result | jobshop.Check) -> str:
    return ", ".join(f"{key.replace('_', ' ')} {getattr(source, key):.10g}" for key in FIGURES[1:])


def _summary(result: jobshop.Result) -> str:
    quality = f"lower bound {result.lower_bound:.10g}, gap {result.gap:.2%}"
    lines = [
        f"objective {result.objective:.10g} ({'optimal' if result.optimal else quality})",
        _figures(result),
        f"{result.method}, {result.runtime:.2f} s, {result.stop_reason.replace('_', ' ')}",
    ]
    starts = [entry.start for entry in result.operations if entry.operation == 0]
    ends = {entry.job: entry.end for entry in result.operations}
    for job, start in enumerate(starts[:_MAX_LINES_SHOWN]):
        name = result.job_names[job] if result.job_names else job
        lines.append(f"job {name}: {start:.10g} to {ends[job]:.10g}")
    if len(starts) > _MAX_LINES_SHOWN:
        lines.append("... and more; --json and -o list every operation")
    return "\n".join(lines)


def _check(arguments: argparse.Namespace) -> int:
    instance = jobshop.read(arguments.file, first_machine=arguments.first_machine)
    verdict = jobshop.check(instance, read_schedule(arguments.solution))
    count = len(verdict.violations)
    if arguments.json:
        fields = {"feasible": verdict.feasible, **dataclasses.asdict(verdict)}
        print(dump_document("jobshop.check", 1, fields))
    elif verdict.feasible:
        objective = "" if verdict.objective is None else f"objective {verdict.objective:.10g}, "
        print(f"feasible: {objective}{_figures(verdict)}")
    else:
        print(f"not feasible: {count} violation{'s' * (count > 1)}")
        print(*verdict.violations[:_MAX_LINES_SHOWN], sep="\n")
        if count > _MAX_LINES_SHOWN:
            print("... and more; --json lists them all")
    return exit_status(feasible=verdict.feasible)


def _generate(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, (".fjs", ".json"))
    names = ("jobs", "machines", "operations", "flexibility", "priorities", "seed")
    instance = jobshop.generate(**{name: getattr(arguments, name) for name in names})
    if arguments.output is not None:
        jobshop.write(instance, arguments.output)
    else:
        print(instance.to_json() if arguments.priorities else format_fjs(instance).rstrip())
    return FEASIBLE
