"""How long reading takes, against the plainest library call that parses the same file.

    python benches/reading.py                  # everything
    python benches/reading.py --only table     # or matrix, refusal

Each case runs in a fresh process, so its time includes the lazy imports, and its peak memory is
its own.
"""

import argparse
import csv
import multiprocessing
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import cglseq
from cglseq._files.table_output import write_tables
from cglseq._sequencing.generate import rules_text
from common import peak_megabytes

Job = Callable[[], object]
Case = tuple[str, Job, Job | None]


def measure(job: Job) -> tuple[float, float]:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started, peak_megabytes()


def in_fresh_process(job: Job) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, job).result()


def read(path: Path, rules: Path | None = None) -> None:
    cglseq.read(path, rules=rules)


def refuse(path: Path, rules: Path | None = None) -> None:
    try:
        read(path, rules)
    except cglseq.InputError as error:
        if "limit" in str(error):
            return
    raise AssertionError(f"{path} was not refused for its size")


def cells_only(path: Path) -> None:
    if path.suffix == ".csv":
        list(csv.reader(path.read_text().splitlines()))
    else:
        import openpyxl

        list(openpyxl.load_workbook(path, read_only=True).worksheets[0].values)


def write_table(path: Path, coils: int, extra_rows: int = 0) -> None:
    columns = cglseq.generate(coils, twins=False).columns
    rows = list(zip(*columns.values(), strict=True))
    rows += [(f"X{number}", *rows[0][1:]) for number in range(extra_rows)]
    write_tables(path, {"Coils": [list(columns), *rows]})


def tables(folder: Path) -> Iterator[Case]:
    for coils, extension in ((1000, "csv"), (1000, "xlsx"), (5000, "csv")):
        write_table(path := folder / f"coils.{extension}", coils)
        job = partial(read, path, folder / "line.toml")
        yield f"{coils:,} coils and rules, {extension}", job, partial(cells_only, path)


def matrices(folder: Path) -> Iterator[Case]:
    path = folder / "matrix.txt"
    loadtxt = partial(np.loadtxt, path, delimiter=";")
    for coils in (1000, 5000):
        cglseq.write(cglseq.generate(coils, twins=False), path)
        yield f"{coils:,} × {coils:,} matrix, whole costs", partial(read, path), loadtxt
    # Rows repeat only so that the file is quick to write; no reader gains from that.
    rows = np.random.default_rng(0).random((100, 5000)) * 1000
    path.write_text("".join(";".join(map(repr, row)) + "\n" for row in rows.tolist()) * 50)
    yield "5,000 × 5,000 matrix, 17-digit costs", partial(read, path), loadtxt


def refusals(folder: Path) -> Iterator[Case]:
    (path := folder / "large.txt").write_text((";".join(["250"] * 5001) + "\n") * 5001)
    yield "refuse a 5,001 × 5,001 matrix", partial(refuse, path), None
    write_table(path := folder / "large.xlsx", 100, extra_rows=4901)
    yield "refuse 5,001 coils, xlsx", partial(refuse, path, folder / "line.toml"), None
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(300):
            part.write(b" " * 1_000_000)
    yield "refuse a workbook that unpacks to 300 MB", partial(refuse, path), None


def main() -> None:
    groups = {"table": tables, "matrix": matrices, "refusal": refusals}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=groups)
    only = parser.parse_args().only
    print(f"{'case':42}{'seconds':>9}{'peak MB':>9}{'baseline s':>12}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "line.toml").write_text(rules_text(), encoding="utf-8")
        for group in [only] if only else groups:
            for title, job, baseline in groups[group](Path(name)):
                seconds, memory = in_fresh_process(job)
                line = f"{title:42}{seconds:9.2f}{memory:9.0f}"
                if baseline:
                    reference, _ = in_fresh_process(baseline)
                    line += f"{reference:12.3f}{seconds / reference:7.1f}"
                print(line, flush=True)


if __name__ == "__main__":
    main()
