"""Dates, setups, calendars, downtime and re-plans."""

import json
import pickle
import random

import pytest

from cglseq import CglseqError, jobshop
from cglseq.jobshop import Calendar, Instance
from support.running_shops import RULES, optimum, running_shop

LINE = Instance([[{"saw": 4}, {"press": 3}], [{"saw": 2, "press": 6}]], job_names=["a", "b"])


def solved(shop, **options):
    replan = {key: options[key] for key in ("previous", "now", "restart") if key in options}
    result = jobshop.solve(shop, **{"threads": 1, "time_limit": None, "iterations": 64} | options)
    verdict = jobshop.check(shop, result, **replan)
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(result.objective)
    assert jobshop.Result.from_json(result.to_json()) == result
    return result


def times(result):
    return [entry[3:] for entry in result.operations]


@pytest.mark.parametrize("rules", [*([rule] for rule in RULES), RULES], ids="-".join)
def test_small_shops_equal_cp_sat(rules):
    for seed in range(6):
        given = running_shop(seed, rules)
        result = solved(Instance(**given))
        assert (result.objective, result.optimal) == (optimum(given), True)


@pytest.mark.parametrize("change_cost", [0, 1, 4])
@pytest.mark.parametrize("rules", [(), RULES], ids=["plain", "every rule"])
def test_small_replans_equal_cp_sat(rules, change_cost):
    for seed in range(6):
        rng, given = random.Random(seed), running_shop(seed, rules)
        plan = solved(Instance(**given), weights=(0, 1, 0))
        now, machine = rng.randint(0, plan.makespan // 2), rng.randrange(3)
        stop = max(
            [now, *(e.end for e in plan.operations if e.machine == machine and e.start < now)]
        )
        given.setdefault("downtime", {}).setdefault(machine, []).append((stop, stop + 5))
        given["jobs"].append([{rng.randrange(3): 2}])
        for key, value in (("release", 0), ("due", now + 2), ("late_cost", 2), ("families", "a")):
            given.get(key, []).append(value)
        options = {"previous": plan, "now": now, "change_cost": change_cost}
        result = solved(Instance(**given), **options)
        assert (result.objective, result.optimal) == (optimum(given, **options), True)


def test_bounds_hold_before_any_search():
    for seed in range(40):
        shop = Instance(**running_shop(seed, RULES), priorities=[1, 2, 3] if seed % 2 else None)
        assert solved(shop, time_limit=0).lower_bound <= solved(shop).objective + 1e-9


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 1 / 7])
def test_fractions_give_the_same_plans(unit):
    def scaled(value):
        if isinstance(value, Calendar):
            return Calendar(value.period * unit, scaled(value.shifts), value.pause)
        if isinstance(value, dict):
            return {key: scaled(entry) for key, entry in value.items()}
        return [*map(scaled, value)] if isinstance(value, list | tuple) else value and value * unit

    for seed in range(5):
        given = running_shop(seed, ("release", "due", "setups"))
        fixed = ("machines", "late_cost", "families")
        shop = Instance(**{key: own if key in fixed else scaled(own) for key, own in given.items()})
        plan = solved(shop)
        assert plan.objective == pytest.approx(unit * solved(Instance(**given)).objective)
        longer = shop.replace(downtime={0: [(9000, 9001)]})
        again = solved(longer, previous=plan, now=plan.makespan / 2.001, change_cost=1)
        assert (again.changes, again.objective) == (0, pytest.approx(plan.objective))


def test_a_price_keeps_a_replan_near_the_plan():
    shop = jobshop.generate(20, 8, rules=True)
    plan = solved(shop, iterations=2)
    assert solved(shop, previous=plan, now=60, change_cost=1e6, iterations=2).changes == 0
    stop = max(e.end for e in plan.operations if e.machine == 1 and e.start < 60)
    broken = shop.replace(downtime={**dict(shop.downtime), 1: [(stop, stop + 50)]})
    free, priced = (
        solved(broken, previous=plan, now=60, change_cost=price, iterations=3) for price in (0, 500)
    )
    assert 0 < priced.changes < free.changes / 2


