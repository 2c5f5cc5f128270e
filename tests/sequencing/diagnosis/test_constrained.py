"""Reasons, repairs and rule costs of days with constraints, against brute force."""

import itertools
import math
import pickle
from dataclasses import replace
from datetime import datetime

import pytest

import cglseq
from cglseq._base.run import Run
from cglseq._sequencing.diagnosis.case import parts_of
from cglseq._sequencing.diagnosis.conflicts import ConflictSearch, Given
from cglseq._sequencing.diagnosis.trials import Trials
from cglseq._sequencing.model.problem import chained_problem
from cglseq.constraints import Clock, RunLimit
from support.constraint_cases import random_day

LIMITS = {"time_limit": None, "threads": 1}


def days(seeds, *, feasible):
    for seed in seeds:
        day = random_day(seed, sizes=[3, 4, 4], pins=False, campaigns=seed % 5 == 0)
        day = replace(day, first=[], last=[])
        if day.is_feasible() == feasible:
            yield seed, day


def options_of(day):
    return {"start": day.start, "end": day.end, "campaigns": day.campaigns, **LIMITS}


def holds(day, demands):
    """Whether some sequence meets these demands, and only these."""
    size, kinds = len(day.costs), {d.kind for d in demands if isinstance(d, Given)}
    bounds = [demand for demand in demands if not isinstance(demand, Given)]
    constraints = []
    for index, (kind, fields) in enumerate(day.constraints):
        own = [(field, coils) for at, field, coils in bounds if at == index]

        def only(key, fields=fields, own=own):
            return [fields[key][coil] if (key, (coil,)) in own else None for coil in range(size)]

        if kind == "Clock":
            constraints.append((kind, fields | {key: only(key) for key in ("release", "deadline")}))
        elif kind == "Profile":
            constraints.append((kind, fields | {"values": only("values")}))
        elif kind == "Precedence":
            constraints.append((kind, {"pairs": [pair for _, pair in own]}))
        else:
            for side, coils in own:
                one = {"most" if side == "least" else "least": None}
                constraints.append((kind, fields | one | ({"coils": coils} if coils else {})))
    loose = replace(
        day,
        costs=day.costs if "transitions" in kinds else [[0] * size] * size,
        constraints=constraints,
        start=day.start if "start" in kinds else None,
        end=day.end if "end" in kinds else None,
        campaigns=day.campaigns if "campaigns" in kinds else None,
    )
    return loose.is_feasible({coil for coil in range(size) if Given("runs", coil) not in demands})


def test_conflicts_cannot_hold_and_are_minimal():
    for seed, day in days(range(128), feasible=False):
        instance = day.instance()
        explanation = cglseq.explain(instance, **options_of(day))
        assert explanation.proved and not explanation.feasible and explanation.reasons, seed
        assert all(reason.minimal for reason in explanation.reasons if reason.kind == "conflict")
        if day.campaigns and (day.start, day.end) != (None, None):
            continue  # There the campaigns' demand includes their pinned coils.
        problem = chained_problem(
            instance, parts_of(instance, day.campaigns, day.start, day.end, ())
        )
        search = ConflictSearch(problem, explanation.result)
        conflicts = list(search.conflicts(Trials(Run(**LIMITS)), bans_are_explained=False))
        assert conflicts, seed
        for demands, minimal in conflicts:
            assert minimal and not holds(day, demands), seed
            assert all(holds(day, set(demands) - {spared}) for spared in demands), seed


def test_the_leeway_of_a_feasible_day_respects_the_constraints():
    for seed, day in days(range(1, 200, 2), feasible=True):
        if day.campaigns:
            continue
        explanation, coils = (
            cglseq.explain(day.instance(), **options_of(day)),
            range(len(day.costs)),
        )
        assert explanation.feasible and explanation.complete and not explanation.reasons
        assert sorted({*explanation.can_start} - {day.end}) == [
            c for c in coils if c != day.end and replace(day, start=c).is_feasible()
        ], seed
        assert sorted({*explanation.can_end} - {day.start}) == [
            c for c in coils if c != day.start and replace(day, end=c).is_feasible()
        ], seed
        assert [*explanation.essential] == [
            c for c in coils if c not in (day.start, day.end) and not works_without(day, {c})
        ], seed
        assert cglseq.repair(day.instance(), **options_of(day)) == ()


