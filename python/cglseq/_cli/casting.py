"""`cglseq casting solve|check|generate`."""

import argparse
import dataclasses
import functools
import sys
from pathlib import Path

from cglseq import casting
from cglseq._base.documents import dump_document
from cglseq._cli.common import FEASIBLE, add_run_options, check_output, exit_status, run_solver
from cglseq._files.figures import PLOT_EXTENSIONS, require_matplotlib, save_plot
from cglseq._files.gantt import gantt_size
from cglseq.casting._files import read_schedule
from cglseq.casting._hong import files_of_set
from cglseq.casting._solve import METHODS

_FILE_HELP = "a plant and its casts as JSON, or a *_pt.csv of Hong et al."
_MAX_VIOLATIONS_SHOWN = 50


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    solve = action("solve", "schedule the charges from converter to caster")
    solve.add_argument("file", metavar="FILE", help=_FILE_HELP)
    add_run_options(solve, METHODS)
    solve.add_argument(
        "-o", "--output", metavar="OUT", help="write .json or .csv, or a chart: .png, .svg or .pdf"
    )
    solve.set_defaults(run=_solve)

    check = action("check", "check every constraint of a schedule")
    check.add_argument("file", metavar="FILE", help=_FILE_HELP)
    check.add_argument("solution", metavar="SOLUTION", help="a .json or .csv as solve writes it")
    check.add_argument("--json", action="store_true", help="print the verdict as JSON")
    check.set_defaults(run=_check)

    generate = action("generate", "write a generated plant and its casts")
    generate.add_argument("--charges", type=int, default=60, metavar="N", help="default: 60")
    generate.add_argument("--casts", type=int, metavar="N", help="default: a sixth of the charges")
    generate.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    generate.add_argument("-o", "--output", metavar="OUT", help="a .json file (default: print it)")
    generate.set_defaults(run=_generate)


def _solve(arguments: argparse.Namespace) -> int:
    output = arguments.output
    inputs = [arguments.file, *map(str, files_of_set(Path(arguments.file)))]
    check_output(output, (".json", ".csv", *PLOT_EXTENSIONS), inputs)
    wants_chart = output is not None and Path(output).suffix.lower() in PLOT_EXTENSIONS
    if wants_chart:
        require_matplotlib()
    instance = casting.read(arguments.file)
    result, interrupted = run_solver(functools.partial(casting.solve, instance), arguments)
    try:
        print(result.to_json() if arguments.json else _summary(instance, result))
    finally:  # A reader that closes the pipe early must not cost the user the file.
        if output is not None and not result.feasible:
            print(f"cglseq: no schedule, so {output} was not written", file=sys.stderr)
        elif wants_chart:
            size = gantt_size(len(instance.all_machines) + 1)
            save_plot(output, lambda ax: casting.plot(instance, result, ax=ax), size)
        elif output is not None:
            casting.write(result, output)
    return exit_status(feasible=result.feasible, interrupted=interrupted)


def _summary(instance: casting.Instance, result: casting.Result) -> str:
    ending = f"{result.method}, {result.runtime:.2f} s, {result.stop_reason.replace('_', ' ')}"
    if result.impossible_cast is not None:
        return f"No schedule exists: cast {result.impossible_cast!r} must break, even when alone."
    if not result.feasible:
        return f"No schedule was found ({ending}). One may still exist."
    quality = f"lower bound {result.lower_bound:.10g}, gap {result.gap:.2%}"
    lines = [
        f"objective {result.objective:.10g} ({'optimal' if result.optimal else quality})",
        f"makespan {result.makespan:.10g}, waiting {result.waiting:.10g}",
        ending,
    ]
    castings = {operation.charge: operation for operation in result.operations}
    for cast in instance.casts:
        first, last = castings[cast.charges[0].name], castings[cast.charges[-1].name]
        lines.append(f"cast {cast.name} on {cast.caster}: {first.start:.10g} to {last.end:.10g}")
    return "\n".join(lines)


def _check(arguments: argparse.Namespace) -> int:
    verdict = casting.check(casting.read(arguments.file), read_schedule(arguments.solution))
    count = len(verdict.violations)
    if arguments.json:
        fields = {"feasible": verdict.feasible, **dataclasses.asdict(verdict)}
        print(dump_document("casting.check", 1, fields))
    elif verdict.feasible:
        figures = f"makespan {verdict.makespan:.10g}, waiting {verdict.waiting:.10g}"
        print(f"feasible: objective {verdict.objective:.10g}, {figures}")
    else:
        print(f"not feasible: {count} violation{'s' * (count > 1)}")
        print(*verdict.violations[:_MAX_VIOLATIONS_SHOWN], sep="\n")
        if count > _MAX_VIOLATIONS_SHOWN:
            print("... and more; --json lists them all")
    return exit_status(feasible=verdict.feasible)


def _generate(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, (".json",))
    instance = casting.generate(arguments.charges, casts=arguments.casts, seed=arguments.seed)
    if arguments.output is None:
        print(instance.to_json())
    else:
        casting.write(instance, arguments.output)
    return FEASIBLE
