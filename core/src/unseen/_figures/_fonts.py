"""Finding installed fonts for the letters that matplotlib's own lacks."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any
from unicodedata import bidirectional, category

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_BOX = "□"
_STAND_INS = ("Last Resort", "LastResort", ".", "Adobe Blank")  # They claim every letter, or are the system's own.
_INDIC = range(0x900, 0xE00)
_SHAPES_TEXT = matplotlib.__version_info__ >= (3, 11)


def fit(text: Text) -> tuple[str, set[str]]:
    """Gives the text the fonts that it needs. Returns what they can draw of it, and the letters that none has."""
    content = text.get_text()
    path = font_manager.findfont(text.get_fontproperties())
    own = _repertoire(str(getattr(path, "path", path)), getattr(path, "face_index", 0))
    lacking = {c for c in content if ord(c) not in own and c != "\n"}
    if not lacking:
        return content, set()
    families, lacking = _fallbacks(lacking)
    if families:  # Many of them come in no other weight.
        text.set(fontfamily=[*text.get_fontfamily(), *families], fontweight="normal", fontstyle="normal")
    visible = {c for c in lacking if category(c) != "Cf" and not "\ufe00" <= c <= "\ufe0f"}
    return "".join(_BOX * (c in visible) if c in lacking else c for c in content), visible


def all_truetype(figure: Any) -> bool:
    """Whether its fonts are. matplotlib embeds any other kind as Type 42 wrongly, and the letters come out blank."""
    families = {family for text in figure.findobj(Text) for family in text.get_fontfamily()}
    paths = (font_manager.findfont(font_manager.FontProperties(family=[family])) for family in families)
    return all(path.lower().endswith(".ttf") for path in paths)


def complaints(lacking: set[str], texts: Iterable[str]) -> str:
    """What the user should know of the letters in a figure, if anything."""
    said = []
    if lacking:
        shown = " ".join(c if c.isprintable() else repr(c)[1:-1] for c in sorted(lacking)[:6])
        said.append(
            f"No installed font can draw {shown}{' and others' * (len(lacking) > 6)}, so the figure has {_BOX} there. "
            "Install a font that can, such as one of the Noto family; emoji need the black-and-white Noto Emoji."
        )
    if not _SHAPES_TEXT and any(bidirectional(c) in ("R", "AL") or ord(c) in _INDIC for text in texts for c in text):
        said.append("Arabic, Hebrew and Indic names need matplotlib 3.11 to have their letters joined and in order.")
    return " ".join(said)


@cache
def _repertoire(path: str, face: int) -> frozenset[int]:
    """The code points that a font has."""
    chosen: dict[str, Any] = {"face_index": face} if face else {}
    with suppress(OSError, RuntimeError, ValueError):  # The file is gone, or is one that FreeType cannot read.
        if (font := FT2Font(path, **chosen)).scalable:
            return frozenset(font.get_charmap())
    return frozenset()


def _fallbacks(wanted: set[str]) -> tuple[list[str], set[str]]:
    """Few families that hold these letters, and the letters that are left."""
    families, left = [], set(map(ord, wanted))
    held = {font.name: left & _repertoire(font.fname, getattr(font, "index", 0)) for font in _installed()}
    while held and left & held[best := max(held, key=lambda name: len(left & held[name]))]:
        families.append(best)
        left = left - held[best]
    return families, set(map(chr, left))


def _preference(font: Any) -> tuple[bool, bool, bool, int, str]:
    """Sans serif, like the rest of the figure."""
    name = font.name
    return not name.startswith("Noto Sans"), "Sans" not in name, "Mono" in name, getattr(font, "index", 0), name


@cache
def _installed() -> list[Any]:
    """The regular face of each family. matplotlib's list is a cache, which misses the fonts installed since."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    regular = {
        font.name: font
        for font in reversed(manager.ttflist)
        if font.style == "normal" and font.weight in (400, "normal") and not font.name.startswith(_STAND_INS)
    }
    return sorted(regular.values(), key=_preference)
