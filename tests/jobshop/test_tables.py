"""Planners' tables and classic job shop files."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from cglseq import CglseqError, jobshop

FILES = Path(__file__).parent / "files"
ORLIB, TAILLARD = ((FILES / name).read_text() for name in ("orlib.txt", "taillard.txt"))
HEADER = "job,step,machine,time"


@pytest.fixture
def read(tmp_path):
    def read(text, name="shop.csv", **options):
        (tmp_path / name).write_text(text)
        return jobshop.read(tmp_path / name, **options)

    return read


@pytest.mark.parametrize("name", ["orlib.txt", "taillard.txt"])
def test_classic_files_are_solved(cli, name):
    status, out, err = cli("jobshop", "solve", FILES / name, "--json")
    assert (status, err, json.loads(out)["makespan"]) == (0, "", 11)


def test_every_classic_spelling_gives_the_same_shop(read):
    bare = "3 3\n" + "".join(line for line in TAILLARD.splitlines(True)[3:] if line[0].isdigit())
    spellings = [
        TAILLARD,
        bare,
        f"# A comment\n{ORLIB}",
        f" +++++\n instance tiny\n +++++\n A 3x3 instance (table 1)\n{ORLIB} +++++\n",
        "3 3\n1 3 2 2 3 2\n1 2 3 1 2 4\n2 4 3 3 1 1\n",
    ]
    assert {read(text, "shop.txt") for text in spellings} == {read(ORLIB, "shop")}


def test_one_instance_of_several_must_be_chosen(read):
    other = ORLIB.replace("0 3 1", "0 9 1")
    text = f"This file has 2 instances.\n instance a\n{ORLIB}\n instance b\n{other}"
    assert read(text, "all.txt", instance="b") == read(other, "b.txt")
    assert read(TAILLARD * 2, "all.txt", instance=2) == read(ORLIB, "a.txt")
    for several in (text, TAILLARD * 2):
        with pytest.raises(CglseqError, match="holds 2 instances; choose"):
            read(several, "all.txt")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ORLIB.rstrip()[:-4], "line 4: expected 6 numbers, not 4"),
        (ORLIB.replace("3 3", "4 3", 1), "4 jobs need 4 lines"),
        (ORLIB.replace("0 3 1", "0 x 1"), "line 2: expected a number, not 'x'"),
        (TAILLARD.replace("2 3 1", "2 4 1"), "line 10: a machine must be at most 3"),
    ],
)
def test_a_broken_classic_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(CglseqError, match=message):
        read(text, "shop.txt")


def test_an_operation_of_no_time_waits_for_its_machine():
    result = jobshop.solve(jobshop.read(FILES / "zero_time.fjs"))
    assert (result.makespan, result.optimal) == (12, True)


def test_rows_come_in_any_order_and_repeat_a_step_for_each_machine(read):
    shop = read("Order;Op;Work centre;Time (min)\nb;20;M10;2,5\na;10;M2;1\nb;3;M2;4\nb;3;M10;6\n")
    jobs = [[{"M2": 4, "M10": 6}, {"M10": 2.5}], [{"M2": 1}]]
    assert shop == jobshop.Instance(jobs, job_names=["b", "a"], machine_names=["M2", "M10"])


def test_a_workbook_holds_all_the_tables(samples, tmp_path):
    book = openpyxl.Workbook()
    paths = {
        name: samples / "jobshop" / f"{name}.csv" for name in ("setups", "calendars", "operations")
    }
    for name, path in paths.items():
        sheet = book.create_sheet(name.title())
        for row in csv.reader(path.read_text().splitlines()):
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    sheet = book.create_sheet("Downtime")
    sheet.append(["machine", "from", "to"])
    sheet.append(["Laser", 5, 9])
    book.save(tmp_path / "shop.xlsx")
    shop = jobshop.read(paths.pop("operations"), **paths)
    assert (shop.due[0], shop.late_cost[0], shop.families[2][2]) == (200, 3, "stainless")
    assert (len(shop.setups), [own.pause for _, own in shop.calendars]) == (4, [False, True])
    assert jobshop.read(tmp_path / "shop.xlsx") == shop.replace(downtime={"Laser": [(5, 9)]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\n", "no operations"),
        ("job,step,time\na,1,2\n", "expected a header"),
        (f"{HEADER}\na,1,,2\n", "line 2: machine is blank"),
        (f"{HEADER}\na,1,M,-2\n", "line 2: time must be at least 0"),
        (f"{HEADER}\na,1,M,2\na,1,M,3\n", "line 3: step 1 of job 'a' lists 'M' twice"),
        (f"{HEADER},due\na,1,M,2,5\na,2,M,3,6\n", "line 3: due is 6, but an earlier row"),
        (f"{HEADER},due\na,1,M,2,2026-03-02\n", "line 2: due must be a number"),
        (f"{HEADER} (min),due (h)\na,1,M,2,5\n", "must be in the same unit"),
        (f"{HEADER},priority\na,1,M,2,5\nb,1,M,3,\n", "'b' have none"),
    ],
)
def test_a_wrong_table_is_refused_with_its_place(read, text, message):
    with pytest.raises(CglseqError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER},deadline\na,1,M,2,5\n", "columns 'deadline' are not used"),
        (f"{HEADER}\na,1,Saw 1,2\na,2,saw1,2\n", "'Saw 1' and 'saw1' are taken as two machines"),
    ],
)
def test_what_may_be_a_slip_is_pointed_out(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


def test_an_order_book_takes_rules(read, samples):
    text = (samples / "jobshop" / "orders.toml").read_text()
    rules = "[downtime]\npress = [[0, 50]]\n[due]\nDucts = 90\n"
    shop = read(text + rules, "orders.toml")
    assert (shop.downtime[0][1], shop.due[:2]) == (((0, 50),), (None, 90))


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_replan_on_the_command_line(cli, tmp_path, name):
    shop, plan, new = (tmp_path / own for own in ("shop.csv", name, "new.json"))
    shop.write_text(f"{HEADER}\na,1,saw,4\na,2,press,3\n")
    assert cli("jobshop", "solve", shop, "-o", plan)[0] == 0
    shop.write_text(f"{HEADER}\nrush,1,drill,2\na,1,saw,4\na,2,press,3\n")
    flags = ("--previous", plan, "--now", 1, "--downtime", "press", 2, 6, "--change-cost", 10)
    status, out, err = cli("jobshop", "solve", shop, *flags, "-o", new)
    assert (status, err, "objective 19 (optimal)" in out, "job a: 0 to 9" in out) == (
        0,
        "",
        True,
        True,
    )
    assert cli("jobshop", "check", shop, new, *flags)[0] == 0
    assert cli("jobshop", "check", shop, new, *flags, "--downtime", "press", 8, 9)[0] == 3
    assert "no machine 'prss'" in cli("jobshop", "solve", shop, "--downtime", "prss", 1, 2)[2]
