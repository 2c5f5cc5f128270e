import json

import pytest
from matplotlib.figure import Figure

from cglseq import jobshop
from cglseq._base.errors import Interrupted


@pytest.fixture
def orders(samples):
    return samples / "jobshop" / "orders.toml"


def test_json_is_all_that_is_printed_and_counts_from_zero(cli, tmp_path):
    (tmp_path / "a.fjs").write_text("1 2 1\n2 1 2 5 1 1 3\n")
    status, out, err = cli("jobshop", "solve", tmp_path / "a.fjs", "--time-limit", 5, "--json")
    fields = json.loads(out)
    assert (status, err, fields["makespan"], fields["optimal"]) == (0, "", 8, True)
    assert fields["operations"] == [
        {"job": 0, "operation": 0, "machine": 1, "start": 0, "end": 5},
        {"job": 0, "operation": 1, "machine": 0, "start": 5, "end": 8},
    ]


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_what_solve_writes_passes_check_on_its_own_shop_only(cli, tmp_path, samples, orders, name):
    status, out, _ = cli("jobshop", "solve", orders, "-o", tmp_path / name)
    assert (status, "(optimal)" in out, "job Cladding: 0 to" in out) == (0, True, True)
    status, out, _ = cli("jobshop", "check", orders, tmp_path / name)
    assert (status, out.startswith("feasible: ")) == (0, True)
    other = samples / "jobshop" / "generated_10x6.fjs"
    status, out, _ = cli("jobshop", "check", other, tmp_path / name, "--json")
    assert (status, json.loads(out)["feasible"]) == (3, False)


def test_options_reach_the_solver(cli, tmp_path, samples):
    shop = samples / "jobshop" / "generated_10x6.fjs"
    (tmp_path / "swarm.toml").write_text("population = 10\ngenerations = 3\n")
    options = ["--minimize", "completion", "--weights", 5, 3, 2, "--method", "firefly-ls", "--json"]
    _, out, _ = cli("jobshop", "solve", shop, *options, "--config", tmp_path / "swarm.toml")
    result = jobshop.Result.from_json(out)
    assert (result.minimize, result.weights, result.iterations) == ("completion", (5, 3, 2), 3)


def test_generate_prints_or_writes_the_same_shop(cli, tmp_path):
    words = ["jobshop", "generate", "--jobs", 3, "--seed", 7]
    assert cli(*words, "-o", tmp_path / "a.fjs")[0] == 0
    assert cli(*words)[1] == (tmp_path / "a.fjs").read_text()
    assert jobshop.read(tmp_path / "a.fjs") == jobshop.generate(3, seed=7)


def test_bad_input_exits_with_2(cli, tmp_path, orders):
    (tmp_path / "cut.fjs").write_text("2 2\n1 1 2 5\n")
    (tmp_path / "plan.csv").write_text("job,operation,machine,start,end\n0,0,saw,0,1\n")
    for words, message in [
        (["solve", tmp_path / "cut.fjs"], "cut.fjs: line 2: the file ends"),
        (["solve", orders, "-o", tmp_path / "plan.doc"], "must end in"),
        (["check", orders, tmp_path / "plan.csv"], "line 2: machine must be a number"),
    ]:
        status, out, err = cli("jobshop", *words)
        assert (status, out, message in err) == (2, "", True)


def test_ctrl_c_still_writes_the_best_so_far(cli, tmp_path, orders, monkeypatch):
    result = jobshop.solve(jobshop.read(orders))

    def interrupted(*_, **__):
        raise Interrupted(result)

    monkeypatch.setattr(jobshop, "solve", interrupted)
    assert cli("jobshop", "solve", orders, "-o", tmp_path / "plan.json")[0] == 130
    assert jobshop.Result.from_json((tmp_path / "plan.json").read_text()) == result


def test_names_stay_text_in_csv():
    result = jobshop.solve(jobshop.Instance([[{"@saw": 2}]], job_names=["=1+1"]))
    assert result.to_csv().splitlines()[1] == "0,0,0,0,2,'=1+1,'@saw,1"


def test_the_chart_shows_machines_and_orders(cli, tmp_path, orders):
    shop = jobshop.read(orders)
    ax = jobshop.plot(shop, jobshop.solve(shop), ax=Figure().add_subplot())
    assert tuple(label.get_text() for label in ax.get_yticklabels()) == shop.machine_names
    assert tuple(text.get_text() for text in ax.get_legend().get_texts()) == shop.job_names
    assert cli("jobshop", "solve", orders, "-o", tmp_path / "plan.png")[0] == 0
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
