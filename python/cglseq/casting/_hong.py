"""The files of Hong et al.: `X_pt.csv`, with `X_cast.json` and `X_mc_env.json` beside it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from cglseq._base.documents import parse_json
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, notice
from cglseq._base.values import list_of, name_of
from cglseq._files.named_table import read_table
from cglseq._files.text import read_text
from cglseq.casting._instance import Instance
from cglseq.casting._parts import MAX_CHARGES, Cast, Charge, Step
from cglseq.casting._values import MAX_MOMENT, decimal, duration, table_of

ENDINGS = ("_pt.csv", "_cast.json", "_mc_env.json", "_duedate.json")


def files_of_set(path: Path) -> list[Path]:
    """The four files of the set that `path` belongs to, or none if its name does not say."""
    for ending in ENDINGS:
        if path.name.lower().endswith(ending):
            stem = path.name[: -len(ending)]
            return [path if e == ending else path.with_name(stem + e) for e in ENDINGS]
    return []


def read_hong(
    files: list[Path], limit: int, *, due_dates: bool | None, choose_casters: bool
) -> Instance:
    """There are no transports. Unless the solver chooses, the casts go to the casters in turn."""
    times_file, casts_file, stages_file, dues_file = files
    rows = read_table(times_file, ("ch_id", "mc_id", "pt"), limit)
    stages = _read_groups(stages_file, "stage_seq", limit)
    casts = _read_groups(casts_file, "cast_seq", limit)
    stage_of = {machine: stage for stage, machines in stages.items() for machine in machines}
    listed = {charge for charges in casts.values() for charge in charges}

    times: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for record in rows:
        with errors_in(record.place):
            charge, machine = record.text("ch_id"), record.text("mc_id")
            if machine not in stage_of:
                raise InputError(f"unknown machine {machine!r}: it is not in {stages_file.name}")
            if charge not in listed:
                raise InputError(f"charge {charge!r} is in no cast of {casts_file.name}")
            options = times[charge][stage_of[machine]]
            if machine in options:
                raise InputError(f"charge {charge!r} has a second time on {machine!r}")
            options[machine] = duration("pt", record.number("pt"))

    dues = _read_dues(dues_file, listed, limit) if due_dates else {}
    if due_dates is None and dues_file.exists():
        notice(
            f"{dues_file}: the due dates are ignored; give due_dates=True (--due-dates) to price "
            "lateness, or due_dates=False (--no-due-dates) to do without this notice"
        )
    *upstream, casters = stages.values()

    def caster_of(index: int, charges: tuple[str, ...]) -> str | list[str]:
        if not choose_casters:
            return casters[index % len(casters)]
        last = [times[charge].get(stage_of[casters[0]], {}) for charge in charges]
        return [c for c in casters if all(c in options for options in last)] or list(casters)

    with errors_in(times_file):
        for charge in sorted(listed - times.keys()):
            raise InputError(f"charge {charge!r} of {casts_file.name} has no times")
        return Instance(
            machines=[machine for machines in upstream for machine in machines],
            casters=casters,
            grades={
                charge: [Step(route[stage]) for stage in stages if stage in route]
                for charge, route in times.items()
            },
            casts=[
                Cast(
                    name,
                    caster_of(index, charges),
                    [Charge(c, c, due=dues.get(c)) for c in charges],
                )
                for index, (name, charges) in enumerate(casts.items())
            ],
        )


def _read_dues(path: Path, charges: set[str], limit: int) -> Mapping[str, float]:
    content = parse_json(read_text(path, limit=limit), path)
    with errors_in(path):
        dues = table_of("the file", content, MAX_CHARGES, partial(decimal, high=MAX_MOMENT))
        for charge in sorted(dues.keys() - charges):
            raise InputError(f"charge {charge!r} is in no cast")
        return dues


def _read_groups(path: Path, order_key: str, limit: int) -> dict[str, tuple[str, ...]]:
    """The named lists of a file, in the order that the list `order_key` gives."""
    content = parse_json(read_text(path, limit=limit), path)
    with errors_in(path):
        groups = dict(table_of("the file", content, MAX_CHARGES + 1, _members))
        order = groups.pop(order_key, None)
        if order is None:
            raise InputError(f"the key {order_key!r} is missing")
        for name in (*order, *groups):
            if name not in groups:
                raise InputError(f"{order_key} lists {name!r}, which the file does not define")
            if order.count(name) != 1:
                raise InputError(f"{order_key} must list {name!r} exactly once")
        return {name: groups[name] for name in order}


def _members(key: str, value: object) -> tuple[str, ...]:
    names = tuple(name_of(f"{key}: an entry", name) for name in list_of(key, value, MAX_CHARGES))
    if not names:
        raise InputError(f"{key} is empty")
    return names
