"""The timing repair against the LP of De Moerloose and Maenhout (2022, equations 22 to 35)."""

import json
import random
import subprocess
import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest

from cglseq import casting
from cglseq._core.control import Control
from cglseq.casting._solve import name_operations
from support.casting_plants import small_plant


def random_draft(instance, rng):
    """For each charge, `(machine, step, time, rank)`. Ranks give the order on each resource."""
    line_of = {m: line for line, members in instance.lines.items() for m in members}
    disorder = rng.choice([0, 0.5, 3])
    draft = []
    for cast in instance.casts:
        for charge in cast.charges:
            stops, rank = [], len(draft) * 1000 + rng.random() * disorder * 1000
            machine = None
            for step in instance.grades[charge.grade]:
                before = machine
                usable = [m for m in step.times if instance.towers.get(m) in (None, cast.caster)]
                machine = cast.caster if cast.caster in usable else rng.choice(usable)
                machine = before if step.stay else machine
                if len({line_of.get(before), line_of.get(machine), None}) == 3:
                    crane = rng.choice(list(instance.cranes))
                    stops.append((crane, None, instance.cranes[crane]))
                stops.append((machine, step, step.times[machine]))
            ranks = [rank := rank + 1 + rng.random() * disorder * 200 for _ in stops]
            draft.append(
                [(*stop, int(r) * 100 + len(draft)) for stop, r in zip(stops, ranks, strict=True)]
            )
    return draft


def paper_lp(instance, draft):
    """The costs, and the rows as `(lower, upper, {variable: coefficient})`."""
    line_of = {m: line for line, members in instance.lines.items() for m in members}
    costs, rows, queues = {"Cmax": instance.makespan_weight}, [], defaultdict(list)
    for j, stops in enumerate(draft):
        for n, (machine, step, time, rank) in enumerate(stops):
            s, c, w, following = f"S{j}.{n}", f"C{j}.{n}", f"W{j}.{n}", f"S{j}.{n + 1}"
            rows.append((0, None, {"Cmax": 1, c: -1}))
            if n == len(stops) - 1:
                rows.append((time, time * (1 + instance.stretch), {c: 1, s: -1}))
                continue
            costs[w] = instance.waiting_weight
            if machine in instance.towers:
                rows += [(time, time, {c: 1, s: -1}), (0, 0, {c: 1, w: 1, following: -1})]
            else:
                rows += [(time, time, {c: 1, s: -1, w: -1}), (0, 0, {c: 1, following: -1})]
            for resource in [line_of.get(machine, machine)] + ["O2"] * bool(step and step.oxygen):
                queues[resource].append((rank, s, c))
    for queue in queues.values():
        rows += [(0, None, {b[1]: 1, a[2]: -1}) for a, b in pairwise(sorted(queue))]
    castings, last_on = iter(f"{j}.{len(stops) - 1}" for j, stops in enumerate(draft)), {}
    for cast in instance.casts:
        members = [next(castings) for _ in cast.charges]
        rows += [(0, 0, {f"C{a}": 1, f"S{b}": -1}) for a, b in pairwise(members)]
        if cast.caster in last_on:
            rows.append((instance.setup, None, {f"S{members[0]}": 1, last_on[cast.caster]: -1}))
        last_on[cast.caster] = f"C{members[-1]}"
    return costs, rows


def optima_by_highs(programs):
    """In a process of its own: highspy and OR-Tools bring copies of HiGHS that clash."""
    script = Path(__file__).parents[1] / "support" / "casting_highs.py"
    done = subprocess.run(
        [sys.executable, script], input=json.dumps(programs), text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_repair_finds_the_optimum_of_the_lp_or_its_infeasibility():
    instances = [small_plant(seed, 2 + seed % 8, makespan_weight=seed % 5) for seed in range(300)]
    instances += [casting.generate(30, seed=seed) for seed in range(6)]
    cases = [(it, random_draft(it, random.Random(seed))) for seed, it in enumerate(instances)]
    optima = optima_by_highs([paper_lp(*case) for case in cases])
    for (instance, draft), optimum in zip(cases, optima, strict=True):
        number = instance.all_machines.index
        stops = [[(number(stop[0]), stop[3]) for stop in charge] for charge in draft]
        rows = instance._problem.repair(Control(60, None), stops)
        if optimum is None:
            assert not rows
            continue
        verdict = casting.check(instance, name_operations(instance, rows))
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(optimum, abs=1e-6)
    assert 60 < optima.count(None) < len(optima) - 60
