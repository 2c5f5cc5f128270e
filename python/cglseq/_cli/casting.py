"""`cglseq casting solve|check|generate`."""

import argparse
import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from cglseq import casting
from cglseq._base.documents import Format
from cglseq._cli.replanning import add_replan_options, downtime_flags
from cglseq._cli.upstream import Command, violations_text
from cglseq._files.figures import save_plot
from cglseq._files.gantt import gantt_size
from cglseq.casting import Check, Instance, Result
from cglseq.casting._files import read_schedule
from cglseq.casting._hong import files_of_set
from cglseq.casting._solve import METHODS

_FIGURES = ("tardiness", "changes", "shift")


class Casting(Command[Instance, Result]):
    goal = "schedule the charges from converter to caster"
    file_help = "a plant and its casts as JSON, or a *_pt.csv of Hong et al."
    result_extensions = (".json", ".csv")
    instance_extensions = (".json",)
    methods = METHODS
    write_report = casting.write_report
    check_format = Format("casting.check", new_fields={2: dict.fromkeys(_FIGURES)})

    def add_options(self, **actions: argparse.ArgumentParser) -> None:
        add = actions["generate"].add_argument
        add("--charges", type=int, default=60, metavar="N", help="default: 60")
        add("--casts", type=int, metavar="N", help="default: a sixth of the charges")
        add(
            "--all-rules",
            action="store_true",
            help="add dates, waiting limits, downtime, a choice of casters, and no swaps",
        )
        for parser in actions["solve"], actions["check"]:
            _add_rule_options(parser)

    def inputs(self, arguments: argparse.Namespace) -> Iterable[str | None]:
        family = map(str, files_of_set(Path(arguments.file)))
        return *super().inputs(arguments), arguments.previous, *family

    def read(self, arguments: argparse.Namespace) -> Instance:
        instance = casting.read(
            arguments.file, due_dates=arguments.due_dates, choose_casters=arguments.choose_casters
        )
        changes: dict[str, Any] = {}
        if arguments.no_swaps:
            changes["allow_swaps"] = False
        if arguments.max_waiting is not None:
            changes["max_waiting"] = arguments.max_waiting
        if added := downtime_flags(arguments):
            both = {m: [*instance.downtime.get(m, ()), *spans] for m, spans in added.items()}
            changes["downtime"] = {**instance.downtime, **both}
        return instance.replace(**changes) if changes else instance

    def solver(self, instance: Instance, arguments: argparse.Namespace) -> Callable[..., Result]:
        return functools.partial(casting.solve, instance, **_replan_options(arguments))

    def summary(self, instance: Instance, result: Result) -> str:
        ending = f"{result.method}, {result.runtime:.2f} s, {result.stop_reason.replace('_', ' ')}"
        if result.impossible_cast is not None:
            return (
                f"No schedule exists: cast {result.impossible_cast!r} must break or pass a limit, "
                "even with nothing else to make than what is under way."
            )
        if not result.feasible:
            return f"No schedule was found ({ending}). One may still exist."
        quality = f"lower bound {result.lower_bound:.10g}, gap {result.gap:.2%}"
        lines = [
            f"objective {result.objective:.10g} ({'optimal' if result.optimal else quality})",
            _figures(result),
            ending,
        ]
        castings = {operation.charge: operation for operation in result.operations}
        for cast in instance.casts:
            first, last = castings[cast.charges[0].name], castings[cast.charges[-1].name]
            lines.append(
                f"cast {cast.name} on {first.machine}: {first.start:.10g} to {last.end:.10g}"
            )
        return "\n".join(lines)

    def write_result(self, instance: Instance, result: Result, path: str) -> None:
        casting.write(result, path)

    def write_chart(self, instance: Instance, result: Result, path: str) -> None:
        size = gantt_size(len(instance.all_machines) + 1)
        save_plot(path, lambda ax: casting.plot(instance, result, ax=ax), size)

    def check(self, instance: Instance, arguments: argparse.Namespace) -> Check:
        return casting.check(
            instance, read_schedule(arguments.solution), **_replan_options(arguments)
        )

    def check_text(self, verdict: Check) -> str:
        if not verdict.feasible:
            return violations_text(verdict.violations)
        return f"feasible: objective {verdict.objective:.10g}, {_figures(verdict)}"

    def generate(self, arguments: argparse.Namespace) -> Instance:
        return casting.generate(
            arguments.charges,
            casts=arguments.casts,
            seed=arguments.seed,
            all_rules=arguments.all_rules,
        )

    def instance_text(self, instance: Instance) -> str:
        return instance.to_json()

    def write_instance(self, instance: Instance, path: str) -> None:
        casting.write(instance, path)


def _add_rule_options(parser: argparse.ArgumentParser) -> None:
    add_replan_options(parser)
    add = parser.add_argument
    add(
        "--shift-cost",
        type=float,
        metavar="P",
        help="the price of each unit of time that a casting moves from PLAN (default: 0)",
    )
    add("--no-swaps", action="store_true", help="no ladles swap places in one instant")
    add("--max-waiting", type=float, metavar="T", help="the longest that a charge waits in all")
    add = parser.add_argument_group("the files of Hong et al.").add_argument
    add(
        "--due-dates",
        action=argparse.BooleanOptionalAction,
        help="read their due dates (default: ignore them, with a notice)",
    )
    add("--choose-casters", action="store_true", help="choose each cast's caster and place")


def _replan_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Only those given, so that `check` falls back on the prices that the result names."""
    given = {name: getattr(arguments, name) for name in ("now", "change_cost", "shift_cost")}
    options = {name: value for name, value in given.items() if value}
    if arguments.previous is not None:
        options["previous"] = read_schedule(arguments.previous)
    return options


def _figures(plan: Result | Check) -> str:
    figures = {name: getattr(plan, name) for name in ("makespan", "waiting", *_FIGURES)}
    return ", ".join(f"{name} {value:.10g}" for name, value in figures.items() if value is not None)


configure = Casting().configure
