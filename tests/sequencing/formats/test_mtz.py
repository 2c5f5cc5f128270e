import itertools

import highspy
import numpy as np
import pytest

import cglseq
from cglseq._sequencing.formats.mtz import mtz_model


def solve_model(folder, instance, start, end):
    """The objective and the sequence that HiGHS finds, or None if it proves that there is none."""
    path = folder / "model.lp"
    path.write_text(mtz_model(instance, start, end))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return highs.getObjectiveValue(), sorted(range(len(instance)), key=lambda i: values[f"u_{i}"])


@pytest.mark.parametrize("fix_start", [False, True])
@pytest.mark.parametrize("fix_end", [False, True])
def test_highs_finds_the_optimum_of_brute_force(tmp_path, fix_start, fix_end):
    rng = np.random.default_rng(0)
    verdicts = set()
    for size in [1, 2, 3, *[6] * 8]:
        costs = np.where(rng.random((size, size)) < 0.5, rng.random((size, size)) * 9, -1)
        instance = cglseq.Instance(costs)
        start, end = (0 if fix_start else None), (size - 1 if fix_end else None)
        evaluations = [
            cglseq.evaluate(instance, order)
            for order in itertools.permutations(range(size))
            if start in (None, order[0]) and end in (None, order[-1])
        ]
        best = min((each.cost for each in evaluations if each.feasible), default=None)
        found = solve_model(tmp_path, instance, start, end)
        verdicts.add(best is None)
        if best is None:
            assert found is None
        else:
            assert found[0] == pytest.approx(best)
            assert cglseq.evaluate(instance, found[1]).cost == pytest.approx(best)
    assert verdicts == {False, True}


def test_names_stay_in_comments_and_lines_stay_short(tmp_path):
    names = ["a\nEnd", "é" * 500, "Subject To"]
    instance = cglseq.Instance([[0, -0.0, 5], [5, 0, 1e-7], [5, 5, 0]], names)
    assert solve_model(tmp_path, instance, None, None)[1] == [0, 1, 2]
    wide = cglseq.Instance(np.random.default_rng(0).random((40, 40)))
    for each in (instance, wide):
        assert max(map(len, mtz_model(each, None, None).splitlines())) < 255


def test_too_many_coils_are_refused():
    with pytest.raises(cglseq.InputError, match="at most 1,000 coils"):
        mtz_model(cglseq.Instance(np.zeros((1001, 1001))), None, None)
