"""Writes `min`, `max` and `abs` out as comparisons, which a Pico does in a third of the time."""

import ast

_KEEPS_THE_FIRST = {"min": "<=", "max": ">="}


def inline_builtins(tree: ast.AST) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            node.body = [_Inliner().visit(statement) for statement in node.body]


class _Inliner(ast.NodeTransformer):
    """Each argument is still worked out once, and in its order."""

    def __init__(self) -> None:
        self._held = 0  # temporary names that are in use

    def visit_Call(self, node: ast.Call) -> ast.AST:
        name = node.func.id if isinstance(node.func, ast.Name) else ""
        is_plain = not node.keywords and not any(isinstance(a, ast.Starred) for a in node.args)
        if not is_plain or (name, len(node.args)) not in (("abs", 1), ("min", 2), ("max", 2)):
            return self.generic_visit(node)
        held = self._held
        first, first_again = self._hold(node.args[0])
        if name == "abs":
            text = f"{first_again} if {first} >= 0 else -{first_again}"
        else:
            second, second_again = self._hold(node.args[1])
            text = f"{first_again} if {first} {_KEEPS_THE_FIRST[name]} {second} else {second_again}"
        self._held = held
        return ast.parse(text, mode="eval").body

    def _hold(self, argument: ast.expr) -> tuple[str, str]:
        """How to write it the first time, and how after that."""
        text = f"({ast.unparse(self.visit(argument))})"
        if isinstance(argument, ast.Name | ast.Constant):
            return text, text
        self._held += 1
        return f"(_{self._held} := {text})", f"_{self._held}"

    def leave(self, node: ast.AST) -> ast.AST:
        """A temporary name in an inner scope would be a cell, which allocates."""
        return node

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = leave
    visit_Lambda = visit_FunctionDef = leave