def test_a_run_that_the_clock_does_not_stop_repeats():
    shop = jobshop.generate(6, 4, rules=True)
    first, second = (solved(shop, iterations=12, threads=2) for _ in range(2))
    assert first.operations == second.operations


def test_jobs_and_machines_are_matched_by_name():
    plan = solved(LINE)
    jobs = [[{"press": 1}], [{"saw": 4}, {"press": 9}]]
    with pytest.warns(UserWarning, match="running operations of the jobs 'b'"):
        result = solved(Instance(jobs, job_names=["new", "a"]), previous=plan, now=5)
    assert [entry[2:] for entry in result.operations] == [(0, 13, 14), (1, 0, 4), (0, 4, 13)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"downtime": {"saw": [(2, 6)]}}, "overlaps downtime.*restart=True"),
        ({"release": 1}, "released later"),
        ({"jobs": [[{"press": 4}, {"press": 3}], [{"saw": 2}]]}, "can no longer run it"),
    ],
)
def test_a_started_operation_that_cannot_stay_is_named(changes, cause):
    with pytest.raises(
        CglseqError, match=f"job 'a', operation 0 started at 0 on machine 'saw'.*{cause}"
    ):
        jobshop.solve(LINE.replace(**changes), previous=solved(LINE), now=2)


def test_restart_plans_a_cut_operation_anew():
    plan, broken = solved(LINE), LINE.replace(downtime={"saw": [(2, 6)]})
    result = solved(broken, previous=plan, now=2, restart=True)
    assert times(result)[:2] == [(6, 10), (10, 13)]
    assert "but is moved to 6" in jobshop.check(broken, result, previous=plan).violations[0]


def test_a_plan_that_has_all_started_stays():
    plan = solved(LINE)
    result = solved(LINE, previous=plan, now=99)
    assert (result.operations, result.optimal) == (plan.operations, True)


def test_tardiness_alone():
    shop = LINE.replace(due={"b": 1}, late_cost=5)
    assert solved(shop, minimize="tardiness").objective == 5


def test_the_most_specific_setup_counts():
    rows = [("*", "*", 1), ("x", "*", 2), ("*", "y", 3), ("x", "y", 4), (0, "*", "*", 5)]
    for count in range(1, 6):
        shop = Instance([[{0: 1}, {0: 1}, {0: 1}]], families=[["x", "y", "y"]], setups=rows[:count])
        assert solved(shop).makespan == 3 + count


@pytest.mark.parametrize(
    ("rules", "span", "fault"),
    [
        ({"release": 3}, (2, 6), "before its release at 3"),
        ({"downtime": {0: [(5, 7)]}}, (2, 6), "is down from 5 to 7"),
        ({"calendars": Calendar(10, [(0, 5)])}, (2, 6), "outside the shifts"),
        ({"calendars": Calendar(10, [(0, 5)], pause=True)}, (2, 6), "but takes 4"),
        ({"calendars": Calendar(10, [(0, 5)], pause=True)}, (7, 14), "outside the shifts"),
        ({"setups": {(0, 1): 2}}, (2, 6), "but the setup takes 2"),
    ],
)
def test_check_finds_each_broken_rule(rules, span, fault):
    schedule = [(0, 0, 0, 0, 1), (1, 0, 0, *span)]
    verdict = jobshop.check(Instance([[{0: 1}], [{0: 4}]], **rules), schedule)
    assert any(fault in violation for violation in verdict.violations)


