import itertools
import random
import tomllib
from fractions import Fraction

import numpy as np
import pytest

import cglseq
from cglseq import InputError
from support.saved_files import COILS, RULES, save

TABLE = {heading: values for heading, *values in zip(*COILS, strict=True)}


def exact_cost(rule, before, after):
    """A step rule in rational arithmetic; None where forbidden."""
    way, step = "up" if after > before else "down", abs(after - before)

    def setting(specific, general):
        value = rule.get(specific, rule.get(general))
        return None if value is None else Fraction(str(value))

    limit, percent = (
        setting(f"limit_{way}", "limit"),
        setting(f"limit_{way}_percent", "limit_percent"),
    )
    if (limit is not None and step > limit) or (
        percent is not None and step > abs(before) * percent / 100
    ):
        return None
    return step * (setting(f"cost_{way}", "cost") or 0)


@pytest.mark.parametrize("seed", range(40))
def test_step_rules_agree_with_decimal_arithmetic(seed):
    rng = random.Random(seed)
    choices = {"limit": [0, 0.2, 0.3, 0.7], "limit_percent": [10, 25, 50], "cost": [0.1, 3, 250]}
    rules, values = {}, {}
    for column in "ab":
        keys = {
            kind: [kind, *(kind.replace("t", f"t_{way}", 1) for way in ("up", "down"))]
            for kind in choices
        }
        rules[column] = {
            key: rng.choice(choices[kind])
            for kind in keys
            for key in keys[kind]
            if rng.random() < 0.3
        }
        values[column] = [Fraction(rng.randrange(-4, 24), 20) for _ in range(12)]
    instance = cglseq.from_table(
        {name: list(map(float, column)) for name, column in values.items()}, {"step": rules}
    )
    for i, j in itertools.permutations(range(12), 2):
        parts = {name: exact_cost(rules[name], values[name][i], values[name][j]) for name in "ab"}
        broken = [name for name, part in parts.items() if part is None]
        assert instance.costs[i, j] == (np.inf if broken else float(sum(parts.values())))
        assert [
            text[0] for text in (instance.why_forbidden(i, j) or "").split("; ") if text
        ] == broken


def test_a_violation_names_its_rules():
    instance = cglseq.from_table(TABLE, tomllib.loads(RULES))
    assert (
        instance.why_forbidden("007", "Müller")
        == "width step 310 mm, limit 250 down; grade soft to hard is not allowed"
    )
    assert instance.why_forbidden("007", "A 2") is None
    relative = cglseq.from_table(TABLE, {"step": {"thickness": {"limit_percent": 25}}})
    assert relative.why_forbidden(0, 1) == "thickness step 0.2, limit 0.15 (25 % of 0.6)"
    assert cglseq.Instance([[0, -1], [1, 0]]).why_forbidden(0, 1) == "forbidden in the cost matrix"


def test_a_huge_cost_does_not_round_small_ones():
    rules = {"step": {"w": {"cost_up": 1e12, "cost_down": 1e-10 / 3}}}
    assert cglseq.from_table({"w": [1, 2]}, rules).costs[1, 0] == 1e-10 / 3


def test_categories():
    pairs = [
        {"from": 275, "to": ["b", "c"], "cost": 4},
        {"from": "b", "to": "b", "cost": 1},
        {"from": "c", "to": "b", "forbidden": False},
    ]
    instance = cglseq.from_table(
        {"z": ["275.0", "B", "b", "c"]}, {"category": {"z": {"forbidden": True, "pairs": pairs}}}
    )
    assert (
        instance.costs.tolist()
        == cglseq.Instance(
            [[-1, 4, 4, 4], [-1, -1, 1, -1], [-1, 1, -1, -1], [-1, 0, 0, -1]]
        ).costs.tolist()
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"no \[step.COLUMN\]"),
        ("[step.width\n", "not valid TOML.*line 1"),
        ("version = 99", "needs a newer cglseq"),
        ("[steps.width]\nlimit = 1", "unknown key 'steps'; did you mean 'step'"),
        ("[step.width]\nlimt = 1", r"\[step.width\]: unknown key 'limt'; did you mean 'limit'"),
        ("[[step]]\ncolumn = 'width'", r"\[step.COLUMN\]"),
        ("[step.width]\nlimit = -1", "limit must be at least 0"),
        ("[step.width]\nlimit = nan", "limit must be finite"),
        ("[step.width]\ncost = 'abs(a - b)'", "cost must be a number"),
        ("[step.width]\ncost = 1\n[step.WIDTH]\ncost = 2", "the same column"),
        ("[category.grade]\npairs = [{from = 'a', cost = 1}]", "pair 1: give from and to"),
        ("[category.grade]\npairs = [{between = ['a', 'b']}]", "give cost, or forbidden"),
        ("[category.grade]\ncost = 1\nforbidden = true", "not both"),
        (
            "[category.grade]\npairs = [{between = ['a', 'b'], cost = 1}, "
            "{from = 'B', to = 'a', cost = 2}]",
            "pair 2: 'b' to 'a' contradicts",
        ),
        ("[columns]\nid = 3", "id must be a column's name"),
    ],
)
def test_faults_in_a_rules_file(tmp_path, text, message):
    with pytest.raises(InputError, match=f"line.toml: .*{message}"):
        cglseq.from_table(TABLE, save(tmp_path, text, "line.toml"))


def test_a_rules_file_from_windows_or_a_web_page(tmp_path):
    expected = cglseq.from_table(TABLE, tomllib.loads(RULES))
    for content in (
        RULES.encode("utf-8-sig"),
        RULES.replace("\n", "\r\n").encode("utf-16"),
        RULES.replace(" =", "\u00a0="),
    ):
        assert cglseq.from_table(TABLE, save(tmp_path, content, "line.toml")) == expected


def test_a_cost_function():
    def cost(before, after):
        step = abs(before["Width"] - after["width"])
        return np.where(step > 250, np.inf, step + 7 * (before["grade"] != after["grade"]))

    instance = cglseq.from_table(TABLE, cost=cost)
    assert instance.costs[0].tolist() == [np.inf, 57, np.inf, 257]
    assert instance.why_forbidden(0, 2) == "forbidden by the cost function"
    assert cglseq.from_table(TABLE, tomllib.loads(RULES), cost=cost).costs[0, 1] == 57 + 80


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (None, "needs rules or a cost function"),
        ("a + b", "must be a function"),
        (lambda a, b: a["gauge"], "asks for 'gauge'"),
        (lambda a, b: [1, 2, 3, 4], r"shape \(4, 4\)"),
        (lambda a, b: np.sign(a["width"] - b["width"]), "the cost -1 is negative"),
    ],
)
def test_faults_of_a_cost_function(cost, message):
    with pytest.raises(InputError, match=message):
        cglseq.from_table(TABLE, cost=cost)
