"""Plans the runs of a comparison, and carries out those that are not yet on file."""

import contextlib
import dataclasses
import hashlib
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cglseq._base.errors import InputError, Interrupted
from cglseq._base.executors import DaskClient, opened
from cglseq._base.jobs import completed
from cglseq._base.notices import errors_in
from cglseq._base.options import one_of, real_number, whole_number
from cglseq._base.run import CancelEvent, Progress, Run
from cglseq._files.files import FilePath, as_path
from cglseq._files.params import resolve_params
from cglseq._sequencing.model.constraints.renumbered import renumbered
from cglseq._sequencing.model.constraints.stored import to_fields
from cglseq._sequencing.model.evaluate import evaluate
from cglseq._sequencing.model.instance import (
    Instance,
    as_instance,
    optional_coils,
    refuse_constraints,
)
from cglseq._sequencing.solve.published.methods import PUBLISHED_METHODS
from cglseq._sequencing.solve.published.params import AntParams
from cglseq._sequencing.solve.solving import METHODS, solve
from cglseq.bench._records import RUN_ID_LENGTH, Record, append_record, read_records, write_records

_MAX_RUNS = 500_000


class _Job(NamedTuple):
    record: Record
    instance: Instance
    options: dict[str, Any]


def run(
    instances: Mapping[str, Instance | ArrayLike],
    *,
    methods: Iterable[str] = PUBLISHED_METHODS,
    seeds: int = 30,
    time_limit: float | None = 1.0,
    iterations: int | None = None,
    threads: int = 1,
    params: object = None,
    proof_time_limit: float = 10.0,
    output: FilePath | list[FilePath] | None = None,
    executor: Executor | DaskClient | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[Record]:
    """Runs each method on each instance with the seeds from 0, the coils shuffled by the seed.

    Args:
        instances: Instances by name. An `Instance` brings its own `start` and `end`.
        methods: Any methods of `solve`; by default, the published ones.
        seeds: Runs of each method on each instance.
        time_limit: Seconds for each run.
        iterations: The most iterations of each run.
        threads: The threads of each run.
        params: Parameters of the published methods, as for `solve`.
        proof_time_limit: Seconds for proving each instance's optimum; 0 for no proofs.
        output: A CSV file, or a list of them, that gets a row as each run ends. Runs already in it
            are not repeated, unless they failed.
        executor: As for `solve_many`.
        progress: Called with the number of runs ended and of all runs.

    Returns:
        One record a run, by instance, method and seed. A run that failed has an `error`.

    Raises:
        InputError: An instance or an option is not valid, or `output` is no file of runs.
        Interrupted: On Ctrl-C. Its `result` is the records so far.

    Examples:
        >>> instances = {"day": cglseq.generate(12)}
        >>> records = cglseq.bench.run(instances, methods=["as", "acs"], seeds=2, iterations=3)
        >>> [(record.method, record.seed) for record in records]
        [('as', 0), ('as', 1), ('acs', 0), ('acs', 1)]
    """
    limits = Run(time_limit=time_limit, iterations=iterations, threads=threads)
    if limits.time_limit == math.inf and iterations is None:
        raise InputError("give time_limit or iterations, or the runs would never stop")
    options = {
        "time_limit": limits.time_limit,
        "iterations": limits.iterations,
        "threads": limits.threads,
    }
    plan = _plan(instances, methods, seeds, options, resolve_params(AntParams, params))
    proof_time_limit = real_number("proof_time_limit", proof_time_limit)
    report = progress or (lambda ended, total: None)

    paths = output if isinstance(output, list) else [] if output is None else [output]
    outputs = list({os.path.realpath(as_path(path)): path for path in paths}.values())
    ended: dict[str, Record] = {}
    try:
        with opened(executor) as pool:
            ended |= _resumed(outputs, plan)
            report(len(ended), len(plan))
            jobs = {run_id: job for run_id, job in plan.items() if run_id not in ended}
            optima = {r.instance: r.optimum for r in ended.values() if r.optimum is not None}
            optima |= _prove(pool, jobs.values(), optima, proof_time_limit)
            sized = [(run_id, job, job.instance.costs.nbytes) for run_id, job in jobs.items()]
            with contextlib.closing(completed(pool, _run_job, sized)) as ends:
                for run_id, outcome in ends:
                    if isinstance(outcome, KeyboardInterrupt) or outcome is None:
                        continue
                    if isinstance(outcome, BaseException):
                        outcome = _failure(plan[run_id].record, outcome)
                    record = dataclasses.replace(outcome, optimum=optima.get(outcome.instance))
                    for path in outputs:
                        append_record(path, record)
                    ended[run_id] = record
                    report(len(ended), len(plan))
    except KeyboardInterrupt:
        raise Interrupted([ended[run_id] for run_id in plan if run_id in ended]) from None
    if len(ended) < len(plan):  # Ctrl-C reached a worker process alone.
        raise Interrupted([ended[run_id] for run_id in plan if run_id in ended])
    return [ended[run_id] for run_id in plan]


def _resumed(outputs: list[FilePath], plan: Mapping[str, _Job]) -> dict[str, Record]:
    """The planned runs that one of the files holds. Each file gets those that it lacks."""
    kept = [
        [record for record in read_records(path) if not (record.error and record.run_id in plan)]
        for path in outputs
    ]
    found = {record.run_id: record for rows in kept for record in rows if record.run_id in plan}
    for path, rows in zip(outputs, kept, strict=True):
        own = {record.run_id for record in rows}
        write_records(path, [*rows, *(found[run_id] for run_id in found if run_id not in own)])
    # CSV may have respelt an instance's name.
    return {
        run_id: dataclasses.replace(record, instance=plan[run_id].record.instance)
        for run_id, record in found.items()
    }


def _plan(
    instances: Mapping[str, Instance | ArrayLike],
    methods: Iterable[str],
    seeds: int,
    limits: dict[str, Any],
    params: AntParams,
) -> dict[str, _Job]:
    if not isinstance(instances, Mapping) or not instances:
        raise InputError("instances must be a dict of at least one instance by name")
    listed = (
        methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    )
    chosen = list(dict.fromkeys(one_of("method", method, METHODS) for method in listed))
    total = len(instances) * len(chosen) * whole_number("seeds", seeds, 1)
    if not 0 < total <= _MAX_RUNS:
        raise InputError(f"a comparison has from 1 to {_MAX_RUNS:,} runs, not {total:,}")
    defaults = dataclasses.asdict(AntParams())
    changed = {k: value for k, value in dataclasses.asdict(params).items() if value != defaults[k]}
    plan = {}
    for name, source in instances.items():
        with errors_in(name):
            instance = as_instance(source)
        matrix = hashlib.sha256(instance.costs.data).hexdigest()
        if instance.constraints:
            matrix += json.dumps([instance.stock, *map(to_fields, instance.constraints)])
            matrix = hashlib.sha256(matrix.encode()).hexdigest()
        for method in chosen:
            published = method in PUBLISHED_METHODS
            if published:
                refuse_constraints(
                    instance, f"{name}: the method {method!r}", "auto, exact and local can"
                )
            options = limits | {"params": params if published else None}
            shown = limits | (changed if published else {})
            settings = " ".join(f"{k}={value}" for k, value in shown.items() if value is not None)
            for seed in range(seeds):
                identity = [str(name), matrix, instance.start, instance.end, method, seed, settings]
                # The letter keeps a spreadsheet from taking the text for a number.
                run_id = f"r{hashlib.sha256(ascii(identity).encode()).hexdigest()}"[:RUN_ID_LENGTH]
                record = Record(
                    instance=str(name),
                    coils=len(instance),
                    method=method,
                    seed=seed,
                    settings=settings,
                    run_id=run_id,
                )
                plan[run_id] = _Job(record, instance, options)
    return plan


def _prove(
    pool: Executor, jobs: Iterable[_Job], known: Iterable[str], time_limit: float
) -> dict[str, float]:
    """The optima that the jobs need and that can be proved in time."""
    needed = {job.record.instance: (job.instance, time_limit) for job in jobs if time_limit}
    proofs = [
        (name, proof, proof[0].costs.nbytes) for name, proof in needed.items() if name not in known
    ]
    outcomes = completed(pool, _optimum, proofs)
    return {name: outcome for name, outcome in outcomes if isinstance(outcome, float)}


def _optimum(proof: tuple[Instance, float], stop: CancelEvent | None) -> float | None:
    result = solve(proof[0], time_limit=proof[1], threads=1, cancel=stop)
    return result.objective if result.optimal and result.feasible else None


def _run_job(job: _Job, stop: CancelEvent | None) -> Record | None:
    """None if the run was cut short, and so says nothing about its method."""
    record, instance, options = job
    order = np.random.default_rng(record.seed).permutation(len(instance)).tolist()
    if instance.constraints:
        idle = set(instance.stock).difference(
            optional_coils(instance), (instance.start, instance.end)
        )
        order = [coil for coil in order if coil not in idle]
    start, end = (
        None if coil is None else order.index(coil) for coil in (instance.start, instance.end)
    )
    constraints = [renumbered(constraint, order) for constraint in instance.constraints]
    costs = instance.costs[np.ix_(order, order)]
    shuffled = Instance(costs, start=start, end=end, constraints=constraints)
    states: list[Progress] = []
    result = solve(
        shuffled,
        method=record.method,
        seed=record.seed,
        cancel=stop,
        progress=states.append,
        **options,
    )
    if result.stop_reason == "cancelled":
        return None
    evaluation = evaluate(instance, [order[coil] for coil in result.sequence])
    return dataclasses.replace(
        record,
        violations=len(evaluation.violations) + len(evaluation.breaches),
        cost=evaluation.objective,
        iterations=states[-1].iteration,
        runtime=round(result.runtime, 6),
        stop_reason=result.stop_reason,
    )


def _failure(record: Record, error: BaseException) -> Record:
    message = " ".join(f"{type(error).__name__}: {error}".split())
    return dataclasses.replace(record, error=message[:500])
