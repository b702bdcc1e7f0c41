"""The look of every plot, and its conversion to a file's bytes. Nothing here touches pyplot or needs a display."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogFormatter, LogLocator, MaxNLocator, NullLocator

INK, GREY, PALE = "#1d2733", "#5c6875", "#ccd4dc"
# After Okabe and Ito, so that readers with colour blindness can tell them apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b8588f", "#c98a00", "#56b4e9", "#6f4e9c", "#333333")
WIDE, NARROW, HALF = 8.6, 3.7, 4.3  # inches

_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "grid.color": "#e9edf1",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handlelength": 2,
    "legend.columnspacing": 1.2,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": None,
    "svg.fonttype": "none",
    "svg.hashsalt": "unseen",
    "pdf.fonttype": 42,
}
_NO_DATES: dict[str, dict[str, Any]] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Arial is narrower than the font that the layout measured, and every viewer has its like.
_OWN_FONTS = re.compile(r"(font(?:-family)?: (?:[\w.]+ )*)'DejaVu Sans'[^;\"]*")
_settings_are_global = threading.RLock()


@dataclass(frozen=True)
class Plot:
    """Something to draw, with its calculations done.

    Attributes:
        height: Of the figure, in inches.
    """

    title: str
    caption: str
    draw: Callable[[Axes], object]
    height: float = 3.5


@contextmanager
def styled() -> Iterator[None]:
    with _settings_are_global, mpl.rc_context(_STYLE):
        yield


def figure(plot: Plot, width: float) -> Figure:
    with styled():
        made = Figure((width, plot.height), layout="constrained")
        draw_on(plot, made.add_subplot())
    return made


def svg(plot: Plot, width: float) -> bytes:
    """The figure of a page. Its size is final, so it is laid out once, which takes half the time."""
    made = figure(plot, width)
    with styled(), _any_script():
        if len(made.axes) == 1:
            made.set_layout_engine(None)
            TightLayoutEngine(pad=0.6).execute(made)
    return saved(made, "svg")


def draw_on(plot: Plot, axes: Axes) -> None:
    with styled():
        plot.draw(axes)
        for axis in (axes.xaxis, axes.yaxis):
            # Its labels are mathematical text, which is turned off so that a name may hold a dollar sign.
            if isinstance(axis.get_major_formatter(), LogFormatter):
                number_axis(axis)


def saved(made: Figure, ending: str) -> bytes:
    """The same figure always gives the same bytes."""
    if ending != "svg":
        file = io.BytesIO()
        with styled():
            made.savefig(file, format=ending, dpi=200, metadata=_NO_DATES.get(ending))
        return file.getvalue()
    text = io.StringIO()
    with styled(), _any_script():
        made.savefig(text, format="svg", metadata=_NO_DATES["svg"])
    return _NOT_XML.sub("\ufffd", _OWN_FONTS.sub(r"\1Arial, Helvetica, sans-serif", text.getvalue())).encode()


@contextmanager
def _any_script() -> Iterator[None]:
    """An SVG's text is drawn by its viewer, so matplotlib's own font need not have the letters."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield


def pens() -> Iterator[dict[str, Any]]:
    """A colour and a dash for each line, so that lines which coincide, or are printed in grey, can be told apart."""
    for colour, dash in zip(
        cycle(COLOURS), cycle(["-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (2, 1))]), strict=False
    ):
        yield {"color": colour, "linestyle": dash}


def is_narrow(axes: Axes) -> bool:
    return bool(axes.figure.bbox.width / axes.figure.dpi < 5.5)


def number_axis(axis: Axis, *, counts: bool = False) -> None:
    """Plain numbers, such as 1,500 and 2M. Call it once the scale and the limits are set."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high > 8 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 400 * low else (1,), numticks=8))
    else:
        axis.set_major_locator(MaxNLocator("auto", integer=counts, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, 1e4 if high >= 1e5 else 1e5)))
    axis.set_minor_locator(NullLocator())


def _tick(value: float, abbreviate_from: float) -> str:
    if abs(value) >= 1e12:
        return f"{value:.6g}"
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, abbreviate_from):
            return f"{value / size:,.7g}{suffix}"
    return f"{value:,.7g}".replace("-", "−")


def legend(axes: Axes, columns: int = 2, marker_scale: float = 1) -> None:
    """Above the plot, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        across = (columns if max(map(len, labels)) <= 24 else 1) if is_narrow(axes) else 3
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1.02),
            ncols=across,
            borderaxespad=0,
            borderpad=0,
            markerscale=marker_scale,
        )
