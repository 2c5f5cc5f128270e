"""Describes what a release offers and what it reads from its files.

To pin a release, put sample files that it wrote in `tests/release/files-VERSION`, and run this with
that release installed: `python tests/support/release.py tests/release`.
"""

import argparse
import contextlib
import hashlib
import inspect
import io
import json
import pickle
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

import cglseq
from cglseq import _cli, bench, casting, jobshop, torpedo

# Longer lists of plain values are recorded by their hash.
MOST_LISTED = 12


def parameters(function):
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:  # A constructor that is written in C.
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in listed
    ]


def public_names():
    """Each public function, class and member by its dotted name."""
    modules = [cglseq, *(getattr(cglseq, name) for name in cglseq._SUBMODULES)]
    for module in modules:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, value
            if inspect.isclass(value):
                own = [base for base in value.__mro__ if base.__module__.startswith("cglseq")]
                members = {
                    key for base in own for key in [*vars(base), *inspect.get_annotations(base)]
                }
                for member in sorted(members):
                    if not member.startswith("_") or member in (
                        "__len__",
                        "__iter__",
                        "__getitem__",
                    ):
                        yield f"{path}.{member}", getattr(value, member, None)


def interface():
    return {name: parameters(value) if callable(value) else [] for name, value in public_names()}


def homes():
    """Where pickle finds each public function and class."""
    return {
        name: f"{value.__module__}.{value.__name__}"
        for name, value in public_names()
        if callable(value) and getattr(value, "__qualname__", "") == name.rpartition(".")[2]
    }


def flags():
    """For each command's flag or positional argument: its count, default and choices."""

    def visit(path, parser):
        position = 0
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for name, child in action.choices.items():
                    if path != "cglseq" or name == command:
                        yield from visit(f"{path} {name}", child)
                continue
            position += not action.option_strings
            for flag in action.option_strings or [f"#{position}"]:
                yield (
                    f"{path} {flag}",
                    {
                        "nargs": action.nargs,
                        "default": None if action.default == [] else action.default,
                        "choices": action.choices and list(action.choices),
                        "required": action.required,
                    },
                )

    found = {}
    for command in _cli._COMMANDS:
        found |= visit("cglseq", _cli._parser([command]))
    return found


def printed(*words):
    """What a command prints with `--json`, apart from how the run went."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = _cli.main([*map(str, words), "--json"])
    return {"status": status, **json.loads(output.getvalue())}


def openers(folder):
    """For each sample file, a function that opens it with nothing but released names."""
    rules = folder / "line.toml"

    def text(name):
        return (folder / name).read_text(encoding="utf-8")

    def plan(name):
        result = printed("chain", folder / name, "--threads", 1)
        parts = [[p["name"], sorted(p["names"]), p["link"]] for p in result["campaigns"]]
        return [result["status"], result["cost"], result["optimal"], parts]

    def runs(name):
        with tempfile.TemporaryDirectory() as scratch:
            copy = shutil.copy(folder / name, scratch)
            instances = {"campaign_40": cglseq.read(folder / "campaign_40.txt")}
            # Each run that is asked for is in the file, so none is carried out.
            methods = dict.fromkeys(row.split(",")[3] for row in text(name).splitlines()[1:])
            return bench.run(instances, methods=methods, seeds=2, iterations=3, output=copy)

    def checked(*words):
        return lambda name: printed(*words, folder / name)

    def read(reader, **options):
        return lambda name: reader(folder / name, **options)

    def parsed(kind):
        return lambda name: kind.from_json(text(name))

    instances = ["campaign_114.txt", "campaign_40.txt", "no_twins_60.txt", "fixed.catsp"]
    instances += ["matrix.atsp", "matrix.npy", "named.csv", "week_instance.json"]
    tables = ["coils.csv", "infeasible_day.csv", "week.csv"]
    return {
        **dict.fromkeys(instances, read(cglseq.read)),
        **dict.fromkeys(tables, read(cglseq.read, rules=rules)),
        "line.toml": lambda _: cglseq.read(folder / "coils.csv", rules=rules).to_json(),
        **dict.fromkeys(["day.json", "infeasible.json"], parsed(cglseq.Result)),
        **dict.fromkeys(
            ["day.csv", "day.xlsx"], checked("check", "--rules", rules, folder / "coils.csv")
        ),
        "week_result.json": parsed(cglseq.ChainResult),
        **dict.fromkeys(["plans/separate.toml", "plans/week.toml"], plan),
        "runs.csv": runs,
        "casting.json": read(casting.read),
        "casting_result.json": parsed(casting.Result),
        "casting_result.csv": checked("casting", "check", folder / "casting.json"),
        **dict.fromkeys(["shop.fjs", "orders.toml"], read(jobshop.read)),
        "shop_result.json": parsed(jobshop.Result),
        "shop_result.csv": checked("jobshop", "check", folder / "shop.fjs"),
        "torpedo.ins": read(torpedo.read),
        "torpedo.sol": read(torpedo.read_solution),
        "torpedo_result.json": parsed(torpedo.Result),
        "objects.pickle": lambda name: pickle.loads((folder / name).read_bytes()),
    }


def content(value):
    """All that is public in `value`, as JSON can hold it."""
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist()
    if isinstance(value, Mapping):
        return {str(key): content(item) for key, item in value.items()}
    if hasattr(value, "_asdict"):
        return content(list(value))
    if isinstance(value, Sequence) and not isinstance(value, str):
        items = [content(item) for item in value]
        if len(items) <= MOST_LISTED or any(isinstance(item, dict) for item in items):
            return items
        return digest(json.dumps(items))
    if type(value).__module__.startswith("cglseq"):
        members = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
        return content({name: item for name, item in members.items() if not callable(item)})
    if isinstance(value, str) and len(value) > 1000:
        return digest(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if isinstance(value, str | int | float | None) else repr(value)


def digest(text):
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()[:16]}"


def rewritten(value):
    """The keys and a hash of the document that `value` is saved as."""
    document = json.loads(value.to_json())
    return [sorted(document), digest(json.dumps(document, sort_keys=True))]


if __name__ == "__main__":
    home, version = Path(sys.argv[1]), cglseq.__version__
    opened = {name: read(name) for name, read in openers(home / f"files-{version}").items()}
    record = {
        "interface": interface(),
        "homes": homes(),
        "flags": flags(),
        "files": content(opened),
        "documents": {name: rewritten(opened[name]) for name in opened if name.endswith(".json")},
    }
    sections = []
    for title, entries in record.items():
        rows = ",\n".join(f"  {json.dumps(key)}: {json.dumps(entries[key])}" for key in entries)
        sections.append(f' "{title}": {{\n{rows}\n }}')
    (home / f"record-{version}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
