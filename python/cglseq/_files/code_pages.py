"""The likeliest Windows code page of a text that is not Unicode."""

import re
from collections.abc import Iterable

# The more widely used first: a few accented letters fit several equally well.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1254", "cp1257", "cp1251", "cp1253"),
    *("cp932", "cp949", "gb18030", "cp950"),
)
_NON_ASCII = re.compile(rb"[\x80-\xff]")
_SAMPLE_BYTES = 20_000
# What a wrong code page makes of a few words. A table has too little prose for statistics alone.
# It is compiled when first used, which takes 30 ms.
_UNLIKELY = (
    r"[\u00a1-\u02ff]{3,}"  # A run of accented letters and signs.
    r"|[a-zA-Z][\u0370-\uffff]|[\u0370-\uffff][a-z]"  # Two scripts in one word.
    r"|[\u03ac-\u03ce\u0430-\u045f][\u0386-\u03ab\u0400-\u042f]"  # A capital after a small letter.
    r"|[\u0370-\u04ff][\u00a1-\u02ff]|[\u00a1-\u02ff][\u0370-\u04ff]"
    r"|[a-z][\u00a3\u00a5\u00b9\u00be\u00bf]|[\u00a3\u00a5\u00b3\u00b9][a-z\u00e0-\u00ff]"
    r"|\u0192|[\u201a\u2030\u2039\u02c6\u02dc]"  # Lead bytes of Japanese, hardly used otherwise.
    r"|[\ue000-\uf8ff\uff61-\uff9f\ufffd]"  # Private, half-width or unassigned.
    r"|[\uac00-\ud7a3][\u4e00-\u9fff]|[\u4e00-\u9fff][\uac00-\ud7a3]"
)
_PUNCTUATION = re.compile(r"[\u2010-\u2019\u201c-\u2027\u20ac\u2116\u2122]")


def guess_code_page(content: bytes, first_fault: int, expected: Iterable[str]) -> str | None:
    """None if no code page fits, or if the text is UTF-8 with a stray byte."""
    from charset_normalizer import from_bytes

    start = max(content.rfind(b"\n", 0, max(first_fault - 5 * _SAMPLE_BYTES, 0)), 0)
    lines = content[start : first_fault + 50 * _SAMPLE_BYTES].splitlines()
    sample = b"\n".join(line for line in lines if _NON_ASCII.search(line))[:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if sum(letter > "\x7f" for letter in as_utf8) >= 3 * as_utf8.count("\ufffd") > 0:
        return None
    words = [word.casefold() for word in expected if not word.isascii()]
    found = from_bytes(sample, cp_isolation=list(_CODE_PAGES), threshold=1.0, enable_fallback=False)
    mess = {page: match.chaos for match in found for page in match.could_be_from_charset}

    def doubt(page: str) -> tuple[int, int, bool]:
        text = _PUNCTUATION.sub(" ", sample.decode(page, "replace"))
        missing = sum(word not in text.casefold() for word in words)
        return (
            missing,
            len(re.findall(_UNLIKELY, text)),
            mess.get(page, 1.0) > min(mess.values(), default=0) + 0.5,
        )

    for page in sorted(_CODE_PAGES, key=doubt):
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        return page
    return None
