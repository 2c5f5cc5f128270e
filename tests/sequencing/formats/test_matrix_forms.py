"""Every way of saving a matrix gives the clean file's instance, or says what is ambiguous."""

import random
import warnings

import numpy as np
import pandas as pd
import pytest

import cglseq
from cglseq import InputError, Instance
from support.saved_files import delimited, save, save_workbook

COSTS = [[-1, 300, -1, 12.5], [305, -1, 963, 117], [952, 0, -1, -1], [1678, 123, 41, -1]]
NAMES = ["007", "A 2", "Müller", "x"]
PLAIN, NAMED = Instance(COSTS), Instance(COSTS, NAMES)
BOTH = [["coil", *NAMES], *([name, *row] for name, row in zip(NAMES, COSTS, strict=True))]
CLEAN = delimited(COSTS, ";")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.rstrip(),
        delimited(COSTS, ","),
        delimited(COSTS, ", "),
        delimited(COSTS, "\t", ","),
        delimited(COSTS, ";", ","),
        delimited(COSTS, "   ", ","),
        "".join("".join(f"{cost:8}" for cost in row) + "\n" for row in COSTS),
        "".join(";".join(f"{cost:.6E}" for cost in row) + "\n" for row in COSTS),
        "".join(",".join(f'"{cost}"' for cost in row) + "\n" for row in COSTS),
        CLEAN.replace("\n", ";\n"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", "\n;;;\n"),
        CLEAN.replace("-1", "inf"),
        CLEAN.replace("-1", "\u22121"),
        CLEAN.replace("1678", "1,678"),
        CLEAN.replace(".", ",").replace("1678", "1.678"),
        CLEAN.replace("1678", "1\u00a0678"),
        "sep=;\n" + CLEAN,
        "Line 3, week 12\n\n" + CLEAN + "\nExported by MES\n",
        "Costs;;;\nDate:;2024;;\n;;;\n" + CLEAN,
        "# made by savetxt\n" + delimited(COSTS, " "),
        "".join(f";{line}\n" for line in CLEAN.splitlines()),
        CLEAN + "\x1a",
    ],
)
def test_bare_matrix(tmp_path, text):
    assert cglseq.read(save(tmp_path, text)) == PLAIN


@pytest.mark.parametrize(
    "rows",
    [
        BOTH,
        [["", *NAMES], *BOTH[1:]],
        [NAMES, *BOTH[1:]],
        [NAMES, *COSTS],
        BOTH[1:],
        [["Week 12"], [], *BOTH, [], ["Checked"]],
        [["Exported", 2024], ["By", "MES"], *BOTH],
        [[row[0], *row[:0:-1]] for row in BOTH],
        [[name.upper() for name in BOTH[0]], *BOTH[1:]],
        [[], *(["", *row] for row in BOTH)],
    ],
)
def test_named_matrix(tmp_path, rows):
    assert cglseq.read(save(tmp_path, delimited(rows, ";"))) == NAMED
    assert cglseq.read(save_workbook(tmp_path, rows)) == NAMED


@pytest.mark.parametrize(
    "rows",
    [
        [[*row, note] for row, note in zip(BOTH, ["Remarks", "ok", "", "ok", "new"], strict=True)],
        [row[::-1] for row in BOTH],
        [*BOTH, ["Total", 1, 2, 3, 4]],
        [[*BOTH[0], "Grand Total"], *([*row, 9] for row in BOTH[1:]), ["Grand Total", *range(5)]],
        [BOTH[0], ["", *"----"], *BOTH[1:]],
    ],
)
def test_totals_and_remarks_are_left_out(tmp_path, rows):
    with pytest.warns(UserWarning, match="totals and remarks"):
        assert cglseq.read(save(tmp_path, delimited(rows, ";"))) == NAMED


@pytest.mark.parametrize(
    "names", [None, list("abcd"), ["0012", "0013", "0100", "0007"], [31, 7, 12, 90]]
)
@pytest.mark.parametrize("forbidden", [-1, np.inf, np.nan])
@pytest.mark.filterwarnings("ignore:.*(blank|read as coil names)")
def test_what_pandas_writes(tmp_path, names, forbidden):
    frame = pd.DataFrame(COSTS, index=names, columns=names).replace(-1, forbidden)
    for text in (
        frame.to_csv(),
        frame.to_csv(index=False),
        frame.to_csv(header=False),
        frame.to_csv(sep=";", decimal=","),
        frame.to_string(),
    ):
        assert cglseq.read(save(tmp_path, text)) == Instance(COSTS, names), text
    frame.to_excel(tmp_path / "frame.xlsx")
    assert cglseq.read(tmp_path / "frame.xlsx") == Instance(COSTS, names)


