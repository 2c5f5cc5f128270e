"""The sets of `constraints.py`, as instances with their best known objectives."""

import csv
import functools
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import cglseq
from common import data_folder

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.constraint_pools import shuffled


class Case(NamedTuple):
    name: str
    best: float
    """The best known objective."""
    bound: float
    build: Callable[[], cglseq.Instance]
    """The instance in the file's order."""

    def instance(self, seed: int = 0) -> cglseq.Instance:
        """Shuffled, since files often list their coils in a good order."""
        return shuffled(self.build(), np.random.default_rng(seed))


def lines() -> list[Case]:
    """Generated constraints on the real campaigns."""
    rows = map(json.loads, (data_folder("lines") / "cases.jsonl").read_text().splitlines())
    return [
        Case(
            f"{number}-{row['kind']}-{len(row['coils'])}",
            row["best_known"],
            row["bound"],
            functools.partial(_line, row),
        )
        for number, row in enumerate(rows)
    ]


def _line(row: dict[str, Any]) -> cglseq.Instance:
    costs = cglseq.read(data_folder("cgl") / f"{row['instance']}.txt").costs
    constraints = [
        getattr(cglseq.constraints, fields["type"])(
            **{key: value for key, value in fields.items() if key != "type"}
        )
        for fields in row["constraints"]
    ]
    chosen = np.ix_(row["coils"], row["coils"])
    return cglseq.Instance(costs[chosen], start=row["start"], constraints=constraints)


def _bounded(folder: str, extension: str) -> list[Case]:
    rows = csv.DictReader((data_folder(folder) / "bounds.csv").read_text().splitlines())
    return [
        Case(
            row["instance"],
            float(row["upper"]),
            float(row["lower"]),
            functools.partial(cglseq.read, data_folder(folder) / f"{row['instance']}{extension}"),
        )
        for row in rows
    ]


def sop() -> list[Case]:
    """TSPLIB's sequential ordering instances."""
    return _bounded("sop", ".sop")


def tsptw() -> list[Case]:
    """Ascheuer's instances with time windows."""
    return _bounded("tsptw", ".tw")


def tardiness() -> list[Case]:
    """Cicirello's instances of weighted tardiness with setups."""
    folder = data_folder("tardiness")
    return [
        Case(
            row["instance"],
            float(row["optimum"]),
            float(row["optimum"]),
            functools.partial(_weighted_tardiness, folder / f"{row['instance']}.instance"),
        )
        for row in csv.DictReader((folder / "optima.csv").read_text().splitlines())
    ]


def _weighted_tardiness(path: Path) -> cglseq.Instance:
    """The file's job -1 is the last coil: the start coil, of no duration."""
    text = path.read_text()

    def section(heading: str, following: str) -> list[int]:
        return list(map(int, text.split(heading)[1].split(following)[0].split()))

    duration = [*section("Process Times:", "Weights:"), 0]
    weights = [*section("Weights:", "Duedates:"), 0]
    due = [*section("Duedates:", "Setup Times:"), None]
    before, after, time = np.reshape(section("Setup Times:", "End Problem"), (-1, 3)).T
    setup = np.zeros((len(duration), len(duration)))
    setup[before, after] = time
    clock = cglseq.constraints.Clock(duration, setup, due=due, late_cost=weights)
    return cglseq.Instance(np.zeros_like(setup), start=len(duration) - 1, constraints=[clock])


SETS = {"lines": lines, "sop": sop, "tsptw": tsptw, "tardiness": tardiness}
