"""The whole `cglseq.solve` call against CP-SAT's solve time, each on one thread."""

import argparse
import csv
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import cglseq
from common import Case, cp_sat, data_folder, published_cases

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


def compare(cases: list[Case], own_limit: float, peer_limit: float) -> None:
    """Each solver runs once a case, so neither profits from warm caches."""
    print(f"{'case':16}{'cost':>8}{'cglseq ms':>11}{'CP-SAT ms':>11}{'ratio':>8}")
    own_times, peer_times, proved, peer_proved = [], [], 0, 0
    for case in cases:
        result, seconds = case.solve(threads=1, time_limit=own_limit)
        peer_cost, is_peer_proof, peer_seconds = cp_sat(case, peer_limit)
        for optimum in (case.optimum, peer_cost if is_peer_proof else None):
            if optimum is not None and (result.cost != optimum or not result.feasible):
                sys.exit(f"{case.name}: {result} misses the optimum {optimum}")
        own_times.append(seconds)
        peer_times.append(peer_seconds)
        proved += result.optimal
        peer_proved += is_peer_proof
        notes = " unproved" * (not result.optimal) + " CP-SAT unproved" * (not is_peer_proof)
        figures = f"{1e3 * seconds:11.2f}{1e3 * peer_seconds:11.0f}{peer_seconds / seconds:8.0f}"
        print(f"{case.name:16}{result.cost:8.0f}{figures}{notes}", flush=True)
    ratios = [peer / own for peer, own in zip(peer_times, own_times, strict=True)]
    for name, count, times in (("cglseq", proved, own_times), ("CP-SAT", peer_proved, peer_times)):
        spread = f"median {1e3 * statistics.median(times):.2f} ms, most {1e3 * max(times):.0f} ms"
        print(f"{name}: {count} of {len(cases)} proved, {spread}")
    print(f"ratio: geometric mean {statistics.geometric_mean(ratios):.0f}, least {min(ratios):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", choices=["real", "no-twins", "tsplib"])
    parser.add_argument("--seed", type=int, default=0, help="of the shuffle and the added costs")
    parser.add_argument("--peer-seconds", type=float, default=20.0)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    sets = {"real": published_cases(), "no-twins": without_twins(rng), "tsplib": tsplib()}
    cases = [case.shuffled(rng) for case in sets[arguments.cases]]
    warm_up = Case("warm-up", cglseq.generate(10).costs)  # Imports are not timed.
    warm_up.solve()
    cp_sat(warm_up, 1.0)
    compare(cases, 5.0, arguments.peer_seconds)
    if arguments.cases == "real":
        largest = data_folder("cgl").resolve() / "cgl_114.txt"
        command = [sys.executable, "-c", MEMORY_PROBE, str(largest)]
        peak = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
        print(f"peak memory of a process that reads and solves 114 coils: {peak.strip()} MB")


if __name__ == "__main__":
    main()
