"""The text formats of the ACP 2016 challenge. Errors name the line; the caller adds the file."""

import contextlib
import re
from collections.abc import Iterator

from cglseq._base.errors import InputError
from cglseq._base.options import whole_number
from cglseq._base.values import refuse_unknown_keys
from cglseq.torpedo._instance import MAX_EVENTS, PLANT_LIMITS, Event, Instance, as_event
from cglseq.torpedo._schedule import CONVERTER_FIELDS, MAX_NUMBER, Schedule, Trip

_PLANT_KEYS = {
    "durBF": "furnace_duration",
    "durDesulf": "desulfurization_duration",
    "durConverter": "converter_duration",
    "nbSlotsFullBuffer": "full_buffer_slots",
    "nbSlotsDesulf": "desulfurization_slots",
    "nbSlotsConverter": "converter_slots",
    "ttBFToFullBuffer": "travel_to_full_buffer",
    "ttFullBufferToDesulf": "travel_to_desulfurization",
    "ttDesulfToConverter": "travel_to_converter",
    "ttConverterToEmptyBuffer": "travel_to_empty_buffer",
    "ttEmptyBufferToBF": "travel_to_furnace",
    "ttBFEmergencyPitEmptyBuffer": "travel_via_pit",
}
_STAYS = ("BF", "FullBuffer", "Desulf", "Converter", "EmptyBuffer")
_TIME_KEYS = [edge + stay for stay in _STAYS for edge in ("start", "end")]
_TRIP_KEYS = dict(zip(["idTorpedo", "idBF", "idConverter", *_TIME_KEYS], Trip._fields, strict=True))
_WHOLE_NUMBER = re.compile(r"[-+]?[0-9]{1,19}")
_LINE = re.compile(r"^.*$", re.MULTILINE)


def parse_instance(text: str, name: str) -> Instance:
    plant: dict[str, int] = {}
    events: dict[str, dict[int, Event]] = {"BF": {}, "C": {}}
    for number, line in _lines(text):
        with _at_line(number):
            if "=" not in line:
                _add_event(line, events)
                continue
            key, value = _key_and_value(line)
            refuse_unknown_keys([key], _PLANT_KEYS)
            if (field := _PLANT_KEYS[key]) in plant:
                raise InputError(f"{key} is given twice")
            plant[field] = whole_number(key, _integer(key, value), *PLANT_LIMITS[field])
    if missing := [key for key, field in _PLANT_KEYS.items() if field not in plant]:
        raise InputError(f"missing: {', '.join(missing)}")
    for kind, found in events.items():
        if (absent := next((k for k in range(len(found)) if k not in found), None)) is not None:
            raise InputError(f"{kind} {absent} is missing: ids must run from 0 without gaps")
    furnace, converter = ([found[k] for k in range(len(found))] for found in events.values())
    return Instance(furnace_events=furnace, converter_events=converter, name=name, **plant)


def _add_event(line: str, events: dict[str, dict[int, Event]]) -> None:
    kind, *numbers = line.split(maxsplit=4)
    if kind not in events or len(numbers) != 3:
        raise InputError(
            f"expected 'key=value', 'BF id time sulfur' or 'C id time sulfur', not {line!r:.80}"
        )
    index, time, sulfur = map(_integer, ("id", "time", "sulfur"), numbers)
    if index in events[kind]:
        raise InputError(f"{kind} {index} is given twice")
    if len(events[kind]) == MAX_EVENTS:
        raise InputError(f"more than the limit of {MAX_EVENTS:,} {kind} events")
    events[kind][whole_number("id", index)] = as_event(time, sulfur)


def format_instance(instance: Instance) -> str:
    lines = [f"{key}={getattr(instance, field)}" for key, field in _PLANT_KEYS.items()]
    for kind, events in (("BF", instance.furnace_events), ("C", instance.converter_events)):
        lines += (f"{kind} {index} {time} {sulfur}" for index, (time, sulfur) in enumerate(events))
    return "\n".join(lines) + "\n"


def parse_solution(text: str) -> Schedule:
    torpedoes = None
    trips: list[Trip] = []
    block: dict[str, int] = {}
    block_line = 0
    for position, (number, line) in enumerate(_lines(text)):
        key, value = _key_and_value(line)
        if key == "idTorpedo" and block:
            trips.append(_trip(block, block_line))
            block = {}
        with _at_line(number):
            if key == "nbTorpedoes" and torpedoes is None:
                torpedoes = whole_number(key, _integer(key, value))
            elif key == "TeamsID" or (position == 0 and key not in _TRIP_KEYS):
                continue  # The first line names the instance.
            else:
                _add_trip_value(key, value, block)
                block_line = number if key == "idTorpedo" else block_line
            if len(trips) == MAX_EVENTS:
                raise InputError(f"more than the limit of {MAX_EVENTS:,} trips")
    if block:
        trips.append(_trip(block, block_line))
    if torpedoes is None:
        raise InputError("missing: nbTorpedoes")
    return Schedule(trips, torpedoes=torpedoes)


def _add_trip_value(key: str, value: str, block: dict[str, int]) -> None:
    if key in block or key == "nbTorpedoes":
        raise InputError(f"{key} is given twice")
    refuse_unknown_keys([key], _TRIP_KEYS)
    if not block and key != "idTorpedo":
        raise InputError(f"a trip must start with idTorpedo, not {key}")
    lowest = {"idTorpedo": 0, "idBF": 0, "idConverter": -1}.get(key, -MAX_NUMBER)
    block[key] = whole_number(key, _integer(key, value), lowest, MAX_NUMBER)


def _trip(block: dict[str, int], line: int) -> Trip:
    to_pit = block.get("idConverter") == -1
    with _at_line(line):
        for key, field in _TRIP_KEYS.items():
            skipped = to_pit and field in CONVERTER_FIELDS
            if skipped and key in block:
                raise InputError(f"this trip goes to the pit, so it cannot have {key}")
            if not skipped and key not in block:
                raise InputError(f"this trip lacks {key}")
    trip = Trip._make(map(block.get, _TRIP_KEYS))
    return trip._replace(converter_event=None) if to_pit else trip


def format_solution(instance_name: str, schedule: Schedule) -> str:
    name = " ".join(instance_name.replace("=", " ").split()) or "instance.ins"
    blocks = [f"{name}\nTeamsID=cglseq\nnbTorpedoes={schedule.torpedoes}\n"]
    for trip in schedule:
        values = trip._replace(converter_event=-1) if trip.converter_event is None else trip
        pairs = zip(_TRIP_KEYS, values, strict=True)
        blocks.append("".join(f"{key}={value}\n" for key, value in pairs if value is not None))
    return "\n".join(blocks)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold more than a comment."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        if line := match[0].partition("#")[0].strip():
            yield number, line


@contextlib.contextmanager
def _at_line(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None


def _key_and_value(line: str) -> tuple[str, str]:
    key, _, value = line.partition("=")
    return key.strip()[:80], value.strip()


def _integer(name: str, text: str) -> int:
    if not _WHOLE_NUMBER.fullmatch(text):
        raise InputError(f"{name} must be a whole number, not {text!r:.40}")
    return int(text)
