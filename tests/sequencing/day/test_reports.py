"""A day in each kind of report, and a report read back as an order."""

import csv
import json
import re
import tomllib
from datetime import datetime

import openpyxl
import pytest

import cglseq
from cglseq.constraints import Clock, RunLimit, Selection

BOOK = """\
coil,grade,width,tonnes,minutes,available,due,ship by,priority,stock
A,hard,1500,20,30,,2026-03-02 06:20,,,
B,hard,1450,21.5,30,,2026-03-02,,,
C,soft,1000,18,60,,,2026-03-02 09:00,,
future,soft,1000,5,30,2026-03-05,,,90,
missed,soft,1000,5,30,,,2026-03-02 06:10,80,
narrow,soft,300,5,30,,,,70,
heavy,soft,1000,50,30,,,,60,
dear,soft,900,5,30,,,,50,
third,hard,1440,5,30,,,,40,
D,soft,1200,10,15,,,,,yes
"""
RULES = """\
[step.width]
limit = 255
cost_up = 2
cost_down = 1
[clock]
start = 2026-03-02T06:00:00
duration = "minutes"
release = "available"
due = "due"
deadline = "ship by"
late_cost = 60
stops = [{ from = 2026-03-02T07:30:00, minutes = 20 }]
[[run]]
where = { grade = "hard" }
most = 45
of = "tonnes"
[selection]
skip_cost = "priority"
[[total]]
of = "tonnes"
most = 80
[[dummy]]
cost = 100
uses = 2
"""
REASONS = {
    "future": "not available until 5 Mar 00:00, after this plan ends",
    "missed": "it cannot end by its deadline, 2 Mar 06:10",
    "narrow": "the rules between neighbours give it no place in this order",
    "heavy": "the day is full (total tonnes)",
    "dear": "at its best place it would cost 100, more than leaving it out",
    "third": "at its best place it would break: a deadline; run of grade hard",
}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.csv").write_text(BOOK)
    (tmp_path / "day.toml").write_text(RULES)

    def command(name, *words):
        threads = () if name == "check" else ("--threads", 1)
        return cli(name, "book.csv", *words, "--rules", "day.toml", *threads)

    return command


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def running(rows):
    """The uses of a dummy coil are alike, so any of them may be the one that runs."""
    return [row | {"coil": row["coil"].removesuffix(" #2")} for row in rows if row["position"]]


def test_csv(run):
    assert run("solve", "-o", "plan.csv")[0] == 0
    rows = rows_of("plan.csv")
    keys = ("coil", "start", "end", "running tonnes", "minutes late", "transition cost")
    assert [[row[key].removeprefix("2026-03-02 ") for key in keys] for row in running(rows)] == [
        ["A", "06:00:00", "06:30:00", "20", "10", ""],
        ["B", "06:30:00", "07:00:00", "41.5", "", "50"],
        ["D", "07:00:00", "07:15:00", "51.5", "", "250"],
        ["C", "07:15:00", "08:35:00", "69.5", "", "200"],
    ]
    assert {row["coil"]: row["left out"] for row in rows[4:]} == REASONS
    assert {row["cglseq format"] for row in rows} == {"2"}


def test_workbook(run):
    run("solve", "-o", "plan.xlsx", "--rule-costs")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Sequence", "Summary", "Left out", "Rule costs"]
    header, first, *_ = book["Sequence"].values
    first = dict(zip(header, first, strict=True))
    assert [first[key] for key in ("start", "due")] == [datetime(2026, 3, 2, 6, n) for n in (0, 20)]
    assert {row[0]: row[-1] for row in list(book["Left out"].values)[1:]} == REASONS
    summary = dict(book["Summary"].values)
    assert summary["Cost"] == "1000 (transitions 500, lateness 10, left out 390, dummy coils 100)"
    assert summary["Coils"] == "4, with 1 dummy coil; 6 left out"
    assert summary["Format"] == "cglseq.report 2"
    costs = {row[0]: row[1:] for row in book["Rule costs"].values}
    assert costs["the due dates"] == (1000, 990, 10, None, "yes")


