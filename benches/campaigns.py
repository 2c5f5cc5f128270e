"""Chains of growing length, and the explanation and repair of the public infeasible cases."""

import argparse
import json
import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import cglseq
from common import data_folder


def public_cases(chained: bool) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    folder, rng = data_folder("cgl"), np.random.default_rng(0)
    for case in map(json.loads, (folder / "cases.jsonl").read_text().splitlines()):
        if "campaign" in case if chained else case["violations"]:
            order = rng.permutation(len(case["coils"]))
            coils = np.array(case["coils"])[order]
            for side in ("start", "end"):
                case[side] = None if case[side] is None else order.tolist().index(case[side])
            if chained:
                case["campaign"] = np.array(case["campaign"])[order]
            costs = cglseq.read(folder / f"{case['instance']}.txt").costs
            yield case, costs[np.ix_(coils, coils)]


def spread(seconds: list[float]) -> str:
    return f"median {1000 * statistics.median(seconds):.1f} ms, most {1000 * max(seconds):.1f} ms"


def public_chains(arguments: argparse.Namespace) -> None:
    proved, seconds = 0, []
    for case, costs in public_cases(chained=True):
        campaigns = [np.flatnonzero(case["campaign"] == k) for k in np.unique(case["campaign"])]
        result = cglseq.chain(costs, campaigns, threads=arguments.threads)
        proved += result.optimal and result.feasible and result.cost == case["cost"]
        seconds.append(result.runtime)
    print(f"public chains: {proved} of {len(seconds)} proved at the optimum, {spread(seconds)}")


def infeasible_cases(arguments: argparse.Namespace) -> None:
    structural, repaired, minimal, explaining, repairing = 0, 0, 0, [], []
    for case, costs in public_cases(chained=False):
        options = {"start": case["start"], "end": case["end"], "threads": arguments.threads}
        began = time.perf_counter()
        structural += cglseq.explain(costs, **options).structural
        explained = time.perf_counter()
        repairs = cglseq.repair(costs, **options)
        repairing.append(time.perf_counter() - explained)
        explaining.append(explained - began)
        repaired += any(option.result.feasible for option in repairs)
        minimal += any(option.minimal for option in repairs)
    print(f"explain: {structural} of {len(explaining)} structural, {spread(explaining)}")
    print(f"repair: {repaired} repaired, {minimal} with a minimal option, {spread(repairing)}")


def weeks(arguments: argparse.Namespace) -> None:
    """The baseline is the same campaigns solved each by itself, which leaves the links open."""
    print("seed  campaigns  seconds  each  × alone  proved    gap  saving  baseline violations")
    for seed in range(arguments.seeds):
        for count in arguments.campaigns:
            twins = not arguments.no_twins
            week = cglseq.generate(arguments.coils, campaigns=count, seed=seed, twins=twins)
            result = cglseq.chain(week, time_limit=arguments.time_limit, threads=arguments.threads)
            matrices = (week.costs[np.ix_(coils, coils)] for coils in week.campaigns)
            alone = sum(cglseq.solve(costs, threads=1).runtime for costs in matrices)
            gap, saving = (
                "-" if share is None else f"{share:.2%}"
                for share in (
                    result.gap,
                    result.saving and result.saving / (result.cost + result.saving),
                )
            )
            print(
                f"{seed:4}{count:11}{result.runtime:9.2f}{result.runtime / count:6.2f}"
                f"{result.runtime / alone:9.1f}{result.optimal!s:>8}{gap:>7}{saving:>8}"
                f"{result.baseline_violations!s:>21}",
                flush=True,
            )


def main() -> None:
    parts = {"chains": public_chains, "infeasible": infeasible_cases, "weeks": weeks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--campaigns", nargs="+", type=int, default=[5, 10, 20, 40])
    parser.add_argument("--coils", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-twins", action="store_true")
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    for name in arguments.only:
        parts[name](arguments)


if __name__ == "__main__":
    main()
