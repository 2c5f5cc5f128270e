"""Bytes to text, for every text format."""

import codecs
import re
from collections.abc import Iterable

from cglseq._errors import InputError
from cglseq._io.files import FilePath, read_bytes
from cglseq._io.notices import notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The more widely used first: a few accented letters fit several equally well.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950"),
)
_NON_ASCII = re.compile(rb"[\x80-\xff]")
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
    chosen = _marked_encoding(content) if encoding is None else encoding
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        guess = None if chosen else _guess_code_page(content, error.start, expected)
        if guess is None:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source}: line {line}: not readable as {chosen or 'UTF-8'} text; {remedy}"
            ) from None
        text = content.decode(guess)
        _refuse_binary(text, source)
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


def _guess_code_page(content: bytes, first_fault: int, expected: Iterable[str]) -> str | None:
    from charset_normalizer import from_bytes

    start = content.rfind(b"\n", 0, first_fault) + 1
    lines = content[start : first_fault + 50 * _SAMPLE_BYTES].splitlines()
    sample = b"\n".join(line for line in lines if _NON_ASCII.search(line))[:_SAMPLE_BYTES]
    readings = {page: sample.decode(page, "replace").casefold() for page in _CODE_PAGES}
    words = [word.casefold() for word in expected if not word.isascii()]
    found = from_bytes(sample, cp_isolation=list(_CODE_PAGES), threshold=1.0, enable_fallback=False)
    mess = {page: match.chaos for match in found for page in match.could_be_from_charset}

    def doubt(page: str) -> tuple[int, float]:
        return -sum(word in readings[page] for word in words), round(mess.get(page, 1.0), 1)

    for page in sorted(_CODE_PAGES, key=doubt):
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        return page
    return None
