import json

import pytest

import cglseq

SOP = """NAME: small
TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
 0  1  5 1000
-1  0 -1  7
-1  3  0  1
-1 -1 -1  0
EOF
"""
TSPTW = """3
0 2 4.5
3 0 1
1 6 0
0 100
9 20
0 5
# a comment
"""


@pytest.fixture
def file(tmp_path):
    def write(text, name="case.txt"):
        (tmp_path / name).write_text(text, newline="")
        return tmp_path / name

    return write


@pytest.mark.parametrize("text", [SOP, SOP.replace("SECTION\n4\n", "SECTION\n")])
def test_sop_marks_precedences(text, file, cli):
    instance = cglseq.read(file(text))
    assert (2, 1) in instance.constraints[0].pairs and (instance.start, instance.end) == (0, 3)
    status, out, _ = cli("solve", file(text), "--json")
    assert (status, json.loads(out)["sequence"], json.loads(out)["cost"]) == (0, [0, 2, 1, 3], 15)


@pytest.mark.parametrize("text", [TSPTW, TSPTW.replace("\n", "\r\n"), f"# made up\n\n{TSPTW}"])
def test_tsptw_is_a_tour_with_waiting(text, file, cli):
    status, out, _ = cli("solve", file(text), "--json")
    fields = json.loads(out)
    assert (status, fields["sequence"], fields["objective"]) == (0, [0, 2, 1, 3], 13.5)
    assert fields["starts"] == [0, 4.5, 10.5, 13.5]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.sop", SOP.replace("-1  3  0", "-1 -1  0"), "cycle"),
        ("a.sop", SOP.replace("SECTION\n4", "SECTION\n5"), "a.sop"),
        ("a.sop", SOP.replace("-1  3  0  1\n", ""), "weights"),
        ("a.tw", TSPTW.replace("0 5\n", ""), "13 numbers"),
        ("a.tw", TSPTW.replace("4.5", "-1"), "line 2: '-1' is not a time"),
        ("a.tw", TSPTW.replace("9 20", "9 nan"), "line 6: 'nan'"),
        ("a.tw", "three\n", "line 1: expected the number of nodes"),
        ("a.tw", "99999\n", "limit"),
    ],
)
def test_damaged_files_are_refused(name, text, message, file):
    with pytest.raises(cglseq.InputError, match=message):
        cglseq.read(file(text, name))


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("sop/ESC12.sop", 1675), ("sop/br17.10.sop", 55), ("tsptw/rbg016a.tw", 938)],
)
def test_public_files_have_their_optima(name, optimum, public_data):
    result = cglseq.solve(cglseq.read(public_data / name), time_limit=60)
    assert (result.objective, result.feasible, result.optimal) == (optimum, True, True)
