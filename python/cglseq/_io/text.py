"""Bytes to text, for every text format."""

import codecs

from cglseq._errors import InputError
from cglseq._io.files import FilePath, read_bytes


def read_text(path: FilePath, *, limit: int, encoding: str | None = None) -> str:
    """The text of a file of at most `limit` bytes, with every line end turned into `\\n`."""
    content = read_bytes(path, limit=limit)
    if encoding is None:
        marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = "utf-16" if marked else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{path}: not readable as text: {error}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
