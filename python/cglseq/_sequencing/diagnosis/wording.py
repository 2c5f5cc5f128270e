"""Findings as sentences in a planner's terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cglseq._sequencing.diagnosis.results import RepairKind
from cglseq._sequencing.model.instance import Instance, coil_label
from cglseq._sequencing.model.layout import Part
from cglseq._sequencing.model.tables.step_rule import StepRule

_MOST_NAMED = 12
_MOST_GROUPS = 6
_MOST_COMPARED = 240


def coils_text(instance: Instance, coils: Sequence[int], joiner: str = "and") -> str:
    labels = [coil_label(instance, coil) for coil in coils]
    if len(labels) > _MOST_NAMED:
        labels[_MOST_NAMED - 2 :] = [f"{len(labels) - _MOST_NAMED + 2:,} more"]
        joiner = "and" if joiner == "and" else "or any of"
    listed = f" {joiner} ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))
    # A bare index would read as a count.
    return listed if instance.names else f"{'coils' if len(coils) > 1 else 'coil'} {listed}"


def coil_steps(
    instance: Instance,
    released: Sequence[tuple[int, str]],
    postponed: Sequence[int],
    inserted: Sequence[int],
) -> list[tuple[RepairKind, str]]:
    """What a repair does to coils. Each `released` coil comes with "first" or "last"."""
    steps: list[tuple[RepairKind, str]] = []
    if released:
        freed = " and ".join(
            f"the {'start' if side == 'first' else 'end'} coil {coil_label(instance, coil)}"
            for coil, side in released
        )
        steps.append(("release", f"release {freed}"))
    if postponed:
        steps.append(("postpone", f"postpone {coils_text(instance, postponed)}"))
    if inserted:
        steps.append(("insert", f"insert {coils_text(instance, inserted)} from stock"))
    return steps


def repair_heading(steps: Sequence[tuple[RepairKind, str]]) -> tuple[RepairKind, str]:
    """The kind and the sentence of a repair with these steps."""
    text = ", and ".join(words for _, words in steps)
    is_pure = len({kind for kind, _ in steps}) == 1
    return steps[0][0] if is_pure else "mixed", text[:1].upper() + text[1:]


def shortage(instance: Instance, part: Part, side: str, coils: list[int], others: list[int]) -> str:
    """`side` is "successors" or "predecessors"."""
    after = side == "successors"
    verb, place, role = ("follow", "last", "end") if after else ("precede", "first", "start")
    own, opposite = (part.last, part.first) if after else (part.first, part.last)
    aside = ""
    if opposite is not None:
        steps = instance.costs[coils, opposite] if after else instance.costs[opposite, coils]
        if np.isfinite(steps).any():
            other_role = "start" if after else "end"
            aside = f"Apart from the {other_role} coil {coil_label(instance, opposite)}, "
    taken = f"only one of them can run {place}"
    if own is not None:
        taken = f"the {role} coil {coil_label(instance, own)} runs {place}"
    if others:
        claim = (
            f"these {len(coils)} coils ({coils_text(instance, coils).removeprefix('coils ')}) "
            "have only "
            f"{len(others)} possible {side if len(others) > 1 else side[:-1]} between them "
            f"({coils_text(instance, others).removeprefix('coils ')})"
        )
    else:
        claim = f"nothing may {verb} {coils_text(instance, coils, 'or')}"
    text = f"{aside}{claim}, and {taken}."
    barred = {*others, opposite}
    outside = [coil for coil in part.coils if coil not in barred]
    miss = near_miss(instance, *((coils, outside) if after else (outside, coils)))
    return text[0].upper() + text[1:] + miss


def split(
    instance: Instance,
    part: Part,
    groups: list[list[int]],
    others: list[int],
    cut_off: tuple[bool, bool],
) -> str:
    """`cut_off` says whether the groups are also apart from the start coil, and from the end."""
    named = [
        coils_text(instance, group, "and" if len(groups) > 1 else "or")
        for group in groups[:_MOST_GROUPS]
    ]
    listed = "; ".join(named) + (
        f"; and {len(groups) - len(named)} more" if groups[len(named) :] else ""
    )
    target = listed if len(groups) == 1 else "any of them"
    routes = ["from one of these groups to another"] if len(groups) > 1 else []
    if cut_off[0] and part.first is not None:
        routes.append(f"from the start coil {coil_label(instance, part.first)} to {target}")
        target = "there" if len(groups) == 1 else target
    if cut_off[1] and part.last is not None:
        routes.append(f"from {target} to the end coil {coil_label(instance, part.last)}")
    opening = f"{len(groups)} groups do not connect: {listed}. " if len(groups) > 1 else ""
    text = f"{opening}No run of allowed transitions leads {', or '.join(routes)}"
    if others:
        needed = len(groups) - 1 + sum(cut_off)
        text += (
            f", except through {coils_text(instance, others, 'or')}. That takes {needed} "
            f"crossings, and {'that coil gives' if len(others) == 1 else 'those coils give'} "
            f"only {len(others)}"
        )
    inside = groups[0]
    barred = {*inside, *others}
    rest = [coil for coil in part.coils if coil not in barred]
    if cut_off[0] and part.first is not None:
        return (
            f"{text}.{near_miss(instance, _reached(instance, part.first, rest, part.last), inside)}"
        )
    if cut_off[1] and part.last is not None:
        leading = _reached(instance, part.last, rest, part.first, backwards=True)
        return f"{text}.{near_miss(instance, inside, leading)}"
    return f"{text}.{near_miss(instance, inside, groups[1])}"


def _reached(
    instance: Instance, root: int, coils: list[int], barred: int | None, *, backwards: bool = False
) -> list[int]:
    """The coils that runs from `root` lead to; only needed where there are rules to name."""
    costs = instance.costs.T if backwards else instance.costs
    reached, unseen = [root], np.array([c for c in coils if c not in (root, barred)], dtype=int)
    for coil in reached if instance._table else ():
        allowed = np.isfinite(costs[coil, unseen])
        reached += unseen[allowed].tolist()
        unseen = unseen[~allowed]
    return reached


def near_miss(instance: Instance, sources: Sequence[int], targets: Sequence[int]) -> str:
    """A sentence on a forbidden transition that only just breaks the rules, if there are rules."""
    table = instance._table
    if table is None or not table.rules.transitions or not sources or not targets:
        return ""
    sources, targets = (
        list(coils[:: 1 + len(coils) // _MOST_COMPARED]) for coils in (sources, targets)
    )
    breach = np.zeros((len(sources), len(targets)))
    for rule in table.rules.transitions:
        values = table.values(rule)
        keys: list[Any] = [rule.key(values[coil]) for coil in (*sources, *targets)]
        code_of = {key: code for code, key in enumerate(dict.fromkeys(keys))}
        codes = [code_of[key] for key in keys]
        costs = rule.costs(list(code_of))[np.ix_(codes[: len(sources)], codes[len(sources) :])]
        size = np.ones_like(breach)
        if isinstance(rule, StepRule):
            steps = np.abs(np.subtract.outer(keys[: len(sources)], keys[len(sources) :]))
            size = steps / (steps.max() or 1.0)
        breach += np.where(costs == np.inf, 1 + size, 0)
    breach[np.equal.outer(sources, targets) | (breach == 0)] = np.inf
    row, column = divmod(int(breach.argmin()), len(targets))
    before, after = sources[row], targets[column]
    rules = instance.why_forbidden(before, after)
    if breach[row, column] == np.inf or rules is None:
        return ""
    return (
        f" Nearest miss: {coil_label(instance, before)} -> {coil_label(instance, after)} ({rules})."
    )
