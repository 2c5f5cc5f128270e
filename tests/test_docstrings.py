"""Each public function and class documents itself, with an example that runs."""

import doctest
import inspect
import re
import shutil
import sys

import matplotlib
import matplotlib.pyplot
import pytest

import cglseq
from support.release import parameters, public_names

PUBLIC = {name: value for name, value in public_names() if callable(value)}
TOP_LEVEL = {
    name: value
    for name, value in PUBLIC.items()
    if getattr(value, "__qualname__", "") == name.rpartition(".")[2]
}
WITH_EXAMPLES = [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]
# These accept whatever has the right type.
NEVER_RAISE = {"cglseq.bench.summarize"}


def gaps(name, value):
    text = inspect.cleandoc(value.__doc__ or "")
    wanted = ["Examples:"]
    if not inspect.isclass(value):
        wanted += ["Raises:"] * (name not in NEVER_RAISE)
        wanted += ["Returns:"] * (value.__annotations__["return"] is not None)
        wanted += [f"{parameter}:" for parameter, _, _ in parameters(value)]
    return [f"{name} {word}" for word in wanted if not re.search(rf"^[ *]*{word}", text, re.M)]


def test_arguments_results_errors_and_an_example_are_documented():
    assert [gap for name, value in TOP_LEVEL.items() for gap in gaps(name, value)] == []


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
