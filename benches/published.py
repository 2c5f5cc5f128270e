"""The published methods and the surrogate check, on the 30 public campaigns (CGLSEQ_DATA).

table    success rates and gaps with the published boundary coils
check    the check against rustworkx, and an ant with it against one without, on cgl_114
threads  the gain from a second thread
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import cglseq
from cglseq import bench
from cglseq.feasibility import SurrogateCheck
from common import published_cases

METHODS = ["as", "acs", "as-ir", "as-ga", "as-ga-ir", "grasp"]
LEVELS: tuple[Literal["paper", "strong"], ...] = ("paper", "strong")


def public_instances() -> dict[str, cglseq.Instance]:
    return {
        case.name.removesuffix(" fixed"): cglseq.Instance(
            case.costs, start=case.start, end=case.end
        )
        for case in published_cases()
        if case.start is not None
    }


def shuffled_cgl_114() -> cglseq.Instance:
    order = np.random.default_rng(0).permutation(114)
    costs = public_instances()["cgl_114"].costs[np.ix_(order, order)]
    return cglseq.Instance(costs, start=order.argmin(), end=order.argmax())


def median_seconds(calls: dict[str, Callable[[], object]], rounds: int = 15) -> dict[str, float]:
    """The calls take turns, so that a slow spell of the machine hits all alike."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            began = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - began)
    return {name: float(np.median(values)) for name, values in seconds.items()}


def table(arguments: argparse.Namespace) -> None:
    records = bench.run(
        public_instances(),
        methods=arguments.methods,
        seeds=arguments.seeds,
        time_limit=arguments.time_limit,
        params={"level": arguments.level},
        output=arguments.output,
    )
    print(bench.summarize(records))
    for method in arguments.methods:
        counts = [record.iterations or 0 for record in records if record.method == method]
        print(f"{method}: a median of {np.median(counts):.0f} iterations a run")


def rustworkx_seconds(instance: cglseq.Instance, constructions: NDArray[np.int64]) -> float:
    """The mean time of `is_strongly_connected` alone: keeping the graph up to date is left out."""
    import rustworkx

    assert instance.end is not None
    expected = SurrogateCheck(instance).replay(constructions, look_ahead=False)
    allowed = np.isfinite(instance.costs)
    allowed[instance.end] = False
    whole = rustworkx.PyDiGraph.from_adjacency_matrix(allowed.astype(float))
    total = 0.0
    for coils, verdicts in zip(constructions.tolist(), expected, strict=True):
        graph, last = whole.copy(), instance.start
        for coil, verdict in zip(coils, verdicts, strict=True):
            assert last is not None
            graph.remove_node(last)
            closing_arc = graph.add_edge(instance.end, coil, 1.0)
            began = time.perf_counter()
            connected = rustworkx.is_strongly_connected(graph)
            total += time.perf_counter() - began
            graph.remove_edge_from_index(closing_arc)
            assert verdict == (connected and allowed[last, coil])
            last = coil
    return total / constructions.size


def check(_: argparse.Namespace) -> None:
    instance = shuffled_cgl_114()
    colony = partial(cglseq.solve, instance, method="as-ga", threads=1)
    ants = (colony(iterations=1, seed=seed, params={"ants": 1}) for seed in range(500))
    constructions = np.array([ant.sequence[1:] for ant in ants])
    replays: dict[str, Callable[[], object]] = {}
    for name, level in [("first level", LEVELS[0]), *zip(LEVELS, LEVELS, strict=True)]:
        replay = partial(SurrogateCheck(instance, level=level).replay, constructions)
        replays[name] = partial(replay, look_ahead=name in LEVELS)
        replays[f"{name}, from scratch"] = partial(
            replay, look_ahead=name in LEVELS, incremental=False
        )
    peer = rustworkx_seconds(instance, constructions)
    print(f"{len(constructions)} recorded constructions; a step, with its push and pop:")
    print(f"  {'rustworkx, from scratch':28}{peer * 1e9:8.0f} ns")
    for name, seconds in median_seconds(replays).items():
        step = seconds / constructions.size
        # rustworkx answers only the first level, and keeps nothing between steps.
        work = ", doing the same work" if name == "first level, from scratch" else ""
        print(f"  {name:28}{step * 1e9:8.0f} ns {peer / step:6.0f}× faster than rustworkx{work}")

    for title, count, iterations in [
        ("on fresh pheromone", 2000, 1),
        ("in 100 iterations", 40, 100),
    ]:
        variants: dict[str, dict[str, object]] = {"no check": {"check_share": 0}}
        variants |= {level: {"check_share": 1, "level": level} for level in LEVELS}
        run = partial(colony, iterations=iterations)
        times = median_seconds(
            {name: partial(run, params={"ants": count, **more}) for name, more in variants.items()}
        )
        print(f"an ant {title}:")
        for name, seconds in times.items():
            each = seconds / (count * iterations)
            print(f"  {name:28}{each * 1e6:8.1f} µs {seconds / times['no check']:6.2f}×")


def threads(arguments: argparse.Namespace) -> None:
    instance = shuffled_cgl_114()
    for method in arguments.methods:
        run = partial(cglseq.solve, instance, method=method)
        iterations = len(run(time_limit=0.05, threads=1).history) + 1
        calls = {str(n): partial(run, iterations=iterations, threads=n) for n in (1, 2)}
        times = median_seconds(dict(calls), rounds=5)
        print(f"{method:9} two threads are {times['1'] / times['2']:.2f}× as fast as one")


def main() -> None:
    parts = {part.__name__: part for part in (table, check, threads)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--level", choices=LEVELS, default="paper")
    parser.add_argument("--seeds", type=int, default=30, help="for table")
    parser.add_argument("--time-limit", type=float, default=0.25, help="for table")
    parser.add_argument("--output", help="for table: a CSV file of the runs, which is resumed")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
