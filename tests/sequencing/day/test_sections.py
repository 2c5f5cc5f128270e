"""Each section of the rules, solved on the command line, against a brute force of its own."""

import csv
import itertools
import json
import math
import random
from datetime import datetime, timedelta

import pytest

START = datetime(2026, 3, 2, 6)
WIDTH = "[step.width]\ncost_up = 2\ncost_down = 1\n"
CLOCK = '[clock]\nstart = 2026-03-02T06:00:00\ndue = "due"\nlate_cost = 600\n'
SEEDS = range(6)


def book(seed):
    rng = random.Random(seed)
    return [
        {
            "coil": f"C{number}",
            "order": rng.choice("XY"),
            "width": 10 * rng.randint(100, 150),
            "thickness": rng.choice([0.6, 0.8, 1.0, 1.25]),
            "grade": grade,
            "tonnes": rng.randint(10, 25),
            "minutes": rng.randint(15, 35),
            "length": 100 * rng.randint(15, 35),
            "speed": rng.choice([80, 100, 125]),
            "low": (low := 10 * rng.randint(74, 80)),
            "high": low + 30,
            "available": rng.choice([None, None, 30, 70]),
            "due": rng.choice([None, 40, 70, 100]),
            "ship by": rng.choice([None, None, 80, 120]),
            "priority": rng.choice([None, 20, 60, 300]),
            "rate": rng.choice([120, 900]),
            "must run": "yes" if number == 1 else None,
        }
        for number, grade in enumerate(rng.sample(["hard"] * 3 + ["soft"] * 3, 6))
    ]


def timed(minutes, *, setup=lambda a, b: 0, wait=False, stop=None, rate=None, dates=False):
    def judge(order, rows):
        now = breaches = cost = 0
        for before, coil in itertools.pairwise([None, *order]):
            now += setup(before, coil) if before else 0
            now = max(now, coil["available"] or 0) if wait else now
            breaches += dates and now < (coil["available"] or 0)
            now += minutes(coil)
            end = now + (stop[1] if stop and now > stop[0] else 0)
            breaches += dates and end > (coil["ship by"] or math.inf)
            cost += max(end - (coil["due"] or math.inf), 0) * (coil[rate] if rate else 600) / 60
        return 0, breaches, cost

    return judge


def runs(order, column):
    return [(key, list(group)) for key, group in itertools.groupby(order, lambda c: c[column])]


def tonnes(coils):
    return sum(coil["tonnes"] for coil in coils)


def breaching(count):
    return lambda order, rows: (0, count(order), 0)


def banning(is_banned):
    return lambda order, rows: (sum(itertools.starmap(is_banned, itertools.pairwise(order))), 0, 0)


def selecting(count=lambda order: 0):
    def judge(order, rows):
        idle = [coil for coil in rows if coil not in order]
        if any(coil["priority"] is None or coil["must run"] for coil in idle):
            return math.inf, 0, 0
        return 0, count(order), sum(coil["priority"] for coil in idle)

    return judge


def out_of_order(order, same=lambda a, b: True):
    pairs = itertools.combinations(order, 2)
    return sum((a["grade"], b["grade"]) == ("soft", "hard") and same(a, b) for a, b in pairs)


def minutes(coil):
    return coil["minutes"]


