"""Matrices and options as Python callers pass them."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import cglseq

COSTS = np.array([[0, 9, 1, -1], [5, 0, 7, 3], [-1, 2, 0, 8], [4, -1, 6, 0]])
NAMES = ["007", "b", "c", "d"]
BEST = (0, 2, 1, 3)


def with_forbidden(value, dtype=float):
    costs = COSTS.astype(dtype)
    costs[COSTS == -1] = value
    return costs


def with_cell(value):
    rows = COSTS.tolist()
    rows[1][2] = value
    return rows


FORMS = {
    **{
        dtype: COSTS.astype(dtype)
        for dtype in ("i1", "i8", ">i4", "f2", "f4", ">f8", "g", "c16", "O")
    },
    "inf": with_forbidden(np.inf),
    "nan": with_forbidden(np.nan),
    "none": with_forbidden(None, object).tolist(),
    "fortran": np.asfortranarray(COSTS),
    "strided": COSTS[::-1, ::-1].repeat(2, axis=0).copy()[::-2, ::-1],
    "list": COSTS.tolist(),
    "tuples": tuple(map(tuple, COSTS.tolist())),
    "rows": list(COSTS),
    "decimal": [[Decimal(cost) for cost in row] for row in COSTS.tolist()],
    "fraction": [[Fraction(cost) for cost in row] for row in COSTS.tolist()],
    "masked unsigned": np.ma.array(COSTS.clip(0).astype("u1"), mask=COSTS == -1),
    "masked rows": list(np.ma.array(COSTS.clip(0), mask=COSTS == -1)),
    "any diagonal": COSTS - 77 * np.eye(4),
    "frame": pd.DataFrame(COSTS),
    "nullable frame": pd.DataFrame(with_forbidden(np.nan)).astype("Int64"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_result_and_is_left_alone(form):
    before = repr(FORMS[form])
    assert cglseq.Instance(FORMS[form]) == cglseq.Instance(COSTS)
    result = cglseq.solve(FORMS[form])
    assert (result.sequence, result.cost, result.names) == (BEST, 6, None)
    assert repr(FORMS[form]) == before


def test_a_frames_labels_become_names_and_its_columns_are_aligned():
    frame = pd.DataFrame(COSTS, index=NAMES, columns=NAMES)[["d", "007", "c", "b"]]
    result = cglseq.solve(frame, start="007", end=3)
    assert (result.sequence, result.names, result.cost) == (BEST, ("007", "c", "b", "d"), 6)


def test_an_instance_is_a_frozen_copy():
    costs = COSTS.astype(float)
    instance = cglseq.Instance(costs, NAMES)
    costs[0, 1] = 0
    assert instance.costs[0, 1] == 9
    with pytest.raises(ValueError, match="read-only"):
        instance.costs[0, 1] = 0
    with pytest.raises(AttributeError):
        instance.names = None


def test_instances_and_results_survive_pickle_and_json():
    instance = cglseq.Instance(COSTS / np.where(COSTS < 0, 1, 7), NAMES)
    for value in (instance, cglseq.solve(instance, start=2, end=0)):
        assert pickle.loads(pickle.dumps(value)) == value
        assert type(value).from_json(value.to_json()) == value


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([], "empty"),
        (np.zeros((0, 0)), "empty"),
        (np.zeros((2, 3)), "square, not 2 × 3"),
        (np.zeros(4), "square, not 4"),
        ([[0, 1], [1]], "row 1 has 1 cells"),
        ([1, 2], "row 0: expected a list"),
        (with_cell("7"), "row 1, column 2: '7' is not a number"),
        (with_cell([7]), "row 1, column 2: [7] is not a number"),
        (with_cell(1j), "row 1, column 2: '1j' is not a number"),
        (with_cell(-2), "row 1, column 2: the cost -2 is negative"),
        (with_cell(-np.inf), "row 1, column 2: the cost -inf is negative"),
        (with_cell(1e308), "row 1, column 2: the cost 1e+308 is too large"),
        (with_cell(10**400), "row 1, column 2: the cost does not fit"),
        (np.broadcast_to(1.0, (5001, 5001)), "5,001 coils are more than the limit of 5,000"),
        ("costs.txt", "cglseq.read opens a file"),
        (pd.DataFrame(COSTS, index=NAMES, columns=[*"abcd"]), "row label '007' is not among"),
        (
            pd.DataFrame(COSTS, index=[*"abbd"], columns=[*"abbd"]),
            "'b' is at both position 1 and 2",
        ),
    ],
)
def test_a_bad_matrix_is_named(costs, message):
    with pytest.raises(cglseq.CglseqError, match=re.escape(message)) as error:
        cglseq.solve(costs)
    assert isinstance(error.value, ValueError)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 4}, "start: there is no coil 4"),
        ({"end": -1}, "end: there is no coil -1"),
        ({"start": "x"}, "start: no coil is named 'x'"),
        ({"start": 1.0}, "start: a coil is a 0-based index or a name"),
        ({"start": 1, "end": "b"}, "start and end are both coil b"),
        ({"method": "best"}, "method must be one of auto, exact"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"time_limit": float("nan")}, "time_limit must be finite"),
        ({"iterations": 0}, "iterations must be at least 1"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"progress": True}, "progress must be a function"),
        ({"cancel": True}, "cancel must be a threading.Event"),
        ({"params": {"alpha": 1}}, "the method 'auto' has none"),
        ({"method": "local", "time_limit": None}, "needs a time_limit or iterations"),
        ({"initial": [0, 1, 2]}, "initial leaves out coil d"),
        ({"initial": [0, 1, 1, 2]}, "coil b is at both position 1 and 2"),
        ({"initial": BEST, "start": 1}, "initial does not begin with the start coil"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(cglseq.InputError, match=re.escape(message)):
        cglseq.solve(cglseq.Instance(COSTS, NAMES), **options)


def test_evaluate_counts_allowed_transitions_and_lists_the_others():
    evaluation = cglseq.evaluate(COSTS, [2, 0, 1, 3])
    assert (evaluation.cost, evaluation.violations, evaluation.feasible) == (12, ((2, 0),), False)
    assert cglseq.evaluate(COSTS, BEST, closed=True).cost == 10
