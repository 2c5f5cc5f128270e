"""Programs written against a release keep working, and its files open whole."""

import json
import pickle
from pathlib import Path

import pytest

import cglseq
from cglseq import casting, jobshop, torpedo
from cglseq._old_names import MOVED
from support import release

FOLDER = Path(__file__).parent / "files-0.1.0"
RECORD = json.loads((FOLDER.parent / "record-0.1.0.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def call_faults(released, today):
    """The ways in which a call that suited the `released` parameters could now fail or differ."""
    found = {name: (place, kind, default) for place, (name, kind, default) in enumerate(today)}
    for old_place, (name, old_kind, old_default) in enumerate(released):
        if name not in found:
            yield f"{name} is gone"
            continue
        place, kind, default = found.pop(name)
        if kind not in (old_kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {kind}"
        if old_kind in POSITIONAL and place != old_place:
            yield f"{name} has moved"
        if old_default not in (None, default):
            yield f"{name} defaults to {default}, not {old_default}"
    for name, (_, kind, default) in found.items():
        if default is None and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


def losses(released, today, place=""):
    """Where `today` lacks or changes something. It may have further keys."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            yield from losses(value, today.get(key, "nothing"), f"{place}/{key}")
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, pair in enumerate(zip(released, today, strict=True)):
            yield from losses(*pair, f"{place}/{index}")
    elif released != today:
        yield f"{place}: {today!r:.80}, not {released!r:.80}"


@pytest.fixture(scope="module")
def pickled():
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def test_names_parameters_and_defaults_remain():
    today = release.interface()
    assert [name for name in RECORD["interface"] if name not in today] == []
    assert [
        f"{name}: {fault}"
        for name, released in RECORD["interface"].items()
        for fault in call_faults(released, today[name])
    ] == []


def test_a_changed_signature_is_noticed():
    released = release.parameters(lambda a, b=1, *, c=2, d=3: None)
    today = release.parameters(lambda b, a, *, c=5, e, f=0: None)
    assert len(list(call_faults(released, today))) == 6


def test_flags_remain():
    today = release.flags()
    assert [flag for flag in RECORD["flags"] if flag not in today] == []
    for flag, released in RECORD["flags"].items():
        now = today.pop(flag)
        assert (now["nargs"], now["default"]) == (released["nargs"], released["default"]), flag
        assert now["required"] <= released["required"], flag
        assert not now["choices"] or set(released["choices"]) <= set(now["choices"]), flag
    commands = {flag.rpartition(" ")[0] for flag in RECORD["flags"]}
    added = [flag for flag in today if flag.rpartition(" ")[0] in commands]
    assert [flag for flag in added if today[flag]["required"]] == []


def test_every_sample_file_is_recorded():
    files = {path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.*")}
    assert files == set(RECORD["files"])


@pytest.mark.parametrize("name", RECORD["files"])
def test_a_released_file_opens_whole(name):
    opened = release.content(release.openers(FOLDER)[name](name))
    assert list(losses(RECORD["files"][name], opened)) == []


def test_pickled_objects_equal_new_ones_and_can_be_used(pickled):
    for value in (*pickled.values(), *pickled["repairs"]):
        assert pickle.loads(pickle.dumps(value)) == value and repr(value)
        if hasattr(value, "to_json"):
            assert type(value).from_json(value.to_json()) == value
    table = pickled["table"]
    assert table == cglseq.read(FOLDER / "week.csv", rules=FOLDER / "line.toml")
    assert cglseq.check(table, pickled["chain"]).feasible
    assert len(pickled["chain"].to_frame(table)) == len(table)
    assert cglseq.solve(pickled["matrix"]).cost == pickled["result"].cost
    assert cglseq.solve(table.costs, method="as", iterations=1, params=pickled["params"]).sequence
    for module, name in ((torpedo, "torpedo"), (casting, "casting"), (jobshop, "shop")):
        assert module.check(pickled[name], pickled[f"{name}_result"]).feasible
        assert module.solve(pickled[name], iterations=1, threads=1).feasible


@pytest.mark.parametrize("old", MOVED)
def test_every_old_module_name_leads_somewhere(old):
    __import__(f"cglseq.{old}")


def test_a_pickle_finds_every_released_class_and_function():
    today = dict(release.public_names())
    for name, home in RECORD["homes"].items():
        module, _, member = home.rpartition(".")
        assert pickle.loads(f"c{module}\n{member}\n.".encode()) is today[name]


@pytest.mark.parametrize("name", RECORD["documents"])
def test_a_document_is_saved_again_as_the_release_would_save_it(name):
    assert release.rewritten(release.openers(FOLDER)[name](name)) == RECORD["documents"][name]


def test_results_that_use_nothing_new_keep_the_released_format(pickled):
    quick = {"iterations": 1, "threads": 1}
    for name, result in {
        "day.json": cglseq.solve(pickled["matrix"]),
        "week_result.json": cglseq.chain(pickled["table"]),
        "torpedo_result.json": torpedo.solve(pickled["torpedo"], **quick),
        "casting_result.json": casting.solve(pickled["casting"], **quick),
        "shop_result.json": jobshop.solve(pickled["shop"], **quick),
    }.items():
        written, released = json.loads(result.to_json()), json.loads((FOLDER / name).read_text())
        assert (written["version"], set(written)) == (1, set(released)), name
