"""A table in memory is read as if it were a file. What is said of it is then put in Python's terms."""

import re

_SWITCHES = ("header", "totals", "pool", "incidence")
_CHOICES = {
    "layout": "frequencies|counts|table|long|observations",
    "samples-in": "rows|columns",
    "missing": "zero",
    "reader": r"[a-z]+",
}
_BARE = ("labels", "columns", "occasions", "decimal", "reader", "layout")
# Users' text is in quotes, and is passed over.
_TERMS = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")|--[a-z-]+(?: [\w=,]*\w)?|\b[Ll]ine \d+| \(\w+= in Python\)""")


def in_python_terms(text: str, header_lines: int) -> str:
    """Keywords in place of flags, and rows, counted from 1, in place of lines."""

    def reworded(match: re.Match[str]) -> str:
        term = match[0]
        if term.startswith("--"):
            return _keyword(*term[2:].split(" ")) or term
        if term.startswith(("line", "Line")):
            row = int(term[5:]) - header_lines
            words = f"row {row}" if row > 0 else "the header"
            return words.capitalize() if term[0] == "L" else words
        return "" if term.startswith(" (") else term

    return _TERMS.sub(reworded, text)


def _keyword(flag: str, word: str = "") -> str | None:
    """`word` follows the flag, and is either its value or the rest of the sentence."""
    if flag in _CHOICES and re.fullmatch(_CHOICES[flag], word):
        return f'{flag.replace("-", "_")}="{word}"'
    if flag == "columns" and "=" in word:
        roles = (pair.split("=") for pair in word.split(","))
        return "columns={" + ", ".join(f'"{role}": {_value(name)}' for role, name in roles) + "}"
    if flag == "labels" and word.isdecimal():
        return f"labels={word}"
    if (name := flag.removeprefix("no-")) in _SWITCHES:
        return f"{name}={name == flag} {word}".rstrip()
    return f"{flag}= {word}".rstrip() if flag in _BARE else None


def _value(name: str) -> str:
    return name if name.isdecimal() else f'"{name}"'
