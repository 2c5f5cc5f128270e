"""Re-plans, the checker's new rules, and the files and flags that carry them."""

import json
import pickle
from dataclasses import replace

import pytest

from cglseq import InputError, casting
from cglseq.casting import Operation
from support.casting_plants import breakdown, without_towers

QUICK = {"iterations": 4, "time_limit": None, "threads": 1}


def two_ways(**changes):
    """`a` runs M1, M2 and `b` runs M2, M1, so the shortest plan swaps them at 10."""
    route = lambda *machines: [*({"times": {m: 10}} for m in machines), {"times": CASTERS}]  # noqa: E731
    given = {
        "machines": ["M1", "M2", "M3"],
        "casters": ["CC1", "CC2"],
        "setup": 5,
        "grades": {"A": route("M1", "M2"), "B": route("M2", "M1")},
        "casts": [cast("a", "CC1"), cast("b", "CC2")],
    }
    return casting.Instance(**given | changes)


def cast(name, caster, **rules):
    return {"name": name, "caster": caster, "grade": name.upper(), "charges": [name], **rules}


def journey(charge, machines, start=0, wait=0):
    times = [start, start + 10 + wait, start + 20 + wait, start + 30 + wait]
    return [
        Operation(charge, machine, times[n], times[n + 1], wait * (n == 0), n)
        for n, machine in enumerate(machines)
    ]


CASTERS = {"CC1": 10, "CC2": 10}
A, B = ("M1", "M2", "CC1"), ("M2", "M1", "CC2")
SWAPPING = journey("a", A) + journey("b", B)
WAITING = journey("a", A, wait=4) + journey("b", B, start=30)
LIMITED = {
    "A": [{"times": {"M1": 10}, "max_waiting": 3}, {"times": {"M2": 10}}, {"times": CASTERS}],
    "B": two_ways().grades["B"],
}


@pytest.mark.parametrize(
    ("changes", "plan", "words"),
    [
        ({"allow_swaps": False}, SWAPPING, "swap places at 10"),
        ({"downtime": {"M1": [(19, 25)]}}, SWAPPING, "overlaps the downtime 19 to 25"),
        ({"downtime": {"M1": [(12, 13)]}}, WAITING, "overlaps the downtime 12 to 13"),
        ({"casts": [cast("a", "CC1", release=1), cast("b", "CC2")]}, SWAPPING, "release at 1"),
        ({"max_waiting": 3}, WAITING, "waits 4 in all, more than its limit of 3"),
        ({"casts": [cast("a", "CC1", max_waiting=2), cast("b", "CC2")]}, WAITING, "limit of 2"),
        ({"grades": LIMITED}, WAITING, "waits 4 after step 0"),
        ({"casts": [cast("a", ["CC2"]), cast("b", "CC2")]}, WAITING, "must be cast on 'CC2'"),
    ],
)
def test_check_finds_a_broken_rule(changes, plan, words):
    assert casting.check(two_ways(), plan).feasible
    assert words in "\n".join(casting.check(two_ways(**changes), plan).violations)


def test_free_casts_run_in_any_order_but_a_setup_apart():
    plant = two_ways(casts=[cast("a", ["CC1", "CC2"]), cast("b", "CC2")], setup=15)
    on_cc2 = ("M1", "M2", "CC2")
    assert casting.check(plant, journey("b", B) + journey("a", on_cc2, 25)).feasible
    (violation,) = casting.check(plant, journey("b", B) + journey("a", on_cc2, 24)).violations
    assert "a setup after cast 'b'" in violation


def test_check_prices_lateness_and_changes_and_guards_the_past():
    plant = two_ways(casts=[cast("a", ["CC1", "CC2"], due=25, late_cost=2), cast("b", "CC2")])
    plan = journey("a", ("M1", "M2", "CC2"), wait=4) + journey("b", B, start=30)
    verdict = casting.check(plant, plan, previous=SWAPPING, change_cost=7, shift_cost=0.5)
    assert (verdict.violations, verdict.tardiness, verdict.changes, verdict.shift) == (
        (),
        18,
        1,
        34,
    )
    assert verdict.objective == pytest.approx(60 + 0.4 + 18 + 7 + 17)
    assert (
        "must keep its machine and start"
        in casting.check(plant, plan, previous=SWAPPING, now=1).violations[0]
    )
    assert "starts before now" in casting.check(plant, plan, now=1).violations[0]


def test_a_false_claim_of_tardiness_is_found():
    plant = two_ways(casts=[cast("a", "CC1", due=25), cast("b", "CC2")])
    result = casting.solve(plant)
    assert (
        "tardiness is 5, not 4" in casting.check(plant, replace(result, tardiness=4)).violations[0]
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"downtime": {"M1": [(4, 20)]}}, "'a': it started on 'M1' at 0 and is there until 10"),
        ({"casts": [cast("a", "CC1", release=2), cast("b", "CC2")]}, "before its release"),
        ({"grades": {**LIMITED, "A": LIMITED["B"]}}, "can no longer do this"),
    ],
)
def test_a_contradicted_past_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        casting.solve(two_ways(**changes), previous=SWAPPING, now=5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"change_cost": 1}, "none is given"),
        ({"shift_cost": 1}, "none is given"),
        ({"previous": []}, "previous has no schedule"),
        ({"previous": "plan.json"}, "previous: expected a casting Result"),
        ({"previous": SWAPPING[1:]}, "must count up from 0"),
        ({"now": -1}, "now must be"),
        ({"now": 5, "method": "two-stage"}, "cannot honour now"),
    ],
)
def test_bad_replan_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        casting.solve(two_ways(), **options)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"downtime": {"M9": [(1, 2)]}}, "unknown machine 'M9'"),
        ({"casts": [cast("a", [])]}, "at least one caster"),
        ({"casts": [cast("a", ["CC1", "CC9"])]}, "unknown caster 'CC9'"),
        ({"casts": [cast("a", "CC1", late_cost=3)]}, "late_cost but no due date"),
        ({"casts": [cast("a", "CC1", due=-1)]}, "charge 'a': due"),
        ({"allow_swaps": "no"}, "true or false"),
    ],
)
def test_bad_rules_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        two_ways(**changes)


