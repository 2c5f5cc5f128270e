"""Every solver inside a process that exits under it, or that gives it no threads."""

import os
import subprocess
import sys

import pytest

SOLVERS = """
import functools, cglseq
from cglseq import casting, jobshop, torpedo
from cglseq.constraints import RunLimit

coils = cglseq.generate(60, twins=False)
week = cglseq.generate(40, twins=False, campaigns=3)
limited = cglseq.Instance(coils.costs, constraints=[RunLimit(range(0, 60, 2), most=2)])
solvers = [
    functools.partial(cglseq.solve, limited),
    functools.partial(cglseq.solve, coils, method="local"),
    functools.partial(cglseq.solve, coils, method="as"),
    functools.partial(cglseq.solve, cglseq.generate(300, twins=False)),
    functools.partial(cglseq.chain, week),
    functools.partial(torpedo.solve, torpedo.generate(300), method="annealing"),
    functools.partial(casting.solve, casting.generate(60)),
    functools.partial(jobshop.solve, jobshop.generate(jobs=20, machines=8)),
]
"""

DAEMONS = """
import os, threading, time
threading.excepthook = lambda failure: os._exit(1)
inside = threading.Semaphore(0)

def progress(_):
    inside.release()
    while True:
        time.sleep(0.001)

def batch(progress, **options):
    cglseq.solve_many([coils] * 3, method="as", progress=progress, **options)

for solver in [*solvers, batch]:
    options = {"progress": progress, "threads": 1, "time_limit": 1000}
    threading.Thread(target=solver, kwargs=options, daemon=True).start()
    inside.acquire()
"""

NO_THREADS = """
for solver in solvers:
    result = solver(threads=3, time_limit=0.15)
    print(type(result).__name__)
"""


def run(script, **environment):
    command = [sys.executable, "-c", SOLVERS + script]
    ended = subprocess.run(
        command, capture_output=True, text=True, timeout=200, env=os.environ | environment
    )
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout


def test_the_interpreter_exits_while_daemon_threads_are_in_callbacks():
    run(DAEMONS)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems may grant any stack")
def test_solvers_go_on_when_every_thread_is_refused():
    # No address space has room for a stack of this size.
    results = run(NO_THREADS, RUST_MIN_STACK=str(2**60)).split()
    assert results == ["Result"] * 4 + ["ChainResult"] + ["Result"] * 3
