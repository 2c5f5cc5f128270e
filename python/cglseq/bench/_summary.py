"""Tables of success rates, costs and gaps, of the kind that the papers print."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import fmean

from cglseq._base.documents import Format
from cglseq.bench._records import Record


@dataclass(frozen=True, slots=True, kw_only=True)
class InstanceFigures:
    """One method on one instance. Costs and gaps are those of its feasible runs.

    Examples:
        >>> records = cglseq.bench.run({"day": cglseq.generate(12)}, methods=["exact"], seeds=2)
        >>> (figures,) = cglseq.bench.summarize(records).instances
        >>> figures.instance, figures.runs, figures.best_cost == figures.optimum
        ('day', 2, True)
    """

    instance: str
    method: str
    runs: int
    """Runs that ended with a sequence."""
    feasible_runs: int
    failed_runs: int
    optimum: float | None
    best_cost: float | None
    mean_cost: float | None
    best_gap: float | None
    mean_gap: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class MethodFigures:
    """One method on all instances. Gaps are means over the instances that have one.

    Examples:
        >>> records = cglseq.bench.run({"day": cglseq.generate(12)}, methods=["exact"], seeds=2)
        >>> (figures,) = cglseq.bench.summarize(records).methods
        >>> figures.method, figures.optimal_instances, figures.mean_gap
        ('exact', 1, 0.0)
    """

    method: str
    runs: int
    feasible_runs: int
    failed_runs: int
    instances: int
    feasible_instances: int
    """Instances with at least one feasible run."""
    optimal_instances: int
    """Instances on which the best run reached the proved optimum."""
    best_gap: float | None
    mean_gap: float | None


@dataclass(frozen=True, slots=True)
class Summary:
    """The figures of a comparison. `str` gives them as two tables.

    Examples:
        >>> records = cglseq.bench.run({"day": cglseq.generate(12)}, methods=["exact"], seeds=2)
        >>> summary = cglseq.bench.summarize(records)
        >>> len(summary.instances), len(summary.methods)
        (1, 1)
    """

    instances: tuple[InstanceFigures, ...]
    methods: tuple[MethodFigures, ...]

    def to_json(self) -> str:
        """The JSON text that `cglseq bench --json` prints."""
        return Format("bench").dump(asdict(self))

    def __str__(self) -> str:
        by_instance = [
            ["instance", "method", "feasible", "optimum", "best", "mean", "best gap", "mean gap"]
        ]
        for one in self.instances:
            name = one.instance if one.instance.isprintable() else ascii(one.instance)
            costs = map(_cost, (one.optimum, one.best_cost, one.mean_cost))
            gaps = map(_percent, (one.best_gap, one.mean_gap))
            by_instance.append([name, one.method, f"{one.feasible_runs}/{one.runs}", *costs, *gaps])
        by_method = [
            ["method", "runs", "failed", "success", "solved", "optimal", "best gap", "mean gap"]
        ]
        by_method += (
            [
                total.method,
                str(total.runs),
                str(total.failed_runs),
                _percent(total.feasible_runs / total.runs if total.runs else None),
                f"{total.feasible_instances}/{total.instances}",
                f"{total.optimal_instances}/{total.instances}",
                *map(_percent, (total.best_gap, total.mean_gap)),
            ]
            for total in self.methods
        )
        return f"{_table(by_instance, 2)}\n\n{_table(by_method, 1)}"


def summarize(records: Iterable[Record]) -> Summary:
    """The figures of each method, on each instance and over all.

    Args:
        records: The runs, as `run` gives them.

    Returns:
        The figures. `str` gives them as two tables.

    Examples:
        >>> records = cglseq.bench.run({"day": cglseq.generate(12)}, methods=["exact"], seeds=2)
        >>> cglseq.bench.summarize(records).methods[0].feasible_runs
        2
    """
    groups: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        groups[record.instance, record.method].append(record)
    instances = tuple(map(_instance_figures, groups.values()))
    methods = dict.fromkeys(method for _, method in groups)
    totals = (_method_figures([one for one in instances if one.method == m]) for m in methods)
    return Summary(instances, tuple(totals))


def _instance_figures(records: Sequence[Record]) -> InstanceFigures:
    costs = [record.cost for record in records if record.feasible and record.cost is not None]
    gaps = [gap for record in records if (gap := record.gap) is not None]
    failed = sum(bool(record.error) for record in records)
    return InstanceFigures(
        instance=records[0].instance,
        method=records[0].method,
        runs=len(records) - failed,
        feasible_runs=len(costs),
        failed_runs=failed,
        optimum=next((record.optimum for record in records if record.optimum is not None), None),
        best_cost=min(costs, default=None),
        mean_cost=_mean(costs),
        best_gap=min(gaps, default=None),
        mean_gap=_mean(gaps),
    )


def _method_figures(figures: Sequence[InstanceFigures]) -> MethodFigures:
    return MethodFigures(
        method=figures[0].method,
        runs=sum(one.runs for one in figures),
        feasible_runs=sum(one.feasible_runs for one in figures),
        failed_runs=sum(one.failed_runs for one in figures),
        instances=len(figures),
        feasible_instances=sum(one.feasible_runs > 0 for one in figures),
        optimal_instances=sum(one.best_gap is not None and one.best_gap < 1e-9 for one in figures),
        best_gap=_mean(one.best_gap for one in figures),
        mean_gap=_mean(one.mean_gap for one in figures),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _cost(value: float | None) -> str:
    return "-" if value is None else f"{value:.7g}"


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.2%}"


def _table(rows: Sequence[Sequence[str]], text_columns: int) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(widths[index]) if index < text_columns else cell.rjust(widths[index])
            for index, cell in enumerate(row)
        )
        for row in rows
    )
