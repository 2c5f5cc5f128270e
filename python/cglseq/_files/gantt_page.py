"""The Gantt chart of an HTML page: labels that fit their bars, details on hover, and a zoom.

Bars are placed in percent and labels hide where they do not fit, so the chart needs no script to
suit any width.
"""

import colorsys
import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from cglseq._files.numbers import number_text
from cglseq._files.page import note_html

# Browsers get slow beyond this many bars.
MAX_BARS = 12_000
_MAX_LEGEND_GROUPS = 24
_ZOOMS = (1, 2, 4, 8, 16, 32, 64)
# The chart's width without zoom, the width that a label's character needs, and its margin.
_WIDTH_PIXELS, _CHARACTER_PIXELS, _MARGIN_PIXELS = 900, 7, 4
# The zoom at which a page opens shows this share of the labels, unless that takes more than 8.
_LABELS_SHOWN, _MAX_FIRST_ZOOM = 0.7, 8
_TICKS_IN_VIEW = 8
# This share of a turn keeps neighbouring hues apart, however many there are.
_GOLDEN_TURN = 0.381966


class Block(NamedTuple):
    """A span of time in a lane. Those of one `group` share a colour.

    `labels` are tried from the first, and `details` are shown on hover. `kind` is "work", or a
    key of `KINDS`.
    """

    lane: int
    start: float
    end: float
    details: str
    group: str = ""
    labels: Sequence[str] = ()
    kind: str = "work"


KINDS = {
    "late": "Ends late",
    "waiting": "Waiting",
    "setup": "Setup",
    "track": "On the track",
    "blocked": "Line blocked",
    "closed": "Outside shifts",
    "down": "Downtime",
}


def gantt_html(lanes: Sequence[str], blocks: Sequence[Block], now: float | None = None) -> str:
    """The chart spans the blocks that have a group; the others are cut to that span."""
    work = [block for block in blocks if block.group]
    first = min((block.start for block in work), default=0)
    last = max((block.end for block in work), default=first)
    shown = sorted((b for b in blocks if b.end >= first and b.start <= last), key=lambda b: b.start)
    remark = "Hover over a bar for its details. Zoom in for more labels, and scroll sideways."
    if len(shown) > MAX_BARS:
        last, shown = shown[MAX_BARS].start, shown[:MAX_BARS]
        remark += f" The chart ends at {number_text(last)}, after {MAX_BARS:,} bars."
    span = (last - first) or 1
    groups = list(dict.fromkeys(block.group for block in work))
    numbers = {group: number for number, group in enumerate(groups)}
    rows: list[list[str]] = [[] for _ in lanes]
    for block in shown:
        left, right = (100 * (min(max(t, first), last) - first) / span for t in block[1:3])
        if block.end > block.start or block.labels:
            rows[block.lane].append(_bar(block, left, right - left, numbers.get(block.group)))
    zoom = _first_zoom([block for block in shown if block.labels], span)
    marker = ""
    if now is not None and first <= now <= last:
        marker = f'<div class="now" style="left:{100 * (now - first) / span:.3f}%"><b>now</b></div>'
    names = "".join(f'<div title="{escape(lane)}">{escape(lane)}</div>' for lane in lanes)
    tracks = "".join(f'<div class="lane">{"".join(row)}</div>\n' for row in rows)
    colours = "".join(f".g{number}{{--c:{_colour(number)}}}" for number in numbers.values())
    return (
        f"<style>{colours}{_label_rules(shown)}</style>{_zoom_buttons(zoom)}"
        f'<div class="gantt"><div class="names">{names}</div><div class="view"><div class="chart">'
        f"{''.join(_axes(first, span))}{tracks}{marker}</div></div></div>"
        f"{_legend(groups, {block.kind for block in shown})}{note_html(remark)}"
    )


def _colour(number: int) -> str:
    """Light enough for dark text."""
    lightness = (0.72, 0.82, 0.64)[number // 8 % 3]
    channels = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, lightness, 0.62)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _bar(block: Block, left: float, width: float, group: int | None) -> str:
    labels = "".join(f'<b class="w{len(text)}">{escape(text)}</b>' for text in block.labels)
    classes = block.kind + ("" if group is None else f" g{group}")
    return (
        f'<i class="{classes}" style="left:{left:.4f}%;width:{width:.4f}%" '
        f'title="{escape(block.details)}">{labels}</i>'
    )


def _pixels(characters: int) -> int:
    return characters * _CHARACTER_PIXELS + _MARGIN_PIXELS


def _label_rules(blocks: Sequence[Block]) -> str:
    """A label shows if its bar is wide enough, and then hides the shorter ones after it."""
    return "".join(
        f"@container (min-width:{_pixels(length)}px){{.lane .w{length}{{display:block}}"
        f".w{length}~b{{display:none!important}}}}"
        for length in sorted({len(text) for block in blocks for text in block.labels})
    )


def _first_zoom(labelled: Sequence[Block], span: float) -> int:
    def is_readable(zoom: int) -> bool:
        scale = zoom * _WIDTH_PIXELS / span
        fitting = sum((b.end - b.start) * scale >= _pixels(len(b.labels[-1])) for b in labelled)
        return fitting >= _LABELS_SHOWN * len(labelled)

    return next(zoom for zoom in _ZOOMS if zoom == _MAX_FIRST_ZOOM or is_readable(zoom))


def _zoom_buttons(chosen: int) -> str:
    rules = "".join(
        f"#z{zoom}:checked~.gantt .chart{{width:{zoom}00%}}#z{zoom}:checked~.gantt .a{zoom}"
        "{display:block}"
        for zoom in _ZOOMS
    )
    buttons = (
        f'<input type="radio" name="zoom" id="z{zoom}"{" checked" * (zoom == chosen)}>'
        f'<label for="z{zoom}">{f"{zoom}&times;" if zoom > 1 else "Whole plan"}</label>'
        for zoom in _ZOOMS
    )
    return f"<style>@media screen{{{rules}}}</style>{''.join(buttons)}"


def _axes(first: float, span: float) -> Iterator[str]:
    """One for each zoom."""
    for zoom in _ZOOMS:
        rough = span / zoom / _TICKS_IN_VIEW
        unit = 10.0 ** math.floor(math.log10(rough))
        step = unit * next(factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        times = (n * step for n in range(math.ceil(first / step), math.ceil((first + span) / step)))
        ticks = "".join(
            f'<span style="left:{100 * (time - first) / span:.4f}%">{number_text(time)}</span>'
            for time in times
        )
        yield f'<div class="axis a{zoom}">{ticks}</div>'


def _legend(groups: Sequence[str], kinds: set[str]) -> str:
    listed = enumerate(groups) if len(groups) <= _MAX_LEGEND_GROUPS else ()
    entries = [(f"work g{number}", group) for number, group in listed]
    entries += [(kind, name) for kind, name in KINDS.items() if kind in kinds]
    items = (f'<li><i class="{classes}"></i>{escape(name)}</li>' for classes, name in entries)
    return f'<ul class="legend">{"".join(items)}</ul>'
