"""The page's charts, as inline SVG. They need no plotting library."""

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from html import escape

import numpy as np
from numpy.typing import NDArray

from cglseq._files.numbers import number_text
from cglseq._sequencing.report.day import LimitedRun
from cglseq._sequencing.report.schedule import Profile, Schedule, shrunk_matrix

WIDTH, _HEIGHT = 1000, 150
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 8, 18, 20
_MOST_TOOLTIPS = 300
_CHARACTER_WIDTH = 7
_MATRIX_PIXELS = 600
_CHEAP, _DEAR, _FORBIDDEN = (198, 224, 244), (12, 58, 110), (255, 255, 255)


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round values from `low` to `high`."""
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    gap = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [n * gap for n in range(math.ceil(low / gap), math.floor(high / gap) + 1)]


def line(kind: str, x1: float, y1: float, x2: float, y2: float, tip: str = "") -> str:
    title = f"<title>{escape(tip)}</title>" if tip else ""
    ends = f'x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}"'
    return f'<line class="{kind}" {ends}>{title}</line>'


def label(kind: str, x: float, y: float, text: str) -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}">{escape(text)}</text>'


def profile_svg(schedule: Schedule, profile: Profile, runs: Sequence[LimitedRun] = ()) -> str:
    """The values as steps along the running order, with campaigns, limited runs and faults."""
    values, steps, floor = profile.values, schedule.steps, _HEIGHT - _BOTTOM
    low, high = min(values), max(values)
    # A wide tolerance would flatten the values if all of its line were shown.
    high = max([high, *(top for top in profile.ceiling if top <= high + (high - low) / 4)])
    margin = (
        max(0.08 * (high - low), 1e-6 * abs(high), 1e-100) if high > low else abs(high) / 10 + 1e-3
    )
    low, high = low - margin, high + margin
    pitch = (WIDTH - _LEFT - _RIGHT) / len(values)
    edges = [_LEFT + index * pitch for index in range(len(values) + 1)]

    def height(value: float) -> float:
        return floor - (value - low) / (high - low) * (floor - _TOP)

    parts = [_run_box("run-shade", run, pitch, _TOP, floor - _TOP) for run in runs]
    for tick in round_ticks(low, high, 7):
        parts.append(line("grid", _LEFT, height(tick), edges[-1], height(tick)))
        parts.append(label("value", _LEFT - 6, height(tick) + 4, f"{tick:.7g}"))
    for tick in {1.0, *round_ticks(1, max(len(values), 13), 12)}:
        if tick <= len(values):
            parts.append(
                label("position", _LEFT + (tick - 0.5) * pitch, _HEIGHT - 5, f"{tick:.0f}")
            )
    outline = "".join(f"V{height(v):.1f}H{x:.1f}" for v, x in zip(values, edges[1:], strict=True))
    parts.append(f'<path class="area" d="M{_LEFT} {floor}{outline}V{floor}Z"/>')
    parts.append(f'<path class="profile" d="M{_LEFT} {height(values[0]):.1f}{outline}"/>')
    ceiling = (
        f"{'L' if index and profile.ceiling[index - 1] <= high else 'M'}{edges[index]:.1f} "
        f"{height(value):.1f}H{edges[index + 1]:.1f}"
        for index, value in enumerate(profile.ceiling)
        if value <= high
    )
    if profile.ceiling:
        parts.append(f'<path class="ceiling" d="{"".join(ceiling)}"/>')
    for index in profile.over:
        y = height(values[index])
        parts.append(line("breach", edges[index], y, edges[index + 1], y))
    if len(steps) <= _MOST_TOOLTIPS:
        for step, value, x in zip(steps, values, edges, strict=False):
            tip = escape(f"{step.position}. {step.label}: {number_text(value)} {profile.unit}")
            box = f'x="{x:.1f}" y="{_TOP}" width="{pitch:.1f}" height="{floor - _TOP}"'
            parts.append(f'<rect class="hover" {box}><title>{tip}</title></rect>')
    starts = schedule.campaign_starts if len(schedule.campaigns) > 1 else []
    for start, end in zip(starts, [*starts[1:], len(steps)], strict=False):
        if start:
            parts.append(line("boundary", edges[start], 2, edges[start], floor))
        name, room = str(steps[start].campaign), int((end - start) * pitch / _CHARACTER_WIDTH) - 1
        if room > 0:
            shown = name if len(name) <= room else f"{name[: room - 1]}…"
            parts.append(label("campaign", edges[start] + 4, 12, shown))
    for index, step in enumerate(steps):
        if step.violation:
            x, tip = edges[index], f"{schedule.label(step.before)} → {step.label}: {step.violation}"
            parts.append(line("violation", x, _TOP, x, floor, tip))
            if index in profile.breaches:
                ends = height(values[index - 1]), height(values[index])
                parts.append(line("breach", x, ends[0], x, ends[1], tip))
    title = escape(f"{profile.name} in running order")
    about = f'role="img" aria-label="{title}"'
    return f'<svg viewBox="0 0 {WIDTH} {_HEIGHT}" {about}>{"".join(parts)}</svg>'


def runs_svg(schedule: Schedule, title: str, runs: Sequence[LimitedRun]) -> str:
    """A strip that lines up with the profiles, with a bar for each run of one limit."""
    pitch = (WIDTH - _LEFT - _RIGHT) / len(schedule.steps)
    parts = [line("grid", _LEFT, 22, WIDTH - _RIGHT, 22)]
    free_from = 0.0
    for run in runs:
        parts.append(_run_box("run", run, pitch, 17, 10))
        half = _CHARACTER_WIDTH * len(run.amount) / 2
        middle = min(_LEFT + (run.first + run.last + 1) / 2 * pitch, WIDTH - half)
        if middle - half >= free_from:
            parts.append(label("position", middle, 12, run.amount))
            free_from = middle + half
    about = f'role="img" aria-label="{escape(title)}"'
    return f'<svg viewBox="0 0 {WIDTH} 30" {about}>{"".join(parts)}</svg>'


def _run_box(kind: str, run: LimitedRun, pitch: float, y: float, height: float) -> str:
    x, width = _LEFT + run.first * pitch, (run.last + 1 - run.first) * pitch
    tip = escape(f"Positions {run.first + 1} to {run.last + 1}: {run.amount}")
    box = f'x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}"'
    return f'<rect class="{kind}{" broken" * run.broken}" {box}><title>{tip}</title></rect>'


def matrix_svg(schedule: Schedule) -> tuple[str, float]:
    """The matrix in running order, and the cost that is drawn darkest."""
    costs, size = shrunk_matrix(schedule, _MATRIX_PIXELS), len(schedule.order)
    allowed = np.isfinite(costs)
    dearest = float(costs.max(where=allowed, initial=0.0))
    shades = np.where(allowed, costs, 0.0)[..., None] / (dearest or 1.0)
    colours = np.array(_CHEAP) + shades * (np.array(_DEAR) - _CHEAP)
    colours[~allowed] = _FORBIDDEN
    picture = base64.b64encode(_png(colours.astype(np.uint8))).decode()
    side = 400
    cell = side / size
    parts = [f'<image width="{side}" height="{side}" href="data:image/png;base64,{picture}"/>']
    for start in schedule.campaign_starts:
        if start:
            parts.append(line("boundary", start * cell, 0, start * cell, side))
            parts.append(line("boundary", 0, start * cell, side, start * cell))
    if size <= _MOST_TOOLTIPS:
        dots = (_centre(n, cell) for n, step in enumerate(schedule.steps) if step.cost is not None)
        path = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in dots)
        parts.append(f'<path class="used" stroke-width="{min(0.6 * cell, 10):.1f}" d="{path}"/>')
    for index, step in enumerate(schedule.steps):
        if step.violation:
            x, y = _centre(index, cell)
            parts.append(f'<circle class="violation" cx="{x:.1f}" cy="{y:.1f}" r="6"/>')
    parts.append(f'<rect class="frame" width="{side}" height="{side}"/>')
    about = 'role="img" aria-label="Cost matrix in running order"'
    return f'<svg viewBox="-1 -1 {side + 2} {side + 2}" {about}>{"".join(parts)}</svg>', dearest


def _centre(index: int, cell: float) -> Sequence[float]:
    """Of the transition that leads to a step."""
    return (index + 0.5) * cell, (index - 0.5) * cell


def _png(pixels: NDArray[np.uint8]) -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    # Enlarged here, because viewers of a printed page blur an image of few pixels.
    zoom = max(_MATRIX_PIXELS // len(pixels), 1)
    pixels = pixels.repeat(zoom, axis=0).repeat(zoom, axis=1)
    header = struct.pack(">IIBBBBB", len(pixels), len(pixels), 8, 2, 0, 0, 0)
    rows = b"".join(b"\0" + row.tobytes() for row in pixels)
    chunks = chunk(b"IHDR", header), chunk(b"IDAT", zlib.compress(rows)), chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)
