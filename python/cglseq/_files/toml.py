"""TOML files."""

from typing import Any

from cglseq._base.documents import check_version
from cglseq._base.errors import InputError
from cglseq._files.files import MEGABYTE, FilePath
from cglseq._files.text import read_text

MAX_TOML_BYTES = 5 * MEGABYTE


def read_toml(path: FilePath, version: int = 1) -> dict[str, Any]:
    """The tables of a TOML file. Its optional `version` key is checked and removed."""
    import tomllib

    text = read_text(path, limit=MAX_TOML_BYTES)
    try:
        tables = tomllib.loads(text.replace("\u00a0", " "))  # As pasted from a web page.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    check_version(tables.pop("version", 1), version, str(path))
    return tables
