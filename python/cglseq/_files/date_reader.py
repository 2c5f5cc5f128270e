"""From written dates to moments: the order of day and month, the time zone, and summer time."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo

from cglseq._base.errors import InputError
from cglseq._base.notices import notice, quoted
from cglseq._files.dates import DAY, DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Written
from cglseq._files.zones import in_written_zone, is_repeated, is_skipped

_FORMATS = {DAY_FIRST: "DD/MM/YYYY", MONTH_FIRST: "MM/DD/YYYY", YEAR_FIRST: "YY/MM/DD"}
_ORDER_NAMES = {DAY_FIRST: "day", MONTH_FIRST: "month", YEAR_FIRST: "year"}
# 26/03/02 read as 2002 is so far from a plan of 2026 that its year must stand first.
_NEARBY = timedelta(days=3 * 365)


class DateReader:
    """Settles dates like 3/4/26 from the format, or else from the file's other dates.

    Moments are in `zone`. Without one they are plain wall-clock times: the zone of the computer
    plays no part. `setting` names the place where the format and the zone can be given.
    """

    def __init__(self, order: str | None, zone: tzinfo | None, setting: str) -> None:
        self.zone = zone
        self.today: date | None = None
        self._order = order
        self._setting = setting
        self._seen: dict[str, set[str]] = {}

    def observe(self, written: Written) -> None:
        orders = written.days.keys() - {YEAR_FIRST}
        if written.mark and len(orders) == 1:
            self._seen.setdefault(written.mark, set()).update(orders)

    def day(self, written: Written, text: object) -> date:
        days = written.days
        if not days:
            raise InputError(f"{quoted(text)} is a time of day; write its date too")
        if not written.mark:
            return days[YEAR_FIRST]
        if self._order is not None:
            if self._order not in days:
                first = _ORDER_NAMES[self._order]
                raise InputError(f"{quoted(text)} is not a date with the {first} first")
            return days[self._order]
        options = {order: day for order, day in days.items() if order != YEAR_FIRST}
        # Nobody writes the month first with dots, unless the file shows that somebody does.
        seen = self._seen.get(written.mark) or ({DAY_FIRST} if written.mark == "." else set())
        if len(seen) == 1:
            options = {order: day for order, day in options.items() if order in seen} or options
        if YEAR_FIRST in days and (not options or self._year_may_lead(days)):
            options[YEAR_FIRST] = days[YEAR_FIRST]
        if len(set(options.values())) == 1 and list(options) != [YEAR_FIRST]:
            return next(iter(options.values()))
        readings = " or ".join(f"{day.day} {day:%B %Y}" for day in dict.fromkeys(options.values()))
        formats = " or ".join(f'"{_FORMATS[order]}"' for order in options)
        raise InputError(
            f"{quoted(text)} is ambiguous: it may be {readings}; give the format, as "
            f"date_format = {formats} {self._setting}"
        )

    def _year_may_lead(self, days: dict[str, date]) -> bool:
        """Whether the date is near the plan only, or nearest to it, with the year first."""
        if self.today is None:
            return False
        away = {order: abs(day - self.today) for order, day in days.items()}
        return away[YEAR_FIRST] == min(away.values()) < _NEARBY

    def moment(
        self, written: Written, text: object, *, until: bool = False, place: str = ""
    ) -> datetime:
        """With `until`, a date alone is the end of that day, and otherwise its start."""
        since = written.time if written.time is not None else DAY if until else timedelta()
        wall = datetime.combine(self.day(written, text), time()) + since
        if written.zone:
            moment = in_written_zone(wall, written.zone, self.zone)
            if self.zone is None:
                raise InputError(
                    f"{quoted(text)} has a time zone, but the clock's start has none; name the "
                    f'line\'s zone, such as zone = "Europe/Berlin", {self._setting}'
                )
            return moment.astimezone(UTC).astimezone(self.zone)
        moment = wall.replace(tzinfo=self.zone)
        told = place and written.time is not None
        if is_skipped(moment):
            moment = moment.astimezone(UTC).astimezone(self.zone)
            if told:
                notice(f"{place}: the clocks skip {quoted(text)}, so it is read as {moment:%H:%M}")
        elif is_repeated(moment):
            # Whichever was meant, a plan that keeps the stricter reading keeps it too.
            moment = moment.replace(fold=0 if until else 1)
            if told:
                which = "first" if until else "second"
                notice(
                    f"{place}: the clocks show {quoted(text)} twice, and it is read as the "
                    f"{which} time; an offset such as {moment:%z} says which is meant"
                )
        return moment
