"""Generated campaigns of 1,000 coils against LKH and PyVRP, and the limits at 5,000 coils.

Every run has a process of its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import cglseq
from common import lkh_tour, peak_megabytes


def own(path: Path, seconds: float) -> str:
    costs = np.load(path)
    began = time.perf_counter()
    feasible: list[float] = []

    def watch(progress: cglseq.Progress) -> None:
        if progress.best is not None and progress.violations == 0:
            feasible.append(progress.elapsed)

    result = cglseq.solve(costs, time_limit=seconds, progress=watch)
    elapsed = time.perf_counter() - began
    first = f"{feasible[0]:.2f} s" if feasible else "never"
    gap = "no bound" if result.gap is None else f"{result.gap:.2%} above its bound"
    return (
        f"cost {result.cost:.0f}, {len(result.violations)} violations, {elapsed:.2f} s, {gap}, "
        f"first feasible {first}, peak {peak_megabytes():.0f} MB"
    )


def tour_matrix(costs: np.ndarray) -> np.ndarray:
    """Whole costs with a free depot at index 0, and a penalty that LKH's integers can hold."""
    penalty = 50 * costs[np.isfinite(costs)].max()
    weights = np.pad(np.minimum(costs, penalty), (1, 0)).astype(np.int64)
    np.fill_diagonal(weights, 0)
    return weights


def lkh_order(costs: np.ndarray, seconds: float, tuning: str = "") -> list[int]:
    settings = f"{tuning}MAX_TRIALS = 1000000\nTIME_LIMIT = {seconds}\n"
    tour = lkh_tour(tour_matrix(costs), "ATSP", settings)
    depot = tour.index(0)
    return [node - 1 for node in tour[depot + 1 :] + tour[:depot]]


def pyvrp_order(costs: np.ndarray, seconds: float) -> list[int]:
    import pyvrp
    from pyvrp.search import NeighbourhoodParams
    from pyvrp.stop import MaxRuntime

    weights = tour_matrix(costs)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in weights],
        clients=[pyvrp.Client(location) for location in range(1, len(weights))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[weights],
        duration_matrices=[np.zeros_like(weights)],
    )
    # By default a neighbour is near in either direction, though one of them may be forbidden.
    params = pyvrp.SolveParams(neighbourhood=NeighbourhoodParams(symmetric_proximity=False))
    route = pyvrp.solve(data, MaxRuntime(seconds), params=params, display=False).best.routes()[0]
    return [visit.idx for visit in route if visit.is_client()]


# The settings of LKH's sample parameter file: its moves may then patch cycles together.
LKH_PATCHING = "MOVE_TYPE = 5\nPATCHING_C = 3\nPATCHING_A = 2\n"
PEERS: dict[str, Callable[[np.ndarray, float], list[int]]] = {
    "LKH": lkh_order,
    "LKH-patching": partial(lkh_order, tuning=LKH_PATCHING),
    "PyVRP": pyvrp_order,
}


def peer(path: Path, seconds: float, name: str) -> str:
    costs = np.load(path)
    began = time.perf_counter()
    order = PEERS[name](costs, seconds)
    elapsed = time.perf_counter() - began
    checked = cglseq.evaluate(costs, order)
    return f"cost {checked.cost:.0f}, {len(checked.violations)} violations, {elapsed:.2f} s"


def in_new_processes(jobs: dict[str, tuple[Callable[..., str], *tuple[Any, ...]]]) -> None:
    """Runs the jobs side by side, each on a core of its own."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(os.cpu_count(), mp_context=context, max_tasks_per_child=1) as pool:
        futures = {name: pool.submit(*job) for name, job in jobs.items()}
        for name, future in futures.items():
            print(f"  {name:14}{future.result()}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coils", type=int, default=1000)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--peer-seconds", type=float, default=40.0)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--twins", nargs="+", choices=["yes", "no"], default=["yes", "no"])
    parser.add_argument("--no-peers", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "costs.npy"
        for seed in arguments.seeds:
            for twins in (choice == "yes" for choice in arguments.twins):
                print(f"{arguments.coils} coils, seed {seed}, twins {twins}")
                np.save(path, cglseq.generate(arguments.coils, seed=seed, twins=twins).costs)
                in_new_processes({"cglseq": (own, path, arguments.seconds)})
                if not arguments.no_peers:
                    job = (peer, path, arguments.peer_seconds)
                    in_new_processes({name: (*job, name) for name in arguments.peers})


if __name__ == "__main__":
    main()
