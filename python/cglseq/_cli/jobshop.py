"""`cglseq jobshop solve|check|generate`."""

import argparse
import functools
from collections.abc import Callable

from cglseq import jobshop
from cglseq._base.documents import Format
from cglseq._cli.upstream import MAX_LINES_SHOWN, Command, violations_text
from cglseq._files.figures import save_plot
from cglseq._files.gantt import gantt_size
from cglseq.jobshop import Check, Instance, Result
from cglseq.jobshop._files import read_schedule
from cglseq.jobshop._fjs import format_fjs
from cglseq.jobshop._params import DEFAULT_WEIGHTS
from cglseq.jobshop._result import FIGURES
from cglseq.jobshop._solve import METHODS


class JobShop(Command[Instance, Result]):
    goal = "choose a machine and a start for every operation"
    file_help = "a shop as .fjs or .json, or orders as .toml"
    result_extensions = (".json", ".csv")
    instance_extensions = (".fjs", ".json")
    methods = METHODS
    check_format = Format("jobshop.check")

    def add_options(self, **actions: argparse.ArgumentParser) -> None:
        for name in ("solve", "check"):
            actions[name].add_argument(
                "--first-machine",
                type=int,
                choices=(0, 1),
                help="how a .fjs file numbers its machines (default: inferred)",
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
            "(default: 1 0 0 for makespan, 0.7 0.2 0.1 for completion)",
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

    def read(self, arguments: argparse.Namespace) -> Instance:
        return jobshop.read(arguments.file, first_machine=arguments.first_machine)

    def solver(self, instance: Instance, arguments: argparse.Namespace) -> Callable[..., Result]:
        return functools.partial(
            jobshop.solve, instance, minimize=arguments.minimize, weights=arguments.weights
        )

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
            lines.append(f"job {name}: {start:.10g} to {ends[job]:.10g}")
        if len(starts) > MAX_LINES_SHOWN:
            lines.append("... and more; --json and -o list every operation")
        return "\n".join(lines)

    def write_result(self, instance: Instance, result: Result, path: str) -> None:
        jobshop.write(result, path)

    def write_chart(self, instance: Instance, result: Result, path: str) -> None:
        size = gantt_size(instance.machines)
        save_plot(path, lambda ax: jobshop.plot(instance, result, ax=ax), size)

    def check(self, instance: Instance, arguments: argparse.Namespace) -> Check:
        return jobshop.check(instance, read_schedule(arguments.solution))

    def check_text(self, verdict: Check) -> str:
        if not verdict.feasible:
            return violations_text(verdict.violations)
        objective = "" if verdict.objective is None else f"objective {verdict.objective:.10g}, "
        return f"feasible: {objective}{_figures(verdict)}"

    def generate(self, arguments: argparse.Namespace) -> Instance:
        names = ("jobs", "machines", "operations", "flexibility", "priorities", "seed")
        return jobshop.generate(**{name: getattr(arguments, name) for name in names})

    def instance_text(self, instance: Instance) -> str:
        return format_fjs(instance) if instance.priorities is None else instance.to_json()

    def write_instance(self, instance: Instance, path: str) -> None:
        jobshop.write(instance, path)


def _figures(source: Result | Check) -> str:
    return ", ".join(f"{key.replace('_', ' ')} {getattr(source, key):.10g}" for key in FIGURES[1:])


configure = JobShop().configure
