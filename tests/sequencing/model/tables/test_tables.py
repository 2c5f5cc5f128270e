"""Coil tables as people save them."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import cglseq
from cglseq import InputError, Instance
from support.saved_files import COILS, COSTS, RULES, delimited, save, save_workbook

LINE = tomllib.loads(RULES)
EXPECTED = Instance(COSTS, [row[0] for row in COILS[1:]])
HEADER, *BODY = COILS
CLEAN = delimited(COILS)


def bare(instance):
    return Instance(instance.costs, instance.names)


def with_column(heading, *values):
    return [[*row, value] for row, value in zip(COILS, [heading, *values], strict=True)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", ",\r\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("1250", '"1,250"'),
        CLEAN.replace("1250", "1.25E+03"),
        CLEAN.replace("1250", "\uff11250"),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("soft", "SOFT "),
        CLEAN.replace("A 2", "A\u00a02"),
        delimited(COILS, ";", ","),
        delimited(COILS, ";", ",").replace("1250", "1.250"),
        delimited(COILS, "\t"),
        delimited(COILS, " | "),
        "sep=;\n" + delimited(COILS, ";"),
        "".join("".join(f"{cell!s:12}" for cell in row) + "\n" for row in COILS),
        "# export; line 3, widths in mm\n" + CLEAN + "# end\n",
        pd.DataFrame(BODY, columns=HEADER).to_csv(),
    ],
)
def test_text_forms(tmp_path, text):
    assert bare(cglseq.from_table(save(tmp_path, text), LINE)) == EXPECTED


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "rows",
    [
        COILS,
        [["Plan"], ["Width", "see below"], [], HEADER, *BODY[:2], [], ["", ""], HEADER, *BODY[2:]],
        [["COIL ID", "Width (mm)", " Thickness ", "GRADE"], *BODY],
        [["Coil_No", "width_mm", "thickness [mm]", "grade"], *BODY],
        [HEADER, ["", "[mm]", "mm", ""], *BODY],
        [["", *row[::-1]] for row in COILS],
        with_column("note", "a", "", "b", ""),
        [list(map(str, row)) for row in COILS],
    ],
)
def test_layouts(tmp_path, rows):
    for path in (save(tmp_path, delimited(rows, ";")), save_workbook(tmp_path, rows)):
        assert bare(cglseq.read(path, rules=LINE)) == EXPECTED


def test_frames_and_dicts():
    frame = pd.DataFrame(BODY, columns=HEADER)
    before = frame.copy()
    unnamed_index = frame.set_index("coil").rename_axis(None)
    tables = [
        frame,
        frame.set_index("coil"),
        unnamed_index,
        frame.astype({"thickness": "float32"}),
        frame.convert_dtypes(),
        frame.to_dict("list"),
    ]
    for table in tables:
        assert bare(cglseq.from_table(table, LINE)) == EXPECTED
    pd.testing.assert_frame_equal(frame, before)
    frame.loc[2, "width"] = np.nan
    with pytest.raises(InputError, match="row 2, column 'width': the value is missing"):
        cglseq.from_table(frame, LINE)


def test_notices(tmp_path):
    with pytest.warns(UserWarning, match="line 6 starts with 'Total'"):
        assert len(cglseq.from_table(save(tmp_path, CLEAN + "Total,4390,2.95,\n"), LINE)) == 4
    path = save(tmp_path, CLEAN.replace("coil", "Bund"))
    with pytest.warns(UserWarning, match="numbered from 0"):
        assert cglseq.from_table(path, LINE).names is None
    assert cglseq.from_table(path, LINE | {"columns": {"id": "bund"}}).names == EXPECTED.names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the table is empty"),
        (CLEAN.split("\n")[0], "no coils below the header in line 1"),
        (CLEAN.replace("A 2", "10"), "line 5, column 'coil': the coil '10' is already in line 3"),
        (CLEAN.replace("A 2", ""), "line 3, column 'coil': the value is missing"),
        (CLEAN.replace("940", ""), "line 4, column 'width': the value is missing"),
        (CLEAN.replace("hard", "#N/A"), "line 4, column 'grade': the value is missing"),
        (CLEAN.replace("940", "about 940"), "line 4, column 'width': 'about 940' is not a number"),
        (CLEAN.replace("940", "inf"), "'inf' is not a number"),
        (CLEAN.replace("0.75", "0,75"), "line 4 has 5 cells, but the header has 4"),
        (CLEAN.replace("hard", '"hard'), "line 4: a quoted cell is not closed"),
        (CLEAN.replace("width", "breadth"), "line 1: the rules need a column 'width', but"),
        (CLEAN.replace("width", "width (in)"), "need a column 'width' in mm"),
        (delimited(with_column("WIDTH", 1, 2, 3, 4)), "more than one column may be 'width'"),
        (
            delimited(with_column("weight", 21, 22, 23, 24)).replace("940,", ""),
            "line 4 has 4 cells",
        ),
        (
            delimited(with_column("stock", "", "maybe", "", "")),
            "line 3, column 'stock': expected yes",
        ),
        (delimited(with_column("stock", *"xxxx")), "every coil is stock"),
        (
            delimited(with_column("campaign", 1, 1, "", 2)),
            "line 4, column 'campaign': the value is",
        ),
        ("coil;width;thickness;grade\na;1,250;1;x\n", "'1,250' is ambiguous.*--decimal"),
        (CLEAN + "".join(f"c{n},1,1,x\n" for n in range(5000)), "more coils than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_their_row(tmp_path, text, message):
    with pytest.raises(InputError, match=f"input.csv: .*{message}"):
        cglseq.from_table(save(tmp_path, text), LINE)


def test_other_columns_become_numbers_only_where_nothing_is_lost(tmp_path):
    extra = [
        ["weight", "order", "item"],
        ["21,5", "0012", "1,1"],
        ["", "13", "1,10"],
        ["9", "14", "2"],
        ["8", "15", "3"],
    ]
    text = delimited([[*a, *b] for a, b in zip(COILS, extra, strict=True)], ";", ",")
    columns = cglseq.from_table(save(tmp_path, text), LINE).columns
    assert columns["weight"] == (21.5, None, 9, 8)
    assert columns["order"] == ("0012", "13", "14", "15")
    assert columns["item"] == ("1,1", "1,10", "2", "3")


def test_roles():
    columns = pd.DataFrame(BODY, columns=HEADER).to_dict("list") | {
        "Campaign": ["GA", None, "ga", "GI"],
        "Stock": [False, True, 0, "no"],
        "Must-run": ["x", "", "", 1.0],
    }
    instance = cglseq.from_table(columns, LINE)
    assert (instance.campaign_names, instance.campaigns) == (("GA", "GI"), ((0, 2), (3,)))
    assert (instance.stock, instance.must_run) == ((1,), (0, 3))
    assert cglseq.from_table(columns, LINE | {"columns": {"campaign": False}}).campaigns == ()
    assert cglseq.from_table(columns, LINE | {"campaign_order": ["GI", "GA"]}).campaigns == (
        (3,),
        (0, 2),
    )
    with pytest.raises(InputError, match="row 3, column 'Campaign': 'GI' is not in campaign_order"):
        cglseq.from_table(columns, LINE | {"campaign_order": ["GA"]})
    with pytest.raises(InputError, match="row 1: a coil cannot be both stock and must-run"):
        cglseq.from_table(columns | {"Must-run": [0, 1, 0, 0]}, LINE)
    with pytest.warns(UserWarning, match="rows are mixed"):
        mixed = cglseq.from_table(columns | {"Campaign": ["W10", "", "W9", "W10"]}, LINE)
    assert mixed.campaign_names == ("W9", "W10")
