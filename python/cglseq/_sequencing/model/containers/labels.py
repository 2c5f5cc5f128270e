"""Coils' names on the two axes of a matrix, or in the two columns of a list."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._files.cells import fault_of, trimmed
from cglseq._files.spelling import Spellings, folded, is_total
from cglseq._sequencing.model.limits import MAX_COILS

# Three zeros may be a group of thousands.
_FLOAT_ID = re.compile(r"(\d+)[.,]00?")
_FRACTION = re.compile(r"\d+[.,]\d*[1-9]\d*")
_STATISTIC = re.compile(
    r"(row |column )?(all|alle|average|avg\.?|mean|median|min(imum)?\.?|max(imum)?\.?|count"
    r"|mittel(wert)?|durchschnitt|anzahl|promedio|media|mínimo|máximo|todos|moyenne|tous|ø):?",
    re.IGNORECASE,
)


def whole_id(name: str) -> str:
    """`102` for `102.0`, which is what an id becomes in a column that has a gap."""
    return match[1] if (match := _FLOAT_ID.fullmatch(name)) else name


def label_key(name: str) -> str:
    """The same for the spellings that one label takes on its way through other programs."""
    text = whole_id(" ".join(folded(str(trimmed(name))).split()))
    return text.lstrip("0") or "0" if text.isdigit() else text


def positions(count: int) -> list[str]:
    """The labels of an axis that was given none. They are indices, not names."""
    return list(map(str, range(count)))


def is_summary(name: str) -> bool:
    return is_total(name) or bool(_STATISTIC.fullmatch(name))


def is_margin(name: str, *, is_last: bool, has_plain_diagonal: bool) -> bool:
    """Whether a label that is on both axes heads totals. A coil may be called Max."""
    if has_plain_diagonal:
        return is_last and (is_total(name) or name == "All")
    return is_summary(name)


class Matching(NamedTuple):
    column_of: dict[int, int]
    """For each row whose label is also a column's."""
    names: list[str]
    """The rows' labels, or the columns' where those have kept an id's own spelling."""
    doubt: str | None


def match_labels(rows: Sequence[str], columns: Sequence[str]) -> Matching:
    column_of: dict[int, int] = {}
    keys: tuple[Callable[[str], str], ...] = (str, str.casefold, label_key)
    for key in keys:
        taken = set(column_of.values())
        beside = {n: key(name) for n, name in enumerate(rows) if n not in column_of}
        above = {n: key(name) for n, name in enumerate(columns) if n not in taken}
        counts = Counter(beside.values()) + Counter(above.values())
        where = {name: n for n, name in above.items()}
        column_of |= {n: where[k] for n, k in beside.items() if k in where and counts[k] == 2}
    names = list(rows)
    for row, column in column_of.items():
        own, other = rows[row], columns[column]
        if other.isdigit() and (whole_id(own) != own or other.endswith(own)):
            names[row] = other
    taken = set(column_of.values())
    spare = {name: n for n, name in enumerate(columns) if n not in taken}
    spellings, doubt = Spellings(spare), None
    for row, name in enumerate(rows):
        if row not in column_of and len(near := spellings.near(name)) == 1 and near[0] in spare:
            column_of[row] = spare.pop(near[0])
            doubt = doubt or f"the row {quoted(name)} and the column {quoted(near[0])} are one coil"
    return Matching(column_of, names, doubt)


class ListedCoils:
    """The coils of a list of transitions, in the order in which they first appear."""

    def __init__(self) -> None:
        self._index_of: dict[str, int] = {}
        self._spellings: list[str] = []

    def __len__(self) -> int:
        return len(self._spellings)

    def index(self, name: str) -> int:
        if not name:
            raise InputError("a coil's name is missing")
        if fault := fault_of(name):
            raise InputError(fault)
        index = self._index_of.setdefault(key := whole_id(name), len(self))
        if index >= MAX_COILS:
            raise InputError(f"more coils than the limit of {MAX_COILS:,}")
        if index == len(self):
            self._spellings.append(name)
        elif name == key:
            self._spellings[index] = name
        return index

    def names(self) -> list[str]:
        """Ids that became floats are whole again, if the list shows that they were."""
        spelt = self._spellings
        were_whole = any(map(str.isdigit, spelt)) and not any(map(_FRACTION.fullmatch, spelt))
        return list(self._index_of) if were_whole else spelt

    def doubt(self) -> str | None:
        """About the first two names that may be one coil."""
        earlier, by_key = Spellings(), dict[str, str]()
        for name in self._spellings:
            first = by_key.setdefault(label_key(name), name)
            if near := [first] * (first != name) or earlier.near(name):
                return f"{quoted(name)} is nearly {quoted(near[0])}, but is read as another coil"
            earlier.add(name)
        return None


def index_order(names: Sequence[str]) -> list[int] | None:
    """Where each of the coils 0 to n - 1 is, if those are the names: they are then indices."""
    where = {name: index for index, name in enumerate(names)}
    wanted = positions(len(names))
    return [where[name] for name in wanted] if where.keys() == set(wanted) else None
