"""One sample's estimates, across methods."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from unseen import Estimate, UsageError
from unseen.toolkit import figures

from .. import _style, _text
from .._style import Plot
from ._intervals import draw_row, label_rows, reach, runs_off

_LONGEST_NUMBERS = 42  # Longer ones would crowd out the plot.


def plot(results: Sequence[Estimate], labels: Sequence[str]) -> Plot:
    """The first result stands out, and the others follow it in ascending order."""
    first = results[0]
    rows = [(result, label) for result, label in zip(results, labels, strict=True) if result.estimate is not None]
    if not rows:
        raise UsageError(" ".join(["No method gave an estimate.", *(w.message for w in first.warnings[-1:])]))
    rows.sort(key=lambda row: (row[0] is not first, row[0].estimate))
    shown = [result for result, _ in rows]
    observed = max(result.observed for result in results)
    left = min(result.observed for result in shown)
    right = max(reach(shown), first.estimate or 0, min(first.upper or 0, 4 * reach(shown)), observed + 1)
    numbers = [_text.total(r) + f"  ({_text.interval(r)})" * (r.lower is not None) for r in shown]

    def draw(axes: Axes) -> None:
        axes.axvline(
            observed, color=figures.GREY, linestyle=":", linewidth=1.2, label=f"Observed: {_text.whole(observed)}"
        )
        if first.lower is not None and len(rows) > 1:
            axes.axvspan(
                first.lower, min(first.upper or right, right), color=figures.pen(0).colour, alpha=0.1, linewidth=0
            )
        for y, result in enumerate(shown):
            draw_row(axes, y, result, figures.pen(0) if result is first else figures.Pen(figures.GREY), right)
            if not _style.is_narrow(axes) and max(map(len, numbers)) <= _LONGEST_NUMBERS:
                axes.text(
                    1.02,
                    y,
                    numbers[y],
                    transform=axes.get_yaxis_transform(),
                    va="center",
                    fontsize=8.5,
                    color=figures.pen(0).colour if result is first else figures.GREY,
                )
        if any(result.target == "lower-bound" for result in shown):
            axes.plot([], [], "o", color=figures.GREY, markerfacecolor="white", markersize=5.5, label="Lower bound")
        label_rows(axes, [label for _, label in rows])
        if shown[0] is first:
            axes.get_yticklabels()[0].set(fontweight="bold", color=figures.pen(0).colour)
        margin = 0.03 * (right - left)
        axes.set_xlim(left - margin, right + margin)
        axes.set_xlabel(f"Total classes ({_text.level(first.level)} interval)")
        figures.number_axis(axes.xaxis, counts=True)
        figures.legend(axes)

    caption = (
        f"Each method's estimate of the total, with its {_text.level(first.level)} interval. An interval holds only "
        "if that method's assumptions do, which is why they need not overlap."
    )
    if any(runs_off(result, right) for result in shown):
        caption += " An arrow runs off the scale."
    return Plot("Estimates by method", caption, draw, height=1.15 + 0.215 * len(rows))
