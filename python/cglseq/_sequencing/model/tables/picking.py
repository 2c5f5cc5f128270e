"""The coils that a `where` picks."""

from collections.abc import Mapping, Sequence
from datetime import date

from cglseq._files.numbers import parse_number
from cglseq._files.spelling import Spellings
from cglseq._sequencing.model.tables.day_rules import Condition, Wanted, Where
from cglseq._sequencing.model.tables.rules import Rules, category_key

YES = {"yes", "y", "true", "t", "1", "x", "ja", "j", "wahr", "si", "sí", "oui", "vrai", "✓"}
NO = {"no", "n", "false", "f", "0", "", "-", "nein", "falsch", "non", "faux"}
_DAY_LENGTH = len(date.min.isoformat())


def picked(
    columns: Mapping[str, Sequence[object]],
    heading_of: Mapping[str, str],
    rules: Rules,
    where: Where,
) -> list[int]:
    """A slip of the pen does not hide a coil from a rule, unless the valid values are listed."""
    coils = list(range(len(next(iter(columns.values())))))
    for condition in where:
        values = columns[heading_of[condition.column]]
        distinct = list(dict.fromkeys(values))
        meant = near_misses(condition, distinct, rules)
        verdicts = {value: _holds(condition, meant.get(value, value)) for value in distinct}
        coils = [coil for coil in coils if verdicts[values[coil]]]
    return coils


def near_misses(condition: Condition, values: Sequence[object], rules: Rules) -> dict[object, str]:
    """The cells that are nearly one of the condition's values, with that value."""
    named = [
        one for one in (*condition.values, *condition.excluded) if isinstance(one, str) and one
    ]
    if not named or rules.valid_values(condition.column) is not None:
        return {}
    spellings, keys = Spellings(named), set(map(category_key, named))
    others = (one for one in values if isinstance(one, str) and category_key(one) not in keys)
    return {value: near[0] for value in others if (near := spellings.near(value))}


def number_in_cell(value: object) -> float | None:
    if isinstance(value, str):
        number = parse_number(value)
        return number.value if number else None
    return float(value) if isinstance(value, int | float) else None


def is_wanted(value: object, wanted: Wanted) -> bool:
    key = "" if value is None else category_key(value)
    if isinstance(wanted, bool):
        return key in (YES if wanted else NO)
    if key == category_key(wanted):
        return True
    # 0.80 is 0.8, but two texts are two codes.
    number = None if type(value) is type(wanted) is str else number_in_cell(value)
    return number is not None and number == number_in_cell(wanted)


def _holds(condition: Condition, value: object) -> bool:
    if condition.values and not any(is_wanted(value, wanted) for wanted in condition.values):
        return False
    if any(is_wanted(value, wanted) for wanted in condition.excluded):
        return False
    return all(
        bound is None or (value is not None and sign * _compared(value, bound) >= 0)
        for bound, sign in ((condition.least, 1), (condition.most, -1))
    )


def _compared(value: object, bound: float | str) -> float:
    """Above 0 if the value is past the bound, and NaN if it is of another kind."""
    if not isinstance(bound, str):
        number = number_in_cell(value)
        return float("nan") if number is None else number - bound
    # Both are ISO text. Where either is a date alone, only the days count.
    text = str(value)
    length = max(min(len(text), len(bound)), _DAY_LENGTH)
    return (text[:length] > bound[:length]) - (text[:length] < bound[:length])
