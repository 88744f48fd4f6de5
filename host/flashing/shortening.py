"""Gives private attributes and parameters a few names in common.

A Pico keeps every distinct name in its heap, and each makes the next slower to load. Functions
and classes keep theirs, for the sake of tracebacks.
"""

import ast


def shorten_names(statements: list[ast.stmt]) -> None:
    """Of the whole firmware, in which each class has a name of its own and follows its base."""
    nodes = [node for statement in statements for node in ast.walk(statement)]
    kept = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    for node in nodes:
        if isinstance(node, ast.Attribute) and not _is_of_self(node):
            kept.add(node.attr)
        elif isinstance(node, ast.ClassDef):
            settings = (part for part in node.body if isinstance(part, ast.Assign))
            kept |= {n.id for part in settings for n in ast.walk(part) if isinstance(n, ast.Name)}
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    attributes: dict[str, dict[str, str]] = {}
    for statement in statements:
        if isinstance(statement, ast.ClassDef):
            inherited = attributes.get("".join(map(ast.unparse, statement.bases)), {})
            attributes[statement.name] = _shorten_attributes(statement, dict(inherited), kept)
        for function in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
            if isinstance(function, ast.FunctionDef):
                _shorten_parameters(function, keywords | {"self"})


def _is_of_self(node: ast.Attribute) -> bool:
    return isinstance(node.value, ast.Name) and node.value.id == "self"


def _shorten_attributes(
    kind: ast.ClassDef, names: dict[str, str], kept: set[str]
) -> dict[str, str]:
    if len(kind.bases) > 1:
        raise RuntimeError(f"{kind.name} has two bases, whose attributes would be confused")
    for node in ast.walk(kind):
        if isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr not in kept:
            node.attr = names.setdefault(node.attr, f"_a{len(names)}")
    return names


def _shorten_parameters(function: ast.FunctionDef, kept: set[str | None]) -> None:
    parameters = [argument.arg for argument in function.args.args if argument.arg not in kept]
    names = {name: f"_p{number}" for number, name in enumerate(parameters)}
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
        elif isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
