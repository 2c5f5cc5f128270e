"""Finds a set's files in the archives where they are published."""

import csv
import gzip
import io
import shutil
import tarfile
import urllib.request
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from http.client import HTTPException
from pathlib import Path

from public_sets.catalogue import Entry, PublicSet, Source, fingerprint

# No instance comes near this; some repositories also hold large results and programs.
MAX_MEMBER_BYTES = 50_000_000
UNREADABLE = (OSError, EOFError, HTTPException, tarfile.TarError, zipfile.BadZipFile, zlib.error)


def lay_out(
    public_set: PublicSet, wanted: list[Entry], folder: Path, archives: Path, *, offline: bool
) -> list[str]:
    """Fills `folder` and returns what went wrong. Files that are already right stay."""
    missing = [entry for entry in wanted if not is_in_place(entry, folder)]
    problems = []
    for source in public_set.sources:
        if not missing:
            break
        try:
            for content in members(fetch(source, archives, offline)):
                mark = fingerprint(content)
                for entry in [entry for entry in missing if entry.fingerprint == mark]:
                    save(folder / entry.name, content)
                    missing.remove(entry)
        except UNREADABLE as error:
            problems.append(f"save {source.url} as {archives / source.name} by hand: {error}")
    if missing:
        names = ", ".join(entry.name for entry in missing)
        return [*problems, f"no archive holds the expected content of {names}"]
    if public_set.table:
        rows = [(Path(entry.name).stem, *entry.published) for entry in wanted if entry.published]
        save_table(folder / public_set.table, ("instance", *public_set.columns), rows)
    return []


def is_in_place(entry: Entry, folder: Path) -> bool:
    path = folder / entry.name
    return path.exists() and fingerprint(path.read_bytes()) == entry.fingerprint


def fetch(source: Source, archives: Path, offline: bool) -> Path:
    path = archives / source.name
    if not path.exists() and not offline:
        print(f"downloading {source.url}", flush=True)
        archives.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{path.name}.part")
        request = urllib.request.Request(source.url, headers={"User-Agent": "cglseq-benches"})
        with urllib.request.urlopen(request, timeout=60) as response, partial.open("wb") as file:
            shutil.copyfileobj(response, file)
        partial.replace(path)
    return path


def members(archive: Path | io.BytesIO) -> Iterator[bytes]:
    """The content of every file in a zip or tar archive. Their paths are never used."""
    with archive.open("rb") if isinstance(archive, Path) else archive as file:
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as zipped:
                for info in zipped.infolist():
                    if not info.is_dir() and info.file_size <= MAX_MEMBER_BYTES:
                        yield from unpacked(info.filename, zipped.read(info))
            return
        file.seek(0)
        with tarfile.open(fileobj=file) as tarred:
            for member in tarred:
                if member.isfile() and member.size <= MAX_MEMBER_BYTES:
                    yield from unpacked(member.name, tarred.extractfile(member).read())


def unpacked(name: str, content: bytes) -> Iterator[bytes]:
    """TSPLIB compresses each file in its archives, and Mendeley may nest one zip in another."""
    if name.endswith(".gz"):
        yield gzip.decompress(content)
    elif name.endswith(".zip") and zipfile.is_zipfile(io.BytesIO(content)):
        yield from members(io.BytesIO(content))
    else:
        yield content


def save(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.part")
    partial.write_bytes(content)
    partial.replace(path)


def save_table(path: Path, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    save(path, text.getvalue().encode())
