"""A seeded order book that is about twice a day's work, and the rules of that day."""

import itertools
import math
import random
import string
import tomllib
from datetime import datetime, timedelta
from importlib import resources
from typing import Any

from cglseq._sequencing.model.tables.rules_file import load_rules

LEAST_COILS = 20
# Each grade's share of the orders, annealing window in °C and usual thickness in mm.
_GRADES = {
    "DX51D": (5, 740, 805, 1.0),
    "DX54D": (4, 795, 840, 0.8),
    "S320GD": (2, 730, 780, 1.3),
    "HX340LAD": (3, 765, 815, 1.1),
    "HCT600X": (2, 780, 820, 1.3),
}
_COATINGS = ("Z100", "Z100", "Z140", "Z140", "Z200", "Z275")
_WIDEST, _NARROWEST = 1650, 900
_DUMMIES = ((1450, 0.9), (1250, 1.0), (1050, 1.2))
_DAY_TONNES_A_COIL = 10  # A coil weighs about twice that.
_REPEAT_CHANCE, _LARGEST_ORDER = 0.65, 8
_USUAL_GRADE_CHANCE = 0.3
_TOP_SPEED, _FURNACE_LOAD = 150, 110  # m/min; thickness times speed
_STOP = (480, 45)  # The rules' stop: minutes from the start, and its length.
_SHIFT = 480
_COLUMNS = (
    *("coil", "order", "grade", "surface", "coating", "width", "thickness", "tonnes", "speed"),
    *("anneal min", "anneal max", "available", "due", "ship by", "priority", "must run", "stock"),
)
_Coil = dict[str, Any]


def pool_rules_text(coils: int) -> str:
    """The commented rules file of a pool of this size."""
    template = resources.files("cglseq._sequencing") / "generated_day.toml"
    tonnes = _DAY_TONNES_A_COIL * coils
    return string.Template(template.read_text(encoding="utf-8")).substitute(
        exposed_until=10 * math.ceil(tonnes / 20),
        least_tonnes=tonnes - 50,
        most_tonnes=tonnes + 50,
    )


def pool_columns(rng: random.Random, coils: int, twins: bool, stock: int) -> dict[str, list[Any]]:
    """A day that keeps every rule is drawn first, and then hidden among further orders."""
    pool = _Pool(rng, tomllib.loads(pool_rules_text(coils)), twins)
    orders = pool.planted_day(coils)
    orders += pool.further_orders(coils - sum(map(len, orders)))
    orders.sort(key=lambda _: rng.random())
    rows = [coil | {"order": f"A{n:03}"} for n, order in enumerate(orders, 1) for coil in order]
    rows.sort(key=lambda _: rng.random())
    rows += (pool.coil(pool.product()) | {"stock": "yes"} for _ in range(stock))
    digits = max(len(str(len(rows))), 3)
    rows = [row | {"coil": f"C{number:0{digits}}"} for number, row in enumerate(rows, 1)]
    for number, (width, thickness) in enumerate(_DUMMIES, 1):
        dummy = {"grade": "DX51D", "surface": "standard", "coating": "Z140", "stock": "yes"}
        dummy |= {"coil": f"D{number}", "order": "dummy"}
        sizes = {"width": width, "thickness": thickness, "anneal min": 730, "anneal max": 840}
        rows.append(pool.coil({**dummy, **sizes}) | {"tonnes": 10.0})
    return {name: [row.get(name) for row in rows] for name in _COLUMNS}


