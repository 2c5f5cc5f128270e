"""Turns a `params` argument into a solver's parameter class."""

import dataclasses
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

from cglseq._base.errors import InputError
from cglseq._base.values import refuse_unknown_keys
from cglseq._files.toml import read_toml

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Params = TypeVar("_Params", bound="DataclassInstance")


def resolve_params(kind: type[_Params], params: object) -> _Params:
    """`params` as a `kind`, from None, a `kind`, a mapping, or the path of a TOML file.

    `kind` is a dataclass that validates its own fields.
    """
    if params is None:
        return kind()
    if isinstance(params, kind):
        return params
    if isinstance(params, str | os.PathLike):
        values = read_toml(params)
        try:
            return resolve_params(kind, values)
        except InputError as error:
            raise InputError(f"{params}: {error}") from None
    if not isinstance(params, Mapping):
        raise InputError(
            f"params must be a {kind.__name__}, a dict or the path of a TOML file, not {params!r}"
        )
    refuse_unknown_keys(params, [field.name for field in dataclasses.fields(kind)])
    return kind(**params)
