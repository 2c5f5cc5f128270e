"""Job shop quality: against best known makespans, CP-SAT and the published firefly results."""

import argparse
import csv
import itertools
import math
import os
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from cglseq import jobshop
from cglseq._base.replanning import merged
from common import data_folder

# Álvarez Gil (2022), chapter 2, Table 2: the best and the mean of 30 runs of each version.
PUBLISHED_FIREFLY = {
    "mk01": ((48, 50.4), (46, 47.7), (42, 43)),
    "mk03": ((231, 246.5), (237, 243.6), (204, 219.7)),
    "mfjs02": ((456, 474.43), (446, 460.96), (446, 453.33)),
    "mfjs03": ((507, 549.4), (497, 530.4), (466, 497)),
    "kacem2": ((21, 24.9), (13, 14), (11, 11.96)),
    "kacem3": ((18, 20.6), (7, 8.03), (7, 8)),
}
FIREFLY_VERSIONS = ("firefly", "firefly-init", "firefly-ls")
# Jobs, machines and operations of a job.
GENERATED_SIZES = ((10, 6, 5), (20, 10, 10), (50, 15, 10), (200, 30, 15))
# The same, for shops with every rule, and whether the shop is planned anew after a breakdown.
RUNNING_SIZES = ((10, 6, 5, False), (20, 8, 5, True), (20, 10, 10, False), (50, 15, 10, False))
# The peer gets a calendar's breaks for this many times a machine's mean workload.
BREAKS_HORIZON = 6
REPLAN_TIME_LIMIT = 0.15
# CP-SAT's manual asks for at least 8 workers. On fewer cores they may do worse than one a core, so
# both are run and the better counts.
ADVISED_WORKERS = 8


def read(name: str) -> jobshop.Instance:
    return jobshop.read(data_folder("jobshop") / f"{name}.fjs")


def best_known(prefixes: tuple[str, ...], only: Sequence[str]) -> dict[str, int]:
    rows = csv.DictReader((data_folder("jobshop") / "bounds.csv").read_text().splitlines())
    known = {row["instance"]: int(row["upper"]) for row in rows}
    return {n: known[n] for n in known if n.startswith(prefixes) and (not only or n in only)}


def checked(instance: jobshop.Instance, **options: Any) -> jobshop.Result:
    result = jobshop.solve(instance, **options)
    replan = {key: options[key] for key in ("previous", "now", "restart") if key in options}
    if violations := jobshop.check(instance, result, **replan).violations:
        raise SystemExit(f"invalid schedule: {violations[0]}")
    return result


def limits(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("time_limit", "threads", "seed")}


def peer_model(instance: jobshop.Instance, previous: jobshop.Result | None, now: int) -> Any:
    """The shop in PyJobShop. Times and weights must be whole, and no operation may pause."""
    import pyjobshop

    model = pyjobshop.Model()
    machines = [model.add_machine(breaks(instance, number)) for number in range(instance.machines)]
    started = (
        {entry[:2]: entry for entry in previous.operations if entry.start < now} if previous else {}
    )
    members: list[list[tuple[Any, str]]] = [[] for _ in machines]
    for number, operations in enumerate(instance.jobs):
        job = model.add_job(
            weight=int((instance.priorities or instance.late_cost or [1] * (number + 1))[number]),
            release_date=instance.release[number] if instance.release else 0,
            due_date=instance.due[number] if instance.due else None,
        )
        tasks: list[Any] = []
        for step, modes in enumerate(operations):
            kept = started.get((number, step))
            window = {"latest_start": kept.start} if kept else {}
            tasks.append(model.add_task(job, earliest_start=kept.start if kept else now, **window))
            for machine, duration in modes:
                if kept is None or kept.machine == machine:
                    model.add_mode(tasks[step], machines[machine], int(duration))
                    if instance.families:
                        members[machine].append((tasks[step], instance.families[number][step]))
            if step:
                model.add_end_before_start(tasks[step - 1], tasks[step])
    setups = {row[:3]: row[3] for row in instance.setups}
    for machine, own in enumerate(members):
        for (first, before), (second, after) in itertools.permutations(own, 2):
            if setup := setups.get((machine, before, after)):
                model.add_setup_time(machines[machine], first, second, setup)
    if instance.priorities:
        model.set_objective(weight_total_flow_time=1)
    elif instance.due:
        model.set_objective(weight_makespan=1, weight_total_tardiness=1)
    return model


