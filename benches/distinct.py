"""Generated tables of distinct coils, and TSPLIB's symmetric instances.

tables: proofs and gaps by size. tours: the symmetric instances, beside LKH. threads: the same
proofs on one thread and on two. profile: where the solver spends its time.
"""

import argparse
import csv
import statistics
import sys
import time
from collections.abc import Iterator

import numpy as np

import cglseq
from cglseq._base.run import Run
from cglseq._core import sequencing
from common import Case, data_folder, lkh_tour, peak_megabytes


def generated(arguments: argparse.Namespace) -> Iterator[Case]:
    """The generator shuffles the coils."""
    for seed in arguments.seeds:
        table = cglseq.generate(arguments.coils, seed=seed, twins=False)
        yield Case(f"seed {seed}", table.costs)


def tables(arguments: argparse.Namespace) -> None:
    print(f"{'case':10}{'cost':>9}{'gap':>9}{'seconds':>9}")
    times, gaps = [], []
    for case in generated(arguments):
        result, seconds = case.solve(time_limit=arguments.seconds, threads=arguments.threads)
        gap = 1.0 if result.gap is None else result.gap
        print(f"{case.name:10}{result.cost:9.0f}{gap:9.3%}{seconds:9.3f}", flush=True)
        times.append(seconds)
        gaps.append(gap)
        del case
    print(
        f"{gaps.count(0)} of {len(gaps)} proved, median {statistics.median(times):.3f} s; gap: "
        f"median {statistics.median(gaps):.3%}, most {max(gaps):.3%}; "
        f"peak {peak_megabytes():.0f} MB"
    )


def tours(arguments: argparse.Namespace) -> None:
    """LKH makes one run at its defaults, of as many trials as there are cities."""
    folder, rng = data_folder("tsp"), np.random.default_rng(0)
    print(f"{'case':12}{'proved':>7}{'excess':>9}{'seconds':>9}{'LKH excess':>12}{'seconds':>9}")
    proved, worst = [], 0.0
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        costs, optimum = cglseq.read(folder / f"{row['instance']}.tsp").costs, int(row["optimum"])
        case = Case(row["instance"], costs, closed=True).shuffled(rng)
        result, seconds = case.solve(time_limit=arguments.seconds, threads=arguments.threads)
        if not (result.lower_bound or 0) <= optimum <= result.cost:
            sys.exit(f"{case.name}: {result} contradicts the optimum {optimum}")
        weights = np.where(np.isfinite(case.costs), case.costs, 0).astype(np.int64)
        began = time.perf_counter()
        tour = lkh_tour(weights, "TSP", f"TIME_LIMIT = {arguments.seconds}\n")
        peer_seconds = time.perf_counter() - began
        peer_cost = cglseq.evaluate(case.costs, tour, closed=True).cost
        print(
            f"{case.name:12}{result.optimal!s:>7}{result.cost / optimum - 1:9.3%}{seconds:9.2f}"
            f"{peer_cost / optimum - 1:12.3%}{peer_seconds:9.2f}",
            flush=True,
        )
        proved.append(result.optimal)
        worst = max(worst, result.cost / optimum - 1)
    print(f"{sum(proved)} of {len(proved)} proved, at most {worst:.3%} above the optimum")


def threads(arguments: argparse.Namespace) -> None:
    """Only proofs that take over a second on one thread count."""
    ratios = []
    for case in generated(arguments):
        alone, one = case.solve(time_limit=arguments.seconds, threads=1)
        if alone.optimal and one > 1:
            both, two = case.solve(time_limit=arguments.seconds, threads=2)
            ratios.append(one / two)
            note = "" if both.optimal else ", unproved"
            print(f"{case.name:10}{one:6.2f} s on one, {two:6.2f} s on two{note}", flush=True)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(
            f"{len(ratios)} proofs, {mean:.2f}× faster in geometric mean, least {min(ratios):.2f}×"
        )


def profile(arguments: argparse.Namespace) -> None:
    totals: dict[str, np.ndarray] = {}
    for case in generated(arguments):
        run = Run(time_limit=arguments.seconds, threads=arguments.threads)
        run.control.profile()
        sequencing.solve(case.costs, (None, None), "auto", None, 0, None, run.threads, run.control)
        for phase, *figures in run.control.profile():
            totals[phase] = totals.get(phase, 0) + np.array(figures)
    whole = sum(seconds for _, seconds, _ in totals.values())
    print(f"{'phase':22}{'calls':>9}{'ms':>9}{'share':>7}{'pivots, cuts, arcs or kicks':>29}")
    for phase, (calls, seconds, items) in totals.items():
        print(f"{phase:22}{calls:9.0f}{1e3 * seconds:9.1f}{seconds / whole:7.0%}{items:29.0f}")


def main() -> None:
    benchmarks = {run.__name__: run for run in (tables, tours, threads, profile)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("--coils", type=int, default=100)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(10))
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--threads", type=int, help="default: every core")
    arguments = parser.parse_args()
    cglseq.solve(cglseq.generate(10))  # Imports are not timed.
    benchmarks[arguments.benchmark](arguments)


if __name__ == "__main__":
    main()
