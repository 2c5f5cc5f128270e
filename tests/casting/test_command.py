import json

import pytest
from matplotlib.figure import Figure

from cglseq import InputError, casting


@pytest.fixture
def plant(tmp_path, samples):
    path = tmp_path / "plant.json"
    text = (samples / "casting" / "example.json").read_text()
    text = text.replace('"allow_swaps": false', '"allow_swaps": true')  # For the published method.
    path.write_text(text.replace('"A1"', '"=A1"').replace('"B1"', r'"$\\b,1$"'))
    return path


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_what_solve_writes_passes_check(cli, plant, tmp_path, name):
    plan = tmp_path / name
    status, out, _ = cli("casting", "solve", plant, "--iterations", 3, "--json", "-o", plan)
    printed = json.loads(out)
    assert status == 0
    assert printed["objective"] == pytest.approx(printed["makespan"] + 0.1 * printed["waiting"])
    assert {"charge", "machine", "start", "end"} <= printed["operations"][0].keys()
    status, out, _ = cli("casting", "check", plant, plan, "--json")
    assert (status, json.loads(out)["objective"]) == (0, pytest.approx(printed["objective"]))
    assert "\n=" not in plan.read_text()

    plan.write_text(plan.read_text().replace("LF1", "RH1"))
    status, out, _ = cli("casting", "check", plant, plan)
    assert status == 3 and "cannot do step 3" in out


def test_a_config_file_sets_the_published_method(cli, plant, tmp_path):
    config = tmp_path / "method.toml"
    words = ("casting", "solve", plant, "--method", "two-stage", "--iterations", 5, "--config")
    config.write_text('operator = "shift"')
    status, out, _ = cli(*words, config)
    assert status == 0 and "two-stage" in out and "cast A on CC1" in out
    config.write_text('operator = "flip"')
    assert cli(*words, config)[0] == 2


def test_no_schedule_is_said_and_nothing_is_written(cli, plant, tmp_path):
    status, out, _ = cli("casting", "solve", plant, "--time-limit", 0, "-o", tmp_path / "x.csv")
    assert status == 3 and "No schedule was found" in out
    assert not (tmp_path / "x.csv").exists()


def test_the_input_is_not_overwritten(cli, plant):
    status, _, err = cli("casting", "solve", plant, "-o", plant)
    assert status == 2 and "is an input file" in err


def test_generate_writes_what_the_function_makes(cli, tmp_path):
    path = tmp_path / "day.json"
    assert cli("casting", "generate", "--charges", 9, "--casts", 3, "--seed", 4, "-o", path)[0] == 0
    assert casting.read(path) == casting.generate(9, casts=3, seed=4)
    assert cli("casting", "generate", "--charges", 2001)[0] == 2


def test_solve_draws_a_chart(cli, plant, tmp_path):
    assert cli("casting", "solve", plant, "--iterations", 1, "-o", tmp_path / "plan.svg")[0] == 0
    assert "Line blocked" in (tmp_path / "plan.svg").read_text()


def test_the_chart_shows_blocked_lines_and_waiting(plant):
    instance = casting.read(plant)
    result = casting.solve(instance, iterations=3)
    ax = casting.plot(instance, result, ax=Figure().add_subplot())
    lanes = [label.get_text() for label in ax.get_yticklabels()]
    assert lanes[2:4] == ["LF1 (north)", "RH1 (north)"] and lanes[-1] == "oxygen"
    blocked = [path for bars in ax.collections for path in bars.get_paths()]
    assert len(blocked) == sum(op.machine in ("LF1", "RH1") for op in result.operations)
    assert any(patch.get_hatch() for patch in ax.patches)
    with pytest.raises(InputError, match="not of this instance"):
        casting.plot(casting.generate(3), result, ax=ax)
