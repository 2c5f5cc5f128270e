"""Reference values that nobody has published, computed with CP-SAT rather than with cglseq."""

import json
import math
import random
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import cglseq
from cglseq import casting
from common import Case, cp_sat
from public_sets.catalogue import entries
from public_sets.laying_out import save, save_table

# With this seed 29 of the cases have no feasible sequence, as in the set that the figures are from.
CASE_SEED = 10
# Smaller campaigns are not cut into chains.
LEAST_CHAIN = 43
LEAST_CAMPAIGN = 3
CASTING_SECONDS = 30


def optimum(costs: np.ndarray, start: int | None, end: int | None) -> tuple[int, int]:
    """The fewest violations, and the least cost with that many. Costs must be whole."""
    allowed = np.isfinite(costs)
    penalty = len(costs) * int(costs[allowed].max(initial=0)) + 1
    # CP-SAT is slow to prove a campaign infeasible, and slower with every forbidden arc priced in.
    # So cglseq picks the model. CP-SAT's proof of either does not rest on that choice.
    if not cglseq.solve(costs, start=start, end=end).feasible:
        costs = np.where(allowed, costs, penalty)
        np.fill_diagonal(costs, np.inf)
    best, proved, _ = cp_sat(Case("", costs, start, end), math.inf)
    if not proved:
        raise RuntimeError("CP-SAT stopped without a proof")
    return divmod(round(best), penalty)


def real_campaigns(data: Path) -> dict[str, np.ndarray]:
    paths = [data / "cgl" / entry.name for entry in entries("cgl")]
    return {path.stem: cglseq.read(path).costs for path in paths}


def campaign_optima(data: Path) -> None:
    rows = []
    for entry, (name, costs) in zip(entries("cgl"), real_campaigns(data).items(), strict=True):
        start, end, published_best = map(int, entry.published)
        free, fixed = optimum(costs, None, None)[1], optimum(costs, start, end)[1]
        rows.append((name, free, start, end, fixed, published_best))
    columns = [
        "instance",
        "free_optimum",
        "start",
        "end",
        "fixed_optimum",
        "published_as_ga_ir_best",
    ]
    save_table(data / "cgl" / "optima.csv", columns, rows)


def draw_cases(name: str, size: int, rng: random.Random) -> Iterator[dict[str, Any]]:
    """Other boundary coils, a subset, and the file's feasible order cut into campaigns."""
    for kind in ("start", "end", "both", "subset"):
        count = rng.randint(size // 2, size * 4 // 5) if kind == "subset" else size
        coils, (start, end) = rng.sample(range(size), count), rng.sample(range(count), 2)
        has_both = kind == "both" or (kind == "subset" and rng.random() < 0.5)
        yield {
            "kind": kind,
            "instance": name,
            "coils": coils,
            "start": start if has_both or kind == "start" else None,
            "end": end if has_both or kind == "end" else None,
        }
    if size >= LEAST_CHAIN:
        places = range(LEAST_CAMPAIGN, size - LEAST_CAMPAIGN + 1, LEAST_CAMPAIGN)
        cuts, coils = rng.sample(places, rng.randint(2, 4)), rng.sample(range(size), size)
        campaign = [sum(coil >= cut for cut in cuts) for coil in coils]
        ends = {"start": None, "end": None}
        yield {"kind": "chain", "instance": name, "coils": coils, "campaign": campaign, **ends}


def with_optimum(case: dict[str, Any], costs: np.ndarray) -> dict[str, Any]:
    costs = costs[np.ix_(case["coils"], case["coils"])]
    if "campaign" in case:
        step = -np.subtract.outer(case["campaign"], case["campaign"])
        costs = np.where((step == 0) | (step == 1), costs, np.inf)
    violations, cost = optimum(costs, case["start"], case["end"])
    return case | {"violations": violations, "cost": cost}


def save_cases(path: Path, cases: Iterable[dict[str, Any]]) -> None:
    save(path, "".join(json.dumps(case, separators=(",", ":")) + "\n" for case in cases).encode())


def campaign_cases(data: Path) -> None:
    rng = random.Random(CASE_SEED)
    cases = (
        with_optimum(case, costs)
        for name, costs in real_campaigns(data).items()
        for case in draw_cases(name, len(costs), rng)
    )
    save_cases(data / "cgl" / "cases.jsonl", cases)


def casting_reference(data: Path) -> None:
    from support.casting_model import solve_with_cp_sat

    rows = []
    for entry in entries("casting"):
        if entry.name.endswith("_pt.csv"):
            plant = casting.read(data / "casting" / entry.name)
            answer = solve_with_cp_sat(plant, seconds=CASTING_SECONDS, workers=8)
            if answer.objective is None:
                raise RuntimeError(f"CP-SAT found no schedule for {entry.name} in time")
            name = entry.name.removesuffix("_pt.csv")
            rows.append((name, round(answer.objective, 2), round(answer.bound, 2)))
    save_table(data / "casting" / "reference.csv", ("instance", "best_known", "lower_bound"), rows)
