"""The small inputs in `cases/`, each of a kind that can be misread. All their data is invented.

The right values come from brute force. A case that expects no notice fails on one.
"""

import json
import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import cglseq
from cglseq import InputError, from_table, solve

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
M = [[0, 2, 9, 7], [8, 0, 3, 9], [9, 6, 0, 1], [5, 9, 8, 0]]
RULES = "--rules rules.toml"


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("cases"))


def outcome(result):
    return " ".join(result.names or map(str, result.sequence)), result.cost


@pytest.mark.parametrize(
    ("command", "order", "cost", "notice"),
    [
        (f"01_campaigns.csv {RULES}", "A B C D", 500, None),
        (f"02_misspelt.csv {RULES}", None, 190, "'HCT 600X' is nearly 'HCT600X'"),
        ("03_list.csv", "0 1 2 3", 3, None),
        ("05_corner.csv", "A B C D", 6, "read transposed"),
        ("05_captions.xlsx", "A B C D", 6, "read transposed"),
        ("05_corner.csv --rows to", "A B C D", 6, None),
        ("05_corner.csv --rows from", "D C B A", 6, None),
        ("06_triangle.csv", "D C B A", 20, "is a triangle.*--symmetric"),
        ("06_triangle.csv --symmetric", None, 6, None),
        (f"09_escape.xlsx {RULES}", "(A C B|B C A)", 190, None),
        ("10_matrix_na.xlsx", None, 9, "cell C2 is the error value #N/A"),
        (f"11_merged_campaign.xlsx {RULES}", "A B C D", 500, None),
        (f"11_merged_stock.xlsx {RULES}", "(A B|B A)", 200, None),
        ("13_dummy.catsp", "0 1 2", 5, None),
        ("13_dummy.tsp", None, 2, "the last node .* looks like a dummy"),
        *((f"15_{n}.csv", "A B C", 5, None) for n in ("setup_time", "german", "origin", "unit")),
        ("15_extras.xlsx", "A B C D", 6, "totals and remarks"),
        ("15_extras.xlsx --range A1:E5", "A B C D", 6, None),
        ("17_lower_diag_row.tsp --closed", None, 14, None),
        ("17_upper_row.tsp --closed", None, 14, None),
        ("17_euc_2d.tsp --closed", None, 139, None),
        ("17_ceil_2d.tsp --closed", None, 143, None),
        ("17_att.tsp --closed", None, 46, None),
        ("17_geo.tsp --closed", None, 451, None),
        ("matrix.csv --initial 17_order.tour", "A B C D", 6, None),
        ("matrix.csv --closed --start A --end A", "A B C D", 11, None),
        ("19_strict.xlsx", "A B C D", 6, None),
        ("19_matrix.ods", "A B C D", 6, None),
        ("26_float_ids.csv", "101 102 103", 5, None),
        ("27_margins.csv", "A B C D", 6, "totals"),
        (f"28_zero_width.csv {RULES}", None, 190, None),
        ("29_huge_cost.csv", None, 2.0**63, "huge cost .* hides the others.* write -1"),
        ("30_type_remark.atsp", "0 1 2 3", 6, None),
        ("31_packed.atsp.gz", "0 1 2 3", 6, None),
        ("32_printed.txt", "0 1 2 3", 6, None),
        ("32_list.json", "0 1 2 3", 6, None),
    ],
)
def test_solved(cli, command, order, cost, notice):
    warnings.simplefilter("default", UserWarning)
    status, out, said = cli("solve", *command.split(), "--json")
    result = json.loads(out)
    assert (status, result["cost"]) == (0, cost)
    assert re.fullmatch(order or ".*", " ".join(result["names"] or map(str, result["sequence"])))
    assert re.search(notice, said) if notice else not said, said


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("07_square_table.csv", "table of coils needs .* --rules"),
        ("07_text.xlsx", "no costs, only text"),
        *(
            (f"08_{name}.xlsx", "cell D3: the formula was never calculated")
            for name in ("xlsxwriter", "text_type", "attribute_order", "indented")
        ),
        (f"10_grade_num.xlsx {RULES}", "cell C3.*'#NUM!'"),
        (f"10_grade_nv.csv {RULES}", "line 3, column 'grade'.*'#NV'"),
        ("10_list_ref.xlsx", "cell B4.*'#REF!'"),
    ],
)
def test_refused(cli, command, cause):
    status, _, said = cli("solve", *command.split())
    assert status == 2 and re.search(cause, said)


def test_01_solve_warns_of_campaigns():
    instance = cglseq.read("01_campaigns.csv", rules="rules.toml")
    with pytest.warns(UserWarning, match=r"2 campaigns.*cglseq\.chain\(instance"):
        assert solve(instance).cost == 300
    assert outcome(cglseq.chain(instance, instance.campaigns)) == ("A B C D", 500)


def test_03_a_pivot_has_the_coils_of_both_axes():
    listed = pd.read_csv("03_list.csv")
    lettered = listed.assign(**{end: listed[end].map("ABCD".__getitem__) for end in ("from", "to")})
    for frame, order in ((listed, "0 1 2 3"), (lettered, "A B C D")):
        assert outcome(solve(frame.pivot(index="from", columns="to", values="cost"))) == (order, 3)


