"""Dates, zones, durations and stops, from an order book to the clock."""

import pickle
import time
import zoneinfo
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pandas
import pytest

import cglseq
from cglseq import InputError

pytestmark = pytest.mark.filterwarnings("error")
START = datetime(2026, 3, 23, 6)
BERLIN = {"zone": "Europe/Berlin"}


def day(cells, key="due", at=None, columns=None, **clock):
    table = {"when": cells, "minutes": [30] * len(cells), **(columns or {})}
    clock = {"start": START, "duration": "minutes", key: "when"} | clock
    clock = {name: value for name, value in clock.items() if value is not None}
    return cglseq.from_table(table, {"clock": clock}, at=at)


def hours(cells, key="due", **options):
    times = getattr(day(cells, key, **options).clock, key)
    return [None if minutes is None else minutes / 60 for minutes in times]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-23 14:00", "2026-03-23T14:00:00", "2026-03-23 14:00:00.000", "2026/3/23 14:00"),
        *(
            "20260323T140000",
            "20260323 14:00",
            "23.03.2026 14:00",
            "23.3.26 14:00",
            "23-03-2026 14.00",
        ),
        *("23.03.2026, 14:00 Uhr", "23/03/2026 14h00", "3/23/26 2:00 PM", "03/23/2026 2 p.m."),
        *(
            "3/23/2026 2:00:00\u202fPM",
            "23-Mar-26 14:00",
            "Mar 23, 2026 2:00 PM",
            "23. März 2026 14:00",
        ),
        *("Monday, March 23rd, 2026 at 2pm", "Mo. 23.03.2026 14:00", "23 de marzo de 2026 14:00"),
        *("lundi 23 mars 2026 à 14h", 46104 + 14 / 24, "46104.58333", "46104,5833"),
        *(datetime(2026, 3, 23, 14), pandas.Timestamp("2026-03-23 14:00")),
    ],
    ids=ascii,
)
def test_spellings_of_a_moment(cell):
    instance = day([cell])
    assert list(instance.clock.due) == [480]
    assert instance.columns["when"] == ("2026-03-23 14:00:00",)


@pytest.mark.parametrize(
    "cell",
    ["2026-03-24", "24.03.2026", "3/24/26", "24 Mar 2026", 46105, 20260324, date(2026, 3, 24)],
)
def test_a_date_alone_is_the_whole_day(cell):
    assert hours([cell], "release") == [18]
    assert hours([cell], "due") == hours([cell], "deadline") == [42]


def test_midnight_and_noon():
    cells = ["2026-03-24 00:00", "2026-03-23 24:00", "3/24/26 12:00 AM", "3/23/26 12:00 PM"]
    assert hours(cells) == [18, 18, 18, 6]


def test_cells_that_say_there_is_no_date():
    cells = [None, "", "-", "31.12.9999", "00.00.0000", "1900-01-01", "2026-03-23 07:00"]
    assert hours(cells) == [*[None] * 6, 1]


@pytest.mark.parametrize(
    "cell",
    [
        "soon",
        "30.02.2026",
        "0026-03-23",
        "2026-03-23 25:00",
        "3/23/26 14:00 PM",
        12,
        "23.03.",
        "14:00",
        True,
    ],
)
def test_what_is_no_date_names_its_cell(cell):
    with pytest.raises(InputError, match=r"row 1, column 'when': .* is (not a date|a time of day)"):
        day(["2026-03-23", cell])


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match=r"3 April 2026 or 4 March 2026.*date_format = \"DD/MM"):
        day(["03/04/2026"])
    april = hours(["2026-04-03"])[0]
    assert hours(["03/04/2026"], date_format="DD/MM/YYYY") == [april]
    assert hours(["4/3/26"], date_format="%m/%d/%y") == [april]
    assert hours(["3/4/26"], date_format="%H:%M %d/%m/%y") == [april]
    assert hours(["26/04/03"], date_format="year first") == [april]
    assert hours(["03.04.2026"]) == [april]
    assert hours(["03/04/2026", "25/03/2026"])[0] == hours(["4/3/26", "3/25/26"])[0] == april
    assert hours(["04/04/2026"]) == [april + 24]
    for cells in (["03/04/2026", "25/03/2026", "03/25/2026"], ["26/04/03"], ["26.03.24"]):
        with pytest.raises(InputError, match="ambiguous"):
            day(cells)
    with pytest.raises(InputError, match="not a date with the day first"):
        day(["3/23/26"], date_format="TT.MM.JJJJ")


def test_a_workbook_tells_a_date_from_midnight(tmp_path):
    book = openpyxl.Workbook()
    cells = [date(2026, 3, 24), datetime(2026, 3, 24), datetime(2026, 3, 23, 14), 46104.5]
    book.active.append(["coil", "due", "takes"])
    for number, cell in enumerate(cells):
        book.active.append([f"C{number}", cell, timedelta(minutes=25, seconds=30)])
    book.save(tmp_path / "book.xlsx")
    rules = {"clock": {"start": START, "duration": "takes", "due": "due"}}
    clock = cglseq.read(tmp_path / "book.xlsx", rules=rules).clock
    assert [minutes / 60 for minutes in clock.due] == [42, 18, 8, 6]
    assert list(clock.duration) == [25.5] * 4


