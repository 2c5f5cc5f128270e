"""The frame and the parts of a self-contained HTML page: no script, and nothing to fetch."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

from cglseq._core import __version__
from cglseq._files.numbers import number_text
from cglseq._files.stamp import Stamp

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_LONGEST_WORD = 20
_MOST_NARROW_COLUMNS = 12
_MOST_DECIMALS = 4


def framed(title: str, parts: Iterable[str], details: str, style: str) -> str:
    """A page of the HTML `parts`, with `details` in its footer and `style` besides the common."""
    style = stylesheet("cglseq._files", "page.css") + style
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta name="generator" content="cglseq {__version__}, report format 1">',
            f"<title>{escape(title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
            *filter(None, parts),
            f"<footer>cglseq {__version__}: {escape(details)}</footer>",
            "</body>\n</html>\n",
        ]
    )


def stylesheet(package: str, name: str) -> str:
    return (resources.files(package) / name).read_text(encoding="utf-8")


def verdict_html(
    tone: str, title: str, headline: str, sentence: str, figures: Iterable[Sequence[str]]
) -> str:
    """`tone` is good, open or bad. A figure is its name, its value and a remark."""
    tiles = "".join(
        f"<div><dt>{escape(name)}</dt><dd>{escape(figure)}</dd><dd>{escape(detail)}</dd></div>"
        for name, figure, detail in figures
    )
    return (
        f'<header class="{tone}">{note_html(title)}<h1>{escape(headline)}</h1>'
        f'<p>{escape(sentence)}</p></header><dl class="figures">{tiles}</dl>'
    )


def section_html(name: str, heading: str, *parts: str) -> str:
    return f'<section id="{name}"><h2>{heading}</h2>\n{"".join(parts)}</section>'


def note_html(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def table_html(table: Sequence[Sequence[object]], row_classes: Sequence[str] = ()) -> str:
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
    if any(isinstance(cell, Stamp) for cell in cells):
        return ' class="time"'
    # Only such a column may break inside a word, or every coil's name would.
    words = (word for cell in cells for word in str(cell).split())
    return ' class="long"' if any(len(word) > _LONGEST_WORD for word in words) else ""


def column_texts(values: Sequence[object]) -> list[str]:
    """A column's values as people read them. Numbers get equally many decimals."""
    values = [value.short if isinstance(value, Stamp) else value for value in values]
    texts = [
        "" if value is None else number_text(value) if isinstance(value, float) else str(value)
        for value in values
    ]
    fractions = [text for text, value in zip(texts, values, strict=True) if type(value) is float]
    decimals = max((len(text.partition(".")[2]) for text in fractions), default=0)
    if not 0 < decimals <= _MOST_DECIMALS or any("e" in text for text in fractions):
        return texts
    return [
        f"{value:.{decimals}f}" if type(value) in (int, float) else text
        for text, value in zip(texts, values, strict=True)
    ]
