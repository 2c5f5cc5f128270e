"""Everything that takes an instance honours its constraints, or says that it cannot."""

import json
import threading

import pytest

import cglseq
from cglseq._sequencing.solve import constrained
from cglseq.constraints import Clock, Precedence, Selection, Total
from support.constraint_pools import pool

COSTS = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [2, 9, 9, 0]]
DAY = cglseq.Instance(COSTS, list("ABCD"), constraints=[Precedence([("D", "A")]), Clock(10)])
LATE = cglseq.Instance(COSTS, list("ABCD"), constraints=[Clock(10, deadline={"A": 10, "B": 15})])


@pytest.fixture
def saved(tmp_path):
    def save(instance):
        cglseq.write(instance, tmp_path / "day.json")
        return tmp_path / "day.json"

    return save


@pytest.mark.parametrize(
    "call",
    [
        lambda: cglseq.solve(DAY, method="as-ga-ir"),
        lambda: cglseq.solve(DAY, method="grasp"),
        lambda: cglseq.solve(DAY, closed=True),
        lambda: cglseq.evaluate(DAY, [0, 1, 2, 3], closed=True),
        lambda: cglseq.reconstruct_intervals(DAY, [0, 1, 2, 3]),
        lambda: cglseq.feasibility.SurrogateCheck(DAY),
        lambda: cglseq.bench.run({"day": DAY}, seeds=1),
    ],
)
def test_what_cannot_honour_constraints_says_so(call):
    with pytest.raises(cglseq.InputError, match="constraints"):
        call()


@pytest.mark.parametrize("extension", ["txt", "csv", "npy", "atsp", "catsp", "lp"])
def test_an_export_that_would_drop_constraints_is_refused(extension, tmp_path):
    with pytest.raises(cglseq.InputError, match=r"constraints.*\.json"):
        cglseq.write(DAY, tmp_path / f"day.{extension}")
    assert list(tmp_path.iterdir()) == []


def test_batches_and_comparisons_keep_constraints():
    results = cglseq.solve_many([DAY, {"instance": DAY, "forbid": [("D", "A")]}])
    assert [result.objective for result in results] == [4, 19]
    assert all(result.feasible and result.starts for result in results)
    days = {"day": DAY, "late": LATE}
    records = cglseq.bench.run(days, methods=["auto"], seeds=3)
    assert [(r.cost, r.optimum, r.feasible) for r in records[:3]] == [(4, 4, True)] * 3
    assert not any(record.feasible for record in records[3:])
    plain = cglseq.bench.run({"day": COSTS}, methods=["auto"], seeds=1)
    assert plain[0].run_id != records[0].run_id


def test_stock_runs_only_if_it_is_pinned_or_has_a_price():
    table = {"id": list("ABST"), "width": [10, 30, 20, 20], "stock": ["", "", "yes", "yes"]}
    plain = cglseq.from_table(table, {"step": {"width": {"limit": 10}}})

    def solved(*constraints, **pins):
        instance = plain.with_constraints(constraints)
        return cglseq.solve(instance, start="A", **pins)

    assert solved(Total(1)).names == ("A", "B")
    assert solved(Total(1), together=[["T", "B"]]).names == ("A", "T", "B")
    assert solved(Total(1), initial=list("ABT")).names == ("A", "T", "B")
    dummy = solved(Selection({"S": 0}, run_cost={"S": 5}))
    assert (dummy.names, dummy.objective, dummy.skipped) == (("A", "S", "B"), 5, ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": list("ABCD"), "start": "B"}, "initial breaks a pin: B must run first"),
        ({"initial": list("ABCD"), "together": [["A", "C"]]}, "C must follow A"),
        ({"prefix": list("AB"), "end": "B"}, "leaves no place for"),
        ({"method": "local", "time_limit": None}, "needs a time_limit"),
        ({"params": {"ants": 3}}, "published methods"),
    ],
)
def test_options_are_checked_as_without_constraints(options, message):
    with pytest.raises(cglseq.InputError, match=message):
        cglseq.solve(DAY, **options)


def test_pins_against_the_campaigns_are_refused():
    for together in (["C", "A"], ["A", "D"]):
        with pytest.raises(cglseq.InputError, match="contradictory pins"):
            cglseq.chain(DAY, [["A"], ["B", "C"], ["D"]], together=[together])