def test_a_midnight_that_may_be_a_whole_day_gets_a_notice():
    with pytest.warns(UserWarning, match="46105 is read as a date alone"):
        assert hours([46105, 46104.5]) == [42, 6]
    with pytest.warns(UserWarning, match="every time is 00:00, so each is read as a date alone"):
        assert hours(["2026-03-24 00:00:00", "2026-03-25 00:00:00"]) == [42, 66]
    with pytest.warns(UserWarning, match="more than a year from the clock's start"):
        day([46105 - 1462])


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2026-03-23T13:00Z",
            "2026-03-23 14:00+01:00",
            "2026-03-23 08:00 -0500",
            "23.03.2026 14:00",
        ),
        *("2026-03-23 14:00 CET", "3/23/26 9:00 AM EDT", "2026-03-23 15:00 UTC+2"),
        *("2026-03-23 22:00 Asia/Tokyo", "2026-03-23T14:00+01:00[Europe/Berlin]"),
        datetime(2026, 3, 23, 13, tzinfo=UTC),
    ],
    ids=ascii,
)
def test_zones(cell):
    assert hours([cell], **BERLIN) == hours([cell], start="2026-03-23T06:00:00+01:00") == [8]
    assert day([cell], **BERLIN).columns["when"] == ("2026-03-23 14:00:00",)


def test_a_zone_is_never_guessed(monkeypatch):
    with pytest.raises(InputError, match="has a time zone, but the clock's start has none"):
        day(["2026-03-23T13:00Z"])
    with pytest.raises(InputError, match="there is no time zone '-14:00'"):
        day(["2026-03-23 06:00-14:00"], **BERLIN)
    with pytest.raises(InputError, match="did you mean 'Europe/Berlin'"):
        day(["2026-03-23"], zone="Berlin")
    monkeypatch.setattr(zoneinfo, "available_timezones", set)
    with pytest.raises(InputError, match=r"no time zone database.*tzdata"):
        day(["2026-03-23"], zone="Europe/Nowhere")


def test_summer_time_does_not_shift_the_plan(tmp_path):
    spring = {"start": "2026-03-29 01:15", **BERLIN}
    assert hours(["2026-03-29 06:15", "2026-03-29"], **spring) == [4, 21.75]
    autumn = {"start": "2026-10-25 01:15", **BERLIN}
    assert hours(["2026-10-25 06:15", "2026-10-25 02:15+01:00"], **autumn) == [6, 2]
    for options, starts in (
        (spring, ["01:15:00", "01:45:00", "03:15:00", "03:45:00", "04:15:00"]),
        (autumn, ["01:15:00", "01:45:00", "02:15:00+02:00", "02:45:00+02:00", "02:15:00+01:00"]),
    ):
        instance = day([None] * 5, **options)
        for copy in (
            cglseq.Instance.from_json(instance.to_json()),
            pickle.loads(pickle.dumps(instance)),
        ):
            assert copy == instance
            cglseq.write_report(copy, cglseq.solve(copy, threads=1), tmp_path / "plan.csv")
            assert [text[11:] for text in pandas.read_csv(tmp_path / "plan.csv")["start"]] == starts


def test_times_that_are_skipped_or_come_twice():
    with pytest.warns(UserWarning, match="skip '2026-03-29 02:30', so it is read as 03:30"):
        assert hours(["2026-03-29 02:30"], start="2026-03-29 01:00", **BERLIN) == [1.5]
    for key, which, expected in (("deadline", "first", 1.5), ("release", "second", 2.5)):
        with pytest.warns(UserWarning, match=f"twice, and it is read as the {which} time"):
            assert hours(["2026-10-25 02:30"], key, start="2026-10-25 01:00", **BERLIN) == [
                expected
            ]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone of a process cannot be set here")