DATES = 'duration = "minutes"\nrelease = "available"\ndeadline = "ship by"\n'
BANDS = "bands = [{ most = 0.6, limit = 0.2 }, { below = 1.25, limit = 0.25 }, { limit = 0.7 }]\n"
BAND_LIMIT = {0.6: 0.2, 0.8: 0.25, 1.0: 0.25, 1.25: 0.7}
SELECTION = '[selection]\nskip_cost = "priority"\n'
CASES = {
    "due": (CLOCK + 'duration = "minutes"', timed(minutes)),
    "dates": (CLOCK + DATES, timed(minutes, dates=True)),
    "wait": (CLOCK + DATES + "wait = true", timed(minutes, dates=True, wait=True)),
    "late cost column": (
        CLOCK.replace("600", '"rate"') + 'duration = "minutes"',
        timed(minutes, rate="rate"),
    ),
    "length": (
        CLOCK + 'length = "length"\nspeed = "speed"',
        timed(lambda coil: coil["length"] / coil["speed"]),
    ),
    "weight": (
        CLOCK + 'weight = "tonnes"\nwidth = "width"\nthickness = "thickness"\nspeed = 90',
        timed(lambda c: c["tonnes"] / 7.85 / (c["width"] / 1000) / (c["thickness"] / 1000) / 90),
    ),
    "setup": (
        CLOCK + 'duration = "minutes"\nsetup = { grade = 20, order = 5 }',
        timed(
            minutes,
            setup=lambda a, b: 20 if a["grade"] != b["grade"] else 5 * (a["order"] != b["order"]),
        ),
    ),
    "stop": (
        CLOCK + 'duration = "minutes"\nstops = [{ from = 06:50:00, to = "07:20" }]',
        timed(minutes, stop=(50, 30)),
    ),
    "run": (
        '[[run]]\nwhere = { grade = ["hard"] }\nmost = 30\nof = "tonnes"',
        breaching(lambda o: sum(k == "hard" and tonnes(run) > 30 for k, run in runs(o, "grade"))),
    ),
    "run of each": (
        '[[run]]\neach = "grade"\nleast = 2',
        breaching(lambda order: sum(len(run) < 2 for _, run in runs(order, "grade"))),
    ),
    "window": (
        '[[window]]\nwhere = { width = { least = 1300 } }\nleast = 25\nof = "tonnes"',
        breaching(
            lambda o: sum(c["width"] >= 1300 and tonnes(o[:n]) < 25 for n, c in enumerate(o))
        ),
    ),
    "before": (
        '[[before]]\nfirst = { grade = "hard" }\nthen = { grade = { not = "hard" } }',
        breaching(out_of_order),
    ),
    "before in an order": (
        '[[before]]\nfirst = { grade = "hard" }\nthen = { grade = "soft" }\nsame = "order"',
        breaching(lambda order: out_of_order(order, lambda a, b: a["order"] == b["order"])),
    ),
    "selection": (SELECTION, selecting()),
    "total": (
        SELECTION + '[[total]]\nof = "tonnes"\nleast = 60\nmost = 75',
        selecting(lambda order: int(not 60 <= tonnes(order) <= 75)),
    ),
    "profile": (
        "[profile.thickness]\ntolerance = 0.25",
        breaching(
            lambda o: sum(
                any(coil["thickness"] > other["thickness"] + 0.25 for other in o[:n])
                for n, coil in enumerate(o)
            )
        ),
    ),
    "overlap": (
        '[overlap.anneal]\nlow = "low"\nhigh = "high"\nleast = 10',
        banning(lambda a, b: min(a["high"], b["high"]) - max(a["low"], b["low"]) < 10),
    ),
    "bands": (
        "[step.thickness]\n" + BANDS,
        banning(
            lambda a, b: (
                round(abs(a["thickness"] - b["thickness"]), 9)
                > min(BAND_LIMIT[a["thickness"]], BAND_LIMIT[b["thickness"]])
            )
        ),
    ),
    "bands by another column": (
        '[step.tonnes]\nband_by = "thickness"\nband_of = "after"\nlimit = 9\n'
        "bands = [{ most = 0.8, limit_up = 1 }]",
        banning(
            lambda a, b: not -9 <= b["tonnes"] - a["tonnes"] <= (1 if b["thickness"] <= 0.8 else 9)
        ),
    ),
}


def width_cost(before, after):
    step = after["width"] - before["width"]
    return 2 * step if step > 0 else -step


