"""Sequencing under constraints, against CP-SAT and didppy. The coils are shuffled first.

Peers that use one thread run side by side, one to a core. Everything else has the machine alone.
"""

import argparse
import fnmatch
import math
import multiprocessing
import os
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import cglseq
from common import peak_megabytes
from constraint_cases import SETS, Case

PEERS = ("cp-sat", "cp-sat-all", "didppy")
CORES = len(os.sched_getaffinity(0))
# CP-SAT's manual asks for at least this many workers, so that its portfolio has every strategy.
FULL_PORTFOLIO = 8


class Figure(NamedTuple):
    objective: float | None
    """None without a feasible sequence."""
    proved: bool
    seconds: float

    def __str__(self) -> str:
        found = "none" if self.objective is None else f"{self.objective:.0f}"
        return f"{found:>9}{'*' if self.proved else ' '}{self.seconds:8.3f}"

    @property
    def value(self) -> float:
        return math.inf if self.objective is None else self.objective


class Row(NamedTuple):
    case: Case
    short: Figure
    long: Figure
    peers: dict[str, Figure]


def workers(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def run_peer(peer: str, kind: str, case: Case, seed: int, limit: float, threads: int = 1) -> Figure:
    instance = case.instance(seed)
    if peer == "didppy":
        from didp_models import solve_with_didppy

        figure = Figure(*solve_with_didppy(kind, instance, limit))
    else:
        from support.constraint_model import solve_with_cp_sat

        figure = Figure(*solve_with_cp_sat(instance, limit, threads)[:3])
    if figure.value < case.bound or (figure.proved and figure.value > case.best):
        raise RuntimeError(f"{case.name}: {peer}'s {figure} contradicts the known bounds")
    return figure


def run_own(case: Case, limit: float, arguments: argparse.Namespace) -> tuple[Figure, float]:
    """The whole call's figure, and its bound."""
    instance = case.instance(arguments.seed)
    began = time.perf_counter()
    result = cglseq.solve(
        instance, time_limit=limit, threads=arguments.threads, method=arguments.method
    )
    seconds = time.perf_counter() - began
    figure = Figure(result.objective if result.feasible else None, result.optimal, seconds)
    bound = result.lower_bound or 0.0
    is_refuted = result.min_violations or result.min_breaches
    if figure.value < case.bound or bound > case.best * (1 + 1e-9) or is_refuted:
        sys.exit(f"{case.name}: {result}, with the bound {bound}, contradicts the known bounds")
    return figure, bound


def run_single_threaded_peers(
    cases: list[Case], arguments: argparse.Namespace
) -> list[dict[str, Figure]]:
    kind, figures = arguments.set, [{} for _ in cases]
    peers = [peer for peer in arguments.peers if peer != "cp-sat-all"]
    peers = [peer for peer in peers if peer != "didppy" or kind != "lines"]
    with workers(CORES) as pool:
        jobs = [
            (index, peer, pool.submit(run_peer, peer, kind, case, arguments.seed, arguments.long))
            for index, case in enumerate(cases)
            for peer in peers
        ]
        for index, peer, job in jobs:
            figures[index][peer] = job.result()
            print(f"{cases[index].name:18}{peer:>10}{figures[index][peer]}", flush=True)
    return figures


def with_all_workers(case: Case, one: Figure | None, arguments: argparse.Namespace) -> Figure:
    """The better of CP-SAT's two runs. The second ends once it can no longer be the better."""
    kind, limit = arguments.set, arguments.long
    if one and one.proved:
        if kind != "lines":  # Only there does the time of a proof count.
            return one
        limit = one.seconds
    many = run_peer("cp-sat", kind, case, arguments.seed, limit, arguments.cp_sat_workers)
    return min(filter(None, (one, many)), key=lambda f: (not f.proved, f.value, f.seconds))


def compare(cases: list[Case], arguments: argparse.Namespace) -> list[Row]:
    others = run_single_threaded_peers(cases, arguments)
    run_own(cases[0], 0.01, arguments)  # Imports are not timed.
    limits = "".join(f"{f'cglseq {limit:g} s':>18}" for limit in (arguments.short, arguments.long))
    print(f"{'case':18}{'known':>9}{limits}{'bound':>10}  (objective, * if proved, seconds)")
    rows = []
    for case, peers in zip(cases, others, strict=True):
        short, bound = run_own(case, arguments.short, arguments)
        long = short
        if not short.proved and arguments.long > arguments.short:
            long, bound = run_own(case, arguments.long, arguments)
        if "cp-sat-all" in arguments.peers:
            peers["cp-sat"] = with_all_workers(case, peers.get("cp-sat"), arguments)
        shown = "".join(f"  {peer}{figure}" for peer, figure in sorted(peers.items()))
        print(f"{case.name:18}{case.best:9.0f}{short}{long}{bound:10.0f}{shown}", flush=True)
        rows.append(Row(case, short, long, peers))
    return rows


def print_quality(label: str, cases: list[Case], figures: list[Figure]) -> None:
    pairs = [(f.value, c.best) for f, c in zip(figures, cases, strict=True) if f.value < math.inf]
    excess = [100 * (value - best) / max(best, 1) for value, best in pairs] or [math.nan]
    print(
        f"{label}: of {len(cases)}, {len(pairs)} feasible, "
        f"{sum(value <= best for value, best in pairs)} at the best known value or better, "
        f"{sum(figure.proved for figure in figures)} proved; above the best known by "
        f"{statistics.fmean(excess):.3f} % on average and {max(excess):.3f} % at most"
    )


def summarise(rows: list[Row], arguments: argparse.Namespace) -> None:
    cases = [row.case for row in rows]
    print_quality(f"cglseq, {arguments.short:g} s", cases, [row.short for row in rows])
    if arguments.long > arguments.short:
        print_quality(f"cglseq, {arguments.long:g} s", cases, [row.long for row in rows])
    for peer in sorted(rows[0].peers):
        print_quality(f"{peer}, {arguments.long:g} s", cases, [row.peers[peer] for row in rows])
        worse = [row.case.name for row in rows if row.long.value > row.peers[peer].value]
        proofs = [row for row in rows if row.peers[peer].proved]
        missed = [row.case.name for row in proofs if not row.long.proved]
        print(f"  cglseq is worse on {len(worse)} {worse}")
        print(f"  of its proofs, cglseq lacks {len(missed)} {missed}")
        # A missing proof counts with the whole time limit.
        if ratios := [row.peers[peer].seconds / row.long.seconds for row in proofs]:
            mean = statistics.geometric_mean(ratios)
            print(
                f"  its time to those over ours: geometric mean {mean:.1f}, least {min(ratios):.2f}"
            )


def run_pool(size: int, limit: float, arguments: argparse.Namespace) -> str:
    """In a process of its own, whose peak memory includes making the instance."""
    from support.constraint_pools import pool

    instance = pool(size, arguments.seed)
    began = time.perf_counter()
    result = cglseq.solve(
        instance, time_limit=limit, threads=arguments.threads, method=arguments.method
    )
    seconds = time.perf_counter() - began
    first = next((entry.elapsed for entry in result.history if entry.feasible_ants), None)
    return (
        f"{size:,} coils, limit {limit:g} s: took {seconds:.2f} s, "
        f"{len(result.violations)} violations, {len(result.breaches)} breaches, "
        f"first feasible {'never' if first is None else f'at {first:.2f} s'}, "
        f"objective {result.objective:.0f}, "
        f"proved gap {'none' if result.gap is None else f'{result.gap:.1%}'}, "
        f"peak memory {peak_megabytes():.0f} MB"
    )


def chosen(cases: list[Case], arguments: argparse.Namespace) -> list[Case]:
    part = slice(*(int(word) if word else None for word in arguments.slice.split(":")))
    return [
        case
        for case in cases[part]
        if any(fnmatch.fnmatch(case.name, pattern) for pattern in arguments.cases)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("set", choices=[*SETS, "pool"])
    add("--peers", nargs="*", choices=PEERS, default=PEERS, help="with no name, none runs")
    add("--cases", nargs="+", default=["*"], metavar="PATTERN", help="such as '*runs*' or 'ft*'")
    add("--slice", default=":", help="of the set, such as 0:10 or ::5")
    add("--short", type=float, help="seconds of the short run (default: 1, or 2 for a pool)")
    add("--long", type=float, default=10.0, help="seconds of the long run and the peers; 0: none")
    add("--sizes", nargs="+", type=int, default=[1000, 5000], help="coils in the pools")
    add("--cp-sat-workers", type=int, default=max(CORES, FULL_PORTFOLIO), metavar="N")
    add("--method", default="auto")
    add("--threads", type=int)
    add("--seed", type=int, default=0, help="of the shuffle and the pools")
    arguments = parser.parse_args()
    if arguments.short is None:
        arguments.short = 2.0 if arguments.set == "pool" else 1.0
    if not arguments.long:
        arguments.peers = []
    if arguments.set == "pool":
        for size in arguments.sizes:
            for limit in filter(None, (arguments.short, arguments.long)):
                with workers(1) as fresh:
                    print(fresh.submit(run_pool, size, limit, arguments).result(), flush=True)
    elif cases := chosen(SETS[arguments.set](), arguments):
        summarise(compare(cases, arguments), arguments)
    else:
        parser.error("no case matches")


if __name__ == "__main__":
    main()