def test_the_zone_of_the_computer_plays_no_part(monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
            time.tzset()
            assert hours(["2026-03-29 06:00"], start="2026-03-29 01:00") == [5]
    finally:
        time.tzset()


def test_at_overrides_the_start(cli, tmp_path):
    cells = ["2026-03-24 12:00"]
    for at in ("2026-03-23 14:00", "23.03.2026 14:00", "14:00", datetime(2026, 3, 23, 14)):
        assert hours(cells, at=at) == [22]
    assert hours(cells, at="02:00") == [10]
    assert hours(cells, at="2026-03-23T13:00Z", **BERLIN) == [22]
    assert hours(cells, at="2026-03-23 14:00", start=None) == [22]
    before = datetime.now() - timedelta(minutes=1)
    assert before <= day([None], at="now").clock.origin <= datetime.now()
    (tmp_path / "book.csv").write_text("coil,minutes\nA,20\n")
    (tmp_path / "rules.toml").write_text('[clock]\nduration = "minutes"')
    (tmp_path / "plan.toml").write_text(
        'file = "book.csv"\nrules = "rules.toml"\nat = 2026-03-23T14:00:00\n'
        '[[campaign]]\ncoils = ["A"]'
    )
    words = ("solve", tmp_path / "book.csv", "--rules", tmp_path / "rules.toml", "--at")
    assert "23 Mar 14:20" in cli(*words, "3/23/26 2:00 PM")[1]
    assert "23 Mar 14:20" in cli("chain", tmp_path / "plan.toml")[1]
    assert "--at (at= in Python): 'noonish' is not a date" in cli(*words, "noonish")[2]
    (tmp_path / "rules.toml").write_text("[step.minutes]\ncost = 1")
    assert "have a [clock]" in cli(*words, "14:00")[2]
    assert "have a [clock]" in cli(*words[:2], "--at", "14:00")[2]


def test_without_a_start_times_count_from_zero():
    assert hours([90, None], start=None) == [1.5, None]
    for cell in ("2026-03-23 14:00", 46104.5):
        with pytest.raises(InputError, match="as a date, give the clock a start"):
            day([cell], start=None)


def durations(columns, **clock):
    return list(cglseq.from_table(columns, {"clock": clock}).clock.duration)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("minutes", 90), ("hours", 1.5), ("time (s)", 5400), ("run_time_h", "1,5")),
        *(("time", "1:30"), ("time", "01:30:00"), ("time (mm:ss)", "90:00"), ("time", "1.5 h")),
        *(
            ("hours", "90 min"),
            ("time", timedelta(minutes=90)),
            ("time", pandas.Timedelta("90min")),
        ),
    ],
    ids=ascii,
)
def test_spellings_of_a_duration(heading, cell):
    assert durations({heading: [cell]}, duration=heading) == [pytest.approx(90)]


def test_units_of_what_a_duration_is_worked_out_from():
    keys = {"weight": "weight", "width": "width", "thickness": "thickness", "speed": "speed"}
    metric = {"weight": [19.625], "width": [1250], "thickness": [1], "speed": [100]}
    other = {"Weight (kg)": [19625], "width [m]": [1.25], "thickness": [1], "speed (km/h)": [6]}
    assert durations(metric, **keys) == durations(other, **keys) == [pytest.approx(20)]
    assert durations(metric, **keys, density=3925) == [pytest.approx(40)]
    assert durations({"length (ft)": [1000]}, length="length", speed=30.48) == [pytest.approx(10)]
    in_kg = metric | {"weight": [19625]}
    with pytest.raises(InputError, match=r'2e\+06 m long.*unit = "kg"'):
        durations(in_kg, **keys)
    stated = keys | {"weight": {"column": "weight", "unit": "kg"}}
    assert durations(in_kg, **stated) == [pytest.approx(20)]
    with pytest.raises(InputError, match="row 0, column 'speed': the speed must be above 0"):
        durations(metric | {"speed": [0]}, **keys)
    with pytest.raises(InputError, match="'furlongs' is not a unit of length"):
        durations({"length (furlongs)": [9]}, length="length", speed=100)
    with pytest.raises(InputError, match="hours and minutes, or minutes and seconds"):
        durations({"minutes": ["25:30"]}, duration="minutes")
    with pytest.warns(UserWarning, match=r"0\.0174 minutes"):
        durations({"time": [0.0174]}, duration="time")


def test_a_row_of_units_counts(tmp_path):
    (tmp_path / "book.csv").write_text("coil,width,time\n,mm,[h]\nA,1000,0.5\nB,1100,1\n")
    rules = {"step": {"width": {"cost": 1}}, "clock": {"duration": "time"}}
    assert list(cglseq.read(tmp_path / "book.csv", rules=rules).clock.duration) == [30, 60]


def test_stops():
    def stops(*entries, count=1, **clock):
        spans = day([None] * count, stops=list(entries), **clock).clock.stops
        return [(begins / 60, ends / 60) for begins, ends in spans]

    assert stops({"from": "23.03.2026 14:00", "minutes": 30}) == [(8, 8.5)]
    assert stops({"from": "2026-03-23 22:00", "to": "02:00"}) == [(16, 20)]
    assert stops({"from": date(2026, 3, 24), "to": date(2026, 3, 24)}) == [(18, 42)]
    assert stops({"from": "2026-03-22 05:00", "minutes": 30}) == []
    nights = stops({"from": "22:00", "to": "07:00"}, count=100, start="2026-03-27 06:00", **BERLIN)
    assert nights[:4] == [(0, 1), (16, 25), (40, 48), (63, 72)]
    with pytest.raises(InputError, match=r"stop 1: it ends at .* before it starts"):
        stops({"from": "2026-03-24 10:00", "to": "2026-03-23 10:00"})
    with pytest.raises(InputError, match="daily stops come more than the limit"):
        stops({"from": "00:00", "minutes": 1440})