def standing(order, rows, judge):
    """A forbidden transition has no cost."""
    violations, breaches, cost = judge(order, rows)
    for pair in itertools.pairwise(order):
        is_banned = violations not in (0, math.inf) and judge(pair, rows)[0]
        cost += 0 if is_banned else width_cost(*pair)
    return violations, breaches, round(cost, 6)


def solved(cli, folder, rows, rules):
    with open(folder / "book.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        for row in rows:
            dates = {key: row[key] for key in ("available", "due", "ship by") if row.get(key)}
            writer.writerow(row | {key: START + timedelta(minutes=n) for key, n in dates.items()})
    (folder / "rules.toml").write_text(rules)
    words = ("--rules", folder / "rules.toml", "--threads", 1, "--no-repairs", "--json")
    status, out, err = cli("solve", folder / "book.csv", *words)
    assert status in (0, 3), err
    result = json.loads(out)
    assert result["optimal"] and result["feasible"] == (status == 0)
    objective = round(result.get("objective", result["cost"]), 6)
    return result["names"], (len(result["violations"]), len(result.get("breaches", ())), objective)


@pytest.mark.parametrize("name", CASES)
def test_a_section_equals_brute_force(cli, tmp_path, name):
    rules, judge = CASES[name]
    changed = 0
    for seed in SEEDS:
        rows = book(seed)
        sizes = range(1, 7) if "selection" in rules else [6]
        orders = (order for size in sizes for order in itertools.permutations(rows, size))
        best = min(standing(order, rows, judge) for order in orders)
        names, claimed = solved(cli, tmp_path, rows, WIDTH + rules)
        order = [rows[int(name[1:])] for name in names]
        assert claimed == pytest.approx(best)
        assert standing(order, rows, judge) == pytest.approx(best)
        changed += standing(sorted(rows, key=lambda row: -row["width"]), rows, judge) > best
    assert changed >= 2, "the section seldom changes the order, so this would show nothing"


@pytest.mark.parametrize("uses", [1, 2, 3])
def test_dummy_coils_equal_brute_force(cli, tmp_path, uses):
    grades = ["a", "b", "c", "bridge", "dear"]
    rows = [
        {"coil": grade, "grade": grade, "width": 1000 + 30 * number, "kind": None, "price": None}
        for number, grade in enumerate(grades)
    ]
    rows[3] |= {"kind": "dummy", "price": 7}
    rows[4] |= {"kind": "dummy", "price": 500}
    rules = (
        '[category.grade]\npairs = [{ between = ["a", "b", "c"], forbidden = true }]\n'
        f'[[dummy]]\nwhere = {{ kind = "dummy" }}\ncost = "price"\nuses = {uses}\n'
    )

    def judge(order, rows):
        banned = sum(not (a["kind"] or b["kind"]) for a, b in itertools.pairwise(order))
        return banned, 0, sum(coil["price"] or 0 for coil in order)

    extras = [[rows[3]] * one + [rows[4]] * other for one in range(3) for other in range(3)]
    best = min(
        standing(order, rows, judge)
        for extra in extras
        if len(extra) <= 3 and all(extra.count(dummy) <= uses for dummy in extra)
        for order in itertools.permutations(rows[:3] + extra)
    )
    names, claimed = solved(cli, tmp_path, rows, WIDTH + rules)
    assert claimed == best
    assert sum(name.startswith("bridge") for name in names) == min(uses, 2)


def test_each_campaign_has_a_profile_of_its_own(cli, tmp_path):
    rows = [row | {"campaign": 1 + number // 3} for number, row in enumerate(book(1))]
    rules, judge = CASES["profile"]

    def by_campaign(order, rows):
        return 0, judge(order[:3], rows)[1] + judge(order[3:], rows)[1], 0

    halves = itertools.product(itertools.permutations(rows[:3]), itertools.permutations(rows[3:]))
    orders = [first + second for first, second in halves]
    best = min(standing(order, rows, by_campaign) for order in orders)
    assert best < min(standing(order, rows, judge) for order in orders)
    assert solved(cli, tmp_path, rows, WIDTH + rules)[1] == best