def test_check_finds_each_broken_rule_of_a_replan():
    shop = Instance([[{0: 1}], [{0: 4}]], setups={(0, 1): 2})
    first = (0, 0, 0, 0, 1)

    def faults(start, previous):
        schedule = [first, (1, 0, 0, start, start + 4)]
        return " ".join(jobshop.check(shop, schedule, previous=previous, now=5).violations)

    assert "before now, 5" in faults(4, [first])
    assert "cannot begin before now" in faults(6, [first])
    assert faults(6, [first, (1, 0, 0, 9, 13)]) == faults(7, [first]) == ""
    assert "started at 2 on machine 0, but is moved" in faults(7, [(0, 0, 0, 2, 3)])


@pytest.mark.parametrize("key", ["tardiness", "changes"])
def test_check_finds_false_figures(key):
    shop = LINE.replace(due=5)
    plan = solved(shop)
    fields = json.loads(solved(shop, previous=plan).to_json())
    forged = jobshop.Result.from_json(json.dumps(fields | {key: 40}))
    assert f"{key} is stated as 40" in jobshop.check(shop, forged, previous=plan).violations[0]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"release": [1]}, "release has 1 entries for 2 jobs"),
        ({"due": {"c": 1}}, "there is no job 'c'"),
        ({"due": [1, -1]}, "job 'b': due must be at least 0"),
        ({"late_cost": 2}, "no job has one"),
        ({"families": {"a": "x"}}, "job 'b': it has no family"),
        ({"setups": {("a", "b"): -1}}, "time must be at least 0"),
        ({"setups": {"saw": 4}}, "expected"),
        ({"downtime": {"sow": [(1, 2)]}}, "there is no machine 'sow'"),
        ({"downtime": {"saw": (1, 2)}}, "pairs"),
        ({"downtime": {"saw": [(2, 2)]}}, "must end after"),
        (
            {"calendars": Calendar(10, [(0, 3)])},
            "job 'a': operation 0: it is longer than any shift",
        ),
        ({"downtimes": {}}, "did you mean 'downtime'"),
    ],
)
def test_a_wrong_rule_is_refused(rules, message):
    with pytest.raises(CglseqError, match=message):
        LINE.replace(**rules)


def test_a_misspelt_family_is_pointed_out():
    with pytest.warns(UserWarning, match="no setup mentions the families 'reed'"):
        LINE.replace(families=["blue", "reed"], setups={("blue", "red"): 4})


@pytest.mark.parametrize(
    ("shop", "options", "message"),
    [
        (LINE.replace(due=3), {"method": "firefly"}, "published model, which has no due"),
        (LINE, {"method": "firefly-ls", "now": 2}, "no previous and now"),
        (LINE, {"change_cost": 1}, "none is given"),
        (LINE, {"restart": True}, "none is given"),
        (LINE, {"previous": 3}, "previous must be"),
        (LINE, {"minimize": "tardiness"}, "no job has a due date"),
    ],
)
def test_what_cannot_be_honoured_is_refused(shop, options, message):
    with pytest.raises(CglseqError, match=message):
        jobshop.solve(shop, **options)


def test_only_what_uses_a_new_rule_has_a_new_version(tmp_path):
    shop = jobshop.generate(3, 3, operations=2, rules=True)
    assert Instance.from_json(shop.to_json()) == shop == pickle.loads(pickle.dumps(shop))
    things = (LINE, solved(LINE), shop, solved(LINE, now=1))
    assert [json.loads(thing.to_json())["version"] for thing in things] == [1, 1, 2, 2]
    with pytest.raises(CglseqError, match="cannot hold release, due"):
        jobshop.write(shop, tmp_path / "shop.fjs")


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize(("goal", "value"), [("gap", 0.99), ("target", 1e5), ("stall", 0.01)])
def test_a_goal_stops_the_search(rules, goal, value):
    shop = jobshop.generate(20, 6, priorities=True, rules=rules)
    shop = shop.replace(jobs=[[{m: t / 1000 for m, t in op} for op in job] for job in shop.jobs])
    result = jobshop.solve(shop, time_limit=None, threads=1, **{goal: value})
    assert result.stop_reason == goal or (rules and result.optimal)
