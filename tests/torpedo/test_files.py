import json

import pytest

import cglseq
from cglseq import torpedo


@pytest.mark.parametrize("extension", [".ins", ".json"])
def test_instance_round_trip(solved, tmp_path, extension):
    torpedo.write(solved[0], tmp_path / f"a{extension}")
    assert torpedo.read(tmp_path / f"a{extension}") == solved[0]


def test_the_sample_is_what_the_generator_writes(samples):
    assert torpedo.read(samples / "torpedo" / "generated_40_32.ins") == torpedo.generate(40, 32)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_untidy_instance_files(solved, tmp_path, encoding):
    path = tmp_path / "a.ins"
    torpedo.write(solved[0], path)
    lines = path.read_text().replace(" ", "\t ").replace("=", " = ").splitlines()
    path.write_bytes("\r\n\r\n".join(["# night shift", *reversed(lines)]).encode(encoding))
    assert torpedo.read(path) == solved[0]


def test_solution_format(plant, tmp_path):
    instance = plant([(10, 2), (40, 1)], [(28, 1)], name="night.ins")
    result = torpedo.solve(instance)
    torpedo.write_solution(instance, result, tmp_path / "a.sol")
    assert [block.split() for block in (tmp_path / "a.sol").read_text().split("\n\n")] == [
        ["night.ins", "TeamsID=cglseq", "nbTorpedoes=2"],
        [
            *("idTorpedo=0", "idBF=0", "idConverter=0", "startBF=10", "endBF=20"),
            *("startFullBuffer=21", "endFullBuffer=21", "startDesulf=22", "endDesulf=27"),
            *("startConverter=28", "endConverter=38", "startEmptyBuffer=42", "endEmptyBuffer=42"),
        ],
        [
            *("idTorpedo=1", "idBF=1", "idConverter=-1", "startBF=40", "endBF=50"),
            *("startEmptyBuffer=58", "endEmptyBuffer=58"),
        ],
    ]
    assert torpedo.read_solution(tmp_path / "a.sol") == result.trips


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.ins", "durBF=", "durBf=", "line 1: unknown key 'durBf'; did you mean 'durBF'"),
        ("a.ins", "durBF=", "#", "missing: durBF"),
        ("a.ins", "durDesulf=", "durBF=", "line 2: durBF is given twice"),
        ("a.ins", "durBF=", "durBF=-", "line 1: durBF must be at least 1"),
        ("a.ins", "BF 1 ", "BF 0 ", "line 14: BF 0 is given twice"),
        ("a.ins", "BF 1 ", "BF 99 ", "BF 1 is missing"),
        ("a.ins", "BF 1 ", "BF 1 1.", "line 14: time must be a whole number"),
        ("a.ins", "BF 1 ", "BF 1 " + "9" * 5000, "line 14: time must be a whole number"),
        ("a.ins", "BF 1 ", "BF ", "line 14: expected 'key=value'"),
        ("a.json", '"version": 1', '"version": 2', "needs a newer cglseq"),
        ("a.json", '"time"', '"when"', r"furnace_events\[0\]: unknown key 'when'"),
        ("a.sol", "nbTorpedoes", "#", "missing: nbTorpedoes"),
        ("a.sol", "endBF=", "#", "line 5: this trip lacks endBF"),
        ("a.sol", "endBF=", "startBF=", "line 9: startBF is given twice"),
        ("a.sol", "endBF=", "endBF=x", "line 9: endBF must be a whole number"),
        ("result.json", '"torpedo"', '"car"', r"trips\[0\]: unknown key 'car'"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_name_file_place_and_cause(solved, tmp_path, name, old, new, message):
    path = tmp_path / name
    is_solution = name in ("a.sol", "result.json")
    if is_solution:
        torpedo.write_solution(*solved, path)
    else:
        torpedo.write(solved[0], path)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(cglseq.InputError, match=f"{name}: .*{message}"):
        (torpedo.read_solution if is_solution else torpedo.read)(path)


@pytest.mark.parametrize("extension", [".sol", ".json"])
def test_generate_solve_check_commands(cli, tmp_path, extension):
    file, solution = tmp_path / "a.ins", tmp_path / f"a{extension}"
    assert cli("torpedo", "generate", 30, 22, "--seed", 1, "-o", file)[0] == 0
    status, out, _ = cli("torpedo", "solve", file, "--json", "-o", solution)
    fields = json.loads(out)
    assert (status, fields["feasible"], fields["optimal"]) == (0, True, True)
    status, out, _ = cli("torpedo", "check", file, solution, "--json")
    assert (status, json.loads(out)["desulfurization"]) == (0, fields["desulfurization"])

    cli("torpedo", "generate", 30, 22, "--seed", 2, "-o", file)
    status, out, _ = cli("torpedo", "check", file, solution)
    assert status == 3
    assert "broken rules" in out


def test_solve_command_without_a_schedule(cli, plant, tmp_path):
    file, solution = tmp_path / "a.ins", tmp_path / "a.sol"
    assert cli("torpedo", "solve", file)[0] == 2
    torpedo.write(plant([(10, 1)], [(22, 1)]), file)
    status, out, err = cli("torpedo", "solve", file, "-o", solution)
    assert (status, out) == (3, "infeasible: too few loads can reach the converters by time 22\n")
    assert "not written" in err
    assert not solution.exists()
    status, out, _ = cli("torpedo", "solve", file, "--time-limit", 0)
    assert status == 3
    assert out.startswith("no schedule found")
