"""Small random days with constraints, and their brute force in exact, whole numbers."""

import itertools
import math
import random
from dataclasses import dataclass, field, replace

import cglseq

KINDS = ("Clock", "Precedence", "Window", "RunLimit", "Selection", "Total", "Profile")
_UNSCALED = ("coils", "pairs", "wait", "late_cost")


@dataclass
class Day:
    """Whole numbers; the instance has them divided by `divisor`, so 10 makes tenths."""

    costs: list
    constraints: list
    """Each a class's name and its arguments."""
    divisor: int = 1
    start: int | None = None
    end: int | None = None
    prefix: list = field(default_factory=list)
    together: list = field(default_factory=list)
    forbid: list = field(default_factory=list)
    campaigns: list | None = None
    first: list = field(default_factory=list)
    last: list = field(default_factory=list)

    def instance(self):
        def scaled(value):
            if isinstance(value, list | tuple):
                return [scaled(item) for item in value]
            return value and value / self.divisor

        constraints = []
        for kind, given in self.constraints:
            counts_coils = "amounts" in given and given["amounts"] is None
            fields = {
                k: v if k in _UNSCALED or counts_coils else scaled(v) for k, v in given.items()
            }
            constraints.append(getattr(cglseq.constraints, kind)(**fields))
        return cglseq.Instance(scaled(self.costs), constraints=constraints)

    @property
    def pins(self):
        keys = ["start", "end", "prefix", "together", "forbid"]
        keys += ["campaigns", "first", "last"] * (self.campaigns is not None)
        return {key: getattr(self, key) for key in keys}

    def given(self, kind):
        return next((fields for name, fields in self.constraints if name == kind), None)

    @property
    def optional(self):
        selection = self.given("Selection")
        prices = selection["skip_cost"] if selection else ()
        return {coil for coil, price in enumerate(prices) if price is not None}

    def orders(self, optional=None):
        """Every sequence that keeps the pins."""
        optional = self.optional if optional is None else optional
        coils = set(range(len(self.costs)))
        if self.campaigns is not None:
            coils = {*itertools.chain(*self.campaigns), *optional, self.start, self.end} - {None}
        for count in range(len(optional) + 1):
            for left_out in itertools.combinations(sorted(optional), count):
                orders = itertools.permutations(coils.difference(left_out))
                yield from filter(self.keeps_pins, orders)

    def keeps_pins(self, order):
        if not order or self.start not in (None, order[0]) or self.end not in (None, order[-1]):
            return False
        if list(order[: len(self.prefix)]) != self.prefix:
            return False
        for run in self.together:
            if run[0] not in order or list(order[order.index(run[0]) :][: len(run)]) != run:
                return False
        return self.campaigns is None or self._keeps_campaigns(order)

    def _keeps_campaigns(self, order):
        runs = [[coil for coil in order if coil in campaign] for campaign in self.campaigns]
        members = [*itertools.chain(*runs)]
        return (
            members == [coil for coil in order if coil in members]
            and all(any(run[:1] == [coil] for run in runs) for coil in self.first)
            and all(any(run[-1:] == [coil] for run in runs) for coil in self.last)
            # The first campaign's first coil opens the whole run, and likewise at its end.
            and all(coil == order[0] for coil in self._pinned(0))
            and all(coil == order[-1] for coil in self._pinned(-1))
        )

    def _pinned(self, side):
        return set(self.last if side else self.first).intersection(self.campaigns[side])

    def score(self, order):
        """Violations, breaches and the objective."""
        violations = breaches = objective = 0
        for a, b in itertools.pairwise(order):
            if self.costs[a][b] == math.inf or (a, b) in self.forbid:
                violations += 1
            else:
                objective += self.costs[a][b]
        for kind, fields in self.constraints:
            broken, price = _SCORERS[kind](order, **fields)
            breaches, objective = breaches + broken, objective + price
        return violations, breaches, objective

    def best(self):
        """None if no sequence keeps the pins."""
        return min(map(self.score, self.orders()), default=None)

    def is_feasible(self, optional=None):
        return any(self.score(order)[:2] == (0, 0) for order in self.orders(optional))

    def changed(self, index, **fields):
        constraints = list(self.constraints)
        constraints[index] = constraints[index][0], constraints[index][1] | fields
        return replace(self, constraints=constraints)


def _is_outside(value, least, most):
    return (least is not None and value < least) or (most is not None and value > most)


def _clock(order, duration, setup, wait, release, deadline, due, late_cost, stops):
    def is_stopped(time):
        return any(begin <= time < end for begin, end in stops)

    def after(time, work):
        """Tick by tick."""
        while work and stops:
            time, work = time + 1, work - (not is_stopped(time))
        return time + work

    now = breaches = price = 0
    for position, coil in enumerate(order):
        if position and setup:
            now = after(now, setup[order[position - 1]][coil])
        if wait and release[coil] is not None:
            now = max(now, release[coil])
        while stops and is_stopped(now):
            now += 1
        breaches += _is_outside(now, release[coil], None)
        now = after(now, duration[coil])
        breaches += _is_outside(now, None, deadline[coil])
        if due[coil] is not None:
            price += late_cost[coil] * max(now - due[coil], 0)
    return breaches, price


def _precedence(order, pairs):
    return sum(a in order and b in order[: order.index(a)] for a, b in pairs), 0


def _sum(coils, amounts):
    return len(coils) if amounts is None else sum(amounts[coil] for coil in coils)


def _window(order, coils, least, most, amounts):
    sums = (_sum(order[: order.index(coil)], amounts) for coil in coils if coil in order)
    return sum(_is_outside(before, least, most) for before in sums), 0


def _run_limit(order, coils, least, most, amounts):
    runs = [list(run) for inside, run in itertools.groupby(order, coils.__contains__) if inside]
    return sum(_is_outside(_sum(run, amounts), least, most) for run in runs), 0


