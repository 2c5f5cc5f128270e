import dataclasses

import pytest

from cglseq import jobshop
from cglseq._base.errors import InputError

SHOP = jobshop.Instance([[{0: 4, 1: 5}, {1: 3}], [{0: 2}]], priorities=[3, 1])
GOOD = [(0, 0, 0, 0, 4), (0, 1, 1, 4, 7), (1, 0, 0, 4, 6)]


def test_a_valid_schedule_gets_its_figures():
    assert jobshop.check(SHOP, GOOD) == jobshop.Check((), None, 7, 27, 6, 9)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ([], "job 1, operation 0 is not scheduled"),
        ([GOOD[2], GOOD[2]], "job 1, operation 0 is scheduled more than once"),
        ([GOOD[2], (1, 1, 0, 8, 9)], "job 1, operation 1 is not in the instance"),
        ([(1, 0, 1, 0, 2)], "job 1, operation 0 cannot run on machine 1"),
        ([(1, 0, 0, 4, 6.01)], "job 1, operation 0 runs from 4 to 6.01, but takes 2 on machine 0"),
        ([(1, 0, 0, -2, 0)], "job 1, operation 0 starts at -2, before time 0"),
        (
            [(1, 0, 0, 3, 5)],
            "machine 0 starts job 1, operation 0 at 3, but runs job 0, operation 0 until 4",
        ),
    ],
)
def test_each_broken_rule_is_named(last, message):
    verdict = jobshop.check(SHOP, GOOD[:2] + last)
    assert (verdict.feasible, verdict.violations) == (False, (message,))


def test_an_operation_must_wait_for_its_job():
    verdict = jobshop.check(SHOP, [GOOD[0], (0, 1, 1, 3, 6), GOOD[2]])
    assert verdict.violations == ("job 0, operation 1 starts at 3, before operation 0 ends at 4",)


@pytest.mark.parametrize(
    "figure",
    [
        "objective",
        "makespan",
        "weighted_completion",
        "max_workload",
        "total_workload",
        "lower_bound",
    ],
)
@pytest.mark.parametrize("change", [-1, 1])
def test_false_figures_are_caught(figure, change):
    result = jobshop.solve(SHOP)
    forged = dataclasses.replace(result, **{figure: getattr(result, figure) + change})
    assert any(figure in violation for violation in jobshop.check(SHOP, forged).violations)


def test_what_is_no_schedule_is_refused():
    with pytest.raises(InputError, match=r"operations\[0\]: start must be finite"):
        jobshop.check(SHOP, [(0, 0, 0, float("nan"), 4)])
    with pytest.raises(InputError, match="expected a job shop Instance"):
        jobshop.check(GOOD, SHOP)