def breaks(instance: jobshop.Instance, machine: int) -> list[tuple[int, int]]:
    """Downtime and the time between shifts, for as long as a sensible schedule can last."""
    closed = list(dict(instance.downtime).get(machine, ()))
    if calendar := dict(instance.calendars).get(machine):
        work = sum(max(time for _, time in modes) for job in instance.jobs for modes in job)
        horizon = BREAKS_HORIZON * work / instance.machines
        edges = [0, *itertools.chain.from_iterable(calendar.shifts), calendar.period]
        for base in range(0, int(horizon), int(calendar.period)):
            closed += [
                (base + a, base + b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b
            ]
    return [(int(start), int(end)) for start, end in merged(closed)]


def cp_sat(
    instance: jobshop.Instance,
    arguments: argparse.Namespace,
    previous: jobshop.Result | None = None,
    now: int = 0,
) -> tuple[float, str]:
    """PyJobShop's objective, and a table cell."""
    if arguments.no_peer:
        return math.inf, "not run"
    import pyjobshop

    model = peer_model(instance, previous, now)
    seconds = arguments.peer_time_limit or arguments.time_limit
    runs = []
    for workers in arguments.peer_workers or sorted({arguments.threads, ADVISED_WORKERS}):
        began = time.perf_counter()
        result = model.solve(time_limit=seconds, num_workers=workers, display=False)
        unproved = result.status != pyjobshop.SolveStatus.OPTIMAL
        runs.append((result.objective, unproved, time.perf_counter() - began))
    objective, unproved, seconds = min(runs)
    return objective, cell(objective, not unproved, seconds)


def cell(objective: float, proved: bool, seconds: float) -> str:
    return f"{objective:9.10g} {'proved' if proved else '':6} {seconds:6.3f} s"


def describe(result: jobshop.Result) -> str:
    bound = f"bound {result.lower_bound:<9.7g}"
    return f"{cell(result.objective, result.optimal, result.runtime)}, {bound}"


def brandimarte(arguments: argparse.Namespace) -> None:
    gaps: dict[str, list[float]] = {"cglseq": [], "CP-SAT": []}
    for name, known in best_known(("mk",), arguments.only).items():
        instance = read(name)
        result = checked(instance, **limits(arguments))
        peer, peer_cell = cp_sat(instance, arguments)
        gaps["cglseq"].append(result.makespan / known - 1)
        gaps["CP-SAT"].append(peer / known - 1)
        print(
            f"{name} known {known:4} | cglseq {describe(result)} | CP-SAT {peer_cell}", flush=True
        )
    for solver, own in list(gaps.items())[: 1 if arguments.no_peer else 2]:
        clipped = statistics.mean(max(gap, 0) for gap in own)
        print(f"{solver}: mean gap {statistics.mean(own):.2%}; {clipped:.2%} with none below zero")


def small(arguments: argparse.Namespace) -> None:
    cases = best_known(("kacem", "sfjs", "mfjs"), arguments.only)
    reached = proved = 0
    for name, known in cases.items():
        result = checked(read(name), **limits(arguments))
        reached += result.makespan <= known
        proved += result.optimal
        print(f"{name:7} known {known:4} | {describe(result)}", flush=True)
    print(f"reached {reached} of {len(cases)}, proved {proved}")


def completion(arguments: argparse.Namespace) -> None:
    for jobs, machines, operations in GENERATED_SIZES:
        name = f"{jobs}x{machines}"
        if arguments.only and name not in arguments.only:
            continue
        shop = jobshop.generate(jobs, machines, operations=operations)
        shop = jobshop.Instance(shop.jobs, priorities=[1 + job % 5 for job in range(jobs)])
        result = checked(shop, weights=(1, 0, 0), **limits(arguments))
        peer, peer_cell = cp_sat(shop, arguments)
        ratio = f"ratio {result.objective / peer:.3f}" if math.isfinite(peer) else "no schedule"
        print(f"{name:7} cglseq {describe(result)} | CP-SAT {peer_cell} | {ratio}", flush=True)


def broken_down(
    shop: jobshop.Instance, plan: jobshop.Result, machine: int
) -> tuple[jobshop.Instance, int]:
    """A quarter into the plan, a machine stops for a fifth of the plan's length."""
    now = int(plan.makespan / 4)
    stop = max([now, *(e.end for e in plan.operations if e.machine == machine and e.start < now)])
    downtime = dict(shop.downtime)
    downtime[machine] = (*downtime.get(machine, ()), (stop, stop + int(plan.makespan / 5)))
    return shop.replace(downtime=downtime), now


def running(arguments: argparse.Namespace) -> None:
    """Makespan plus weighted tardiness, with releases, setups, calendars and downtime."""
    for jobs, machines, operations, is_replan in RUNNING_SIZES:
        name = f"{jobs}x{machines}"
        if arguments.only and name not in arguments.only:
            continue
        shop = jobshop.generate(jobs, machines, operations=operations, rules=True)
        replan: dict[str, Any] = {}
        if is_replan:
            replan["previous"] = checked(shop, iterations=3, threads=1)
            shop, replan["now"] = broken_down(shop, replan["previous"], 0)
        result = checked(shop, **replan, **limits(arguments))
        peer, peer_cell = cp_sat(shop, arguments, **replan)
        ratio = f"ratio {result.objective / peer:.3f}" if math.isfinite(peer) else "no schedule"
        print(f"{name:7} cglseq {describe(result)} | CP-SAT {peer_cell} | {ratio}", flush=True)


def replan(arguments: argparse.Namespace) -> None:
    """500 operations with every rule, after a breakdown of each of five machines in turn."""
    shop = jobshop.generate(50, 15, operations=10, rules=True)
    plan = checked(shop, **limits(arguments))
    for price in (0, 10):
        rows = []
        for machine in range(5):
            broken, now = broken_down(shop, plan, machine)
            options: dict[str, Any] = {"previous": plan, "now": now, "change_cost": price}
            first = checked(broken, **options, time_limit=0)
            result = checked(
                broken, **options, **limits(arguments) | {"time_limit": REPLAN_TIME_LIMIT}
            )
            rows.append(
                (
                    first.runtime,
                    result.runtime,
                    result.objective / first.objective,
                    first.changes,
                    result.changes,
                )
            )
        at_once, seconds, ratios, shifted, changes = zip(*rows, strict=True)
        print(
            f"change_cost {price:2}: pushing later takes at most {max(at_once):.3f} s and makes "
            f"{statistics.mean(shifted):.0f} changes; the search takes at most "
            f"{max(seconds):.3f} s, makes {statistics.mean(changes):.0f}, "
            f"and has {statistics.mean(ratios):.2f} of its objective"
        )


def firefly_makespan(instance: jobshop.Instance, method: str, seed: int) -> float:
    return checked(instance, method=method, seed=seed, time_limit=None).makespan


def firefly(arguments: argparse.Namespace) -> None:
    version = FIREFLY_VERSIONS.index(arguments.method)
    for name in best_known(tuple(PUBLISHED_FIREFLY), arguments.only):
        run = partial(firefly_makespan, read(name), arguments.method)
        with ThreadPoolExecutor(arguments.threads) as pool:
            makespans = list(pool.map(run, range(arguments.seed, arguments.seed + arguments.runs)))
        best, mean = PUBLISHED_FIREFLY[name][version]
        ours = f"best {min(makespans):4} mean {statistics.mean(makespans):7.2f}"
        print(f"{name:7} {ours} | published best {best:4} mean {mean:7.2f}", flush=True)


def main() -> None:
    suites: dict[str, Callable[[argparse.Namespace], None]] = {
        suite.__name__: suite
        for suite in (brandimarte, small, completion, running, replan, firefly)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=suites)
    parser.add_argument("--only", nargs="+", default=(), metavar="INSTANCE")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int, default=min(2, os.cpu_count() or 1))
    parser.add_argument("--peer-workers", type=int, nargs="+", help="the best of these counts")
    parser.add_argument("--peer-time-limit", type=float, help="default: the time limit")
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=30, help="of the firefly suite")
    parser.add_argument("--method", choices=FIREFLY_VERSIONS, default=FIREFLY_VERSIONS[-1])
    arguments = parser.parse_args()
    suites[arguments.suite](arguments)


if __name__ == "__main__":
    main()