def _selection(order, skip_cost, run_cost):
    prices = enumerate(zip(skip_cost, run_cost, strict=True))
    return 0, sum(run if coil in order else skip or 0 for coil, (skip, run) in prices)


def _total(order, amounts, least, most):
    return _is_outside(_sum(order, amounts), least, most), 0


def _profile(order, values, tolerance):
    seen = [values[coil] for coil in order if values[coil] is not None]
    return sum(seen[at] > min(seen[:at]) + tolerance for at in range(1, len(seen))), 0


_SCORERS = dict(
    zip(
        KINDS, (_clock, _precedence, _window, _run_limit, _selection, _total, _profile), strict=True
    )
)


def random_day(seed, sizes=(1, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6), *, pins=True, campaigns=False):
    """The seed's low bits choose the kinds of constraint, so 128 seeds have every combination."""
    rng = random.Random(seed)
    size = rng.choice(sizes)
    # Coils of one family are twins in the matrix and, half of the time, in the constraints too.
    family = [rng.randrange(max(size // 2, 1)) for _ in range(size)]
    own = list(range(size))
    costs = _matrix(rng, rng.choice([own, family]), 20, rng.choice([0, 0.1, 0.3, 0.6]))
    maker = _Maker(rng, rng.choice([own, family]))
    kinds = [kind for bit, kind in enumerate(KINDS) if seed >> bit & 1] or ["Total"]
    kinds += [kind for kind in kinds if kind not in ("Clock", "Selection") and rng.random() < 0.15]
    rng.shuffle(kinds)
    day = Day(costs, [(kind, getattr(maker, kind)()) for kind in kinds], rng.choice([1, 10, 7]))
    order = rng.sample(own, size)
    if rng.random() < 0.25:
        day.start = order[0]
    if rng.random() < 0.25 and size > 1:
        day.end = order[-1]
    if pins and size > 2:
        if rng.random() < 0.15:
            day.prefix = order[: rng.randint(1, size - 1)]
        if rng.random() < 0.15:
            day.together = [order[(at := rng.randrange(size - 1)) : at + rng.randint(2, 3)]]
        if rng.random() < 0.1:
            day.forbid = [(order[2], order[0])]
    if campaigns:
        members = [c for c in order if c not in day.optional or rng.random() < 0.6] or order
        cuts = sorted(rng.sample(range(1, len(members)), min(rng.randint(1, 2), len(members) - 1)))
        day.campaigns = [members[a:b] for a, b in itertools.pairwise([0, *cuts, len(members)])]
        day.first = [coils[0] for coils in day.campaigns if rng.random() < 0.2]
        day.last = [coils[-1] for coils in day.campaigns if rng.random() < 0.2]
        # The outer pins of the outer campaigns hold for the whole run.
        day.first = [coil for coil in day.first if coil != members[0] or coil == order[0]]
        day.last = [coil for coil in day.last if coil != members[-1] or coil == order[-1]]
    return day


def _matrix(rng, family, most, forbidden=0.0):
    coils = range(len(family))
    cells = [
        [math.inf if rng.random() < forbidden else rng.randint(0, most) for _ in coils]
        for _ in coils
    ]
    return [[cells[a][b] for b in family] for a in family]


class _Maker:
    """A method for each kind of constraint, which draws its arguments."""

    def __init__(self, rng, family):
        self.rng, self.family, self.size = rng, family, len(family)
        self.ranking = rng.sample(range(self.size), self.size)

    def values(self, low, high, share=1.0):
        drawn = [
            self.rng.randint(low, high) if self.rng.random() < share else None for _ in self.family
        ]
        return [drawn[member] for member in self.family]

    def coils(self):
        return [coil for coil, mark in enumerate(self.values(0, 1)) if mark]

    def limits(self, scale):
        amounts = self.rng.choice([None, self.values(0, 5)])
        high = round(scale * _sum(range(self.size), amounts)) + 1
        least, most = sorted(self.rng.randint(0, high) for _ in range(2))
        least, most = self.rng.choice([(least, None), (None, most), (least, most)])
        return {"least": least, "most": most, "amounts": amounts}

    def Clock(self):
        rng, horizon = self.rng, 5 * self.size
        begins = [rng.randint(-2, horizon) for _ in range(rng.choice([0, 0, 1, 2]))]
        return {
            "duration": self.values(rng.randint(0, 1), 6),
            "setup": rng.choice([None, _matrix(rng, self.family, 4)]),
            "wait": rng.random() < 0.5,
            "release": self.values(-1, horizon // 2, rng.choice([0, 0.4])),
            "deadline": self.values(1, horizon + 4, rng.choice([0, 0.5])),
            "due": self.values(-2, horizon, rng.choice([0, 0.7])),
            "late_cost": self.values(0, 4),
            "stops": [(begin, begin + rng.randint(1, 4)) for begin in begins],
        }

    def Precedence(self):
        share = self.rng.choice([0.15, 0.5])
        pairs = itertools.combinations(self.ranking, 2)
        return {"pairs": [pair for pair in pairs if self.rng.random() < share]}

    def Window(self):
        return {"coils": self.coils(), **self.limits(0.7)}

    def RunLimit(self):
        return {"coils": self.coils(), **self.limits(0.4)}

    def Selection(self):
        skip_cost = self.values(0, 25, self.rng.choice([0.3, 0.6, 1]))
        return {"skip_cost": skip_cost, "run_cost": self.values(0, self.rng.choice([0, 10]))}

    def Total(self):
        return self.limits(1.2)

    def Profile(self):
        return {"values": self.values(-3, 8, 0.8), "tolerance": self.rng.choice([0, 1, 3, 6])}
