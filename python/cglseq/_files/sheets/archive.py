"""The zip archive of XML parts that an xlsx or ods workbook is."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from cglseq._base.errors import InputError
from cglseq._files.files import MEGABYTE

MAX_UNPACKED_BYTES = 40 * MEGABYTE
# Texts and styles are parsed whole before the first row can be counted.
MAX_SHARED_BYTES = 5 * MEGABYTE
MAX_PARTS = 1_000
_BYTES_AT_ONCE = 1 << 16


class Archive:
    """Judged by the declared sizes; `zipfile` never unpacks more than those."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        parts = self._zip.infolist()
        if len(parts) > MAX_PARTS:
            raise InputError(f"the workbook has more parts than the limit of {MAX_PARTS:,}")
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        shared = [
            p for name, p in self._parts.items() if name.count("/") == 1 and name[:3] == "xl/"
        ]
        for what, group, limit in (
            ("the workbook unpacks", parts, MAX_UNPACKED_BYTES),
            ("the workbook's texts and styles unpack", shared, MAX_SHARED_BYTES),
        ):
            if (size := sum(part.file_size for part in group)) > limit:
                raise InputError(
                    f"{what} to {size / MEGABYTE:,.1f} MB, more than the limit of "
                    f"{limit // MEGABYTE} MB; save the sheet as CSV"
                )

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def xml(self, name: str) -> bytes:
        part = self._parts[name.lower()]
        with self._zip.open(part) as file:
            content = file.read(part.file_size)
        if b"<!ENTITY" in content.replace(b"\0", b""):  # Also as UTF-16.
            raise InputError("the workbook defines XML entities, which unpack without limit")
        return content


def elements(xml: bytes) -> Iterator[Element]:
    """Each element once it is complete, so that the caller can clear it."""
    parser: Any = XMLPullParser(("end",))
    for start in range(0, len(xml), _BYTES_AT_ONCE):
        parser.feed(xml[start : start + _BYTES_AT_ONCE])
        for _, element in parser.read_events():
            yield element
    parser.close()
    for _, element in parser.read_events():
        yield element
