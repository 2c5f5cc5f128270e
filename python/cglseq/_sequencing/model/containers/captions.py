"""The words for from, to and cost, in English, German, Spanish and French."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, quoted
from cglseq._files.spelling import folded, matches, unaccented

COLUMNS_HINT = "--columns FROM,TO,COST (columns= in Python) names them"
_THING = (
    "(?:coil|grade|product|item|material|job|node|order|family|type|state|city|sku|bund|sorte|gute"
    "|guete|produkt|artikel|auftrag|bobin[ae]|producto|produit|article|articulo|calidad|nuance)?"
)
# For each role the plainest words, which win where a list has several candidates, then the others.
_ROLE_WORDS = {
    "from": (
        "from|source|origin|before|predecessor|von|desde|de",
        "src|orig|pred|prev|previous|preceding|current|old|first|i|u|vorgae?nger|vor|vorher"
        "|vorherige[rs]?|quelle|ursprung|alte?[rs]?|origen|anterior|predecesora?|precedente?|actual"
        "|antes|depuis|origine|predecesseur|avant|depart|ausgang|start|coil1",
    ),
    "to": (
        "to|target|destination|after|successor|nach|hasta|vers",
        "dst|dest|succ|next|following|new|second|j|v|zu|auf|nachfolger|nachher|nachste[rs]?|folge"
        "|ziel|neue?[rs]?|a|hacia|destino|siguiente|sucesora?|posterior|despues|suivante?"
        "|successeur|apres|arrivee|cible|end|ende|coil2",
    ),
}
_ROLES = {
    role: [re.compile(f"{_THING}(?:d|de)??({words}){_THING}(?:id|no|nr|name)?") for words in tiers]
    for role, tiers in _ROLE_WORDS.items()
}
# These could as well name coils, so they count only as a pair, and beside a word for cost.
_SHORT_PAIRS = {("de", "a"), ("desde", "a"), ("de", "vers"), ("de", "hacia"), ("de", "hasta")}
_SHORT_PAIRS |= {("i", "j"), ("u", "v"), ("coil1", "coil2")}
_SHORT_PAIRS |= {("start", "end"), ("start", "ende"), ("start", "ziel")}
_SHORT_WORDS = {"de", "a", "i", "j", "u", "v", "start", "end", "ende", "coil1", "coil2"}
_COSTS = (
    re.compile("^(transition)?costs?$"),
    re.compile("cost|kosten|cout"),
    re.compile("^(value|weight|penalty)$"),
    re.compile(
        "time|zeit|tiempo|temps|dura[tc]ion|dauer|duree|dist|entfernung|minut|^min$|hours|setup"
        "|changeover|price|preis|precio|prix|penal|strafe|wert|valor|valeur|value|weight|gewicht"
        "|peso|poids|length|aufwand"
    ),
)
_BANS = re.compile("allow|forbid|feasib|erlaubt|verboten|zulass|permit|prohib|autoris|interdit")
_NO_LETTERS = re.compile(r"[\x00-@]*")
_UNIT = re.compile(r"[(\[].*[)\]]")
_POINTS_ALONG_A_ROW = re.compile("[\u2192\u21d2\u2794\u25b6\u25ba]|->|=>")
_POINTS_DOWN = re.compile("[\u2193\u21d3\u2b07\u25bc]")
_LONGEST_CAPTION = 60


class ListColumns(NamedTuple):
    positions: tuple[int, ...]
    """Of from, to and cost."""
    doubt: str | None = None
    """What had to be assumed, for a notice."""


def _key(text: object) -> str:
    return re.sub(r"[\W_]", "", _UNIT.sub("", unaccented(folded(str(text)[:_LONGEST_CAPTION]))))


def role_of(caption: object) -> str | None:
    """`from` or `to`, if a caption says no more than that."""
    key = _key(caption)
    found = (role for role, tiers in _ROLES.items() if any(tier.fullmatch(key) for tier in tiers))
    return None if key in _SHORT_WORDS else next(found, None)


def other_role(role: str | None) -> str | None:
    return {"from": "to", "to": "from"}.get(role or "")


def rows_by_corner(corner: str) -> tuple[str | None, bool]:
    """Whether a matrix's corner cell calls its rows `from` or `to`, and whether beyond doubt."""
    corner = corner[: 2 * _LONGEST_CAPTION]
    parts = re.split(r"\s*(?:[\\/|\n]|\s{2,})\s*", corner.strip())
    if len(parts) == 2 and sorted(map(_key, parts)) in (["a", "de"], ["a", "desde"]):
        parts = ["to" if _key(part) == "a" else "from" for part in parts]
    roles = [role_of(part) for part in parts]
    for part, role in zip(parts, roles, strict=True):
        if role and _POINTS_DOWN.search(part):
            return role, True
        if role and _POINTS_ALONG_A_ROW.search(part):
            return other_role(role), True
    if len(roles) != 2 or not roles[0] or roles[0] != other_role(roles[1]):
        return (roles[0] if len(roles) == 1 else None), False
    if "\\" in corner:
        return roles[0], True
    # In a cell that a diagonal splits, either word may come first.
    return (roles[0] if "/" in corner or "|" in corner else None), False


