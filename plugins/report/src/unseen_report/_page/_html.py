"""From the page's parts to HTML. All text passes through here, to be put in the user's words and escaped."""

import re
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup, escape

from unseen.toolkit import Words

from .._text import printable


def rendered(words: Words, **parts: Any) -> str:
    folder = files("unseen_report") / "templates"
    style, script = ((folder / name).read_text("ascii") for name in ("report.css", "report.js"))
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"verbatim": _verbatim, "text": lambda value: _verbatim(words(str(value))), "flags": _flags}
    # The browser then refuses any other script or style, and anything from the network.
    hashes = [f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'" for source in (style, script)]
    policy = f"default-src 'none'; img-src data:; style-src {hashes[0]}; script-src {hashes[1]}; base-uri 'none'"
    unworded = words.classes == Words().classes
    page = environment.get_template("report.html").render(
        parts, unworded=unworded, style=Markup(style), script=Markup(script), policy=Markup(policy)
    )
    return page.encode("ascii", "xmlcharrefreplace").decode() + "\n"


def _flags(text: str) -> Markup:
    """Escaped text, whose flags cannot be broken at a hyphen."""
    return Markup(re.sub(r"(?<![\w-])--[a-z][a-z-]*", r"<code>\g<0></code>", str(escape(text))))


def _verbatim(value: object) -> str:
    # Joining the characters again drops any claim of a str's subclass to be safe HTML.
    return "".join([*printable(str(value))])
