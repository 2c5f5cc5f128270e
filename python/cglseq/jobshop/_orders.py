"""Make-to-order instances: a catalogue of options, and the orders that choose among them."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import real_number
from cglseq._base.values import fields_of, name_of, refuse_unknown_keys
from cglseq._files.files import FilePath
from cglseq._files.toml import read_toml
from cglseq.jobshop._instance import GivenModes, Instance, Shop
from cglseq.jobshop._rules import RULES
from cglseq.jobshop._values import MAX_WEIGHT, Modes, sequence_of

_RANKING = {"importance": 3.0, "due": 5.0, "revenue": 2.0}

_Option = str | int


@dataclass(frozen=True)
class Order:
    """A customer's choice of one option for each feature, and what ranks it.

    `importance` and `revenue` are scores from 0 to 1; `due` counts periods from 1, the most
    urgent. A `priority` replaces the ranking, and then every order needs one.

    Examples:
        >>> cglseq.jobshop.Order("rush", {"frame": "steel"}, importance=0.9, due=1).name
        'rush'
    """

    name: str
    options: Mapping[str, _Option]
    _: KW_ONLY
    importance: float = 1.0
    due: float = 1.0
    revenue: float = 1.0
    priority: float | None = None

    def __post_init__(self) -> None:
        with errors_in(f"order {name_of('the name of an order', self.name)!r}"):
            object.__setattr__(self, "options", dict(_table("options", self.options)))
            for name in ("importance", "revenue"):
                real_number(f"{name}, a score from 0 to 1,", getattr(self, name), 0, 1)
            real_number("due, in periods from now,", self.due, 1)
            if self.priority is not None:
                real_number("priority", self.priority, 0, MAX_WEIGHT)


def from_orders(
    catalogue: Mapping[str, Mapping[Any, GivenModes]],
    orders: Iterable[Order],
    *,
    optional: Iterable[str] = (),
    ranking: Mapping[str, float] | None = None,
    machine_names: Iterable[str] | None = None,
) -> Instance:
    """A shop with one job for each customer's order.

    Args:
        catalogue: `catalogue[feature][option]` is an operation's `{machine: time}`. Features are
            made in the catalogue's order.
        orders: Each an `Order`, or a dict of its fields.
        optional: The features that an order may leave out.
        ranking: Other weights for the priorities, which are by default in proportion to 3
            importance + 5 / due + 2 revenue.
        machine_names: The machines' names, in the order of their indices.

    Returns:
        The shop, with a priority for each job. They add up to 1.

    Raises:
        InputError: An order names an unknown feature or option, or lacks a feature that it needs.

    Examples:
        >>> from cglseq.jobshop import Order, from_orders
        >>> catalogue = {"frame": {"steel": {"saw": 4}, "alloy": {"saw": 6, "laser": 3}}}
        >>> from_orders(catalogue, [Order("A", {"frame": "steel"}), Order("B", {"frame": "alloy"})])
        Instance(2 jobs, 2 operations, 2 machines)
    """
    shop = Shop(None, machine_names)
    features = {
        feature: _options(shop, feature, options)
        for feature, options in _table("catalogue", catalogue).items()
    }
    skippable = [name_of("each of optional", name) for name in sequence_of("optional", optional)]
    refuse_unknown_keys(skippable, features, "optional")
    book = sequence_of("orders", orders)
    if not book:
        raise InputError("there must be at least one order")
    jobs = []
    for order in book:
        if not isinstance(order, Order):
            raise InputError(f"each order must be an Order, not {order!r:.80}")
        with errors_in(f"order {order.name!r}"):
            jobs.append(_operations(order, features, skippable))
    return Instance(
        jobs,
        machines=shop.machine_count(),
        priorities=_priorities(book, ranking),
        job_names=[order.name for order in book],
        machine_names=list(shop.indices) or None,
    )


def read_orders(path: FilePath) -> Instance:
    """Reads a TOML file with the arguments of `from_orders` and the rules of `Instance`."""
    tables = read_toml(path)
    with errors_in(path):
        optional = ("optional", "ranking", "machine_names", *RULES)
        given = dict(fields_of(tables, ("catalogue", "orders"), optional))
        keys = [entry.name for entry in fields(Order)]
        orders = []
        for number, entry in enumerate(sequence_of("orders", given.pop("orders")), 1):
            with errors_in(f"[[orders]] number {number}"):
                orders.append(Order(**fields_of(entry, keys[:2], keys[2:])))
        rules = {rule: given.pop(rule) for rule in RULES if rule in given}
        shop = from_orders(orders=orders, **given)
        return shop.replace(**rules) if rules else shop


def _table(what: str, value: object) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping) or not value:
        raise InputError(f"{what} must be a table with at least one entry, not {value!r:.80}")
    return value


def _options(shop: Shop, feature: str, options: object) -> dict[str, Modes]:
    """Keyed by text, because a TOML key is text even where an order writes it as a number."""
    checked = {}
    with errors_in(f"feature {name_of('a feature', feature)!r}"):
        for option, modes in _table("its options", options).items():
            with errors_in(f"option {option!r}"):
                if str(option) in checked:
                    raise InputError("is listed twice")
                checked[str(option)] = shop.operation(modes)
    return checked


def _operations(
    order: Order, features: Mapping[str, Mapping[str, Modes]], optional: list[str]
) -> list[Modes]:
    refuse_unknown_keys(order.options, features, "options")
    operations = []
    for feature, options in features.items():
        if feature in order.options:
            chosen = str(order.options[feature])
            refuse_unknown_keys([chosen], options, f"feature {feature!r}")
            operations.append(options[chosen])
        elif feature not in optional:
            raise InputError(f"chooses no option for {feature!r}, which is not optional")
    return operations


def _priorities(orders: tuple[Order, ...], ranking: Mapping[str, float] | None) -> list[float]:
    given = _RANKING if ranking is None else ranking
    with errors_in("ranking"):
        fields_of(given, _RANKING)
        importance, due, revenue = (real_number(key, given[key], 0, MAX_WEIGHT) for key in _RANKING)
    stated = [order.priority for order in orders if order.priority is not None]
    if len(stated) == len(orders):
        return stated
    if stated:
        name = next(order.name for order in orders if order.priority is None)
        raise InputError(f"order {name!r} has no priority; give one to every order or to none")
    ranks = [importance * o.importance + due / o.due + revenue * o.revenue for o in orders]
    total = sum(ranks)
    if total == 0:
        raise InputError("ranking: it gives every order a rank of 0")
    return [rank / total for rank in ranks]
