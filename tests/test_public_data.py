"""benches/public_data.py, on archives made here. Nothing is downloaded."""

import gzip
import importlib
import io
import itertools
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

import cglseq

FIRST, SECOND = b"NAME: first\n1 2\n", b"NAME: second\n3 4\n"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benches")
    return importlib.import_module("public_data")


@pytest.fixture
def run(script, monkeypatch, tmp_path, capsys):
    """Lays out a set of two files, from the archives `a` and `b` in the folder `site`."""
    from public_sets.catalogue import Entry, PublicSet, Source, fingerprint

    (tmp_path / "site").mkdir()
    sources = tuple(Source(name, (tmp_path / "site" / name).as_uri()) for name in "ab")
    wanted = [
        Entry("x.tsp", fingerprint(FIRST), ("7",)),
        Entry("y.tsp", fingerprint(SECOND), ("9",)),
    ]
    monkeypatch.setattr(script, "SETS", {"set": PublicSet(sources, "optima.csv", ("optimum",))})
    monkeypatch.setattr(script, "entries", lambda _: wanted)
    return lambda *words: (script.main([str(tmp_path / "data"), *words]), capsys.readouterr().err)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def test_files_are_found_by_content_in_any_kind_of_archive(run, tmp_path):
    respaced = FIRST.replace(b"\n", b" \r\n")
    (tmp_path / "site/a").write_bytes(
        zipped({"x.tsp": b"other", "in.zip": zipped({"X": respaced})})
    )
    (tmp_path / "site/b").write_bytes(tarred({"../moved.tsp.gz": gzip.compress(SECOND)}))
    assert run() == (0, "")
    laid_out = {path.name: path.read_bytes() for path in (tmp_path / "data/set").iterdir()}
    table = b"instance,optimum\nx,7\ny,9\n"
    assert laid_out == {"x.tsp": respaced, "y.tsp": SECOND, "optima.csv": table}


def test_what_is_missing_is_named_and_a_second_run_goes_on(run, tmp_path):
    (tmp_path / "site/a").write_bytes(zipped({"x.tsp": FIRST, "y.tsp": SECOND + b"5"}))
    status, errors = run()
    assert status == 1 and "content of y.tsp" in errors and "x.tsp" not in errors
    assert f"as {tmp_path / 'data/archives/b'} by hand" in errors
    (tmp_path / "data/archives/b").write_bytes(b"<html>Please log in</html>")
    assert run("--offline")[0] == 1
    (tmp_path / "data/archives/b").write_bytes(tarred({"y.tsp": SECOND}))
    assert run("--offline") == (0, "")


def test_the_catalogue_lays_out_the_public_data(script, public_data, tmp_path):
    for name, public_set in script.SETS.items():
        files = {
            f"{name}/{path.name}": path.read_bytes() for path in (public_data / name).iterdir()
        }
        with zipfile.ZipFile(tmp_path / public_set.sources[0].name, "a") as archive:
            for member, content in files.items():
                archive.writestr(member, content)
    options = ["--archives", str(tmp_path), "--offline", "--no-references"]
    assert script.main([str(tmp_path / "data"), *options]) == 0
    for path in (tmp_path / "data").glob("*/*"):
        expected = public_data / path.parent.name / path.name
        assert path.read_bytes().split() == expected.read_bytes().split()


@pytest.mark.parametrize("seed", range(6))
def test_reference_optima_agree_with_brute_force(script, seed):
    rng = np.random.default_rng(seed)
    costs = np.where(rng.random((5, 5)) < 0.2 + seed / 8, rng.integers(0, 9, (5, 5)), -1)
    orders = [order for order in itertools.permutations(range(5)) if order[0] == 2]
    found = [cglseq.evaluate(costs, order) for order in orders]
    best = min((len(each.violations), each.cost) for each in found)
    assert script.references.optimum(cglseq.Instance(costs).costs, 2, None) == best
