"""The one place where files are opened: bounded reads and atomic writes."""

import contextlib
import os
import stat
from pathlib import Path

from cglseq._base.errors import InputError

FilePath = str | os.PathLike[str]
MEGABYTE = 1_000_000


def as_path(path: object) -> Path:
    """`path` as a `Path`, refusing what is no path."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {path!r:.80}")
    return Path(path)


def read_bytes(path: FilePath, *, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with as_path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # Pipes report no size, so the read itself is bounded too.
            content = b"" if size > limit else file.read(limit + 1 if size == 0 else size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if max(size, len(content)) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / MEGABYTE:g} MB")
    return content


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