def test_swaps_of_the_past_are_forgiven():
    plant = two_ways(allow_swaps=False)
    result = casting.solve(plant, previous=SWAPPING, now=11)
    assert (result.makespan, result.optimal) == (30, True)
    assert casting.check(plant, result, previous=SWAPPING, now=11).feasible
    assert casting.solve(plant, previous=SWAPPING, now=10).impossible_cast


def test_a_replan_takes_a_new_cast_a_longer_step_and_a_finished_plan():
    grades = {**LIMITED, "A": [{"times": {"M1": 14}}, *LIMITED["A"][1:]], "C": LIMITED["A"]}
    plant = two_ways(grades=grades, casts=[cast("a", "CC1"), cast("b", "CC2"), cast("c", "CC1")])
    result = casting.solve(plant, previous=SWAPPING, now=10 / 3)
    assert casting.check(plant, result, previous=SWAPPING, now=10 / 3).feasible
    assert (result.makespan, result.optimal, result.shift) == (54, True, 8)
    done = casting.solve(plant, previous=result, now=1000)
    assert (done.operations, done.optimal) == (result.operations, True)


@pytest.mark.parametrize(
    "make", [lambda: casting.generate(all_rules=True), lambda: without_towers(60)]
)
def test_prices_keep_a_replan_of_a_day_near_the_plan(make):
    plant = make()
    plan = casting.solve(plant, **QUICK)
    machine = plant.machines[-1]
    last = max(op.start for op in plan.operations if op.machine == machine)
    broken = breakdown(plant, plan, machine, last, 30)
    replan = {"previous": plan, "now": plan.makespan / 3}
    free = casting.solve(broken, **replan, **QUICK)
    priced = casting.solve(broken, change_cost=50, shift_cost=1, **replan, **QUICK)
    for result in free, priced:
        assert casting.check(broken, result, **replan).violations == ()
    assert priced.changes <= 8 < free.changes and priced.shift < free.shift
    assert casting.check(broken, priced).feasible
    assert casting.Result.from_json(priced.to_json()) == priced


def test_only_new_rules_need_version_2():
    def version(content):
        return json.loads(content.to_json())["version"]

    plain, full = casting.generate(6), casting.generate(6, all_rules=True)
    dated = two_ways(casts=[cast("a", "CC1", due=25)])
    assert [*map(version, (plain, full, dated, two_ways(grades=LIMITED)))] == [1, 2, 2, 2]
    assert [version(casting.solve(plant, **QUICK)) for plant in (plain, dated)] == [1, 2]
    assert casting.Instance.from_json(full.to_json()) == full == pickle.loads(pickle.dumps(full))


@pytest.mark.parametrize("method", ["auto", "two-stage"])
@pytest.mark.parametrize(("goal", "value"), [("gap", 0.6), ("target", 5000), ("stall", 0.02)])
def test_a_goal_stops_the_run(method, goal, value):
    result = casting.solve(casting.generate(), method=method, time_limit=600, **{goal: value})
    assert (result.stop_reason, result.feasible) == (goal, True)


def test_the_command_replans_and_checks(cli, tmp_path):
    plant, plan, new = (tmp_path / name for name in ("plant.json", "plan.csv", "new.json"))
    casting.write(two_ways(), plant)
    assert cli("casting", "solve", plant, "--no-swaps", "-o", plan)[0] == 0
    flags = ("--previous", plan, "--now", 5, "--downtime", "CC1", 15, 60, "--no-swaps")
    status, out, _ = cli("casting", "solve", plant, *flags, "--shift-cost", 2, "-o", new)
    assert status == 0 and "changes 0, shift" in out
    assert cli("casting", "check", plant, new, *flags)[0] == 0
    assert cli("casting", "check", plant, plan, *flags)[0] == 3
    assert cli("casting", "solve", plant, *flags, "-o", plan)[0] == 2


def test_due_dates_and_casters_of_hong_et_al(tmp_path):
    path = tmp_path / "x_pt.csv"
    path.write_text("ch_id,mc_id,pt\nh,E,5\nh,C1,9\nh,C2,7\n")
    (tmp_path / "x_cast.json").write_text('{"cast_seq": ["c"], "c": ["h"]}')
    stages = {"stage_seq": ["EAF", "CC"], "EAF": ["E"], "CC": ["C1", "C2"]}
    (tmp_path / "x_mc_env.json").write_text(json.dumps(stages))
    (tmp_path / "x_duedate.json").write_text('{"h": 10}')
    with pytest.warns(UserWarning, match="due dates are ignored"):
        assert casting.solve(casting.read(path)).objective == 14
    result = casting.solve(casting.read(path, due_dates=True, choose_casters=True))
    assert (result.makespan, result.tardiness, result.objective) == (12, 2, 14)
    (tmp_path / "x_duedate.json").write_text('{"i": 10}')
    with pytest.raises(InputError, match=r"x_duedate\.json: charge 'i' is in no cast"):
        casting.read(path, due_dates=True)
