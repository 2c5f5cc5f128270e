"""A result as a DataFrame, and as a notebook shows it."""

import itertools
from html import escape
from typing import TYPE_CHECKING

from cglseq._files.figures import MissingExtraError
from cglseq._files.stamp import Stamp
from cglseq._sequencing.model.instance import Instance, as_instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.report import wording
from cglseq._sequencing.report.schedule import Schedule
from cglseq._sequencing.report.tables import order_table

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_SHOWN = 60


def result_frame(result: Result, instance: Instance | None) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise MissingExtraError(
            "to_frame needs pandas: install it with pip install 'cglseq[pandas]'"
        ) from None
    if instance is not None:
        header, *rows = order_table(Schedule(as_instance(instance), result))
        rows = [[cell.value if isinstance(cell, Stamp) else cell for cell in row] for row in rows]
        return pandas.DataFrame(rows, columns=header)
    order, violations = result.sequence, set(result.violations)
    before = order[-1] if result.closed else None
    columns: dict[str, object] = {
        "position": range(1, len(order) + 1),
        "coil": result.names or order,
    }
    if parts := getattr(result, "campaigns", ()):
        name_of = {coil: part.name for part in parts for coil in part.sequence}
        columns["campaign"] = list(map(name_of.get, order))
    if result.starts is not None:
        columns |= {"start": result.starts, "end": result.ends}
    columns["violation"] = [pair in violations for pair in itertools.pairwise([before, *order])]
    return pandas.DataFrame(columns)


def result_html(result: Result) -> str:
    labels = dict(zip(result.sequence, result.names or map(str, result.sequence), strict=True))
    order = list(labels.values())
    if len(order) > _MOST_SHOWN:
        order[_MOST_SHOWN - 10 : -10] = ["…"]
    facts = {
        "Coils": f"{len(labels):,}",
        "Left out": f"{len(result.skipped):,}" if result.skipped else "",
        "Cost": wording.cost_text(result, result.objective),
        "Status": wording.proof(result),
        "Forbidden": ", ".join(f"{labels[a]} → {labels[b]}" for a, b in result.violations[:20])
        + (", …" if len(result.violations) > 20 else ""),
        "Breaches": " ".join(breach.text for breach in result.breaches[:20])
        + (" …" if len(result.breaches) > 20 else ""),
        "Order": " → ".join(order),
        "Run": wording.run_details(result),
    }
    left = 'style="text-align:left"'
    rows = "".join(
        f"<tr><th {left}>{name}</th><td {left}>{escape(text)}</td></tr>"
        for name, text in facts.items()
        if text
    )
    # The classes keep a notebook from reading a $ in a name as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<strong>{wording.headline(result)}</strong><table>{rows}</table></div>"
    )
