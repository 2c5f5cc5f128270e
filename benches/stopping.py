"""How promptly each method obeys its time limit and Ctrl-C, on a bare generated matrix."""

import argparse
import signal
import threading
import time

import numpy as np

import cglseq
from cglseq._sequencing.solve.solving import METHODS


def overrun(costs: np.ndarray, method: str, limit: float) -> float:
    began = time.perf_counter()
    cglseq.solve(costs, method=method, time_limit=limit)
    return time.perf_counter() - began - limit


def reaction(costs: np.ndarray, method: str, delay: float) -> float:
    timer = threading.Timer(delay, signal.raise_signal, [signal.SIGINT])
    began = time.perf_counter()
    timer.start()
    try:
        cglseq.solve(costs, method=method, time_limit=60)
    except KeyboardInterrupt:
        return time.perf_counter() - began - delay
    timer.cancel()
    return float("nan")  # Proved before the signal.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coils", type=int, nargs="+", default=[1000, 5000])
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--seconds", type=float, nargs="+", default=[0.1, 0.3, 1.0])
    arguments = parser.parse_args()
    for coils in arguments.coils:
        costs = cglseq.generate(coils, twins=False).costs
        print(f"{coils} coils: ms past the limit | ms after Ctrl-C, at {arguments.seconds} s")
        for method in arguments.methods:
            columns = (
                "".join(f"{1e3 * measure(costs, method, at):6.0f}" for at in arguments.seconds)
                for measure in (overrun, reaction)
            )
            print(f"  {method:10}{' |'.join(columns)}", flush=True)


if __name__ == "__main__":
    main()
