"""Faulty, merged and date cells in every kind of workbook, and compressed files."""

import bz2
import datetime
import gzip
import lzma
import zipfile

import pytest
import xlsxwriter

import cglseq
from cglseq import InputError
from cglseq._files.named_table import read_table
from support.saved_files import delimited, save
from support.workbooks import WRITERS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
each_writer = pytest.mark.parametrize("write", WRITERS)
RULES = {"step": {"width": {"cost": 1}}, "category": {"grade": {"cost": 5}}}
HEADER = ["coil", "width", "grade", "stock", "note"]
LIMIT = 1_000_000


def table_with(column, cell):
    row = ["B", 1100, "soft", "", ""]
    row[HEADER.index(column)] = cell
    return [HEADER, ["A", 1000, "soft", "", ""], row]


@each_writer
@pytest.mark.parametrize(("cell", "cause"), [("=1+2", "never calculated"), ("#REF!", "'#REF!'")])
def test_a_faulty_cell_is_refused_wherever_it_is_used(tmp_path, write, cell, cause):
    for column, letter in zip(HEADER[:4], "ABCD", strict=True):
        with pytest.raises(InputError, match=f"cell {letter}3.*{cause}"):
            cglseq.read(write(tmp_path, table_with(column, cell)), rules=RULES)
    unused = write(tmp_path, table_with("note", cell))
    assert cglseq.read(unused, rules=RULES).costs[0, 1] == 100
    for rows, place in (
        ([["", "A", "B"], ["A", 0, cell], ["B", 1, 0]], "C2"),
        ([["", "A", cell], ["A", 0, 1], [cell, 1, 0]], "C1"),
        ([["", "A", "B"], ["A", cell, cell], ["B", cell, cell]], "C2"),
        ([[0, cell, cell], [cell, 0, cell], [cell, cell, 0]], "B1"),
        ([["from", "to", "cost"], ["A", "B", cell]], "C2"),
        ([["from", "to", "cost"], [cell, "B", 1]], "A2"),
    ):
        with pytest.raises(InputError, match=f"cell {place}.*{cause}"):
            cglseq.read(write(tmp_path, rows))
    on_diagonal = write(tmp_path, [["", "A", "B"], ["A", cell, 2], ["B", 1, 0]])
    assert cglseq.read(on_diagonal).costs[0, 1] == 2
    (record,) = read_table(write(tmp_path, [["job", "time"], ["a", cell]]), ["job", "time"], LIMIT)
    with pytest.raises(InputError, match=f"cell B2.*{cause}"):
        record.number("time")


@pytest.mark.parametrize(
    "value",
    [
        *("#NV", "#WERT!", "#BEZUG!", "#ZAHL!", "#ÜBERLAUF!", "#N/D", "#¡VALOR!", "#¿NOMBRE?"),
        *(
            "#¡DIV/0!",
            "#NOM?",
            "#VALEUR!",
            "#N/B",
            "#ЗНАЧ!",
            "#SPILL!",
            "#NULL!",
            "Err:502",
            "#####",
        ),
    ],
)
def test_error_values_in_other_languages(tmp_path, value):
    with pytest.raises(InputError, match=r"line 3, column 'grade'.*error value"):
        cglseq.read(save(tmp_path, delimited(table_with("grade", value))), rules=RULES)


@pytest.mark.parametrize("name", ["#12", "#A1", "#B", "#1/2", "NV"])
def test_a_name_may_begin_with_a_hash(tmp_path, name):
    path = save(tmp_path, delimited(table_with("coil", name)))
    assert cglseq.read(path, rules=RULES).names == ("A", name)


