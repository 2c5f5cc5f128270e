"""Campaigns in running order, with their coils and boundaries, as a plan file gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, listing
from cglseq._sequencing.model.instance import Instance, as_instance
from cglseq._sequencing.model.joining import with_unknown_links
from cglseq._sequencing.model.layout import Part


@dataclass(frozen=True, repr=False)
class Plan:
    """What `read_plan` gives. `chain`, `explain`, `repair` and `schedule` take it as an instance.

    Examples:
        >>> plan = cglseq.read_plan("instances/plans/week.toml")
        >>> len(cglseq.chain(plan).campaigns) == len(plan.campaigns)
        True
    """

    instance: Instance
    """All the coils. A result's indices refer to it, and `write_report` takes it."""
    _parts: tuple[Part, ...]
    files: tuple[str, ...]
    """The files that the plan names."""
    unchecked: frozenset[str] = frozenset()
    """The campaigns for whose incoming link no file has a cost."""
    _is_joined: bool = False

    @property
    def campaigns(self) -> Mapping[str, tuple[int, ...]]:
        """The coils of each campaign by its name, in running order."""
        return {part.name: tuple(part.coils) for part in self._parts if part.name is not None}

    def only(self, campaign: str) -> Self:
        """The plan of one of the campaigns, with its own first and last coil.

        Raises:
            InputError: No campaign has this name.
        """
        refuse_unknown_campaign(campaign, self.campaigns)
        part = next(part for part in self._parts if part.name == campaign)
        return replace(self, _parts=(part,), unchecked=frozenset())

    def __repr__(self) -> str:
        coils = sum(len(part.coils) for part in self._parts)
        return f"Plan({counted(coils, 'coil')} in {counted(len(self.campaigns), 'campaign')})"


def instance_of(given: Instance | Plan | ArrayLike) -> Instance:
    return given.instance if isinstance(given, Plan) else as_instance(given)


def planned(plan: Plan, **options: Any) -> tuple[Instance, list[Part]]:
    """The instance to solve, in which an unchecked link is free, and its campaigns.

    `options` are the caller's boundaries and campaigns, which only the plan may set.
    """
    for name, value in options.items():
        if not (value is None or (isinstance(value, tuple | list) and not value)):
            raise InputError(f"{name} cannot be used with a plan; put it in the plan's file")
    instance = plan.instance
    if plan.unchecked:
        instance = with_unknown_links(instance, plan._parts, plan.unchecked, 0.0)
    return instance, list(plan._parts)


def refuse_unknown_campaign(name: str, names: Mapping[str, object] | tuple[str, ...]) -> None:
    if name not in names:
        known = f"the campaigns are {listing(names)}" if names else "there are none"
        raise InputError(f"no campaign is named {name!r}; {known}")