def test_blanks_are_forbidden_and_counted(tmp_path):
    with pytest.warns(UserWarning, match="2 blank cells"):
        assert cglseq.read(save(tmp_path, CLEAN.replace("-1", ""))) == PLAIN


@pytest.mark.filterwarnings("ignore:.*blank")
@pytest.mark.parametrize("lonely", range(4))
@pytest.mark.parametrize("side", ["row", "column"])
def test_a_blank_row_or_column_is_a_coil_with_no_neighbour(tmp_path, lonely, side):
    costs = np.array(COSTS, dtype=object)
    (costs if side == "row" else costs.T)[lonely] = -1
    cells = np.where(costs == -1, "", costs).tolist()
    named = [BOTH[0], *([name, *row] for name, row in zip(NAMES, cells, strict=True))]
    for rows, names in ((cells, None), (named, NAMES)):
        assert cglseq.read(save(tmp_path, delimited(rows, ";"))) == Instance(costs, names)
        assert cglseq.read(save_workbook(tmp_path, rows)) == Instance(costs, names)


def random_form(rng):
    size = rng.choice([2, 3, 4, 5, 8, 13])
    marker, share = rng.choice([-1, "inf", ""]), rng.choice([0, 0.3, 0.7])
    diagonal = rng.choice([marker, 0])
    cells = [
        [
            diagonal
            if i == j
            else marker
            if rng.random() < share
            else rng.choice([0, rng.randrange(2000), rng.randrange(200) / 4])
            for j in range(size)
        ]
        for i in range(size)
    ]
    costs = [[-1 if cell == marker else cell for cell in row] for row in cells]
    names = rng.choice(
        [[f"C {n}" for n in range(size)], [f"{n:04}" for n in rng.sample(range(900), size)]]
    )
    labels = rng.choice(["none", "header", "column", "both"])
    rows = (
        [[name, *row] for name, row in zip(names, cells, strict=True)]
        if labels in ("column", "both")
        else cells
    )
    if labels in ("header", "both"):
        rows = [[rng.choice(["", "id"])] * (labels == "both") + names, *rows]
    separator = rng.choice(";,\t")
    text = delimited(rows, separator, "." if separator == "," else rng.choice(".,"))
    text = rng.choice(["", "", "Plan for Monday\n\n"]) + text.replace(
        "\n", rng.choice(["\n", separator + "\n"])
    )
    ordinary = size > 3 and (marker != "" or share < 0.5)
    return text, Instance(costs, None if labels == "none" else names), ordinary


def test_random_forms_are_never_misread(tmp_path):
    rng = random.Random(1)
    for _ in range(400):
        text, expected, ordinary = random_form(rng)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                found = cglseq.read(save(tmp_path, text))
            except InputError as error:
                assert not ordinary or "--labels" in str(error), f"{error}\n{text}"
            else:
                assert found == expected, text


@pytest.mark.parametrize(
    ("cell", "mark", "cost"),
    [("1,250", ",", 1.25), ("1,250", ".", 1250), ("1.250", ",", 1250), ("1.250", ".", 1.25)],
)
def test_an_ambiguous_number_names_the_option(tmp_path, cell, mark, cost):
    path = save(tmp_path, f"-1;7\n{cell};-1\n")
    with pytest.raises(InputError, match=rf"line 2, column 1: '{cell}' is ambiguous.*--decimal"):
        cglseq.read(path)
    assert cglseq.read(path, decimal=mark).costs[1, 0] == cost


def test_a_number_may_not_contradict_the_option(tmp_path):
    with pytest.raises(
        InputError, match=r"line 1, column 4: '12\.5' is not a number with a decimal comma"
    ):
        cglseq.read(save(tmp_path, CLEAN), decimal=",")


