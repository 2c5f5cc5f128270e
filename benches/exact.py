"""The whole `cglseq.solve` call on one thread against CP-SAT's solve time.

CP-SAT solves each case with one worker and with its default workers; the better run counts.
"""

import argparse
import csv
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cglseq
from common import CP_SAT_SETUPS, Case, cp_sat, data_folder, published_cases

MEMORY_PROBE = """
import sys, cglseq, common
assert cglseq.solve(cglseq.read(sys.argv[1]), start=0, end=113).optimal
print(f"{common.peak_megabytes():.0f}")
"""


def without_twins(rng: np.random.Generator) -> Iterator[Case]:
    for case in published_cases():
        yield replace(case, costs=case.costs + rng.integers(0, 21, case.costs.shape), optimum=None)


def tsplib() -> Iterator[Case]:
    folder = data_folder("atsp")
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        costs = cglseq.read(folder / f"{row['instance']}.atsp").costs
        yield Case(row["instance"], costs, closed=True, optimum=int(row["optimum"]))


class Run(NamedTuple):
    """Ordered so that the better run is the lesser."""

    unproved: bool
    seconds: float


def run_all(case: Case, own_limit: float, peer_limit: float) -> tuple[float, dict[str, Run]]:
    """cglseq's cost and every run. Each solver runs once, so none profits from warm caches."""
    result, seconds = case.solve(threads=1, time_limit=own_limit)
    runs = {"cglseq": Run(not result.optimal, seconds)}
    optima = [case.optimum]
    for setup in CP_SAT_SETUPS:
        cost, proved, seconds = cp_sat(case, peer_limit, setup)
        if proved:  # A later set-up that takes longer cannot be the better one.
            peer_limit = seconds
        runs[setup] = Run(not proved, seconds)
        optima.append(cost if proved else None)
    for optimum in optima:
        if optimum is not None and (result.cost != optimum or not result.feasible):
            sys.exit(f"{case.name}: {result} misses the optimum {optimum}")
    runs["better of both"] = min(runs[setup] for setup in CP_SAT_SETUPS)
    return result.cost, runs


def compare(cases: list[Case], own_limit: float, peer_limit: float) -> None:
    names = ["cglseq", *CP_SAT_SETUPS, "better of both"]
    print("Milliseconds of cglseq and of CP-SAT; ? marks a run without a proof.")
    print(f"{'case':16}{'cost':>8}{''.join(f'{name:>17}' for name in names)}{'ratio':>8}")
    table = []
    for case in cases:
        cost, runs = run_all(case, own_limit, peer_limit)
        table.append(runs)
        cells = "".join(f"{1e3 * run.seconds:16.2f}{' ?'[run.unproved]}" for run in runs.values())
        ratio = runs["better of both"].seconds / runs["cglseq"].seconds
        print(f"{case.name:16}{cost:8.0f}{cells}{ratio:8.0f}", flush=True)
    for name in ("cglseq", "one worker", "better of both"):
        times = [1e3 * runs[name].seconds for runs in table]
        proved = sum(not runs[name].unproved for runs in table)
        line = f"{name}: {proved} of {len(table)} proved, median {statistics.median(times):.2f} ms"
        line += f", most {max(times):.0f} ms"
        if name != "cglseq":
            ratios = [runs[name].seconds / runs["cglseq"].seconds for runs in table]
            line += f"; ratio: geometric mean {statistics.geometric_mean(ratios):.0f}"
            line += f", least {min(ratios):.1f}"
        print(line)
    for setup in CP_SAT_SETUPS:
        wins = sum(runs[setup] is runs["better of both"] for runs in table)
        print(f"CP-SAT was better with {setup} in {wins} cases")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", choices=["real", "no-twins", "tsplib"])
    parser.add_argument("--seed", type=int, default=0, help="of the shuffle and the added costs")
    parser.add_argument("--peer-seconds", type=float, default=20.0)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="run every Nth case")
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    sets = {"real": published_cases(), "no-twins": without_twins(rng), "tsplib": tsplib()}
    cases = [case.shuffled(rng) for case in sets[arguments.cases]][:: arguments.every]
    warm_up = Case("warm-up", cglseq.generate(10).costs)  # Imports are not timed.
    warm_up.solve()
    for setup in CP_SAT_SETUPS:
        cp_sat(warm_up, 1.0, setup)
    compare(cases, 5.0, arguments.peer_seconds)
    if arguments.cases == "real":
        largest = data_folder("cgl").resolve() / "cgl_114.txt"
        command = [sys.executable, "-c", MEMORY_PROBE, str(largest)]
        peak = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
        print(f"peak memory of a process that reads and solves 114 coils: {peak.strip()} MB")


if __name__ == "__main__":
    main()
