"""Constraints as an instance takes them, checks sequences against them and stores them."""

import dataclasses
import json
import math
import pickle
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import cglseq
from cglseq.constraints import Clock, Precedence, Profile, RunLimit, Selection, Total, Window
from support.constraint_cases import random_day

COSTS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def day(*constraints):
    return cglseq.Instance(COSTS, ["A", "B", "C"], constraints=constraints)


def sentences(constraint, order="ABC"):
    return [str(breach) for breach in cglseq.evaluate(day(constraint), list(order)).breaches]


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([Precedence([("A", "B"), ("B", "C"), ("C", "A")])], "cycle: coil . before . before"),
        ([Precedence([("A", "B")]), Precedence([(1, 0)])], "cycle: coil . before . before"),
        ([Precedence([("B", "B")])], "cycle: coil B before B"),
        ([Precedence(["AB"])], r"pairs: expected a pair \(first, second\), not 'AB'"),
        ([Precedence([{0, 1}])], "expected a pair"),
        ([Precedence([(0, 3)])], "there is no coil 3"),
        ([Precedence([(0, -1)])], "there is no coil -1"),
        ([Precedence([(0, True)])], "not True"),
        ([Window(["B"], least=2, most=1)], "least, 2, is above most, 1, for coil B"),
        ([Window([1, 2], least={"C": 2}, most=1)], "for coil C"),
        ([Window("AB", most=1)], "coils: expected a list of coils"),
        (
            [RunLimit(["X"], most=1, name="hard")],
            r"\(RunLimit 'hard'\): coils: no coil is named 'X'",
        ),
        ([RunLimit([0], most=math.nan)], "most: NaN"),
        ([RunLimit([0], most=[1, 2, 3])], r"most: \[1, 2, 3\] is not a number"),
        ([Total(1, least=5, most=4)], "least, 5, is above most, 4"),
        ([Total(1, least=math.inf)], "least: inf is beyond the limit"),
        ([Total([1, -2, 3])], "amounts: coil B: -2 is negative"),
        ([Clock([1, math.nan, 1])], "duration: coil B: NaN"),
        ([Clock([1, 1])], "2 values for 3 coils, so coil C has none"),
        ([Clock([1] * 4)], "4 values for 3 coils"),
        ([Clock(None)], "duration: expected a number"),
        ([Clock("10")], "'10' is not a number"),
        ([Clock(10**400)], "beyond the limit"),
        ([Clock({"A": 1, 0: 2})], "coil A is listed twice"),
        ([Clock(1, due={"C": datetime(2026, 1, 1)})], "due: coil C: datetime"),
        ([Clock(np.array([1, 2, 3], dtype="m8[ns]"))], "expected plain numbers"),
        ([Clock(1, setup=[[0, 1], [1, 0]])], "2 rows for 3 coils"),
        ([Clock(1, setup=[[0, 1, 1], [1, 0, -1], [1, 1, 0]])], "from coil B to coil C"),
        ([Clock(1, wait="no")], "wait: expected True or False"),
        ([Clock(1, stops=[(5, 2)])], "an end after it"),
        ([Clock(1, origin="2026-03-02")], "origin: expected a datetime"),
        ([Clock(1, unit=60)], "unit: expected a timedelta"),
        ([Clock(1), Clock(2)], "at most one Clock"),
        ([Selection(1), Selection(2)], "at most one Selection"),
        ([Selection(1, run_cost={"C": -1})], "run_cost: coil C: -1 is negative"),
        ([Profile([1, 2, 3], tolerance=-1)], "tolerance: -1 is negative"),
        ([{"type": "Clock"}], "constraint 0: expected one of Clock"),
        (Clock(1), "expected a list of constraints"),
        ([Total(1)] * 1001, "more than the limit of 1,000"),
    ],
)
def test_malformed_constraints_are_refused(constraints, message):
    with pytest.raises(cglseq.InputError, match=message):
        cglseq.Instance(COSTS, ["A", "B", "C"], constraints=constraints)


@pytest.mark.parametrize(
    "due",
    [
        {"C": 7, 0: 5},
        [5, math.inf, 7],
        np.ma.masked_array([5, 0, 7], [0, 1, 0]),
        pd.Series({"C": 7, "A": 5}),
        pd.Series([5, None, 7], index=[9, 4, 6], dtype=object),
        iter([5, None, 7]),
    ],
)
def test_per_coil_values_come_in_many_forms(due):
    clock = Clock(1, due=due)
    assert day(clock).clock.due == day(clock).clock.due == (5, None, 7)


def test_a_labelled_setup_matrix_is_aligned_by_name():
    frame = pd.DataFrame(COSTS, index=list("CAB"), columns=list("CAB"))
    assert cglseq.evaluate(day(Clock(0, setup=frame)), list("CAB")).starts == (0, 1, 5)


def test_an_instance_keeps_its_own_copy():
    durations, setup = [1, 2, 3], np.ones((3, 3))
    instance = day(Clock(durations, setup))
    durations[0] = setup[0, 1] = 9
    assert cglseq.evaluate(instance, [0, 1, 2]).starts == (0, 2, 5)
    with pytest.raises(ValueError, match="read-only"):
        instance.clock.setup[0, 1] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.clock.wait = True
    assert instance != day(Clock([1, 2, 3], 2 * np.ones((3, 3)))) != day()
    assert "1 constraint" in repr(instance)


