"""The `Clock` of an order book. Its unit is the minute."""

from typing import Any

import numpy as np

from cglseq._base.notices import quoted
from cglseq._files.dates import is_serial
from cglseq._sequencing.formats.day.book import Book
from cglseq._sequencing.formats.day.calendar import NO_START, Calendar
from cglseq._sequencing.formats.day.durations import minutes_of, unit_in
from cglseq._sequencing.formats.day.units import unit_of
from cglseq._sequencing.model.constraints import Clock
from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.tables.day_rules import ClockRule
from cglseq._sequencing.model.tables.rules import category_key


def clock_of(book: Book, rule: ClockRule, calendar: Calendar) -> Clock:
    durations, setup = minutes_of(book, rule), _setup(book, rule)
    times: dict[str, Any] = {}
    for key, column in rule.dates.items():
        if calendar.start is None:
            times[key] = _elapsed(book, rule, column)
        else:
            times[key] = calendar.minutes(column, until=key != "release")
        # A dummy's copies take their own dates with them.
        times[key] += (times[key][coil] for coil in book.originals[len(times[key]) :])
    dated = [coil for coil, due in enumerate(times.get("due", ())) if due is not None]
    last_release = max((0.0, *filter(None, times.get("release", ())))) if rule.wait else 0.0
    work = last_release + sum(durations) + len(durations) * float(np.max(setup))
    return Clock(
        durations,
        setup=setup if np.any(setup) else None,
        wait=rule.wait,
        late_cost=[cost / 60 for cost in book.filled(rule.late_cost, dated)],
        stops=calendar.stops(rule.stops, work),
        origin=calendar.start,
        **times,
    )


def _setup(book: Book, rule: ClockRule) -> float | Matrix:
    """Changes are made side by side, so the longest one counts."""
    if not rule.setup_by_change:
        return rule.setup
    minutes = np.zeros((book.table.size, book.table.size))
    for column, length in rule.setup_by_change.items():
        _, codes = np.unique(list(map(category_key, book.cells(column))), return_inverse=True)
        np.maximum(minutes, length, out=minutes, where=codes[:, None] != codes)
    return minutes


def _elapsed(book: Book, rule: ClockRule, column: str) -> list[float | None]:
    """Without a calendar, a column counts from the start, in the unit of the durations."""
    duration = rule.measures.get("duration")
    usual = unit_in(book, "duration", duration).word if duration else ""
    cells = book.cells(column)
    like_dates = all(isinstance(cell, int | float) and is_serial(cell) for cell in cells if cell)
    for coil, cell in enumerate(cells):
        if cell and (isinstance(cell, str) or like_dates):
            raise book.fault(coil, column, f"to read {quoted(cell)} as a date, {NO_START}")
    size = unit_of("duration", book.raw.with_unit(book.heading(column)), usual=usual).size
    return [None if cell is None else float(cell) * size for cell in cells]
