"""Reading TSPLIB's `.tour` files."""

import re

from cglseq._base.documents import check_version
from cglseq._base.errors import InputError
from cglseq._sequencing.formats.tsplib_syntax import keyword, node_lists, split_sections
from cglseq._sequencing.model.instance import Instance

_OWN_NOTE = re.compile(r"cglseq (\d{1,9})( closed)?")


def parse_tour(text: str, instance: Instance) -> tuple[list[int], bool]:
    """The coils' indices, and whether the file says that the way back counts.

    Another solver's tour is opened at the dummy if there is one, or else at a boundary coil.
    """
    header, sections = split_sections(text)
    if "TOUR_SECTION" not in sections:
        raise InputError(f"TYPE is {keyword(header, 'TYPE')}, and there is no TOUR_SECTION")
    dummy = len(instance)
    tours = node_lists(sections["TOUR_SECTION"], dummy + 1)
    if len(tours) != 1:
        raise InputError(f"TOUR_SECTION must hold one tour, not {len(tours)}")
    (tour,) = tours
    if header.get("DIMENSION", str(len(set(tour)))) != str(len(set(tour))):
        raise InputError(f"DIMENSION is {header['DIMENSION']}, but the tour has {len(set(tour))}")
    if note := _OWN_NOTE.match(header.get("COMMENT", "")):
        check_version(int(note[1]), 1, "COMMENT")
        return tour, bool(note[2])
    if tour.count(dummy) == 1:
        cut = tour.index(dummy)
        return tour[cut + 1 :] + tour[:cut], False
    cut = 0
    if tour[0] != tour[-1]:
        if instance.start in tour:
            cut = tour.index(instance.start)
        elif instance.end in tour:
            cut = tour.index(instance.end) + 1
    return tour[cut:] + tour[:cut], False
