"""Changing one table of a user's TOML file, and leaving the rest as it was written."""

import tomllib
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from host.files.settings import MAX_MEGABYTES, read_settings_text
from host.files.text import read_bytes


def with_table_updated(path: str | Path, block: str, own_remarks: tuple[str, ...] = ()) -> str:
    """The file's text, in which the table that `block` heads has just the block's keys.

    Comments stay, except those that start like `own_remarks`: an earlier block brought them.
    """
    document = tomlkit.parse(read_settings_text(path).removesuffix("\n") + "\n")
    ((name, fresh),) = tomlkit.parse(block).items()
    table: Any = document[name]
    has_own_lines = isinstance(table, Table) and not table.is_super_table()
    following = _detach_tail(table) if has_own_lines else []
    for key in table if has_own_lines else ():
        if table.item(key).trivia.comment.lstrip("# ").startswith(own_remarks):
            table.item(key).trivia.comment = table.item(key).trivia.comment_ws = ""
    for key in [key for key in table if key not in fresh]:
        remark = table[key].trivia.comment if has_own_lines else ""
        del table[key]
        if remark:
            table.add(tomlkit.comment(remark.lstrip("# ")))
    for key, value in fresh.items():
        if key in table:
            _set(table, key, value.unwrap())
            if has_own_lines and value.trivia.comment and not table[key].trivia.comment:
                table[key].comment(value.trivia.comment)
        else:
            table[key] = value if has_own_lines else value.unwrap()  # with the block's comment
    for item in following:
        table.add(item)
    text = tomlkit.dumps(document)
    assert tomllib.loads(text)[name] == fresh
    return text.replace("\n", "\r\n") if b"\r\n" in read_bytes(path, MAX_MEGABYTES) else text


def _detach_tail(table: Table) -> list[Any]:
    """Comments after a table's last key are about the next table, so new keys go above them."""
    body, tail = table.value.body, []
    while body and body[-1][0] is None:
        tail.append(body.pop()[1])
    return tail[::-1]


def _set(table: Any, key: str, value: object) -> None:
    """The key keeps its comment, and an array of the same length those of its items."""
    old = table[key]
    if isinstance(old, list) and isinstance(value, list) and len(old) == len(value):
        for index, item in enumerate(value):
            old[index] = item
    else:
        table[key] = value
