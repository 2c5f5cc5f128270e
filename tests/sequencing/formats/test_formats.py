"""TSPLIB, NumPy and JSON files, writing, and the size limits."""

import csv
import io
import json
import pickle

import numpy as np
import pytest

import cglseq
from cglseq import InputError, Instance
from support.saved_files import COSTS, save

ATSP = """NAME : tiny
TYPE: ATSP
COMMENT: rows wrap
DIMENSION:  3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
 9999 1
 2 3 9999 -1
 5 6 -7
"""
TINY = [[-1, 1, 2], [3, -1, -1], [5, 6, -1]]


def test_tsplib(tmp_path):
    for ending in ("", "EOF\n"):
        assert cglseq.read(save(tmp_path, ATSP + ending, "tiny.txt")) == Instance(TINY)


def test_a_fixed_edge_gives_the_boundary_coils(tmp_path):
    instance = cglseq.read(save(tmp_path, ATSP + "FIXED_EDGES_SECTION\n1 3\n-1\n", "a.catsp"))
    assert (instance.start, instance.end) == (2, 0)
    assert cglseq.solve(instance).sequence == (2, 1, 0)
    assert cglseq.solve(instance, start=1, end=2).sequence == (1, 0, 2)


def test_only_a_catsp_file_has_a_dummy(tmp_path):
    text = ATSP.split(" 9999")[0] + "-1 4 0\n5 -1 0\n0 0 0\n"
    assert len(cglseq.read(save(tmp_path, text, "a.catsp"))) == 2
    with pytest.warns(UserWarning, match="the last node .* looks like a dummy"):
        assert len(cglseq.read(save(tmp_path, text, "a.atsp"))) == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  3\n", " 4\n", "9 weights, but DIMENSION needs 16"),
        ("  3\n", " 2\n", "line 9: more than the 2 × 2"),
        ("  3\n", " 9999999999\n", "more than the limit of 5,000"),
        ("  3\n", " x\n", "DIMENSION must be a whole number"),
        ("5 6", "5 six", "line 10: 'six' is not a number"),
        ("5 6", "5 -6", "row 2, column 1: the cost -6 is negative"),
        ("FULL_MATRIX", "UPPER_ROW", "line 9: more than the 3 weights"),
        ("FULL_MATRIX", "BAND", "not FULL_MATRIX or a triangle"),
        ("TYPE: ATSP", "TYPE: CVRP", "TYPE is 'CVRP'"),
        ("-7\n", "0\nFIXED_EDGES_SECTION\n1 2\n2 3\n-1\n", "line 12: FIXED_EDGES_SECTION must"),
    ],
)
def test_tsplib_faults(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"a.atsp: .*{message}"):
        cglseq.read(save(tmp_path, ATSP.replace(old, new), "a.atsp"))


def test_public_files(public_data):
    for path in (public_data / "cgl").glob("cgl_*.txt"):
        assert cglseq.read(path) == Instance(np.loadtxt(path, delimiter=";"))
    for path in (public_data / "atsp").glob("*.atsp"):
        weights = path.read_text().split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split()
        side = round(len(weights) ** 0.5)
        assert cglseq.read(path) == Instance(np.array(weights, float).reshape(side, side))
    for name, ends in (("cgl_17", (0, 16)), ("cgl_38", (0, 1)), ("cgl_60", (0, 59))):
        plain = cglseq.read(public_data / "cgl" / f"{name}.txt")
        assert cglseq.read(public_data / "lkh" / f"{name}_free.catsp") == plain
        fixed = cglseq.read(public_data / "lkh" / f"{name}_fixed.catsp")
        assert (fixed.start, fixed.end) == ends


@pytest.mark.filterwarnings("error", "ignore:.*(factor of|plain LKH)")
@pytest.mark.parametrize("extension", [".txt", ".csv", ".json", ".npy", ".atsp", ".catsp"])
@pytest.mark.parametrize(
    "costs",
    [COSTS, [[-1, 1.125], [0.1 + 0.2, -1]], [[-1, 1.125], [2, -1]], [[-1]], np.zeros((3, 3))],
)
def test_what_is_written_reads_back(tmp_path, extension, costs):
    cglseq.write(costs, tmp_path / f"a{extension}")
    assert cglseq.read(tmp_path / f"a{extension}") == Instance(costs)


@pytest.mark.parametrize("extension", [".json", ".atsp", ".catsp"])
@pytest.mark.parametrize("ends", [{"start": 2}, {"end": 0}, {"start": 3, "end": 1}])
def test_boundary_coils_read_back(tmp_path, extension, ends):
    cglseq.write(COSTS, tmp_path / f"a{extension}", **ends)
    assert cglseq.read(tmp_path / f"a{extension}") == Instance(COSTS, **ends)


def test_names_read_back_and_stay_text(tmp_path):
    instance = Instance(COSTS, ["=1+1", 'a,"b"', "007", "Süd"])
    cglseq.write(instance, tmp_path / "a.csv")
    assert cglseq.read(tmp_path / "a.csv") == instance
    assert next(csv.reader(io.StringIO((tmp_path / "a.csv").read_text("utf-8-sig"))))[1] == "'=1+1"


def test_writing_refuses_to_lose_a_boundary_or_guess_a_format(tmp_path):
    with pytest.raises(InputError, match="no place for a start"):
        cglseq.write(COSTS, tmp_path / "a.txt", start=1)
    with pytest.raises(InputError, match="must end in"):
        cglseq.write(COSTS, tmp_path / "a.doc")
    assert not list(tmp_path.iterdir())


def test_npy(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, np.asfortranarray(np.array(COSTS, ">i2")))
    assert cglseq.read(path) == Instance(COSTS)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(InputError, match="does not fill"):
        cglseq.read(path)
    np.save(path, np.array([[None]]), allow_pickle=True)
    with pytest.raises(InputError, match="must hold numbers"):
        cglseq.read(path)


def test_instances_round_trip_whole():
    instance = cglseq.generate(6, campaigns=2, stock=2)
    for copy in (pickle.loads(pickle.dumps(instance)), Instance.from_json(instance.to_json())):
        assert copy == instance
        assert (copy.campaigns, copy.stock) == (instance.campaigns, (12, 13))
        assert [copy.why_forbidden(0, n) for n in range(14)] == [
            instance.why_forbidden(0, n) for n in range(14)
        ]
        assert not copy.costs.flags.writeable
    with pytest.raises(InputError, match="needs a newer cglseq"):
        Instance.from_json(json.dumps(json.loads(instance.to_json()) | {"version": 99}))


@pytest.mark.parametrize(
    "text",
    [
        ";".join(["-1"] * 5001) + "\nnever reached",
        ";".join(["7"] * 5001) + "\n1" * 5000,
        "1;2\n" * 5200,
        "from,to,cost\n" + "".join(f"a,{n},1\n" for n in range(5001)),
        "\n" * 2_000_001,
        "1" * 1_000_001,
    ],
    ids=["wide", "square", "long", "list", "lines", "line"],
)
def test_limits(tmp_path, text):
    with pytest.raises(InputError, match="limit"):
        cglseq.read(save(tmp_path, text))