@pytest.mark.filterwarnings("ignore:.*blank")
def test_a_symmetric_matrix_with_a_blank_diagonal_may_have_names(tmp_path):
    path = save(tmp_path, ";5;7;9\n5;;2;3\n7;2;;4\n9;3;4;\n")
    with pytest.raises(InputError, match="--labels"):
        cglseq.read(path)
    assert len(cglseq.read(path, labels="none")) == 4
    assert cglseq.read(path, labels="both").names == ("5", "7", "9")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (" \n;;\n", "is empty"),
        ("hello\n", "only text"),
        ("-1;1;2\n3;-1;4\n", "must be square, but has 2 rows of 3 costs"),
        ("0;1\n1;0\n2;3\n", "must be square, but has 3 rows of 2 costs"),
        ("-1;1;\n3;-1;\n-1;5;\n", "line 1|must be square"),
        ("".join(CLEAN.splitlines(keepends=True)[:3]), "must be square"),
        ("-1;1;2\n3;-1\n5;6;-1\n", "line 2 has 2 costs, but the other lines have 3"),
        ("-1;1;2\n3;-1;4;9\n5;6;-1\n", "line 2 has 4 costs"),
        ("-1;1;2\n3;-1;abc\n5;6;-1\n", "line 2, column 3: 'abc' is not a number"),
        ("-1;x;2\n3;-1;4\n5;6;-1\n", "line 1, column 2: 'x' is not a number"),
        ("-1;x\n3;-1\n", "line 1, column 2: 'x' is not a number"),
        ("-1;1\nx;-1\n", "line 2, column 1: 'x' is not a number"),
        (CLEAN.replace("-1", "(1)"), r"line 1, column 3: '\(1\)' is not a number"),
        (CLEAN.replace("963", "1_0"), "line 2, column 3: '1_0' is not a number"),
        (CLEAN.replace("963", "1e999"), "line 2, column 3: '1e999' is not a number"),
        (CLEAN.replace("963", "-2"), "line 2, column 3: the cost -2 is negative"),
        (CLEAN.replace("963", '"963'), "line 2: a quoted cell is not closed"),
        (delimited(BOTH, ";").replace("x", "A 2"), "the coil 'A 2' is already in"),
        (delimited(BOTH, ";").replace("\nx", "\ny"), "line 5: the coil 'y' is not in the header"),
        (delimited(BOTH[:-1], ";"), "must be square"),
        (delimited([row[:-1] for row in BOTH], ";"), "must be square"),
        ("coil,width\n" + "".join(f"c{n},1200\n" for n in range(9)), "--rules"),
    ],
)
def test_faults_name_the_file_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"input\.csv: .*({message})"):
        cglseq.read(save(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "size"), [("-1", 1), ("0\n", 1), ("-1;4\n5;-1", 2), ("1 2 3\n4 5 6\n7 8 9", 3)]
)
def test_tiny_matrices(tmp_path, text, size):
    assert len(cglseq.read(save(tmp_path, text))) == size


@pytest.mark.parametrize(
    ("separator", "a", "b", "half"),
    [
        (", ", "a", "b", "0.5"),
        (" , ", "a", "b", "0.5"),
        (",", "Coil 1", "Coil 2", "0.5"),
        (" ", "a", "b", "0,5"),
    ],
)
def test_the_header_of_a_long_list_shows_its_separator(tmp_path, separator, a, b, half):
    text = "\n".join(map(separator.join, [["from", "to", "cost"], [a, b, half], [b, a, "2"]]))
    assert cglseq.read(save(tmp_path, text)) == Instance([[0, 0.5], [2, 0]], [a, b])


@pytest.mark.parametrize("separator", "; ")
def test_a_title_that_reads_like_the_header_of_a_list(tmp_path, separator):
    text = "Cost from coil to coil\n" + "0;1\n2;0\n".replace(";", separator)
    assert cglseq.read(save(tmp_path, text)) == Instance([[0, 1], [2, 0]])


def test_long_list(tmp_path):
    pairs = [
        [a, b, COSTS[i][j]]
        for i, a in enumerate(NAMES)
        for j, b in enumerate(NAMES)
        if COSTS[i][j] >= 0
    ]
    rows = [
        ["Transitions"],
        ["From", "TO", "Cost"],
        *sorted(pairs, key=lambda pair: pair[1] == "x"),
    ]
    assert cglseq.read(save(tmp_path, delimited(rows, ";", ","))) == NAMED
    assert cglseq.read(save_workbook(tmp_path, rows)) == NAMED
    by_index = cglseq.read(save(tmp_path, "cost,to,from\n5,0,2\n7,2,1\n"))
    assert by_index == Instance([[-1, -1, -1], [-1, -1, 7], [5, -1, -1]])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("a;b;1\na;b;2", "line 3: 'a' to 'b' has another cost in line 2"),
        ("a;;1", "line 2: a coil's name is missing"),
        ("a;b;much", "line 2: 'much' is not a number"),
        ("a;b", "line 2: the header has 3 cells, but this line has 2"),
        ("a;b;1,250", "line 2, column 3: '1,250' is ambiguous"),
    ],
)
def test_long_list_faults(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        cglseq.read(save(tmp_path, f"from;to;cost\n{lines}\n"))


@pytest.mark.parametrize("decimal", ".,")
def test_costs_that_never_repeat_are_read_exactly(tmp_path, decimal):
    costs = np.random.default_rng(0).random((90, 90)) * 100
    costs[costs < 5] = np.inf
    text = delimited(costs.tolist(), ";", decimal)
    assert cglseq.read(save(tmp_path, text)) == Instance(costs)
    with pytest.raises(InputError, match="line 90, column 89: '1e999'"):
        cglseq.read(save(tmp_path, text.rsplit(";", 2)[0] + ";1e999;0"))
