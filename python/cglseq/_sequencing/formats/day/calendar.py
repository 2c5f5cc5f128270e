"""The clock's start, the order book's dates and the line's stops, in minutes from that start."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta, tzinfo

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, notice, quoted
from cglseq._files.cells import Cell
from cglseq._files.date_reader import DateReader
from cglseq._files.dates import DAY, YEAR_FIRST, Written, iso_text, written_date
from cglseq._files.zones import find_zone, in_written_zone, is_repeated, minutes_between
from cglseq._sequencing.model.constraints.checked import MAX_STOPS
from cglseq._sequencing.model.tables.day_file import moment_text
from cglseq._sequencing.model.tables.day_rules import DayRules, Stop
from cglseq._sequencing.model.tables.sources import RawTable

At = datetime | date | time | str
NO_START = "give the clock a start, as start = 2026-03-02T06:00:00 or with --at (at= in Python)"
_FAR_MINUTES = 366 * 24 * 60
_Column = list[Written | None]


class Calendar:
    """Reads all the dates of a table and its rules together, so that one settles another."""

    def __init__(
        self, raw: RawTable, day: DayRules, heading_of: Mapping[str, str], at: At | None
    ) -> None:
        clock = day.clock
        self._raw, self._heading_of = raw, heading_of
        own, order = (clock.start, clock.date_order) if clock else (None, None)
        given = None if at is None else _at_text(at)
        with errors_in("[clock], zone"):
            zone = find_zone(clock.zone) if clock and clock.zone is not None else None
        zone = zone or _zone_of(own or given)
        self._reader = DateReader(order, zone, "under [clock] in the rules")
        timed = list(clock.dates.values()) if clock else []
        untimed = day.date_columns[len(timed) :]
        dated = [*(timed if own or given else ()), *untimed]
        self._columns = {heading_of[name]: self._written(heading_of[name]) for name in dated}
        stops = [text for stop in (clock.stops if clock else ()) for text in stop[:2]]
        in_rules = (written_date(text) for text in (own, given, *stops) if text and text != "now")
        for written in filter(None, itertools.chain(in_rules, *self._columns.values())):
            self._reader.observe(written)
        self.start = self._start(own, given)
        self._reader.today = self.start and self.start.date()
        for heading in self._columns:
            self._settle_midnights(heading, heading in map(heading_of.get, _ends(day)))

    def _start(self, own: str | None, given: str | None) -> datetime | None:
        with errors_in("[clock], start"):
            start = self._moment(own, "[clock], start") if own else None
        if given is None:
            return start
        if given == "now":
            return datetime.now(self._reader.zone).replace(second=0, microsecond=0)
        with errors_in("--at (at= in Python)"):
            written = written_date(given)
            if start is None or written is None or written.days:
                return self._moment(given, "--at")
            moments = (self._on(start.date() + days * DAY, written, given) for days in (0, 1))
            return next(moment for moment in moments if minutes_between(start, moment) >= 0)

    def _moment(self, text: str, place: str, *, until: bool = False) -> datetime:
        written = written_date(text) or Written({})
        return self._reader.moment(written, text, until=until, place=place)

    def _on(self, day: date, written: Written, text: str) -> datetime:
        return self._reader.moment(written._replace(days={YEAR_FIRST: day}), text)

    def _written(self, heading: str) -> _Column:
        cells, known = self._raw.columns[heading], dict[Cell, Written | None]()
        for index, cell in enumerate(cells):
            if cell not in known:
                with errors_in(self._raw.place(index, heading)):
                    known[cell] = written_date(cell)
        return [known[cell] for cell in cells]

    def _settle_midnights(self, heading: str, is_end: bool) -> None:
        """Whether a day with no time of day means all of it, or its first moment."""
        column, cells = self._columns[heading], self._raw.columns[heading]
        dates = list(filter(None, column))
        whole = [n for n, one in enumerate(column) if one and one.serial and one.time is None]
        told = ""
        if whole and any(one.serial and one.time is not None for one in dates):
            told = (
                f"a whole number such as {quoted(cells[whole[0]])} is read as a date alone, the "
                "end of that day; for its start, write 00:00"
            )
        elif len(dates) > 1 and all(one.time == timedelta() for one in dates):
            # Programs that have no type for a date alone store it as midnight.
            if self._raw.typed and not any(one.zone for one in dates):
                column[:] = [one and one._replace(time=None) for one in column]
                told = "every time is 00:00, so each is read as a date alone, the end of that day"
            else:
                told = "every time is 00:00, the start of that day; a date alone would be its end"
        if told and is_end:
            notice(f"{self._raw.source}: column {quoted(heading)}: {told}")

    def _moments(self, heading: str, *, until: bool, told: bool) -> list[datetime | None]:
        known: dict[Cell, datetime | None] = {}
        cells = self._raw.columns[heading]
        for index, (cell, written) in enumerate(zip(cells, self._columns[heading], strict=True)):
            if cell not in known:
                place = self._raw.place(index, heading)
                full = f"{self._raw.source}: {place}" if told else ""
                with errors_in(place):
                    known[cell] = written and self._reader.moment(
                        written, cell, until=until, place=full
                    )
        return [known[cell] for cell in cells]

    def minutes(self, column: str, *, until: bool) -> list[float | None]:
        """A column's dates. With `until`, a date alone is the end of that day."""
        assert self.start is not None
        heading, start = self._heading_of[column], self.start
        moments = self._moments(heading, until=until, told=True)
        times = [None if moment is None else minutes_between(start, moment) for moment in moments]
        if min((abs(one) for one in times if one is not None), default=0) > _FAR_MINUTES:
            notice(
                f"{self._raw.source}: column {quoted(heading)}: every date is more than a year "
                f"from the clock's start, {start:%Y-%m-%d %H:%M}"
            )
        return times

    def with_iso_dates(self, day: DayRules) -> RawTable:
        """The table with its dates as ISO text in the line's own time, however they came."""
        columns = dict(self._raw.columns)
        for heading, column in self._columns.items():
            timed = heading in map(self._heading_of.get, _ends(day))
            moments = self._moments(heading, until=timed, told=False)
            columns[heading] = [
                _iso(moment) if one and moment and one.time is not None else self._day(one)
                for one, moment in zip(column, moments, strict=True)
            ]
        return replace(self._raw, columns=columns)

    def _day(self, written: Written | None) -> str:
        return iso_text(self._reader.day(written, "")) if written else ""

    def stops(self, stops: tuple[Stop, ...], work: float) -> list[tuple[float, float]]:
        """Daily stops are repeated until `work` minutes fit between all of them."""
        if stops and self.start is None:
            raise InputError(f"[clock]: stops need a calendar; {NO_START}")
        spans: list[tuple[float, float]] = []
        daily = []
        for number, stop in enumerate(stops, 1):
            written = written_date(stop.start)
            if written is not None and not written.days:
                daily.append((f"[clock], stop {number}", stop))
            else:
                spans.append(self._span(f"[clock], stop {number}", stop, None))
        for days in itertools.count(-1) if daily and self.start else ():
            assert self.start is not None
            spans += (self._span(*entry, self.start.date() + days * DAY) for entry in daily)
            # Two days short, for the hours of the first day that are past and for summer time.
            horizon = (days - 1) * 1440
            if horizon - _covered(spans, horizon) > work:
                break
            if len(spans) > MAX_STOPS:
                raise InputError(
                    f"[clock]: before all coils can have run, the daily stops come more than the "
                    f"limit of {MAX_STOPS:,} times"
                )
        return [span for span in spans if span[1] > max(span[0], 0)]

    def _span(self, place: str, stop: Stop, day: date | None) -> tuple[float, float]:
        assert self.start is not None
        with errors_in(place):
            written = written_date(stop.start) or Written({})
            first = self._on(day, written, stop.start) if day else self._moment(stop.start, place)
            begins = minutes_between(self.start, first)
            if stop.end is None:
                return begins, begins + (stop.minutes or 0.0)
            written = written_date(stop.end) or Written({})
            if written.days and day:
                raise InputError("from is a time of day, so to must be one too")
            if written.days:
                last = self._moment(stop.end, place, until=written.time is None)
            else:
                last = self._on(first.date(), written, stop.end)
                if last < first:
                    last = self._on(first.date() + DAY, written, stop.end)
            if (ends := minutes_between(self.start, last)) < begins:
                raise InputError(f"it ends at {stop.end}, before it starts at {stop.start}")
        return begins, ends


def _ends(day: DayRules) -> list[str]:
    """The columns whose dates are the latest for something."""
    dates = day.clock.dates if day.clock else {}
    return [column for key, column in dates.items() if key != "release"]


def _at_text(at: At) -> str:
    is_now = isinstance(at, str) and at.strip().lower() == "now"
    return "now" if is_now else moment_text(at, "--at (at= in Python)")


def _zone_of(text: str | None) -> tzinfo | None:
    written = written_date(text) if text and text != "now" else None
    if written is None or not written.zone or not written.days:
        return None
    wall = datetime.combine(next(iter(written.days.values())), time())
    with errors_in("the clock's start"):
        return in_written_zone(wall, written.zone, None).tzinfo


def _iso(moment: datetime) -> str:
    return (moment if is_repeated(moment) else moment.replace(tzinfo=None)).isoformat(" ")


def _covered(spans: list[tuple[float, float]], horizon: float) -> float:
    """How much of the time from 0 to `horizon` the spans take."""
    covered = reached = 0.0
    for begins, ends in sorted(spans):
        begins, ends = max(begins, reached), min(ends, horizon)
        if ends > begins:
            covered, reached = covered + ends - begins, ends
    return covered
