"""The page's timeline: a row for each coil, with its dates and the line's stops."""

import itertools
import math
from collections.abc import Iterator
from datetime import timedelta
from html import escape

from cglseq._files.numbers import number_text
from cglseq._sequencing.report.charts import WIDTH, label, line, round_ticks
from cglseq._sequencing.report.day import Day
from cglseq._sequencing.report.schedule import Schedule, Step

_LEFT, _RIGHT, _TOP, _BOTTOM = 84, 14, 34, 20
# Rows shrink so that the chart fits one printed page, and lose their names when those would not.
_ROW, _LEAST_NAMED_ROW, _TALLEST = 14, 9.5, 1150
_LONGEST_NAME = 12
_MOST_TICKS = 13
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 720, 1440)
_MARKS = {
    "release": "m-6 -4l6 4l-6 4z",
    "due": "m0 -4.5l4.5 4.5l-4.5 4.5l-4.5 -4.5z",
    "deadline": "m-1.5 -5.5h3v11h-3z",
}


def timeline_svg(schedule: Schedule, day: Day) -> str:
    steps = schedule.steps
    row = min(_ROW, _TALLEST / len(steps))
    floor = _TOP + row * len(steps)
    chart = _Chart(day, row, 1.02 * day.ends[-1] or 1.0)
    parts = []
    for time, below, above in _ticks(day, chart.horizon):
        x = chart.x(time)
        parts.append(line("midnight" if above and time else "grid", x, _TOP - 2, x, floor))
        parts += (label("position", x, y, below) for y in (_TOP - 6, floor + 15))
        if above and x < WIDTH - 70:
            parts.append(label("campaign", x - 14, 13, above))
    for begins, ends in day.clock.stops if day.clock else ():
        if begins < chart.horizon:
            tip = f"Stop from {day.when_text(begins)} to {day.when_text(ends)}"
            parts.append(chart.box("stop", begins, ends, _TOP, floor - _TOP, tip))
    stock = set(schedule.instance.stock)
    for index, step in enumerate(steps):
        parts += chart.coil(index, step, is_dummy=step.coil in stock)
    for index in schedule.campaign_starts:
        if index:
            parts.append(line("boundary", 0, _TOP + index * row, WIDTH, _TOP + index * row))
    about = 'role="img" aria-label="When each coil runs"'
    return f'<svg viewBox="0 0 {WIDTH} {floor + _BOTTOM:.0f}" {about}>{"".join(parts)}</svg>'


def legend_html(schedule: Schedule, day: Day) -> str:
    """Only what the chart has."""
    dates = [day.dates[coil]._asdict() for coil in schedule.order]
    entries = [
        (f'<path class="{kind}" d="M10 7{shape}"/>', kind)
        for kind, shape in _MARKS.items()
        if any(math.isfinite(own[kind]) for own in dates)
    ]
    boxes = (
        ("bar late", "late", any(day.late)),
        ("bar broken", "breach or forbidden transition", not schedule.result.feasible),
        ("bar dummy", "dummy coil", not set(schedule.instance.stock).isdisjoint(schedule.order)),
        ("stop", "planned stop", day.clock and any(at < day.ends[-1] for at, _ in day.clock.stops)),
    )
    box = '<rect class="{}" x="2" y="2" width="14" height="10"/>'
    entries += ((box.format(kind), words) for kind, words, shown in boxes if shown)
    keys = (f'<span><svg viewBox="0 0 18 14">{mark}</svg>{words}</span>' for mark, words in entries)
    return f'<p class="note legend">{"".join(keys)}</p>' if entries else ""


class _Chart:
    def __init__(self, day: Day, row: float, horizon: float) -> None:
        self._day, self._row, self.horizon = day, row, horizon

    def x(self, time: float) -> float:
        return _LEFT + min(max(time / self.horizon, 0), 1) * (WIDTH - _LEFT - _RIGHT)

    def box(self, kind: str, begins: float, ends: float, y: float, height: float, tip: str) -> str:
        width = max(self.x(ends) - self.x(begins), 1)
        place = f'x="{self.x(begins):.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
        return f'<rect class="{kind}" {place}><title>{escape(tip)}</title></rect>'

    def coil(self, index: int, step: Step, *, is_dummy: bool) -> Iterator[str]:
        day, row = self._day, self._row
        start, end, middle = day.starts[index], day.ends[index], _TOP + (index + 0.5) * row
        dates = {
            kind: at for kind, at in day.dates[step.coil]._asdict().items() if abs(at) < math.inf
        }
        # A date that is past shows at the left edge, and one beyond the right edge not at all.
        shown = {
            kind: at
            for kind, at in dates.items()
            if at <= self.horizon and (at > 0 or kind != "release")
        }
        if row >= _LEAST_NAMED_ROW:
            name = step.label
            name = name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"
            yield label("value name", _LEFT - 8, middle + 3.5, name)
            yield line("row", _LEFT, middle, self.x(start), middle)
        ties = ((at > start if kind == "release" else at < end, at) for kind, at in shown.items())
        for missed, at in sorted(ties):
            yield line("tie missed" if missed else "tie", self.x(at), middle, self.x(start), middle)
        faults = [*filter(None, [step.violation]), *day.breaches_at.get(step.coil, ())]
        late = day.late[index]
        tone = " broken" if faults else " late" if late else " dummy" if is_dummy else ""
        facts = [f"{step.position}. {step.label}: {day.when_text(start)} to {day.when_text(end)}"]
        facts += (f"{kind} {day.when_text(at)}" for kind, at in dates.items())
        facts += [f"{day.span_text(late)} late"] if late else []
        height = max(0.72 * row, 1)
        tip = "\n".join(facts + faults)
        yield self.box(f"bar{tone}", start, end, middle - height / 2, height, tip)
        size = f"scale({max(row / _ROW, 0.4):.2f})"
        for kind, at in shown.items():
            place = f'transform="translate({self.x(at):.1f} {middle:.1f}) {size}"'
            yield f'<path class="{kind}" {place} d="M0 0{_MARKS[kind]}"/>'


def _ticks(day: Day, horizon: float) -> Iterator[tuple[float, str, str]]:
    """Each tick's time, its label, and the day's name where one begins."""
    clock = day.clock
    if clock is None or clock.origin is None or clock.moment(horizon) is None:
        for tick in round_ticks(0, horizon, _MOST_TICKS):
            yield tick, number_text(tick), ""
        return
    minute = timedelta(minutes=1) / clock.unit
    rough = horizon / minute / _MOST_TICKS
    gap = next((gap for gap in _TICK_MINUTES if gap >= rough), 1440 * math.ceil(rough / 1440))
    # Walked in real time, hour by hour, so that the ticks stay on the hours of summer time too.
    stride = min(gap, 60) if gap <= 1440 else gap
    origin, named = clock.origin, None
    first = -(60 * origin.hour + origin.minute + origin.second / 60) % min(stride, 1440)
    for count in itertools.count():
        if (time := (first + count * stride) * minute) > horizon:
            return
        moment = clock.moment(time) or origin
        if gap >= 1440:
            if gap > 1440 or not moment.hour:
                yield time, f"{moment.day} {moment:%b}", ""
        elif (60 * moment.hour + moment.minute) % gap == 0:
            name = f"{moment:%a} {moment.day} {moment:%b}" if moment.date() != named else ""
            named = moment.date()
            yield time, f"{moment:%H:%M}", name
