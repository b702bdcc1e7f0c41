"""Making a figure, for a caller or as the bytes of a file."""

from __future__ import annotations

import io
import re
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile
from pathlib import Path
from typing import Any
from weakref import WeakSet

from .._data._errors import UsageError
from ._pens import COLOURS, GREY, INK

_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.size": 9.5,
    "text.color": INK,
    "text.usetex": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.facecolor": "white",
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "grid.color": "#e9edf1",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "figure.facecolor": "white",
    "figure.autolayout": False,
    "savefig.bbox": None,
    "savefig.facecolor": "auto",
    "svg.fonttype": "none",
    "svg.hashsalt": "unseen",
    "pdf.fonttype": 3,
}
_DPI = 300  # What journals ask for.
_NO_DATES: dict[str, Any] = {"png": None, "svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Arial is narrower than the font that the layout measured, and every viewer has its like.
_OWN_FONTS = re.compile(r"(font(?:-family)?: (?:[\w.]+ )*)'DejaVu Sans'[^;\"]*")

_settings_are_global = threading.RLock()
_inside = ContextVar("inside a drawing", default=False)
_told: WeakSet[Any] = WeakSet()


@contextmanager
def drawing(axes: Any = None, size: tuple[float, float] = (6.5, 4.2)) -> Iterator[Any]:
    """Gives the Axes to draw on in our style: the caller's, or those of a new figure of this size in inches.

    Afterwards no text that was added is read as mathematics, and each has fonts for its letters, so the figure can be
    saved at any time. One warning names the letters that no font has. A notebook shows a new figure after the cell.
    """
    if _inside.get() and axes is not None:
        yield axes
        return
    with _styled():
        from . import _figure, _texts

        own = axes is None
        axes = _figure.OwnFigure(size, layout="constrained").add_subplot() if own else axes
        figure = axes.figure.figure
        before = _texts.written(figure)
        yield axes
        complaint = _texts.settle(figure, before)
    if complaint and figure not in _told:
        _told.add(figure)
        _warn(complaint)
    if own:
        figure.show_after_cell()


def file_format(path: Path) -> str:
    """`png`, `svg` or `pdf`. Any other ending is refused."""
    if (ending := path.suffix.lower().removeprefix(".")) not in _NO_DATES:
        raise UsageError(f"{path} must end in .png, .svg or .pdf, which sets its format.")
    return ending


def rendered(
    draw: Callable[[Any], object], size: tuple[float, float], ending: str, tell: Callable[[str], object] | None = None
) -> bytes:
    """A file of what `draw` puts on a new Figure. The same drawing always gives the same bytes.

    Args:
        size: In inches. The height grows where a legend is long.
        ending: As `file_format` gives it. The text of an SVG stays text.
        tell: In a command, `cli.tell`. It takes the place of a Python warning, if some letters cannot be drawn.
    """
    file = io.BytesIO()
    with _styled(), warnings.catch_warnings():
        from matplotlib import rcParams
        from matplotlib.layout_engine import TightLayoutEngine

        from . import _figure, _fonts, _texts

        figure = _figure.OwnFigure(size, layout="constrained")
        draw(figure)
        complaint = _texts.settle(figure, {}, by_viewer=ending == "svg")
        if ending == "svg":
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        if ending == "pdf" and _fonts.all_truetype(figure):
            rcParams["pdf.fonttype"] = 42  # Many journals refuse Type 3.
        if len(figure.axes) == 1 and not figure.legends and not figure.texts:
            figure.set_layout_engine(None)  # The size is final, so it is laid out once, in half the time.
            TightLayoutEngine(pad=0.6).execute(figure)
        figure.savefig(file, format=ending, dpi=_DPI, metadata=_NO_DATES[ending])
    if complaint and tell:
        tell(f"Warning: {complaint} A .svg file leaves the letters to its viewer.")
    elif complaint:
        _warn(complaint)
    if ending != "svg":
        return file.getvalue()
    text = _OWN_FONTS.sub(r"\1Arial, Helvetica, sans-serif", file.getvalue().decode())
    return _NOT_XML.sub("\ufffd", text).encode()


def _warn(message: str) -> None:
    """At the user's own line."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = takewhile(lambda name: name.startswith(("unseen", "contextlib")), modules)
    warnings.warn(message, stacklevel=len(list(ours)) + 1)


@contextmanager
def _styled() -> Iterator[None]:
    try:
        import matplotlib
        from matplotlib.rcsetup import cycler
    except ImportError:
        raise UsageError("Figures need matplotlib, which is not installed.") from None

    with _settings_are_global, matplotlib.rc_context(_STYLE | {"axes.prop_cycle": cycler(color=COLOURS)}):
        token = _inside.set(True)
        try:
            yield
        finally:
            _inside.reset(token)
