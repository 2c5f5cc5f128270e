"""Generated days at a plant shaped like that of De Moerloose and Maenhout (2022, section 5.1.1)."""

import random
from dataclasses import replace

from cglseq._base.options import whole_number
from cglseq._base.values import flag
from cglseq.casting._instance import Instance
from cglseq.casting._parts import MAX_CHARGES, Cast, Charge, Step

_CONVERTERS = ("CV1", "CV2")
_PANS = ("PM1", "PM2")
_LINES = {
    "line 1": ("RH1", "LE1"),
    "line 2": ("RH2", "LE2"),
    "line 3": ("AF1", "LE3"),
    "line 4": ("AF2", "LF4"),
}
_CRANES = {"CRANE1": 4, "CRANE2": 4}
_TOWERS = {"DT1": "CC1", "DT2": "CC2"}
_CASTERS = ("CC1", "CC2")
_CASTING = 35
_TAPPING = 2  # The place in a route of the last step in the converter.
# The machines of each treatment, its published share of the refining operations, and its times:
# least, most and most likely.
_TREATMENTS = (
    (("RH1", "RH2"), 32, (2, 30, 8)),
    (("LF4",), 30, (2, 20, 5)),
    (("AF1", "AF2"), 31, (2, 10, 4)),
    (("LE1", "LE2", "LE3"), 7, (2, 15, 5)),
)


def generate(
    charges: int = 60, *, casts: int | None = None, seed: int = 0, all_rules: bool = False
) -> Instance:
    """A generated instance, with a grade for each cast. Times are in minutes.

    Args:
        charges: How many charges.
        casts: How many casts. By default a cast has five to seven and a half charges on average:
            8 to 12 casts for 60 charges.
        seed: The same seed gives the same instance.
        all_rules: Adds the rules of a running plant to that instance: release and due dates,
            waiting limits, downtime, a choice of casters, and no swaps.

    Returns:
        The instance.

    Raises:
        InputError: A number is out of range.

    Examples:
        >>> from cglseq import casting
        >>> casting.generate(24, seed=1)
        Instance(casts=4, charges=24, machines=18)
    """
    charges = whole_number("charges", charges, 1, MAX_CHARGES)
    rng = random.Random(whole_number("seed", seed, 0, 2**64 - 1))
    if casts is None:
        casts = min(2 * max(round(charges / rng.uniform(5, 7.5) / 2), 1), charges)
    casts = whole_number("casts", casts, 1, charges)
    # Half of the charges are dealt out evenly, so that no cast is tiny.
    sizes = [max(charges // casts // 2, 1)] * casts
    for _ in range(charges - sum(sizes)):
        sizes[_pick(rng, 0, casts - 1)] += 1
    names = (f"H{number}" for number in range(1, charges + 1))
    plant = Instance(
        machines=_CONVERTERS + _PANS,
        lines=_LINES,
        cranes=_CRANES,
        towers=_TOWERS,
        casters=_CASTERS,
        grades={f"G{number}": _route(rng) for number in range(1, casts + 1)},
        casts=[
            Cast(
                f"C{index + 1}",
                _CASTERS[index % len(_CASTERS)],
                [Charge(next(names), f"G{index + 1}") for _ in range(size)],
            )
            for index, size in enumerate(sizes)
        ],
    )
    return _with_all_rules(plant, rng) if flag("all_rules", all_rules) else plant


def _with_all_rules(plant: Instance, rng: random.Random) -> Instance:
    """The dates follow the given order loosely, so that another order or caster often pays."""
    casts, grades = [], {}
    clock = dict.fromkeys(_CASTERS, 0)
    for cast in plant.casts:
        grade, start = cast.charges[0].grade, clock[cast.casters[0]]
        clock[cast.casters[0]] += _CASTING * len(cast.charges) + int(plant.setup)
        release = max(start - _pick(rng, 0, 400), 0)
        first_due = max(start + _pick(rng, -100, 250), release) + 140
        late_cost = (0.1, 0.2, 0.5)[_pick(rng, 0, 2)]
        route = list(plant.grades[grade])
        route[_TAPPING] = replace(route[_TAPPING], max_waiting=10)
        grades[grade] = route
        # Where refining is slower than casting, the first charges must be made well ahead.
        refining = sum(min(step.times.values()) for step in route[_TAPPING + 2 : -2])
        limit = 30 + max(refining - _CASTING, 0) * len(cast.charges) // 2
        charges = [
            replace(
                c,
                release=release,
                due=first_due + _CASTING * n,
                late_cost=late_cost,
                max_waiting=limit,
            )
            for n, c in enumerate(cast.charges)
        ]
        casts.append(Cast(cast.name, _CASTERS if rng.random() < 0.7 else cast.caster, charges))
    starts = {m: _pick(rng, 0, max(clock.values())) for m in ("CV2", "RH1", "CRANE1", "CC1")}
    downtime = {m: [(start, start + _pick(rng, 30, 90))] for m, start in starts.items()}
    return plant.replace(casts=casts, grades=grades, downtime=downtime, allow_swaps=False)


def _pick(rng: random.Random, low: int, high: int) -> int:
    """Unlike `randint`, `random` is promised to give the same numbers in every Python."""
    return low + int(rng.random() * (high - low + 1))


def _route(rng: random.Random) -> list[Step]:
    def step(machines: tuple[str, ...], time: int, **flags: bool) -> Step:
        return Step(dict.fromkeys(machines, time), **flags)

    refining = []
    for machines, _, times in rng.choices(
        _TREATMENTS, [share for _, share, _ in _TREATMENTS], k=_pick(rng, 3, 5)
    ):
        refining.append(step(machines, round(rng.triangular(*times))))
    return [
        step(_CONVERTERS, _pick(rng, 5, 7)),
        step(_CONVERTERS, _pick(rng, 14, 17), oxygen=True, stay=True),
        step(_CONVERTERS, _pick(rng, 6, 10), stay=True),
        step(_PANS, _pick(rng, 6, 11)),
        Step(_CRANES),
        *refining,
        Step(_CRANES),
        step(tuple(_TOWERS), 3),
        step(_CASTERS, _CASTING),
    ]
