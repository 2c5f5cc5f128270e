"""Dates as people write them: ISO, dotted, slashed, with a month's name, or as Excel's number."""

import contextlib
import re
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._files.cells import Cell
from cglseq._files.numbers import parse_number

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "dmy", "mdy", "ymd"
DAY = timedelta(days=1)
_EXCEL_EPOCH = date(1899, 12, 30)
# Excel's numbers for 1982 to 2119. Other numbers are far more likely hours, weeks or mistakes.
_SERIALS = (30_000, 80_000)
# What spreadsheets and databases show for an empty date.
_EMPTY_DATES = {date.min, date(1753, 1, 1), _EXCEL_EPOCH, date(1899, 12, 31), date(1900, 1, 1)}
_EARLIEST_YEAR = 1900
_NEVER_YEAR = 9999  # ERP systems write 31.12.9999 for "no date".
_LONGEST = 100
_BLANK = re.compile(r"[-–—]*|nat|0+[-./]0+[-./]0+( 0+:00(:00)?)?|00000000", re.IGNORECASE)
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar janner janv janvier ene enero",
            "feb february februar fev fevr fevrier febrero",
            "mar march marz maerz mrz mars marzo",
            "apr april avr avril abr abril",
            "may mai mayo",
            "jun june juni juin junio",
            "jul july juli juil juillet julio",
            "aug august aout ago agosto",
            "sep sept september septembre septiembre",
            "oct october okt oktober octobre octubre",
            "nov november novembre noviembre",
            "dec december dez dezember decembre dic diciembre",
        ),
        1,
    )
    for name in names.split()
}
_WEEKDAY = re.compile(
    r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so"
    r"|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|(?:lun|mar|mercre|jeu|vendre|same)di"
    r"|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo)\b[.,]* *",
    re.IGNORECASE,
)
_DATES = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})([-/.]) ?(?P<month>\d\d?)\2 ?(?P<day>\d\d?)(?!\d)\.?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?![\d.,])",
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)(?![\d:])",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de |of )?(?P<name>[a-z]+)[-/., ]*(?:de )?"
        r"(?P<year>\d{4}|\d\d)(?![\d:])",
        r"(?P<name>[a-z]+)[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+"
        r"(?P<year>\d{4}|\d\d)(?![\d:])",
    )
]
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h]?)(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" *(?:(?P<half>[ap])\.? ?m\b\.?|(?P<word>uhr|hrs?|h)\b)?"
    r" *(?P<zone>[-+a-z\[(][-+:/\w\[\]() ]*)?",
    re.IGNORECASE | re.ASCII,
)
_BEFORE_TIME = re.compile(r"(?:t|[ ,_]+(?:at |um |a |- )?)(?=\d)", re.IGNORECASE)
_EXAMPLES = "write it as 2026-03-23 14:00, 23.03.2026 14:00 or 3/23/26 2:00 PM"


class Written(NamedTuple):
    """What a text says of a moment, before a format and a time zone settle it."""

    days: dict[str, date]
    """The day under each order of day, month and year that gives one. Empty for a time alone."""
    time: timedelta | None = None
    """Since midnight; None for a date alone."""
    zone: str = ""
    mark: str = ""
    """What stands between the numbers, if their order is open."""
    short_year: bool = False
    serial: bool = False


def written_date(cell: Cell) -> Written | None:
    """None if the cell says that there is no date."""
    text = " ".join(unicodedata.normalize("NFKD", str(cell)[: _LONGEST + 1]).split())
    text = "".join(c for c in text if not unicodedata.combining(c)).replace("\u2212", "-")
    if _BLANK.fullmatch(text):
        return None
    written = None
    if len(text) <= _LONGEST:
        written = _calendar_date(text) or _serial(text) or _time_alone(text)
    days = list(written.days.values()) if written else []
    if any(day in _EMPTY_DATES or day.year == _NEVER_YEAR for day in days):
        return None
    if written is None or any(day.year < _EARLIEST_YEAR for day in days):
        raise InputError(f"{quoted(cell)} is not a date; {_EXAMPLES}")
    return written


