"""The Gantt chart that the torpedo, casting and job shop plots share."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cglseq._files.figures import get_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

_Colour = tuple[float, float, float]

_BAR_HEIGHT = 0.8
_HATCH = "////"
_LABEL_POINTS = 7
_MAX_LANE_NAMES = 60
_MAX_LEGEND_GROUPS = 20
_MAX_LABELS = 1000
_MAX_OUTLINED_BARS = 2000  # More outlines than this would hide the colours.
_MAX_TEXT_LENGTH = 40
_PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


class Bar(NamedTuple):
    """A span of time in the lane with index `lane`. The bars of one `group` share a colour."""

    lane: int
    start: float
    end: float
    group: str
    label: str = ""
    hatched: bool = False


def gantt_size(lane_count: int) -> tuple[float, float]:
    """Width and height in inches of a figure that suits this many lanes."""
    return 11.0, min(max(1.5 + 0.35 * lane_count, 3.0), 14.0)


def draw_gantt(
    lanes: Sequence[str],
    bars: Iterable[Bar],
    *,
    ax: "Axes | None" = None,
    title: str = "",
    time_label: str = "Time",
    hatch_label: str = "Waiting",
) -> "Axes":
    """Draws the bars, with the first lane on top, and returns the axes.

    The legend lists the groups as they first appear, unless they are too many to tell apart.
    Bars of no length are left out, and so are labels that do not fit their bar.
    """
    ax = get_axes(ax, gantt_size(len(lanes)))
    visible = [bar for bar in bars if bar.end > bar.start]
    groups = list(dict.fromkeys(bar.group for bar in visible))
    colours = dict(zip(groups, _palette(len(groups)), strict=True))
    _draw_bars(ax, visible, colours)

    first = min((bar.start for bar in visible), default=0)
    last = max((bar.end for bar in visible), default=1)
    ax.set_xlim(first - 0.01 * (last - first), last + 0.01 * (last - first))
    ax.set_ylim(max(len(lanes), 1) - 0.4, -0.6)
    named = range(0, len(lanes), -(-len(lanes) // _MAX_LANE_NAMES) or 1)
    ax.set_yticks(named, [_shorten(lanes[lane]) for lane in named], **_PLAIN_TEXT)
    ax.set_xlabel(time_label, **_PLAIN_TEXT)
    ax.set_title(_shorten(title, 3 * _MAX_TEXT_LENGTH), **_PLAIN_TEXT)
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)

    _draw_labels(ax, visible, colours, last - first)
    _draw_legend(ax, colours, hatch_label if any(bar.hatched for bar in visible) else "")
    return ax


def _palette(count: int) -> list[_Colour]:
    from matplotlib import colormaps

    # The map pairs a dark and a light shade of each hue; the dark ones are used first.
    shades = [*range(0, 20, 2), *range(1, 20, 2)]
    colours = [colormaps["tab20"](shade)[:3] for shade in shades]
    return [colours[group % len(colours)] for group in range(count)]


def _draw_bars(ax: "Axes", bars: Sequence[Bar], colours: dict[str, _Colour]) -> None:
    """One path for each colour and style: an artist for each bar would take minutes."""
    from matplotlib.patches import PathPatch

    styles: dict[tuple[bool, _Colour], list[Bar]] = {}
    for bar in bars:
        styles.setdefault((bar.hatched, colours[bar.group]), []).append(bar)
    outline = 0.5 if len(bars) <= _MAX_OUTLINED_BARS else 0.0
    for (hatched, colour), members in styles.items():
        patch = PathPatch(
            _rectangles(members),
            facecolor=(*colour, 0.2) if hatched else colour,
            edgecolor=colour if hatched else "white",
            hatch=_HATCH if hatched else None,
            linewidth=outline,
            in_layout=False,
        )
        ax.add_artist(patch)  # `add_patch` would walk every segment to find the limits.


def _rectangles(bars: Sequence[Bar]) -> "Path":
    from matplotlib.path import Path

    lane, start, end = np.array([bar[:3] for bar in bars], dtype=float).T
    top, bottom = lane - _BAR_HEIGHT / 2, lane + _BAR_HEIGHT / 2
    corners = np.array([(start, top), (end, top), (end, bottom), (start, bottom)])
    return Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def _draw_labels(ax: "Axes", bars: Sequence[Bar], colours: dict[str, _Colour], span: float) -> None:
    points_per_pixel = 72 / ax.figure.dpi
    lowest, highest = ax.get_ylim()
    if ax.bbox.height * points_per_pixel / (lowest - highest) < _LABEL_POINTS:
        return
    character_time = 0.65 * _LABEL_POINTS * span / (ax.bbox.width * points_per_pixel)
    fitting = [bar for bar in bars if 0 < len(bar.label) * character_time <= bar.end - bar.start]
    fitting.sort(key=lambda bar: bar.start - bar.end)
    for bar in fitting[:_MAX_LABELS]:
        dark = not bar.hatched and np.dot(colours[bar.group], (0.3, 0.59, 0.11)) < 0.55
        ax.text(
            (bar.start + bar.end) / 2,
            bar.lane,
            _shorten(bar.label),
            color="white" if dark else "black",
            fontsize=_LABEL_POINTS,
            ha="center",
            va="center_baseline",
            clip_on=True,
            in_layout=False,
            **_PLAIN_TEXT,
        )


def _draw_legend(ax: "Axes", colours: dict[str, _Colour], hatch_label: str) -> None:
    from matplotlib.patches import Patch

    listed = colours if len(colours) <= _MAX_LEGEND_GROUPS else {}
    entries = [(group, Patch(facecolor=colour)) for group, colour in listed.items() if group]
    if hatch_label:
        entries.append((hatch_label, Patch(facecolor="white", edgecolor="grey", hatch=_HATCH)))
    if not entries:
        return
    rows = max(int(ax.bbox.height / ax.figure.dpi / 0.21), 1)
    legend = ax.legend(
        [handle for _, handle in entries],
        ["-"] * len(entries),  # Set below, since a label that starts with "_" would be dropped.
        loc="upper left",
        bbox_to_anchor=(1.0, 1.0),
        ncols=-(-len(entries) // rows),
        fontsize="small",
        frameon=False,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=_shorten(name), **_PLAIN_TEXT)


def _shorten(text: str, limit: int = _MAX_TEXT_LENGTH) -> str:
    """One printable line: control characters would make an SVG file unreadable."""
    line = "".join(c if c.isprintable() else " " for c in text[: limit + 1])
    return line if len(line) <= limit else f"{line[: limit - 1]}…"
