"""TSPLIB's forms on the way in, and what another solver makes of our files on the way out."""

import csv
import itertools

import numpy as np
import pytest

import cglseq
from cglseq import InputError, Instance
from support.saved_files import save

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*factor of")
SYMMETRIC = [[0, 9, 1, 8], [9, 0, 2, 3], [1, 2, 0, 7], [8, 3, 7, 0]]
M = [[0, 2, 9, 7], [8, 0, 3, 9], [9, 6, 0, 1], [5, 9, 8, 0]]


def tsp(folder, size, *lines):
    return save(folder, "\n".join(["NAME: a", "TYPE: TSP", f"DIMENSION: {size}", *lines]), "a.tsp")


def plain_weights(path):
    """As a solver that knows nothing of our comment reads them."""
    words = path.read_text().split("EDGE_WEIGHT_SECTION")[1].split("EOF")[0].split()
    return np.array([int(word) for word in words]).reshape(round(len(words) ** 0.5), -1)


@pytest.mark.parametrize(
    ("forms", "weights"),
    [
        (("UPPER_ROW", "LOWER_COL"), "9 1 8 2 3 7"),
        (("LOWER_ROW", "UPPER_COL"), "9 1 2 8 3 7"),
        (("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), "0 9 1 8\n0 2 3 0 7 0"),
        (("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), "0 9 0 1 2 0\n8 3 7 0"),
    ],
)
def test_triangles(tmp_path, forms, weights):
    for form in forms:
        path = tsp(tmp_path, 4, f"EDGE_WEIGHT_FORMAT: {form}", "EDGE_WEIGHT_SECTION", weights)
        assert cglseq.read(path) == Instance(SYMMETRIC)


@pytest.mark.parametrize(
    ("kind", "other", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 goes up.
        ("EUC_3D", "1 2 2.4", 3),
        ("CEIL_2D", "3 4.01", 6),
        ("MAN_2D", "-1.3 1.3", 3),
        ("MAN_3D", "1 -2 3", 6),
        ("MAX_2D", "-4.5 2", 5),
        ("MAX_3D", "1 2 -7.2", 7),
        ("ATT", "10 0", 4),
        ("GEO", "-0.30 0", 56),  # Half a degree south, not -1 degree and 70 minutes.
        ("XRAY1", "350 4 2", 1000),
        ("XRAY2", "350 15 2", 1000),
    ],
)
def test_coordinates(tmp_path, kind, other, distance):
    origin = " ".join("0" for _ in other.split())
    lines = f"EDGE_WEIGHT_TYPE : {kind}", "NODE_COORD_SECTION", f"2 {other}", f"1 {origin}"
    assert cglseq.read(tsp(tmp_path, 2, *lines)) == Instance([[0, distance], [distance, 0]])


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("1 0 0", "coordinates of 1 nodes, but DIMENSION is 2"),
        ("1 0 0\n1 1 1", "line 7: node 1 appears twice"),
        ("1 0 0\n3 1 1", "line 7: 3 is not a node from 1 to 2"),
        ("1 0 0\n2 1 nan", "line 7: EUC_2D needs"),
        ("1 0 0\n2 1,5 1", "line 7: '1,5' is not a number"),
        ("1 0 0\n2 1 1\nDEMAND_SECTION\n1 5", "DEMAND_SECTION cannot be read"),
    ],
)
def test_faults_in_coordinates(tmp_path, points, message):
    with pytest.raises(InputError, match=message):
        cglseq.read(tsp(tmp_path, 2, "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION", points))


@pytest.mark.parametrize(
    ("form", "edges"), [("EDGE_LIST", "1 2\n2 3\n-1"), ("ADJ_LIST", "2 1 3 -1")]
)
def test_only_the_listed_edges_are_allowed(tmp_path, form, edges):
    weights = "EDGE_WEIGHT_FORMAT: UPPER_ROW", "EDGE_WEIGHT_SECTION", "4 5 6"
    path = tsp(tmp_path, 3, f"EDGE_DATA_FORMAT: {form}", *weights, "EDGE_DATA_SECTION", edges)
    assert cglseq.read(path) == Instance([[0, 4, -1], [4, 0, 6], [-1, 6, 0]])


def test_public_symmetric_files(public_data):
    with (public_data / "tsp" / "optima.csv").open() as file:
        optima = {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}
    instances = {name: cglseq.read(public_data / "tsp" / f"{name}.tsp") for name in optima}
    for name in ("ulysses22", "bayg29", "att48", "brazil58"):
        assert cglseq.solve(instances[name], closed=True, time_limit=None).cost == optima[name]
    # TSPLIB's manual gives these lengths of the tour 1, 2, ..., n as a test of the rounding.
    for name, length in (("pcb442", 221_440), ("att532", 309_636)):
        instance = instances[name]
        assert cglseq.evaluate(instance, range(len(instance)), closed=True).cost == length


@pytest.mark.parametrize("unit", [1, 0.1, 0.125, 1 / 3, 1e-7, 1e8, 2**0.5 * 1e9])
def test_another_solver_ranks_the_tours_as_we_do(tmp_path, unit):
    costs = np.random.default_rng(3).integers(1, 99, (5, 5)) * unit
    instance = Instance(np.where(costs > 70 * unit, -1, costs))
    cglseq.write(instance, path := tmp_path / "a.atsp")
    weights = plain_weights(path)
    assert weights.min() >= 0 and weights.max() * 200 < 2**31
    scores = []
    for rest in itertools.permutations(range(1, 5)):
        ours = cglseq.evaluate(instance, (0, *rest), closed=True)
        theirs = sum(weights[pair] for pair in itertools.pairwise((0, *rest, 0)))
        scores.append((theirs, (len(ours.violations), round(ours.cost / unit))))
    assert [ours for _, ours in sorted(scores)] == sorted(ours for _, ours in scores)
    assert cglseq.read(path) == instance


def test_only_a_file_that_needs_it_has_the_new_version(tmp_path):
    cglseq.write(M, path := tmp_path / "a.atsp")
    assert "COMMENT: cglseq 1\n" in path.read_text() and "TYPE: ATSP\n" in path.read_text()
    cglseq.write([[0, -1], [1, 0]], path)
    assert "COMMENT: cglseq 2 forbidden=2\n" in path.read_text()
    path.write_text(path.read_text().replace("cglseq 2", "cglseq 3"))
    with pytest.raises(InputError, match="version 3 needs a newer cglseq"):
        cglseq.read(path)


def test_an_edited_weight_overrules_the_exact_cost(tmp_path):
    with pytest.warns(UserWarning, match=r"factor of 10000000 and rounded"):
        cglseq.write([[0, 1 / 3], [2 / 3, 0]], path := tmp_path / "a.atsp")
    path.write_text(path.read_text().replace("0 3333333\n", "0 5000000\n"))
    assert cglseq.read(path) == Instance([[0, 0.5], [2 / 3, 0]])


def test_exports_say_what_they_cannot_hold(tmp_path):
    with pytest.warns(UserWarning, match="plain LKH takes for a cost"):
        cglseq.write([[0, -1], [1, 0]], tmp_path / "a.catsp")
    with pytest.warns(UserWarning, match="no campaigns or stock"):
        cglseq.write(cglseq.generate(3, campaigns=2), tmp_path / "a.lp")
    with pytest.raises(InputError, match="too large for the LP export"):
        cglseq.write([[0, 1e20], [1, 0]], tmp_path / "b.lp")


def test_tours(cli, tmp_path):
    cglseq.write(M, matrix := tmp_path / "m.txt")
    for flags, cost in (((), "6"), (("--closed",), "11")):
        assert cli("solve", matrix, *flags, "-o", tour := tmp_path / "a.tour")[0] == 0
        assert "TOUR_SECTION\n1\n2\n3\n4\n-1\nEOF" in tour.read_text()
        assert cli("check", matrix, tour)[1].split()[-1] == cost
    with_dummy = save(tmp_path, "TYPE : TOUR\nTOUR_SECTION\n3 4 5 1 2 -1\n", "b.tour")
    assert cli("check", matrix, with_dummy)[1].split()[-1] == "6"
    cglseq.write(M, fixed := tmp_path / "m.catsp", start=2, end=1)
    from_node_1 = save(tmp_path, "TYPE : TOUR\nTOUR_SECTION\n1 2 3 4 -1\n", "c.tour")
    assert cli("check", fixed, from_node_1)[1].split()[-1] == "8"
    assert "this is a tour" in cli("solve", from_node_1)[2]
    from_0 = save(tmp_path, "TYPE : TOUR\nTOUR_SECTION\n0 1 2 3 -1\n", "d.tour")
    assert "line 3: '0' is not a node from 1" in cli("check", matrix, from_0)[2]
