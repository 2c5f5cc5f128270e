import csv
import math

import pytest

from cglseq import casting
from support.casting_model import solve_with_cp_sat
from support.casting_plants import small_plant


def test_small_plants_match_cp_sat():
    statuses, crane_moves = [], 0
    for seed in range(52):
        instance = small_plant(seed, charges=3 + seed % 2, hurried=seed >= 36)
        peer = solve_with_cp_sat(instance, seconds=math.inf, workers=1)
        result = casting.solve(instance, iterations=10_000, time_limit=None, threads=1)
        published = casting.solve(instance, method="two-stage", iterations=30)
        statuses.append(peer.status)
        assert result.stop_reason == "proved", seed
        if peer.status == "INFEASIBLE":
            assert not result.feasible and not published.feasible, seed
            assert result.impossible_cast in [cast.name for cast in instance.casts]
            continue
        assert peer.status == "OPTIMAL" and result.optimal, seed
        assert result.objective == result.lower_bound == pytest.approx(peer.objective), seed
        assert casting.check(instance, result).violations == ()
        assert published.lower_bound <= result.objective
        if published.feasible:
            assert published.objective >= result.objective
            assert casting.check(instance, published).violations == ()
        crane_moves += any(operation.step is None for operation in result.operations)
    assert statuses.count("INFEASIBLE") >= 3
    assert crane_moves >= 10


def test_public_instances_agree_with_their_reference(public_data):
    with (public_data / "casting" / "reference.csv").open() as file:
        references = list(csv.DictReader(file))
    assert len(references) == 20
    for row in references:
        instance = casting.read(
            public_data / "casting" / f"{row['instance']}_pt.csv", due_dates=False
        )
        result = casting.solve(instance, iterations=30, time_limit=None, threads=1)
        assert casting.check(instance, result).violations == ()
        assert result.objective >= float(row["lower_bound"]) - 1e-6
        assert result.lower_bound <= float(row["best_known"]) + 1e-6
        if row["instance"].startswith("sm"):
            assert result.objective == pytest.approx(float(row["best_known"]), rel=0.01)
