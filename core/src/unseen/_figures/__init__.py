"""One look for every figure: its style, colours, legend, scales and fonts, and how it is shown and saved.

Plugins know this as `unseen.toolkit.figures`. matplotlib is imported on use, and pyplot never.
"""

from ._drawing import drawing, file_format, rendered
from ._key import Key, natural, remember
from ._legend import legend, shortened
from ._pens import GREY, INK, PALE, Pen, interleaved, pen
from ._scales import coverage_axis, number_axis

__all__ = [
    "GREY",
    "INK",
    "PALE",
    "Key",
    "Pen",
    "coverage_axis",
    "drawing",
    "file_format",
    "interleaved",
    "legend",
    "natural",
    "number_axis",
    "pen",
    "remember",
    "rendered",
    "shortened",
]
