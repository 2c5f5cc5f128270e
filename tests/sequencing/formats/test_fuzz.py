"""Damaged files give an instance or an `InputError`, and nothing else."""

import io
import random
import zipfile

import numpy as np
import pytest

import cglseq
from cglseq import InputError
from cglseq._sequencing.formats.sequence_file import read_sequence
from support.saved_files import COILS, COSTS, RULES, delimited, save, save_workbook
from support.workbooks import as_ods

PIECES = [
    *(bytes([byte]) for byte in b';,\t\n\r "#-.[]{}=:\0\xff\xc3'),
    *b"nan inf -inf 1e999 1e308 1,250 -1 0 true [] {} null Total EOF from to cost coil".split(),
    b"9" * 400,
    b"\xef\xbb\xbf",
    "²٣".encode(),
]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 20, 1000])
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), content[start:end] * 2])
        content = content[:start] + piece + content[end:]
    return content


def survive(read, content, rounds):
    """Reads damaged copies. Some must be refused and some accepted, or the test shows nothing."""
    rng, refused = random.Random(0), 0
    for _ in range(rounds):
        try:
            read(damaged(content, rng))
        except InputError:
            refused += 1
    assert 0 < refused < rounds


@pytest.mark.parametrize("extension", [".txt", ".csv", ".json", ".npy", ".atsp", ".catsp"])
def test_matrices(tmp_path, extension, rounds=250):
    path = tmp_path / f"a{extension}"
    ends = {"start": 0, "end": 1} if extension in (".json", ".atsp") else {}
    cglseq.write(cglseq.generate(2, campaigns=2), path, **ends)
    survive(lambda data: cglseq.read(save(tmp_path, data, path.name)), path.read_bytes(), rounds)


def test_long_lists(tmp_path, rounds=250):
    content = b"from;to;cost\na;b;1,5\nb;a;2\nb;c;inf\n"
    survive(lambda data: cglseq.read(save(tmp_path, data)), content, rounds)


def test_tables_and_rules(tmp_path, rounds=200):
    table, rules = save(tmp_path, delimited(COILS)), save(tmp_path, RULES, "line.toml")

    def read(table, rules):
        instance = cglseq.read(table, rules=rules)
        assert not np.isnan(instance.costs).any()
        assert cglseq.Instance.from_json(instance.to_json()) == instance
        instance.why_forbidden(0, len(instance) - 1)

    survive(lambda data: read(save(tmp_path, data, "b.csv"), rules), table.read_bytes(), rounds)
    survive(lambda data: read(table, save(tmp_path, data, "b.toml")), RULES.encode(), rounds)


def test_sheets(tmp_path, rounds=80):
    with zipfile.ZipFile(save_workbook(tmp_path, COSTS)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"

    def read(data):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for name, content in (parts | {sheet: data}).items():
                archive.writestr(name, content)
        cglseq.read(save(tmp_path, buffer.getvalue(), "b.xlsx"))

    survive(read, parts[sheet], rounds)


@pytest.mark.parametrize("content", [b'position,coil\n1,"2"\n2,0\n', b'{"sequence": [2, 0, 1]}'])
def test_orders(tmp_path, content, rounds=200):
    instance = cglseq.Instance(COSTS)
    survive(lambda data: read_sequence(save(tmp_path, data), instance), content, rounds)


@pytest.mark.parametrize(
    "content",
    [
        b"Week 12\n,,From\nTo,coil,A,B,All\n,A,,2,2\n,C,1,3,4\n,All,1,5,6\n",
        b"array([[0, 1.5],\n [2, inf]])",
        b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 5.1 6\n2 7 8.3\n3 1 1\nEOF",
    ],
)
def test_pivots_prints_and_coordinates(tmp_path, content, rounds=200):
    survive(lambda data: cglseq.read(save(tmp_path, data)), content, rounds)


def test_opendocument(tmp_path, rounds=80):
    with zipfile.ZipFile(as_ods(tmp_path, COSTS)) as archive:
        content = archive.read("content.xml")

    def read(data):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr("content.xml", data)
        cglseq.read(save(tmp_path, buffer.getvalue(), "b.ods"))

    survive(read, content, rounds)