def scores_without(day, coils):
    orders = (order for order in day.orders(day.optional | coils) if coils.isdisjoint(order))
    return [score[2] for score in map(day.score, orders) if score[:2] == (0, 0)]


def works_without(day, coils):
    return bool(scores_without(day, coils))


def adjusted(day, adjustments, short=None):
    """The day in whole numbers with the adjustments; the one that is `short` by one unit less."""
    for each in adjustments:
        fields = day.constraints[each.constraint][1]
        old = fields[each.field]
        if each.field == "pairs":
            new = [pair for pair in old if pair != each.coils or each is short]
        else:
            steps = each.amount * (1 if fields.get("amounts", 0) is None else day.divisor)
            assert steps == pytest.approx(round(steps), abs=1e-6)
            change = (round(steps) - (each is short)) * (
                -1 if each.field in ("release", "least") else 1
            )
            new = old + change if not each.coils else list(old)
            for coil in each.coils:
                new[coil] += change
        day = day.changed(each.constraint, **{each.field: new})
    return day


def single_date_helps(day):
    for index, (kind, fields) in enumerate(day.constraints):
        for key, coil in itertools.product(("release", "deadline"), range(len(day.costs))):
            dates = [None if c == coil else date for c, date in enumerate(fields.get(key, ()))]
            if kind == "Clock" and day.changed(index, **{key: dates}).is_feasible():
                return True
    return False


def test_repairs_work_and_are_the_least():
    kinds = set()
    for seed, day in days(range(256, 512), feasible=False):
        instance = day.instance()
        options = cglseq.repair(instance, **options_of(day))
        for option in options:
            kinds.add(option.kind)
            changed = adjusted(day, option.adjustments)
            score = changed.score(option.sequence)
            assert score[:2] == (0, 0) and option.objective * day.divisor == pytest.approx(score[2])
            assert cglseq.Repair.from_json(option.to_json()) == option
            if option.kind in ("move", "loosen"):
                assert score == changed.best(), seed
                assert option.minimal or option.changes > 2, seed
                assert cglseq.evaluate(option.applied_to(instance), option.sequence).feasible
                for each in option.adjustments:
                    assert not adjusted(day, option.adjustments, each).is_feasible(), seed
        assert any(o.kind == "move" and o.changes == 1 for o in options) == single_date_helps(day)

        movable = set(range(len(day.costs))) - day.optional - {day.start, day.end}
        choices = (
            (count, score)
            for count in range(len(movable) + 1)
            for coils in itertools.combinations(movable, count)
            for score in scores_without(day, set(coils))
        )
        best = min(choices, default=None)
        found = [o for o in options if o.kind == "postpone" and o.minimal and o.cheapest]
        figures = [(len(o.postponed), round(o.objective * day.divisor, 6)) for o in found]
        assert figures == [best] * (best is not None), seed
    assert kinds >= {"move", "loosen", "postpone", "release", "mixed"}


@pytest.fixture
def shift():
    table = {
        "coil": list("ABCDS"),
        "width": [1500, 1400, 1300, 1200, 1350],
        "stock": ["", "", "", "", "yes"],
    }
    return cglseq.from_table(table, {"step": {"width": {"limit": 150, "cost": 1}}})


def test_reasons_and_repairs_are_in_the_planners_words(shift):
    day = shift.with_constraints([Clock(30, deadline={"B": 40}, origin=datetime(2026, 3, 2, 6))])
    explanation = cglseq.explain(day)
    assert [str(reason) for reason in explanation.reasons] == [
        "These cannot all hold: A and D must run; B must end by 2026-03-02 06:40; neighbours "
        "keep the rule on width step. Without any one of them, the others can."
    ]
    assert cglseq.Explanation.from_json(explanation.to_json()) == explanation
    assert {str(option) for option in cglseq.repair(day, must_run=["B"])} == {
        "Move the deadline of B from 2026-03-02 06:40 to 2026-03-02 07:00, which is 20 min later",
        "Postpone A",
        "Insert S from stock",
    }


