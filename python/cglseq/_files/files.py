"""The one place where files are opened: bounded reads and atomic writes."""

import contextlib
import importlib
import io
import os
import re
import stat
from pathlib import Path

from cglseq._base.errors import InputError

FilePath = str | os.PathLike[str]
MEGABYTE = 1_000_000
# Each format of compression: its module, and how its files begin.
_PACKED = {"gzip": rb"\x1f\x8b\x08", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
_PACKED_EXTENSIONS = (".gz", ".bz2", ".xz")


def as_path(path: object) -> Path:
    """`path` as a `Path`, refusing what is no path."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {path!r:.80}")
    return Path(path)


def extension_of(path: FilePath) -> str:
    """In lower case, and for a compressed file that of its content: `.csv` for `a.CSV.gz`."""
    file = as_path(path)
    return (Path(file.stem) if file.suffix.lower() in _PACKED_EXTENSIONS else file).suffix.lower()


def read_bytes(path: FilePath, *, limit: int, unpack: bool = True) -> bytes:
    """The content of a file of at most `limit` bytes, also once gzip, bzip2 or xz is undone."""
    try:
        with as_path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # Pipes report no size, so the read itself is bounded too.
            content = b"" if size > limit else file.read(limit + 1 if size == 0 else size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if max(size, len(content)) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / MEGABYTE:g} MB")
    packing = next((name for name, mark in _PACKED.items() if re.match(mark, content)), None)
    return _unpacked(path, content, packing, limit) if packing and unpack else content


def _unpacked(path: FilePath, packed: bytes, module: str, limit: int) -> bytes:
    content = io.BytesIO()
    try:
        with importlib.import_module(module).open(io.BytesIO(packed)) as file:
            while content.tell() <= limit and content.write(file.read(MEGABYTE)):
                pass
    except Exception as error:  # Each module has its own, and a Python may be built without one.
        raise InputError(
            f"{path}: compressed with {module}, but cannot be unpacked: {error}"
        ) from None
    if content.tell() > limit:
        raise InputError(f"{path}: unpacks to more than the limit of {limit / MEGABYTE:g} MB")
    return content.getvalue()


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replaces the file whole or not at all. Text is written as UTF-8."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = as_path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A device or pipe must not be replaced by a file.
        else:
            _replace(Path(os.path.realpath(target)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".cglseq-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