def _calendar_date(text: str) -> Written | None:
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    match = next(filter(None, (pattern.match(text) for pattern in _DATES)), None)
    if match is None or not (days := _readings(match.groupdict())):
        return None
    written = Written(days, None, "", match.groupdict().get("mark", ""), len(match["year"]) == 2)
    if not (rest := text[match.end() :]):
        return written
    gap = _BEFORE_TIME.match(rest)
    clock = _time_alone(rest[gap.end() :], bare=gap[0] in "Tt") if gap else None
    return clock and written._replace(time=clock.time, zone=clock.zone)


def _readings(parts: dict[str, str]) -> dict[str, date]:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    if "a" in parts:
        a, b = int(parts["a"]), int(parts["b"])
        numbers = {DAY_FIRST: (year, b, a), MONTH_FIRST: (year, a, b)}
        if len(parts["year"]) == 2:
            numbers[YEAR_FIRST] = (2000 + a, b, int(parts["year"]))
    else:
        month = _MONTHS.get(parts["name"].lower(), 0) if "name" in parts else int(parts["month"])
        numbers = {YEAR_FIRST: (year, month, int(parts["day"]))}
    days = {}
    for order, fields in numbers.items():
        with contextlib.suppress(ValueError):
            days[order] = date(*fields)
    return days


def _time_alone(text: str, *, bare: bool = False) -> Written | None:
    """With `bare`, digits need no mark to be a time, as after ISO's T."""
    match = _TIME.fullmatch(text)
    if match is None or not (bare or match["mark"] or match["half"] or match["word"]):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    since = timedelta(hours=hour, minutes=minute, seconds=round(second))
    if minute > 59 or second >= 60 or since > DAY:
        return None
    return Written({}, since, (match["zone"] or "").strip())


def is_serial(number: float) -> bool:
    """Whether a number may be a date as Excel counts them."""
    return _SERIALS[0] <= number < _SERIALS[1]


def _serial(text: str) -> Written | None:
    number = parse_number(text)
    values = [] if number is None else [number.value, number.if_grouped or 0.0]
    if (value := next(filter(is_serial, values), None)) is None:
        return None
    whole, share = divmod(value, 1)
    seconds = share * DAY.total_seconds()
    # 46083.5833 is 14:00 cut short by a spreadsheet, not three seconds before.
    decimals = max(len(repr(value).partition(".")[2]), 3)
    on_minute = 60 * round(seconds / 60)
    if abs(on_minute - seconds) <= DAY.total_seconds() / 10**decimals:
        seconds = on_minute
    since = timedelta(seconds=round(seconds)) if share else None
    return Written({YEAR_FIRST: _EXCEL_EPOCH + timedelta(days=whole)}, since, serial=True)


def date_order(layout: str) -> str:
    """The order of day, month and year in a format such as DD/MM/YYYY, %m/%d/%y or "day first"."""
    words = re.sub(r"%?[hi]+[:.]%?m+", "", layout.lower()).replace("%b", "m")
    words = re.sub(
        r"day|month|year|tt|jj", lambda w: {"t": "d", "j": "y"}.get(w[0][0], w[0][0]), words
    )
    order = "".join(dict.fromkeys(re.findall("[dmy]", words)))
    if "first" in words:
        order = {"d": DAY_FIRST, "m": MONTH_FIRST, "y": YEAR_FIRST}.get(order, "")
    if order not in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST):
        raise InputError(
            f'date_format must be like "DD/MM/YYYY", "MM/DD/YYYY" or "YY/MM/DD", not '
            f"{quoted(layout)}"
        )
    return order


def iso_text(value: date | time) -> str:
    """Text that `written_date` reads back, with the name of a zone that has one."""
    name = getattr(getattr(value, "tzinfo", None), "key", None)
    text = value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()
    return f"{text}[{name}]" if name else text