def test_the_clock_runs_through_the_prefix_and_across_campaigns():
    result = cglseq.chain(LATE, [["C", "D"], ["A", "B"]], prefix=["D"])
    assert (result.names[:2], result.starts) == (("D", "C"), (0, 10, 20, 30))
    assert (result.min_breaches, result.optimal) == (2, True)
    assert [len(campaign.sequence) for campaign in result.campaigns] == [2, 2]


def test_progress_cancel_and_target():
    instance, cancel, seen = pool(150, 0), threading.Event(), []

    def watch(progress):
        seen.append(progress)
        cancel.set()

    result = cglseq.solve(instance, time_limit=None, progress=watch, cancel=cancel)
    assert result.stop_reason == "cancelled"
    assert seen[-1].best == result.objective == cglseq.evaluate(instance, result.sequence).objective
    result = cglseq.solve(instance, time_limit=600, target=1e9)
    assert (result.stop_reason, result.feasible) == ("target", True)


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(progress):
        raise KeyboardInterrupt

    for call in (cglseq.solve, cglseq.explain, cglseq.repair, cglseq.rule_costs):
        with pytest.raises(cglseq.Interrupted) as caught:
            call(pool(150, 0), time_limit=600, progress=interrupt)
        assert caught.value.result is not None


def test_a_solver_that_disagrees_with_the_checker_is_caught(monkeypatch):
    monkeypatch.setattr(constrained, "_add", lambda *arguments: None)
    with pytest.raises(cglseq.InternalError, match="fails its check"):
        cglseq.solve(DAY)


def test_solve_prints_and_stores_breaches(cli, saved, tmp_path):
    status, out, _ = cli("solve", saved(DAY), "--json", "-o", tmp_path / "plan.json")
    fields = json.loads(out)
    assert (status, fields["objective"], fields["breaches"]) == (0, 4, [])
    assert (fields["skipped"], fields["starts"], fields["min_breaches"]) == ([], [0, 10, 20, 30], 0)
    assert cli("check", saved(DAY), tmp_path / "plan.json")[0] == 0
    status, out, _ = cli("solve", saved(LATE))
    assert status == 3 and "after its deadline" in out and "No feasible sequence exists" in out


def test_check_names_each_breach(cli, saved):
    status, out, _ = cli("check", saved(LATE), "C,B,A,D")
    assert status == 3
    assert "Coil B ends at 20" in out and "Coil A ends at 30" in out and "2 breaches" in out
    fields = json.loads(cli("check", saved(LATE), "C,B,A,D", "--json")[1])
    assert [breach["coils"] for breach in fields["breaches"]] == [[1], [0]]
    assert (fields["feasible"], fields["version"]) == (False, 2)
    assert cli("check", saved(LATE), "C,B,A,D", "--closed")[0] == 2


def test_plans_carry_constraints_or_refuse_them(cli, saved, tmp_path):
    saved(DAY)
    plan = tmp_path / "plan.toml"
    campaigns = '[[campaign]]\ncoils = ["A", "D"]\n[[campaign]]\ncoils = ["B", "C"]\n'
    plan.write_text(f'file = "day.json"\n{campaigns}')
    status, out, _ = cli("chain", plan, "--json")
    assert (status, json.loads(out)["names"]) == (0, list("DABC"))
    assert "constraints" in cli("explain", plan, "--campaign", "2")[2]
    plan.write_text('[[campaign]]\nfile = "day.json"\n')
    status, _, error = cli("chain", plan)
    assert status == 2 and "constraints" in error


def test_the_commands_explain_repair_and_cost_the_rules(cli, saved):
    status, out, _ = cli("explain", saved(LATE))
    assert status == 3 and "B must end by 15" in " ".join(out.split())
    status, out, _ = cli("repair", saved(LATE))
    assert status == 0 and "Move the deadline of B from 15 to 20" in out
    assert json.loads(cli("repair", saved(LATE), "--json")[1])["version"] == 2
    status, out, _ = cli("solve", saved(DAY), "--rule-costs", "--json")
    assert [(cost["cost"], cost["proved"]) for cost in json.loads(out)["report"]["rule_costs"]] == [
        (1, True)
    ]
