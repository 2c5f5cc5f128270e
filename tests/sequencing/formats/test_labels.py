"""Labels and captions that could be misread, in files and in tables in memory."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import cglseq
from cglseq import InputError, Instance
from support.saved_files import delimited, save

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
M = np.array([[0, 2, 9, 7], [8, 0, 3, 9], [9, 6, 0, 1], [5, 9, 8, 0]])
NAMES = list("ABCD")
NAMED = Instance(M, NAMES)


def labelled(costs=M, corner="coil", rows=NAMES, columns=NAMES):
    return [
        [corner, *columns],
        *([name, *row] for name, row in zip(rows, costs.tolist(), strict=True)),
    ]


@pytest.fixture(params=["file", "frame"])
def read(request, tmp_path):
    def from_frame(rows):
        return Instance(pd.read_csv(io.StringIO(delimited(rows)), index_col=0))

    def from_file(rows):
        return cglseq.read(save(tmp_path, delimited(rows)))

    return from_file if request.param == "file" else from_frame


@pytest.mark.parametrize("corner", ["from", "From / To", "von\\nach", "de \\ a", "To \u2192"])
def test_a_usual_caption(read, corner):
    assert read(labelled(corner=corner)) == NAMED


@pytest.mark.parametrize("corner", ["To/From", "to", "Nach:"])
def test_a_caption_that_may_mean_either(read, corner):
    with pytest.warns(UserWarning, match="transposed"):
        assert read(labelled(corner=corner)) == NAMED


@pytest.mark.parametrize(
    "above", [[["", "Von"]], [["Cost from column to row"]], [["Sum of cost", "From coil"]]]
)
def test_a_caption_above_the_header(tmp_path, above):
    with pytest.warns(UserWarning, match="so it is read transposed"):
        assert cglseq.read(save(tmp_path, delimited([*above, *labelled(M.T)]))) == NAMED


def test_a_title_with_dates_is_no_caption(tmp_path):
    rows = [["Valid", "from", "March"], *labelled()]
    assert cglseq.read(save(tmp_path, delimited(rows))) == NAMED


def test_ids_that_changed_on_one_axis(read):
    ids = ["101", "102", "103", "104"]
    floats = [f"{name}.0" for name in ids]
    assert read(labelled(M[:, ::-1], rows=floats, columns=ids[::-1])) == Instance(M, ids)
    padded = ["007", "008", "010", "020"]
    assert read(labelled(rows=[7, 8, 10, 20], columns=padded)) == Instance(M, padded)
    with pytest.warns(UserWarning, match="the row 'C 1' and the column 'C-1' are one coil"):
        assert len(read(labelled(rows=["C 1", *"BCD"], columns=["C-1", *"BCD"]))) == 4
    with pytest.raises(InputError, match="'E' is not"):
        read(labelled(rows=[*"ABCE"]))


def test_totals_under_any_name_and_a_coil_called_max(read):
    sums = np.block([[M, M.sum(1, keepdims=True)], [M.sum(0), M.sum()]])
    with pytest.warns(UserWarning, match="last row and column are the totals"):
        read(labelled(sums, rows=[*NAMES, "Razem"], columns=[*NAMES, "Razem"]))
    with pytest.warns(UserWarning, match="totals"):
        assert read(labelled(sums[:4], columns=[*NAMES, "All"])) == NAMED
    with pytest.warns(UserWarning, match="totals"):
        assert read(labelled(sums[:, :4], rows=[*NAMES, "Moyenne"])) == NAMED
    names = ["Min", "All", "Uwe", "Max"]
    assert read(labelled(rows=names, columns=names)) == Instance(M, names)


def test_triangles(read):
    upper = np.where(np.tri(4, k=-1), "", M.astype(object))
    with pytest.warns(UserWarning, match="is a triangle, and the blank cells below"):
        read(labelled(upper))
    with pytest.warns(UserWarning, match="is a triangle: all its other half is 0"):
        cglseq.solve(read(labelled(np.tril(M))))


def test_other_triangles(tmp_path):
    for blank in (np.nan, None):
        with pytest.warns(UserWarning, match="is a triangle"):
            Instance(np.where(np.tri(4, k=-1), blank, M).tolist())
    with pytest.warns(UserWarning) as said:
        cglseq.read(save(tmp_path, ",A,B,C\nB,9,,\nC,1,2,\nD,8,3,9\n"))
    assert "is a triangle" in str(said[-1].message)


def test_symmetric(tmp_path):
    path = save(tmp_path, "0\n9;0\n1;2;0\n")
    with pytest.raises(InputError, match=r"is a triangle.*--symmetric"):
        cglseq.read(path)
    expected = Instance([[0, 9, 1], [9, 0, 2], [1, 2, 0]])
    for text in (path.read_text(), "0;0;0\n9;0;0\n1;2;0", "from,to,cost\n0,1,9\n2,0,1\n1,2,2"):
        assert cglseq.read(save(tmp_path, text), symmetric=True) == expected
    with pytest.raises(
        InputError, match="not symmetric: between the coils 'A', 'D' they are 7 and 5"
    ):
        cglseq.read(save(tmp_path, delimited(labelled())), symmetric=True)


def test_a_square_table_with_unknown_headings(tmp_path):
    text = "szerokosc,grubosc,piec\n1000,0.8,780\n1200,0.9,800\n1100,1.0,790\n"
    with pytest.warns(UserWarning, match="table of coils needs the line's rules"):
        cglseq.read(save(tmp_path, text))
    with pytest.warns(UserWarning, match="table of coils needs the line's rules"):
        Instance(pd.read_csv(io.StringIO(text)))
    for ids in (["", "", ""], ["A,", "B,", "C,"]):
        lines = map(str.__add__, ids, text.splitlines(keepends=True)[1:])
        with pytest.warns(UserWarning, match="table of coils needs the line's rules"):
            cglseq.read(save(tmp_path, "".join(lines)))
    any_diagonal = np.random.default_rng(0).integers(1, 99, (4, 4))
    assert len(Instance(pd.DataFrame(any_diagonal, columns=[f"Coil {n}" for n in NAMES]))) == 4


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("from,to,profit\na,b,1", "'profit' is read as the cost"),
        ("from,to,cost,allowed\na,b,1,no", "'allowed' is not read"),
        ("from,to,weight,setup cost\na,b,20,1", "'setup cost' is read as the cost"),
        ("from,to,cost\nC 1,b,1\nb,C1,2", "'C1' is nearly 'C 1'"),
        ("from,to,cost\na,b,1\nTotal,,1", "line 3 holds a total"),
        ("from,to,cost\na,b,1\nb,a,#NV", "line 3, column 3 is the error value #NV"),
    ],
)
def test_what_a_list_leaves_in_doubt(tmp_path, text, notice):
    with pytest.warns(UserWarning, match=notice):
        assert cglseq.read(save(tmp_path, text)).costs[0, 1] == 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to,time,distance\na,b,1,2", {}, "more than one column.*--columns"),
        ("from,to,cost\na,b,1", {"columns": "x,y,z"}, "no row has the headings"),
        ("from,to,cost\na,b,1", {"columns": "x,y"}, "columns must name three"),
        ("from,to,cost\na,b,1", {"rows": "to"}, "rows is an option for a matrix"),
        ("x,y,z\nA,B,2\nB,C,3\nA,C,9\nC,B,1", {}, "a list of transitions.*--columns"),
        ("0,1\n1,0", {"cell_range": "1-2"}, "written like A1:E5"),
        ("9,9,9\n9,0,x\n9,1,0", {"cell_range": "B2:C3"}, "line 2, column 3: 'x'"),
        ("[[0, 1], [1, 0]]", {"cell_range": "A1:B2"}, "cell_range.* only to text"),
        ("[[0 1 ... 2]]", {}, "NumPy left rows out"),
        ("[[0, 1], [1]]", {}, "row 1 has 1 costs"),
        ("[[0, 1], [1, 0]] [[2]]", {}, "expected a row in brackets"),
        (delimited([*labelled(), ["Target", 1, 2, 3, 4]]), {}, "--range"),
    ],
)
def test_faults(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        cglseq.read(save(tmp_path, text), **options)


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"A": [0, 1], "B": [1, 0]}, "a dict of costs is"),
        ({("A", "B"): "2"}, "from 'A' to 'B': '2' is not a number"),
        ({("A", "B"): -2}, "from 'A' to 'B'.* is negative"),
        ([("A", "B", 1), ("A", "B", 2)], "there are two costs"),
        ({("A", None): 1}, "name is missing"),
        ({}, "empty"),
        (pd.DataFrame(), "empty"),
        (nx.DiGraph([(1, 2, {"weight": 1}), (2, 3, {})]), r"the edge \(2, 3\) has no 'weight'"),
        (nx.DiGraph([(1, 2, {"a": 1, "b": 2})]), "no 'weight' or 'cost'"),
        (scipy.sparse.coo_array((9999, 9999)), "more than the limit"),
        (scipy.sparse.coo_array((2, 3)), "must be square"),
        (pd.DataFrame(np.ones((2, 3))), "must be square"),
        (pd.DataFrame({"coil": [*"AB"], "width": [1, 2]}), "needs the line's rules"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_in_containers(costs, message):
    with pytest.raises(InputError, match=message):
        Instance(costs)


def test_a_graph_keeps_a_node_without_edges_and_indices_stay_indices():
    graph = nx.DiGraph()
    graph.add_nodes_from([2, 0, 1])
    graph.add_edge(2, 0, weight=0)
    assert Instance(graph) == Instance([[0, -1, -1], [-1, 0, -1], [0, -1, 0]])
