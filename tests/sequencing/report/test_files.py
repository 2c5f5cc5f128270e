"""What `write_report` puts in each format."""

import csv
import datetime
import itertools
import json
import tomllib

import openpyxl
import pytest

import cglseq
from cglseq import InputError, Result
from cglseq._sequencing.report.text import result_text
from support.saved_files import COILS, RULES

NAMES = ["=1+1", "<script>alert(1)</script>", "007", "@SUM(A1)\x1b[2J"]
TABLE = {heading: values for heading, *values in zip(*COILS, strict=True)} | {
    "coil": NAMES,
    "=note": ["#N/A", "-2+3", "2030-01-02", None],
}
INSTANCE = cglseq.from_table(TABLE, tomllib.loads(RULES))
HEADER = [
    "position",
    "coil",
    "width",
    "thickness",
    "grade",
    "=note",
    "transition cost",
    "violation",
]


@pytest.fixture(scope="module")
def result():
    return cglseq.solve(INSTANCE, threads=1)


def test_csv(tmp_path, result):
    cglseq.write_report(INSTANCE, result, tmp_path / "a.csv")
    header, *rows = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert [name.lstrip("'") for name in header] == [*HEADER, "cglseq format"]
    assert rows[0] == ["1", "'=1+1", "1250", "0.6", "soft", "#N/A", "", "", "1"]
    assert [row[6] for row in rows] == ["", "80", "200", "75"]
    assert not any(cell.startswith(tuple("=+-@")) for cell in itertools.chain(header, *rows))


def test_workbook(tmp_path, result):
    cglseq.write_report(INSTANCE, result, tmp_path / "a.xlsx", title="=2+2")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    header, *rows = book["Sequence"].values
    assert list(header) == HEADER
    assert rows[0][:4] == (1, "=1+1", 1250, 0.6)
    assert rows[3][1:] == ("007", 940, 0.75, "hard", datetime.datetime(2030, 1, 2), 75, None)
    assert dict(book["Summary"].values)["Cost"] == "355"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_report_is_a_table_that_can_be_read_again(tmp_path, result):
    cglseq.write_report(INSTANCE, result, tmp_path / "a.csv")
    again = cglseq.read(tmp_path / "a.csv", rules=tomllib.loads(RULES))
    assert again.names == result.names
    assert cglseq.evaluate(again, range(4)).cost == result.cost
    assert "new position" in cglseq.solve(again).to_frame(again)


def test_json_names_the_broken_rules_and_reads_back(tmp_path):
    broken = cglseq.solve(INSTANCE, start=2, end=3)
    cglseq.write_report(INSTANCE, broken, tmp_path / "a.json")
    text = (tmp_path / "a.json").read_text()
    assert Result.from_json(text) == broken
    rules = [INSTANCE.why_forbidden(*pair) for pair in broken.violations]
    assert json.loads(text)["report"]["broken_rules"] == rules != []


def test_names_stay_text_on_the_page_in_a_notebook_and_on_a_terminal(tmp_path, result):
    cglseq.write_report(INSTANCE, result, tmp_path / "a.html", title="<script>")
    for html in ((tmp_path / "a.html").read_text("utf-8"), result._repr_html_()):
        assert "<script" not in html
        assert "&lt;script&gt;alert(1)" in html
    assert "\x1b" not in result_text(INSTANCE, result)


@pytest.mark.parametrize(
    "costs", [[[0]], [[0, 0], [0, 0]], [[-1, -1], [-1, -1]], [[0, 1e-9], [1e200, 0]]]
)
@pytest.mark.parametrize("closed", [False, True])
def test_degenerate_instances(tmp_path, costs, closed):
    result = cglseq.solve(costs, closed=closed)
    cglseq.write_report(costs, result, tmp_path / "a.html")
    assert "Running order" in (tmp_path / "a.html").read_text("utf-8")
    assert result.to_frame(costs)["transition cost"].sum() == result.cost


def test_the_result_must_be_of_the_instance(tmp_path, result):
    for other in ([[0]], cglseq.generate(4)):
        with pytest.raises(InputError, match="not of this instance"):
            cglseq.write_report(other, result, tmp_path / "a.html")


def test_a_chain_in_a_workbook_and_a_frame(tmp_path):
    week = cglseq.generate(6, campaigns=3)
    chained = cglseq.chain(week)
    cglseq.write_report(week, chained, tmp_path / "a.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx")["Campaigns"].values
    expected = [(part.name, part.link_cost, part.cost) for part in chained.campaigns]
    assert [(row[0], row[4], row[5]) for row in rows] == expected
    assert chained.to_frame()["campaign"].tolist() == [name for name in "123" for _ in range(6)]


def test_frames(result):
    assert result.to_frame()["coil"].tolist() == list(result.names)
    frame = result.to_frame(INSTANCE)
    assert list(frame) == HEADER
    assert frame["width"].tolist() == [1250, 1200, 1000, 940]


def test_only_a_proof_is_called_optimal():
    instance = cglseq.generate(30, twins=False)
    unproved = cglseq.solve(instance, method="local", iterations=5, threads=1)
    text = result_text(instance, unproved)
    assert not unproved.optimal
    assert "optimal" not in text.lower()
    assert "not proved best" in text


def test_saving_against_the_order_in_the_file():
    costs = [[0, 9, 1], [5, 0, 1], [5, 2, 0]]
    text = result_text(cglseq.Instance(costs), cglseq.solve(costs))
    assert "7 (70.0 %): the order in the file costs 10" in text
