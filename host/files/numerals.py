"""Numbers as people write them. A comma or a point may mark decimals or thousands."""

import math
import re
from collections.abc import Iterable

SEPARATOR = "\0"  # between the cells of a packed column; no text file holds one
_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_LOOKS_NUMERIC = re.compile(
    r"[-+\u2212]?(?:[.,]?\d[\d.,'\u2019\s]*(?:e[-+]?\d+)?\s*%?|nan|inf|infinity)"
    r"|n/?a|null|none|#n/a|#[a-z/0]+[!?]",
    re.IGNORECASE,
)
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[\s'\u2019]\d{3})+(?:[.,]\d+)?")


def _cell(pattern: str) -> dict[str, re.Pattern[str]]:
    """For each decimal mark D, with G the other, a pattern for one whole cell of a column."""
    whole = rf"(?<![^\0]) *[-+\u2212]?(?:{pattern}) *(?![^\0])"
    return {
        mark: re.compile(whole.replace("D", f"[{mark}]").replace("G", f"[{other}]"))
        for mark, other in _OTHER.items()
    }


# 0,5 can only be read with a decimal comma, as can 1.234,5 and 1.234.567; 1,234 can be either.
_PROOF = _cell(
    r"(?![1-9]\d{0,2}D\d{3} *(?![^\0]))(?:\d[\d '\xa0\u202f]*)?D\d+(?:[eE][-+]?\d+)?|\d+D"
)
_PROOF_OF_GROUPS = _cell(r"[1-9]\d{0,2}(?:(?:G\d{3})+D\d+|(?:G\d{3}){2,})")
_GROUPED = _cell(r"[1-9]\d{0,2}(?:G\d{3})+(?:D\d+)?")


def looks_numeric(cell: str) -> bool:
    """Also true of what stands in for a missing number, which must not be taken for a name."""
    return _LOOKS_NUMERIC.fullmatch(cell.strip()) is not None


def proves_mark(packed: Iterable[str], mark: str) -> bool:
    """Whether some cell can only be read with this decimal mark."""
    return any(mark in text and _PROOF[mark].search(text) for text in packed)


def mark_of_grouped(packed: list[str]) -> str | None:
    """The decimal mark of a column in which some cell plainly has its thousands marked."""
    for mark, other in _OTHER.items():
        if any(other in text and _PROOF_OF_GROUPS[mark].search(text) for text in packed):
            return mark
    return None


def parse(cell: str, mark: str, grouped: bool) -> float:
    """NaN for anything but a number with this decimal mark."""
    text = cell.strip().replace("\u2212", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s'\u2019]", "", text)
    if grouped and _GROUPED[mark].fullmatch(text):
        text = text.replace(_OTHER[mark], "")
    if "_" in text or _OTHER[mark] in text:
        return math.nan
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def mark_problem(cell: str, mark: str | None) -> str | None:
    """Why a cell that looks like a number was not read, where its mark is to blame."""
    if mark is None:
        if not re.fullmatch(r"\W?\d+[.,]\d{3}", cell):
            return None
        whole, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
        return f"could be {decimal} or {whole}; save it with decimal points and no thousands marks"
    if _OTHER[mark] in cell and math.isfinite(parse(cell, _OTHER[mark], True)):
        return (
            f"has a {_MARK_NAMES[_OTHER[mark]]} where the column has decimal "
            f"{_MARK_NAMES[mark]}s; use one decimal mark and no thousands marks"
        )
    return None
