"""A matrix in brackets: a JSON list, or what Python and NumPy print."""

import json
import math
import re
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._sequencing.model.limits import Matrix, check_size

_START = re.compile(r"\s*(\w+\s*=\s*)?((np\.|numpy\.)?(array|matrix)\()?\[\s*\[")
_RECORDS = re.compile(r'\s*\[\s*(\{|\[\s*")')
_ROW = re.compile(r"\s*\[([^\[\]]*)\]\s*,?")
_END = re.compile(r"\s*\](\s*,\s*(dtype|shape)=[\w.(), ]+)?\s*\)?\s*;?\s*")
_NO_VALUE = ("null", "None", "--")


def is_printed(text: str) -> bool:
    return bool(_START.match(text, 0, 1000) or _RECORDS.match(text, 0, 1000))


def parse_printed(text: str) -> Matrix | list[Any]:
    """The matrix, or a JSON list of transitions as it is."""
    if _RECORDS.match(text, 0, 1000):
        try:
            return list(json.loads(text))
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
    if "..." in text:
        raise InputError("NumPy left rows out of this print, with '...'; save it with numpy.save")
    rows: list[Matrix] = []
    position = text.index("[") + 1
    while match := _ROW.match(text, position):
        words = match[1].replace(",", " ").split()
        check_size(max(len(words), len(rows) + 1))
        rows.append(np.array([_cost(word, len(rows)) for word in words]))
        if len(words) != len(rows[0]):
            raise InputError(
                f"row {len(rows) - 1} has {len(words)} costs, but row 0 has {len(rows[0])}"
            )
        position = match.end()
    if not _END.fullmatch(text, position):
        line = text.count("\n", 0, position) + 1
        raise InputError(f"line {line}: expected a row in brackets, or the closing bracket")
    return np.array(rows)


def _cost(word: str, row: int) -> float:
    if word in _NO_VALUE:
        return math.inf
    try:
        return float(word.removeprefix("np.").replace("_", "?"))
    except ValueError:
        raise InputError(f"row {row}: {quoted(word)} is not a number") from None
