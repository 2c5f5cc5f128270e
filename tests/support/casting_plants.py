"""Small random plants in which every kind of resource is scarce."""

import random
from dataclasses import replace

from cglseq.casting import Instance, Step


def small_plant(seed, charges=4, makespan_weight=1, hurried=False):
    """A hurried plant casts fast and has no towers, so some of its casts must break."""
    rng = random.Random(seed)

    def step(machines, low, high, **flags):
        usable = rng.sample(machines, rng.randint(1, len(machines)))
        return Step({machine: rng.randint(low, high) for machine in usable}, **flags)

    towers = rng.choice([{}, {"DT1": "CC1", "DT2": "CC2"}, {"DT1": None}])
    towers, casting = ({}, (1, 4)) if hurried else (towers, (4, 12))
    cranes = rng.choice([{"K1": 3}, {"K1": 2, "K2": 4}])

    def route():
        blowing = step(["CV1", "CV2"], 3, 9, oxygen=True)
        steps = [blowing]
        if rng.random() < 0.5:
            steps.append(Step(dict.fromkeys(blowing.times, 2), stay=True))
        if rng.random() < 0.3:
            steps.append(Step(cranes))
        steps += [step(["LF1", "RH1", "LF2"], 2, 9) for _ in range(rng.randint(1, 2))]
        if towers:
            steps.append(Step(dict.fromkeys(towers, rng.randint(1, 3))))
        return [*steps, Step({"CC1": rng.randint(*casting), "CC2": rng.randint(*casting)})]

    casts = [[] for _ in range(rng.randint(2, 3))]
    for number in range(charges):
        rng.choice(casts).append({"name": f"H{number}", "grade": f"G{number}"})
    return Instance(
        machines=["CV1", "CV2"],
        lines={"north": ["LF1", "RH1"], "south": ["LF2"]},
        cranes=cranes,
        towers=towers,
        casters=["CC1", "CC2"],
        setup=rng.choice([0, 5]),
        stretch=rng.choice([0.1, 0.1, 0, 0.5]),
        makespan_weight=makespan_weight,
        waiting_weight=rng.choice([0.1, 0.1, 0.7, 3, 0]),
        grades={f"G{number}": route() for number in range(charges)},
        casts=[
            {"name": f"C{index}", "caster": f"CC{index % 2 + 1}", "charges": members}
            for index, members in enumerate(casts)
            if members
        ],
    )


RULES = ("swaps", "release", "due", "downtime", "waiting", "step waiting", "casters")


def with_rules(instance, seed, rules):
    """A small plant with some of the `RULES` added, each tight enough to matter often."""
    rng = random.Random(seed)

    def charge(old):
        new = {}
        if "release" in rules:
            new["release"] = rng.choice([0, rng.randint(1, 25)])
        if "due" in rules and rng.random() < 0.8:
            new.update(due=rng.randint(15, 50), late_cost=rng.choice([0.1, 1, 4]))
        if "waiting" in rules and rng.random() < 0.3:
            new["max_waiting"] = rng.randint(0, 12)
        return replace(old, **new)

    def cast(old):
        choices = [old.caster, [old.caster], instance.casters, instance.casters]
        caster = rng.choice(choices) if "casters" in rules else old.caster
        return replace(old, caster=caster, charges=[*map(charge, old.charges)])

    changes = {"casts": [*map(cast, instance.casts)], "allow_swaps": "swaps" not in rules}
    if "downtime" in rules:
        starts = {m: rng.sample(range(40), 2) for m in rng.sample(instance.all_machines, 4)}
        changes["downtime"] = {m: [(t, t + rng.randint(1, 9)) for t in starts[m]] for m in starts}
    if "waiting" in rules:
        changes["max_waiting"] = rng.randint(0, 6)
    if "step waiting" in rules:
        limits = [None, 0, 0, 2]
        changes["grades"] = {
            name: [*(replace(step, max_waiting=rng.choice(limits)) for step in steps), last]
            for name, (*steps, last) in instance.grades.items()
        }
    return instance.replace(**changes)


def crossing_plant(seed, charges=3):
    """Routes that run against each other, so that the best plans swap ladles if they may."""
    rng = random.Random(seed)
    machines = ["M1", "M2", "M3"]

    def route():
        way = rng.sample(machines, rng.randint(2, 3))
        return [*(Step({m: rng.randint(3, 5)}) for m in way), Step({"CC1": 2, "CC2": 2})]

    return Instance(
        machines=machines[:1],
        lines={"north": machines[1:2], "south": machines[2:]},
        cranes={"K": 1},
        casters=["CC1", "CC2"],
        setup=0,
        grades={f"H{n}": route() for n in range(charges)},
        casts=[
            {"name": f"C{n}", "caster": f"CC{n % 2 + 1}", "grade": f"H{n}", "charges": [f"H{n}"]}
            for n in range(charges)
        ],
    )


def breakdown(instance, plan, machine, now, length):
    """The instance with `machine` down for `length`, from when it is first free after `now`."""
    running = [op.end for op in plan.operations if op.machine == machine and op.start < now]
    start = max([now, *running])
    spans = [*instance.downtime.get(machine, ()), (start, start + length)]
    return instance.replace(downtime={**instance.downtime, machine: spans})


def without_towers(charges, seed=0):
    """Four furnaces, three optional refining stages and four casters, with nowhere to wait."""
    rng = random.Random(seed)
    stages = {"EAF": 4, "RF1": 2, "RF2": 2, "RF3": 2, "CC": 4}
    machines = {stage: [f"{stage}-{n}" for n in range(size)] for stage, size in stages.items()}

    def step(stage, low, high):
        return Step({machine: rng.randint(low, high) for machine in machines[stage]})

    def route():
        refining = [step(stage, 30, 40) for stage in ("RF1", "RF2", "RF3") if rng.random() < 0.5]
        return [step("EAF", 45, 55), *refining, step("CC", 35, 45)]

    names = [f"H{number}" for number in range(charges)]
    return Instance(
        machines=[m for stage in list(stages)[:-1] for m in machines[stage]],
        casters=machines["CC"],
        grades={name: route() for name in names},
        casts=[
            {
                "name": f"C{index}",
                "caster": machines["CC"][index % 4],
                "charges": [{"name": name, "grade": name} for name in names[first : first + 6]],
            }
            for index, first in enumerate(range(0, charges, 6))
        ],
    )
