"""Figures for the casting solver. Every schedule is checked.

python benches/casting.py public   the instances of Hong et al., under CGLSEQ_DATA
python benches/casting.py plant    generated days: the default, the published method and CP-SAT
python benches/casting.py scale    larger plans, against the time limit
python benches/casting.py rules    generated plants with every rule of a running plant, and CP-SAT
python benches/casting.py replan   the time to a first new plan after a breakdown
"""

import argparse
import csv
import dataclasses
import math
import os
import sys
import time
from collections import Counter
from pathlib import Path
from statistics import mean, median
from typing import Any

from cglseq import casting

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))


def solve(instance: casting.Instance, **options: Any) -> tuple[float, casting.Result, float]:
    """The checked objective, the result, and the seconds that the call took."""
    started = time.perf_counter()
    result = casting.solve(instance, **options)
    seconds = time.perf_counter() - started
    past = {key: options[key] for key in ("previous", "now") if key in options}
    verdict = casting.check(instance, result, **past)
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
        instance = casting.read(
            folder / f"{row['instance']}_pt.csv",
            due_dates=False,
            choose_casters=arguments.choose_casters,
        )
        objective, result, seconds = solve(instance, time_limit=arguments.seconds or 3)
        known = float(row["best_known"])
        excesses.append(objective / known - 1)
        proofs += result.optimal
        print(
            f"{row['instance']:8}  {known:10.2f}  {objective:9.2f}  {result.lower_bound:11.2f}"
            f"  {excesses[-1]:8.2%}  {seconds:7.2f}"
        )
    print(f"excess: median {median(excesses):.2%}, mean {mean(excesses):.2%}")
    print(f"worst {max(excesses):.2%}, {proofs} proved optimal")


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
        seconds=arguments.peer_seconds or 60,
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


def in_tenths(plan: casting.Result) -> casting.Result:
    """On CP-SAT's clock. Rounding every time down keeps each constraint that is in tenths."""

    def down(moment: float) -> float:
        return math.floor(moment * 10 + 1e-7) / 10

    operations = (op._replace(start=down(op.start), end=down(op.end)) for op in plan.operations)
    return dataclasses.replace(plan, operations=tuple(operations))


def rules(arguments: argparse.Namespace) -> None:
    """CP-SAT starts from the default's first schedule, since it is slow to find one itself."""
    from support.casting_model import solve_with_cp_sat
    from support.casting_plants import breakdown

    print("seed  charges  re-plan     first   default  lower bound    CP-SAT  its bound")
    for seed in range(arguments.first, arguments.first + arguments.count):
        charges = (12, 24, 36, 60)[seed % 4]
        instance = casting.generate(charges, seed=seed, all_rules=True)
        replan: dict[str, Any] = {}
        if seed % 2 == 0:
            plan = in_tenths(solve(instance, iterations=100, time_limit=None, threads=1)[1])
            replan = {"previous": plan, "now": 100, "change_cost": 1, "shift_cost": 0.1}
            instance = breakdown(instance, plan, "PM1", 100, 60)
        first, start, _ = solve(instance, target=1e15, **replan)
        default, result, _ = solve(instance, time_limit=arguments.seconds or 3, **replan)
        answer = solve_with_cp_sat(
            instance,
            seconds=arguments.peer_seconds or 30,
            workers=arguments.peer_workers,
            start=None if arguments.cold else start,
            **replan,
        )
        peer = "none" if answer.objective is None else f"{answer.objective:.1f}"
        print(
            f"{seed:4}  {charges:7}  {'yes' if replan else 'no':>7}  {first:8.1f}  {default:8.1f}"
            f"  {result.lower_bound:11.1f}  {peer:>8}  {answer.bound:9.1f}",
            flush=True,
        )


def replan(arguments: argparse.Namespace) -> None:
    """Each machine but the towers and casters breaks down for an hour, a third into the day."""
    from support.casting_plants import breakdown

    outcomes: Counter[str] = Counter()
    durations, changes = [], []
    for seed in range(arguments.first, arguments.first + arguments.count):
        instance = casting.generate(seed=seed, all_rules=True)
        plan = solve(instance, iterations=100, time_limit=None, threads=1)[1]
        past: dict[str, Any] = {"previous": plan, "now": round((plan.makespan or 0) / 3)}
        for machine in instance.all_machines[:-4]:
            broken = breakdown(instance, plan, machine, past["now"], 60)
            limit = arguments.seconds or 0.2
            result = casting.solve(broken, time_limit=limit, change_cost=1, shift_cost=0.1, **past)
            if result.feasible:
                if not casting.check(broken, result, **past).feasible:
                    sys.exit(f"seed {seed}, {machine}: the schedule fails its check")
                changes.append(result.changes or 0)
                durations.append(solve(broken, target=1e15, **past)[2])
                outcomes["feasible"] += 1
                continue
            if result.impossible_cast is None:
                result = casting.solve(broken, time_limit=10 * limit, target=1e15, **past)
            outcome = "proved impossible" if result.impossible_cast else "undecided"
            outcome = "feasible only after the limit" if result.feasible else outcome
            outcomes[outcome] += 1
            print(f"seed {seed}, {machine}: {outcome} at {result.runtime:.3f} s")
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    print(f"seconds to the first plan: median {median(durations):.3f}, most {max(durations):.3f}")
    print(f"steps on another machine at the limit: median {median(changes)}, most {max(changes)}")


def main() -> None:
    parts = {"public": public, "plant": plant, "scale": scale, "rules": rules, "replan": replan}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, default=20, help="how many instances")
    parser.add_argument("--first", type=int, default=0, help="seed of the first generated day")
    parser.add_argument(
        "--seconds", type=float, help="the default's limit (public, rules: 3; replan: 0.2; else 5)"
    )
    parser.add_argument("--peers", type=int, default=5, help="CP-SAT gets the seeds below this")
    parser.add_argument("--peer-seconds", type=float, help="CP-SAT's limit (rules: 30, else 60)")
    parser.add_argument("--peer-workers", type=int, default=8)
    parser.add_argument("--cold", action="store_true", help="give CP-SAT no schedule to start from")
    parser.add_argument("--choose-casters", action="store_true", help="public: free every cast")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