def list_columns(headings: Sequence[object]) -> ListColumns | None:
    """None if these are not the headings of a list of transitions."""
    if _NO_LETTERS.fullmatch("".join(map(str, headings))):
        return None  # Every row of a matrix is asked, so this spares reading one most of its time.
    keys = [_key(heading) for heading in headings]
    sources, targets = (_candidates(keys, role) for role in ("from", "to"))
    if not targets and "current" in keys:  # After `previous`, that is the later coil.
        targets = [keys.index("current")]
        sources = [n for n in sources if n not in targets]
    pairs = [(a, b) for a in sources for b in targets if _go_together(keys[a], keys[b])]
    if not pairs:
        return None
    others = [n for n, key in enumerate(keys) if key and n not in (*sources, *targets)]
    tiers = [[n for n in others if words.search(keys[n])] for words in _COSTS]
    costs = next(filter(None, tiers), [])
    if not costs:
        is_short = any(keys[n] in _SHORT_WORDS for n in pairs[0])
        if is_short or len(others) != 1 or keys[others[0]].isdigit():
            return None
        costs = others
    if len(pairs) > 1 or len(costs) > 1:
        raise InputError(f"more than one column may be from, to or cost; {COLUMNS_HINT}")
    rivals = {n for tier in tiers for n in tier}
    doubt = None
    if bans := [headings[n] for n in others if _BANS.search(keys[n]) and n not in costs]:
        doubt = f"the column {quoted(bans[0])} is not read; a cost of -1 forbids a transition"
    elif not tiers[0] and rivals != set(costs):
        doubt = f"the column {quoted(headings[costs[0]])} is read as the cost; {COLUMNS_HINT}"
    return ListColumns((*pairs[0], costs[0]), doubt)


def _candidates(keys: list[str], role: str) -> list[int]:
    tiers = ([n for n, key in enumerate(keys) if words.fullmatch(key)] for words in _ROLES[role])
    return next(filter(None, tiers), [])


def _go_together(source: str, target: str) -> bool:
    return (source, target) in _SHORT_PAIRS or not _SHORT_WORDS & {source, target}


def named_columns(headings: Sequence[str], wanted: Sequence[str]) -> ListColumns | None:
    """The three columns that the user has named; None unless all are there."""
    found = [[name] if name in headings else matches(headings, name) for name in wanted]
    if not all(found):
        return None
    for name, candidates in zip(wanted, found, strict=True):
        if len(candidates) > 1 or headings.count(candidates[0]) > 1:
            raise InputError(f"more than one column may be {quoted(name)}: {listing(candidates)}")
    return ListColumns(tuple(headings.index(name) for (name,) in found))
