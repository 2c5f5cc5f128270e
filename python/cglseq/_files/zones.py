"""Time zones by name or offset, and wall-clock times around a change to summer time."""

import difflib
import re
import zoneinfo
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted

_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE | re.ASCII)
# Hours ahead of UTC. CST, IST and BST each stand for several zones, so they are not here.
_ABBREVIATIONS = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "WET": 0,
    "WEST": 1,
    "CET": 1,
    "CEST": 2,
    "MEZ": 1,
    "MESZ": 2,
    "EET": 2,
    "EEST": 3,
    "EST": -5,
    "EDT": -4,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
    "JST": 9,
    "KST": 9,
}


def find_zone(name: str) -> tzinfo:
    """The zone of a name such as Europe/Berlin, or of an offset such as +01:00."""
    name = name.strip()
    if (offset := _fixed_offset(name)) is not None:
        return offset
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        pass
    known = {key.casefold(): key for key in sorted(zoneinfo.available_timezones())}
    if not known:
        raise InputError(
            f"this computer has no time zone database to look {quoted(name)} up in; install the "
            "Python package tzdata, or give an offset such as +01:00"
        )
    wanted = name[:60].casefold().replace(" ", "_")
    if wanted in known:
        return zoneinfo.ZoneInfo(known[wanted])
    known |= {key.rpartition("/")[2]: full for key, full in known.items() if "/" in key}
    near = difflib.get_close_matches(wanted, known, n=1)
    hint = f"did you mean {known[near[0]]!r}?" if near else "name one such as 'Europe/Berlin'"
    raise InputError(f"there is no time zone {quoted(name)}; {hint}")


def _fixed_offset(text: str) -> timezone | None:
    if text.upper() in ("Z", "UTC", "GMT"):
        return UTC
    match = _OFFSET.fullmatch(text)
    # No zone is further out, and 06:00-14:00 is a shift.
    if match is None or int(match[2]) > (12 if match[1] == "-" else 14):
        return None
    ahead = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(-ahead if match[1] == "-" else ahead)


def in_written_zone(wall: datetime, text: str, home: tzinfo | None) -> datetime:
    """`wall` in the zone that was written after it: +02:00, CEST or +02:00[Europe/Berlin]."""
    offset, _, name = (part.strip(" ])") for part in text.replace("(", "[").partition("["))
    word = (offset or name).upper()
    own = (wall.replace(tzinfo=home, fold=fold) for fold in (0, 1))
    if moment := next((moment for moment in own if moment.tzname() == word), None):
        return moment
    if word in _ABBREVIATIONS:
        return wall.replace(tzinfo=timezone(timedelta(hours=_ABBREVIATIONS[word])))
    moment = wall.replace(tzinfo=find_zone(offset or name))
    return moment.astimezone(find_zone(name)) if offset and "/" in name else moment


def is_skipped(moment: datetime) -> bool:
    """Whether the clocks jump over this time, as they do in spring."""
    return _fold_shift(moment) > timedelta()


def is_repeated(moment: datetime) -> bool:
    """Whether the clocks show this time twice, as they do in autumn."""
    return _fold_shift(moment) < timedelta()


def _fold_shift(moment: datetime) -> timedelta:
    first, second = (moment.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return second - first


def minutes_between(first: datetime, second: datetime) -> float:
    """Of real time. Python subtracts two times of one zone as wall-clock times."""
    if first.tzinfo is not None:
        first, second = first.astimezone(UTC), second.astimezone(UTC)
    return (second - first) / timedelta(minutes=1)
