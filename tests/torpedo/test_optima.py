"""Answers against an independent solver and the published optima."""

import csv

import pytest

from cglseq import torpedo
from support.torpedo_models import cp_sat_optimum, tight_instance


def objective(instance, result):
    if not result.feasible:
        return None
    assert torpedo.check(instance, result).violations == ()
    return result.torpedoes, result.desulfurization


@pytest.mark.parametrize("seed", range(120))
def test_tight_instances_agree_with_cp_sat(seed):
    instance = tight_instance(seed)
    optimum = cp_sat_optimum(instance)
    exact = torpedo.solve(instance, time_limit=None)
    assert objective(instance, exact) == optimum
    assert (exact.optimal, exact.infeasible) == (optimum is not None, optimum is None)

    for options in ({"method": "annealing"}, {"params": {"max_states": 1}}):
        rough = torpedo.solve(instance, iterations=100, threads=1, **options)
        found = objective(instance, rough)
        if optimum is None:
            assert found is None
            continue
        assert not rough.infeasible
        assert rough.min_torpedoes <= optimum[0]
        if found is not None:
            assert found >= optimum
            assert rough.lower_bound <= min(found[1], optimum[1])
            assert not rough.optimal or found == optimum


def test_published_optima_are_proved(public_data):
    with (public_data / "torpedo" / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 24
    for row in rows:
        instance = torpedo.read(public_data / "torpedo" / f"{row['instance']}.ins")
        result = torpedo.solve(instance, time_limit=None)
        optimum = (int(row["torpedoes"]), int(row["desulfurization"])) if row["torpedoes"] else None
        assert objective(instance, result) == optimum
        assert result.stop_reason == "proved"
        assert result.infeasible == (optimum is None)


@pytest.mark.parametrize("reductions", [True, False])
def test_annealing_comes_close_to_the_optimum(reductions):
    instance = torpedo.generate(120, 100, seed=2)
    exact = torpedo.solve(instance)
    params = {"reductions": reductions, "steps": 400}
    result = torpedo.solve(instance, method="annealing", time_limit=None, threads=1, params=params)
    cars, desulfurization = objective(instance, result)
    assert cars == exact.torpedoes
    assert exact.desulfurization <= desulfurization <= 1.05 * exact.desulfurization


def test_a_full_buffer_makes_a_car_wait_at_the_station(plant):
    # Six loads wait, and the plant has six places for them, one of which is the station.
    furnace = [(10 * k, 1) for k in range(1, 7)] + [(70, 9)]
    converter = [(80 + 10 * k, 1) for k in range(6)]
    instance = plant(furnace, converter, full_buffer_slots=1, converter_slots=1)
    result = torpedo.solve(instance, time_limit=None)
    assert result.optimal
    assert result.desulfurization > 0
    assert objective(instance, result) == cp_sat_optimum(instance)