def test_each_kind_of_breach_has_its_coils_amount_and_sentence():
    instance = day(
        Clock(10, release={"B": 12}, deadline={"C": 25}),
        Precedence([("C", "A")], name="thin first"),
        Window(["B"], least=2),
        RunLimit(["A", "B"], most=30, amounts=[20, 15, 5], unit="t"),
        Total([20, 15, 0], least=50),
        Profile([1200, 1000, 1100], tolerance=40, unit="mm"),
    )
    breaches = cglseq.evaluate(instance, ["A", "B", "C"]).breaches
    assert [(b.constraint, b.kind, b.coils, b.amount) for b in breaches] == [
        (0, "release", (1,), 2),
        (0, "deadline", (2,), 5),
        (1, "precedence", (2, 0), 2),
        (2, "window", (1,), 1),
        (3, "run", (0, 1), 5),
        (4, "total", (0, 1), 15),
        (5, "profile", (2, 1), 60),
    ]
    assert [str(breach) for breach in breaches[1:5]] == [
        "Coil C ends at 30, which is 5 after its deadline of 25.",
        "Coil C runs after coil A, but must run before it (thin first).",
        "Coil B runs after 1 coil, but at least 2 coils must run before it (the window).",
        "The run from coil A to coil B has 35 t, but at most 30 t may run at a stretch "
        "(the run limit).",
    ]


def test_bounds_are_inclusive_in_decimal():
    assert sentences(Total([0.1, 0.2, 0], most=0.3)) == []
    assert sentences(Total([0.1, 0.2, 1e-9], most=0.3)) != []
    ends = cglseq.evaluate(day(Clock([0.1, 0.2, 1], stops=[(0.3, 5)])), [0, 1, 2]).ends
    assert ends == pytest.approx((0.1, 0.3, 6))


def test_only_optional_coils_may_be_left_out():
    instance = day(Selection({"B": 7}, run_cost={"B": 100, "C": 0.5}))
    found = cglseq.evaluate(instance, ["A", "C"])
    assert (found.cost, found.objective, found.skipped, found.starts) == (2, 9.5, (1,), None)
    with pytest.raises(cglseq.InputError, match="leaves out coil C"):
        cglseq.evaluate(instance, ["A", "B"])
    with pytest.raises(cglseq.InputError, match="at least one coil"):
        cglseq.evaluate(day(Selection(1)), [])


@pytest.mark.parametrize(
    ("zone", "end"),
    [
        (None, "04:30"),
        (ZoneInfo("Europe/Berlin"), "05:30"),
        (timezone(timedelta(hours=1)), "04:30"),
    ],
)
def test_clock_times_survive_storage_and_summer_time(zone, end):
    origin = datetime(2026, 3, 29, tzinfo=zone)
    instance = day(Clock(1.5, deadline={"C": 1}, origin=origin, unit=timedelta(hours=1)))
    for copy in (
        cglseq.Instance.from_json(instance.to_json()),
        pickle.loads(pickle.dumps(instance)),
    ):
        assert copy == instance
        assert str(cglseq.evaluate(copy, [0, 1, 2]).breaches[0]) == (
            f"Coil C ends at 2026-03-29 {end}, which is 3 h 30 min after its deadline of "
            "2026-03-29 01:00."
        )


def test_instances_and_results_make_the_round_trips():
    for seed in range(1, 128, 3):
        case = random_day(seed, sizes=[4], campaigns=seed % 2)
        instance = case.instance()
        result = (cglseq.chain if seed % 2 else cglseq.solve)(instance, **case.pins, threads=1)
        for original in (instance, result):
            assert json.loads(original.to_json())["version"] == 2
            assert type(original).from_json(original.to_json()) == original
            assert pickle.loads(pickle.dumps(original)) == original
        evaluation = cglseq.evaluate(instance, result.sequence)
        assert pickle.loads(pickle.dumps(evaluation)) == evaluation


def test_without_constraints_the_formats_are_the_first_version():
    result = cglseq.solve(day())
    assert (result.objective, result.breaches, result.skipped) == (result.cost, (), ())
    assert (result.starts, result.min_breaches) == (None, 0)
    for stored in (json.loads(result.to_json()), json.loads(day().to_json())):
        assert stored["version"] == 1
        assert not {"constraints", "objective", "breaches", "constrained"}.intersection(stored)


@pytest.mark.parametrize(
    ("stored", "message"),
    [
        ({}, "constraints must be a list"),
        ([3], "constraint 0: expected an object"),
        ([{"type": "Clocks"}], "type must be one of"),
        ([{"type": "Clock"}], "'duration' is missing"),
        ([{"type": "Clock", "duration": 1, "deadlines": 2}], "deadlines"),
        ([{"type": "Clock", "duration": 1, "origin": "soon"}], "origin: expected an ISO date"),
        ([{"type": "Clock", "duration": 1, "origin": "2026-01-01", "zone": "Mars"}], "'Mars'"),
    ],
)
def test_damaged_constraints_in_a_file_are_refused(stored, message):
    text = json.dumps(json.loads(day(Total(1)).to_json()) | {"constraints": stored})
    with pytest.raises(cglseq.InputError, match=message):
        cglseq.Instance.from_json(text)