def test_a_formula_with_its_value_is_read(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [0, "", 5])
        sheet.write_row(1, 0, [1, 0, 5])
        sheet.write_row(2, 0, [1, 4, 0])
        sheet.write_formula(0, 1, "=1+2", None, 3)
        sheet.write_formula(1, 0, "=1-1", None, 0)
    with pytest.raises(InputError, match="cell A2: the formula was never calculated"):
        cglseq.read(path)
    # A spreadsheet that has calculated no longer asks for it.
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(saved := tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert cglseq.read(saved) == cglseq.Instance([[0, 3, 5], [0, 0, 5], [1, 4, 0]])


@each_writer
def test_merged_cells(tmp_path, write):
    rows = [
        ["Plan for Monday", "", "", ""],
        ["coil", "campaign", "width", "grade"],
        ["A", "GI", 1000, "soft"],
        ["B", "", "", ""],
        ["C", "GA", 1200, ""],
        ["", "", "", ""],
    ]
    merged = [(0, 0, 0, 3), (2, 1, 3, 1), (2, 2, 3, 2), (2, 3, 4, 3), (4, 0, 5, 0)]
    instance = cglseq.read(write(tmp_path, rows, merged), rules=RULES)
    assert (instance.names, instance.campaigns) == (("A", "B", "C"), ((0, 1), (2,)))
    assert instance.costs[1].tolist() == [0, float("inf"), 200]
    block = write(
        tmp_path, [[0, 1, 7, ""], [2, 0, "", ""], [3, 4, 0, 5], [6, 8, 9, 0]], [(0, 2, 1, 3)]
    )
    assert cglseq.read(block).costs[:2, 2:].tolist() == [[7, 7], [7, 7]]


@each_writer
def test_dates_and_times(tmp_path, write):
    moments = [datetime.date(2026, 3, 2), datetime.datetime(2026, 3, 2), datetime.time(6, 30)]
    path = write(tmp_path, [["day", "moment", "time"], moments])
    (record,) = read_table(path, ["day", "moment", "time"], LIMIT)
    assert record.row.cells[:2] == ["2026-03-02", "2026-03-02 00:00:00"]
    assert [cell.value for cell in record.row.cells[:2]] == moments[:2]
    assert record.text("time") in ("06:30:00", "6:30:00")


@pytest.mark.parametrize(("packing", "ending"), [(gzip, ".gz"), (bz2, ".bz2"), (lzma, ".xz")])
def test_every_solver_reads_compressed_files(tmp_path, samples, packing, ending):
    for read, sample in (
        (cglseq.read, samples / "campaign_40.txt"),
        (lambda path: cglseq.read(path, rules=samples / "line.toml"), samples / "coils.csv"),
        (cglseq.casting.read, samples / "casting" / "example.json"),
        (cglseq.jobshop.read, samples / "jobshop" / "orders.toml"),
        (cglseq.torpedo.read, min((samples / "torpedo").glob("*.ins"))),
    ):
        packed = packing.compress(sample.read_bytes())
        assert read(save(tmp_path, packed, sample.name + ending)) == read(sample)
    with pytest.raises(InputError, match="cannot be unpacked"):
        cglseq.read(save(tmp_path, packed[:-20]))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_table(save(tmp_path, packing.compress(b" " * (LIMIT + 1))), ["job"], LIMIT)


@pytest.mark.parametrize(
    ("content", "cause"),
    [("<html><table>", "a web page"), (b"PAR1\x15\x04", "Parquet"), (b"%PDF-1.4", "a PDF")],
)
def test_other_formats_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        cglseq.read(save(tmp_path, content, "export.xls"))


def test_a_table_by_the_names_of_its_columns(tmp_path):
    text = "Week 12\nJob;Time (min);Note;Due date\n007;1,5;rush;\n\nb;1 250;;4\n"
    columns, optional = ["job", ("duration", "time")], [("due", "due date"), "weight"]
    first, second = read_table(save(tmp_path, text), columns, LIMIT, optional=optional)
    assert (first.text("job"), first.number("duration"), first.extras) == (
        "007",
        1.5,
        {"Note": "rush"},
    )
    assert [record.optional_number("due") for record in (first, second)] == [None, 4]
    assert (second.number("duration"), second.has("weight")) == (1250, False)
    assert second.place.endswith("input.csv: line 5") and first.table.unused == ["Note"]


def test_a_row_of_totals_is_no_record(tmp_path):
    path = save(tmp_path, "job,machine,time\na,m,2\nTotal,,2\n")
    with pytest.warns(UserWarning, match="line 3 starts with 'Total'"):
        assert len(read_table(path, ["job", "machine", "time"], LIMIT)) == 1
