"""Bytes to text, for every text format."""

import codecs
import re
from collections.abc import Iterable

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._files.code_pages import guess_code_page
from cglseq._files.files import FilePath, read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Formats that are not read, by how their files begin.
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"\x80\x04\x95": "a pickle",
    b"\x80\x05\x95": "a pickle",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"%PDF-": "a PDF",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 20_000
ENCODING_REMEDY = "give its encoding with --encoding (encoding= in Python)"


def read_text(path: FilePath, *, limit: int, encoding: str | None = None) -> str:
    """The text of a file of at most `limit` bytes, with every line end turned into `\\n`."""
    return decode(read_bytes(path, limit=limit), str(path), encoding)


def decode(
    content: bytes,
    source: str,
    encoding: str | None = None,
    *,
    expected: Iterable[str] = (),
    remedy: str = "save it as UTF-8",
) -> str:
    """Like `read_text`. Words that are `expected` in the text help to tell its code page."""
    for mark, kind in _NOT_TEXT.items():
        if content.startswith(mark):
            raise InputError(f"{source}: not a text file: it is {kind}")
    chosen = _marked_encoding(content) if encoding is None else encoding
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        if chosen is None:
            _refuse_binary(content[:_SAMPLE_BYTES].decode("latin-1"), source)
        guess = None if chosen else guess_code_page(content, error.start, expected)
        if guess is None:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source}: line {line}: not readable as {chosen or 'UTF-8'} text; {remedy}"
            ) from None
        text = content.decode(guess)
        notice(f"{source}: not UTF-8, so read as {guess}; if names look wrong, {remedy}")
    except (LookupError, ValueError, TypeError):
        raise InputError(f"{source}: {encoding!r} is not a text encoding that fits") from None
    _refuse_binary(text, source)
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _refuse_binary(text: str, source: str) -> None:
    if "\0" in text or _CONTROL.search(text, 0, _SAMPLE_BYTES):
        raise InputError(f"{source}: not a text file: it holds control characters")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
