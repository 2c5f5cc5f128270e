import json
import pickle
import statistics

import pytest

from cglseq import InputError, casting

TIMES = "ch_id,mc_id,pt\na,E1,50\na,E2,45.5\na,C1,40\na,C2,41\nb,E1,50\nb,R,30\nb,C1,38\nb,C2,39\n"
STAGES = {"CC": ["C1", "C2"], "E": ["E1", "E2"], "RF": ["R"], "stage_seq": ["E", "RF", "CC"]}
CASTS = {"x": ["a"], "y": ["b"], "cast_seq": ["y", "x"]}


@pytest.fixture
def example(samples):
    return json.loads((samples / "casting" / "example.json").read_text())


def write_set(folder, times=TIMES, casts=CASTS, encoding="utf-8"):
    (folder / "t_pt.csv").write_text(times, encoding=encoding)
    (folder / "t_mc_env.json").write_text(json.dumps(STAGES))
    (folder / "t_cast.json").write_text(json.dumps(casts))
    return folder / "t_pt.csv"


def test_an_instance_survives_its_file_and_pickle(samples, tmp_path):
    instance = casting.read(samples / "casting" / "example.json")
    casting.write(instance, tmp_path / "day_cast.json")
    copies = [casting.read(tmp_path / "day_cast.json"), pickle.loads(pickle.dumps(instance))]
    assert {instance, *copies} == {instance}
    assert instance.charges[-1] == casting.Charge("C2", "degassed")
    assert repr(instance) == "Instance(casts=3, charges=7, machines=10)"
    with pytest.raises(TypeError):
        instance.grades["plain"][0].times["CV1"] = 1


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("grades plain 3 times", {}, "plain, step 4: no machine can do this operation"),
        ("grades plain 3 times", {"LF9": 1}, "plain, step 4: unknown machine 'LF9'"),
        ("grades plain 3 times", {"LF1": 0}, "LF1 must be more than 0"),
        ("grades plain 3 times", {"LF1": "5"}, "LF1 must be a number"),
        ("grades plain 3 times", {"LF1": 1.2345}, "at most 3 decimals"),
        ("grades plain 3 times", {"LF1": 1e30}, "at most 100000"),
        ("grades plain 3 times", {"CC1": 5}, "may only be in the last step"),
        ("grades plain 5 times", {"LF1": 5}, "'LF1' is no caster"),
        ("grades plain 5 times", {"CC1": 5}, "charge 'B1' .*no machine can do step 6"),
        ("grades plain 4 times", {"DT1": 5}, "charge 'B1' .*no machine can do step 5"),
        ("grades plain 3 stay", True, "step 4: it must stay on the machine"),
        ("grades plain 0 stay", True, "cannot have stay"),
        ("grades plain 0 oxigen", True, "did you mean 'oxygen'"),
        ("grades plain", [], "at least the casting step"),
        ("casts 1 charges", ["A2"], "charge 'A2' is in two casts, 'A' and 'B'"),
        ("casts 1 charges", ["B1", "B1"], "charge 'B1' is twice in cast 'B'"),
        ("casts 1 charges", [], "cast 'B': a cast needs at least one charge"),
        ("casts 1 charges", [7], "must be a name in quotes, not 7"),
        ("casts 1 charges", ["x"] * 2001, "limit of 2,000"),
        ("casts 1 grade", "soft", "unknown grade 'soft'"),
        ("casts 1 grade", None, "charge 'B1' has no grade"),
        ("casts 1 caster", "CC9", "cast 'B': unknown caster 'CC9'"),
        ("casts 1 name", "A", "two casts are named 'A'"),
        ("casts", [], "nothing to schedule"),
        ("machines", ["CV1", "CV2", "LF1"], "'LF1' is declared twice"),
        ("towers DT1", "CC9", "feeds the unknown caster"),
        ("setup", -1, "setup must be at least 0"),
        ("version", 3, "needs a newer cglseq"),
    ],
)
def test_an_impossible_plant_is_named(example, tmp_path, path, value, message):
    *parents, key = (int(word) if word.isdigit() else word for word in path.split())
    holder = example
    for parent in parents:
        holder = holder[parent]
    holder[key] = value
    (tmp_path / "bad.json").write_text(json.dumps(example))
    with pytest.raises(InputError, match=rf"bad\.json: .*{message}"):
        casting.read(tmp_path / "bad.json")


def test_changing_lines_needs_a_crane(example):
    example["machines"] += example.pop("cranes")
    with pytest.raises(InputError, match="different lines, but the plant has no crane"):
        casting.Instance.from_json(json.dumps(example))


def test_the_mapping_of_a_hong_instance(tmp_path):
    instance = casting.read(write_set(tmp_path))
    assert [(cast.name, cast.caster) for cast in instance.casts] == [("y", "C1"), ("x", "C2")]
    assert [step.times for step in instance.grades["a"]] == [
        {"E1": 50, "E2": 45.5},
        {"C1": 40, "C2": 41},
    ]
    assert casting.solve(instance).objective == 50 + 30 + 38


def test_times_as_a_spreadsheet_saves_them(tmp_path):
    plain = casting.read(write_set(tmp_path))
    saved = "Times\n\n" + TIMES.replace(",", "; ").replace(".", ",").replace("\n", ";\r\n;;\r\n")
    assert casting.read(write_set(tmp_path, saved, encoding="utf-16")) == plain


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"times": TIMES + "a,Z,1\n"}, "line 10: unknown machine 'Z'"),
        ({"times": TIMES + "c,E1,1\n"}, "line 10: charge 'c' is in no cast"),
        ({"times": TIMES + "a,E1,1\n"}, "line 10: charge 'a' has a second time"),
        ({"times": TIMES + "a,R,\n"}, "line 10: pt must be a number"),
        ({"times": TIMES + "a,R,3,5\n"}, "line 10: more cells"),
        ({"times": TIMES + 'a,R,"1,234"\n'}, "line 10: pt: '1,234' is ambiguous"),
        ({"times": "ch_id;mc_id;pt\na;E1;1.050\n"}, "line 2: pt: '1.050' is ambiguous"),
        ({"times": ""}, "expected a header"),
        ({"casts": {**CASTS, "x": ["a", "b"]}}, "charge 'b' is in two casts"),
        ({"casts": {**CASTS, "x": ["a", "c"]}}, "charge 'c' .* has no times"),
        ({"casts": {**CASTS, "cast_seq": ["x"]}}, "must list 'y' exactly once"),
    ],
)
def test_a_bad_hong_instance_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        casting.read(write_set(tmp_path, **changes))


def test_generated_days_have_the_published_shape():
    days = [casting.generate(seed=seed) for seed in range(20)]
    assert days[3] == casting.generate(seed=3) != days[4]
    assert {len(day.casts) for day in days} == {8, 10, 12}
    assert {(len(day.charges), len(day.all_machines)) for day in days} == {(60, 18)}

    def operations(day):
        """Counted as published, with a transport between each two refining operations."""
        on_lines = {machine for line in day.lines.values() for machine in line}
        routes = [day.grades[charge.grade] for charge in day.charges]
        return sum(len(r) + sum(s.times.keys() <= on_lines for s in r) - 1 for r in routes)

    assert statistics.mean(map(operations, days)) == pytest.approx(900, rel=0.05)


@pytest.mark.parametrize("charges", [1, 2, 3, 7])
def test_the_generator_makes_the_size_asked_for(charges):
    assert len(casting.generate(charges).charges) == charges
    assert len(casting.generate(charges, casts=charges).casts) == charges
