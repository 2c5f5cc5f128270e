"""Figures for the casting solver. Every schedule is checked.

python benches/casting.py public   the instances of Hong et al., under CGLSEQ_DATA
python benches/casting.py plant    generated days: the default, the published method and CP-SAT
python benches/casting.py scale    larger plans, against the time limit
"""

import argparse
import csv
import os
import sys
import time
from pathlib import Path
from statistics import mean
from typing import Any

from cglseq import casting

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))


def solve(instance: casting.Instance, **options: Any) -> tuple[float, casting.Result, float]:
    """The checked objective, the result, and the seconds that the call took."""
    started = time.perf_counter()
    result = casting.solve(instance, **options)
    seconds = time.perf_counter() - started
    verdict = casting.check(instance, result)
    if not verdict.feasible:
        sys.exit(f"{instance}: {verdict.violations[0]}")
    return verdict.objective, result, seconds


def public(arguments: argparse.Namespace) -> None:
    if "CGLSEQ_DATA" not in os.environ:
        sys.exit("set CGLSEQ_DATA to the folder that holds casting/")
    folder = Path(os.environ["CGLSEQ_DATA"]) / "casting"
    with (folder / "reference.csv").open() as file:
        references = list(csv.DictReader(file))[: arguments.count]
    excesses, proofs = [], 0
    print("instance  best known  objective  lower bound    excess  seconds")
    for row in references:
        instance = casting.read(folder / f"{row['instance']}_pt.csv")
        objective, result, seconds = solve(instance, time_limit=arguments.seconds or 3)
        known = float(row["best_known"])
        excesses.append(objective / known - 1)
        proofs += result.optimal
        print(
            f"{row['instance']:8}  {known:10.2f}  {objective:9.2f}  {result.lower_bound:11.2f}"
            f"  {excesses[-1]:8.2%}  {seconds:7.2f}"
        )
    print(f"mean excess {mean(excesses):.2%}, worst {max(excesses):.2%}, {proofs} proved optimal")


def plant(arguments: argparse.Namespace) -> None:
    gains, gaps, durations = [], [], []
    print("seed  published  seconds   default  lower bound    gain  CP-SAT")
    for seed in range(arguments.first, arguments.first + arguments.count):
        instance = casting.generate(seed=seed)
        published, start, seconds = solve(
            instance, method="two-stage", iterations=2000, time_limit=None
        )
        default, result, _ = solve(instance, time_limit=arguments.seconds or 5)
        gains.append(1 - default / published)
        gaps.append(result.gap or 0.0)
        durations.append(seconds)
        peer = cp_sat(instance, start, default, arguments) if seed < arguments.peers else ""
        print(
            f"{seed:4}  {published:9.1f}  {seconds:7.2f}  {default:8.1f}"
            f"  {result.lower_bound:11.1f}  {gains[-1]:6.1%}  {peer}",
            flush=True,
        )
    print(f"published method: mean {mean(durations):.2f} s, longest {max(durations):.2f} s")
    print(f"default: better by {mean(gains):.1%}, least {min(gains):.1%}; gap {mean(gaps):.1%}")


def cp_sat(
    instance: casting.Instance, start: casting.Result, default: float, arguments: argparse.Namespace
) -> str:
    """CP-SAT starts from the published method's schedule, since it is slow to find one itself."""
    from support.casting_model import solve_with_cp_sat

    answer = solve_with_cp_sat(
        instance,
        seconds=arguments.peer_seconds,
        workers=arguments.peer_workers,
        start=None if arguments.cold else start,
    )
    if answer.objective is None:
        return "no schedule"
    return f"{answer.objective:.1f} (default better by {1 - default / answer.objective:.1%})"


def scale(arguments: argparse.Namespace) -> None:
    from support.casting_plants import without_towers

    limit = arguments.seconds or 5
    print("plant           charges  operations  objective    gap  time / limit")
    for name, make in ("generated", casting.generate), ("without towers", without_towers):
        for charges in (600, 2000)[: arguments.count]:
            objective, result, seconds = solve(make(charges), time_limit=limit)
            print(
                f"{name:14}  {charges:7}  {len(result.operations):10}  {objective:9.1f}"
                f"  {result.gap:5.1%}  {seconds / limit:12.3f}"
            )


def main() -> None:
    parts = {"public": public, "plant": plant, "scale": scale}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, default=20, help="how many instances")
    parser.add_argument("--first", type=int, default=0, help="seed of the first generated day")
    parser.add_argument("--seconds", type=float, help="the default's limit (public: 3, else 5)")
    parser.add_argument("--peers", type=int, default=5, help="CP-SAT gets the seeds below this")
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--peer-workers", type=int, default=8)
    parser.add_argument("--cold", action="store_true", help="give CP-SAT no schedule to start from")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
