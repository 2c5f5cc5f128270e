"""`cglseq casting solve|check|generate`."""

import argparse
import functools
from collections.abc import Callable, Iterable
from pathlib import Path

from cglseq import casting
from cglseq._base.documents import Format
from cglseq._cli.upstream import Command, violations_text
from cglseq._files.figures import save_plot
from cglseq._files.gantt import gantt_size
from cglseq.casting import Check, Instance, Result
from cglseq.casting._files import read_schedule
from cglseq.casting._hong import files_of_set
from cglseq.casting._solve import METHODS


class Casting(Command[Instance, Result]):
    goal = "schedule the charges from converter to caster"
    file_help = "a plant and its casts as JSON, or a *_pt.csv of Hong et al."
    result_extensions = (".json", ".csv")
    instance_extensions = (".json",)
    methods = METHODS
    check_format = Format("casting.check")

    def add_options(self, **actions: argparse.ArgumentParser) -> None:
        add = actions["generate"].add_argument
        add("--charges", type=int, default=60, metavar="N", help="default: 60")
        add("--casts", type=int, metavar="N", help="default: a sixth of the charges")

    def inputs(self, arguments: argparse.Namespace) -> Iterable[str | None]:
        return *super().inputs(arguments), *map(str, files_of_set(Path(arguments.file)))

    def read(self, arguments: argparse.Namespace) -> Instance:
        return casting.read(arguments.file)

    def solver(self, instance: Instance, arguments: argparse.Namespace) -> Callable[..., Result]:
        return functools.partial(casting.solve, instance)

    def summary(self, instance: Instance, result: Result) -> str:
        ending = f"{result.method}, {result.runtime:.2f} s, {result.stop_reason.replace('_', ' ')}"
        if result.impossible_cast is not None:
            return (
                f"No schedule exists: cast {result.impossible_cast!r} must break, even when alone."
            )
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
            lines.append(
                f"cast {cast.name} on {cast.caster}: {first.start:.10g} to {last.end:.10g}"
            )
        return "\n".join(lines)

    def write_result(self, instance: Instance, result: Result, path: str) -> None:
        casting.write(result, path)

    def write_chart(self, instance: Instance, result: Result, path: str) -> None:
        size = gantt_size(len(instance.all_machines) + 1)
        save_plot(path, lambda ax: casting.plot(instance, result, ax=ax), size)

    def check(self, instance: Instance, arguments: argparse.Namespace) -> Check:
        return casting.check(instance, read_schedule(arguments.solution))

    def check_text(self, verdict: Check) -> str:
        if not verdict.feasible:
            return violations_text(verdict.violations)
        figures = f"makespan {verdict.makespan:.10g}, waiting {verdict.waiting:.10g}"
        return f"feasible: objective {verdict.objective:.10g}, {figures}"

    def generate(self, arguments: argparse.Namespace) -> Instance:
        return casting.generate(arguments.charges, casts=arguments.casts, seed=arguments.seed)

    def instance_text(self, instance: Instance) -> str:
        return instance.to_json()

    def write_instance(self, instance: Instance, path: str) -> None:
        casting.write(instance, path)


configure = Casting().configure
