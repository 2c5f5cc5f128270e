"""Instance and solution files: the challenge's formats, and JSON."""

from collections.abc import Iterable

from cglseq._base.errors import InputError
from cglseq._files.files import MEGABYTE, FilePath, as_path, write_atomically
from cglseq._files.text import read_text
from cglseq.torpedo._challenge import (
    format_instance,
    format_solution,
    parse_instance,
    parse_solution,
)
from cglseq.torpedo._instance import Instance, require_instance
from cglseq.torpedo._result import Result, schedule_of
from cglseq.torpedo._schedule import Schedule, Trip

INSTANCE_EXTENSIONS = (".ins", ".json")
SOLUTION_EXTENSIONS = (".sol", ".json")
_MAX_INSTANCE_BYTES = 40 * MEGABYTE
_MAX_SOLUTION_BYTES = 150 * MEGABYTE


def read(path: FilePath) -> Instance:
    """Reads an instance in the challenge's format or JSON, whatever the file's name.

    Args:
        path: The file.

    Returns:
        The instance.

    Raises:
        InputError: The file cannot be read or is not valid. The message names the place.

    Examples:
        >>> len(cglseq.torpedo.read("instances/torpedo/generated_40_32.ins").furnace_events)
        40
    """
    text = read_text(path, limit=_MAX_INSTANCE_BYTES)
    if _is_json(path, text):
        return Instance.from_json(text, source=str(path))
    try:
        return parse_instance(text, as_path(path).name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write(instance: Instance, path: FilePath) -> None:
    """Writes an instance as `.ins`, the challenge's format, or `.json`.

    Args:
        instance: The plant and its events.
        path: The file, which is written whole or not at all.

    Raises:
        InputError: The extension is another, or the file cannot be written.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> torpedo.write(plant, "plant.ins")
        >>> torpedo.read("plant.ins") == plant
        True
    """
    require_instance(instance)
    as_json = _extension(path, INSTANCE_EXTENSIONS) == ".json"
    write_atomically(path, instance.to_json() + "\n" if as_json else format_instance(instance))


def read_solution(path: FilePath) -> Result | Schedule:
    """Reads a JSON result, or the trips of a solution in the challenge's format.

    Args:
        path: The file.

    Returns:
        A `Result` for JSON, and else a `Schedule`. `check` takes either.

    Raises:
        InputError: The file cannot be read or is not valid. The message names the place.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> torpedo.write_solution(plant, result, "plant.sol")
        >>> torpedo.read_solution("plant.sol") == result.trips
        True
    """
    text = read_text(path, limit=_MAX_SOLUTION_BYTES)
    if _is_json(path, text):
        return Result.from_json(text, source=str(path))
    try:
        return parse_solution(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_solution(instance: Instance, result: Result | Iterable[Trip], path: FilePath) -> None:
    """Writes trips as `.sol`, the challenge's format, or a whole result as `.json`.

    Args:
        instance: The plant and its events.
        result: A `Result`, a `Schedule`, or a list of trips.
        path: The file, which is written whole or not at all.

    Raises:
        InputError: The extension is another, the format cannot hold what is given, or the file
            cannot be written.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> torpedo.write_solution(plant, result, "plant.sol")
    """
    require_instance(instance)
    if _extension(path, SOLUTION_EXTENSIONS) == ".json":
        if not isinstance(result, Result):
            raise InputError(f"{path}: JSON needs a Result; write bare trips as .sol")
        write_atomically(path, result.to_json() + "\n")
    elif schedule := schedule_of(result):
        write_atomically(path, format_solution(instance.name, schedule))
    else:
        raise InputError(f"{path}: there is no schedule to write")


def _is_json(path: FilePath, text: str) -> bool:
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return as_path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")


def _extension(path: FilePath, allowed: tuple[str, ...]) -> str:
    extension = as_path(path).suffix.lower()
    if extension not in allowed:
        raise InputError(f"{path}: the name must end in one of {', '.join(allowed)}")
    return extension
