"""Every method as a guest in another program. The benchmarks measure how promptly it stops."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import cglseq
from cglseq._base.run import Run
from cglseq._sequencing.solve.solving import METHODS
from support.sequencing import assert_consistent, brute_force, hard_matrix, random_campaign

HARD = hard_matrix(400)
# Long enough that only the stop under test can be what ends the run.
LONG = {"time_limit": 120, "threads": 2}
every_method = pytest.mark.parametrize("method", METHODS)


@every_method
@pytest.mark.parametrize("time_limit", [0, 0.05])
def test_the_time_limit_leaves_a_whole_sequence(method, time_limit):
    result = cglseq.solve(HARD, start=5, end=2, method=method, time_limit=time_limit)
    assert_consistent(result, HARD, 5, 2)
    assert (result.stop_reason, result.optimal, result.method) == ("time_limit", False, method)


@every_method
def test_tiny_campaigns(method):
    rng = np.random.default_rng(1)
    for size in [1, 2, 3] * 10:
        costs, start, end = random_campaign(rng, size, "whole")
        result = cglseq.solve(costs, start=start, end=end, method=method, iterations=30)
        assert_consistent(result, costs, start, end)
        assert (len(result.violations), result.cost) >= brute_force(costs, start, end)


@every_method
def test_another_thread_runs_meanwhile_and_can_cancel(method):
    # The timer needs the GIL to set the event.
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    result = cglseq.solve(HARD, method=method, cancel=cancel, **LONG)
    assert result.stop_reason == "cancelled"
    assert_consistent(result, HARD)


@every_method
def test_ctrl_c_raises_with_the_best_so_far(method):
    instance = cglseq.Instance(HARD)
    cglseq.solve(instance, method=method, time_limit=0)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as interruption:
        cglseq.solve(instance, method=method, **LONG)
    assert interruption.value.result.stop_reason == "interrupted"
    assert_consistent(interruption.value.result, HARD)


@every_method
@pytest.mark.parametrize("costs", [HARD, HARD[:3, :3]], ids=["long", "instant"])
def test_an_exception_in_the_callback_reaches_the_caller(method, costs):
    def fail(progress):
        raise ZeroDivisionError(progress)

    iterations = 1 if len(costs) == 3 else None
    with pytest.raises(ZeroDivisionError) as error:
        cglseq.solve(costs, method=method, progress=fail, iterations=iterations, **LONG)
    assert error.value.args[0].elapsed < LONG["time_limit"]


@every_method
def test_progress_ends_on_the_result_and_nothing_is_printed_or_written(
    method, capfd, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    seen = []
    result = cglseq.solve(HARD, method=method, time_limit=0.1, progress=seen.append)
    assert (seen[-1].best, seen[-1].lower_bound) == (result.cost, result.lower_bound)
    assert capfd.readouterr() == ("", "") and not list(tmp_path.iterdir())


@every_method
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 1}])
@pytest.mark.parametrize("closed", [False, True])
def test_the_result_is_never_worse_than_initial(method, limit, closed):
    costs = HARD[:70, :70]
    best = cglseq.solve(costs, closed=closed)
    result = cglseq.solve(costs, method=method, initial=best.sequence, closed=closed, **limit)
    assert result.feasible and result.cost <= best.cost


def test_a_panic_becomes_an_exception(capfd):
    with pytest.raises(cglseq.InternalError, match="deliberate panic"):
        Run(time_limit=1).control.run_panicking_solver()
    assert capfd.readouterr() == ("", "")
    assert cglseq.solve(HARD[:9, :9]).optimal


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_child_processes_solve_after_the_parent_has(start_method):
    if start_method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this platform has no {start_method}")
    instance = cglseq.Instance(HARD[:40, :40])
    runs = [{"method": method, "iterations": 3, "threads": 2} for method in METHODS]
    for options in runs:
        cglseq.solve(instance, **options)
    with multiprocessing.get_context(start_method).Pool(1) as pool:
        for options in runs:
            job = pool.apply_async(cglseq.solve, [instance], options)
            assert_consistent(job.get(timeout=100), instance.costs)


def test_importing_and_solving_load_nothing_heavy_but_numpy():
    script = "import sys, cglseq; cglseq.solve([[0, 1], [1, 0]]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"pandas", "matplotlib", "openpyxl", "tqdm", "charset_normalizer", "dask", "scipy"}
    upstream = {"cglseq.torpedo", "cglseq.casting", "cglseq.jobshop"}
    assert "numpy" in loaded and not (heavy | upstream).intersection(loaded)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_the_command_writes_the_best_so_far_on_ctrl_c(tmp_path):
    import pty
    import termios

    np.save(tmp_path / "hard.npy", HARD)
    terminal, screen = pty.openpty()
    termios.tcsetwinsize(screen, (24, 80))
    command = ["solve", "hard.npy", "--time-limit", "120", "--json", "-o", "best.json"]
    with subprocess.Popen(
        [sys.executable, "-m", "cglseq", *command],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=screen,
    ) as process:
        os.close(screen)
        shown = b""
        while b"best" not in shown:  # The progress bar shows that the search is under way.
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate(timeout=100)[0])
    os.close(terminal)
    written = cglseq.Result.from_json((tmp_path / "best.json").read_text())
    assert process.returncode == 130 and tuple(printed["sequence"]) == written.sequence
    assert_consistent(written, HARD)
