"""Torpedo scheduling against the published optima and its own smaller runs.

python benches/torpedo.py optima|annealing|scaling|limits [--only TEXT]

`optima` and `annealing` read the public instances from $CGLSEQ_DATA/torpedo.
"""

import argparse
import csv
import dataclasses
import multiprocessing
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from cglseq import torpedo

Objective = tuple[int | None, int | None]


def published(only: str) -> Iterator[tuple[Path, Objective, float]]:
    if not os.environ.get("CGLSEQ_DATA"):
        sys.exit("set CGLSEQ_DATA to the folder that holds torpedo/")
    folder = Path(os.environ["CGLSEQ_DATA"]) / "torpedo"
    with (folder / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            if only in row["instance"]:
                cars, desulfurization = row["torpedoes"], row["desulfurization"]
                optimum = (int(cars), int(desulfurization)) if cars else (None, None)
                yield folder / f"{row['instance']}.ins", optimum, float(row["published_seconds"])


def checked(instance: torpedo.Instance, result: torpedo.Result) -> Objective:
    if result.feasible and (violations := torpedo.check(instance, result).violations):
        sys.exit(f"{instance}: {violations[0]}")
    return result.torpedoes, result.desulfurization


def optima(only: str) -> None:
    for path, optimum, seconds in published(only):
        started = time.perf_counter()
        instance = torpedo.read(path)
        result = torpedo.solve(instance)
        total = time.perf_counter() - started
        verdict = "matches" if checked(instance, result) == optimum else "DIFFERS"
        print(
            f"{path.stem:24} {optimum!s:13} {verdict}, {result.stop_reason}: solve "
            f"{result.runtime:.4f} s, with reading {total:.4f} s, published {seconds:.1f} s"
        )


def anneal(case: tuple[Path, Objective, float]) -> str:
    path, optimum, _ = case
    instance = torpedo.read(path)
    result = torpedo.solve(instance, method="annealing", time_limit=20, threads=1)
    cars, desulfurization = checked(instance, result)
    excess = f"{desulfurization / optimum[1] - 1:+.2%}" if desulfurization and optimum[1] else "-"
    return (
        f"{path.stem}: {cars} cars (optimum {optimum[0]}), desulfurization {desulfurization} "
        f"({excess}), {result.runtime:.1f} s"
    )


def annealing(only: str) -> None:
    with ProcessPoolExecutor(2) as pool:
        print(*pool.map(anneal, published(only or "instance0")), sep="\n")


def in_finer_unit(instance: torpedo.Instance) -> torpedo.Instance:
    """All times by 1000, and one off that grid, so that the solver cannot divide them back."""
    fields = dataclasses.asdict(instance)
    for key, value in fields.items():
        if key.endswith("events"):
            fields[key] = [(moment * 1000, sulfur) for moment, sulfur in value]
        elif "duration" in key or "travel" in key:
            fields[key] = value * 1000
    moment, sulfur = fields["converter_events"].pop()
    fields["converter_events"].append((moment + 1, sulfur))
    return torpedo.Instance(**fields)


def resident_megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1000


def measure(pickled: bytes) -> tuple[torpedo.Result, float]:
    """The result, and the memory that solving adds at its peak. Needs Linux."""
    instance = pickle.loads(pickled)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = resident_megabytes("VmRSS")
    result = torpedo.solve(instance, time_limit=60)
    return result, resident_megabytes("VmHWM") - before


def scaling(only: str) -> None:
    """Longer instances need more cars, and so more states; `repeated` holds the cars fixed."""
    block = torpedo.generate(1000)
    period = block.converter_events[-1].time + 100

    def repeated(times: int) -> torpedo.Instance:
        furnace, converter = (
            [torpedo.Event(t + period * k, sulfur) for k in range(times) for t, sulfur in events]
            for events in (block.furnace_events, block.converter_events)
        )
        return dataclasses.replace(block, furnace_events=furnace, converter_events=converter)

    fresh = multiprocessing.get_context("spawn")
    for size in (1000, 10_000, 100_000):
        cases = {f"seed {seed}": torpedo.generate(size, seed=seed) for seed in range(3)}
        cases |= {
            "seed 0, finer": in_finer_unit(cases["seed 0"]),
            "repeated": repeated(size // 1000),
        }
        for label, instance in cases.items():
            if only in f"{size} {label}":
                with ProcessPoolExecutor(1, fresh) as pool:
                    result, megabytes = pool.submit(measure, pickle.dumps(instance)).result()
                print(
                    f"{size:7} {label:14} {result.torpedoes} cars, {result.stop_reason}: "
                    f"{result.runtime:.3f} s, {1e6 * result.runtime / size:.1f} us an event, "
                    f"{megabytes:.1f} MB"
                )


def limits(only: str) -> None:
    """How late the largest instance returns after a time limit or a cancellation."""
    instance = torpedo.generate(200_000)
    for method in ("auto", "annealing"):
        if only not in method:
            continue
        for limit in (0.0, 0.05, 0.1, 0.2, 0.4, 1.0, 2.0):
            late = torpedo.solve(instance, method=method, time_limit=limit).runtime - limit
            cancel = threading.Event()
            threading.Timer(limit, cancel.set).start()
            delay = torpedo.solve(instance, method=method, cancel=cancel).runtime - limit
            print(f"{method:9} at {limit:.2f} s: limit {late:+.3f} s, cancel {delay:+.3f} s")


def main() -> None:
    parts = {part.__name__: part for part in (optima, annealing, scaling, limits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--only", default="", help="run the cases whose name contains this")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.only)


if __name__ == "__main__":
    main()
