"""One self-contained HTML page: no script, and nothing to fetch."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

from cglseq._core import __version__
from cglseq._files.numbers import number_text
from cglseq._sequencing.report import wording
from cglseq._sequencing.report.charts import matrix_svg, profile_svg
from cglseq._sequencing.report.findings import Findings
from cglseq._sequencing.report.schedule import Schedule, cost_profile
from cglseq._sequencing.report.tables import (
    Table,
    campaign_table,
    column_texts,
    dearest_table,
    order_table,
    savings,
    summary,
    violation_table,
)

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_DEAREST_SHOWN = 10
_LONGEST_WORD = 20
_MOST_NARROW_COLUMNS = 12


def page_html(schedule: Schedule, findings: Findings, title: str) -> str:
    style = (resources.files("cglseq._sequencing.report") / "page.css").read_text(encoding="utf-8")
    details = escape(wording.run_details(schedule.result))
    body = [_verdict(schedule, title)]
    if schedule.violations:
        body.append(
            _section("violations", "Forbidden transitions", table_html(violation_table(schedule)))
        )
    body += [_explanation(findings), _repairs(findings), _profiles(schedule)]
    if len(schedule.campaigns) > 1:
        note = _note("The link is the transition from the campaign before.")
        body.append(_section("campaigns", "Campaigns", note, table_html(campaign_table(schedule))))
    body += [f'<div class="pair">{_matrix(schedule)}{_dearest(schedule)}</div>', _order(schedule)]
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta name="generator" content="cglseq {__version__}, report format 1">',
            f"<title>{escape(title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
            *filter(None, body),
            f"<footer>cglseq {__version__}: {details}</footer>",
            "</body>\n</html>\n",
        ]
    )


def table_html(table: Table, row_classes: Sequence[str] = ()) -> str:
    """Every cell is escaped here. Columns with no values are left out."""
    columns = [c for c in zip(*table, strict=True) if any(cell is not None for cell in c[1:])]
    styles = list(map(_column_style, columns))

    def row_html(tag: str, cells: Iterable[str], kind: str = "") -> str:
        inner = "".join(
            f"<{tag}{style}>{escape(cell)}</{tag}>"
            for cell, style in zip(cells, styles, strict=True)
        )
        return f'<tr class="{kind}">{inner}</tr>\n' if kind else f"<tr>{inner}</tr>\n"

    header, *rows = zip(*map(column_texts, columns), strict=True)
    kinds = row_classes or [""] * len(rows)
    body = "".join(row_html("td", row, kind) for row, kind in zip(rows, kinds, strict=True))
    wide = " wide" if len(columns) > _MOST_NARROW_COLUMNS else ""
    return (
        f'<div class="scroll{wide}"><table><thead>{row_html("th", header)}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _column_style(cells: Sequence[object]) -> str:
    if any(isinstance(cell, int | float) for cell in cells):
        return ' class="number"'
    # Only such a column may break inside a word, or every coil's name would.
    words = (word for cell in cells for word in str(cell).split())
    return ' class="long"' if any(len(word) > _LONGEST_WORD for word in words) else ""


def _section(name: str, heading: str, *parts: str) -> str:
    return f'<section id="{name}"><h2>{heading}</h2>\n{"".join(parts)}</section>'


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _verdict(schedule: Schedule, title: str) -> str:
    result, facts = schedule.result, dict(summary(schedule))
    settled = result.optimal and not wording.unchecked_links(result)
    tone = "bad" if result.violations else "good" if settled else "open"
    count, _, about_coils = facts["Coils"].partition(" ")
    figures = [
        (
            "Cost",
            number_text(result.cost),
            "of the allowed transitions" if result.violations else "",
        ),
        ("Coils", count.rstrip(";,"), about_coils),
        ("Forbidden transitions", f"{len(result.violations):,}", ""),
        *(saving[:3] for saving in savings(schedule)),
    ]
    tiles = "".join(
        f"<div><dt>{name}</dt><dd>{escape(figure)}</dd><dd>{escape(detail)}</dd></div>"
        for name, figure, detail in figures
    )
    status = facts["Status"].removeprefix("optimal: ")
    return (
        f'<header class="{tone}">{_note(title)}<h1>{wording.headline(result)}</h1>'
        f"<p>{escape(status[0].upper() + status[1:])}.</p></header>"
        f'<dl class="figures">{tiles}</dl>'
    )


def _explanation(findings: Findings) -> str:
    items = "".join(f"<li>{escape(reason)}</li>" for reason in findings.reasons)
    return items and _section("explanation", findings.heading, f"<ul>{items}</ul>")


def _repairs(findings: Findings) -> str:
    if not findings.repairs:
        return ""
    orders = (
        f"<details><summary>Running order with option {number}</summary>"
        f"{_order_table(option.schedule)}</details>"
        for number, option in enumerate(findings.repairs, 1)
    )
    return _section(
        "repairs", "What would make it feasible", table_html(findings.repair_table()), *orders
    )


def _profiles(schedule: Schedule) -> str:
    legend = ["Position in the running order, left to right."]
    if len(schedule.campaigns) > 1:
        legend.append("A black line starts a campaign.")
    if schedule.violations:
        legend.append("A dashed red line is a forbidden transition.")
    profiles = schedule.profiles() or [cost_profile(schedule)]
    if any(profile.breaches for profile in profiles):
        legend.append("A thick red step is past its limit.")
    figures = (
        f"<figure><figcaption>{escape(profile.title)}</figcaption>"
        f"{profile_svg(schedule, profile)}</figure>"
        for profile in profiles
    )
    return _section("profiles", "Profile", _note(" ".join(legend)), *figures)


def _matrix(schedule: Schedule) -> str:
    picture, dearest = matrix_svg(schedule)
    legend = (
        "From the coil in the row to the coil in the column. White is forbidden; darker is dearer, "
        f"up to {number_text(dearest)}. The sequence runs down beside the diagonal."
    )
    return _section("matrix", "Cost matrix in running order", picture, _note(legend))


def _dearest(schedule: Schedule) -> str:
    table = dearest_table(schedule, _DEAREST_SHOWN)
    content = table_html(table) if len(table) > 1 else _note("No transition costs anything.")
    return _section("dearest", "Dearest transitions", content)


def _order_table(schedule: Schedule) -> str:
    starts = set(schedule.campaign_starts) - {0}
    kinds = [
        " ".join(["violation"] * bool(step.violation) + ["first"] * (index in starts))
        for index, step in enumerate([schedule.steps[0], *schedule.transitions])
    ]
    return table_html(order_table(schedule), kinds)


def _order(schedule: Schedule) -> str:
    note = _note("Each cost is that of the transition from the coil above.")
    return _section("order", "Running order", note, _order_table(schedule))