class _Pool:
    def __init__(self, rng: random.Random, document: dict[str, Any], twins: bool) -> None:
        self._rng, self._document, self._twins = rng, document, twins
        self._neighbour_rules = load_rules(document).transitions
        self._start: datetime = document["clock"]["start"]
        self._minutes = 0.0

    def _between(self, low: float, high: float) -> float:
        return low + (high - low) * self._rng.random()

    def _pick(self, names: list[str] | tuple[str, ...]) -> str:
        return names[int(self._between(0, len(names)))]

    def product(self, width: float | None = None, grade: str | None = None) -> _Coil:
        grade = grade or self._pick([name for name, (n, *_) in _GRADES.items() for _ in range(n)])
        _, coolest, hottest, thickness = _GRADES[grade]
        width = self._between(_NARROWEST, _WIDEST) if width is None else width
        shift = 5 * round(self._between(-2, 2))
        spread = 0.5 * (self._rng.random() + self._rng.random() - 1)
        is_exposed = grade == "DX54D" and width > 1200 and self._rng.random() < 0.7
        return {
            "grade": grade,
            "surface": "exposed" if is_exposed else "standard",
            "coating": "Z100" if is_exposed else self._pick(_COATINGS),
            "width": 10 * round(width / 10),
            "thickness": round(20 * thickness * (1 + spread)) / 20,
            "anneal min": coolest + shift,
            "anneal max": hottest + shift,
        }

    def coil(self, product: _Coil) -> _Coil:
        speed = min(_TOP_SPEED, 5 * round(_FURNACE_LOAD / product["thickness"] / 5))
        tonnes = round(product["width"] * self._between(14.5, 18) / 1000, 1)
        return product | {"tonnes": tonnes, "speed": speed}

    def _order(self, product: _Coil, most: int) -> list[_Coil]:
        size = 1
        while self._twins and size < min(most, _LARGEST_ORDER):
            if self._rng.random() > _REPEAT_CHANCE:
                break
            size += 1
        return [self.coil(product) for _ in range(size)]

    def _text(self, minutes: float) -> str:
        return f"{self._start + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"

    def planted_day(self, coils: int) -> list[list[_Coil]]:
        """Orders in a running order that keeps the rules, with dates that it keeps too."""
        goal = _DAY_TONNES_A_COIL * coils
        orders: list[list[_Coil]] = []
        day: list[_Coil] = []
        while (tonnes := sum(coil["tonnes"] for coil in day)) < goal:
            width = _WIDEST - (_WIDEST - _NARROWEST) * tonnes / goal
            width = max(width, day[-1]["width"] - 200 if day else 0) + self._between(-60, 40)
            # Exposed panels fill much of the first half, and high-strength strip of the second.
            usual = "DX54D" if 2 * tonnes < goal else "HCT600X"
            grade = usual if self._rng.random() < _USUAL_GRADE_CHANCE else None
            order = self._order(self.product(width, grade), coils)
            totals = itertools.accumulate((coil["tonnes"] for coil in order), initial=tonnes)
            order = [coil for coil, before in zip(order, totals, strict=False) if before < goal]
            if self._fits(day, tonnes, order):
                self._date(order)
                orders.append(order)
                day += order
        return orders

    def _fits(self, day: list[_Coil], tonnes: float, order: list[_Coil]) -> bool:
        first, document = order[0], self._document
        window, weight = document["window"][0], sum(coil["tonnes"] for coil in order)
        if first["surface"] == "exposed":
            if not window["least"] < tonnes < window["most"] - weight:
                return False
        elif first["grade"] == "HCT600X":
            run = itertools.takewhile(lambda coil: coil["grade"] == "HCT600X", reversed(day))
            stretch = weight + sum(coil["tonnes"] for coil in run)
            if tonnes < window["most"] or stretch >= document["run"][0]["most"]:
                return False
        if not day:
            return True
        narrowest = min(coil["width"] for coil in day)
        return first["width"] <= narrowest + document["profile"]["width"]["tolerance"] and all(
            rule.allows(*(_values(coil, rule.columns) for coil in (day[-1], first)))
            for rule in self._neighbour_rules
        )

    def _date(self, order: list[_Coil]) -> None:
        """Dates around the time at which the planted day runs the order."""
        begins = self._minutes
        for coil in order:
            length = 1e6 * coil["tonnes"] / (7.85 * coil["width"] * coil["thickness"])
            self._minutes += length / coil["speed"]
        ends = self._minutes + (_STOP[1] if self._minutes > _STOP[0] else 0)
        facts: _Coil = {}
        if self._rng.random() < 0.35 and (arrives := begins - self._between(30, 400)) > 60:
            facts["available"] = self._text(30 * math.floor(arrives / 30))
        if self._rng.random() < 0.25:
            leaves = 60 * math.ceil((ends + self._between(60, 360)) / 60)
            facts |= {"ship by": self._text(leaves), "must run": "yes"}
        elif self._rng.random() < 0.6:
            facts |= self._urgent(ends + self._between(-400, 300))
        else:
            facts |= self._not_urgent()
        for coil in order:
            coil |= facts

    def _urgent(self, minutes: float) -> _Coil:
        """Due at the end of a shift. Leaving it out costs about as much as a day's lateness."""
        due = _SHIFT * max(math.ceil(minutes / _SHIFT), 1)
        return {"due": self._text(due), "priority": 50 * round(self._between(6, 16))}

    def _not_urgent(self) -> _Coil:
        days = 1 + int(self._between(0, 5))
        due = self._text(days * max(self._minutes, 1440) + 1440).partition(" ")[0]
        return {"due": due, "priority": 10 * round(self._between(8, 16) / days)}

    def further_orders(self, coils: int) -> list[list[_Coil]]:
        """The rest of the book, drawn with no regard to the day. A few of them are urgent too."""
        orders: list[list[_Coil]] = []
        # So that even a small pool has coils for each rule.
        sure = [self.product(grade="HCT600X"), self.product(1500, "DX54D") | {"surface": "exposed"}]
        while coils:
            order = self._order(sure.pop() if sure else self.product(), coils - len(sure))
            is_urgent = self._rng.random() < 0.15
            facts = self._urgent(self._between(0, self._minutes)) if is_urgent else {}
            if not facts and self._rng.random() < 0.3:
                facts["available"] = self._text(30 * round(self._between(2, self._minutes / 22)))
            later = {} if is_urgent else self._not_urgent()
            orders.append([coil | facts | later for coil in order])
            coils -= len(order)
        return orders


def _values(coil: _Coil, columns: tuple[str, ...]) -> Any:
    return coil[columns[0]] if len(columns) == 1 else tuple(map(coil.get, columns))
