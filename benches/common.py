"""Cases, timing and the CP-SAT peer, shared by the sequencing benchmarks."""

import csv
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import cglseq


@dataclass(frozen=True)
class Case:
    name: str
    costs: np.ndarray
    start: int | None = None
    end: int | None = None
    closed: bool = False
    optimum: float | None = None

    def shuffled(self, rng: np.random.Generator) -> "Case":
        """Files often list their coils in a good order, which would flatter a solver."""
        order = rng.permutation(len(self.costs))
        place = np.argsort(order)
        start, end = (None if coil is None else int(place[coil]) for coil in (self.start, self.end))
        costs = self.costs[np.ix_(order, order)]
        return Case(self.name, costs, start, end, self.closed, self.optimum)

    def solve(self, **options: Any) -> tuple[cglseq.Result, float]:
        """The result of the whole call on a bare array, and its seconds."""
        began = time.perf_counter()
        result = cglseq.solve(
            self.costs, start=self.start, end=self.end, closed=self.closed, **options
        )
        return result, time.perf_counter() - began


def peak_megabytes() -> float:
    """This process's peak resident memory. Unlike `getrusage`, it starts afresh in a child."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def data_folder(name: str) -> Path:
    if "CGLSEQ_DATA" not in os.environ:
        sys.exit("Set CGLSEQ_DATA to the folder of public data; see instances/README.md.")
    return Path(os.environ["CGLSEQ_DATA"]) / name


def published_cases() -> Iterator[Case]:
    """The 30 real campaigns, with free and with fixed ends."""
    folder = data_folder("cgl")
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        name = row["instance"]
        costs = cglseq.read(folder / f"{name}.txt").costs
        yield Case(f"{name} free", costs, optimum=int(row["free_optimum"]))
        start, end = int(row["start"]), int(row["end"])
        yield Case(f"{name} fixed", costs, start, end, optimum=int(row["fixed_optimum"]))


# Neither set-up wins everywhere. One worker needs the full LP to be good at circuits; with its
# defaults CP-SAT runs a portfolio on every core.
CP_SAT_SETUPS: dict[str, dict[str, int]] = {
    "one worker": {"num_workers": 1, "linearization_level": 2},
    "default workers": {},
}


def cp_sat(
    case: Case, time_limit: float, setup: str = "one worker"
) -> tuple[float | None, bool, float]:
    """CP-SAT's best cost, whether it is proved, and the seconds of the solve alone."""
    from ortools.sat.python import cp_model

    size = len(case.costs)
    arcs = [(int(a), int(b), int(case.costs[a, b])) for a, b in np.argwhere(case.costs < np.inf)]
    if not case.closed:
        arcs = [arc for arc in arcs if arc[0] != case.end and arc[1] != case.start]
        arcs += [(size, coil, 0) for coil in range(size) if case.start in (None, coil)]
        arcs += [(coil, size, 0) for coil in range(size) if case.end in (None, coil)]
    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in arcs]
    model.add_circuit([(a, b, literal) for (a, b, _), literal in zip(arcs, used, strict=True)])
    model.minimize(cp_model.LinearExpr.weighted_sum(used, [cost for *_, cost in arcs]))
    solver = cp_model.CpSolver()
    for name, value in CP_SAT_SETUPS[setup].items():
        setattr(solver.parameters, name, value)
    solver.parameters.max_time_in_seconds = time_limit
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None, status == cp_model.OPTIMAL, solver.wall_time


def lkh_tour(weights: np.ndarray, kind: str, settings: str) -> list[int]:
    """One run of LKH on a "TSP" or an "ATSP". Its clock leaves out its preprocessing.

    elkai's public call has no time limit and may take many minutes, so this calls its core.
    """
    from elkai import _elkai

    header = f"TYPE: {kind}\nDIMENSION: {len(weights)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    rows = "\n".join(" ".join(map(str, row)) for row in weights.tolist())
    problem = f"{header}EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\n"
    tour = _elkai.solve_problem(f"{settings}RUNS = 1\nPROBLEM_FILE = :stdin:\n", problem)
    return [node - 1 for node in tour]
