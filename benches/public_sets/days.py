"""Generated constraints on the real campaigns, built around a sequence that keeps them all."""

import random
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any

import numpy as np

import cglseq
from public_sets.references import real_campaigns, save_cases

SEED = 0
PEER_SECONDS = 10
# Each kind of day, with its constraints. A selection comes first, as it changes what runs.
KINDS = {
    "due": ("due_dates",),
    "runs": ("run_limits",),
    "dates": ("hard_dates",),
    "select": ("selection",),
    "precedence": ("precedences", "windows"),
    "mixed": ("selection", "due_dates", "precedences", "run_limits"),
}
# The share of the coils that gets a date, a predecessor or a place in a run.
CONSTRAINED_SHARE = 0.3

Fields = dict[str, Any]


class Day:
    """Draws constraints that `order` keeps. Each is a class's name and its arguments."""

    def __init__(self, costs: np.ndarray, rng: random.Random) -> None:
        self.costs, self.rng, self.coils = costs, rng, range(len(costs))
        # Feasible, but with no regard to the real costs, so that the constraints bind.
        noise = np.reshape([rng.random() for _ in range(costs.size)], costs.shape)
        found = cglseq.solve(
            np.where(np.isfinite(costs), noise, -1), method="exact", time_limit=None
        )
        self.order = list(found.sequence)
        self.tonnes = [rng.randint(12, 30) for _ in self.coils]
        self.minutes = [rng.randint(15, 45) for _ in self.coils]

    def some(self) -> list[int]:
        return sorted(self.rng.sample(self.order, max(2, int(CONSTRAINED_SHARE * len(self.order)))))

    def totals(self, amounts: list[int]) -> dict[int, int]:
        """The amount that has run when each coil ends."""
        return dict(zip(self.order, accumulate(amounts[coil] for coil in self.order), strict=True))

    def per_coil(self, values: dict[int, int]) -> list[int | None]:
        return [values.get(coil) for coil in self.coils]

    def due_dates(self) -> list[Fields]:
        ends = self.totals(self.minutes)
        due = self.per_coil({coil: ends[coil] for coil in self.some()})
        prices = [self.rng.randint(1, 3) for _ in self.coils]
        return [{"type": "Clock", "duration": self.minutes, "due": due, "late_cost": prices}]

    def hard_dates(self) -> list[Fields]:
        ends, slack = self.totals(self.minutes), sum(self.minutes) // 8
        release = {coil: max(0, ends[coil] - self.minutes[coil] - slack) for coil in self.some()}
        deadline = {coil: ends[coil] + slack for coil in self.some()}
        dates = {"release": self.per_coil(release), "deadline": self.per_coil(deadline)}
        return [{"type": "Clock", "duration": self.minutes, **dates}]

    def precedences(self) -> list[Fields]:
        pairs = {
            tuple(sorted(self.rng.sample(self.order, 2), key=self.order.index)) for _ in self.some()
        }
        return [{"type": "Precedence", "pairs": sorted(pairs)}]

    def windows(self) -> list[Fields]:
        third = len(self.order) // 3
        limit = self.totals(self.tonnes)[self.order[third - 1]]
        early, late = self.rng.sample(self.order[:third], 2), self.rng.sample(self.order[third:], 2)
        return [
            {"type": "Window", "coils": sorted(early), "most": limit, "amounts": self.tonnes},
            {"type": "Window", "coils": sorted(late), "least": limit, "amounts": self.tonnes},
        ]

    def run_limits(self) -> list[Fields]:
        limits = []
        for coils in (self.some(), self.some()):
            runs = groupby(self.order, coils.__contains__)
            most = max(sum(self.tonnes[coil] for coil in run) for inside, run in runs if inside)
            limits.append(
                {"type": "RunLimit", "coils": coils, "most": most, "amounts": self.tonnes}
            )
        return limits

    def selection(self) -> list[Fields]:
        self.order = self.order[: len(self.order) * 3 // 5]
        must_run = {self.order[0], *self.some()}
        prices = {coil: self.rng.randint(50, 400) for coil in self.coils if coil not in must_run}
        tonnes = sum(self.tonnes[coil] for coil in self.order)
        bounds = {"least": tonnes * 19 // 20, "most": tonnes * 21 // 20}
        return [
            {"type": "Selection", "skip_cost": self.per_coil(prices)},
            {"type": "Total", "amounts": self.tonnes, **bounds},
        ]


def draw_day(name: str, costs: np.ndarray, kind: str, rng: random.Random) -> tuple[Fields, Day]:
    coils = rng.sample(range(len(costs)), len(costs))
    day = Day(costs[np.ix_(coils, coils)], rng)
    constraints = [fields for part in KINDS[kind] for fields in getattr(day, part)()]
    start = day.order[0] if rng.random() < 0.5 else None
    case = {"kind": kind, "instance": name, "coils": coils, "start": start}
    return case | {"constraints": constraints}, day


def with_reference(case: Fields, day: Day) -> Fields:
    """Adds the best known value. Its bound is 0 unless CP-SAT proves it optimal."""
    from support.constraint_model import solve_with_cp_sat

    constraints = [
        getattr(cglseq.constraints, fields["type"])(
            **{key: value for key, value in fields.items() if key != "type"}
        )
        for fields in case["constraints"]
    ]
    instance = cglseq.Instance(day.costs, start=case["start"], constraints=constraints)
    planted = cglseq.evaluate(instance, day.order)
    assert planted.feasible, planted
    answer = solve_with_cp_sat(instance, PEER_SECONDS)
    best = (
        planted.objective if answer.objective is None else min(planted.objective, answer.objective)
    )
    return case | {
        "best_known": best,
        "bound": best if answer.proved else 0,
        "cpsat": answer.objective,
        "cpsat_proved_in": round(answer.seconds, 2) if answer.proved else None,
    }


def constrained_days(data: Path) -> None:
    """Two days on each campaign, taking the kinds in turn."""
    rng, kinds = random.Random(SEED), list(KINDS)
    campaigns = [item for item in real_campaigns(data).items() for _ in range(2)]
    cases = (
        with_reference(*draw_day(name, costs, kinds[number % len(kinds)], rng))
        for number, (name, costs) in enumerate(campaigns)
    )
    save_cases(data / "lines" / "cases.jsonl", cases)