def test_04_an_int_is_an_index():
    def numbered(first):
        return pd.DataFrame(M, index=range(first, first + 4), columns=range(first, first + 4))

    with pytest.warns(UserWarning, match='start: an int is a 0-based index.*write "1"'):
        assert solve(numbered(1), start=1).names[0] == "2"
    with pytest.raises(InputError, match='write "101"'):
        solve(numbered(101), start=101)
    result = solve(numbered(1), start="2", end=0)
    assert cglseq.evaluate(numbered(1), result.sequence).cost == result.cost


def test_05_axes_that_are_named_the_other_way_round():
    frame = pd.DataFrame(np.transpose(M), index=list("ABCD"), columns=list("ABCD"))
    with pytest.warns(UserWarning, match="read transposed"):
        assert outcome(solve(frame.rename_axis(index="to", columns="from"))) == ("A B C D", 6)


def test_07_a_square_frame_of_coils():
    with pytest.raises(InputError, match="table of coils needs the line's rules"):
        solve(pd.read_csv("07_square_table.csv"))


def test_10_a_missing_value_of_pandas_in_a_dict():
    columns = {"coil": ["A", pd.NA], "width": [1, 2], "grade": ["DX54D", pd.NA]}
    for table in (columns, columns | {"coil": ["A", "B"]}, columns | {"grade": ["A", "B"]}):
        with pytest.raises(InputError, match=r"row 1, .*the value is missing"):
            from_table(table, "rules.toml")


def test_12_a_step_of_exactly_the_limit_in_32_bits():
    columns = {"t": [0.7, 1.2]}
    tables = [
        *(pd.DataFrame(columns, dtype=kind) for kind in ("Float32", "float32[pyarrow]", "float16")),
        {"t": pd.Series(columns["t"], dtype="float32")},
        {"t": np.array(columns["t"], "float32").tolist()},
        pl.DataFrame(columns, schema={"t": pl.Float32}),
        pa.table({"t": pa.array(columns["t"], pa.float32())}),
    ]
    for table in tables:
        assert from_table(table, {"step": {"t": {"limit": 0.5}}}).why_forbidden(0, 1) is None
        assert from_table(table, {"step": {"t": {"limit": 0.4999999}}}).why_forbidden(0, 1)
    narrow_limit = {"step": {"t": {"limit": np.float32(0.7)}}}
    assert from_table({"t": [0, 0.7]}, narrow_limit).why_forbidden(0, 1) is None


def test_14_exports(cli, tmp_path):
    warnings.simplefilter("default", UserWarning)
    status, _, said = cli("convert", "14_fractions.csv", "-o", path := tmp_path / "x.atsp")
    assert status == 0 and "factor of 10;" in said
    assert "EDGE_WEIGHT_SECTION\n0 4 1 4\n" in path.read_text()
    assert solve(cglseq.read(path), closed=True).cost == pytest.approx(0.4)
    status, _, said = cli("convert", "14_big.csv", "-o", path := tmp_path / "y.atsp")
    assert status == 2 and "30,000,000 from coil A to B is too large" in said
    assert not path.exists()


def test_16_containers():
    assert solve(scipy.sparse.csr_array([[0, 2, 9], [0, 0, 3], [0, 6, 0]])).cost == 5
    stored_zero = scipy.sparse.csr_array(([0, 3], ([0, 1], [1, 2])), shape=(3, 3))
    assert outcome(solve(stored_zero)) == ("0 1 2", 3)
    graph = nx.DiGraph([("A", "B", {"weight": 2}), ("B", "C", {"weight": 3})])
    for costs in ({("A", "B"): 2, ("B", "C"): 3}, {"A": {"B": 2}, "B": {"C": 3}}, graph):
        assert outcome(solve(costs)) == ("A B C", 5)
    coils = pl.read_csv("02_misspelt.csv")
    for table in (coils, coils.to_arrow()):
        with pytest.warns(UserWarning, match="is nearly"):
            assert solve(from_table(table, "rules.toml")).cost == 190
    for make in (pl.DataFrame, pa.table):
        assert solve(make({"A": [0, 8], "B": [2, 0]})).names == ("A", "B")


def test_17_18_checking_a_tour(cli):
    for ends in ((), ("--start", "A", "--end", "A")):
        status, out, _ = cli("check", "matrix.csv", "17_order.tour", "--closed", *ends, "--json")
        assert (status, json.loads(out)["cost"]) == (0, 11)


def test_26_column_labels_that_became_floats():
    assert outcome(solve(pd.DataFrame([[1, 0], [0, 9]], columns=[1.0, 0.0]))) == ("0 1", 1)


@pytest.mark.parametrize("name", ["All", "Total", "Summe", "Average"])
def test_27_the_margins_of_a_pivot(name):
    frame = pd.read_csv("27_margins.csv", index_col=0)
    with pytest.warns(UserWarning, match=f"totals under '{name}' are left out"):
        result = solve(frame.rename(index={"All": name}, columns={"All": name}))
    assert outcome(result) == ("A B C D", 6)


def test_33_a_tour_that_names_its_first_coil_twice():
    tour = [0, 1, 2, 3, 0]
    assert cglseq.evaluate(M, tour, closed=True).cost == 11
    assert solve(M, initial=tour, closed=True).cost == 11
    with pytest.raises(InputError, match="only a closed tour returns"):
        cglseq.evaluate(M, tour)
