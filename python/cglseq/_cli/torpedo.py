"""`cglseq torpedo solve|check|generate`."""

import argparse
import functools
from collections.abc import Callable, Mapping

from cglseq import torpedo
from cglseq._base.documents import Format
from cglseq._cli.upstream import Command
from cglseq._files.figures import save_plot
from cglseq._files.gantt import gantt_size
from cglseq.torpedo import Check, Instance, Result
from cglseq.torpedo._challenge import format_instance
from cglseq.torpedo._files import INSTANCE_EXTENSIONS, SOLUTION_EXTENSIONS
from cglseq.torpedo._solve import METHODS

_SLOT_OPTIONS = ("full_buffer_slots", "desulfurization_slots", "converter_slots")


class Torpedo(Command[Instance, Result]):
    goal = "find the fewest cars, then the least desulfurization time"
    file_help = "instance: the challenge's format or JSON"
    result_extensions = SOLUTION_EXTENSIONS
    output_without_schedule = (".json",)
    instance_extensions = INSTANCE_EXTENSIONS
    methods = METHODS
    write_report = torpedo.write_report
    check_format = Format("torpedo.check")

    def add_options(self, **actions: argparse.ArgumentParser) -> None:
        add = actions["solve"].add_argument
        add("--cars-plot", action="append", default=[], metavar="OUT", help="chart of cars in use")
        add = actions["generate"].add_argument
        add("furnace_events", type=int, metavar="FURNACE_EVENTS")
        add(
            "converter_events",
            type=int,
            nargs="?",
            metavar="CONVERTER_EVENTS",
            help="default: 95 %%",
        )
        for name in _SLOT_OPTIONS:
            add(f"--{name.replace('_', '-')}", type=int, metavar="N", default=argparse.SUPPRESS)

    def read(self, arguments: argparse.Namespace) -> Instance:
        return torpedo.read(arguments.file)

    def solver(self, instance: Instance, arguments: argparse.Namespace) -> Callable[..., Result]:
        return functools.partial(torpedo.solve, instance)

    def summary(self, instance: Instance, result: Result) -> str:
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

    def write_result(self, instance: Instance, result: Result, path: str) -> None:
        torpedo.write_solution(instance, result, path)

    def write_chart(self, instance: Instance, result: Result, path: str) -> None:
        size = gantt_size(result.trips.torpedoes)
        save_plot(path, lambda ax: torpedo.plot(instance, result, ax=ax), size)

    def further_charts(
        self, arguments: argparse.Namespace
    ) -> Mapping[str, Callable[[Instance, Result, str], None]]:
        return dict.fromkeys(arguments.cars_plot, _write_cars_plot)

    def check(self, instance: Instance, arguments: argparse.Namespace) -> Check:
        return torpedo.check(instance, torpedo.read_solution(arguments.solution))

    def check_text(self, verdict: Check) -> str:
        ending = "feasible" if verdict.feasible else f"broken rules: {len(verdict.violations)}"
        figures = f"torpedoes: {verdict.torpedoes}\ndesulfurization: {verdict.desulfurization}"
        return "\n".join([*verdict.violations, figures, ending])

    def generate(self, arguments: argparse.Namespace) -> Instance:
        slots = {name: getattr(arguments, name) for name in _SLOT_OPTIONS if name in arguments}
        return torpedo.generate(
            arguments.furnace_events, arguments.converter_events, seed=arguments.seed, **slots
        )

    def instance_text(self, instance: Instance) -> str:
        return format_instance(instance)

    def write_instance(self, instance: Instance, path: str) -> None:
        torpedo.write(instance, path)


def _write_cars_plot(instance: Instance, result: Result, path: str) -> None:
    save_plot(path, lambda ax: torpedo.plot_cars(instance, result, ax=ax))


configure = Torpedo().configure
