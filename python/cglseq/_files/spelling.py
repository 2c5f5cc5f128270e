"""Telling whether two spellings mean the same: of a heading, a name or a category."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

_WITH_UNIT = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]")
_LONGEST_HEADING = 200
_TOTAL = re.compile(
    r"(grand |gran |sub-?|row |column )?(totals?|totale|totales|totaux|sum|summe|suma|somme)"
    r"( general| général)?:?|gesamt(ergebnis|summe)?:?|insgesamt|zwischensumme|[\u03c3\u2211]",
    re.IGNORECASE,
)
# Letters and marks that Unicode does not class as formatting, but that print as nothing.
_FILLERS = re.compile("[\u034f\u115f\u1160\u180b-\u180d\u2800\u3164\ufe00-\ufe0f\uffa0]")
# Cyrillic and Greek letters, in lower case, whose capital or small form looks Latin.
_LATIN_TWIN = str.maketrans(
    "\u0430\u0432\u0441\u0435\u043d\u0456\u0458\u043a\u043c\u043e\u0440\u0455\u0442\u0445\u0443"
    "\u03b1\u03b2\u03b5\u03b6\u03b7\u03b9\u03ba\u03bc\u03bd\u03bf\u03c1\u03c4\u03c5\u03c7"
    "\u00d7\u0131\u00f8\u2212\u2013",
    "abcehijkmopstxyabezhikmnoptyxxio--",
)
# Each letter that passes for a digit. I and L do not pass for each other: GI and GL are coatings.
_AS_DIGIT = str.maketrans("oilsbz", "011582")
# In a code shorter than this, as in B2 and 82, one character is too much of the whole.
_SHORTEST_CODE = 3
_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\W_]+(?=\d)")
_NO_LETTER = re.compile(r"[^\w.]|_|(?<!\d)\.|\.(?!\d)")
_SIGN = re.compile(r"^[-+<>](?= ?\d)|\++$|^\w-$")


def folded(text: str) -> str:
    """In one letter case, and without the characters that do not print."""
    if not (text.isascii() and text.isprintable()):
        text = _FILLERS.sub("", text)
        shown = (c for c in text if c.isspace() or unicodedata.category(c) not in ("Cf", "Cc"))
        text = unicodedata.normalize("NFKC", "".join(shown))
    return text.casefold()


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def column_key(name: str) -> str:
    """The same for names that differ only in letter case, spaces, hyphens or underscores."""
    return re.sub(r"[\s_\-]+", "", folded(name))


def matches(headings: Sequence[str], column: str, unit: str = "") -> list[str]:
    """The headings that mean `column`. `Width (mm)` means `width`, unless its unit is another."""
    wanted = column_key(column)
    keys = [(name, column_key(name)) for name in headings if len(name) <= _LONGEST_HEADING]
    exact = [name for name, key in keys if key == wanted]
    return exact or [
        name
        for name, key in keys
        if (unit and key == wanted + column_key(unit))
        or (
            (parts := _WITH_UNIT.fullmatch(key))
            and parts[1] == wanted
            and column_key(unit) in ("", parts[2])
        )
    ]


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


class Spellings:
    """Known values, among which to find the one that a slip of the pen was meant to be.

    A slip is in spaces, punctuation, accents or look-alikes, such as O for 0. Another letter or
    digit is no slip: DX53D is not nearly DX54D. Nor is a sign or a point: A+ and A, 1.5 and 15.
    """

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._by_shape: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for value in known:
            self.add(value)

    def add(self, value: str) -> None:
        bare = _bare(value)
        self._by_shape[bare.translate(_AS_DIGIT)].append((bare, value))

    def near(self, value: str) -> list[str]:
        """The known values that `value` is, or nearly is."""
        bare = _bare(value)
        alike = self._by_shape.get(bare.translate(_AS_DIGIT), ())
        same = [known for other, known in alike if other == bare]
        return same or [known for other, known in alike if _look_alike(bare, other, value + known)]


def _bare(value: str) -> str:
    text = unaccented(folded(value)).translate(_LATIN_TWIN).strip()
    signs = "".join(_SIGN.findall(text))
    text = _NO_LETTER.sub("", _BETWEEN_DIGITS.sub(".", "".join(text.split())))
    return (text + signs) or folded(value)


def _look_alike(one: str, other: str, as_written: str) -> bool:
    swaps = {"".join(sorted(pair)) for pair in zip(one, other, strict=True) if pair[0] != pair[1]}
    # A small l among capitals is the exception: it does look like I.
    if "il" in swaps and not ("l" in as_written and as_written.replace("l", "").isupper()):
        return False
    return len(one) >= _SHORTEST_CODE or (len(one) > 1 and swaps <= {"0o", "1i", "1l", "il"})
