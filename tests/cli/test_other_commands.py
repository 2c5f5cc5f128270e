"""`check`, `generate` and `convert`."""

import json

import pytest

import cglseq
from support.saved_files import COSTS, delimited, save


@pytest.fixture
def matrix(tmp_path):
    return save(tmp_path, delimited(COSTS, ";"), "matrix.txt")


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("sample", ["campaign_40.txt", "infeasible_day.csv"])
def test_check_agrees_with_what_solve_wrote(cli, samples, tmp_path, sample, extension):
    source = [samples / sample] + ["--rules", samples / "line.toml"] * sample.endswith(".csv")
    solved, result, _ = cli("solve", *source, "--json", "-o", tmp_path / f"a.{extension}")
    checked, findings, _ = cli("check", *source, tmp_path / f"a.{extension}", "--json")
    assert checked == solved
    for key in ("cost", "violations", "feasible", "sequence"):
        assert json.loads(findings)[key] == json.loads(result)[key]


@pytest.mark.parametrize("text", ["0 1 3 2", "0\r\n1\r\n3\r\n2\r\n", "0; 1; 3; 2;", "[0, 1, 3, 2]"])
def test_check_reads_plain_lists(cli, matrix, tmp_path, text):
    status, out, _ = cli("check", matrix, save(tmp_path, text, "order.txt"))
    assert status == 0 and "355" in out


def test_check_finds_faults(cli, matrix, tmp_path):
    def fault(*words):
        status, out, err = cli("check", matrix, *words)
        return status, out + err

    for words, status, message in [
        (["0,1,2,3"], 3, "1 -> 2 (position 3): forbidden in the cost matrix"),
        (["0,1,3,2", "--end", 3], 3, "does not end with coil 3"),
        (["0,1,3,2", "--closed"], 3, "2 -> 0"),
        ([save(tmp_path, '{"sequence": [0, 1, 3, 2], "cost": 300}')], 3, "states a cost of 300"),
        (["0,1,3,1"], 2, "coil 1 is at both position 2 and 4"),
        (["0,1,3"], 2, "leaves out coil 2"),
    ]:
        found, text = fault(*words)
        assert found == status and message in text


def test_check_sees_campaigns_that_mix(cli, tmp_path):
    table = save(tmp_path, "coil,campaign,w\na,1,5\nb,1,5\nc,2,5\n")
    rules = save(tmp_path, "[step.w]\ncost = 1", "line.toml")
    status, out, _ = cli("check", table, "a,c,b", "--rules", rules)
    assert status == 3 and "coil b of campaign 1 runs after campaign 2" in out


def test_generate(cli, tmp_path):
    status, out, _ = cli("generate", 9, "--seed", 2, "--no-twins")
    assert status == 0
    assert cglseq.read(save(tmp_path, out)) == cglseq.Instance(
        cglseq.generate(9, seed=2, twins=False).costs
    )
    week = "generate", 5, "--campaigns", 2, "--stock", 1
    table, rules = tmp_path / "week.xlsx", tmp_path / "line.toml"
    assert cli(*week, "-o", table, "--write-rules", rules)[0] == 0
    assert cglseq.read(table, rules=rules) == cglseq.generate(5, campaigns=2, stock=1)
    assert cli(*week, "-o", tmp_path / "week.txt")[0] == 2


@pytest.mark.parametrize(
    ("sample", "options"),
    [
        ("campaign_40.txt", [40]),
        ("campaign_114.txt", [114]),
        ("no_twins_60.txt", [60, "--no-twins"]),
        ("coils.csv", [60, "--write-rules", "line.toml"]),
        ("week.csv", [30, "--campaigns", 4, "--write-rules", "line.toml"]),
    ],
)
def test_the_samples_are_what_the_generator_gives(
    cli, samples, tmp_path, monkeypatch, sample, options
):
    monkeypatch.chdir(tmp_path)
    assert cli("generate", *options, "--seed", 1, "-o", sample)[0] == 0
    for path in tmp_path.iterdir():
        assert path.read_text("utf-8") == (samples / path.name).read_text("utf-8")


def test_convert(cli, matrix, tmp_path):
    assert cli("convert", matrix, "--start", 0, "--end", 2, "-o", tmp_path / "a.catsp")[0] == 0
    assert "FIXED_EDGES_SECTION\n3 1\n-1" in (tmp_path / "a.catsp").read_text()
    assert cli("convert", matrix, "-o", tmp_path / "a.lp")[0] == 0
    assert "minimize" in (tmp_path / "a.lp").read_text().lower()
