"""Seeded campaigns that look like a galvanizing line's, and the rules that they follow."""

import functools
import random
import tomllib
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.options import whole_number
from cglseq._sequencing.formats.from_table import from_table
from cglseq._sequencing.generate_pool import LEAST_COILS, pool_columns, pool_rules_text
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import MAX_COILS, check_size
from cglseq._sequencing.model.tables.rules import Rules
from cglseq._sequencing.model.tables.rules_file import load_rules

# Each grade's usual furnace temperature in °C, and its usual thickness in mm.
_GRADES = {
    "DX51D": (770, 1.0),
    "DX54D": (810, 0.8),
    "S320GD": (760, 1.2),
    "HX340LAD": (790, 1.1),
    "HCT600X": (800, 1.2),
}
_COATINGS = ("Z100", "Z140", "Z200", "Z275")
_REPEAT_CHANCE = 0.65
_LARGEST_ORDER = 12
_ALLOWED_SHARE = (0.23, 0.47)
_SHARE_SAMPLE = 400
_ATTEMPTS = 50


class _Product(NamedTuple):
    width: int
    thickness: float
    grade: str
    temperature: int
    coating: str


def rules_text() -> str:
    """The commented rules file of the generated line."""
    return (resources.files("cglseq._sequencing") / "generated_line.toml").read_text(
        encoding="utf-8"
    )


@functools.cache
def _rules() -> Rules:
    return load_rules(tomllib.loads(rules_text()))


def generate(
    coils: int,
    *,
    seed: int = 0,
    twins: bool = True,
    campaigns: int = 1,
    stock: int = 0,
    pool: bool = False,
) -> Instance:
    """Generated, shuffled coils that have a feasible sequence.

    Args:
        coils: How many there are in each campaign. From a few dozen on, 20 to 50 % of a
            campaign's transitions are allowed.
        seed: The same seed gives the same coils.
        twins: Whether an order may be for several coils alike.
        campaigns: How many campaigns. They can be chained without a violation.
        stock: Further coils that need not run.
        pool: Makes the coils an order book from which about half are chosen for the day, with
            dates, dummy coils and a rule of every kind. It needs 20 coils or more.

    Returns:
        The instance. Its `columns` hold the coils' properties.

    Raises:
        InputError: An option is not valid, or there would be more than 5,000 coils.

    Examples:
        >>> import cglseq
        >>> len(cglseq.generate(30, campaigns=2, seed=7))
        60
    """
    coils = whole_number("coils", coils, 1, MAX_COILS)
    campaigns = whole_number("campaigns", campaigns, 1, MAX_COILS)
    stock = whole_number("stock", stock, 0, MAX_COILS)
    check_size(coils * campaigns + stock)
    for name, value in (("twins", twins), ("pool", pool)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}")
    # Only `random()` is used: Python promises the same numbers from it in every release.
    rng = random.Random(whole_number("seed", seed, 0, 2**64 - 1))
    if pool:
        if campaigns > 1:
            raise InputError("a pool is one campaign, so it cannot have several")
        whole_number("the coils of a pool", coils, LEAST_COILS, MAX_COILS)
        book = pool_columns(rng, coils, twins, stock)
        return from_table(book, tomllib.loads(pool_rules_text(coils)))
    planted: list[_Product] = []
    products: list[_Product] = []
    for _ in range(campaigns):
        walk = _campaign(rng, coils, twins, planted)
        planted += walk
        products += sorted(walk, key=lambda _: rng.random())
    spare = _Mix(rng, twins)
    products += [spare.draw() for _ in range(stock)]

    digits = max(len(str(len(products))), 3)
    columns: dict[str, Any] = {"coil": [f"C{n:0{digits}}" for n in range(1, len(products) + 1)]}
    if campaigns > 1:
        columns["campaign"] = [1 + n // coils for n in range(len(planted))] + [None] * stock
    columns |= _columns(products)
    if stock:
        columns["stock"] = ["no"] * len(planted) + ["yes"] * stock
    return from_table(columns, _rules().document)


def _columns(products: list[_Product]) -> dict[str, Any]:
    return dict(zip(_Product._fields, zip(*products, strict=True), strict=True))


class _Mix:
    """One campaign's order book: some grades and coatings are much commoner than others."""

    def __init__(self, rng: random.Random, standard_sizes: bool) -> None:
        self._rng = rng
        self._standard_sizes = standard_sizes
        self._grades, self._coatings = (
            [name for name in names for _ in range(1 + int(8 * rng.random() ** 2))]
            for names in (_GRADES, _COATINGS)
        )

    def _pick(self, names: list[str]) -> str:
        return names[int(self._rng.random() * len(names))]

    def _around(self, middle: float, spread: float, grain: int) -> int:
        value = middle + spread * (self._rng.random() + self._rng.random() - 1)
        grain = grain if self._standard_sizes else 1
        return grain * round(value / grain)

    def draw(self) -> _Product:
        grade = self._pick(self._grades)
        temperature, thickness = _GRADES[grade]
        return _Product(
            width=self._around(1270, 480, 10),
            thickness=self._around(100 * thickness, 55 * thickness, 5) / 100,
            grade=grade,
            temperature=self._around(temperature, 25, 10),
            coating=self._pick(self._coatings),
        )


def _allowed(before: _Product, after: _Product) -> bool:
    return all(
        rule.allows(getattr(before, rule.column), getattr(after, rule.column))
        for rule in _rules().transitions
    )


def _campaign(
    rng: random.Random, coils: int, twins: bool, earlier: list[_Product]
) -> list[_Product]:
    """Coils in a feasible order, drawn again while too few or too many transitions are allowed."""
    for _ in range(_ATTEMPTS if coils >= 8 else 1):
        walk = _walk(rng, coils, twins, earlier)
        sample = sorted(walk, key=lambda _: rng.random())[:_SHARE_SAMPLE]
        costs = from_table(_columns(sample), _rules().document).costs
        share = np.isfinite(costs).sum() / max(len(sample) * (len(sample) - 1), 1)
        if _ALLOWED_SHARE[0] <= share <= _ALLOWED_SHARE[1]:
            break
    return walk


def _walk(rng: random.Random, coils: int, twins: bool, earlier: list[_Product]) -> list[_Product]:
    mix = _Mix(rng, standard_sizes=twins)
    used = set() if twins else set(earlier)
    walk = earlier[-1:]
    goal = len(walk) + coils
    while len(walk) < goal:
        product = mix.draw()
        if product in used or (walk and not _allowed(walk[-1], product)):
            continue
        size = 1
        while twins and size < _LARGEST_ORDER and rng.random() < _REPEAT_CHANCE:
            size += 1
        walk += [product] * size
        if not twins:
            used.add(product)
    return walk[goal - coils : goal]