def test_dates_on_the_calendar_move_to_whole_minutes():
    origin = datetime(2026, 3, 2, 6)
    for dates, text in [
        ({"deadline": {1: 40}}, "to 2026-03-02 07:01, which is 21 min later"),
        ({"release": {1: 40}}, "to 2026-03-02 06:30, which is 10 min earlier"),
    ]:
        day = cglseq.Instance([[0, 1], [-1, 0]], constraints=[Clock(30.1, origin=origin, **dates)])
        (move,) = (option for option in cglseq.repair(day) if option.kind == "move")
        assert move.text.endswith(text) and move.minimal
        assert cglseq.evaluate(move.applied_to(day), move.sequence).feasible


def test_stock_breaks_a_run(shift):
    limit = RunLimit(list("ABCD"), most=50, amounts=20, unit="t", name="hard grades")
    options = cglseq.repair(shift.with_constraints([limit]))
    assert [(option.kind, option.changes, option.minimal) for option in options] == [
        ("loosen", 1, True),
        ("insert", 1, True),
        ("postpone", 2, True),
    ]
    assert options[0].text == "Raise the maximum from 50 to 80 t (hard grades)"
    assert options[1].result.names[2] == "S"


def test_nothing_is_claimed_without_time():
    day = next(day for _, day in days(range(100, 200), feasible=False) if len(day.constraints) > 2)
    explanation = cglseq.explain(day.instance(), **options_of(day) | {"time_limit": 0})
    assert not explanation.feasible and not any(reason.minimal for reason in explanation.reasons)


def test_rule_costs_equal_brute_force():
    for seed in range(513, 640, 3):
        day = random_day(seed, sizes=[3, 4], campaigns=seed % 5 == 0)
        day = replace(day, first=[], last=[])
        variants = []
        for index, (kind, fields) in enumerate(day.constraints):
            if kind == "Clock":
                keys = [k for k in ("release", "deadline", "due") if set(fields[k]) != {None}]
                variants += [day.changed(index, **{k: [None] * len(day.costs)}) for k in keys]
                variants += [day.changed(index, stops=[])] * any(b > 0 for _, b in fields["stops"])
            elif kind != "Selection":
                others = day.constraints[:index] + day.constraints[index + 1 :]
                variants.append(replace(day, constraints=others))
        if not variants:
            continue
        pins = {key: value for key, value in day.pins.items() if key not in ("first", "last")}
        costs = cglseq.rule_costs(day.instance(), **pins, **LIMITS)

        def figures(result, day=day):
            objective = round(result.objective * day.divisor, 6)
            return len(result.violations), len(result.breaches), objective

        assert all(cost.proved and figures(cost.with_rule) == day.best() for cost in costs), seed
        assert sorted(figures(cost.without_rule) for cost in costs) == sorted(
            variant.best() for variant in variants
        ), seed


def test_rules_between_neighbours_are_costed_too():
    table = {"width": [10, 20, 30], "grade": ["a", "b", "a"]}
    rules = {"step": {"width": {"cost": 1}}, "category": {"grade": {"cost": 7}}}
    costs = cglseq.rule_costs(cglseq.from_table(table, rules))
    assert [str(cost) for cost in costs] == [
        "The rule on width step: costs 27 (34 with it, 7 without; proved)",
        "The rule on grade change: costs 14 (34 with it, 20 without; proved)",
    ]
    assert cglseq.RuleCost.from_json(costs[0].to_json()) == costs[0]
    assert pickle.loads(pickle.dumps(costs)) == costs
    with pytest.raises(cglseq.InputError, match="no rules"):
        cglseq.rule_costs([[0, 1], [math.inf, 0]])
