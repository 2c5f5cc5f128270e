import pytest
from matplotlib.figure import Figure

import cglseq
from cglseq import torpedo


def test_gantt_chart_has_a_lane_for_each_car(solved):
    ax = torpedo.plot(*solved, ax=Figure().add_subplot(), start=500, end=1500)
    assert len(ax.get_yticks()) == solved[1].torpedoes
    assert ax.get_xlim() == pytest.approx((1000, 1000), abs=510)
    assert "Furnace" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_cars_in_use_peak_at_the_fleet_size(solved):
    in_use = torpedo.plot_cars(*solved, ax=Figure().add_subplot()).lines[0].get_ydata()
    assert (max(in_use), in_use[-1]) == (solved[1].torpedoes, 0)


def test_nothing_to_plot(solved):
    with pytest.raises(cglseq.InputError, match="no schedule"):
        torpedo.plot(solved[0], [])


def test_the_command_writes_both_plots(cli, samples, tmp_path):
    gantt, cars = tmp_path / "gantt.svg", tmp_path / "cars.svg"
    file = samples / "torpedo" / "generated_40_32.ins"
    assert cli("torpedo", "solve", file, "-o", gantt, "--cars-plot", cars)[0] == 0
    assert "Car 0" in gantt.read_text()
    assert "Cars in use" in cars.read_text()
