"""The sample order book, with every section of the rules in use, against CP-SAT."""

import argparse
import os
import sys
import time
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np

import cglseq

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.constraint_model import solve_with_cp_sat  # noqa: E402

# CP-SAT needs whole numbers: seconds, sixtieths of a tonne, and half units of cost a minute.
SCALE, COST_SCALE = 60, 2
# Its manual asks for at least eight workers, so that its portfolio has every strategy.
PEER_WORKERS = (1, 8)


def shuffled_day(pool: int | None, seed: int) -> cglseq.Instance:
    """Durations are rounded to the second, so that both solvers have the same problem."""
    rules = tomllib.loads((ROOT / "instances" / "day.toml").read_text(encoding="utf-8"))
    if pool is None:
        day = cglseq.read(ROOT / "instances" / "order_book.csv", rules=rules)
    else:
        day = cglseq.generate(150, pool=True, seed=pool)
    rows = np.random.default_rng(seed).permutation(len(day))
    columns = {name: [cells[row] for row in rows] for name, cells in day.columns.items()}
    day = cglseq.from_table(columns, rules)
    seconds = [round(SCALE * minutes) / SCALE for minutes in day.clock.duration]
    clock = replace(day.clock, duration=seconds)
    constraints = [clock if one is day.clock else one for one in day.constraints]
    return cglseq.Instance(day.costs, day.names, constraints=constraints)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--limits", type=float, nargs="*", default=[2, 10], help="cglseq's seconds")
    add("--peer-limit", type=float, default=60, help="CP-SAT's seconds")
    add("--peer-workers", type=int, nargs="*", default=PEER_WORKERS, help="a run for each")
    add("--pools", type=int, nargs="+", default=[None], help="generated pools' seeds instead")
    add("--seed", type=int, default=0, help="of the shuffle")
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} cores")
    for pool in arguments.pools:
        day = shuffled_day(pool, arguments.seed)
        print(f"\n{'The sample' if pool is None else f'Pool {pool}'}: {day!r}")
        print(f"{'solver':<20}{'seconds':>8}{'cost':>12}{'bound':>12}{'gap':>9}  verdict")
        ours = None
        for limit in arguments.limits:
            began = time.perf_counter()
            result = cglseq.solve(day, time_limit=limit)
            seconds = time.perf_counter() - began
            ours = result.objective if result.feasible else None
            faults = f"{len(result.violations)} violations, {len(result.breaches)} breaches"
            verdict = faults if not result.feasible else "proved" if result.optimal else "feasible"
            bound = "none" if result.lower_bound is None else f"{result.lower_bound:.1f}"
            gap = "none" if result.gap is None else f"{result.gap:.2%}"
            figures = f"{seconds:8.2f}{result.objective:12.1f}{bound:>12}{gap:>9}"
            print(f"{'cglseq':<20}{figures}  {verdict}")
        for workers in arguments.peer_workers:
            answer = solve_with_cp_sat(
                day, arguments.peer_limit, workers, scale=SCALE, cost_scale=COST_SCALE
            )
            cost, verdict = "none", "no plan found"
            if answer.objective is not None:
                checked = cglseq.evaluate(day, answer.sequence)
                assert checked.feasible and checked.objective <= answer.objective + 1e-6
                cost = f"{checked.objective:.1f}"
                verdict = "proved" if answer.proved else "feasible"
                verdict += f", {checked.objective / ours:.3f} × cglseq's cost" if ours else ""
            name = f"CP-SAT, {workers} worker{'s' * (workers > 1)}"
            print(f"{name:<20}{answer.seconds:8.2f}{cost:>12}{'':>21}  {verdict}")


if __name__ == "__main__":
    main()
