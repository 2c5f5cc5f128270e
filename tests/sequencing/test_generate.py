import numpy as np
import pytest

import cglseq
from cglseq import InputError


def kinds(instance):
    properties = ("width", "thickness", "grade", "temperature", "coating")
    return len(set(zip(*(instance.columns[name] for name in properties), strict=True)))


@pytest.mark.parametrize("coils", [24, 50, 114, 1000])
@pytest.mark.parametrize("twins", [True, False])
def test_campaigns_are_realistic(coils, twins):
    for seed in range(5 if coils < 1000 else 1):
        instance = cglseq.generate(coils, seed=seed, twins=twins)
        allowed = instance.costs[np.isfinite(instance.costs)]
        assert 0.2 <= len(allowed) / (coils * (coils - 1)) <= 0.5
        assert (allowed == allowed.round()).all()
        assert kinds(instance) < 0.7 * coils if twins else kinds(instance) == coils
        assert not cglseq.evaluate(instance, range(coils)).feasible  # It is shuffled.


@pytest.mark.parametrize("coils", [1, 2, 3, 9, 40])
def test_campaigns_are_feasible(coils):
    for seed in range(5):
        assert cglseq.solve(cglseq.generate(coils, seed=seed), threads=1).feasible


def test_the_seed_decides():
    assert cglseq.generate(20, seed=3) == cglseq.generate(20, seed=3) != cglseq.generate(20, seed=4)


@pytest.mark.parametrize(
    "options",
    [
        {"coils": 0},
        {"coils": 5001},
        {"coils": 2.5},
        {"coils": 300, "campaigns": 20},
        {"coils": 5, "twins": "no"},
        {"coils": 5, "seed": -1},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        cglseq.generate(**options)
