"""`solve`, `check` and `generate`, as the torpedo, casting and job shop commands share them."""

import argparse
import dataclasses
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from cglseq._base.documents import Format
from cglseq._base.notices import counted, notice
from cglseq._cli.common import (
    FEASIBLE,
    add_outputs,
    add_run_options,
    check_output,
    exit_status,
    run_solver,
    write_each,
)
from cglseq._files.figures import PLOT_EXTENSIONS, require_matplotlib
from cglseq._files.plan_report import REPORT_EXTENSIONS

MAX_LINES_SHOWN = 50


class _Solved(Protocol):
    @property
    def feasible(self) -> bool: ...
    def to_json(self) -> str: ...


_Instance = TypeVar("_Instance")
_Result = TypeVar("_Result", bound=_Solved)


class Command(ABC, Generic[_Instance, _Result]):
    """One solver's three actions. A subclass says only what is the solver's own."""

    goal: ClassVar[str]
    """What `solve` does, for the help."""
    file_help: ClassVar[str]
    methods: ClassVar[Collection[str]]
    result_extensions: ClassVar[Sequence[str]]
    """Those that `write_result` takes. Charts are always offered."""
    instance_extensions: ClassVar[Sequence[str]]
    check_format: ClassVar[Format]
    write_report: ClassVar[Callable[..., None]]
    """Writes a page or a workbook, given the instance, the result and the path."""
    output_without_schedule: ClassVar[Collection[str]] = ()
    """The extensions that are written even if no schedule was found."""

    @abstractmethod
    def add_options(self, **actions: argparse.ArgumentParser) -> None:
        """Adds the solver's own options to the parsers `solve`, `check` and `generate`."""

    @abstractmethod
    def read(self, arguments: argparse.Namespace) -> _Instance: ...

    @abstractmethod
    def solver(self, instance: _Instance, arguments: argparse.Namespace) -> Callable[..., _Result]:
        """The solve, which lacks only the options that every solver has."""

    @abstractmethod
    def summary(self, instance: _Instance, result: _Result) -> str: ...

    @abstractmethod
    def write_result(self, instance: _Instance, result: _Result, path: str) -> None: ...

    @abstractmethod
    def write_chart(self, instance: _Instance, result: _Result, path: str) -> None: ...

    @abstractmethod
    def check(self, instance: _Instance, arguments: argparse.Namespace) -> Any:
        """The verdict on the solution: a dataclass with `feasible` and `violations`."""

    @abstractmethod
    def check_text(self, verdict: Any) -> str: ...

    @abstractmethod
    def generate(self, arguments: argparse.Namespace) -> _Instance: ...

    @abstractmethod
    def instance_text(self, instance: _Instance) -> str: ...

    @abstractmethod
    def write_instance(self, instance: _Instance, path: str) -> None: ...

    def inputs(self, arguments: argparse.Namespace) -> Iterable[str | None]:
        """The files that no output may replace."""
        return arguments.file, arguments.config

    def further_charts(
        self, arguments: argparse.Namespace
    ) -> Mapping[str, Callable[[_Instance, _Result, str], None]]:
        """The charts asked for by other options than `-o`, each with its writer."""
        return {}

    def configure(self, parser: argparse.ArgumentParser) -> None:
        actions = parser.add_subparsers(required=True, metavar="ACTION")

        def action(name: str, summary: str, run: object) -> argparse.ArgumentParser:
            added = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
            added.set_defaults(run=run)
            return added

        solve = action("solve", self.goal, self._solve)
        check = action("check", "list every rule that a schedule breaks", self._check)
        generate = action("generate", "write a generated instance", self._generate)
        for reader in (solve, check):
            reader.add_argument("file", metavar="FILE", help=self.file_help)
        check.add_argument("solution", metavar="SOLUTION", help="a schedule as solve writes it")
        self.add_options(solve=solve, check=check, generate=generate)
        add_run_options(solve, self.methods)
        results, charts = (", ".join(kinds) for kinds in (self.result_extensions, PLOT_EXTENSIONS))
        add_outputs(
            solve, f"write {results}, a report as .xlsx or .html, or a Gantt chart as {charts}"
        )
        check.add_argument("--json", action="store_true", help="print the verdict as JSON")
        generate.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
        add_outputs(generate, f"{', '.join(self.instance_extensions)} (default: print it)")

    def _solve(self, arguments: argparse.Namespace) -> int:
        inputs = list(self.inputs(arguments))
        writers = dict(self.further_charts(arguments))
        for path in writers:
            check_output(path, PLOT_EXTENSIONS, inputs)
        by_extension = {
            **dict.fromkeys(self.result_extensions, self.write_result),
            **dict.fromkeys(REPORT_EXTENSIONS, type(self).write_report),
            **dict.fromkeys(PLOT_EXTENSIONS, self.write_chart),
        }
        for path in arguments.output:
            check_output(path, tuple(by_extension), inputs)
            writers[path] = by_extension[Path(path).suffix.lower()]
        if any(map(_is_chart, writers)):
            require_matplotlib()
        instance = self.read(arguments)
        result, interrupted = run_solver(self.solver(instance, arguments), arguments)

        def write(path: str) -> None:
            always = (*self.output_without_schedule, *REPORT_EXTENSIONS)
            if result.feasible or Path(path).suffix.lower() in always:
                writers[path](instance, result, path)
            else:
                notice(f"{path} was not written: there is no schedule")

        print(result.to_json() if arguments.json else self.summary(instance, result))
        write_each(writers, write)
        return exit_status(feasible=result.feasible, interrupted=interrupted)

    def _check(self, arguments: argparse.Namespace) -> int:
        verdict = self.check(self.read(arguments), arguments)
        fields = {"feasible": verdict.feasible, **dataclasses.asdict(verdict)}
        print(self.check_format.dump(fields) if arguments.json else self.check_text(verdict))
        return exit_status(feasible=verdict.feasible)

    def _generate(self, arguments: argparse.Namespace) -> int:
        for path in arguments.output:
            check_output(path, self.instance_extensions)
        instance = self.generate(arguments)
        write_each(arguments.output, functools.partial(self.write_instance, instance))
        if not arguments.output:
            print(self.instance_text(instance).rstrip())
        return FEASIBLE


def violations_text(violations: Sequence[object]) -> str:
    lines = [f"not feasible: {counted(len(violations), 'violation')}"]
    lines += map(str, violations[:MAX_LINES_SHOWN])
    if len(violations) > MAX_LINES_SHOWN:
        lines.append("... and more; --json lists them all")
    return "\n".join(lines)


def _is_chart(path: str) -> bool:
    return Path(path).suffix.lower() in PLOT_EXTENSIONS
