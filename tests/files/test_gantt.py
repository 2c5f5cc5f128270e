import sys
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

from cglseq._base.errors import InputError
from cglseq._files.figures import get_axes, save_plot
from cglseq._files.gantt import Bar, draw_gantt


def draw(lanes, bars, **options):
    return draw_gantt(lanes, bars, ax=Figure(figsize=(11, 4)).add_subplot(), **options)


def test_bars_lie_in_their_lanes_and_the_legend_names_groups_and_hatching():
    bars = [Bar(0, 0, 40, "_a", "fits"), Bar(1, 40, 41, "b", "far too long"), Bar(1, 7, 7, "c")]
    ax = draw(["top", "bottom"], [*bars, Bar(1, 41, 90, "b", hatched=True)], hatch_label="Held")
    boxes = [patch.get_path().get_extents().extents.tolist() for patch in ax.patches]
    assert boxes == [[0, -0.4, 40, 0.4], [40, 0.6, 41, 1.4], [41, 0.6, 90, 1.4]]
    assert [bool(patch.get_hatch()) for patch in ax.patches] == [False, False, True]
    assert [text.get_text() for text in ax.texts] == ["fits"]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", "b", "Held"]
    assert ax.yaxis_inverted()


def test_many_bars_make_few_artists():
    bars = [Bar(i % 500, i, i + 400, str(i), str(i)) for i in range(20_000)]
    ax = draw([str(lane) for lane in range(500)], bars)
    assert sum(len(patch.get_path()) for patch in ax.patches) == 5 * len(bars)
    assert len(ax.get_children()) < 50
    assert len(ax.get_yticks()) <= 60


def test_an_empty_chart_has_no_legend():
    assert draw([], []).get_legend() is None


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_text_that_is_broken_as_mathtext_is_saved(tmp_path, name, start):
    text = "$\\nope{$ <\x01"
    bars = [Bar(0, 0, 1, text, text, hatched=True)]
    options = {"title": text, "hatch_label": text}
    save_plot(tmp_path / name, lambda ax: draw_gantt([text], bars, ax=ax, **options))
    assert (tmp_path / name).read_bytes().startswith(start)
    if name.endswith("SVG"):
        assert ElementTree.parse(tmp_path / name).getroot().tag.endswith("svg")


def test_bad_axes_and_extensions_are_refused(tmp_path):
    with pytest.raises(InputError, match="ax must be"):
        get_axes("left")
    with pytest.raises(InputError, match="must end in"):
        save_plot(tmp_path / "a.bmp", print)


def test_a_missing_matplotlib_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"cglseq\[plot\]"):
        get_axes(None)
