import json
import signal
import sys
import threading

import pytest

import cglseq
from support.saved_files import COSTS, delimited, save


@pytest.fixture
def matrix(tmp_path):
    return save(tmp_path, delimited(COSTS, ";"), "matrix.txt")


@pytest.fixture
def table(cli, samples):
    def solve(name, *options):
        return cli(
            "solve", samples / name, "--rules", samples / "line.toml", "--threads", 1, *options
        )

    return solve


def test_text(cli, matrix):
    status, out, err = cli("solve", matrix)
    assert (status, err) == (0, "")
    assert "Order: 0 1 3 2\n" in out and "355" in out and "optimal" in out


def test_the_public_campaign(cli, public_data):
    status, out, _ = cli("solve", public_data / "cgl/cgl_114.txt", "--start", 0, "--end", 113)
    assert status == 0
    assert "11220" in out and "optimal" in out and out.startswith("Order: 0 ")


def test_json_is_all_that_is_printed(cli, tmp_path):
    path = save(tmp_path, delimited(COSTS, ";").replace("-1", ""))
    status, out, err = cli("solve", path, "--json", "-o", tmp_path / "a.json")
    assert (status, json.loads(out)["sequence"]) == (0, [0, 1, 3, 2])
    assert out == (tmp_path / "a.json").read_text()
    assert err.startswith("cglseq: notice:") and "blank cells" in err


def test_options_reach_the_solver(cli, matrix):
    def solved(*options):
        return json.loads(cli("solve", matrix, "--json", *options)[1])

    assert solved("--closed")["closed"]
    assert solved("--prefix", "1,0")["sequence"] == [1, 0, 3, 2]
    assert solved("--method", "local", "--iterations", 1, "--initial", "0,1,3,2")["cost"] == 355


def test_a_coil_is_a_name_where_the_file_has_names(cli, tmp_path):
    cglseq.write(cglseq.Instance(COSTS, ["3", "2", "1", "00"]), tmp_path / "a.csv")
    assert (
        json.loads(cli("solve", tmp_path / "a.csv", "--start", 2, "--json")[1])["sequence"][0] == 1
    )
    status, _, err = cli("solve", tmp_path / "a.csv", "--start", 0)
    assert status == 2 and "--start: no coil is named '0'" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", 4], "there is no coil 4"),
        (["--end", "last"], "no coil is named 'last'"),
        (["--start", 1, "--end", 1], "start and end are both coil 1"),
        (["-o", "a.pdf"], "must end in"),
        (["-o", "no/such/a.csv"], "does not exist"),
        (["--sheet", "A"], "not a workbook"),
        (["--initial", "0,1"], "leaves out coil 2, 3"),
    ],
)
def test_bad_options(cli, matrix, options, message):
    status, out, err = cli("solve", matrix, *options)
    assert (status, out) == (2, "")
    assert message in err


def test_the_input_is_never_overwritten(cli, tmp_path):
    path = save(tmp_path, delimited(COSTS))
    assert cli("solve", path, "-o", path)[0] == 2
    assert path.read_text() == delimited(COSTS)


def test_a_table_without_rules_says_so(cli, samples):
    status, _, err = cli("solve", samples / "coils.csv")
    assert status == 2 and "--rules" in err


def test_an_infeasible_day_is_explained_and_repaired(table):
    status, out, _ = table("infeasible_day.csv")
    assert status == 3
    assert "width step 340 mm, limit 300 down" in out
    reasons, repairs = out.split("Why:")[1].split("What would make it feasible:")
    assert "R001" in reasons and "S001" in repairs
    fields = json.loads(table("infeasible_day.csv", "--json")[1])
    assert "S001" not in fields["names"]
    assert fields["report"]["explanation"] and fields["report"]["repairs"]


def test_a_campaign_column_is_chained(table, samples):
    status, out, _ = table("week.csv", "--json")
    week = cglseq.read(samples / "week.csv", rules=samples / "line.toml")
    campaigns = [week.columns["campaign"][coil] for coil in json.loads(out)["sequence"]]
    assert status == 0 and campaigns == sorted(week.columns["campaign"])
    status, _, err = table("week.csv", "--closed")
    assert status == 2 and "--closed" in err


def test_ctrl_c_writes_the_best_so_far(cli, samples, tmp_path, monkeypatch):
    def interrupt_once_solving(*arguments, **options):
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        return solve(*arguments, **options)

    solve = cglseq.solve
    monkeypatch.setattr("cglseq._sequencing.planning.solve", interrupt_once_solving)
    path = samples / "no_twins_60.txt"
    status, out, _ = cli(
        "solve", path, "--method", "local", "--threads", 1, "-o", tmp_path / "a.json"
    )
    assert status == 130 and "interrupted" in out
    assert len(cglseq.Result.from_json((tmp_path / "a.json").read_text()).sequence) == 60


def test_a_terminal_shows_a_progress_bar(cli, samples, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    options = "--method", "local", "--time-limit", 0.9, "--threads", 1
    assert "/0.9 s, best " in cli("solve", samples / "no_twins_60.txt", *options)[2]