def test_terminal_and_json(run):
    text = run("solve")[1]
    assert re.search(r"1  A +2 Mar 06:00  06:30 +1500 +20\.0 +10\n", text)
    assert "Late:       1 coil (by up to 10 min)" in text
    assert all(reason in text for reason in REASONS.values())
    printed = run("solve", "--json", "--at", "06:05")[1]
    assert json.loads(printed)["report"]["end_times"][0] == "2026-03-02T06:35:00"
    assert cglseq.Result.from_json(printed).objective == 1005


def test_breaches_reasons_and_repairs_are_in_every_report(run):
    status, text, _ = run("solve", "--at", "08:30", *(f"-o=a.{x}" for x in ("csv", "xlsx", "html")))
    breach = "Coil C ends at 2026-03-02 09:30, which is 30 min after its deadline"
    assert status == 3 and "No feasible sequence exists" in text
    assert "Breaches:" in text and "Why:" in text and "What would make it feasible:" in text
    (row,) = (row for row in rows_of("a.csv") if row["breach"])
    assert row["coil"] == "C" and row["breach"].startswith(breach[:25])
    assert {"Breaches", "Repairs", "Option 1"} <= set(openpyxl.load_workbook("a.xlsx").sheetnames)
    with open("a.html", encoding="utf-8") as page:
        assert {"breaches", "explanation", "repairs"} <= set(re.findall('id="(.*?)"', page.read()))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_report_reads_back_as_an_order(run, name):
    names = json.loads(run("solve", "-o", name, "--json")[1])["names"]
    status, printed, error = run("check", name, "--json")
    assert (status, error) == (0, "")
    assert json.loads(printed)["names"] == names and json.loads(printed)["objective"] == 1000
    assert run("solve", "--initial", name)[0] == 0


def test_a_hand_edited_order(run):
    run("solve", "-o", "plan.csv")
    rows = rows_of("plan.csv")
    rows.insert(2, rows.pop())
    write_rows("plan.csv", rows)
    status, _, error = run("check", "plan.csv")
    assert status == 0 and "'third' stands among the coils that run, but is left out" in error
    rows[2]["left out"] = ""
    write_rows("plan.csv", rows)
    status, text, _ = run("check", "plan.csv")
    assert status == 3 and "46.5 tonnes" in text
    assert json.loads(run("check", "A,B,D,D,C", "--json")[1])["names"][2:4] == ["D", "D #2"]
    assert "is at both position" in run("check", "A,B,D,D,D,C")[2]


def test_a_report_can_be_the_next_order_book(run, cli):
    run("solve", "-o", "plan.csv")
    words = ("plan.csv", "--rules", "day.toml")
    status, printed, _ = cli("solve", *words, "--threads", 1, "--json", "-o", "next.csv")
    assert status == 0 and json.loads(printed)["objective"] == 1000
    assert "new left out" in rows_of("next.csv")[0]
    assert cli("check", "plan.csv", "next.csv", *words[1:])[0] == 0


def test_a_frame_has_real_times(tmp_path):
    (tmp_path / "book.csv").write_text(BOOK)
    day = cglseq.read(tmp_path / "book.csv", rules=tomllib.loads(RULES))
    frame = cglseq.solve(day, threads=1).to_frame(day)
    assert list((frame["end"] - frame["start"]).dt.seconds // 60) == [30, 30, 15, 80]


@pytest.mark.parametrize("duration", [0, 1e-9, 2.5, 1e15])
def test_constraints_on_a_bare_matrix(tmp_path, duration):
    constraints = [Clock(duration, due={0: 1}), RunLimit([0, 1], least=3), Selection({2: 0})]
    instance = cglseq.Instance([[0, 1, 9], [2, 0, 9], [9, 9, 0]], constraints=constraints)
    result = cglseq.solve(instance, threads=1)
    for extension in ("csv", "xlsx", "html", "json"):
        cglseq.write_report(instance, result, tmp_path / f"plan.{extension}")
    assert cglseq.read_order(tmp_path / "plan.csv", instance) == result.sequence == (0, 1)
    assert float(rows_of(tmp_path / "plan.csv")[1]["start"]) == duration
    assert "Breaches" in result._repr_html_()


def test_a_prefix_keeps_its_times(run):
    printed = json.loads(run("solve", "--prefix", "D,D", "--prefix", "C", "--json")[1])
    assert printed["names"][:3] == ["D", "D #2", "C"]
    starts = [text[11:16] for text in printed["report"]["start_times"]]
    assert starts[:4] == ["06:00", "06:15", "06:30", "07:50"]
