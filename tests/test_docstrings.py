"""The examples in the public docstrings run."""

import doctest
import shutil
import sys

import matplotlib
import matplotlib.pyplot
import pytest

import cglseq
from support.release import public_names

PUBLIC = {name: value for name, value in public_names() if callable(value)}
WITH_EXAMPLES = [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_runs(name, samples, tmp_path, monkeypatch):
    matplotlib.use("agg")
    text = PUBLIC[name].__doc__
    if "instances/" in text:
        shutil.copytree(samples, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    module = sys.modules.get(name.rpartition(".")[0], cglseq)
    names = {"cglseq": cglseq, **vars(module)}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    runner.run(example, out=report.append)
    matplotlib.pyplot.close("all")
    assert not report, "".join(report)
