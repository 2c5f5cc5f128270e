import io
import sys

import pytest
from matplotlib.figure import Figure

import cglseq
from cglseq import InputError, plot


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_profile_marks_violations(samples, ax):
    instance = cglseq.read(samples / "infeasible_day.csv", rules=samples / "line.toml")
    result = cglseq.solve(instance, threads=1)
    assert plot.profile(instance, result, column="Thickness", ax=ax) is ax
    thickness = instance.columns["thickness"]
    assert ax.patches[0].get_data().values.tolist() == [thickness[coil] for coil in result.sequence]
    ((_, after),) = result.violations
    assert [line.get_xdata()[0] for line in ax.lines] == [result.sequence.index(after) + 0.5]
    with pytest.raises(InputError, match="no numeric column 'grade'"):
        plot.profile(instance, result, column="grade", ax=ax)


def test_matrix_is_in_running_order_and_names_stay_text(ax):
    instance = cglseq.Instance([[0, 9, 1], [5, 0, -1], [5, 2, 0]], ["$\\frac$", "b", "c"])
    plot.matrix(instance, cglseq.solve(instance), ax=ax)
    assert ax.images[0].get_array().tolist() == [[None, 1, 9], [5, None, 2], [5, None, None]]
    ax.figure.savefig(io.BytesIO(), format="svg")  # Mathtext would fail here.


def test_search_plots():
    result = cglseq.solve(cglseq.generate(24), method="as", iterations=6, threads=1)
    first, second, third = Figure().subplots(3)
    most, mean, fewest = plot.violations(result, ax=first).lines
    assert list(mean.get_ydata()) == [entry.mean_violations for entry in result.history]
    assert list(fewest.get_ydata()) < list(most.get_ydata())
    (line,) = plot.feasible_ants(result, ax=second).lines
    assert list(line.get_ydata()) == [entry.feasible_ants for entry in result.history]
    assert result.cost in [
        line.get_ydata()[-1] for line in plot.convergence(result, ax=third).lines
    ]


@pytest.mark.parametrize("extra", ["matplotlib", "pandas"])
def test_a_missing_extra_is_named(monkeypatch, extra):
    result = cglseq.solve([[0]])
    monkeypatch.setitem(sys.modules, extra, None)
    with pytest.raises(ImportError, match="pip install 'cglseq"):
        plot.convergence(result) if extra == "matplotlib" else result.to_frame()
