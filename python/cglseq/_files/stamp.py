"""A date in a table, which a file holds in full and a page shows in short."""

from datetime import date, datetime

from cglseq._files.zones import is_repeated


class Stamp(str):
    """A date or a time. As text it is ISO, which files hold; people are shown `short`."""

    value: date
    short: str

    @classmethod
    def of(cls, value: date, year: int) -> "Stamp":
        """`short` leaves out the year if it is `year`."""
        text, short = value.isoformat(), f"{value.day} {value:%b}"
        short += f" {value.year}" if value.year != year else ""
        if isinstance(value, datetime):
            # Only the offset tells apart the hour that comes twice in autumn.
            twice = is_repeated(value)
            text = (value if twice else value.replace(tzinfo=None)).isoformat(" ")
            short += f" {value:%H:%M}{f' {value.tzname()}' if twice else ''}"
        stamp = cls(text)
        stamp.value, stamp.short = value, short
        return stamp
