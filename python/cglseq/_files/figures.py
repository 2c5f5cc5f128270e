"""What every plot needs: axes to draw on, and a file to go to. matplotlib is imported late."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

from cglseq._base.errors import InputError
from cglseq._files.files import FilePath, as_path, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLOT_EXTENSIONS = (".png", ".svg", ".pdf")
_DEFAULT_SIZE = (11.0, 5.0)
_DOTS_PER_INCH = 150


class MissingExtraError(InputError, ImportError):
    """An optional dependency is not installed."""


def require_matplotlib() -> None:
    """Raises if matplotlib is missing. Commands call it before they spend time on solving."""
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingExtraError(
            "plots need matplotlib: install it with pip install 'cglseq[plot]'"
        ) from None


def get_axes(ax: "Axes | None", size: tuple[float, float] = _DEFAULT_SIZE) -> "Axes":
    """`ax`, or else the axes of a new pyplot figure of `size` inches."""
    require_matplotlib()
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise InputError(f"ax must be matplotlib axes, not {ax!r:.80}")
    return ax


def save_plot(
    path: FilePath, draw: Callable[["Axes"], object], size: tuple[float, float] = _DEFAULT_SIZE
) -> None:
    """Writes what `draw` puts on new axes, in the format of the extension. Needs no display."""
    extension = as_path(path).suffix.lower()
    if extension not in PLOT_EXTENSIONS:
        raise InputError(f"{path}: the name must end in one of {', '.join(PLOT_EXTENSIONS)}")
    require_matplotlib()
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    draw(figure.add_subplot())
    content = io.BytesIO()
    figure.savefig(content, format=extension[1:], dpi=_DOTS_PER_INCH)
    write_atomically(path, content.getvalue())
