import dataclasses
import itertools
import pickle

import numpy as np
import pytest

from cglseq import jobshop
from cglseq._base.errors import InputError
from cglseq.jobshop import Instance, Order, from_orders

CATALOGUE = {"cut": {1: {"saw": 3, "laser": 2}, 2: {"saw": 5}}, "coat": {"oil": {"booth": 1}}}


def test_names_indices_pairs_and_arrays_give_the_same_shop():
    named = Instance([[{"saw": 3, "laser": 2.5}], [{"laser": 1.0}]], priorities=np.array([1, 2]))
    pairs = [[[(1, 2.5), (np.int64(0), np.int32(3))]], [[(1, 1)]]]
    assert named == Instance(iter(pairs), priorities=[1, 2], machine_names=["saw", "laser"])
    assert named.jobs == ((((0, 3), (1, 2.5)),), (((1, 1),),))
    assert repr(named) == "Instance(2 jobs, 2 operations, 2 machines)"
    for copy in (pickle.loads(pickle.dumps(named)), Instance.from_json(named.to_json())):
        assert (copy, hash(copy)) == (named, hash(named))
        assert jobshop.solve(copy, minimize="makespan").makespan == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        named.machines = 3


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        ([], {}, "at least one job"),
        ("jobs", {}, "jobs must be a list"),
        ([[]], {}, "job 0: a job needs at least one operation"),
        ([[{0: 1}, {}]], {"job_names": ["a"]}, "job 'a': operation 1: no machine can run it"),
        ([[(0, 1)]], {}, r"expected a \(machine, time\) pair"),
        ([[{0: -1}]], {}, "the time on machine 0 must be at least 0"),
        ([[{0: float("nan")}]], {}, "must be finite"),
        ([[{0: True}]], {}, "must be a number"),
        ([[{0: 10**11}]], {}, "must be at most"),
        ([[{0: 1e-7 / 3, 1: 1e10}]], {}, "too many decimals"),
        ([[{2: 1}]], {"machines": 2}, "a machine must be at most 1"),
        ([[[(0, 1), (0, 2)]]], {}, "machine 0 is listed twice"),
        ([[{"saw": 1, 0: 2}]], {}, "give machine_names"),
        ([[{"saw": 1}]], {"machine_names": ["laser"]}, "'saw' is not in machine_names"),
        ([[{0: 1}]], {"machine_names": ["a", "a"]}, "'a' appears 2 times"),
        ([[{0: 1}]], {"machine_names": []}, "machine_names is empty"),
        ([[{0: 1}]], {"priorities": [1, 2]}, "2 entries for 1 jobs"),
        ([[{0: 1}]], {"priorities": [-1]}, "priority of job 0 must be at least 0"),
        (itertools.repeat([{0: 1}]), {}, "limit of 10,000"),
        ([[{0: 1}] * 10_001], {}, "limit of 10,000"),
    ],
)
def test_bad_shops_are_refused(jobs, options, message):
    with pytest.raises(InputError, match=message):
        Instance(jobs, **options)


def test_ranking_gives_the_published_priorities():
    """Álvarez Gil (2022), chapter 1, Table 3."""
    scores = {"a": (1, 1, 0.5), "b": (1, 2, 0.8), "c": (0.6, 4, 0.4)}
    orders = [
        Order(name, {"cut": 1}, importance=importance, due=due, revenue=revenue)
        for name, (importance, due, revenue) in scores.items()
    ]
    ranked = from_orders(CATALOGUE, orders, optional=["coat"])
    assert ranked.priorities == pytest.approx([rank / 1.995 for rank in (0.9, 0.71, 0.385)])
    ranking = {"importance": 0, "due": 1, "revenue": 0}
    by_date = from_orders(CATALOGUE, orders, optional=["coat"], ranking=ranking)
    assert by_date.priorities == pytest.approx([4 / 7, 2 / 7, 1 / 7])


def test_operations_follow_the_catalogue_not_the_order():
    shop = from_orders(CATALOGUE, [Order("a", {"coat": "oil", "cut": "2"})])
    assert shop.jobs == ((((0, 5),), ((2, 1),)),)
    assert (shop.job_names, shop.machine_names) == (("a",), ("saw", "laser", "booth"))


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([{"options": {"coat": "oil"}}], "order '0': chooses no option for 'cut'"),
        ([{"options": {"cut": 3}}], "feature 'cut': unknown key '3'"),
        ([{"options": {"cut": 1, "cot": "oil"}}], "did you mean 'coat'"),
        ([{"revenue": 12_000}], "revenue, a score from 0 to 1, must be at most 1"),
        ([{"due": 0}], "due, in periods from now, must be at least 1"),
        ([{"priority": 2}, {}], "order '1' has no priority"),
        ([], "at least one order"),
    ],
)
def test_bad_orders_are_refused(orders, message):
    book = (Order(str(n), **{"options": {"cut": 1}, **keys}) for n, keys in enumerate(orders))
    with pytest.raises(InputError, match=message):
        from_orders(CATALOGUE, book, optional=["coat"])


def test_the_generator_follows_its_options_and_made_the_sample(samples):
    shop = jobshop.generate(50, 9, operations=8, flexibility=3.5, priorities=True)
    assert (len(shop.jobs), shop.machines, {len(job) for job in shop.jobs}) == (50, 9, {8})
    assert np.mean([len(m) for job in shop.jobs for m in job]) == pytest.approx(3.5, abs=0.2)
    assert sum(shop.priorities) == pytest.approx(1)
    sample = jobshop.read(samples / "jobshop" / "generated_10x6.fjs")
    assert jobshop.generate(seed=1) == sample != jobshop.generate(seed=2)
    with pytest.raises(InputError, match="limit of 10,000"):
        jobshop.generate(10_000, operations=10_000)
