"""`cglseq bench`: instances × methods × seeds."""

import argparse
import contextlib
import logging
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path

from tqdm import tqdm

from cglseq import bench
from cglseq._base.errors import InputError, Interrupted
from cglseq._base.executors import DaskClient, Threads
from cglseq._base.notices import errors_in
from cglseq._base.options import MAX_THREADS, thread_count, whole_number
from cglseq._cli.common import FEASIBLE, INTERNAL_ERROR, INTERRUPTED, add_outputs, check_output
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    parse_boundaries,
)
from cglseq._sequencing.model.instance import Instance, boundary_indices, with_boundaries
from cglseq._sequencing.solve.published.methods import PUBLISHED_METHODS

_CONNECT_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add = parser.add_argument
    add("more_files", nargs="*", metavar="FILE", help="further instances")
    add_boundary_options(parser)
    every = ",".join(PUBLISHED_METHODS)
    add("--methods", default=every, metavar="A,B", help="default: %(default)s")
    add("--seeds", type=int, default=30, metavar="N", help="runs of each method (default: 30)")
    add("--time-limit", type=float, default=1.0, metavar="S", help="seconds a run (default: 1)")
    add("--iterations", type=int, metavar="N", help="stop a run after this many iterations")
    add("--threads", type=int, default=1, metavar="N", help="threads a run (default: 1)")
    add("--config", metavar="TOML", help="file with the published methods' parameters")
    proof = "seconds for proving each optimum; 0 for no proofs (default: 10)"
    add("--proof-time-limit", type=float, default=10.0, metavar="S", help=proof)
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=int, metavar="N", help="runs at a time (default: as the cores allow)")
    where("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_outputs(parser, "a .csv file with one row a run; one that exists is resumed")
    add("--json", action="store_true", help="print the summary as JSON and nothing else")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    files = list(dict.fromkeys([arguments.file, *arguments.more_files]))
    for output in arguments.output:
        check_output(output, [".csv"], [*files, arguments.config, arguments.rules])
    stems = [Path(file).stem for file in files]
    names = stems if len(set(stems)) == len(stems) else files
    instances = {name: _load(file, arguments) for name, file in zip(names, files, strict=True)}
    status = FEASIBLE
    with _executor(arguments) as executor, tqdm(unit="run", disable=None, leave=False) as bar:

        def show(ended: int, total: int) -> None:
            if bar.total is None:
                bar.total, bar.initial, bar.n, bar.last_print_n = total, ended, ended, ended
            bar.update(ended - bar.n)

        try:
            records = bench.run(
                instances,
                methods=[method.strip() for method in arguments.methods.split(",")],
                seeds=arguments.seeds,
                time_limit=arguments.time_limit,
                iterations=arguments.iterations,
                threads=arguments.threads,
                params=arguments.config,
                proof_time_limit=arguments.proof_time_limit,
                output=arguments.output,
                executor=executor,
                progress=show,
            )
        except Interrupted as interruption:
            records, status = interruption.result, INTERRUPTED
    summary = bench.summarize(records)
    print(summary.to_json() if arguments.json else summary)
    if failed := [record for record in records if record.error]:
        first = f"{failed[0].instance}, {failed[0].method}, seed {failed[0].seed}"
        count = f"{len(failed)} of {len(records)} runs failed"
        print(f"cglseq: error: {count}; the first, {first}: {failed[0].error}", file=sys.stderr)
        return status or INTERNAL_ERROR
    return status


def _load(file: str, arguments: argparse.Namespace) -> Instance:
    instance = load_instance(argparse.Namespace(**vars(arguments) | {"file": file}))
    with errors_in(file):
        start, end = boundary_indices(instance, *parse_boundaries(instance, arguments))
    if instance.constraints:
        return with_boundaries(instance, start, end)
    return Instance(instance.costs, start=start, end=end)


def _executor(
    arguments: argparse.Namespace,
) -> contextlib.AbstractContextManager[Executor | DaskClient]:
    if arguments.scheduler is not None:
        return _connected(arguments.scheduler)
    if arguments.jobs is not None:
        return Threads(whole_number("--jobs", arguments.jobs, 1, MAX_THREADS))
    return Threads(max(thread_count(None) // thread_count(arguments.threads), 1))


@contextlib.contextmanager
def _connected(address: str) -> Iterator[DaskClient]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'cglseq[dask]'") from None
    if not address.strip():
        raise InputError("--scheduler: the address is empty")
    # Dask logs a traceback when it loses its scheduler; the failed runs already say so.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler at {address}: {error}") from None
    with client:
        yield client
