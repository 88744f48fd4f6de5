"""The line on which a key stands. Neither `tomllib` nor `json` keeps it."""

import re
from collections import Counter

Keys = tuple[str | int, ...]  # from the top of the file; a number is a place in a list

_NAME = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_DOTTED = rf"{_NAME}(?:\s*\.\s*{_NAME})*"
_HEADER = re.compile(rf"\s*(\[\[?)\s*(?!\d)({_DOTTED})\s*\]\]?\s*(?:#|$)")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")


def toml_line(text: str, keys: Keys) -> int | None:
    """The first line that gives as many of `keys` as any does."""
    best_line, best_depth = None, 0
    table: Keys = ()
    entries: Counter[Keys] = Counter()  # of each [[list]] so far
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            here = table = _enter(_names(header[2]), header[1] == "[[", entries)
        elif assignment := _ASSIGNMENT.match(line):
            here = (*table, *_names(assignment[1]))
        else:
            continue
        depth = min(len(here), len(keys))
        if depth > best_depth and here[:depth] == keys[:depth]:
            best_line, best_depth = number, depth
    return best_line


def json_line(text: str, keys: Keys) -> int | None:
    position = -1
    for key in keys:
        found = re.compile(rf'"{re.escape(str(key))}"\s*:').search(text, position + 1)
        if isinstance(key, int) or not found:
            break
        position = found.start()
    return text.count("\n", 0, position) + 1 if position >= 0 else None


def _names(dotted: str) -> list[str]:
    return [name.strip("\"'") for name in re.findall(_NAME, dotted)]


def _enter(names: list[str], is_list: bool, entries: Counter[Keys]) -> Keys:
    table: Keys = ()
    for depth, name in enumerate(names, 1):
        table = (*table, name)
        if is_list and depth == len(names):
            entries[table] += 1
        if entries[table]:
            table = (*table, entries[table] - 1)
    return table
