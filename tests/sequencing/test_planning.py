"""What the command line does for a planner, from Python."""

import json
import pickle

import pytest

import cglseq

COSTS = [[0, 1, -1], [4, 0, 2], [5, 3, 0]]


@pytest.fixture(scope="module")
def week(samples):
    return cglseq.read(samples / "week.csv", rules=samples / "line.toml")


@pytest.fixture(scope="module")
def day(samples):
    return cglseq.read(samples / "infeasible_day.csv", rules=samples / "line.toml")


@pytest.mark.filterwarnings("ignore:the link")
@pytest.mark.parametrize("name", ["week.toml", "separate.toml"])
def test_a_plan_gives_the_chain_of_the_command(cli, samples, tmp_path, name):
    path = samples / "plans" / name
    plan = pickle.loads(pickle.dumps(cglseq.read_plan(path)))
    result = cglseq.schedule(plan, threads=1).result
    printed = json.loads(cli("chain", path, "--json", "--threads", 1)[1])
    assert result.optimal and result.cost == printed["cost"]
    assert [part.name for part in result.campaigns] == list(plan.campaigns)
    assert {part.name for part in result.campaigns if part.link == "unchecked"} == plan.unchecked
    cglseq.write_report(plan.instance, result, tmp_path / "week.csv")
    pinned = cglseq.chain(plan, prefix=result.sequence[:3], threads=1)
    assert (pinned.sequence[:3], pinned.cost) == (result.sequence[:3], result.cost)


def test_only_the_plan_sets_its_boundaries(samples):
    plan = cglseq.read_plan(samples / "plans" / "week.toml")
    for function in (cglseq.chain, cglseq.explain, cglseq.repair, cglseq.schedule):
        with pytest.raises(cglseq.InputError, match="start cannot be used with a plan"):
            function(plan, start=0)
    name, coils = list(plan.campaigns.items())[1]
    assert sorted(cglseq.explain(plan.only(name)).result.sequence) == sorted(coils)
    with pytest.raises(cglseq.InputError, match="no campaign is named 'x'"):
        plan.only("x")


def test_campaigns_are_chained(week):
    proposal = cglseq.schedule(week, method="auto", prefix=[])
    assert proposal.feasible and (proposal.explanation, proposal.repairs) == (None, ())
    assert proposal.result.cost == cglseq.chain(week).cost
    with pytest.raises(cglseq.InputError, match=r"method .* is for one campaign"):
        cglseq.schedule(week, method="local")
    with pytest.raises(cglseq.InputError, match="did you mean 'time_limit'"):
        cglseq.schedule(week, timelimit=1)


def test_an_infeasible_day_is_explained_and_repaired(day):
    proposal = cglseq.schedule(day, time_limit=None)
    assert not proposal.feasible
    assert proposal.explanation.reasons == cglseq.explain(day).reasons
    assert [option.cost for option in proposal.repairs] == [o.cost for o in cglseq.repair(day)]
    assert cglseq.schedule(day, diagnose=False).explanation is None


@pytest.mark.parametrize("extension", [".json", ".csv", ".xlsx"])
def test_a_saved_order_is_read_and_checked(week, tmp_path, extension):
    result, path = cglseq.chain(week), tmp_path / f"order{extension}"
    cglseq.write_report(week, result, path)
    assert cglseq.read_order(path, week) == result.sequence
    found = cglseq.check(week, path)
    assert found.feasible and found == cglseq.check(week, result)
    assert found == cglseq.check(week, iter(result.names))
    assert "runs after campaign" in cglseq.check(week, result.sequence[::-1]).faults[0]


def test_check_finds_each_kind_of_fault(tmp_path):
    found = cglseq.check(COSTS, [0, 2, 1], start=1)
    assert (found.cost, found.violations) == (3, ((0, 2),))
    assert found.broken_rules == ("forbidden in the cost matrix",)
    assert found.faults == ("it does not start with coil 1",)
    assert cglseq.check(COSTS, [0, 1, 2, 0]).cost == 8
    path = tmp_path / "edited.json"
    path.write_text('{"sequence": [0, 1, 2], "cost": 2}')
    assert cglseq.check(COSTS, path).faults == ("the result states a cost of 2, not 3",)
    with pytest.raises(cglseq.InputError, match="leaves out coil 2"):
        cglseq.check(COSTS, [0, 1])
