import dataclasses

import pytest

from cglseq import InputError, casting
from cglseq.casting import Operation

PLANT = casting.Instance(
    machines=["CV1", "CV2"],
    lines={"north": ["LF1", "RH"], "south": ["LF2"]},
    cranes={"K": 1},
    towers={"DT1": "CC1", "DT2": "CC2"},
    casters=["CC1", "CC2"],
    setup=5,
    grades={
        "G": [
            {"times": {"CV1": 2, "CV2": 2}, "oxygen": True},
            {"times": {"CV1": 1, "CV2": 1}, "stay": True},
            {"times": {"LF1": 2, "LF2": 2}},
            {"times": {"RH": 2}},
            {"times": {"DT1": 1, "DT2": 1}},
            {"times": {"CC1": 10, "CC2": 10}},
        ]
    },
    casts=[
        {"name": "X", "caster": "CC1", "grade": "G", "charges": ["a", "b"]},
        {"name": "Y", "caster": "CC1", "grade": "G", "charges": ["c"]},
    ],
)
WORK = (2, 1, 2, 2, 1)


def journey(charge, machines, moments):
    steps, operations = iter(range(6)), []
    for machine, start, end in zip(machines.split(), moments, moments[1:], strict=False):
        step = None if machine == "K" else next(steps)
        waiting = 0 if step == 5 else end - start - (1 if step is None else WORK[step])
        operations.append(Operation(charge, machine, start, end, waiting, step))
    return operations


VALID = {
    "a": ("CV1 CV1 LF1 RH DT1 CC1", (0, 2, 3, 5, 7, 8, 19)),
    "b": ("CV2 CV2 LF2 K RH DT1 CC1", (2, 4, 5, 7, 8, 10, 19, 29)),
    # It passes the tower while b waits there.
    "c": ("CV1 CV1 LF1 RH DT1 CC1", (7, 9, 10, 12, 14, 34, 44)),
}


def schedule(**changes):
    return [op for name, way in {**VALID, **changes}.items() for op in journey(name, *way)]


def test_a_valid_schedule_and_its_figures():
    assert casting.check(PLANT, schedule()[::-1]) == casting.Check((), 46.7, 44, 27)


@pytest.mark.parametrize(
    ("charge", "machines", "moments", "message"),
    [
        ("a", None, (-1, 2, 3, 5, 7, 8, 19), "starts before time 0"),
        ("a", None, (0, 2, 3, 4, 7, 8, 19), "shorter than its time of 2"),
        ("a", "CV1 CV1 LF1 LF1 DT1 CC1", None, "cannot do step 3"),
        ("c", "CV1 CV2 LF1 RH DT1 CC1", None, "must stay on 'CV1'"),
        ("a", "CV1 CV1 LF1 RH DT2 CC1", None, "does not feed 'CC1'"),
        ("a", "CV1 CV1 LF2 RH DT1 CC1", None, "needs one crane move from 'LF2' to 'RH'"),
        ("a", None, (0, 2, 3, 5, 7, 8, 18), "cast 'X' is broken"),
        ("b", "CV1 CV1 LF2 K RH DT1 CC1", None, "needs machine 'CV1'"),
        ("b", None, (1, 4, 5, 7, 8, 10, 19, 29), "needs the oxygen supply"),
        ("c", None, (6, 8, 9, 12, 14, 34, 44), "needs the wagon of line 'north'"),
        ("c", "CV1 CV1 LF1 K RH DT1 CC1", (7, 9, 10, 12, 13, 15, 34, 44), "needs no crane move"),
        ("c", "K CV1 CV1 LF1 RH DT1 CC1", (6, 7, 9, 10, 12, 14, 34, 44), "outside its route"),
        ("c", "CV1 CV1 LF1 RH DT1 CC2", None, "must be cast on 'CC1'"),
        ("c", None, (7, 9, 10, 12, 14, 33, 43), "before 34, a setup after cast 'X'"),
        ("c", None, (7, 9, 10, 12, 14, 34, 43.9), "must take from 10 to 11"),
        ("c", None, (7, 9, 10, 12, 14, 34, 45.1), "must take from 10 to 11"),
        ("c", "CV1 CV1 LF1", (7, 9, 10, 12), "must do steps 0 to 5"),
    ],
)
def test_each_broken_rule_is_the_one_reported(charge, machines, moments, message):
    way = (machines or VALID[charge][0], moments or VALID[charge][1])
    (violation,) = casting.check(PLANT, schedule(**{charge: way})).violations
    assert message in violation


@pytest.mark.parametrize(
    ("index", "change", "message"),
    [
        (4, {"end": 9, "waiting": 1}, "must end at 8"),
        (4, {"waiting": 1}, "waits 0, not 1"),
        (5, {"waiting": 1}, "cannot wait on a caster"),
        (9, {"machine": "CV1"}, "cannot do a move between lines"),
        (0, {"charge": "z"}, "unknown charge 'z'"),
    ],
)
def test_an_edited_operation_is_caught(index, change, message):
    operations = schedule()
    operations[index] = operations[index]._replace(**change)
    assert message in casting.check(PLANT, operations).violations[0]


def test_a_waiting_charge_holds_its_crane():
    b = ("CV2 CV2 LF2 K RH DT1 CC1", (2, 4, 5, 7, 13, 15, 19, 29))
    c = ("CV1 CV1 LF2 K RH DT1 CC1", (7, 9, 10, 12, 15, 17, 34, 44))
    (violation,) = casting.check(PLANT, schedule(b=b, c=c)).violations
    assert "needs machine 'K'" in violation


def test_claimed_figures_are_checked():
    result = dataclasses.replace(casting.solve(PLANT), objective=1.0)
    (violation,) = casting.check(PLANT, result).violations
    assert "not 1.0 as claimed" in violation


def test_what_is_no_schedule_does_not_pass():
    assert not casting.check(PLANT, []).feasible
    with pytest.raises(InputError, match="operation 1: start must be finite"):
        casting.check(PLANT, [schedule()[0]._replace(start=float("nan"))])
    with pytest.raises(InputError, match="expected a casting Result"):
        casting.check(PLANT, "plan.json")
