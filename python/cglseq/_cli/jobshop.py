"""`cglseq jobshop solve|check|generate`."""

import argparse
import functools
from collections.abc import Callable, Iterable
from typing import Any

from cglseq import jobshop
from cglseq._base.documents import Format
from cglseq._base.notices import errors_in, notice
from cglseq._cli.replanning import add_replan_options, downtime_flags
from cglseq._cli.upstream import MAX_LINES_SHOWN, Command, violations_text
from cglseq._files.figures import save_plot
from cglseq._files.gantt import gantt_size
from cglseq.jobshop import Check, Instance, Result
from cglseq.jobshop._files import FORMATS
from cglseq.jobshop._fjs import format_fjs
from cglseq.jobshop._instance import rules_in
from cglseq.jobshop._params import DEFAULT_WEIGHTS
from cglseq.jobshop._previous import read_plan
from cglseq.jobshop._result import FIGURES
from cglseq.jobshop._solve import METHODS

_READING = (
    "first_machine",
    "format",
    "instance",
    "sheet",
    "setups",
    "calendars",
    "decimal",
    "encoding",
)


class JobShop(Command[Instance, Result]):
    goal = "choose a machine and a start for every operation"
    file_help = "a table of operations (.csv, .xlsx), .json, orders as .toml, or a benchmark's text"
    result_extensions = (".json", ".csv")
    instance_extensions = (".fjs", ".json")
    methods = METHODS
    write_report = jobshop.write_report
    check_format = Format("jobshop.check", new_fields={2: {"tardiness": 0, "changes": None}})

    def add_options(self, **actions: argparse.ArgumentParser) -> None:
        for name in ("solve", "check"):
            _add_reading_options(actions[name])
            add_replan_options(actions[name])
            actions[name].add_argument(
                "--restart",
                action="store_true",
                help="a started operation that downtime cuts short is planned anew",
            )
        add = actions["solve"].add_argument
        add(
            "--minimize",
            choices=DEFAULT_WEIGHTS,
            help="default: completion if jobs have priorities",
        )
        add(
            "--weights",
            type=float,
            nargs=3,
            metavar=("TIME", "MAX", "TOTAL"),
            help="of what is minimised, of the maximum workload and of the total workload "
            "(default: 0.7 0.2 0.1 for completion, else 1 0 0)",
        )
        add = actions["generate"].add_argument
        add("--jobs", type=int, default=10, metavar="N", help="default: 10")
        add("--machines", type=int, default=6, metavar="N", help="default: 6")
        add("--operations", type=int, default=5, metavar="N", help="of each job (default: 5)")
        add(
            "--flexibility",
            type=float,
            default=2.5,
            metavar="X",
            help="mean choices (default: 2.5)",
        )
        add("--priorities", action="store_true", help="give the jobs priorities (as JSON only)")
        add(
            "--rules",
            action="store_true",
            help="add dates, setups, calendars and downtime (as JSON only)",
        )

    def inputs(self, arguments: argparse.Namespace) -> Iterable[str | None]:
        return *super().inputs(arguments), arguments.setups, arguments.calendars, arguments.previous

    def read(self, arguments: argparse.Namespace) -> Instance:
        shop = jobshop.read(arguments.file, **{name: getattr(arguments, name) for name in _READING})
        if added := downtime_flags(arguments):
            with errors_in("--downtime"):
                shop = shop.replace(downtime={**dict(shop.downtime), **added})
        return shop

    def solver(self, instance: Instance, arguments: argparse.Namespace) -> Callable[..., Result]:
        objective = {"minimize": arguments.minimize, "weights": arguments.weights}
        return functools.partial(jobshop.solve, instance, **objective, **_replanning(arguments))

    def summary(self, instance: Instance, result: Result) -> str:
        quality = f"lower bound {result.lower_bound:.10g}, gap {result.gap:.2%}"
        lines = [
            f"objective {result.objective:.10g} ({'optimal' if result.optimal else quality})",
            _figures(result),
            f"{result.method}, {result.runtime:.2f} s, {result.stop_reason.replace('_', ' ')}",
        ]
        starts = [entry.start for entry in result.operations if entry.operation == 0]
        ends = {entry.job: entry.end for entry in result.operations}
        for job, start in enumerate(starts[:MAX_LINES_SHOWN]):
            name = result.job_names[job] if result.job_names else job
            due = instance.due[job] if instance.due else None
            late = f", {ends[job] - due:.10g} late" if due is not None and ends[job] > due else ""
            lines.append(f"job {name}: {start:.10g} to {ends[job]:.10g}{late}")
        if len(starts) > MAX_LINES_SHOWN:
            lines.append("... and more; --json and -o list every operation")
        return "\n".join(lines)

    def write_result(self, instance: Instance, result: Result, path: str) -> None:
        jobshop.write(result, path)

    def write_chart(self, instance: Instance, result: Result, path: str) -> None:
        size = gantt_size(instance.machines)
        save_plot(path, lambda ax: jobshop.plot(instance, result, ax=ax), size)

    def check(self, instance: Instance, arguments: argparse.Namespace) -> Check:
        plan = read_plan(arguments.solution)
        if isinstance(plan, Result) and plan.now is not None and arguments.previous is None:
            notice("this is a re-plan; give --previous to check what had started, and the changes")
        schedule = plan if isinstance(plan, Result) else plan.operations
        return jobshop.check(instance, schedule, **_replanning(arguments))

    def check_text(self, verdict: Check) -> str:
        if not verdict.feasible:
            return violations_text(verdict.violations)
        objective = "" if verdict.objective is None else f"objective {verdict.objective:.10g}, "
        return f"feasible: {objective}{_figures(verdict)}"

    def generate(self, arguments: argparse.Namespace) -> Instance:
        names = ("jobs", "machines", "operations", "flexibility", "priorities", "rules", "seed")
        return jobshop.generate(**{name: getattr(arguments, name) for name in names})

    def instance_text(self, instance: Instance) -> str:
        fits_fjs = instance.priorities is None and not rules_in(instance)
        return format_fjs(instance) if fits_fjs else instance.to_json()

    def write_instance(self, instance: Instance, path: str) -> None:
        jobshop.write(instance, path)


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading FILE").add_argument
    add("--format", choices=FORMATS, help="default: by the name and the content")
    add("--setups", metavar="TABLE", help="setup times: from, to, time and perhaps machine")
    add("--calendars", metavar="TABLE", help="shifts: machine, period, from, to and perhaps pause")
    add("--sheet", metavar="NAME", help="the worksheet with the operations")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the tables' decimal mark")
    add("--encoding", metavar="NAME", help="of a text file (default: found out)")
    add("--instance", metavar="NAME", help="which one, in a classic file of several")
    add(
        "--first-machine",
        type=int,
        choices=(0, 1),
        help="how a benchmark's text numbers its machines (default: inferred)",
    )


def _replanning(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        name: getattr(arguments, name) for name in ("previous", "now", "restart", "change_cost")
    }


def _figures(source: Result | Check) -> str:
    keys = [*FIGURES[1:], *(key for key in ("tardiness", "changes") if getattr(source, key))]
    return ", ".join(f"{key.replace('_', ' ')} {getattr(source, key):.10g}" for key in keys)


configure = JobShop().configure
