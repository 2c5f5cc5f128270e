"""The documentation's Python examples run, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import matplotlib
import pytest

import cglseq

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, samples, tmp_path, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(samples, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_loads_and_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = [name for name in dir(cglseq) if not name.startswith("_")]
    assert all(getattr(cglseq, name) for name in names)
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []
